//! Rule R1, ranking: proves a finite mean time where the witness `G` falls on average, and so is a
//! ranking supermartingale. This is the paper's Algorithm 2, with control of the overshoot, which
//! is how far below 0 the last step takes `G`.
//!
//! The loop is PAST if eventually the drift is at most `−ε(i)`, with `ε` positive and
//! nondecreasing, and one of these holds: `G` is bounded above, its rises are bounded, its falls
//! are `O(ε(i))`, or the variance of a step is `O(ε(i)²)`. If `ε` is a power of `i`, a variance of
//! `O(i·ε(i)²)` will do.
//!
//! The *witness* is a polynomial in the variables that is bounded below inside the loop, and its
//! *drift* is its mean change in iteration `i`, given the state. PAST means a finite mean time.

use crate::conditions::{
    Context, bound_variance, show_at_most, show_order, show_size, step_bounds, with_some_witness,
};
use prob_loop_model::algebra::{GrowthOrder, Interval, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};

pub fn prove(context: &Context) -> Attempt<Proof> {
    with_some_witness(context, &|witness| {
        let (drift, bounds) = context.drift(&witness.polynomial)?;
        let shown = || show_at_most(context, &drift, &bounds);
        let decrease = bounds.negated();
        let Some(decrease) = decrease
            .at_least()
            .filter(|decrease| decrease.is_at_least(&GrowthOrder::CONSTANT, context.domain()))
        else {
            return unmet(format!(
                "the drift is not known to stay below a negative constant: it is {}",
                shown()
            ));
        };
        context.demand_from_start(&-&drift, Interval::is_clear_of_zero, "the drift is negative")?;
        let overshoot = control_overshoot(context, &witness.polynomial, decrease)?;
        Ok(Proof::new(Rule::Ranking, Claim::Past)
            .about(witness.describe(context))
            .fact("drift", shown())
            .fact("overshoot", overshoot)
            .hence("G falls on average, and cannot owe that to rare plunges past its bound"))
    })
}

/// Explains why rare large falls past the bound of `G` cannot account for its negative drift.
fn control_overshoot(
    context: &Context,
    witness: &Polynomial,
    decrease: &GrowthOrder,
) -> Attempt<String> {
    let domain = context.domain();
    if context.envelope(witness)?.excess().is_within(&GrowthOrder::CONSTANT, domain) {
        return Ok("G is bounded above".to_owned());
    }
    let steps = step_bounds(context, witness)?;
    if steps.deficit().is_within(decrease, domain) {
        return Ok(format!("the falls of G are {}", show_size(context, &steps.deficit())));
    }
    if steps.excess().is_within(&GrowthOrder::CONSTANT, domain) {
        return Ok("the rises of G are bounded".to_owned());
    }
    let mut squared = decrease.times(decrease, context.meter)?;
    squared.degree += u32::from(decrease.base.is_one());
    match bound_variance(context, witness, &|variance| variance.is_within(&squared, domain))? {
        (true, variance) => Ok(variance),
        (false, variance) => unmet(format!(
            "the falls may swamp a drift of order {}: {variance}",
            show_order(context, decrease)
        )),
    }
}
