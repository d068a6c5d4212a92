//! Proofs and open answers as text.

use prob_loop::Program;

use crate::analysis;

#[test]
fn a_proof_gives_the_idea_then_the_witness_and_the_invariant() {
    let verdict =
        analysis("whole n|x = n|while x != 0:|  if x > 0 and bernoulli(1/2):|    x = x - 1")
            .termination();
    let expected = "\
AST: yes, PAST: yes
Assuming n >= 1, n is a whole number
PAST, by certificate
  The witness is never negative, and falls by at least 1 a step on average.
  witness   2*x
  invariant x >= 1
  hence     the mean of the steps is at most 2*n";
    assert_eq!(verdict.to_string(), expected);
}

#[test]
fn an_open_answer_names_its_loop_and_a_few_misses() {
    let text = "whole n|i = 0|while i < 3:|  i = i + 1|x = n|while x > 1:|  if x % 2 == 0:|    x = x/2|  else:|    x = 3*x + 1";
    let verdict = analysis(text).budget(100_000).termination();
    assert_eq!(verdict.open_loop(), Some("while x > 1"));
    assert!((2..=3).contains(&verdict.nearest_misses().len()), "{verdict}");
    let (short, full) = (verdict.to_string(), format!("{verdict:#}"));
    assert!(short.contains("`while x > 1`") && short.lines().count() <= 7, "{short}");
    assert!(verdict.failures().iter().all(|failure| full.contains(&failure.to_string())), "{full}");
}

#[test]
fn the_count_of_steps_is_told_apart_from_a_name() {
    let claims = |analysis: prob_loop::Analysis<()>, question| {
        analysis.verify(&analysis.certificate_for(question).unwrap().unwrap()).unwrap()
    };
    let walk = "whole steps\nx = steps\nwhile x > 0:\n  x = x - 1 @ 3/4; x + 1";
    let bound = walk.parse::<Program>().unwrap().with([("steps", 3)]).unwrap().analysis();
    let variable = analysis("steps = 3|while steps > 0:|  steps = steps - 1");
    for (analysis, question, expected) in [
        (analysis(walk), "mean(steps() - steps)", "mean(steps() - steps) == steps"),
        (analysis(walk), "mean(steps())", "mean(steps()) == 2*steps"),
        (bound, "mean(steps() - steps)", "mean(steps() - steps) == 3, for steps = 3"),
        (variable, "mean(steps())", "mean(steps()) == 3"),
    ] {
        let claims = claims(analysis, question);
        assert!(claims.iter().any(|claim| claim == expected), "{claims:?}");
    }
}

#[test]
fn the_constant_pi_is_told_apart_from_a_parameter() {
    for (scale, expected) in [("c", "c*sqrt(pi/2)"), ("pi", "pi*mean(rayleigh(1))")] {
        let drawn = analysis(&format!("x = rayleigh({scale})|while true:|  x = x"));
        let mean = drawn.moment(|()| "x".parse::<prob_loop::Expr>().unwrap()).unwrap();
        assert_eq!(mean.to_string(), expected);
    }
}
