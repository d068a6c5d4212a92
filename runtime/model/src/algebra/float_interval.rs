//! Interval arithmetic in floating point: each real number is known to lie between two floats.
//! Every operation rounds outwards, so the enclosure is rigorous.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Rational;

/// Every rounding moves an end by at least this, which keeps the slow subnormal floats away.
const TINY: f64 = power_of_two(-1000);

/// 2 to a power from -1022 to 1023.
#[inline]
pub const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// An enclosure of a real number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FloatInterval {
    /// The number is at least this.
    pub low: f64,
    /// The number is at most this.
    pub high: f64,
}

impl FloatInterval {
    /// Exactly 0.
    pub const ZERO: Self = Self::exact(0.0);
    /// Exactly 1.
    pub const ONE: Self = Self::exact(1.0);
    /// The whole real line.
    pub const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The interval that holds only `value`.
    pub const fn exact(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// From ends that were each rounded to the nearest float.
    pub fn rounded(low: f64, high: f64) -> Self {
        // At least the gap to the next float, and found without a branch.
        let gap = |end: f64| end.abs() * f64::EPSILON + TINY;
        let (low, high) =
            (low.clamp(f64::NEG_INFINITY, f64::MAX), high.clamp(f64::MIN, f64::INFINITY));
        let (low, high) = (low - gap(low), high + gap(high));
        if low.is_nan() || high.is_nan() { Self::ANY } else { Self { low, high } }
    }

    /// The midpoint, rounded to the nearest float.
    pub fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }

    /// The least interval that holds both intervals.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The same number, which is known to lie between `low` and `high`.
    pub fn within(self, low: f64, high: f64) -> Self {
        Self { low: self.low.clamp(low, high), high: self.high.clamp(low, high) }
    }

    /// The interval of all numbers that are no larger in absolute value.
    pub fn either_way(self) -> Self {
        self.hull(-self)
    }

    /// An enclosure of the power.
    pub fn pow(self, exponent: u32) -> Self {
        let power = |base: f64| {
            let Some(first) = exponent.checked_ilog2() else { return Self::ONE };
            (0..first).rev().fold(Self::exact(base), |power, bit| match exponent >> bit & 1 {
                0 => power * power,
                _ => power * power * Self::exact(base),
            })
        };
        let ends = power(self.low).hull(power(self.high));
        if self.low < 0.0 && 0.0 < self.high { ends.hull(Self::ZERO) } else { ends }
    }

    /// An enclosure of the square root. Negative values count as 0.
    pub fn sqrt(self) -> Self {
        Self::rounded(self.low.max(0.0).sqrt(), self.high.sqrt()).within(0.0, f64::INFINITY)
    }
}

impl From<&Rational> for FloatInterval {
    fn from(value: &Rational) -> Self {
        let nearest = value.to_f64();
        if value.is_zero() { Self::ZERO } else { Self::rounded(nearest, nearest) }
    }
}

impl Add for FloatInterval {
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

impl Neg for FloatInterval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Sub for FloatInterval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for FloatInterval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self == Self::ZERO || other == Self::ZERO {
            return Self::ZERO;
        }
        if self.low > 0.0 && other.low > 0.0 {
            return Self::rounded(self.low * other.low, self.high * other.high);
        }
        // `min` and `max` pass over the NaN of 0 times an infinite end, where the other ends decide.
        let (a, b) = (self.low * other.low, self.low * other.high);
        let (c, d) = (self.high * other.low, self.high * other.high);
        Self::rounded(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }
}

impl Div for FloatInterval {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if self.low > 0.0 && other.low > 0.0 {
            return Self::rounded(self.low / other.high, self.high / other.low);
        }
        let has_sign = other.low > 0.0 || other.high < 0.0;
        self.mul(if has_sign {
            Self::rounded(other.high.recip(), other.low.recip())
        } else {
            Self::ANY
        })
    }
}

impl std::iter::Sum for FloatInterval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut sum = Self::ZERO;
        for term in terms {
            sum = sum + term;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::{FloatInterval, Rational};

    fn holds(enclosure: FloatInterval, truth: &Rational) -> bool {
        let [low, high] = [enclosure.low, enclosure.high].map(Rational::from_f64);
        low.is_some_and(|low| low <= *truth) && high.is_some_and(|high| *truth <= high)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_operation_holds_the_exact_result(parts in prop::array::uniform2((-999_i64..999, 1_i64..999))) {
            let [a, b] = parts.map(|(n, d)| Rational::new(2 * n + 1, d));
            let [p, q] = [&a, &b].map(FloatInterval::from);
            prop_assert!(holds(p + q, &(&a + &b)) && holds(p * q, &(&a * &b)));
            prop_assert!(holds(p / q, &(&a / &b)) && holds(p.pow(11), &a.pow(11)));
        }
    }

    #[test]
    fn an_infinite_end_leaves_the_other_one() {
        assert!(FloatInterval { low: 2.0, high: f64::INFINITY }.pow(2).low > 3.9);
        assert!(FloatInterval { low: f64::NEG_INFINITY, high: -2.0 }.pow(3).high < -7.9);
    }
}
