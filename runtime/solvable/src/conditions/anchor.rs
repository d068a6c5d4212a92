//! Searches for a way out of the loop from every bounded set of states, as Foster's criterion
//! needs: it only shows that runs keep returning to such a set. If one variable grows exponentially
//! (a *scale*, see `weights`), the states are first divided by its powers.
//!
//! A move that contracts every variable takes all such states close to its fixed point, the
//! *anchor*. It is enough that the guard fails strictly there, or a few moves later.
//!
//! A *move* fixes the branch of each update and, nearly, the value of each draw.

use std::cmp::Ordering;

use super::context::Context;
use super::logarithms::sign_of_logarithms;
use super::negative::can_be_negative;
use super::weights::{UNIT, Weights};
use crate::step::{moves, outcomes, split_off};
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Scalar, Substitution, Symbol};
use prob_loop_model::collections::{Consume, HashedSet};

const MAX_OUTCOMES: usize = 64;
/// The most states that the search from the anchors visits.
const MAX_STATES: usize = 48;
/// The most moves that the search tries from each state.
const MAX_MOVES: usize = 9;
/// Draws are chosen freely for each step only where there are at most this many variables.
const MAX_STEERED: usize = 4;

/// How to make `part` negative from every bounded set, in words.
pub fn exit_by_anchor(
    context: &Context,
    part: &Polynomial,
    weights: &Weights,
) -> Metered<Option<String>> {
    let (system, meter) = (&context.system, context.meter);
    let is_kept = |variable: &usize| part.mentions(*variable) || !system.is_overwritten(*variable);
    let variables = weights.of.keys().copied().filter(is_kept).collect();
    let outcomes = outcomes::list_some(&system.body, &variables, MAX_OUTCOMES, meter)?;
    // Where the scale is large, only the terms of the greatest weight matter.
    let limit = |values: &Substitution| -> Substitution {
        let value = |variable| {
            values.get(&variable).cloned().unwrap_or_else(|| Polynomial::symbol(variable))
        };
        let limit_of = |variable: &usize| {
            (*variable, weights.terms_of(weights.of[variable], &value(*variable)))
        };
        variables.iter().map(limit_of).collect()
    };
    let heaviest = weights.heaviest_terms(part);
    // Each further step has a separate copy of the draws, whose symbols follow those of the loop.
    let law = |copy: Symbol| {
        let index = copy.checked_sub(system.variables)?.checked_rem(system.draws.len())?;
        Some(system.draws[index].clone())
    };
    let can_leave = |state: &Substitution| {
        let value = heaviest.substitute(|symbol| state.get(&symbol), meter)?;
        can_be_negative(&value, &law, context.domain(), meter)
    };
    let limits: Vec<Substitution> =
        outcomes.iter().map(|outcome| limit(&outcome.values)).collect_vec();
    for (outcome, step) in outcomes.iter().zip(&limits) {
        if let Some(anchor) = anchor_of(context, step, weights)?
            && can_leave(&anchor)?
        {
            let step = moves::describe(&outcome.values, system);
            return Ok(Some(format!("repeating {step} can break the guard")));
        }
    }
    // One draw that drives `k` variables needs `k` steps to steer them all.
    if (2..=MAX_STEERED).contains(&variables.len())
        && let ([outcome], [step]) = (&*outcomes, &*limits)
        && let Some(mut state) = anchor_of(context, step, weights)?
    {
        for round in 1..variables.len() {
            let copy = |draw| (draw, Polynomial::symbol(draw + round * system.draws.len()));
            state.extend((system.variables..system.fresh_symbol()).map(copy));
            state = moves::substituted(step, &state, meter)?;
            if can_leave(&state)? {
                let step = moves::describe(&outcome.values, system);
                return Ok(Some(format!("repeating {step} with varied draws can break the guard")));
            }
        }
    }

    let mut candidates = moves::of(system, &outcomes, meter)?;
    outcomes::thin(&mut candidates, MAX_MOVES);
    let (mut steps, mut pending) = (Vec::new(), Vec::new());
    let height = |state: &Substitution| {
        let value = heaviest.substitute(|symbol| state.get(&symbol), meter)?;
        Ok(context.domain().range(&value.constant_term()).low())
    };
    for step in &candidates {
        let centred = limit(&moves::centred(system, &step.pinned, meter)?);
        if let Some(anchor) = anchor_of(context, &centred, weights)? {
            pending.push((height(&anchor)?, anchor, step, 1));
        }
        steps.push(centred);
    }
    let mut seen = HashedSet::new();
    // The search goes on from the state in which the guard is closest to failing.
    while seen.len() < MAX_STATES
        && let Some(lowest) = (0..pending.len()).least_by_key(|index| &pending[*index].0)
    {
        meter.charge(pending.len() as u64)?;
        let (_, state, first, depth) = pending.remove(lowest);
        if !seen.insert(state.clone()) {
            continue;
        }
        for step in &limits {
            if can_leave(&moves::substituted(step, &state, meter)?)? {
                let first = first.describe(system);
                return Ok(Some(format!(
                    "repeats of {first} and then {depth} other moves can break the guard"
                )));
            }
        }
        for step in &steps {
            let after = moves::substituted(step, &state, meter)?;
            pending.push((height(&after)?, after, first, depth + 1));
        }
    }
    Ok(None)
}

/// The anchor of `step`: the limit of its repeats, with the scale at 1. There is one if `step`
/// contracts every variable but the scale.
pub fn anchor_of(
    context: &Context,
    step: &Substitution,
    weights: &Weights,
) -> Metered<Option<Substitution>> {
    let (domain, meter) = (context.domain(), context.meter);
    let growth = match weights.scale {
        Some(scale) => step[&scale].coefficient(&Monomial::power(scale, 1)),
        None => Scalar::ONE,
    };
    if weights.scale.is_some() && !domain.is_positive(&(&growth - Scalar::ONE)) {
        return Ok(None);
    }
    let mut point = Substitution::default();
    for (&variable, value) in step.iter() {
        let weight = weights.of[&variable];
        let (factor, rest) = split_off(value, &Monomial::power(variable, 1));
        let value = if weights.scale == Some(variable) {
            Polynomial::one()
        } else if weight.is_multiple_of(UNIT) {
            let margin = growth.pow(weight / UNIT, meter)? - factor;
            let Some(inverse) = margin.reciprocal().filter(|_| domain.is_positive(&margin)) else {
                return Ok(None);
            };
            let rest = rest.substitute(|symbol| point.get(&symbol), meter)?;
            rest.times(&Polynomial::constant(inverse), meter)?
        } else {
            // This weight is fractional, in units of the scale. So each added term has a variable
            // of fractional weight, which is 0 at the anchor.
            let logarithms = [(factor, UNIT.into()), (growth.clone(), -&Scalar::from(weight))];
            if sign_of_logarithms(context, &logarithms)? != Some(Ordering::Less) {
                return Ok(None);
            }
            Polynomial::zero()
        };
        point.insert(variable, value);
    }
    Ok(Some(point))
}
