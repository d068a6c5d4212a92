//! Chains that can be listed in full.

use crate::enumeration::follow;
use crate::{analyse, ask, assert_exact, assert_near};

const TWO_HEADS: &str =
    "run = 0 | while run < 2 [if bernoulli(1/2) [run = run + 1] else [run = 0]]";
const HALF_HANG: &str = "paid = 0 | x = 1 | while x > 0 [paid = paid + 3 | x = 0 @ 1/4; 1 @ 1/2; 2 | while x == 2 [paid = paid + 1]]";
const FAIR_ROUNDS: &str = "n = 0 | while bernoulli(1/2) [n = n + 1]";

#[test]
fn small_chains_have_exact_answers() {
    let nested =
        "total = 0 | i = 0 | while i < 3 [i = i + 1 | while bernoulli(i/4) [total = total + i]]";
    assert_exact(&[
        (TWO_HEADS, "mean(steps)", "6"),
        (TWO_HEADS, "mean(3 - 2*steps)", "-9"),
        (TWO_HEADS, "probability(steps > 3)", "5/8"),
        (TWO_HEADS, "probability(steps == 4)", "1/8"),
        (TWO_HEADS, "probability(steps != 4)", "7/8"),
        (TWO_HEADS, "probability(steps <= 2.5)", "1/4"),
        (TWO_HEADS, "probability(steps > -1)", "1"),
        (TWO_HEADS, "mean(run)", "2"),
        (nested, "mean(total)", "34/3"),
        (nested, "mean(steps)", "22/3"),
        (nested, "probability(total < 2)", "15/128"),
        ("x = hypergeometric(10, 4, 3)", "probability(x == 2)", "3/10"),
        ("n = discrete_uniform(1, 3) | x = binomial(n, n/3)", "probability(x == 2)", "4/27"),
        ("x = 1 | while x > 1/8 [x = x/2 @ 1/3; x]", "mean(steps + x)", "73/8"),
    ]);
}

#[test]
fn a_quantile_is_right_at_a_tie_and_at_the_ends() {
    assert_exact(&[
        (FAIR_ROUNDS, "quantile(n, 0.75)", "1"),
        (FAIR_ROUNDS, "quantile(n, 0.75 + 1e-40)", "2"),
        (FAIR_ROUNDS, "quantile(n/3 - 5, 0.9)", "-4"),
        (FAIR_ROUNDS, "quantile(-n, 0.1)", "-3"),
        (FAIR_ROUNDS, "quantile(n, 1 - 1e-30)", "99"),
        (FAIR_ROUNDS, "quantile(n, 1)", "inf"),
        ("n = 0 | while n < 9 and bernoulli(1/3) [n = n + 1]", "quantile(steps, 1)", "9"),
        ("c = -7 @ 1/2; 4 | while bernoulli(1/2) [c = c + 2]", "quantile(c, 0.3)", "-5"),
    ]);
}

#[test]
fn runs_that_never_end_count_as_each_question_says() {
    assert_exact(&[
        (HALF_HANG, "probability(true)", "1/2"),
        (HALF_HANG, "mean(steps)", "inf"),
        (HALF_HANG, "mean(paid)", "6"),
        (HALF_HANG, "mean(1 - paid)", "-5"),
        (HALF_HANG, "probability(steps > 1)", "3/4"),
        (HALF_HANG, "probability(paid > 3)", "1/4"),
        (HALF_HANG, "quantile(paid, 0.3)", "6"),
        (HALF_HANG, "quantile(paid, 0.6)", "inf"),
        ("x = 0 | while x < 5 [x = 1 - x]", "mean(x)", "[-inf, inf]"),
    ]);
}

#[test]
fn draws_that_only_add_to_a_mean_need_not_be_listed() {
    let jitter = "t = 0 | d = 1 | while d < 8 [t = t + d*uniform(0, 1) + exponential(4) | d = 2*d]";
    assert_exact(&[
        (jitter, "mean(t)", "17/4"),
        (
            "t = 0 | while bernoulli(3/4) [t = t + geometric(1/3) + normal(-1, variance = 9)]",
            "mean(t)",
            "3",
        ),
        ("t = 0 | while bernoulli(1/2) [t = t + geometric(1/2)]", "probability(t < 2)", "7/9"),
    ]);
    // The mean of a square is not the square of the mean.
    assert!(
        ask("u = uniform(0, 1) | t = u*u | while bernoulli(1/2) [t = t + 0]", "mean(t)")
            .contains("1/3")
    );
    assert_exact(&[("u = discrete_uniform(0, 3) | v = u | t = u*v", "mean(t)", "7/2")]);
}

#[test]
fn variables_that_do_not_matter_are_left_out() {
    let noisy = "best = 0 | x = 0 | n = 0 | while n < 3 [x = x + normal(0, variance = 1) | best = max(best, x) | n = n + bernoulli(1/2)]";
    assert_exact(&[(noisy, "mean(steps)", "6")]);
    let race =
        "a = 0 | b = 0 | while abs(a - b) < 4 [if bernoulli(1/2) [a = a + 1] else [b = b + 1]]";
    assert_exact(&[(race, "mean(steps)", "16"), (race, "probability(a > b)", "1/2")]);
}

#[test]
fn forks_in_a_row_do_not_multiply() {
    let tests: String = (0..40).map(|_| "if bernoulli(1/2) [x = x + 1]").collect();
    let dice = vec!["discrete_uniform(1, 6)"; 14].join(" + ");
    assert_exact(&[
        (&format!("x = 40 | while x > 1 [x = 0 | {tests}]"), "mean(steps)", "1099511627776/41"),
        (&format!("x = {dice}"), "probability(x == 15)", "7/39182082048"),
    ]);
}

#[test]
fn parameters_in_probabilities_give_formulas() {
    let answer = ask(
        "n = 0 | while n < 3 [if bernoulli(p) [n = n + 1] else [n = max(n, 0)]]",
        "mean(steps)",
    );
    assert_eq!([answer.lower_formula(), answer.upper_formula()], [Some("3/p"); 2]);
    assert!(answer.is_at_least(3) && !answer.is_at_least(3.1) && !answer.is_at_most(1e9));
    let tail = ask("x = 0 | while x < 1 [x = 1 @ p; 0]", "probability(steps <= 1)");
    assert_eq!(tail.upper_formula(), Some("p"));
    assert!(tail.contains(0.01) && tail.contains(0.99));
}

#[test]
fn a_queue_with_a_limit_agrees_with_enumeration() {
    let line = "q = 0 | lost = 0 | t = 0 | while t < 30 [q = q + binomial(2, 0.3) | if q > 4 [lost = lost + q - 4 | q = 4] if bernoulli(q/5) [q = q - 1] t = t + 1]";
    let ends = follow(
        [0, 0, 0],
        |[_, _, t]| t < 30,
        |[q, lost, t]| {
            let arrivals = [0.49, 0.42, 0.09].into_iter().zip(q..);
            let served = |(p, q): (f64, i64)| {
                let (lost, q, share) = (lost + (q - 4).max(0), q.min(4), q.min(4) as f64 / 5.0);
                [([(q - 1).max(0), lost, t + 1], p * share), ([q, lost, t + 1], p * (1.0 - share))]
            };
            arrivals.flat_map(served).collect()
        },
    );
    assert_near(line, "mean(lost)", ends.mean(|[_, lost, _], _| lost));
    assert_near(line, "mean(q - 9*lost)", ends.mean(|[q, lost, _], _| q - 9 * lost));
    assert_near(line, "mean(lost*q)", ends.mean(|[q, lost, _], _| lost * q));
    assert_near(line, "probability(lost > 5)", ends.probability(|[_, lost, _], _| lost > 5));
    assert_near(line, "probability(lost <= q)", ends.probability(|[q, lost, _], _| lost <= q));
    let both = ends.probability(|[q, lost, _], _| lost == 2 && q > 1);
    assert_near(line, "probability(lost == 2 and q > 1)", both);
    assert_near(
        line,
        "quantile(lost + q, 0.999)",
        ends.quantile(|[q, lost, _], _| lost + q, 0.999),
    );
}

#[test]
fn the_released_numbers_work_for_programs() {
    let analysis = analyse(HALF_HANG);
    assert_eq!(analysis.expected_steps().to_string(), "inf");
    assert_eq!(analysis.termination_probability().to_string(), "1/2");
    assert_eq!(analysis.probability_within(2).unwrap().to_string(), "3/8");
    assert_eq!(analyse(TWO_HEADS).expected_steps().to_string(), "6");
    // The last states are too unlikely to show in nine digits.
    let backoff = analyse("t = 0 | d = 1 | while t < 70 [d = 2*d @ 1/2; d | t = t + d]");
    assert!(backoff.expected_steps().exact().is_some());
}

#[test]
fn a_comparison_inside_a_condition_is_not_taken_for_the_condition() {
    assert_exact(&[("x = 0 | while bernoulli(1/2) [x += 1]", "probability((x > 2)*0 == 0)", "1")]);
}

#[test]
fn a_question_that_can_fail_gets_no_number() {
    // The program is PAST, and `x` is 40 with the probability 2^-41.
    let line = "x = 0 | while bernoulli(1/2) [x += 1]";
    for question in ["probability(1/(x - 40) < 2)", "probability(1/(x - 40) < 2 or true)"] {
        assert_eq!(ask(line, question).to_string(), "[0, 1]", "{question}");
    }
}
