//! Proofs and open answers as text.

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
