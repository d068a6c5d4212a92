//! Draws, by `rand_distr`.

use rand::distr::Distribution as _;
use rand_distr::{
    Bernoulli, Beta, Binomial, Exp1, Gamma, Geometric, Hypergeometric, Open01, Uniform,
};

use super::generator::DrawBits;
use super::normal::Normal;
use crate::algebra::{Rational, Scalar};
use crate::model::Distribution;

/// Below this, the `1 - p` that `rand_distr` works with keeps too few digits of `p`.
const RARE: f64 = 1e-6;
/// Above this, `rand_distr` may take time in proportion to a population, or lose digits.
const LARGE_POPULATION: u64 = 1 << 20;

/// Turns 64 random bits into a draw.
#[derive(Clone, Debug)]
pub(crate) enum Sampler {
    Bernoulli(Bernoulli),
    /// Counts the rarer outcome, since only a small probability keeps all its digits in an `f64`.
    Binomial {
        trials: u64,
        rarer: Trials,
        counts_failures: bool,
    },
    DiscreteUniform(Uniform<u64>),
    Geometric(Geometric),
    RareGeometric(f64),
    Hypergeometric(Hypergeometric),
    LargeHypergeometric {
        population: u64,
        successes: u64,
        draws: u64,
    },
    Uniform,
    Normal(Normal),
    Laplace,
    Gamma(Gamma<f64>),
    Beta(Beta<f64>),
    Rayleigh,
    /// An argument lies outside the range of `f64`. It gives NaN, which leaves the run undecided.
    OutOfRange,
}

impl Sampler {
    pub fn new(law: &Distribution) -> Self {
        Self::in_range(law).unwrap_or(Self::OutOfRange)
    }

    fn in_range(law: &Distribution) -> Option<Self> {
        let real = |value: &Scalar| Some(number(value).to_f64()).filter(|real| real.is_normal());
        let count = |value: &Scalar| number(value).to_i64().map(i64::unsigned_abs);
        Some(match law {
            Distribution::Binomial { trials, p } if trials.is_one() => {
                Self::Bernoulli(Bernoulli::new(number(p).to_f64()).ok()?)
            }
            Distribution::Binomial { trials, p } => {
                let (trials, failure) = (count(trials)?, Rational::ONE - number(p));
                let rarer = Trials::new(trials, number(p).min(&failure).to_f64());
                Self::Binomial { trials, rarer, counts_failures: failure < *number(p) }
            }
            Distribution::DiscreteUniform { count: values } => {
                Self::DiscreteUniform(Uniform::new(0, count(values)?).ok()?)
            }
            Distribution::Geometric { p } => match real(p)? {
                p if p < RARE => Self::RareGeometric(p),
                p => Self::Geometric(Geometric::new(p).ok()?),
            },
            &Distribution::Hypergeometric { population, successes, draws } => {
                let is_small = population <= LARGE_POPULATION;
                match is_small.then(|| Hypergeometric::new(population, successes, draws)) {
                    Some(Ok(law)) => Self::Hypergeometric(law),
                    _ => Self::LargeHypergeometric { population, successes, draws },
                }
            }
            Distribution::Uniform => Self::Uniform,
            Distribution::Normal { variance } => Self::Normal(Normal::new(real(variance)?)),
            Distribution::Laplace => Self::Laplace,
            Distribution::Gamma { shape } => Self::Gamma(Gamma::new(real(shape)?, 1.0).ok()?),
            Distribution::Beta { a, b } => Self::Beta(Beta::new(real(a)?, real(b)?).ok()?),
            Distribution::Rayleigh => Self::Rayleigh,
        })
    }

    /// A discrete draw is exactly the whole number that this returns.
    pub fn sample(&self, bits: u64) -> f64 {
        let rng = &mut DrawBits::new(bits);
        match self {
            Self::Bernoulli(law) => f64::from(law.sample(rng)),
            Self::Binomial { trials, rarer, counts_failures } => {
                let count = rarer.sample(rng);
                (if *counts_failures { trials - count } else { count }) as f64
            }
            Self::DiscreteUniform(law) => law.sample(rng) as f64,
            Self::Geometric(law) => law.sample(rng) as f64,
            Self::RareGeometric(p) => failures_before_success(*p, rng),
            Self::Hypergeometric(law) => law.sample(rng) as f64,
            &Self::LargeHypergeometric { population, successes, draws } => {
                hypergeometric_by_splitting(population, successes, draws, rng) as f64
            }
            Self::Uniform => Open01.sample(rng),
            Self::Normal(law) => law.sample(bits),
            // `Exp1` leaves bit 8 unused.
            Self::Laplace if bits & 1 << 8 == 0 => exponential(rng),
            Self::Laplace => -exponential(rng),
            Self::Gamma(law) => law.sample(rng),
            Self::Beta(law) => law.sample(rng),
            Self::Rayleigh => (2.0 * exponential(rng)).sqrt(),
            Self::OutOfRange => f64::NAN,
        }
    }
}

/// The successes in independent trials.
#[derive(Clone, Debug)]
pub(crate) enum Trials {
    Common(Binomial),
    Rare { trials: u64, p: f64 },
}

impl Trials {
    fn new(trials: u64, p: f64) -> Self {
        match Binomial::new(trials, p) {
            Ok(law) if p >= RARE || trials as f64 * p >= 10.0 => Self::Common(law),
            _ => Self::Rare { trials, p },
        }
    }

    fn sample(&self, rng: &mut DrawBits) -> u64 {
        match *self {
            Self::Common(law) => law.sample(rng),
            Self::Rare { trials, p } => {
                let mut used = 0.0;
                let fits = |_: &u64| {
                    used += failures_before_success(p, rng) + 1.0;
                    used <= trials as f64
                };
                (0..trials).take_while(fits).count() as u64
            }
        }
    }
}

#[inline(always)]
fn exponential(rng: &mut DrawBits) -> f64 {
    Exp1.sample(rng)
}

fn failures_before_success(p: f64, rng: &mut DrawBits) -> f64 {
    (exponential(rng) / -libm::log1p(-p)).floor()
}

/// Think of a uniform key on each item, with the smallest keys drawn. Binomials say how many keys
/// of each kind lie below a threshold, and the rest of the question concerns one side of it.
fn hypergeometric_by_splitting(
    population: u64,
    successes: u64,
    draws: u64,
    rng: &mut DrawBits,
) -> u64 {
    if draws > population / 2 {
        let left_behind = population - draws;
        return successes - hypergeometric_by_splitting(population, successes, left_behind, rng);
    }
    if draws == 0 {
        return 0;
    }
    let threshold = draws as f64 / population as f64;
    let successes_below = Trials::new(successes, threshold).sample(rng);
    let below = successes_below + Trials::new(population - successes, threshold).sample(rng);
    if below >= draws {
        return hypergeometric_by_splitting(below, successes_below, draws, rng);
    }
    let successes_above = successes - successes_below;
    successes_below
        + hypergeometric_by_splitting(population - below, successes_above, draws - below, rng)
}

/// The value of a constant in a model without parameters.
pub(crate) fn number(constant: &Scalar) -> &Rational {
    constant.as_rational().expect("a model is bound before it is simulated")
}
