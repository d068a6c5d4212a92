//! Recording the runs that leave the lanes, or handing them on.

use std::ops::Range;

use super::column::Column;
use super::element::Element;
use super::errors::Errors;
use super::isa::{Isa, for_lanes, vectorized};
use crate::number::{WideBall, select};
use crate::program::Program;
use crate::run::Outcome;
use crate::sample::{ExactSum, Tally};
use crate::scalar::Observer;
use prob_loop_code::{CUT_OFF, DOUBTFUL, ENDED, STOPPED};
use prob_loop_model::algebra::Symbol;

/// Lanes whose runs have all stopped. There is at least one.
pub(super) struct Leaving<'a, T> {
    pub isa: Isa,
    pub program: &'a Program,
    pub lanes: Range<usize>,
    pub clock: u64,
    pub state: &'a mut [Column<T>],
    pub status: &'a mut Column<u32>,
    /// The number of each lane's run, and the time at which it started.
    pub runs: &'a [Column<u64>; 2],
    pub errors: Option<&'a Errors>,
}

impl<T: Element> Leaving<'_, T> {
    /// Each run goes into `tally`, or else into `doubts`.
    pub fn record(
        mut self,
        mut observer: Option<&mut Observer<'_>>,
        tally: &mut Tally,
        doubts: &mut Vec<u64>,
    ) {
        if T::CAN_BLUR || observer.is_some() {
            self.lanes.clone().for_each(|lane| self.examine(lane, observer.as_deref_mut(), tally));
        }
        let Self { isa, program, lanes, clock, state, status, runs: [numbers, births], .. } = self;
        let (status, births) = (&status.0[lanes.clone()], &births.0[lanes.clone()]);
        let (numbers, count) = (&numbers.0[lanes.clone()], status.len());
        let are_counted = are_alike(isa, status, births)
            && tally.record_alike(count as u64, clock - births[0], || least(isa, numbers));
        if !are_counted {
            for_lanes!(index < count => {
                let (number, steps) = (numbers[index], clock - births[index]);
                match status[index] & STOPPED {
                    ENDED => tally.record(number, steps, Outcome::Terminated),
                    CUT_OFF => tally.record(number, steps, Outcome::CutOff),
                    _ => {
                        doubts.push(number);
                        // So it adds nothing to the sums below.
                        state.iter_mut().for_each(|column| column.0[lanes.start + index] = T::ZERO);
                    }
                }
            });
        }
        for (&(symbol, _), sum) in program.state.iter().zip(&mut tally.sums) {
            add_up(isa, sum, &state[symbol].0[lanes.clone()]);
        }
    }

    /// Counts the observed value of a run, or puts the run in doubt if a value is blurred.
    #[inline(always)]
    fn examine(&mut self, lane: usize, observer: Option<&mut Observer<'_>>, tally: &mut Tally) {
        let (status, steps) = (&mut self.status.0[lane], self.clock - self.runs[1].0[lane]);
        let is_blurred = |&(symbol, _): &(Symbol, f64)| {
            let value = self.state[symbol].0[lane];
            !match self.errors {
                Some(errors) => errors.is_sharp(symbol, value.to_f64(), steps),
                None => value.is_sharp(self.program.tolerance()),
            }
        };
        if T::CAN_BLUR && *status & STOPPED != DOUBTFUL && self.program.state.iter().any(is_blurred)
        {
            *status = DOUBTFUL;
        }
        if let Some(observer) = observer
            && *status & STOPPED == ENDED
        {
            let variable = |symbol: Symbol| {
                let own = self.state[symbol].0[lane].to_ball();
                WideBall::of(self.errors.map_or(own, |errors| errors.ball(symbol, own.middle)))
            };
            match observer.value(steps, variable) {
                Some(value) => tally.record_value(value),
                None => *status = DOUBTFUL,
            }
        }
    }
}

vectorized! {
    /// Whether some stopped runs have all ended, and began together, as short ones do in crowds.
    fn are_alike(status: &[u32], births: &[u64]) -> bool {
        let (births, mut differences) = (&births[..status.len()], 0);
        for_lanes!(lane < status.len() => {
            differences |= births[lane] ^ births[0] | (status[lane] & STOPPED ^ ENDED) as u64;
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
