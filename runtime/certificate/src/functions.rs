//! The inequalities that are known of a program's functions, for the functions that are not *atoms*
//! (reciprocals, powers of a positive number, and floors). `docs/internals/certificates.md` proves
//! each inequality. Stored refutations fix their order and scale.
//!
//! The checker reasons only about polynomials, so a value such as `sqrt(x)` becomes a symbol, and
//! these inequalities are what it knows of that symbol.

use super::format::{Inequality, Poly};
use super::refusal::Checked;
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::checked::Elementary;
use prob_loop_model::collections::MapEach;

/// The values of functions at numbers are rounded outwards to this many binary places.
const PLACES: u32 = 20;
/// A function is evaluated only at numbers of at most this size, which have at most this many bits.
const MAX_SIZE: i64 = 1 << 20;
const MAX_BITS: u64 = 128;
/// `exp` has long values further out.
const MAX_EXPONENT: i64 = 32;

/// A function with its operands. Outside its domain, it stands for any number that meets its facts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Application {
    /// `sqrt`, `exp` or `ln`.
    Elementary(Elementary, Poly),
    /// A base that is no positive number, and a whole exponent.
    Power(Poly, Poly),
}

impl Application {
    /// The arguments of the function.
    pub fn operands(&self) -> Vec<&Poly> {
        match self {
            Self::Elementary(_, argument) => vec![argument],
            Self::Power(base, exponent) => vec![base, exponent],
        }
    }

    /// The condition under which the [facts](Self::facts) and the [bounds](Self::bound) hold.
    pub fn premise(&self) -> Inequality {
        match self {
            Self::Elementary(Elementary::Exp, _) => Inequality::positive(Poly::one()),
            Self::Elementary(Elementary::Ln, argument) => Inequality::positive(argument.clone()),
            Self::Elementary(Elementary::Sqrt, operand) | Self::Power(operand, _) => {
                Inequality::non_negative(operand.clone())
            }
        }
    }

    /// What holds of `value`, which stands for this application.
    pub fn facts(&self, value: &Poly, meter: &Meter) -> Checked<Vec<Inequality>> {
        let near_one = |change: Poly, strict| {
            let above_tangent = value - Poly::one() - &change;
            let below_hyperbola = Poly::one() - value.times(&(Poly::one() - change), meter)?;
            Ok(vec![
                Inequality { value: value.clone(), strict },
                Inequality::non_negative(above_tangent),
                Inequality::non_negative(below_hyperbola),
            ])
        };
        match self {
            Self::Elementary(Elementary::Exp, argument) => near_one(argument.clone(), true),
            Self::Power(base, exponent) => {
                near_one(exponent.times(&(base - Poly::one()), meter)?, false)
            }
            Self::Elementary(Elementary::Ln, argument) => {
                let excess = argument - Poly::one();
                let gaps = [&excess - value, argument.times(value, meter)? - excess];
                Ok(gaps.map_each(Inequality::non_negative).to_vec())
            }
            Self::Elementary(Elementary::Sqrt, argument) => {
                let [at_most, at_least] = Inequality::zero(value * value - argument);
                let below_tangent = argument + Poly::one() - value.scaled(&2.into());
                let [sign, tangent] =
                    [value.clone(), below_tangent].map_each(Inequality::non_negative);
                Ok(vec![sign, tangent, at_most, at_least])
            }
        }
    }

    /// What follows for `value` if the argument is at least `end`, or at most. All three elementary
    /// functions rise.
    pub fn bound(
        &self,
        value: &Poly,
        is_lower: bool,
        end: &Rational,
        meter: &Meter,
    ) -> Checked<Option<Inequality>> {
        let Self::Elementary(function, _) = self else { return Ok(None) };
        let limit = if *function == Elementary::Exp { MAX_EXPONENT } else { MAX_SIZE };
        if end.abs() > limit.into() || end.bits() > MAX_BITS {
            return Ok(None);
        }
        meter.charge(u64::from(PLACES))?;
        let Some((low, high)) = function.enclose(end, 4 * PLACES) else { return Ok(None) };
        let scale = Rational::from(1 << PLACES);
        Ok(Some(Inequality::non_negative(match is_lower {
            true => value - Poly::constant((low * &scale).floor() / scale),
            false => Poly::constant((high * &scale).ceil() / scale) - value,
        })))
    }
}
