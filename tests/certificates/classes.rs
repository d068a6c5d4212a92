//! Each technique, on programs whose class is known by a separate argument.

use prob_loop::{Answer, Claim, Rule};

use crate::analysis;

/// Certificates alone give `claim`, and the checker accepts what is stored.
#[track_caller]
pub fn assert_certified(claim: Claim, programs: &[&str]) {
    for text in programs {
        let analysis = analysis(text);
        assert_eq!(analysis.apply(Rule::Certificate).map(|proof| proof.claim), Ok(claim), "{text}");
        let verdict = analysis.certified_termination();
        assert_eq!((verdict.ast(), verdict.past()), (claim.ast(), claim.past()), "{text}");
        assert!(verdict.is_certified(), "{text}");
        let claims = analysis.verify(&analysis.certificate().unwrap()).unwrap();
        let expected = if claim == Claim::Past { "PAST" } else { "not PAST" };
        assert!(claims.iter().any(|claim| claim == expected), "{text}: {claims:?}");
    }
}

#[test]
fn past() {
    assert_certified(
        Claim::Past,
        &[
            // Nested, with open parameters.
            "whole n, m|i = n|while i > 0:|  j = m|  while j > 0:|    j = j - 1 @ 1/3; j|  i = i - 1",
            // An unbounded draw may overshoot by any amount.
            "x = 5|while x > 0:|  x = x + normal(-1, variance = 9)",
            // A whole number cannot skip 0.
            "whole n|x = 2*n|while x != 0:|  x = x - 2 @ 1/5; x",
            // The drift is away from the exit below 20, and towards it above.
            "x = 3|while x > 0:|  if x < 20:|    x = x + 1 @ 3/4; x - 1|  else:|    x = x + 1 @ 1/4; x - 1",
            // Only the mean over the residues is negative.
            "x = 9|while x > 0:|  if x % 2 == 0:|    x = x + 1|  else:|    x = x - 3 @ 3/4; x + 1",
            // The chance to leave fades, but slowly enough.
            "k = 1|while not bernoulli(3/(k + 3)):|  k = k + 1",
            // Only the guard makes the rate positive.
            "x, y = 1, 0|while a > b and x > 0:|  x, y = x - exponential(a - b), x",
            // Only a run of luck ends it.
            "a = 2|while a*a > 1/4:|  a = uniform(-3, 3)",
        ],
    );
}

#[test]
fn a_divisor_that_only_the_guard_keeps_from_zero_leaves_the_rules_their_answer() {
    let verdict = analysis("x, y = 1, 0|while a > b:|  x, y = x + 1/(a - b), x").termination();
    assert_eq!(verdict.ast(), Answer::No);
    assert!(verdict.assumptions().contains(&"a - b > 0 (the loop is entered)".to_owned()));
}

#[test]
fn ast_but_not_past() {
    assert_certified(
        Claim::AstNotPast,
        &[
            "whole n|x = n|while x > 0:|  x = x + 2 @ 1/3; x - 1",
            "x = 1|while x > 0:|  x = x + normal(0, variance = 4)",
            // The counter moves only in one of two control states.
            "x = 4|on = 0|while x > 0:|  if on == 1:|    x = x + 1 @ 1/2; x - 1|  on = 1 @ 1/3; 0",
            // An inner loop between the steps of a fair walk.
            "x = 2|while x > 0:|  x = x + 1 @ 1/2; x - 1|  y = 3|  while y > 0:|    y = y - 1",
            // Gauss's test: the odds are 1 + 1/(x + 2).
            "x = 5|while x > 0:|  x = x - 1 @ (x + 2)/(2*x + 5); x + 1",
            // The second loop takes 3^k steps with a probability of about 3^-k.
            "x = 1|while bernoulli(1/3):|  x = 3*x|while x > 0:|  x = x - 1",
        ],
    );
}

#[test]
fn not_ast() {
    assert_certified(
        Claim::NotAst,
        &[
            "x = 3|while x > 0:|  if x < 500:|    x = x + 1 @ 1/4; x - 1|  else:|    x = x + 1 @ 3/4; x - 1",
            "whole n|x = 1|while x > 0:|  if x < n:|    x = x + 1 @ 1/4; x - 1|  else:|    x = x + 2 @ 1/2; x - 1",
            "x = 1|while x > 0:|  x = x + normal(1/10, variance = 4)",
            // Some runs jump across 0.
            "x = 5|while x != 0:|  x = x - 1 @ 1/2; x - 2",
            // Gauss's test: the odds are 1 + 3/(2*x).
            "x = 5|while x > 0:|  x = x - 1 @ 2*x/(4*x + 3); x + 1",
            "k = 1|while not bernoulli(1/(k + 1)^3):|  k = k + 1",
        ],
    );
}

#[test]
fn branches_in_a_row_do_not_multiply() {
    let coins: String =
        (1..=20).map(|k| format!("|  if bernoulli(1/{}):|    x = x - {k}", k + 1)).collect();
    let tests: String = (1..=20).map(|k| format!("|  if x > {}:|    x = x - 1", 7 * k)).collect();
    for body in [coins, tests + "|  x = x - 1"] {
        assert_certified(Claim::Past, &[&format!("whole n|x = n|while x > 0:{body}")]);
    }
}

#[test]
fn what_may_fail_or_depends_on_a_parameter_stays_unknown() {
    for text in [
        "whole n|x = n|while x > 0:|  if bernoulli(x/100):|    x = x - 1",
        "x = start|while x != 0:|  if bernoulli(1/2):|    x = x - 1",
    ] {
        let analysis = analysis(text);
        let verdict = analysis.termination();
        assert_eq!((verdict.ast(), verdict.past()), (Answer::Unknown, Answer::Unknown), "{text}");
        assert!(!verdict.is_certified() && analysis.certificate().is_none(), "{text}");
    }
}
