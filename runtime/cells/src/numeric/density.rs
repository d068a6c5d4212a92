//! The density of each continuous draw as a Taylor model, and bounds on its tails.

use std::f64::consts::TAU;

use super::basis::enclosure;
use super::taylor::Taylor;
use prob_loop_model::algebra::{FloatInterval, Interval, Rational, Scalar};
use prob_loop_model::checked::{Distribution, Elementary};

/// A tail with less probability than this is not cut into pieces.
const NEGLIGIBLE: f64 = 1e-32;

const MAX_WHOLE_SHAPE: u32 = 6;

const ONE: FloatInterval = FloatInterval::ONE;
const HALF: FloatInterval = FloatInterval::exact(0.5);

enum Shape {
    Uniform,
    Normal { variance: FloatInterval },
    Rayleigh,
    Gamma { shape: FloatInterval },
    Beta { a: FloatInterval, b: FloatInterval },
}

pub struct Density {
    shape: Shape,
    /// The logarithm of the factor that makes the total probability 1.
    log_factor: FloatInterval,
    /// These two only guide the first pieces.
    pub mean: f64,
    pub deviation: f64,
    /// All values but negligible tails, and a bound on the probability of those.
    pub likely: FloatInterval,
    pub tails: f64,
}

/// The values of a draw but for negligible tails.
pub fn likely_values(law: &Distribution) -> Interval {
    let likely = Density::of(law).map_or(FloatInterval::ANY, |density| density.likely);
    Interval::closed(Rational::from_f64(likely.low), Rational::from_f64(likely.high))
}

impl Density {
    /// There is none for an open parameter, or for one beyond the range of floats.
    pub fn of(law: &Distribution) -> Option<Self> {
        let number = |value: &Scalar| {
            let value = enclosure(&Interval::point(value.as_rational()?.clone()));
            (1e-100 < value.low && value.high < 1e100).then_some(value)
        };
        let (shape, log_factor, mean, variance, support) = match law {
            Distribution::Uniform => {
                (Shape::Uniform, FloatInterval::ZERO, 0.5, 1.0 / 12.0, [0.0, 1.0])
            }
            Distribution::Normal { variance } => {
                let variance = number(variance)?;
                let log_factor = -(HALF * (FloatInterval::rounded(TAU, TAU) * variance).ln());
                (
                    Shape::Normal { variance },
                    log_factor,
                    0.0,
                    variance.low,
                    [f64::NEG_INFINITY, f64::INFINITY],
                )
            }
            Distribution::Rayleigh => {
                (Shape::Rayleigh, FloatInterval::ZERO, 1.25, 0.43, [0.0, f64::INFINITY])
            }
            Distribution::Gamma { shape } => {
                let shape = number(shape)?;
                (
                    Shape::Gamma { shape },
                    -ln_gamma(shape),
                    shape.low,
                    shape.low,
                    [0.0, f64::INFINITY],
                )
            }
            Distribution::Beta { a, b } => {
                let (a, b) = (number(a)?, number(b)?);
                let (log_factor, mean) =
                    (ln_gamma(a + b) - ln_gamma(a) - ln_gamma(b), a.low / (a + b).low);
                (
                    Shape::Beta { a, b },
                    log_factor,
                    mean,
                    mean * (1.0 - mean) / (a + b + ONE).low,
                    [0.0, 1.0],
                )
            }
            Distribution::Laplace
            | Distribution::Binomial { .. }
            | Distribution::DiscreteUniform { .. }
            | Distribution::Geometric { .. }
            | Distribution::Hypergeometric { .. } => return None,
        };
        let mut density = Self {
            shape,
            log_factor,
            mean,
            deviation: variance.sqrt(),
            likely: FloatInterval::ANY,
            tails: 0.0,
        };
        let [(low, below), (high, above)] =
            [density.far_end(support[0])?, density.far_end(support[1])?];
        (density.likely, density.tails) = (FloatInterval { low, high }, (below + above).high);
        Some(density)
    }

    /// A point towards `end` beyond which hardly any probability is left, and that probability.
    fn far_end(&self, end: f64) -> Option<(f64, FloatInterval)> {
        if end.is_finite() {
            return Some((end, FloatInterval::ZERO));
        }
        let mut distance = self.deviation.copysign(end);
        for _ in 0..1_000 {
            let point = self.mean + distance;
            let mass =
                self.mass_within(FloatInterval::exact(point).hull(FloatInterval::exact(end)));
            if mass < NEGLIGIBLE {
                return Some((point, FloatInterval::exact(mass)));
            }
            distance *= 1.25;
        }
        None
    }

    /// The density at `value`, which must lie within the support.
    pub fn at<'b>(&self, value: Taylor<'b>) -> Taylor<'b> {
        let zero = Taylor::number(value.basis, 0.0);
        let exp =
            |exponent: Taylor<'b>| exponent.shifted(self.log_factor).elementary(Elementary::Exp);
        // A small whole power has a model even at 0. Any other is a part of the exponent.
        let with_powers = |mut exponent: Taylor<'b>, powers: &[(Taylor<'b>, FloatInterval)]| {
            let mut factors = Vec::new();
            for &(base, shape) in powers {
                match (1..=MAX_WHOLE_SHAPE)
                    .find(|&whole| shape == FloatInterval::exact(whole.into()))
                {
                    Some(1) => {}
                    Some(whole) => factors.push(base.pow(whole - 1)),
                    None => {
                        exponent = exponent + base.elementary(Elementary::Ln).scaled(shape - ONE)
                    }
                }
            }
            factors.into_iter().fold(exp(exponent), |product, factor| product * factor)
        };
        match self.shape {
            Shape::Uniform => zero.shifted(ONE),
            Shape::Normal { variance } => exp((value * value).scaled(-(HALF / variance))),
            Shape::Rayleigh => value * exp((value * value).scaled(-HALF)),
            Shape::Gamma { shape } => with_powers(zero - value, &[(value, shape)]),
            Shape::Beta { a, b } => {
                with_powers(zero, &[(value, a), ((zero - value).shifted(ONE), b)])
            }
        }
    }

    /// At least the probability of `range`. It is small near the ends of the support, where a density
    /// may have no Taylor model.
    pub fn mass_within(&self, range: FloatInterval) -> f64 {
        let exp = |exponent: FloatInterval| FloatInterval::exact(exponent.high).exp().high;
        let distance = FloatInterval::exact(range.low.max(-range.high).max(0.0));
        // The integral of the density from 0, if its other factors are at most 1.
        let near_end = |gap: FloatInterval, shape: FloatInterval, rest: FloatInterval| {
            exp(shape * FloatInterval::exact(gap.high.max(1e-200)).ln() - shape.ln()
                + self.log_factor
                + rest)
        };
        let bound = match self.shape {
            Shape::Uniform => 1.0,
            Shape::Normal { variance } => exp(-(HALF * distance * distance / variance)),
            Shape::Rayleigh => exp(-(HALF * distance * distance)),
            // Chernoff's bound.
            Shape::Gamma { shape } if range.low > shape.high => {
                exp(shape * (distance / shape).ln() + shape - distance)
            }
            Shape::Gamma { shape } => near_end(range, shape, FloatInterval::ZERO),
            Shape::Beta { a, b } => {
                let side = |gap: FloatInterval, near, far: FloatInterval| {
                    let rest = (far - ONE) * (ONE - FloatInterval::exact(gap.high)).ln();
                    near_end(gap, near, rest.hull(FloatInterval::ZERO))
                };
                side(range, a, b).min(side(ONE - range, b, a))
            }
        };
        bound.min(1.0)
    }
}

/// By Stirling's series, whose error is less than its first omitted term.
fn ln_gamma(mut shape: FloatInterval) -> FloatInterval {
    if shape == ONE {
        return FloatInterval::ZERO;
    }
    let mut product = ONE;
    while shape.low < 40.0 {
        (product, shape) = (product * shape, shape + ONE);
    }
    let term = |divisor: f64, power: u32| (ONE / shape).pow(power) / FloatInterval::exact(divisor);
    let series = term(12.0, 1) - term(360.0, 3) + term(1260.0, 5) + term(1680.0, 7).either_way();
    (shape - HALF) * shape.ln() - shape + HALF * FloatInterval::rounded(TAU, TAU).ln() + series
        - product.ln()
}
