//! The lanes of one thread: taking runs in, stepping them, and retiring those that stop.
//!
//! Live runs always fill the first lanes. New ones join only at multiples of [`Choice::PERIOD`] on
//! the batch's clock, so that all lanes use up their random words in the same iterations.

use std::array;

use super::column::Column;
use super::dice::LaneDice;
use super::element::Element;
use super::isa::{Isa, for_lanes};
use super::listed::Listed;
use super::pass::{Pass, Scratch};
use super::plan::Plan;
use super::rounding::Rounding;
use super::stopped::{find_stopped, remove};
use super::sweep::Sweep;
use crate::chance::{Choice, Seed};
use crate::number::Wide;
use crate::program::Program;
use crate::run::Outcome;
use crate::sample::Tally;
use crate::scalar::Observer;
use prob_loop_runtime::code::{CUT_OFF, DOUBTFUL, ENDED, STOPPED};

/// Passes cover a multiple of this many lanes, since a vector loop is slow over its remainder.
const GRANULE: usize = if cfg!(debug_assertions) { 1 } else { 32 };

/// How to run a sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub seed: Seed,
    pub max_steps: u64,
    pub isa: Isa,
    /// How many lanes to use.
    pub width: usize,
}

/// Lanes of any kind of number. Runs that stop go into `tally`, or else into `doubts`.
pub(crate) trait Stage {
    /// The runs under way.
    fn live(&self) -> usize;
    /// Starts `runs`, for which there must be room.
    fn admit(&mut self, runs: &[u64], tally: &mut Tally, doubts: &mut Vec<u64>);
    /// Takes one period of steps.
    fn advance(&mut self, tally: &mut Tally, doubts: &mut Vec<u64>);
}

pub(super) struct Batch<'a, T> {
    program: &'a Program,
    plan: &'a Plan<T>,
    settings: Settings,
    live: usize,
    clock: u64,
    /// The number of each lane's run, and the time at which it started.
    runs: Box<[Column<u64>; 2]>,
    state: Vec<Column<T>>,
    status: Box<Column<u32>>,
    dice: LaneDice<T>,
    random: Vec<Column<T>>,
    operands: Vec<Column<T>>,
    scratch: Box<Scratch<T>>,
    stopped: Listed,
    /// Bounds the errors of plain numbers, which gives each test of the guard its margin.
    rounding: Option<Rounding>,
    margins: Vec<f64>,
    observer: Option<Observer<'a>>,
}

impl<'a, T: Element> Batch<'a, T> {
    pub fn new(program: &'a Program, plan: &'a Plan<T>, settings: Settings) -> Self {
        let zeros = Column::of(T::ZERO);
        let mut batch = Self {
            program,
            plan,
            settings,
            live: 0,
            clock: 0,
            runs: Box::new([Column::of(0); 2]),
            state: vec![zeros; plan.code.variables],
            status: Box::new(Column::of(0)),
            dice: LaneDice::new(&program.sources.start, &program.sources.body),
            random: vec![zeros; plan.kernel.as_ref().map_or(0, |kernel| kernel.random.len())],
            operands: vec![zeros; plan.most_operands()],
            scratch: Box::new([zeros; 3]),
            stopped: Listed::new(),
            rounding: T::IS_PLAIN.then(|| Rounding::new(program)),
            margins: plan.no_margins(),
            observer: Observer::of(program),
        };
        batch.bound_errors();
        batch
    }

    /// Makes the bounds and margins hold for another period, and for runs that start after it.
    fn bound_errors(&mut self) {
        let Some(rounding) = &mut self.rounding else { return };
        let mut oldest = self.clock;
        for_lanes!(lane < self.live => { oldest = oldest.min(self.runs[1].0[lane]); });
        rounding.renew(self.clock - oldest, |symbol| {
            // The bits of sizes are ordered as the sizes are, and faster to compare.
            let (values, mut greatest) = (&self.state[symbol].0, 0);
            for_lanes!(lane < self.live => {
                greatest = values[lane].to_f64().abs().to_bits().max(greatest);
            });
            f64::from_bits(greatest)
        });
        self.margins.iter_mut().zip(rounding.margins()).for_each(|(old, new)| *old = new);
    }

    /// Runs the start or a step in the first lanes, and sets their status.
    fn step(&mut self, is_start: bool, lanes: usize) {
        let (plan, sources, isa) = (self.plan, &self.program.sources, self.settings.isa);
        let (chances, route, kernel) = if is_start {
            (&sources.start, &plan.start, &None)
        } else {
            (&sources.body, &plan.body, &plan.kernel)
        };
        self.dice.roll(isa, chances, self.clock, plan.limit, lanes);
        let LaneDice { generators, picks, draws, words, .. } = &mut self.dice;
        let pass = Pass { isa, lanes, iteration: self.clock, chances, picks, draws };
        let (state, status) = (&mut self.state[..], &mut *self.status);
        let (operands, scratch) = (&mut self.operands[..], &mut *self.scratch);
        let inputs = plan.inputs(sources, &self.margins);
        if let Some(kernel) = kernel {
            let [_, scratch @ ..] = scratch;
            for (coefficient, column) in kernel.random.iter().zip(&mut self.random) {
                pass.coefficient(coefficient, column, scratch);
            }
            (kernel.step.many)(isa, state, &self.random, &inputs, generators, status, lanes);
        } else {
            let words = &mut words[0];
            Sweep { pass, inputs, state, status, generators, words, operands, scratch }
                .run(&plan.code, route);
        }
        while let Some(lane) = self.dice.escaped.pop() {
            status.0[lane] = DOUBTFUL;
        }
    }

    /// Records and removes the runs that have stopped among the first lanes.
    fn retire(&mut self, lanes: usize, tally: &mut Tally, doubts: &mut Vec<u64>) {
        let ([runs, births], status) = (&*self.runs, &mut self.status.0);
        let due = self.clock.checked_sub(self.settings.max_steps);
        if let Some(due) = due.filter(|due| due % Choice::PERIOD == 0) {
            for_lanes!(lane < lanes => {
                let is_due = (status[lane] & STOPPED == 0) & (births.0[lane] == due);
                status[lane] |= if is_due { CUT_OFF } else { 0 };
            });
        }
        find_stopped(self.settings.isa, &self.status, lanes, &mut self.stopped);
        if self.stopped.is_empty() {
            return;
        }

        let (status, stopped, live, clock) =
            (&self.status.0, &self.stopped[..], self.live, self.clock);
        let mut index = 0;
        while index < stopped.len() {
            let lane = stopped[index] as usize;
            let is_blurred = |&(symbol, _): &(usize, f64)| {
                let value = self.state[symbol].0[lane];
                !self
                    .rounding
                    .as_ref()
                    .map_or(value.is_sharp(self.program.tolerance()), |rounding| {
                        rounding.is_sharp(symbol, value.to_f64(), clock - births.0[lane])
                    })
            };
            let (reason, steps) = (status[lane] & STOPPED, clock - births.0[lane]);
            let mut is_doubtful =
                reason == DOUBTFUL || T::CAN_BLUR && self.program.state.iter().any(is_blurred);
            if let Some(observer) = &mut self.observer
                && reason == ENDED
                && !is_doubtful
            {
                match observer.value(steps, |s| Wide::of(self.state[s].0[lane].to_ball())) {
                    Some(value) => tally.values.add(value),
                    None => is_doubtful = true,
                }
            }
            if is_doubtful {
                doubts.push(runs.0[lane]);
                // So it adds nothing to the sums below.
                self.state.iter_mut().for_each(|column| column.0[lane] = T::ZERO);
            } else {
                let outcome = if reason == ENDED { Outcome::Terminated } else { Outcome::CutOff };
                tally.record(runs.0[lane], steps, outcome);
            }
            index += 1;
        }

        for (&(symbol, _), sum) in self.program.state.iter().zip(&mut tally.sums) {
            let column = &self.state[symbol];
            T::add_all(sum, stopped.iter().map(|&lane| column.0[usize::from(lane)]));
        }
        for &symbol in &self.plan.code.lasting {
            remove(array::from_mut(&mut self.state[symbol]), stopped, live);
        }
        for (choice, picks) in self.program.sources.body.choices.iter().zip(&mut self.dice.picks) {
            if choice.field(self.clock).shift != 0 {
                remove(array::from_mut(picks), stopped, live);
            }
        }
        if self.plan.has_several_entries() {
            remove(array::from_mut(&mut self.status), stopped, live);
        }
        remove(&mut self.dice.generators, stopped, live);
        remove(&mut self.runs, stopped, live);
        self.live -= stopped.len();
    }
}

impl<T: Element> Stage for Batch<'_, T> {
    fn live(&self) -> usize {
        self.live
    }

    fn admit(&mut self, runs: &[u64], tally: &mut Tally, doubts: &mut Vec<u64>) {
        // Passes work on the first lanes, so the runs that are there make room.
        let (count, live) = (runs.len(), self.live);
        let (moved, end) = (0..count.min(live), count.max(live));
        for &symbol in &self.plan.code.lasting {
            self.state[symbol].0.copy_within(moved.clone(), end);
            self.state[symbol].0[..count].fill(T::ZERO);
        }
        self.status.0.copy_within(moved.clone(), end);
        self.dice.generators.iter_mut().for_each(|column| column.0.copy_within(moved.clone(), end));
        self.runs.iter_mut().for_each(|column| column.0.copy_within(moved.clone(), end));
        self.live += count;

        let [numbers, births] = &mut *self.runs;
        numbers.0[..count].copy_from_slice(runs);
        for_lanes!(lane < count => { births.0[lane] = self.clock; });
        self.dice.seed(self.settings.isa, self.settings.seed, runs);
        self.step(true, count);
        self.retire(count, tally, doubts);
    }

    fn advance(&mut self, tally: &mut Tally, doubts: &mut Vec<u64>) {
        self.bound_errors();
        let end = self.clock + Choice::PERIOD;
        while self.live > 0 && self.clock < end {
            self.step(false, self.live.next_multiple_of(GRANULE));
            self.clock += 1;
            self.retire(self.live, tally, doubts);
        }
        self.clock = end;
    }
}
