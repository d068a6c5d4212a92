//! Describes a run that fails, by a shortest path of listed states, so that the user can follow it.

use super::listing::Listing;
use super::states::StateKind;
use super::words::is_open;
use crate::solver::{END, MarkovChain, START, StateId};
use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::answers::abridged;
use prob_loop_model::checked::{Action, Program};

/// The states that are shown at each end of a long run.
const SHOWN: usize = 2;

/// The shortest way to the failure that `listing` has found, if it has.
pub fn failing_run(listing: &Listing, program: &Program) -> Option<String> {
    let (last, failed) = listing.failure()?;
    let reason = match program.action(failed.location) {
        Action::Fail { reason } => reason,
        Action::Set { .. }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::End => return None,
    };
    let show = |values: Vec<_>| assignments(&values, program);
    let at_loop = |state| match listing.place(state) {
        StateKind::At { location, values } if listing.plan.graph.cut_points[location].is_some() => {
            Some(listing.values(location, values)).filter(|values| !values.is_empty())
        }
        _ => None,
    };
    let passed: Vec<_> = path_to(listing.chain(), last).into_iter().filter_map(at_loop).collect();
    let left_out = SHOWN..passed.len().saturating_sub(SHOWN);
    let mut legs = String::new();
    for (index, values) in passed.into_iter().enumerate() {
        if left_out.len() < 2 || !left_out.contains(&index) {
            legs += &format!("({}), ", show(values));
        } else if index == SHOWN {
            legs += &format!("{} more states, ", left_out.len());
        }
    }
    let way = if legs.is_empty() { String::new() } else { format!("passes {legs}and then ") };

    let tests = &program.predecessors()[failed.location];
    let read = tests.iter().take(1).flat_map(|&test| program.action(test).reads());
    let known = read
        .map(|variable| (variable, failed.registers[variable]))
        .filter(|(_, word)| !is_open(*word));
    let values = show(known.map(|(variable, word)| (variable, listing.number(word))).collect());
    let values = if values.is_empty() { values } else { format!(" with {values}") };
    let statement = &program.nodes()[failed.location].statement;
    Some(format!("a run {way}fails at `{statement}`{values}: {reason}"))
}

/// Such as `x = 1, y = 2`.
pub fn assignments(values: &[(Symbol, Rational)], program: &Program) -> String {
    let pairs = values
        .iter()
        .map(|(variable, value)| format!("{} = {value}", program.names().symbol(*variable)));
    abridged(pairs.collect::<Vec<_>>().join(", "))
}

/// The states of a shortest path, or just the last if no listed edge leads there.
fn path_to(chain: &MarkovChain, last: StateId) -> Vec<StateId> {
    let (mut parents, mut found, mut done) = (vec![END; chain.len()], vec![START], 0);
    while let Some(&state) = found.get(done).filter(|&&state| state != last) {
        for edge in chain.edges(state) {
            if parents[edge.target as usize] == END {
                parents[edge.target as usize] = state;
                found.push(edge.target);
            }
        }
        done += 1;
    }
    let parent = |state: &StateId| Some(parents[*state as usize]).filter(|parent| *parent != END);
    let mut path: Vec<StateId> = std::iter::successors(Some(last), parent).collect();
    path.reverse();
    path
}
