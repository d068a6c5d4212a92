//! Programs with continuous draws, against closed forms and against their own simulated runs.

use std::f64::consts::{E, PI};

use prob_loop::Answer;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::{analyse, program};

const PAST_ONE: &str = "s = 0 | while s < 1 [s = s + uniform(0, 1)]";

#[track_caller]
fn assert_within(line: &str, question: &str, truth: f64, width: f64) {
    let answer = analyse(line).within(width).unwrap().ask(question).unwrap();
    let (lower, upper) = (answer.lower().to_f64(), answer.upper().to_f64());
    assert!(
        lower <= truth && truth <= upper && upper - lower <= width * truth.abs(),
        "{question} of {line} is {truth}, not {answer}: {:?}",
        answer.advice()
    );
}

#[test]
fn uniform_draws_pass_one_after_e_steps() {
    assert_within(PAST_ONE, "mean(steps)", E, 1e-3);
    assert_within(PAST_ONE, "mean(s)", E / 2.0, 1e-2);
    assert_within(PAST_ONE, "mean(1 - s)", 1.0 - E / 2.0, 1e-2);
    assert_within(PAST_ONE, "probability(steps > 4)", 1.0 / 24.0, 1e-2);
    assert_eq!(analyse(PAST_ONE).ask("quantile(steps, 0.99)").unwrap().to_string(), "5");
}

#[test]
fn arrivals_of_a_poisson_process() {
    let line = "t = 0 | while t < 3 [t = t + exponential(2)]";
    assert_within(line, "mean(steps)", 7.0, 1e-2);
    assert_within(line, "probability(t > 4)", (-2.0_f64).exp(), 1e-2);
    assert_within(line, "quantile(t, 0.5)", 3.0 + 2.0_f64.ln() / 2.0, 1e-2);
}

#[test]
fn a_walk_that_can_go_far_out() {
    // It falls past 0 by an exponential draw, whose mean is 1, so Wald's identity is exact.
    let line = "w = 1 | while w > 0 [w = w + exponential(4) - exponential(1)]";
    assert_within(line, "mean(steps)", 8.0 / 3.0, 2e-2);
}

#[test]
fn independent_rounds_are_one_volume() {
    let disc =
        "loop = 1 | while loop [x = uniform(-1, 1) | y = uniform(-1, 1) | loop = x^2 + y^2 > 1]";
    assert_within(disc, "mean(steps)", 4.0 / PI, 1e-6);
    let ball = "loop = 1 | while loop [x = uniform(0, 1) | y = uniform(0, 1) | z = uniform(0, 1) | loop = x^2 + y^2 + z^2 > 1]";
    assert_within(ball, "mean(steps)", 6.0 / PI, 1e-3);
    let far = "loop = 1 | while loop [x = normal(0, variance = 1) | y = normal(0, variance = 1) | loop = x^2 + y^2 < 4]";
    assert_within(far, "mean(steps)", E * E, 1e-4);
    let both = "loop = 1 | while loop [x = exponential(1) | y = exponential(2) | loop = x + y > 1 or x < y]";
    let chance = 2.0 / 3.0 - 2.0 / E + 4.0 / 3.0 * (-1.5_f64).exp();
    assert_within(both, "mean(steps)", 1.0 / chance, 1e-4);
    let rare = "x = 0 | while x^3 < 8 [x = normal(0, variance = 1)]";
    assert_within(rare, "mean(steps)", 1.0 / 0.022_750_131_948_179_2, 1e-6);
}

#[test]
fn an_irrational_threshold_is_rounded_outwards() {
    let line = "s = 0 | while s^2 < 1/2 [s = s + uniform(0, 1)]";
    assert_within(line, "mean(steps)", 0.5_f64.sqrt().exp(), 1e-3);
}

#[test]
fn a_run_that_can_fail_gets_no_number() {
    let line =
        "s = 0 | k = 1 | while s < 2 [s = s + uniform(0, 1) | if s > 5/2 [k = 0] | k = 1 @ 1/k; 1]";
    let analysis = analyse(line).budget(100_000);
    assert_eq!(analysis.ask("mean(steps)").unwrap().to_string(), "[0, inf]");
    assert_eq!(analysis.termination().ast(), Answer::Unknown);
}

fn generated(rng: &mut StdRng) -> String {
    let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();
    let draws = [
        "uniform(-1, 2)",
        "normal(1/2, variance = 1)",
        "exponential(1)",
        "laplace(1/3, 1/2)",
        "gamma(3/2, 1/2)",
        "2*beta(1/2, 2)",
        "rayleigh(1)",
        "(exponential(1) - uniform(0, 1))",
    ];
    let (first, second) = (pick(&draws), pick(&draws));
    let guard = pick(&["x < 2", "x^2 < 3", "x < 2 and x > -1", "x < 3 and bernoulli(9/10)"]);
    let factor = pick(&["1", "1", "3/4", "-1/2"]);
    let other = pick(&["pass", "x = x/2", "x = 0", "x = max(x - 1, -1)", "x = x - 1/3", "break"]);
    let test =
        pick(&["bernoulli(1/4)", "x < 0", "uniform(0, 1) < 1/5", "x > 1 and bernoulli(1/2)"]);
    format!("x = {second} | while {guard} [if {test} [{other}] x = {factor}*x + {first}]")
}

/// `CONTINUOUS_CASES` sets the number of programs.
#[test]
fn answers_fit_simulated_runs() {
    const RUNS: u32 = 4_000;
    let cases = std::env::var("CONTINUOUS_CASES").map_or(8, |count| count.parse().unwrap());
    let mut narrow = 0;
    for seed in 0..cases {
        let rng = &mut StdRng::seed_from_u64(seed);
        let line = generated(rng);
        let (question, observed) = [
            ("mean(steps)", "steps"),
            ("probability(x > 5/2)", "x > 5/2"),
            ("probability(steps > 3)", "steps > 3"),
        ][rng.random_range(0..3)];
        let analysis = analyse(&line).budget(300_000).within(0.02).unwrap();
        let simulator = program(&line).simulator().unwrap().max_steps(2_000);
        let simulated =
            |expression: &str| simulator.sample_of(expression, RUNS.into()).unwrap().mean();
        let (Some(mean), Some(square)) =
            (simulated(observed), simulated(&format!("({observed})^2")))
        else {
            continue;
        };
        let error =
            6.0 * ((square - mean * mean) / f64::from(RUNS)).sqrt() + 10.0 / f64::from(RUNS);
        let answer = analysis.ask(question).unwrap();
        let (lower, upper) = (answer.lower().to_f64(), answer.upper().to_f64());
        assert!(
            lower <= mean + error && mean - error <= upper,
            "{question} of {line} is near {mean}, not {answer}"
        );
        narrow += u64::from(upper - lower <= 0.1 * upper && upper.is_finite());
    }
    println!("{narrow} of {cases} answers are within a tenth");
    assert!(2 * narrow >= cases);
}

#[test]
fn a_certified_bound_applies_after_the_guard_where_its_variables_are_forgotten() {
    let disc = "x = 1 | y = 1 | while x^2 + y^2 >= 1 [x = uniform(-1, 1) | y = uniform(-1, 1)]";
    let answer = analyse(disc).budget(50_000).ask("mean(steps)").unwrap();
    assert!(answer.contains(4.0 / PI) && answer.is_at_most(1.5), "{answer}");
}

#[test]
fn a_binomial_draw_may_leave_nothing_to_chance() {
    // The first step adds no success and the later ones add two, so the third step always ends.
    for draw in ["binomial(2, k)", "binomial(2*k, 1)"] {
        let body = format!("s = s + uniform(0, 1) + {draw} | k = 1");
        let line = format!("s = 0 | k = 0 | while s < 3 [{body}]");
        assert_within(&line, "mean(steps)", 2.5, 1e-3);
    }
}
