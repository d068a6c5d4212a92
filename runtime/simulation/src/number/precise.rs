//! The numbers of a replay: exact fractions while they are short, and balls of arbitrary precision
//! after that.

use std::cmp::Ordering;

use super::long::BigBall;
use super::wide::WideBall;
use prob_loop_model::algebra::Rational;

#[derive(Clone, Debug)]
pub(crate) enum ReplayNumber {
    Fraction(Rational),
    Rounded(BigBall),
}

impl ReplayNumber {
    /// The sign, unless it is undecided.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Self::Fraction(value) => Some(value.sign()),
            Self::Rounded(long) => long.sign(),
        }
    }

    /// The least and the greatest value that it may have.
    pub fn ends(&self) -> Option<[Rational; 2]> {
        match self {
            Self::Fraction(value) => Some([value.clone(), value.clone()]),
            Self::Rounded(long) => long.ends(),
        }
    }

    pub fn to_wide(&self) -> WideBall {
        match self {
            Self::Fraction(value) => WideBall::nearest(value),
            Self::Rounded(long) => long.to_wide(),
        }
    }
}
