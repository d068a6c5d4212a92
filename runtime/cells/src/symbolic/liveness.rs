//! Finds the nodes that can affect the payoff or how the loops run. Every other real number would
//! add a dimension to the cells for nothing.

use super::graph::Graph;
use prob_loop_model::algebra::{Meter, Metered, Symbol};
use prob_loop_model::checked::{Action, Location};
use prob_loop_model::collections::{Consume, SortedSet};

/// For each location, the first node from there on that matters. If `ignores_failures`, a way that
/// leads only to failures is taken to be impossible, and has `None`.
pub fn next_relevant(
    graph: &Graph,
    ignores_failures: bool,
    meter: &Meter,
) -> Metered<Vec<Option<Location>>> {
    let count = graph.actions.len();
    let mut relevant: Vec<Option<Location>> =
        (0..count).map(|location| graph.is_landmark(location).then_some(location)).collect_vec();
    let mut live: Vec<SortedSet<Symbol>> = vec![SortedSet::new(); count];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for location in (0..count).rev() {
            let action = &graph.actions[location];
            let (mut needed, mut ways) = (SortedSet::new(), SortedSet::new());
            for next in action.successors() {
                needed.extend(live[next].iter());
                ways.extend(relevant[next]);
            }
            meter.charge(1 + needed.len() as u64)?;
            let matters = match action {
                Action::Set { target, .. } => needed.remove(target),
                Action::Branch { .. } | Action::Choose { .. } => ways.len() > 1,
                Action::Fail { .. } => !ignores_failures,
                Action::Step { .. } | Action::End => true,
                Action::Fill { .. } | Action::Store { .. } => unreachable!("there is no array"),
            };
            let matters = matters || relevant[location] == Some(location);
            if *action == Action::End {
                needed = graph.payoff.symbols();
            } else if matters {
                needed.extend(action.reads());
            }
            let first = if matters { Some(location) } else { ways.pop_first() };
            has_changed |= first != relevant[location] || needed != live[location];
            (relevant[location], live[location]) = (first, needed);
        }
    }
    Ok(relevant)
}
