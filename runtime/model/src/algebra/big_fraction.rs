//! A numerator and a denominator of any size, and their conversion to and from a float. All the
//! arithmetic is in `Rational`, which keeps such a pair when machine words are too short.

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::float::FloatCore;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// The exponent of the least positive `f64`.
const LEAST_EXPONENT: i64 = -1074;
const DIGITS: i64 = f64::MANTISSA_DIGITS as i64;

/// A fraction with a positive denominator. Equality compares the parts, and does not reduce them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct BigFraction {
    numerator: BigInt,
    denominator: BigInt,
}

impl BigFraction {
    /// From parts that need not be in lowest terms. The denominator must be positive.
    pub fn new(numerator: BigInt, denominator: BigInt) -> Self {
        Self { numerator, denominator }
    }

    /// The value of a finite float other than 0, in lowest terms.
    pub(super) fn of_float(value: f64) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        let zeros = mantissa.trailing_zeros();
        let odd = BigInt::from(i64::from(sign) * (mantissa >> zeros) as i64);
        let exponent = i64::from(exponent) + i64::from(zeros);
        Self::new(odd << exponent.max(0), BigInt::one() << (-exponent).max(0))
    }

    /// The numerator, which carries the sign.
    pub fn numer(&self) -> &BigInt {
        &self.numerator
    }

    /// The denominator.
    pub fn denom(&self) -> &BigInt {
        &self.denominator
    }

    pub(super) fn is_integer(&self) -> bool {
        self.denominator.is_one()
    }

    /// The nearest `f64`. A tie goes to the even one.
    pub fn to_f64(&self) -> f64 {
        if self.numerator.is_zero() {
            return 0.0;
        }
        let size = self.size_as_f64();
        if self.numerator.is_negative() { -size } else { size }
    }

    fn size_as_f64(&self) -> f64 {
        let (above, below) = (self.numerator.magnitude(), self.denominator.magnitude());
        // The size is above `2^(order - 1)` and below `2^(order + 1)`.
        let order = above.bits() as i64 - below.bits() as i64;
        if order > f64::MAX_EXP.into() {
            return f64::INFINITY;
        }
        // In units of `2^unit`, the size has two or three more bits than its float keeps.
        let unit = (order - DIGITS).max(LEAST_EXPONENT) - 2;
        let (units, rest) = (above << (-unit).max(0)).div_rem(&(below << unit.max(0)));
        // The lowest bit also stands for the rest, so that only a true tie looks like one.
        let units = units.to_u64().expect("it has at most 56 bits") | u64::from(!rest.is_zero());
        let dropped = if units >> (DIGITS + 2) == 0 { 2 } else { 3 };
        let is_odd = units >> dropped & 1;
        let mantissa = (units + (1 << (dropped - 1)) - 1 + is_odd) >> dropped;
        // The leading bit of the mantissa, and any carry from rounding, add to the exponent's field.
        let bits = (((unit + dropped - LEAST_EXPONENT) as u64) << (DIGITS - 1)) + mantissa;
        f64::from_bits(bits.min(f64::INFINITY.to_bits()))
    }
}

/// Prints `n/d`, or `n` alone if `d` is 1, and pads it as an integer.
impl fmt::Display for BigFraction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, below) = (self.numerator.magnitude(), &self.denominator);
        let text = if self.is_integer() { size.to_string() } else { format!("{size}/{below}") };
        formatter.pad_integral(!self.numerator.is_negative(), "", &text)
    }
}
