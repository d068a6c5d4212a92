//! A *tally* holds the counts and sums of the runs that one thread has finished, and the tallies
//! together make a sample. Large numbers of steps share buckets, so that its memory does not grow
//! with the number of runs.

use std::ops::Range;

use super::counts::ValueCounts;
use super::entries::EntrySums;
use super::sum::ExactSum;
use super::summary::{FORMAT, LongestRun, StoredFault, Summary, VariableSum, earlier, longer};
use crate::executable::{Executable, Observed, Reporting};
use crate::number::{Ball, WideBall};
use crate::run::{Outcome, Run};
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::{Consume, SortedMap};

/// Each number of steps below this is counted apart.
const EXACT_STEPS: u64 = 1 << 14;
/// Greater numbers share a bucket if they agree in this many leading bits.
const BUCKET_BITS: u32 = 11;

/// The runs that one thread has finished.
#[derive(Debug)]
pub(crate) struct Tally {
    pub runs: u64,
    /// For each variable of the state, the sum of its scaled final values.
    pub sums: Vec<ExactSum>,
    pub entries: EntrySums,
    /// The values of the final expression.
    pub values: ValueCounts,
    /// Those values with their error bounds, if the expression's report asks for them.
    pub error_bounds: Option<Vec<Ball>>,
    /// The runs that terminated after each number of steps, up to `EXACT_STEPS`.
    short: Vec<u64>,
    /// The other terminated runs, by the end of their bucket.
    long: SortedMap<u64, u64>,
    cut_off: u64,
    undecided: u64,
    /// The sums of the steps and of their squares, without the runs in `short`.
    steps: u128,
    squared_steps: u128,
    longest: Option<LongestRun>,
    first_cut_off: Option<u64>,
    first_undecided: Option<u64>,
    failed: u64,
    first_fault: Option<StoredFault>,
}

impl Tally {
    pub fn new(program: &Executable) -> Self {
        let report =
            program.final_expression.as_ref().map(|final_expression| &final_expression.report);
        Self {
            runs: 0,
            sums: vec![ExactSum::new(); program.state.len()],
            entries: EntrySums::new(program.state_entries()),
            values: ValueCounts::default(),
            error_bounds: matches!(report, Some(Reporting::ErrorBound)).then(Vec::new),
            short: Vec::new(),
            long: SortedMap::new(),
            cut_off: 0,
            undecided: 0,
            steps: 0,
            squared_steps: 0,
            longest: None,
            first_cut_off: None,
            first_undecided: None,
            failed: 0,
            first_fault: None,
        }
    }

    /// Counts the outcome and the steps of a run. The caller adds its state to the sums.
    #[inline(always)]
    pub fn record(&mut self, run: u64, steps: u64, outcome: Outcome) {
        // The last entry of `short` may be that of the longest run.
        if matches!(outcome, Outcome::Terminated) && steps + 1 < self.short.len() as u64 {
            self.runs += 1;
            self.short[steps as usize] += 1;
        } else {
            self.record_unusual(run, steps, outcome);
        }
    }

    /// Counts runs that all terminated after `steps` steps, and says whether it did: long runs must be
    /// counted one by one. `first` gives the least of their numbers.
    pub fn record_alike(&mut self, runs: u64, steps: u64, first: impl FnOnce() -> u64) -> bool {
        if steps >= EXACT_STEPS {
            return false;
        }
        let mut rest = runs;
        if steps + 1 >= self.short.len() as u64 {
            self.record_unusual(first(), steps, Outcome::Terminated);
            rest -= 1;
        }
        self.runs += rest;
        self.short[steps as usize] += rest;
        true
    }

    fn record_unusual(&mut self, run: u64, steps: u64, outcome: Outcome) {
        self.runs += 1;
        match outcome {
            Outcome::Terminated => {
                self.longest = longer(self.longest, Some(LongestRun { run, steps }));
                if steps < EXACT_STEPS {
                    self.short.resize(self.short.len().max(steps as usize + 1), 0);
                    self.short[steps as usize] += 1;
                    return;
                }
                let bucket_end = steps | u64::MAX >> (steps.leading_zeros() + BUCKET_BITS);
                *self.long.entry(bucket_end).or_default() += 1;
            }
            Outcome::CutOff => {
                self.cut_off += 1;
                self.first_cut_off = earlier(self.first_cut_off, Some(run));
            }
            Outcome::Undecided => {
                self.undecided += 1;
                self.first_undecided = earlier(self.first_undecided, Some(run));
            }
        }
        self.steps += u128::from(steps);
        self.squared_steps += u128::from(steps).pow(2);
    }

    /// Counts the value of the final expression for a run.
    pub fn record_value(&mut self, observed: Observed) {
        let Observed::Value(value) = observed else {
            self.values.excluded += 1;
            return;
        };
        self.values.add(value.middle);
        if let Some(error_bounds) = &mut self.error_bounds {
            error_bounds.push(value);
        }
    }

    /// Counts a run with its scaled state.
    pub fn record_run(&mut self, program: &Executable, number: u64, run: &Run<Vec<WideBall>>) {
        self.record(number, run.steps, run.outcome);
        for ((sum, &value), &(_, scale)) in
            self.sums.iter_mut().zip(&*run.state).zip(&program.state)
        {
            sum.add_scaled(value, scale);
        }
        // No sum is reported once a run is undecided.
        if run.outcome != Outcome::Undecided {
            self.entries.add_row(program, &run.state[program.state.len()..]);
        }
        if let Some(fault) = &run.fault {
            self.failed += 1;
            if self.first_fault.as_ref().is_none_or(|first| number < first.run) {
                self.first_fault = Some(StoredFault::new(number, fault));
            }
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.runs += other.runs;
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, more)| sum.merge(more));
        self.entries.merge(&other.entries);
        self.short.resize(self.short.len().max(other.short.len()), 0);
        self.short.iter_mut().zip(other.short).for_each(|(count, more)| *count += more);
        other.long.into_iter().for_each(|(end, more)| *self.long.entry(end).or_default() += more);
        self.values.merge(other.values);
        if let (Some(error_bounds), Some(more)) = (&mut self.error_bounds, other.error_bounds) {
            error_bounds.extend(more);
        }
        self.failed += other.failed;
        self.first_fault = earlier(self.first_fault, other.first_fault);
        self.cut_off += other.cut_off;
        self.undecided += other.undecided;
        self.steps += other.steps;
        self.squared_steps += other.squared_steps;
        self.longest = longer(self.longest, other.longest);
        self.first_cut_off = earlier(self.first_cut_off, other.first_cut_off);
        self.first_undecided = earlier(self.first_undecided, other.first_undecided);
        self
    }

    /// For a deterministic program, the one run that was counted stands for all of `runs`.
    pub fn summary(
        self,
        program: &Executable,
        seed: u64,
        max_steps: u64,
        runs: Range<u64>,
    ) -> Summary {
        let copies = if program.is_deterministic() { runs.end - runs.start } else { 1 };
        let short = (0..).zip(self.short).filter(|&(_, count)| count > 0);
        let power_sum = |exponent: u32, rest: u128| {
            let term = |(steps, count): (u64, u64)| u128::from(steps.pow(exponent)) * count as u128;
            let sum = short.clone().map(term).total::<u128>() + rest;
            Rational::from_reduced(sum.into(), 1.into()) * Rational::from(copies)
        };
        let state = program.names.variables.iter().zip(&program.state).zip(&self.sums);
        let state = state.map(|((name, &(_, scale)), sum)| VariableSum {
            name: name.clone(),
            sum: (sum.total().zip(Rational::from_f64(scale)).filter(|_| self.undecided == 0))
                .map(|(sum, scale)| sum * Rational::from(copies) / scale),
        });
        let buckets = short.clone().chain(self.long);
        let histogram = buckets.map(|(end, n)| (end.min(max_steps), n * copies)).collect_vec();
        Summary {
            format: FORMAT,
            program: format!("{:016x}", program.fingerprint),
            seed,
            max_steps,
            runs: runs.end - runs.start,
            ranges: if runs.is_empty() { Vec::new() } else { vec![runs] },
            terminated: histogram.iter().map(|(_, count)| count).total(),
            cut_off: self.cut_off * copies,
            undecided: self.undecided * copies,
            sum_of_steps: power_sum(1, self.steps),
            sum_of_squared_steps: power_sum(2, self.squared_steps),
            histogram,
            longest: self.longest,
            first_cut_off: self.first_cut_off,
            first_undecided: self.first_undecided,
            failed: self.failed * copies,
            first_fault: self.first_fault,
            state: state.collect_vec(),
            arrays: self.entries.totals(program, (self.undecided == 0).then_some(copies)),
        }
    }
}
