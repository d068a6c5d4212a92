//! Polynomials whose mean, without the guard, tends to one constant from every state.

use super::context::Context;
use super::logarithms::factors;
use crate::algebra::{Metered, Monomial, Polynomial, Scalar};

/// The long-run mean of a polynomial `U`.
pub struct Average {
    pub mean: Scalar,
    /// A polynomial whose drift is `mean − U`.
    pub potential: Polynomial,
}

/// The average of `polynomial`, if it is *settled*.
///
/// The next mean of a monomial is a multiple of itself plus smaller ones. So the system for the
/// potential is triangular, and each round removes the greatest monomial.
pub fn average(context: &Context, polynomial: &Polynomial) -> Metered<Option<Average>> {
    let (mut rest, mut potential) = (polynomial.clone(), Polynomial::zero());
    while let Some((leading, _)) = rest.terms().last().filter(|(leading, _)| !leading.is_one()) {
        let loss = Scalar::ONE - own_factor(context, leading)?;
        let Some(time) = loss.reciprocal().filter(|_| context.domain().is_positive(&loss)) else {
            return Ok(None);
        };
        let share = rest.times(&Polynomial::constant(time), context.meter)?;
        rest =
            Polynomial::total([context.system.drift(&share, context.meter)?, rest], context.meter)?;
        potential = Polynomial::total([potential, share], context.meter)?;
    }
    Ok(Some(Average { mean: rest.constant_term(), potential }))
}

/// The multiple of `monomial` in its own next mean.
fn own_factor(context: &Context, monomial: &Monomial) -> Metered<Scalar> {
    let meter = context.meter;
    let mut product = Scalar::ONE;
    for (variable, exponent) in monomial.powers() {
        let mut mean = Scalar::ZERO;
        for (factor, probability) in factors(context, variable) {
            let power = factor.pow(exponent.into(), meter)?;
            mean = mean.plus(&power.times(&probability, meter)?, meter)?;
        }
        product = product.times(&mean, meter)?;
    }
    Ok(product)
}
