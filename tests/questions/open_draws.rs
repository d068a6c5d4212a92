//! Draws of any law with far too many values to list.

use prob_loop::__private::Shortcut;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::wide::tree;
use crate::{analyse, ask, assert_encloses, assert_exact, assert_near};

#[test]
fn quantiles_of_uniform_draws_are_exact() {
    let two = "x = discrete_uniform(1, 10^9) | y = discrete_uniform(1, 10^9)";
    let word = "x = discrete_uniform(0, 2^64 - 1)";
    assert_exact(&[
        (two, "quantile(x, 0.99)", "990000000"),
        (two, "quantile(7 - 2*x, 0.25)", "-1499999995"),
        (two, "quantile(max(x, y), 0.49)", "700000000"),
        (two, "quantile(x + y, 1/2)", "1000000001"),
        (two, "quantile(x - y, 1)", "999999999"),
        (word, "quantile(x, 1/2)", "9223372036854775807"),
        (word, "quantile(x given x >= 2^63, 1/2)", "13835058055282163711"),
    ]);
    let scaled = ask("x = discrete_uniform(1, 10^9)/7", "quantile(x, 0.3)");
    assert_encloses(&scaled, 3e8 / 7.0, "a quantile of a fraction");
}

#[test]
fn runs_that_never_end_count_for_no_quantile() {
    let line = "x = discrete_uniform(1, 10^9) | if x <= 10^8 [while true [pass]]";
    assert_exact(&[(line, "quantile(x, 0.5)", "600000000")]);
    assert!(ask(line, "quantile(x, 0.95)").lower().to_f64() > 1e9);
}

#[test]
fn draws_stay_open_through_a_short_loop() {
    // Three draws from 1 to n have a sum of at most n in C(n, 3) ways.
    let sum = "t = 0 | for i in range(3) [t += discrete_uniform(1, 10^6)]";
    let least = "t = 10^7 | for i in range(4) [t = min(t, discrete_uniform(1, 10^6))]";
    assert_exact(&[
        (sum, "probability(t <= 10^6)", "166666166667/1000000000000"),
        (least, "probability(t > 500000)", "1/16"),
        (least, "quantile(t, 15/16)", "500000"),
    ]);
}

#[test]
fn a_cost_counts_only_for_the_runs_of_a_hull_that_end() {
    // The loop outlasts the rounds for which `x` stays open. Only the runs with `x >= 0` count.
    for (draw, above) in
        [("discrete_uniform(-10^9, 10^9)", 2.5e8), ("poisson(10^9) - 10^9", 12_615.7)]
    {
        let line = format!(
            "c, x = 0, 1 | if bernoulli(1/2) [x = {draw} | c = x | for i in range(40) [pass]]"
        );
        let found = analyse(&line).budget(20_000).ask("mean(c given x >= 0)").unwrap();
        let truth = above / 2.0 / 0.75;
        assert!(
            found.lower().to_f64() <= 1.001 * truth && truth <= 1.001 * found.upper().to_f64(),
            "{found}"
        );
    }
}

#[test]
fn an_open_value_may_be_too_long_for_an_interval() {
    let mean = ask("x = discrete_uniform(1, 10^9)", "mean(x^200)").exact().unwrap();
    // The sum of the powers is their integral, plus half of the last one, plus very little.
    let scaled = (mean / prob_loop::Rational::from(10).pow(1800)).to_f64();
    assert!((scaled - (1.0 / 201.0 + 0.5e-9)).abs() < 1e-15, "{scaled}");
}

#[test]
fn what_holds_in_every_tail_is_exactly_certain() {
    assert_exact(&[
        ("x = binomial(9000, 1/1000)", "probability(x <= 9000)", "1"),
        ("x = 10000 | x = binomial(x, 1/2)", "probability(x >= 0)", "1"),
        ("x = poisson(3)", "probability(x >= 0)", "1"),
    ]);
}

#[test]
fn rare_successes_have_closed_forms() {
    let line = "x = geometric(1/10^9) | y = geometric(1/10^8)";
    let (p, r) = (1e-9_f64, 1e-8_f64);
    let (either, survives) = (p + r - p * r, |tries: f64| (tries * (-p).ln_1p()).exp());
    assert_near(line, "probability(x >= 3*10^9)", survives(3e9));
    assert_near(line, "probability(x < y)", p * (1.0 - r) / either);
    assert_near(line, "mean(min(x, y))", 1.0 / either - 1.0);
    assert_near(line, "mean(max(x - 10^9, 0))", survives(1e9) * (1.0 / p - 1.0));
    let share = |tries: f64| -(tries * (-p).ln_1p()).exp_m1();
    assert_near(line, "probability(x % 86400 < 3600)", share(3600.0) / share(86400.0));
    assert_near(line, "quantile(x, 0.99)", (0.01_f64.ln() / (-p).ln_1p()).ceil() - 1.0);
}

/// The probabilities from 0 to `last`, from the logarithms of factorials.
fn by_factorials(last: usize, logarithm: impl Fn(&[f64], usize) -> f64) -> Vec<f64> {
    let mut factorials = vec![0.0];
    for k in 1..=2 * last + 20 {
        factorials.push(factorials[k - 1] + (k as f64).ln());
    }
    let weights: Vec<f64> = (0..=last).map(|k| logarithm(&factorials, k).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn binomial(n: usize, p: f64) -> Vec<f64> {
    let logarithm = |k: usize| k as f64 * p.ln() + (n - k) as f64 * (1.0 - p).ln();
    by_factorials(n, |f, k| f[n] - f[k] - f[n - k] + logarithm(k))
}

fn poisson(mean: f64) -> Vec<f64> {
    by_factorials(2 * mean as usize + 40, |f, k| k as f64 * mean.ln() - mean - f[k])
}

#[test]
fn large_counts_agree_with_their_formulas() {
    let hypergeometric =
        by_factorials(6000, |f, k| 2.0 * (2.0 * f[6000] - f[k] - f[6000 - k]) - f[12000]);
    for (draw, masses, centre) in [
        ("binomial(100000, 1/2)", binomial(100_000, 0.5), 50_000),
        ("binomial(n, 1/10)", binomial(70_000, 0.1), 7000),
        ("poisson(9000)", poisson(9000.0), 9000),
        ("hypergeometric(12000, 6000, 6000)", hypergeometric, 3000),
    ] {
        let analysis = analyse(&format!("n = 70000 | x = {draw} | y = discrete_uniform(1, 10^6)"));
        let assert_mean = |question: String, value: &dyn Fn(f64) -> f64| {
            let terms = (0..).zip(&masses).map(|(k, mass)| value(f64::from(k - centre)) * mass);
            let (truth, found) = (terms.sum::<f64>(), analysis.ask(&question).unwrap());
            let errors = [found.lower(), found.upper()].map(|end| end.to_f64() / truth - 1.0);
            assert!(errors.iter().all(|error| error.abs() < 2e-6), "{question} of {draw}: {found}");
        };
        assert_mean(format!("probability(x > {centre} + 50)"), &|x| f64::from(x > 50.0));
        assert_mean(format!("probability(x < {centre} - 700)"), &|x| f64::from(x < -700.0));
        assert_mean(format!("mean(abs(x - {centre}))"), &f64::abs);
        assert_mean(format!("mean(max(x - {centre} + 50, y - 999950))"), &|x| {
            let above = (-x).clamp(0.0, 1e6);
            x + 50.0 + above * (above + 1.0) / 2e6
        });
        // The usual listing answers those first, so the sums over ranges are asked for by name.
        let question = format!("mean(abs(x - {centre} - 20))");
        let terms = (0..).zip(&masses).map(|(k, mass)| f64::from(k - centre - 20).abs() * mass);
        let open = analysis.ask_listing(&question, Some(Shortcut::ClosedDraws), usize::MAX);
        let (found, truth) = (open.unwrap().found, terms.sum::<f64>());
        let errors = [found.lower(), found.upper()].map(|end| end.to_f64() / truth - 1.0);
        assert!(errors.iter().all(|error| error.abs() < 2e-6), "{question} of {draw}: {found}");
        let mut below = 0.0;
        let quantile = masses.iter().position(|mass| {
            below += mass;
            below >= 0.999
        });
        let found = analysis.ask("quantile(x, 0.999)").unwrap();
        assert_eq!(found.to_string(), quantile.unwrap().to_string(), "{draw}");
    }
}

/// A small draw of some law, with the probabilities of its values from 0 on.
fn small_draw(dice: &mut StdRng) -> (&'static str, Vec<f64>) {
    let geometric = |p: f64| (0..45).map(|k| p * (1.0 - p).powi(k)).collect();
    match dice.random_range(0..6) {
        0 => ("binomial(7, 1/3)", binomial(7, 1.0 / 3.0)),
        1 => ("poisson(3/2)", poisson(1.5)[..22].to_vec()),
        2 => ("geometric(1/2)", geometric(0.5)),
        3 => ("geometric(3/4)", geometric(0.75)),
        4 => ("hypergeometric(6, 3, 3)", vec![0.05, 0.45, 0.45, 0.05]),
        _ => ("discrete_uniform(0, 15)", vec![1.0 / 16.0; 16]),
    }
}

#[test]
fn random_expressions_in_open_draws_agree_with_adding_up_every_value() {
    let cases = std::env::var("WIDE_CASES").map_or(16, |cases| cases.parse().unwrap());
    let mut narrow = 0;
    for seed in 0..cases {
        let dice = &mut StdRng::seed_from_u64(seed);
        let [a, b, c] = [(); 3].map(|()| small_draw(dice));
        let (text, value) = tree(dice, 1 + u32::from(seed % 3 == 0));
        let line = format!("a = {} | b = {} | c = {}", a.0, b.0, c.0);
        let mut masses = std::collections::BTreeMap::new();
        for ((x, p), (y, q)) in (0..).zip(&a.1).flat_map(|x| (0..).zip(&b.1).map(move |y| (x, y))) {
            for (z, r) in (0..).zip(&c.1) {
                *masses.entry(value([x, y, z])).or_insert(0.0) += p * q * r;
            }
        }
        let mut below = 0.0;
        let median = masses.iter().find_map(|(value, mass)| {
            below += mass;
            (below >= 0.5371).then_some(*value)
        });
        let (median, analysis) = (median.unwrap(), analyse(&line).budget(100_000));
        let clamped = masses.iter().map(|(value, mass)| (*value).clamp(-9, 9) as f64 * mass);
        for (question, truth) in [
            (format!("mean(max(min({text}, 9), -9))"), clamped.sum()),
            (format!("probability({text} <= {median})"), below),
            (format!("quantile({text}, 0.5371)"), median as f64),
        ] {
            let open = analysis.ask_listing(&question, Some(Shortcut::ClosedDraws), usize::MAX);
            let found = open.unwrap().found;
            let (lower, upper) = (found.lower().to_f64(), found.upper().to_f64());
            assert!(
                lower <= truth + 1e-9 && truth - 1e-9 <= upper,
                "{question} of {line}: {found}"
            );
            narrow += u64::from(upper - lower < 1e-5);
        }
    }
    assert!(narrow >= 2 * cases, "only {narrow} answers are narrow");
}
