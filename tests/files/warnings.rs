//! Files that are accepted, but may not mean what their authors think.

use prob_loop::Program;

/// The text at each warning, for a program whose lines are joined by `|`.
#[track_caller]
fn culprits(compact: &str) -> Vec<String> {
    let text = compact.replace('|', "\n");
    let program: Program = text.parse().unwrap_or_else(|error| panic!("{compact}\n{error}"));
    program.warnings().iter().map(|warning| text[warning.span()].to_owned()).collect()
}

#[test]
fn a_parameter_with_the_name_of_a_constant_gets_a_warning() {
    let read = crate::accepted("x = E|while x < inf:|x = x + pi + e + pi");
    assert_eq!(read.parameters().collect::<Vec<_>>(), ["E", "inf", "pi", "e"]);
    let places: Vec<_> = read.warnings().iter().map(|at| (at.line(), at.column())).collect();
    assert_eq!(places, [(1, 5), (2, 11), (3, 13), (3, 18)]);
    assert_eq!(culprits("x = 0|while x < oo:|  x = x + I @ 1/e; x|end"), ["oo", "I", "e"]);
}

#[test]
fn a_name_that_is_plainly_no_constant_gets_none() {
    for text in [
        "real E|pi = 3|while pi > E:|  pi = pi - 1",
        "x = 9|while x > 0:|  x = x - 1 @ 1/2 + e; x + 1",
    ] {
        assert_eq!(culprits(text), [""; 0], "{text}");
    }
}

#[test]
fn a_test_of_a_continuous_draw_for_equality_gets_a_warning() {
    for (text, test) in [
        ("six = uniform(1, 6) == 6", "uniform(1, 6) == 6"),
        ("roll = 0|while roll != 6:|  roll = RV(uniform, 1, 6)", "roll != 6"),
        ("x = n|while x != 0:|  x = x - exponential(2) @ 1/2; x", "x != 0"),
        ("a, b = uniform(1, 6), uniform(1, 6)|if a + b == 7:|  a = 0", "a + b == 7"),
        ("a = beta(1, 2)|b = gamma(2, 1)|same = a == b", "a == b"),
        ("u = uniform(0, n)|v = abs(2*u - 1)^2/3 % 2|hit = 1 if 1 == v else 0", "1 == v"),
        ("x = max(0, laplace(0, 1))|hit = x == 1", "x == 1"),
        ("a, b = 1, 1|while a != 0:|  a = b|  b = rayleigh(1)", "a != 0"),
        ("while true:|  u = chi_squared(2)|  if u > 1:|    break|hit = u == 2", "u == 2"),
        ("x = Normal(0, 1)|while x /= 0:|x = x + 1|end", "x /= 0"),
    ] {
        assert_eq!(culprits(text), [test], "{text}");
    }
}

#[test]
fn an_equality_that_may_hold_gets_none() {
    for text in [
        "six = discrete_uniform(1, 6) == 6",
        "x = 1|hit = x == 2",
        "hit = max(0, normal(0, variance = 1)) == 0",
        "hit = floor(uniform(1, 7)) == 6",
        "hit = (uniform(0, 1) < 1/2) == 1",
        "hit = bernoulli(1/2)*exponential(1) == 0",
        "hit = uniform(2, 2) == 2 and 0*beta(1, 1) == 0 and beta(1, 1)^0 == 1",
        "non_negative s|hit = normal(1, std_dev = s) == 1",
        "u = uniform(0, 1)|v = u + 1|hit = v - u == 1",
        "u = uniform(0, 1)|best = max(u, uniform(0, 1))|hit = best == u",
        "u = uniform(0, 1) @ 1/2; 0|hit = u == 0",
        "u = uniform(0, 1)|if u < 1/2:|  u = 0|hit = u == 0",
        "u = uniform(0, 1)|u = 3|hit = u == 2",
        "u = 0|while u == 0:|  u = uniform(0, 1)",
        "while u != 0:|  u = uniform(0, 1)",
        "x = 3|while x != 0:|  x = x - 1 @ 1/2; x - uniform(0, 1)",
        "a, b = beta(1, 1), beta(1, 1)|while a != 0:|  a = b|  b = 0",
        "u = 1|while u != 0:|  u = 0|  if bernoulli(1/2):|    continue|  u = beta(1, 1)",
        "u = beta(1, 1)|while u > 1/2:|  u = 0|  break|hit = u == 0",
    ] {
        assert_eq!(culprits(text), [""; 0], "{text}");
    }
}
