//! What a question does not need changes no answer, unless it can fail or hang.

use prob_loop::__private::Method;
use prob_loop::{Answer, Program};

use crate::{analyse, ask, assert_undefined};

fn read(text: &str) -> Program {
    text.replace('|', "\n").parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn each_engine_answers_as_without_it() {
    let additions = [
        "z = z*z/(1 + z*z) + normal(0, variance = 1)",
        "if z > x:|    z = exp(-z*z)",
        "log[discrete_uniform(0, 999)] += x",
        "for j in range(1000):|    z += uniform(0, j)",
        "while bernoulli(1/2):|    z = 2*z + 1",
    ];
    for (start, guard, update, question) in [
        ("0", "x < 1", "x += uniform(0, 1)", "mean(x)"),
        ("9", "x > 0", "x = x - 1 @ 2/3; x + 1", "mean(x*x)"),
        ("9", "x > 0", "x = x - 1 @ 1/3; x + 1", "probability(true)"),
        ("0", "bernoulli(9/10)", "x += normal(1, variance = 1)", "mean(x)"),
    ] {
        let answer = |addition: &str| {
            let text =
                format!("x = {start}|z = 0|log = [0]*1000|while {guard}:|  {update}|  {addition}");
            read(&text).analysis().budget(200_000).within(0.01).unwrap().ask(question).unwrap()
        };
        let plain = answer("pass");
        assert_eq!(plain.advice(), None, "{question}");
        for addition in additions {
            let found = answer(addition);
            let overlaps = found.lower() <= plain.upper() && plain.lower() <= found.upper();
            assert!(
                found.advice().is_none() && overlaps,
                "{question} with `{addition}` is {found}, not {plain}"
            );
        }
    }
}

#[test]
fn the_verdict_ignores_it() {
    // Only the proof rules show this, and they take no test inside the loop.
    let line =
        "x, y, z = 10, 0, 0 | while x > 0 [y += 1 | x = x + y @ 1/2; x - y | if z < x [z += 1]]";
    assert_eq!(analyse(line).budget(200_000).termination().past(), Answer::Yes);
    assert_eq!(
        analyse(line).budget(200_000).without(Method::Slicing).termination().past(),
        Answer::Unknown
    );
}

#[test]
fn its_failures_and_its_steps_still_count() {
    assert_undefined("x, z = 0, 3 | while x < 5 [x += 1 | z -= 1 | w = 1/z]", "mean(x)", "fails");
    let hanging = "x, z = 0, 0 | while x < 2 [x += 1 | z = bernoulli(1/2) | while z > 0 [pass]]";
    assert_eq!(ask(hanging, "probability(x == 2)").to_string(), "1/4");
    // The inner loop ends from the start, but not once the outer one has changed `z`.
    let late = "x, z = 0, 0 | while x < 2 [x += 1 | while z > 0 [pass] z = bernoulli(1/2)]";
    assert_eq!(ask(late, "probability(x == 2)").to_string(), "1/2");
    let waiting = "x = 0 | while x < 3 [x += 1 | while bernoulli(1/2) [pass]]";
    assert_eq!(ask(waiting, "mean(x + steps)").to_string(), "9");
    assert_eq!(ask(waiting, "probability(steps > 3)").to_string(), "7/8");
}
