//! Lists the likely values of a Poisson draw, and leaves each of its tails to a state of its own.
//!
//! Neighbouring probabilities have the ratio `mean/k`, so they are found as weights from one value
//! outwards, and divided by their sum. That needs no `exp` and no subtraction. Away from the mode the
//! ratios fall, and so a geometric series bounds the weights that are not added up.
//!
//! The draw has infinitely many values, so they cannot all be listed. A *tail* is all its values
//! from some value outwards.

use super::splits::too_many;
use crate::plan::PoissonTail;
use crate::solver::Rounded;
use prob_loop_model::algebra::{Meter, power_of_two};
use prob_loop_model::answers::Attempt;

/// Values are listed until their weight has fallen by this factor.
const LISTED: f64 = power_of_two(-36);
/// The most values that are listed at once on one side.
const MAX_LISTED: usize = 1 << 15;
/// A rest below this share of a sum is less than one rounding.
const NEGLIGIBLE: f64 = power_of_two(-56);
/// Whole numbers up to this are exact in floating point, with room to spare.
const MAX_MEAN: f64 = power_of_two(48);

/// Values with their probabilities.
#[derive(Default)]
pub struct PoissonOutcomes {
    pub listed: Vec<(i64, Rounded)>,
    /// For each [`PoissonTail`] that is left, its first value and its whole probability.
    pub tails: [Option<(i64, Rounded)>; 2],
}

/// The outcomes of a draw whose mean is above 0, given that it lies in the `tail` from some value on.
pub fn outcomes(
    mean: Rounded,
    tail: Option<(PoissonTail, i64)>,
    meter: &Meter,
) -> Attempt<PoissonOutcomes> {
    if mean.to_f64() > MAX_MEAN {
        return too_many();
    }
    let (mut found, unit, mode) = (PoissonOutcomes::default(), whole(1), mean.to_f64() as i64);
    let (side, first) = tail.unwrap_or((PoissonTail::Upper, mode));
    let mut total = found.add_side(mean, side, first, unit, meter)?;
    if tail.is_none() && mode > 0 {
        let weight = whole(mode).over(mean);
        total = total.plus(found.add_side(mean, PoissonTail::Lower, mode - 1, weight, meter)?);
    }
    for (_, weight) in found.listed.iter_mut().chain(found.tails.iter_mut().flatten()) {
        *weight = weight.over(total);
    }
    Ok(found)
}

impl PoissonOutcomes {
    /// Adds the weights from `value` outwards, and returns their sum.
    fn add_side(
        &mut self,
        mean: Rounded,
        side: PoissonTail,
        mut value: i64,
        mut weight: Rounded,
        meter: &Meter,
    ) -> Attempt<Rounded> {
        let (least, mut room) = (weight.to_f64() * LISTED, MAX_LISTED);
        let (mut total, mut tail) = (Rounded::ZERO, None);
        while value >= 0 {
            meter.charge(2)?;
            let (next, ratio) = match side {
                PoissonTail::Upper => (value + 1, mean.over(whole(value + 1))),
                PoissonTail::Lower => (value - 1, whole(value).over(mean)),
            };
            if tail.is_none() && room > 0 && weight.to_f64() >= least {
                self.listed.push((value, weight));
                (total, room) = (total.plus(weight), room - 1);
            } else {
                let (_, sum) = tail.get_or_insert((value, Rounded::ZERO));
                *sum = sum.plus(weight);
                // The later weights add up to at most `weight·ratio/(1 − ratio)`.
                let (share, ratio) = (weight.over(*sum).float_range().1, ratio.float_range().1);
                if share * ratio <= NEGLIGIBLE * (1.0 - ratio) {
                    *sum = sum.with_roundings(sum.roundings() + 1);
                    break;
                }
            }
            (value, weight) = (next, weight.times(ratio));
        }
        self.tails[side as usize] = tail;
        Ok(tail.map_or(total, |(_, sum)| total.plus(sum)))
    }
}

fn whole(number: i64) -> Rounded {
    Rounded::of_float(number as f64)
}

#[cfg(test)]
mod tests {
    use prob_loop_model::algebra::Rational;
    use prob_loop_model::algebra::elementary::Elementary;

    use super::*;

    #[test]
    fn the_probabilities_are_those_of_the_formula() {
        for mean in [Rational::new(1, 1000), Rational::new(5, 2), Rational::from(90)] {
            let (least, most) = Elementary::Exp.enclose(&-&mean, 300).unwrap();
            let mut weights = vec![Rational::ONE];
            for value in 1..200 {
                weights.push(&weights[value - 1] * &mean / Rational::from(value));
            }
            let assert_encloses = |found: Rounded, low: Rational, high: Rational| {
                let ends = found.range().unwrap();
                assert!(ends.0 <= low && high <= ends.1, "{mean}");
                assert!(ends.1 - ends.0 <= low * Rational::new(1, 1 << 40), "{mean}");
            };
            let found = outcomes(Rounded::of(&mean), None, &Meter::new(u64::MAX)).unwrap();
            for (value, chance) in found.listed {
                let weight = &weights[value as usize];
                assert_encloses(chance, weight * &least, weight * &most);
            }
            let below = |end: i64| weights[..end as usize].iter().cloned().sum::<Rational>();
            let (first, chance) = found.tails[PoissonTail::Upper as usize].unwrap();
            let rest = |factor| Rational::ONE - below(first) * factor;
            assert_encloses(chance, rest(&most), rest(&least));
            let lower = found.tails[PoissonTail::Lower as usize];
            assert_eq!(lower.is_some(), mean > 50.into());
            if let Some((last, chance)) = lower {
                assert_encloses(chance, below(last + 1) * &least, below(last + 1) * &most);
            }
        }
    }
}
