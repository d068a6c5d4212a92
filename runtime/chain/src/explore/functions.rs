//! The operations that no polynomial gives: quotients, powers, `sqrt`, `exp` and `ln`, and the sum
//! and the extremes of an array. Listing needs them to run a program's actions. They work
//! on *words*, the 32-bit codes in which states store their values.

use std::cmp::Ordering;

use super::arrays::{ArrayTable, Fold};
use super::reals::too_large;
use super::words::{TABLE, Word, WordTable, is_irrational, is_open};
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Function, Reduction};

/// A power of a fraction with more bits is only enclosed.
const MAX_EXACT_BITS: u64 = 1 << 14;

/// The value of `function`, but before any floor. Only a numerator may be open, and then its
/// denominator is rational. The meter is in steps.
pub fn apply(
    function: &Function,
    operands: &[Word],
    words: &mut WordTable,
    meter: &Meter,
) -> Attempt<Word> {
    meter.charge(4)?;
    let real = match (function, operands) {
        (Function::Quotient(_) | Function::FloorQuotient(_), &[above, below]) => {
            if is_open(above) {
                let factor = Rational::ONE / words.number(below);
                return Ok(words.of_open(words.open(above).scaled(&factor)));
            } else if !is_irrational(above) && !is_irrational(below) {
                let (above, below) = (words.number(above), words.number(below));
                meter.charge(above.weight() * below.weight())?;
                return Ok(words.of(above / below));
            }
            let (above, below) = (words.real(above), words.real(below));
            words.atoms.quotient(&above, &below, meter)?
        }
        (Function::Power { .. }, &[base, exponent]) => {
            let exponent = words.fraction(exponent)?;
            if !is_irrational(base)
                && let Some(power) =
                    function.exact(&[words.number(base), exponent.clone()], MAX_EXACT_BITS)
            {
                meter.charge(power.weight())?;
                return Ok(words.of(power));
            }
            let Some(exponent) = exponent.to_i64() else { return too_large() };
            let base = words.real(base);
            words.atoms.power(base, exponent, meter)?
        }
        (Function::Elementary(function, _), &[argument]) => {
            let argument = words.real(argument);
            words.atoms.elementary(*function, argument, meter)?
        }
        _ => unreachable!("a function has a word for each operand"),
    };
    words.of_real(real, meter)
}

/// The sum, the least or the greatest of the entries of an array. The meter is in ticks.
pub fn reduce(
    reduction: Reduction,
    (array, length): (Word, usize),
    arrays: &ArrayTable,
    words: &mut WordTable,
    meter: &Meter,
) -> Attempt<Word> {
    let (fold, wanted) = match reduction {
        Reduction::Sum => (Fold::Sum, None),
        Reduction::Min => (Fold::Min, Some(Ordering::Less)),
        Reduction::Max => (Fold::Max, Some(Ordering::Greater)),
    };
    let mut pairs = 0;
    let result = arrays.fold(array, length, fold, &mut |left, right| {
        pairs += 1;
        if left < TABLE && right < TABLE {
            match wanted {
                Some(wanted) => return Ok(if left.cmp(&right) == wanted { left } else { right }),
                None if (left + right).abs() < TABLE => return Ok(left + right),
                None => {}
            }
        }
        in_steps(meter, |meter| {
            let (first, second) = (words.real(left), words.real(right));
            meter.charge(first.weight() + second.weight())?;
            let Some(wanted) = wanted else { return words.of_real(first + second, meter) };
            let difference = words.of_real(first - second, meter)?;
            Ok(if words.sign(difference)? == wanted { left } else { right })
        })
    });
    meter.charge(pairs / 2)?;
    result
}

/// Two fractions between which all entries of an array lie.
pub fn hull(
    (array, length): (Word, usize),
    arrays: &ArrayTable,
    words: &WordTable,
) -> (Rational, Rational) {
    let extreme = |fold, is_upper: bool| {
        let end = |word| if is_upper { words.ends(word).1 } else { words.ends(word).0 };
        let found = arrays.fold(array, length, fold, &mut |left, right| {
            let is_less =
                if left.max(right) < TABLE { left < right } else { end(left) < end(right) };
            Ok(if is_less == is_upper { right } else { left })
        });
        end(found.expect("comparing ends cannot fail"))
    };
    (extreme(Fold::Lowest, false), extreme(Fold::Highest, true))
}
