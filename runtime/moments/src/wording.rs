//! Puts into words why a moment has no recurrence, naming the statement and the variables at fault.

use prob_loop_model::algebra::{Polynomial, Symbol};
use prob_loop_model::answers::Stop;
use prob_loop_model::checked::{Location, Program, unnumbered};
use prob_loop_model::collections::{Consume, SortedSet};

const MAX_NAMED: usize = 6;

/// A list such as "`x`, `y` and `z`".
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<String> =
        names.into_iter().map(|name| format!("`{}`", unnumbered(name))).collect_vec();
    if names.len() > MAX_NAMED {
        let more = names.split_off(MAX_NAMED - 1).len();
        names.push(format!("{more} more"));
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}

pub(super) fn variables(program: &Program, symbols: &SortedSet<Symbol>) -> String {
    listed(symbols.iter().map(|&symbol| program.names().symbol(symbol)))
}

/// The reason why the node at `origin` cannot be taken case by case. `rest` is what remains of its
/// polynomial once the variables with finitely many values are replaced.
pub(super) fn not_finite(rest: &Polynomial, program: &Program, origin: Location) -> Stop {
    let read = rest.symbols();
    let statement = &program.nodes()[origin].statement;
    let parameters: SortedSet<Symbol> =
        rest.terms().iter().flat_map(|(_, coefficient)| coefficient.parameters()).collect();
    let names = parameters.iter().filter_map(|&index| program.names().parameters.get(index));
    let open = listed(names.map(String::as_str));
    let variables = variables(program, &read);
    let endless = format!(
        "`{statement}` depends on {variables}, whose values are infinitely many, or too many to list"
    );
    Stop::Unmet(match (read.is_empty(), open.is_empty()) {
        (true, _) => format!("`{statement}` depends on {open}, which must have a value"),
        (false, true) => endless,
        (false, false) => format!("{endless}; a value for {open} may help"),
    })
}
