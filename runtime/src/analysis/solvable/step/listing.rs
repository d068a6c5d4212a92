//! A loop as a graph whose states can be listed.

use std::collections::BTreeSet;

use super::assignments::reads;
use super::system::System;
use crate::algebra::{Polynomial, Symbol};
use crate::analysis::chain::Source;
use crate::model::{Action, Arm, Assignment, Law, Value};

pub fn source_of(system: &System) -> Source {
    let mut actions = Vec::new();
    // Start values may share a draw, which must then be made once.
    let mut seen = BTreeSet::new();
    let all = system.start.iter().flat_map(reads);
    let shared: BTreeSet<Symbol> = all.filter(|&symbol| !seen.insert(symbol)).collect();
    draw(system, shared.iter().copied(), &mut actions);
    system.start.iter().for_each(|assignment| assign(system, assignment, &shared, &mut actions));

    let head = actions.len();
    let step = head + system.guard.len();
    actions.resize(step, Action::End);
    actions.push(Action::Step { next: step + 1 });
    system.body.iter().for_each(|own| assign(system, own, &BTreeSet::new(), &mut actions));
    let steps = system.fresh_symbol();
    let value = Value::Exact(Polynomial::symbol(steps));
    actions.push(Action::Set { target: steps, value, next: head });
    let end = actions.len();
    for (condition, own) in system.guard.iter().cloned().zip(head..) {
        actions[own] = Action::Branch { condition, then: own + 1, otherwise: end };
    }
    actions.push(Action::End);
    let (loops, whole) = (std::iter::once(head..end), vec![false; steps + 1]);
    Source::new(actions, loops, steps, whole, system.domain.clone())
}

/// Every branch goes on at the action that comes after those of the assignment.
fn assign(
    system: &System,
    assignment: &Assignment,
    drawn: &BTreeSet<Symbol>,
    actions: &mut Vec<Action>,
) {
    let (choice, mut arms, mut last_actions) = (actions.len(), Vec::new(), Vec::new());
    actions.push(Action::End);
    for branch in &assignment.branches {
        arms.push(Arm {
            weight: Polynomial::constant(branch.probability.clone()),
            next: actions.len(),
        });
        draw(system, branch.value.symbols().difference(drawn).copied(), actions);
        last_actions.push(actions.len());
        actions.push(Action::End);
    }
    actions[choice] = Action::Choose { arms, total: Polynomial::one() };
    let (target, next) = (assignment.target, actions.len());
    for (branch, own) in assignment.branches.iter().zip(last_actions) {
        actions[own] = Action::Set { target, value: Value::Exact(branch.value.clone()), next };
    }
}

/// Makes the draws among some symbols.
fn draw(system: &System, symbols: impl Iterator<Item = Symbol>, actions: &mut Vec<Action>) {
    for (target, law) in symbols.filter_map(|symbol| Some((symbol, system.law(symbol)?))) {
        let value = Value::Draw(Law::Fixed(law.clone()));
        actions.push(Action::Set { target, value, next: actions.len() + 1 });
    }
}
