//! Flushing subnormal `f64`s to zero, so that results do not depend on how they underflowed.

/// 0 in place of a subnormal number, whose digits depend on how it underflowed.
pub(crate) fn flushed(value: f64) -> f64 {
    if value.is_subnormal() { 0.0 } else { value }
}
