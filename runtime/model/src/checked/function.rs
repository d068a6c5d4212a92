//! The functions of the state that a program may apply and that are not polynomials, such as
//! quotients and `sqrt`. Each application gets a node of its own in the control-flow graph, so that
//! all other expressions stay polynomials.

use crate::algebra::elementary::Elementary;
use crate::algebra::{Polynomial, Rational};

/// A function with its operands, which are in its domain whenever it is evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Function {
    /// The value of a quotient.
    Quotient(Ratio),
    /// The greatest whole number that is at most a quotient.
    FloorQuotient(Ratio),
    /// A power, where `0^0` is 1.
    Power {
        /// The base, which is not 0 if the exponent is negative.
        base: Polynomial,
        /// A whole number of either sign.
        exponent: Polynomial,
    },
    /// `sqrt`, `exp` or `ln`.
    Elementary(Elementary, Polynomial),
}

/// A quotient whose denominator is above 0 whenever it is evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ratio {
    /// The numerator.
    pub above: Polynomial,
    /// The denominator. It is 1 unless it reads the state.
    pub below: Polynomial,
}

impl Function {
    /// A word for it, which differs between any two functions.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Quotient(_) => "quotient",
            Self::FloorQuotient(_) => "floor_quotient",
            Self::Power { .. } => "power",
            Self::Elementary(function, _) => function.name(),
        }
    }

    /// Its operands, in the order in which they are written.
    pub fn operands(&self) -> Vec<&Polynomial> {
        match self {
            Self::Quotient(ratio) | Self::FloorQuotient(ratio) => vec![&ratio.above, &ratio.below],
            Self::Power { base, exponent } => vec![base, exponent],
            Self::Elementary(_, argument) => vec![argument],
        }
    }

    pub(super) fn operands_mut(&mut self) -> Vec<&mut Polynomial> {
        match self {
            Self::Quotient(Ratio { above, below })
            | Self::FloorQuotient(Ratio { above, below }) => {
                vec![above, below]
            }
            Self::Power { base, exponent } => vec![base, exponent],
            Self::Elementary(_, argument) => vec![argument],
        }
    }

    /// Its value where its [operands](Self::operands) are these numbers.
    ///
    /// The result is `None` outside the domain, for an irrational value, and for a power that
    /// has more than `max_bits` bits.
    pub fn exact(&self, operands: &[Rational], max_bits: u64) -> Option<Rational> {
        let quotient = || operands[1].is_positive().then(|| &operands[0] / &operands[1]);
        match self {
            Self::Quotient(_) => quotient(),
            Self::FloorQuotient(_) => quotient().map(|value| value.floor()),
            Self::Power { .. } => power(&operands[0], &operands[1], max_bits),
            Self::Elementary(function, _) => function.exact(&operands[0]),
        }
    }
}

fn power(base: &Rational, exponent: &Rational, max_bits: u64) -> Option<Rational> {
    if !exponent.is_integer() || (base.is_zero() && exponent.is_negative()) {
        return None;
    }
    // The powers of 0, 1 and -1 repeat, so their exponents may have any size.
    if base.bits() == 1 && !exponent.is_zero() {
        let is_even = (exponent / Rational::from(2)).is_integer();
        return Some(if is_even { base.abs() } else { base.clone() });
    }
    let size = u32::try_from(exponent.abs().to_i64()?).ok()?;
    // Each factor adds at least one bit less than it has, and at most as many as it has.
    let least_bits = (base.bits() - 1).saturating_mul(size.into());
    let value = (least_bits <= max_bits).then(|| base.pow(size))?;
    let value = if exponent.is_negative() { Rational::ONE / value } else { value };
    (value.bits() <= max_bits).then_some(value)
}
