//! The ring operations that a polynomial needs of its coefficients, so that one polynomial type
//! serves both plain numbers and functions of the parameters.

use std::fmt::Debug;
use std::hash::Hash;

use super::Rational;

/// What a polynomial needs of its coefficients.
pub trait Coefficient: Clone + Debug + Eq + Hash + From<Rational> {
    /// Whether this is 0.
    fn is_zero(&self) -> bool;
    /// The sum.
    fn plus(&self, other: &Self) -> Self;
    /// The product.
    fn times(&self, other: &Self) -> Self;
    /// The negation.
    fn negated(&self) -> Self;
    /// The size for a meter.
    fn weight(&self) -> u64;
    /// The cost for a meter of adding `other`, beyond the one step that was paid to compute
    /// `other`.
    fn cost_of_sum(&self, other: &Self) -> u64 {
        self.weight().saturating_mul(other.weight()) - 1
    }
}

impl Coefficient for Rational {
    fn is_zero(&self) -> bool {
        self.is_zero()
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn negated(&self) -> Self {
        -self
    }
    fn weight(&self) -> u64 {
        self.weight()
    }
}
