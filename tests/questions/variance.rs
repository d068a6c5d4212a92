//! Variances, against closed forms.

use crate::{analyse, ask, assert_exact, assert_near, assert_undefined};

const FAIR_ROUNDS: &str = "n = 0 | while bernoulli(1/2) [n = n + 1]";

#[test]
fn a_counter_stays_out_of_the_state_so_a_small_chain_is_exact() {
    let two_heads = "run = 0 | while run < 2 [if bernoulli(1/2) [run = run + 1] else [run = 0]]";
    let ruin = "x = 2 | while x > 0 and x < 5 [x = x + 1 @ 1/2; x - 1]";
    // By Wald's formula, 1·9/4 + 2·(1/2)^2.
    let both_signs = "x = 0 | while bernoulli(1/2) [x = x + 2 @ 1/2; x - 1]";
    let wide = "x = 0 | for i in range(3) [x = x + discrete_uniform(1, 1000)]";
    assert_exact(&[
        (FAIR_ROUNDS, "variance(n)", "2"),
        (FAIR_ROUNDS, "variance(3 - 2*n)", "8"),
        (FAIR_ROUNDS, "variance(n - steps)", "0"),
        (two_heads, "variance(steps)", "22"),
        (ruin, "variance(steps)", "22"),
        (ruin, "variance(x)", "6"),
        (both_signs, "variance(x)", "11/4"),
        (wide, "variance(x)", "999999/4"),
        ("x = 10^12 + bernoulli(1/3)", "variance(x)", "2/9"),
    ]);
}

#[test]
fn a_variance_is_among_the_runs_that_end() {
    let hangs = "paid = 0 | x = 1 | while x > 0 [paid = paid + 3 | x = 0 @ 1/4; 1 @ 1/2; 2 | while x == 2 [paid = paid + 1]]";
    assert_exact(&[(hangs, "variance(paid)", "18"), (hangs, "variance(steps)", "2")]);
}

#[test]
fn infinitely_many_states_are_bounded_by_two_means() {
    // A walk from `n` with drift `-m` and step variance `s` takes a time of variance `n·s/m^3`.
    assert_near("x = 10 | while x > 0 [x = x + 1 @ 1/4; x - 1]", "variance(steps)", 60.0);
    assert_near("k = poisson(7/2)", "variance(k)", 3.5);
    // This mean is no short decimal, so the squares are taken about a number beside it.
    assert_near("k = poisson(10/3)", "variance(k)", 10.0 / 3.0);
    assert_near("x = sqrt(2)*bernoulli(1/4)", "variance(x)", 0.375);
}

#[test]
fn an_open_probability_gives_a_formula() {
    let answer = ask("n = 0 | while bernoulli(p) [n = n + 1]", "variance(n)");
    let formula = answer.exact_formula().unwrap().replace('p', "(1/4)");
    assert_eq!(ask("x = 0", &format!("mean({formula})")).to_string(), "4/9");
}

#[test]
fn there_is_none_without_a_finite_mean() {
    assert_undefined("x = 0 | while true [x = 1 - x]", "variance(x)", "no run ends");
    assert_undefined("x = 1 | while bernoulli(1/2) [x = 2*x]", "variance(x)", "");
    assert_undefined("x = discrete_uniform(0, 3)", "variance(1/x)", "fails at");
}

#[test]
fn an_infinite_variance_gets_no_upper_end() {
    let doubling = analyse("x = 1 | while bernoulli(1/3) [x = 2*x]").budget(50_000);
    let answer = doubling.ask("variance(x)").unwrap();
    assert!(answer.upper().finite().is_none(), "{answer}");
}
