//! Uniform draws that are counted by their ranges.

use prob_loop::Rational;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::enumeration::follow;
use crate::{analyse, assert_exact, assert_near};

#[test]
fn words_of_64_bits_are_counted_exactly() {
    let word = "x = discrete_uniform(0, 2^64 - 1)";
    let two = &format!("{word} | y = discrete_uniform(0, 2^64 - 1)");
    assert_exact(&[
        (word, "probability(x % 3 == 0)", "3074457345618258603/9223372036854775808"),
        (word, "probability((5*x + 1) % 8 < 3)", "3/8"),
        (word, "probability(x*x < 2^126)", "1/2"),
        (word, "mean(floor(x/2^62))", "3/2"),
        (word, "quantile(x % 16, 0.5)", "7"),
        (two, "probability(x == y)", "1/18446744073709551616"),
        (two, "probability(x + y < 2^64)", "18446744073709551617/36893488147419103232"),
        (&format!("x = 2^64 | while x >= 3*2^62 [{word}]"), "mean(steps)", "4/3"),
    ]);
}

/// An expression in three draws, as text and as a function.
pub type Tree = (String, Box<dyn Fn([i64; 3]) -> i64>);

pub fn tree(dice: &mut StdRng, depth: u32) -> Tree {
    let (index, k) = (dice.random_range(0..3), dice.random_range(2..6));
    if depth == 0 {
        return (["a", "b", "c"][index].to_owned(), Box::new(move |draws| draws[index]));
    }
    let ((left, f), (right, g)) = (tree(dice, depth - 1), tree(dice, depth - 1));
    let (text, combine): (String, fn(i64, i64, i64) -> i64) = match dice.random_range(0..9) {
        0 => (format!("({left} + {right})"), |x, y, _| x + y),
        1 => (format!("({k}*{left} - 3*{right})"), |x, y, k| k * x - 3 * y),
        2 => (format!("min({left}, {right} + {k})"), |x, y, k| x.min(y + k)),
        3 => (format!("abs({left} - {right})"), |x, y, _| (x - y).abs()),
        4 => (format!("({left} % {k})"), |x, _, k| x.rem_euclid(k)),
        5 => (format!("floor({left}/{k})"), |x, _, k| x.div_euclid(k)),
        6 => (format!("({left}*{right})"), |x, y, _| x * y),
        7 => (format!("({left} == {right})"), |x, y, _| (x == y).into()),
        _ => (format!("({k} - {left})"), |x, _, k| k - x),
    };
    (text, Box::new(move |draws| combine(f(draws), g(draws), k)))
}

#[test]
fn random_expressions_agree_with_counting_every_value() {
    let analysis = analyse(
        "a = discrete_uniform(-6, 7) | b = discrete_uniform(0, 12) | c = discrete_uniform(3, 36)",
    );
    let analysis = analysis.within(0).unwrap();
    let points =
        (-6..=7).flat_map(|a| (0..=12).flat_map(move |b| (3..=36).map(move |c| [a, b, c])));
    let cases = std::env::var("WIDE_CASES").map_or(8, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let (text, value) = tree(&mut StdRng::seed_from_u64(seed), 2);
        let mut values: Vec<i64> = points.clone().map(value).collect();
        values.sort_unstable();
        let (count, median) = (values.len() as i64, values[(values.len() - 1) / 2]);
        let above = values.iter().filter(|value| **value > median).count() as i64;
        for (question, truth) in [
            (format!("mean({text})"), Rational::new(values.iter().sum(), count)),
            (format!("probability({text} > {median})"), Rational::new(above, count)),
            (format!("quantile({text}, 1/2)"), median.into()),
        ] {
            assert_eq!(analysis.ask(&question).unwrap().exact(), Some(truth), "{question}");
        }
    }
}

#[test]
fn a_wide_cost_has_tails_and_quantiles() {
    let line = "t = 0 | d = 20 | while d < 100 and bernoulli(4/5) [t = t + 3*discrete_uniform(1, d) | d = 2*d]";
    let ends = follow(
        [0, 20],
        |[_, d]| d < 100,
        |[t, d]| (1..=d).map(|k| ([t + 3 * k, 2 * d], 4.0)).chain([([t, 100], d as f64)]).collect(),
    );
    assert_near(line, "mean(t)", ends.mean(|[t, _], _| t));
    assert_near(line, "probability(t >= 400)", ends.probability(|[t, _], _| t >= 400));
    assert_near(line, "probability(t == 123)", ends.probability(|[t, _], _| t == 123));
    assert_near(line, "quantile(t, 0.95)", ends.quantile(|[t, _], _| t, 0.95));
    assert_exact(&[("x = 5 - 2*discrete_uniform(1, 1000)", "quantile(x, 0.25)", "-1497")]);
}

#[test]
fn a_wide_draw_in_the_state_is_shared_in_blocks() {
    let line = "left = 120 | while left > 0 [left = left - discrete_uniform(-2, 38)]";
    let ends =
        follow([120], |[left]| left > 0, |[left]| (-2..=38).map(|k| ([left - k], 1.0)).collect());
    assert_near(line, "mean(steps)", ends.mean(|_, steps| steps));
    assert_near(line, "mean(left)", ends.mean(|[left], _| left));
    assert_near(line, "probability(steps > 11)", ends.probability(|_, steps| steps > 11));
}

#[test]
fn blocks_hold_each_value_of_a_range_once() {
    let dice = &mut StdRng::seed_from_u64(0);
    for _ in 0..24 {
        let low = dice.random_range(-150_i64..150) / [1, 30][dice.random_range(0..2)];
        let high = low + dice.random_range(13..200);
        let (stride, shift) = ([1, 1, -1, 3, -7][dice.random_range(0..5)], dice.random_range(0..3));
        let (factor, bound) = (dice.random_range(-3..4), dice.random_range(-200..200));
        let sign = ["<", "<=", "!=", "=="][dice.random_range(0..4)];
        let line = format!(
            "u = discrete_uniform({low}, {high}) | x = 0 | if {factor}*u {sign} {bound} \
            [x = {stride}*u + {shift}] while bernoulli(1/2) [x = 1 - x]"
        );
        let holds = |left: i64| match sign {
            "<" => left < bound,
            "<=" => left <= bound,
            _ => (left == bound) == (sign == "=="),
        };
        // The loop goes round an even number of times in two of three runs.
        let starts = (low..=high).map(|u| if holds(factor * u) { stride * u + shift } else { 0 });
        let sum: i64 = starts.map(|x| 2 * x.pow(3) + (1 - x).pow(3)).sum();
        let found = analyse(&line).within(0).unwrap().ask("mean(x^3)").unwrap();
        assert_eq!(found.exact(), Some(Rational::new(sum, 3 * (high - low + 1))), "{line}");
    }
}

#[test]
fn a_range_that_shrinks_takes_a_harmonic_number_of_steps() {
    let line = "left = 6000 | while left > 1 [left = discrete_uniform(1, left)]";
    assert_near(line, "mean(steps)", 1.0 + (1..6000).map(|k| 1.0 / f64::from(k)).sum::<f64>());
}

#[test]
fn a_tail_passes_the_states_between_two_costs_only_once() {
    let line = "t = 0 | while true [least = 30 | for i in range(3) [least = min(least, discrete_uniform(1, 20))] \
        t += least | if least == 1 [break]]";
    let share = |least: i32| f64::from((21 - least).pow(3) - (20 - least).pow(3)) / 8000.0;
    // For each total so far, the probability that a round begins with it.
    let mut begun = vec![1.0];
    for total in 1..300 {
        let rounds =
            (2..=total.min(20)).map(|least| begun[(total - least) as usize] * share(least));
        begun.push(rounds.sum());
    }
    let truth = 1.0 - begun.iter().sum::<f64>() * share(1);
    assert_near(line, "probability(t > 300)", truth);

    // Many paths end in the same edge here, and each round adds a fair bit.
    let line = "t = 0 | while bernoulli(99/100) [y = 0 | for i in range(9) [y += bernoulli(1/2)] t += y % 2]";
    assert_near(line, "probability(t > 40)", (0.495_f64 / 0.505).powi(41));
}
