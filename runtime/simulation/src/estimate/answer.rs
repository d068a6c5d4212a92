//! An estimate as users see it. It is a type of its own and prints in words, so that nobody takes it
//! for a proved interval.

use std::fmt;

use crate::sample::Sample;
use prob_loop_model::algebra::{Rational, Round, Scientific, pad, scientific_formats};
use prob_loop_model::collections::PushAll;

/// The answer to a question as simulated runs suggest it. It is no proof, and no claim accepts it.
///
/// For a probability or a quantile the ends miss the truth at most once in 10^9 times, whatever the
/// law. For the others they are six standard errors from the value, and nothing is guaranteed.
///
/// A precision, or `{:e}`, rounds the ends outwards. With `{:#}` the [advice](Self::advice) follows.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub struct Estimate {
    value: Option<f64>,
    lower: f64,
    upper: f64,
    runs: u64,
    guaranteed: bool,
    advice: Option<String>,
}

/// What one method makes of the runs.
pub(super) struct Findings {
    pub value: Option<f64>,
    pub lower: f64,
    pub upper: f64,
    pub advice: Vec<String>,
}

impl Findings {
    pub const NOTHING: Self =
        Self { value: None, lower: f64::NEG_INFINITY, upper: f64::INFINITY, advice: Vec::new() };

    pub const OUT_OF_RANGE: &str = "a value is beyond the range of `f64`";

    pub fn advising(mut self, advice: Option<String>) -> Self {
        self.advice.push_all(advice);
        self
    }
}

/// In words, the runs that have no value and their `consequence`, if there are any. `cut_off` counts
/// those of the cut-off runs that leave the question open.
pub(super) fn unfinished_runs(sample: &Sample, cut_off: u64, consequence: &str) -> Option<String> {
    let mut kinds = Vec::new();
    if cut_off > 0 {
        kinds.push(format!("{cut_off} cut off at the limit of {} steps", sample.max_steps()));
    }
    if sample.undecided() > sample.failed() {
        let count = sample.undecided() - sample.failed();
        kinds.push(format!("{count} undecided, or such that the question fails"));
    }
    if let Some((run, fault)) = sample.first_fault() {
        let (count, reason, statement) = (sample.failed(), fault.reason(), fault.statement());
        kinds.push(format!("{count} failed (in run {run}, at `{statement}`: {reason})"));
    }
    (!kinds.is_empty())
        .then(|| format!("some runs have no result: {}. {consequence}", kinds.join("; ")))
}

impl Estimate {
    pub(super) fn new(findings: Findings, runs: u64, guaranteed: bool) -> Self {
        let Findings { value, lower, upper, advice } = findings;
        let advice = (!advice.is_empty()).then(|| advice.join(". Also, "));
        Self { value, lower, upper, runs, guaranteed, advice }
    }

    /// The best guess, unless too few runs have a result.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// The lower end, which is infinite if the runs give none.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper end, which is infinite if the runs give none.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The number of runs that were made.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// Whether the ends miss the truth at most once in 10^9 times, whatever the law.
    pub fn is_guaranteed(&self) -> bool {
        self.guaranteed
    }

    /// What makes the estimate wide or unreliable, such as runs that were cut off.
    pub fn advice(&self) -> Option<&str> {
        self.advice.as_deref()
    }

    fn write(
        &self,
        decimal: &dyn Fn(&Rational, Round) -> String,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        // The shortest decimal of a float stands for it, so that 0.3 is not rounded down to 0.29.
        let number = |value: f64, round| match format!("{value:e}").parse() {
            Ok(value) => decimal(&value, round),
            Err(_) => value.to_string(),
        };
        let mut text = match self.value {
            Some(value) => format!("about {}", number(value, Rational::nearest)),
            None => "unknown".to_owned(),
        };
        let (lower, upper) =
            (number(self.lower, Rational::floor), number(self.upper, Rational::ceil));
        text += &match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => format!(", likely {lower} to {upper}"),
            (true, false) => format!(", likely at least {lower}"),
            (false, true) => format!(", likely at most {upper}"),
            (false, false) => String::new(),
        };
        let plural = if self.runs == 1 { "" } else { "s" };
        pad(formatter, &format!("{text} (estimated from {} run{plural}, not proved)", self.runs))?;
        match &self.advice {
            Some(advice) if formatter.alternate() => write!(formatter, "; {advice}"),
            _ => Ok(()),
        }
    }

    fn write_scientific(
        &self,
        style: Scientific,
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        self.write(&|value, round| style.text(value, round), formatter)
    }
}

/// Without a precision, the numbers have as many digits as show two of the width.
impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.lower.abs().max(self.upper.abs());
        let digits = match libm::log10(size / (self.upper - self.lower)) {
            _ if self.lower == self.upper => 17,
            shared if shared.is_finite() => (shared as usize + 3).min(17),
            _ => 6,
        };
        let places = formatter.precision();
        let decimal = |value: &Rational, round| match places {
            Some(places) => format!("{:.places$}", value.to_places(places, round)),
            None => value.significant(digits, round),
        };
        self.write(&decimal, formatter)
    }
}

scientific_formats! {
    /// Prints the numbers with an exponent, and rounds the ends outwards.
    Estimate
}
