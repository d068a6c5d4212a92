//! How likely a random start value is to be close to 0. The value has the *order* `a` at 0 if
//! `P(|X| < ε)` is about `ε^a`. The order decides whether a time such as `1/|X|` or `log(1/|X|)`
//! has a finite mean.

use super::context::Context;
use super::starts::start_values;
use prob_loop_model::algebra::{Domain, Metered, Monomial, Polynomial, Rational, Scalar};
use prob_loop_model::checked::Distribution;
use prob_loop_model::collections::SortedSet;

/// The `a` for which `P(|X| < ε)` has the order `ε^a`, if the law is continuous.
///
/// So `E[1/|X|^k]` is finite exactly if `k < a`.
pub fn order_at_zero(law: &Distribution) -> Option<Scalar> {
    match law {
        Distribution::Gamma { shape } | Distribution::Beta { a: shape, .. } => Some(shape.clone()),
        Distribution::Rayleigh => Some(2.into()),
        Distribution::Uniform | Distribution::Normal { .. } | Distribution::Laplace => {
            Some(Scalar::ONE)
        }
        _ => None,
    }
}

/// Whether the law has a density that is bounded, so that it has the order 1 at every point.
pub fn has_bounded_density(law: &Distribution, domain: &Domain) -> bool {
    let is_flat = |shape: &Scalar| domain.is_non_negative(&(shape - Scalar::ONE));
    order_at_zero(law).is_some_and(|order| is_flat(&order))
        && !matches!(law, Distribution::Beta { b, .. } if !is_flat(b))
}

/// Whether `log |value|` has a finite mean at the start.
pub fn has_finite_logarithm(context: &Context, value: &Polynomial) -> Metered<bool> {
    has_order_above(context, value, &Scalar::ZERO)
}

/// Whether, among the starts inside the guard, `P(|value| < ε)` is `O(ε^a)` for some `a` above `least`.
pub fn has_order_above(context: &Context, value: &Polynomial, least: &Scalar) -> Metered<bool> {
    let (domain, invariant) = (context.domain(), context.invariant()?);
    let may_be_small = |variable| {
        let range = invariant.start.get(variable).meet(&invariant.facts.region.get(variable));
        !range.is_clear_of_zero() && !(-&range).is_clear_of_zero()
    };
    let value = match value.terms() {
        [(monomial, scale)] => Polynomial::term(monomial.split(may_be_small).0, scale.clone()),
        _ => value.clone(),
    };
    let Some(starts) = start_values(context, &value)? else { return Ok(false) };
    for start in starts {
        let mut is_rare = false;
        for signed in [-&start, start] {
            let order = order_of_sum(context, &mirrored(context, signed)?)?;
            is_rare |= domain.is_positive(&(order - least));
        }
        if !is_rare {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Replaces `u` by `1 − u` for each uniform draw `u` with a negative coefficient. The law of
/// `value` stays the same.
pub fn mirrored(context: &Context, mut value: Polynomial) -> Metered<Polynomial> {
    for draw in value.symbols() {
        let slope = value.coefficient(&Monomial::power(draw, 1));
        if context.system.law(draw) == Some(&Distribution::Uniform)
            && context.domain().is_positive(&-&slope)
        {
            let opposite = Polynomial::one() - Polynomial::symbol(draw);
            value = value.replace(draw, &opposite, context.meter)?;
        }
    }
    Ok(value)
}

/// A lower bound on the order at 0 of a polynomial in the draws, up to logarithms.
///
/// A sum of nonnegative terms is small only if each term is, and the orders of independent terms
/// add up.
fn order_of_sum(context: &Context, sum: &Polynomial) -> Metered<Scalar> {
    let (domain, supports) = (context.domain(), &context.invariant()?.start);
    let (mut total, mut used) = (Scalar::ZERO, SortedSet::new());
    for (drawn, scale) in sum.terms() {
        let term = Polynomial::term(drawn.clone(), scale.clone());
        if sum.terms().len() > 1 && !supports.range(&term, domain, context.meter)?.is_non_negative()
        {
            return Ok(Scalar::from(i64::from(is_shifted_draw(context, sum))));
        }
        if domain.range(scale).excludes_zero()
            && used.is_disjoint(&term.symbols())
            && let Some(order) = order_of_product(context, drawn)
        {
            total = total + order;
            used.extend(term.symbols());
        }
    }
    Ok(total)
}

/// Whether `value` is a nonzero multiple of a draw with a bounded density, plus terms without that
/// draw.
fn is_shifted_draw(context: &Context, value: &Polynomial) -> bool {
    let domain = context.domain();
    value.symbols().into_iter().any(|draw| {
        context.system.law(draw).is_some_and(|law| has_bounded_density(law, domain))
            && matches!(&*value.coefficients_in(draw), [_, slope]
                if slope.as_constant().is_some_and(|slope| domain.range(&slope).excludes_zero()))
    })
}

/// The least order of a factor. A constant has every order, and no question needs more than 2.
fn order_of_product(context: &Context, drawn: &Monomial) -> Option<Scalar> {
    let mut least: Option<Scalar> = None;
    for (draw, power) in drawn.powers() {
        let order = order_at_zero(context.system.law(draw)?)?;
        let of_power = order * Scalar::from(Rational::new(1, power.into()));
        least = match least {
            Some(least) if context.domain().is_non_negative(&(&of_power - &least)) => Some(least),
            Some(least) if !context.domain().is_non_negative(&(&least - &of_power)) => return None,
            _ => Some(of_power),
        };
    }
    least.or(Some(2.into()))
}
