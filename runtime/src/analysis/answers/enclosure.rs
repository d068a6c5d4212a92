//! Intervals that are sure to contain a number.

use std::fmt;
use std::str::FromStr;

use crate::algebra::{ParseRationalError, Rational, pad};

/// The significant digits that are kept of an end that is not exact.
const DIGITS: i64 = 9;
/// Ends up to this length in bits are kept as they are.
const SHORT_BITS: u64 = 16;
/// A whole end that is longer than this in bits prints with an exponent.
const LONG_BITS: u64 = 50;

/// An end of an [`Enclosure`]. It prints and serialises as `"21"`, `"25/3"` or `"inf"`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "String", try_from = "String")
)]
pub enum Extended {
    /// A number.
    Finite(Rational),
    /// Infinity.
    Infinite,
}

impl Extended {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Finite(number) => number.to_f64(),
            Self::Infinite => f64::INFINITY,
        }
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(number) => number.fmt(formatter),
            Self::Infinite => pad(formatter, "inf"),
        }
    }
}

impl From<Extended> for String {
    fn from(end: Extended) -> Self {
        end.to_string()
    }
}

impl TryFrom<String> for Extended {
    type Error = ParseRationalError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text == "inf" { Ok(Self::Infinite) } else { Rational::from_str(&text).map(Self::Finite) }
    }
}

/// A closed interval that contains the true value, for all admissible parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Enclosure {
    lower: Extended,
    upper: Extended,
}

impl Enclosure {
    /// The true value is at least this.
    pub fn lower(&self) -> &Extended {
        &self.lower
    }

    /// The true value is at most this.
    pub fn upper(&self) -> &Extended {
        &self.upper
    }

    /// The true value, if it is finite and known exactly.
    pub fn exact(&self) -> Option<Rational> {
        match &self.lower {
            Extended::Finite(value) if self.is_point() => Some(value.clone()),
            _ => None,
        }
    }

    /// Whether `value` lies between the ends.
    pub fn contains(&self, value: impl Into<Rational>) -> bool {
        (&self.lower..=&self.upper).contains(&&Extended::Finite(value.into()))
    }

    pub(in crate::analysis) const INFINITE: Self =
        Self { lower: Extended::Infinite, upper: Extended::Infinite };
    pub(in crate::analysis) const ANY_TIME: Self =
        Self { lower: Extended::Finite(Rational::ZERO), upper: Extended::Infinite };
    pub(in crate::analysis) const ANY_PROBABILITY: Self =
        Self { lower: Extended::Finite(Rational::ZERO), upper: Extended::Finite(Rational::ONE) };

    /// An upper end of `None` is infinite.
    pub(in crate::analysis) fn new(lower: Rational, upper: Option<Rational>) -> Self {
        Self {
            lower: Extended::Finite(lower),
            upper: upper.map_or(Extended::Infinite, Extended::Finite),
        }
    }

    pub(in crate::analysis) fn point(value: Rational) -> Self {
        Self::new(value.clone(), Some(value))
    }

    pub(in crate::analysis) fn is_point(&self) -> bool {
        self.lower == self.upper
    }

    pub(in crate::analysis) fn meet(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    /// Rounds long ends outwards to decimals, unless the value is exact.
    pub(in crate::analysis) fn shortened(self) -> Self {
        if self.is_point() {
            return self;
        }
        let shorten = |end: Extended, round: fn(&Rational) -> Rational| match end {
            Extended::Finite(value) if value.bits() > SHORT_BITS => {
                let (digits, exponent) = decimal(&value);
                Extended::Finite(round(&digits) * power_of_ten(exponent))
            }
            end => end,
        };
        Self {
            lower: shorten(self.lower, Rational::floor),
            upper: shorten(self.upper, Rational::ceil),
        }
    }
}

/// A positive value as `digits·10^exponent`, with about `DIGITS` digits before the point.
fn decimal(value: &Rational) -> (Rational, i64) {
    let binary = value.numerator().bits() as i64 - value.denominator().bits() as i64;
    let exponent = binary * 30_103 / 100_000 - DIGITS;
    (value * power_of_ten(-exponent), exponent)
}

fn power_of_ten(exponent: i64) -> Rational {
    Rational::pow(
        &if exponent < 0 { Rational::new(1, 10) } else { Rational::from(10) },
        exponent.unsigned_abs() as u32,
    )
}

/// Prints an exact value as a fraction, and otherwise both ends, as decimals where they are.
///
/// A precision rounds the ends outwards, so an exact value may then print as two.
impl fmt::Display for Enclosure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = formatter.precision();
        let rounded = |end: &Extended, round| match (end, places) {
            (Extended::Finite(value), Some(places)) => {
                Extended::Finite(value.to_places(places, round))
            }
            _ => end.clone(),
        };
        let (lower, upper) =
            (rounded(&self.lower, Rational::floor), rounded(&self.upper, Rational::ceil));
        if lower == upper {
            return lower.fmt(formatter);
        }
        let show = |end: Extended| match (&end, places) {
            (_, Some(places)) => format!("{end:.places$}"),
            (Extended::Finite(value), None)
                if value.is_positive() && (!value.is_integer() || value.bits() > LONG_BITS) =>
            {
                as_decimal(value).unwrap_or_else(|| value.to_string())
            }
            _ => end.to_string(),
        };
        pad(formatter, &format!("[{}, {}]", show(lower), show(upper)))
    }
}

/// The exact decimal form of a positive number, if it is short.
fn as_decimal(value: &Rational) -> Option<String> {
    let (digits, exponent) = decimal(value);
    let digits = (digits * power_of_ten(3)).to_i64()?.to_string();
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
