//! Decides the claims of `#[prove(..)]` by running the analysis during compilation, so that a claim
//! that is not proved stops the build. A claim is about termination, such as `past` (the expected
//! number of steps is finite), or is a comparison such as `mean(steps) <= 20`.

use std::fmt;
use std::sync::Arc;

use prob_loop_analysis::{Analysis, DEFAULT_BUDGET};
use prob_loop_model::answers::Answer;
use prob_loop_model::checked::Program;
use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::{Diagnostic, Expr, Span};

/// One claim of a `#[prove(..)]` or an `assert_proved!`.
pub enum WrittenClaim {
    /// `past`, or one of its siblings.
    Ends(TerminationClaim, Span),
    /// `mean(steps) <= 20`
    Compares(Expr),
    /// `budget = 20_000_000`, which claims nothing, and holds for the claims beside it.
    Budget(u64, Span),
}

/// The budget that is set among `claims`.
pub fn budget(claims: &[WrittenClaim]) -> Option<u64> {
    claims.iter().find_map(|claim| match claim {
        WrittenClaim::Budget(steps, _) => Some(*steps),
        WrittenClaim::Ends(..) | WrittenClaim::Compares(_) => None,
    })
}

/// The comparisons among `claims`.
pub fn comparisons(claims: &[WrittenClaim]) -> Vec<&Expr> {
    let mut found = Vec::new();
    for claim in claims {
        if let WrittenClaim::Compares(comparison) = claim {
            found.push(comparison);
        }
    }
    found
}

/// That runs end in some way, or do not.
#[derive(Clone, Copy)]
pub struct TerminationClaim {
    pub word: &'static str,
    pub property: Property,
    pub holds: bool,
    meaning: &'static str,
}

#[derive(Clone, Copy)]
pub enum Property {
    Ast,
    Past,
}

impl TerminationClaim {
    pub fn named(word: &str) -> Option<Self> {
        let claims = [
            ("past", Property::Past, true, "the expected number of steps is finite"),
            ("ast", Property::Ast, true, "a run ends with probability 1"),
            ("not_past", Property::Past, false, "the expected number of steps is infinite"),
            ("not_ast", Property::Ast, false, "a run has a chance of never ending"),
        ];
        let (word, property, holds, meaning) = claims.into_iter().find(|claim| claim.0 == word)?;
        Some(Self { word, property, holds, meaning })
    }
}

/// As Markdown, for the docs.
impl fmt::Display for WrittenClaim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ends(TerminationClaim { word, meaning, .. }, _) => {
                write!(formatter, "`{word}`: {meaning}")
            }
            Self::Compares(comparison) => write!(formatter, "`{comparison}`"),
            Self::Budget(steps, _) => write!(formatter, "with a budget of {steps} steps"),
        }
    }
}

/// The mistakes in `claims`, and one for each that is not proved. Without claims no analysis runs.
pub fn unmet(claims: &[WrittenClaim], model: &Arc<Program>) -> Vec<Diagnostic> {
    let analysis =
        Analysis::new(model.clone(), ()).budget(budget(claims).unwrap_or(DEFAULT_BUDGET));
    let noun = if model.as_loop().is_some() { "loop" } else { "program" };
    let check = |claim: &WrittenClaim| match claim {
        WrittenClaim::Ends(ending, span) => Vec::from_iter(
            unmet_ending(&analysis, *ending, noun).map(|text| Diagnostic::new(*span, text)),
        ),
        WrittenClaim::Compares(comparison) => match analysis.decide(comparison) {
            Ok(decision) => {
                let summary = match decision.answer {
                    Answer::Yes => return Vec::new(),
                    Answer::No => format!("refuted: `{comparison}` is false"),
                    Answer::Unknown => format!("not proved: `{comparison}` may be true or false"),
                };
                vec![Diagnostic::new(comparison.span, format!("{summary}\n{decision}"))]
            }
            Err(mistakes) => mistakes,
        },
        WrittenClaim::Budget(..) => Vec::new(),
    };
    claims.iter().flat_map(check).collect_vec()
}

fn unmet_ending(analysis: &Analysis<()>, ending: TerminationClaim, noun: &str) -> Option<String> {
    let (verdict, holds) = (analysis.termination(), ending.holds);
    let (name, answer) = match ending.property {
        Property::Ast => ("AST", verdict.ast()),
        Property::Past => ("PAST", verdict.past()),
    };
    let is = |holds| if holds { "is" } else { "is not" };
    let summary = if answer == Answer::Unknown {
        format!("not proved: no rule shows that this {noun} {} {name}", is(holds))
    } else if (answer == Answer::Yes) != holds {
        format!("refuted: this {noun} {} {name}", is(!holds))
    } else {
        return None;
    };
    Some(format!("{summary}\n{verdict}"))
}
