//! Powers of two and subnormal numbers in `f64`.

/// 2 to a power from -1022 to 1023.
pub(crate) const fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// 0 in place of a subnormal number, whose digits depend on how it underflowed.
pub(crate) fn flushed(value: f64) -> f64 {
    if value.is_subnormal() { 0.0 } else { value }
}
