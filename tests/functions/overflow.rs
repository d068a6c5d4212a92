//! Integers and durations never run out of room, and the chance that they do in Rust is enclosed.

use std::process::Command;
use std::time::Duration;

use prob_loop::{Program, assert_proved, model};
use rand::{Rng, RngExt};

use crate::harness::{assert_has, exact, failure, panic_of};

fn overflow(program: &Program) -> String {
    program.analysis().within(0).unwrap().overflow_probability().to_string()
}

#[model]
fn backoff(rng: &mut impl Rng) -> u32 {
    let (mut attempt, mut waited) = (0, 0);
    while rng.random_bool(0.5) {
        waited += u32::from(2u8.pow(attempt).min(10));
        attempt += 1;
    }
    waited
}

#[test]
fn each_kind_of_overflow_has_its_exact_chance() {
    #[model]
    fn risky(kind: u8, rng: &mut impl Rng) -> i64 {
        let roll = rng.random_range(0..8u8);
        match kind {
            0 => (roll + 250).into(),
            1 => (-125 - roll as i8).into(),
            2 => (roll * 50).into(),
            3 => (1u8 << (roll + 1)).into(),
            4 => (128u8 >> (roll + 3)).into(),
            5 => (i8::MIN + roll as i8).abs().into(),
            6 => (i8::MIN / (2 * roll as i8 - 3)).into(),
            7 => (Duration::MAX / 5 * u32::from(roll)).is_zero().into(),
            8 => [roll, 100, 150].iter().sum::<u8>().into(),
            _ => (roll << 7).wrapping_add(200).into(),
        }
    }
    let chances = (0..10).map(|kind| overflow(&risky::program(kind)));
    assert_eq!(
        Vec::from_iter(chances),
        ["1/4", "1/2", "1/4", "1/8", "3/8", "1/8", "1/8", "1/4", "1/4", "0"]
    );
    assert_eq!(exact(&risky::program(0), "mean(result)"), "507/2");
    assert_eq!(exact(&risky::program(3), "mean(result)"), "255/4");
}

#[test]
fn answers_assume_that_nothing_overflows_unless_that_is_shown() {
    #[model]
    fn heads(tosses: u32, rng: &mut impl Rng) -> u8 {
        let mut heads = 0;
        for _ in 0..tosses {
            if rng.random_bool(0.5) {
                heads += 1;
            }
        }
        heads
    }
    assert!(heads::program(255).analysis().assumptions().is_empty());
    let answer = heads::program(256).analysis().ask("mean(result)").unwrap();
    assert_eq!(answer.assumptions(), ["no integer or duration overflows"]);
    let chance = heads::program(256).analysis().overflow_probability();
    assert!(chance.is_at_least(8e-78) && chance.is_at_most(9e-78), "{chance}");
}

#[test]
fn an_assertion_fails_with_a_run_that_overflows() {
    let message = panic_of(|| assert_proved!(backoff::program(), past));
    let line = format!("{}:19: 2u8.pow(attempt)", file!());
    assert_has(
        &message,
        &["can overflow", &line, "attempt = 8", "does not fit in `u8`", "tolerate_overflow"],
    );
    assert_has(backoff::program().analysis().overflow_probability().advice().unwrap(), &[&line]);
}

#[test]
fn a_tolerance_lets_the_assertion_pass() {
    let analysis = backoff::program().analysis();
    assert_proved!(analysis.tolerate_overflow("1/512").unwrap(), past);
    let message = panic_of(|| {
        assert_proved!(backoff::program().analysis().tolerate_overflow("1/513").unwrap(), past)
    });
    assert_has(&message, &["can overflow"]);
    assert!(analysis.tolerate_overflow(1.5).is_err());
}

#[test]
fn a_sum_with_many_values_does_not_hide_an_overflow() {
    #[model]
    fn jittered(rng: &mut impl Rng) -> Duration {
        let (mut attempt, mut waited) = (0, Duration::ZERO);
        while rng.random_bool(0.9) {
            let ceiling = (100 * 2u32.pow(attempt)).min(60_000);
            waited += Duration::from_millis(rng.random_range(0..=ceiling).into());
            attempt += 1;
        }
        waited
    }
    let message = panic_of(|| assert_proved!(jittered::program(), past));
    assert_has(&message, &["100 * 2u32.pow(attempt)", "attempt = 26"]);
}

#[test]
fn a_counter_with_room_to_spare_passes() {
    #[model]
    fn tries(rng: &mut impl Rng) -> u64 {
        let mut tries = 1;
        while rng.random_bool(0.9) {
            tries += 1;
        }
        tries
    }
    assert_proved!(tries::program(), mean(result) == 10);
    assert!(tries::program().analysis().overflow_probability().is_at_most(1e-12));
}

#[test]
fn going_below_zero_fails_the_run_and_is_no_overflow() {
    #[model]
    fn spend(rng: &mut impl Rng) -> u8 {
        let coins = rng.random_range(0..4u8);
        (coins - 1) * 200
    }
    assert_has(&failure(&spend::program()), &["coins - 1` with coins = 0", "below 0"]);
    assert_eq!(overflow(&spend::program()), "1/4");
}

#[test]
fn a_program_from_text_has_no_overflow() {
    assert_eq!(overflow(&"x = 2^70".parse().unwrap()), "0");
}

#[test]
fn an_assertion_that_passes_prints_its_assumptions() {
    let arguments = ["--exact", "overflow::a_counter_with_room_to_spare_passes", "--nocapture"];
    let output = Command::new(std::env::current_exe().unwrap()).args(arguments).output().unwrap();
    let line = "the claims about `tries::program()` assume that no integer or duration overflows";
    assert_has(&String::from_utf8_lossy(&output.stdout), &[line, "1 passed"]);
}
