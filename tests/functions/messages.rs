//! Failing runs and refusals name the user's file, line and variables.

use std::time::Instant;

use prob_loop::{assert_proved, model};
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};

use crate::harness::{assert_has, exact, failure, panic_of};

#[test]
fn a_failing_run_names_its_place_and_its_values() {
    #[model]
    fn tally(rng: &mut impl Rng) -> [u8; 3] {
        let mut counts = [0; 3];
        for _ in 0..2 {
            let bucket = rng.random_range(1..=6) / 2;
            counts[bucket] += 1;
        }
        counts
    }
    let place = format!("{}:{}: counts[bucket]` with bucket = 3", file!(), line!() - 4);
    assert_has(&failure(&tally::program()), &[&place, "the length is 3"]);
}

#[test]
fn each_panic_is_a_failing_run() {
    #[model]
    fn panics(kind: u8, rng: &mut impl Rng) -> u8 {
        let roll = rng.random_range(0..4u8);
        match kind {
            0 => 12 / roll,
            1 => roll.checked_sub(1).unwrap(),
            2 => {
                if roll == 3 {
                    unreachable!("never")
                } else {
                    0
                }
            }
            3 => {
                assert_ne!(roll, 2);
                0
            }
            4 => f64::from(roll).ln() as u8,
            5 => (f64::INFINITY * f64::from(roll)) as u8,
            6 => roll.clamp(roll, 2),
            _ => [1, 2][roll as usize..].len() as u8,
        }
    }
    let sources = [
        "12 / roll` with roll = 0",
        "unwrap()`",
        "unreachable!(\"never\")`",
        "assert_ne!(roll, 2)` with roll = 2",
        ".ln()`",
        "an infinity",
        "clamp",
        "out of range",
    ];
    for (kind, source) in (0..).zip(sources) {
        assert_has(&failure(&panics::program(kind)), &[file!(), source]);
    }
}

#[test]
fn a_refuted_claim_shows_the_draws_of_a_run() {
    #[model]
    fn attack(rng: &mut impl Rng) -> u32 {
        let roll = rng.random_range(1..=20);
        if roll == 20 && rng.random_bool(0.5) { 2 * roll } else { roll }
    }
    let line = line!() - 3;
    let message = panic_of(|| assert_proved!(attack::program(), probability(result > 20) < 0.01));
    assert_has(
        &message,
        &[
            "refuted",
            &format!("{}:{line}: rng.random_range(1..=20)", file!()),
            "rng.random_bool(0.5)",
        ],
    );
    assert!(!message.contains("discrete_uniform") && !message.contains('#'), "{message}");
}

#[model]
fn is_even(count: u32) -> bool {
    count == 0 || is_odd(count - 1)
}

#[model]
fn is_odd(count: u32) -> bool {
    count != 0 && is_even(count - 1)
}

struct Plain(u8);

impl Plain {
    fn value(&self) -> u8 {
        self.0
    }
}

#[model]
struct Described(u8);

impl Described {
    fn take(&mut self, count: u8) {
        self.0 -= count;
    }
}

impl PartialEq for Described {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[model]
fn refused(kind: u8, mut rng: StdRng) -> u8 {
    let mut count = 0;
    match kind {
        0 => is_even(3) as u8,
        1 => Plain(1).value(),
        2 => Plain(1).0,
        3 => (Described(1) == Described(2)) as u8,
        4 => StdRng::seed_from_u64(7).random(),
        5 => fastrand::Rng::new().clone().u8(..),
        6 => Instant::now().elapsed().as_secs() as u8,
        7 => {
            log::trace!("{}", rng.random::<u8>());
            0
        }
        8 => {
            debug_assert!({
                count += 1;
                count > 0
            });
            count
        }
        9 => 1.5f64.sin() as u8,
        10 => vec![0u8; rng.random_range(1..3)][0],
        11 => {
            Described(2).take(1);
            0
        }
        _ => (0..rng.random::<u32>()).collect::<Vec<_>>().len() as u8,
    }
}

#[test]
fn what_cannot_be_translated_is_refused_at_its_line() {
    let reasons = [
        "recursive",
        "`Plain::value` has no `#[model]`",
        "reads a `Plain`, which has no `#[model]`",
        "what `PartialEq` does for `Described` is unknown",
        "seeded or cloned",
        "seeded or cloned",
        "like = stand_in",
        "draws inside a macro",
        "changes a variable inside a macro",
        "does not support `f64::sin`",
        "length that is known",
        "`Described::take` has no `#[model]`",
        "a collection that grows",
    ];
    for (kind, reason) in (0..).zip(reasons) {
        assert_has(
            &panic_of(|| refused::program(kind)),
            &[&format!("{}:", file!()), reason, "\nhelp: "],
        );
    }
}

#[test]
fn a_closure_never_sees_a_value_that_it_would_not_in_rust() {
    #[model]
    struct Token(u8);
    #[model]
    fn spend(token: Token) -> u8 {
        token.0
    }
    #[model]
    fn late(kind: u8) -> u8 {
        let (first, second) = (1, 2);
        let (mut chosen, mut token) = (&first, Token(1));
        let (read, spent) = (|| *chosen, || spend(token));
        match kind {
            0 => {
                chosen = &second;
                read() + *chosen
            }
            1 => {
                token = Token(2);
                spent() + token.0
            }
            _ => read() + spent() + 1,
        }
    }
    for kind in 0..2 {
        assert_eq!(late(kind), 3);
        assert_has(&panic_of(|| late::program(kind)), &["is assigned before a call", "`move`"]);
    }
    assert_eq!(exact(&late::program(2), "mean(result)"), "3");
}
