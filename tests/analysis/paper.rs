//! The worked examples of Moosbrugger, Bartocci, Katoen and Kovács (ESOP 2021), and its two flaws.

use std::cmp::Ordering;

use prob_loop::Answer::{No, Unknown, Yes};
use prob_loop::Signs;

use crate::{analyse, expr};

const FIGURE_1A: &str = "x = 10 | while x > 0: x = x + 1 @ 1/2; x - 1";
const FIGURE_1B: &str = "x = 10 | while x > 0: x = x - 1 @ 1/2; x + 2";
const FIGURE_1C: &str =
    "x = 0 | y = 0 | while x^2 + y^2 < 100: x = x + 1 @ 1/2; x - 1 | y = y + x @ 1/2; y - x";
const FIGURE_1D: &str = "x = 10 | y = 0 | while x > 0: y = y + 1 | x = x + 4*y @ 1/2; x - y^2";
const FIGURE_2A: &str =
    "x = 10 | y = 0 | while x > 0: y = y + 1 | x = x + (y - 5) @ 1/2; x - (y - 5)";
const FIGURE_2B: &str = "x = 1 | y = 2 | while x > 0: y = y/2 | x = x + 1 - y @ 2/3; x - 1 + y";
const BOUNDS: &str = "x = 1 | y = 0 | while x < 100: y = y + 1 | x = 2*x + y^2 @ 1/2; x/2";

#[test]
fn the_seven_loops_are_classified() {
    let answers =
        [FIGURE_1A, FIGURE_1B, FIGURE_1C, FIGURE_1D, FIGURE_2A, FIGURE_2B, BOUNDS].map(|text| {
            let verdict = analyse(text).termination();
            (verdict.ast(), verdict.past())
        });
    assert_eq!(
        answers,
        [(Yes, No), (No, No), (Yes, Yes), (Yes, Yes), (Yes, Yes), (No, No), (Yes, Yes)]
    );
}

#[test]
fn only_figure_1a_to_1c_meet_their_conditions_from_the_start() {
    for text in [FIGURE_1A, FIGURE_1B, FIGURE_1C] {
        let (strict, relaxed) =
            (analyse(text).from_start().termination(), analyse(text).termination());
        assert_eq!((strict.ast(), strict.past()), (relaxed.ast(), relaxed.past()));
    }
    let failures = [
        analyse(FIGURE_1D).from_start().ranking(),
        analyse(FIGURE_2A).from_start().supermartingale(),
        analyse(FIGURE_2B).from_start().repulsing_ast(),
    ];
    for failure in failures {
        assert!(failure.unwrap_err().reason.contains("not from iteration 0"));
    }
    assert_eq!(analyse(FIGURE_1D).from_start().termination().past(), Unknown);
}

#[test]
fn the_one_step_distribution_of_a_square() {
    let analysis =
        analyse("x = 1 | y = 1 | while x > 0: y = y + 1 @ 1/2; y + 2 | x = x + y @ 1/3; x - y");
    let branches = analysis.one_step(expr("x^2")).unwrap().branches;
    let expected = [
        ("(x + y + 1)^2", "1/6"),
        ("(x - y - 1)^2", "1/3"),
        ("(x + y + 2)^2", "1/6"),
        ("(x - y - 2)^2", "1/3"),
    ];
    let found: Vec<_> =
        branches.into_iter().map(|(value, probability)| (value, probability.to_string())).collect();
    assert_eq!(
        found,
        expected.map(|(value, probability)| (
            analysis.expand(expr(value)).unwrap(),
            probability.to_owned()
        ))
    );
}

#[test]
fn the_monomial_order() {
    let analysis = analyse("a = 0 | b = 0 | c = 0 | while true: a = a + 1 | b = b + a | c = c + b");
    for (smaller, greater) in
        [("1", "a"), ("a^9", "b"), ("a^2", "a^3"), ("c^4*b^100*a^99", "c^5*b^2*a^3")]
    {
        assert_eq!(analysis.monomial_order(expr(smaller), expr(greater)), Ok(Ordering::Less));
    }
}

#[test]
fn the_domination_examples() {
    let analysis =
        analyse("i = 0 | up = 1 | down = 1 | while true: i = i + 1 | up = 2*up | down = down/2");
    let functions = |texts: &[&str]| {
        texts.iter().map(|text| analysis.closed_form(expr(text)).unwrap()).collect::<Vec<_>>()
    };
    let dominating = |texts| analysis.dominating(&functions(texts)).to_string();
    let dominated = |texts| analysis.dominated(&functions(texts)).to_string();
    assert_eq!(dominating(&["2*i^2"]), "i^2");
    assert_eq!(dominating(&["i^2*up + i^9", "i^5 + i^3", "down"]), "i^2*2^i");
    assert_eq!(dominating(&["i^2 + 10", "10*i^5 - i^3"]), "i^5");
    assert_eq!(dominating(&["-i + 50", "-i^8 + i^2 - 3*i^3"]), "-i");
    assert_eq!(dominated(&["i^2 - 2*i + 1", "i/2 - 5"]), "i");
    // The paper names 0 and -2^i here. The tightest bounds lie inside those.
    assert_eq!(dominating(&["-i^3 + i^2 + 5"]), "-i^3");
    assert_eq!(dominating(&["-i^3 + i^2 + 5", "0"]), "0");
    assert_eq!(dominated(&["up - i^2", "-10*down"]), "-2^-i");
    assert_eq!(dominated(&["up - i^2", "-10*down", "-up"]), "-2^i");
}

#[test]
fn the_bounds_example() {
    let analysis = analyse(BOUNDS);
    assert_eq!(analysis.drift(expr("100 - x")).unwrap().to_string(), "-x/4 - y^2/2 - y - 1/2");
    assert_eq!(
        analysis.signs(expr("x")),
        Ok(Signs { negative: false, zero: false, positive: true })
    );
    assert_eq!(analysis.bounds(expr("-x/4 - y^2/2 - y - 1/2")).upper.to_string(), "-i^2");
    assert_eq!(analysis.bounds(expr("x")).to_string(), "lower: 2^-i, upper: 2^i, absolute: 2^i");
    assert_eq!(
        analysis.bounds_while_running(expr("x")).to_string(),
        "lower: 2^-i, upper: 1, absolute: 1"
    );
    assert_eq!(
        analysis.bounds(expr("-x^3")).to_string(),
        "lower: -8^i, upper: -8^-i, absolute: 8^i"
    );
}

#[test]
fn lemma_3_gives_the_mean_change() {
    assert_eq!(
        analyse(FIGURE_1D).expected_change(expr("x")).unwrap().to_string(),
        "-n^2/2 + n + 3/2"
    );
}

#[test]
fn a_negative_drift_owed_to_rare_plunges_is_not_past() {
    let analysis = analyse(
        "x = 10 | y = 1 | while x > 0: y = 1000000*y @ 1/100; 1 | x = x + y @ 1/2; x - y - 1",
    );
    assert_eq!(analysis.drift(expr("x")).unwrap().to_string(), "-1/2");
    assert_eq!(analysis.drift(expr("x")).unwrap().to_constant().unwrap(), crate::number("-1/2"));
    assert_eq!(analysis.drift(expr("y")).unwrap().to_constant(), None);
    assert!(analysis.ranking().unwrap_err().reason.contains("falls may swamp"));
    assert_eq!(analysis.termination().ast(), Yes);
    assert_ne!(analysis.termination().past(), Yes);
}

#[test]
fn a_factor_that_may_stay_zero_gets_no_positive_bound() {
    let analysis = analyse(
        "x = 10 | y = 0 | z = 1 | while x > 0: z = z @ 1/2; 0 | y = 2*y + z | x = x + 1 - y",
    );
    assert_eq!(analysis.bounds(expr("y")).to_string(), "lower: 0, upper: 2^i, absolute: 2^i");
    assert_eq!((analysis.termination().ast(), analysis.termination().past()), (No, No));
}
