//! The ends of an interval that is given as an answer, each a fraction or an infinity. Long
//! fractions are shortened here and printed, so that users can read them.

use std::fmt;

use crate::algebra::{ParseRationalError, Rational, Round, Scientific, pad, scientific_formats};

/// The significant digits that are kept of an end that is not exact.
const DIGITS: i64 = 9;
/// Ends up to this length in bits are kept as they are.
const SHORT_BITS: u64 = 16;
/// A whole end that is longer than this in bits prints with an exponent.
const LONG_BITS: u64 = 50;

/// An end of a [`Quantity`](super::Quantity). It prints and serialises as `"-inf"`, `"25/3"` or `"inf"`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "String", try_from = "String")
)]
pub enum End {
    /// Below every number.
    NegativeInfinity,
    /// A number.
    Finite(Rational),
    /// Above every number.
    Infinity,
}

impl End {
    /// The number, if it is one.
    pub fn finite(&self) -> Option<&Rational> {
        match self {
            Self::Finite(number) => Some(number),
            _ => None,
        }
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::NegativeInfinity => f64::NEG_INFINITY,
            Self::Finite(number) => number.to_f64(),
            Self::Infinity => f64::INFINITY,
        }
    }

    fn map(&self, change: impl FnOnce(&Rational) -> Rational) -> Self {
        self.finite().map_or_else(|| self.clone(), |number| Self::Finite(change(number)))
    }

    fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        match self {
            Self::Finite(number) => number.write_scientific(style, formatter),
            Self::NegativeInfinity | Self::Infinity => fmt::Display::fmt(self, formatter),
        }
    }
}

scientific_formats! {
    /// Prints the nearest decimal with an exponent. Print the whole interval to round outwards.
    End
}

impl From<Rational> for End {
    fn from(number: Rational) -> Self {
        Self::Finite(number)
    }
}

impl fmt::Display for End {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NegativeInfinity => pad(formatter, "-inf"),
            Self::Finite(number) => number.fmt(formatter),
            Self::Infinity => pad(formatter, "inf"),
        }
    }
}

impl From<End> for String {
    fn from(end: End) -> Self {
        end.to_string()
    }
}

impl TryFrom<String> for End {
    type Error = ParseRationalError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match &*text {
            "-inf" => Ok(Self::NegativeInfinity),
            "inf" => Ok(Self::Infinity),
            _ => text.parse().map(Self::Finite),
        }
    }
}

/// Rounds long ends outwards to decimals, unless they are equal.
pub(super) fn shortened(lower: End, upper: End) -> (End, End) {
    if lower == upper {
        return (lower, upper);
    }
    let shorten = |value: &Rational, round: fn(&Rational) -> Rational| {
        if value.bits() <= SHORT_BITS {
            return value.clone();
        }
        let (digits, exponent) = decimal(value);
        round(&digits) * Rational::power_of_ten(exponent)
    };
    (lower.map(|end| shorten(end, Rational::floor)), upper.map(|end| shorten(end, Rational::ceil)))
}

/// Prints equal ends as a fraction, and otherwise both, as decimals where they are.
///
/// A precision rounds the ends outwards, so an exact value may then print as two.
pub(super) fn show(lower: &End, upper: &End, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let places = formatter.precision();
    let rounded = |end: &End, round| match places {
        Some(places) => end.map(|value| value.to_places(places, round)),
        None => end.clone(),
    };
    let (lower, upper) = (rounded(lower, Rational::floor), rounded(upper, Rational::ceil));
    if lower == upper {
        return fmt::Display::fmt(&lower, formatter);
    }
    let show = |end: End| match (&end, places) {
        (_, Some(places)) => format!("{end:.places$}"),
        (End::Finite(value), None) if !value.is_integer() || value.bits() > LONG_BITS => {
            let sign = if value.is_negative() { "-" } else { "" };
            as_decimal(&value.abs())
                .map_or_else(|| value.to_string(), |size| format!("{sign}{size}"))
        }
        _ => end.to_string(),
    };
    pad(formatter, &format!("[{}, {}]", show(lower), show(upper)))
}

/// Prints both ends with an exponent, rounded outwards, or one number if those texts are alike.
pub(super) fn show_scientific(
    lower: &End,
    upper: &End,
    style: Scientific,
    formatter: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let text = |end: &End, round: Round| match end {
        End::Finite(value) => style.text(value, round),
        End::NegativeInfinity | End::Infinity => end.to_string(),
    };
    let (low, high) = (text(lower, Rational::floor), text(upper, Rational::ceil));
    if low == high {
        return lower.write_scientific(style, formatter);
    }
    pad(formatter, &format!("[{low}, {high}]"))
}

/// A value as `digits·10^exponent`, with about `DIGITS` digits before the point.
fn decimal(value: &Rational) -> (Rational, i64) {
    let binary = value.numerator().bits() as i64 - value.denominator().bits() as i64;
    let exponent = binary * 30_103 / 100_000 - DIGITS;
    (value * Rational::power_of_ten(-exponent), exponent)
}

/// The exact decimal form of a positive number, if it is short.
fn as_decimal(value: &Rational) -> Option<String> {
    let (digits, exponent) = decimal(value);
    let digits = (digits * Rational::power_of_ten(3)).to_i64()?.to_string();
    let point = digits.len() as i64 + exponent - 3;
    let digits = digits.trim_end_matches('0');
    Some(match usize::try_from(point) {
        Ok(point @ 1..) if point < digits.len() => {
            format!("{}.{}", &digits[..point], &digits[point..])
        }
        _ if (-5..=0).contains(&point) => format!("0.{}{digits}", "0".repeat(-point as usize)),
        _ => format!("{}.{:0<1}e{}", &digits[..1], &digits[1..], point - 1),
    })
}
