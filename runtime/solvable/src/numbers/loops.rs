//! The entry points that bound how long a Prob-solvable loop runs and how likely it is to end, from
//! the form of its updates and without listing its states.
//!
//! Each method gives an enclosure, which is an interval that contains the true value, or nothing,
//! and the answer is the intersection of the enclosures.

use super::{wald, walk};
use crate::conditions::{Context, exits, start_cases, with_simplest_guard};
use crate::rules::{exploration, lattice_walk};
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{Answer, Attempt, Enclosure, Extended, unmet};
use prob_loop_model::collections::Consume;

type EnclosureMethod<'a> = &'a dyn Fn(&Context) -> Attempt<Enclosure>;

/// The arithmetic that finishes an exact answer may spend this many budgets.
pub const SOLVING_ALLOWANCE: u64 = 20;

/// Bounds on the expected number of iterations that follow from the loop's form.
pub fn mean_time(context: &Context) -> Enclosure {
    let at_least_once = |context: &Context| {
        Ok(Enclosure::new(u8::from(wald::is_surely_entered(context)?).into(), None))
    };
    narrow(
        context,
        Enclosure::ANY_TIME,
        &[&deterministic_steps, &wald::expected_steps, &at_least_once],
    )
}

/// Bounds on the probability of ending that follow from the loop's form.
pub fn termination_probability(context: &Context) -> Enclosure {
    narrow(context, Enclosure::ANY_PROBABILITY, &[&never_ends, &walk::termination_probability])
}

/// Intersects `known` with what each method finds, until it is a point.
fn narrow(context: &Context, mut known: Enclosure, methods: &[EnclosureMethod]) -> Enclosure {
    let context = with_simplest_guard(context);
    let allowance = context.options.budget.saturating_mul(SOLVING_ALLOWANCE);
    for method in methods {
        if !known.is_point()
            && let Ok(found) = context.meter.at_most(allowance, || method(context))
        {
            known = known.meet(found);
        }
    }
    known
}

/// The average of the mean times from each start, which may have different reasons to be finite.
/// `mean_time` gets a start and its share of the budget.
pub fn mean_time_by_start_cases(
    context: &Context,
    mean_time: &dyn Fn(&Context, u64) -> Enclosure,
) -> Enclosure {
    narrow(context, Enclosure::ANY_TIME, &[&|context| average_over_starts(context, mean_time)])
}

fn average_over_starts(
    context: &Context,
    mean_time: &dyn Fn(&Context, u64) -> Enclosure,
) -> Attempt<Enclosure> {
    let starts = start_cases(context)?;
    let (mut lower, mut upper) = (Rational::ZERO, Rational::ZERO);
    for (done, start) in starts.iter().enumerate() {
        let case = context.started_at(start)?;
        let share = context.meter.left() / (starts.len() - done) as u64;
        let budget = context.options.budget / starts.len() as u64;
        let time = context.meter.at_most(share, || mean_time(&case, budget));
        if time.lower() > time.upper() {
            // A sum could hide the contradiction.
            return Ok(time);
        }
        let mass = context.domain().range(&start.probability);
        let (Extended::Finite(least), Extended::Finite(most)) = (time.lower(), time.upper()) else {
            return unmet("the mean time from some start has no bound");
        };
        lower = lower + least * mass.low().unwrap_or_default().max(Rational::ZERO);
        upper = upper + most * mass.high().unwrap_or(Rational::ONE);
    }
    Ok(Enclosure::new(lower, Some(upper)))
}

/// The first iteration at which a part of the guard that is not random fails.
fn deterministic_steps(context: &Context) -> Attempt<Enclosure> {
    if exploration::is_never_entered(context)? {
        return Ok(Enclosure::point(Rational::ZERO));
    }
    let mut ends = Vec::new();
    for (sequence, strict) in
        exploration::guard_sequences(context)?.iter().filter(|(sequence, _)| sequence.is_numeric())
    {
        ends.push(context.meter.at_most(context.options.budget, || {
            sequence.first_violation(*strict, context.meter)
        })?);
    }
    let Some(end) = ends.iter().flatten().least().map(|end| Rational::from(*end)) else {
        return unmet("no fixed end");
    };
    Ok(if ends.len() == context.system.guard.len() {
        Enclosure::point(end)
    } else {
        Enclosure::new(Rational::ZERO, Some(end))
    })
}

fn never_ends(context: &Context) -> Attempt<Enclosure> {
    let is_trapped = wald::is_surely_entered(context)? && exits(context)?.is_empty();
    if is_trapped
        || context.with_search_budget(|| lattice_walk::is_out_of_reach(context)).unwrap_or(false)
        || context.with_search_budget(|| exploration::by_closed_form(context))?.claim.ast()
            == Answer::No
    {
        return Ok(Enclosure::point(Rational::ZERO));
    }
    unmet("some run may end")
}
