//! Chains of which only the likely states are listed.

use std::cell::RefCell;

use prob_loop::{Progress, Rational};

use crate::enumeration::follow;
use crate::{analyse, ask, assert_exact, assert_near};

#[test]
fn a_draining_queue_agrees_with_enumeration() {
    let line =
        "q = 5 | top = 5 | while q > 0 [q = q + discrete_uniform(-3, 1) | top = max(top, q)]";
    let ends = follow(
        [5, 5],
        |[q, _]| q > 0,
        |[q, top]| (q - 3..=q + 1).map(|q| ([q, top.max(q)], 1.0)).collect(),
    );
    let alone = "q = 5 | while q > 0 [q = q + discrete_uniform(-3, 1)]";
    assert_near(alone, "mean(steps)", ends.mean(|_, steps| steps));
    assert_near(line, "mean(q)", ends.mean(|[q, _], _| q));
    assert_near(line, "probability(top > 8)", ends.probability(|[_, top], _| top > 8));
    assert_near(line, "probability(steps % 2 == 1)", ends.probability(|_, steps| steps % 2 == 1));
    assert_near(line, "probability(2*steps > 41)", ends.probability(|_, steps| steps > 20));
    assert_near(line, "quantile(steps, 0.9999)", ends.quantile(|_, steps| steps, 0.9999));
    assert_near(line, "quantile(top, 0.999)", ends.quantile(|[_, top], _| top, 0.999));
}

#[test]
fn deep_tails_keep_their_relative_accuracy() {
    // By the ballot theorem, the walk ends at step 2k + 1 in a Catalan number of ways.
    let (mut mass, mut tail) = (0.8, 0.0);
    for k in (0..2000).map(f64::from) {
        tail += if 2.0 * k + 1.0 > 600.0 { mass } else { 0.0 };
        mass *= 0.16 * 2.0 * (2.0 * k + 1.0) / (k + 2.0);
    }
    assert!(tail < 1e-60);
    assert_near("x = 1 | while x > 0 [x = x + 1 @ 1/5; x - 1]", "probability(steps > 600)", tail);

    let far = ask("n = 0 | while bernoulli(1/10) [n = n + 1]", "probability(n >= 2000)");
    let truth = Rational::new(1, 10).pow(2000);
    assert!(
        far.contains(truth.clone()) && far.is_at_least(truth * Rational::new(999_999, 1_000_000))
    );
}

#[test]
fn a_frontier_that_cannot_matter_leaves_the_answer_exact() {
    let fair = "x = 1 | while x > 0 [x = x + 1 @ 1/2; x - 1]";
    let runaway = "x = discrete_uniform(1, 5) | while x > 3 [x = 2*x]";
    assert_exact(&[
        (fair, "probability(steps > 5)", "5/16"),
        (fair, "quantile(steps, 5/8)", "3"),
        (fair, "mean(x)", "0"),
        (runaway, "mean(x)", "2"),
        (runaway, "probability(true)", "3/5"),
        (runaway, "quantile(x, 0.7)", "inf"),
    ]);
}

#[test]
fn a_mean_gets_a_finite_end_only_on_a_side_that_is_bounded() {
    let mean = |line: &str| analyse(line).budget(50_000).ask("mean(prize)").unwrap();
    let doubling = mean("prize = 1 | while bernoulli(1/2) [prize = 2*prize]");
    assert!(doubling.is_at_least(100) && doubling.upper().finite().is_none(), "{doubling}");
    let losing = mean("prize = -1 | while bernoulli(1/2) [prize = 2*prize]");
    assert!(losing.is_at_most(-100) && losing.lower().finite().is_none(), "{losing}");
    for line in [
        "prize = 1 | while bernoulli(1/2) [prize = -3*prize]",
        // Each stake is fair, and yet the sum has no mean.
        "prize = 0 | stake = 1 | while bernoulli(1/2) [stake = 4*stake | prize = prize + stake*normal(0, variance = 1)]",
        "prize = 1 | while prize > 0 [prize = prize + bernoulli(1/2)]",
    ] {
        assert_eq!(mean(line).to_string(), "[-inf, inf]", "{line}");
    }
}

#[test]
fn geometric_draws_are_followed_try_by_try() {
    let line = "x = geometric(1/3) | n = 0 | while x > 0 [x = floor(x/2) | n = n + 1]";
    assert_near(line, "probability(n > 3)", (2.0_f64 / 3.0).powi(8));
    assert_exact(&[(line, "quantile(n, 0.9)", "3")]);
}

#[test]
fn certificates_close_the_frontier() {
    // From 5 or more the walk needs 2 steps for each unit, and below that it needs 3/2.
    let two_speeds = "x = 9 | c = 0 | while x > 0 [if x >= 5 [x = x - 1 @ 3/4; x + 1] else [x = x - 1 @ 2/3; x] c = c + 3]";
    assert_near(two_speeds, "mean(steps)", 16.0);
    assert_near(two_speeds, "mean(c)", 48.0);
    // The overshoot keeps any formula from being exact. The value solves the recurrence, whose small root is 1 - √3.
    let overshooting = "x = 1 | mode = 1 | while x > 0 and mode == 1 [x = x - 2 @ 2/3; x + 1 | if x < -9 [mode = 0]]";
    assert_near(overshooting, "mean(steps)", 3.0_f64.sqrt());
}

#[test]
fn the_frontier_is_closed_between_the_heads_of_loops() {
    // No walk overshoots, so each takes its start over its drift. The last has two geometric draws.
    for (line, steps) in [
        ("q = 6 | while q > 0 [q = q + geometric(3/5) - 1]", 18.0),
        ("q = 4 | while q > 0 [if bernoulli(1/2) [q = q + geometric(1/2)] q = q - 1]", 8.0),
        (
            "q = geometric(1/4) | while q > 0 [q = q - 1 | q = q + geometric(4/5)*geometric(1/2)]",
            4.0,
        ),
    ] {
        // With an end that is not met exactly, no formula can be the answer.
        let line = format!("{line} | pad = 1 | while pad > 0 [pad = pad - 2 @ 2/3; pad + 1]");
        assert_near(&line, "mean(steps)", steps + 3.0_f64.sqrt());
    }
    let batches = "q = 3 | while q > 0 [q = q + geometric(1/2) - 2]";
    let ends = follow(
        [3],
        |[q]| q > 0,
        |[q]| (0..60).map(|k| ([q + k - 2], 0.5_f64.powi(k as i32))).collect(),
    );
    assert_near(batches, "mean(steps)", ends.mean(|_, steps| steps));
    assert_near(batches, "mean(q - 2*steps)", ends.mean(|[q], steps| q - 2 * steps));
}

#[test]
fn a_bound_between_heads_holds_when_most_runs_need_it() {
    // At first few of the tries are listed. The mean of `g` is 9,999, and that of its square is 19,999 times that.
    for (start, steps) in [("3*g", 3 * 9_999_i64), ("g*g", 19_999 * 9_999)] {
        let line = format!(
            "g = geometric(1/10^4) | q = {start} | while q > 0 [q = q - 1] pad = 1 | while pad > 0 [pad = pad - 2 @ 2/3; pad + 1]"
        );
        let reports = RefCell::new(Vec::new());
        let analysis = analyse(&line).budget(200_000).within(0).unwrap();
        let note = |progress: &Progress| reports.borrow_mut().push(progress.found.clone());
        let answer = analysis.ask_with_progress("mean(steps)", note).unwrap();
        assert!(answer.is_at_most(steps + 3), "{answer}");
        for found in reports.into_inner() {
            assert!(found.contains(steps as f64 + 3.0_f64.sqrt()), "{found}");
        }
    }
}

#[test]
fn a_drift_that_is_only_eventually_negative_gets_an_upper_end() {
    let headwind = "x = 10 | y = 0 | while x > 0 [y = y + 1 | x = x + 4*y @ 1/2; x - y^2]";
    let steps = crate::analyse(headwind).within(0.01).unwrap().ask("mean(steps)").unwrap();
    assert!(steps.is_at_least(6.25) && steps.is_at_most(6.35), "{steps}");
}

#[test]
fn a_certificate_whose_cells_bound_a_counter_closes_the_frontier() {
    // The cell for a deep queue knows that `deep` is at least 1, which the listing leaves out.
    let busy = "depth = 0 | deep = 0 | while true [depth = depth + bernoulli(1/4) | if depth > 0 and bernoulli(1/2) [depth = depth - 1] | deep = deep + (depth >= 4) | if depth == 0 [break]]";
    assert_near(busy, "mean(deep)", 1.0 / 54.0);
    assert_near(busy, "mean(5 - 3*deep)", 5.0 - 1.0 / 18.0);
}
