//! Variables that are only ever multiplied by positive numbers, so that their logarithms walk.

use std::cmp::Ordering;

use super::context::Context;
use super::invariant::direct_cases;
use crate::algebra::{Metered, OutOfBudget, Rational, Scalar, Symbol};

impl Context<'_> {
    /// The sign of `E[log a]`, if the update of `variable` is a choice among positive numbers `a` times it.
    pub fn log_drift(&self, variable: Symbol) -> Metered<Option<Ordering>> {
        let Some(update) = self.program.update(variable).filter(|update| update.branches.len() > 1)
        else {
            return Ok(None);
        };
        let factors = direct_cases(update).into_iter().zip(&update.branches).map(
            |((factor, rest), branch)| {
                let factor =
                    factor.as_rational().filter(|factor| factor.is_positive() && rest.is_zero())?;
                Some((factor.clone(), branch.probability.as_rational()?))
            },
        );
        let Some(factors) = factors.collect::<Option<Vec<_>>>() else { return Ok(None) };
        // Σ p·log a has the sign of log Π a^(p/unit), in which the exponents are whole.
        let unit =
            factors.iter().fold(Rational::ZERO, |unit, (_, probability)| unit.gcd(probability));
        let (mut above, mut below) = (Scalar::ONE, Scalar::ONE);
        for (factor, probability) in factors {
            let exponent = (probability / &unit).to_i64().ok_or(OutOfBudget)?.unsigned_abs();
            for (product, part) in
                [(&mut above, factor.numerator()), (&mut below, factor.denominator())]
            {
                *product =
                    product.times(&Scalar::from(part).pow(exponent, self.meter)?, self.meter)?;
            }
        }
        Ok((above - below).as_rational().map(Rational::sign))
    }
}
