//! The Lyapunov exponent `E[log a]` of a variable that each iteration multiplies by a random factor
//! `a`. Its sign says whether the variable grows or shrinks in the long run, and is decided exactly
//! or with outward rounding.

use std::cmp::Ordering;

use super::context::Context;
use crate::run::{AffineBranch, affine_branches};
use prob_loop_model::algebra::{
    Dyadic, Meter, Metered, Monomial, OutOfBudget, Rational, Rounding, Scalar, Symbol,
};
use prob_loop_model::checked::Branch;
use prob_loop_model::collections::Consume;

/// Products with fewer bits than this cannot overflow the exponent of a rounded number.
const MAX_EXPONENT: u64 = 1 << 56;

/// Whether each branch multiplies `variable` by a positive constant, or it has no update.
pub fn is_only_multiplied(context: &Context, variable: Symbol) -> bool {
    context.system.update(variable).is_none_or(|update| {
        let is_product =
            |(factor, rest): &AffineBranch| rest.is_zero() && context.domain().is_positive(factor);
        affine_branches(update).iter().all(is_product)
    })
}

/// The factors by which the branches multiply `variable`, each with its probability.
pub fn factors(context: &Context, variable: Symbol) -> Vec<(Scalar, Scalar)> {
    let Some(update) = context.system.update(variable) else {
        return vec![(Scalar::ONE, Scalar::ONE)];
    };
    let monomial = Monomial::power(variable, 1);
    let factor =
        |branch: &Branch| (branch.value.coefficient(&monomial), branch.probability.clone());
    update.branches.iter().map(factor).collect_vec()
}

/// Whether two of the variable's factors differ, for all parameters.
pub fn has_random_factor(context: &Context, variable: Symbol) -> bool {
    let factors = factors(context, variable);
    factors
        .iter()
        .any(|(factor, _)| context.domain().range(&(factor - &factors[0].0)).excludes_zero())
}

/// The sign of `Σ k·E[log a]`, over variables with the factor `a` and the power `k`.
///
/// A factor may be 0 where its power is positive, and then the sum is minus infinity.
pub fn log_drift(context: &Context, powers: &[(Symbol, i64)]) -> Metered<Option<Ordering>> {
    let mut terms = Vec::new();
    for &(variable, power) in powers {
        for (factor, probability) in factors(context, variable) {
            terms.push((factor, probability * Scalar::from(power)));
        }
    }
    match sign_of_logarithms(context, &terms)? {
        None => sign_by_jensen(context, powers),
        sign => Ok(sign),
    }
}

/// The sign of `Σ weight·log value`, for values that are never negative.
pub fn sign_of_logarithms(
    context: &Context,
    terms: &[(Scalar, Scalar)],
) -> Metered<Option<Ordering>> {
    let (domain, meter) = (context.domain(), context.meter);
    meter.charge(terms.len() as u64)?;
    let terms: Vec<&(Scalar, Scalar)> =
        terms.iter().filter(|(value, weight)| !value.is_one() && !weight.is_zero()).collect_vec();
    if terms.iter().any(|(value, weight)| !domain.is_positive(value) && !domain.is_positive(weight))
    {
        return Ok(None);
    }
    if terms.iter().any(|(value, _)| value.is_zero()) {
        return Ok(Some(Ordering::Less));
    }
    // The sum has the sign of log Π value^(weight/unit), in which the exponents are whole.
    let (mut rational_terms, mut unit) = (Vec::new(), Rational::ZERO);
    for (value, weight) in terms {
        let Some(weight) = weight.as_rational() else { return Ok(None) };
        unit = unit.gcd(weight);
        rational_terms.push((value, weight));
    }
    let mut powers = Vec::new();
    for (value, weight) in rational_terms {
        let exponent =
            (weight / &unit).to_i64().filter(|exponent| exponent.unsigned_abs() < MAX_EXPONENT);
        powers.push((value, exponent.ok_or(OutOfBudget)?));
    }
    if let Some(sign) = sign_by_rounding(&powers, meter)? {
        return Ok(Some(sign));
    }
    let (mut above, mut below) = (Scalar::ONE, Scalar::ONE);
    for (value, exponent) in powers {
        let product = if exponent > 0 { &mut above } else { &mut below };
        *product = product.times(&value.pow(exponent.unsigned_abs(), meter)?, meter)?;
    }
    Ok(match above.plus(&-&below, meter)? {
        difference if difference.is_zero() => Some(Ordering::Equal),
        difference if domain.is_positive(&difference) => Some(Ordering::Greater),
        difference => domain.is_positive(&-&difference).then_some(Ordering::Less),
    })
}

/// How a product of powers of positive numbers compares with 1, unless it is too close to tell.
fn sign_by_rounding(powers: &[(&Scalar, i64)], meter: &Meter) -> Metered<Option<Ordering>> {
    let (mut low, mut high) = (Dyadic::ONE, Dyadic::ONE);
    let mut bits = 0_u64;
    for (value, exponent) in powers {
        let Some(value) = value.as_rational() else { return Ok(None) };
        meter.charge(4 * value.weight().pow(2))?;
        bits = bits.saturating_add(value.bits().saturating_mul(exponent.unsigned_abs()));
        if bits >= MAX_EXPONENT {
            return Ok(None);
        }
        let base = if *exponent > 0 { value.clone() } else { Rational::ONE / value };
        for (product, side) in [(&mut low, Rounding::Down), (&mut high, Rounding::Up)] {
            *product = side.times(*product, side.pow(side.of(&base), exponent.abs()));
        }
    }
    Ok((low > Dyadic::ONE)
        .then_some(Ordering::Greater)
        .or((high < Dyadic::ONE).then_some(Ordering::Less)))
}

/// For probabilities with parameters: `E[log A] < 0` if `E[A] < 1`, and likewise for `1/A`.
fn sign_by_jensen(context: &Context, powers: &[(Symbol, i64)]) -> Metered<Option<Ordering>> {
    let (domain, meter) = (context.domain(), context.meter);
    'sides: for (side, sign) in [(1, Ordering::Less), (-1, Ordering::Greater)] {
        let mut product = Scalar::ONE;
        for &(variable, power) in powers {
            let mut mean = Scalar::ZERO;
            for (factor, probability) in factors(context, variable) {
                let base = if side * power < 0 { domain.reciprocal(&factor) } else { Some(factor) };
                let Some(base) = base else { continue 'sides };
                let term = base.pow(power.unsigned_abs(), meter)?.times(&probability, meter)?;
                mean = mean.plus(&term, meter)?;
            }
            product = product.times(&mean, meter)?;
        }
        if domain.is_positive(&(Scalar::ONE - product)) {
            return Ok(Some(sign));
        }
    }
    Ok(None)
}
