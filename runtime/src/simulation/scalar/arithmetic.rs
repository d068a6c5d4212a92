//! What a single run needs of its numbers, and the kind in which it is first followed.

use std::cmp::Ordering;

use crate::simulation::code::Code;
use crate::simulation::number::{Ball, Wide};
use crate::simulation::program::Program;

pub(super) trait Arithmetic {
    type Number: Clone;

    fn code(program: &Program) -> &Code<Self::Number>;
    fn number(&self, value: Ball) -> Self::Number;
    fn plus(&self, left: &Self::Number, right: &Self::Number) -> Self::Number;
    fn times(&self, left: &Self::Number, right: &Self::Number) -> Self::Number;
    /// `None` if it is in doubt.
    fn sign(number: &Self::Number) -> Option<Ordering>;
}

/// Floating point with an error bound.
pub(super) struct Bounded;

impl Arithmetic for Bounded {
    type Number = Wide;

    fn code(program: &Program) -> &Code<Wide> {
        &program.bounded
    }

    #[inline(always)]
    fn number(&self, value: Ball) -> Wide {
        Wide::of(value)
    }

    #[inline(always)]
    fn plus(&self, left: &Wide, right: &Wide) -> Wide {
        left.add(*right)
    }

    #[inline(always)]
    fn times(&self, left: &Wide, right: &Wide) -> Wide {
        left.multiply(*right)
    }

    #[inline(always)]
    fn sign(number: &Wide) -> Option<Ordering> {
        number.sign()
    }
}
