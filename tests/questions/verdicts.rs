//! Verdicts from listed states, and runs that fail.

use prob_loop::{Answer, Rule};

use crate::{analyse, ask, assert_exact};

fn answers(line: &str) -> [Answer; 2] {
    let verdict = analyse(line).budget(200_000).termination();
    [verdict.ast(), verdict.past()]
}

#[test]
fn finite_chains_with_a_way_out_are_past() {
    for line in [
        "x = 0 | while x != 7 [x = (x*x + discrete_uniform(1, 3)) % 11]",
        "i = 0 | while i < 5 [j = i | while j > 0 [j = j - bernoulli(p)] i = i + 1]",
        "while discrete_uniform(1, 2^64) != discrete_uniform(1, 2^64) [pass]",
        "k = 1 | while not bernoulli(k/9) [k = k + 1]",
    ] {
        assert_eq!(answers(line), [Answer::Yes; 2], "{line}");
    }
}

#[test]
fn a_trap_shows_that_a_program_is_not_ast() {
    for line in [
        "x = 0 | while x != 1 [x = (x + 2*bernoulli(1/2)) % 6]",
        "x = 3 | while x > 0 [x = x + 1 @ 1/3; x - 1 | if x == 40 and bernoulli(1e-500) [while x > 1 [x = 81 - x]]]",
        "x = 3 | while x > 0 [if x > 9 [x = x + 1 @ 1/2; 2*x] else [x = x + 1 @ 1/9; x - 1]]",
    ] {
        assert_eq!(answers(line), [Answer::No; 2], "{line}");
    }
}

#[test]
fn a_run_that_fails_is_shown_and_leaves_everything_unknown() {
    let line = "x = 0 | while bernoulli(9/10) [x = x + 1 | if bernoulli(x/8) [pass]]";
    let verdict = analyse(line).termination();
    assert_eq!([verdict.ast(), verdict.past()], [Answer::Unknown; 2]);
    let run = "a run passes (x = 0), (x = 1), 5 more states, (x = 7), (x = 8), and then fails at `if bernoulli(x/8)` with x = 9: a probability is above 1";
    assert!(
        verdict
            .failures()
            .iter()
            .any(|failure| failure.rule == Rule::Exploration && failure.reason == run),
        "{verdict}"
    );
    assert_eq!(ask(line, "mean(x)").advice(), Some(run));
    assert_exact(&[
        (line, "mean(x)", "[-inf, inf]"),
        (line, "mean(steps)", "[0, inf]"),
        (line, "probability(steps > 1)", "[0, 1]"),
        (line, "quantile(x, 0.1)", "[-inf, inf]"),
    ]);
}

#[test]
fn a_failure_beyond_the_listed_states_allows_no_answer() {
    let far =
        "x = 0 | while bernoulli(1/2) [x = x + 1 | if bernoulli(x/10^12) [while x == 1 [pass]]]";
    let analysis = analyse(far).budget(20_000);
    assert_eq!(analysis.termination().ast(), Answer::Unknown);
    let answer = analysis.ask("probability(x == 0)").unwrap();
    assert_eq!(answer.to_string(), "[0, 1]");
    assert!(answer.advice().unwrap().contains("not shown that no run fails"), "{answer:?}");
    // Intervals show that this one is safe.
    assert_exact(&[(
        "k = 2 | while not bernoulli(1/k) [k = k + 1]",
        "probability(steps > 3)",
        "1/5",
    )]);
}

#[test]
fn a_body_that_leaves_at_once_takes_one_step() {
    for body in ["break", "if 3 < 5 [break] x = x - 1 @ 2/3; x + 1"] {
        let line = format!("x = 1|while x > 0 [{body}]");
        assert_eq!(answers(&line), [Answer::Yes; 2], "{body}");
        assert_exact(&[(&line, "mean(steps)", "1")]);
    }
}
