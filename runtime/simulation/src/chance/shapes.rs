//! Gamma and beta draws, also for shapes so large or small that `rand_distr` would be inaccurate.

use rand::distr::Distribution;
use rand::{Rng, RngExt};
use rand_distr::{Open01, StandardNormal};

use super::generator::DrawBits;
use crate::number::select;

/// `rand_distr` accepts or rejects a draw by a logarithm times a shape or a count. Up to this size,
/// the product is right to about 10^-7.
pub(super) const LARGEST_ACCURATE: u64 = 1 << 30;
/// Below this, `rand_distr`'s beta sampler rejects draws because their odds overflow.
const SMALLEST_BETA_SHAPE: f64 = 1.0 / 32.0;

/// A gamma law with scale 1.
#[derive(Clone, Copy, Debug)]
pub(crate) enum GammaSampler {
    Common(rand_distr::Gamma<f64>),
    /// The cube of a normal draw (Wilson and Hilferty), which is off by less than `1 / shape`.
    Large(f64),
}

impl GammaSampler {
    pub fn new(shape: f64) -> Self {
        match rand_distr::Gamma::new(shape, 1.0) {
            Ok(law) if shape <= LARGEST_ACCURATE as f64 => Self::Common(law),
            _ => Self::Large(shape),
        }
    }
}

/// The first try of `rand_distr`'s sampler for a shape above 1 (Marsaglia and Tsang), bit for bit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Squeeze {
    centre: f64,
    spread: f64,
}

impl Squeeze {
    pub fn new(shape: f64) -> Option<Self> {
        let centre = shape - 1.0 / 3.0;
        (shape > 1.0 && shape <= LARGEST_ACCURATE as f64)
            .then(|| Self { centre, spread: 1.0 / (9.0 * centre).sqrt() })
    }

    /// The draw for these bits, which give this normal draw, or NaN if it would take a logarithm.
    #[inline(always)]
    pub fn first_try(self, normal: f64, bits: u64) -> f64 {
        let rng = &mut DrawBits::new(bits);
        rng.next_u64();
        let (root, square) = (1.0 + self.spread * normal, normal * normal);
        let is_accepted =
            (root > 0.0) & (rng.sample::<f64, _>(Open01) < 1.0 - 0.0331 * square * square);
        root * root * root * select(is_accepted, self.centre, f64::NAN)
    }
}

impl Distribution<f64> for GammaSampler {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match *self {
            Self::Common(law) => law.sample(rng),
            Self::Large(shape) => {
                let median = shape - 1.0 / 3.0;
                let step = rng.sample::<f64, _>(StandardNormal) / (3.0 * median.sqrt());
                // `(1 + step)^3` would round the step.
                median + median * (step * (3.0 + step * (3.0 + step)))
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum BetaSampler {
    Common(rand_distr::Beta<f64>),
    /// The share of one gamma draw in the sum of two.
    Extreme(f64, f64),
}

impl BetaSampler {
    pub fn new(a: f64, b: f64) -> Self {
        match rand_distr::Beta::new(a, b) {
            Ok(law) if a.min(b) >= SMALLEST_BETA_SHAPE && a.max(b) <= LARGEST_ACCURATE as f64 => {
                Self::Common(law)
            }
            _ => Self::Extreme(a, b),
        }
    }
}

impl Distribution<f64> for BetaSampler {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match *self {
            Self::Common(law) => law.sample(rng),
            Self::Extreme(a, b) => {
                let ((a, log_a), (b, log_b)) = (split_gamma(a, rng), split_gamma(b, rng));
                let odds = if log_a == log_b {
                    b / a
                } else {
                    libm::exp(libm::log(b / a) + log_b - log_a)
                };
                1.0 / (1.0 + odds)
            }
        }
    }
}

/// A gamma draw as a factor and the logarithm of another, which a small shape would underflow.
fn split_gamma<R: Rng + ?Sized>(shape: f64, rng: &mut R) -> (f64, f64) {
    if shape >= 1.0 {
        return (GammaSampler::new(shape).sample(rng), 0.0);
    }
    (GammaSampler::new(shape + 1.0).sample(rng), libm::log(rng.sample(Open01)) / shape)
}
