//! Conditions in normal form, which compare a polynomial with 0. Every test in a guard or a branch
//! is brought into this form. Later code then needs only to reason about the sign of one
//! polynomial.

use std::cmp::Ordering;

use crate::algebra::{Domain, Polynomial, Scalar};

/// A polynomial compared with 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    /// The polynomial.
    pub polynomial: Polynomial,
    /// What must hold of it.
    pub relation: Relation,
}

/// A comparison with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `> 0`
    Positive,
    /// `>= 0`
    NonNegative,
    /// `!= 0`
    NonZero,
}

impl Relation {
    /// Whether it holds of a value with this sign.
    pub fn holds(self, sign: Ordering) -> bool {
        match self {
            Self::Positive => sign.is_gt(),
            Self::NonNegative => sign.is_ge(),
            Self::NonZero => sign.is_ne(),
        }
    }

    /// Whether it holds of `value`, if that is seen to be the same for all admissible parameters.
    pub fn decide(self, value: &Scalar, domain: &Domain) -> Option<bool> {
        if let Some(number) = value.as_rational() {
            return Some(self.holds(number.sign()));
        }
        let range = domain.range(value);
        let (holds, fails) = match self {
            Self::Positive => (range.is_positive(), range.is_non_positive()),
            Self::NonNegative => (range.is_non_negative(), range.is_negative()),
            Self::NonZero => (range.excludes_zero(), false),
        };
        (holds || fails).then_some(holds)
    }
}
