//! How large or small variables may be before arithmetic in a lane could go wrong.

use super::lane::Lane;
use crate::number::{Ball, WideBall, two_to};
use prob_loop_code::{Block, Code, Term};
use prob_loop_model::algebra::Rational;

/// No product of balls gets below 2 to the minus this, which leaves room for its radius.
const LEAST_PRODUCT: u64 = 700;

/// The least size other than 0 from which no product of balls can underflow.
pub(super) fn ball_limit(code: &Code<Rational>) -> Option<Ball> {
    let terms: Vec<_> = sums(code).into_iter().flatten().collect();
    let factors = terms.iter().map(|(_, degree)| degree + 1).max().unwrap_or(1);
    let limit = Ball::exact(two_to(-((LEAST_PRODUCT / factors) as i32)));
    let fits = |value| WideBall::nearest(value).to_ball().is_some_and(|ball| !ball.escapes(limit));
    terms.iter().all(|(value, _)| fits(value)).then_some(limit)
}

/// The greatest `e` such that all results fit `bits` while variables and draws are within `2^e`.
pub(super) fn whole_limit(code: &Code<Rational>, bits: i32) -> Option<i32> {
    let sums = sums(code);
    if !sums.iter().flatten().all(|(value, _)| value.is_integer()) {
        return None;
    }
    let sizes: Vec<Vec<(f64, u64)>> = sums
        .iter()
        .map(|sum| sum.iter().map(|(value, degree)| (value.to_f64().abs(), *degree)).collect())
        .collect();
    // Whole numbers below 2^53 add up exactly, and rounding takes no greater sum below that.
    (1..bits - 1).rev().find(|&exponent| {
        let bound = |&(size, degree): &(f64, u64)| {
            size * two_to((exponent as u64 * degree).min(100) as i32)
        };
        sizes.iter().all(|sum| sum.iter().map(bound).sum::<f64>() < two_to(bits))
    })
}

/// For each polynomial, the coefficients of all its branches, with their terms' degrees.
fn sums(code: &Code<Rational>) -> Vec<Vec<(&Rational, u64)>> {
    let degree = |powers: &[(usize, u32)]| powers.iter().map(|&(_, e)| u64::from(e)).sum::<u64>();
    let operands = code.blocks.iter().flat_map(Block::sums).map(|sum| {
        let parts = sum.iter().flat_map(|Term { coefficient, powers }| {
            let parts = coefficient.parts().into_iter();
            parts.map(move |(value, draws)| (value, degree(powers) + degree(draws)))
        });
        parts.collect()
    });
    let tests = code.guard.iter().map(|test| {
        test.value.iter().map(|term| (&term.coefficient, degree(&term.powers))).collect()
    });
    operands.chain(tests).collect()
}
