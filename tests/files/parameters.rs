//! Binding parameters by name.

use prob_loop::{Answer, Expr, Loop, ParameterError, Rational};

use crate::accepted;

fn bind(program: &Loop, values: &str) -> Result<Loop, ParameterError> {
    let pairs = values.split(' ').filter_map(|pair| pair.split_once('='));
    program.with(pairs.map(|(name, value)| (name, value.parse::<Rational>().unwrap())))
}

#[test]
fn values_decide_what_parameters_leave_open() {
    let walk = accepted("x = 5|while x > 0:|x = x - 1 @ p; x + 1");
    let ast = |program: &Loop| program.analysis().termination().ast();
    assert_eq!(ast(&walk), Answer::Unknown);
    assert_eq!(ast(&bind(&walk, "p=2/3").unwrap()), Answer::Yes);
    assert_eq!(ast(&bind(&walk, "p=1/3").unwrap()), Answer::No);
}

#[test]
fn inadmissible_values_name_the_requirement() {
    for (update, values, message) in [
        ("x = c", "c=0", "c > 0, but c = 0"),
        ("x = 1 @ p; 0", "p=1", "1 - p > 0, but p = 1"),
        ("x = 1 @ p - 1; 0", "p=1", "p - 1 > 0, but p = 1"),
        ("x = bernoulli(p)", "p=1", "1 - p > 0, but p = 1"),
        ("x = (a - b)/(a - b)", "a=2 b=2", "a - b != 0, but a = 2, b = 2"),
        ("x = binomial(n, 1/2)", "n=5/2", "n is a whole number, but n = 5/2"),
        ("x = discrete_uniform(3, n)", "n=2", "n - 2 > 0, but n = 2"),
        ("x = uniform(1, c)", "c=1/2", "c - 1 >= 0, but c = 1/2"),
    ] {
        let error = bind(&accepted(&format!("while true:|{update}")), values).unwrap_err();
        assert_eq!(error.to_string(), format!("the loop requires that {message}"));
    }
}

#[test]
fn each_parameter_needs_exactly_one_value() {
    let program = accepted("x = a|while x > 0:|x = x - b");
    for (values, message) in [
        ("b=1", "the parameter `a` needs a value"),
        ("a=1", "the parameter `b` needs a value"),
        ("a=1 b=1 a=2", "the parameter `a` has two values"),
        ("a=1 b=1 x=2", "`x` is not a parameter: the loop has `a`, `b`"),
    ] {
        assert_eq!(bind(&program, values).unwrap_err().to_string(), message);
    }
    assert!(matches!(program.simulator(), Err(ParameterError::Missing { .. })));
}

#[test]
fn an_unknown_start_takes_any_value_under_either_name() {
    let climb = accepted("while x < 0:|x = x + 1");
    for values in ["x=-3", "x_start=-3"] {
        assert_eq!(bind(&climb, values).unwrap().simulator().unwrap().run().steps(), 3);
    }
}

#[test]
fn a_bound_parameter_keeps_its_name_and_may_make_a_draw_constant() {
    let bound = bind(&accepted("x = 0|while true:|x = x + uniform(2, c)"), "c=2").unwrap();
    let product: Expr = "c*x".parse().unwrap();
    assert_eq!(bound.analysis().closed_form(|()| product).unwrap().to_string(), "4*n");
    assert_eq!(bound.parameters().count(), 0);
}

#[test]
fn values_past_a_limit_are_an_error() {
    let error = bind(&accepted("while true:|x = c^60"), "c=1e100").unwrap_err();
    assert!(matches!(error, ParameterError::Refused { .. }), "{error}");
}

#[test]
fn a_question_must_be_a_polynomial_of_the_loop() {
    let analysis = accepted("speed = a|while speed > b:|speed = speed/2").analysis();
    for (text, words) in [
        ("sped", "did you mean `speed`?"),
        ("speed/(a - b)", "may be 0"),
        ("uniform(0, 1)", "cannot contain a draw"),
    ] {
        let error = analysis.expand(|()| text.parse::<Expr>().unwrap()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
