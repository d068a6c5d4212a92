//! Decides termination where some variables shrink to 0, so that the other terms of the guard
//! decide. This is a case of rule R11 in `docs/internals/rules.md`.
//!
//! Let some variables have factors whose logarithm drifts down, and add only multiples of each
//! other. The loop is PAST if the rest of `G` never changes, is negative and is rarely very close
//! to 0, or if it ends up below a negative constant. It is not AST if the rest of each exit is a
//! positive constant, and runs can take those variables to 0.
//!
//! The *rest* of a polynomial consists of its terms that do not vanish with the shrinking
//! variables. `G` is the polynomial of an inequality `G > 0` or `G ≥ 0` in the guard. In a branch
//! `a·x + P` of an update, `a` is the *factor* and `P` is what is *added*. An *exit* is a
//! comparison in the guard that is neither kept by every iteration nor implied by the others. AST
//! means that the loop ends with probability 1, and PAST that its mean time is finite.

use std::cmp::Ordering;

use super::concentration;
use crate::conditions::logarithms::log_drift;
use crate::conditions::near_zero::has_finite_logarithm;
use crate::conditions::{
    Context, Orbit, SurvivalGoal, Witness, assuming_entry, exits, find_strategy, show_at_most,
};
use prob_loop_model::algebra::{GrowthOrder, Metered, Monomial, Polynomial, Symbol};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::SortedSet;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let parts = context.system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    context.with_search_budget(|| {
        first_success(parts.map(|part| prove_for(context, &part.polynomial)))
    })
}

/// The variables that `part` depends on and that shrink to 0, and the terms of `part` that do not
/// vanish with them.
fn split_vanishing(
    context: &Context,
    part: &Polynomial,
) -> Metered<(SortedSet<Symbol>, Polynomial)> {
    let system = &context.system;
    let changes = |symbol| symbol < system.variables && !system.is_frozen(symbol);
    let vanishes = |(monomial, _): &(Monomial, _), shrinking: &SortedSet<Symbol>| {
        let mut changing = monomial.powers().filter(|(symbol, _)| changes(*symbol)).peekable();
        changing.peek().is_some() && changing.all(|(symbol, _)| shrinking.contains(&symbol))
    };
    context.meter.charge(system.variables as u64)?;
    let mut shrinking = SortedSet::new();
    let sources = system.sources(part).into_iter().filter(|symbol| changes(*symbol));
    for update in sources.filter_map(|symbol| system.update(symbol)) {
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
    let (_, limit) = split_vanishing(context, part)?;
    if limit == *part {
        return unmet("no term of the guard is known to shrink to 0");
    }
    if is_positive_constant(context, &limit) {
        return assuming_entry(context, &prove_not_ast);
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
    if limit.symbols().into_iter().any(|variable| !context.system.is_frozen(variable)) {
        return prove_with_changing_rest(context, limit, proof);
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

/// Proves PAST where the `rest` of `G` changes too, and ends up below a negative constant.
fn prove_with_changing_rest(context: &Context, rest: Polynomial, proof: Proof) -> Attempt<Proof> {
    if context.options.from_start {
        return unmet("the rest of G is not known to be negative from iteration 0");
    }
    let bounds = context.envelope(&rest)?;
    let is_lasting =
        |depth: &GrowthOrder| depth.is_at_least(&GrowthOrder::CONSTANT, context.domain());
    if bounds.negated().at_least().is_some_and(is_lasting) {
        return Ok(proof
            .fact("rest", show_at_most(context, &rest, &bounds))
            .hence("a late run needs the first to be large, which is exponentially unlikely"));
    }
    let witness = Witness { polynomial: rest, is_non_negative: false };
    let mut proof = proof
        .hence("a late run needs that to be above 1, or the rest above -1, and both are rare:");
    let lemma = concentration::prove_by_moments(context, &witness, &mut None)?;
    proof.lemmas.push(lemma.about(format!("G = {}, the rest", context.show(&witness.polynomial))));
    Ok(proof)
}

/// Proves not AST where each exit tends to a positive constant.
fn prove_not_ast(context: &Context) -> Attempt<Proof> {
    let (exits, domain) = (exits(context)?, context.domain());
    let mut small = SortedSet::new();
    for part in &exits {
        let (shrinking, limit) = split_vanishing(context, &part.polynomial)?;
        if part.relation == Relation::NonZero || !is_positive_constant(context, &limit) {
            return unmet("some exit is not known to hold in the limit");
        }
        small.extend(shrinking.intersection(&context.system.state_variables()).copied());
    }
    let tends_to_zero = |orbit: &Orbit| {
        for &variable in &small {
            let size = orbit.envelope(&Polynomial::symbol(variable), context)?.size(domain);
            if !size.is_negligible_beside(&GrowthOrder::CONSTANT, domain) {
                return Ok(false);
            }
        }
        Ok(true)
    };
    let goals = SurvivalGoal::for_each(&exits, None);
    Ok(Proof::new(Rule::MultiplicativeWalk, Claim::NotAst)
        .fact("decay", "each exit is a positive constant plus terms whose logarithms drift down")
        .fact("survival", find_strategy(context, &goals, &|_| true, &tends_to_zero)?)
        .hence("once those terms are small enough, they are unlikely ever to matter again"))
}
