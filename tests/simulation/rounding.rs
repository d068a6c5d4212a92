//! Rounding decides no run of a loop that no scale makes whole.

use prob_loop::{Outcome, Rational, Sample, prob_loop};

use crate::{assert_frequency, simulator};

fn sample(text: &str) -> Sample {
    simulator(text).max_steps(300).sample(40)
}

/// Asserts that the loop runs alike wherever `C` puts it. At 0 nothing cancels.
#[track_caller]
fn assert_centre_is_irrelevant(text: &str) {
    let at = |centre: &str| sample(&text.replace('C', &format!("({centre})")));
    let expected = at("0");
    assert!(expected.total_steps() > 100 && expected.terminated() > 0, "{text}");
    for centre in ["30", "1000", "-1e9/7", "1e40"] {
        let found = at(centre);
        assert_eq!(found.undecided(), 0, "{text} at {centre}");
        assert!(found.survival_curve().eq(expected.survival_curve()), "{text} at {centre}");
    }
}

#[test]
fn a_guard_does_not_cancel() {
    for text in [
        "x = C\nwhile (x - C)**6 < 1:\n x = x + RV(normal, 0, 0.1)",
        "x = C\nwhile x < C + 3:\n x = x + RV(uniform, 0, 1)",
        "x = C\ny = 2*C\nwhile (x - C)**2 + (y - 2*C)**4 < 9:\n \
         x = x + RV(normal, 0, 1)\n y = y + RV(uniform, -1, 1)",
        "x = C\ny = C\nwhile (x - y)**4 < 16:\n x = x + RV(exponential, 1)\n y = y + 1",
        "x = C\nwhile (x - C)**2 < 4:\n x = 0.9*x + C/10 + RV(normal, 0, 1)",
    ] {
        assert_centre_is_irrelevant(text);
    }
}

#[test]
fn a_guard_does_not_cancel_far_from_the_start() {
    assert_centre_is_irrelevant(
        "n = 0\nx = 0\nwhile (x - n*C)**4 < 16:\n n = n + 1\n x = x + C + RV(normal, 0, 1)",
    );
}

#[test]
fn an_update_does_not_cancel() {
    assert_centre_is_irrelevant(
        "y = C\nx = 0\nwhile x < 20:\n y = y + RV(normal, 0, 1)\n x = x + (y - C)**4",
    );
    let mean = |centre: &str| {
        let text = "n = 0\ny = 0\nx = 0\nwhile n < 5:\n n = n + 1\n \
                    y = y + C + RV(uniform, 0, 1)\n x = x + (y - n*C)**4";
        sample(&text.replace('C', centre)).mean_final_state().unwrap()["x"]
    };
    for centre in ["100", "1e4", "1e30"] {
        assert!((mean(centre) / mean("0") - 1.0).abs() < 2e-4, "{centre}");
    }
}

prob_loop! {
    struct Well;
    let x = 1000;
    while (x - 1000)^6 < 1 {
        x += normal(0, variance = 0.1);
    }
}

#[test]
fn a_centred_loop_reports_its_own_state() {
    let plain = simulator("x = 0\nwhile x**6 < 1:\n x = x + RV(normal, 0, 0.1)");
    let mut total = 0.0;
    for number in 0..30 {
        let (run, expected) = (Well::simulator().run_nth(number), plain.run_nth(number));
        assert_eq!(run.steps(), expected.steps());
        assert_eq!(run.state().x, 1000.0 + expected.state()["x"]);
        assert_eq!(Well::simulator().trace_nth(number).last().as_ref(), Some(run.state()));
        total += run.state().x;
    }
    let mean = Well::simulator().sample(30).mean_final_state().unwrap().x;
    assert!((mean - total / 30.0).abs() < 1e-9);
}

#[test]
fn a_loop_that_never_ends_has_no_run_that_terminates() {
    for text in [
        "x = 1/2\nwhile x < 1:\n x = RV(beta, 0.1, 0.1)",
        "x = 1/2\nwhile x < 1:\n x = RV(beta, 1e20, 1)",
        "x = 1/2\nwhile x > 0:\n x = RV(beta, 1e-4, 2)",
        "x = 1\nwhile x > 0:\n x = RV(gamma, 1e-3, 1)",
        "x = 1\nwhile x > 0:\n x = RV(chi-squared, 1) * 1e-400",
        "x = RV(uniform, 1, 2)\nwhile x > 0:\n x = x / 1e30",
        "x = RV(uniform, 1, 2)\nwhile x**20 > 0:\n x = x / 1e9",
        "x = 0\nwhile x != 1e40:\n x = RV(gamma, 1e40, 1)",
    ] {
        assert_eq!(sample(text).undecided(), 40, "{text}");
        assert_eq!(simulator(text).run().outcome(), Outcome::Undecided, "{text}");
    }
    let absorbed = "x = 2\nwhile x > 1:\n x = 1 + RV(exponential, 1e30)";
    assert_eq!(sample(absorbed).cut_off(), 40);
}

#[test]
fn rounding_that_does_not_matter_leaves_runs_decided() {
    for text in [
        "x = 0\nwhile x < 20:\n x = x + RV(beta, 0.01, 0.01)",
        "x = 0\nwhile x < 20:\n x = x + 1 + RV(gamma, 1e-3, 1)",
        "n = 0\nx = 0\nwhile n < 2 and x < 100:\n n = n + 0.1\n x = x + RV(normal, 0, 1)",
        "x = RV(uniform, 0, 0.1)\ny = x\nwhile x >= y:\n x = x + RV(uniform, -2, 1)",
    ] {
        assert_eq!(sample(text).terminated(), 40, "{text}");
    }
}

#[test]
fn a_fading_variable_is_the_same_in_a_sample_and_alone() {
    for body in ["y/3", "0.3*y @ 1/2; y/7"] {
        let text = format!("y = RV(uniform, 1, 2)\nwhile true:\n y = {body}");
        for steps in [1, 40, 440, 600, 640, 645, 650, 690, 900] {
            let simulator = simulator(&text).max_steps(steps);
            let alone = simulator.run().state()["y"];
            assert_eq!(simulator.sample(1).mean_final_state().unwrap()["y"], alone, "{steps}");
            assert!(alone > 0.0 || steps > 440);
        }
    }
}

#[test]
fn a_step_below_the_last_digit_counts() {
    let text = "x = 1\nwhile x >= 1:\n x = x + RV(normal, 0, 1e-60)";
    assert_frequency(simulator(text).max_steps(1).sample(400).terminated(), 400, 0.5);
}

prob_loop! {
    struct Contraction<bound>;
    let x = 0;
    while x < bound {
        x = 0.9*x + 1 [1/2] 0.9*x - 1;
    }
}

/// Each bound is a value that `x` can have, or next to one.
#[test]
fn a_contraction_ends_as_its_twin_in_whole_numbers_does() {
    for value in ["2.71", "3.439", "1.9", "1.981", "4.68559"] {
        let mut ended = Vec::new();
        for shift in ["0", "1e-30", "-1e-30", "1e-15", "-1e-15"] {
            // `y` is `x` times `unit`, and within nine steps only the sign of the shift matters.
            let relation = if shift.starts_with("1e") { "<=" } else { "<" };
            let twin = format!(
                "unit = 1\ny = 0\nwhile y {relation} {value}*unit:\n unit = 10*unit\n \
                 y = 9*y + unit @ 1/2; 9*y - unit"
            );
            let expected = simulator(&twin).max_steps(9).sample(600);
            let [value, shift] = [value, shift].map(|text| text.parse::<Rational>().unwrap());
            let bound = value + shift;
            let text = format!("x = 0\nwhile x < {bound}:\n x = 0.9*x + 1 @ 1/2; 0.9*x - 1");
            let read = simulator(&text).max_steps(9).sample(600);
            assert!(read.survival_curve().eq(expected.survival_curve()), "{bound}");
            assert_eq!(
                Contraction::with(bound).unwrap().simulator().max_steps(9).sample(600),
                read
            );
            ended.push(read.total_steps());
        }
        assert!(ended[0] < ended[1], "no run lands on {value}");
    }
}

#[test]
fn a_contraction_is_the_same_in_a_sample_and_alone() {
    for (text, steps) in [
        ("x = 0\nwhile x < 6:\n x = 0.9*x + 1 @ 1/2; 0.9*x - 1", 3000),
        // It comes ever closer to its bound, or to 0, and passes the range of `f64`.
        ("x = 0\nwhile x < 10:\n x = 0.9*x + 1 @ 0.999; 0.9*x + 1.000000000001", 900),
        ("x = 0\nwhile x < 10 - 1e-14:\n x = 0.9*x + 1 @ 0.99; 0.5*x + 5", 900),
        ("x = 1\nwhile true:\n x = 0.1*x @ 1/2; 0.11*x", 318),
        ("x = 1\nwhile true:\n x = 0.1*x @ 1/2; 0.11*x", 400),
        ("x = 1\nwhile x > 0:\n x = 1e9*x/7 @ 1/2; 1e7*x", 50),
        ("x = RV(uniform, 1, 2)*1e200\nwhile x**2 > 0:\n x = x + 1 @ 1/2; x", 5),
    ] {
        let simulator = simulator(text).max_steps(steps);
        for number in 0..6 {
            let (run, sample) =
                (simulator.run_nth(number), simulator.sample_range(number..number + 1));
            assert_eq!(sample.total_steps(), run.steps(), "{text}");
            assert_eq!(sample.undecided() == 1, run.outcome() == Outcome::Undecided, "{text}");
            let alone = run.state()["x"];
            if alone.is_finite() && sample.undecided() == 0 {
                assert_eq!(sample.mean_final_state().unwrap()["x"], alone, "{text}");
            }
        }
    }
}
