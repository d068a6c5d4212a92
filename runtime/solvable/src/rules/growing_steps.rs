//! Rule R6, growing steps: proves a finite mean time where the steps grow with the iteration `i`,
//! so that their noise soon carries a run out of the loop.
//!
//! The loop is PAST if, for some `d ≥ 1`, the spread of `G` eventually has exactly the order
//! `i^(2d)` and the drift is at most `O(i^(d−1))`. The drift may be positive.
//!
//! `G` is the *witness*, a polynomial that is bounded below inside the loop. Given the state,
//! its *drift* is its mean change in an iteration, and its *spread* is the mean square of that
//! change. PAST means that the mean number of iterations is finite.

use crate::conditions::{
    Context, show_at_least, show_at_most, show_order, show_size, steepest_fall, step_bounds,
    step_spread, with_some_witness,
};
use prob_loop_model::algebra::{GrowthOrder, Metered, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};

pub fn prove(context: &Context) -> Attempt<Proof> {
    let domain = context.domain();
    with_some_witness(context, &|witness| {
        let steps = step_bounds(context, &witness.polynomial)?.size(domain);
        if steps.is_within(&GrowthOrder::CONSTANT, domain) {
            return unmet("the steps are bounded");
        }
        let Some((degree, below)) = least_degree(context, &witness.polynomial)? else {
            return unmet("the steps are not known to grow like a power of the iteration");
        };
        let (drift, bounds) = context.drift(&witness.polynomial)?;
        let shown = show_at_most(context, &drift, &bounds);
        let order = GrowthOrder::polynomial(degree);
        if !bounds.excess().is_within(&GrowthOrder::polynomial(degree - 1), domain) {
            return unmet(format!(
                "the drift may keep up with steps of order {}: it is {shown}",
                show_order(context, &order)
            ));
        }
        let above = if steps.is_within(&order, domain) {
            format!("the steps are {}", show_size(context, &steps))
        } else {
            let spread = context.envelope(&step_spread(context, &witness.polynomial)?)?.excess();
            let above = format!("the spread is {}", show_size(context, &spread));
            if !spread.is_within(&GrowthOrder::polynomial(2 * degree), domain) {
                return unmet(format!("the size of the steps is not known: {below}, but {above}"));
            }
            above
        };
        Ok(Proof::new(Rule::GrowingSteps, Claim::Past)
            .about(witness.describe(context))
            .fact("drift", shown)
            .fact("steps", format!("{below}, and {above}"))
            .hence(
                "the noise swamps both the drift and the start, which makes the tail of T summable",
            ))
    })
}

/// A `d ≥ 1` such that the spread is `Ω(i^(2d))`, and the reason.
fn least_degree(context: &Context, witness: &Polynomial) -> Metered<Option<(u32, String)>> {
    let power = |order: &GrowthOrder| {
        Some(order.degree).filter(|degree| *degree >= 1 && order.base.is_one())
    };
    let mut best: Option<(u32, String)> = None;
    for (signed, verb) in [(witness.clone(), "lowers"), (-witness, "raises")] {
        if let Some(fall) = steepest_fall(context, &signed)?
            && let Some(degree) = power(&fall.order)
                .filter(|degree| best.as_ref().is_none_or(|best| *degree > best.0))
        {
            best = Some((
                degree,
                format!(
                    "{} {verb} G by the order of {}",
                    fall.how,
                    show_order(context, &fall.order)
                ),
            ));
        }
    }
    if best.is_some() {
        return Ok(best);
    }
    let spread = context.with_search_budget(|| step_spread(context, witness))?;
    let bounds = context.envelope(&spread)?;
    let degree = bounds.at_least().and_then(power).filter(|degree| *degree >= 2);
    Ok(degree.map(|degree| {
        (degree / 2, format!("the spread is {}", show_at_least(context, &spread, &bounds)))
    }))
}
