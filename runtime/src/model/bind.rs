//! Giving the parameters of a model exact values.

use std::fmt;

use super::Model;
use super::check::check_with;
use crate::algebra::{Meter, ParameterKind, ParseRationalError, Rational};
use crate::syntax::limits::MAX_STEPS;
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
                    values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                write!(formatter, "the loop requires that {requirement}, but {}", given.join(", "))
            }
            Self::Refused { reason } => write!(formatter, "with these values, {reason}"),
        }
    }
}

impl std::error::Error for ParameterError {}

impl Model {
    /// The same loop with one value for each parameter, in the order of [`Self::parameters`].
    ///
    /// The result has no parameters, and the same variables at the same symbols.
    pub fn bind(&self, values: &[Rational]) -> Result<Self, ParameterError> {
        if let Some(parameter) = self.parameters.get(values.len()) {
            return Err(ParameterError::Missing { name: parameter.name.clone() });
        }
        if let Some(extra) = values.get(self.parameters.len()) {
            return Err(self.unknown_parameter(&extra.to_string()));
        }
        if values.is_empty() {
            return Ok(self.clone());
        }
        self.admit(values)?;
        // Checking again drops the branches and draws that these values make vanish.
        check_with(&self.source, values).map_err(|mistakes| ParameterError::Refused {
            reason: mistakes.into_iter().next().map(|first| first.message).unwrap_or_default(),
        })
    }

    /// As [`Self::bind`], by name. The name of a variable stands for its unknown start.
    pub fn bind_named(
        &self,
        values: impl IntoIterator<Item = (impl AsRef<str>, Rational)>,
    ) -> Result<Self, ParameterError> {
        let mut slots = vec![None; self.parameters.len()];
        for (name, value) in values {
            let name = name.as_ref();
            let index = self.source.scope.parameter_for(name);
            let slot = index.and_then(|index| slots.get_mut(index));
            if slot.ok_or_else(|| self.unknown_parameter(name))?.replace(value).is_some() {
                return Err(ParameterError::Repeated { name: name.to_owned() });
            }
        }
        // The first gap ends the list, which names that parameter as missing.
        self.bind(&slots.into_iter().map_while(|slot| slot).collect::<Vec<_>>())
    }

    fn unknown_parameter(&self, name: &str) -> ParameterError {
        ParameterError::Unknown { name: name.to_owned(), parameters: self.names.parameters.clone() }
    }

    fn admit(&self, values: &[Rational]) -> Result<(), ParameterError> {
        let named = |index: usize| (self.parameters[index].name.clone(), values[index].clone());
        for (index, parameter) in self.parameters.iter().enumerate() {
            if parameter.kind == ParameterKind::Positive && !values[index].is_positive() {
                let requirement = format!("{} > 0", parameter.name);
                return Err(ParameterError::Inadmissible {
                    requirement,
                    values: vec![named(index)],
                });
            }
        }
        let meter = Meter::new(MAX_STEPS);
        for assumption in &self.assumptions {
            let Ok(value) = assumption.subject().bind(values, &meter) else {
                let reason = "the loop's requirements are too large to evaluate".to_owned();
                return Err(ParameterError::Refused { reason });
            };
            let number = value.as_ref().and_then(|value| value.as_rational());
            if !number.is_some_and(|number| assumption.holds_at(number)) {
                return Err(ParameterError::Inadmissible {
                    requirement: assumption.describe(&self.names),
                    values: assumption.subject().parameters().into_iter().map(named).collect(),
                });
            }
        }
        Ok(())
    }
}
