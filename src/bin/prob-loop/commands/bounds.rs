//! The command `bounds` gives asymptotic bounds on a polynomial in the variables of a loop. They
//! say how fast its value can grow or fall with the number of iterations.

use std::fmt;

use serde::Serialize;

use crate::arguments::PolynomialOptions;
use crate::input::analysis;
use crate::output::{CommandResult, assuming};
use crate::refusal::CommandRefusal;

#[derive(Serialize)]
pub struct GrowthBounds {
    expression: String,
    lower: String,
    upper: String,
    absolute: String,
    index: String,
    assumptions: Vec<String>,
}

pub fn bounds(
    PolynomialOptions { file, polynomial, settings }: &PolynomialOptions,
) -> Result<GrowthBounds, CommandRefusal> {
    let analysis = analysis(file, settings)?;
    let bounds = analysis.bounds(|()| &polynomial.expr);
    bounds.error.map_or(Ok(()), Err)?;
    Ok(GrowthBounds {
        expression: polynomial.text.clone(),
        lower: bounds.lower.to_string(),
        upper: bounds.upper.to_string(),
        absolute: bounds.absolute.to_string(),
        index: bounds.index,
        assumptions: analysis.assumptions_without_guard(),
    })
}

impl CommandResult for GrowthBounds {}

impl fmt::Display for GrowthBounds {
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
