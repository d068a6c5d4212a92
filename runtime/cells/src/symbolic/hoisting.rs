//! Adds up the terms of a polynomial that are known before a draw, ahead of that draw. Before the last
//! draw of `x^2 + y^2 + z^2 > 1` the state then holds one real number and not two, and so it does
//! however many terms there are.

use super::graph::Graph;
use prob_loop_model::algebra::{Polynomial, Symbol};
use prob_loop_model::checked::{Action, Law, Location, Value};
use prob_loop_model::collections::{Consume, SortedSet};

/// The graph with such sums, if it has any.
pub fn hoisted<'a>(graph: &Graph<'a>) -> Option<Graph<'a>> {
    let mut changed = graph.clone();
    // A sum that has been hoisted over one draw may go on over the draw before.
    for location in (0..graph.actions.len()).rev() {
        if matches!(graph.actions[location].draw(), Some((_, Law::Fixed(law))) if law.is_continuous())
        {
            hoist(&mut changed, location);
        }
    }
    (changed.symbols > graph.symbols).then_some(changed)
}

/// Follows the assignments after the draw at `draw`, up to the first polynomial with such terms.
fn hoist(graph: &mut Graph, draw: Location) -> Option<()> {
    let (mut assigned, mut before) = (SortedSet::<Symbol>::new(), draw);
    loop {
        let Action::Set { target, next, .. } = graph.actions[before] else { return None };
        assigned.insert(target);
        let entries = graph
            .actions
            .iter()
            .flat_map(Action::successors)
            .filter(|&entry| entry == next)
            .count();
        let (mut action, sum) = (graph.actions[next].clone(), graph.symbols);
        let polynomial = match &mut action {
            Action::Branch { condition, .. } => &mut condition.polynomial,
            Action::Set { value: Value::Exact(value), .. } if entries == 1 && next > before => {
                value
            }
            _ => return None,
        };
        let is_known = |symbol| !assigned.contains(&symbol);
        let terms = polynomial.terms().iter().filter(|(monomial, _)| {
            !monomial.is_one() && monomial.powers().all(|(symbol, _)| is_known(symbol))
        });
        let known: Polynomial = terms.cloned().collect_vec().into_iter().collect();
        if known.degree() < 2 || known.symbols().len() < 2 {
            before = Some(next).filter(|_| entries == 1)?;
            continue;
        }
        *polynomial = &*polynomial - &known + Polynomial::symbol(sum);
        // Other ways to a test have no sum, so this way gets a copy of it.
        if action.is_fork() {
            let copy = graph.actions.len();
            if let Action::Set { next, .. } = &mut graph.actions[before] {
                *next = copy;
            }
            graph.actions.push(action);
        } else {
            graph.actions[next] = action;
        }
        let add_up =
            Action::Set { target: sum, value: Value::Exact(known), next: graph.actions.len() };
        let moved = std::mem::replace(&mut graph.actions[draw], add_up);
        graph.actions.push(moved);
        graph.symbols += 1;
        return Some(());
    }
}
