//! The messages that the pages show are those that a user gets.

use std::panic::catch_unwind;

use prob_loop::assert_proved;

use crate::page::Page;
use crate::readme_example::total_wait_ms;

#[track_caller]
fn assert_shows_panic(path: &str, assertion: fn()) {
    let payload = catch_unwind(assertion).expect_err("the claim is false");
    let message = payload.downcast::<String>().unwrap();
    let is_shown = Page::read(path).blocks().any(|(_, lines)| lines.trim_end() == *message);
    assert!(is_shown, "{path} does not show this message:\n{message}");
}

#[test]
fn the_readme_shows_the_message_for_a_false_claim() {
    assert_shows_panic("README.md", || {
        let client = total_wait_ms::program(8);
        assert_proved!(client, mean(result) <= 900);
    });
}

/// `tests/macro` holds the recorded error against the compiler.
#[test]
fn the_readme_shows_lines_of_the_compile_error() {
    let recorded = include_str!("../../ui-tests/restriction/swapped_updates.stderr");
    let readme = Page::read("README.md");
    let (_, shown) = readme.blocks().find(|(_, lines)| lines.starts_with("error")).unwrap();
    let mut recorded = recorded.lines();
    for line in shown.lines() {
        assert!(recorded.any(|real| real == line), "the error lacks this line:\n{line}");
    }
}

#[test]
fn the_page_on_claims_shows_the_run_that_refutes_one() {
    prob_loop::prob_program! {
        struct Retry;

        let tries = 1;
        while bernoulli(3/4) { tries += 1; }
    }
    assert_shows_panic("docs/claims.md", || assert_proved!(Retry, probability(tries > 3) < 0.1));
}
