//! Lets a rule that disproves termination (a "no" rule) assume that the loop is entered, where the
//! parameters (the loop's symbolic constants) decide that. Otherwise the loop would end at once for
//! some parameters, and no "no" could hold for all of them.

use super::context::{Context, LoopOrigin};
use crate::run::guard;
use crate::step::{LoopSystem, outcomes};
use prob_loop_model::algebra::{Interval, Meter, Metered, Rational, Scalar};
use prob_loop_model::answers::{Attempt, Proof};
use prob_loop_model::checked::{Assumption, Condition, Relation};
use prob_loop_model::collections::{Consume, PushAll};

const MAX_START_OUTCOMES: usize = 64;
const MAX_POINTS_TRIED: u64 = 400;

/// Applies a "no" rule, assuming if need be that the loop is entered, and records that in the proof.
pub fn assuming_entry(
    context: &Context,
    rule: &dyn Fn(&Context) -> Attempt<Proof>,
) -> Attempt<Proof> {
    let open =
        if context.origin == LoopOrigin::User { open_at_start(context)? } else { Vec::new() };
    // An assumption that no admissible value meets would prove anything.
    if open.is_empty() || !is_satisfiable(&context.system, &open, context.meter)? {
        return rule(context);
    }
    let mut system = context.system.clone();
    for (_, value) in open.iter().filter(|(part, _)| part.relation == Relation::Positive) {
        system.domain.assume_positive(value);
    }
    let mut entered = context.derive(system, LoopOrigin::Derived);
    entered.assumed_at_start = open.iter().map(|(part, _)| part.clone()).collect_vec();
    let mut proof = rule(&entered)?;
    let in_words = |(part, value): &(Condition, Scalar)| {
        format!(
            "{} {} 0 (the loop is entered)",
            context.system.names.scalar(value),
            guard::operator(part.relation)
        )
    };
    proof.assumptions.push_all(open.iter().map(in_words));
    Ok(proof)
}

/// The parts of the guard whose start value is not random and whose truth depends on the parameters.
pub fn open_at_start(context: &Context) -> Metered<Vec<(Condition, Scalar)>> {
    let mut open = Vec::new();
    for part in context.system.guard.iter().filter(|_| !context.system.names.parameters.is_empty())
    {
        let Some(starts) = outcomes::list_all(
            &context.system.start,
            &part.polynomial.symbols(),
            MAX_START_OUTCOMES,
            context.meter,
        )?
        else {
            continue;
        };
        let values = outcomes::apply_each(&starts, &part.polynomial, context.meter)?;
        let Some(value) =
            values[0].as_constant().filter(|_| values.iter().all(|value| *value == values[0]))
        else {
            continue;
        };
        let range = context.domain().range(&value);
        if !guard::holds(part.relation, &range) && !guard::fails(part.relation, &range) {
            open.push((part.clone(), value));
        }
    }
    Ok(open)
}

/// Searches a grid for admissible parameters at which all the `parts` hold.
fn is_satisfiable(
    system: &LoopSystem,
    parts: &[(Condition, Scalar)],
    meter: &Meter,
) -> Metered<bool> {
    // A run that enters the loop may reach any place, so every requirement counts.
    let mut searched = system.domain.clone();
    for requirement in &system.requirements_if_reached {
        if let Assumption::Positive(value) | Assumption::NonNegative(value) = requirement {
            searched.assume_positive(value);
        }
    }
    if searched.is_plainly_empty() {
        return Ok(false);
    }
    let grids: Vec<Vec<Rational>> = (0..system.names.parameters.len())
        .map(|index| grid(&searched.parameter_range(index)))
        .collect_vec();
    for attempt in 0..MAX_POINTS_TRIED {
        // A fixed scramble, so that every machine tries the same points.
        let mut point = Vec::new();
        for (index, grid) in grids.iter().enumerate() {
            let square = (attempt * (2 * index as u64 + 1)).pow(2);
            let scrambled = square.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40;
            point.push(grid[scrambled as usize % grid.len()].clone());
        }
        let range = |value: &Scalar| {
            Ok(value
                .bind(&point, meter)?
                .map_or(Interval::ALL, |value| system.domain.range(&value)))
        };
        let mut fits = true;
        for (part, value) in parts {
            fits = fits && guard::holds(part.relation, &range(value)?);
        }
        for assumption in system.assumptions.iter().chain(&system.requirements_if_reached) {
            fits = fits
                && match assumption {
                    Assumption::Positive(value) => range(value)?.is_positive(),
                    Assumption::NonNegative(value) => range(value)?.is_non_negative(),
                    Assumption::NonZero(value) => range(value)?.excludes_zero(),
                    Assumption::Integer(value) | Assumption::Among(value, _) => {
                        range(value)?.as_point().is_some_and(|value| assumption.holds_at(&value))
                    }
                };
        }
        if fits {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Values of many sizes inside `range`.
fn grid(range: &Interval) -> Vec<Rational> {
    let mut sizes = vec![Rational::ONE];
    for size in [2, 10, 1000, 1_000_000_000_000_000_000] {
        sizes.push_all([Rational::new(size, 1), Rational::new(1, size)]);
    }
    let (low, high) = (range.low(), range.high());
    if low.is_none() && high.is_none() {
        sizes.push_all(sizes.clone().iter().map(|size| -size));
        sizes.push(Rational::ZERO);
    }
    let place = |size: Rational| match (&low, &high) {
        (Some(low), Some(high)) => (low + high * &size) / (size + Rational::ONE),
        (Some(low), None) => low + size,
        (None, Some(high)) => high - size,
        (None, None) => size,
    };
    sizes.into_iter().map(place).collect_vec()
}
