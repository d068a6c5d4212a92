//! A refuted claim shows a run or a few quantiles.

use std::panic::{AssertUnwindSafe, catch_unwind};

use prob_loop::assert_proved;

use crate::program;

/// The lines of the failure after `needed`, without their indentation.
macro_rules! explained {
    ($program:expr, $($claim:tt)*) => {{
        let failure = catch_unwind(AssertUnwindSafe(|| assert_proved!($program, $($claim)*))).unwrap_err();
        let text = failure.downcast_ref::<String>().unwrap();
        assert!(text.contains("is refuted"), "{text}");
        let lines = text.lines().skip_while(|line| !line.starts_with("needed")).skip(1);
        lines.map(|line| line.trim().to_owned()).collect::<Vec<_>>()
    }};
}

const BACKOFF: &str = "attempt = 0 | waited = 0 | while attempt < 3 [if bernoulli(0.3) [break] | waited = waited + discrete_uniform(1, 4) | attempt = attempt + 1]";

#[test]
fn a_probability_that_is_too_high_shows_the_draws_that_matter() {
    assert_eq!(
        explained!(program(BACKOFF), probability(attempt == 3) < 0.1),
        [
            "example   the likeliest run that ends with `attempt == 3` true has these draws, with probability 0.343:",
            "`if bernoulli(0.3)` draws false (3 times)",
        ]
    );
    let lines = explained!(program(BACKOFF), probability(waited == 8) <= 0);
    assert!(lines[0].ends_with("with probability 0.00919:"), "{lines:?}");
    assert_eq!(lines[4], "`waited = waited + discrete_uniform(1, 4)` draws 4, so waited = 8");
    assert_eq!(lines[5..], ["`if bernoulli(0.3)` draws true"]);
}

#[test]
fn a_probability_that_is_too_low_shows_a_run_without_the_outcome() {
    let lines = explained!(program(BACKOFF), probability(attempt > 1 given attempt > 0) >= 0.9);
    assert!(lines[0].contains("`attempt > 1` false and `attempt > 0` true"), "{lines:?}");
    assert_eq!(lines[1..], ["`if bernoulli(0.3)` draws false", "`if bernoulli(0.3)` draws true"]);
}

#[test]
fn the_likeliest_run_need_not_be_the_shortest() {
    let detour =
        "x = 0 | if bernoulli(0.1) [x = 1] else [for i in range(3) [x = x + 1/3 @ 0.9; x]]";
    let lines = explained!(program(detour), probability(x == 1) < 0.5);
    assert!(lines[0].ends_with("with probability 0.656:"), "{lines:?}");
    assert!(lines[4].ends_with("gives x = 1"), "{lines:?}");
}

#[test]
fn the_likeliest_run_is_found_among_close_and_tiny_probabilities() {
    let lines = explained!(program("x = 1 @ 0.50000001; 2"), probability(x > 0) < 1);
    assert!(lines[1].ends_with("gives x = 1"), "{lines:?}");

    // These are 2000·1999/2^2001, 10^-20 and 10^-400.
    let lines = explained!(program("x = binomial(2000, 1/2)"), probability(x >= 1998) <= 0);
    assert!(lines[0].ends_with("1.74e-596:") && lines[1].ends_with("x = 1998"), "{lines:?}");
    let sure = "x = geometric(1 - 1e-20) | y = bernoulli(1e-30)";
    let lines = explained!(program(sure), probability(x + y > 0) <= 0);
    assert!(lines[0].ends_with(" 1e-20:") && lines[1].ends_with("x = 1"), "{lines:?}");
    let lines = explained!(program("x = geometric(1e-400)"), probability(x == 0) <= 0);
    assert!(lines[0].ends_with(" 1.00e-400:"), "{lines:?}");
}

#[test]
fn a_choice_between_arrays_shows_the_array() {
    let choice = "a = [1, 2] @ 1/4; [3, 4]".parse::<prob_loop::Program>().unwrap();
    let lines = explained!(choice, probability(a[0] == 3) < 0.5);
    assert!(lines[1].ends_with("gives a = [3, 4]"), "{lines:?}");
}

#[test]
fn a_long_run_is_shortened() {
    let coins = "heads = 0 | for i in range(2000) [heads = heads + bernoulli(1/2)]";
    let lines = explained!(program(coins), probability(heads > 900) < 0.5);
    assert!(
        lines[0].starts_with("example   a run") && lines[0].ends_with("8.71e-603:"),
        "{lines:?}"
    );
    assert_eq!((lines.len(), &*lines[6]), (12, "... 1990 more statements that draw ..."));
}

#[test]
fn arrays_wide_draws_and_continuous_draws_have_runs() {
    let bins = "load = [0]*3\nfor i in range(2):\n    load[discrete_uniform(0, 2)] += 1";
    let lines =
        explained!(bins.parse::<prob_loop::Program>().unwrap(), probability(load[1] == 2) == 0);
    assert_eq!(lines[2], "`load[discrete_uniform(0, 2)] += 1` draws 1, so load[1] = 2");

    let wide = "x = 0 | for i in range(2) [x = x + discrete_uniform(1, 10^4)]";
    let lines = explained!(program(wide), probability(x > 19_000) < 1e-9);
    assert!(lines[2].ends_with("draws 10000, so x = 20000"), "{lines:?}");

    let lines = explained!(program("late = uniform(2, 4) > 3.5"), probability(late) < 0.1);
    assert_eq!(lines[0], "example   a run that ends with `late` true has these draws:");
    assert!(lines[1].ends_with("draws 3.578, so late = 1"), "{lines:?}");
}

#[test]
fn a_mean_shows_quantiles() {
    let rounds = program("n = 0 | while bernoulli(1/2) [n = n + 1]");
    assert_eq!(explained!(rounds, mean(n) < 1), ["quantiles 10%: 0, 50%: 0, 90%: 3, 99%: 6"]);
    let lines = explained!(rounds, variance(n given n >= 2) > 3);
    assert_eq!(lines, ["quantiles 10%: 2, 50%: 2, 90%: 5, 99%: 8"]);
}
