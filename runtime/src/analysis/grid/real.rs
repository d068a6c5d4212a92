//! Real numbers, each known to lie between two floats. Every operation rounds outwards.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::algebra::Rational;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Real {
    pub low: f64,
    pub high: f64,
}

/// Which end of an answer is sought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn of(self, value: Real) -> f64 {
        match self {
            Self::Lower => value.low,
            Self::Upper => value.high,
        }
    }
}

impl Real {
    pub const ZERO: Self = Self::exact(0.0);
    pub const ONE: Self = Self::exact(1.0);
    pub const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub const fn exact(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// From ends that were each rounded to the nearest float.
    pub fn rounded(low: f64, high: f64) -> Self {
        if low.is_nan() || high.is_nan() {
            return Self::ANY;
        }
        Self { low: low.next_down(), high: high.next_up() }
    }

    pub fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The same number, which is known to lie between `low` and `high`.
    pub fn within(self, low: f64, high: f64) -> Self {
        Self { low: self.low.clamp(low, high), high: self.high.clamp(low, high) }
    }

    /// Everything that is no larger in size.
    pub fn either_way(self) -> Self {
        self.hull(-self)
    }

    pub fn pow(self, exponent: u32) -> Self {
        let power = |base: f64| (0..exponent).fold(Self::ONE, |all, _| all * Self::exact(base));
        let ends = power(self.low).hull(power(self.high));
        if self.low < 0.0 && 0.0 < self.high { ends.hull(Self::ZERO) } else { ends }
    }

    pub fn sqrt(self) -> Self {
        Self::rounded(self.low.max(0.0).sqrt(), self.high.sqrt()).within(0.0, f64::INFINITY)
    }
}

impl From<&Rational> for Real {
    fn from(value: &Rational) -> Self {
        let nearest = value.to_f64();
        if value.is_zero() { Self::ZERO } else { Self::rounded(nearest, nearest) }
    }
}

impl Add for Real {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self == Self::ZERO {
            other
        } else if other == Self::ZERO {
            self
        } else {
            Self::rounded(self.low + other.low, self.high + other.high)
        }
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Sub for Real {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Real {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self == Self::ZERO || other == Self::ZERO {
            return Self::ZERO;
        }
        // `min` and `max` pass over the NaN of 0 times an infinite end, where the other ends decide.
        let (a, b) = (self.low * other.low, self.low * other.high);
        let (c, d) = (self.high * other.low, self.high * other.high);
        Self::rounded(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }
}

impl Div for Real {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let has_sign = other.low > 0.0 || other.high < 0.0;
        self.mul(if has_sign {
            Self::rounded(other.high.recip(), other.low.recip())
        } else {
            Self::ANY
        })
    }
}

impl std::iter::Sum for Real {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
