//! The answer to `distribution(e)`: the values that `e` has at the end of a run, each with an
//! interval around its probability.

use super::Quantity;
use crate::algebra::Rational;
use crate::collections::MapEach;

/// The values of an expression at the end of a run, with their probabilities.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ValueDistribution {
    #[doc(hidden)]
    pub values: Vec<ValueProbability>,
    #[doc(hidden)]
    pub rest: Rational,
    #[doc(hidden)]
    pub advice: Option<String>,
    #[doc(hidden)]
    pub assumptions: Vec<String>,
}

/// One value of a [`ValueDistribution`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ValueProbability {
    /// The value.
    pub value: Rational,
    /// Its probability is at least this.
    pub lower: Rational,
    /// Its probability is at most this.
    pub upper: Rational,
}

impl ValueDistribution {
    /// The values, in rising order.
    pub fn values(&self) -> &[ValueProbability] {
        &self.values
    }

    /// An upper bound on the probability of all other values together.
    pub fn rest(&self) -> &Rational {
        &self.rest
    }

    /// If the rest is larger than was asked: why, and what may make it smaller.
    pub fn advice(&self) -> Option<&str> {
        self.advice.as_deref()
    }

    /// What is assumed of the open parameters.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The distribution that says nothing.
    #[doc(hidden)]
    pub fn unknown() -> Self {
        Self { values: Vec::new(), rest: Rational::ONE, advice: None, assumptions: Vec::new() }
    }

    /// Rounds long ends outwards to decimals, unless a probability is exact.
    #[doc(hidden)]
    pub fn shortened(mut self) -> Self {
        for entry in &mut self.values {
            [entry.lower, entry.upper] = shortened(&entry.lower, &entry.upper);
        }
        [_, self.rest] = shortened(&Rational::ZERO, &self.rest);
        self
    }
}

impl ValueProbability {
    #[doc(hidden)]
    pub fn new(value: Rational, lower: Rational, upper: Rational) -> Self {
        Self { value, lower, upper }
    }

    /// The two ends as one interval, which prints as any other answer does.
    pub fn probability(&self) -> Quantity {
        Quantity::new(self.lower.clone(), self.upper.clone())
    }
}

fn shortened(lower: &Rational, upper: &Rational) -> [Rational; 2] {
    let short = Quantity::new(lower.clone(), upper.clone()).shortened();
    [short.lower, short.upper]
        .map_each(|end| end.finite().cloned().expect("a finite end stays finite"))
}
