//! R1, given the start: bound the time for each start, and then integrate.
//!
//! Let `ε` be a polynomial in variables that never change. The loop is PAST if eventually the drift is
//! at most a multiple of `−|ε|`, the variance is at most a polynomial in such variables, and `1/|ε|`
//! has a finite moment of some order above 1.

use std::collections::BTreeSet;

use crate::algebra::{Growth, Metered, Monomial, Polynomial, Size, Symbol};
use crate::analysis::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use crate::analysis::solvable::conditions::near_zero::has_finite_reciprocal;
use crate::analysis::solvable::conditions::{
    Context, Witness, show_at_most, step_variance, witnesses,
};
use crate::model::{Condition, Relation};

/// Of a long guard, only so many parts are paired.
const MAX_PARTS_PAIRED: usize = 8;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let system = &context.system;
    if context.options.from_start
        || !system.state_variables().into_iter().any(|variable| system.is_frozen(variable))
    {
        return unmet("no variable keeps a random start value");
    }
    // Two parts whose sum never changes fence each other in, and their product serves for both.
    let parts = system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    let parts: Vec<&Condition> = parts.take(MAX_PARTS_PAIRED).collect();
    let mut candidates = witnesses(context)?;
    let mut fenced: BTreeSet<Symbol> = BTreeSet::new();
    for (index, part) in parts.iter().enumerate() {
        let own = moving(context, &part.polynomial);
        let is_square = |(monomial, scale): &(Monomial, _)| {
            monomial.degree() % 2 == 0 && context.domain().range(scale).is_negative()
        };
        let mut is_fenced = own.terms().iter().all(is_square);
        for other in &parts[..index] {
            if own.degree() == 1 && own == -&moving(context, &other.polynomial) {
                let polynomial = part.polynomial.times(&other.polynomial, context.meter)?;
                candidates.push(Witness { polynomial, is_non_negative: true });
                is_fenced |= matches!(own.terms(), [(_, scale)] if system.domain.range(scale).excludes_zero());
            }
        }
        let powers = own.terms().iter().map(|(monomial, _)| Some(monomial.as_power()?.0));
        fenced.extend(powers.collect::<Option<Vec<_>>>().filter(|_| is_fenced).unwrap_or_default());
    }
    first_success(candidates.iter().map(|witness| prove_for(context, witness, &fenced)))
}

/// The terms of `polynomial` that can change.
fn moving(context: &Context, polynomial: &Polynomial) -> Polynomial {
    let is_moving = |own: &Monomial| own.powers().any(|(own, _)| !context.system.is_frozen(own));
    polynomial.terms().iter().filter(|(monomial, _)| is_moving(monomial)).cloned().collect()
}

/// The guard keeps each `fenced` variable below a polynomial in those that never change.
fn prove_for(context: &Context, witness: &Witness, fenced: &BTreeSet<Symbol>) -> Attempt<Proof> {
    let (system, domain) = (&context.system, context.domain());
    let drift = context.drift(&witness.polynomial)?.0;
    let rest = moving(context, &drift);
    let (size, factor) = if rest != drift && context.envelope(&rest)?.excess() == Size::Zero {
        (&rest - &drift, -&Polynomial::one())
    } else {
        let shared = drift.terms().iter().map(|(own, _)| own.split(|own| system.is_frozen(own)).0);
        let shared = shared.reduce(|all, own| all.gcd(&own)).unwrap_or_else(Monomial::one);
        (Polynomial::term(shared.clone(), 1), drift.over(&shared))
    };
    let (size, factor) = match context.range(&size)? {
        range if range.is_non_negative() => (size, factor),
        range if range.is_non_positive() => (-&size, -&factor),
        _ => return unmet("the sign of the drift depends on the start"),
    };
    let bounds = context.envelope(&factor)?;
    if !bounds.negated().at_least().is_some_and(|pull| pull.is_at_least(&Growth::CONSTANT, domain))
        || !has_finite_reciprocal(context, &size)?
    {
        return unmet("the drift may be too close to 0 for too many starts");
    }
    let variance = step_variance(context, &witness.polynomial)?;
    let is_held = |own| system.is_frozen(own) || fenced.contains(&own);
    if !is_bounded_by(context, &variance, &is_held)? {
        return unmet("the variance is not known to be bounded for each start");
    }
    let (size, factor) = (context.show(&size), show_at_most(context, &factor, &bounds));
    Ok(Proof::new(Rule::Ranking, Claim::Past)
        .about(witness.describe(context))
        .fact("drift", format!("at most e = {size}, which never changes, times {factor}"))
        .fact("noise", format!("the variance is {}, which each start bounds", context.show(&variance)))
        .fact("start", "1/e has a finite moment of some order above 1")
        .hence("given the start, the mean time is about a polynomial in it over e, whose mean is finite"))
}

/// Whether `polynomial` is eventually at most one in the `held` variables.
pub fn is_bounded_by(
    context: &Context,
    polynomial: &Polynomial,
    held: &dyn Fn(Symbol) -> bool,
) -> Metered<bool> {
    let domain = context.domain();
    for coefficient in polynomial.collect_by(held).values() {
        if !context.envelope(coefficient)?.size(domain).is_within(&Growth::CONSTANT, domain) {
            return Ok(false);
        }
    }
    Ok(true)
}
