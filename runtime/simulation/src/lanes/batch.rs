//! A batch: the runs that one thread steps together, one in each lane. It admits new runs, steps
//! all of them, and retires the runs that stop.
//!
//! Live runs always fill the first lanes. New runs join only at multiples of
//! [`BranchSampler::PERIOD`] on the batch's clock, so that all lanes use up their random words in
//! the same iterations.
//!
//! A *lane* is a position in the arrays that hold the variables of all these runs, so that one SIMD
//! instruction serves several runs. The clock counts the batch's steps.

use super::arrays::LaneArrays;
use super::batch_errors::BatchErrors;
use super::block_pass::BlockPass;
use super::column::Column;
use super::compaction::Compaction;
use super::element::Element;
use super::finished::{FinishedLanes, least};
use super::isa::{Isa, for_lanes};
use super::lane_list::LaneList;
use super::loop_errors::greatest;
use super::loop_pass::LoopPass;
use super::masked::is_masked;
use super::pass::{Pass, Scratch};
use super::plan::LanePlan;
use super::streams::LaneStreams;
use super::unrolled::{RandomInputs, SKIPPED_SHIFT};
use crate::chance::{BranchSampler, LawCache, Seed, UNROLLED_STEPS};
use crate::executable::Executable;
use crate::sample::Tally;
use crate::scalar::Observer;
use prob_loop_code::{CUT_OFF, ENDED, STOPPED, UNDECIDED, map_slice};
use prob_loop_model::algebra::Symbol;

/// Passes cover a multiple of this many lanes, since a vector loop is slow over its remainder.
const LANE_MULTIPLE: usize = if cfg!(debug_assertions) { 1 } else { 32 };

/// How to run a sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BatchSettings {
    pub seed: Seed,
    pub max_steps: u64,
    pub isa: Isa,
    /// How many lanes to use.
    pub width: usize,
}

/// A batch of any number type. A run that stops is recorded in `tally`. If this precision level
/// cannot decide the run, its number goes into `undecided` instead.
pub(crate) trait AnyBatch {
    /// The runs under way.
    fn live(&self) -> usize;
    /// Starts `runs`, for which there must be room.
    fn admit(&mut self, runs: &[u64], tally: &mut Tally, undecided: &mut Vec<u64>);
    /// Takes one period of steps.
    fn advance(&mut self, tally: &mut Tally, undecided: &mut Vec<u64>);
}

pub(super) struct Batch<'a, T: 'static> {
    program: &'a Executable,
    plan: &'a LanePlan<T>,
    settings: BatchSettings,
    live: usize,
    clock: u64,
    /// The number of each lane's run, and the time at which it started.
    runs: Box<[Column<u64>; 2]>,
    state: Vec<Column<T>>,
    arrays: LaneArrays<T>,
    status: Box<Column<u32>>,
    streams: LaneStreams<T>,
    random: Vec<Column<T>>,
    operands: Vec<Column<T>>,
    scratch: Box<Scratch<T>>,
    /// The variables that move with a run.
    carried: Vec<Symbol>,
    /// The carried values and the status after the start, once all runs are known to share them.
    shared_start: Option<(Vec<T>, u32)>,
    listed: LaneList,
    compaction: Compaction,
    laws: LawCache,
    /// The shared error bound of plain `f64` lanes, from which each test gets its margin.
    errors: Option<BatchErrors>,
    margins: Vec<f64>,
    observer: Option<Observer<'a>>,
}

impl<'a, T: Element> Batch<'a, T> {
    pub fn new(program: &'a Executable, plan: &'a LanePlan<T>, settings: BatchSettings) -> Self {
        let zeros = Column::of(T::ZERO);
        let mut batch = Self {
            program,
            plan,
            settings,
            live: 0,
            clock: 0,
            runs: Box::new([Column::of(0); 2]),
            state: vec![zeros; plan.code.variables],
            arrays: LaneArrays::new(&plan.code, settings.width),
            status: Box::new(Column::of(ENDED)),
            streams: LaneStreams::new(&program.sources.start, &program.sources.body),
            random: vec![zeros; plan.kernel.as_ref().map_or(0, |kernel| kernel.random.len())],
            operands: vec![zeros; plan.most_operands()],
            scratch: Box::new([zeros; 3]),
            carried: program.carried_variables(),
            shared_start: None,
            listed: LaneList::new(),
            compaction: Compaction::new(),
            laws: LawCache::default(),
            errors: T::IS_PLAIN.then(|| BatchErrors::new(program)),
            margins: plan.no_margins(),
            observer: Observer::of(program),
        };
        batch.renew_error_bounds();
        batch
    }

    /// Makes the bounds and margins hold for another period, and for runs that start after it.
    fn renew_error_bounds(&mut self) {
        let Some(errors) = &mut self.errors else { return };
        let (isa, live) = (self.settings.isa, self.live);
        let age = self.clock - least(isa, &self.runs[1].0[..live]).min(self.clock);
        errors.renew(age, &|symbol| greatest(isa, &self.state[symbol], live), &mut self.margins);
    }

    /// Runs the start or a step in the first lanes, and sets their status.
    fn step(&mut self, is_start: bool, lanes: usize) {
        let (plan, sources, isa) = (self.plan, &self.program.sources, self.settings.isa);
        let (sampled, pass_blocks, kernel) = if is_start {
            (&sources.start, &plan.start, &None)
        } else {
            (&sources.body, &plan.body, &plan.kernel)
        };
        self.streams.sample_iteration(isa, sampled, self.clock, plan.limit, lanes);
        let LaneStreams { generators, picks, draws, words, .. } = &mut self.streams;
        let pass = Pass { isa, lanes, iteration: self.clock, sources: sampled, picks, draws };
        let (state, status) = (&mut self.state[..], &mut *self.status);
        let (operands, scratch) = (&mut self.operands[..], &mut *self.scratch);
        let inputs = plan.inputs(sources, &self.margins);
        if let Some(kernel) = kernel {
            let [_, scratch @ ..] = scratch;
            for (index, coefficient) in kernel.random.iter().enumerate() {
                pass.coefficient(coefficient, &mut self.random[index], scratch);
            }
        }
        let (list, laws) = (&mut self.listed, &mut self.laws);
        if kernel.is_none() && self.program.model.as_loop().is_some() {
            let loop_pass =
                LoopPass { pass, inputs, state, status, sum: &mut operands[0], scratch };
            loop_pass.run(&plan.code.blocks[pass_blocks.entry_blocks[0]].updates, &plan.code.guard);
        } else {
            self.arrays.lanes = if is_start { lanes } else { self.live };
            let block_pass = BlockPass {
                pass,
                inputs,
                state,
                status,
                arrays: &mut self.arrays,
                generators,
                words,
                list,
                laws,
                operands,
                scratch,
            };
            match (kernel, &plan.per_lane) {
                (Some(kernel), _) => {
                    block_pass.run_compiled(
                        &plan.code,
                        pass_blocks,
                        kernel.step.parts,
                        &self.random,
                    );
                }
                (None, Some(per_lane)) if !is_masked(lanes) => {
                    block_pass.follow(per_lane, pass_blocks)
                }
                (None, _) => block_pass.run(&plan.code, pass_blocks),
            }
        }
        while let Some(lane) = self.streams.out_of_range.pop() {
            status.0[lane] = UNDECIDED;
        }
    }

    /// Takes unrolled steps, and says whether it did. It does not if the loop has no unrolled form,
    /// or if a run may reach its step limit between the steps.
    fn step_unrolled(&mut self, lanes: usize) -> bool {
        let (plan, sources, iteration) = (self.plan, &self.program.sources, self.clock);
        let BatchSettings { isa, max_steps, .. } = self.settings;
        let Some((kernel, unrolled)) = plan.unrolled().filter(|_| is_masked(lanes)) else {
            return false;
        };
        let is_due = |time: u64| {
            time >= max_steps && (time - max_steps).is_multiple_of(BranchSampler::PERIOD)
        };
        if !iteration.is_multiple_of(UNROLLED_STEPS as u64)
            || (1..UNROLLED_STEPS as u64).any(|step| is_due(iteration + step))
        {
            return false;
        }
        self.streams.sample_iteration(isa, &sources.body, iteration, plan.limit, lanes);
        let (coefficients, picks) = (&kernel.random[..], &self.streams.picks[..]);
        let random = RandomInputs { coefficients, sources: &sources.body, picks, iteration };
        let inputs = plan.inputs(sources, &self.margins);
        (unrolled.run)(isa, &mut self.state, &random, &inputs, &mut self.status, lanes);
        true
    }

    /// Starts the runs in the first lanes.
    fn start(&mut self, lanes: usize) {
        for (index, &symbol) in self.carried.iter().enumerate() {
            let value = self.shared_start.as_ref().map_or(T::ZERO, |(values, _)| values[index]);
            self.state[symbol].0[..lanes].fill(value);
        }
        if let Some((_, status)) = self.shared_start {
            return self.status.0[..lanes].fill(status);
        }
        self.step(true, lanes);
        let must_repeat = |&index: &usize| {
            let block = &self.program.code.exact.blocks[index];
            block.takes_words() || block.writes_entries()
        };
        if self.program.sources.start.is_empty() && !self.plan.start.blocks.iter().any(must_repeat)
        {
            let values = map_slice(&self.carried, |&symbol| self.state[symbol].0[0]);
            self.shared_start = Some((values, self.status.0[0]));
        }
    }

    /// Moves the runs that have stopped behind the others, and records them.
    fn retire(&mut self, tally: &mut Tally, undecided: &mut Vec<u64>) {
        let ([_, start_times], status) = (&*self.runs, &mut self.status.0);
        let due = self.clock.checked_sub(self.settings.max_steps);
        if let Some(due) = due.filter(|due| due % BranchSampler::PERIOD == 0) {
            for_lanes!(lane < self.live => {
                let is_due = (status[lane] & STOPPED == 0) & (start_times.0[lane] == due);
                status[lane] |= if is_due { CUT_OFF } else { 0 };
            });
        }
        let stopped = self.compaction.plan(self.settings.isa, &self.status, self.live)..self.live;
        if stopped.is_empty() {
            return;
        }

        self.compaction.swap_variables(&mut self.state, &self.carried);
        self.compaction.swap(&mut self.status, &mut self.runs, &mut self.streams.generators);
        if self.arrays.row_length() > 0 {
            self.compaction.swap_rows(&mut self.arrays.rows);
        }
        for choice in 0..self.program.sources.body.choices.len() {
            if self.program.sources.body.field(choice, self.clock).shift != 0 {
                self.compaction.fill_gaps(&mut self.streams.picks[choice]);
            }
        }
        self.live = stopped.start;
        if self.plan.unrolled().is_some() {
            // A run that skipped some of the unrolled steps counts as having started that much
            // later.
            let (start_times, status) =
                (&mut self.runs[1].0[stopped.clone()], &self.status.0[stopped.clone()]);
            for_lanes!(index < start_times.len() => { start_times[index] += (status[index] >> SKIPPED_SHIFT) as u64; });
        }

        let Self { program, clock, state, arrays, status, runs, errors, observer, .. } = self;
        let (isa, errors) = (self.settings.isa, errors.as_ref());
        FinishedLanes {
            isa,
            program,
            lanes: stopped,
            clock: *clock,
            state,
            arrays,
            status,
            runs,
            errors,
        }
        .record(observer.as_mut(), tally, undecided);
    }
}

impl<T: Element> AnyBatch for Batch<'_, T> {
    fn live(&self) -> usize {
        self.live
    }

    fn admit(&mut self, runs: &[u64], tally: &mut Tally, undecided: &mut Vec<u64>) {
        // Passes work on the first lanes, so the runs that are there make room.
        let (count, live) = (runs.len(), self.live);
        let (moved, end) = (0..count.min(live), count.max(live));
        for &symbol in &self.carried {
            self.state[symbol].0.copy_within(moved.clone(), end);
        }
        self.status.0.copy_within(moved.clone(), end);
        for column in &mut *self.streams.generators {
            column.0.copy_within(moved.clone(), end);
        }
        for column in &mut *self.runs {
            column.0.copy_within(moved.clone(), end);
        }
        self.arrays.make_room(moved.end, end);
        self.live += count;

        let [numbers, start_times] = &mut *self.runs;
        numbers.0[..count].copy_from_slice(runs);
        for_lanes!(lane < count => { start_times.0[lane] = self.clock; });
        self.streams.seed(self.settings.isa, self.settings.seed, runs);
        self.start(count);
        let goes_on = self.shared_start.as_ref().is_some_and(|(_, status)| status & STOPPED == 0);
        if !goes_on || self.settings.max_steps == 0 {
            self.retire(tally, undecided);
        }
    }

    fn advance(&mut self, tally: &mut Tally, undecided: &mut Vec<u64>) {
        self.renew_error_bounds();
        let end = self.clock + BranchSampler::PERIOD;
        while self.live > 0 && self.clock < end {
            let lanes = self.live.next_multiple_of(LANE_MULTIPLE);
            if self.step_unrolled(lanes) {
                self.clock += UNROLLED_STEPS as u64;
            } else {
                self.step(false, lanes);
                self.clock += 1;
            }
            self.retire(tally, undecided);
        }
        self.clock = end;
    }
}
