//! Each sampler against the exact moments of its law.

use prob_loop::{Expr, prob_loop};

use crate::{assert_frequency, read, simulator};

const RUNS: u64 = 20_000;

/// Compares the first three moments of a draw, less `centre`, with those that the analysis gives.
#[track_caller]
fn check(draw: &str, centre: &str) {
    let text = format!(
        "x = 0\nx2 = 0\nx3 = 0\nwhile true:\n x = RV({draw}) - ({centre})\n x2 = x**2\n x3 = x**3"
    );
    let (analysis, sample) = (read(&text).analysis(), simulator(&text).max_steps(1).sample(RUNS));
    let means = sample.mean_final_state().unwrap();
    for name in ["x", "x2", "x3"] {
        let power: Expr = name.parse().unwrap();
        let [mean, variance] = [analysis.moment(|()| &power), analysis.variance(|()| &power)]
            .map(|moment| moment.unwrap().at(1).unwrap().to_f64().unwrap());
        let error = (variance / RUNS as f64).sqrt();
        assert!((means[name] - mean).abs() <= 4.0 * error, "{draw}: {name} {means:?} {mean}");
    }
}

#[test]
fn continuous_laws_have_their_moments() {
    for draw in [
        "uniform, -1, 4",
        "normal, 1, 9",
        "laplace, 2, 3",
        "exponential, 4",
        "gamma, 2.5, 3",
        "gamma, 0.3, 2",
        "beta, 2, 5",
        "beta, 0.5, 0.25",
        "chi-squared, 3",
        "rayleigh, 2",
    ] {
        check(draw, "0");
    }
}

#[test]
fn discrete_laws_have_their_moments() {
    for draw in [
        "bernoulli, 0.3",
        "discrete_uniform, -2, 7",
        "geometric, 0.2",
        "geometric, 0.9",
        "binomial, 12, 0.25",
        "binomial, 12, 0.75",
        "hypergeometric, 30, 12, 7",
        "hypergeometric, 31, 22, 19",
    ] {
        check(draw, "0");
    }
    check("binomial, 1000, 0.3", "300");
    check("hypergeometric, 5000, 2000, 1000", "400");
}

#[test]
fn extreme_arguments_keep_their_moments() {
    check("discrete_uniform, 1, 1e15", "0");
    check("geometric, 1e-20", "0");
    check("binomial, 1e15, 3e-15", "0");
    check("binomial, 1e15, 3e-14", "30");
    check("binomial, 1e15, 1 - 3e-15", "1e15");
    check("binomial, 1e15, 1/2", "5e14");
    check("hypergeometric, 1e15, 3, 5e14", "0");
    check("hypergeometric, 1e15, 4e14, 7e14", "2.8e14");
    check("hypergeometric, 1000000, 3000, 3000", "9");
    check("beta, 1e-3, 1e-3", "0");
    check("gamma, 1e9, 1", "1e9");
}

/// Asserts that a draw is at most `bound` with this probability.
#[track_caller]
fn check_tail(draw: &str, bound: &str, runs: u64, probability: f64) {
    let text = format!("x = RV({draw})\nwhile x > {bound}:\n x = x");
    let sample = simulator(&text).max_steps(0).sample(runs);
    assert_eq!(sample.undecided(), 0, "{draw}");
    assert_frequency(sample.terminated(), runs, probability);
}

/// The probabilities are those of the limits: Poisson, exponential, normal and two-point laws.
#[test]
fn extreme_arguments_keep_their_tails() {
    check_tail("beta, 1, 1e17", "1e-17", RUNS, 0.632_121);
    check_tail("beta, 2, 1e17", "1e-17", RUNS, 0.264_241);
    check_tail("beta, 1e16, 1e16", "1/2 - 3.535534e-9", RUNS, 0.158_655);
    check_tail("beta, 1e-3, 1", "1e-200", RUNS, 0.630_957);
    check_tail("beta, 1e-9, 3e-9", "1/2", RUNS, 0.75);
    check_tail("gamma, 1e18, 1", "1e18 - 2e9", 5 * RUNS, 0.022_750);
    check_tail("gamma, 1e-3, 1", "1e-200", RUNS, 0.631_321);
    check_tail("chi-squared, 2e14", "2e14 - 2e7", RUNS, 0.158_655);
    check_tail("geometric, 1e-6", "1e6", RUNS, 0.632_121);
    check_tail("binomial, 1e15, 1e-12", "960", RUNS, 0.105_256);
    check_tail("hypergeometric, 1e15, 1e3, 5e14", "480", RUNS / 10, 0.108_724);
}

prob_loop! {
    struct Spreads;
    let by_variance = normal(0, variance = 4);
    let by_std_dev = normal(0, std_dev = 4);
    let a = by_variance^2;
    let b = by_std_dev^2;
    while true {}
}

#[test]
fn a_variance_is_not_a_standard_deviation() {
    let means = Spreads::simulator().max_steps(0).sample(RUNS).mean_final_state().unwrap();
    assert!((means.a - 4.0).abs() < 0.16 && (means.b - 16.0).abs() < 0.64, "{means:?}");
}

#[test]
fn draws_and_choices_are_independent() {
    let text = "a = 1 @ 1/2; 0\nb = 1 @ 1/3; 0\nc = RV(bernoulli, 1/2) * RV(bernoulli, 1/2)\n\
                while a*b*c < 1:\n a = a";
    assert_frequency(simulator(text).max_steps(0).sample(RUNS).terminated(), RUNS, 1.0 / 24.0);
}

#[test]
fn an_argument_beyond_f64_leaves_runs_undecided() {
    for draw in ["geometric, 1e-400", "normal, 0, 1e400"] {
        let text = format!("x = 1\nwhile x > 0:\n x = x + RV({draw})");
        assert_eq!(simulator(&text).sample(5).undecided(), 5, "{draw}");
    }
}
