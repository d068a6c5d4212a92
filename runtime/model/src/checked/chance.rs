//! Lower bounds on the probability that a draw falls into an interval. A bound on the mean time
//! needs them where it waits for such a draw to end the loop.

use super::{Distribution, laws};
use crate::algebra::{Domain, Dyadic, Interval, Meter, Rational, Rounding, Scalar, root_above};
use crate::collections::Consume;

use Rounding::{Down, Up};

/// A density is summed over this many cells on each side of its mean.
const CELLS: usize = 512;
/// So many cells span a standard deviation, or the interval if that is narrower.
const RESOLUTION: i64 = 64;
/// Larger shapes and exponents would give less than the least positive bound, or take too long.
const MAX_EXPONENT: i64 = 1 << 20;

/// At most `P(X in window)`. The window lies in the support, and is closed with whole ends if the
/// draw is discrete. `None` if the law has a parameter or the meter runs out.
pub fn chance(law: &Distribution, window: &Interval, meter: &Meter) -> Option<Rational> {
    let (low, high) = (window.low(), window.high());
    match law {
        Distribution::Uniform => Some(high? - low?),
        Distribution::DiscreteUniform { count } => {
            Some((high? - low? + Rational::ONE) / count.as_rational()?)
        }
        Distribution::Geometric { p } => {
            let failure = Rational::ONE - p.as_rational()?;
            let from = |count: Rational, side: Rounding| {
                Some(side.to_rational(side.pow(side.of(&failure), count.to_i64()?)))
            };
            let beyond = high.map_or(Some(Rational::ZERO), |high| from(high + Rational::ONE, Up));
            Some(from(low?, Down)? - beyond?)
        }
        _ if law.is_continuous() => by_density(law, window, meter).map(|sum| Down.to_rational(sum)),
        _ => {
            by_masses(law, low?.to_i64()?, high?.to_i64()?, meter).map(|sum| Down.to_rational(sum))
        }
    }
}

/// About `E[X^order]`, if that is a number.
pub fn moment(law: &Distribution, order: u32, meter: &Meter) -> Option<Rational> {
    let moment = laws::moment(law, order, meter).ok()?;
    let is_numeric = moment.as_rational().is_some() || *law == Distribution::Rayleigh;
    is_numeric.then(|| Domain::default().range(&moment).low())?
}

fn by_masses(law: &Distribution, low: i64, high: i64, meter: &Meter) -> Option<Dyadic> {
    let (least, greatest) = laws::ends(law)?;
    let whole = |end: Scalar| end.as_rational()?.to_i64();
    let (least, greatest) = (whole(least)?, whole(greatest)?);
    meter.charge(greatest.abs_diff(least).saturating_mul(8)).ok()?;
    // Each mass up to a common factor, from below and from above.
    let (mut below, mut above) = (Dyadic::ONE, Dyadic::ONE);
    let (mut inside, mut total) = (Dyadic::ZERO, Dyadic::ZERO);
    for value in least..=greatest {
        if value > least {
            let ratio = laws::mass_ratio(law, (value - 1).into()).ok()?;
            below = Down.times(below, Down.of(ratio.as_rational()?));
            above = Up.times(above, Up.of(ratio.as_rational()?));
        }
        if (low..=high).contains(&value) {
            inside = Down.plus(inside, below);
        }
        total = Up.plus(total, above);
    }
    Some(over(inside, total))
}

/// A lower sum of the density, outwards from the point of the window that is nearest the mean.
fn by_density(law: &Distribution, window: &Interval, meter: &Meter) -> Option<Dyadic> {
    let (low, high) = (window.low(), window.high());
    let clamped = |point: Rational| {
        let point = low.iter().cloned().fold(point, Rational::max);
        high.iter().cloned().fold(point, Rational::min)
    };
    let mean = moment(law, 1, meter)?;
    let deviation = root_above(&(moment(law, 2, meter)? - mean.pow(2)));
    let width = high.as_ref().zip(low.as_ref()).map(|(high, low)| high - low);
    let cell = width.into_iter().fold(deviation, Rational::min) / Rational::from(RESOLUTION);
    let scale = normalisation(law, meter)?;
    meter.charge(CELLS as u64 * 16 * cell.weight()).ok()?;
    let mut sum = Dyadic::ZERO;
    for step in [-&cell, cell] {
        let mut near = clamped(mean.clone());
        for _ in 0..CELLS {
            let far = clamped(&near + &step);
            if far == near {
                break;
            }
            let least = least_density(law, (&near).min(&far), (&near).max(&far))?;
            sum = Down.plus(sum, Down.times(least, Down.of(&(&far - near).abs())));
            near = far;
        }
    }
    Some(over(sum, scale))
}

/// At most the density anywhere between `low` and `high`, before it is normalised.
fn least_density(law: &Distribution, low: &Rational, high: &Rational) -> Option<Dyadic> {
    let (farthest, two) = (low.abs().max(high.abs()), Rational::from(2));
    Some(match law {
        Distribution::Normal { variance } => decay(farthest.pow(2) / two / variance.as_rational()?),
        Distribution::Laplace => decay(farthest),
        Distribution::Rayleigh => Down.times(Down.of(low), decay(farthest.pow(2) / two)),
        Distribution::Gamma { shape } => {
            Down.times(least_power([low, high], shape)?, decay(farthest))
        }
        Distribution::Beta { a, b } => {
            let mirrored = [&(Rational::ONE - low), &(Rational::ONE - high)];
            Down.times(least_power([low, high], a)?, least_power(mirrored, b)?)
        }
        _ => return None,
    })
}

/// At least the integral of what [`least_density`] bounds.
fn normalisation(law: &Distribution, meter: &Meter) -> Option<Dyadic> {
    Some(match law {
        // 710/113 is just above 2π.
        Distribution::Normal { variance } => {
            Up.of(&root_above(&(Rational::new(710, 113) * variance.as_rational()?)))
        }
        Distribution::Laplace => Dyadic::power_of_two(1),
        Distribution::Rayleigh => Dyadic::ONE,
        Distribution::Gamma { shape } => gamma(shape, Up, meter)?,
        Distribution::Beta { a, b } => {
            let product = Up.times(gamma(a, Up, meter)?, gamma(b, Up, meter)?);
            Up.times(product, Up.pow(gamma(&(a + b), Down, meter)?, -1))
        }
        _ => return None,
    })
}

/// A bound on `Γ(shape)`, which is 1 at 1 and at 2, and between 7/8 and 1 between them.
fn gamma(shape: &Scalar, side: Rounding, meter: &Meter) -> Option<Dyadic> {
    let shape = shape.as_rational()?;
    let factors = shape.floor().to_i64().filter(|whole| *whole < MAX_EXPONENT)?;
    meter.charge(factors.unsigned_abs() * shape.weight()).ok()?;
    let base = if side == Up || shape.is_integer() { Rational::ONE } else { Rational::new(7, 8) };
    let base = side.of(&if factors == 0 { base / shape } else { base });
    Some(
        (1..factors)
            .fold(base, |product, k| side.times(product, side.of(&(shape - Rational::from(k))))),
    )
}

/// At most `x^(shape − 1)` between two nonnegative `ends`. It is monotone in `x` and in the shape.
fn least_power(ends: [&Rational; 2], shape: &Scalar) -> Option<Dyadic> {
    let exponent = shape.as_rational()? - Rational::ONE;
    let exponents = [exponent.floor().to_i64()?, exponent.ceil().to_i64()?];
    let mut corners = Vec::new();
    for end in ends {
        for exponent in exponents {
            if exponent >= 0 {
                corners.push(Down.pow(Down.of(end), exponent));
            } else if !end.is_zero() {
                corners.push(Down.pow(Up.of(end), exponent));
            }
        }
    }
    corners.into_iter().least()
}

/// At most `e^-rate`, as `(1 − rate/n)^n` is.
fn decay(rate: Rational) -> Dyadic {
    const N: i64 = 1 << 40;
    if rate > Rational::from(MAX_EXPONENT) {
        return Dyadic::ZERO;
    }
    Down.pow(Down.of(&(Rational::ONE - rate / Rational::from(N))), N)
}

fn over(dividend: Dyadic, divisor: Dyadic) -> Dyadic {
    Down.times(dividend, Down.pow(divisor, -1))
}
