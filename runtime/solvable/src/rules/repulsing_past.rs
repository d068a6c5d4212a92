//! Rule R4: proves that the mean time is infinite, because `G` does not fall on average, as in a
//! fair walk. This is the paper's Algorithm 5 for repulsing supermartingales, generalised.
//!
//! The loop is not PAST if it has one exit, every iteration is reached with positive probability,
//! and eventually the drift is at least 0 and one of these holds: the variance of a step is
//! bounded, the variance contracts on average, or `G` is `O(i)`. A negative drift is allowed if it
//! is summable and the surviving runs keep `G` above a constant.
//!
//! `G` is the polynomial of an inequality `G > 0` or `G ≥ 0` in the guard, and its *drift* is its
//! mean change in iteration `i`, given the state. An *exit* is a comparison in the guard that is
//! neither kept by every iteration nor implied by the others. PAST means that the mean number of
//! iterations is finite.

use crate::conditions::{
    Context, SurvivalGoal, bound_variance, contraction_rate, parts_to_follow, show_at_least,
    show_size, step_variance, survival, with_inequalities,
};
use prob_loop_model::algebra::{AsymptoticSize, GrowthOrder, Interval, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};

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
    if !bounds.deficit().is_summable_over(&GrowthOrder::CONSTANT, context.domain()) {
        return unmet(format!("the drift is not known to stay at or above 0: it is {shown}"));
    }
    context.demand_from_start(&drift, Interval::is_non_negative, "the drift is at least 0")?;
    let noise = control_noise(context, &part.polynomial)?;
    let at_least = (bounds.deficit() != AsymptoticSize::Zero).then_some(GrowthOrder::CONSTANT);
    Ok(Proof::new(Rule::RepulsingPast, Claim::NotPast)
        .about(format!("G = {}", context.show(&part.polynomial)))
        .fact("drift", shown)
        .fact("noise", noise)
        .fact("survival", survival(context, &[SurvivalGoal { part, at_least }])?)
        .hence(
            "in finite mean time the mean of G could not fall, yet G is lower when the loop ends",
        ))
}

/// Why the runs that are still going carry none of the mean of `G`, if `E[T]` is finite.
fn control_noise(context: &Context, witness: &Polynomial) -> Attempt<String> {
    let domain = context.domain();
    let height = context.envelope(witness)?.excess();
    let is_bounded = |variance: &AsymptoticSize| variance.is_within(&GrowthOrder::CONSTANT, domain);
    match bound_variance(context, witness, &is_bounded)? {
        (true, noise) => Ok(noise),
        _ if height.is_within(&GrowthOrder::polynomial(1), domain) => {
            Ok(format!("G is {} in the loop, whatever the variance", show_size(context, &height)))
        }
        (false, noise) => {
            match contraction_rate(
                context,
                &step_variance(context, witness)?,
                &GrowthOrder::CONSTANT,
            )? {
                Some(_) => Ok(noise + ", but on average it shrinks by a factor, up to a constant"),
                None => unmet(format!("the noise is not known to be bounded: {noise}")),
            }
        }
    }
}
