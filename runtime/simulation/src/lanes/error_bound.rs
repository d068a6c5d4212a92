//! Forward error analysis for runs in plain `f64`: a bound on the size of a value and on its
//! rounding error, which holds for every run of a batch. A plain `f64` carries no bound of its own,
//! so this is what tells whether its sign and digits can be trusted.
//!
//! The rules for sums and products are in docs/internals/simulation-exactness.md.

use crate::chance::Sampler;
use crate::number::{Ball, ROUNDING};
use prob_loop_code::{Term, power};
use prob_loop_model::algebra::{Rational, power_of_two};

/// Makes up for the roundings in working out a bound, and for those of a step.
const SLACK: f64 = 1.0 + power_of_two(-36);
/// Exceeds the error of any underflow.
const UNDERFLOW_ERROR: f64 = power_of_two(-500);

/// The bound on a polynomial, given the bounds on its variables.
pub(super) fn sum(terms: &[Term<ErrorBound>], bases: &[ErrorBound]) -> ErrorBound {
    let product = |term: &Term<ErrorBound>| {
        term.powers.iter().fold(term.coefficient, |product, &(index, exponent)| {
            product.times(power(&bases[index], exponent, |left, right| left.times(*right)))
        })
    };
    terms.iter().map(product).reduce(ErrorBound::plus).unwrap_or(ErrorBound::ZERO)
}

/// Whether a value is accurate enough to report. The error counts twice, so that a single run,
/// whose bound is at most that wide, reports the value too.
#[inline]
pub(super) fn is_accurate(value: f64, error: f64, tolerance: f64) -> bool {
    value.is_normal() && Ball { middle: value, radius: 2.0 * error }.is_accurate(tolerance)
}

/// A little more than `value`, and never NaN.
pub(super) fn upper(value: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { value * SLACK }
}

/// Bounds on the size and on the rounding error of an `f64`, which hold in every lane.
#[derive(Clone, Copy)]
pub(super) struct ErrorBound {
    pub size: f64,
    pub error: f64,
    /// Whether the value is an integer without error.
    pub is_whole: bool,
}

impl ErrorBound {
    pub const ZERO: Self = Self { size: 0.0, error: 0.0, is_whole: true };

    pub fn constant(value: &Rational) -> Self {
        Self::rounded(value.to_f64().abs(), 0.0, value.is_integer())
    }

    /// A draw within the sampler's reach.
    pub fn draw(sampler: &Sampler) -> Self {
        let error = sampler.greatest_radius();
        Self { size: sampler.reach, error, is_whole: error == 0.0 }
    }

    fn rounded(size: f64, inherited: f64, of_whole_numbers: bool) -> Self {
        if of_whole_numbers && size < power_of_two(52) {
            return Self { size, error: 0.0, is_whole: true };
        }
        let error = upper(inherited + ROUNDING * size) + UNDERFLOW_ERROR;
        Self { size: upper(size), error, is_whole: false }
    }

    fn plus(self, other: Self) -> Self {
        let are_whole = self.is_whole && other.is_whole;
        Self::rounded(self.size + other.size, self.error + other.error, are_whole)
    }

    fn times(self, other: Self) -> Self {
        let inherited = self.size * other.error + self.error * (other.size + other.error);
        Self::rounded(self.size * other.size, inherited, self.is_whole && other.is_whole)
    }

    /// A bound that holds wherever either bound does.
    pub fn or(self, other: Self) -> Self {
        Self {
            size: self.size.max(other.size),
            error: self.error.max(other.error),
            is_whole: self.is_whole && other.is_whole,
        }
    }
}
