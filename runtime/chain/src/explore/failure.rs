//! Describes a run that fails, by a shortest path of listed states, so that the user can follow it.

use super::listing::Listing;
use super::states::StateKind;
use super::words::{TABLE, Word, is_irrational, is_open};
use crate::solver::{END, MarkovChain, START, StateId};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::answers::abridged;
use prob_loop_model::checked::{Action, Location, Program, unnumbered};
use prob_loop_model::collections::{Consume, PushAll};

/// The states that are shown at each end of a long run.
const SHOWN: usize = 2;
/// An array shows this many equal entries in a row, or more, by their count.
const LONG_RUN: usize = 6;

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
    let at_loop = |state| match listing.place(state) {
        StateKind::At { location, values }
            if listing.plan.graph.cut_points[location].is_some()
                && listing.plan.graph.tail_at(location).is_none() =>
        {
            Some((location, listing.words(location, values))).filter(|state| !state.1.is_empty())
        }
        _ => None,
    };
    let passed = path_to(listing.chain(), last).into_iter().filter_map(at_loop).collect_vec();
    let left_out = SHOWN..passed.len().saturating_sub(SHOWN);
    let mut legs = String::new();
    for (index, (location, words)) in passed.into_iter().enumerate() {
        if left_out.len() < 2 || !left_out.contains(&index) {
            legs += &format!("({}), ", assignments(listing, location, &words, program));
        } else if index == SHOWN {
            legs += &format!("{} more states, ", left_out.len());
        }
    }
    let way = if legs.is_empty() { String::new() } else { format!("passes {legs}and then ") };

    let tests = &program.predecessors()[failed.location];
    let read = tests.iter().take(1).flat_map(|&test| program.action(test).reads());
    let known = read
        .map(|variable| (variable, failed.registers[variable]))
        .filter(|&(variable, word)| !is_open(word) && !program.is_auxiliary(variable));
    let values = assignments(listing, failed.location, &known.collect_vec(), program);
    let values = if values.is_empty() { values } else { format!(" with {values}") };
    let statement = &program.nodes()[failed.location].statement;
    Some(format!("a run {way}fails at `{statement}`{values}: {reason}"))
}

/// Such as `x = 1, seen = [_, _, 1, 0 (9 times)]`, where nothing reads the first two entries again.
pub fn assignments(
    listing: &Listing,
    location: Location,
    words: &[(Symbol, Word)],
    program: &Program,
) -> String {
    let (plan, tables) = (&listing.plan, listing.tables());
    let number = |word| match tables.cases.words.ends(word).0 {
        near if is_irrational(word) => {
            let six_digits: f64 = format!("{:.5e}", near.to_f64()).parse().unwrap_or(f64::NAN);
            format!("about {six_digits:?}")
        }
        exact => exact.to_string(),
    };
    let value =
        |variable| Some(words.iter().find(|known| known.0 == variable && known.1 < TABLE)?.1);
    let live = tables.live_entries.as_ref().and_then(|live| live.at(plan, location, &value));
    let mut pairs = Vec::new();
    for &(symbol, word) in words {
        let Some(array) = plan.graph.array_at(symbol) else {
            let pair = format!("{} = {}", unnumbered(program.names().symbol(symbol)), number(word));
            // Each read of an entry has a temporary of its own.
            pairs.push_all((!pairs.contains(&pair)).then_some(pair));
            continue;
        };
        let (length, first) = (plan.graph.arrays[array].length, plan.graph.first_entry(array));
        let mut entries = vec![None; length];
        for range in live.unwrap_or(std::slice::from_ref(&(first..first + length))) {
            let (start, end) = (range.start.saturating_sub(first), range.end.saturating_sub(first));
            for (index, entry) in entries.iter_mut().enumerate().take(end).skip(start) {
                *entry = Some(tables.arrays.entry(word, length, index));
            }
        }
        let mut parts = Vec::new();
        for run in entries.chunk_by(|left, right| left == right) {
            let entry = run[0].map_or("_".to_owned(), number);
            match run.len() {
                count if count < LONG_RUN => parts.resize(parts.len() + count, entry),
                count if count == length => parts.push(format!("{entry}; {count}")),
                count => parts.push(format!("{entry} ({count} times)")),
            }
        }
        pairs.push(format!(
            "{} = [{}]",
            unnumbered(&plan.graph.arrays[array].name),
            parts.join(", ")
        ));
    }
    abridged(pairs.join(", "))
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
    let mut path: Vec<StateId> = std::iter::successors(Some(last), parent).collect_vec();
    path.reverse();
    path
}
