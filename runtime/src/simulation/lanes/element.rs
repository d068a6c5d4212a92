//! Bringing numbers into lanes, and out again.

use super::lane::Lane;
use super::limits::{ball_limit, whole_limit};
use crate::algebra::Rational;
use crate::simulation::code::Code;
use crate::simulation::number::{Ball, Wide};
use crate::simulation::sample::ExactSum;

/// What the engine needs of a number, beyond what a kernel does.
pub(crate) trait Element: Lane {
    /// Whether a value can be too inexact to report.
    const CAN_BLUR: bool = false;
    /// Whether a draw beyond the limit could go unnoticed in the variable that it reaches.
    const LIMITS_DRAWS: bool = true;

    /// The limit under which `code` runs rightly in these numbers, if there is one.
    fn limit(code: &Code<Rational>) -> Option<Self>;
    /// A coefficient of code that has a limit.
    fn from_constant(value: &Rational) -> Self;
    /// A draw that does not fit gives a number that escapes.
    fn from_draw(value: f64) -> Self;
    fn to_f64(self) -> f64;

    fn is_sharp(self) -> bool {
        true
    }

    fn add_all(sum: &mut ExactSum, values: impl Iterator<Item = Self>) {
        values.for_each(|value| sum.add(value.to_f64()));
    }
}

/// Whole numbers, of which no result needs more than `$bits` bits.
macro_rules! whole_elements {
    ($($whole:ty: $bits:literal),*) => {$(
        impl Element for $whole {
            fn limit(code: &Code<Rational>) -> Option<Self> {
                whole_limit(code, $bits).map(|exponent| 1 << exponent)
            }

            fn from_constant(value: &Rational) -> Self {
                value.to_f64() as Self
            }

            #[inline(always)]
            fn from_draw(value: f64) -> Self {
                if value.is_nan() { Self::MAX } else { value as Self }
            }

            fn to_f64(self) -> f64 {
                self as f64
            }

            fn add_all(sum: &mut ExactSum, values: impl Iterator<Item = Self>) {
                // There are fewer than 2^10 lanes, so this cannot overflow.
                sum.add_whole(values.map(i64::from).sum());
            }
        }
    )*};
}

// Results must fit an `f64`, so that a ball would hold the very same ones.
whole_elements!(i32: 31, i64: 53);

impl Element for Ball {
    const CAN_BLUR: bool = true;

    fn limit(code: &Code<Rational>) -> Option<Self> {
        ball_limit(code)
    }

    fn from_constant(value: &Rational) -> Self {
        Wide::nearest(value).to_ball().unwrap_or(Self::exact(f64::NAN))
    }

    #[inline(always)]
    fn from_draw(value: f64) -> Self {
        Self::exact(value)
    }

    fn to_f64(self) -> f64 {
        self.middle
    }

    fn is_sharp(self) -> bool {
        Ball::is_sharp(self)
    }
}

impl Element for f64 {
    const LIMITS_DRAWS: bool = false;

    fn limit(_: &Code<Rational>) -> Option<Self> {
        Some(Self::MAX)
    }

    fn from_constant(value: &Rational) -> Self {
        value.to_f64()
    }

    #[inline(always)]
    fn from_draw(value: f64) -> Self {
        value
    }

    fn to_f64(self) -> f64 {
        self
    }
}
