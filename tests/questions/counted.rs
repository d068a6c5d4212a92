//! Means and variances at the end of counted loops, against closed forms and plain recurrences.

use prob_loop::__private::Method;
use prob_loop::model;
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};

use crate::{analyse, ask, assert_encloses, assert_exact, assert_near};

#[test]
fn a_trillion_rounds_keep_their_digits() {
    let drifting = "x = 0 | for i in range(10**12) [x = (1 - 10**-12)*x + normal(1, variance = 2)] y = 3*x + 1";
    let decay = (-1_f64).exp();
    assert_near(drifting, "mean(y)", 3e12 * (1.0 - decay) + 1.0);
    assert_near(drifting, "variance(x)", 1e12 * (1.0 - decay * decay));
    let nested = "x = 0 | for i in range(10**6) [for j in range(10**6) [x += uniform(0, j)]]";
    assert_exact(&[
        (nested, "mean(x)", "249999750000000000"),
        (nested, "mean(steps)", "1000001000000"),
    ]);
}

#[test]
fn every_way_to_count_gives_the_same_rounds() {
    for (start, guard, count) in [
        ("0", "i < 10**9", "i += 1"),
        ("1", "i <= 10**9", "i += 1"),
        ("10**9", "i > 0", "i -= 1"),
        ("10**9", "i != 0", "i -= 1"),
        ("0", "2*i < 6*10**9 - 1", "i += 3"),
        ("1/2", "i < 10**8 + 0.45", "i += 0.1"),
        ("0", "true", "i += 1 | if i == 10**9 [break]"),
    ] {
        let line = format!("x = 0 | i = {start} | while {guard} [x += uniform(0, 1) | {count}]");
        assert_exact(&[(&line, "mean(x)", "500000000"), (&line, "variance(x)", "250000000/3")]);
    }
}

#[test]
fn phases_exits_and_later_loops_are_followed() {
    let warming = "x = 0 | for i in range(10**6) [if i < 1000 [x += uniform(0, 4)] else [x -= 1]]";
    let twice = "x, i = 0, 0 | while i < 10**6 [i += 1 | x += 1] while i < 3*10**6 [i += 2 | x += uniform(0, 1)]";
    assert_exact(&[
        (warming, "mean(x)", "-997000"),
        (twice, "mean(x)", "1500000"),
        (twice, "mean(i)", "3000000"),
    ]);
    // After an early exit, the clock has no known value.
    let resumed = "x, i = 0, 0 | while i < 3 [if bernoulli(1/2) [break] i += 1] while i < 5 [i += 1 | x += 1]";
    assert_exact(&[(resumed, "mean(x)", "33/8")]);
    let stopped =
        "x = 0 | for i in range(10**12) [x += uniform(0, 2) | if bernoulli(10**-12) [break]]";
    assert_near(stopped, "mean(x)", 1e12 * (1.0 - (-1_f64).exp()));
}

#[test]
fn draws_may_be_wide_or_read_the_state() {
    let thinned = "x = 1000 | for i in range(10**9) [x = binomial(x, 0.9) + poisson(3)]";
    assert_near(thinned, "mean(x)", 30.0);
    assert_near(thinned, "variance(x)", 30.0);
    // In the limit the mean is 5, and the mean square is `E[(x + 5)*(2*x + 11)]/6`, which is 40.
    let cut = "x = 0 | for i in range(10**9) [x = discrete_uniform(0, x + 5)]";
    assert_near(cut, "mean(x)", 5.0);
    assert_near(cut, "variance(x)", 15.0);
    for (test, share) in
        [("slot == 7", 1.0), ("slot > 4990 and slot != 4995", 9.0), ("2*slot <= 7", 3.0)]
    {
        let line = format!(
            "kept = 0 | for i in range(10**6) [slot = discrete_uniform(1, 5000) | if {test} [kept = i]]"
        );
        assert_near(&line, "mean(kept)", 1e6 - 5000.0 / share);
    }
    let slots = "x = 0 | for i in range(10**6) [slot = discrete_uniform(1, 100) | if slot > 97 [x += slot]]";
    assert_exact(&[(slots, "mean(x)", "2970000")]);
}

#[test]
fn a_factor_may_be_irrational() {
    let line = "decay = exp(-1/10) | x = 0 | for i in range(1000) [x = decay*x + sqrt(1/2)*bernoulli(1/2)]";
    assert_near(line, "mean(x)", 0.5_f64.powf(1.5) / (1.0 - (-0.1_f64).exp()));
    assert_near(line, "variance(x)", 0.125 / (1.0 - (-0.2_f64).exp()));
}

#[test]
fn a_run_that_may_fail_leaves_no_answer() {
    let line = "x = 0 | for i in range(30) [x += uniform(0, 1) | y = bernoulli(i/28)]";
    assert_eq!(ask(line, "mean(x)").to_string(), "[-inf, inf]");
}

#[test]
fn the_switch_turns_the_moments_off() {
    let line = "x, y = 0, 0 | for i in range(10**6) [x, y = y/2 + uniform(0, 1), x/2]";
    assert_near(line, "variance(x)", 4.0 / 45.0);
    let without = analyse(line).budget(20_000).without(Method::CountedMoments).ask("variance(x)");
    assert!(without.unwrap().advice().is_some());
}

#[model]
fn smoothed(rng: &mut impl Rng, rounds: u64) -> f64 {
    let mut level = 2.0;
    for _ in 0..rounds {
        level = 0.75 * level + rng.random::<f64>();
    }
    for _ in 1..=rounds {
        level += rng.random_range(0.0..2.0);
    }
    for _ in (0..rounds).rev() {
        if rng.random_bool(0.25) {
            level += 1.0;
        }
    }
    let mut left = rounds;
    while left > 0 {
        left -= 1;
        level -= 0.25;
    }
    level / 2.0
}

#[test]
fn the_loops_of_a_function_are_counted() {
    let (rounds, analysis) = (1e12, smoothed::program(1_000_000_000_000).analysis());
    assert_encloses(&analysis.ask("mean(result)").unwrap(), 1.0 + rounds / 2.0, "the mean");
    let variance = (4.0 / 21.0 + rounds / 3.0 + rounds * 3.0 / 16.0) / 4.0;
    assert_encloses(&analysis.ask("variance(result)").unwrap(), variance, "the variance");
}

/// A coin picks one of two affine maps of `(x, y, 1)`. The matrix of the second moments is followed
/// round by round in floating point.
#[test]
fn random_affine_maps_fit_their_second_moments() {
    for seed in 0..12 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut entry = |most: i32| f64::from(rng.random_range(-most..=most)) / 16.0;
        let maps = [0, 1].map(|_| {
            [[entry(8), entry(8), entry(40)], [entry(8), entry(8), entry(40)], [0.0, 0.0, 1.0]]
        });
        let (rounds, heads) = (rng.random_range(1..3000), f64::from(rng.random_range(1..8)) / 8.0);
        let start = [3.0, -2.0, 1.0];
        let mut moments = start.map(|left| start.map(|right| left * right));
        let mut total = 0.0;
        for _ in 0..rounds {
            let mut next = [[0.0; 3]; 3];
            for (map, share) in maps.iter().zip([heads, 1.0 - heads]) {
                for index in 0..81 {
                    let [i, j, k, l] = [27, 9, 3, 1].map(|place| index / place % 3);
                    next[i][j] += share * map[i][k] * moments[k][l] * map[j][l];
                }
            }
            // The noise on `x` has the mean 0 and the variance 1/3.
            next[0][0] += 1.0 / 3.0;
            moments = next;
            total += moments[0][1];
        }
        let [first, second] = maps.map(|map| {
            let [x, y, _] = map.map(|[x, y, constant]| format!("({x})*x + ({y})*y + ({constant})"));
            format!("x, y = {x}, {y}")
        });
        let line = format!(
            "x, y, total = 3, -2, 0 | for i in range({rounds}) [if bernoulli({heads}) [{first}] else [{second}] \
            x += uniform(-1, 1) | total += x*y]"
        );
        assert_near(&line, "mean(total)", total);
        assert_near(&line, "variance(x)", moments[0][0] - moments[0][2].powi(2));
    }
}
