//! Chooses the *subject* of a search, the version of the program that it reasons about. Invariants
//! and witnesses are polynomials in variables, so arrays need a treatment: either each entry
//! becomes a variable, or every entry is unknown. The first is more precise, but is used only for
//! small arrays that can affect the path or the value asked about.

use prob_loop_certificate::Subject;
use prob_loop_model::checked::{Observation, Program};

/// The program as it is, in which nothing is known of the entries.
pub fn with_unknown_entries<'a>(
    program: &'a Program,
    observed: Option<&'a Observation>,
) -> Subject<'a> {
    Subject::new(program, observed, false).expect("only scalarising can fail")
}

/// The program with a variable for each entry, if its arrays are small and some entry can affect
/// the path of a run or the observed value.
pub fn scalarised<'a>(
    program: &'a Program,
    observed: Option<&'a Observation>,
) -> Option<Subject<'a>> {
    let plain = with_unknown_entries(program, observed);
    if plain.program.arrays().is_empty() {
        return None;
    }
    let at_end = plain.payoff.as_ref().map(|payoff| payoff.symbols()).unwrap_or_default();
    let relevant = plain.program.relevant_with_arrays(&at_end, &[]).arrays;
    let entries_matter = relevant.iter().any(|arrays| !arrays.is_empty());
    entries_matter.then(|| Subject::new(program, observed, true))?
}
