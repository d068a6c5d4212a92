//! The error that says why some values cannot be given to the parameters.

use std::fmt;

use crate::algebra::{ParseRationalError, Rational};
use crate::collections::Consume;
use crate::syntax::shortened;

/// Why values cannot be given to the parameters of a loop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterError {
    /// A parameter was given no value.
    #[non_exhaustive]
    Missing {
        /// The parameter.
        name: String,
    },
    /// A parameter was given two values.
    #[non_exhaustive]
    Repeated {
        /// The parameter.
        name: String,
    },
    /// A value was given for something that is no parameter.
    #[non_exhaustive]
    Unknown {
        /// The name that was given.
        name: String,
        /// The parameters that the loop has.
        parameters: Vec<String>,
    },
    /// A text or a float is no finite number.
    #[non_exhaustive]
    Unreadable {
        /// The parameter.
        name: String,
        /// What is wrong with its value.
        error: ParseRationalError,
    },
    /// The values break a requirement of the loop.
    #[non_exhaustive]
    Inadmissible {
        /// The requirement, such as `c > 0`.
        requirement: String,
        /// The parameters in it, with their values.
        values: Vec<(String, Rational)>,
    },
    /// With these values the checker refuses the loop, as when a number passes a limit.
    #[non_exhaustive]
    Refused {
        /// The checker's message.
        reason: String,
    },
}

impl fmt::Display for ParameterError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing { name } => write!(formatter, "the parameter `{name}` needs a value"),
            Self::Repeated { name } => write!(formatter, "the parameter `{name}` has two values"),
            Self::Unknown { name, parameters } if parameters.is_empty() => {
                write!(formatter, "`{name}` is not a parameter: the loop has none")
            }
            Self::Unknown { name, parameters } => {
                let known = shortened(&parameters.join("`, `"));
                write!(formatter, "`{name}` is not a parameter: the loop has `{known}`")
            }
            Self::Unreadable { name, error } => {
                write!(formatter, "cannot read the value of `{name}`: {error}")
            }
            Self::Inadmissible { requirement, values } => {
                let given: Vec<String> =
                    values.iter().map(|(name, value)| format!("{name} = {value}")).collect_vec();
                write!(formatter, "the loop requires that {requirement}, but {}", given.join(", "))
            }
            Self::Refused { reason } => write!(formatter, "with these values, {reason}"),
        }
    }
}

impl std::error::Error for ParameterError {}
