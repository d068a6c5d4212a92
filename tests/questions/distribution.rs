//! Whole distributions, against closed forms.

use prob_loop::{Rational, ValueDistribution};

use crate::analyse;

const FAIR_ROUNDS: &str = "n = 0 | while bernoulli(1/2) [n = n + 1]";

fn rows(table: &ValueDistribution) -> String {
    let rows = table.values().iter().map(|row| format!("{}: {}", row.value, row.probability()));
    rows.chain([format!("rest: {}", table.rest())]).collect::<Vec<_>>().join(", ")
}

/// Each row encloses `truth`, and the rest bounds what they leave of `total`.
#[track_caller]
fn assert_encloses(table: &ValueDistribution, total: f64, truth: impl Fn(f64) -> f64) {
    let mut left = total;
    for row in table.values() {
        let (lower, upper, truth) =
            (row.lower.to_f64(), row.upper.to_f64(), truth(row.value.to_f64()));
        assert!(lower <= truth * (1.0 + 1e-12) && truth <= upper * (1.0 + 1e-12), "{row:?}");
        assert!(upper - lower <= 1e-5, "{row:?}");
        left -= truth;
    }
    assert!(table.values().is_sorted_by(|below, above| below.value < above.value));
    assert!(left <= table.rest().to_f64() + 1e-12, "{table:?}");
    assert!(*table.rest() <= Rational::new(1, 900_000) && table.advice().is_none(), "{table:?}");
}

#[test]
fn a_small_table_is_exact_and_complete() {
    let coins = analyse("x = 0 | for i in range(2) [x = x + 1/2 @ 1/3; x - 1]");
    let all = "-2: 4/9, -1/2: 4/9, 1: 1/9, rest: 0";
    assert_eq!(rows(&coins.distribution("x").unwrap()), all);
    assert_eq!(rows(&coins.distribution("distribution(x)").unwrap()), all);
    assert_eq!(rows(&coins.distribution("x > 0").unwrap()), "0: 8/9, 1: 1/9, rest: 0");
    assert_eq!(rows(&coins.distribution("x given x > -1").unwrap()), "-1/2: 4/5, 1: 1/5, rest: 0");
}

#[test]
fn an_endless_table_leaves_a_small_rest() {
    let halves = |n: f64| 0.5_f64.powf(n + 1.0);
    assert_encloses(&analyse(FAIR_ROUNDS).distribution("n").unwrap(), 1.0, halves);
    assert_encloses(&analyse(FAIR_ROUNDS).distribution("-n").unwrap(), 1.0, |n| halves(-n));
    let later = analyse(FAIR_ROUNDS).distribution("n given n >= 30").unwrap();
    assert_encloses(&later, 1.0, |n| halves(n - 30.0));
    let poisson =
        |k: f64| (1..=k as u32).fold((-20.0_f64).exp(), |mass, k| mass * 20.0 / f64::from(k));
    assert_encloses(&analyse("k = poisson(20)").distribution("k").unwrap(), 1.0, poisson);
}

#[test]
fn a_condition_may_be_too_rare_to_be_written_as_a_fraction() {
    let rare = "x = bernoulli(1/4) | hit = 1 | for i in range(40) [hit = hit*bernoulli(1e-999)]";
    let table = analyse(rare).distribution("x given hit == 1").unwrap();
    assert_eq!(table.values().len(), 2, "{table:?}");
    assert_encloses(&table, 1.0, |x| 0.75 - x / 2.0);
}

#[test]
fn runs_that_never_end_have_no_value() {
    let hangs = analyse("x = discrete_uniform(0, 3) | while x == 0 [pass]");
    assert_eq!(rows(&hangs.distribution("x % 2").unwrap()), "0: 1/4, 1: 1/2, rest: 0");
    assert_eq!(rows(&hangs.distribution("x % 2 given true").unwrap()), "0: 1/3, 1: 2/3, rest: 0");
}

#[test]
fn a_table_that_is_not_found_says_why() {
    for (line, expression, words) in [
        ("x = discrete_uniform(0, 3)", "x given x > 3", "no run ends with `x > 3` true"),
        ("x = discrete_uniform(0, 3)", "1/x", "fails at"),
        ("x = discrete_uniform(1, 3)", "sqrt(x)", "irrational"),
        ("x = bernoulli(p)", "x", "parameters"),
        ("x = uniform(0, 1)", "x", "continuous"),
    ] {
        let table = analyse(line).budget(50_000).distribution(expression).unwrap();
        assert_eq!(rows(&table), "rest: 1", "{expression}");
        assert!(table.advice().is_some_and(|advice| advice.contains(words)), "{table:?}");
    }
}

#[test]
fn a_whole_value_behind_continuous_draws_is_asked_value_by_value() {
    let tries = analyse("n = 0 | while uniform(0, 1) < 1/4 [n = n + 1]").within("0.01").unwrap();
    let table = tries.distribution("steps").unwrap();
    let first = &table.values()[0];
    assert!(first.value.is_zero() && first.probability().contains("3/4"), "{table:?}");
    assert!(*table.rest() < Rational::new(1, 20), "{table:?}");
}
