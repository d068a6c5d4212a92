//! Tails of the binomial distribution, and the confidence limits of Clopper and Pearson that follow
//! from them. Every rounding is towards a wider interval.

/// The probability with which each of the two ends of an estimate may miss.
const RISK: f64 = 0.5e-9;
/// So many terms of a tail are added one by one.
const MOST_TERMS: u64 = 100_000;

/// A lower limit for the probability of a hit: the greatest under which so many hits are too rare.
pub(super) fn least_probability(hits: u64, trials: u64) -> f64 {
    // Floats that are not negative are ordered as their bits are.
    let is_plausible = |bits| !is_rare(hits, trials, f64::from_bits(bits));
    first(1, 1_f64.to_bits(), &is_plausible).map_or(0.0, |bits| f64::from_bits(bits - 1))
}

/// The fewest hits that are too rare if each has a probability of at most `p`, if any are.
pub(super) fn fewest_rare_hits(trials: u64, p: f64) -> Option<u64> {
    first(1, trials, &|hits| is_rare(hits, trials, p))
}

/// Bisects for the first number from `low` to `high` that passes `test`. Its predecessor failed the
/// test, unless it is `low`.
fn first(mut low: u64, mut high: u64, test: &dyn Fn(u64) -> bool) -> Option<u64> {
    if low > high || !test(high) {
        return None;
    }
    while low < high {
        let middle = low.midpoint(high);
        if test(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Some(high)
}

/// Whether at least `hits` hits in `trials` are shown to have a probability of at most `RISK`.
fn is_rare(hits: u64, trials: u64, p: f64) -> bool {
    let (n, k, misses) = (trials as f64, hits as f64, (trials - hits) as f64);
    if k <= n * p || p >= 1.0 {
        return false;
    }
    let factorial = |count: f64| libm::lgamma(count + 1.0);
    let (ways, chance) = (factorial(n), k * libm::log(p) + misses * libm::log1p(-p));
    let first_term = ways - factorial(k) - factorial(misses) + chance;

    let (mut sum, mut term, mut ratio) = (0.0, 1.0, 0.0);
    for more in 0..MOST_TERMS {
        ratio = (misses - more as f64) / (k + more as f64 + 1.0) * p / (1.0 - p);
        if ratio <= 0.0 || term < 1e-9 * sum {
            break;
        }
        sum += term;
        term *= ratio;
    }
    // The ratios fall, so a geometric series bounds the rest.
    sum += term / (1.0 - ratio.min(1.0));
    let rounding = 1e-6 + 16.0 * f64::EPSILON * (ways - chance);
    first_term + libm::log(sum) + rounding <= libm::log(RISK)
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;

    fn tail(hits: u64, trials: u64, p: f64) -> f64 {
        Binomial::new(p, trials).unwrap().sf(hits - 1)
    }

    #[test]
    fn a_limit_spends_the_risk_and_no_more() {
        for trials in [1, 2, 30, 1_000, 100_000] {
            for hits in [1, 2, trials / 3, trials - 1, trials] {
                if (1..=trials).contains(&hits) {
                    let spent = tail(hits, trials, least_probability(hits, trials)) / RISK;
                    assert!((0.999..=1.0).contains(&spent), "{hits} of {trials}: {spent}");
                }
            }
            assert_eq!(least_probability(0, trials), 0.0);
        }
    }

    #[test]
    fn the_fewest_rare_hits_are_the_first_within_the_risk() {
        for (trials, p) in [(100, 0.5), (1_000, 0.001), (10_000, 0.99), (100_000, 0.3)] {
            let hits = fewest_rare_hits(trials, p).unwrap();
            assert!(tail(hits, trials, p) <= RISK && tail(hits - 1, trials, p) > RISK);
        }
        assert_eq!(
            [(30, 0.5), (0, 0.5), (99, 1.0)].map(|(n, p)| fewest_rare_hits(n, p)),
            [None; 3]
        );
        assert_eq!(fewest_rare_hits(31, 0.5), Some(31));
    }

    #[test]
    fn the_most_trials_still_give_a_near_limit() {
        for (hits, share) in [(u64::MAX, 1.0), (u64::MAX / 2, 0.5)] {
            let limit = least_probability(hits, u64::MAX);
            assert!(limit < share && limit > share - 1e-5, "{limit}");
        }
    }
}
