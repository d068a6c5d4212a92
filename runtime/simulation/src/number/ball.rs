//! Ball arithmetic in `f64`: each result carries a bound on its rounding error, which tells whether
//! its sign can be trusted.

use prob_loop_model::algebra::{Rational, power_of_two};

/// The most that rounding to nearest changes a number, relative to the result.
pub(crate) const ROUNDING: f64 = power_of_two(-53);
/// Makes up for the roundings in working out a radius.
pub(super) const SLACK: f64 = 1.0 + power_of_two(-50);

/// Whether to skip the test for a rounding because an operand is inexact anyway. Only a debug build
/// does: in SIMD code the test is faster than a branch around it.
macro_rules! is_inexact {
    ($inherited:ident) => {
        cfg!(debug_assertions) && $inherited != 0.0
    };
}

/// A real number within `radius` of `middle`.
///
/// The radius is 0 until something is rounded, so ties between whole numbers are decided. From then
/// on it is at least the rounding error of the middle. Users of a ball keep it far from underflow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ball {
    pub(crate) middle: f64,
    pub(crate) radius: f64,
}

impl Ball {
    /// A number of which nothing is known.
    pub(crate) const UNKNOWN: Self = Self { middle: f64::NAN, radius: f64::NAN };

    #[inline(always)]
    pub(crate) const fn exact(middle: f64) -> Self {
        Self { middle, radius: 0.0 }
    }

    /// `inherited` bounds the error that comes from the operands.
    #[inline(always)]
    pub(super) fn result(middle: f64, rounded: bool, inherited: f64) -> Self {
        let is_exact = !rounded & (inherited == 0.0);
        let radius = if is_exact { 0.0 } else { (inherited + ROUNDING * middle.abs()) * SLACK };
        Self { middle, radius }
    }

    #[inline(always)]
    pub(crate) fn add(self, other: Self) -> Self {
        let (sum, inherited) = (self.middle + other.middle, self.radius + other.radius);
        // Taking the larger operand from the sum is exact, so one of these shows any rounding.
        let rounded = is_inexact!(inherited)
            || (sum - self.middle != other.middle) | (sum - other.middle != self.middle);
        Self::result(sum, rounded, inherited)
    }

    #[inline(always)]
    pub(crate) fn multiply(self, other: Self) -> Self {
        let product = self.middle * other.middle;
        let inherited =
            self.middle.abs() * other.radius + self.radius * (other.middle.abs() + other.radius);
        let rounded = is_inexact!(inherited) || self.middle.mul_add(other.middle, -product) != 0.0;
        Self::result(product, rounded, inherited)
    }

    #[inline(always)]
    pub(crate) fn negated(self) -> Self {
        Self { middle: -self.middle, radius: self.radius }
    }

    /// The least and the greatest number in the ball, if they are the same.
    pub(crate) fn ends(self) -> Option<[Rational; 2]> {
        Rational::from_f64(self.middle)
            .filter(|_| self.radius == 0.0)
            .map(|value| [value.clone(), value])
    }

    /// About the greatest magnitude in the ball.
    #[inline(always)]
    pub(crate) fn size(self) -> f64 {
        self.middle.abs() + self.radius
    }

    /// Whether the number has the sign of the middle.
    #[inline(always)]
    pub(crate) fn has_sign(self) -> bool {
        (self.middle.abs() > self.radius) | (self.radius == 0.0)
    }

    /// Whether the middle is right to this relative error, and so can stand for the number in a state.
    #[inline(always)]
    pub(crate) fn is_accurate(self, tolerance: f64) -> bool {
        self.radius <= tolerance * self.middle.abs()
    }

    /// This ball times a power of two.
    #[inline(always)]
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { middle: self.middle * factor, radius: self.radius * factor }
    }
}
