//! The operations that interpreting a single run needs, as a trait, so that one interpreter serves
//! every precision. This file also implements them for *balls*, floats with error bounds, in which
//! such a run is tried first.

use std::cmp::Ordering;

use crate::chance::{BASE, Draw, Generator, RationalEnds};
use crate::number::{Ball, WideBall};
use prob_loop_code::{ArraySpan, Function};
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Reduction;

/// Operations on one number type. A method returns `None` if its precision cannot decide the
/// answer.
pub(crate) trait RunArithmetic {
    type Number: Clone;

    fn number(&self, value: Ball) -> Self::Number;
    fn whole(&self, value: Rational) -> Self::Number;
    fn plus(&self, left: &Self::Number, right: &Self::Number) -> Self::Number;
    fn times(&self, left: &Self::Number, right: &Self::Number) -> Self::Number;
    fn sign(number: &Self::Number) -> Option<Ordering>;
    fn ends(number: &Self::Number) -> Option<RationalEnds>;
    /// A quotient by a positive number, rounded down.
    fn floor(&self, value: &Self::Number, divisor: &Self::Number) -> Option<Self::Number>;
    /// A number that is known to be natural.
    fn index(number: &Self::Number) -> Option<usize>;
    /// The value of a function within its domain. A function of one operand ignores the second.
    fn apply(&self, function: Function, operands: [&Self::Number; 2]) -> Option<Self::Number>;
    /// The greater or else the less of two numbers whose difference has no certain sign.
    fn close_extreme(&self, pair: [&Self::Number; 2], is_greater: bool) -> Option<Self::Number>;

    /// A number that stands for both of two that cannot be told apart. Only a replay has one, since
    /// the others leave close calls to it.
    fn either(&self, _: [&Self::Number; 2]) -> Option<Self::Number> {
        None
    }

    #[inline(always)]
    fn draw(&self, draw: Draw) -> Self::Number {
        self.number(draw.near)
    }

    /// Whether a variable can hold this number.
    #[inline(always)]
    fn admits(&self, _: &Self::Number) -> bool {
        true
    }

    /// How many of some ascending bounds are at most `U` times the total, as `chance::digits` says.
    fn weigh(
        &self,
        gaps: &mut [Self::Number],
        total: &Self::Number,
        generator: &mut Generator,
    ) -> Option<usize> {
        let (base, mut passed) = (self.number(Ball::exact(BASE)), 0);
        loop {
            while passed < gaps.len() && Self::sign(&gaps[passed])?.is_le() {
                passed += 1;
            }
            if passed == gaps.len() || Self::sign(&self.minus(total, &gaps[passed]))?.is_le() {
                return Some(passed);
            }
            let taken = self.times(total, &self.number(Ball::exact(generator.word().into())));
            for gap in &mut gaps[passed..] {
                *gap = self.minus(&self.times(gap, &base), &taken);
            }
        }
    }

    fn minus(&self, left: &Self::Number, right: &Self::Number) -> Self::Number {
        self.plus(left, &self.times(&self.number(Ball::exact(-1.0)), right))
    }

    /// The sum or an extreme of an array. `entry` gives the entry at a position.
    fn reduce(
        &self,
        span: ArraySpan,
        reduction: Reduction,
        entry: impl Fn(usize) -> Self::Number,
    ) -> Option<Self::Number> {
        let (mut result, is_greater) = (entry(span.first), reduction == Reduction::Max);
        for position in span.first + 1..span.first + span.length {
            let next = entry(position);
            result = match reduction {
                Reduction::Sum => Some(self.plus(&result, &next)).filter(|sum| self.admits(sum))?,
                Reduction::Min | Reduction::Max => match Self::sign(&self.minus(&next, &result)) {
                    Some(sign) if sign.is_gt() == is_greater => next,
                    Some(_) => result,
                    None => self.close_extreme([&result, &next], is_greater)?,
                },
            };
        }
        Some(result)
    }

    /// Returns `guess` if it is provably the [`floor`](Self::floor) of the quotient.
    fn confirm_floor(
        &self,
        guess: Self::Number,
        value: &Self::Number,
        divisor: &Self::Number,
    ) -> Option<Self::Number> {
        let rest = self.minus(value, &self.times(&guess, divisor));
        (Self::sign(&rest)?.is_ge() && Self::sign(&self.minus(divisor, &rest))?.is_gt())
            .then_some(guess)
    }
}

/// Floating point with an error bound.
pub(crate) struct BallArithmetic;

impl RunArithmetic for BallArithmetic {
    type Number = WideBall;

    #[inline(always)]
    fn number(&self, value: Ball) -> WideBall {
        WideBall::of(value)
    }

    fn whole(&self, value: Rational) -> WideBall {
        WideBall::nearest(&value)
    }

    #[inline(always)]
    fn plus(&self, left: &WideBall, right: &WideBall) -> WideBall {
        left.add(*right)
    }

    #[inline(always)]
    fn times(&self, left: &WideBall, right: &WideBall) -> WideBall {
        left.multiply(*right)
    }

    #[inline(always)]
    fn sign(number: &WideBall) -> Option<Ordering> {
        number.sign()
    }

    fn ends(number: &WideBall) -> Option<RationalEnds> {
        number.to_ball()?.ends()
    }

    fn floor(&self, value: &WideBall, divisor: &WideBall) -> Option<WideBall> {
        let guess = (value.to_f64() / divisor.to_f64()).floor();
        self.confirm_floor(WideBall::of(Ball::exact(guess)), value, divisor)
    }

    fn index(number: &WideBall) -> Option<usize> {
        number.to_whole()?.try_into().ok()
    }

    fn apply(&self, function: Function, [first, second]: [&WideBall; 2]) -> Option<WideBall> {
        WideBall::apply(function, *first, *second)
    }

    fn close_extreme(&self, [left, right]: [&WideBall; 2], is_greater: bool) -> Option<WideBall> {
        Some(left.close_extreme(*right, is_greater))
    }
}
