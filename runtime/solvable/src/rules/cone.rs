//! Decides whether random walks leave a cone, such as `x > 0 && y > 0`, in finite mean time. Each
//! part of the guard is an inequality on a walk. This is a case of rule R10 in
//! `docs/internals/rules.md`.
//!
//! The loop is PAST if two fair walks have a negative covariance, or three are independent. It is
//! not PAST if at most two are fair, with a covariance of at least 0, the others drift away, and
//! runs can get far from all sides at once.
//!
//! A *part* of the guard is one of the comparisons that `&&` joins. A *walk* is a linear
//! combination of variables whose steps are independent and have one law, and it is *fair* if their
//! mean is 0. PAST means that the mean number of iterations is finite.

use crate::conditions::walks::{covariance, is_walk, mean_step, only_adds};
use crate::conditions::{
    Context, assuming_entry, exits, find_rising_round, with_inequalities, with_simplest_guard,
};
use prob_loop_model::algebra::{Metered, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::{Consume, SortedSet};

/// The most fair walks that are compared with each other.
const MAX_WALKS: usize = 12;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let context = with_simplest_guard(context);
    let (system, domain) = (&context.system, context.domain());
    if !system
        .guard
        .iter()
        .any(|part| system.guard.len() > 1 || part.polynomial.symbols().len() > 1)
    {
        return unmet("the guard has one side");
    }
    let mut fair = fair_walks(context, &system.guard)?;
    fair.truncate(MAX_WALKS);
    let proof = |walks: &[&Polynomial]| {
        let walks: Vec<String> = walks.iter().map(|walk| context.show(walk)).collect_vec();
        Proof::new(Rule::LatticeWalk, Claim::Past).about(format!(
            "the fair walks {}, which are never negative in the loop",
            walks.join(" and ")
        ))
    };
    let (mut independent, mut used) = (Vec::new(), SortedSet::new());
    for (index, &walk) in fair.iter().enumerate() {
        for &earlier in &fair[..index] {
            let covariance = covariance(context, walk, earlier)?;
            if domain.range(&covariance).is_negative() {
                return Ok(proof(&[earlier, walk])
                    .fact(
                        "drift",
                        format!("that of their product is {}", system.names.scalar(&covariance)),
                    )
                    .hence(
                        "the product falls on average, and its last step cannot account for that",
                    ));
            }
        }
        let sources = system.sources(walk);
        if sources.is_disjoint(&used) {
            used.extend(sources);
            independent.push(walk);
        }
    }
    if let Some(three) = independent.get(..3) {
        return Ok(proof(three)
            .fact("steps", "they are independent")
            .hence("the tail of T is the product of three that fall nearly like an inverse root"));
    }
    if !system.guard_variables().into_iter().any(|variable| only_adds(system, variable)) {
        return unmet("the guard reads no walk");
    }
    assuming_entry(context, &|context| with_inequalities(context, &prove_not_past))
}

/// Proves that the loop is not PAST.
fn prove_not_past(context: &Context) -> Attempt<Proof> {
    let (system, domain) = (&context.system, context.domain());
    let exits = exits(context)?;
    let fair = fair_walks(context, &exits)?;
    for part in exits.iter().filter(|part| !fair.contains(&&part.polynomial)) {
        if !is_walk(system, &part.polynomial)
            || !domain.is_positive(&mean_step(context, &part.polynomial)?)
        {
            return unmet("some exit is not a walk that is fair or drifts away");
        }
    }
    let witness = match *fair {
        [only] if exits.len() > 1 => only.clone(),
        [left, right] if domain.is_non_negative(&covariance(context, left, right)?) => {
            left.times(right, context.meter)?
        }
        _ => {
            return unmet(
                "the exits are not one fair walk and others, or two that do not move against each other",
            );
        }
    };
    Ok(Proof::new(Rule::LatticeWalk, Claim::NotPast)
        .about(format!(
            "G = {}, the product of the exits that are fair walks",
            context.show(&witness)
        ))
        .fact("drift", "it is at least 0, and any other exit is a walk that drifts away")
        .fact("survival", find_rising_round(context, &exits)?)
        .hence(
            "in finite mean time the mean of G could not fall, yet from far out it ends much lower",
        ))
}

/// The inequalities that take independent steps with mean 0 and a positive variance.
fn fair_walks<'a>(context: &Context, parts: &'a [Condition]) -> Metered<Vec<&'a Polynomial>> {
    let mut fair = Vec::new();
    for Condition { polynomial, relation } in parts {
        context.meter.charge(context.system.variables as u64)?;
        if *relation != Relation::NonZero
            && is_walk(&context.system, polynomial)
            && mean_step(context, polynomial)?.is_zero()
            && context.domain().is_positive(&covariance(context, polynomial, polynomial)?)
        {
            fair.push(polynomial);
        }
    }
    Ok(fair)
}
