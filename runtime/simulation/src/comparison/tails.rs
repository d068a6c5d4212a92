//! Computes upper bounds on the p-values of permutation tests, as natural logarithms. The tests ask
//! whether *observations*, the numbers that a user measured, could come from the simulated program.
//! A p-value is the chance that a random subset of the pooled observations and runs scores as high
//! as the observations did.

use std::f64::consts::TAU;

use prob_loop_model::collections::{Consume, MapEach};

/// Covers all rounding, for pools of up to 10^9.
const SLACK: f64 = 1e-4;
/// A hinge hardly ever lowers the logarithm of a bound by more than this.
const MOST_GAIN: f64 = 3.0;
const MAX_MODULUS: f64 = 50_000.0;

/// How many runs or observations have a property, out of a total.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Share {
    pub hits: u64,
    pub total: u64,
}

impl Share {
    pub fn value(self) -> f64 {
        self.hits as f64 / self.total as f64
    }
}

/// Fisher's exact test, on one side: of the hits of both, at least so many fall to `observed`.
pub(super) fn fisher_tail(observed: Share, simulated: Share) -> f64 {
    if observed.value() <= simulated.value() {
        return 0.0;
    }
    let cells = [
        observed.hits,
        observed.total - observed.hits,
        simulated.hits,
        simulated.total - simulated.hits,
    ];
    let [mut a, mut b, mut c, mut d] = cells.map_each(|count| count as f64);
    let factorials = |counts: &[f64]| counts.iter().map(|n| libm::lgamma(n + 1.0)).total::<f64>();
    let first =
        factorials(&[a + b, c + d, a + c, b + d]) - factorials(&[a, b, c, d, a + b + c + d]);
    // The terms fall ever faster, so those that are dropped are less than the slack.
    let (mut term, mut sum) = (1.0, 0.0);
    while term > 1e-15 * sum {
        sum += term;
        term *= b * c / ((a + 1.0) * (d + 1.0));
        (a, b, c, d) = (a + 1.0, b - 1.0, c - 1.0, d + 1.0);
    }
    first + libm::log(sum) + SLACK
}

/// Bounds the chance of a sum of scores as high as that of `observed`. Both count their runs by score.
///
/// By Hoeffding's theorem (1963) a convex function of the sum has no greater mean than if the pool
/// were drawn from with replacement. An exponential gives Chernoff's bound. A hinge just below the
/// sum gives about a sixth of that, and is worked out only if it could bring the bound to `level`.
pub(super) fn rank_sum_tail(
    scores: &[i32],
    observed: &[u64],
    simulated: &[u64],
    level: f64,
) -> f64 {
    let taken = observed.iter().total::<u64>() as f64;
    let scores = scores.iter().map(|&score| f64::from(score));
    let mean =
        scores.clone().zip(observed).map(|(score, &n)| score * n as f64).total::<f64>() / taken;
    let pool = taken + simulated.iter().total::<u64>() as f64;
    let shares = observed
        .iter()
        .zip(simulated)
        .map(|(observed, simulated)| (observed + simulated) as f64 / pool);
    let law: Vec<(f64, f64)> = scores.map(|score| score - mean).zip(shares).collect_vec();
    let growth = |tilt: f64| law.iter().map(|(s, p)| p * libm::expm1(tilt * s)).total::<f64>();

    // Any tilt gives a bound. These come within 0.1% of the best exponent.
    let tilts = (0..400).map(|index| libm::exp2(-f64::from(index) / 16.0));
    let bounds = tilts.map(|tilt| (taken * libm::log1p(growth(tilt)), tilt));
    let (chernoff, tilt) =
        bounds.fold((0.0, 1.0), |best, bound| if bound.0 < best.0 { bound } else { best });
    if !(level..level + MOST_GAIN).contains(&chernoff) || chernoff == 0.0 {
        return chernoff + SLACK;
    }
    let total = 1.0 + growth(tilt);
    let tilted = law.iter().map(|&(s, p)| (s, p * libm::exp(tilt * s) / total)).collect_vec();
    let depth = (1.0 / tilt).round();
    // The sum of `j·exp(-tilt·j)` over the natural numbers.
    let series = libm::exp(-tilt) / libm::expm1(-tilt).powi(2);
    let gain = likeliest_sum(&tilted, taken) * series * libm::exp(tilt * depth) / depth;
    chernoff + libm::log(gain.min(1.0)) + SLACK
}

/// Bounds the probability of any one sum of `draws` scores, which differ by whole numbers.
///
/// A sum is no likelier than its remainder by any modulus, and Fourier's inversion bounds that.
fn likeliest_sum(law: &[(f64, f64)], draws: f64) -> f64 {
    let variance: f64 = law.iter().map(|(score, p)| p * score * score).total();
    let modulus = (5.0 * (draws * variance).sqrt()).clamp(1.0, MAX_MODULUS) as u32;
    let size = |index: u32| {
        let angle = TAU * f64::from(index) / f64::from(modulus);
        let part =
            |wave: fn(f64) -> f64| law.iter().map(|(s, p)| p * wave(angle * s)).total::<f64>();
        libm::pow(libm::hypot(part(libm::cos), part(libm::sin)), draws)
    };
    (0..modulus).map(size).total::<f64>() / f64::from(modulus)
}

#[cfg(test)]
mod tests {
    use super::*;

    const POOL: [u64; 3] = [500, 300, 200];
    const TAKEN: u64 = 60;

    /// The logarithm of the chance that those taken score at least as high as `observed`.
    fn tail(scores: [u64; 3], observed: [u64; 3]) -> f64 {
        let ways =
            |n: u64, k: u64| (0..k).map(|i| (n - i) as f64 / (i + 1) as f64).product::<f64>();
        let sum = |observed: [u64; 3]| (0..3).map(|bin| scores[bin] * observed[bin]).sum::<u64>();
        let subsets = (0..=TAKEN).flat_map(|a| (0..=TAKEN - a).map(move |b| [a, b, TAKEN - a - b]));
        let higher = subsets.filter(|&subset| sum(subset) >= sum(observed));
        let each = higher
            .map(|observed| (0..3).map(|bin| ways(POOL[bin], observed[bin])).product::<f64>());
        (each.sum::<f64>() / ways(1000, TAKEN)).ln()
    }

    #[test]
    fn fisher_gives_the_tail() {
        for hits in [13, 20, 35, 60] {
            let observed = Share { hits, total: TAKEN };
            let found = fisher_tail(observed, Share { hits: POOL[2] - hits, total: 1000 - TAKEN });
            let excess = found - tail([0, 0, 1], [0, TAKEN - hits, hits]);
            assert!((0.0..2.0 * SLACK).contains(&excess), "{hits}: {excess}");
        }
    }

    #[test]
    fn a_hinge_bounds_the_tail_more_closely_than_an_exponential() {
        for observed in [[20, 20, 20], [15, 20, 25], [10, 20, 30], [3, 30, 27]] {
            let simulated = [0, 1, 2].map(|bin| POOL[bin] - observed[bin]);
            let chernoff = rank_sum_tail(&[0, 2, 5], &observed, &simulated, 0.0);
            let hinge = rank_sum_tail(&[0, 2, 5], &observed, &simulated, chernoff - 1.0);
            let tail = tail([0, 2, 5], observed);
            assert!(
                tail < hinge && hinge < chernoff - 0.8,
                "{observed:?}: {tail} {hinge} {chernoff}"
            );
        }
    }
}
