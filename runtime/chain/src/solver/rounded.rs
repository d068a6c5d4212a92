//! Intervals of positive numbers, as a floating-point value and a count of its roundings.
//!
//! Without subtraction, each IEEE operation changes a result by a factor within `1 ± 2^-53`, on
//! every machine alike. A separate scale keeps the value far from underflow and overflow.

use num_traits::ToPrimitive;

use prob_loop_model::algebra::{BinaryInterval, Rational, power_of_two};

/// One unit of scale is a factor of `2^SCALE_BITS`.
const SCALE_BITS: i64 = 512;
const UP: f64 = power_of_two(SCALE_BITS);
const DOWN: f64 = power_of_two(-SCALE_BITS);
const LEAST: f64 = power_of_two(-SCALE_BITS / 2);
const GREATEST: f64 = power_of_two(SCALE_BITS / 2);
/// Sums of two scales up to this cannot overflow.
const MAX_SCALE: i32 = 1 << 29;
/// A number beyond this scale is too long to be written as a fraction.
const MAX_WRITTEN_SCALE: i32 = 64;
/// This many roundings stand for any positive number.
const LOST: u32 = u32::MAX;

/// Exactly 0, or `value·2^(512·scale)` up to a factor of `(1 ± 2^-53)^roundings`.
#[derive(Clone, Copy, Debug)]
pub struct Rounded {
    /// 0, or from `LEAST` to `GREATEST`.
    value: f64,
    scale: i32,
    roundings: u32,
}

impl Rounded {
    pub const ZERO: Self = Self { value: 0.0, scale: 0, roundings: 0 };

    /// A fraction that is at least 0.
    pub fn of(number: &Rational) -> Self {
        if number.bits() < 64 {
            return Self::new(number.to_f64(), 0, if number.bits() <= 1 { 0 } else { 1 });
        }
        let number = number.big();
        let size = number.numer().bits() as i64 - number.denom().bits() as i64;
        let (scale, shift) = (size.div_euclid(SCALE_BITS), 64 - size);
        let digits = (number.numer() << shift.max(0)) / (number.denom() << (-shift).max(0));
        let digits = digits.to_u128().expect("the quotient has about 64 bits") as f64;
        Self::new(digits * power_of_two(size.rem_euclid(SCALE_BITS) - 64), scale as i32, 2)
    }

    /// The number in an enclosure, if that is positive and tight.
    pub fn of_enclosure(enclosure: &BinaryInterval) -> Option<Self> {
        let (digits, exponent) = enclosure.leading_digits()?;
        let scale = exponent.div_euclid(SCALE_BITS).clamp(-(1 << 30), 1 << 30);
        let value = digits as f64 * power_of_two(exponent.rem_euclid(SCALE_BITS));
        // The width and the digits that were cut off are together less than one more rounding.
        Some(Self::new(value, scale as i32, 2))
    }

    /// A normal number or 0, taken as exact.
    pub fn of_float(value: f64) -> Self {
        let once = Self::new(value, 0, 0);
        Self::new(once.value, once.scale, 0)
    }

    #[inline(always)]
    fn new(mut value: f64, mut scale: i32, mut roundings: u64) -> Self {
        if value < LEAST {
            if value == 0.0 {
                return Self::ZERO;
            }
            (value, scale) = (value * UP, scale - 1);
        } else if value > GREATEST {
            (value, scale) = (value * DOWN, scale + 1);
        }
        if scale > MAX_SCALE || -scale > MAX_SCALE {
            (scale, roundings) = (0, LOST as u64);
        } else if roundings > LOST as u64 {
            roundings = LOST as u64;
        }
        Self { value, scale, roundings: roundings as u32 }
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.value == 0.0
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        if self.value == 0.0 {
            return other;
        } else if other.value == 0.0 {
            return self;
        }
        let most = if self.roundings > other.roundings { self.roundings } else { other.roundings };
        // What is dropped two scales down is far less than one rounding.
        let (value, scale) = match self.scale - other.scale {
            0 => (self.value + other.value, self.scale),
            1 => (self.value + other.value * DOWN, self.scale),
            -1 => (self.value * DOWN + other.value, other.scale),
            2.. => (self.value, self.scale),
            _ => (other.value, other.scale),
        };
        Self::new(value, scale, most as u64 + 1)
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let roundings = self.roundings as u64 + other.roundings as u64 + 1;
        Self::new(self.value * other.value, self.scale + other.scale, roundings)
    }

    /// The divisor is not 0.
    #[inline(always)]
    pub fn over(self, other: Self) -> Self {
        let roundings = self.roundings as u64 + other.roundings as u64 + 1;
        Self::new(self.value / other.value, self.scale - other.scale, roundings)
    }

    /// Whether a product of two such numbers may be beyond the last scale.
    pub fn is_too_small(self) -> bool {
        self.scale < -MAX_SCALE / 4
    }

    pub fn roundings(self) -> u64 {
        self.roundings.into()
    }

    /// The same value with another count, for a caller that bounds the error in its own way.
    #[inline(always)]
    pub fn with_roundings(self, roundings: u64) -> Self {
        Self::new(self.value, self.scale, roundings)
    }

    /// The value alone. It is exact from `2^-768` to `2^768`, and otherwise 0 or infinite.
    pub fn to_f64(self) -> f64 {
        match self.scale {
            ..-1 => 0.0,
            -1 => self.value * DOWN,
            0 => self.value,
            1 => self.value * UP,
            _ => f64::INFINITY,
        }
    }

    /// About the natural logarithm, at any scale.
    pub fn ln(self) -> f64 {
        self.value.ln() + f64::from(self.scale) * SCALE_BITS as f64 * std::f64::consts::LN_2
    }

    /// Floating-point numbers on both sides.
    pub fn float_range(self) -> (f64, f64) {
        let error = (f64::from(self.roundings) + 2.0) * f64::EPSILON;
        match self.scale {
            _ if self.roundings == LOST => (0.0, f64::INFINITY),
            ..-1 => (0.0, DOWN),
            2.. => (UP, f64::INFINITY),
            _ => (self.to_f64() * (1.0 - error), self.to_f64() * (1.0 + error)),
        }
    }

    /// Fractions on both sides, unless the number is lost or enormous.
    pub fn range(self) -> Option<(Rational, Rational)> {
        let power = |exponent: i64| {
            let base = if exponent < 0 { Rational::new(1, 2) } else { Rational::from(2) };
            base.pow(exponent.unsigned_abs() as u32)
        };
        if self.roundings == LOST || self.scale > MAX_WRITTEN_SCALE {
            return None;
        } else if self.is_zero() {
            return Some((Rational::ZERO, Rational::ZERO));
        } else if self.scale < -MAX_WRITTEN_SCALE {
            return Some((Rational::ZERO, power(-i64::from(MAX_WRITTEN_SCALE) * SCALE_BITS)));
        }
        let bits = self.value.to_bits();
        let exponent = (bits >> 52) as i64 - 1075 + i64::from(self.scale) * SCALE_BITS;
        let digits = i128::from(bits & ((1 << 52) - 1) | 1 << 52);
        // Fewer than 2^32 roundings change the number by less than 2^-52 each, relatively.
        let end = |sign: i128| {
            Rational::from(digits * ((1 << 52) + sign * i128::from(self.roundings)))
                * power(exponent - 52)
        };
        Some((end(-1), end(1)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn fraction() -> impl Strategy<Value = Rational> {
        (0..i64::MAX, 1..i64::MAX, 0..40_u32, 0..40_u32).prop_map(|(above, below, up, down)| {
            let step = Rational::from(3_i64.pow(20));
            Rational::new(above, below) * step.pow(up) / step.pow(down)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn results_are_enclosed_closely_at_every_scale(a in fraction(), b in fraction(), c in fraction()) {
            let [x, y, z] = [&a, &b, &(&c + Rational::ONE)].map(Rounded::of);
            let exact = (&a * &b + &a) / (c + Rational::ONE) + b;
            let (low, high) = x.times(y).plus(x).over(z).plus(y).range().unwrap();
            prop_assert!(low <= exact && exact <= high);
            prop_assert!(high - low <= exact * Rational::new(1, 1 << 46));
        }
    }
}
