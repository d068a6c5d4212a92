//! Estimates: their coverage, and their ends against computations that share nothing with them.

use num_bigint::BigInt;
use num_rational::BigRational;
use prob_loop::{Estimate, Outcome, SimulationError, Simulator, prob_loop};

use crate::program;

/// `n` is geometric with the mean 9, and all runs with `n` of 10 or more are late.
const TRIES: &str = "n = 0|while bernoulli(0.9):|  n += 1|late = n >= 10";
/// `P(wait >= 2^k)` is `3^-k`, so the mean is 2 and the variance infinite.
const DOUBLING: &str = "wait = 1|while bernoulli(1/3):|  wait *= 2";

#[track_caller]
fn estimate(simulator: &Simulator, question: &str) -> Estimate {
    simulator.estimate(question).unwrap_or_else(|error| panic!("{question}: {error}"))
}

fn covers(found: &Estimate, truth: f64) -> bool {
    (found.lower()..=found.upper()).contains(&truth)
}

#[track_caller]
fn assert_advice(found: &Estimate, words: &str) {
    assert!(found.advice().is_some_and(|advice| advice.contains(words)), "{found:#}");
}

/// The exact probability of at least `hits` hits in `trials`, in units of the risk of one end.
fn risk(hits: usize, trials: usize, p: f64) -> f64 {
    let (above, below): (BigInt, BigInt) = BigRational::from_float(p).unwrap().into();
    let (mut ways, mut sum) = (BigInt::from(1), BigInt::from(0));
    for count in (hits..=trials).rev() {
        sum += &ways * above.pow(count as u32) * (&below - &above).pow((trials - count) as u32);
        ways = ways * count / (trials - count + 1);
    }
    let millionths = sum * 2_000_000_000_000_000_u64 / below.pow(trials as u32);
    millionths.to_string().parse::<f64>().unwrap() / 1e6
}

/// The value of `n` in each of the first `runs` runs that ends, in rising order.
fn final_values(simulator: &Simulator, runs: u64) -> Vec<f64> {
    let ended = (0..runs)
        .map(|run| simulator.run_nth(run))
        .filter(|run| run.outcome() == Outcome::Terminated);
    let mut values: Vec<f64> = ended.map(|run| run.state()["n"]).collect();
    values.sort_by(f64::total_cmp);
    values
}

#[test]
fn the_ends_of_a_probability_are_exact_binomial_limits() {
    let simulator = program(TRIES).runs(200).max_steps(20);
    let values = final_values(&simulator, 200);
    let count = |test: fn(f64) -> bool| values.iter().filter(|&&n| test(n)).count();
    let unknown = 200 - values.len();
    assert!(unknown > 10);
    for (question, hits, misses) in [
        ("probability(n < 4)", count(|n| n < 4.0), count(|n| n >= 4.0)),
        ("probability(n < 4 given n > 1)", count(|n| n > 1.0 && n < 4.0), count(|n| n >= 4.0)),
    ] {
        let (found, trials) = (estimate(&simulator, question), hits + misses + unknown);
        for spent in [risk(hits, trials, found.lower()), risk(misses, trials, 1.0 - found.upper())]
        {
            assert!((0.999..1.0).contains(&spent), "{question}: {spent}");
        }
        assert!(found.is_guaranteed() && found.runs() == 200);
    }
}

#[test]
fn the_ends_of_a_quantile_are_order_statistics() {
    let text = "n = discrete_uniform(1, 100000)|while bernoulli(0.5):|  n += 1";
    let simulator = program(text).runs(300).max_steps(3);
    let all = final_values(&simulator, 300);
    let odd: Vec<f64> = all.iter().copied().filter(|n| n % 2.0 == 1.0).collect();
    let unknown = 300 - all.len();
    assert!(unknown > 5);
    for (question, values) in
        [("quantile(n, 3/8)", all), ("quantile(n given n % 2 == 1, 3/8)", odd)]
    {
        let trials = values.len() + unknown;
        let rank = |p| (1..trials).find(|&hits| risk(hits, trials, p) < 1.0).unwrap();
        let found = estimate(&simulator, question);
        let expected = (values[values.len() - rank(0.625)], values[rank(0.375) - 1]);
        assert_eq!((found.lower(), found.upper()), expected, "{question}");
    }
}

#[test]
fn means_and_variances_have_six_standard_errors_on_each_side() {
    let simulator = program(TRIES).runs(500);
    let values = final_values(&simulator, 500);
    let late: Vec<f64> = values.iter().copied().filter(|&n| n >= 10.0).collect();
    for (argument, values) in [("n", &values), ("steps", &values), ("n given late", &late)] {
        let size = values.len() as f64;
        let mean = values.iter().sum::<f64>() / size;
        let moment = |order| values.iter().map(|n| (n - mean).powi(order)).sum::<f64>() / size;
        let variance = moment(2) * size / (size - 1.0);
        let of_variance = (moment(4) - moment(2).powi(2) * (size - 3.0) / (size - 1.0)) / size;
        for (name, value, square) in
            [("mean", mean, variance / size), ("variance", variance, of_variance)]
        {
            let found = estimate(&simulator, &format!("{name}({argument})"));
            let reach = 6.0 * square.sqrt();
            let expected = [value, (value - reach).max(0.0), value + reach];
            for (found, expected) in
                [found.value().unwrap(), found.lower(), found.upper()].iter().zip(expected)
            {
                assert!((found - expected).abs() < 1e-9, "{name}({argument}): {found} {expected}");
            }
            assert!(!found.is_guaranteed());
        }
    }
}

#[test]
fn guaranteed_ends_cover_skewed_laws_whatever_becomes_of_the_runs() {
    let failing = "n = 0|while bernoulli(0.9):|  n += 1|share = 1/(n - 3)";
    let table = [
        (DOUBLING, 99, "probability(wait >= 2^9)", 3_f64.powi(-9)),
        (DOUBLING, 99, "quantile(wait, 0.9)", 4.0),
        (DOUBLING, 99, "quantile(wait, 2/3)", 1.0),
        (DOUBLING, 1, "quantile(wait, 0.95)", 4.0),
        (DOUBLING, 99, "quantile(wait/3, 0.5)", 1.0 / 3.0),
        ("x = exp(5*normal(0, variance = 1))", 0, "quantile(x, 0.5)", 1.0),
        ("x = 1/uniform(0, 1)", 0, "quantile(x given x > 2, 0.75)", 8.0),
        // The runs that end are no guide to those that are cut off.
        (TRIES, 9, "probability(late)", 0.9_f64.powi(10)),
        (TRIES, 9, "probability(not late)", 1.0 - 0.9_f64.powi(10)),
        (TRIES, 9, "probability(late given n >= 5)", 0.9_f64.powi(5)),
        (TRIES, 9, "probability(not late given n >= 5)", 1.0 - 0.9_f64.powi(5)),
        (TRIES, 9, "quantile(n given n >= 5, 0.5)", 11.0),
        (TRIES, 9, "quantile(-n given n >= 5, 0.5)", -11.0),
        (TRIES, 9, "probability(steps > 12)", 0.9_f64.powi(13)),
        (TRIES, 9, "probability(steps >= 10)", 0.9_f64.powi(10)),
        (failing, 99, "probability(n < 3)", 1.0 - 0.9_f64.powi(3)),
    ];
    for (text, max_steps, question, truth) in table {
        let simulator = program(text).max_steps(max_steps).threads(1);
        for seed in 0..40 {
            let runs = [3, 40, 300, 3000][seed as usize % 4];
            let found = estimate(&simulator.seed(seed).runs(runs), question);
            assert!(covers(&found, truth), "{question} with seed {seed}: {found:#}");
            assert!(found.value().is_none_or(|value| covers(&found, value)), "{found:#}");
        }
    }
}

#[test]
fn six_standard_errors_cover_a_skewed_law_with_light_tails() {
    let table = [
        ("mean(n)", 9.0),
        ("variance(n)", 90.0),
        ("mean(n given late)", 19.0),
        ("mean(n^2)", 171.0),
    ];
    for (question, truth) in table {
        for seed in 0..25 {
            let found = estimate(&program(TRIES).seed(seed).runs(3000).threads(1), question);
            assert!(covers(&found, truth) && found.upper() < 2.5 * truth, "{question}: {found:#}");
        }
    }
}

#[test]
fn what_makes_an_estimate_unreliable_is_said() {
    let tries = program(TRIES).runs(2000);
    assert_eq!(estimate(&tries, "mean(n)").advice(), None);
    for question in ["mean(n)", "variance(n)", "mean(n given n > 2)"] {
        let found = estimate(&tries.max_steps(9), question);
        assert_advice(&found, "cut off at the limit of 9 steps");
        assert_advice(&found, "unreliable");
    }
    assert_advice(&estimate(&program(DOUBLING), "variance(wait)"), "far too narrow");
    assert_advice(&estimate(&tries, "mean(n > 1000)"), "the same value");
    assert_advice(&estimate(&tries, "mean(1/n)"), "the question fails");
    assert_advice(&estimate(&tries, "mean(2^(50*n))"), "beyond the range");
    assert_advice(&estimate(&tries, "quantile(n, 0.999)"), "too few");
    let failing = program("n = discrete_uniform(0, 3)|share = 1/n");
    assert_advice(&estimate(&failing, "mean(share)"), "at `share = 1/n`");
}

#[test]
fn steps_are_about_all_runs() {
    let hanging =
        program("hangs = bernoulli(1/4)|while hangs or bernoulli(1/2):|  x = 1").max_steps(50);
    let mean = estimate(&hanging, "mean(steps)");
    assert!(mean.value().is_none() && mean.lower() > 10.0 && mean.upper() == f64::INFINITY);
    for question in ["probability(steps > 50)", "probability(40 <= steps)"] {
        let tail = estimate(&hanging, question);
        assert!(covers(&tail, 0.25) && tail.lower() > 0.2 && tail.advice().is_none(), "{tail:#}");
    }
    assert_eq!(estimate(&hanging, "probability(steps > 51)").lower(), 0.0);
    assert_eq!(estimate(&hanging, "probability(steps >= 0)").value(), Some(1.0));
    assert_eq!(estimate(&hanging, "quantile(steps, 0.9)").upper(), f64::INFINITY);
}

#[test]
fn without_runs_that_count_there_are_no_ends() {
    let tries = program(TRIES);
    let never =
        ["mean(n given n < 0)", "probability(late given false)", "quantile(n given n < 0, 1/2)"];
    let found = never.map(|question| estimate(&tries, question));
    let empty =
        ["mean(n)", "mean(steps)", "quantile(n, 1/2)"].map(|text| estimate(&tries.runs(0), text));
    for found in found.iter().chain(&empty) {
        assert_eq!(
            (found.value(), found.lower(), found.upper()),
            (None, -f64::INFINITY, f64::INFINITY)
        );
        assert!(found.advice().is_some());
    }
}

#[test]
fn one_run_of_a_fixed_program_stands_for_all() {
    let fixed = program("x = 1/3").runs(u64::MAX);
    assert!(estimate(&fixed, "probability(x > 0 given x < 1)").lower() > 0.999);
    assert_eq!(estimate(&fixed, "mean(x given x > 1)").value(), None);
    for question in ["mean(x)", "quantile(x, 0.5)"] {
        let found = estimate(&fixed, question);
        assert!(found.lower() < 1.0 / 3.0 && 1.0 / 3.0 < found.upper() && found.upper() < 0.3334);
    }
}

#[test]
fn a_long_run_is_the_average_after_the_start_is_forgotten() {
    let table = [
        ("q = 40|while true:|  q = q + 1 @ 0.3; max(q - 1, 0)", "long_run(q)", 0.75),
        ("x = 0|while true:|  x = (x + 1) % 3", "long_run(x == 0)", 1.0 / 3.0),
        ("x = 0|up = bernoulli(1/4)|while true:|  x = up*bernoulli(1/2)", "long_run(x)", 0.125),
        ("n = 0|while true:|  n = 0|  while bernoulli(1/2):|    n += 1", "long_run(n)", 1.0),
        (
            "a = [0; 2]|while true:|  a[bernoulli(1/2)] = uniform(0, 1)",
            "long_run(max(a))",
            2.0 / 3.0,
        ),
    ];
    for (text, question, truth) in table {
        let found = estimate(&program(text).runs(200).max_steps(2000), question);
        assert!(covers(&found, truth) && found.upper() - found.lower() < 0.2, "{text}: {found:#}");
        assert!(
            !found.is_guaranteed() && !found.advice().unwrap().contains("unreliable"),
            "{found:#}"
        );
    }
    let short = |text| estimate(&program(text).runs(100).max_steps(1000), "long_run(n)");
    assert_advice(&short("n = 0|while true:|  n += bernoulli(1/2)"), "have not settled");
    assert_advice(&short(TRIES), "the loop ends");
    assert_eq!(short(TRIES).value(), None);
}

prob_loop! {
    struct Walk;
    let x = 3;
    while x > 0 {
        x += 1 [1/4] -1;
    }
}

#[test]
fn an_estimate_depends_on_neither_threads_nor_the_macro() {
    let text = program("x = 3|while x > 0:|  x = x + 1 @ 1/4; x - 1").threads(1);
    for question in ["variance(steps given steps > 3)", "quantile(steps/3, 0.9)", "mean(steps)"] {
        assert_eq!(Walk::simulator().threads(3).estimate(question), Ok(estimate(&text, question)));
    }
}

#[test]
fn it_prints_as_no_proof_and_rounds_outwards() {
    let found = estimate(&program("x = 1").runs(100), "probability(x == 1)");
    // The lower end is the hundredth root of the risk, 0.80722.
    let with = |numbers| format!("about {numbers} (estimated from 100 runs, not proved)");
    assert_eq!(found.to_string(), with("1, likely 0.807 to 1"));
    assert_eq!(format!("{found:.2}"), with("1.00, likely 0.80 to 1.00"));
    assert_eq!(format!("{found:.1e}"), with("1.0e0, likely 8.0e-1 to 1.0e0"));
    assert_eq!(format!("{found:.0E}"), with("1E0, likely 8E-1 to 1E0"));
}

#[test]
fn only_a_question_is_estimated() {
    for text in
        ["n", "mean(m)", "mean(n) < 3", "distribution(n)", "quantile(n, 2)", "mean(n | late)", ""]
    {
        let refusal = program(TRIES).estimate(text);
        assert!(matches!(refusal, Err(SimulationError::InvalidExpression(_))), "{text}");
    }
}

#[test]
fn a_comparison_takes_the_grammar_of_questions() {
    let tries = program(TRIES);
    let all: Vec<f64> = final_values(&tries.seed(5), 3000);
    let late: Vec<f64> = all.iter().copied().filter(|&n| n >= 10.0).collect();
    let agrees = |text, observed: &[f64]| tries.compare(text, observed.to_vec()).unwrap().agrees();
    assert!(agrees("n given late", &late) && !agrees("n given late", &all));
    assert!(!agrees("n given n >= 11", &late));
    let capped: Vec<f64> = all.iter().map(|n| n.min(10.0)).collect();
    assert!(agrees("n.min(10)", &capped) && agrees("if late { 10 } else { n }", &capped));
    assert!(tries.max_steps(20).compare("n given late", late.clone()).unwrap().agrees());
    assert!(matches!(tries.compare("n given n < 0", all), Err(SimulationError::Inconclusive(_))));
    assert_eq!(tries.seed(5).sample_of("n given late", 3000).unwrap().runs(), late.len() as u64);
}
