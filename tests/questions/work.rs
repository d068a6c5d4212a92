//! When the work stops, and what it says meanwhile and afterwards.

use std::cell::RefCell;

use prob_loop::{Progress, Quantity};

use crate::analyse;

/// Ends with probability 1, and is beyond `n` steps with a probability of about `1/n`.
const SLOW: &str = "k = 2 | while not bernoulli(1/k) [k = k + 1]";
const PLANE: &str = "x = 2 | y = 2 | while x + y > 0 [x = x + 1 @ 0.3; max(x - 1, 0) | y = y + 1 @ 0.3; max(y - 1, 0)]";

fn watched(line: &str, question: &str, width: f64) -> (Quantity, Vec<Progress>) {
    let reports = RefCell::new(Vec::new());
    let analysis = analyse(line).within(width).unwrap();
    let answer = analysis
        .ask_with_progress(question, |progress| reports.borrow_mut().push(progress.clone()));
    (answer.unwrap(), reports.into_inner())
}

#[test]
fn a_coarser_question_lists_fewer_states() {
    let [(coarse, short), (fine, long)] =
        [1e-2, 1e-9].map(|width| watched(PLANE, "probability(steps > 40)", width));
    assert!(short.last().unwrap().states < long.last().unwrap().states);
    assert!(coarse.lower() < fine.lower() && fine.upper() < coarse.upper());
    for progress in long {
        assert!(progress.found.lower() <= fine.lower() && fine.upper() <= progress.found.upper());
    }
}

#[test]
fn a_spent_budget_gives_the_best_so_far_and_advice() {
    let ask = |budget| analyse(SLOW).budget(budget).ask("probability(k % 2 == 0)").unwrap();
    let (none, small, large) = (ask(1), ask(20_000), ask(100_000));
    assert!(small.lower() > none.lower() && large.lower() > small.lower());
    for answer in [none, small, large] {
        assert!(answer.contains(std::f64::consts::LN_2), "{answer}");
        assert!(answer.advice().unwrap().contains("a larger one may help"), "{answer:?}");
    }
}

#[test]
fn certificates_are_sought_before_the_budget_is_spent() {
    for (p, steps) in [("1/3", "5/2"), ("1/2", "inf")] {
        let line = format!("x = 1 | while bernoulli({p}) [x = 2*x] while x > 0 [x = x - 1]");
        let (answer, reports) = watched(&line, "mean(steps)", 1e-6);
        assert_eq!(answer.to_string(), steps);
        assert!(reports.iter().all(|progress| progress.states < 50_000), "{:?}", reports.last());
        assert_eq!(analyse(&line).expected_steps().to_string(), steps);
    }
}

#[test]
fn listing_stops_early_where_it_changes_nothing() {
    let line = "prize = 1 | while bernoulli(1/2) [prize = -2*prize]";
    let [(early, short), (late, long)] =
        [1e-6, 0.0].map(|width| watched(line, "mean(prize)", width));
    assert!(short.last().unwrap().states < long.last().unwrap().states);
    assert_eq!(early.to_string(), late.to_string());
    assert!(early.advice().unwrap().contains("a width of 0"), "{early:?}");
}

#[test]
fn expected_steps_has_the_bounds_of_certificates() {
    // No state can be listed, as the start depends on a parameter.
    let line =
        "x = 0 | y = n | while x < 3 [if y > 2 [x = x + 1] else [x = x + 1 @ 1/2; x] y = y - 1]";
    let steps = analyse(line).expected_steps();
    assert!(steps.upper().to_f64() <= 6.0, "{steps}");
}

#[test]
fn a_far_horizon_is_cut_short_with_a_bound() {
    let analysis = analyse("while bernoulli(99/100) [pass]").budget(10_000);
    let answer = analysis.ask("probability(steps > 10^15)").unwrap();
    assert!(answer.is_at_most(1e-20) && answer.advice().is_some(), "{answer:?}");
}

#[test]
fn what_cannot_be_listed_is_named() {
    for (line, obstacle) in [
        (
            "x = discrete_uniform(1, 10^15) | y = binomial(x, 1/2) | while y > 0 [y = floor(y/3)]",
            "too many values",
        ),
        ("x = n | while x > 0 [x = floor(x/3)]", "depends on a parameter"),
    ] {
        let answer = analyse(line).budget(20_000).ask("probability(steps > 2)").unwrap();
        assert!(answer.advice().unwrap().contains(obstacle), "{answer:?}");
    }
}

#[test]
fn a_larger_budget_is_not_suggested_where_it_cannot_help() {
    for (line, question, budget, cause) in [
        // No budget lists 10^12 states, and fewer show nothing.
        (
            "i = 0 | while i < 10^12 [i = i + 1 @ 1/2; i + 2]",
            "probability(i % 2 == 0)",
            20_000,
            "hardly change",
        ),
        (
            "x = 0 | while bernoulli(1/2) [x = x + 1 | if bernoulli(x/10^12) [while x == 1 [pass]]]",
            "probability(x == 0)",
            20_000,
            "not shown that no run fails",
        ),
        // Hardly any run is left beyond the listed states, but nothing bounds what those add.
        (
            "won = 0 | i = 0 | while i < 2 [i = i + 1 | won = won + bernoulli(1/2) * (geometric(1/10) > 3)]",
            "mean(won)",
            20_000,
            "hardly change",
        ),
        // The mesh has its largest size long before this budget is spent.
        (
            "x = 0 | i = 0 | while x < 1 and i < 90 [x = x + uniform(0, 1) | i = i + 1]",
            "mean(steps)",
            1 << 40,
            "not subdivided further",
        ),
    ] {
        let answer = analyse(line).budget(budget).within(0).unwrap().ask(question).unwrap();
        let advice = answer.advice().unwrap();
        assert!(advice.contains(cause) && !advice.contains("larger"), "{line}: {advice}");
    }
}

#[test]
fn a_larger_budget_is_suggested_where_it_reaches_the_last_states() {
    let analysis = analyse("i = 0 | while i < 10^5 [i = i + 1 @ 1/2; i + 2]");
    let ask = |budget| analysis.budget(budget).ask("probability(i % 2 == 0)").unwrap();
    let (small, large) = (ask(2_000), ask(200_000));
    assert!(small.advice().unwrap().contains("a larger one may help"), "{small:?}");
    assert_eq!(large.advice(), None);
}

#[test]
fn a_probability_of_zero_says_so_if_no_run_ends() {
    for line in [
        "x = 1 | while x > 0 [x = x + 1]",
        "x = 0 | while true [x = 1 - x @ 1/2; x]",
        "x = 1 | while x > 0 [x = x + uniform(0, 1)]",
    ] {
        for question in ["probability(x > 0)", "probability(true)", "probability(steps <= 5)"] {
            let answer = analyse(line).budget(100_000).ask(question).unwrap();
            assert_eq!(answer.to_string(), "0", "{question} of {line}");
            assert!(answer.advice().unwrap().starts_with("no run ends"), "{question} of {line}");
        }
    }
    // Here the condition is the cause, even where hardly any run ends.
    for line in ["x = 3 | while x > 0 [x = x - 1]", "x = bernoulli(1 - 1e-30) | while x > 0 [pass]"]
    {
        let answer = analyse(line).ask("probability(x > 0)").unwrap();
        assert_eq!((&*answer.to_string(), answer.advice()), ("0", None), "{line}");
    }
}
