//! The three kinds of number in which a single run is followed.

use std::cmp::Ordering;

use crate::algebra::{Meter, Rational};
use crate::simulation::code::Code;
use crate::simulation::number::{Wide, exactly};
use crate::simulation::program::Program;

/// The length in bits beyond which an exact number is given up.
const MAX_BITS: u64 = 1 << 16;
/// The operations on machine words that one replay may spend on long numbers.
const MAX_WORK: u64 = 1 << 26;
/// Operations on numbers of so few words are free: the step limit bounds their time.
const SHORT: u64 = 4;

pub(super) trait Arithmetic: Default {
    type Number: Clone;

    fn code(program: &Program) -> &Code<Self::Number>;
    fn number(value: f64) -> Self::Number;
    fn plus(&self, left: &Self::Number, right: &Self::Number) -> Self::Number;
    fn times(&self, left: &Self::Number, right: &Self::Number) -> Self::Number;
    /// `None` if it is in doubt.
    fn sign(number: &Self::Number) -> Option<Ordering>;
}

/// Plain `f64`, for loops with continuous draws.
#[derive(Default)]
pub(super) struct Plain;

impl Arithmetic for Plain {
    type Number = f64;

    fn code(program: &Program) -> &Code<f64> {
        &program.plain
    }

    fn number(value: f64) -> f64 {
        value
    }

    fn plus(&self, left: &f64, right: &f64) -> f64 {
        left + right
    }

    fn times(&self, left: &f64, right: &f64) -> f64 {
        left * right
    }

    /// A guard that fades away would reach 0 only by underflow.
    fn sign(number: &f64) -> Option<Ordering> {
        if number.is_normal() || *number == 0.0 { number.partial_cmp(&0.0) } else { None }
    }
}

/// Floating point with an error bound.
#[derive(Default)]
pub(super) struct Bounded;

impl Arithmetic for Bounded {
    type Number = Wide;

    fn code(program: &Program) -> &Code<Wide> {
        &program.bounded
    }

    #[inline(always)]
    fn number(value: f64) -> Wide {
        Wide::exact(value)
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

/// Fractions. One that passes a limit becomes `None`, which matters only to what reads it.
pub(super) struct Exact(Meter);

impl Default for Exact {
    fn default() -> Self {
        Self(Meter::new(MAX_WORK))
    }
}

impl Exact {
    fn paid(
        &self,
        (left, right): (&Rational, &Rational),
        cost_if_whole: fn(u64, u64) -> u64,
        operation: fn(&Rational, &Rational) -> Rational,
    ) -> Option<Rational> {
        let (a, b) = (left.weight(), right.weight());
        if a.max(b) > SHORT {
            let cost = if left.is_integer() && right.is_integer() {
                cost_if_whole(a, b)
            } else if a.min(b) > 2 {
                // Cancelling two long numbers takes a pass for every other bit.
                32 * a * b
            } else {
                a * b
            };
            self.0.charge(cost).ok()?;
        }
        Some(operation(left, right)).filter(|result| result.bits() <= MAX_BITS)
    }
}

impl Arithmetic for Exact {
    type Number = Option<Rational>;

    fn code(program: &Program) -> &Code<Option<Rational>> {
        &program.replay
    }

    fn number(value: f64) -> Self::Number {
        exactly(value)
    }

    fn plus(&self, left: &Self::Number, right: &Self::Number) -> Self::Number {
        self.paid((left.as_ref()?, right.as_ref()?), u64::max, |a, b| a + b)
    }

    fn times(&self, left: &Self::Number, right: &Self::Number) -> Self::Number {
        match (left, right) {
            (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Some(Rational::ZERO),
            (Some(one), other) if one.is_one() => other.clone(),
            _ => self.paid((left.as_ref()?, right.as_ref()?), |a, b| a * b, |a, b| a * b),
        }
    }

    fn sign(number: &Self::Number) -> Option<Ordering> {
        number.as_ref().map(Rational::sign)
    }
}
