//! Intervals that are sure to contain a number that is never negative, such as an expected time or
//! a probability.

use std::fmt;
use std::str::FromStr;

use super::{CONTRADICTION, End, Quantity};
use crate::algebra::{ParseRationalError, Rational, Scientific, pad, scientific_formats};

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

    fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        match self {
            Self::Finite(number) => number.write_scientific(style, formatter),
            Self::Infinite => fmt::Display::fmt(self, formatter),
        }
    }
}

scientific_formats! {
    /// Prints the nearest decimal with an exponent. Print the whole enclosure to round outwards.
    Extended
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
    /// Whether the ends are the widest because results contradict each other.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "std::ops::Not::not"))]
    contradictory: bool,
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

    /// If the ends are the widest because of a bug in the analysis: a note that says so.
    pub fn advice(&self) -> Option<&str> {
        self.contradictory.then_some(CONTRADICTION)
    }
}

#[doc(hidden)]
impl Enclosure {
    pub const INFINITE: Self = Self::between(Extended::Infinite, Extended::Infinite);

    pub const ANY_TIME: Self = Self::between(Extended::Finite(Rational::ZERO), Extended::Infinite);

    pub const ANY_PROBABILITY: Self =
        Self::between(Extended::Finite(Rational::ZERO), Extended::Finite(Rational::ONE));

    const fn between(lower: Extended, upper: Extended) -> Self {
        Self { lower, upper, contradictory: false }
    }

    /// An upper end of `None` is infinite.
    pub fn new(lower: Rational, upper: Option<Rational>) -> Self {
        Self::between(Extended::Finite(lower), upper.map_or(Extended::Infinite, Extended::Finite))
    }

    /// The ends of a quantity that is never negative.
    pub fn of(quantity: Quantity) -> Self {
        let end = |end| match end {
            End::NegativeInfinity => Extended::Finite(Rational::ZERO),
            End::Finite(value) => Extended::Finite(value),
            End::Infinity => Extended::Infinite,
        };
        let contradictory = quantity.is_contradictory();
        Self { lower: end(quantity.lower), upper: end(quantity.upper), contradictory }
    }

    pub fn point(value: Rational) -> Self {
        Self::new(value.clone(), Some(value))
    }

    pub fn is_point(&self) -> bool {
        self.lower == self.upper
    }

    pub fn meet(self, other: Self) -> Self {
        let contradictory = self.contradictory || other.contradictory;
        Self {
            lower: self.lower.max(other.lower),
            upper: self.upper.min(other.upper),
            contradictory,
        }
    }

    /// Rounds long ends outwards to decimals, unless the value is exact.
    pub fn shortened(self) -> Self {
        Self::of(Quantity::from(self).shortened())
    }

    fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        Quantity::from(self.clone()).write_scientific(style, formatter)
    }
}

scientific_formats! {
    /// Prints the ends with an exponent, rounded outwards, so an exact value may print as two.
    Enclosure
}

/// Prints an exact value as a fraction, and otherwise both ends, as decimals where they are.
///
/// A precision rounds the ends outwards, so an exact value may then print as two.
impl fmt::Display for Enclosure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Quantity::from(self.clone()).fmt(formatter)
    }
}

impl From<Enclosure> for Quantity {
    fn from(enclosure: Enclosure) -> Self {
        let end = |end| match end {
            Extended::Finite(value) => End::Finite(value),
            Extended::Infinite => End::Infinity,
        };
        let advice = enclosure.advice().map(str::to_owned);
        Self { advice, ..Self::new(end(enclosure.lower), end(enclosure.upper)) }
    }
}
