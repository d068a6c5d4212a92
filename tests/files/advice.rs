//! Advice leads to what the author meant, and says when following it changes the loop.

use prob_loop::{Loop, Rational};

use crate::{accepted, file, refused};

#[track_caller]
fn assert_advice(text: &str, culprit: &str, words: &str) {
    let error = refused(text);
    let [problem] = error.problems() else { panic!("expected one mistake in\n{text}\n{error}") };
    assert_eq!(&error.text()[problem.span()], culprit, "{error}");
    assert!(problem.help().unwrap().contains(words), "`{words}` is not in: {error}");
}

#[test]
fn habits_of_other_languages() {
    for (text, culprit, words) in [
        ("x = 9|while x > 0 do|x = x - 1", "do", "`:` in place of `do`"),
        ("x = 9|while (x > 0) BEGIN|x = x - 1", "BEGIN", "`:` in place of `BEGIN`"),
        ("x = 9|while x => 1:|x = x - 1", "=>", "write `>=`"),
        ("x = 9|while 1 =< x:|x = x - 1", "=<", "write `<=`"),
        ("x = 9|while x > = 1:|x = x - 1", "> =", "write `>=`"),
        ("x = 9|while x <> 0:|x = x - 1", "<>", "write `!=`"),
        ("x = 9; y = 0|while x > 0:|x = x - 1", ";", "start a new line"),
        ("x = 9|y = 0|while x > 0:|x = x - 1; y += 1", ";", "start a new line"),
        ("x = 9|while x > 0:|x = x - 1 @ 2/3", "2/3", "end with `; x`"),
        ("x = 9|while x > 0:|x = x - rng.random_range(0..4)", ".", "`discrete_uniform(a, b)`"),
        ("x = 9|while x > 0:|x = x - randint(0, 3)", "randint", "includes both ends"),
        ("let x = 9|while y > 0:|y = 0", "let x", "remove `let`"),
    ] {
        assert_advice(&file(text), culprit, words);
    }
}

#[test]
fn a_variable_that_is_meant_as_a_constant() {
    for update in
        ["x = x - 1 @ p; x + 1", "x = x/p", "x = x - bernoulli(p)", "x = x - exponential(p)"]
    {
        assert_advice(
            &file(&format!("p = 2/3|x = 9|while x > 0:|{update}")),
            "p",
            "`--param p=VALUE`",
        );
    }
    assert_advice(&file("p = 2/3|x = 9|while x > 0:|x = p*x"), "x", "`--param p=VALUE`");
    let error = refused(&file("p = 2/3|x = 9|while x > 0:|p = p/2|x = x - 1 @ p; x"));
    assert!(!error.to_string().contains("--param"), "{error}");
}

#[test]
fn moving_an_update_is_said_to_change_the_loop() {
    assert_advice(&file("x = 1|y = 1|while x > 0:|x = x - y|y = y + 1"), "y", "changes the loop");
}

#[test]
fn a_program_is_suggested_exactly_where_it_would_be_accepted() {
    let suggests = |update: &str| {
        refused(&file(&format!("x = 1|y = 1|while x > 0:|{update}")))
            .to_string()
            .contains("`--program`")
    };
    for update in [
        "x = x*x",
        "x = min(x, 3)",
        "x = x % 2",
        "break",
        "x, y = y, x",
        "x = 1 @ 1/y; 0",
        "x = y > 1",
        "x = 1/y",
        "x = 2^y",
        "x = poisson(y)",
        "x = sqrt(y)",
    ] {
        assert!(suggests(update), "{update}");
    }
    for update in ["x = 1/0", "x = sin(y)", "x = y[0]", "x = 2y", "x = 1 @ 2; 0"] {
        assert!(!suggests(update), "{update}");
    }
}

#[test]
fn a_constant_can_have_a_negative_exponent() {
    for (start, value) in
        [("10**-3", (1, 1000)), ("(2/3)^(1 - 3)", (9, 4)), ("-2^-2", (-1, 4)), ("c^-2", (1, 25))]
    {
        let read =
            accepted(&format!("x = {start} + c - c|while x > 1:|x = x")).with([("c", 5)]).unwrap();
        let mean = read.analysis().moment(|()| "x".parse::<prob_loop::Expr>().unwrap()).unwrap();
        assert_eq!(
            mean.at(0).unwrap().to_rational(),
            Some(Rational::new(value.0, value.1)),
            "{start}"
        );
    }
    assert!(refused(&file("x = 0^-1|while x > 1:|x = x")).to_string().contains("division by zero"));
}

#[test]
fn an_indented_first_line_is_read_as_if_it_were_not() {
    let plain: Loop = "while x > 0:\n  x = x - 1\n".parse().unwrap();
    for text in ["    while x > 0:\n  x = x - 1\n", "# Down.\n\twhile x > 0:\n\tx = x - 1\n"] {
        assert_eq!(text.parse::<Loop>().unwrap().to_rust(), plain.to_rust());
    }
}

#[test]
fn a_range_is_rewritten_with_the_same_values() {
    for (draw, range, words) in [
        ("uniform(1..=6)", "1..=6", "whole number write `discrete_uniform(1, 6)`"),
        ("RV(uniform, 1..7)", "1..7", "whole number write `discrete_uniform(1, 6)`"),
        ("discrete_uniform(k..2*k)", "k..2*k", "write `discrete_uniform(k, 2*k - 1)`"),
        ("random_range(0..4)", "0..4", "`discrete_uniform(0, 3)`"),
        ("uniform(0.5..2.5)", "0.5..2.5", "write `uniform(0.5, 2.5)`"),
        ("uniform(0..1/2)", "0..1/2", "`uniform(a, b)` for a real"),
        ("normal(0..1)", "..", "two comparisons"),
        ("randrange(1, 7)", "randrange", "`discrete_uniform(a, b - 1)`"),
        ("duniform(1, 6)", "duniform", "`discrete_uniform` a whole number"),
    ] {
        assert_advice(&file(&format!("x = 9|while x > 0:|x = x - {draw}")), range, words);
    }
}
