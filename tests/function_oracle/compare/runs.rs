//! Runs the function itself: on every sequence of its small draws, or on a sample.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::case::Case;
use crate::observed::Part;
use crate::operands::Untyped;

pub struct Generators {
    pub rand08: rand08::rngs::SmallRng,
    pub rand09: rand09::rngs::SmallRng,
    pub rand10: rand10::rngs::SmallRng,
    pub fastrand: fastrand::Rng,
}

/// What the design asks of the model where the function panics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Panic {
    Overflow,
    Failure,
}

pub struct Run {
    /// The run has the probability `1/odds`.
    pub odds: u64,
    pub end: Result<Vec<Part>, (Panic, String)>,
}

/// The choices of a run, each with the number of its alternatives.
#[derive(Default)]
struct Script {
    choices: Vec<(usize, usize)>,
    position: usize,
    is_random: bool,
    steps: u64,
}

thread_local! {
    static SCRIPT: RefCell<Script> = RefCell::default();
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

pub fn choose(alternatives: usize) -> usize {
    assert!(alternatives > 0, "there is nothing to pick");
    SCRIPT.with_borrow_mut(|script| {
        if script.is_random {
            return fastrand::usize(..alternatives);
        }
        if script.position == script.choices.len() {
            script.choices.push((0, alternatives));
        }
        script.position += 1;
        script.choices[script.position - 1].0
    })
}

pub fn count_step() {
    SCRIPT.with_borrow_mut(|script| script.steps += 1);
}

/// A run for each sequence of choices.
pub fn all(case: &Case, operands: &[Untyped]) -> Vec<Run> {
    let (mut runs, mut choices, mut generators) = (Vec::new(), Vec::new(), Generators::new(0));
    loop {
        SCRIPT.set(Script { choices, ..Script::default() });
        let end = run(case, operands, &mut generators);
        choices = SCRIPT.take().choices;
        runs.push(Run { odds: choices.iter().map(|&(_, count)| count as u64).product(), end });
        while choices.pop_if(|(choice, count)| *choice + 1 == *count).is_some() {}
        let Some((choice, _)) = choices.last_mut() else { return runs };
        *choice += 1;
    }
}

pub fn sample(case: &Case, operands: &[Untyped], runs: u64, seed: u64) -> Vec<Run> {
    let mut generators = Generators::new(seed);
    fastrand::seed(generators.fastrand.u64(..));
    SCRIPT.set(Script { is_random: true, ..Script::default() });
    (0..runs).map(|_| Run { odds: runs, end: run(case, operands, &mut generators) }).collect()
}

fn run(
    case: &Case,
    operands: &[Untyped],
    generators: &mut Generators,
) -> Result<Vec<Part>, (Panic, String)> {
    let mut parts = catch(|| (case.run)(operands, generators))
        .map_err(|message| (classify(&message, case.is_signed), message))?;
    if !parts.iter().all(|part| part.value().is_finite()) {
        return Err((Panic::Failure, "the result is no real number".to_owned()));
    }
    parts.extend(
        case.counts_steps().then(|| Part::Whole(SCRIPT.with_borrow(|script| script.steps).into())),
    );
    Ok(parts)
}

fn classify(message: &str, is_signed: bool) -> Panic {
    const OUT_OF_ROOM: [&str; 13] = [
        "add with overflow",
        "multiply with overflow",
        "negate with overflow",
        "divide with overflow",
        "remainder with overflow",
        "exponentiate with overflow",
        "value is either too big",
        "shift left with overflow",
        "shift right with overflow",
        "overflow when adding durations",
        "overflow when multiplying duration",
        "overflow in Duration::",
        "overflow in iter::sum",
    ];
    let is_overflow = OUT_OF_ROOM.iter().any(|words| message.contains(words))
        || (is_signed && message.contains("subtract with overflow"));
    if is_overflow { Panic::Overflow } else { Panic::Failure }
}

/// Gives the message of a panic, and does not print it.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CATCHING.get() {
                print(panic);
            }
        }));
    });
    let was_catching = IS_CATCHING.replace(true);
    let caught = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    caught.map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().copied().unwrap_or_default().to_owned(),
    })
}

impl Generators {
    fn new(seed: u64) -> Self {
        Self {
            rand08: rand08::SeedableRng::seed_from_u64(seed),
            rand09: rand09::SeedableRng::seed_from_u64(seed),
            rand10: rand10::SeedableRng::seed_from_u64(seed),
            fastrand: fastrand::Rng::with_seed(seed),
        }
    }
}
