//! Formulas in the parameters, against values that are worked out on paper.

use prob_loop::{Answer, End, Program};
use prob_loop_model::syntax::{Language, read_expression};

use crate::analysis;

const WALK: &str = "whole n|x = n|while x > 0:|  x = x + 1 @ 1/4; x - 1";

#[test]
fn formulas_that_meet() {
    for (text, question, expected) in [
        (WALK, "mean(steps)", "2*n"),
        ("done = 0|while done == 0:|  done = 1 @ p; 0", "mean(steps)", "1/p"),
        (
            "whole a, b|x = a|while x < b:|  x = x + bernoulli(1/3)",
            "mean(steps)",
            "max(0, 3*(b - a))",
        ),
        (
            "whole n|i = n|work = 0|while i > 0:|  j = i|  while j > 0:|    j = j - 1|    work = work + 2|  i = i - 1",
            "mean(work)",
            "n^2 + n",
        ),
        (
            "whole n|i = 0|gain = 0|while i < n:|  i = i + 1|  gain = gain + 1 @ 1/4; gain - 1",
            "mean(gain)",
            "-n/2",
        ),
        ("whole n|i = 0|s = 1|while i < n:|  i = i + 1|  s = 3*s", "mean(s)", "3^n"),
    ] {
        let found = analysis(text).ask(question).unwrap();
        assert_eq!(found.exact_formula(), Some(expected), "{text}: {found:?}");
    }
}

#[test]
fn an_overshoot_keeps_the_formulas_apart() {
    // The last step ends at 0 or at -1, so by Wald's identity the mean is from 2*n to 2*n + 2.
    let found =
        analysis("whole n|x = n|while x > 0:|  x = x + 1 @ 1/2; x - 2").ask("mean(steps)").unwrap();
    assert_eq!((found.lower_formula(), found.upper_formula()), (Some("2*n"), Some("2*n + 2")));
    assert_eq!((found.exact_formula(), found.upper()), (None, &End::Infinity));
}

#[test]
fn a_step_size_that_is_a_parameter_divides() {
    // The mean step is c/2, and the last one overshoots by less than c.
    let walk = analysis("x = d|while x > 0:|  x = x - c*uniform(0, 1)");
    let claim = read_expression("mean(steps) <= 2*d/c + 2", Language::Program).unwrap();
    assert_eq!(walk.decide(&claim).unwrap().answer, Answer::Yes);
}

#[test]
fn optional_stopping_is_not_taken_for_granted() {
    // The capital is a martingale from 0, and yet every run ends with `n`.
    let text = "whole n|capital = 0|bet = n|while bet > 0:|  if bernoulli(1/2):|    capital = capital + bet|    bet = 0|  else:|    capital = capital - bet|    bet = 2*bet";
    let found = analysis(text).ask("mean(capital)").unwrap();
    assert!(
        found.upper_formula().is_none_or(|formula| formula == "n") && found.contains(1),
        "{found:?}"
    );
}

#[test]
fn claims_about_open_parameters() {
    for (claim, expected) in [
        ("mean(steps) <= 2*n", Answer::Yes),
        ("mean(steps) == 2*n", Answer::Yes),
        ("mean(steps) < n^2 + n + 1", Answer::Yes),
        ("mean(steps) <= max(2*n, 7)", Answer::Yes),
        ("mean(steps) < 2*n", Answer::No),
        ("mean(steps) >= 3*n", Answer::No),
        // It holds for some values only.
        ("mean(steps) <= n + 5", Answer::Unknown),
    ] {
        let decision = analysis(WALK).decide(&read_expression(claim, Language::Program).unwrap());
        assert_eq!(decision.unwrap().answer, expected, "{claim}");
    }
}

prob_loop::prob_program! {
    #[prove(past, mean(steps) <= 2*n)]
    struct Walk<n: whole>;

    let x = n;
    while x > 0 {
        if bernoulli(1/4) { x += 1; } else { x -= 1; }
    }
}

#[test]
fn the_macro_proves_a_formula() {
    assert_eq!(Walk::analysis().ask("mean(steps)").unwrap().exact_formula(), Some("2*n"));
}

#[test]
fn a_slope_is_not_bought_with_a_huge_constant() {
    // The mean is near n/2, and no linear bound with an unbounded step has that slope.
    let walk = "whole n|x = n|while x > 0:|  x = x - 1 - geometric(1/2)";
    let found = analysis(walk).ask("mean(steps)").unwrap();
    let at_ten = found.upper_formula().unwrap().replace('n', "10");
    assert!(analysis(&format!("v = {at_ten}")).ask("mean(v)").unwrap().is_at_most(15), "{found:?}");
}

#[test]
fn a_piece_that_is_the_bound_for_some_parameters_is_defined_for_all() {
    for kind in ["whole", "real"] {
        // The first chance to go on is 1/(5 - k) up to k = 3, and 1/(k - 1) from there.
        let start = format!("{kind} k\nx = 3 - k\n");
        let text = start + "while bernoulli(1/(abs(x) + 2)):\n  x = x + 2 @ 1/4; x";
        let program: Program = text.parse().unwrap();
        let found = program.analysis().ask("mean(steps)").unwrap();
        let formula = found.upper_formula().unwrap();
        assert!(formula.contains('k'), "{kind}: {formula}");
        for k in 1..=7 {
            let at_k = analysis(&format!("v = {}", formula.replace('k', &k.to_string())));
            let bound = at_k.ask("mean(v)").unwrap().exact().unwrap();
            let truth = program.with([("k", k)]).unwrap().analysis().ask("mean(steps)").unwrap();
            assert!(truth.lower() <= &End::Finite(bound), "{formula} at {k}: {truth}");
        }
    }
}
