//! Estimates of means and variances. Their ends are some standard errors away, which guarantees
//! nothing, since values too rare to be seen can outweigh all others.

use super::answer::{Findings, unfinished_runs};
use super::ranks::Accuracy;
use crate::sample::{Sample, Values};

const STANDARD_ERRORS: f64 = 6.0;
/// A standard error is doubted if one run makes up more than this share of its square.
const MOST_SHARE: f64 = 0.1;

/// What runs without a value do to these estimates.
pub(super) const LEFT_OUT: &str = "They are left out, so this estimate is unreliable: it favours \
    short runs, unless the others would never have ended";

/// The mean among the runs that have a value.
pub(super) fn mean(values: &Values, accuracy: Accuracy) -> Findings {
    let Spread { runs, mean, farthest, squares, .. } = match Spread::of(values) {
        Ok(spread) => spread,
        Err(findings) => return findings,
    };
    let mut findings = around(mean, farthest * (squares / (runs - 1.0) / runs).sqrt());
    if farthest == 0.0 {
        // No standard error hides the rounding of the one value.
        (findings.lower, findings.upper) = (accuracy.below(mean), accuracy.above(mean));
    }
    findings.advising(doubt(farthest, squares))
}

/// The unbiased variance among the runs that have a value.
pub(super) fn variance(values: &Values) -> Findings {
    let Spread { runs, farthest, squares, fourth_powers, .. } = match Spread::of(values) {
        Ok(spread) => spread,
        Err(findings) => return findings,
    };
    let second = squares / runs;
    let excess = fourth_powers / runs - second * second * (runs - 3.0) / (runs - 1.0);
    let unscaled = |scaled: f64| scaled * farthest * farthest;
    let variance = unscaled(squares / (runs - 1.0));
    if variance.is_infinite() {
        return Findings::NOTHING.advising(Some(Findings::OUT_OF_RANGE.to_owned()));
    }
    let findings = around(variance, unscaled((excess.max(0.0) / runs).sqrt()));
    Findings { lower: findings.lower.max(0.0), ..findings }.advising(doubt(farthest, fourth_powers))
}

/// The mean steps over all runs. An unfinished run shows only that it takes at least its steps so far.
pub(super) fn mean_steps(sample: &Sample) -> Findings {
    let Some(variance) = sample.variance_of_steps_taken() else {
        return too_few(sample.mean_steps());
    };
    let (runs, mean) = (sample.runs() as f64, sample.mean_steps_taken());
    let findings = around(mean, (variance / runs).sqrt());
    let findings = Findings { lower: findings.lower.max(0.0), ..findings };
    let consequence =
        "Their steps are not known, so this mean has only a lower end, and may be infinite";
    if let Some(advice) = unfinished_runs(sample, sample.cut_off(), consequence) {
        return Findings { value: None, upper: f64::INFINITY, ..findings }.advising(Some(advice));
    }
    let farthest = sample.quantile_of_steps(1.0).map_or(0.0, |longest| longest as f64 - mean);
    findings.advising(doubt(farthest, variance * (runs - 1.0) / (farthest * farthest)))
}

fn around(value: f64, standard_error: f64) -> Findings {
    let reach = STANDARD_ERRORS * standard_error;
    Findings { value: Some(value), lower: value - reach, upper: value + reach, advice: Vec::new() }
}

fn too_few(value: Option<f64>) -> Findings {
    let advice = "a standard error needs at least two runs with a value";
    Findings { value, ..Findings::NOTHING }.advising(Some(advice.to_owned()))
}

/// How some values lie around their mean.
struct Spread {
    runs: f64,
    mean: f64,
    /// The greatest deviation. The two sums are in this unit, so that they cannot overflow.
    farthest: f64,
    squares: f64,
    fourth_powers: f64,
}

impl Spread {
    /// The error is all that can be said where there is no spread.
    fn of(values: &Values) -> Result<Self, Findings> {
        if values.terminated() < 2 {
            return Err(too_few(None));
        }
        let mean = values.among_terminated().mean().unwrap_or(f64::NAN);
        let mut farthest = 0.0;
        for (value, _) in values.counts() {
            farthest = f64::max(farthest, (value - mean).abs());
        }
        if !mean.is_finite() || !farthest.is_finite() {
            return Err(Findings::NOTHING.advising(Some(Findings::OUT_OF_RANGE.to_owned())));
        }
        let (mut squares, mut fourth_powers) = (0.0, 0.0);
        for (value, count) in values.counts() {
            let deviation = if farthest == 0.0 { 0.0 } else { (value - mean) / farthest };
            let square = deviation * deviation;
            squares += count as f64 * square;
            fourth_powers += count as f64 * square * square;
        }
        Ok(Self { runs: values.terminated() as f64, mean, farthest, squares, fourth_powers })
    }
}

/// Why not to trust a standard error that comes from a `sum` to which the farthest run adds 1.
fn doubt(farthest: f64, sum: f64) -> Option<String> {
    let reason = if farthest == 0.0 {
        "all runs gave the same value, so the ends allow for no rarer one"
    } else if MOST_SHARE * sum < 1.0 {
        "a few runs make up much of the standard error, so the ends may be far too narrow"
    } else {
        return None;
    };
    Some(reason.to_owned())
}
