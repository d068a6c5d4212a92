//! Turns 64 random bits into a draw from a fixed law. It picks a method for the law and its
//! arguments: that of `rand_distr` where it is accurate, and otherwise one from a neighbouring file.

use std::ops::Range;

use num_traits::ToPrimitive;
use rand::distr::Distribution as _;
use rand_distr::{Bernoulli, Geometric, Hypergeometric, Open01, Poisson, Uniform};

use super::counts::{BinomialSampler, RARE, failures_before_success, hypergeometric_by_splitting};
use super::generator::{DrawBits, draw};
use super::hypergeometric::{HypergeometricTable, is_biased_in_rand_distr};
use super::shapes::{BetaSampler, GammaSampler, Squeeze};
use super::ziggurat::{EXPONENTIAL, NORMAL};
use crate::number::{Ball, ROUNDING};
use prob_loop_model::algebra::{Rational, Scalar, power_of_two};
use prob_loop_model::checked::Distribution;

/// Above this, `rand_distr` may take time in proportion to a population, or lose digits.
const LARGE_POPULATION: u64 = 1 << 20;
/// A gamma or beta draw below this may have underflowed.
const TINY: f64 = power_of_two(-1000);
/// A beta draw above this keeps few digits of its distance from 1.
const NEARLY_ONE: f64 = 1.0 - power_of_two(-30);
/// A law whose variance is less than this share of its squared mean spans too few `f64`s.
const NARROW: f64 = power_of_two(-64);
/// The most that the roundings of a sampler change its draw, relative to the draw.
const RELATIVE_ERROR: f64 = power_of_two(-49);

/// A draw of a Prob-solvable loop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Draw {
    pub near: Ball,
    /// The exact value, for a law whose values an `f64` cannot all hold.
    pub word: Option<u64>,
}

/// Turns 64 random bits into a draw.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pub method: SamplingMethod,
    pub is_continuous: bool,
    /// A size that draws hardly ever exceed.
    pub reach: f64,
    /// Here `f64`s lie so densely for the law that a draw counts as exact.
    exact: Range<f64>,
}

impl Sampler {
    pub fn new(law: &Distribution) -> Self {
        let real = |value: &Scalar| constant_value(value).to_f64();
        let reach = match law {
            Distribution::Binomial { trials: count, .. }
            | Distribution::DiscreteUniform { count } => real(count),
            Distribution::Geometric { p } => 40.0 / real(p),
            &Distribution::Hypergeometric { draws, .. } => draws as f64,
            Distribution::Uniform | Distribution::Beta { .. } => 1.0,
            Distribution::Normal { variance } => 8.0 * real(variance).sqrt(),
            Distribution::Laplace | Distribution::Rayleigh => 40.0,
            Distribution::Gamma { shape } => 2.0 * real(shape) + 40.0,
        };
        let unless_narrow =
            |variance: f64, end| if variance < NARROW { 0.0..0.0 } else { TINY..end };
        let exact = match law {
            Distribution::Gamma { shape } => unless_narrow(1.0 / real(shape), f64::INFINITY),
            Distribution::Beta { a, b } => {
                unless_narrow(real(b) / (real(a) + real(b) + 1.0) / real(a), NEARLY_ONE)
            }
            _ => f64::NEG_INFINITY..f64::INFINITY,
        };
        let method = SamplingMethod::in_range(law).unwrap_or(SamplingMethod::OutOfRange);
        Self { method, is_continuous: law.is_continuous(), reach, exact }
    }

    /// For a Poisson law. A mean too small for an `f64` gives the same draws as the least normal one.
    pub fn poisson(mean: f64) -> Self {
        let law = Poisson::new(mean.max(f64::MIN_POSITIVE));
        let method = law.map_or(SamplingMethod::OutOfRange, SamplingMethod::Poisson);
        let exact = f64::NEG_INFINITY..f64::INFINITY;
        Self { method, is_continuous: false, reach: 2.0 * mean + 40.0, exact }
    }

    /// The draw, with a radius if its rounding could matter.
    #[inline(always)]
    pub fn sample(&self, bits: u64) -> Ball {
        self.draw(bits).near
    }

    #[inline(always)]
    pub fn draw(&self, bits: u64) -> Draw {
        if let SamplingMethod::WideUniform(law) = self.method {
            let word = draw(law, bits);
            let middle = word as f64;
            let radius = if middle as u128 == u128::from(word) { 0.0 } else { ROUNDING * middle };
            return Draw { near: Ball { middle, radius }, word: Some(word) };
        }
        let middle = self.method.sample(bits);
        let radius =
            if self.exact.contains(&middle) { 0.0 } else { RELATIVE_ERROR * middle.abs() + TINY };
        Draw { near: Ball { middle, radius }, word: None }
    }

    /// The greatest radius of a draw within the reach.
    pub fn greatest_radius(&self) -> f64 {
        let is_rounded =
            self.is_continuous || matches!(self.method, SamplingMethod::WideUniform(_));
        if is_rounded { RELATIVE_ERROR * self.reach + TINY } else { 0.0 }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum SamplingMethod {
    Bernoulli(Bernoulli),
    /// Counts the rarer outcome, since only a small probability keeps all its digits in an `f64`.
    Binomial {
        trials: u64,
        rarer: BinomialSampler,
        counts_failures: bool,
    },
    /// With the number of its values, if an `i32` holds that.
    DiscreteUniform(Uniform<u64>, Option<u32>),
    /// A discrete uniform law with more than 2^53 values.
    WideUniform(Uniform<u64>),
    Geometric(Geometric),
    RareGeometric(f64),
    Poisson(Poisson<f64>),
    Hypergeometric(Hypergeometric),
    TabulatedHypergeometric(HypergeometricTable),
    LargeHypergeometric {
        population: u64,
        successes: u64,
        draws: u64,
    },
    Uniform,
    Normal {
        std_dev: f64,
    },
    Exponential,
    Laplace,
    Gamma(GammaSampler, Option<Squeeze>),
    Beta(BetaSampler),
    Rayleigh,
    /// An argument lies outside the range of `f64`. It gives NaN, which leaves the run undecided.
    OutOfRange,
}

impl SamplingMethod {
    fn in_range(law: &Distribution) -> Option<Self> {
        let real =
            |value: &Scalar| Some(constant_value(value).to_f64()).filter(|real| real.is_normal());
        let count = |value: &Scalar| constant_value(value).to_i64().map(i64::unsigned_abs);
        Some(match law {
            Distribution::Binomial { trials, p } if trials.is_one() => {
                Self::Bernoulli(Bernoulli::new(constant_value(p).to_f64()).ok()?)
            }
            Distribution::Binomial { trials, p } => {
                let (trials, failure) = (count(trials)?, Rational::ONE - constant_value(p));
                let rarer = BinomialSampler::new(trials, constant_value(p).min(&failure).to_f64());
                Self::Binomial { trials, rarer, counts_failures: failure < *constant_value(p) }
            }
            Distribution::DiscreteUniform { count } => {
                let last = (constant_value(count) - Rational::ONE).big().numer().to_u64()?;
                let law = Uniform::new_inclusive(0, last).ok()?;
                match last >> f64::MANTISSA_DIGITS {
                    0 => Self::DiscreteUniform(
                        law,
                        (last < i32::MAX as u64).then(|| last as u32 + 1),
                    ),
                    _ => Self::WideUniform(law),
                }
            }
            Distribution::Geometric { p } => match real(p)? {
                p if p < RARE => Self::RareGeometric(p),
                p => Self::Geometric(Geometric::new(p).ok()?),
            },
            &Distribution::Hypergeometric { population, successes, draws } => {
                let is_small = population <= LARGE_POPULATION;
                match is_small.then(|| Hypergeometric::new(population, successes, draws)) {
                    Some(Ok(_)) if is_biased_in_rand_distr(population, successes, draws) => {
                        let table = HypergeometricTable::new(population, successes, draws);
                        Self::TabulatedHypergeometric(table)
                    }
                    Some(Ok(law)) => Self::Hypergeometric(law),
                    _ => Self::LargeHypergeometric { population, successes, draws },
                }
            }
            Distribution::Uniform => Self::Uniform,
            Distribution::Normal { variance } => Self::Normal { std_dev: real(variance)?.sqrt() },
            Distribution::Laplace => Self::Laplace,
            Distribution::Gamma { shape } if shape.is_one() => Self::Exponential,
            Distribution::Gamma { shape } => {
                Self::Gamma(GammaSampler::new(real(shape)?), Squeeze::new(real(shape)?))
            }
            Distribution::Beta { a, b } => Self::Beta(BetaSampler::new(real(a)?, real(b)?)),
            Distribution::Rayleigh => Self::Rayleigh,
        })
    }

    /// A discrete draw is exactly the whole number that this returns, except for `WideUniform`.
    fn sample(&self, bits: u64) -> f64 {
        let rng = &mut DrawBits::new(bits);
        match self {
            Self::Bernoulli(law) => f64::from(law.sample(rng)),
            Self::Binomial { trials, rarer, counts_failures } => {
                let count = rarer.sample(rng);
                (if *counts_failures { trials - count } else { count }) as f64
            }
            Self::DiscreteUniform(law, _) | Self::WideUniform(law) => law.sample(rng) as f64,
            Self::Geometric(law) => law.sample(rng) as f64,
            Self::RareGeometric(p) => failures_before_success(*p, rng),
            Self::Poisson(law) => law.sample(rng),
            Self::Hypergeometric(law) => law.sample(rng) as f64,
            Self::TabulatedHypergeometric(table) => table.sample(bits) as f64,
            &Self::LargeHypergeometric { population, successes, draws } => {
                hypergeometric_by_splitting(population, successes, draws, rng) as f64
            }
            Self::Uniform => Open01.sample(rng),
            Self::Normal { std_dev } => std_dev * NORMAL.sample(bits),
            Self::Exponential => EXPONENTIAL.sample(bits),
            Self::Laplace => laplace(EXPONENTIAL.sample(bits), bits),
            Self::Gamma(law, _) => law.sample(rng),
            Self::Beta(law) => law.sample(rng),
            Self::Rayleigh => rayleigh(EXPONENTIAL.sample(bits)),
            Self::OutOfRange => f64::NAN,
        }
    }
}

/// Gives an exponential draw its sign, by a bit that the draw leaves unused.
#[inline(always)]
pub(crate) fn laplace(exponential: f64, bits: u64) -> f64 {
    if bits & 1 << 8 == 0 { exponential } else { -exponential }
}

#[inline(always)]
pub(crate) fn rayleigh(exponential: f64) -> f64 {
    (2.0 * exponential).sqrt()
}

/// The value of a constant in a model without parameters.
pub(crate) fn constant_value(constant: &Scalar) -> &Rational {
    constant.as_rational().expect("a model is bound before it is simulated")
}
