//! The error that says why a question about a loop got no answer.

use std::fmt;

use super::attempt::Stop;
use crate::algebra::OutOfBudget;
use crate::syntax::Diagnostic;

/// Why a question about a loop got no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The expression is no polynomial in the loop's variables and parameters, for this reason.
    InvalidExpression(String),
    /// The answer cannot be computed exactly for this loop, for this reason.
    Unsupported(String),
    /// The budget ran out. A larger one may help.
    OutOfBudget,
}

#[doc(hidden)]
impl AnalysisError {
    pub fn invalid(diagnostics: Vec<Diagnostic>) -> Self {
        Self::InvalidExpression(Diagnostic::in_one_line(diagnostics))
    }
}

#[doc(hidden)]
impl From<OutOfBudget> for AnalysisError {
    fn from(_: OutOfBudget) -> Self {
        Self::OutOfBudget
    }
}

#[doc(hidden)]
impl From<Stop> for AnalysisError {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Budget => Self::OutOfBudget,
            Stop::Unmet(reason) => Self::Unsupported(reason),
        }
    }
}

impl fmt::Display for AnalysisError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidExpression(reason) => formatter.write_str(reason),
            Self::Unsupported(reason) => write!(formatter, "there is no exact answer: {reason}"),
            Self::OutOfBudget => formatter.write_str("the budget ran out; a larger one may help"),
        }
    }
}

impl std::error::Error for AnalysisError {}
