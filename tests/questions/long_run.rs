//! Long-run means, against stationary distributions that are known in closed form.

use crate::{analyse, ask, assert_encloses, assert_exact, assert_near, assert_undefined};

const QUEUE: &str = "depth = 0 | while true [depth = depth + bernoulli(1/4) | if depth > 0 and bernoulli(1/2) [depth = depth - 1]]";

#[test]
fn finite_chains_have_exact_answers() {
    let weather = "wet = 0 | while true [wet = bernoulli(1/4 + wet/4)]";
    let cycle = "x = 0 | while true [x = (x + 1) % 3]";
    let two_ends = "x = 1 | while true [if x > 0 and x < 3 [x = x + 1 @ 1/2; x - 1]]";
    let drawn = "p = discrete_uniform(1, 3)/4 | hit = 0 | while true [hit = bernoulli(p)]";
    let retries = "tries = 0 | while true [tries = 1 | while bernoulli(1/3) [tries = tries + 1]]";
    let skips = "x = 0 | while true [x = 1 | if bernoulli(1/4) [continue] | x = 5]";
    let after = "n = 0 | while n < 3 [n = n + 1] | x = 0 | while true [x = n - x]";
    assert_exact(&[
        (weather, "long_run(wet)", "1/3"),
        (weather, "long_run(wet == 0)", "2/3"),
        (cycle, "long_run(x^2 - 2)", "-1/3"),
        (two_ends, "long_run(x)", "1"),
        (drawn, "long_run(hit*p)", "7/24"),
        (retries, "long_run(tries)", "3/2"),
        (skips, "long_run(x)", "4"),
        (after, "long_run(x)", "3/2"),
        ("x = 0 | while true [x = discrete_uniform(1, 1000)]", "long_run(x > 900)", "1/10"),
    ]);
}

#[test]
fn each_round_of_a_loop_over_an_array_counts() {
    let text = "a = [1, 2, 6]\ni = 0\nwhile true:\n    i = (i + 1) % 3\n    a[i] = a[i]";
    let analysis = text.parse::<prob_loop::Program>().unwrap().analysis();
    assert_eq!(analysis.ask("long_run(a[i])").unwrap().to_string(), "3");
}

#[test]
fn an_open_probability_gives_a_formula() {
    let answer =
        ask("x = 0 | while true [if x == 1 [x = 0] else [x = bernoulli(p)]]", "long_run(x)");
    let formula = answer.exact_formula().unwrap().replace('p', "(1/4)");
    assert_eq!(ask("x = 0", &format!("mean({formula})")).to_string(), "1/5");
}

#[test]
fn a_stable_queue_needs_no_cap() {
    // The depth is geometric, with the ratio (1/4·1/2)/(3/4·1/2) = 1/3.
    assert_near(QUEUE, "long_run(depth)", 0.5);
    assert_near(QUEUE, "long_run(depth >= 4)", 1.0 / 81.0);
    assert_near(QUEUE, "long_run(depth - 2)", -1.5);
}

#[test]
fn an_array_that_no_iteration_hands_on_does_not_keep_a_queue_from_its_answer() {
    for statements in ["a[0] += 1", "a = [depth, 1]\n    depth = a[0]*a[1]"] {
        let text = format!(
            "a = [0, 0]\ndepth = 0\nwhile true:\n    {statements}\n    \
            depth = max(depth + bernoulli(1/4) - bernoulli(1/2), 0)"
        );
        let analysis = text.parse::<prob_loop::Program>().unwrap().analysis().budget(100_000);
        assert_encloses(&analysis.ask("long_run(depth)").unwrap(), 0.5, statements);
    }
}

#[test]
fn each_of_several_queues_counts_with_its_probability() {
    // The ratios are 1/3 and 1/7.
    let either = "slow = bernoulli(1/4) | depth = 5 | while true [depth = depth + bernoulli(1/4 - slow/8) | if depth > 0 and bernoulli(1/2) [depth = depth - 1]]";
    assert_near(either, "long_run(depth)", 0.75 / 2.0 + 0.25 / 6.0);
}

#[test]
fn moments_give_the_limit_of_a_real_state() {
    let noisy = "x = 7 | while true [x = x/2 + uniform(0, 2)]";
    assert_exact(&[(noisy, "long_run(x)", "2"), (noisy, "long_run(x^2)", "40/9")]);
}

#[test]
fn there_is_none_unless_every_iteration_is_completed() {
    let x = "long_run(x)";
    assert_undefined("x = 0 | while bernoulli(0.999) [x = 1]", x, "the loop ends");
    assert_undefined("x = 0 | while true [x = x + 1 | if x > 500 [break]]", x, "the loop ends");
    assert_undefined("x = 0 | for i in range(9) [x = 1]", x, "the loop ends");
    let hangs = "x = 0 | while true [x = bernoulli(1e-9) | while x == 1 [pass]]";
    assert_undefined(hangs, x, "never complete an iteration");
    assert!(!ask(hangs, x).advice().unwrap().contains("estimate"));
    // Intervals do not show that these states are finitely many, so excursions are tried first.
    let far = "x = 0 | while true [x = x + 1 @ 1/4; max(x - 1, 0) | while x*x - 4000*x == -4000000 [pass]]";
    assert_undefined(far, x, "never complete an iteration");
    let late = "x = bernoulli(1/2) | while x == 1 [pass] | while true [x = 1]";
    assert_undefined(late, x, "never complete an iteration");
    assert_undefined("x = 0 | while true [x = bernoulli(1/2)]", "long_run(1/x)", "fails at");
}

#[test]
fn there_is_none_without_a_limit() {
    let unstable = QUEUE.replace("1/4", "3/4");
    assert_undefined(&unstable, "long_run(depth)", "states");
    assert_undefined(&QUEUE.replace("1/4", "1/2"), "long_run(depth)", "states");
    assert_undefined("x = 1 | while true [x = -2*x]", "long_run(x)", "");
    // The queue is stable, but the mean of this value is infinite.
    assert_undefined(QUEUE, "long_run(4^depth)", "");
}

#[test]
fn a_question_without_a_loop_to_follow_is_refused() {
    for (line, question, words) in [
        ("x = 0", "long_run(x)", "needs a last loop at the top level"),
        ("x = bernoulli(1/2) | if x == 1 [while true [x = 1]]", "long_run(x)", "top level"),
        ("x = 0 | while true [x = 1] | while true [x = 2]", "long_run(x)", "runs can enter"),
        (QUEUE, "long_run(depth/steps)", "cannot read `steps`"),
        (QUEUE, "long_run(depth given depth > 0)", "takes no `given`"),
    ] {
        let error = analyse(line).ask(question).unwrap_err().to_string();
        assert!(error.contains(words), "{question}: {error}");
    }
}

#[test]
fn a_queue_without_a_cap_may_stand_beside_an_array() {
    let text =
        "a = [0; 2]\nq = 0\nwhile true:\n a[bernoulli(1/2)] = 1\n q = q + 1 @ 0.3; max(q - 1, 0)";
    let analysis = text.parse::<prob_loop::Program>().unwrap().analysis().budget(100_000);
    assert!(analysis.ask("long_run(q)").unwrap().contains("3/4"));
}
