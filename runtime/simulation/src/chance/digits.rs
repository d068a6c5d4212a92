//! The choices and uniform draws of a program that is no Prob-solvable loop, which are exact.
//!
//! Words are the digits of a number `U` from 0 up to 1, in base 2^32. They are taken one by one
//! until all numbers that begin with them give the same outcome. So a certain outcome takes none.

use num_bigint::BigInt;
use num_traits::One;
use prob_loop_model::collections::Consume;

use super::generator::Generator;
use prob_loop_model::algebra::Rational;

/// The base of the digits.
pub(crate) const BASE: f64 = (1_u64 << 32) as f64;

/// A choice with fixed probabilities. The outcome is the number of bounds that are at most `U`.
#[derive(Clone, Debug)]
pub(crate) struct FixedChoice {
    /// The probability of the outcomes up to each but the last, strictly between 0 and 1.
    bounds: Vec<Rational>,
    /// The first digit of each bound. Any other first word settles the outcome.
    pub tops: Vec<u32>,
}

impl FixedChoice {
    pub fn new(bounds: Vec<Rational>) -> Self {
        let top = |bound: &Rational| (bound * Rational::from(BASE as u64)).floor().to_f64() as u32;
        Self { tops: bounds.iter().map(top).collect_vec(), bounds }
    }

    pub fn pick(&self, generator: &mut Generator) -> usize {
        let mut word = generator.word();
        let mut outcome = self.tops.partition_point(|&top| top < word);
        if self.tops.get(outcome) != Some(&word) {
            return outcome;
        }
        // How far each bound lies above the digits so far, in units of the last.
        let mut gaps = self.bounds.clone();
        loop {
            for gap in &mut gaps {
                *gap = &*gap * Rational::from(BASE as u64) - Rational::from(word);
            }
            outcome = gaps.partition_point(|gap| !gap.is_positive());
            if gaps.get(outcome).is_none_or(|gap| *gap >= Rational::ONE) {
                return outcome;
            }
            word = generator.word();
        }
    }
}

/// `U` times a positive whole number, rounded down.
pub(crate) fn uniform_below(count: &Rational, generator: &mut Generator) -> Rational {
    let mut ahead = *generator;
    if let Some((value, true)) =
        count.to_i64().map(|count| try_uniform_below(count as u64, &mut ahead))
    {
        *generator = ahead;
        return value.into();
    }
    let count = count.big().numer().clone();
    let (mut product, mut bits) = (BigInt::ZERO, 0_u64);
    while &product >> bits != (&product + &count - 1) >> bits {
        (product, bits) = ((product << 32) + &count * generator.word(), bits + 32);
    }
    Rational::from_reduced(product >> bits, BigInt::one())
}

/// [`uniform_below`] for a count below 2^63, from at most two words, and whether they settle the draw.
#[inline(always)]
pub(crate) fn try_uniform_below(count: u64, generator: &mut Generator) -> (u64, bool) {
    // This keeps to what vectors can do: products of two words, and no branch.
    let (top, rest) = times_word(count, generator.word_if(count > 1));
    let (carry, last) = times_word(count, generator.word_if(rest + count > 1 << 32));
    // A word that is not taken changes nothing.
    let middle = rest + carry;
    (top + (middle >> 32), (middle << 32 | last) <= count.wrapping_neg())
}

/// The product without its last digit, and that digit.
#[inline(always)]
pub(crate) fn times_word(number: u64, word: u32) -> (u64, u64) {
    let low = number as u32 as u64 * word as u64;
    ((number >> 32) * word as u64 + (low >> 32), low as u32 as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::generator::Seed;

    /// The number with the first four words as its digits, and the stream after each of them.
    fn digits(mut generator: Generator) -> (Rational, [Generator; 4]) {
        let (mut number, mut unit) = (Rational::ZERO, Rational::ONE);
        let after = [(); 4].map(|()| {
            unit = &unit / Rational::from(BASE as u64);
            number = &number + &unit * Rational::from(generator.word());
            generator
        });
        (number, after)
    }

    #[test]
    fn a_bound_that_shares_digits_with_the_stream_is_settled_by_the_first_that_differs() {
        let start = Seed::new(3).generator(0);
        let (number, after) = digits(start);
        for (words, gap) in [(1, "1e-5"), (2, "1e-15"), (3, "1e-25")] {
            let gap: Rational = gap.parse().unwrap();
            for (bound, outcome) in [(&number + &gap, 0), (&number - &gap, 1)] {
                let mut generator = start;
                assert_eq!(FixedChoice::new(vec![bound]).pick(&mut generator), outcome);
                assert_eq!(generator.0, after[words - 1].0);
            }
        }
    }

    #[test]
    fn a_uniform_draw_is_the_rounded_product_for_every_width() {
        for run in 0..300 {
            let start = Seed::new(4).generator(run);
            for count in [1, 6, 3 << 30, 1 << 32, (3 << 61) + 1, 1 << 64, (1_i128 << 70) - 1] {
                let count = Rational::from(count);
                assert_eq!(
                    uniform_below(&count, &mut { start }),
                    (digits(start).0 * count).floor()
                );
            }
        }
    }
}
