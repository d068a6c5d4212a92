//! The command `bounds`.

use std::fmt;

use serde::Serialize;

use crate::arguments::Subject;
use crate::input::analysis;
use crate::output::{Finding, assuming};
use crate::refusal::Refusal;

#[derive(Serialize)]
pub struct Bounds {
    expression: String,
    lower: String,
    upper: String,
    absolute: String,
    index: String,
    assumptions: Vec<String>,
}

pub fn bounds(Subject { file, polynomial, settings }: &Subject) -> Result<Bounds, Refusal> {
    let analysis = analysis(file, settings)?;
    let bounds = analysis.bounds(|()| &polynomial.expr);
    bounds.error.map_or(Ok(()), Err)?;
    Ok(Bounds {
        expression: polynomial.text.clone(),
        lower: bounds.lower.to_string(),
        upper: bounds.upper.to_string(),
        absolute: bounds.absolute.to_string(),
        index: bounds.index,
        assumptions: analysis.assumptions_without_guard(),
    })
}

impl Finding for Bounds {}

impl fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expression, lower, upper, absolute, index, assumptions } = self;
        writeln!(
            formatter,
            "Bounds on {expression} in iteration {index}, eventually and up to a constant factor:"
        )?;
        writeln!(formatter, "lower:    {lower}\nupper:    {upper}\nabsolute: {absolute}")?;
        assuming(formatter, assumptions)
    }
}
