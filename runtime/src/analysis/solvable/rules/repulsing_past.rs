//! R4, repulsing, against PAST: the paper's Algorithm 5, generalised.
//!
//! The loop is not PAST if it has one exit, eventually the drift is at least 0 and the variance of
//! a step is bounded or contracts on average, and every iteration is reached with positive probability.
//! A negative drift is allowed if it is summable and those runs keep `G` above a constant.

use crate::algebra::{Growth, Interval, Size};
use crate::analysis::answers::{Attempt, Claim, Proof, Rule, unmet};
use crate::analysis::solvable::conditions::{
    Context, Goal, bound_variance, contraction_rate, parts_to_follow, show_at_least, step_variance,
    survival, with_inequalities,
};

pub fn prove(context: &Context) -> Attempt<Proof> {
    with_inequalities(context, &prove_for_inequalities)
}

fn prove_for_inequalities(context: &Context) -> Attempt<Proof> {
    let exits = parts_to_follow(context)?;
    let [part] = &*exits else {
        return unmet(format!(
            "it needs exactly one part of the guard that can fail, and there are {}",
            exits.len()
        ));
    };
    let (drift, bounds) = context.drift(&part.polynomial)?;
    let shown = show_at_least(context, &drift, &bounds);
    if !bounds.deficit().is_summable_over(&Growth::CONSTANT, context.domain()) {
        return unmet(format!("the drift is not known to stay at or above 0: it is {shown}"));
    }
    context.demand_from_start(&drift, Interval::is_non_negative, "the drift is at least 0")?;
    let (is_bounded, mut noise) = bound_variance(context, &part.polynomial, &|variance| {
        variance.is_within(&Growth::CONSTANT, context.domain())
    })?;
    if !is_bounded {
        if contraction_rate(context, &step_variance(context, &part.polynomial)?, &Growth::CONSTANT)?
            .is_none()
        {
            return unmet(format!("the noise is not known to be bounded: {noise}"));
        }
        noise += ", but on average it shrinks by a factor, up to a constant";
    }
    let at_least = (bounds.deficit() != Size::Zero).then_some(Growth::CONSTANT);
    Ok(Proof::new(Rule::RepulsingPast, Claim::NotPast)
        .about(format!("G = {}", context.show(&part.polynomial)))
        .fact("drift", shown)
        .fact("noise", noise)
        .fact("survival", survival(context, &[Goal { part, at_least }])?)
        .hence(
            "in finite mean time the mean of G could not fall, yet G is lower when the loop ends",
        ))
}
