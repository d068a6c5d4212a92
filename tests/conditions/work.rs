//! Loops on which unmetered arithmetic would run on for long after the budget is spent.
//!
//! Nothing here is timed. Without its limit, such a test takes minutes or hundreds of megabytes.

use crate::{Class, analyse, assert_allowed};

fn assert_verdict_allowed(text: &str, classes: &[Class], why: &str) {
    assert_allowed(analyse(text).termination().proofs(), classes, why);
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn repeated_moves_with_parameters() {
    let text = "x = 1 | y = 1 | while x >= y: x = c*x | y = d*y";
    assert_verdict_allowed(text, &[Class::Past, Class::NotAst], "it ends only if c < d");
}

#[test]
fn long_fractions() {
    let text = "x = 2 | while x^1000 > 1: x = x + 1/3 @ 1/2; x - 1/7";
    assert_verdict_allowed(text, &[Class::NotAst], "the walk drifts away");
}

#[test]
fn many_denominators_with_parameters() {
    let draws = joined(12, " | ", |k| format!("y{k} = 1/(a{k} + b{k} + 1) @ 1/(2 + a{k}); -1"));
    let sum = joined(12, " + ", |k| format!("y{k}"));
    let text = format!("x = 5 | while x > 0: {draws} | x = x + {sum}");
    assert_verdict_allowed(&text, &[Class::Past], "each summand has a negative mean");
}

#[test]
fn many_parts_in_the_guard() {
    let start = joined(990, " | ", |k| format!("x{k} = 1"));
    let guard = joined(990, " and ", |k| format!("x{k} > 0"));
    let body = joined(990, " | ", |k| format!("x{k} = x{k} + 1 @ 2/3; x{k} - 1"));
    let text = format!("{start} | while {guard}: {body}");
    assert_verdict_allowed(&text, &[Class::NotAst], "the walks are independent and drift away");
}

#[test]
fn many_draws_in_one_update() {
    let noise = joined(3000, " + ", |_| "RV(gauss, 0, 1)".to_owned());
    let text = format!("x = 1 | while x > 0: x = x + {noise}");
    assert_verdict_allowed(&text, &[Class::Null], "it is a fair walk");
}

#[test]
fn a_probability_with_a_million_bits() {
    let walk = analyse("x = 1000000 | while x > 0: x = x + 1 @ 2/3; x - 1");
    let (enclosure, half) = (walk.termination_probability(), prob_loop::Rational::new(1, 2));
    assert!(enclosure.contains(half.pow(1_000_000)));
    assert!(!enclosure.contains(half.pow(1000)));
}

#[test]
fn a_draw_with_thousands_of_long_masses() {
    let draw = "RV(hypergeometric, 1000000000000000, 500000000000000, 4000)";
    let walk = analyse(&format!("x = 1 | while x > 0: x = x + {draw}^40 - 1"));
    // The draw is 0, which ends the loop, with a probability above 3^-4000.
    let least = prob_loop::Extended::Finite(prob_loop::Rational::new(1, 3).pow(4000));
    assert!(*walk.termination_probability().upper() > least);
}
