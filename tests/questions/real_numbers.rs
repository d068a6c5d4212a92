//! States that are real numbers, against closed forms.

use std::f64::consts::{E, LN_2, PI};

use crate::analyse;

/// The standard normal tail at 1.
const BEYOND_ONE: f64 = 0.158_655_253_931_457_05;

/// Each row is a program, a question and its answer.
#[track_caller]
fn assert_within(width: f64, table: &[(&str, &str, f64)]) {
    for &(line, question, truth) in table {
        let answer = analyse(line).within(width).unwrap().ask(question).unwrap();
        let (lower, upper) = (answer.lower().to_f64(), answer.upper().to_f64());
        let slack = 1e-14 * truth.abs();
        assert!(
            lower <= truth + slack
                && truth - slack <= upper
                && upper - lower <= 1.01 * width * truth.abs(),
            "{question} of {line} is {truth}, not {answer}: {:?}",
            answer.advice()
        );
    }
}

#[test]
fn each_law_has_its_tail_to_nine_digits() {
    let tail = "probability(x > 1)";
    assert_within(
        1e-9,
        &[
            ("x = normal(-1, variance = 4)", tail, BEYOND_ONE),
            ("x = laplace(0, 1/2)", tail, 0.5 / (E * E)),
            ("x = rayleigh(1)", tail, (-0.5_f64).exp()),
            ("x = gamma(3, 1/2)", tail, 5.0 / (E * E)),
            ("x = chi_squared(1)", tail, 2.0 * BEYOND_ONE),
            ("x = 3*beta(2, 1)", tail, 8.0 / 9.0),
            ("x = 4*beta(1/2, 3/2)", tail, 2.0 / 3.0 - 3.0_f64.sqrt() / (2.0 * PI)),
            ("x = exponential(40)", tail, (-40.0_f64).exp()),
        ],
    );
}

#[test]
fn every_operation_is_followed() {
    assert_within(
        1e-6,
        &[
            ("x = min(exponential(1), exponential(2))", "mean(x)", 1.0 / 3.0),
            ("x = floor(10*uniform(0, 1))", "mean(x^2)", 28.5),
            ("x = floor(exponential(1))", "mean(x)", 1.0 / (E - 1.0)),
            ("x = uniform(0, 7) % 2", "mean(x)", 13.0 / 14.0),
            ("x = 1/uniform(1, 2)", "mean(x)", LN_2),
            ("x = sqrt(uniform(0, 1))", "mean(x)", 2.0 / 3.0),
            ("x = -ln(uniform(0, 1))", "mean(x)", 1.0),
            ("x = -ln(1 - uniform(0, 1))", "probability(x > 2)", 1.0 / (E * E)),
            ("x = exp(normal(0, variance = 1))", "mean(x)", E.sqrt()),
            ("x = uniform(0, 1)^discrete_uniform(1, 3)", "mean(x)", 13.0 / 36.0),
            ("x = 2^floor(uniform(0, 3))", "mean(x)", 7.0 / 3.0),
            ("x = uniform(0, 1)*uniform(0, 1)", "probability(x < 1/2)", 0.5 + LN_2 / 2.0),
            ("x = sqrt(2)*uniform(0, 1)", "probability(x < 1)", 0.5_f64.sqrt()),
        ],
    );
}

#[test]
fn a_draw_may_be_the_argument_of_another() {
    assert_within(
        1e-5,
        &[
            ("p = beta(2, 1) | x = bernoulli(p) + bernoulli(p)", "probability(x == 2)", 0.5),
            ("p = uniform(0, 1) | x = binomial(5, p)", "probability(x == 2)", 1.0 / 6.0),
            ("p = uniform(1/2, 1) | x = geometric(p)", "probability(x >= 2)", 1.0 / 12.0),
            (
                "m = uniform(0, 2) | x = poisson(m)",
                "probability(x == 0)",
                (1.0 - (-2.0_f64).exp()) / 2.0,
            ),
            ("x = geometric(1/2) + uniform(0, 1)", "mean(max(x, 1))", 1.75),
            (
                "x = discrete_uniform(1, 10^7)/10^7 + uniform(0, 1)",
                "probability(x < 1)",
                0.499_999_95,
            ),
        ],
    );
}

#[test]
fn small_arrays_hold_real_numbers() {
    let line = "load = [0; 2] | load[discrete_uniform(0, 1)] = uniform(0, 1)";
    let program: prob_loop::Program = line.replace(" | ", "\n").parse().unwrap();
    let answer = program.analysis().ask("probability(load[0] > 3/4)").unwrap();
    assert!(answer.contains("1/8") && answer.is_at_most(0.125_001), "{answer}");
}

#[test]
fn counters_stay_out_of_the_state() {
    let line = "used = 0 | while used < 1 [used = used + uniform(0, 1)]";
    assert_within(
        1e-4,
        &[
            (line, "mean(steps^2)", 3.0 * E),
            (line, "mean(steps*used)", E + 1.0),
            (line, "variance(steps)", 3.0 * E - E * E),
            (line, "mean((steps - 3)*(used - 2))", 9.0 - 2.5 * E - 2.0),
        ],
    );
}

#[test]
fn a_counter_may_fall_while_its_coefficient_varies() {
    let line = |added| format!("t, y = 0, 0 | while y < 1 [y += uniform(0, 1) | t += {added}]");
    // Each step adds -1/2 on average, and the steps times the last `y` have the mean e + 1.
    let truth = -(E + 1.0) / 2.0;
    let (falling, either_way) = (line("-1/2"), line("uniform(-2, 1)"));
    assert_within(1e-4, &[(&falling, "mean(t*y)", truth), (&either_way, "mean(t*y)", truth)]);
}

#[test]
fn a_counter_may_be_squared_or_scaled_between_two_loops() {
    let [squared, scaled] = ["c*c", "1000*c"].map(|between| {
        format!(
            "c, y = 0, 0 | for i in range(3) [c += bernoulli(1/2)] | c = {between} \
             | while true [y += uniform(0, 1) | if y > 1 [break]]"
        )
    });
    // The last `y` has the mean e/2.
    assert_within(1e-4, &[(&squared, "mean(c*y)", 1.5 * E), (&scaled, "mean(c*y)", 750.0 * E)]);
}

#[test]
fn counted_loops_keep_their_atoms() {
    let harmonic = 1.0 + 0.5 + 1.0 / 3.0 + 0.25;
    let slowest = "worst = 0 | for i in range(4) [worst = max(worst, exponential(1))]";
    let capped = "x = 0 | for i in range(3) [x = min(1, x + uniform(0, 1))]";
    assert_within(
        1e-4,
        &[
            (slowest, "mean(worst)", harmonic),
            (slowest, "probability(worst > 3)", 1.0 - (1.0 - (-3.0_f64).exp()).powi(4)),
            (capped, "probability(x == 1)", 5.0 / 6.0),
            (capped, "mean(x)", 23.0 / 24.0),
        ],
    );
    assert_within(1e-2, &[(slowest, "quantile(worst, 1/16)", LN_2)]);
}

#[test]
fn a_variable_that_is_not_asked_about_is_no_axis() {
    let others = "a = max(a, t) | b = min(b, t) | c = c/2 + t | d = abs(d - t) | e = t*e";
    let line = format!(
        "a, b, c, d, e, slow = 0, 9, 0, 0, 1, 0 | for i in range(10) [t = exponential(1) | {others} | if t > 2 [slow += 1]]"
    );
    assert_within(1e-8, &[(&line, "mean(slow)", 10.0 / (E * E))]);
}

#[test]
fn terms_that_are_known_before_a_draw_are_one_number() {
    let draws = "a = uniform(0, 1) | b = uniform(0, 1) | c = uniform(0, 1) | d = uniform(0, 1) | e = uniform(0, 1) | f = uniform(0, 1)";
    let ball = format!("{draws} | r = a^2 + b^2 + c^2 + d^2 + e^2 + f^2");
    // The first test is not reached from a draw, so it must not read what was added up for the others.
    let guard = "x, y, z = 1, 1, 0 | while x^2 + y^2 + z^2 > 1 [x = uniform(0, 1) | y = uniform(0, 1) | z = uniform(0, 1)]";
    assert_within(
        1e-3,
        &[(&ball, "probability(r < 1)", PI.powi(3) / 384.0), (guard, "mean(steps)", 6.0 / PI)],
    );
}

#[test]
fn a_threshold_is_followed_back_through_a_running_maximum() {
    // A reply that takes over 2 is the first of two. So a reply takes over 3 with the probability `e^-4`.
    let line = "worst = 0 | for i in range(5) [r = exponential(1) | if r > 2 [r = min(r, 2 + exponential(1))] worst = max(worst, r)]";
    let within = (1.0 - (-4.0_f64).exp()).powi(5);
    assert_within(1e-5, &[(line, "probability(worst <= 3)", within)]);
    assert_within(
        1e-3,
        &[(line, "quantile(worst, 0.9)", 1.0 - (1.0 - 0.9_f64.powf(0.2)).ln() / 2.0)],
    );
}

#[test]
fn two_real_numbers_get_three_digits() {
    let range = "low, high = 1, 0 | for i in range(3) [u = uniform(0, 1) | low = min(low, u) | high = max(high, u)]";
    assert_within(1e-3, &[(range, "mean(high - low)", 0.5)]);
}

#[test]
fn runs_far_out_are_bounded() {
    assert_within(
        1e-3,
        &[
            // Each cut multiplies the length, so the cuts are the arrivals of a Poisson process.
            ("x = 1 | while x > 1/100 [x = x*uniform(0, 1)]", "mean(steps)", 1.0 + 100.0_f64.ln()),
            // The state contracts and has no bound, but the rounds end independently of it.
            (
                "x = 0 | while bernoulli(1/2) [x = x/2 + exponential(1)]",
                "mean(max(x, 0))",
                2.0 / 3.0,
            ),
            // It falls past 0 by an exponential draw, so a certificate's bound on the steps bounds the value.
            ("w = 1 | while w > 0 [w = w + exponential(4) - exponential(1)]", "mean(w)", -1.0),
            // Ruin against a drift has the probability `(1/2)·exp(-w)` here.
            (
                "w = 2 | while w > 0 [w = w + exponential(1) - exponential(2)]",
                "probability(true)",
                0.5 / (E * E),
            ),
        ],
    );
}

#[test]
fn values_that_never_repeat_get_cells() {
    // These are the binary digits of a number that is all but uniform.
    let digits = "x = 0 | for i in range(60) [x = x/2 + bernoulli(1/2)]";
    assert_within(1e-3, &[(digits, "probability(x > 2/3)", 2.0 / 3.0)]);
    let runs = "x = 0 | while abs(x) < 1.9 [x = x/2 + 1 @ 1/2; x/2 - 1]";
    assert_within(1e-2, &[(runs, "mean(steps)", 38.0)]);
}

#[test]
fn a_mean_that_is_infinite_gets_no_upper_end() {
    for (line, question) in [
        ("x = 1/uniform(0, 1)", "mean(x)"),
        ("x = exp(exponential(1))", "mean(x)"),
        ("x = 1 | while bernoulli(1/2) [x = x*uniform(1, 3)]", "mean(max(x, 1))"),
        ("u = uniform(0, 1) | while uniform(0, 1) < u [pass]", "mean(steps)"),
        ("x = uniform(0, 1) | while x < 1/100 [x = x/2]", "mean(steps)"),
    ] {
        let answer = analyse(line).budget(40_000).ask(question).unwrap();
        assert_eq!(answer.upper().to_f64(), f64::INFINITY, "{question} of {line}");
    }
}
