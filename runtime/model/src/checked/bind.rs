//! Gives parameters exact values. The values are tested against the assumptions, and the source is
//! then checked again with them, since branches and draws may vanish. A *parameter* is a constant
//! that the source leaves open, and the *assumptions* are what it must satisfy, such as that a
//! probability lies between 0 and 1.

use super::check::{Guards, recheck};
use super::parameters::Standing;
use super::scope::Scope;
use super::{Assumption, ParameterError, Parameters, Program};
use crate::algebra::{Meter, Names, Rational};
use crate::collections::{Consume, PushAll};
use crate::syntax::Diagnostic;
use crate::syntax::limits::MAX_STEPS;

/// A value, or none, for each of some parameters.
type Bindings = Vec<Option<Rational>>;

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

    fn bind_some(&self, values: &Bindings) -> Result<Self, ParameterError> {
        if values.iter().all(Option::is_none) {
            return Ok(self.clone());
        }
        let values = admitted(&self.parameters, values, self.names())?;
        // Checking again drops the branches and draws that these values make vanish.
        self.rechecked(&values, Guards::ExcuseMistakes)
    }

    /// The same program with its guarded requirements assumed everywhere, if they can all hold. A
    /// stored certificate may be about that program.
    pub fn with_all_requirements_assumed(&self) -> Option<Self> {
        let meanings = self.parameters.meanings.iter();
        let values: Bindings = meanings.map(|meaning| meaning.as_rational().cloned()).collect_vec();
        self.rechecked(&values, Guards::Ignored).ok()
    }

    fn rechecked(&self, values: &Bindings, guards: Guards) -> Result<Self, ParameterError> {
        let mut program = recheck(&self.origin, values, guards).map_err(refused)?;
        program.assume_listed(self.parameters.listed.clone());
        Ok(program)
    }
}

fn complete(values: &[Rational], names: &Names) -> Result<Bindings, ParameterError> {
    match (names.parameters.get(values.len()), values.get(names.parameters.len())) {
        (Some(name), _) => Err(ParameterError::Missing { name: name.clone() }),
        (_, Some(extra)) => Err(unknown(&extra.to_string(), names)),
        _ => Ok(values.iter().cloned().map(Some).collect_vec()),
    }
}

fn open_index(scope: &Scope, parameters: &Parameters, name: &str) -> Option<usize> {
    parameters.meanings[scope.parameter_for(name)?].parameters().pop_first()
}

/// Tests `values` for the open parameters, and joins them with the values that were bound before.
fn admitted(
    parameters: &Parameters,
    values: &Bindings,
    names: &Names,
) -> Result<Bindings, ParameterError> {
    let point: Vec<Rational> =
        values.iter().map(|value| value.clone().unwrap_or_default()).collect_vec();
    let named = |index: usize| (names.parameters[index].clone(), point[index].clone());
    for (index, parameter) in parameters.open.iter().enumerate() {
        if values[index].as_ref().is_some_and(|value| !parameter.allows(value)) {
            let requirement = parameter.requirement().unwrap_or_default();
            return Err(ParameterError::Inadmissible { requirement, values: vec![named(index)] });
        }
    }
    let meter = Meter::new(MAX_STEPS);
    // A requirement that keeps an open parameter is met again by the checker.
    let is_broken = |statement: &Assumption| {
        if statement.subject().parameters().iter().any(|&index| values[index].is_none()) {
            return Ok(false);
        }
        let Ok(value) = statement.subject().bind(&point, &meter) else {
            let reason = "the loop's requirements are too large to evaluate".to_owned();
            return Err(ParameterError::Refused { reason });
        };
        let number = value.as_ref().and_then(|value| value.as_rational());
        Ok(!number.is_some_and(|number| statement.holds_at(number)))
    };
    for requirement in in_force(parameters, &is_broken)? {
        if is_broken(requirement)? {
            return Err(ParameterError::Inadmissible {
                requirement: requirement.describe(names),
                values: requirement.subject().parameters().into_iter().map(named).collect_vec(),
            });
        }
    }
    let mut new = values.iter().cloned();
    let meanings = parameters.meanings.iter();
    Ok(meanings.map(|meaning| meaning.as_rational().cloned().or_else(|| new.next()?)).collect_vec())
}

/// The requirements of the places that the values do not rule out. Where a test takes a function,
/// only checking the program again shows whether the place is reached.
fn in_force<'a>(
    parameters: &'a Parameters,
    is_broken: &dyn Fn(&Assumption) -> Result<bool, ParameterError>,
) -> Result<Vec<&'a Assumption>, ParameterError> {
    let mut requirements: Vec<&Assumption> = parameters.assumptions.iter().collect_vec();
    for guarded in &parameters.guarded {
        if guarded.standing == Standing::AssumedEverywhere {
            requirements.retain(|&assumption| *assumption != guarded.requirement);
        }
    }
    for guarded in &parameters.guarded {
        for tests in &guarded.guard {
            let mut may_hold = true;
            for test in tests {
                may_hold = may_hold && test.as_ref().map(is_broken).transpose()? == Some(false);
            }
            requirements.push_all(may_hold.then_some(&guarded.requirement));
        }
    }
    Ok(requirements)
}

fn unknown(name: &str, names: &Names) -> ParameterError {
    ParameterError::Unknown { name: name.to_owned(), parameters: names.parameters.clone() }
}

fn refused(mistakes: Vec<Diagnostic>) -> ParameterError {
    let reason = mistakes.into_iter().next().map(|first| first.message).unwrap_or_default();
    ParameterError::Refused { reason }
}
