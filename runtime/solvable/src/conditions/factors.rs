//! Finds linear factors of a polynomial in several variables. They turn a comparison in the guard
//! such as `x*y > 0` or `x^2 > y^2` into linear inequalities, which more proof rules can handle.

use super::context::Context;
use prob_loop_model::algebra::{
    Metered, Monomial, Polynomial, Rational, Scalar, Summand, parts, root_above,
};
use prob_loop_model::collections::Consume;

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
    let common =
        monomials.reduce(|common, monomial| common.gcd(&monomial)).unwrap_or_else(Monomial::one);
    if polynomial.degree() > 2 {
        let quotient = |variable| polynomial.over(&Monomial::power(variable, 1));
        return Ok(common
            .powers()
            .map(|(variable, _)| (Polynomial::symbol(variable), quotient(variable)))
            .collect_vec());
    }
    Ok(match split_quadratic(context, polynomial)? {
        Some([left, right]) => vec![(left.clone(), right.clone()), (right, left)],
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
        [Summand::Square { scale, form }, Summand::Square { scale: minus, form: subtracted }] => {
            let ratio = scale.reciprocal().map(|inverse| -&(inverse * minus));
            ratio.as_ref().and_then(Scalar::as_rational).map(|ratio: &Rational| {
                let subtracted = subtracted.scaled(&root_above(ratio).into());
                [(form - &subtracted).scaled(scale), form + subtracted]
            })
        }
        // A product `(s + B)·A` without squares has `A` as the coefficient of `s`. The other factor
        // is found in the same way, from a symbol of `A`.
        _ => quadratic.terms().iter().find(|(monomial, _)| monomial.powers().len() == 2).and_then(
            |(monomial, scale)| {
                let mut slopes = monomial
                    .powers()
                    .map(|(symbol, _)| quadratic.over(&Monomial::power(symbol, 1)));
                Some([slopes.next()?.scaled(&domain.reciprocal(scale)?), slopes.next()?])
            },
        ),
    };
    let Some([left, right]) = guess else { return Ok(None) };
    let is_linear = left.degree() == 1 && right.degree() == 1;
    Ok((is_linear && left.times(&right, meter)? == *quadratic).then_some([left, right]))
}
