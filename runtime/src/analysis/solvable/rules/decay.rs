//! R11, for variables that all shrink to 0.
//!
//! Let each variable that changes have factors whose logarithm drifts down, and add only multiples of
//! such variables. The loop is PAST if `G` is negative where they are 0, and rarely very close to 0.

use std::cmp::Ordering;

use crate::algebra::{Monomial, Polynomial};
use crate::analysis::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use crate::analysis::solvable::conditions::Context;
use crate::analysis::solvable::conditions::logarithms::log_drift;
use crate::analysis::solvable::conditions::near_zero::has_finite_logarithm;
use crate::model::Relation;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let parts = context.system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    context.searching(|| first_success(parts.map(|part| prove_for(context, &part.polynomial))))
}

fn prove_for(context: &Context, part: &Polynomial) -> Attempt<Proof> {
    let system = &context.system;
    let changes = |own| own < system.variables && !system.is_frozen(own);
    let vanishes = |(monomial, _): &(Monomial, _)| monomial.powers().any(|(own, _)| changes(own));
    context.meter.charge(system.variables as u64)?;
    let sources = system.sources(part).into_iter().filter(|own| changes(*own));
    for update in sources.filter_map(|own| system.update(own)) {
        if !update.branches.iter().all(|branch| branch.value.terms().iter().all(vanishes))
            || log_drift(context, &[(update.target, 1)])? != Some(Ordering::Less)
        {
            return unmet("some variable is not known to shrink to 0");
        }
    }
    let limit: Polynomial = part.terms().iter().filter(|term| !vanishes(term)).cloned().collect();
    if !context.invariant()?.start.range(&limit, context.domain(), context.meter)?.is_non_positive()
        || !has_finite_logarithm(context, &limit)?
    {
        return unmet("G is not known to be negative in the limit");
    }
    Ok(Proof::new(Rule::MultiplicativeWalk, Claim::Past)
        .about(format!("G = {}", context.show(part)))
        .fact("decay", "each variable that changes has a logarithm that drifts down")
        .fact(
            "limit",
            format!(
                "G tends to {}, which is negative, and whose logarithm has a finite mean",
                context.show(&limit)
            ),
        )
        .hence("the time is about that logarithm"))
}
