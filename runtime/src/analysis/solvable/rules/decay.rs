//! R11, for variables that shrink to 0.
//!
//! Let some variables have factors whose logarithm drifts down, and add only multiples of each other.
//! The loop is PAST if the rest of `G` never changes, is negative and is rarely very close to 0, or
//! if it ends up below a negative constant. It is not AST if the rest of each exit is a positive
//! constant, and runs can take those variables to 0.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::concentration;
use crate::algebra::{Growth, Metered, Monomial, Polynomial, Symbol};
use crate::analysis::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use crate::analysis::solvable::conditions::logarithms::log_drift;
use crate::analysis::solvable::conditions::near_zero::has_finite_logarithm;
use crate::analysis::solvable::conditions::{
    Context, Goal, Orbit, Witness, assuming_entry, exits, show_at_most, strategy,
};
use crate::model::Relation;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let parts = context.system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    context.searching(|| first_success(parts.map(|part| prove_for(context, &part.polynomial))))
}

/// The sources of `part` that shrink to 0, and its terms that do not.
fn split(context: &Context, part: &Polynomial) -> Metered<(BTreeSet<Symbol>, Polynomial)> {
    let system = &context.system;
    let changes = |own| own < system.variables && !system.is_frozen(own);
    let vanishes = |(monomial, _): &(Monomial, _), shrinking: &BTreeSet<Symbol>| {
        let mut changing = monomial.powers().filter(|(own, _)| changes(*own)).peekable();
        changing.peek().is_some() && changing.all(|(own, _)| shrinking.contains(&own))
    };
    context.meter.charge(system.variables as u64)?;
    let mut shrinking = BTreeSet::new();
    let sources = system.sources(part).into_iter().filter(|own| changes(*own));
    for update in sources.filter_map(|own| system.update(own)) {
        shrinking.insert(update.target);
        let mut terms = update.branches.iter().flat_map(|branch| branch.value.terms());
        if !terms.all(|term| vanishes(term, &shrinking))
            || log_drift(context, &[(update.target, 1)])? != Some(Ordering::Less)
        {
            shrinking.remove(&update.target);
        }
    }
    let limit = part.terms().iter().filter(|term| !vanishes(term, &shrinking)).cloned().collect();
    Ok((shrinking, limit))
}

fn is_positive_constant(context: &Context, value: &Polynomial) -> bool {
    value.as_constant().is_some_and(|value| context.domain().is_positive(&value))
}

fn prove_for(context: &Context, part: &Polynomial) -> Attempt<Proof> {
    let (_, limit) = split(context, part)?;
    if limit == *part {
        return unmet("no term of the guard is known to shrink to 0");
    }
    if is_positive_constant(context, &limit) {
        return assuming_entry(context, &dies_out);
    }
    let proof = Proof::new(Rule::MultiplicativeWalk, Claim::Past)
        .about(format!("G = {}", context.show(part)))
        .fact(
            "decay",
            format!(
                "{} shrinks to 0, since the logarithms of its variables drift down",
                context.show(&(part - &limit))
            ),
        );
    if limit.symbols().into_iter().any(|own| !context.system.is_frozen(own)) {
        return overtaken(context, limit, proof);
    }
    if !context.invariant()?.start.range(&limit, context.domain(), context.meter)?.is_non_positive()
        || !has_finite_logarithm(context, &limit)?
    {
        return unmet("G is not known to be negative in the limit");
    }
    Ok(proof
        .fact(
            "limit",
            format!(
                "G tends to {}, which is negative, and whose logarithm has a finite mean",
                context.show(&limit)
            ),
        )
        .hence("the time is about that logarithm"))
}

/// The `rest` of `G` changes too, and ends up below a negative constant.
fn overtaken(context: &Context, rest: Polynomial, proof: Proof) -> Attempt<Proof> {
    if context.options.from_start {
        return unmet("the rest of G is not known to be negative from iteration 0");
    }
    let bounds = context.envelope(&rest)?;
    let is_lasting = |depth: &Growth| depth.is_at_least(&Growth::CONSTANT, context.domain());
    if bounds.negated().at_least().is_some_and(is_lasting) {
        return Ok(proof
            .fact("rest", show_at_most(context, &rest, &bounds))
            .hence("a late run needs the first to be large, which is exponentially unlikely"));
    }
    let witness = Witness { polynomial: rest, is_non_negative: false };
    let mut proof = proof
        .hence("a late run needs that to be above 1, or the rest above -1, and both are rare:");
    let lemma = concentration::by_moments(context, &witness, &mut None)?;
    proof.lemmas.push(lemma.about(format!("G = {}, the rest", context.show(&witness.polynomial))));
    Ok(proof)
}

fn dies_out(context: &Context) -> Attempt<Proof> {
    let (exits, domain) = (exits(context)?, context.domain());
    let mut small = BTreeSet::new();
    for part in &exits {
        let (shrinking, limit) = split(context, &part.polynomial)?;
        if part.relation == Relation::NonZero || !is_positive_constant(context, &limit) {
            return unmet("some exit is not known to hold in the limit");
        }
        small.extend(shrinking.intersection(&context.system.state_variables()).copied());
    }
    let tends_to_zero = |orbit: &Orbit| {
        for &variable in &small {
            let size = orbit.envelope(&Polynomial::symbol(variable), context)?.size(domain);
            if !size.is_negligible_beside(&Growth::CONSTANT, domain) {
                return Ok(false);
            }
        }
        Ok(true)
    };
    let goals: Vec<Goal> = exits.iter().map(|part| Goal { part, at_least: None }).collect();
    Ok(Proof::new(Rule::MultiplicativeWalk, Claim::NotAst)
        .fact("decay", "each exit is a positive constant plus terms whose logarithms drift down")
        .fact("survival", strategy(context, &goals, &|_| true, &tends_to_zero)?)
        .hence("once those terms are small enough, they are unlikely ever to matter again"))
}
