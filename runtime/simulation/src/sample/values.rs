//! The values that an expression has at the end of many runs, and their statistics for the user. A
//! run that was cut off at the step limit or left undecided has no value. Dropping it silently
//! would bias the result, so a statistic that needs its value is `None`.

use std::fmt;

use super::counts::ValueCounts;
use super::summary::Summary;
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::{Consume, MapEach};

/// The values of an expression at the end of many runs. A condition is 1 if it holds, and else 0.
///
/// A run that was cut off or undecided has no value, and is never left out: a statistic that would
/// need its value is `None`. [`among_terminated`](Self::among_terminated) leaves such runs out.
/// For `e given c`, the runs that end with `c` false are no part of it at all.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Values {
    expression: String,
    /// Ascending values, with the runs that have them.
    counts: Vec<(f64, u64)>,
    /// `None` if a value is beyond the range of `f64`.
    sum: Option<Rational>,
    non_zero: u64,
    /// The last bits that the values in `counts` have lost.
    dropped_bits: u32,
    terminated: u64,
    cut_off: u64,
    undecided: u64,
    leaves_out: bool,
}

impl Values {
    /// For a deterministic program, one value stands for all the runs.
    pub(crate) fn new(expression: &str, mut values: ValueCounts, summary: &Summary) -> Self {
        values.compact();
        let counted: u64 = values.counts.iter().map(|&(_, count)| count).total();
        let copies = summary.terminated / (counted + values.excluded).max(1);
        Self {
            expression: expression.trim().to_owned(),
            counts: values
                .counts
                .iter()
                .map(|&(value, count)| (value, count * copies))
                .collect_vec(),
            sum: values.sum.total().map(|sum| sum * Rational::from(copies)),
            non_zero: values.non_zero * copies,
            dropped_bits: values.dropped,
            terminated: counted * copies,
            cut_off: summary.cut_off,
            undecided: summary.undecided,
            leaves_out: false,
        }
    }

    /// The expression, as it was given.
    pub fn expression(&self) -> &str {
        &self.expression
    }

    /// The number of runs that the statistics are about.
    pub fn runs(&self) -> u64 {
        self.terminated + if self.leaves_out { 0 } else { self.cut_off + self.undecided }
    }

    /// The runs that have a value.
    pub fn terminated(&self) -> u64 {
        self.terminated
    }

    /// The runs that were cut off, whether or not they are left out.
    pub fn cut_off(&self) -> u64 {
        self.cut_off
    }

    /// The runs that were undecided or whose value was, whether or not they are left out.
    pub fn undecided(&self) -> u64 {
        self.undecided
    }

    /// The same values, with statistics that are about the terminated runs alone.
    ///
    /// Those favour short runs, unless the others would never have ended.
    pub fn among_terminated(&self) -> Self {
        Self { leaves_out: true, ..self.clone() }
    }

    /// The mean, if there are runs and all have a value. It is NaN if one is beyond the range of `f64`.
    pub fn mean(&self) -> Option<f64> {
        let mean = |sum: &Rational| (sum / Rational::from(self.runs())).to_f64();
        self.is_complete().then(|| self.sum.as_ref().map_or(f64::NAN, mean))
    }

    /// The share of the runs in which a condition holds, or a value is not 0, if there are runs and
    /// all have a value.
    pub fn frequency(&self) -> Option<f64> {
        self.is_complete().then(|| self.share(self.non_zero))
    }

    /// The least value that this share of the runs does not exceed, if the runs without a value
    /// could not change it.
    ///
    /// # Panics
    /// Unless `share` lies between 0 and 1.
    #[track_caller]
    pub fn quantile(&self, share: f64) -> Option<f64> {
        assert!((0.0..=1.0).contains(&share), "share {share} is outside [0, 1]");
        let reaches = |runs: u64| runs > 0 && self.share(runs) >= share;
        let above = |mut runs: u64| {
            self.counts().find_map(|(value, count)| {
                runs += count;
                reaches(runs).then_some(value)
            })
        };
        let unknown = self.runs() - self.terminated;
        above(0).filter(|&value| !reaches(unknown) && above(unknown) == Some(value))
    }

    /// The values in ascending order, each with the number of runs that ended with it.
    ///
    /// If there are more than 2^20 different values, they lose as many of their last bits as it takes
    /// to leave that many. So do the quantiles, but not the mean.
    pub fn counts(
        &self,
    ) -> impl ExactSizeIterator<Item = (f64, u64)> + DoubleEndedIterator + Clone {
        self.counts.iter().copied()
    }

    pub(crate) fn non_zero(&self) -> u64 {
        self.non_zero
    }

    /// The relative error that [`counts`](Self::counts) adds to a value.
    pub(crate) fn coarseness(&self) -> f64 {
        f64::EPSILON * (1_u64 << self.dropped_bits) as f64
    }

    fn is_complete(&self) -> bool {
        self.runs() > 0 && self.runs() == self.terminated
    }

    fn share(&self, runs: u64) -> f64 {
        runs as f64 / self.runs() as f64
    }

    /// The runs, and what became of those without a value.
    pub(crate) fn caption(&self) -> String {
        let mut text = format!("{} in {} runs", self.expression, self.runs());
        let kinds = [(self.cut_off, "cut off"), (self.undecided, "undecided")];
        let open =
            kinds.iter().filter(|kind| kind.0 > 0).map(|(runs, kind)| format!("{runs} {kind}"));
        if let Some(open) = open.reduce(|first, second| format!("{first} and {second}")) {
            text += &format!(", {} {open}", if self.leaves_out { "leaving out" } else { "with" });
        }
        text
    }
}

/// A precision sets the decimals of the numbers.
impl fmt::Display for Values {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.caption())?;
        let quantiles = [("median", 0.5), ("99th percentile", 0.99)];
        let quantiles = quantiles.map_each(|(name, share)| (name, self.quantile(share)));
        for (index, (name, value)) in [("mean", self.mean())].iter().chain(&quantiles).enumerate() {
            write!(formatter, "{} {name} ", if index == 0 { ":" } else { "," })?;
            match value {
                Some(value) => fmt::Debug::fmt(value, formatter)?,
                None => formatter.write_str("unknown")?,
            }
        }
        Ok(())
    }
}
