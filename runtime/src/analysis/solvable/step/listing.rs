//! A loop whose values are numbers and whose draws have finitely many values, as a chain.

use super::outcomes;
use super::system::System;
use crate::algebra::{Meter, Polynomial, Symbol};
use crate::analysis::answers::{Attempt, unmet};
use crate::analysis::chain::{Chain, Transition};
use crate::model::Assignment;

const MAX_OUTCOMES: usize = 4096;

pub fn chain_of<'m>(system: &System, meter: &'m Meter) -> Attempt<Chain<'m>> {
    let mut system = system.clone();
    system.expand_draws(MAX_OUTCOMES, meter)?;
    let guard =
        system.guard.iter().map(|part| Some((part.polynomial.to_rational()?, part.relation)));
    let Some(guard) = guard.collect() else { return unmet("the guard depends on a parameter") };
    let start = transitions(&system, &system.start, meter)?
        .into_iter()
        .map(|(values, mass)| (values.iter().map(Polynomial::constant_term).collect(), mass));
    Ok(Chain {
        variables: system.state_variables().into_iter().collect(),
        start: start.collect(),
        transitions: transitions(&system, &system.body, meter)?,
        guard,
        meter,
    })
}

fn transitions(
    system: &System,
    assignments: &[Assignment],
    meter: &Meter,
) -> Attempt<Vec<Transition>> {
    let variables = system.state_variables();
    let Some(outcomes) = outcomes::all(assignments, &variables, MAX_OUTCOMES, meter)? else {
        return unmet(format!("there are more than {MAX_OUTCOMES} joint branches"));
    };
    let transition = |outcome: outcomes::Outcome| {
        let value = |variable: &Symbol| match outcome.values.get(variable) {
            None => Ok(Polynomial::symbol(*variable)),
            Some(value) if value.symbols().last() >= Some(&system.variables) => {
                unmet("a draw has too many values to list")
            }
            Some(value) => {
                value.to_rational().map_or_else(|| unmet("a value depends on a parameter"), Ok)
            }
        };
        Ok((variables.iter().map(value).collect::<Attempt<_>>()?, outcome.probability))
    };
    outcomes.into_iter().map(transition).collect()
}
