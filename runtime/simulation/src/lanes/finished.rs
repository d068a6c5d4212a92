//! Records the runs of a batch that have stopped in the *tally*, the running counts and sums of a
//! sample. If the batch's number type cannot decide a run's outcome or final values, the run is
//! listed to start again in the next, more general type. This keeps doubtful results out of the
//! statistics.

use std::ops::Range;

use super::arrays::{LaneArrays, are_accurate, release};
use super::batch_errors::BatchErrors;
use super::column::Column;
use super::element::Element;
use super::isa::{Isa, for_lanes, vectorized};
use crate::executable::Executable;
use crate::number::{WideBall, select};
use crate::run::Outcome;
use crate::sample::{ExactSum, Tally};
use crate::scalar::Observer;
use prob_loop_code::{CUT_OFF, ENDED, STOPPED, UNDECIDED};
use prob_loop_model::algebra::Symbol;

/// Lanes whose runs have all stopped. There is at least one.
pub(super) struct FinishedLanes<'a, T> {
    pub isa: Isa,
    pub program: &'a Executable,
    pub lanes: Range<usize>,
    pub clock: u64,
    pub state: &'a mut [Column<T>],
    pub arrays: &'a mut LaneArrays<T>,
    pub status: &'a mut Column<u32>,
    /// The number of each lane's run, and the time at which it started.
    pub runs: &'a [Column<u64>; 2],
    pub errors: Option<&'a BatchErrors>,
}

impl<T: Element> FinishedLanes<'_, T> {
    /// Records each run in `tally`, or lists its number in `undecided`.
    pub fn record(
        mut self,
        mut observer: Option<&mut Observer<'_>>,
        tally: &mut Tally,
        undecided: &mut Vec<u64>,
    ) {
        if T::IS_INEXACT || observer.is_some() {
            self.lanes
                .clone()
                .for_each(|lane| self.check_and_observe(lane, observer.as_deref_mut(), tally));
        }
        if self.arrays.row_length() > 0 {
            for lane in self.lanes.clone() {
                let is_decided = self.status.0[lane] & UNDECIDED != UNDECIDED;
                release(self.isa, self.arrays, lane, is_decided.then_some(&mut tally.entries));
            }
        }
        let Self {
            isa, program, lanes, clock, state, status, runs: [numbers, start_times], ..
        } = self;
        let (status, start_times) = (&status.0[lanes.clone()], &start_times.0[lanes.clone()]);
        let (numbers, count) = (&numbers.0[lanes.clone()], status.len());
        let are_counted = ended_together(isa, status, start_times)
            && tally.record_alike(count as u64, clock - start_times[0], || least(isa, numbers));
        if !are_counted {
            for_lanes!(index < count => {
                let (number, steps) = (numbers[index], clock - start_times[index]);
                match status[index] & STOPPED {
                    ENDED => tally.record(number, steps, Outcome::Terminated),
                    CUT_OFF => tally.record(number, steps, Outcome::CutOff),
                    _ => {
                        undecided.push(number);
                        // An undecided run must add nothing to the sums below.
                        state.iter_mut().for_each(|column| column.0[lanes.start + index] = T::ZERO);
                    }
                }
            });
        }
        for (&(symbol, _), sum) in program.state.iter().zip(&mut tally.sums) {
            add_up(isa, sum, &state[symbol].0[lanes.clone()]);
        }
    }

    /// Counts the observed value of a run, or marks the run undecided if a value is too inaccurate.
    #[inline(always)]
    fn check_and_observe(
        &mut self,
        lane: usize,
        observer: Option<&mut Observer<'_>>,
        tally: &mut Tally,
    ) {
        let (status, steps) = (&mut self.status.0[lane], self.clock - self.runs[1].0[lane]);
        let entries = self.program.state_entries();
        let is_inaccurate = |&(symbol, _): &(Symbol, f64)| {
            let value = self.state[symbol].0[lane];
            !match self.errors {
                Some(errors) => errors.is_accurate(symbol, value.to_f64(), steps),
                None => value.is_accurate(self.program.tolerance()),
            }
        };
        if T::IS_INEXACT
            && *status & STOPPED != UNDECIDED
            && (self.program.state.iter().any(is_inaccurate)
                || entries > 0
                    && !are_accurate(self.arrays, lane, entries, self.program.tolerance()))
        {
            *status = UNDECIDED;
        }
        if let Some(observer) = observer
            && *status & STOPPED == ENDED
        {
            let variable = |symbol: Symbol| {
                let ball = self.state[symbol].0[lane].to_ball();
                WideBall::of(self.errors.map_or(ball, |errors| errors.ball(symbol, ball.middle)))
            };
            let row_length = self.arrays.row_length();
            let row = (row_length > 0).then(|| self.arrays.row(lane, row_length));
            let entry = |position| {
                row.as_ref()
                    .map_or(WideBall::UNKNOWN, |row| WideBall::of(row.get(position).to_ball()))
            };
            match observer.value(steps, variable, &entry) {
                Some(value) => tally.record_value(value),
                None => *status = UNDECIDED,
            }
        }
    }
}

vectorized! {
    /// Whether these stopped runs all terminated and all started together, as short runs often do.
    fn ended_together(status: &[u32], start_times: &[u64]) -> bool {
        let (start_times, mut differences) = (&start_times[..status.len()], 0);
        for_lanes!(lane < status.len() => {
            differences |= start_times[lane] ^ start_times[0] | (status[lane] & STOPPED ^ ENDED) as u64;
        });
        differences == 0
    }

    pub(super) fn least(numbers: &[u64]) -> u64 {
        let mut least = u64::MAX;
        for_lanes!(lane < numbers.len() => { least = select(numbers[lane] < least, numbers[lane], least); });
        least
    }

    fn add_up<T: Element>(sum: &mut ExactSum, values: &[T]) {
        T::add_all(sum, values);
    }
}
