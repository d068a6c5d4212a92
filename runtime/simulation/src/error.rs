//! The error that users get when an expression could not be sampled, or compared with numbers that
//! they observed. It tells a faulty expression from observations that cannot be tested.

use std::fmt;

/// Why an expression could not be sampled, or compared with observations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimulationError {
    /// The text is no expression or question about the program, for this reason.
    InvalidExpression(String),
    /// There are no observations.
    NoObservations,
    /// The observation at this index is NaN.
    NotANumber(usize),
    /// No observations of this number could have disagreed with the model, for this reason.
    Inconclusive(String),
}

impl fmt::Display for SimulationError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidExpression(reason) => formatter.write_str(reason),
            Self::NoObservations => formatter.write_str("there are no observations to compare"),
            Self::NotANumber(index) => write!(formatter, "the observation at index {index} is NaN"),
            Self::Inconclusive(reason) => {
                write!(formatter, "the comparison could not show any difference: {reason}")
            }
        }
    }
}

impl std::error::Error for SimulationError {}
