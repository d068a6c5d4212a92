//! A *ball*, a midpoint with a radius that covers the exact value, of arbitrary precision. A run
//! whose `f64`s left a decision undecided is repeated with more digits, and uses these balls where
//! exact fractions would be too long.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use prob_loop_model::collections::MapEach;

use super::wide::{MAX_EXPONENT, WideBall};
use prob_loop_model::algebra::Rational;

/// The greatest exponent that is turned into digits.
const MAX_EXPANDED_EXPONENT: i64 = 1 << 16;

/// A number in `(middle ± radius) · 2^exponent`. Each operation keeps the `bits` that it is given.
#[derive(Clone, Debug)]
pub(crate) struct BigBall {
    middle: BigInt,
    radius: BigInt,
    exponent: i64,
}

impl BigBall {
    pub fn nearest(value: &Rational, bits: u64) -> Self {
        let value = value.big();
        let (numerator, denominator) = (value.numer(), value.denom());
        let places = denominator.bits() - 1;
        if denominator.trailing_zeros() == Some(places) {
            let exponent = -(places as i64);
            return Self { middle: numerator.clone(), radius: BigInt::ZERO, exponent }
                .truncated(bits);
        }
        let shift = (bits + places).saturating_sub(numerator.bits());
        let middle = (numerator << shift).div_floor(denominator);
        Self { middle, radius: 1.into(), exponent: -(shift as i64) }.truncated(bits)
    }

    /// Every number from `low` to `high`.
    pub fn between(low: &Rational, high: &Rational, bits: u64) -> Self {
        let radius = (high - low) / Rational::from(2);
        let spread = Self::around_zero(&Self::nearest(&radius, bits));
        Self::nearest(&(low + radius), bits).add(&spread, bits)
    }

    /// Every number within the size of `radius` of 0.
    pub fn around_zero(radius: &Self) -> Self {
        let size = radius.middle.abs() + &radius.radius;
        Self { middle: BigInt::ZERO, radius: size, exponent: radius.exponent }
    }

    pub fn add(&self, other: &Self, bits: u64) -> Self {
        if self.length() == 0 || other.length() == 0 {
            return if self.length() == 0 { other } else { self }.clone();
        }
        let (left, right) = self.aligned(other, bits);
        Self { middle: left.middle + right.middle, radius: left.radius + right.radius, ..left }
    }

    /// The greater or else the less of two numbers, which the greater radius covers.
    pub fn close_extreme(&self, other: &Self, is_greater: bool, bits: u64) -> Self {
        let (left, right) = self.aligned(other, bits);
        let is_left = (left.middle > right.middle) == is_greater;
        let middle = if is_left { left.middle } else { right.middle };
        Self { middle, radius: left.radius.max(right.radius), ..left }
    }

    /// Both numbers with the same exponent.
    fn aligned(&self, other: &Self, bits: u64) -> (Self, Self) {
        let top = |number: &Self| number.exponent + number.length() as i64;
        let last_kept = top(self).max(top(other)) - bits as i64;
        let exponent = self.exponent.min(other.exponent).max(last_kept);
        (self.with_exponent(exponent), other.with_exponent(exponent))
    }

    /// One over the number, unless the ball holds 0.
    pub fn reciprocal(&self, bits: u64) -> Option<Self> {
        self.sign().filter(|sign| sign.is_ne())?;
        let shift = bits + self.length();
        let dividend = BigInt::from(1) << shift;
        let low = dividend.div_floor(&(&self.middle + &self.radius));
        let high = dividend.div_ceil(&(&self.middle - &self.radius));
        let exponent = -self.exponent - shift as i64 - 1;
        Some(Self { middle: &low + &high, radius: high - low, exponent }.truncated(bits))
    }

    /// `None` if the exponent grows too large to keep.
    pub fn multiply(&self, other: &Self, bits: u64) -> Option<Self> {
        let radius =
            self.middle.abs() * &other.radius + &self.radius * (other.middle.abs() + &other.radius);
        let exponent = self.exponent + other.exponent;
        let product = Self { middle: &self.middle * &other.middle, radius, exponent };
        (exponent.abs() < MAX_EXPONENT).then(|| product.truncated(bits))
    }

    /// The sign, if the whole ball agrees on it.
    pub fn sign(&self) -> Option<Ordering> {
        let is_certain = self.radius.is_zero() || self.middle.magnitude() > self.radius.magnitude();
        is_certain.then(|| self.middle.cmp(&BigInt::ZERO))
    }

    /// The least and the greatest number in the ball, unless they are too long to write out.
    pub fn ends(&self) -> Option<[Rational; 2]> {
        let ends = [&self.middle - &self.radius, &self.middle + &self.radius];
        (self.exponent.abs() <= MAX_EXPANDED_EXPONENT).then(|| {
            let unit = Rational::from(2).pow(self.exponent.unsigned_abs() as u32);
            let ends = ends.map_each(|end| Rational::from_reduced(end, 1.into()));
            ends.map_each(|end| if self.exponent < 0 { end / &unit } else { end * &unit })
        })
    }

    /// The greatest whole number that is at most the middle, unless it is too long to write out.
    pub fn floor(&self) -> Option<Rational> {
        let whole = || self.with_exponent(0).middle;
        (self.exponent <= MAX_EXPANDED_EXPONENT).then(|| Rational::from_reduced(whole(), 1.into()))
    }

    pub fn to_wide(&self) -> WideBall {
        let wide =
            |whole: &BigInt| WideBall::nearest(&Rational::from_reduced(whole.clone(), 1.into()));
        wide(&self.middle).widened(wide(&self.radius)).shifted(self.exponent)
    }

    fn length(&self) -> u64 {
        self.middle.bits().max(self.radius.bits())
    }

    fn truncated(self, bits: u64) -> Self {
        match self.length().saturating_sub(bits) {
            0 => self,
            excess => self.with_exponent(self.exponent + excess as i64),
        }
    }

    fn with_exponent(&self, exponent: i64) -> Self {
        let shift = exponent.abs_diff(self.exponent);
        if exponent <= self.exponent {
            return Self { middle: &self.middle << shift, radius: &self.radius << shift, exponent };
        }
        let loses = |whole: &BigInt| u32::from(whole.trailing_zeros().is_some_and(|z| z < shift));
        let radius = (&self.radius >> shift) + (loses(&self.middle) + loses(&self.radius));
        Self { middle: &self.middle >> shift, radius, exponent }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::number::wide::tests::{contains, number};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        /// With so few bits, a radius that is too small shows in the `WideBall`.
        #[test]
        fn the_ball_contains_the_exact_result(
            steps in prop::collection::vec((number(), 0..6), 1..12),
            bits in prop::sample::select(vec![3, 20, 200]),
        ) {
            let (mut long, mut exact) = (BigBall::nearest(&Rational::ONE, bits), Rational::ONE);
            for (operand, operation) in steps {
                let near = BigBall::nearest(&operand, bits);
                (long, exact) = match operation {
                    0 => (long.add(&near, bits), exact + operand),
                    1 => (long.multiply(&near, bits).unwrap(), exact * operand),
                    2 => match long.reciprocal(bits) {
                        Some(reciprocal) => (reciprocal, Rational::ONE / exact),
                        None => (long, exact),
                    },
                    3 => (long.close_extreme(&near, true, bits), exact.max(operand)),
                    4 => (long.close_extreme(&near, false, bits), exact.min(operand)),
                    _ => (long.add(&near, bits).add(&BigBall::nearest(&-&exact, bits), bits), operand),
                };
                prop_assert!(contains(long.to_wide(), &exact), "{long:?} misses {exact}");
                prop_assert!(long.sign().is_none_or(|sign| sign == exact.sign()));
            }
        }
    }
}
