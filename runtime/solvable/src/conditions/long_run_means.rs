//! Long-run means. A polynomial is *settled* if its mean, without the guard, tends geometrically to
//! one constant from every state. Its *potential* solves the Poisson equation: it is a correction
//! whose drift cancels the polynomial's deviation from that constant. It lets the rule of long-run
//! drift (R17 in `docs/internals/rules.md`) turn a varying drift into a constant one.
//!
//! The *drift* of a polynomial is its mean change in one iteration, given the state.

use super::context::Context;
use super::logarithms::factors;
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Scalar};

/// The long-run mean of a polynomial `U`.
pub struct LongRunMean {
    pub mean: Scalar,
    /// A polynomial whose drift is `mean − U`.
    pub potential: Polynomial,
}

/// The long-run mean of `polynomial`, if it is *settled*.
///
/// The next mean of a monomial is a multiple of itself plus smaller monomials. So the system for
/// the potential is triangular, and each round removes the greatest monomial.
pub fn long_run_mean(context: &Context, polynomial: &Polynomial) -> Metered<Option<LongRunMean>> {
    let (mut rest, mut potential) = (polynomial.clone(), Polynomial::zero());
    while let Some((leading, _)) = rest.terms().last().filter(|(leading, _)| !leading.is_one()) {
        let loss = Scalar::ONE - diagonal_coefficient(context, leading)?;
        let Some(inverse) = loss.reciprocal().filter(|_| context.domain().is_positive(&loss))
        else {
            return Ok(None);
        };
        let share = rest.times(&Polynomial::constant(inverse), context.meter)?;
        rest =
            Polynomial::total([context.system.drift(&share, context.meter)?, rest], context.meter)?;
        potential = Polynomial::total([potential, share], context.meter)?;
    }
    Ok(Some(LongRunMean { mean: rest.constant_term(), potential }))
}

/// The coefficient of `monomial` in its expected next value.
fn diagonal_coefficient(context: &Context, monomial: &Monomial) -> Metered<Scalar> {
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
