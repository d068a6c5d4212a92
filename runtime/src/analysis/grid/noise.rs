//! Multiples of continuous draws, with rigorous distribution functions.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::rc::Rc;

use super::special::{Beta, Gamma};
use super::windows::Stretch;
use crate::algebra::Real;
use crate::algebra::{Rational, Scalar};
use crate::analysis::answers::End;
use crate::model::Distribution;

/// What a draw `N` has above a point `s`.
#[derive(Clone, Copy)]
pub struct Tail {
    /// `P(N > s)`
    pub mass: Real,
    /// `E[max(N - s, 0)]`
    pub excess: Real,
}

#[derive(Clone)]
enum Shape {
    Uniform,
    /// With the law of half its square, as the two after it.
    Normal(Gamma),
    Rayleigh(Gamma),
    Laplace,
    Gamma(Gamma),
    Beta(Beta),
}

pub struct Noise {
    shape: Shape,
    /// The standard draw is multiplied by this, which is not 0.
    factor: Real,
    pub mean: Real,
    pub variance: Real,
    pub support: Stretch,
    /// Between these points the distribution function is convex or concave.
    pub bends: Vec<Real>,
    /// The points of a mesh are evenly spaced, so the same distances come up again and again.
    known: RefCell<HashMap<Rational, Tail>>,
}

/// Each noise once, so that all who use it share its values.
#[derive(Default)]
pub struct Noises(RefCell<Vec<(Distribution, Rational, Rc<Noise>)>>);

impl Noises {
    /// `factor` times a draw of `law`, unless that is discrete, or has a parameter or a huge shape.
    pub fn get(&self, law: &Distribution, factor: &Rational) -> Option<Rc<Noise>> {
        let mut all = self.0.borrow_mut();
        if let Some((.., known)) = all.iter().find(|(own, by, _)| own == law && by == factor) {
            return Some(known.clone());
        }
        let noise = Rc::new(Noise::new(law, factor)?);
        all.push((law.clone(), factor.clone(), noise.clone()));
        Some(noise)
    }
}

impl Noise {
    fn new(law: &Distribution, factor: &Rational) -> Option<Self> {
        let (zero, one, number) = (Real::ZERO, Real::ONE, Real::exact);
        let shape = |own: &Scalar| {
            let real = if own.is_one() { one } else { own.as_rational()?.into() };
            (real.high <= Gamma::MAX_SHAPE).then_some(real)
        };
        let positive = Stretch(Rational::ZERO.into(), End::Infinity);
        let unit = Stretch(Rational::ZERO.into(), Rational::ONE.into());
        let mut scale = Real::from(factor);
        let (shape, mean, variance, support, bends) = match law {
            Distribution::Uniform => {
                (Shape::Uniform, number(0.5), one / number(12.0), unit, vec![zero, one])
            }
            Distribution::Normal { variance } => {
                scale = scale * Real::from(variance.as_rational()?).sqrt();
                (Shape::Normal(Gamma::new(number(0.5))), zero, one, Stretch::ALL, vec![zero])
            }
            Distribution::Laplace => (Shape::Laplace, zero, number(2.0), Stretch::ALL, vec![zero]),
            Distribution::Rayleigh => {
                let half_pi = Real::rounded(FRAC_PI_2, FRAC_PI_2);
                let shape = Shape::Rayleigh(Gamma::new(number(0.5)));
                (shape, half_pi.sqrt(), number(2.0) - half_pi, positive, vec![zero, one])
            }
            Distribution::Gamma { shape: k } => {
                let k = shape(k)?;
                (Shape::Gamma(Gamma::new(k)), k, k, positive, vec![zero, k - one])
            }
            Distribution::Beta { a, b } => {
                let is_flat_or_steady = (a + b) == Scalar::from(2);
                let (a, b) = (shape(a)?, shape(b)?);
                let mean = a / (a + b);
                let turn = if is_flat_or_steady { zero } else { (a - one) / (a + b - number(2.0)) };
                let variance = mean * (one - mean) / (a + b + one);
                (Shape::Beta(Beta::new(a, b)), mean, variance, unit, vec![zero, turn, one])
            }
            _ => return None,
        };
        (scale.low > 0.0 || scale.high < 0.0).then(|| Self {
            shape,
            factor: scale,
            mean: mean * scale,
            variance: variance * scale.pow(2),
            support: support.scaled(factor),
            bends: bends.into_iter().map(|bend| bend * scale).collect(),
            known: RefCell::default(),
        })
    }

    pub fn is_uniform(&self) -> bool {
        matches!(self.shape, Shape::Uniform)
    }

    pub fn above(&self, point: &Rational) -> Tail {
        if let Some(known) = self.known.borrow().get(point) {
            return *known;
        }
        let (end, s) = (End::Finite(point.clone()), Real::from(point));
        let tail = if end <= self.support.0 {
            Tail { mass: Real::ONE, excess: self.mean - s }
        } else if end >= self.support.1 {
            Tail { mass: Real::ZERO, excess: Real::ZERO }
        } else {
            self.inner_above(s)
        };
        self.known.borrow_mut().insert(point.clone(), tail);
        tail
    }

    /// The tail at a point inside the support.
    pub fn inner_above(&self, s: Real) -> Tail {
        let Tail { mass, excess } = self.standard_above(s / self.factor);
        if self.factor.low > 0.0 {
            Tail { mass, excess: excess * self.factor }
        } else {
            Tail { mass: Real::ONE - mass, excess: self.mean - s - excess * self.factor }
        }
    }

    /// The tail of the standard draw at a point of its support.
    fn standard_above(&self, z: Real) -> Tail {
        let half = Real::exact(0.5);
        let size = if z.middle() < 0.0 { -z } else { z };
        let half_square = half * size.pow(2);
        // By symmetry, from the tail at the size of `z`.
        let mirrored = |mass: Real, excess: Real| match z.middle() < 0.0 {
            true => Tail { mass: Real::ONE - mass, excess: excess - z },
            false => Tail { mass, excess },
        };
        let from_centre = |mean: Real, (mass, extra): (Real, Real)| Tail {
            mass,
            excess: extra + (mean - z) * mass,
        };
        let normal =
            |gamma: &Gamma| if z == Real::ZERO { half } else { half * gamma.above(half_square).0 };
        let root_tau = Real::rounded(TAU, TAU).sqrt();
        match &self.shape {
            Shape::Uniform => Tail { mass: Real::ONE - z, excess: half * (Real::ONE - z).pow(2) },
            Shape::Normal(gamma) => {
                let mass = normal(gamma);
                mirrored(mass, (-half_square).exp() / root_tau - size * mass)
            }
            Shape::Rayleigh(gamma) => {
                Tail { mass: (-half_square).exp(), excess: root_tau * normal(gamma) }
            }
            Shape::Laplace => mirrored(half * (-size).exp(), half * (-size).exp()),
            Shape::Gamma(gamma) => from_centre(gamma.shape, gamma.above(z)),
            Shape::Beta(beta) => from_centre(beta.a / (beta.a + beta.b), beta.above(z)),
        }
    }
}
