//! Questions about the runs that end with a condition true.

use prob_loop::Program;

use crate::{analyse, ask, assert_exact, assert_near, assert_undefined};

const FAIR_ROUNDS: &str = "n = 0 | while bernoulli(1/2) [n = n + 1]";
const DICE: &str = "a = discrete_uniform(1, 6) | b = discrete_uniform(1, 6)";

#[test]
fn small_chains_have_exact_answers() {
    // From `k` of `n`, a fair walk that wins takes `(n^2 - k^2)/3` steps on average.
    let ruin = "x = 2 | while x > 0 and x < 5 [x = x + 1 @ 1/2; x - 1]";
    assert_exact(&[
        (ruin, "mean(steps given x == 5)", "7"),
        (DICE, "mean(a given a + b >= 10)", "16/3"),
        (DICE, "variance(a given a + b >= 10)", "5/9"),
        (DICE, "probability(a == 6 or b == 6 given a + b >= 10)", "5/6"),
        (DICE, "probability(a given true)", "1"),
        (DICE, "mean(1/(a - b) given a > b)", "29/50"),
        (FAIR_ROUNDS, "mean(n given n < 3)", "4/7"),
    ]);
}

#[test]
fn a_quantile_is_right_at_a_tie_and_at_the_ends() {
    assert_exact(&[
        (DICE, "quantile(a given a + b >= 10, 1/6)", "4"),
        (DICE, "quantile(a given a + b >= 10, 1/2)", "5"),
        (DICE, "quantile(a given a + b >= 10, 1/2 + 1e-30)", "6"),
        (DICE, "quantile(a given a + b <= 4, 1)", "3"),
        (FAIR_ROUNDS, "quantile(n given n > 10, 0.8)", "13"),
        (FAIR_ROUNDS, "quantile(steps given steps % 2 == 1, 0.9)", "3"),
    ]);
}

#[test]
fn runs_that_never_end_do_not_count() {
    let hangs = "x = 1 | while x > 0 [x = 0 @ 1/4; 1 @ 1/2; 2 | while x == 2 [pass]]";
    assert_exact(&[(hangs, "mean(steps given true)", "2")]);
    assert_near(hangs, "probability(steps > 2 given steps > 1)", 0.5);

    // The listed states give no upper end here, so two means of the program are divided as well.
    let half_hang = format!("hangs = bernoulli(1/2) | while hangs == 1 [pass] | {FAIR_ROUNDS}");
    let answer = analyse(&half_hang).budget(50_000).ask("mean(n given n >= 5)").unwrap();
    assert!(answer.contains(6) && answer.is_at_least("5.9"), "{answer:?}");
}

#[test]
fn infinitely_many_states_get_bounds_from_the_program_itself() {
    assert_near(FAIR_ROUNDS, "mean(n given n >= 5)", 6.0);
    assert_near(FAIR_ROUNDS, "variance(n given n >= 5)", 2.0);
    let walk = "coin = bernoulli(1/3) | x = 2 + 3*coin | while x > 0 [x = x + 1 @ 1/4; x - 1]";
    assert_near(walk, "mean(steps given coin == 1)", 10.0);
}

#[test]
fn evidence_below_the_least_float_loses_no_digits() {
    // Each coin shows heads 2,000 times, which has a probability near 10^-602.
    let coins = "biased = bernoulli(1/2) | heads = 1 | for i in range(2000) [if bernoulli(1/2 - biased/2000) [heads = 0]]";
    let odds = 1.001_f64.powi(2000);
    assert_near(coins, "probability(biased == 1 given heads == 1)", odds / (1.0 + odds));
}

#[test]
fn continuous_draws_can_be_conditioned_on() {
    let sum = "total = 0 | n = 0 | while total <= 1 [total = total + uniform(0, 1) | n = n + 1]";
    let analysis = analyse(sum).within("0.05").unwrap();
    let answer = analysis.ask("probability(n == 3 given n > 2)").unwrap();
    assert!(answer.contains("2/3") && answer.is_at_least("0.6"), "{answer:?}");

    let unit = analyse("u = uniform(0, 1)").within("0.05").unwrap();
    let median = unit.ask("quantile(u given u > 1/2, 1/2)").unwrap();
    assert!(median.contains("3/4") && median.is_at_least("0.7"), "{median:?}");
    assert!(median.is_at_most("0.8"), "{median:?}");
    let huge = unit.ask("quantile(2^42 + u given u > 1/2, 1/2)").unwrap();
    assert!(huge.contains(2_f64.powi(42) + 0.75), "{huge:?}");
}

#[test]
fn without_such_a_run_there_is_no_answer() {
    for question in ["mean(a", "probability(a > 0", "variance(a"] {
        assert_undefined(DICE, &format!("{question} given a + b > 12)"), "no run ends with");
    }
    assert_undefined(DICE, "quantile(a given false, 0.5)", "no run ends with `false` true");
    assert_undefined(FAIR_ROUNDS, "mean(n given n*n == 2)", "no run");
    let count = "n = 1 | while bernoulli(1/8) [n = n + 1]";
    let never = ask(count, "mean(n given (n*n) % 4 == 3)");
    assert!(never.advice().unwrap().contains("below 2^-1024"), "{never:?}");
    assert_undefined(DICE, "mean(a given 1/(a - b) > 0)", "fails at");
}

#[test]
fn an_open_probability_gives_a_formula() {
    let answer = ask("a = bernoulli(p) | b = bernoulli(p)", "probability(a given a + b == 1)");
    assert_eq!(answer.to_string(), "1/2");
    assert_undefined("a = bernoulli(p)", "quantile(a given a == 1, 0.5)", "give the parameters");
}

#[test]
fn a_misplaced_given_is_refused() {
    for (question, words) in [
        ("mean((a given b > 2) + 1)", "`given` stands once"),
        ("mean(a given b > 2 given a > 2)", "`given` stands once"),
        ("mean(a) given b > 2", "`given` stands once"),
        ("quantile(a, 0.5 given b > 2)", "`given` stands once"),
        ("mean(a | b > 2)", "`|` is ambiguous"),
        ("mean(a given)", "expected"),
        ("mean(a given bernoulli(1/2))", "a question"),
        ("mean(a given c > 1)", "`c` is not a variable"),
        ("distribution(a)", "a table, not a number"),
    ] {
        let error = analyse(DICE).ask(question).unwrap_err().to_string();
        assert!(error.contains(words), "{question}: {error}");
    }
}

#[test]
fn given_is_no_reserved_word() {
    assert_exact(&[("given = discrete_uniform(1, 4)", "mean(given given given > 2)", "7/2")]);
}

#[test]
fn given_may_follow_an_entry() {
    let analysis = "a = [discrete_uniform(1, 4), 2]".parse::<Program>().unwrap().analysis();
    assert_eq!(analysis.ask("mean(a[0] given a[0] > a[1])").unwrap().to_string(), "7/2");
}
