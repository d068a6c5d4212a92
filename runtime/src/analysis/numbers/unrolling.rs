//! The exact distribution of the state, followed for as many iterations as the budget allows.

use super::{sure_exit, wald};
use crate::algebra::{Meter, Metered, Rational, Scalar};
use crate::analysis::answers::{Attempt, Enclosure, unmet};
use crate::analysis::chain::{Chain, State};
use crate::analysis::solvable::conditions::Context;

/// Following the runs stops once fewer than one in `2^NEGLIGIBLE_BITS` is left.
const NEGLIGIBLE_BITS: u32 = 48;

/// The runs that are in the loop after some iterations.
struct Frontier {
    masses: Vec<(State, Scalar)>,
    /// The sum of `P(T > n)` over the earlier iterations.
    steps: Rational,
    /// The sum of `masses`.
    alive: Rational,
}

/// `P(T ≤ iterations)`.
pub fn ended_within(context: &Context, iterations: u64) -> Attempt<Scalar> {
    let chain = context.chain()?;
    let mut masses = chain.inside(chain.start.clone())?;
    for _ in 0..iterations {
        if masses.is_empty() {
            break;
        }
        masses = chain.advance(&masses)?;
    }
    Ok(Scalar::ONE - total(&masses, context.meter)?)
}

pub fn termination_probability(context: &Context) -> Attempt<Enclosure> {
    let frontier = follow(context, &context.chain()?)?;
    Ok(Enclosure::new(Rational::ONE - frontier.alive, Some(Rational::ONE)))
}

pub fn expected_steps(context: &Context) -> Attempt<Enclosure> {
    let by_exit = context.meter.at_most(context.options.budget, || sure_exit::time_bound(context));
    let followed = context.chain().and_then(|chain| Ok((follow(context, &chain)?, chain)));
    let Ok((Frontier { masses, steps, alive }, chain)) = followed else {
        let is_entered = wald::is_surely_entered(context).unwrap_or(false);
        return Ok(Enclosure::new(u8::from(is_entered).into(), by_exit));
    };

    // Bounds on the mean time that the remaining runs still take.
    let mut rests: Vec<Rational> = by_exit
        .map(|time| time * &alive)
        .into_iter()
        .chain(alive.is_zero().then_some(Rational::ZERO))
        .collect();
    for bound in context
        .meter
        .at_most(context.options.budget, || wald::time_bounds(context))
        .unwrap_or_default()
    {
        let Some(witness) = bound.witness.to_rational() else { continue };
        let heights = masses.iter().map(|(state, mass)| {
            Ok((mass * Scalar::from(chain.evaluate(&witness, state)? - &bound.floor))
                .as_rational()
                .cloned())
        });
        rests.extend(
            heights.sum::<Metered<Option<Rational>>>()?.map(|height| height / &bound.speed),
        );
    }
    Ok(Enclosure::new(&steps + alive, rests.into_iter().min().map(|rest| &steps + rest)))
}

fn follow(context: &Context, chain: &Chain) -> Attempt<Frontier> {
    let negligible = Rational::new(1, 2).pow(NEGLIGIBLE_BITS);
    let frontier = |masses: Vec<(State, Scalar)>, steps| {
        let alive = total(&masses, context.meter)?.as_rational().cloned();
        alive.map_or_else(
            || unmet("a probability is not a number"),
            |alive| Ok(Frontier { masses, steps, alive }),
        )
    };
    context.meter.at_most(context.options.budget / 2, || {
        let mut last = frontier(chain.inside(chain.start.clone())?, Rational::ZERO)?;
        while last.alive > negligible
            && let Ok(masses) = chain.advance(&last.masses)
            && let Ok(next) = frontier(masses, &last.steps + &last.alive)
        {
            last = next;
        }
        Ok(last)
    })
}

fn total(masses: &[(State, Scalar)], meter: &Meter) -> Metered<Scalar> {
    masses.iter().try_fold(Scalar::ZERO, |sum, (_, mass)| sum.plus(mass, meter))
}
