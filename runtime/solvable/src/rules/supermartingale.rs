//! Rule R2, supermartingale: proves almost sure termination where the witness `G` keeps moving and
//! does not rise on average, as in a fair walk. This is the paper's Algorithm 3.
//!
//! The loop is AST if eventually the drift is at most 0 or a summable sequence, and some branch
//! lowers `G` by a constant or the spread is at least a constant. The constants may depend on the
//! start state.
//!
//! `G` is the *witness*, a polynomial that is bounded below inside the loop. Given the state,
//! its *drift* is its mean change in an iteration, and its *spread* is the mean square of that
//! change. AST means that the loop ends with probability 1.

use crate::conditions::{
    Context, LoopOrigin, show_at_least, show_at_most, show_order, steepest_fall, step_spread,
    with_some_witness,
};
use crate::step::reads;
use prob_loop_model::algebra::{GrowthOrder, Interval, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};

pub fn prove(context: &Context) -> Attempt<Proof> {
    let system = &context.system;
    let is_drawn = system.start.iter().any(|start| reads(start).last() >= Some(&system.variables));
    let for_each_start = is_drawn.then(|| context.derive(system.clone(), LoopOrigin::FixedStart));
    first_success([Some(context), for_each_start.as_ref()].into_iter().flatten().map(prove_in))
}

fn prove_in(context: &Context) -> Attempt<Proof> {
    with_some_witness(context, &|witness| {
        let (drift, bounds) = context.drift(&witness.polynomial)?;
        let shown = show_at_most(context, &drift, &bounds);
        if !bounds.excess().is_summable_over(&GrowthOrder::CONSTANT, context.domain()) {
            return unmet(format!("the drift is not known to stay at or below 0: it is {shown}"));
        }
        context.demand_from_start(&drift, Interval::is_non_positive, "the drift is at most 0")?;
        let mut proof =
            Proof::new(Rule::Supermartingale, Claim::Ast).about(witness.describe(context));
        if context.origin == LoopOrigin::FixedStart {
            proof = proof.fact(
                "start",
                "the bounds hold for each start state, with constants that depend on it",
            );
        }
        Ok(proof
            .fact("drift", shown)
            .fact("motion", keeps_moving(context, &witness.polynomial)?)
            .hence("on an endless run G would converge, but it keeps falling by a constant"))
    })
}

/// Explains why `G` keeps moving by at least a constant.
fn keeps_moving(context: &Context, witness: &Polynomial) -> Attempt<String> {
    let is_lasting =
        |order: &GrowthOrder| order.is_at_least(&GrowthOrder::CONSTANT, context.domain());
    if !context.options.from_start
        && let Some(fall) = steepest_fall(context, witness)?.filter(|fall| is_lasting(&fall.order))
    {
        return Ok(format!(
            "{} eventually lowers G by the order of {}",
            fall.how,
            show_order(context, &fall.order)
        ));
    }
    let spread = step_spread(context, witness)?;
    let bounds = context.envelope(&spread)?;
    let shown = show_at_least(context, &spread, &bounds);
    if !bounds.at_least().is_some_and(is_lasting) {
        return unmet(format!(
            "G is not known to keep moving by a constant: the spread is {shown}"
        ));
    }
    context.demand_from_start(&spread, Interval::is_clear_of_zero, "the spread is positive")?;
    Ok(format!("the spread is {shown}"))
}
