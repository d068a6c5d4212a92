//! The simulator that users hold.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::chance::Seed;
use super::code::Layout;
use super::engine::Engine;
use super::lanes::{Isa, Kernel, Kernels, LANES, Settings};
use super::program::Program;
use super::run::Run;
use super::sample::Sample;
use super::scalar::Runner;
use super::state::{LoopState, State};
use super::trace::Trace;
use crate::model::Model;

/// Runs a loop whose state has the type `S`.
///
/// Every guard is decided as exact arithmetic decides it, or else the run is undecided. Runs are
/// numbered from 0, and a seed and a number fix a run: alone or in a sample, on any number of
/// threads, and whether the loop came from the macro or from text.
///
/// Each setting returns a changed copy, which is cheap.
#[must_use = "a simulator does nothing until it is asked for a run or a sample"]
pub struct Simulator<S = State> {
    source: Arc<Source>,
    engine: Arc<Engine>,
    seed: u64,
    max_steps: u64,
    threads: usize,
    isa: Isa,
    state: PhantomData<fn() -> S>,
}

struct Source {
    model: Arc<Model>,
    compiled: Option<(Layout, Kernels)>,
}

impl Source {
    fn engine(&self, guarded: bool) -> Arc<Engine> {
        Arc::new(Engine::new(Program::new(&self.model, guarded), self.compiled.as_ref()))
    }
}

impl<S> Simulator<S> {
    /// The step limit, until [`max_steps`](Self::max_steps) sets another.
    pub const DEFAULT_MAX_STEPS: u64 = 1_000_000;

    /// For a model without parameters, which is interpreted.
    #[doc(hidden)]
    pub fn new(model: Arc<Model>) -> Self {
        Self::from_source(Source { model, compiled: None })
    }

    /// For the model from which the kernel was generated, and that model with its parameters bound.
    #[doc(hidden)]
    pub fn compiled(generic: &Model, bound: Arc<Model>) -> Self
    where
        S: Kernel,
    {
        let compiled = Some((Layout::of(generic), Kernels::of::<S>()));
        Self::from_source(Source { model: bound, compiled })
    }

    fn from_source(source: Source) -> Self {
        Self {
            engine: source.engine(true),
            source: Arc::new(source),
            seed: 0,
            max_steps: Self::DEFAULT_MAX_STEPS,
            threads: 0,
            isa: Isa::detect(),
            state: PhantomData,
        }
    }

    /// Sets the seed, which is 0 at first.
    pub fn seed(&self, seed: u64) -> Self {
        Self { seed, ..self.clone() }
    }

    /// Sets the number of steps after which a run is cut off, if its guard still holds.
    pub fn max_steps(&self, max_steps: u64) -> Self {
        Self { max_steps, ..self.clone() }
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

    /// Ignores the guard, as the exact moments do, and cuts every run off after `steps` steps.
    pub fn without_guard(&self, steps: u64) -> Self {
        Self { engine: self.source.engine(false), max_steps: steps, ..self.clone() }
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
        Trace::new(Runner::start(&self.engine.program, seed.generator(number)), self.max_steps)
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
        let Self { seed, max_steps, isa, .. } = *self;
        let runs = runs.start..runs.end.max(runs.start);
        let settings = Settings { seed: Seed::new(seed), max_steps, isa, width: LANES };
        let tally = self.engine.sample(runs.clone(), settings, self.threads, &progress);
        Sample::new(tally.summary(&self.engine.program, seed, max_steps, runs))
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
        let Run { outcome, steps, state } = self.engine.run(seed.generator(number), self.max_steps);
        let program = &self.engine.program;
        Run { outcome, steps, state: S::from_values(&program.names, &program.unscaled(state)) }
    }
}

#[cfg(feature = "plot")]
impl<S> Simulator<S> {
    /// The same simulator, with states whose variables can be looked up by name.
    pub(super) fn by_name(&self) -> Simulator {
        let Self { source, engine, seed, max_steps, threads, isa, .. } = self.clone();
        Simulator { source, engine, seed, max_steps, threads, isa, state: PhantomData }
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
