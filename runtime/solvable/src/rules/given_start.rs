//! Proves a finite mean time where the speed towards the exit is drawn at the start. It bounds the
//! time for each start, and then integrates over the starts. This is a case of rule R1 in
//! `docs/internals/rules.md`.
//!
//! Let `ε` be a polynomial in variables that never change. The loop is PAST if eventually the drift
//! of `G` is at most a multiple of `−|ε|·i^d`, the variance is at most a polynomial in such
//! variables, and `ε` has an order at 0 above `1/(d + 1)`.
//!
//! `G` is the *witness*, a polynomial that is bounded below inside the loop, and its *drift* is its
//! mean change in iteration `i`, given the state. A value `X` has the *order* `a` at 0 if
//! `P(|X| < ε)` is about `ε^a`. PAST means that the mean number of iterations is finite.

use crate::conditions::near_zero::has_order_above;
use crate::conditions::{
    Context, LoopOrigin, Witness, divided_by_frozen, show_at_most, step_variance, witnesses,
};
use prob_loop_model::algebra::{
    AsymptoticSize, GrowthOrder, Metered, Monomial, Polynomial, Rational, Symbol,
};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::{Consume, SortedSet};

/// The most parts of the guard that are paired with each other.
const MAX_PARTS_PAIRED: usize = 8;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let system = &context.system;
    if context.options.from_start
        || !system.state_variables().into_iter().any(|variable| system.is_frozen(variable))
    {
        return unmet("no variable keeps a random start value");
    }
    let divided = || {
        let Some((system, meaning)) = divided_by_frozen(context)? else {
            return unmet("no variable is a multiple of one that never changes");
        };
        let proof = prove_with_confined_variables(&context.derive(system, LoopOrigin::Derived))?;
        Ok(proof.preface("below", meaning))
    };
    prove_with_confined_variables(context)
        .or_else(|stop| context.with_search_budget(divided).map_err(|_| stop))
}

/// Tries each witness, with the variables that the guard bounds by frozen ones.
fn prove_with_confined_variables(context: &Context) -> Attempt<Proof> {
    let system = &context.system;
    // Two parts whose sum never changes bound each other, and their product is a witness for both.
    let parts = system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    let parts: Vec<&Condition> = parts.take(MAX_PARTS_PAIRED).collect_vec();
    let mut candidates = witnesses(context)?;
    let mut confined: SortedSet<Symbol> = SortedSet::new();
    for (index, part) in parts.iter().enumerate() {
        let changing = changing_terms(context, &part.polynomial);
        let is_square = |(monomial, scale): &(Monomial, _)| {
            monomial.degree() % 2 == 0 && context.domain().range(scale).is_negative()
        };
        let mut is_confined = changing.terms().iter().all(is_square);
        for earlier in &parts[..index] {
            if changing.degree() == 1 && changing == -&changing_terms(context, &earlier.polynomial)
            {
                let polynomial = part.polynomial.times(&earlier.polynomial, context.meter)?;
                candidates.push(Witness { polynomial, is_non_negative: true });
                is_confined |= matches!(changing.terms(), [(_, scale)] if system.domain.range(scale).excludes_zero());
            }
        }
        let powers = changing.terms().iter().map(|(monomial, _)| Some(monomial.as_power()?.0));
        confined.extend(powers.try_collect_vec().filter(|_| is_confined).unwrap_or_default());
    }
    first_success(candidates.iter().map(|witness| prove_for(context, witness, &confined)))
}

/// The terms of `polynomial` that can change.
fn changing_terms(context: &Context, polynomial: &Polynomial) -> Polynomial {
    let is_moving = |monomial: &Monomial| {
        monomial.powers().any(|(variable, _)| !context.system.is_frozen(variable))
    };
    polynomial.terms().iter().filter(|(monomial, _)| is_moving(monomial)).cloned().collect()
}

/// The guard keeps each `confined` variable below a polynomial in the variables that never change.
fn prove_for(context: &Context, witness: &Witness, confined: &SortedSet<Symbol>) -> Attempt<Proof> {
    let system = &context.system;
    let drift = context.drift(&witness.polynomial)?.0;
    let rest = changing_terms(context, &drift);
    let is_frozen = |variable| system.is_frozen(variable);
    let mut splits = Vec::new();
    if rest != drift && context.envelope(&rest)?.excess() == AsymptoticSize::Zero {
        splits.push(vec![(&rest - &drift, -&Polynomial::one())]);
    }
    let shared = drift.terms().iter().map(|(monomial, _)| monomial.split(is_frozen).0);
    let shared =
        shared.reduce(|common, monomial| common.gcd(&monomial)).unwrap_or_else(Monomial::one);
    splits.push(vec![(Polynomial::term(shared.clone(), 1), drift.over(&shared))]);
    let terms = drift.collect_by(&is_frozen);
    if terms.len() > 1 {
        splits.push(
            terms
                .into_iter()
                .map(|(monomial, rest)| (Polynomial::term(monomial, 1), rest))
                .collect_vec(),
        );
    }
    let (drift, order) =
        first_success(splits.into_iter().map(|split| check_drift(context, split)))?;
    let variance = step_variance(context, &witness.polynomial)?;
    if !is_bounded_by(context, &variance, &|variable| {
        is_frozen(variable) || confined.contains(&variable)
    })? {
        return unmet("the variance is not known to be bounded for each start");
    }
    Ok(Proof::new(Rule::Ranking, Claim::Past)
        .about(witness.describe(context))
        .fact("drift", drift)
        .fact("noise", format!("the variance is {}, which each start bounds", context.show(&variance)))
        .fact("start", format!("1/e has a finite moment of some order above {order}"))
        .hence("given the start, the mean time is about a polynomial in it over such a power of e, whose mean is finite"))
}

/// Checks a drift of at most `Σ size·factor`, with frozen sizes. Returns it in words, and the order
/// at 0 that the sum of the sizes is above.
fn check_drift(
    context: &Context,
    terms: Vec<(Polynomial, Polynomial)>,
) -> Attempt<(String, Rational)> {
    let domain = context.domain();
    let (mut speed, mut order, mut factors) = (Polynomial::zero(), Rational::ZERO, Vec::new());
    for (size, factor) in terms {
        let (size, factor) = match context.range(&size)? {
            range if range.is_non_negative() => (size, factor),
            range if range.is_non_positive() => (-&size, -&factor),
            _ => return unmet("the sign of the drift depends on the start"),
        };
        let bounds = context.envelope(&factor)?;
        let decrease = bounds.negated().at_least().cloned();
        let Some(decrease) =
            decrease.filter(|decrease| decrease.is_at_least(&GrowthOrder::CONSTANT, domain))
        else {
            return unmet("the drift is not known to stay below 0 for each start");
        };
        // An exponential decrease is above every power of the iteration.
        if !decrease.compare_base(&1.into(), domain).is_some_and(|base| base.is_gt()) {
            order = order.max(Rational::new(1, i64::from(decrease.degree) + 1));
        }
        speed = speed + size;
        factors.push(show_at_most(context, &factor, &bounds));
    }
    if !has_order_above(context, &speed, &order.clone().into())? {
        return unmet("the drift may be too close to 0 for too many starts");
    }
    let (speed, factors) = (context.show(&speed), factors.join(", or "));
    Ok((format!("at most e = {speed}, which never changes, times {factors}"), order))
}

/// Whether `polynomial` is eventually bounded by a polynomial in the `held` variables.
pub fn is_bounded_by(
    context: &Context,
    polynomial: &Polynomial,
    held: &dyn Fn(Symbol) -> bool,
) -> Metered<bool> {
    let domain = context.domain();
    for coefficient in polynomial.collect_by(held).values() {
        if !context.envelope(coefficient)?.size(domain).is_within(&GrowthOrder::CONSTANT, domain) {
            return Ok(false);
        }
    }
    Ok(true)
}
