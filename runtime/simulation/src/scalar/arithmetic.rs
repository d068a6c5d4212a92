//! The arithmetic that interpreting a single run needs, and the ball arithmetic in which such a run
//! is tried first.

use std::cmp::Ordering;

use crate::chance::{BASE, Draw, Generator, RationalEnds};
use crate::number::{Ball, WideBall};
use prob_loop_model::algebra::Rational;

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
    /// A quotient by a positive constant, rounded down.
    fn floor(&self, value: &Self::Number, divisor: &Self::Number) -> Option<Self::Number>;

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
}
