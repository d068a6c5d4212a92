//! Giving parameters exact values.

use super::check::recheck;
use super::scope::Scope;
use super::{ParameterError, Parameters, Program};
use crate::algebra::{Meter, Names, Rational};
use crate::syntax::Diagnostic;
use crate::syntax::limits::MAX_STEPS;

/// A value, or none, for each of some parameters.
type Values = Vec<Option<Rational>>;

impl Program {
    /// The same program with one value for each parameter, in the order of [`Self::parameters`].
    ///
    /// The variables of the state keep their symbols. Branches, draws and temporaries may vanish.
    pub fn bind(&self, values: &[Rational]) -> Result<Self, ParameterError> {
        self.bind_some(&complete(values, self.names())?)
    }

    /// Makes sure that no parameter is open.
    pub fn require_values(&self) -> Result<(), ParameterError> {
        complete(&[], self.names()).map(drop)
    }

    /// The same program with values for some parameters, while the others stay open.
    ///
    /// The name of a variable stands for its unknown start.
    pub fn bind_named(
        &self,
        values: impl IntoIterator<Item = (impl AsRef<str>, Rational)>,
    ) -> Result<Self, ParameterError> {
        let mut slots = vec![None; self.parameters.open.len()];
        for (name, value) in values {
            let name = name.as_ref();
            let index = open_index(self.origin.scope(), &self.parameters, name);
            let index = index.ok_or_else(|| unknown(name, self.names()))?;
            if slots[index].replace(value).is_some() {
                return Err(ParameterError::Repeated { name: name.to_owned() });
            }
        }
        self.bind_some(&slots)
    }

    fn bind_some(&self, values: &Values) -> Result<Self, ParameterError> {
        if values.iter().all(Option::is_none) {
            return Ok(self.clone());
        }
        let values = admitted(&self.parameters, values, self.names())?;
        // Checking again drops the branches and draws that these values make vanish.
        let mut bound = recheck(&self.origin, &values).map_err(refused)?;
        bound.assume_listed(self.parameters.listed.clone());
        Ok(bound)
    }
}

fn complete(values: &[Rational], names: &Names) -> Result<Values, ParameterError> {
    match (names.parameters.get(values.len()), values.get(names.parameters.len())) {
        (Some(name), _) => Err(ParameterError::Missing { name: name.clone() }),
        (_, Some(extra)) => Err(unknown(&extra.to_string(), names)),
        _ => Ok(values.iter().cloned().map(Some).collect()),
    }
}

fn open_index(scope: &Scope, parameters: &Parameters, name: &str) -> Option<usize> {
    parameters.meanings[scope.parameter_for(name)?].parameters().pop_first()
}

/// Tests `values` for the open parameters, and joins them with those bound before.
fn admitted(
    parameters: &Parameters,
    values: &Values,
    names: &Names,
) -> Result<Values, ParameterError> {
    let point: Vec<Rational> =
        values.iter().map(|value| value.clone().unwrap_or_default()).collect();
    let named = |index: usize| (names.parameters[index].clone(), point[index].clone());
    for (index, parameter) in parameters.open.iter().enumerate() {
        if values[index].as_ref().is_some_and(|value| !parameter.allows(value)) {
            let requirement = parameter.requirement().unwrap_or_default();
            return Err(ParameterError::Inadmissible { requirement, values: vec![named(index)] });
        }
    }
    let meter = Meter::new(MAX_STEPS);
    // A requirement that keeps an open parameter is met again by the checker.
    for assumption in &parameters.assumptions {
        let involved = assumption.subject().parameters();
        if involved.iter().any(|&index| values[index].is_none()) {
            continue;
        }
        let Ok(value) = assumption.subject().bind(&point, &meter) else {
            let reason = "the loop's requirements are too large to evaluate".to_owned();
            return Err(ParameterError::Refused { reason });
        };
        let number = value.as_ref().and_then(|value| value.as_rational());
        if !number.is_some_and(|number| assumption.holds_at(number)) {
            return Err(ParameterError::Inadmissible {
                requirement: assumption.describe(names),
                values: involved.into_iter().map(named).collect(),
            });
        }
    }
    let mut new = values.iter().cloned();
    let all = parameters.meanings.iter();
    Ok(all.map(|meaning| meaning.as_rational().cloned().or_else(|| new.next()?)).collect())
}

fn unknown(name: &str, names: &Names) -> ParameterError {
    ParameterError::Unknown { name: name.to_owned(), parameters: names.parameters.clone() }
}

fn refused(mistakes: Vec<Diagnostic>) -> ParameterError {
    let reason = mistakes.into_iter().next().map(|first| first.message).unwrap_or_default();
    ParameterError::Refused { reason }
}
