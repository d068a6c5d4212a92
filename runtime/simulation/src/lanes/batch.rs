//! The lanes of one thread: taking runs in, stepping them, and retiring those that stop.
//!
//! Live runs always fill the first lanes. New ones join only at multiples of [`BranchSampler::PERIOD`] on
//! the batch's clock, so that all lanes use up their random words in the same iterations.

use super::column::Column;
use super::dice::LaneDice;
use super::element::Element;
use super::errors::Errors;
use super::isa::{Isa, for_lanes};
use super::leap::{MISSED, Random};
use super::leaving::{Leaving, least};
use super::listed::Listed;
use super::masked::is_masked;
use super::pass::{Pass, Scratch};
use super::plan::Plan;
use super::rounding::greatest;
use super::stopped::Moves;
use super::straight::Straight;
use super::sweep::Sweep;
use crate::chance::{BranchSampler, LawCache, Seed, TOSSES};
use crate::program::Program;
use crate::sample::Tally;
use crate::scalar::Observer;
use prob_loop_code::{CUT_OFF, DOUBTFUL, STOPPED, map_slice};
use prob_loop_model::algebra::Symbol;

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

pub(super) struct Batch<'a, T: 'static> {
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
    /// The variables that move with a run.
    carried: Vec<Symbol>,
    /// Their values and the status after the start, once it is known that all runs share them.
    first: Option<(Vec<T>, u32)>,
    listed: Listed,
    moves: Moves,
    laws: LawCache,
    /// Bounds the errors of plain numbers, which gives each test its margin.
    errors: Option<Errors>,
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
            carried: program.carried_variables(),
            first: None,
            listed: Listed::new(),
            moves: Moves::new(),
            laws: LawCache::default(),
            errors: T::IS_PLAIN.then(|| Errors::new(program)),
            margins: plan.no_margins(),
            observer: Observer::of(program),
        };
        batch.bound_errors();
        batch
    }

    /// Makes the bounds and margins hold for another period, and for runs that start after it.
    fn bound_errors(&mut self) {
        let Some(errors) = &mut self.errors else { return };
        let (isa, live) = (self.settings.isa, self.live);
        let age = self.clock - least(isa, &self.runs[1].0[..live]).min(self.clock);
        errors.renew(age, &|symbol| greatest(isa, &self.state[symbol], live), &mut self.margins);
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
        }
        let (list, laws) = (&mut self.listed, &mut self.laws);
        if kernel.is_none() && self.program.model.as_loop().is_some() {
            let straight = Straight { pass, inputs, state, status, sum: &mut operands[0], scratch };
            straight.run(&plan.code.blocks[route.entries[0]].updates, &plan.code.guard);
        } else {
            let sweep = Sweep {
                pass,
                inputs,
                state,
                status,
                generators,
                words,
                list,
                laws,
                operands,
                scratch,
            };
            match (kernel, &plan.paths) {
                (Some(kernel), _) => {
                    sweep.run_compiled(&plan.code, route, kernel.step.parts, &self.random);
                }
                (None, Some(paths)) if !is_masked(lanes) => sweep.follow(paths, route),
                (None, _) => sweep.run(&plan.code, route),
            }
        }
        while let Some(lane) = self.dice.escaped.pop() {
            status.0[lane] = DOUBTFUL;
        }
    }

    /// Takes several steps at once, unless the loop cannot, or a run may reach its limit between them.
    fn leap(&mut self, lanes: usize) -> bool {
        let (plan, sources, iteration) = (self.plan, &self.program.sources, self.clock);
        let Settings { isa, max_steps, .. } = self.settings;
        let Some((kernel, leap)) = plan.leap().filter(|_| is_masked(lanes)) else { return false };
        let is_due = |time: u64| {
            time >= max_steps && (time - max_steps).is_multiple_of(BranchSampler::PERIOD)
        };
        if !iteration.is_multiple_of(TOSSES as u64)
            || (1..TOSSES as u64).any(|step| is_due(iteration + step))
        {
            return false;
        }
        self.dice.roll(isa, &sources.body, iteration, plan.limit, lanes);
        let (coefficients, picks) = (&kernel.random[..], &self.dice.picks[..]);
        let random = Random { coefficients, chances: &sources.body, picks, iteration };
        let inputs = plan.inputs(sources, &self.margins);
        (leap.run)(isa, &mut self.state, &random, &inputs, &mut self.status, lanes);
        true
    }

    /// Starts the runs in the first lanes.
    fn start(&mut self, lanes: usize) {
        for (index, &symbol) in self.carried.iter().enumerate() {
            let value = self.first.as_ref().map_or(T::ZERO, |(values, _)| values[index]);
            self.state[symbol].0[..lanes].fill(value);
        }
        if let Some((_, status)) = self.first {
            return self.status.0[..lanes].fill(status);
        }
        self.step(true, lanes);
        let takes_words = |&block: &usize| self.program.code.exact.blocks[block].takes_words();
        if self.program.sources.start.is_empty() && !self.plan.start.blocks.iter().any(takes_words)
        {
            let values = map_slice(&self.carried, |&symbol| self.state[symbol].0[0]);
            self.first = Some((values, self.status.0[0]));
        }
    }

    /// Moves the runs that have stopped behind the others, and records them.
    fn retire(&mut self, tally: &mut Tally, doubts: &mut Vec<u64>) {
        let ([_, births], status) = (&*self.runs, &mut self.status.0);
        let due = self.clock.checked_sub(self.settings.max_steps);
        if let Some(due) = due.filter(|due| due % BranchSampler::PERIOD == 0) {
            for_lanes!(lane < self.live => {
                let is_due = (status[lane] & STOPPED == 0) & (births.0[lane] == due);
                status[lane] |= if is_due { CUT_OFF } else { 0 };
            });
        }
        let stopped = self.moves.plan(self.settings.isa, &self.status, self.live)..self.live;
        if stopped.is_empty() {
            return;
        }

        self.moves.swap_variables(&mut self.state, &self.carried);
        self.moves.swap(&mut self.status, &mut self.runs, &mut self.dice.generators);
        for choice in 0..self.program.sources.body.choices.len() {
            if self.program.sources.body.field(choice, self.clock).shift != 0 {
                self.moves.fill_gaps(&mut self.dice.picks[choice]);
            }
        }
        self.live = stopped.start;
        if self.plan.leap().is_some() {
            // A run that stopped within a leap counts as one that started so much later.
            let (births, status) =
                (&mut self.runs[1].0[stopped.clone()], &self.status.0[stopped.clone()]);
            for_lanes!(index < births.len() => { births[index] += (status[index] >> MISSED) as u64; });
        }

        let Self { program, clock, state, status, runs, errors, observer, .. } = self;
        let (isa, errors) = (self.settings.isa, errors.as_ref());
        Leaving { isa, program, lanes: stopped, clock: *clock, state, status, runs, errors }
            .record(observer.as_mut(), tally, doubts);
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
        for &symbol in &self.carried {
            self.state[symbol].0.copy_within(moved.clone(), end);
        }
        self.status.0.copy_within(moved.clone(), end);
        for column in &mut *self.dice.generators {
            column.0.copy_within(moved.clone(), end);
        }
        for column in &mut *self.runs {
            column.0.copy_within(moved.clone(), end);
        }
        self.live += count;

        let [numbers, births] = &mut *self.runs;
        numbers.0[..count].copy_from_slice(runs);
        for_lanes!(lane < count => { births.0[lane] = self.clock; });
        self.dice.seed(self.settings.isa, self.settings.seed, runs);
        self.start(count);
        let goes_on = self.first.as_ref().is_some_and(|(_, status)| status & STOPPED == 0);
        if !goes_on || self.settings.max_steps == 0 {
            self.retire(tally, doubts);
        }
    }

    fn advance(&mut self, tally: &mut Tally, doubts: &mut Vec<u64>) {
        self.bound_errors();
        let end = self.clock + BranchSampler::PERIOD;
        while self.live > 0 && self.clock < end {
            let lanes = self.live.next_multiple_of(GRANULE);
            if self.leap(lanes) {
                self.clock += TOSSES as u64;
            } else {
                self.step(false, lanes);
                self.clock += 1;
            }
            self.retire(tally, doubts);
        }
        self.clock = end;
    }
}
