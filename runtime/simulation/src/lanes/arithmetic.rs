//! Lets the code that interprets one run at a time compute in the number type of a SIMD lane. This
//! serves single runs, and the functions and reductions of arrays that a batch does lane by lane.

use std::cmp::Ordering;

use super::element::Element;
use crate::chance::{Generator, RationalEnds};
use crate::number::{Ball, WideBall};
use crate::scalar::RunArithmetic;
use prob_loop_code::Function;
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::MapEach;

/// The arithmetic of a lane. The field is the limit that variables must stay within.
pub(super) struct LaneArithmetic<T>(pub T);

impl<T: Element> RunArithmetic for LaneArithmetic<T> {
    type Number = T;

    #[inline(always)]
    fn number(&self, value: Ball) -> T {
        T::from_ball(value)
    }

    fn whole(&self, value: Rational) -> T {
        let fits = value.to_i64().filter(|whole| whole.unsigned_abs() <= 1 << 53);
        T::from_ball(fits.map_or(Ball::UNKNOWN, |whole| Ball::exact(whole as f64)))
    }

    #[inline(always)]
    fn plus(&self, left: &T, right: &T) -> T {
        left.plus(*right)
    }

    #[inline(always)]
    fn times(&self, left: &T, right: &T) -> T {
        left.times(*right)
    }

    #[inline(always)]
    fn sign(number: &T) -> Option<Ordering> {
        number.has_sign(0.0).then(|| number.positive().cmp(&!number.non_negative()))
    }

    fn ends(number: &T) -> Option<RationalEnds> {
        number.to_ball().ends()
    }

    fn floor(&self, value: &T, divisor: &T) -> Option<T> {
        Some(value.floor(*divisor))
    }

    #[inline(always)]
    fn index(number: &T) -> Option<usize> {
        Some(number.to_index())
    }

    fn apply(&self, function: Function, operands: [&T; 2]) -> Option<T> {
        let [first, second] = operands.map_each(|operand| WideBall::of(operand.to_ball()));
        let value = WideBall::apply(function, first, second)?;
        let ball = value.to_ball().filter(|_| T::IS_INEXACT || value.to_whole().is_some());
        ball.map(T::from_ball)
    }

    fn close_extreme(&self, pair: [&T; 2], is_greater: bool) -> Option<T> {
        let [left, right] = pair.map_each(|number| WideBall::of(number.to_ball()));
        left.close_extreme(right, is_greater).to_ball().map(T::from_ball)
    }

    #[inline(always)]
    fn admits(&self, value: &T) -> bool {
        !value.is_out_of_range(self.0)
    }

    fn weigh(&self, bounds: &mut [T], &total: &T, generator: &mut Generator) -> Option<usize> {
        let decided = |(answer, is_undecided): (bool, bool)| (!is_undecided).then_some(answer);
        let is_open = bounds
            .iter()
            .try_fold(false, |is_open, bound| Some(is_open | decided(bound.splits(total))?))?;
        let word = if is_open { generator.word() } else { 0 };
        let passed = bounds.iter().map(|bound| decided(bound.exceeds(total, word)));
        passed.map(|exceeds| Some(usize::from(!exceeds?))).sum()
    }
}
