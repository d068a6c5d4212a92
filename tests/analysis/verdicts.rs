//! What a verdict says besides its answers.

use prob_loop::Answer::{No, Unknown, Yes};
use prob_loop::{AnalysisError, Bound, Rule};

use crate::{analyse, expr};

#[test]
fn a_proof_prints_as_an_argument() {
    let verdict = analyse("x = 10 | y = 0 | while x > 0: y = y + 1 | x = x + 4*y @ 1/2; x - y^2")
        .termination();
    let expected = "\
AST: yes, PAST: yes
PAST, by R1 (ranking)
  The distance to the exit falls on average.
  witness   G = x, which is never negative in the loop
  drift     -y^2/2 + y + 3/2, eventually at most a multiple of -i^2
  overshoot the falls of G are O(i^2)
  hence     G falls on average, and cannot owe that to rare plunges past its bound";
    assert_eq!(verdict.to_string(), expected);
}

#[test]
fn an_open_sign_is_named_and_each_rule_says_why_it_failed() {
    let verdict = analyse("x = 4 | while x > 0: x = x + up @ 1/2; x - down").termination();
    assert_eq!((verdict.ast(), verdict.past()), (Unknown, Unknown));
    assert_eq!(verdict.undecided_signs(), ["up/2 - down/2"]);
    assert_eq!(
        verdict.failures().iter().map(|failure| failure.rule).collect::<Vec<_>>(),
        Rule::ALL
    );
}

#[test]
fn a_no_lists_that_it_assumed_entry() {
    let verdict = analyse("x = s | while x > 5: x = x + 1 @ 1/2 + e; x - 1").termination();
    assert_eq!(verdict.ast(), No);
    assert_eq!(
        verdict.assumptions(),
        ["s > 0", "e > 0", "1/2 - e > 0", "s - 5 > 0 (the loop is entered)"]
    );
}

#[test]
fn entry_is_not_assumed_where_no_parameter_allows_it() {
    let verdict = analyse("x = a | while x > b and x < b - a: x = x").termination();
    assert_ne!(verdict.ast(), No, "{verdict}");
}

#[test]
fn a_spent_budget_gives_unknown_and_says_so() {
    let analysis =
        analyse("x = 1 | t = 0 | while x > 0: t = t + 1 @ 1/2; t + 2 | x = x + t^5 @ 1/2; x - t^6");
    for budget in [0, 30] {
        let verdict = analysis.budget(budget).termination();
        assert_eq!(verdict.ast(), Unknown);
        assert!(
            verdict.failures()[0].out_of_budget
                && verdict.to_string().contains("the budget ran out")
        );
    }
    assert_eq!(analysis.budget(u64::MAX).termination().past(), Yes);
    assert_eq!(analysis.budget(30).moment(expr("x^2")).unwrap_err(), AnalysisError::OutOfBudget);
}

#[test]
fn a_bad_expression_is_an_error() {
    let analysis = analyse("x = 1 | while x > 0: x = x + 1 @ 1/2; x");
    assert!(matches!(analysis.drift(expr("1/x")), Err(AnalysisError::InvalidExpression(_))));
    assert!(matches!(analysis.closed_form(expr("x")), Err(AnalysisError::Unsupported(_))));
    let bounds = analysis.bounds(expr("speed"));
    assert_eq!((bounds.lower, bounds.upper), (Bound::NegativeInfinity, Bound::Infinity));
    assert!(bounds.error.unwrap().to_string().contains("speed"));
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_verdict_opens() {
    let stored = r#"{"ast":"yes","past":"unknown","proofs":[{"rule":"start_cases","claim":"ast","witness":null,"facts":[{"topic":"hence","statement":"s"}],"assumptions":[],"lemmas":[]}],"assumptions":["c > 0"],"failures":[{"rule":"repulsing_past","reason":"r","out_of_budget":true}],"undecided_signs":["c - 1"]}"#;
    let verdict: prob_loop::Verdict = serde_json::from_str(stored).unwrap();
    assert_eq!((verdict.ast(), verdict.proofs()[0].rule), (Yes, Rule::StartCases));
    let added = [r#""idea":"","#, r#","certified":false,"open_loop":null,"nearest_misses":[]"#];
    let written = serde_json::to_string(&verdict).unwrap();
    assert_eq!(written.replace(added[0], "").replace(added[1], ""), stored);

    let stored = r#"{"lower":"25/3","upper":"inf"}"#;
    assert_eq!(
        serde_json::to_string(&serde_json::from_str::<prob_loop::Enclosure>(stored).unwrap())
            .unwrap(),
        stored
    );
}
