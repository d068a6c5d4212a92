//! Comparisons with 0.

use std::cmp::Ordering;

use crate::algebra::Polynomial;

/// A polynomial compared with 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    /// The polynomial.
    pub polynomial: Polynomial,
    /// What must hold of it.
    pub relation: Relation,
}

/// A comparison with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}
