//! Prints a decimal beside each exact fraction that is too long to read at a glance.

use prob_loop::{Constant, End, Quantity, Rational};

/// A fraction is long if it takes more characters than this, as `1900/3` does.
const SHORT: usize = 5;
/// The significant digits of a decimal, and the places of one that is an end of an enclosure.
const DIGITS: usize = 6;
/// In a table, an exact value that takes more characters than this is rounded.
const LONGEST_CELL: usize = 15;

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

/// An answer that fits in a table: a short exact one, or else its ends as decimals, rounded outwards.
pub fn short_quantity(value: &Quantity) -> String {
    if let Some(exact) = value.exact().filter(|exact| exact.to_string().len() <= LONGEST_CELL) {
        let rounded = exact.significant(DIGITS + 1, Rational::nearest);
        return if rounded.parse().as_ref() == Ok(&exact) { rounded } else { rational(&exact) };
    }
    let text = |end: &End, round| {
        end.finite().map_or_else(|| end.to_string(), |end| end.significant(DIGITS + 1, round))
    };
    let (lower, upper) =
        (text(value.lower(), Rational::floor), text(value.upper(), Rational::ceil));
    if lower == upper { lower } else { format!("[{lower}, {upper}]") }
}

/// Exact texts for the values: decimals with equally many places if those are few, or else fractions.
pub fn column(values: &[Rational]) -> Vec<String> {
    let suffice = |&places: &usize| {
        values.iter().all(|value| (value * Rational::power_of_ten(places as i64)).is_integer())
    };
    match (0..LONGEST_CELL).find(suffice) {
        Some(places) => values.iter().map(|value| format!("{value:.places$}")).collect(),
        None => values.iter().map(Rational::to_string).collect(),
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
    let rounded = format!("{value:.*e}", DIGITS - 1);
    match rounded.split_once('e').and_then(|(_, exponent)| exponent.parse::<i64>().ok()) {
        Some(exponent @ -4..=4) => format!("{value:.*}", (DIGITS as i64 - 1 - exponent) as usize),
        _ => rounded,
    }
}
