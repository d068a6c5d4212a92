//! What a batch of runs needs of its number type beyond the arithmetic of a step: converting
//! constants and draws, finding the range in which that arithmetic is right, and adding up results.
//! With this trait, one implementation of a batch serves integers, plain `f64` and floats with
//! error bounds.

use super::isa::for_lanes;
use super::lane::Lane;
use super::limits::{ball_limit, whole_limit};
use crate::chance::Sampler;
use crate::number::{Ball, WideBall, flushed};
use crate::sample::ExactSum;
use prob_loop_code::Code;
use prob_loop_model::algebra::Rational;

/// A number type in which a batch can run.
pub(crate) trait Element: Lane {
    /// Whether a value can be too inexact to report.
    const IS_INEXACT: bool = false;
    /// Whether a value carries no bound on its error, so that the batch must keep one for all lanes.
    const IS_PLAIN: bool = false;
    /// Whether the type is `i32`, of which very many add up in an `i64`.
    const IS_SHORT: bool = size_of::<Self>() == size_of::<i32>();

    /// The limit on variables within which `code` is computed correctly in this type, if there is
    /// one.
    fn limit(code: &Code<Rational>) -> Option<Self>;
    /// Converts a coefficient of code for which [`limit`](Self::limit) found a limit.
    fn from_constant(value: &Rational) -> Self;

    /// A draw that is a small whole number.
    #[inline(always)]
    fn from_small(value: i32) -> Self {
        Self::from_real(value as f64)
    }

    /// A draw that counts as exact. NaN gives a number that is out of range.
    #[inline(always)]
    fn from_real(value: f64) -> Self {
        Self::from_ball(Ball::exact(value))
    }

    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.to_ball().middle
    }

    /// A number of a type that holds only whole ones.
    #[inline(always)]
    fn to_i64(self) -> i64 {
        self.to_f64() as i64
    }

    /// The limit for the draws of `sampler`, where that of the variables is `self`.
    fn for_draws(self, _: &Sampler) -> Self {
        self
    }

    /// Whether a draw is beyond its limit, or unknown.
    #[inline(always)]
    fn is_beyond(self, limit: Self) -> bool {
        self.is_out_of_range(limit)
    }

    fn is_accurate(self, _tolerance: f64) -> bool {
        true
    }

    fn add_all(sum: &mut ExactSum, values: &[Self]) {
        for_lanes!(lane < values.len() => { sum.add(values[lane].to_f64()); });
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
            fn from_small(value: i32) -> Self {
                value as Self
            }

            #[inline(always)]
            fn to_i64(self) -> i64 {
                self as i64
            }

            #[inline(always)]
            fn add_all(sum: &mut ExactSum, values: &[Self]) {
                // There are fewer than 2^10 lanes, so this cannot overflow.
                let mut total = 0;
                for_lanes!(lane < values.len() => { total += values[lane] as i64; });
                sum.add_whole(total);
            }
        }
    )*};
}

// Results must fit an `f64`, so that a ball would hold the very same ones.
whole_elements!(i32: 31, i64: 53);

impl Element for Ball {
    const IS_INEXACT: bool = true;

    fn limit(code: &Code<Rational>) -> Option<Self> {
        ball_limit(code)
    }

    fn from_constant(value: &Rational) -> Self {
        WideBall::nearest(value).to_ball().unwrap_or(Self::exact(f64::NAN))
    }

    fn is_accurate(self, tolerance: f64) -> bool {
        Ball::is_accurate(self, tolerance)
    }
}

impl Element for f64 {
    const IS_INEXACT: bool = true;
    const IS_PLAIN: bool = true;

    fn limit(_: &Code<Rational>) -> Option<Self> {
        Some(Self::MAX)
    }

    fn from_constant(value: &Rational) -> Self {
        value.to_f64()
    }

    fn for_draws(self, sampler: &Sampler) -> Self {
        sampler.reach.min(self)
    }

    #[inline(always)]
    fn is_beyond(self, limit: Self) -> bool {
        let is_within = if cfg!(debug_assertions) {
            self <= limit && self >= -limit
        } else {
            self.abs() <= limit
        };
        !is_within
    }

    fn add_all(sum: &mut ExactSum, values: &[Self]) {
        for_lanes!(lane < values.len() => { sum.add(flushed(values[lane])); });
    }
}
