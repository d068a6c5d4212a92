//! Shares the runs of a sample among threads, and passes each run down the *precision levels*, the
//! number types from fastest to most general, until one decides it. So only the runs that need slow
//! arithmetic pay for it. The result does not depend on the number of threads.

use std::error::Error;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

use super::chance::Generator;
use super::executable::Executable;
use super::lanes::{AnyBatch, BatchSettings, Kernels, LANES, PrecisionLevel, precision_levels};
use super::number::WideBall;
use super::run::{Outcome, Run};
use super::sample::Tally;
use super::scalar::AdaptiveRun;
use prob_loop_code::KernelLayout;
use prob_loop_model::collections::{Consume, PushAll};

/// A callback that receives the number of runs that have just finished.
pub(super) type ProgressCallback<'a> = &'a (dyn Fn(u64) + Sync);

/// A program and the ways to run it.
pub(super) struct SampleEngine {
    pub program: Arc<Executable>,
    levels: Vec<Box<dyn PrecisionLevel>>,
}

impl SampleEngine {
    pub fn new(program: Executable, compiled: Option<&(KernelLayout, Kernels)>) -> Self {
        Self { levels: precision_levels(&program, compiled), program: Arc::new(program) }
    }

    /// One run, with a state that is still scaled.
    pub fn run(&self, generator: Generator, max_steps: u64) -> Run<Vec<WideBall>> {
        let fast =
            self.levels.iter().find_map(|level| level.run(&self.program, generator, max_steps));
        fast.unwrap_or_else(|| AdaptiveRun::start(&self.program, generator).finish(max_steps))
    }

    /// With 0 `threads`, this uses those of the current `rayon` pool.
    ///
    /// All runs of a deterministic program are alike, so only the first is counted.
    pub fn sample(
        &self,
        runs: Range<u64>,
        settings: BatchSettings,
        threads: usize,
        progress: ProgressCallback<'_>,
    ) -> Tally {
        let count = runs.end - runs.start;
        if count == 0 {
            return self.tally();
        }
        if self.program.is_deterministic() {
            let mut tally = self.tally();
            if self.program.final_expression.is_some() {
                self.run_adaptively(runs.start, settings, &mut tally);
            } else {
                let run = self.run(settings.seed.generator(runs.start), settings.max_steps);
                tally.record_run(&self.program, runs.start, &run);
            }
            progress(count);
            return tally;
        }

        let wanted = if threads == 0 { threads_of_current_pool() } else { threads };
        let workers = count.min(wanted.min(MAX_THREADS) as u64);
        let width = count.div_ceil(workers).min(settings.width as u64);
        let next = AtomicU64::new(runs.start);
        let work = || {
            let mut worker = Worker::new(self, BatchSettings { width: width as usize, ..settings });
            let end_of = |first: u64| first.saturating_add(width).min(runs.end);
            let claim = |first| (first < runs.end).then(|| end_of(first));
            let mut claimed = Vec::with_capacity(LANES);
            while let Ok(first) = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim) {
                claimed.clear();
                claimed.push_all(first..end_of(first));
                worker.feed(0, &claimed, progress);
            }
            worker.finish(progress)
        };
        if workers == 1 {
            return work();
        }
        if threads == 0 {
            return in_parallel(workers, &work);
        }
        match rayon_core::ThreadPoolBuilder::new().num_threads(workers as usize).build() {
            Ok(pool) => pool.install(|| in_parallel(workers, &work)),
            // The result is the same where threads cannot be had.
            Err(_) => work(),
        }
    }

    /// Records a run that no precision level of the lanes decided, by running it with adaptive
    /// precision.
    fn run_adaptively(&self, number: u64, settings: BatchSettings, tally: &mut Tally) {
        let mut runner = AdaptiveRun::start(&self.program, settings.seed.generator(number));
        let mut run = runner.finish(settings.max_steps);
        if self.program.final_expression.is_some() && run.outcome == Outcome::Terminated {
            match runner.observed() {
                Some(value) => tally.record_value(value),
                None => run.outcome = Outcome::Undecided,
            }
        }
        tally.record_run(&self.program, number, &run);
    }

    fn tally(&self) -> Tally {
        Tally::new(&self.program)
    }
}

/// The size of the current pool, or 1 if its threads cannot start, where `rayon` itself would panic.
fn threads_of_current_pool() -> usize {
    // An error without a source says only that the pool is already there.
    static HAS_GLOBAL_POOL: LazyLock<bool> = LazyLock::new(|| {
        let built = rayon_core::ThreadPoolBuilder::new().build_global();
        !built.is_err_and(|error| error.source().is_some())
    });
    let has_pool = rayon_core::current_thread_index().is_some() || *HAS_GLOBAL_POOL;
    if has_pool { rayon_core::current_num_threads() } else { 1 }
}

/// Runs `work` once on each of `workers` threads of the current pool.
fn in_parallel(workers: u64, work: &(dyn Fn() -> Tally + Sync)) -> Tally {
    if workers == 1 {
        return work();
    }
    let half = workers / 2;
    let (left, right) =
        rayon_core::join(|| in_parallel(half, work), || in_parallel(workers - half, work));
    left.merged(right)
}

/// More threads than this only get in each other's way.
const MAX_THREADS: usize = 1024;

/// The work of one thread.
struct Worker<'a> {
    engine: &'a SampleEngine,
    settings: BatchSettings,
    states: Vec<LevelState<'a>>,
    tally: Tally,
    reported: u64,
}

/// A thread's batch for one precision level, made on first use, and how many runs the level has
/// admitted and left undecided.
#[derive(Default)]
struct LevelState<'a> {
    batch: Option<Box<dyn AnyBatch + 'a>>,
    admitted: u64,
    undecided: u64,
}

impl<'a> Worker<'a> {
    fn new(engine: &'a SampleEngine, settings: BatchSettings) -> Self {
        let states = engine.levels.iter().map(|_| LevelState::default()).collect_vec();
        Self { engine, settings, states, tally: engine.tally(), reported: 0 }
    }

    /// Returns when each of `runs` is in a lane or finished, and there is room for more.
    fn feed(&mut self, level: usize, mut runs: &[u64], progress: ProgressCallback<'_>) {
        let width = self.settings.width;
        if level == self.states.len() {
            for &number in runs {
                self.engine.run_adaptively(number, self.settings, &mut self.tally);
                self.report(progress);
            }
            return;
        }
        // A level that leaves most of its runs undecided is not worth trying.
        if self.states[level].undecided > self.states[level].admitted / 4 * 3 {
            return self.feed(level + 1, runs, progress);
        }
        while !runs.is_empty() {
            let (now, later) = runs.split_at(runs.len().min(width - self.live(level)));
            self.states[level].admitted += now.len() as u64;
            self.work(level, progress, |batch, tally, undecided| {
                batch.admit(now, tally, undecided)
            });
            while self.live(level) == width {
                self.work(level, progress, |batch, tally, undecided| {
                    batch.advance(tally, undecided)
                });
            }
            runs = later;
        }
    }

    fn finish(mut self, progress: ProgressCallback<'_>) -> Tally {
        for level in 0..self.states.len() {
            while self.live(level) > 0 {
                self.work(level, progress, |batch, tally, undecided| {
                    batch.advance(tally, undecided)
                });
            }
        }
        self.tally
    }

    fn live(&self, level: usize) -> usize {
        self.states[level].batch.as_ref().map_or(0, |batch| batch.live())
    }

    /// Applies `action` to the batch of a level, and feeds the undecided runs to the next level.
    fn work(
        &mut self,
        level: usize,
        progress: ProgressCallback<'_>,
        action: impl FnOnce(&mut dyn AnyBatch, &mut Tally, &mut Vec<u64>),
    ) {
        let (state, engine) = (&mut self.states[level], self.engine);
        let new_batch = || engine.levels[level].batch(&engine.program, self.settings);
        let mut undecided = Vec::new();
        action(&mut **state.batch.get_or_insert_with(new_batch), &mut self.tally, &mut undecided);
        state.undecided += undecided.len() as u64;
        self.report(progress);
        self.feed(level + 1, &undecided, progress);
    }

    fn report(&mut self, progress: ProgressCallback<'_>) {
        if self.tally.runs > self.reported {
            progress(self.tally.runs - self.reported);
            self.reported = self.tally.runs;
        }
    }
}
