//! The command `moments` gives the mean of a polynomial as a function of the number of iterations.

use std::fmt;

use prob_loop::ClosedForm;
use serde::Serialize;

use crate::arguments::{MomentsOptions, PolynomialOptions};
use crate::decimal;
use crate::input::analysis;
use crate::output::{CommandResult, assuming, words};
use crate::refusal::CommandRefusal;

#[derive(Serialize)]
pub struct MomentFormula {
    expression: String,
    closed_form: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recurrence: Option<String>,
    index: String,
    assumptions: Vec<String>,
    #[serde(skip)]
    form: ClosedForm,
    #[serde(skip)]
    with_guard: bool,
    #[serde(flatten)]
    evaluated: Option<ValueAtIteration>,
}

#[derive(Serialize)]
struct ValueAtIteration {
    at: u64,
    value: String,
    #[serde(skip)]
    with_decimal: String,
}

pub fn moments(
    MomentsOptions { subject, at, with_guard }: &MomentsOptions,
) -> Result<MomentFormula, CommandRefusal> {
    let PolynomialOptions { file, polynomial, settings } = subject;
    let analysis = analysis(file, settings)?;
    let form = match with_guard {
        true => analysis.moment_with_guard(|()| &polynomial.expr),
        false => analysis.moment(|()| &polynomial.expr),
    }?;
    let form = form.avoiding(words(&polynomial.text));
    let recurrence = form.recurrence().map(|recurrence| recurrence.to_string());
    let evaluated = at.map(|at| {
        form.at(at).map(|value| ValueAtIteration {
            at,
            value: value.to_string(),
            with_decimal: decimal::constant(&value),
        })
    });
    Ok(MomentFormula {
        expression: polynomial.text.clone(),
        closed_form: recurrence.is_none().then(|| form.to_string()),
        recurrence,
        index: form.index(),
        assumptions: match with_guard {
            true => analysis.assumptions(),
            false => analysis.assumptions_without_guard(),
        },
        form,
        with_guard: *with_guard,
        evaluated: evaluated.transpose()?,
    })
}

impl CommandResult for MomentFormula {}

impl fmt::Display for MomentFormula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expression, index, form, with_guard, evaluated, .. } = self;
        let manner = match with_guard {
            true => ", where a run that has ended keeps its state",
            false => " without the guard",
        };
        writeln!(formatter, "After {index} iterations{manner}:\nE[{expression}] = {form}")?;
        if let Some(ValueAtIteration { at, with_decimal, .. }) = evaluated {
            writeln!(formatter, "At {index} = {at}:\nE[{expression}] = {with_decimal}")?;
        }
        assuming(formatter, &self.assumptions)
    }
}
