//! The answer to a numeric question, such as a mean: an interval that contains the true value. The
//! analysis cannot always find the exact value, and the width shows how much is left open.

use std::fmt;

use super::End;
use super::ends::{shortened, show, show_scientific};
use crate::algebra::{Interval, Rational, Scalar, Scientific, scientific_formats};
use crate::checked::{ParameterValue, Program};

/// A closed interval that contains the answer to a question, for all admissible parameters.
///
/// A mean that does not exist is `[-inf, inf]`, and one that is proved infinite has both ends
/// infinite. It prints as a number if it is exact, and a precision rounds its ends outwards, as
/// `{:e}` does. With `{:#}` its [assumptions](Self::assumptions) follow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Quantity {
    #[doc(hidden)]
    pub lower: End,
    #[doc(hidden)]
    pub upper: End,
    #[doc(hidden)]
    pub lower_formula: Option<String>,
    #[doc(hidden)]
    pub upper_formula: Option<String>,
    #[doc(hidden)]
    pub advice: Option<String>,
    #[cfg_attr(feature = "serde", serde(default))]
    #[doc(hidden)]
    pub assumptions: Vec<String>,
}

impl Quantity {
    /// The true value is at least this.
    pub fn lower(&self) -> &End {
        &self.lower
    }

    /// The true value is at most this.
    pub fn upper(&self) -> &End {
        &self.upper
    }

    /// The true value, if it is finite and known exactly.
    pub fn exact(&self) -> Option<Rational> {
        self.lower.finite().filter(|_| self.lower == self.upper).cloned()
    }

    /// Whether the true value is proved to be at most `bound`. Never so if `bound` is no number.
    pub fn is_at_most(&self, bound: impl ParameterValue) -> bool {
        bound.to_rational().is_ok_and(|bound| self.upper <= End::Finite(bound))
    }

    /// Whether the true value is proved to be at least `bound`. Never so if `bound` is no number.
    pub fn is_at_least(&self, bound: impl ParameterValue) -> bool {
        bound.to_rational().is_ok_and(|bound| self.lower >= End::Finite(bound))
    }

    /// Whether `value` lies between the ends.
    pub fn contains(&self, value: impl ParameterValue) -> bool {
        value
            .to_rational()
            .is_ok_and(|value| (&self.lower..=&self.upper).contains(&&End::Finite(value)))
    }

    /// A lower bound in the open parameters, or a constant, in the syntax of files.
    pub fn lower_formula(&self) -> Option<&str> {
        self.lower_formula.as_deref()
    }

    /// An upper bound in the open parameters, or a constant, in the syntax of files.
    pub fn upper_formula(&self) -> Option<&str> {
        self.upper_formula.as_deref()
    }

    /// The true value as a formula, if the two formulas meet.
    pub fn exact_formula(&self) -> Option<&str> {
        self.lower_formula().filter(|_| self.lower_formula == self.upper_formula)
    }

    /// If the ends are further apart than was asked: why, and what may bring them closer. If a
    /// probability is 0 because no run ends: a note that says so.
    pub fn advice(&self) -> Option<&str> {
        self.advice.as_deref()
    }

    /// What is assumed of the open parameters. The ends and the formulas hold only under these.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }
}

#[doc(hidden)]
impl Quantity {
    pub fn new(lower: impl Into<End>, upper: impl Into<End>) -> Self {
        let (lower, upper) = (lower.into(), upper.into());
        Self {
            lower,
            upper,
            lower_formula: None,
            upper_formula: None,
            advice: None,
            assumptions: Vec::new(),
        }
    }

    /// The ends of `range`.
    pub fn of(range: &Interval) -> Self {
        Self::new(
            range.low().map_or(End::NegativeInfinity, End::Finite),
            range.high().map_or(End::Infinity, End::Finite),
        )
    }

    /// An exact value, which may depend on the parameters of `program`.
    pub fn of_formula(value: &Scalar, program: &Program) -> Self {
        let formula = value.as_rational().is_none().then(|| program.names().scalar(value));
        let ends = Self::of(&program.domain().range(value));
        Self { lower_formula: formula.clone(), upper_formula: formula, ..ends }
    }

    /// The numbers between the ends. An infinite end bounds nothing, on whichever side it is.
    pub fn range(&self) -> Interval {
        Interval::closed(self.lower.finite().cloned(), self.upper.finite().cloned())
    }

    /// The intersection of two answers. Formulas and advice are taken from `other` where it has
    /// them.
    pub fn meet(self, other: Self) -> Self {
        Self {
            lower: self.lower.max(other.lower),
            upper: self.upper.min(other.upper),
            lower_formula: other.lower_formula.or(self.lower_formula),
            upper_formula: other.upper_formula.or(self.upper_formula),
            advice: other.advice.or(self.advice),
            ..self
        }
    }

    /// Rounds long ends outwards to decimals, unless the value is exact.
    pub fn shortened(self) -> Self {
        let (lower, upper) = shortened(self.lower, self.upper);
        Self { lower, upper, ..self }
    }

    /// Lets each finite end be its own formula, where no other was found.
    pub fn with_constant_formulas(self) -> Self {
        let constant = |end: &End| end.finite().map(Rational::to_string);
        Self {
            lower_formula: self.lower_formula.or_else(|| constant(&self.lower)),
            upper_formula: self.upper_formula.or_else(|| constant(&self.upper)),
            ..self
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(&self.lower, &self.upper, formatter)?;
        self.write_assumptions(formatter)
    }
}

scientific_formats! {
    /// Prints the ends with an exponent, rounded outwards, so an exact value may print as two.
    Quantity
}

impl Quantity {
    pub(super) fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        show_scientific(&self.lower, &self.upper, style, formatter)?;
        self.write_assumptions(formatter)
    }

    fn write_assumptions(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if formatter.alternate() && !self.assumptions.is_empty() {
            write!(formatter, ", assuming {}", self.assumptions.join(", "))?;
        }
        Ok(())
    }
}
