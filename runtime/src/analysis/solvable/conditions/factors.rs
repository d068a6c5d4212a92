//! Linear factors of a polynomial in several variables.

use super::context::Context;
use crate::algebra::{Metered, Monomial, Part, Polynomial, Rational, Scalar, parts, root_above};

/// Factors are taken off one at a time, and only up to this degree.
const MAX_DEGREE: u64 = 12;

/// A linear factor and the quotient: a variable that all terms share, or a factor of a quadratic.
pub fn linear_factors(
    context: &Context,
    polynomial: &Polynomial,
) -> Metered<Vec<(Polynomial, Polynomial)>> {
    if !(2..=MAX_DEGREE).contains(&polynomial.degree()) || polynomial.symbols().len() < 2 {
        return Ok(Vec::new());
    }
    let monomials = polynomial.terms().iter().map(|(monomial, _)| monomial.clone());
    let common = monomials.reduce(|common, own| common.gcd(&own)).unwrap_or_else(Monomial::one);
    if polynomial.degree() > 2 {
        let quotient = |variable| polynomial.over(&Monomial::power(variable, 1));
        return Ok(common
            .powers()
            .map(|(own, _)| (Polynomial::symbol(own), quotient(own)))
            .collect());
    }
    Ok(match split_quadratic(context, polynomial)? {
        Some([one, other]) => vec![(one.clone(), other.clone()), (other, one)],
        None => Vec::new(),
    })
}

/// Two linear polynomials whose product is the quadratic.
pub fn split_quadratic(
    context: &Context,
    quadratic: &Polynomial,
) -> Metered<Option<[Polynomial; 2]>> {
    let (domain, meter) = (context.domain(), context.meter);
    let guess = match &*parts(quadratic, domain, meter)? {
        [Part::Square { scale, form }, Part::Square { scale: minus, form: other }] => {
            let ratio = scale.reciprocal().map(|inverse| -&(inverse * minus));
            ratio.as_ref().and_then(Scalar::as_rational).map(|ratio: &Rational| {
                let other = other.scaled(&root_above(ratio).into());
                [(form - &other).scaled(scale), form + other]
            })
        }
        // Without squares, `(s + B)·A` has `A` as the coefficient of `s`, and so on for one in `A`.
        _ => quadratic.terms().iter().find(|(own, _)| own.powers().len() == 2).and_then(
            |(own, scale)| {
                let mut slopes =
                    own.powers().map(|(symbol, _)| quadratic.over(&Monomial::power(symbol, 1)));
                Some([slopes.next()?.scaled(&domain.reciprocal(scale)?), slopes.next()?])
            },
        ),
    };
    let Some([one, other]) = guess else { return Ok(None) };
    let is_linear = one.degree() == 1 && other.degree() == 1;
    Ok((is_linear && one.times(&other, meter)? == *quadratic).then_some([one, other]))
}
