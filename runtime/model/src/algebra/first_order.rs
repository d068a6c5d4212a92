//! Solves first-order linear recurrences with constant coefficients, by the method of undetermined
//! coefficients. The moments of a Prob-solvable loop satisfy such recurrences.

use super::exponential_polynomial::total_weight;
use super::{ExponentialPolynomial, Meter, Metered, OutOfBudget, Rational, Scalar};

impl ExponentialPolynomial {
    /// Solves `f(0) = start`, `f(n+1) = factor·f(n) + forcing(n)`.
    ///
    /// With parameters, the solution holds where everything pushed to `nonzero` is not 0.
    pub fn solve(
        start: Scalar,
        factor: &Scalar,
        forcing: &Self,
        nonzero: &mut Vec<Scalar>,
        meter: &Meter,
    ) -> Metered<Self> {
        let mut invert = |value: &Scalar| {
            if value.as_rational().is_none()
                && !nonzero.contains(value)
                && !nonzero.contains(&-value)
            {
                nonzero.push(value.clone());
            }
            value.reciprocal()
        };
        let mut solution = Self::default();
        for (base, coefficients) in &forcing.terms {
            let particular = match invert(&(base - factor)) {
                Some(inverse) => {
                    undetermined_coefficients(coefficients, base, &inverse, false, meter)?
                }
                None => undetermined_coefficients(
                    coefficients,
                    base,
                    &invert(base).ok_or(OutOfBudget)?,
                    true,
                    meter,
                )?,
            };
            solution.add_term(base, particular);
        }

        let irregular = forcing.regular_from() as u64;
        let mut first = Vec::new();
        let mut value = start;
        for n in 0..irregular {
            let next = factor.times(&value, meter)? + forcing.at(n, meter)?;
            first.push(std::mem::replace(&mut value, next));
        }
        let missing = &value - solution.at(irregular, meter)?;
        if !missing.is_zero() {
            match invert(factor) {
                Some(inverse) => solution
                    .add_term(factor, [missing.times(&inverse.pow(irregular, meter)?, meter)?]),
                None => first.push(value),
            }
        }
        solution.starting_with(first, meter)
    }
}

/// The polynomial `p` with `base·p(n+1) − factor·p(n) = forcing(n)`.
///
/// `inverse` is `1/(base − factor)`, or `1/base` if the two are equal, which raises the degree.
fn undetermined_coefficients(
    forcing: &[Scalar],
    base: &Scalar,
    inverse: &Scalar,
    resonant: bool,
    meter: &Meter,
) -> Metered<Vec<Scalar>> {
    let mut rest = forcing.to_vec();
    let mut solution = vec![Scalar::ZERO; forcing.len() + usize::from(resonant)];
    for row in (0..forcing.len()).rev() {
        let degree = row + usize::from(resonant);
        let mut coefficient = rest[row].times(inverse, meter)?;
        if resonant {
            coefficient = coefficient * Scalar::from(Rational::new(1, degree as i64));
        }
        // The lower terms of base·coefficient·(n+1)^degree.
        let lower_factor = coefficient.times(base, meter)?;
        meter.charge(total_weight(&rest[..row]).saturating_mul(lower_factor.weight()))?;
        let mut binomial = Rational::ONE;
        for (lower, value) in rest[..row].iter_mut().enumerate() {
            *value = &*value - &lower_factor * Scalar::from(binomial.clone());
            binomial = binomial * Rational::new((degree - lower) as i64, lower as i64 + 1);
        }
        solution[degree] = coefficient;
    }
    Ok(solution)
}
