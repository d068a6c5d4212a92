//! Mean times of loops that have no constant drift.

use std::collections::HashMap;

use crate::{analyse, program};

/// The mean time to fall from `height` to 0 or below, if step `i` is `rise(i)` with the `chance`,
/// and else `-fall(i)`. Runs that outlast `horizon` steps count as that long.
fn mean_time(height: f64, chance: f64, [rise, fall]: [fn(f64) -> f64; 2], horizon: u32) -> f64 {
    let (mut alive, mut mean) = (HashMap::from([(height.to_bits(), 1.0)]), 0.0);
    for i in (1..=horizon).map(f64::from) {
        for (bits, mass) in std::mem::take(&mut alive) {
            mean += mass;
            for (step, share) in [(rise(i), chance), (-fall(i), 1.0 - chance)] {
                let next = f64::from_bits(bits) + step;
                if next > 0.0 && mass > 1e-13 {
                    *alive.entry(next.to_bits()).or_insert(0.0) += mass * share;
                }
            }
        }
    }
    mean
}

/// At every width, as a coarse answer leans most on the bound for the states that are not listed.
#[track_caller]
fn assert_encloses(line: &str, truth: f64) {
    for width in [0.9, 0.1, 0.002] {
        let answer = analyse(line).within(width).unwrap().ask("mean(steps)").unwrap();
        let (lower, upper) = (answer.lower().to_f64(), answer.upper().to_f64());
        assert!(
            lower <= truth + 1e-6
                && truth <= upper
                && upper - lower <= width * truth * 10.0_f64.powf(width),
            "{line} takes {truth}, not {answer}"
        );
    }
}

#[test]
fn a_drift_that_grows_with_the_steps_bounds_the_time() {
    assert_encloses(
        "x = 30 | i = 0 | while x > 0 [i = i + 1 | x = x + i @ 1/4; x - i]",
        mean_time(30.0, 0.25, [|i| i, |i| i], 200),
    );
    // The drift points away from the exit in the first five steps.
    assert_encloses(
        "x = 3 | i = 0 | while x > 0 [i = i + 1 | x = x + 6*i @ 1/2; x - i^2]",
        mean_time(3.0, 0.5, [|i| 6.0 * i, |i| i * i], 60),
    );
}

#[test]
fn steps_that_grow_geometrically_need_no_drift() {
    assert_encloses(
        "x = 20 | s = 1 | while x > 0 [s = 3*s | x = x + s @ 1/2; x - s]",
        mean_time(20.0, 0.5, [|i| 3.0_f64.powf(i); 2], 33),
    );
    // It drifts away, and has to fall twice in a row.
    assert_fits_runs("x = 5 | s = 1 | while x > 0 [s = 2*s | x = x + 2*s @ 1/3; x - s]", 1.1);
}

/// The answer holds the simulated mean, and its ends differ by at most the `factor`.
#[track_caller]
fn assert_fits_runs(line: &str, factor: f64) {
    let answer = analyse(line).budget(400_000).within(0.01).unwrap().ask("mean(steps)").unwrap();
    let runs = program(line).simulator().unwrap().seed(1).sample(4000);
    let (mean, lower, upper) =
        (runs.mean_steps().unwrap(), answer.lower().to_f64(), answer.upper().to_f64());
    assert!(
        lower < 1.05 * mean && 0.95 * mean < upper && upper <= factor * lower,
        "{line} takes about {mean}, not {answer}"
    );
}

#[test]
fn noise_on_geometric_steps_leaves_a_finite_bound() {
    assert_fits_runs(
        "x = 9 | s = 1 | while x > 0 [s = 2*s | x = x + 20 - s + s*normal(0, variance = 4)]",
        100.0,
    );
}

#[test]
fn the_moments_of_the_guard_bound_both_ends() {
    assert_fits_runs(
        "x = 100 | v = 0 | while x > 0 [v = v + normal(1, variance = 1) | x = x - v]",
        4.0,
    );
    assert_fits_runs("x = 400 | v = 0 | while x > 0 [v = v + uniform(0, 1) | x = x - v]", 1.5);
    // The second part of the guard ends it, so the first must not decide the lower end.
    assert_fits_runs(
        "x = 400 | y = 20 | while x > 0 and y > 0 [x = x - uniform(0, 1) | y = y - uniform(1, 2)]",
        1.5,
    );
}

#[test]
fn the_moments_of_the_guard_close_a_frontier() {
    assert_fits_runs("x = 10 | v = 0 | while x > 0 [v = v + 1 @ 5/6; v - 1 | x = x - v]", 1.02);
}

#[test]
fn a_product_falls_as_its_logarithm_does() {
    // Six more halvings than doublings take 6/(3/5) steps.
    assert_encloses("x = 64 | while x > 1 [x = 2*x @ 1/5; x/2]", 10.0);
    assert_encloses("x = 64 | while x > 1 [x = 4*x @ 1/4; x/2]", 24.0);
    assert_fits_runs("a = 50 | b = 1 | while a > b [a = 3*a @ 1/2; a | b = 5*b @ 2/3; b]", 1.02);
    assert_fits_runs("x = uniform(10, 20) | while x > 1 [x = 4*x @ 1/4; x/2]", 30.0);
}
