//! The command `moments`.

use std::fmt;

use prob_loop::ClosedForm;
use serde::Serialize;

use crate::arguments::{Moments, Subject};
use crate::decimal;
use crate::input::analysis;
use crate::output::{Finding, assuming};
use crate::refusal::Refusal;

#[derive(Serialize)]
pub struct Moment {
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
    evaluated: Option<Evaluated>,
}

#[derive(Serialize)]
struct Evaluated {
    at: u64,
    value: String,
    #[serde(skip)]
    with_decimal: String,
}

pub fn moments(Moments { subject, at, with_guard }: &Moments) -> Result<Moment, Refusal> {
    let Subject { file, polynomial, settings } = subject;
    let analysis = analysis(file, settings)?;
    let form = match with_guard {
        true => analysis.moment_with_guard(|()| &polynomial.expr),
        false => analysis.moment(|()| &polynomial.expr),
    }?;
    let recurrence = form.recurrence().map(|recurrence| recurrence.to_string());
    let evaluated = at.map(|at| {
        form.at(at).map(|value| Evaluated {
            at,
            value: value.to_string(),
            with_decimal: decimal::constant(&value),
        })
    });
    Ok(Moment {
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

impl Finding for Moment {}

impl fmt::Display for Moment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expression, index, form, with_guard, evaluated, .. } = self;
        let manner = match with_guard {
            true => ", where a run that has ended keeps its state",
            false => " without the guard",
        };
        writeln!(formatter, "After {index} iterations{manner}:\nE[{expression}] = {form}")?;
        if let Some(Evaluated { at, with_decimal, .. }) = evaluated {
            writeln!(formatter, "At {index} = {at}:\nE[{expression}] = {with_decimal}")?;
        }
        assuming(formatter, &self.assumptions)
    }
}
