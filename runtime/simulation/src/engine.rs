//! Sharing the runs of a sample among threads and tiers.

use std::error::Error;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

use super::chance::Generator;
use super::lanes::{Kernels, LANES, Settings, Stage, Tier, tiers};
use super::number::WideBall;
use super::program::Program;
use super::run::{Outcome, Run};
use super::sample::Tally;
use super::scalar::Runner;
use prob_loop_code::Layout;

/// Is told the number of runs that have just finished.
pub(super) type Progress<'a> = &'a (dyn Fn(u64) + Sync);

/// A program and the ways to run it.
pub(super) struct Engine {
    pub program: Arc<Program>,
    tiers: Vec<Box<dyn Tier>>,
}

impl Engine {
    pub fn new(program: Program, compiled: Option<&(Layout, Kernels)>) -> Self {
        Self { tiers: tiers(&program, compiled), program: Arc::new(program) }
    }

    /// One run, with a state that is still scaled.
    pub fn run(&self, generator: Generator, max_steps: u64) -> Run<Vec<WideBall>> {
        let fast = self.tiers.iter().find_map(|tier| tier.run(&self.program, generator, max_steps));
        fast.unwrap_or_else(|| Runner::start(&self.program, generator).finish(max_steps))
    }

    /// With 0 `threads`, this uses those of the current `rayon` pool.
    ///
    /// All runs of a deterministic program are alike, so only the first is counted.
    pub fn sample(
        &self,
        runs: Range<u64>,
        settings: Settings,
        threads: usize,
        progress: Progress<'_>,
    ) -> Tally {
        let count = runs.end - runs.start;
        if count == 0 {
            return self.tally();
        }
        if self.program.is_deterministic() {
            let mut tally = self.tally();
            if self.program.ending.is_some() {
                self.follow(runs.start, settings, &mut tally);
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
            let mut worker = Worker::new(self, Settings { width: width as usize, ..settings });
            let end_of = |first: u64| first.saturating_add(width).min(runs.end);
            let claim = |first| (first < runs.end).then(|| end_of(first));
            let mut claimed = Vec::with_capacity(LANES);
            while let Ok(first) = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim) {
                claimed.clear();
                claimed.extend(first..end_of(first));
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

    /// Counts a run for which no lane vouches.
    fn follow(&self, number: u64, settings: Settings, tally: &mut Tally) {
        let mut runner = Runner::start(&self.program, settings.seed.generator(number));
        let mut run = runner.finish(settings.max_steps);
        if self.program.ending.is_some() && run.outcome == Outcome::Terminated {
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
    engine: &'a Engine,
    settings: Settings,
    levels: Vec<Level<'a>>,
    tally: Tally,
    reported: u64,
}

/// The lanes of a tier, once it is needed, and how it has fared.
#[derive(Default)]
struct Level<'a> {
    stage: Option<Box<dyn Stage + 'a>>,
    admitted: u64,
    doubted: u64,
}

impl<'a> Worker<'a> {
    fn new(engine: &'a Engine, settings: Settings) -> Self {
        let levels = engine.tiers.iter().map(|_| Level::default()).collect();
        Self { engine, settings, levels, tally: engine.tally(), reported: 0 }
    }

    /// Returns when each of `runs` is in a lane or finished, and there is room for more.
    fn feed(&mut self, tier: usize, mut runs: &[u64], progress: Progress<'_>) {
        let width = self.settings.width;
        if tier == self.levels.len() {
            for &number in runs {
                self.engine.follow(number, self.settings, &mut self.tally);
                self.report(progress);
            }
            return;
        }
        // A tier that hands on most of its runs is not worth trying.
        if self.levels[tier].doubted > self.levels[tier].admitted / 4 * 3 {
            return self.feed(tier + 1, runs, progress);
        }
        while !runs.is_empty() {
            let (now, later) = runs.split_at(runs.len().min(width - self.live(tier)));
            self.levels[tier].admitted += now.len() as u64;
            self.work(tier, progress, |stage, tally, doubts| stage.admit(now, tally, doubts));
            while self.live(tier) == width {
                self.work(tier, progress, |stage, tally, doubts| stage.advance(tally, doubts));
            }
            runs = later;
        }
    }

    fn finish(mut self, progress: Progress<'_>) -> Tally {
        for tier in 0..self.levels.len() {
            while self.live(tier) > 0 {
                self.work(tier, progress, |stage, tally, doubts| stage.advance(tally, doubts));
            }
        }
        self.tally
    }

    fn live(&self, tier: usize) -> usize {
        self.levels[tier].stage.as_ref().map_or(0, |stage| stage.live())
    }

    /// Does something with the lanes of a tier, and hands on the runs that it doubts.
    fn work(
        &mut self,
        tier: usize,
        progress: Progress<'_>,
        action: impl FnOnce(&mut dyn Stage, &mut Tally, &mut Vec<u64>),
    ) {
        let (level, engine) = (&mut self.levels[tier], self.engine);
        let new_stage = || engine.tiers[tier].stage(&engine.program, self.settings);
        let mut doubts = Vec::new();
        action(&mut **level.stage.get_or_insert_with(new_stage), &mut self.tally, &mut doubts);
        level.doubted += doubts.len() as u64;
        self.report(progress);
        self.feed(tier + 1, &doubts, progress);
    }

    fn report(&mut self, progress: Progress<'_>) {
        if self.tally.runs > self.reported {
            progress(self.tally.runs - self.reported);
            self.reported = self.tally.runs;
        }
    }
}
