//! Each mistake gives one message, at the offending token.

use crate::{file, refused};

#[track_caller]
fn assert_refused(text: &str, culprit: &str, words: &str) {
    let error = refused(text);
    let [problem] = error.problems() else { panic!("expected one mistake in\n{text}\n{error}") };
    assert_eq!(&error.text()[problem.span()], culprit, "{error}");
    assert!(problem.to_string().contains(words), "`{words}` is not in: {error}");
}

#[track_caller]
fn assert_updates_refused(cases: &[(&str, &str, &str)]) {
    for (updates, culprit, words) in cases {
        assert_refused(&file(&format!("x = 1|y = 1|z = 1|while x > 0:|{updates}")), culprit, words);
    }
}

#[test]
fn updates_that_are_not_prob_solvable() {
    assert_updates_refused(&[
        ("x = x + 2*y|y = y + 1", "y", "move the update of `y` above this one"),
        ("x = x + y|y = y - x", "y", "cycle: x → y → x"),
        ("x = z|y = x + z|z = y", "z", "cycle: x → z → y → x"),
        ("x = 1 + x*x", "x", "not linear in `x`"),
        ("x = 1 - x @ 1/2; -2*x", "x", "`-1` in its own update, and that is negative"),
        ("x *= -c", "-c", "is negative"),
        ("x = (1 - c)*x", "x", "may be negative"),
        ("x = y*x", "x", "`y` in its own update, and that is not constant"),
        ("x = x*RV(bernoulli, 1/2)", "x", "`bernoulli(1/2)`"),
        ("x = RV(uniform, 0, x)", "x", "not constant"),
        ("x = x + 1|x = 2*x", "x", "updated twice"),
    ]);
}

#[test]
fn expressions_that_are_not_polynomials() {
    assert_updates_refused(&[
        ("x = 1/(2 + y)", "y", "cannot divide"),
        ("x /= y", "y", "cannot divide"),
        ("x = 1/RV(uniform, 1, 2)", "RV(uniform, 1, 2)", "cannot divide"),
        ("x = x/(c - c)", "(c - c)", "division by zero"),
        ("x = 2**y", "y", "must be a natural number"),
        ("x = y^c", "c", "must be a natural number"),
        ("x = y^(1/2)", "(1/2)", "roots"),
        ("x = y^-1", "-1", "cannot be negative"),
        ("x = sin(y)", "sin", "cannot call functions"),
        ("x = y(z + 1)", "y", "write `y*(…)`"),
        ("x = 1.2.3", "1.2.3", "not a decimal number"),
    ]);
}

#[test]
fn bad_probabilities() {
    assert_updates_refused(&[
        ("x = 1 @ 3/2; 0", "3/2", "between 0 and 1, but this one is 3/2"),
        ("x = 1 @ -0.1; 0", "-0.1", "is -1/10"),
        ("x = 1 @ 1/2; 2 @ 2/3; 0", "2/3", "sum to 7/6"),
        ("x = 1 @ 1/2; 2 @ 2/3", "2/3", "sum to 7/6"),
        ("x = 1 @ 1/2; 2 @ 1/3", "1/3", "sum to 5/6, not to 1"),
        ("x /= 2 @ 1/2; 3 @ 1/3", "1/3", "not to 1"),
        ("x = 1 @ y/2; 0", "y", "depends on `y`"),
        ("x = 1 @ RV(beta, 1, 2); 0", "RV(beta, 1, 2)", "cannot contain a draw"),
        ("x = 1 @ 1 + e; 0", "1 + e", "`-e` is never above 0"),
        ("x = 1 @ -e; 0", "-e", "never above 0"),
        ("y = 1 @ p; 0|x = 1 @ p - 2; 0", "p - 2", "never above 0"),
        ("y = 1 @ a - b; 0|x = 1 @ b - a; 0", "b - a", "never above 0"),
    ]);
}

#[test]
fn bad_draws() {
    assert_updates_refused(&[
        ("x = RV(unifrom, 0, 1)", "unifrom", "did you mean `uniform`?"),
        ("x = RV(uniform, 1)", "RV(uniform, 1)", "takes 2 arguments, but has 1"),
        ("x = RV(uniform, 2, 1)", "RV(uniform, 2, 1)", "cannot be negative"),
        ("x = RV(gauss, 0, -1)", "-1", "cannot be negative"),
        ("x = RV(gauss, 0, -y^2)", "-y^2", "cannot be negative"),
        ("x = RV(gauss, 0, y)", "y", "std_dev"),
        ("x = RV(gauss, 0, y^2 + 1)", "y^2 + 1", "std_dev"),
        ("x = normal(0, 4)", "4", "`variance` or `std_dev`"),
        ("x = gamma(2, rate = 3)", "rate", "is `scale`, not `rate`"),
        ("x = RV(laplace, 0, -c)", "-c", "never 0 or more"),
        ("x = RV(exponential, 0)", "0", "must be above 0"),
        ("x = RV(exponential, y)", "y", "must be constant"),
        ("x = RV(beta, 1, 0)", "0", "must be above 0"),
        ("x = RV(chi-squared, RV(geometric, 1/2))", "RV(geometric, 1/2)", "must be constant"),
        ("x = RV(geometric, 0)", "0", "must be above 0"),
        ("x = RV(bernoulli, 2)", "2", "between 0 and 1"),
        ("x = RV(binomial, 2.5, 1/2)", "2.5", "whole number"),
        ("x = RV(binomial, -1, 1/2)", "-1", "cannot be negative"),
        ("x = discrete_uniform(3, 2)", "discrete_uniform(3, 2)", "must be above 0"),
        ("x = RV(hypergeometric, 5, 6, 1)", "6", "cannot have 6 successes"),
        ("x = RV(hypergeometric, 5, 2, n)", "n", "cannot contain parameters"),
    ]);
}

#[test]
fn ambiguous_or_foreign_notation() {
    assert_updates_refused(&[
        ("x = x + 0,5", "0,5", "write `0.5`"),
        ("x = RV(uniform, 0, 2,5)", "RV(uniform, 0, 2,5)", "decimals with a point"),
        ("x = 2x", "2x", "write `2*x`"),
        ("x = 2(y + 1)", "2(", "a product needs `*`"),
        ("x = 1 000", "1 000", "`1_000`"),
        ("x = 1 @ 50%; 0", "50%", "`50/100`"),
        ("x = 1 [1/2] 0", "[", "`a @ p; b`"),
        ("x = 1; 2", ";", "the probability of this branch"),
        ("x = x - 1 // down", "//", "start a comment with `#`"),
        ("x = (x - 1", "1", "expected `)`"),
        ("x = 1 if y > 0 else 2", "if", "cannot branch"),
    ]);
}

#[test]
fn unsupported_guards() {
    for (guard, culprit, words) in [
        ("x == 0", "==", "equality"),
        ("x > 0 or x < -5", "or", "alternatives"),
        ("0 < x <= 9", "<=", "chained"),
        ("x + 1", "x + 1", "not a supported comparison"),
        ("not x > 0", "not", "not a supported comparison"),
        ("x > RV(gauss, 0, 1)", "RV(gauss, 0, 1)", "a guard cannot contain a draw"),
    ] {
        assert_refused(&file(&format!("x = 1|while {guard}:|x = x - 1")), culprit, words);
    }
}

#[test]
fn unsupported_shapes_of_program() {
    for (text, culprit, words) in [
        ("x = 1\nx = 2\nwhile x > 0:\n x = 0", "x", "two start values"),
        ("x += 1\nwhile x > 0:\n x = 0", "x", "given with `=`"),
        ("while x > 0:\n while y > 0:\n  x = x^2\n x = 0", "while", "another loop"),
        ("while x > 0:\n x = 0\ny = 1\nwhile y > 0:\n y = 0", "while", "only one loop"),
        ("while x > 0:\n if x > 1:\n  x = 1\n else:\n  x = 0", "if", "cannot branch"),
        ("while x > 0:\n x = 0\n break", "break", "only its guard"),
        ("while x > 0:\n x = 0\ny = 1", "y", "nothing can follow"),
        ("while x > 0:\nx = 0", "x", "no indented body"),
        ("while x > 0\n x = 0", "0", "expected `:`"),
        ("x = 1\nwhlie x > 0:\n x = 0", "whlie", "no `while` loop"),
        ("# nothing\n", "", "empty"),
    ] {
        assert_refused(text, culprit, words);
    }
}

#[test]
fn an_unknown_start_is_no_probability_or_shape() {
    assert_refused(&file("x = 1 @ y; 0|y = 1/2|while x > 0:|x = 0"), "y", "depends on `y`");
    assert_refused(&file("x = RV(beta, y, 1)|while x > 0:|y = y + 1"), "y", "depends on `y`");
}

#[test]
fn independent_mistakes_come_together_in_order() {
    let error = refused("é = 2é\nwhile é > 0:\n\té = é^2 + y\n\ty = 1/0 @ 2; sin(1)\n");
    let places: Vec<_> =
        error.problems().iter().map(|problem| (problem.line(), problem.column())).collect();
    assert_eq!(places, [(1, 5), (3, 6), (3, 12), (4, 8), (4, 12), (4, 15)], "{error}");
}

#[test]
fn a_conflict_points_at_both_places() {
    let error = refused("while x > 0:\n x = y\n y = 1");
    let (span, label) = error.problems()[0].related().unwrap();
    assert_eq!((span.start, label), (error.text().rfind('y').unwrap(), "`y` is updated here"));
}
