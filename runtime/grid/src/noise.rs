//! Multiples of continuous draws, with enclosures of their tail probabilities and mean excesses:
//! intervals that contain `P(N > s)` and `E[max(N - s, 0)]` for such a multiple `N`. These two
//! functions give the mean of any piecewise linear function of a draw.

use std::cell::RefCell;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::rc::Rc;

use super::intervals::OpenInterval;
use super::special::{Beta, Gamma};
use prob_loop_model::algebra::{FloatInterval, Rational, Scalar};
use prob_loop_model::answers::End;
use prob_loop_model::checked::Distribution;
use prob_loop_model::collections::{Consume, HashedMap};

/// The upper tail of a draw `N` at a point `s`.
#[derive(Clone, Copy)]
pub struct Tail {
    /// `P(N > s)`
    pub mass: FloatInterval,
    /// `E[max(N - s, 0)]`
    pub excess: FloatInterval,
}

enum StandardLaw {
    Uniform,
    /// This law and the next are computed from the gamma distribution of shape 1/2.
    Normal(Gamma),
    Rayleigh(Gamma),
    Laplace,
    Gamma(Gamma),
    Beta(Beta),
}

pub struct Noise {
    law: StandardLaw,
    /// The standard draw is multiplied by this, which is not 0.
    factor: FloatInterval,
    pub mean: FloatInterval,
    pub variance: FloatInterval,
    pub support: OpenInterval,
    /// Between these points the distribution function is convex or concave.
    pub inflections: Vec<FloatInterval>,
    /// The points of a mesh are evenly spaced, so the same distances come up again and again.
    known: RefCell<HashedMap<Rational, Tail>>,
}

/// Holds each noise once, so that all edges with that noise share its computed tails.
#[derive(Default)]
pub struct NoiseCache(RefCell<Vec<(Distribution, Rational, Rc<Noise>)>>);

impl NoiseCache {
    /// `factor` times a draw of `law`, unless that is discrete, or has a parameter or a huge shape.
    pub fn get(&self, law: &Distribution, factor: &Rational) -> Option<Rc<Noise>> {
        let mut cache = self.0.borrow_mut();
        if let Some((.., known)) = cache
            .iter()
            .find(|(cached_law, cached_factor, _)| cached_law == law && cached_factor == factor)
        {
            return Some(known.clone());
        }
        let noise = Rc::new(Noise::new(law, factor)?);
        cache.push((law.clone(), factor.clone(), noise.clone()));
        Some(noise)
    }
}

impl Noise {
    fn new(law: &Distribution, factor: &Rational) -> Option<Self> {
        let number = FloatInterval::exact;
        let shape = |scalar: &Scalar| {
            let enclosure =
                if scalar.is_one() { FloatInterval::ONE } else { scalar.as_rational()?.into() };
            (enclosure.high <= Gamma::MAX_SHAPE).then_some(enclosure)
        };
        let positive = OpenInterval(Rational::ZERO.into(), End::Infinity);
        let unit = OpenInterval(Rational::ZERO.into(), Rational::ONE.into());
        let mut scale = FloatInterval::from(factor);
        let (standard, mean, variance, support, inflections) = match law {
            Distribution::Uniform => (
                StandardLaw::Uniform,
                number(0.5),
                FloatInterval::ONE / number(12.0),
                unit,
                vec![FloatInterval::ZERO, FloatInterval::ONE],
            ),
            Distribution::Normal { variance } => {
                scale = scale * FloatInterval::from(variance.as_rational()?).sqrt();
                (
                    StandardLaw::Normal(Gamma::new(number(0.5))),
                    FloatInterval::ZERO,
                    FloatInterval::ONE,
                    OpenInterval::ALL,
                    vec![FloatInterval::ZERO],
                )
            }
            Distribution::Laplace => (
                StandardLaw::Laplace,
                FloatInterval::ZERO,
                number(2.0),
                OpenInterval::ALL,
                vec![FloatInterval::ZERO],
            ),
            Distribution::Rayleigh => {
                let half_pi = FloatInterval::rounded(FRAC_PI_2, FRAC_PI_2);
                let standard = StandardLaw::Rayleigh(Gamma::new(number(0.5)));
                (
                    standard,
                    half_pi.sqrt(),
                    number(2.0) - half_pi,
                    positive,
                    vec![FloatInterval::ZERO, FloatInterval::ONE],
                )
            }
            Distribution::Gamma { shape: k } => {
                let k = shape(k)?;
                (
                    StandardLaw::Gamma(Gamma::new(k)),
                    k,
                    k,
                    positive,
                    vec![FloatInterval::ZERO, k - FloatInterval::ONE],
                )
            }
            Distribution::Beta { a, b } => {
                let has_monotone_density = (a + b) == Scalar::from(2);
                let (a, b) = (shape(a)?, shape(b)?);
                let mean = a / (a + b);
                let turn = if has_monotone_density {
                    FloatInterval::ZERO
                } else {
                    (a - FloatInterval::ONE) / (a + b - number(2.0))
                };
                let variance = mean * (FloatInterval::ONE - mean) / (a + b + FloatInterval::ONE);
                (
                    StandardLaw::Beta(Beta::new(a, b)),
                    mean,
                    variance,
                    unit,
                    vec![FloatInterval::ZERO, turn, FloatInterval::ONE],
                )
            }
            Distribution::Binomial { .. }
            | Distribution::DiscreteUniform { .. }
            | Distribution::Geometric { .. }
            | Distribution::Hypergeometric { .. } => return None,
        };
        (scale.low > 0.0 || scale.high < 0.0).then(|| Self {
            law: standard,
            factor: scale,
            mean: mean * scale,
            variance: variance * scale.pow(2),
            support: support.scaled(factor),
            inflections: inflections.into_iter().map(|inflection| inflection * scale).collect_vec(),
            known: RefCell::default(),
        })
    }

    pub fn is_uniform(&self) -> bool {
        matches!(self.law, StandardLaw::Uniform)
    }

    pub fn above(&self, point: &Rational) -> Tail {
        if let Some(known) = self.known.borrow().get(point) {
            return *known;
        }
        let (end, s) = (End::Finite(point.clone()), FloatInterval::from(point));
        let tail = if end <= self.support.0 {
            Tail { mass: FloatInterval::ONE, excess: self.mean - s }
        } else if end >= self.support.1 {
            Tail { mass: FloatInterval::ZERO, excess: FloatInterval::ZERO }
        } else {
            self.inner_above(s)
        };
        self.known.borrow_mut().insert(point.clone(), tail);
        tail
    }

    /// The tail at a point inside the support.
    pub fn inner_above(&self, s: FloatInterval) -> Tail {
        let Tail { mass, excess } = self.standard_above(s / self.factor);
        if self.factor.low > 0.0 {
            Tail { mass, excess: excess * self.factor }
        } else {
            Tail { mass: FloatInterval::ONE - mass, excess: self.mean - s - excess * self.factor }
        }
    }

    /// The tail of the standard draw at a point of its support.
    fn standard_above(&self, z: FloatInterval) -> Tail {
        let half = FloatInterval::exact(0.5);
        let size = if z.middle() < 0.0 { -z } else { z };
        let half_square = half * size.pow(2);
        // By symmetry, from the tail at the size of `z`.
        let mirrored = |mass: FloatInterval, excess: FloatInterval| match z.middle() < 0.0 {
            true => Tail { mass: FloatInterval::ONE - mass, excess: excess - z },
            false => Tail { mass, excess },
        };
        let from_centre = |mean: FloatInterval, (mass, extra): (FloatInterval, FloatInterval)| {
            Tail { mass, excess: extra + (mean - z) * mass }
        };
        let normal = |gamma: &Gamma| {
            if z == FloatInterval::ZERO { half } else { half * gamma.above(half_square).0 }
        };
        let root_tau = FloatInterval::rounded(TAU, TAU).sqrt();
        match &self.law {
            StandardLaw::Uniform => Tail {
                mass: FloatInterval::ONE - z,
                excess: half * (FloatInterval::ONE - z).pow(2),
            },
            StandardLaw::Normal(gamma) => {
                let mass = normal(gamma);
                mirrored(mass, (-half_square).exp() / root_tau - size * mass)
            }
            StandardLaw::Rayleigh(gamma) => {
                Tail { mass: (-half_square).exp(), excess: root_tau * normal(gamma) }
            }
            StandardLaw::Laplace => mirrored(half * (-size).exp(), half * (-size).exp()),
            StandardLaw::Gamma(gamma) => from_centre(gamma.shape, gamma.above(z)),
            StandardLaw::Beta(beta) => from_centre(beta.a / (beta.a + beta.b), beta.above(z)),
        }
    }
}
