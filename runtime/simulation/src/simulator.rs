//! The public [`Simulator`]: its settings, and the methods that make runs, traces and samples.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::chance::Seed;
use super::comparison::{Comparison, ModelRuns};
use super::engine::{ProgressCallback, SampleEngine};
use super::error::SimulationError;
use super::executable::{Executable, Reporting};
use super::lanes::{BatchSettings, Isa, Kernel, Kernels, widest_batch};
use super::run::Run;
use super::sample::{Sample, Tally, Values};
use super::scalar::AdaptiveRun;
use super::state::{LoopState, State};
use super::trace::Trace;
use prob_loop_code::KernelLayout;
use prob_loop_model::checked::{self, Observation};
use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::{self, Diagnostic, Language};

/// Runs a loop or a program whose state has the type `S`.
///
/// Every condition is decided as exact arithmetic decides it, or else the run is undecided. Runs are
/// numbered from 0, and a seed and a number fix a run: alone or in a sample, on any number of
/// threads, and whether it came from the macro or from text.
///
/// Each setting returns a changed copy, which is cheap.
#[must_use = "a simulator does nothing until it is asked for a run or a sample"]
pub struct Simulator<S = State> {
    source: Arc<SimulatorSource>,
    engine: Arc<SampleEngine>,
    seed: u64,
    pub(super) max_steps: u64,
    /// The runs of an estimate.
    pub(super) runs: u64,
    threads: usize,
    isa: Isa,
    is_guarded: bool,
    false_alarm_rate: f64,
    state: PhantomData<fn() -> S>,
}

struct SimulatorSource {
    model: Arc<checked::Program>,
    compiled: Option<(KernelLayout, Kernels)>,
}

impl SimulatorSource {
    fn engine(&self, guarded: bool) -> Arc<SampleEngine> {
        Arc::new(SampleEngine::new(Executable::new(&self.model, guarded), self.compiled.as_ref()))
    }

    fn observing(
        &self,
        observation: &Observation,
        guarded: bool,
        report: Reporting,
    ) -> Result<SampleEngine, SimulationError> {
        let program = Executable::new(&self.model, guarded).observing(observation, report);
        let program = program.map_err(|symbol| {
            let name = &self.model.variables()[symbol].name;
            SimulationError::InvalidExpression(format!("`{name}` lives only within a step"))
        })?;
        Ok(SampleEngine::new(program, self.compiled.as_ref()))
    }

    /// Checks `e` or `e given c`.
    fn read(&self, expression: &str) -> Result<Observation, SimulationError> {
        let written = syntax::read_expression(expression, Language::Program).map_err(invalid)?;
        let (value, given) = written.split_given();
        self.model.observe_given(value, given).map_err(invalid)
    }
}

pub(super) fn invalid(mistakes: Vec<Diagnostic>) -> SimulationError {
    SimulationError::InvalidExpression(Diagnostic::in_one_line(mistakes))
}

impl<S> Simulator<S> {
    /// The step limit, until [`max_steps`](Self::max_steps) sets another.
    pub const DEFAULT_MAX_STEPS: u64 = 1_000_000;

    /// For a model without parameters, which is interpreted.
    #[doc(hidden)]
    pub fn new(model: Arc<checked::Program>) -> Self {
        Self::from_source(SimulatorSource { model, compiled: None })
    }

    /// For the model from which the kernel was generated, and that model with its parameters bound.
    #[doc(hidden)]
    pub fn compiled(generic: &checked::Program, bound: Arc<checked::Program>) -> Self
    where
        S: Kernel,
    {
        let compiled = Some((KernelLayout::of(generic), Kernels::of::<S>()));
        Self::from_source(SimulatorSource { model: bound, compiled })
    }

    fn from_source(source: SimulatorSource) -> Self {
        Self {
            engine: source.engine(true),
            source: Arc::new(source),
            seed: 0,
            max_steps: Self::DEFAULT_MAX_STEPS,
            runs: 10_000,
            threads: 0,
            isa: Isa::detect(),
            is_guarded: true,
            false_alarm_rate: 1e-9,
            state: PhantomData,
        }
    }

    /// Sets the seed, which is 0 at first.
    pub fn seed(&self, seed: u64) -> Self {
        Self { seed, ..self.clone() }
    }

    /// Sets the number of steps after which a run is cut off, unless it has ended.
    pub fn max_steps(&self, max_steps: u64) -> Self {
        Self { max_steps, ..self.clone() }
    }

    /// Sets the number of runs for an [`estimate`](Self::estimate), which is 10,000 at first.
    pub fn runs(&self, runs: u64) -> Self {
        Self { runs, ..self.clone() }
    }

    /// Sets the threads for a sample. With 1 it stays on the calling thread, and with 0, as at
    /// first, it uses the current `rayon` pool: by default, every core.
    pub fn threads(&self, threads: usize) -> Self {
        Self { threads, ..self.clone() }
    }

    /// Sets whether to use vector instructions beyond those of the build's target, where the
    /// processor has them. This is on at first, and changes nothing but the speed.
    pub fn vector_instructions(&self, enabled: bool) -> Self {
        Self { isa: if enabled { Isa::detect() } else { Isa::PORTABLE }, ..self.clone() }
    }

    /// Sets how likely [`compare`](Self::compare) may be to reject right observations. It is 10^-9
    /// at first.
    ///
    /// # Panics
    /// Unless `rate` lies strictly between 0 and 1.
    #[track_caller]
    pub fn false_alarm_rate(&self, rate: f64) -> Self {
        assert!(rate > 0.0 && rate < 1.0, "false-alarm rate {rate} is outside (0, 1)");
        Self { false_alarm_rate: rate, ..self.clone() }
    }

    /// Ignores the guard, as the exact moments do, and cuts every run off after `steps` steps.
    ///
    /// In a program that is the condition of the last outermost loop. A `break` still leaves it.
    pub fn without_guard(&self, steps: u64) -> Self {
        Self {
            engine: self.source.engine(false),
            max_steps: steps,
            is_guarded: false,
            ..self.clone()
        }
    }

    /// The states of run 0, one by one.
    pub fn trace(&self) -> Trace<S> {
        self.trace_nth(0)
    }

    /// The states of the run with this number, one by one.
    pub fn trace_nth(&self, number: u64) -> Trace<S> {
        self.trace_from(Seed::new(self.seed), number)
    }

    /// The states of the run that [`run_with`](Self::run_with) makes.
    pub fn trace_with<R: rand::Rng + ?Sized>(&self, rng: &mut R) -> Trace<S> {
        self.trace_from(Seed::from_rng(rng), 0)
    }

    fn trace_from(&self, seed: Seed, number: u64) -> Trace<S> {
        Trace::new(AdaptiveRun::start(&self.engine.program, seed.generator(number)), self.max_steps)
    }

    /// The statistics of the first `runs` runs.
    pub fn sample(&self, runs: u64) -> Sample<S> {
        self.sample_range(0..runs)
    }

    /// The statistics of the runs with these numbers. See [`Sample::merge`].
    pub fn sample_range(&self, runs: Range<u64>) -> Sample<S> {
        self.sample_with_progress(runs, |_| {})
    }

    /// As [`sample_range`](Self::sample_range). Whenever runs finish, `progress` is told how many,
    /// on the thread that ran them.
    pub fn sample_with_progress(
        &self,
        runs: Range<u64>,
        progress: impl Fn(u64) + Sync,
    ) -> Sample<S> {
        let runs = runs.start..runs.end.max(runs.start);
        let tally = self.tally(&self.engine, runs.clone(), &progress);
        Sample::new(tally.summary(&self.engine.program, self.seed, self.max_steps, runs))
    }

    /// The values of an expression or a condition at the end of the first `runs` runs.
    ///
    /// It may read the state, the parameters and `steps`, as in a question. Its conditions are
    /// decided as exact arithmetic decides them. `e given c` leaves out the runs that end with `c`
    /// false.
    ///
    /// # Errors
    /// If the text is no expression about this program.
    pub fn sample_of(&self, expression: &str, runs: u64) -> Result<Values, SimulationError> {
        Ok(self.observe(expression, 0..runs, Reporting::Value)?.values)
    }

    /// Tests whether `observations` are distributed as an expression is at the end of a run.
    ///
    /// They must be independent of each other, as from a real function with a new seed each time.
    /// Numbers that differ only by rounding count as equal, and an infinite one lies beyond all
    /// others. The model makes up to 30 runs for each observation. Those that are cut off or
    /// undecided may have any value, so they only make the test less sensitive. For `e given c`,
    /// observe only the runs in which `c` holds.
    ///
    /// # Errors
    /// If the text is no expression about this program, an observation is NaN, or there are so few
    /// that none could have disagreed.
    pub fn compare(
        &self,
        expression: &str,
        observations: impl IntoIterator<Item = impl Into<f64>>,
    ) -> Result<Comparison, SimulationError> {
        // A mistake in the expression is reported before the observations are made.
        self.sample_of(expression, 0).map(drop)?;
        let observations: Vec<f64> = observations.into_iter().map(Into::into).collect_vec();
        let sample = |runs, report| match report {
            // Runs in neighbouring lanes may share an error bound, which threads would change.
            Reporting::ErrorBound => self.threads(1).observe(expression, runs, report),
            _ => self.observe(expression, runs, report),
        };
        Comparison::new(&observations, self.false_alarm_rate, &sample)
    }

    /// Evaluates an expression at the end of these runs.
    fn observe(
        &self,
        expression: &str,
        runs: Range<u64>,
        report: Reporting,
    ) -> Result<ModelRuns, SimulationError> {
        self.evaluate(expression, &self.source.read(expression)?, runs, report, &|_| {})
    }

    /// The same for a checked expression, which prints as `expression`.
    pub(super) fn evaluate(
        &self,
        expression: &str,
        observation: &Observation,
        runs: Range<u64>,
        report: Reporting,
        progress: ProgressCallback<'_>,
    ) -> Result<ModelRuns, SimulationError> {
        let engine = self.source.observing(observation, self.is_guarded, report)?;
        let mut tally = self.tally(&engine, runs.clone(), progress);
        let error_bounds = tally.error_bounds.take().unwrap_or_default();
        let counts = std::mem::take(&mut tally.values);
        let summary = tally.summary(&engine.program, self.seed, self.max_steps, runs);
        let values = Values::new(expression, counts, &summary);
        Ok(ModelRuns { values, error_bounds, sample: Sample::new(summary) })
    }

    fn tally(
        &self,
        engine: &SampleEngine,
        runs: Range<u64>,
        progress: ProgressCallback<'_>,
    ) -> Tally {
        let Self { seed, max_steps, isa, .. } = *self;
        let width = widest_batch(engine.program.code.exact.row_length());
        let settings = BatchSettings { seed: Seed::new(seed), max_steps, isa, width };
        engine.sample(runs, settings, self.threads, progress)
    }
}

impl<S: LoopState> Simulator<S> {
    /// Run 0.
    pub fn run(&self) -> Run<S> {
        self.run_nth(0)
    }

    /// The run with this number.
    pub fn run_nth(&self, number: u64) -> Run<S> {
        self.run_from(Seed::new(self.seed), number)
    }

    /// A run that `rng` decides, in place of the seed.
    ///
    /// It takes 128 bits from `rng` and expands them, since an exact replay must be able to make
    /// the same choices again.
    pub fn run_with<R: rand::Rng + ?Sized>(&self, rng: &mut R) -> Run<S> {
        self.run_from(Seed::from_rng(rng), 0)
    }

    fn run_from(&self, seed: Seed, number: u64) -> Run<S> {
        let Run { outcome, steps, state, fault } =
            self.engine.run(seed.generator(number), self.max_steps);
        Run { outcome, steps, state: self.engine.program.unscaled(&state), fault }
    }
}

impl Simulator {
    /// A simulator with the same settings for another program, whose guard is tested.
    pub(super) fn of(&self, program: checked::Program) -> Self {
        let Self { source, engine, is_guarded, .. } = Self::new(Arc::new(program));
        Self { source, engine, is_guarded, ..*self }
    }

    /// The relative error to which a value is proved before it is reported.
    pub(super) fn tolerance(&self) -> f64 {
        self.engine.program.tolerance()
    }
}

impl<S> Simulator<S> {
    pub(super) fn model(&self) -> &checked::Program {
        &self.source.model
    }

    /// The same simulator, with states whose variables can be looked up by name.
    pub(super) fn by_name(&self) -> Simulator {
        Simulator {
            source: self.source.clone(),
            engine: self.engine.clone(),
            seed: self.seed,
            max_steps: self.max_steps,
            runs: self.runs,
            threads: self.threads,
            isa: self.isa,
            is_guarded: self.is_guarded,
            false_alarm_rate: self.false_alarm_rate,
            state: PhantomData,
        }
    }
}

impl<S> Clone for Simulator<S> {
    fn clone(&self) -> Self {
        Self { source: self.source.clone(), engine: self.engine.clone(), ..*self }
    }
}

impl<S> fmt::Debug for Simulator<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Simulator")
            .field("seed", &self.seed)
            .field("max_steps", &self.max_steps)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
