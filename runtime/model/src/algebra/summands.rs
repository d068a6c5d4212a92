//! Splits a polynomial into summands whose ranges are easy to bound: squares, polynomials in one
//! symbol, and single terms. Their ranges add up to a tighter interval than the terms alone give.

use super::{Domain, Meter, Metered, Monomial, Polynomial, Rational, Scalar, Symbol};
use crate::collections::{PushAll, SortedMap};

/// One summand.
#[derive(Clone, Debug)]
pub enum Summand {
    /// `scale · form²`, with a linear form and a scale of known sign.
    Square {
        /// The factor of the square.
        scale: Scalar,
        /// The linear form that is squared.
        form: Polynomial,
    },
    /// All the terms in one symbol alone.
    Univariate {
        /// The symbol.
        symbol: Symbol,
        /// The sum of its terms.
        polynomial: Polynomial,
    },
    /// The constant, or a term in several symbols.
    Term(Polynomial),
}

/// Summands that add up to `polynomial`. In a quadratic, the squares are completed first.
pub fn parts(polynomial: &Polynomial, domain: &Domain, meter: &Meter) -> Metered<Vec<Summand>> {
    let mut parts = Vec::new();
    let mut rest = polynomial.clone();
    if polynomial.degree() == 2 {
        for symbol in polynomial.symbols().into_iter().rev() {
            let scale = rest.coefficient(&Monomial::power(symbol, 2));
            let Some(inverse) = domain.reciprocal(&scale) else {
                continue;
            };
            meter.charge(rest.weight() / 4)?;
            let [constant, linear, _] = &*rest.coefficients_in(symbol) else { continue };
            let offset = linear
                .times(&Polynomial::constant(inverse * Scalar::from(Rational::new(1, 2))), meter)?;
            rest = constant - offset.times(&offset.scaled(&scale), meter)?;
            parts.push(Summand::Square { scale, form: Polynomial::symbol(symbol) + offset });
        }
    }
    let mut univariate: SortedMap<Symbol, Vec<(Monomial, Scalar)>> = SortedMap::new();
    for (monomial, coefficient) in rest.terms().iter().cloned() {
        match monomial.as_power() {
            Some((symbol, _)) => {
                univariate.entry(symbol).or_default().push((monomial, coefficient))
            }
            None => parts.push(Summand::Term(Polynomial::term(monomial, coefficient))),
        }
    }
    parts.push_all(univariate.into_iter().map(|(symbol, terms)| Summand::Univariate {
        symbol,
        polynomial: terms.into_iter().collect(),
    }));
    Ok(parts)
}
