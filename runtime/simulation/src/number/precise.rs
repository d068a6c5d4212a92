//! The numbers of a *replay*, which repeats a run at higher precision to decide what `f64` could
//! not. They are exact fractions while they are short, since those can show that two values are
//! equal. After that they are *balls* of arbitrary precision, midpoints with error bounds, which
//! keeps their length bounded.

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
