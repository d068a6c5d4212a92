//! The loops of functions are followed round by round, although their counters are hidden.

use prob_loop::{Program, model};
use rand::{Rng, RngExt};

#[model]
#[allow(clippy::manual_find)]
fn first_fault(rng: &mut impl Rng, reads: u64) -> Option<u64> {
    for read in 0..reads {
        if rng.random_ratio(1, 1_000_000_000) {
            return Some(read);
        }
    }
    None
}

#[model]
fn flips(rng: &mut impl Rng, rounds: u64) -> bool {
    let mut is_odd = false;
    for _ in (1..=rounds).rev() {
        is_odd ^= rng.random_ratio(1, 1_000_000_000);
    }
    let mut left = rounds;
    while left != 0 {
        left -= 1;
        is_odd ^= rng.random_ratio(1, 1_000_000_000);
    }
    is_odd
}

#[model]
fn longest_streak(rng: &mut impl Rng, rounds: u64) -> u64 {
    let (mut streak, mut longest) = (0_u64, 0);
    for _ in 0..rounds {
        streak = if rng.random_ratio(1, 1000) { streak + 1 } else { 0 };
        longest = longest.max(streak);
    }
    longest
}

#[model]
fn losses(rng: &mut impl Rng, rounds: u64) -> usize {
    let mut was_lost = false;
    (0..rounds)
        .filter(|_| {
            was_lost = rng.random_bool(if was_lost { 0.5 } else { 0.125 });
            was_lost
        })
        .count()
}

#[track_caller]
fn assert_near(program: &Program, question: &str, truth: f64) {
    let found = program.analysis().budget(200_000).ask(question).unwrap();
    let [lower, upper] = [found.lower(), found.upper()].map(|end| end.to_f64() / truth);
    assert!(lower > 1.0 - 2e-6 && upper < 1.0 + 2e-6, "{question} is {truth}, not {found}");
}

#[test]
fn a_billion_rounds_meet_their_closed_forms() {
    let billion = 1_000_000_000;
    let some = 1.0 - (-1.0_f64).exp();
    assert_near(&first_fault::program(billion), "probability(result.is_some())", some);
    assert_near(&flips::program(billion), "probability(result)", (1.0 - (-4.0_f64).exp()) / 2.0);
    let streaks = longest_streak::program(billion);
    assert_near(&streaks, "probability(result >= 4)", -(-0.999e-3_f64).exp_m1());
    assert_near(&streaks, "quantile(result, 0.9999)", 4.0);
    assert_near(&losses::program(billion), "mean(result)", 2e8);
}
