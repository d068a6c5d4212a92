//! A loop as a finite list of transitions with rational coefficients, for the analyses that work on
//! concrete states. This form exists if only probabilities have parameters, and every draw has
//! finitely many values.

use super::outcomes;
use super::system::LoopSystem;
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Assignment, Relation};
use prob_loop_model::collections::Consume;

const MAX_OUTCOMES: usize = 4096;

/// The values of the state variables, in the order of their symbols.
pub type RationalState = Vec<Rational>;

/// One joint branch: a polynomial for each state variable, and a probability.
pub type RationalTransition = (Vec<Polynomial<Rational>>, Scalar);

/// The starts and the joint branches of a loop.
pub struct RationalTransitions<'m> {
    /// The state variables, in ascending order.
    pub variables: Vec<Symbol>,
    pub start: Vec<(RationalState, Scalar)>,
    pub body: Vec<RationalTransition>,
    pub guard: Vec<(Polynomial<Rational>, Relation)>,
    pub meter: &'m Meter,
}

impl RationalTransitions<'_> {
    /// Whether `state` satisfies the guard.
    pub fn is_inside(&self, state: &RationalState) -> Metered<bool> {
        for (polynomial, relation) in &self.guard {
            if !relation.holds(self.evaluate(polynomial, state)?.sign()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn evaluate(
        &self,
        polynomial: &Polynomial<Rational>,
        state: &RationalState,
    ) -> Metered<Rational> {
        let longest =
            state.iter().map(Rational::weight).greatest().unwrap_or(1) * polynomial.degree().max(1);
        self.meter.charge(polynomial.weight().saturating_mul(
            if longest > polynomial.degree() { longest * longest } else { longest },
        ))?;
        Ok(polynomial.evaluate(|symbol| {
            &state[self.variables.partition_point(|variable| *variable < symbol)]
        }))
    }

    /// The change of `polynomial` when the variables take these `values`, if it is constant.
    pub fn change(
        &self,
        polynomial: &Polynomial<Rational>,
        values: &[Polynomial<Rational>],
    ) -> Metered<Option<Rational>> {
        let next = |symbol| self.variables.binary_search(&symbol).ok().map(|index| &values[index]);
        Ok((polynomial.substitute(next, self.meter)? - polynomial).as_constant())
    }
}

/// The transitions of `system`, or the reason why they cannot be listed.
pub fn transitions_of<'m>(
    system: &LoopSystem,
    meter: &'m Meter,
) -> Attempt<RationalTransitions<'m>> {
    let mut system = system.clone();
    system.expand_draws(MAX_OUTCOMES, meter)?;
    let mut guard = Vec::new();
    for part in &system.guard {
        let Some(polynomial) = part.polynomial.to_rational() else {
            return unmet("the guard depends on a parameter");
        };
        guard.push((polynomial, part.relation));
    }
    let start = transitions(&system, &system.start, meter)?
        .into_iter()
        .map(|(values, mass)| (values.iter().map(Polynomial::constant_term).collect_vec(), mass));
    Ok(RationalTransitions {
        variables: system.state_variables().into_iter().collect_vec(),
        start: start.collect_vec(),
        body: transitions(&system, &system.body, meter)?,
        guard,
        meter,
    })
}

fn transitions(
    system: &LoopSystem,
    assignments: &[Assignment],
    meter: &Meter,
) -> Attempt<Vec<RationalTransition>> {
    let variables = system.state_variables();
    let Some(outcomes) = outcomes::list_all(assignments, &variables, MAX_OUTCOMES, meter)? else {
        return unmet(format!("there are more than {MAX_OUTCOMES} joint branches"));
    };
    let mut transitions = Vec::new();
    for outcome in outcomes {
        let mut values = Vec::new();
        for variable in &variables {
            let Some(value) = outcome.values.get(variable) else {
                values.push(Polynomial::symbol(*variable));
                continue;
            };
            if value.symbols().last() >= Some(&system.variables) {
                return unmet("a draw has too many values to list");
            }
            let Some(value) = value.to_rational() else {
                return unmet("a value depends on a parameter");
            };
            values.push(value);
        }
        transitions.push((values, outcome.probability));
    }
    Ok(transitions)
}
