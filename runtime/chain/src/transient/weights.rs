//! The *weight* of a set of paths: their probability, and the moments of their cost.
//!
//! It is the mean of `exp(cost·x)` over those paths, as a series in `x` that is cut off. So the
//! weight of one path after another is a product of series, and that of a union is a sum. Nothing
//! may be subtracted, so each coefficient is kept as its gains and its losses. Those numbers are the
//! *lanes* of a weight, of which there are 1, 3 or 5.

use super::numbers::RoundMass;
use prob_loop_model::algebra::{Meter, Rational};

/// The lane of the probability.
pub const PROBABILITY: usize = 0;
/// The lanes of the gains and of the losses of the cost, and of half its square.
pub const COST: [usize; 2] = [1, 2];
pub const HALF_SQUARE: [usize; 2] = [3, 4];

/// The lanes of two factors, and that of the square to which their product adds.
const SQUARE_TERMS: [[usize; 3]; 8] =
    [[0, 3, 3], [3, 0, 3], [1, 1, 3], [2, 2, 3], [0, 4, 4], [4, 0, 4], [1, 2, 4], [2, 1, 4]];

/// Adds the product of two weights to `sum`.
#[inline(always)]
pub fn add_product<M: RoundMass>(sum: &mut [M], left: &[M], right: &[M], meter: &Meter) {
    sum[PROBABILITY].add_product(&left[PROBABILITY], &right[PROBABILITY], meter);
    if let ([_, gain, loss, ..], [first, first_gain, first_loss, ..]) = (&mut *sum, left)
        && let [second, second_gain, second_loss, ..] = right
    {
        gain.add_product(first_gain, second, meter);
        gain.add_product(first, second_gain, meter);
        loss.add_product(first_loss, second, meter);
        loss.add_product(first, second_loss, meter);
    }
    if sum.len() > HALF_SQUARE[0] {
        add_square_terms(sum, left, right, meter);
    }
}

fn add_square_terms<M: RoundMass>(sum: &mut [M], left: &[M], right: &[M], meter: &Meter) {
    for [first, second, lane] in SQUARE_TERMS {
        sum[lane].add_product(&left[first], &right[second], meter);
    }
}

/// The weight of a sure path with this cost.
pub fn of_cost<M: RoundMass>(cost: &Rational, lanes: usize) -> Vec<M> {
    let mut weight = vec![M::ZERO; HALF_SQUARE[1] + 1];
    weight[PROBABILITY] = M::of(&Rational::ONE);
    weight[COST[usize::from(cost.is_negative())]] = M::of(&cost.abs());
    weight[HALF_SQUARE[0]] = M::of(&(cost.pow(2) / Rational::from(2)));
    weight.truncate(lanes);
    weight
}

/// The weight of any number of turns through a cycle, which is left with the probability `exit`.
///
/// With `r` for the weight of a turn without its probability, that is `1/(exit - r)`. The cube of
/// `r` is cut off, so the geometric series has three terms.
pub fn repeated<M: RoundMass>(turn: &[M], exit: &M, meter: &Meter) -> Vec<M> {
    let mut ratio = vec![M::ZERO; turn.len()];
    for lane in 1..turn.len() {
        ratio[lane] = turn[lane].over(exit, meter);
    }
    let mut term = vec![M::ZERO; turn.len()];
    term[PROBABILITY] = M::of(&Rational::ONE).over(exit, meter);
    let mut sum = term.clone();
    for _ in 0..turn.len() / 2 {
        let last = std::mem::replace(&mut term, vec![M::ZERO; turn.len()]);
        add_product(&mut term, &last, &ratio, meter);
        sum.iter_mut().zip(&term).for_each(|(sum, term)| sum.add(term, meter));
    }
    sum
}
