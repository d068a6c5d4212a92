//! R2, supermartingale: the paper's Algorithm 3.
//!
//! The loop is AST if eventually the drift is at most 0 or a summable sequence, and some branch
//! lowers `G` by a constant or the spread is at least a constant. The constants may depend on the
//! start state.

use crate::algebra::{Growth, Interval, Polynomial};
use crate::analysis::context::{Attempt, Context, Origin, first_success, unmet};
use crate::analysis::program::reads;
use crate::analysis::{Claim, Proof, Rule};

pub fn prove(context: &Context) -> Attempt<Proof> {
    let program = &context.program;
    let is_drawn =
        program.start.iter().any(|start| reads(start).last() >= Some(&program.variables));
    let for_each_start = is_drawn.then(|| context.derive(program.clone(), Origin::FixedStart));
    first_success([Some(context), for_each_start.as_ref()].into_iter().flatten().map(prove_in))
}

fn prove_in(context: &Context) -> Attempt<Proof> {
    context.with_some_witness(&|witness| {
        let (drift, bounds) = context.drift(&witness.polynomial)?;
        let shown = context.show_at_most(&drift, &bounds);
        if !bounds.excess().is_summable_over(&Growth::CONSTANT, context.domain()) {
            return unmet(format!("the drift is not known to stay at or below 0: it is {shown}"));
        }
        context.demand_from_start(&drift, Interval::is_non_positive, "the drift is at most 0")?;
        let mut proof =
            Proof::new(Rule::Supermartingale, Claim::Ast).about(witness.describe(context));
        if context.origin == Origin::FixedStart {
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

fn keeps_moving(context: &Context, witness: &Polynomial) -> Attempt<String> {
    let is_lasting = |order: &Growth| order.is_at_least(&Growth::CONSTANT, context.domain());
    if !context.options.from_start
        && let Some(fall) = context.steepest_fall(witness)?.filter(|fall| is_lasting(&fall.order))
    {
        return Ok(format!(
            "{} eventually lowers G by the order of {}",
            fall.how,
            context.show_order(&fall.order)
        ));
    }
    let spread = context.spread(witness)?;
    let bounds = context.envelope(&spread)?;
    let shown = context.show_at_least(&spread, &bounds);
    if !bounds.at_least().is_some_and(is_lasting) {
        return unmet(format!(
            "G is not known to keep moving by a constant: the spread is {shown}"
        ));
    }
    context.demand_from_start(&spread, Interval::is_clear_of_zero, "the spread is positive")?;
    Ok(format!("the spread is {shown}"))
}
