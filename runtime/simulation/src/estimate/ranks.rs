//! The estimates whose ends hold whatever the law: probabilities and quantiles. Both rest on counts
//! of runs, and a run without a value counts against each end in turn.

use super::answer::Findings;
use super::binomial::{fewest_rare_hits, least_probability};
use crate::sample::Values;
use prob_loop_model::algebra::Rational;

/// What runs without a value do to these estimates.
pub(super) const WIDENED: &str = "The ends allow for any result of theirs";

/// What is known of the exact value behind a reported one.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    /// A bound on the relative error.
    pub error: f64,
    pub is_whole: bool,
}

impl Accuracy {
    /// A number that is at most the exact value.
    pub fn below(self, reported: f64) -> f64 {
        let reported = reported.min(f64::MAX);
        // The added share covers the rounding here, and that of the two errors' product.
        let least = reported - 1.01 * self.error * reported.abs();
        0.0 + if self.is_whole { least.ceil() } else { least }
    }

    /// A number that is at least the exact value.
    pub fn above(self, reported: f64) -> f64 {
        0.0 - self.below(-reported)
    }
}

/// The probability of a hit. An `unknown` run may be a hit or a miss, or if the question `is_given`
/// a condition, also neither.
pub(super) fn probability(hits: u64, misses: u64, unknown: u64, is_given: bool) -> Findings {
    let runs = hits + misses + unknown;
    let counted = if is_given { hits + misses } else { runs };
    Findings {
        value: (hits + misses > 0).then(|| hits as f64 / counted as f64),
        lower: least_probability(hits, runs),
        upper: (1.0 - least_probability(misses, runs)).next_up().min(1.0),
        advice: Vec::new(),
    }
}

pub(super) fn quantile(
    values: &Values,
    level: &Rational,
    is_given: bool,
    accuracy: Accuracy,
) -> Findings {
    // At most the share `level` of the law lies below the quantile, and at most the rest above it.
    let rare = |share: &Rational| fewest_rare_hits(values.runs(), share.to_f64().next_up());
    let ranks = [rare(&(Rational::ONE - level)), rare(level)];
    let lower = ranks[0].and_then(|rank| ranked(&mut values.counts().rev(), rank));
    let upper = ranks[1].and_then(|rank| ranked(&mut values.counts(), rank));

    let counted = if is_given { values.terminated() } else { values.runs() };
    let rank = (level * Rational::from(counted)).ceil().big().numer().try_into();
    let value = ranked(&mut values.counts(), rank.unwrap_or(counted));
    let advice = match (ranks, value) {
        (_, Some(value)) if value.is_infinite() => Some(Findings::OUT_OF_RANGE.to_owned()),
        ([_, None], _) if level.is_one() => Some("no runs can bound the greatest value".to_owned()),
        ([None, _] | [_, None], _) => {
            Some(format!("{} runs are too few to give this quantile two ends", values.runs()))
        }
        _ => None,
    };
    let findings = Findings {
        value: value.filter(|value| value.is_finite()),
        lower: lower.map_or(f64::NEG_INFINITY, |value| accuracy.below(value)),
        upper: upper.map_or(f64::INFINITY, |value| accuracy.above(value)),
        advice: Vec::new(),
    };
    findings.advising(advice)
}

/// The value of the run at this rank, counted from 1.
fn ranked(counts: &mut dyn Iterator<Item = (f64, u64)>, rank: u64) -> Option<f64> {
    let mut passed = 0;
    for (value, count) in counts {
        passed += count;
        if passed >= rank {
            return Some(value);
        }
    }
    None
}
