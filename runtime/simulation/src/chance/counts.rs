//! Binomial draws, and the geometric and hypergeometric ones whose arguments are so extreme that
//! `rand_distr` would be slow or inaccurate.

use rand::distr::Distribution as _;
use rand_distr::{Binomial, Exp1};

use super::generator::DrawBits;
use super::shapes::{BetaSampler, LARGEST_ACCURATE};

/// Below this, the `1 - p` that `rand_distr` works with keeps too few digits of `p`.
pub(super) const RARE: f64 = 1e-6;

/// The successes in independent trials.
#[derive(Clone, Debug)]
pub(crate) enum BinomialSampler {
    Common(Binomial),
    Rare { trials: u64, p: f64 },
    Many { trials: u64, p: f64 },
}

impl BinomialSampler {
    pub(super) fn new(trials: u64, p: f64) -> Self {
        match Binomial::new(trials, p) {
            _ if p < RARE && trials as f64 * p < 10.0 => Self::Rare { trials, p },
            Ok(law) if trials <= LARGEST_ACCURATE => Self::Common(law),
            _ => Self::Many { trials, p },
        }
    }

    pub(super) fn sample(&self, rng: &mut DrawBits) -> u64 {
        match *self {
            Self::Common(law) => law.sample(rng),
            Self::Rare { trials, p } => {
                let mut used = 0.0;
                let fits = |_: &u64| {
                    used += failures_before_success(p, rng) + 1.0;
                    used <= trials as f64
                };
                (0..trials).take_while(fits).count() as u64
            }
            // Think of a uniform key on each trial, with those below `p` a success. The middle key
            // has a beta law, and settles the half of the trials on its far side from `p`.
            Self::Many { trials, p } => {
                let (rank, above) = (trials.div_ceil(2), trials / 2);
                let key = BetaSampler::new(rank as f64, (above + 1) as f64).sample(rng);
                if key < p {
                    rank + Self::new(above, (p - key) / (1.0 - key)).sample(rng)
                } else {
                    Self::new(rank - 1, p / key).sample(rng)
                }
            }
        }
    }
}

pub(super) fn failures_before_success(p: f64, rng: &mut DrawBits) -> f64 {
    let wait: f64 = Exp1.sample(rng);
    (wait / -libm::log1p(-p)).floor()
}

/// Think of a uniform key on each item, with the smallest keys drawn. Binomials say how many keys
/// of each kind lie below a threshold, and the rest of the question concerns one side of it.
pub(super) fn hypergeometric_by_splitting(
    population: u64,
    successes: u64,
    draws: u64,
    rng: &mut DrawBits,
) -> u64 {
    if draws > population / 2 {
        let left_behind = population - draws;
        return successes - hypergeometric_by_splitting(population, successes, left_behind, rng);
    }
    if draws == 0 {
        return 0;
    }
    let threshold = draws as f64 / population as f64;
    let successes_below = BinomialSampler::new(successes, threshold).sample(rng);
    let below =
        successes_below + BinomialSampler::new(population - successes, threshold).sample(rng);
    if below >= draws {
        return hypergeometric_by_splitting(below, successes_below, draws, rng);
    }
    let successes_above = successes - successes_below;
    successes_below
        + hypergeometric_by_splitting(population - below, successes_above, draws - below, rng)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::generator::Seed;

    /// The bias of `rand_distr` on many trials shows only in millions of draws, so this pins the
    /// range, and checks a halving where a rank that is off by one is plain to see.
    #[test]
    fn many_trials_are_halved_without_bias() {
        assert!(matches!(
            BinomialSampler::new(LARGEST_ACCURATE + 1, 1e-3),
            BinomialSampler::Many { .. }
        ));
        let (mut generator, mut counts) = (Seed::new(0).generator(0), [0.0_f64; 5]);
        for _ in 0..20_000 {
            let rng = &mut DrawBits::new(generator.double_word());
            counts[BinomialSampler::Many { trials: 4, p: 1.0 / 3.0 }.sample(rng) as usize] += 1.0;
        }
        for (count, ways) in counts.into_iter().zip([16.0, 32.0, 24.0, 8.0, 1.0]) {
            let expected: f64 = 20_000.0 * ways / 81.0;
            assert!((count - expected).abs() < 4.0 * expected.sqrt(), "{counts:?}");
        }
    }
}
