//! A *sample* is the statistics of many runs, as users see them: how the runs stopped, their steps
//! and their final values. It keeps counts and exact sums instead of the runs, so that large
//! samples fit in memory and can be merged.

mod counts;
mod entries;
mod interval;
mod sum;
mod summary;
mod tally;
mod values;

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeInclusive;

pub(super) use counts::MOST_VALUES;
pub(super) use entries::EntrySums;
pub(super) use sum::ExactSum;
pub use summary::MergeError;
use summary::Summary;
pub(super) use tally::Tally;
pub use values::Values;

use super::run::Fault;
use super::state::{LoopState, State, unboxed};
use prob_loop_code::map_slice;
use prob_loop_model::algebra::Rational;

/// The statistics of many runs of a loop whose state has the type `S`.
///
/// They depend only on the loop, the seed, the step limit and the numbers of the runs. A run that
/// was cut off or undecided never counts as ended and is never left out: a statistic that would
/// need to know its end is `None`.
#[must_use]
pub struct Sample<S = State> {
    summary: Summary,
    state: PhantomData<fn() -> S>,
}

impl<S> Sample<S> {
    pub(super) fn new(summary: Summary) -> Self {
        Self { summary, state: PhantomData }
    }

    /// The number of runs.
    pub fn runs(&self) -> u64 {
        self.summary.runs
    }

    /// The runs that came to their end.
    pub fn terminated(&self) -> u64 {
        self.summary.terminated
    }

    /// The runs that would have gone on at the step limit.
    pub fn cut_off(&self) -> u64 {
        self.summary.cut_off
    }

    /// The runs that failed, or that the simulator could not follow to their end or to the limit.
    pub fn undecided(&self) -> u64 {
        self.summary.undecided
    }

    /// Those of the undecided runs that failed.
    pub fn failed(&self) -> u64 {
        self.summary.failed
    }

    /// The step limit.
    pub fn max_steps(&self) -> u64 {
        self.summary.max_steps
    }

    /// The steps of all runs together, however they stopped. It saturates at `u64::MAX`.
    pub fn total_steps(&self) -> u64 {
        self.summary.sum_of_steps.big().numer().try_into().unwrap_or(u64::MAX)
    }

    /// The share of the runs that terminated, or NaN if there are no runs.
    pub fn termination_frequency(&self) -> f64 {
        self.terminated() as f64 / self.runs() as f64
    }

    /// Wilson's confidence interval for the probability of terminating *within the step limit*.
    ///
    /// Its lower end takes the undecided runs as unfinished, and its upper end as terminated.
    ///
    /// # Panics
    /// Unless `confidence`, such as 0.95, lies strictly between 0 and 1.
    #[track_caller]
    pub fn termination_interval(&self, confidence: f64) -> RangeInclusive<f64> {
        assert!(confidence > 0.0 && confidence < 1.0, "confidence {confidence} is outside (0, 1)");
        let ends = |terminated| interval::wilson(terminated, self.runs(), confidence);
        ends(self.terminated()).0..=ends(self.terminated() + self.undecided()).1
    }

    /// The mean number of steps, if there are runs and all of them terminated.
    pub fn mean_steps(&self) -> Option<f64> {
        (self.runs() > 0 && self.terminated() == self.runs()).then(|| self.mean_steps_taken())
    }

    /// The mean of the steps that the runs took until they stopped for any reason, or NaN if there
    /// are no runs. Where [`mean_steps`](Self::mean_steps) is unknown, this bounds it from below.
    pub fn mean_steps_taken(&self) -> f64 {
        self.mean(&self.summary.sum_of_steps).map_or(f64::NAN, |mean| mean.to_f64())
    }

    /// The unbiased variance of the steps, if there are two runs or more and all terminated.
    pub fn variance_of_steps(&self) -> Option<f64> {
        self.variance_of_steps_taken().filter(|_| self.terminated() == self.runs())
    }

    /// The same for the steps that the runs took until they stopped for any reason.
    pub(crate) fn variance_of_steps_taken(&self) -> Option<f64> {
        let Summary { sum_of_steps: sum, sum_of_squared_steps: squares, runs, .. } = &self.summary;
        let deviations = squares - self.mean(sum)? * sum;
        (*runs > 1).then(|| (deviations / Rational::from(runs - 1)).to_f64())
    }

    /// The fewest steps within which this share of all runs terminated, if that many did.
    ///
    /// It is exact below 16,384 steps, and beyond that less than 0.1% too high.
    ///
    /// # Panics
    /// Unless `share` lies between 0 and 1.
    #[track_caller]
    pub fn quantile_of_steps(&self, share: f64) -> Option<u64> {
        assert!((0.0..=1.0).contains(&share), "share {share} is outside [0, 1]");
        let reached = |&(_, ended): &(u64, u64)| ended as f64 / self.runs() as f64 >= share;
        self.ended_within().find(reached).map(|(steps, _)| steps)
    }

    /// The share of the runs that are not known to have terminated within `steps` steps.
    ///
    /// It is exact below 16,384 steps and at the points of the
    /// [`survival_curve`](Self::survival_curve). Elsewhere it is the share for less than 0.1% fewer
    /// steps. It is NaN if there are no runs.
    pub fn survival(&self, steps: u64) -> f64 {
        let last = self.ended_within().take_while(|&(end, _)| end <= steps).last();
        self.share_left(last.map_or(0, |(_, ended)| ended))
    }

    /// The numbers of steps at which [`survival`](Self::survival) falls, with its values there.
    pub fn survival_curve(&self) -> impl Iterator<Item = (u64, f64)> {
        self.ended_within().map(|(steps, ended)| (steps, self.share_left(ended)))
    }

    /// The number of the terminated run with the most steps; the first, if there are several.
    pub fn longest_run(&self) -> Option<u64> {
        self.summary.longest.map(|longest| longest.run)
    }

    /// The number of the first run that was cut off.
    pub fn first_cut_off(&self) -> Option<u64> {
        self.summary.first_cut_off
    }

    /// The number of the first run that was undecided.
    pub fn first_undecided(&self) -> Option<u64> {
        self.summary.first_undecided
    }

    /// The number of the first run that failed, and why it did.
    pub fn first_fault(&self) -> Option<(u64, Fault)> {
        let stored = self.summary.first_fault.as_ref()?;
        Some((stored.run, stored.restored(&self.summary)?))
    }

    /// The sample of the runs of both: the very one that a single call would have made.
    ///
    /// # Errors
    /// If the loops, seeds or step limits differ, or a run is in both.
    pub fn merge(&self, other: &Self) -> Result<Self, MergeError> {
        self.summary.merge(&other.summary).map(Self::new)
    }

    fn mean(&self, sum: &Rational) -> Option<Rational> {
        (self.runs() > 0).then(|| sum / Rational::from(self.runs()))
    }

    fn share_left(&self, ended: u64) -> f64 {
        (self.runs() - ended) as f64 / self.runs() as f64
    }

    /// Numbers of steps, each with the runs that terminated within it.
    fn ended_within(&self) -> impl Iterator<Item = (u64, u64)> {
        let longest = self.summary.longest.map_or(0, |longest| longest.steps);
        self.summary.histogram.iter().scan(0, move |ended, &(end, count)| {
            *ended += count;
            Some((end.min(longest), *ended))
        })
    }
}

impl<S: LoopState> Sample<S> {
    /// The mean of the states in which the runs stopped, the cut-off ones at the step limit.
    ///
    /// It is `None` if there is no run or an undecided one. The mean of a variable or an entry is
    /// NaN if one of its values is beyond the range of `f64`.
    pub fn mean_final_state(&self) -> Option<S> {
        if self.runs() == 0 || self.undecided() > 0 {
            return None;
        }
        let mean = |sum: &Option<Rational>| Some(self.mean(sum.as_ref()?)?.to_f64());
        let means = map_slice(&self.summary.sums(), |sum| mean(sum).unwrap_or(f64::NAN));
        unboxed(S::from_values(&self.summary.names(), &means))
    }
}

impl<S> Clone for Sample<S> {
    fn clone(&self) -> Self {
        Self::new(self.summary.clone())
    }
}

impl<S, Other> PartialEq<Sample<Other>> for Sample<S> {
    fn eq(&self, other: &Sample<Other>) -> bool {
        self.summary == other.summary
    }
}

impl<S> Eq for Sample<S> {}

impl<S> fmt::Debug for Sample<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Sample")
            .field("seed", &self.summary.seed)
            .field("ranges", &self.summary.ranges)
            .field("terminated", &self.terminated())
            .field("cut_off", &self.cut_off())
            .field("undecided", &self.undecided())
            .field("total_steps", &self.total_steps())
            .finish_non_exhaustive()
    }
}

/// A precision sets the decimals of the mean, which rounds down where it is only a lower bound.
impl<S> fmt::Display for Sample<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} of {} runs terminated", self.terminated(), self.runs())?;
        if self.cut_off() > 0 {
            write!(formatter, ", {} cut off at {} steps", self.cut_off(), self.max_steps())?;
        }
        if self.undecided() > 0 {
            write!(formatter, ", {} undecided", self.undecided())?;
        }
        if self.runs() > 0 {
            let places = formatter.precision().unwrap_or(2);
            match self.mean_steps() {
                Some(mean) => write!(formatter, "; mean steps {mean:.places$}")?,
                None => {
                    let mean = self.mean(&self.summary.sum_of_steps).unwrap_or_default();
                    let least = mean.to_places(places, Rational::floor);
                    write!(formatter, "; mean steps at least {least:.places$}")?;
                }
            }
        }
        if let Some(median) = self.quantile_of_steps(0.5) {
            write!(formatter, ", median {median}")?;
        }
        match self.first_fault() {
            Some((run, fault)) => {
                write!(
                    formatter,
                    "; {} failed, the first of them run {run}: {fault}",
                    self.failed()
                )
            }
            None => Ok(()),
        }
    }
}

#[cfg(feature = "serde")]
impl<S> serde::Serialize for Sample<S> {
    fn serialize<W: serde::Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        self.summary.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de, S: LoopState> serde::Deserialize<'de> for Sample<S> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let summary = Summary::deserialize(deserializer)?;
        let names = summary.names();
        let arrays = map_slice(&names.arrays, |(name, length)| (name.as_str(), *length));
        let is_foreign =
            S::NAMES.is_some_and(|expected| names.variables != expected || arrays != S::ARRAYS);
        match summary.damage().or(is_foreign.then_some("the sample has another loop's variables")) {
            Some(fault) => Err(serde::de::Error::custom(fault)),
            None => Ok(Self::new(summary)),
        }
    }
}
