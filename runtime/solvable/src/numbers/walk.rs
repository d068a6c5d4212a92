//! The probability of ending, for a loop whose guard is a random walk with constant steps that
//! drifts away from the exit. The walk is scaled onto the whole numbers, where this is the
//! gambler's ruin problem, which `ruin` bounds. Such a loop may run for ever, so a verdict alone
//! does not say how likely it is to end.

use super::ruin::Ruin;
use crate::conditions::{Context, exits};
use crate::rules::lattice_walk::excluded_point;
use crate::step::RationalTransitions;
use prob_loop_model::algebra::{Meter, Polynomial, Rational, Scalar, merge};
use prob_loop_model::answers::{Attempt, Enclosure, unmet};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::Consume;

/// Steps and starts stay below this, in lattice units, so that no level or exponent overflows.
const MAX_STEP: i64 = 1 << 36;
const MAX_LEVEL: i64 = 1 << 60;

pub fn termination_probability(context: &Context) -> Attempt<Enclosure> {
    let (mut position, relation) = match (excluded_point(context)?, &*exits(context)?) {
        (Some((mut forms, false)), _) if forms.len() == 1 => (forms.remove(0), Relation::NonZero),
        (_, [part]) => (required(part.polynomial.to_rational())?, part.relation),
        _ => return required(None),
    };
    let transitions = context.transitions()?;
    let mut steps = constant_steps(&transitions, &position, context.meter)?;
    let mean: Rational = steps.iter().map(|(step, probability)| step * probability).sum();
    if mean.is_negative() && relation == Relation::NonZero {
        position = -&position;
        steps = steps.into_iter().map(|(step, probability)| (-step, probability)).collect_vec();
    } else if !mean.is_positive() {
        return required(None);
    }
    let unit = steps.iter().fold(Rational::ZERO, |unit, (step, _)| unit.gcd(step));
    let whole = |value: Rational, limit: i64| {
        required(value.to_i64().filter(|value| (-limit..limit).contains(value)))
    };
    let mut whole_steps = Vec::new();
    for (step, probability) in steps {
        whole_steps.push((whole(step / &unit, MAX_STEP)?, probability));
    }
    let ruin = Ruin::new(&whole_steps, relation == Relation::NonZero, context.meter)?;

    let (mut lower, mut upper) = (Rational::ZERO, Rational::ZERO);
    for (index, (state, mass)) in transitions.start.iter().enumerate() {
        let level = transitions.evaluate(&position, state)? / &unit;
        let level = match relation {
            Relation::Positive => level.ceil(),
            Relation::NonNegative => level.floor() + Rational::ONE,
            Relation::NonZero => level,
        };
        let (low, high) = if !transitions.is_inside(state)? {
            (Rational::ONE, Rational::ONE)
        } else if level.is_integer() {
            let level = whole(level, MAX_LEVEL)?;
            context
                .meter
                .at_most(context.meter.left() / (transitions.start.len() - index) as u64, || {
                    ruin.probability(level, context.meter)
                })
        } else {
            (Rational::ZERO, Rational::ZERO)
        };
        let mass = number(mass)?;
        (lower, upper) = (lower + low * &mass, upper + high * mass);
    }
    Ok(Enclosure::new(lower, Some(upper)))
}

/// The probability of each change of `position`.
fn constant_steps(
    transitions: &RationalTransitions,
    position: &Polynomial<Rational>,
    meter: &Meter,
) -> Attempt<Vec<(Rational, Rational)>> {
    let mut steps = Vec::new();
    for (values, probability) in &transitions.body {
        steps.push((required(transitions.change(position, values)?)?, probability.clone()));
    }
    let mut merged = Vec::new();
    for (step, probability) in merge(steps, meter)? {
        merged.push((step, number(&probability)?));
    }
    Ok(merged)
}

fn number(value: &Scalar) -> Attempt<Rational> {
    required(value.as_rational().cloned())
}

fn required<T>(value: Option<T>) -> Attempt<T> {
    value.map_or_else(|| unmet("the guard is no walk with constant steps that drifts away"), Ok)
}
