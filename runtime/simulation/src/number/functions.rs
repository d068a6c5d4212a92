//! Quotients, powers, `sqrt`, `exp` and `ln` of *balls*, each an `f64` middle with a radius that
//! covers the exact value. Programs that use these functions need them to decide their conditions.
//!
//! They use only operations that IEEE 754 rounds correctly, and no maths library. So the radii are
//! proved, and the middles are the same on every machine. `u` stands for 2^-53.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::ball::{Ball, ROUNDING, SLACK};
use super::wide::WideBall;
use prob_loop_code::Function;
use prob_loop_model::algebra::power_of_two;
use prob_loop_model::checked::Elementary;

/// This is 128u, which exceeds the relative error of `exp` and of `ln` at an exact argument.
const SERIES_ERROR: f64 = power_of_two(-46);
/// The first 32 bits of `ln(2)`, and the nearest `f64` to the rest.
const LN_2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
const LN_2_LOW: f64 = f64::from_bits(0x3dea_39ef_3579_3c76);

/// The first terms of the series of `exp`. Each factorial is exact.
const EXP_SERIES: [f64; 14] = {
    let (mut series, mut factorial, mut power) = ([1.0; 14], 1.0, 1);
    while power < series.len() {
        factorial *= power as f64;
        (series[power], power) = (1.0 / factorial, power + 1);
    }
    series
};
/// The first terms of the series of `atanh(s)/s` in `s²`.
const ATANH_SERIES: [f64; 11] = {
    let (mut series, mut power) = ([1.0; 11], 1);
    while power < series.len() {
        (series[power], power) = (1.0 / (2 * power + 1) as f64, power + 1);
    }
    series
};

impl WideBall {
    const ONE: Self = Self { ball: Ball::exact(1.0), exponent: 0 };

    /// The value of a function within its domain, or `None` if the operands are known too roughly.
    /// A function of one operand ignores the second.
    pub fn apply(function: Function, first: Self, second: Self) -> Option<Self> {
        let value = match function {
            Function::Quotient => first.over(second),
            Function::Power => first.power(second.to_whole()?),
            Function::Elementary(Elementary::Sqrt) => first.sqrt(),
            Function::Elementary(Elementary::Exp) => first.exp(),
            Function::Elementary(Elementary::Ln) => first.ln(),
        };
        value.filter(|value| value.ball.size().is_finite())
    }

    /// The number, if it is exactly a whole one of at most 53 bits.
    pub fn to_whole(self) -> Option<i64> {
        let Ball { middle, radius } = self.to_ball()?;
        let is_whole = radius == 0.0 && middle as i64 as f64 == middle;
        (is_whole && middle.abs() <= power_of_two(53)).then_some(middle as i64)
    }

    /// Whether every number in the ball is within a factor of 2 of the middle.
    fn is_clear_of_zero(self) -> bool {
        2.0 * self.ball.radius < self.ball.middle.abs()
    }

    fn over(self, divisor: Self) -> Option<Self> {
        if self.is_zero() {
            return Some(self);
        }
        let (above, below) = (self.ball, divisor.ball);
        let quotient = above.middle / below.middle;
        let inherited =
            (above.radius + quotient.abs() * below.radius) / (below.middle.abs() - below.radius);
        let rounded = quotient.mul_add(below.middle, -above.middle) != 0.0;
        let ball = Ball::result(quotient, rounded, inherited * SLACK);
        divisor.is_clear_of_zero().then(|| Self::new(ball, self.exponent - divisor.exponent))
    }

    fn power(self, exponent: i64) -> Option<Self> {
        let (size, mut result) = (exponent.unsigned_abs(), Self::ONE);
        for bit in (0..u64::BITS - size.leading_zeros()).rev() {
            result = result.multiply(result);
            if size >> bit & 1 == 1 {
                result = result.multiply(self);
            }
        }
        let result = if exponent < 0 { Self::ONE.over(result)? } else { result };
        (result.is_zero() || result.is_clear_of_zero()).then_some(result)
    }

    /// For `x ≥ 0` and a middle `m > 0`, `|√x - √m| = |x - m|/(√x + √m) ≤ |x - m|/√m`.
    fn sqrt(self) -> Option<Self> {
        if self.is_zero() {
            return Some(self);
        }
        let Ball { middle, radius } = self.ball.scaled(power_of_two(self.exponent & 1));
        let root = middle.sqrt();
        let ball = Ball::result(root, root.mul_add(root, -middle) != 0.0, radius / root * SLACK);
        self.is_clear_of_zero().then(|| Self::new(ball, self.exponent >> 1))
    }

    /// With `x = k·ln(2) + r` and `|r| < 0.35`, this is `2^k·exp(r)`.
    ///
    /// The series leaves out less than u/10. Horner's rule errs by at most `28u·exp(|r|)`, which is
    /// under 57u of the result. Below 2^19, `k` times the first part of `ln(2)` is exact, and `r` is
    /// off by less than u. Beyond that it is off by less than `2u·|x|`.
    fn exp(self) -> Option<Self> {
        if self.is_zero() {
            return Some(Self::ONE);
        }
        let argument = self.to_f64();
        let size = argument.abs();
        let lost = if size < power_of_two(19) { 0.0 } else { 2.0 * ROUNDING * size };
        let error = self.radius_over(1.0) + lost;
        let is_known = size < power_of_two(40) && error < 0.125;
        let doublings = (argument * LOG2_E).round();
        let rest = argument - doublings * LN_2_HIGH - doublings * LN_2_LOW;
        let middle = horner(&EXP_SERIES, rest);
        // For so small an error, `exp(error) - 1` is well below twice the error.
        let radius = middle * (SERIES_ERROR + 2.0 * error);
        is_known.then(|| Self::new(Ball { middle, radius }, doublings as i64))
    }

    /// With `x = 2^k·m` and `m` between `1/√2` and `√2`, this is `k·ln(2) + 2·atanh(s)`, where
    /// `s = (m - 1)/(m + 1)`.
    ///
    /// The series leaves out less than u/10, and its terms are positive, so the second part errs by
    /// under 30u of itself. The first errs by 3u of itself, and is 0 or at least twice as large. So
    /// the sum errs by under 40u of itself.
    fn ln(self) -> Option<Self> {
        let Ball { middle, radius } = self.ball;
        if middle < 0.0 || !self.is_clear_of_zero() {
            return None;
        }
        let (mut mantissa, shift) = libm::frexp(middle);
        let mut doublings = self.exponent + i64::from(shift);
        if mantissa < FRAC_1_SQRT_2 {
            (mantissa, doublings) = (2.0 * mantissa, doublings - 1);
        }
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let value = doublings as f64 * LN_2 + 2.0 * ratio * horner(&ATANH_SERIES, ratio * ratio);
        let radius = (SERIES_ERROR * value.abs() + radius / (middle - radius)) * SLACK;
        Some(Self::of(Ball { middle: value, radius }))
    }
}

fn horner(mut series: &[f64], argument: f64) -> f64 {
    let mut sum = 0.0;
    while let [rest @ .., last] = series {
        (sum, series) = (sum * argument + last, rest);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Seed;
    use crate::number::wide::tests::contains;
    use prob_loop_model::algebra::Rational;

    /// Balls of many sizes and widths, each with its two ends.
    fn balls() -> Vec<(WideBall, [Rational; 2])> {
        let (mut generator, mut balls) = (Seed::new(1).generator(0), Vec::new());
        for index in 0..360 {
            let mantissa = (generator.double_word() >> 11) as f64 * power_of_two(-53);
            let size = mantissa * power_of_two([0, 1, 3, 9, -20, -200][index % 6]);
            let middle = [size, -size, 1.0 + size, 1.0 - size][index / 6 % 4];
            let radius = middle.abs() * [0.0, 1e-15, 1e-4][index / 24 % 3];
            let [exact, reach] = [middle, radius].map(|part| Rational::from_f64(part).unwrap());
            balls.push((WideBall::of(Ball { middle, radius }), [&exact - &reach, exact + reach]));
        }
        balls
    }

    #[test]
    fn elementary_functions_cover_the_values_at_both_ends() {
        for function in [Elementary::Sqrt, Elementary::Exp, Elementary::Ln] {
            for (ball, ends) in balls().into_iter().filter(|(_, ends)| function.admits(&ends[0])) {
                let value = WideBall::apply(Function::Elementary(function), ball, ball).unwrap();
                assert!(ball.ball.radius > 0.0 || value.is_accurate(1e-13), "{value:?}");
                for end in ends {
                    let (low, high) = function.enclose(&end, 70).unwrap();
                    assert!(contains(value, &low) && contains(value, &high), "{function:?} {end}");
                }
            }
        }
    }

    #[test]
    fn quotients_and_powers_cover_the_values_at_both_ends() {
        let balls = balls();
        for (index, (ball, ends)) in balls.iter().enumerate() {
            let (divisor, divisors) = &balls[index * 7 % balls.len()];
            let (quotient, exponent) = (ball.over(*divisor).unwrap(), index as i64 % 11 - 5);
            for end in ends {
                assert!(divisors.iter().all(|below| contains(quotient, &(end / below))), "{end}");
                let power = end.pow(exponent.unsigned_abs() as u32);
                let power = if exponent < 0 { Rational::ONE / power } else { power };
                assert!(contains(ball.power(exponent).unwrap(), &power), "{end}^{exponent}");
            }
        }
    }

    #[test]
    fn exact_cases_stay_exact() {
        let number = |value| WideBall::of(Ball::exact(value));
        let third = WideBall::nearest(&Rational::new(1, 3));
        let cases = [
            (number(0.0).exp(), 1),
            (number(1.0).ln(), 0),
            (number(49.0).sqrt(), 7),
            (number(0.5).shifted(3).sqrt(), 2),
            (number(0.0).over(third), 0),
            (number(21.0).over(number(7.0)), 3),
            (number(0.0).power(0), 1),
            (number(0.5).power(-10), 1024),
        ];
        for (value, exact) in cases {
            assert_eq!(value.unwrap().to_whole(), Some(exact));
        }
    }
}
