//! What a sample reports.

use prob_loop::{Expr, Outcome};

use crate::{WALK, assert_frequency, read, simulator};

#[test]
fn statistics_are_those_of_the_single_runs() {
    let simulator = simulator(WALK).seed(2);
    let sample = simulator.sample(1000);
    let mut steps: Vec<u64> = (0..1000).map(|number| simulator.run_nth(number).steps()).collect();
    steps.sort_unstable();

    let mean = steps.iter().sum::<u64>() as f64 / 1000.0;
    let variance = steps.iter().map(|&n| (n as f64 - mean).powi(2)).sum::<f64>() / 999.0;
    assert_eq!(sample.mean_steps(), Some(mean));
    assert!((sample.variance_of_steps().unwrap() / variance - 1.0).abs() < 1e-12);
    for (share, index) in [(0.0, 0), (0.1, 99), (0.5, 499), (0.9, 899), (0.9901, 990), (1.0, 999)] {
        assert_eq!(sample.quantile_of_steps(share), Some(steps[index]));
    }
    let left = |limit| steps.iter().filter(|&&n| n > limit).count() as f64 / 1000.0;
    assert!((0..300).all(|limit| sample.survival(limit) == left(limit)));
    steps.clone().chunk_by(u64::eq).zip(sample.survival_curve()).for_each(|(equal, point)| {
        assert_eq!(point, (equal[0], left(equal[0])));
    });
}

#[test]
fn quantiles_of_long_runs_are_less_than_a_thousandth_too_high() {
    let simulator = simulator("x = RV(discrete_uniform, 17000, 40000)\nwhile x > 0:\n x = x - 1");
    let sample = simulator.sample(20);
    let mut steps: Vec<f64> =
        (0..20).map(|n| simulator.trace_nth(n).next().unwrap()["x"]).collect();
    steps.sort_by(f64::total_cmp);
    for (index, &exact) in steps.iter().enumerate() {
        let quantile = sample.quantile_of_steps((index + 1) as f64 / 20.0).unwrap() as f64;
        assert!((exact..exact * 1.001).contains(&quantile), "{quantile} for {exact}");
    }
    assert_eq!(sample.quantile_of_steps(1.0), Some(steps[19] as u64));
    assert_eq!(sample.total_steps(), steps.iter().sum::<f64>() as u64);
}

#[test]
fn frequencies_match_exact_probabilities() {
    let geometric = simulator("x = 1\nwhile x > 0:\n x = 0 @ 0.3; 1").sample(50_000);
    for steps in [1, 2, 3, 8] {
        let left = (geometric.survival(steps) * 50_000.0).round() as u64;
        assert_frequency(left, 50_000, 0.7_f64.powi(steps as i32));
    }

    // From 2, a walk that rises with probability 3/4 reaches 0 with probability 1/9.
    let escaping = simulator("x = 2\nwhile x > 0:\n x = x + 1 @ 3/4; x - 1").max_steps(100);
    let sample = escaping.sample(20_000);
    assert_frequency(sample.terminated(), 20_000, 1.0 / 9.0);
    let interval = sample.termination_interval(0.999);
    assert!(interval.contains(&(1.0 / 9.0)) && interval.end() - interval.start() < 0.015);
}

#[test]
fn cut_off_runs_are_neither_ended_nor_dropped() {
    let simulator = simulator("x = 1\nwhile x > 0:\n x = x + 1 @ 3/4; x - 1").max_steps(20);
    let sample = simulator.sample(500);
    let runs: Vec<_> = (0..500).map(|number| simulator.run_nth(number)).collect();
    let cut_off = runs.iter().filter(|run| run.outcome() == Outcome::CutOff).count() as u64;

    assert_eq!((sample.cut_off(), sample.terminated()), (cut_off, 500 - cut_off));
    assert_eq!((sample.mean_steps(), sample.variance_of_steps()), (None, None));
    assert_eq!((sample.quantile_of_steps(0.1), sample.quantile_of_steps(0.5)), (Some(1), None));
    assert_eq!(sample.survival(u64::MAX), cut_off as f64 / 500.0);
    let steps: u64 = runs.iter().map(|run| run.steps()).sum();
    assert_eq!(sample.mean_steps_taken(), steps as f64 / 500.0);
    let sum: f64 = runs.iter().map(|run| run.state()["x"]).sum();
    assert_eq!(sample.mean_final_state().unwrap()["x"], sum / 500.0);
    assert!(
        sample.to_string().contains(&format!("{cut_off} cut off at 20 steps; mean steps at least"))
    );
}

#[test]
fn runs_without_the_guard_have_the_exact_moments() {
    let text = "y = 0\nx = 1\nwhile x < 2:\n y = y + 1 @ 1/3; y\n x = x/2 + y**2 @ 1/2; x + 0.1";
    let (analysis, x) = (read(text).analysis(), "x".parse::<Expr>().unwrap());
    let mean = analysis.moment(|()| &x).unwrap().at(12).unwrap().to_f64().unwrap();
    let variance = analysis.variance(|()| &x).unwrap().at(12).unwrap().to_f64().unwrap();

    let sample = simulator(text).without_guard(12).sample(10_000);
    assert_eq!((sample.cut_off(), sample.total_steps()), (10_000, 120_000));
    assert!((sample.mean_final_state().unwrap()["x"] - mean).abs() < 4.0 * variance.sqrt() / 100.0);
}

#[test]
fn a_loop_without_chance_runs_once_for_all() {
    let sample = simulator("x = 0\nwhile x < 1:\n x = x + 0.3").sample(1 << 50);
    assert_eq!((sample.terminated(), sample.total_steps()), (1 << 50, 4 << 50));
    assert_eq!((sample.mean_steps(), sample.variance_of_steps()), (Some(4.0), Some(0.0)));
    assert_eq!(sample.mean_final_state().unwrap()["x"], 1.2);
}

#[test]
fn an_empty_sample_knows_nothing() {
    let sample = simulator(WALK).sample(0);
    assert_eq!((sample.mean_steps(), sample.quantile_of_steps(0.5)), (None, None));
    assert_eq!((sample.mean_final_state(), sample.longest_run()), (None, None));
    assert_eq!(sample.termination_interval(0.95), 0.0..=1.0);
    assert!(sample.termination_frequency().is_nan());
    assert_eq!(sample.to_string(), "0 of 0 runs terminated");
}
