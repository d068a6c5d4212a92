//! The form in which the checker hands a loop to the analysis and the simulator.

use prob_loop::__private::model::checked::{Assignment, Model, check_text};

use crate::{accepted, file};

#[track_caller]
fn model(compact: &str) -> Model {
    check_text(&file(compact)).unwrap_or_else(|mistakes| panic!("{compact}: {mistakes:?}"))
}

fn describe(model: &Model, assignments: &[Assignment]) -> String {
    let names = model.names();
    let describe = |assignment: &Assignment| {
        let branches =
            assignment.branches.iter().map(|branch| match names.polynomial(&branch.value) {
                value if branch.probability.is_one() => value,
                value => format!("{value} @ {}", names.scalar(&branch.probability)),
            });
        format!("{} = {}", names.symbol(assignment.target), branches.collect::<Vec<_>>().join("; "))
    };
    assignments.iter().map(describe).collect::<Vec<_>>().join("|")
}

#[track_caller]
fn assert_values(cases: &[(&str, &str)]) {
    for (written, expected) in cases {
        let model = model(&format!("y = 1|while true:|x = {written}"));
        assert_eq!(describe(&model, model.body()), format!("x = {expected}"), "{written}");
        let draws = &model.names().symbols[model.variables().len()..];
        assert_eq!(draws.len(), model.draws().len());
        assert!(draws.iter().all(|draw| expected.contains(draw)), "{written} keeps {draws:?}");
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    assert_values(&[
        ("-y^2", "-y^2"),
        ("2^3^2", "512"),
        ("1 - 2 - 3", "-4"),
        ("12/2/3*5", "10"),
        ("2*-y**2", "-2*y^2"),
        ("0.1 + 1e-3 + 1_000 + .5", "1000601/1000"),
    ]);
}

#[test]
fn solvability_is_judged_after_expansion() {
    let cancelled = model("x = 0|y = 0|while true:|x = (x + 1)^2 - x^2 + y - y|y = y + x");
    assert_eq!(describe(&cancelled, cancelled.body()), "x = 2*x + 1|y = y + x");
}

#[test]
fn branches_are_distinct_and_possible() {
    assert_values(&[
        ("x^2 @ 0; 1", "1"),
        ("1 @ 1; 2", "1"),
        ("y + 1 @ 1/4; 2 @ 1/4; 1 + y", "y + 1 @ 3/4; 2 @ 1/4"),
        ("c @ p; 2*c/2", "c"),
        ("1 @ p; 2 @ 1 - p", "1 @ p; 2 @ 1 - p"),
        ("a @ 1/2; b", "a @ 1/2; b @ 1/2"),
    ]);
    let fractions = model("while true:|x = 1/(c + 1)^2 @ 1/2; (1/(c + 1))^2");
    assert_eq!(fractions.body()[0].branches.len(), 1);
}

#[test]
fn degenerate_and_unused_draws_vanish() {
    assert_values(&[
        ("bernoulli(0) + bernoulli(1)", "1"),
        ("binomial(7, 1) + binomial(0, 1/2)", "7"),
        ("geometric(1)", "0"),
        ("uniform(y, y)", "y"),
        ("discrete_uniform(4, 4)", "4"),
        ("RV(gauss, 2, 0) + normal(1, std_dev = 0)", "3"),
        ("laplace(5, 0) + gamma(2, 0) + rayleigh(0)", "5"),
        ("hypergeometric(9, 9, 4) + hypergeometric(9, 2, 9) + hypergeometric(9, 0, 3)", "6"),
        ("0*beta(1, 1) + rayleigh(1) + beta(2, 2)^0", "rayleigh(1) + 1"),
        ("beta(1, 1) @ 0; rayleigh(1)", "rayleigh(1)"),
    ]);
}

#[test]
fn draws_are_a_location_plus_a_scale_times_a_standard_draw() {
    assert_values(&[
        ("uniform(y, y + 3)", "3*uniform(0, 1) + y"),
        ("RV(gauss, y, 2)", "normal(0, variance = 2) + y"),
        ("normal(0, std_dev = 2)", "2*normal(0, variance = 1)"),
        ("RV(gauss, 0, 3*y^2)", "y*normal(0, variance = 3)"),
        ("RV(gauss, 0, (y - 2)^2)", "y*normal(0, variance = 1) - 2*normal(0, variance = 1)"),
        ("exponential(4)", "exponential(1)/4"),
        ("RV(chi-squared, 3)", "2*gamma(3/2, 1)"),
        ("discrete_uniform(-1, 1)", "discrete_uniform(0, 2) - 1"),
        ("binomial(n, 1/2)", "binomial(n, 1/2)"),
    ]);
}

#[test]
fn each_occurrence_of_a_draw_is_independent() {
    assert_values(&[
        ("uniform(0, 1) - uniform(0, 1)", "-uniform#2(0, 1) + uniform#1(0, 1)"),
        ("beta(1, 2) @ 1/2; beta(1, 2)", "beta#1(1, 2) @ 1/2; beta#2(1, 2) @ 1/2"),
    ]);
}

#[test]
fn variables_that_are_never_updated_come_first() {
    let ordered = model("b = 0|a = 0|fixed = 1|while true:|a = a + fixed|b = b + a");
    assert_eq!(ordered.names().symbols, ["fixed", "a", "b"]);
}

#[test]
fn the_use_of_a_name_declares_it() {
    let text = "z = w + 1|w = 5|while x > c and seen < 1:|step = 1|seen = step|x = x - step";
    let program = accepted(text);
    assert_eq!(program.variables().collect::<Vec<_>>(), ["z", "w", "seen", "x"]);
    assert_eq!(program.parameters().collect::<Vec<_>>(), ["c", "w_start", "seen_start", "x_start"]);
    let model = model(text);
    let start = "step = 0|seen = seen_start|x = x_start|z = w_start + 1|w = 5";
    assert_eq!(describe(&model, model.start()), start);
}

#[test]
fn only_what_does_not_follow_is_assumed() {
    for (updates, expected) in [
        ("x = 1 @ 1/(1 + d); 0", &[][..]),
        ("x = 1 @ 1/2 + e; 0|y = 1 @ 1/2 + e; 0|z = 1 @ e; 0", &["1/2 - e > 0"]),
        ("x = 1/(a - b) + 1/(a + b)", &["a - b != 0"]),
        ("x = uniform(1, c)", &["c - 1 >= 0"]),
        ("x = binomial(n, p)", &["n is a whole number", "1 - p > 0"]),
        ("x = (1 - p)*x|y = 1 @ p; 0", &["1 - p > 0"]),
    ] {
        let model = model(&format!("while true:|{updates}"));
        let assumed =
            model.assumptions().iter().map(|assumption| assumption.describe(model.names()));
        assert_eq!(assumed.collect::<Vec<_>>(), expected, "{updates}");
    }
}
