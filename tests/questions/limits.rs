//! Questions that are too large: where their work stops, and what the advice names as the cause.

use std::cell::RefCell;

use prob_loop::{Program, Quantity};

use crate::analyse;

const CUBE: &str = "a, b, c, coin = 100, 100, 100, 0 | while a > 0 and b > 0 and c > 0 [\
    a = min(a + 1, 200) @ 1/2; a - 1 | b = min(b + 1, 200) @ 1/2; b - 1 | \
    c = min(c + 1 + coin, 200) @ 1/2; c - 1 | coin = bernoulli(1/9)]";

/// The answer, with the most states that each of its listings has reported.
fn listings(line: &str, question: &str, budget: u64) -> (Quantity, Vec<usize>) {
    let sizes = RefCell::new(Vec::new());
    let answer = analyse(line).budget(budget).ask_with_progress(question, |progress| {
        let mut sizes = sizes.borrow_mut();
        sizes.pop_if(|last| *last <= progress.states);
        sizes.push(progress.states);
    });
    (answer.unwrap(), sizes.into_inner())
}

#[test]
fn the_advice_names_the_cause() {
    let average = "x = 0 | while x < 0.9 [x = 0.99*x + 0.01*bernoulli(0.8)]";
    let waits = "t = 0 | while bernoulli(99/100) [t += discrete_uniform(1, 4000)]";
    let nested = "x = discrete_uniform(1, 10^15) | y = binomial(x, 1/2)";
    let tangled = "x = discrete_uniform(1, 10^9) | while x % 2 == 0 [x = x*x % 1000003]";
    let endless =
        "a, b = 0, 0 | while true [a = min(a + 1, 10^6) @ 1/2; max(a - 1, 0) | b = 1 - b]";
    for (line, question, cause) in [
        (CUBE, "probability(a == 0)", "the states differ most in `"),
        (average, "probability(steps % 2 == 0)", "the states differ most in `x`"),
        (waits, "quantile(t, 0.99)", "the value comes from `t`"),
        (nested, "probability(y > 5)", "the cause is `x = discrete_uniform(1, 10^15)`"),
        (tangled, "probability(x > 5)", "the cause is `x = discrete_uniform(1, 10^9)`"),
        (endless, "long_run(a*b)", "`a`"),
    ] {
        let answer = analyse(line).budget(4_000).ask(question).unwrap();
        let advice = answer.advice().unwrap_or_default();
        assert!(advice.contains(cause) && !advice.contains("`coin`"), "{line}: {advice}");
    }
    let bins = "load = [0; 30]\nfor i in range(60):\n    load[discrete_uniform(0, 29)] += 1";
    let analysis = bins.parse::<Program>().unwrap().analysis().budget(4_000);
    let answer = analysis.ask("probability(max(load) > 6)").unwrap();
    assert!(answer.advice().unwrap().contains("the states differ most in `load`"), "{answer:?}");
}

#[test]
fn the_parts_of_a_question_share_its_work() {
    // Intervals show that the states fit, so each listing would take all the work that it may.
    let line =
        "a, b = 2000, 2000 | while a > 0 and b > 0 [a -= bernoulli(1/2) | b -= bernoulli(1/2)]";
    let (answer, parts) = listings(line, "variance(b)", 40_000);
    assert!(answer.advice().is_some() && parts.len() >= 2, "{answer:?} after {parts:?}");
    assert!(2 * parts[1..].iter().sum::<usize>() < parts[0], "{parts:?}");
}
