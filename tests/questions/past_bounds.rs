//! The ends that a proof of PAST gives, where no witness of a bound is found.

use prob_loop::__private::Method;
use prob_loop::End;

use crate::{analyse, ask, assert_near};

const LEASE: &str = "while x < 6 [if bernoulli(1/8) [x = 0] else [x = x + 1 @ 1/2; x - 1] COST]";

/// The mean of the steps of `LEASE`, by iterating its equations on a window.
fn lease_steps() -> f64 {
    let mut times = [0.0; 107];
    for _ in 0..20_000 {
        for place in 1..106 {
            times[place] =
                1.0 + times[100] / 8.0 + (times[place - 1] + times[place + 1]) * 7.0 / 16.0;
        }
    }
    times[100]
}

#[test]
fn a_way_out_closes_the_frontier() {
    let line = format!("x = 0 | {}", LEASE.replace("COST", ""));
    assert_near(&line, "mean(steps)", lease_steps());
    let without = analyse(&line).budget(200_000).without(Method::StepsByProof).ask("mean(steps)");
    assert_eq!(*without.unwrap().upper(), End::Infinity);
}

#[test]
fn a_value_inherits_the_bound() {
    let paying =
        format!("x, c = 0, 0 | {}", LEASE.replace("COST", "c += normal(-2, variance = 9)"));
    assert_near(&paying, "mean(c)", -2.0 * lease_steps());
    let padded = "c = 0 | while bernoulli(3/4) [c += geometric(1/3) % 2]";
    assert_near(padded, "mean(c)", 1.2);
    let without = analyse(padded).budget(200_000).without(Method::ValueBySteps).ask("mean(c)");
    assert_eq!(*without.unwrap().upper(), End::Infinity);
}

#[test]
fn an_infinite_mean_inherits_nothing() {
    let line = "c = 1 | while bernoulli(1/2) [c = 2*c + geometric(1/3) % 2]";
    assert_eq!(*analyse(line).budget(50_000).ask("mean(c)").unwrap().upper(), End::Infinity);
}

#[test]
fn states_that_cannot_be_listed_get_finite_ends() {
    let line = "x, y, c = 0, 0, 0 | while x < 3 [x = x + uniform(0, 1) @ 1/2; 0 | \
        y = y/2 + uniform(0, 1) | c += floor(y)]";
    let answer = analyse(line).within(1e30).unwrap().ask("mean(steps)").unwrap();
    assert!(answer.upper().finite().is_some(), "{answer}");
    assert!(ask(line, "mean(c)").upper().finite().is_some());
}
