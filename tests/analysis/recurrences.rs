//! Moments of programs with branches and cycles. `tests/oracles` holds them against enumeration.

use prob_loop::{Analysis, Program, Rational};

use crate::{expr, number};

/// A program in Polar's spelling, with `|` between its lines.
fn program(text: &str) -> Program {
    text.replace(" | ", "\n").parse().unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn analyse(text: &str) -> Analysis<()> {
    program(text).analysis()
}

/// The moment with the guard as it prints, or why there is none.
fn moment(text: &str, polynomial: &str) -> String {
    let form = analyse(text).moment_with_guard(expr(polynomial));
    form.map_or_else(|error| error.to_string(), |form| form.to_string())
}

#[track_caller]
fn assert_moments(cases: &[(&str, &str, &str)]) {
    for (text, polynomial, expected) in cases {
        assert_eq!(moment(text, polynomial), *expected, "{text}");
    }
}

const FIBONACCI: &str = "a, b = 0, 1 | while true: | a, b = b, a + b | end";

#[test]
fn rational_roots_give_a_closed_form() {
    assert_moments(&[
        ("x = 1 | while true: | x = -2*x | end", "x", "(-2)^n"),
        ("x, y = 1, 3 | while true: | x, y = y, x | end", "x", "2 - (-1)^n"),
        ("x, y = 0, 1 | while true: | x, y = y, 5*y - 6*x | end", "x", "3^n - 2^n"),
        ("x, y = 0, 1 | while true: | x, y = y, 2*y/3 - x/9 | end", "x", "3*n*3^-n"),
        // The irrational roots cancel in Cassini's identity.
        (FIBONACCI, "b^2 - a*b - a^2", "(-1)^n"),
        (
            "x, y = 2, 0 | while true: | x, y = a*x + b*y, b*x + a*y | end",
            "x - y",
            "2*(a - b)^n; if a - b != 0",
        ),
        ("x, y = 1, 1 | while true: | x, y = y/c, x/c | end", "x*y", "(1/c^2)^n"),
    ]);
}

#[test]
fn roots_with_parameters_are_found_inside_a_cycle() {
    let text = "x, y = 2, 0 | while true: | x, y = a*x + (b + 1/c)*y, (b + 1/c)*x + a*y | end";
    let form = analyse(text).moment(expr("x")).unwrap();
    assert!(form.recurrence().is_none(), "{form}");
    let square = analyse("x = 2*a^2 + 2*(b + 1/c)^2 | while true: | x = x | end").moment(expr("x"));
    assert_eq!(form.at(2).unwrap(), square.unwrap().at(0).unwrap());
}

#[test]
fn other_roots_give_the_recurrence() {
    let form = analyse(FIBONACCI).moment(expr("a")).unwrap();
    assert_eq!(form.to_string(), "f(n), where f(n + 2) = f(n + 1) + f(n); f(0) = 0; f(1) = 1");
    let recurrence = form.recurrence().unwrap();
    assert_eq!(recurrence.coefficients(), [Rational::ONE, Rational::ONE]);
    assert_eq!(recurrence.first_values(), [Rational::ZERO, Rational::ONE]);
    assert_eq!(form.at(100).unwrap(), number("354224848179261915075"));
    assert_moments(&[(
        "x, y = 1, 0 | while true: | x, y = y, f*x | end",
        "x",
        "g(n), where g(n + 2) = f*g(n); g(0) = 1; g(1) = 0",
    )]);
}

#[test]
fn a_far_value_takes_few_steps_unless_it_is_too_long() {
    let turning = analyse("x, y, s = 1, 0, 0 | while true: | x, y = -y, x | s = s + x*x | end");
    let at = |polynomial, n| turning.budget(5000).moment(expr(polynomial)).unwrap().at(n).unwrap();
    assert_eq!(at("x + s", (1 << 62) + 2), Rational::from(1_u64 << 61));
    assert_eq!(at("s", u64::MAX), Rational::from(u64::MAX / 2));

    let shrinking =
        analyse("x, y = 3, 0 | while true: | x, y = y, x/6 | end").moment(expr("x")).unwrap();
    assert_eq!(shrinking.at(2000).unwrap(), number("3") * number("1/6").pow(1000));
    assert!(analyse(FIBONACCI).budget(5000).moment(expr("a")).unwrap().at(u64::MAX).is_err());
}

#[test]
fn a_run_that_has_ended_keeps_its_state() {
    let tries = "done, k = 0, 0 | while done == 0: | k = k + 1 | done = Bernoulli(1/3) | end";
    assert_eq!(analyse(tries).moment(expr("k")).unwrap().to_string(), "n");
    assert_moments(&[
        (tries, "k", "3 - 3*(2/3)^n"),
        ("k = 0 | while Bernoulli(1/2) == 1: | k = k + 1 | end", "k", "1 - 2^-n"),
        (
            "k = 0 | while true: | if Bernoulli(1/2): | break | end | k = k + 1 | end",
            "k",
            "1 - 2^-n",
        ),
        ("k = 0 | while k < 2: | k = k + 1 | end", "k", "2 for n >= 2; 0 at n = 0; 1 at n = 1"),
        ("k = 7 | while false: | k = 0 | end", "k", "7"),
        // The guard has endless values, but makes no difference to a martingale.
        ("x = 5 | while x > 0: | x = x + 1 {1/2} x - 1 | end", "x", "5"),
    ]);
    let variance = analyse(tries).variance_with_guard(expr("done")).unwrap();
    assert_eq!(variance.to_string(), "(2/3)^n - (4/9)^n");
}

#[test]
fn a_variable_may_be_finite_only_because_of_tests() {
    let ruin = "x = 10 | while x > 0 && x < 20: | x = x + 1 {1/2} x - 1 | end";
    let square = analyse(ruin).moment_with_guard(expr("(x - 10)^2")).unwrap();
    assert_eq!(square.at(12).unwrap(), number("12") - number("1/512") * number("2"));
    assert_moments(&[(
        "go, k, s = 1, 0, 0 | while true: | if go == 1: | k = k + 1 | if k == 2: | go = 0 | end | end | s = s + go | end",
        "s",
        "1 for n >= 1; 0 at n = 0",
    )]);
}

#[test]
fn a_product_is_linear_if_a_factor_is_finite_or_forgets() {
    assert_moments(&[
        ("x, s = 1, 1 | while true: | s = 3 - s | x = x*s | end", "x^2", "3*2^n/2 - (-2)^n/2"),
        (
            "x, y = 1, 1 | while true: | x = x*y | y = Uniform(0, 1) | end",
            "x",
            "2*2^-n for n >= 1; 1 at n = 0",
        ),
        ("x = 1 | while true: | x = 1 - x*x | end", "x", "1/2 + (-1)^n/2"),
    ]);
}

#[test]
fn products_may_cancel_in_a_combination() {
    let text = "x, y = 3, 1 | while true: | x, y = x + x*y, x/2 + y/2 + x*y | end";
    assert_eq!(moment(text, "x - y"), "2*2^-n");
    assert!(moment(text, "x").contains("not linear"));
}

#[test]
fn independent_flags_do_not_multiply() {
    let flags = |line: fn(usize) -> String| (0..40).map(line).collect::<String>();
    let start = flags(|k| format!("c{k} = 0 | "));
    let body = flags(|k| format!("if c{k} == 0: | c{k} = Bernoulli(1/2) | s = s + c{k} | end | "));
    assert_eq!(moment(&format!("{start}s = 0 | while true: | {body}end"), "s"), "40 - 40*2^-n");
}

#[test]
fn a_continuous_draw_may_be_tested_where_the_outcome_is_rational() {
    let adding = |draw: &str, test: &str, gain: &str| {
        moment(
            &format!("s = 0 | while true: | g = {draw} | if {test}: | s = s + {gain} | end | end"),
            "s",
        )
    };
    for (draw, test, gain, expected) in [
        ("Uniform(0, 4)", "g < 1", "1", "n/4"),
        ("Uniform(0, 4)", "g > 1 && 3 >= g", "g", "n"),
        ("Uniform(0, 4)", "g < -1 || g == 2 || g > 5", "1", "0"),
        ("Uniform(0, 1)", "g < 1/(1 + c)", "1", "1/(c + 1)*n"),
        ("Uniform(0, 1)", "g < Bernoulli(1/2)/2", "1", "n/4"),
        ("Uniform(0, 1)", "Bernoulli(g) == 1", "g", "n/3"),
        ("Beta(2, 2)", "g < 1/4", "1", "5*n/32"),
        ("Normal(3, 4)", "g > 3", "(g - 3)**2", "2*n"),
        ("Laplace(0, 2)", "g < 0", "g", "-n"),
        ("DistExp(2)", "g > 0", "g", "n/2"),
    ] {
        assert_eq!(adding(draw, test, gain), expected, "{draw}, {test}");
    }
    for (draw, test, gain, words) in [
        ("Normal(0, 1)", "g < 1/2", "1", "not known to be rational"),
        ("Normal(0, 1)", "g < 0", "g", "not known to be rational"),
        ("Uniform(0, 1)", "g*g < 1/2", "1", "not known to be rational"),
        ("Uniform(0, 1)", "g < c", "1", "all values of the parameters"),
        ("Uniform(0, 1)", "g < s", "1", "depends on `s`"),
    ] {
        assert!(adding(draw, test, gain).contains(words), "{}", adding(draw, test, gain));
    }
    let retry = "u, k = 0, 0 | while u < 3/4: | u = Uniform(0, 1) | k = k + 1 | end";
    assert_eq!(moment(retry, "k"), "4 - 4*(3/4)^n");
}

#[test]
fn without_a_finite_recurrence_the_cause_is_named() {
    for (text, words) in [
        ("x, z = 2, 0 | while true: | x = x*x + 1 | z = z + 1 | end", "not linear in `x`,"),
        ("x, y = 1, 1 | while true: | y = y + 1 | x = x*y | end", "not linear in `x` and `y`,"),
        ("x, y = 1, 2 | while true: | x, y = y*y + 1, x + y | end", "not linear in `x` and `y`,"),
        (
            "x, y = 0, 0 | while true: | y = y + 1 {1/2} y - 1 | if y > 0: | x = x + 1 | end | end",
            "`if y > 0` depends on `y`",
        ),
        ("x, y = 0, 0 | while true: | y = y + 1 | x = y % 2 | end", "depends on `y`"),
        ("x = 0 | while x < m: | x = x + 1 | end", "a value for `m` may help"),
        ("x = 0 | while true: | if m > 1: | x = x + 1 | end | end", "`m`, which must have a value"),
        ("x = 0 | while true: | x = x + 1 {x/3} x + 2 | end", "a run may fail"),
        (
            "y = 0 | while true: | if Bernoulli(1/2): | x = 1 | end | end",
            "`x` has no value in some runs",
        ),
        ("x = 0 | while x < 1: | x = x + 1 | end | x = 5", "`x = 5` assigns `x`"),
        ("x = 0 | while x < 1: | while x < 2: | x = x + 1 | end | end", "a single loop"),
    ] {
        assert!(moment(text, "x").contains(words), "{text}: {}", moment(text, "x"));
    }
    let unharmed =
        "x, z = 2, 0 | while true: | x = x*x + 1 | if x > 9: | x = x/2 | end | z = 1 - z | end";
    assert_eq!(moment(unharmed, "z"), "1/2 - (-1)^n/2");
    let leaving = analyse("x = 0 | while true: | x = x + 1 | if x > 2: | break | end | end");
    assert!(leaving.moment(expr("x")).unwrap_err().to_string().contains("ask with the guard"));
}

#[test]
fn a_type_holds_with_the_guard_and_is_not_trusted_without() {
    let text = "types | k : FiniteRange(0, 3) | end | k = 0 | while k < 3: | k = k + 1 | end";
    assert_eq!(analyse(text).moment_with_guard(expr("k^5")).unwrap().at(9).unwrap(), number("243"));
    assert_eq!(analyse(text).moment(expr("k^5")).unwrap().to_string(), "n^5");
}

#[test]
fn the_type_of_an_unknown_start_is_stated() {
    let text = "types | t : Finite(0, 1) | end | s = 0 | while true: | if t == 1: | s = s + 2 | end | t = t | end";
    assert_eq!(moment(text, "s"), "2*t_start*n; if t_start is one of 0, 1");
    let bound = program(text).with([("t", 1)]).unwrap().analysis();
    assert_eq!(bound.moment(expr("s")).unwrap().to_string(), "2*n");
}

#[test]
fn a_form_that_alternates_has_no_order_of_growth() {
    let analysis = analyse("x, y = 1, 1 | while true: | x, y = -2*x, 3*y | end");
    let bound = |name| analysis.dominated(&[analysis.moment(expr(name)).unwrap()]).to_string();
    assert_eq!([bound("x"), bound("y")], ["-inf", "3^i"]);
}

#[test]
fn a_loop_from_the_macro_has_moments_with_its_guard() {
    prob_loop::prob_loop! {
        struct Tries<p>;

        let done = 0;
        let tries = 0;
        while done < 1 {
            done = 1 [p] 0;
            tries += 1;
        }
    }
    let form = Tries::analysis().moment_with_guard(|v| v.tries * v.p).unwrap();
    assert_eq!(form.to_string(), "-(1 - p)^n + 1");
}
