//! The exact moments, the support and the probability masses of each distribution. All engines take
//! these facts from here.

use super::Distribution;
use crate::algebra::{
    Contact, Domain, Interval, LowerEnd, Meter, Metered, OutOfBudget, Rational, SQRT_HALF_PI,
    Scalar,
};
use crate::collections::MapEach;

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
    let mut product = Scalar::ONE;
    for k in 0..count {
        product = product.times(&factor(k)?, meter)?;
    }
    Ok(product)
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

/// The set of values that a draw takes.
pub enum Support {
    /// The whole numbers from the first to the second, which are at least 0.
    Finite(Scalar, Scalar),
    /// The whole numbers from 0 on.
    Naturals,
    /// The real numbers between 0 and 1.
    UnitInterval,
    /// The real numbers above 0.
    PositiveReals,
    /// All real numbers.
    Reals,
}

impl Support {
    /// The support of `law`.
    pub fn of(law: &Distribution) -> Self {
        match law {
            Distribution::Binomial { trials, .. } => Self::Finite(Scalar::ZERO, trials.clone()),
            Distribution::DiscreteUniform { count } => {
                Self::Finite(Scalar::ZERO, count - Scalar::ONE)
            }
            &Distribution::Hypergeometric { population, successes, draws } => Self::Finite(
                draws.saturating_sub(population - successes).into(),
                successes.min(draws).into(),
            ),
            Distribution::Geometric { .. } => Self::Naturals,
            Distribution::Uniform | Distribution::Beta { .. } => Self::UnitInterval,
            Distribution::Gamma { .. } | Distribution::Rayleigh => Self::PositiveReals,
            Distribution::Normal { .. } | Distribution::Laplace => Self::Reals,
        }
    }

    /// The infimum and the supremum, each if it is finite.
    pub fn ends(self) -> [Option<Scalar>; 2] {
        match self {
            Self::Finite(least, greatest) => [Some(least), Some(greatest)],
            Self::Naturals | Self::PositiveReals => [Some(Scalar::ZERO), None],
            Self::UnitInterval => [Some(Scalar::ZERO), Some(Scalar::ONE)],
            Self::Reals => [None, None],
        }
    }
}

/// The least and the greatest value of a draw that has finitely many.
pub fn ends(law: &Distribution) -> Option<(Scalar, Scalar)> {
    match Support::of(law) {
        Support::Finite(least, greatest) => Some((least, greatest)),
        Support::Naturals | Support::UnitInterval | Support::PositiveReals | Support::Reals => None,
    }
}

/// The least interval that holds the draw almost surely.
pub fn support(law: &Distribution, domain: &Domain) -> Interval {
    match Support::of(law) {
        Support::Finite(least, greatest) => {
            domain.range(&least).join(&domain.range(&greatest)).meet(&Interval::NON_NEGATIVE)
        }
        Support::Naturals => Interval::above(LowerEnd::at(Rational::ZERO, Contact::Closed)),
        Support::UnitInterval => Interval::between(Rational::ZERO, Rational::ONE, Contact::Open),
        Support::PositiveReals => Interval::POSITIVE,
        Support::Reals => Interval::ALL,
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
        // For any law, the masses sum to 1.
        _ => {
            let mut total = Scalar::ZERO;
            for weight in &weights {
                total = total.plus(weight, meter)?;
            }
            inverse(&total)?
        }
    };
    let mut masses = Vec::with_capacity(weights.len());
    for (value, weight) in (least..).zip(weights) {
        masses.push((value.into(), weight.times(&first, meter)?));
    }
    Ok(Some(masses))
}

/// `P(X = k + 1) / P(X = k)` for a draw with finitely many values, among them both of these.
pub fn mass_ratio(law: &Distribution, k: Rational) -> Metered<Scalar> {
    Ok(match law {
        Distribution::Binomial { trials, p } => {
            let share = Scalar::from(Rational::ONE / (&k + Rational::ONE));
            (trials - Scalar::from(k)) * share * p * inverse(&(Scalar::ONE - p))?
        }
        &Distribution::Hypergeometric { population, successes, draws } => {
            let [population, successes, draws] =
                [population, successes, draws].map_each(Rational::from);
            let failures_left = population - &successes - &draws + &k + Rational::ONE;
            ((successes - &k) * (draws - &k) / ((k + Rational::ONE) * failures_left)).into()
        }
        Distribution::DiscreteUniform { .. } => Scalar::ONE,
        Distribution::Geometric { .. }
        | Distribution::Uniform
        | Distribution::Normal { .. }
        | Distribution::Laplace
        | Distribution::Gamma { .. }
        | Distribution::Beta { .. }
        | Distribution::Rayleigh => {
            unreachable!("only a draw with finitely many values has its masses listed")
        }
    })
}
