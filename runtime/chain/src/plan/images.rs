//! Encloses the values of a quotient, a power or an elementary function whose operands lie in
//! intervals. The interval analysis needs this for the operations that are not polynomials.

use prob_loop_model::algebra::{Interval, LowerEnd, Rational};
use prob_loop_model::checked::Function;

/// An exponent counts as infinite beyond this size.
const MAX_EXPONENT: i64 = 1 << 10;

/// Encloses the values of `function`, before any floor, for the `operands` that are in its domain.
pub fn image(function: &Function, operands: &[Interval]) -> Interval {
    match function {
        Function::Quotient(_) | Function::FloorQuotient(_) => {
            &operands[0] * operands[1].meet(&Interval::POSITIVE).reciprocal()
        }
        Function::Power { .. } => {
            let (base, exponent) = (&operands[0], &operands[1]);
            let inverse = || natural_power(&base.reciprocal(), &-exponent);
            match (exponent.is_non_negative(), exponent.is_non_positive()) {
                (true, _) => natural_power(base, exponent),
                (_, true) => inverse(),
                _ => natural_power(base, exponent).join(&inverse()),
            }
        }
        Function::Elementary(function, _) => function.image(&operands[0]),
    }
}

/// For the whole exponents that are at least 0. The size of a power is monotone in them.
fn natural_power(base: &Interval, exponent: &Interval) -> Interval {
    if !base.is_non_negative() {
        let sizes = natural_power(&base.join(&-base).meet(&Interval::NON_NEGATIVE), exponent);
        return sizes.join(&-&sizes);
    }
    let small = |end: Rational| end.clamp(Rational::ZERO, MAX_EXPONENT.into()).to_i64();
    let power = |exponent: Option<i64>| base.pow(exponent.unwrap_or(0) as u32);
    let mut range = power(exponent.low().and_then(|low| small(low.ceil())));
    match exponent.high().filter(|high| *high <= MAX_EXPONENT.into()) {
        Some(high) => range = range.join(&power(small(high.floor()))),
        None => {
            if base.low().is_none_or(|low| low < Rational::ONE) {
                range.lower = Interval::NON_NEGATIVE.lower;
            }
            if base.high().is_none_or(|high| high > Rational::ONE) {
                range.negated_upper = LowerEnd::NONE;
            }
        }
    }
    if base.is_positive() { range.meet(&Interval::POSITIVE) } else { range }
}
