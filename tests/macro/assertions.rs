//! `assert_past!` and its siblings.

use std::panic::{UnwindSafe, catch_unwind};

use prob_loop::{assert_ast, assert_not_ast, assert_not_past, assert_past, prob_loop};

prob_loop! {
    struct Fair;
    let x = 10;
    while x > 0 { x += 1 [1/2] -1; }
}

prob_loop! {
    struct Walk<p>;
    let x = 10;
    while x > 0 { x += 1 [p] -1; }
}

pub fn failure(assertion: impl FnOnce() + UnwindSafe) -> String {
    *catch_unwind(assertion).unwrap_err().downcast().unwrap()
}

#[test]
fn true_claims_pass_on_every_kind_of_subject() {
    assert_ast!(Fair);
    assert_not_past!(Fair::analysis(),);
    assert_past!(Walk::with("1/3").unwrap());
    let verdict = Walk::with("2/3").unwrap().analysis().termination();
    assert_not_ast!(&verdict);
    let message = || -> &str { panic!("a message is evaluated only on failure") };
    assert_not_past!(verdict, "{}", message());
}

#[test]
fn a_refuted_claim_prints_the_proof() {
    let verdict = Fair::analysis().termination();
    assert_eq!(
        failure(|| assert_past!(Fair)),
        format!("assertion that `Fair` is PAST is refuted\n{verdict}")
    );
    assert!(
        failure(|| assert_not_ast!(Fair))
            .starts_with("assertion that `Fair` is not AST is refuted\n")
    );
    assert!(failure(|| assert_ast!(Walk::with(0.6).unwrap())).contains("is AST is refuted"));
    assert!(
        failure(|| assert_not_past!(Walk::with(0.4).unwrap())).contains("is not PAST is refuted")
    );
}

#[test]
fn an_unknown_answer_fails_either_way_and_prints_the_failed_conditions() {
    let verdict = Walk::analysis().termination();
    let attempt = 3;
    let message = failure(|| assert_ast!(Walk, "attempt {attempt} of {}", 4));
    assert_eq!(
        message,
        format!("assertion that `Walk` is AST is not proved: attempt 3 of 4\n{verdict}")
    );
    assert!(message.contains(&verdict.failures()[0].to_string()));
    assert!(failure(|| assert_not_ast!(Walk)).contains("is not AST is not proved"));
}
