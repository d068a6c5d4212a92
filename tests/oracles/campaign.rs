//! Runs a check on seeded random cases, shrinks those that fail, and counts what was covered.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};
use std::{env, fmt};

use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use crate::generate::RandomTape;

const TAPE_LENGTH: usize = 256;
/// A check stops after this many faults.
const MAX_FAULTS: usize = 4;
/// A case that takes longer is printed. That fails no test.
const SLOW: Duration = Duration::from_secs(2);

/// An `Err` describes a fault.
pub type Checked = Result<(), String>;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)*));
        }
    }};
}

/// How often each event happened, with the shortest loop for which it did.
#[derive(Default)]
pub struct Tally {
    cases: u64,
    current: String,
    events: BTreeMap<String, (u64, String)>,
}

impl Tally {
    pub fn of(cases: u64) -> Self {
        Self { cases, ..Self::default() }
    }

    /// Names the loop that the following events and faults are about.
    pub fn about(&mut self, program: &impl fmt::Display) {
        self.current = format!("{program:#}");
    }

    pub fn count(&mut self, event: impl ToString) {
        let (count, example) = self.events.entry(event.to_string()).or_default();
        *count += 1;
        if example.is_empty() || self.current.len() < example.len() {
            example.clone_from(&self.current);
        }
    }

    /// Fails unless `event` happened at least `percent` times in 100 cases.
    #[track_caller]
    pub fn require(&self, event: impl ToString, percent: u64) {
        let event = event.to_string();
        let count = self.events.get(&event).map_or(0, |(count, _)| *count);
        assert!(count * 100 >= self.cases * percent, "`{event}` is below {percent}%\n{self}");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{:>8} cases", self.cases)?;
        self.events.iter().try_for_each(|(event, (count, example))| {
            writeln!(formatter, "{count:>8} {event:<44} {example}")
        })
    }
}

pub fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| {
        text.parse().unwrap_or_else(|_| panic!("{name} must be a natural number"))
    })
}

/// Runs `check` on `cases` cases times `ORACLE_SCALE`, with seeds from `ORACLE_SEED` on.
#[track_caller]
pub fn run(cases: u64, check: impl Fn(&mut RandomTape, &mut Tally) -> Checked) -> Tally {
    let first = setting("ORACLE_SEED", 0);
    run_seeds(first..first + cases * setting("ORACLE_SCALE", 1), check)
}

/// Runs `check` on the case of each of `seeds`.
#[track_caller]
pub fn run_seeds(
    seeds: Range<u64>,
    check: impl Fn(&mut RandomTape, &mut Tally) -> Checked,
) -> Tally {
    let tally = RefCell::new(Tally::of(seeds.end - seeds.start));
    let fault = |seed| {
        let config = Config {
            cases: 1,
            rng_seed: RngSeed::Fixed(seed),
            max_shrink_iters: 1000,
            failure_persistence: None,
            ..Config::default()
        };
        let began = Instant::now();
        let result = TestRunner::new(config).run(&any::<[u8; TAPE_LENGTH]>(), |bytes| {
            check(&mut RandomTape(bytes.iter()), &mut tally.borrow_mut())
                .map_err(TestCaseError::fail)
        });
        if result.is_ok() && began.elapsed() > SLOW {
            println!("seed {seed} took {:.1?}: {}", began.elapsed(), tally.borrow().current);
        }
        let (reason, bytes) = match result.err()? {
            TestError::Fail(reason, bytes) => (reason, bytes),
            TestError::Abort(reason) => panic!("{reason}"),
        };
        // Running the smallest case again recovers its loop, even if it panics.
        let mut smallest = Tally::default();
        let _ =
            catch_unwind(AssertUnwindSafe(|| check(&mut RandomTape(bytes.iter()), &mut smallest)));
        Some(format!("seed {seed}: {}\n{reason}", smallest.current))
    };
    let faults: Vec<String> = seeds.filter_map(fault).take(MAX_FAULTS).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
    println!("\n{}", tally.borrow());
    tally.into_inner()
}
