//! The data of a sample, which is also its stored form. All of it is exact, so that merging two
//! samples loses nothing.

use std::fmt;
use std::ops::Range;

use crate::run::Fault;
use crate::state::{LoopState, Names, State, StateNames};
use prob_loop_code::map_slice;
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::{Consume, PushAll, SortedMap, StableSort};

/// The version of the serialised form and of the random streams behind it.
pub(super) const FORMAT: u32 = 1;

/// The fields are the serialised form of a sample, which users may store.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Summary {
    pub format: u32,
    #[cfg_attr(feature = "serde", serde(rename = "loop"))]
    pub program: String,
    pub seed: u64,
    pub max_steps: u64,
    /// Ascending, and neither empty nor touching.
    pub ranges: Vec<Range<u64>>,
    pub runs: u64,
    pub terminated: u64,
    pub cut_off: u64,
    pub undecided: u64,
    pub sum_of_steps: Rational,
    pub sum_of_squared_steps: Rational,
    /// The terminated runs: ascending ends of buckets of steps, with their counts.
    pub histogram: Vec<(u64, u64)>,
    pub longest: Option<LongestRun>,
    pub first_cut_off: Option<u64>,
    pub first_undecided: Option<u64>,
    pub state: Vec<VariableSum>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub arrays: Vec<ArraySums>,
    /// Those of the undecided runs that failed.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "num_traits::Zero::is_zero")
    )]
    pub failed: u64,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub first_fault: Option<StoredFault>,
}

/// The fault of a run, ordered by the run's number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct StoredFault {
    pub run: u64,
    statement: String,
    reason: String,
    /// As text, which unlike JSON can hold every `f64`.
    state: Vec<String>,
}

impl StoredFault {
    pub fn new(run: u64, Fault { statement, reason, state }: &Fault) -> Self {
        let state = state.values().iter().map(|value| format!("{value:?}")).collect_vec();
        Self { run, statement: statement.clone(), reason: reason.clone(), state }
    }

    /// The fault, or `None` if its stored state does not have a number for each variable and entry.
    pub fn restored(&self, summary: &Summary) -> Option<Fault> {
        let values = self.state.iter().map(|text| text.parse().ok()).try_collect_vec()?;
        (values.len() == summary.sums().len()).then(|| Fault {
            statement: self.statement.clone(),
            reason: self.reason.clone(),
            state: *State::from_values(&summary.names(), &values),
        })
    }
}

/// The number and the steps of the terminated run with the most steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct LongestRun {
    pub run: u64,
    pub steps: u64,
}

/// The sum of a variable's final values, unless one is not finite or a run is undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct VariableSum {
    pub name: String,
    pub sum: Option<Rational>,
}

/// The same for each entry of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct ArraySums {
    pub name: String,
    pub sums: Vec<Option<Rational>>,
}

/// Why two samples cannot be merged.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MergeError {
    /// They come from different loops or parameters, or only one of them ignores the guard.
    DifferentLoops,
    /// They have different seeds.
    DifferentSeeds,
    /// They have different step limits.
    DifferentLimits,
    /// Both hold the run with this number, which would count twice.
    Overlap(u64),
}

impl fmt::Display for MergeError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DifferentLoops => formatter.write_str("the samples come from different loops"),
            Self::DifferentSeeds => formatter.write_str("the samples have different seeds"),
            Self::DifferentLimits => formatter.write_str("the samples have different step limits"),
            Self::Overlap(run) => write!(formatter, "both samples hold run {run}"),
        }
    }
}

impl std::error::Error for MergeError {}

impl Summary {
    pub fn names(&self) -> Names {
        Names::new(StateNames {
            variables: map_slice(&self.state, |variable| variable.name.clone()),
            arrays: map_slice(&self.arrays, |array| (array.name.clone(), array.sums.len())),
        })
    }

    /// The sums of the variables, and then those of the entries.
    pub fn sums(&self) -> Vec<&Option<Rational>> {
        let mut sums = map_slice(&self.state, |variable| &variable.sum);
        for array in &self.arrays {
            sums.push_all(&array.sums);
        }
        sums
    }

    pub fn merge(&self, other: &Self) -> Result<Self, MergeError> {
        if self.program != other.program || self.names() != other.names() {
            return Err(MergeError::DifferentLoops);
        }
        if self.seed != other.seed {
            return Err(MergeError::DifferentSeeds);
        }
        if self.max_steps != other.max_steps {
            return Err(MergeError::DifferentLimits);
        }
        let ranges = joined(&self.ranges, &other.ranges)?;
        let mut buckets = [&self.histogram[..], &other.histogram].concat();
        // A sorted map is quick to fill in ascending order.
        buckets.stable_sort();
        let mut histogram = SortedMap::new();
        for (end, count) in buckets {
            *histogram.entry(end).or_default() += count;
        }
        let (mut state, mut arrays) = (self.state.clone(), self.arrays.clone());
        let mut more = other.sums().into_iter();
        let mut add = |sum: &mut Option<Rational>| {
            *sum = sum.as_ref().zip(more.next().and_then(Option::as_ref)).map(|(a, b)| a + b);
        };
        for variable in &mut state {
            add(&mut variable.sum);
        }
        for array in &mut arrays {
            array.sums.iter_mut().for_each(&mut add);
        }
        Ok(Self {
            program: self.program.clone(),
            ranges,
            runs: self.runs + other.runs,
            terminated: self.terminated + other.terminated,
            cut_off: self.cut_off + other.cut_off,
            undecided: self.undecided + other.undecided,
            sum_of_steps: &self.sum_of_steps + &other.sum_of_steps,
            sum_of_squared_steps: &self.sum_of_squared_steps + &other.sum_of_squared_steps,
            histogram: histogram.into_iter().collect_vec(),
            longest: longer(self.longest, other.longest),
            first_cut_off: earlier(self.first_cut_off, other.first_cut_off),
            first_undecided: earlier(self.first_undecided, other.first_undecided),
            state,
            arrays,
            failed: self.failed + other.failed,
            first_fault: earlier(self.first_fault.clone(), other.first_fault.clone()),
            ..*self
        })
    }

    /// What is wrong with a summary that was read from outside.
    #[cfg(feature = "serde")]
    pub fn damage(&self) -> Option<&'static str> {
        let total = |counts: &mut dyn Iterator<Item = u64>| counts.map(u128::from).total::<u128>();
        let lengths = &mut self.ranges.iter().map(|range| range.end.saturating_sub(range.start));
        let outcomes = &mut [self.terminated, self.cut_off, self.undecided].into_iter();
        let buckets = &mut self.histogram.iter().map(|&(_, count)| count);
        if self.format != FORMAT {
            Some("the sample has a format that this version cannot read")
        } else if self.ranges.iter().any(Range::is_empty)
            || !self.ranges.is_sorted_by(|left, right| left.end < right.start)
            || !self.histogram.is_sorted_by(|left, right| left.0 < right.0)
        {
            Some("the sample's ranges or histogram are out of order")
        } else if self.arrays.iter().any(|array| array.sums.is_empty()) {
            Some("an array of the sample has no entries")
        } else if total(lengths) != self.runs.into()
            || total(outcomes) != self.runs.into()
            || total(buckets) != self.terminated.into()
            || self.failed > self.undecided
        {
            Some("the sample's counts do not add up")
        } else if self.first_fault.as_ref().is_some_and(|fault| fault.restored(self).is_none()) {
            Some("the state of the sample's failed run is damaged")
        } else {
            None
        }
    }
}

fn joined(left: &[Range<u64>], right: &[Range<u64>]) -> Result<Vec<Range<u64>>, MergeError> {
    let mut ranges = [left, right].concat();
    ranges.stable_sort_by_key(|range| range.start);
    let mut joined: Vec<Range<u64>> = Vec::new();
    for range in ranges {
        match joined.last_mut() {
            Some(last) if range.start < last.end => return Err(MergeError::Overlap(range.start)),
            Some(last) if range.start == last.end => last.end = range.end,
            _ => joined.push(range),
        }
    }
    Ok(joined)
}

pub(super) fn earlier<T: Ord>(left: Option<T>, right: Option<T>) -> Option<T> {
    left.into_iter().chain(right).least()
}

/// The longer run, or the earlier of two that are equally long.
pub(super) fn longer(left: Option<LongestRun>, right: Option<LongestRun>) -> Option<LongestRun> {
    left.into_iter().chain(right).greatest_by_key(|longest| (longest.steps, !longest.run))
}
