//! The values of `f64`s.

use num_rational::BigRational;

use crate::algebra::Rational;

/// The value of a finite `f64`.
pub(crate) fn exactly(value: f64) -> Option<Rational> {
    if value as i64 as f64 == value && value < i64::MAX as f64 {
        return Some(Rational::from(value as i64));
    }
    let (numerator, denominator) = BigRational::from_float(value)?.into_raw();
    Some(Rational::from_reduced(numerator, denominator))
}

/// 2 to a power from -1022 to 1023.
pub(crate) const fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// 0 in place of a subnormal number, whose digits depend on how it underflowed.
pub(crate) fn flushed(value: f64) -> f64 {
    if value.is_subnormal() { 0.0 } else { value }
}
