//! The moments, the support and the masses of each distribution, exactly.

use super::Distribution;
use crate::algebra::{
    Contact, Domain, Interval, LowerEnd, Meter, Metered, OutOfBudget, Rational, SQRT_HALF_PI,
    Scalar,
};

/// The raw moment `E[X^order]`.
pub fn moment(law: &Distribution, order: u32, meter: &Meter) -> Metered<Scalar> {
    let odd = order % 2 == 1;
    let whole = |k: u32| Scalar::from(k);
    match law {
        Distribution::Uniform => Ok(Rational::new(1, i64::from(order) + 1).into()),
        Distribution::Normal { .. } | Distribution::Laplace if odd => Ok(Scalar::ZERO),
        Distribution::Normal { variance } => {
            product(order / 2, |k| Ok(variance * whole(2 * k + 1)), meter)
        }
        Distribution::Laplace => product(order, |k| Ok(whole(k + 1)), meter),
        Distribution::Gamma { shape } => product(order, |k| Ok(shape + whole(k)), meter),
        Distribution::Beta { a, b } => {
            product(order, |k| Ok((a + whole(k)) * inverse(&(a + b + whole(k)))?), meter)
        }
        Distribution::Rayleigh => {
            let double_factorial = product(order.div_ceil(2), |k| Ok(whole(order - 2 * k)), meter)?;
            Ok(if odd {
                double_factorial * Scalar::parameter(SQRT_HALF_PI)
            } else {
                double_factorial
            })
        }
        Distribution::Binomial { trials, p } => {
            from_falling(order, |k| Ok((trials - whole(k)) * p), meter)
        }
        Distribution::Geometric { p } => {
            from_falling(order, |k| Ok(whole(k + 1) * (inverse(p)? - Scalar::ONE)), meter)
        }
        Distribution::DiscreteUniform { count } => {
            let share = |k: u32| Scalar::from(Rational::new(i64::from(k) + 1, i64::from(k) + 2));
            from_falling(order, |k| Ok((count - whole(k + 1)) * share(k)), meter)
        }
        &Distribution::Hypergeometric { population, successes, draws } => {
            let left = |total: u64, k: u32| Scalar::from(total.saturating_sub(k.into()));
            let ratio = |k| {
                left(successes, k)
                    * left(draws, k)
                    * left(population, k).reciprocal().unwrap_or(Scalar::ZERO)
            };
            from_falling(order, |k| Ok(ratio(k)), meter)
        }
    }
}

/// The checker keeps every divisor here positive, so the error never occurs.
fn inverse(value: &Scalar) -> Metered<Scalar> {
    value.reciprocal().ok_or(OutOfBudget)
}

fn product(count: u32, factor: impl Fn(u32) -> Metered<Scalar>, meter: &Meter) -> Metered<Scalar> {
    (0..count).try_fold(Scalar::ONE, |product, k| product.times(&factor(k)?, meter))
}

/// A raw moment from the factorial moments, where `ratio(k)` leads from order `k` to `k + 1`.
fn from_falling(
    order: u32,
    ratio: impl Fn(u32) -> Metered<Scalar>,
    meter: &Meter,
) -> Metered<Scalar> {
    meter.charge(u64::from(order).pow(2).saturating_mul(1 + u64::from(order) / 16))?;
    // A row of Stirling numbers of the second kind.
    let mut stirling = vec![Rational::ONE];
    for _ in 0..order {
        stirling.push(Rational::ZERO);
        for k in (1..stirling.len()).rev() {
            stirling[k] = &stirling[k] * Rational::from(k) + &stirling[k - 1];
        }
        stirling[0] = Rational::ZERO;
    }
    let (mut sum, mut falling) = (Scalar::ZERO, Scalar::ONE);
    for (k, count) in (0..).zip(stirling) {
        sum = sum + falling.times(&count.into(), meter)?;
        if k < order {
            falling = falling.times(&ratio(k)?, meter)?;
        }
    }
    Ok(sum)
}

/// The least and the greatest value of a draw that has finitely many.
pub fn ends(law: &Distribution) -> Option<(Scalar, Scalar)> {
    match law {
        Distribution::Binomial { trials, .. } => Some((Scalar::ZERO, trials.clone())),
        Distribution::DiscreteUniform { count } => Some((Scalar::ZERO, count - Scalar::ONE)),
        &Distribution::Hypergeometric { population, successes, draws } => {
            Some((draws.saturating_sub(population - successes).into(), successes.min(draws).into()))
        }
        _ => None,
    }
}

/// The least interval that holds the draw almost surely.
pub fn support(law: &Distribution, domain: &Domain) -> Interval {
    if let Some((least, greatest)) = ends(law) {
        return domain.range(&least).join(&domain.range(&greatest)).meet(&Interval::NON_NEGATIVE);
    }
    match law {
        Distribution::Uniform | Distribution::Beta { .. } => {
            Interval::between(Rational::ZERO, Rational::ONE, Contact::Open)
        }
        Distribution::Normal { .. } | Distribution::Laplace => Interval::ALL,
        _ if law.is_continuous() => Interval::POSITIVE,
        _ => Interval::above(LowerEnd::at(Rational::ZERO, Contact::Closed)),
    }
}

/// Each value with its probability, if there are at most `limit`.
pub fn masses(
    law: &Distribution,
    limit: usize,
    meter: &Meter,
) -> Metered<Option<Vec<(Scalar, Scalar)>>> {
    let whole = |end: &Scalar| end.as_rational()?.to_i64();
    let range = ends(law).and_then(|(least, greatest)| whole(&least).zip(whole(&greatest)));
    let Some((least, greatest)) = range.filter(|(least, greatest)| greatest - least < limit as i64)
    else {
        return Ok(None);
    };
    // The masses up to a common factor, each from the one before.
    let mut weights = vec![Scalar::ONE];
    for k in (least..greatest).map(Rational::from) {
        weights.push(weights[weights.len() - 1].times(&mass_ratio(law, k)?, meter)?);
    }
    let first = match law {
        Distribution::Binomial { p, .. } => {
            (Scalar::ONE - p).pow(greatest.unsigned_abs(), meter)?
        }
        _ => {
            inverse(&weights.iter().try_fold(Scalar::ZERO, |sum, weight| sum.plus(weight, meter))?)?
        }
    };
    let masses = (least..)
        .zip(weights)
        .map(|(value, weight)| Ok((value.into(), weight.times(&first, meter)?)));
    masses.collect::<Metered<_>>().map(Some)
}

/// `P(X = k + 1) / P(X = k)` for a draw with finitely many values, among them both of these.
pub fn mass_ratio(law: &Distribution, k: Rational) -> Metered<Scalar> {
    Ok(match law {
        Distribution::Binomial { trials, p } => {
            let share = Scalar::from(Rational::ONE / (&k + Rational::ONE));
            (trials - Scalar::from(k)) * share * p * inverse(&(Scalar::ONE - p))?
        }
        &Distribution::Hypergeometric { population, successes, draws } => {
            let [population, successes, draws] = [population, successes, draws].map(Rational::from);
            let failures_left = population - &successes - &draws + &k + Rational::ONE;
            ((successes - &k) * (draws - &k) / ((k + Rational::ONE) * failures_left)).into()
        }
        _ => Scalar::ONE,
    })
}
