//! A number that is exact for as long as that is cheap.

use std::cmp::Ordering;

use super::long::Long;
use super::wide::Wide;
use prob_loop_runtime::algebra::Rational;

#[derive(Clone, Debug)]
pub(crate) enum Precise {
    Fraction(Rational),
    Rounded(Long),
}

impl Precise {
    /// The sign, unless it is in doubt.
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

    pub fn to_wide(&self) -> Wide {
        match self {
            Self::Fraction(value) => Wide::nearest(value),
            Self::Rounded(long) => long.to_wide(),
        }
    }
}
