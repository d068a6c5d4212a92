//! Choosing a branch with few random bits, yet with probabilities that are right to 2^-64.
//!
//! A Prob-solvable loop makes its choices in every iteration, so one random word of 32 bits serves
//! several iterations. A fair coin takes one bit. Any other choice takes the top 16 bits of a
//! uniform number, and the rest only on a *tie*, when those 16 do not settle the branch.

use num_traits::ToPrimitive;
use prob_loop_model::collections::Consume;

use super::generator::Generator;
use prob_loop_model::algebra::Rational;

/// A choice between branches.
#[derive(Clone, Debug)]
pub(crate) enum BranchSampler {
    /// Two branches of probability 1/2. A word serves 32 iterations.
    Coin,
    /// The branch is the number of these ascending bounds that lie below a random 64-bit number.
    ///
    /// A word serves two iterations, each with the top 16 bits of that number. The other bits are
    /// drawn only on a tie: when those 16 are also the top of a bound.
    Weighted(Vec<u64>, GuideTable),
}

/// An index into the bounds, which finds the place of a 16-bit field among them in a step or two.
#[derive(Clone, Debug)]
pub(crate) struct GuideTable {
    /// The top 16 bits of each bound, and then a number above all fields.
    pub tops: Vec<u32>,
    /// For each top byte, how many bounds lie below all fields that begin with it.
    pub below: Box<[u16; 256]>,
}

impl GuideTable {
    fn new(bounds: &[u64]) -> Self {
        let tops: Vec<u32> =
            bounds.iter().map(|bound| (bound >> 48) as u32).chain([1 << 16]).collect_vec();
        let below = |byte| tops.partition_point(|&top| top < (byte as u32) << 8) as u16;
        Self { below: Box::new(std::array::from_fn(below)), tops }
    }
}

/// Where the branch of one iteration lies in a word of picks, which packs those of several iterations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitField {
    pub shift: u32,
    pub mask: u32,
}

impl BitField {
    #[inline(always)]
    pub fn of(self, picks: u32) -> u32 {
        picks >> (self.shift & 31) & self.mask
    }
}

impl BranchSampler {
    /// After this many iterations every choice has used up its word.
    pub const PERIOD: u64 = 32;

    pub fn new<'a>(probabilities: impl Iterator<Item = &'a Rational>) -> Self {
        let probabilities: Vec<&Rational> = probabilities.collect_vec();
        if probabilities == [&Rational::new(1, 2); 2] {
            return Self::Coin;
        }
        let range = Rational::from(1_i128 << 64);
        let mut total = Rational::ZERO;
        let bounds = probabilities[..probabilities.len() - 1].iter().map(|&probability| {
            total = &total + probability;
            let last = (&total * &range).ceil() - Rational::ONE;
            last.big().numer().to_u64().unwrap_or(u64::MAX)
        });
        let bounds: Vec<u64> = bounds.collect_vec();
        let guide = GuideTable::new(&bounds);
        Self::Weighted(bounds, guide)
    }

    /// A shift of 0 means that this iteration needs a new word.
    pub fn field(&self, iteration: u64) -> BitField {
        match self {
            Self::Coin => BitField { shift: (iteration % 32) as u32, mask: 1 },
            Self::Weighted(..) => BitField { shift: (iteration % 2) as u32 * 16, mask: 0xffff },
        }
    }

    /// Replaces each field of a random word by the branch that it picks.
    pub fn picks(&self, word: u32, generator: &mut Generator) -> u32 {
        let Self::Weighted(bounds, _) = self else { return word };
        let mut branch = |top: u32| {
            let least = u64::from(top) << 48;
            let below = bounds.partition_point(|&bound| bound < least);
            if bounds.get(below).is_none_or(|bound| bound >> 48 != u64::from(top)) {
                return below as u32;
            }
            let number = least | generator.double_word() >> 16;
            bounds.partition_point(|&bound| bound < number) as u32
        };
        branch(word & 0xffff) | branch(word >> 16) << 16
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::generator::Seed;

    fn choice(probabilities: &[&str]) -> BranchSampler {
        let numbers: Vec<Rational> = probabilities.iter().map(|p| p.parse().unwrap()).collect();
        BranchSampler::new(numbers.iter())
    }

    #[test]
    fn bounds_hold_probabilities_to_64_bits() {
        let bounds = |probabilities| match choice(probabilities) {
            BranchSampler::Weighted(bounds, _) => bounds,
            BranchSampler::Coin => panic!("not a fair coin"),
        };
        assert_eq!(bounds(&["0.50000000000000000001", "0.49999999999999999999"]), [1 << 63]);
        assert_eq!(bounds(&["1/4", "1/4", "1/2"]), [(1 << 62) - 1, (1 << 63) - 1]);
        assert_eq!(bounds(&["1/3", "2/3"]), [u64::MAX / 3]);
    }

    #[test]
    fn a_tie_is_broken_by_further_bits() {
        // All three branches begin in the first of the 65,536 cells.
        let choice = choice(&["1/262144", "1/131072", "262141/262144"]);
        let mut generator = Seed::new(1).generator(0);
        let mut counts = [0_u32; 3];
        for _ in 0..40_000 {
            let picks = choice.picks(0x0001_0000, &mut generator);
            assert_eq!(picks >> 16, 2);
            counts[picks as usize & 0xffff] += 1;
        }
        for (count, expected) in counts.into_iter().zip([10_000, 20_000, 10_000]) {
            assert!(count.abs_diff(expected) < 400, "{counts:?}");
        }
    }
}
