//! The signs that a value can have, and bounds on its growth with the number of iterations, in the
//! form that users are given.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::error::AnalysisError;
use super::formula::Constant;
use crate::algebra::{
    AsymptoticLowerBound, AsymptoticSize, Domain, Envelope, GrowthOrder, ITERATION, Interval,
    Names, pad,
};
use crate::collections::Consume;

/// The order of `i^degree * base^i`, where `i` is the iteration.
///
/// It prints with another letter if a parameter is named `i`, and its base is never rounded.
#[derive(Clone, Debug)]
pub struct Order {
    growth: GrowthOrder,
    names: Arc<Names>,
}

impl Order {
    /// The base of the exponential factor.
    pub fn base(&self) -> Constant {
        Constant::new(self.growth.base.clone(), &self.names)
    }

    /// The exponent of the polynomial factor.
    pub fn degree(&self) -> u32 {
        self.growth.degree
    }
}

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        self.base() == other.base() && self.degree() == other.degree()
    }
}

impl fmt::Display for Order {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(formatter, &self.growth.describe(&self.names.index(ITERATION), &self.names))
    }
}

/// A function of the iteration that bounds a value eventually and up to a positive constant factor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bound {
    /// No lower bound is known.
    NegativeInfinity,
    /// Minus an order.
    Negative(Order),
    /// The constant 0.
    Zero,
    /// An order.
    Positive(Order),
    /// No upper bound is known.
    Infinity,
}

#[doc(hidden)]
impl Bound {
    pub fn below(envelope: &Envelope, names: &Arc<Names>) -> Self {
        let order = |growth: &GrowthOrder| Order { growth: growth.clone(), names: names.clone() };
        match &envelope.lower {
            AsymptoticLowerBound::Plus(growth) => Self::Positive(order(growth)),
            AsymptoticLowerBound::Minus(AsymptoticSize::Zero) => Self::Zero,
            AsymptoticLowerBound::Minus(AsymptoticSize::Order(growth)) => {
                Self::Negative(order(growth))
            }
            AsymptoticLowerBound::Minus(AsymptoticSize::Infinite) => Self::NegativeInfinity,
        }
    }

    pub fn above(envelope: &Envelope, names: &Arc<Names>) -> Self {
        match Self::below(&envelope.negated(), names) {
            Self::NegativeInfinity => Self::Infinity,
            Self::Negative(order) => Self::Positive(order),
            Self::Zero => Self::Zero,
            Self::Positive(order) => Self::Negative(order),
            Self::Infinity => Self::NegativeInfinity,
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NegativeInfinity => pad(formatter, "-inf"),
            Self::Negative(order) => pad(formatter, &format!("-{order}")),
            Self::Zero => pad(formatter, "0"),
            Self::Positive(order) => order.fmt(formatter),
            Self::Infinity => pad(formatter, "inf"),
        }
    }
}

/// Bounds on a polynomial at the start of iteration `i`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// A bound from below.
    pub lower: Bound,
    /// A bound from above.
    pub upper: Bound,
    /// A bound on the absolute value.
    pub absolute: Bound,
    /// Why the bounds are infinite, if they could not be computed at all.
    pub error: Option<AnalysisError>,
    /// The name that the iteration prints under: `i`, unless a parameter has that name.
    pub index: String,
}

#[doc(hidden)]
impl Bounds {
    pub fn new(envelope: &Envelope, domain: &Domain, names: &Arc<Names>) -> Self {
        let size = Envelope {
            lower: AsymptoticLowerBound::ZERO,
            negated_lower: AsymptoticLowerBound::Minus(envelope.size(domain)),
        };
        Self {
            lower: Bound::below(envelope, names),
            upper: Bound::above(envelope, names),
            absolute: Bound::above(&size, names),
            error: None,
            index: names.index(ITERATION),
        }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lower, upper, absolute, error, index } = self;
        let mut text = format!("lower: {lower}, upper: {upper}, absolute: {absolute}");
        if index != ITERATION[0] {
            write!(text, "; {index} counts the iterations")?;
        }
        error.iter().try_for_each(|error| write!(text, " ({error})"))?;
        pad(formatter, &text)
    }
}

/// The signs that a polynomial may have at the start of an iteration. `false` is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs {
    /// It may be below 0.
    pub negative: bool,
    /// It may be 0.
    pub zero: bool,
    /// It may be above 0.
    pub positive: bool,
}

#[doc(hidden)]
impl Signs {
    pub fn of(range: &Interval) -> Self {
        Self {
            negative: !range.is_non_negative(),
            zero: !range.excludes_zero(),
            positive: !range.is_non_positive(),
        }
    }
}

impl fmt::Display for Signs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signs = [(self.negative, "-"), (self.zero, "0"), (self.positive, "+")];
        let possible: Vec<&str> = signs
            .iter()
            .filter(|(is_possible, _)| *is_possible)
            .map(|(_, sign)| *sign)
            .collect_vec();
        pad(formatter, &format!("{{{}}}", possible.join(", ")))
    }
}
