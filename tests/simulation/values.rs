//! Expressions and conditions at the end of the runs.

use prob_loop::{Outcome, SimulationError};

use crate::{WALK, program, simulator};

#[test]
fn the_values_are_those_of_the_numbered_runs() {
    let nested = "x = 0|while bernoulli(0.7):| while bernoulli(0.4):|  x = x + 0.5";
    for simulator in [simulator(&WALK.replace("x > 0", "x*(9 - x) > 0")), program(nested)] {
        let runs = (0..400).map(|number| simulator.run_nth(number));
        let value = |x: f64, steps: u64| x.min(2.0) - steps as f64;
        let mut all: Vec<f64> = runs.map(|run| value(run.state()["x"], run.steps())).collect();
        all.sort_by(f64::total_cmp);

        let values = simulator.sample_of("min(x, 2) - steps", 400).unwrap();
        assert_eq!(values.mean(), Some(all.iter().sum::<f64>() / 400.0));
        for (share, rank) in [(0.0, 0), (0.25, 99), (0.251, 100), (1.0, 399)] {
            assert_eq!(values.quantile(share), Some(all[rank]));
        }
        let counts = all.chunk_by(f64::eq).map(|equal| (equal[0], equal.len() as u64));
        assert!(values.counts().eq(counts));
        assert_eq!(simulator.threads(3).sample_of("min(x, 2) - steps", 400).unwrap(), values);
    }
}

#[test]
fn conditions_are_decided_exactly() {
    let frequency = |text, event| program(text).sample_of(event, 9).unwrap().frequency();
    assert_eq!(frequency("x = 0.1|x = x + 0.2", "x == 0.3"), Some(1.0));
    // The nearest `f64` is 10.
    let closing_in = "x = 0|n = 0|while n < 900:| x = 0.9*x + 1| n = n + 1";
    assert_eq!(frequency(closing_in, "x < 10"), Some(1.0));
    let centred = "x = 0|n = 0|while x < 10 and n < 900:| x = 0.9*x + 1| n = n + 1";
    assert_eq!(frequency(centred, "x < 10 && x > 9.99"), Some(1.0));
}

#[test]
fn runs_without_a_value_are_left_out_only_when_asked() {
    let simulator = program("n = 0|while bernoulli(0.5):| n = n + 1").max_steps(2);
    let values = simulator.sample_of("n", 1000).unwrap();
    let runs = (0..1000).map(|number| simulator.run_nth(number));
    let ended = runs.filter(|run| run.outcome() == Outcome::Terminated);
    let ended: Vec<f64> = ended.map(|run| run.state()["n"]).collect();
    let open = 1000 - ended.len() as u64;
    assert_eq!((values.cut_off(), values.mean(), values.frequency()), (open, None, None));
    // An eighth of the runs could lie anywhere, and half are at 0.
    assert_eq!([0.1, 0.3, 0.55, 0.99].map(|q| values.quantile(q)), [None, Some(0.0), None, None]);
    assert!(
        values.to_string().starts_with(&format!("n in 1000 runs, with {open} cut off: mean unk"))
    );

    let known = values.among_terminated();
    let mean = ended.iter().sum::<f64>() / ended.len() as f64;
    assert_eq!(
        (known.runs(), known.mean(), known.quantile(0.99)),
        (1000 - open, Some(mean), Some(2.0))
    );
    let words =
        format!("leaving out {open} cut off: mean {mean:.1}, median 0.0, 99th percentile 2.0");
    assert!(format!("{known:.1}").ends_with(&words), "{known:.1}");
}

#[test]
fn edges_have_no_numbers_that_mislead() {
    let none = simulator(WALK).sample_of("x", 0).unwrap();
    assert_eq!((none.mean(), none.quantile(0.5), none.frequency()), (None, None, None));
    let huge = program("x = 1e400").sample_of("x", 1 << 40).unwrap();
    assert!(huge.mean().unwrap().is_nan() && huge.counts().eq([(f64::INFINITY, 1 << 40)]));
}

#[test]
fn a_wrong_expression_is_named() {
    let walk = simulator("x = 3\nwhile x > 0:\n s = 1 @ 1/3; -1\n x = x + s");
    for (text, words) in [("z", "`z`"), ("x +", ""), ("bernoulli(0.5)", "draw"), ("s", "`s`")] {
        let Err(SimulationError::InvalidExpression(reason)) = walk.sample_of(text, 5) else {
            panic!("{text} is accepted");
        };
        assert!(reason.contains(words), "{reason}");
    }
}

/// These variables run as whole numbers, times 1,000, and so pass the range of `f64` before their values do.
#[test]
fn a_scale_does_not_put_a_value_out_of_range() {
    let is_near = |value: f64| (value / 1e307 - 1.0).abs() < 1e-12;
    for noise in ["0", "bernoulli(1/2)", "uniform(0, 1)"] {
        let growing = |steps: u32| {
            program(&format!(
                "x = 1/1000|y = {noise}|n = 0|while n < {steps}:| n = n + 1| x = 10*x"
            ))
        };
        let simulator = growing(310);
        assert!(is_near(simulator.run().state()["x"]), "{noise}");
        assert!(is_near(simulator.trace().last().unwrap()["x"]), "{noise}");
        assert!(is_near(simulator.sample(30).mean_final_state().unwrap()["x"]), "{noise}");
        assert!(is_near(-simulator.sample_of("-x", 30).unwrap().mean().unwrap()), "{noise}");
        let beyond = growing(312).sample(30).mean_final_state();
        assert!(beyond.is_none_or(|means| means["x"].is_nan()), "{noise}");
    }
}
