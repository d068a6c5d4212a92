//! A *ball* is an `f64` midpoint with a radius that covers the exact value. This file gives a ball
//! a separate 64-bit exponent, so that it neither overflows nor underflows where an `f64` would.

use std::cmp::Ordering;

use prob_loop_model::algebra::BigFraction;

use super::ball::{Ball, ROUNDING, SLACK};
use super::float::flushed;
use prob_loop_model::algebra::{Rational, power_of_two};

/// The size of the ball stays between 2 to the minus this and 2 to this, unless it is 0.
const WINDOW: i64 = 100;
/// A term that is this many binary places smaller than another vanishes in the other's radius.
const NEGLIGIBLE: i64 = 600;
/// Beyond this exponent nothing is known of a number. It keeps sums of exponents in an `i64`.
pub(super) const MAX_EXPONENT: i64 = 1 << 61;

/// A number in `ball · 2^exponent`.
///
/// Scaling by powers of two is exact, so while a plain [`Ball`] is in range it has the same middle
/// after the same operations. Its radius is no smaller, even if it skips factors of ±1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WideBall {
    pub(super) ball: Ball,
    pub(super) exponent: i64,
}

impl WideBall {
    pub const ZERO: Self = Self { ball: Ball::exact(0.0), exponent: 0 };

    pub const UNKNOWN: Self = Self { ball: Ball::UNKNOWN, exponent: 0 };

    pub fn of(ball: Ball) -> Self {
        Self::new(ball, 0)
    }

    pub fn nearest(value: &Rational) -> Self {
        if let Some(whole) = value.to_i64().filter(|whole| whole.unsigned_abs() <= 1 << 53) {
            return Self { ball: Ball::exact(whole as f64), exponent: 0 };
        }
        let value = value.big();
        let (numerator, denominator) = (value.numer(), value.denom());
        let exponent = numerator.bits() as i64 - denominator.bits() as i64;
        let (middle, exponent) = match exponent {
            -64..=64 => (value.to_f64(), 0),
            ..-64 => {
                (BigFraction::new(numerator << -exponent, denominator.clone()).to_f64(), exponent)
            }
            _ => (BigFraction::new(numerator.clone(), denominator << exponent).to_f64(), exponent),
        };

        let digits = |n: &num_bigint::BigInt| n.bits() - n.trailing_zeros().unwrap_or(0);
        let is_exact = digits(denominator) == 1 && digits(numerator) <= f64::MANTISSA_DIGITS.into();
        let radius = if is_exact { 0.0 } else { ROUNDING * middle.abs() };
        Self { ball: Ball { middle, radius }, exponent }
    }

    #[inline(always)]
    pub(super) fn new(ball: Ball, exponent: i64) -> Self {
        let size = ball.size();
        if size > power_of_two(-WINDOW)
            && size < power_of_two(WINDOW)
            && exponent.abs() < MAX_EXPONENT
        {
            Self { ball, exponent }
        } else {
            Self::recentred(ball, exponent)
        }
    }

    fn recentred(ball: Ball, exponent: i64) -> Self {
        let size = ball.size();
        if size == 0.0 {
            return Self::ZERO;
        }
        if !size.is_finite() || exponent.abs() >= MAX_EXPONENT {
            return Self::UNKNOWN;
        }
        let shift = i64::from(libm::ilogb(size).clamp(-1022, 1022));
        Self { ball: ball.scaled(power_of_two(-shift)), exponent: exponent + shift }
    }

    #[inline(always)]
    pub(super) fn is_zero(self) -> bool {
        self.ball.middle == 0.0 && self.ball.radius == 0.0
    }

    #[inline(always)]
    fn is_unit(self) -> bool {
        self.ball.middle.abs() == 1.0 && self.ball.radius == 0.0
    }

    #[inline(always)]
    pub fn add(self, other: Self) -> Self {
        if self.is_zero() {
            return other;
        }
        if other.is_zero() {
            return self;
        }
        let (high, low, exponent) = self.aligned(other);
        Self::new(high.add(low), exponent)
    }

    /// Both balls with the greater exponent, and that exponent.
    #[inline(always)]
    fn aligned(self, other: Self) -> (Ball, Ball, i64) {
        let (high, low) =
            if self.exponent < other.exponent { (other, self) } else { (self, other) };
        let gap = (high.exponent - low.exponent).min(NEGLIGIBLE);
        (high.ball, low.ball.scaled(power_of_two(-gap)), high.exponent)
    }

    /// The greater or else the less of two numbers that are too close to tell apart. It moves no
    /// further than one of them does, so the greater radius covers it.
    pub fn close_extreme(self, other: Self, is_greater: bool) -> Self {
        // A zero has no exponent of its own.
        let placed = |number: Self, beside: Self| {
            if number.is_zero() { Self { exponent: beside.exponent, ..number } } else { number }
        };
        let (left, right, exponent) = placed(self, other).aligned(placed(other, self));
        if (left.size() + right.size()).is_nan() {
            return Self::UNKNOWN;
        }
        let middle = if (left.middle > right.middle) == is_greater { left } else { right }.middle;
        Self::new(Ball { middle, radius: left.radius.max(right.radius) * SLACK }, exponent)
    }

    #[inline(always)]
    pub fn multiply(self, other: Self) -> Self {
        let signed = |ball: Ball, unit: f64| if unit < 0.0 { ball.negated() } else { ball };
        let ball = if self.is_unit() {
            signed(other.ball, self.ball.middle)
        } else if other.is_unit() {
            signed(self.ball, other.ball.middle)
        } else {
            self.ball.multiply(other.ball)
        };
        Self::new(ball, self.exponent + other.exponent)
    }

    /// This number, give or take the size of `radius`.
    pub fn widened(self, radius: Self) -> Self {
        let size = radius.ball.size().next_up();
        let error = Self::new(Ball { middle: 0.0, radius: size }, radius.exponent);
        if radius.is_zero() { self } else { self.add(error) }
    }

    /// This number times a power of two.
    pub fn shifted(self, exponent: i64) -> Self {
        Self::new(self.ball, self.exponent + exponent)
    }

    /// The sign, if the whole ball agrees on it.
    #[inline(always)]
    pub fn sign(self) -> Option<Ordering> {
        if self.ball.has_sign() { self.ball.middle.partial_cmp(&0.0) } else { None }
    }

    pub fn is_accurate(self, tolerance: f64) -> bool {
        self.ball.is_accurate(tolerance)
    }

    /// 0 in place of a number that is below the normal range of `f64`.
    pub fn flushed(self) -> Self {
        if flushed(self.to_f64()) == 0.0 { Self::ZERO } else { self }
    }

    /// The middle, which may overflow or underflow.
    pub fn to_f64(self) -> f64 {
        libm::scalbn(self.ball.middle, self.exponent.clamp(-4096, 4096) as i32)
    }

    /// The middle over a divisor from 1 to 2^64. It overflows only if the quotient is beyond `f64`.
    pub fn to_f64_over(self, divisor: f64) -> f64 {
        match self.to_f64() {
            middle if middle.is_infinite() => {
                self.shifted(-64).to_f64() / divisor * power_of_two(64)
            }
            middle => middle / divisor,
        }
    }

    /// The radius over a divisor from 1 to 2^64.
    pub fn radius_over(self, divisor: f64) -> f64 {
        Self { ball: Ball::exact(self.ball.radius), ..self }.to_f64_over(divisor)
    }

    /// The same ball, for a number that is well within the range of `f64`.
    pub fn to_ball(self) -> Option<Ball> {
        (self.exponent.abs() <= 800).then(|| self.ball.scaled(power_of_two(self.exponent)))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    pub fn contains(wide: WideBall, value: &Rational) -> bool {
        let power = Rational::from(2).pow(wide.exponent.unsigned_abs() as u32);
        let value = if wide.exponent < 0 { value * power } else { value / power };
        (value - Rational::from_f64(wide.ball.middle).unwrap()).abs()
            <= Rational::from_f64(wide.ball.radius).unwrap()
    }

    pub fn number() -> impl Strategy<Value = Rational> {
        let exponents = prop::sample::select(vec![0, 0, 0, 1, 52, 53, 99, 101, 590, 700, 1100]);
        (-4_i64..5, 1_i64..5, exponents, any::<bool>()).prop_map(|(n, d, exponent, huge)| {
            let power = Rational::from(2).pow(exponent);
            if huge { Rational::new(n, d) * power } else { Rational::new(n, d) / power }
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_ball_contains_the_exact_result(
            steps in prop::collection::vec((number(), 0..3), 1..12),
        ) {
            let (mut wide, mut exact) = (WideBall::of(Ball::exact(1.0)), Rational::ONE);
            for (operand, operation) in steps {
                let near = WideBall::nearest(&operand);
                (wide, exact) = match operation {
                    0 => (wide.add(near), exact + operand),
                    1 => (wide.multiply(near), exact * operand),
                    _ => (wide.add(near).add(WideBall::nearest(&-&exact)), operand),
                };
                prop_assert!(contains(wide, &exact), "{wide:?} misses {exact}");
            }
        }
    }
}
