//! Expected times and termination probabilities.

use prob_loop::Enclosure;

use crate::{analyse, number};

fn assert_within(enclosure: &Enclosure, truth: f64, tolerance: f64) {
    let (lower, upper) = (enclosure.lower().to_f64(), enclosure.upper().to_f64());
    assert!(
        lower <= truth * (1.0 + 1e-11) && truth * (1.0 - 1e-11) <= upper,
        "{truth} is outside {enclosure}"
    );
    assert!(upper - lower <= tolerance * truth, "{enclosure} is wide");
}

#[test]
fn exact_mean_times() {
    let table = [
        ("x = 4 | while x*(9 - x) > 0: x = x + 1 @ 1/2; x - 1", "20"),
        ("x = 30 | while x > 0 and x < 200: x = x + 1 @ 1/2; x - 1", "5100"),
        ("ok = 0 | while ok < 1: ok = RV(bernoulli, 2/7)", "7/2"),
        ("x = 7 | while x > 0: x = x + 1 @ 2/5; x - 1", "35"),
        ("x = 6.5 | while x >= 0: x = x + 3 @ 1/5; x - 1", "35"),
        ("x = 0 @ 1/2; 8 | while x > 0: x = x - 2 + 2*RV(geometric, 3/4)", "3"),
        ("x = -6 | while x != 0: x = x + 2 @ 4/5; x - 4", "15/2"),
        ("x = 1 | t = 0 | while x > 0: t = t + 1 | x = x + 5000000 - t", "10000000"),
        ("x = RV(uniform, 0, 1) | while x > 1: x = x + 1", "0"),
        ("x = 1 | while x > 0: x = x + 1 @ 1/2; x - 1", "inf"),
    ];
    for (text, expected) in table {
        assert_eq!(analyse(text).expected_steps().to_string(), expected, "{text}");
    }
}

#[test]
fn enclosed_mean_times() {
    // A Poisson process of rate 1 has 10 points before time 10.
    assert_within(
        &analyse("x = 0 | while x < 10: x = x + RV(exponential, 1)").expected_steps(),
        11.0,
        1.2,
    );
    assert_within(
        &analyse("x = 0 | while x < 1: x = x + RV(uniform, 0, 1)").expected_steps(),
        std::f64::consts::E,
        0.8,
    );
    let coupons =
        "a = 0 | b = 0 | while a*b < 1: s = RV(bernoulli, 1/3) | a = a + s | b = b + 1 - s";
    assert_within(&analyse(coupons).expected_steps(), 3.5, 1e-6);
}

#[test]
fn several_starts_keep_the_exact_mean_of_a_walk_to_a_point() {
    let table = [
        ("x = 2 @ 1/4; 6 | while x != 0: x = x - 1 @ 3/4; x + 1", "10"),
        ("x = 3 @ 1/2; 7 | while x != 1: x = x - 2 @ 3/4; x + 2", "4"),
        ("x = -RV(discrete_uniform, 1, 99) | while x != 0: x = x + 1 @ 3/4; x - 1", "100"),
        ("s = 1 @ 1/2; -1 | x = 3*s + 1 | while x != 0: x = x - s @ 3/4; x + s", "6"),
    ];
    for (text, expected) in table {
        let steps = analyse(text).budget(50_000).expected_steps();
        assert_within(&steps, expected.parse().unwrap(), 0.02);
        assert!(text.contains("RV") || steps.to_string() == expected, "{text}: {steps}");
    }
}

/// The upper end lies between `truth` and `slack` times that.
#[track_caller]
fn assert_upper_end(text: &str, truth: f64, slack: f64) {
    let upper = analyse(text).expected_steps().upper().to_f64();
    assert!((truth * (1.0 - 1e-9)..=truth * slack).contains(&upper), "{text}: {upper} for {truth}");
}

#[test]
fn draws_beside_a_branch_that_ends_the_loop_cost_nothing() {
    for noise in ["exponential, 1", "gauss, 0, 1", "geometric, 1/2", "gamma, c, 1"] {
        let text =
            format!("x = 1 | y = 0 | while x > 0: y = y + RV({noise}) | x = x + y^2 @ 2/3; 0");
        assert_upper_end(&text, 3.0, 1.0);
    }
}

#[test]
fn redrawing_until_a_hit_has_about_its_mean_as_a_bound() {
    let e = std::f64::consts::E;
    // A draw, the condition for drawing again, the chance that it fails, and the slack.
    let table = [
        ("discrete_uniform, 0, 4999", "x != 0", 1.0 / 5000.0, 1.0),
        ("discrete_uniform, 0, 999999", "x != 77", 1e-6, 1.0),
        ("discrete_uniform, 1, 1000000", "x > 250", 250e-6, 1.0),
        ("geometric, 1/2", "x < 5", 1.0 / 32.0, 1.001),
        ("geometric, 1/10", "x > 1", 0.19, 1.001),
        ("binomial, 5000, 1/1000", "x > 1", 0.999_f64.powi(4999) * 5.999, 1.001),
        ("uniform, 0, 1", "x > 0.001", 0.001, 1.001),
        ("gauss, 0, 4", "x < 4", 0.022_750_131_948, 1.1),
        ("gauss, 0, 1", "x^2 > 1", 0.682_689_492_137, 1.1),
        ("laplace, 0, 1", "x > -3", e.powi(-3) / 2.0, 1.1),
        ("exponential, 1", "x > 0.01", 1.0 - e.powf(-0.01), 1.1),
        ("gamma, 3, 1", "x < 6", 25.0 * e.powi(-6), 1.1),
        ("gamma, 1/2, 1", "x < 2", 0.045_500_263_896, 3.0),
        ("beta, 2, 3", "x > 0.5", 11.0 / 16.0, 1.1),
        ("beta, 1/2, 1/2", "x > 0.25", 1.0 / 3.0, 6.0),
        ("rayleigh, 1", "x < 2", e.powi(-2), 1.1),
    ];
    for (draw, guard, chance, slack) in table {
        let start = if guard.contains('<') { 0 } else { 300 };
        assert_upper_end(
            &format!("x = {start} | while {guard}: x = RV({draw})"),
            1.0 / chance,
            slack,
        );
    }
    let sum = "x = 1 | while x > 0.5: x = RV(uniform, 0, 1) + RV(uniform, 0, 1)";
    assert_upper_end(sum, 8.0, 2.1);
}

#[test]
fn a_long_sequence_among_draws_gives_a_bound() {
    // 128 falls in a row end it, whatever is drawn on the way, and no run ends within 50 iterations.
    let text = "x = 50 | y = 0 | while x > 0 and x < 100: y = y + RV(uniform, 0, 0.001) | x = x - 1 @ 1/2; x + y";
    assert_upper_end(text, 50.0, 3.0 * 2_f64.powi(128));
}

#[test]
fn a_no_that_assumes_entry_gives_no_number() {
    let analysis = analyse("x = s | while x > 5: x = x + 1");
    assert_eq!(analysis.expected_steps().to_string(), "[0, inf]");
    assert_eq!(analysis.termination_probability().to_string(), "[0, 1]");
}

#[test]
fn exact_probabilities() {
    let table = [
        ("x = 1 | while x > 0: x = x + 1 @ 1/2; x - 1", "1"),
        ("x = 1 | while x > 0: x = x/2", "0"),
        ("x = 1 | while x != 0: x = x + 3 @ 1/2; x - 3", "0"),
        ("x = 1 | while x > 0: x = x + RV(exponential, 1)", "0"),
        ("x = 1 | g = 1 | while x*(2 - x) > 0: g = g @ 1/4; 0 | x = x + g", "1/4"),
    ];
    for (text, expected) in table {
        assert_eq!(
            analyse(text).termination_probability().exact(),
            Some(number(expected)),
            "{text}"
        );
    }
}

#[test]
fn walks_with_constant_steps_are_within_one_percent() {
    let golden = (5_f64.sqrt() - 1.0) / 2.0;
    // For the steps +1 and -2, ψ(x) = A·r^x + B·s^x with the two small roots, and ψ(0) = ψ(-1) = 1.
    let two_down = |up: f64, x: i32| {
        let root = ((1.0 - up).powi(2) + 4.0 * up * (1.0 - up)).sqrt();
        let (r, s) = ((1.0 - up + root) / (2.0 * up), (1.0 - up - root) / (2.0 * up));
        ((1.0 - s) * r.powi(x + 1) - (1.0 - r) * s.powi(x + 1)) / (r - s)
    };
    let table = [
        ("x = 10 | while x > 0: x = x - 1 @ 1/2; x + 2", golden.powi(10)),
        ("x = 0 | while x <= 0.95: x = x + 0.1 @ 1/2; x - 0.2", golden.powi(10)),
        ("x = 3 | while x > 0: x = x + 1 @ 4/5; x - 2", two_down(0.8, 3)),
        ("x = 9000 | while x > 0: x = x + 1 @ 0.675; x - 2", two_down(0.675, 9000)),
        ("x = 3 | while x > 0: x = x + 0.9999999 @ 4/5; x - 1.9999998", two_down(0.8, 4)),
        ("x = 3 | while x > 0: x = x + 1 @ 4/5; x - 2.00000001", two_down(0.8, 3)),
        ("x = 4 | while x != 0: x = x + 1 @ 2/3; x - 1", 1.0 / 16.0),
        ("x = 3 | while x != 0: x = x - 1 @ 1/2; x - 2", 5.0 / 8.0),
    ];
    for (text, truth) in table {
        assert_within(&analyse(text).termination_probability(), truth, 0.01);
    }
}

#[test]
fn the_probability_of_ending_early_is_exact() {
    let analysis = analyse("x = 2 | while x > 0: x = x + 1 @ 1/2; x - 1");
    assert_eq!(
        [0, 1, 2, 4].map(|n| analysis.probability_within(n).unwrap().to_string()),
        ["0", "0", "1/4", "3/8"]
    );
    assert!(analysis.budget(1000).probability_within(u64::MAX).is_err());
    assert_eq!(
        analyse("x = 0 | while x < 1: x = 1 @ p; 0").probability_within(2).unwrap().to_string(),
        "2*p - p^2"
    );
    assert!(
        analyse("x = 0 | while x < 1: x = x + RV(uniform, 0, 1)").probability_within(2).is_err()
    );
}
