//! The numbers that lanes hold.

use super::limits::{ball_limit, whole_limit};
use crate::algebra::Rational;
use crate::simulation::code::Code;
use crate::simulation::number::{Ball, Wide};
use crate::simulation::sample::ExactSum;

/// What a kernel needs of a number.
///
/// Arithmetic is right as long as no variable [`escapes`](Self::escapes), and comparisons are
/// right for a number that [`has_sign`](Self::has_sign).
pub trait Lane: Copy + Send + Sync + 'static {
    /// The number 0.
    const ZERO: Self;

    /// The sum.
    fn plus(self, other: Self) -> Self;
    /// The difference.
    fn minus(self, other: Self) -> Self;
    /// The product.
    fn times(self, other: Self) -> Self;
    /// Whether a variable has left the range that `limit` describes.
    fn escapes(self, limit: Self) -> bool;
    /// Whether comparisons with 0 can be trusted.
    fn has_sign(self) -> bool;
    /// `> 0`
    fn positive(self) -> bool;
    /// `>= 0`
    fn non_negative(self) -> bool;
    /// `!= 0`
    fn non_zero(self) -> bool;
}

/// What the engine needs beyond that.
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

macro_rules! comparisons {
    ($number:ident => $value:expr, $zero:literal) => {
        #[inline(always)]
        fn positive(self) -> bool {
            let $number = self;
            $value > $zero
        }

        #[inline(always)]
        fn non_negative(self) -> bool {
            let $number = self;
            $value >= $zero
        }

        #[inline(always)]
        fn non_zero(self) -> bool {
            let $number = self;
            $value != $zero
        }
    };
}

/// Whole numbers, whose limit is a power of two. No result needs more than `$bits` bits.
macro_rules! whole_lanes {
    ($($whole:ty: $bits:literal),*) => {$(
        impl Lane for $whole {
            const ZERO: Self = 0;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }

            #[inline(always)]
            fn escapes(self, limit: Self) -> bool {
                self.wrapping_add(limit) & limit.wrapping_mul(-2) != 0
            }

            #[inline(always)]
            fn has_sign(self) -> bool {
                true
            }

            comparisons!(number => number, 0);
        }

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
whole_lanes!(i32: 31, i64: 53);

/// The limit is the least size other than 0.
impl Lane for Ball {
    const ZERO: Self = Self::exact(0.0);

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.add(other.negated())
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.multiply(other)
    }

    #[inline(always)]
    fn escapes(self, limit: Self) -> bool {
        let size = self.size();
        !((size >= limit.middle) & (size <= f64::MAX) | (size == 0.0))
    }

    #[inline(always)]
    fn has_sign(self) -> bool {
        Ball::has_sign(self)
    }

    comparisons!(ball => ball.middle, 0.0);
}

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

/// For loops with continuous draws. The limit is the greatest finite number.
impl Lane for f64 {
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn escapes(self, limit: Self) -> bool {
        let is_within = self.abs() <= limit;
        !is_within
    }

    #[inline(always)]
    fn has_sign(self) -> bool {
        !self.escapes(Self::MAX) & ((self.abs() >= Self::MIN_POSITIVE) | (self == 0.0))
    }

    comparisons!(number => number, 0.0);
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
