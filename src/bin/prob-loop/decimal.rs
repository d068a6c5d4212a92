//! Prints a decimal beside each exact fraction that is too long to read at a glance.

use prob_loop::{Constant, Quantity, Rational};

/// A fraction is long if it takes more characters than this, as `1900/3` does.
const SHORT: usize = 5;
/// The significant digits of a decimal, and the places of one that is an end of an enclosure.
const DIGITS: usize = 6;

/// The value as it prints, and a decimal after it if that is a long fraction.
pub fn constant(value: &Constant) -> String {
    value.to_rational().map_or_else(|| value.to_string(), |value| rational(&value))
}

/// As [`constant`]. The decimals of two ends are rounded outwards.
pub fn quantity(value: &Quantity) -> String {
    let text = value.to_string();
    match value.exact() {
        Some(exact) => rational(&exact),
        None if text.split(['[', ',', ' ', ']']).any(is_long) => {
            format!("{text} (within {value:.DIGITS$})")
        }
        None => text,
    }
}

fn rational(value: &Rational) -> String {
    let text = value.to_string();
    if is_long(&text) { format!("{text} (about {})", decimal(value)) } else { text }
}

fn is_long(number: &str) -> bool {
    number.contains('/') && number.len() > SHORT
}

/// The decimal of a nonzero value of any size, even one beyond the range of `f64`.
fn decimal(value: &Rational) -> String {
    let length = |whole: Rational| whole.abs().to_string().len() as i32;
    let shift = length(value.numerator()) - length(value.denominator());
    let scale = Rational::from(10).pow(shift.unsigned_abs());
    let near_one = if shift < 0 { value * scale } else { value / scale };
    let rounded = format!("{:.*e}", DIGITS - 1, near_one.to_f64());
    let (digits, exponent) = rounded.split_once('e').unwrap_or((&rounded, "0"));
    match shift + exponent.parse().unwrap_or(0) {
        exponent @ -4..=4 => format!("{value:.*}", (DIGITS as i32 - 1 - exponent) as usize),
        exponent => format!("{digits}e{exponent}"),
    }
}
