//! Each way in which a component of many states is solved.

use prob_loop::Rational;

use crate::{ask, assert_near};

#[test]
fn a_grid_is_eliminated() {
    // The coordinates take turns at random, and only x can end it, after 20·20 of its own moves.
    let line = "x = 20 | y = 0 | while x > 0 and x < 40 [if bernoulli(1/2) [x = x + 1 @ 1/2; x - 1] else [y = min(y + 1, 30) @ 1/2; max(y - 1, 0)]]";
    assert_near(line, "mean(steps + min(y, 0))", 800.0);
    assert_near(line, "probability(x == 0 and y >= 0)", 0.5);
}

#[test]
fn large_parts_are_eliminated_side_by_side() {
    // Every state has as many ways in as out, so the mean time of a return is the number of states.
    let line = "x = 0 | y = 0 | while true [if bernoulli(1/2) [x = (x + 1) % 85 @ 2/3; (x + 84) % 85] else [y = (y + 1) % 80 @ 1/4; (y + 79) % 80] if x + y == 0 [break]]";
    assert_near(line, "mean(steps)", 6800.0);
}

#[test]
fn probabilities_beyond_floating_point_keep_their_digits() {
    let line = "x = 1 | while x > 0 and x < 3000 [x = x + 1 @ 1/4; x - 1]";
    let truth = Rational::from(2) / (Rational::from(3).pow(3000) - Rational::ONE);
    let answer = ask(line, "probability(x > 0)");
    assert!(answer.contains(truth.clone()), "{answer}");
    assert!(answer.is_at_least(truth * Rational::new(999_999, 1_000_000)), "{answer}");
    assert_near(
        "x = 1500 | while x > 0 [x = min(x + 1, 3000) @ 1/4; x - 1]",
        "mean(steps)",
        3000.0,
    );
}

#[test]
fn a_chain_that_is_hardly_ever_left_loses_no_accuracy() {
    // From k, the mean time to k + 1 is 3·(2^(k+1) − 1).
    let line = "x = 0 | while x < 700 [x = x + 1 @ 1/3; max(x - 1, 0)]";
    assert_near(line, "mean(steps)", 3.0 * (2_f64.powi(701) - 702.0));
}

#[test]
fn a_tangled_chain_is_swept() {
    // Every state has as many ways in as out, so the mean time of a return is the number of states.
    let line = "x = 0 | while true [x = (x*37 + 1) % 3001 @ 1/3; (x*101 + 7) % 3001 @ 1/3; (x*997 + 500) % 3001 | if x == 0 [break]]";
    assert_near(line, "mean(steps)", 3001.0);
}

#[test]
fn a_streak_that_starts_anew_is_eliminated() {
    let streak = |length: u32, sides: u32| {
        let side = format!("side = discrete_uniform(1, {sides})");
        format!(
            "{side} | i = 0 | while i < {length} [if bernoulli(1/2) [i = i + 1] else [{side} | i = 0]]"
        )
    };
    for (length, sides) in [(200, 2), (6000, 2), (300, 10)] {
        assert_near(&streak(length, sides), "probability(side == 1)", 1.0 / f64::from(sides));
    }
    let line = "i = 0 | while i < 900 [i = i + 1 @ 1/2; 0]";
    assert_near(line, "mean(steps)", 2_f64.powi(901) - 2.0);
}

#[test]
fn a_tangled_chain_that_is_hardly_ever_left_is_eliminated() {
    // Every state has as many ways in as out, so 0 is visited once in 2003 steps.
    let line = "x = 0 | while true [x = (x*37 + 1) % 2003 @ 1/3; (x*101 + 7) % 2003 @ 1/3; (x*997 + 500) % 2003 | if x == 0 and bernoulli(1e-20) [break]]";
    assert_near(line, "mean(steps)", 2003e20);
}

#[test]
fn a_long_race_lists_only_its_likely_states() {
    let line = "a = 150 | b = 150 | while a > 0 and b > 0 [roll = discrete_uniform(1, 100) | if roll <= 35 [a = a - 1] elif roll > 65 [b = b - 1]]";
    assert_near(line, "probability(a == 0)", 0.5);
}
