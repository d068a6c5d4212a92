//! Translates a loop into a program graph, so that the engine for Markov chains can list its
//! states.

use super::assignments::reads;
use super::system::LoopSystem;
use prob_loop_model::algebra::{Polynomial, Symbol};
use prob_loop_model::checked::{Action, Arm, Assignment, ControlFlowGraph, Law, Value};
use prob_loop_model::collections::SortedSet;

/// The graph of the start, the guard and the body.
pub fn graph_of(system: &LoopSystem) -> ControlFlowGraph {
    let mut actions = Vec::new();
    // Start values may share a draw, which must then be made once.
    let mut seen = SortedSet::new();
    let read = system.start.iter().flat_map(reads);
    let shared: SortedSet<Symbol> = read.filter(|&symbol| !seen.insert(symbol)).collect();
    push_draws(system, shared.iter().copied(), &mut actions);
    system
        .start
        .iter()
        .for_each(|assignment| push_assignment(system, assignment, &shared, &mut actions));

    let head = actions.len();
    let step = head + system.guard.len();
    actions.resize(step, Action::End);
    actions.push(Action::Step { next: step + 1 });
    system
        .body
        .iter()
        .for_each(|update| push_assignment(system, update, &SortedSet::new(), &mut actions));
    let steps = system.fresh_symbol();
    let value = Value::Exact(Polynomial::symbol(steps));
    actions.push(Action::Set { target: steps, value, next: head });
    let end = actions.len();
    for (condition, location) in system.guard.iter().cloned().zip(head..) {
        actions[location] = Action::Branch { condition, then: location + 1, otherwise: end };
    }
    actions.push(Action::End);
    let (loops, whole) = (Vec::from_iter(std::iter::once(head..end)), vec![false; steps + 1]);
    ControlFlowGraph { actions, loops, steps, whole, domain: system.domain.clone() }
}

/// Appends the actions of an assignment, without the draws that are already `drawn`. Every branch
/// continues at the action that will be appended next.
fn push_assignment(
    system: &LoopSystem,
    assignment: &Assignment,
    drawn: &SortedSet<Symbol>,
    actions: &mut Vec<Action>,
) {
    let (choice, mut arms, mut last_actions) = (actions.len(), Vec::new(), Vec::new());
    actions.push(Action::End);
    for branch in &assignment.branches {
        arms.push(Arm {
            weight: Polynomial::constant(branch.probability.clone()),
            next: actions.len(),
        });
        push_draws(system, branch.value.symbols().difference(drawn).copied(), actions);
        last_actions.push(actions.len());
        actions.push(Action::End);
    }
    actions[choice] = Action::Choose { arms, total: Polynomial::one() };
    let (target, next) = (assignment.target, actions.len());
    for (branch, location) in assignment.branches.iter().zip(last_actions) {
        actions[location] = Action::Set { target, value: Value::Exact(branch.value.clone()), next };
    }
}

/// Appends an action for each of `symbols` that is a draw.
fn push_draws(
    system: &LoopSystem,
    symbols: impl Iterator<Item = Symbol>,
    actions: &mut Vec<Action>,
) {
    for (target, law) in symbols.filter_map(|symbol| Some((symbol, system.law(symbol)?))) {
        let value = Value::Draw(Law::Fixed(law.clone()));
        actions.push(Action::Set { target, value, next: actions.len() + 1 });
    }
}
