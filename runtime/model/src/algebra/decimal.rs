//! Rounds fractions to decimal places, and prints them. Exact answers can be long fractions, which
//! are easier to read as decimals.

use std::fmt;

use super::Rational;

#[doc(hidden)]
impl Rational {
    /// A multiple of `10^-places`, which `round` picks as it would a whole number.
    pub fn to_places(&self, places: usize, round: fn(&Self) -> Self) -> Self {
        let scale = Self::from(10).pow(places as u32);
        round(&(self * &scale)) / scale
    }

    /// The nearest whole number. A tie goes to the even number, as for floats.
    pub fn nearest(&self) -> Self {
        let raised = self + Self::new(1, 2);
        let is_odd_tie = raised.is_integer() && !(&raised / Self::from(2)).is_integer();
        if is_odd_tie { self.floor() } else { raised.floor() }
    }
}

/// Prints a fraction in lowest terms, or with a precision the nearest decimal with so many places.
impl fmt::Display for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(places) = formatter.precision() else {
            return fmt::Display::fmt(&*self.big(), formatter);
        };
        let digits = (self.abs() * Self::from(10).pow(places as u32)).nearest().to_string();
        let mut text = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        formatter.pad_integral(!self.is_negative(), "", &text)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
