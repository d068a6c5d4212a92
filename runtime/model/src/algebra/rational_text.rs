//! Reads fractions and decimals from text exactly, with a limit on their digits, and serialises
//! them as text.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::One;

use super::Rational;

/// Why a text is not a number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseRationalError {
    /// It is not of the form `10`, `-1_000`, `0.1`, `1e-3` or `1/3`.
    Malformed,
    /// It divides by 0.
    ZeroDenominator,
    /// Written out, it would have more digits than the limit.
    TooManyDigits {
        /// The most digits allowed.
        limit: usize,
    },
}

impl fmt::Display for ParseRationalError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed => {
                formatter.write_str("expected a number such as 10, 0.1, 1e-3 or 1/3")
            }
            Self::ZeroDenominator => formatter.write_str("this number divides by zero"),
            Self::TooManyDigits { limit } => {
                write!(formatter, "this number has more than {limit} digits when written out")
            }
        }
    }
}

impl std::error::Error for ParseRationalError {}

#[doc(hidden)]
impl Rational {
    /// Reads a number that has at most `limit` digits when its exponent is written out.
    pub fn parse_within(text: &str, limit: usize) -> Result<Self, ParseRationalError> {
        let Some((numerator, denominator)) = text.split_once('/') else {
            return decimal(text, limit);
        };
        let (numerator, denominator) = (decimal(numerator, limit)?, decimal(denominator, limit)?);
        if denominator.is_zero() {
            return Err(ParseRationalError::ZeroDenominator);
        }
        Ok(numerator / denominator)
    }
}

fn decimal(text: &str, limit: usize) -> Result<Rational, ParseRationalError> {
    let text = text.trim().replace('_', "");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = unsigned(mantissa).split_once('.').unwrap_or((unsigned(mantissa), ""));
    let digits = format!("{whole}{fraction}");
    let is_natural =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_natural(&digits) || !is_natural(unsigned(exponent)) {
        return Err(ParseRationalError::Malformed);
    }
    let fits = |shift: &u32| digits.len().saturating_add(*shift as usize) <= limit;
    let Some(shift) = unsigned(exponent).parse().ok().filter(fits) else {
        return Err(ParseRationalError::TooManyDigits { limit });
    };
    let digits: BigInt = digits.parse().map_err(|_| ParseRationalError::Malformed)?;
    let ten = Rational::from(10);
    let value = Rational::from_reduced(digits, BigInt::one()) / ten.pow(fraction.len() as u32);
    let value =
        if exponent.starts_with('-') { value / ten.pow(shift) } else { value * ten.pow(shift) };
    Ok(if mantissa.starts_with('-') { -value } else { value })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

impl FromStr for Rational {
    type Err = ParseRationalError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // Digits that are written out are always read, so every printed number reads back.
        Self::parse_within(text, text.len().saturating_add(10_000))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Rational {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Rational {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
