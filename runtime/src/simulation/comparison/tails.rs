//! Bounds on the chance that some of a pool, taken at random, score as high as they did.
//!
//! Each gives a natural logarithm.

/// Covers the rounding of the logarithms of factorials, for pools of up to 10^9.
const SLACK: f64 = 1e-4;

/// Some runs that have a property, among all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Share {
    pub hits: u64,
    pub all: u64,
}

impl Share {
    pub fn value(self) -> f64 {
        self.hits as f64 / self.all as f64
    }
}

/// Fisher's exact test, on one side: of the hits of both, at least so many fall to `own`.
pub(super) fn fisher(own: Share, other: Share) -> f64 {
    if own.value() <= other.value() {
        return 0.0;
    }
    let cells = [own.hits, own.all - own.hits, other.hits, other.all - other.hits];
    let [mut a, mut b, mut c, mut d] = cells.map(|count| count as f64);
    let factorials = |counts: &[f64]| counts.iter().map(|n| libm::lgamma(n + 1.0)).sum::<f64>();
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

/// Chernoff's bound for the sum of the scores of `own`. Both count their runs for each score.
///
/// It bounds draws from the pool with replacement, and so by Hoeffding's theorem (1963) those without.
pub(super) fn chernoff(scores: &[f64], own: &[u64], other: &[u64]) -> f64 {
    let total = |counts: &[u64]| counts.iter().sum::<u64>() as f64;
    let (taken, pool) = (total(own), total(own) + total(other));
    let mean = scores.iter().zip(own).map(|(score, &n)| score * n as f64).sum::<f64>() / taken;
    let bound = |tilt: f64| {
        let counts = own.iter().zip(other).map(|(own, other)| (own + other) as f64);
        let terms = scores.iter().zip(counts).map(|(s, n)| n * libm::expm1(tilt * (s - mean)));
        taken * libm::log1p(terms.sum::<f64>() / pool)
    };
    // Any tilt gives a bound. These come within 0.1% of the best exponent.
    (0..400).map(|index| bound(libm::exp2(4.0 - f64::from(index) / 16.0))).fold(0.0, f64::min)
        + SLACK
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chance of each way in which six of the pool can be taken, by its count in each bin.
    fn splits(pool: [u64; 3]) -> Vec<([u64; 3], f64)> {
        let ways = |n: u64, k: u64| {
            (0..k).map(|i| (n as f64 - i as f64) / (i + 1) as f64).product::<f64>()
        };
        let all = (0..=6).flat_map(|a| (0..=6 - a).map(move |b| [a, b, 6 - a - b]));
        let chance =
            |own: [u64; 3]| (0..3).map(|i| ways(pool[i], own[i])).product::<f64>() / ways(20, 6);
        all.map(|own| (own, chance(own))).filter(|&(_, chance)| chance > 0.0).collect()
    }

    #[test]
    fn fisher_gives_the_tail_and_chernoff_bounds_it() {
        let (pool, scores) = ([9, 7, 4], [0.0, 1.0, 2.5]);
        let (splits, mut least) = (splits(pool), 0.0_f64);
        let tail = |score: &dyn Fn([u64; 3]) -> f64, own| {
            let higher = splits.iter().filter(|(other, _)| score(*other) >= score(own));
            higher.map(|(_, chance)| chance).sum::<f64>().ln()
        };
        for &(own, _) in &splits {
            let other = [0, 1, 2].map(|bin| pool[bin] - own[bin]);
            let exact = fisher(Share { hits: own[0], all: 6 }, Share { hits: other[0], all: 14 });
            let excess = exact - tail(&|own| own[0] as f64, own);
            assert!(own[0] < 3 && exact == 0.0 || (0.0..2.0 * SLACK).contains(&excess), "{own:?}");

            let bound = chernoff(&scores, &own, &other);
            assert!(bound >= tail(&|own| own[1] as f64 + 2.5 * own[2] as f64, own), "{own:?}");
            least = least.min(bound);
        }
        assert!(least < -4.0, "{least}");
    }
}
