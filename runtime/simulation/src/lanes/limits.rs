//! Finds the range that variables must stay in, so that no integer result overflows and no product
//! of *balls* (floating-point numbers with error bounds) underflows. A SIMD lane, which holds one
//! run, then checks only its variables, and not each operation.

use super::lane::Lane;
use crate::number::{Ball, WideBall};
use prob_loop_code::{Code, Function, Operation, Term, Update, map_slice};
use prob_loop_model::algebra::{Rational, power_of_two};
use prob_loop_model::collections::Consume;

/// No product of balls gets below 2 to the minus this, which leaves room for its radius.
const LEAST_PRODUCT: u64 = 700;

/// The least size other than 0 from which no product of balls can underflow.
pub(super) fn ball_limit(code: &Code<Rational>) -> Option<Ball> {
    let terms: Vec<_> = sums(code).concat();
    let factors = terms.iter().map(|(_, degree)| degree + 1).greatest().unwrap_or(1);
    let limit = Ball::exact(power_of_two(-((LEAST_PRODUCT / factors) as i64)));
    let fits =
        |value| WideBall::nearest(value).to_ball().is_some_and(|ball| !ball.is_out_of_range(limit));
    terms.iter().all(|(value, _)| fits(value)).then_some(limit)
}

/// The greatest `e` such that all results fit `bits` while variables and draws are within `2^e`.
pub(super) fn whole_limit(code: &Code<Rational>, bits: i64) -> Option<i64> {
    // These are hardly ever whole.
    let is_fractional = |update: &Update<_>| {
        matches!(update.operation, Operation::Apply(Function::Quotient | Function::Elementary(_)))
    };
    if code.blocks.iter().any(|block| block.updates.iter().any(is_fractional)) {
        return None;
    }
    let sums = sums(code);
    let mut sizes: Vec<Vec<(f64, u64)>> = Vec::new();
    for sum in &sums {
        if !sum.iter().all(|(value, _)| value.is_integer()) {
            return None;
        }
        sizes.push(map_slice(sum, |(value, degree)| (value.to_f64().abs(), *degree)));
    }
    // Whole numbers below 2^53 add up exactly, and rounding takes no greater sum below that.
    (1..bits - 1).rev().find(|&exponent| {
        let bound = |&(size, degree): &(f64, u64)| {
            size * power_of_two((exponent as u64 * degree).min(100) as i64)
        };
        sizes.iter().all(|sum| sum.iter().map(bound).total::<f64>() < power_of_two(bits))
    })
}

/// For each polynomial, the coefficients of all its branches, with their terms' degrees.
fn sums(code: &Code<Rational>) -> Vec<Vec<(&Rational, u64)>> {
    let degree = |powers: &[(usize, u32)]| {
        powers.iter().map(|&(_, exponent)| u64::from(exponent)).total::<u64>()
    };
    let mut sums = Vec::new();
    for block in &code.blocks {
        for sum in block.sums() {
            let mut coefficients = Vec::new();
            for Term { coefficient, powers } in sum {
                for (value, draws) in coefficient.parts() {
                    coefficients.push((value, degree(powers) + degree(draws)));
                }
            }
            sums.push(coefficients);
        }
    }
    for array in &code.arrays {
        for value in &array.initial {
            sums.push(vec![(value, 0)]);
        }
    }
    for test in &code.guard {
        sums.push(map_slice(&test.value, |term| (&term.coefficient, degree(&term.powers))));
    }
    sums
}
