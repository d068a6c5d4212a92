//! Prints fractions with an exponent, as `{:e}` does for floats. The arithmetic is exact, so a
//! number such as 10^-542 prints as well as any other.

use std::fmt;

use super::Rational;

/// The places after the point if no precision is given, which is as many as an `f64` may need.
const MOST_PLACES: usize = 16;

/// Picks a whole number near a fraction, as [`Rational::floor`] does.
pub type Round = fn(&Rational) -> Rational;

/// How a number is written with an exponent.
#[derive(Clone, Copy)]
pub struct Scientific {
    /// The places after the point. Without them, zeros at the end are left out.
    pub places: Option<usize>,
    /// `e` or `E`.
    pub letter: char,
}

impl Scientific {
    /// The text of `value`, whose last digit `round` picks.
    pub fn text(self, value: &Rational, round: Round) -> String {
        let places = self.places.unwrap_or(MOST_PLACES);
        let mut exponent = value.decimal_exponent();
        let whole = round(&(value * Rational::power_of_ten(places as i64 - exponent)));
        let mut digits = whole.abs().to_string();
        // Rounding may carry 9.99 to 10.00, and 0 has too few digits.
        exponent += i64::from(digits.len() > places + 1);
        digits += &"0".repeat(places);
        let mut fraction = &digits[1..=places];
        if self.places.is_none() {
            fraction = fraction.trim_end_matches('0');
        }
        let sign = if value.is_negative() { "-" } else { "" };
        let point = if fraction.is_empty() { "" } else { "." };
        format!("{sign}{}{point}{fraction}{}{exponent}", &digits[..1], self.letter)
    }
}

#[doc(hidden)]
impl Rational {
    pub fn power_of_ten(exponent: i64) -> Self {
        let base = if exponent < 0 { Self::new(1, 10) } else { Self::from(10) };
        base.pow(exponent.unsigned_abs() as u32)
    }

    /// The power of ten of the first digit, or 0 for 0.
    pub fn decimal_exponent(&self) -> i64 {
        if self.is_zero() {
            return 0;
        }
        let binary = self.numerator().bits() as i64 - self.denominator().bits() as i64;
        let (size, mut exponent) = (self.abs(), (binary as f64 * std::f64::consts::LOG10_2) as i64);
        while Self::power_of_ten(exponent) > size {
            exponent -= 1;
        }
        while Self::power_of_ten(exponent + 1) <= size {
            exponent += 1;
        }
        exponent
    }

    /// A decimal of at most so many significant digits, from 1 to 17. It has an exponent only if it
    /// is very large or small.
    pub fn significant(&self, digits: usize, round: Round) -> String {
        let unit = Self::power_of_ten(self.decimal_exponent() + 1 - digits as i64);
        let rounded = round(&(self / &unit)) * unit;
        match rounded.decimal_exponent() {
            -4..=14 if rounded.is_integer() => rounded.to_string(),
            -4..=14 => format!("{rounded:.*}", digits + 4).trim_end_matches('0').to_owned(),
            _ => format!("{rounded:e}"),
        }
    }

    pub fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        formatter.pad_integral(!self.is_negative(), "", &style.text(&self.abs(), Self::nearest))
    }
}

/// Implements `{:e}` and `{:E}` for a type that has a method `write_scientific`.
#[macro_export]
#[doc(hidden)]
macro_rules! scientific_formats {
    ($(#[$documentation:meta])* $number:ty) => {
        $(#[$documentation])*
        impl ::std::fmt::LowerExp for $number {
            fn fmt(&self, formatter: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                let places = formatter.precision();
                self.write_scientific(Scientific { places, letter: 'e' }, formatter)
            }
        }

        $(#[$documentation])*
        impl ::std::fmt::UpperExp for $number {
            fn fmt(&self, formatter: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                let places = formatter.precision();
                self.write_scientific(Scientific { places, letter: 'E' }, formatter)
            }
        }
    };
}
pub use scientific_formats;

scientific_formats! {
    /// Prints the nearest decimal with an exponent, with up to 17 digits unless a precision is given.
    Rational
}
