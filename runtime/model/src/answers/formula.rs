//! Constants, polynomials and distributions over polynomials, each with the names of its symbols,
//! so that users can inspect and print them.

use std::fmt;
use std::sync::Arc;

use crate::algebra::{
    Domain, Interval, Names, Polynomial, Rational, SQRT_HALF_PI, Scalar, Scientific, pad,
    scientific_formats,
};
use crate::collections::{Consume, MapEach};

/// An exact value: a number, or an expression in the parameters and `sqrt(pi/2)`.
#[derive(Clone)]
pub struct Constant {
    value: Scalar,
    names: Arc<Names>,
}

impl Constant {
    /// The value, if it is a rational number.
    pub fn to_rational(&self) -> Option<Rational> {
        self.value.as_rational().cloned()
    }

    /// An approximation, unless the value depends on a parameter.
    pub fn to_f64(&self) -> Option<f64> {
        Some(self.range()?.low()?.to_f64())
    }
}

#[doc(hidden)]
impl Constant {
    pub fn new(value: Scalar, names: &Arc<Names>) -> Self {
        Self { value, names: names.clone() }
    }

    /// A narrow interval around the value, unless it depends on a parameter.
    fn range(&self) -> Option<Interval> {
        let is_numeric = self.value.parameters().iter().all(|parameter| *parameter == SQRT_HALF_PI);
        is_numeric.then(|| Domain::default().range(&self.value))
    }

    /// The exact text, or with `places` a decimal if all its digits are known, and else a formula
    /// with rounded coefficients.
    pub(super) fn text(&self, places: Option<usize>) -> String {
        let decimal = places.and_then(|places| {
            let range = self.range()?;
            let [low, high] =
                [range.low()?, range.high()?].map_each(|end| format!("{end:.places$}"));
            (low == high).then_some(low)
        });
        decimal.unwrap_or_else(|| self.names.rounding(places).scalar(&self.value))
    }

    fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        match (self.value.as_rational(), self.known_digits(style)) {
            (Some(value), _) => value.write_scientific(style, formatter),
            (None, Some(decimal)) => pad(formatter, &decimal),
            (None, None) => pad(formatter, &self.names.scientific(style).scalar(&self.value)),
        }
    }

    /// The decimal, if all its digits are known. Without a precision, it is the longest such.
    fn known_digits(&self, style: Scientific) -> Option<String> {
        let range = self.range()?;
        let (low, high) = (range.low()?, range.high()?);
        let mut places = style.places.unwrap_or(f64::DIGITS as usize);
        loop {
            let tried = Scientific { places: Some(places), ..style };
            let decimal = tried.text(&low, Rational::nearest);
            if decimal == tried.text(&high, Rational::nearest) {
                return Some(decimal);
            }
            places = places.checked_sub(1).filter(|_| style.places.is_none())?;
        }
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
            && (self.value.as_rational().is_some()
                || self.names.parameters == other.names.parameters)
    }
}

impl PartialEq<Rational> for Constant {
    fn eq(&self, other: &Rational) -> bool {
        self.value.as_rational() == Some(other)
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(formatter, &self.text(formatter.precision()))
    }
}

scientific_formats! {
    /// Prints a decimal with an exponent if its digits are known, and otherwise a formula with such
    /// coefficients.
    Constant
}

/// An expanded polynomial in the variables, which prints its greatest monomial first.
#[derive(Clone, PartialEq, Eq)]
pub struct Formula {
    polynomial: Polynomial,
    names: Arc<Names>,
}

impl Formula {
    /// The value, if no variable occurs.
    pub fn to_constant(&self) -> Option<Constant> {
        self.polynomial.as_constant().map(|value| Constant::new(value, &self.names))
    }

    /// Each coefficient with the names and exponents of its monomial, greatest monomial first.
    pub fn terms(&self) -> impl Iterator<Item = (Constant, Vec<(&str, u32)>)> {
        self.polynomial.terms().iter().rev().map(|(monomial, coefficient)| {
            let powers = monomial
                .powers()
                .rev()
                .map(|(symbol, exponent)| (self.names.symbol(symbol), exponent));
            (Constant::new(coefficient.clone(), &self.names), powers.collect_vec())
        })
    }
}

#[doc(hidden)]
impl Formula {
    pub fn new(polynomial: Polynomial, names: &Arc<Names>) -> Self {
        Self { polynomial, names: names.clone() }
    }

    fn text(&self, places: Option<usize>) -> String {
        match self.to_constant() {
            Some(constant) => constant.text(places),
            None => self.names.rounding(places).polynomial(&self.polynomial),
        }
    }

    fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        match self.to_constant() {
            Some(constant) => constant.write_scientific(style, formatter),
            None => pad(formatter, &self.names.scientific(style).polynomial(&self.polynomial)),
        }
    }
}

scientific_formats! {
    /// Prints the coefficients with an exponent.
    Formula
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(formatter, &self.text(formatter.precision()))
    }
}

/// The values that a polynomial can have after one iteration, in terms of the state before it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OneStep {
    /// Distinct values with their probabilities. A draw stays in them as a symbol.
    pub branches: Vec<(Formula, Constant)>,
}

#[doc(hidden)]
impl OneStep {
    pub fn new(branches: Vec<(Formula, Constant)>) -> Self {
        Self { branches }
    }
}

impl fmt::Display for OneStep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = formatter.precision();
        let lines: Vec<String> = self
            .branches
            .iter()
            .map(|(value, probability)| {
                format!("{} with probability {}", value.text(places), probability.text(places))
            })
            .collect_vec();
        formatter.write_str(&lines.join("\n"))
    }
}
