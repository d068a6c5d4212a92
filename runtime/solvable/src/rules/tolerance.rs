//! Proves a finite mean time for a loop that runs until a quantity is below a tolerance, which is
//! drawn at the start. This is a case of rule R5 in `docs/internals/rules.md`.
//!
//! Let an inequality of the guard compare `Q − e` with 0, where `e ≥ 0` never changes and `Q` reads
//! only variables whose logarithms drift down. Let one iteration take `Q` below `ε` with a chance
//! of `Ω(ε^b)`, from every bounded set. The loop is PAST if `e` has an order at 0 above `b`.
//!
//! A value `X` has the *order* `a` at 0 if `P(|X| < ε)` is about `ε^a`. PAST means that the mean
//! number of iterations is finite.

use crate::conditions::near_zero::has_order_above;
use crate::conditions::weights::Weights;
use crate::conditions::{Context, closeness};
use prob_loop_model::algebra::{Monomial, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::Relation;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let parts = context.system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    context.with_search_budget(|| {
        first_success(parts.map(|part| prove_for(context, &part.polynomial)))
    })
}

fn prove_for(context: &Context, part: &Polynomial) -> Attempt<Proof> {
    let (system, domain, meter) = (&context.system, context.domain(), context.meter);
    let is_frozen = |(monomial, _): &&(Monomial, _)| {
        !monomial.is_one() && monomial.powers().all(|(variable, _)| system.is_frozen(variable))
    };
    let tolerance = -&part.terms().iter().filter(is_frozen).cloned().collect::<Polynomial>();
    let distance = part + &tolerance;
    if tolerance.is_zero()
        || !context.invariant()?.start.range(&tolerance, domain, meter)?.is_non_negative()
        || Weights::new(context, &system.sources(&distance), None)?.is_none()
    {
        return unmet("the guard compares no stable quantity with a random tolerance");
    }
    for outcome in context.outcomes()?.unwrap_or_default() {
        if let Some(close) = closeness(context, &outcome.apply(&distance, meter)?)?
            && close.is_exact
            && has_order_above(context, &tolerance, &close.order)?
        {
            let (tolerance, order) = (context.show(&tolerance), system.names.scalar(&close.order));
            return Ok(Proof::new(Rule::Escape, Claim::Past)
                .about(format!("G = {}", context.show(part)))
                .fact("returns", "the variables have factors whose logarithms drift down")
                .fact(
                    "exit",
                    format!("from every bounded set, its chance has the order e^({order}), for e = {tolerance}"),
                )
                .fact("start", format!("e never changes, and 1/e^({order}) has a finite mean"))
                .hence("given the start, the mean time is about the reciprocal of that chance"));
        }
    }
    unmet("the tolerance may be too small for too many starts")
}
