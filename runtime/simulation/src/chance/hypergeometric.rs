//! Hypergeometric draws by inversion, for the laws that `rand_distr` samples with a bias.
//!
//! From a mode of 10 on, `rand_distr` uses the rejection method H2PE. Its envelope has exponential
//! tails that begin `1.5σ + 1/2` from the middle, and covers the law only if `1.5σ` is rounded to a
//! whole number, which `rand_distr` omits. So the value at the start of each tail comes too seldom,
//! by a share of up to about `1/(200σ³)`.

use prob_loop_model::algebra::power_of_two;
use prob_loop_model::collections::{Consume, MapEach};
use std::iter::successors;
use std::sync::Arc;

/// With a smaller mode, `rand_distr` samples by inversion, which is right.
const LEAST_BIASED_MODE: u128 = 10;
/// From this variance on, the bias changes no probability by a share of more than 10^-7.
const HARMLESS_VARIANCE: u128 = 1 << 11;
/// A table leaves out the values whose probability is below this share of the mode's.
const NEGLIGIBLE: f64 = power_of_two(-64);

/// Whether `rand_distr` is biased for this law, whose population must be at most 2^20.
pub(super) fn is_biased_in_rand_distr(population: u64, successes: u64, draws: u64) -> bool {
    // The law is symmetric, and `rand_distr` works with the smaller part of the population.
    let [successes, draws] = [successes, draws].map_each(|part| part.min(population - part));
    let [population, successes, draws] = [population, successes, draws].map_each(u128::from);
    if (successes + 1) * (draws + 1) / (population + 2) < LEAST_BIASED_MODE {
        return false;
    }
    // The variance is the ratio of these two.
    let numerator = successes * (population - successes) * draws * (population - draws);
    let denominator = population * population * (population - 1);
    let rounded_half_width = (9 * numerator / (4 * denominator)).isqrt();
    let needs_rounding = 4 * denominator * rounded_half_width.pow(2) != 9 * numerator;
    needs_rounding && numerator < HARMLESS_VARIANCE * denominator
}

/// The distribution function of a hypergeometric law.
#[derive(Clone, Debug)]
pub(crate) struct HypergeometricTable {
    least: u64,
    /// For each value from the least on, a draw is at most that value if its bits are below this.
    /// The greatest value has no entry.
    bounds: Arc<[u64]>,
}

impl HypergeometricTable {
    pub(super) fn new(population: u64, successes: u64, draws: u64) -> Self {
        let mode = (successes + 1) * (draws + 1) / (population + 2);
        let [population, successes, draws] = [population, successes, draws].map_each(|n| n as f64);
        // The probability of `value + 1` over that of `value`. It is 0 or infinite at the ends.
        let ratio = |value: f64| {
            (successes - value) * (draws - value)
                / ((value + 1.0) * (population - successes - draws + value + 1.0))
        };
        let from_mode = |next: &dyn Fn(f64, f64) -> (f64, f64)| -> Vec<f64> {
            successors(Some((mode as f64, 1.0)), |&(value, weight)| Some(next(value, weight)))
                .map(|(_, weight)| weight)
                .take_while(|&weight| weight >= NEGLIGIBLE)
                .collect_vec()
        };
        let downwards = from_mode(&|value, weight| (value - 1.0, weight / ratio(value - 1.0)));
        let upwards = from_mode(&|value, weight| (value + 1.0, weight * ratio(value)));
        let weights = downwards[1..].iter().rev().chain(&upwards);
        let total: f64 = weights.clone().total();
        let bounds = weights.scan(0.0, |sum, weight| {
            *sum += weight;
            (*sum < total).then(|| (*sum / total * power_of_two(64)) as u64)
        });
        Self { least: mode + 1 - downwards.len() as u64, bounds: bounds.collect() }
    }

    pub(super) fn sample(&self, bits: u64) -> u64 {
        self.least + self.bounds.partition_point(|&bound| bound <= bits) as u64
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_integer::binomial;
    use num_rational::BigRational;
    use num_traits::ToPrimitive;
    use rand_distr::Hypergeometric;

    use crate::chance::{Sampler, Seed, draw};
    use prob_loop_model::checked::Distribution;

    fn sampler([population, successes, draws]: [u64; 3]) -> Sampler {
        Sampler::new(&Distribution::Hypergeometric { population, successes, draws })
    }

    #[test]
    fn each_value_gets_its_exact_share_of_the_bits() {
        let ways = |items: u64, taken: u64| binomial(BigInt::from(items), BigInt::from(taken));
        for law in [[40, 20, 19], [38, 19, 19], [60, 35, 38], [90, 60, 31], [900, 400, 300]] {
            let ([population, successes, draws], sampler) = (law, sampler(law));
            let mut ways_so_far = BigInt::ZERO;
            for value in draws.saturating_sub(population - successes)..=successes.min(draws) {
                ways_so_far += ways(successes, value) * ways(population - successes, draws - value);
                let share = BigRational::new(&ways_so_far << 64, ways(population, draws));
                // The slack is a probability of 4·10^-15.
                let (bound, slack) = (share.to_f64().unwrap() as u64, 1 << 16);
                if let Some(bits) = bound.checked_sub(slack) {
                    assert!(sampler.sample(bits).middle <= value as f64, "{law:?}: {value}");
                }
                if let Some(bits) = bound.checked_add(slack) {
                    assert!(sampler.sample(bits).middle > value as f64, "{law:?}: {value}");
                }
            }
        }
    }

    #[test]
    fn a_law_without_the_bias_has_the_draws_of_rand_distr() {
        let mode_below_ten = [[37, 18, 18], [40, 20, 18], [40, 20, 22], [1000, 950, 100]];
        let whole_half_width = [[64, 32, 28], [96, 48, 76], [190, 70, 38]];
        let wide = [[32_768, 16_384, 16_384]];
        for law in mode_below_ten.into_iter().chain(whole_half_width).chain(wide) {
            let (sampler, original) = (sampler(law), Hypergeometric::new(law[0], law[1], law[2]));
            let mut generator = Seed::new(0).generator(0);
            for bits in (0..100).map(|_| generator.double_word()) {
                let expected = draw(original.unwrap(), bits) as f64;
                assert_eq!(sampler.sample(bits).middle, expected, "{law:?}");
            }
        }
    }
}
