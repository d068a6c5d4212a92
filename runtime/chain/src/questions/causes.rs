//! Names the draw or the variables that keep an answer wide, so that the user knows what to change.

use crate::explore::{Listing, StateKind};
use crate::solver::{START, StateId};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::{Location, Program, unnumbered};
use prob_loop_model::collections::{Consume, HashedSet, StableSort};

/// The states from which the values of the variables are counted.
const SAMPLE: usize = 1 << 12;
/// The most variables that are named.
const MAX_NAMED: usize = 3;

/// What makes the states many, or keeps one from being listed.
pub fn of_states(listing: &Listing, program: &Program) -> Option<String> {
    let is_unstarted = listing.chain().is_frontier(START);
    let first_draw = listing.last_wide_draw().filter(|_| is_unstarted);
    if let Some(location) = listing.obstacle_location.or(first_draw) {
        return Some(format!("the cause is `{}`", statement(listing, location, program)?));
    }
    let (graph, states) = (&listing.plan.graph, listing.chain().len());
    let mut values = vec![HashedSet::new(); graph.whole.len()];
    for state in (START..states as StateId).step_by((states / SAMPLE) | 1) {
        let (StateKind::At { location, values: words }
        | StateKind::Block { location, values: words, .. }) = listing.place(state)
        else {
            continue;
        };
        for (symbol, word) in listing.words(location, words) {
            values[symbol].insert(word);
        }
    }
    let mut symbols = (0..values.len()).filter(|&symbol| values[symbol].len() > 1).collect_vec();
    symbols.stable_sort_by_key(|&symbol| std::cmp::Reverse(values[symbol].len()));
    // A variable with far fewer values than the first is not worth a change.
    let most = values[*symbols.first()?].len();
    symbols.retain(|&symbol| values[symbol].len().pow(2) >= most);
    Some(format!("the states differ most in {}", names(listing, &symbols, program)?))
}

/// What a value with too many levels is made of.
pub fn of_levels(listing: &Listing, program: &Program) -> Option<String> {
    let symbols = listing.plan.value.symbols().into_vec();
    Some(format!("the value comes from {}", names(listing, &symbols, program)?))
}

/// Such as "`a`, `b` and 4 more".
fn names(listing: &Listing, symbols: &[Symbol], program: &Program) -> Option<String> {
    let (graph, mut names) = (&listing.plan.graph, Vec::new());
    for &symbol in symbols {
        let name = match graph.array_at(symbol) {
            Some(array) => format!("`{}`", unnumbered(&graph.arrays[array].name)),
            None if symbol == graph.steps => "`steps`".to_owned(),
            None if symbol >= program.variables().len() => continue,
            None if program.is_auxiliary(symbol) => {
                let source = assignment(listing, symbol);
                let Some(text) = source.and_then(|source| statement(listing, source, program))
                else {
                    continue;
                };
                format!("a value in `{text}`")
            }
            None => format!("`{}`", unnumbered(program.names().symbol(symbol))),
        };
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let last = match names.len() {
        count if count > MAX_NAMED => format!("{} more", names.drain(MAX_NAMED..).count()),
        _ => names.pop()?,
    };
    Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
}

/// The first location at which a variable is set.
fn assignment(listing: &Listing, variable: Symbol) -> Option<Location> {
    listing.plan.graph.actions.iter().position(|action| action.target() == Some(variable))
}

fn statement(listing: &Listing, location: Location, program: &Program) -> Option<String> {
    let node = program.nodes().get(listing.plan.graph.origin(location))?;
    Some(node.statement.to_string()).filter(|text| !text.is_empty())
}
