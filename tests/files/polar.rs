//! Files in the spelling of the tool Polar.

use prob_loop::{Loop, Program};

fn lines(compact: &str) -> String {
    compact.replace(" | ", "\n")
}

#[track_caller]
fn read(compact: &str) -> Program {
    lines(compact).parse().unwrap_or_else(|error| panic!("`{compact}` is refused:\n{error}"))
}

/// The statements of its translation, on one line.
#[track_caller]
fn meaning(compact: &str) -> String {
    let code = read(compact).to_rust();
    let statements: Vec<&str> = code.lines().skip(4).map(str::trim).collect();
    statements[..statements.len() - 1].join(" ")
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str, &str)]) {
    for (text, culprit, words) in cases {
        let Err(error) = lines(text).parse::<Program>() else { panic!("`{text}` is accepted") };
        let [problem] = error.problems() else {
            panic!("expected one mistake in `{text}`:\n{error}")
        };
        assert_eq!(&error.text()[problem.span()], *culprit, "{error}");
        assert!(problem.to_string().contains(words), "`{words}` is not in: {error}");
    }
}

#[test]
fn blocks_close_with_end_however_they_are_indented() {
    let text = "x = 0 {1/2} 1 | if x == 1: | x = 2 | end |    while !(x /= 2) || false: | if x > 0: \
        |   if x > 1: | x = 0 |       end | elif x < 0: | x = 1 |  else: | x = 2 | end | x = x + 1 | end # done";
    let expected = "let x = 0 [1/2] 1; if x == 1 { x = 2; } while !(x != 2) || false { \
        if x > 0 { if x > 1 { x = 0; } } else if x < 0 { x = 1; } else { x = 2; } x = x + 1; }";
    assert_eq!(meaning(text), expected);
}

#[test]
fn choices_and_draws_mean_what_they_do_in_polar() {
    for (value, expected) in [
        ("1 {1/4} -2 {0.5} x", "1 [1/4] -2 [0.5] x"),
        ("1 {1/4} 2 {3/4}", "1 [1/4] 2"),
        ("Categorical(1/2, 0, 1/2)", "0 [1/2] 1 [0] 2"),
        ("Normal(x, 4)", "normal(x, variance = 4)"),
        ("Normal(x, std_dev = 4)", "normal(x, std_dev = 4)"),
        ("DiscreteUniform(1, 6)", "discrete_uniform(1, 6)"),
        ("DistExp(1/2)", "exponential(1/2)"),
        ("DistExp(1/(x + 1))", "gamma(1, x + 1)"),
        ("Gamma(2, 3) + Laplace(x, 2)", "gamma(2, 3) + laplace(x, 2)"),
        ("Beta(2, 3) - Beta(2, 3, x + 1)", "beta(2, 3) - (x + 1)*beta(2, 3)"),
        ("Uniform(0, 1)*Bernoulli(1/2)", "uniform(0, 1)*bernoulli(1/2)"),
    ] {
        let meaning = meaning(&format!("x = 0 | while true: | x = {value} | end"));
        assert!(meaning.ends_with(&format!("{{ x = {expected}; }}")), "{meaning}");
    }
    let both = meaning("while true: | x, y = 1 {1/2} 2 {1/2}, Categorical(1/3, 2/3) | end");
    assert!(both.contains("(x, y) = (1 [1/2] 2, 0 [1/3] 1);"), "{both}");
}

#[test]
fn a_variable_with_one_fixed_value_is_a_constant() {
    let text = "a, k = 1 - c, 2 | b = a*a | x = 0 | while true: | x = Normal(x/b, k) - a**k | end";
    let expected = "x = normal(x/((1 - c)*(1 - c)), variance = 2) - (1 - c)^2;";
    assert!(meaning(text).contains(expected), "{}", meaning(text));
    for start in
        ["k = 1 {1/2} 2", "k = Uniform(1, 2)", "k = x", "k = 1 | k = 2", "if x > 0: | k = 2 | end"]
    {
        let meaning = meaning(&format!("x = 1 | {start} | while true: | x = x + k | end"));
        assert!(meaning.contains("x = x + k;"), "{meaning}");
    }
    assert!(meaning("y = k | k = 2 | while true: | y = y + k | end").contains("let y = k_start;"));
    let doubling: String = (0..200).map(|k| format!("a{} = a{k} + a{k} | ", k + 1)).collect();
    assert!(meaning(&format!("a0 = 1 | {doubling}while true: | x = a200 | end")).len() < 20_000);
}

#[test]
fn a_file_without_a_lone_end_keeps_its_meaning() {
    let text =
        "end = 8\ntypes = 1\ntrue = 2\nwhile end > true:\n    end /= 2\n    types = types + end";
    let old: Loop = text.parse().unwrap();
    assert!(old.to_rust().contains("end /= 2;") && old.variables().count() == 3);
    assert!(
        meaning("end, continue = 1, 1 | while end == continue: | end /= 2 | end")
            .contains("end /= 2;")
    );
    assert!(meaning("while a > 0 && b > 0 || c > 0: |  a = 0").contains("a > 0 && b > 0 || c > 0"));
    assert_refused(&[
        ("while true: |  x = Normal(0, 4)", "4", "`variance` or `std_dev`"),
        ("while true: |  x = 1 {1/2} 0", "{", "blocks close with `end`"),
    ]);
}

#[test]
fn a_file_that_needs_a_program_is_told_so() {
    let walk: Loop =
        lines("p = 2/3 | x = 9 | while x > 0: | x = x - 1 {p} x + 1 | end").parse().unwrap();
    assert_eq!(walk.analysis().expected_steps().to_string(), "27");
    for text in [
        "x = 0 | while x == 0: | x = Bernoulli(1/2) | end",
        "while true: | if x > 0: | x = 0 | end | end",
    ] {
        let error = lines(text).parse::<Loop>().unwrap_err();
        assert!(error.to_string().contains("`--program`"), "{error}");
    }
}

#[test]
fn what_has_two_readings_or_no_exact_moments_is_refused() {
    assert_refused(&[
        ("while a > 0 && b > 0 || c > 0: | a = 0 | end", "&&", "write the parentheses"),
        ("while true: | x = Sin(x) | end", "Sin", "`Sin` is not supported"),
        ("while true: | x = Cos(x) | end", "Cos", "`Cos` is not supported"),
        ("while true: | x = Exp(2) | end", "Exp", "`DistExp(rate)`"),
        ("while true: | x = TruncNormal(0, 1, -1, 1) | end", "TruncNormal", "not supported"),
        ("while true: | x = normal(0, 4) | end", "4", "`variance` or `std_dev`"),
        ("while true: | x = Categorical(1/2, 1/2) + 1 | end", "Categorical", "whole value"),
        ("while true: | x = 1 + Categorical(1/2, 1/2) | end", "Categorical", "whole value"),
        ("while true: | x = Categorical(1/2, 1/3) | end", "1/3", "sum to 5/6"),
        ("while true: | x = 1 {p} 2 {1} | end", "p", "must sum to 1"),
        ("while true: | x = 1 {p} | end", "p", "only one branch"),
        ("while true: | if x > 0: | x = 0 | end", "while", "no `end`"),
        ("while true: | x = 0 | end | end", "end", "closes no block"),
        ("while true: | x = 0 | else: | x = 1 | end", "else", "belongs to no `if`"),
        (
            "while true: | iff x > 0: | if x > 1: | x = 0 | end | end | end",
            "iff x",
            "not an assignment",
        ),
    ]);
    for guard in
        ["(a > 0 && b > 0) || c > 0", "a > 0 && (b > 0 || c > 0)", "a > 0 || b > 0 && c > 0"]
    {
        read(&format!("while {guard}: | a = 0 | end"));
    }
    let deep =
        format!("while true: | {}x = 0 | {}end", "if x > 0: | ".repeat(999), "end | ".repeat(999));
    assert_refused(&[(&deep, ":", "nest deeper")]);
}

#[test]
fn probabilities_with_parameters_are_assumed_to_sum_to_one() {
    let program = read("x = 0 | while x < 1: | x = Categorical(p, q) | end");
    assert!(program.analysis().termination().assumptions().contains(&"p + q = 1".to_owned()));
    assert!(program.to_rust().contains("// The file assumes that p + q = 1."));
    assert!(program.with([("p", "1/3"), ("q", "2/3")]).is_ok());
    assert!(program.with([("p", "1/3"), ("q", "1/3")]).is_err());
    assert!(program.with_some([("p", "1/3")]).unwrap().with([("q", "1/3")]).is_err());
}

#[test]
fn a_type_is_proved_or_refused() {
    let typed = |finite: &str, rest: &str| format!("types | {finite} | end | {rest} | end");
    let counter = "k = 0 | while k < 3: | k = k + 1 {1/2} k";
    for (finite, rest) in [
        ("k : FiniteRange(0, 3)", counter),
        ("k : Finite(3, 2, 1, 0, 1/2)", counter),
        ("d : Finite(-1, 1)", "x = 0 | while true: | d = -1 {1/2} 1 | x = x + d"),
        ("d : Finite(-1, 1)", "x = 0 | while true: | d = Bernoulli(1/2) | d = 2*d - 1 | x = x + d"),
        ("k : Finite(0, 1)", "k, go = 0, 1 | while go == 1: | k = k + 1 | go = 0"),
    ] {
        read(&typed(finite, rest));
    }
    assert_refused(&[
        (&typed("k : FiniteRange(0, 2)", counter), "FiniteRange(0, 2)", "`k` may be 3"),
        (&typed("k : Finite(1, 2, 3)", counter), "Finite(1, 2, 3)", "`k` may be 0"),
        (
            &typed("k : Finite(0, 1)", "k = 0 | while true: | k = k + 1"),
            "Finite(0, 1)",
            "cannot be shown",
        ),
        (
            &typed("k : Finite(0, 1)", "k = 0 | while true: | k = Uniform(0, 1)"),
            "Finite(0, 1)",
            "cannot be shown",
        ),
        (
            &typed("k : Finite(0, 1)", "while true: | k = 2*k*k*k - k*k*k*k + 1/2 {1/2} 0"),
            "Finite(0, 1)",
            "`k` ",
        ),
        (&typed("k : FiniteRange(3, 0)", counter), "FiniteRange(3, 0)", "from 1 to 1024 values"),
        (
            &typed("k : FiniteRange(0, 1e30)", counter),
            "FiniteRange(0, 1e30)",
            "from 1 to 1024 values",
        ),
        (&typed("k : FiniteRange(0, 7/2)", counter), "7/2", "a whole number"),
        (&typed("k : FiniteRange(3)", counter), "FiniteRange(3)", "two ends"),
        (&typed("k : Finite(0, k)", counter), "k", "a number"),
        (&typed("k : Real(0, 3)", counter), "Real", "not a type"),
        (&typed("k : FiniteRange(0, 3) | k : Finite(0)", counter), "k", "two types"),
    ]);
}

#[test]
fn the_type_of_an_unknown_start_is_an_assumption() {
    for (start, name) in [("", "k_start"), ("k = k0 | ", "k0")] {
        let text = format!(
            "types | k : Finite(-1, 0, 1) | end | {start}while k > 0: | k = k - 1 {{p}} k | end"
        );
        let program = read(&text).with_some([("p", "1/2")]).unwrap();
        let assumed = format!("{name} is one of -1, 0, 1");
        assert!(program.analysis().termination().assumptions().contains(&assumed));
        assert!(program.with([(name, -1)]).is_ok());
        assert!(program.with([(name, 2)]).unwrap_err().to_string().contains(&assumed));
    }
}
