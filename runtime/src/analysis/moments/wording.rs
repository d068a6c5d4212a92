//! Names in the reason why there is no recurrence.

use std::collections::BTreeSet;

use crate::algebra::Symbol;
use crate::model::Program;

const MAX_NAMED: usize = 6;

/// A list such as "`x`, `y` and `z`".
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MAX_NAMED {
        let more = names.split_off(MAX_NAMED - 1).len();
        names.push(format!("{more} more"));
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}

pub(super) fn variables(program: &Program, symbols: &BTreeSet<Symbol>) -> String {
    listed(symbols.iter().map(|&symbol| program.names().symbol(symbol)))
}
