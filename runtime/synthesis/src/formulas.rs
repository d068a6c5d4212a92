//! Turns the bounds that the checker has confirmed into the answer to a question about a mean, and
//! all that it has confirmed into the claims that `verify` lists. Several bounds may concern one
//! quantity, and the user needs what they say together. This file is trusted, since nothing checks
//! its results.

use super::printer::FormulaPrinter;
use prob_loop_certificate::Findings;
use prob_loop_model::answers::{End, Quantity};
use prob_loop_model::checked::Program;
use prob_loop_model::collections::{Consume, PushAll};

/// What the bounds on the steps, or those on the observed value, say together.
pub fn quantity(program: &Program, findings: &Findings, is_of_steps: bool) -> Quantity {
    let mut known = Quantity::new(End::NegativeInfinity, End::Infinity);
    for bound in findings.bounds().filter(|bound| bound.is_of_steps == is_of_steps) {
        let printer = FormulaPrinter::new(program, &bound.atoms, bound.first_atom);
        let ends = bound.formula.iter().map(|piece| {
            let scalar = printer.scalar(piece);
            let has_no_atoms = scalar
                .parameters()
                .range(program.parameters().len()..)
                .all(|&symbol| symbol >= bound.first_atom + bound.atoms.len());
            let range = has_no_atoms.then(|| program.domain().range(&scalar));
            match bound.is_upper {
                true => range.and_then(|range| range.high()).map_or(End::Infinity, End::Finite),
                false => {
                    range.and_then(|range| range.low()).map_or(End::NegativeInfinity, End::Finite)
                }
            }
        });
        let end = ends.greatest().expect("a formula has a piece");
        let text = bound
            .formula
            .iter()
            .any(|piece| piece.as_constant().is_none())
            .then(|| printer.formula(&bound.formula));
        known = known.meet(match bound.is_upper {
            true => Quantity { upper_formula: text, ..Quantity::new(End::NegativeInfinity, end) },
            false => Quantity { lower_formula: text, ..Quantity::new(end, End::Infinity) },
        });
    }
    known
}

/// All that `findings` say. `question` is the text of the question, and whether it is a mean among
/// the runs that end, which the bounds are about only if all do.
pub fn claims(
    program: &Program,
    findings: &Findings,
    question: Option<(&str, bool)>,
) -> Vec<String> {
    let mut claims = vec!["runs do not fail".to_owned()];
    for (answer, name) in [(findings.ast, "AST"), (findings.past, "PAST")] {
        claims.push_all(
            answer.map(|holds| if holds { name.to_owned() } else { format!("not {name}") }),
        );
    }
    let observed = question.filter(|(_, needs_ast)| !needs_ast || findings.ast == Some(true));
    for (subject, is_of_steps) in
        [("mean(steps())", true)].into_iter().chain(observed.map(|(text, _)| (text, false)))
    {
        let subject = match has_name(program, "steps") {
            true => subject.to_owned(),
            false => subject.replace("steps()", "steps"),
        };
        let found = quantity(program, findings, is_of_steps).with_constant_formulas();
        match (found.lower_formula(), found.upper_formula()) {
            (Some(lower), Some(upper)) if lower == upper => {
                claims.push(format!("{subject} == {lower}"))
            }
            (lower, upper) => {
                claims.push_all(lower.map(|formula| format!("{subject} >= {formula}")));
                claims.push_all(upper.map(|formula| format!("{subject} <= {formula}")));
            }
        }
    }
    claims
}

/// Whether a variable or a parameter has this name, be it open or bound.
fn has_name(program: &Program, name: &str) -> bool {
    program.names().contains(name) || program.bound_parameters().any(|(taken, _)| taken == name)
}
