//! The start of a loop: its cases, and the values and the range that a polynomial has there. Where
//! the start is a choice among a few cases, each can be analysed separately.

use super::context::Context;
use crate::step::{JointOutcome, outcomes};
use prob_loop_model::algebra::{Interval, Metered, Polynomial};
use prob_loop_model::answers::{Attempt, unmet};

/// The most cases that are analysed separately.
const MAX_CASES: usize = 32;
/// The most joint branches that are listed for the values of a polynomial.
const MAX_STARTS: usize = 4096;

/// All the joint branches of the start, if there are several and not too many.
pub fn start_cases(context: &Context) -> Attempt<Vec<JointOutcome>> {
    let mut system = context.system.clone();
    system.expand_draws(MAX_CASES, context.meter)?;
    match outcomes::list_all(&system.start, &system.state_variables(), MAX_CASES, context.meter)? {
        Some(starts) if starts.len() > 1 => Ok(starts),
        _ => unmet(format!("the start is not a choice among 2 to {MAX_CASES} cases")),
    }
}

/// The start values of `polynomial`, in the draws, unless there are too many joint branches.
pub fn start_values(
    context: &Context,
    polynomial: &Polynomial,
) -> Metered<Option<Vec<Polynomial>>> {
    let Context { system, meter, .. } = context;
    let starts = outcomes::list_all(&system.start, &polynomial.symbols(), MAX_STARTS, meter)?;
    starts.map(|starts| outcomes::apply_each(&starts, polynomial, meter)).transpose()
}

/// The range of `polynomial` at the start, where its variables may depend on each other.
pub fn start_range(context: &Context, polynomial: &Polynomial) -> Metered<Interval> {
    let start = &context.invariant()?.start;
    let range = |value: &Polynomial| start.range(value, context.domain(), context.meter);
    let mut joined: Option<Interval> = None;
    for value in start_values(context, polynomial)?.unwrap_or_default() {
        let of_value = range(&value)?;
        joined = Some(match joined {
            Some(joined) => joined.join(&of_value),
            None => of_value,
        });
    }
    Ok(joined.unwrap_or(Interval::ALL).meet(&range(polynomial)?))
}
