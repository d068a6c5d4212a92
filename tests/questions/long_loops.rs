//! Counted loops with too many rounds to be listed, against closed forms and plain dynamic programs.

use std::collections::BTreeMap;

use prob_loop::__private::Shortcut;
use prob_loop::Quantity;

use super::{analyse, assert_encloses};

/// With this budget, the listing alone comes nowhere near the end of these loops.
const BUDGET: u64 = 100_000;

const RARE_FAULT: &str = "bad, reads = 0, 0|while bad == 0 and reads < 10**12[\
    if bernoulli(10**-12)[bad = 1]else[reads += 1]]";

fn ask(line: &str, question: &str) -> Quantity {
    analyse(line).budget(BUDGET).ask(question).unwrap_or_else(|error| panic!("{question}: {error}"))
}

#[track_caller]
fn assert_near(line: &str, question: &str, truth: f64) {
    assert_encloses(&ask(line, question), truth, &format!("{question} of {line}"));
}

/// `(1 - chance)^rounds`.
fn never(chance: f64, rounds: f64) -> f64 {
    (rounds * (-chance).ln_1p()).exp()
}

/// The law of a state after some rounds, each of which leads to the states of `step`.
fn law_after<S: Ord + Copy>(
    start: S,
    rounds: usize,
    step: impl Fn(usize, S) -> Vec<(S, f64)>,
) -> BTreeMap<S, f64> {
    let mut law = BTreeMap::from([(start, 1.0)]);
    for round in 0..rounds {
        for (state, mass) in std::mem::take(&mut law) {
            for (next, share) in step(round, state).into_iter().filter(|_| mass > 1e-22) {
                *law.entry(next).or_default() += mass * share;
            }
        }
    }
    law
}

fn mean<S: Copy>(law: &BTreeMap<S, f64>, value: impl Fn(S) -> f64) -> f64 {
    law.iter().map(|(state, mass)| value(*state) * mass).sum()
}

#[test]
fn a_trillion_rounds_meet_their_closed_forms() {
    let (chance, rounds) = (1e-12, 1e12);
    let spared = never(chance, rounds);
    assert_near(RARE_FAULT, "probability(bad == 1)", 1.0 - spared);
    assert_near(RARE_FAULT, "mean(reads)", (1.0 - chance) * (1.0 - spared) / chance);
    assert_near(RARE_FAULT, "mean(steps)", (1.0 - spared) / chance);
    assert_near(RARE_FAULT, "probability(reads >= 5*10**11)", never(chance, 5e11));
    // These are the moments of an exponential draw that is cut off at 1, to twelve digits.
    assert_near(RARE_FAULT, "variance(reads)", 1e24 * (1.0 - 2.0 * spared - spared * spared));
    let early = (1.0 - 2.0 * spared) / (1.0 - spared);
    assert_near(RARE_FAULT, "mean(reads given bad == 1)", 1e12 * early);
    // The least `k` with `(1 - chance)^(k + 1) <= 1/2`.
    let median = (0.5_f64.ln() / (-chance).ln_1p()).ceil() - 1.0;
    assert_eq!(ask(RARE_FAULT, "quantile(reads, 0.5)").to_string(), median.to_string());
}

#[test]
fn the_steps_of_an_endless_loop_are_a_clock() {
    let line = "while true[if bernoulli(10**-9)[break]]";
    assert_near(line, "probability(steps > 2*10**9)", never(1e-9, 2e9));
    let median = (0.5_f64.ln() / (-1e-9_f64).ln_1p()).ceil();
    assert_eq!(ask(line, "quantile(steps, 0.5)").to_string(), median.to_string());
}

#[test]
fn a_peak_is_a_flag_without_a_clock_too() {
    let line = "x, peak = 10, 10|while x > 0[x = x + 1 @ 0.499; x - 1|peak = max(peak, x)]";
    let odds = 0.501_f64 / 0.499;
    let reaching = (odds.powi(10) - 1.0) / (odds.powi(1000) - 1.0);
    assert_near(line, "probability(peak >= 1000)", reaching);
}

#[test]
fn every_way_to_count_has_a_clock() {
    let flip = "if bernoulli(10**-9)[x = 1 - x]";
    let odd = |rounds: f64| (1.0 - never(2e-9, rounds)) / 2.0;
    for (before, guard, after, rounds) in [
        ("i = 0", "while i < 10**9", "i += 1", 1e9),
        ("i = 10**9", "while i > 0", "i -= 1", 1e9),
        ("i = 0", "while i != 10**9", "i += 1", 1e9),
        ("i = 1", "while i <= 10**9", "i += 4", 25e7),
        ("i, n = 0, 10**9", "while i < n", "i, y = i + 1, x", 1e9),
        ("i = 0", "while true", "i += 1|if i >= 10**9[break]", 1e9),
        ("i, j = 0, 0", "while i + j < 10**9", "if x == 1[i += 1]else[j += 1]", 1e9),
        ("pass", "for _ in range(10**9)", "pass", 1e9),
        ("pass", "for _ in range(10**5)[for _ in range(10**4)", "pass]", 1e9),
    ] {
        let line = format!("x, y = 0, 0|{before}|{guard}[{flip}|{after}]");
        assert_near(&line, "probability(x == 1)", odd(rounds));
    }
    let twice =
        format!("x, i = 0, 0|while i < 10**9[{flip}|i += 1]i = 0|while i < 2*10**9[{flip}|i += 2]");
    assert_near(&twice, "probability(x == 1)", odd(2e9));
    let on = format!("x, i = 0, 0|while i <= 10**9[{flip}|i += 2]while i < 2*10**9[{flip}|i += 1]");
    assert_near(&on, "probability(x == 1)", odd(15e8));
    let drawn = format!("x, n = 0, 10**9*discrete_uniform(1, 2)|while n > 0[{flip}|n -= 1]");
    assert_near(&drawn, "probability(x == 1)", (odd(1e9) + odd(2e9)) / 2.0);
    let later = format!("x, i = 0, 0|while i < 10**9[if i >= 4*10**8[{flip}]i += 1]");
    assert_near(&later, "probability(x == 1)", odd(6e8));
}

#[test]
fn cycles_between_two_ticks_are_solved_with_their_costs() {
    // From a good link a packet takes 1 + 4/10 tries, as a bad link mends after 4 on average.
    let line = "sent, is_bad, spoilt = 0, 0, 0|while sent < 10**9[\
        if is_bad == 1[is_bad = bernoulli(3/4)]elif bernoulli(1/11)[is_bad = 1]\
        else[sent += 1|if bernoulli(10**-9)[spoilt = 1]]]";
    assert_near(line, "mean(steps given spoilt == 1)", 1.5e9);
    // A geometric number of bad spells, each of which takes 5 tries with a variance of 12.
    assert_near(line, "variance(steps)", 1e9 * (0.1 * 12.0 + 0.11 * 25.0));
}

#[test]
fn a_small_chain_stays_exact_however_long_it_runs() {
    let line = "x, heads = 0, 0|for _ in range(10**10)[x = bernoulli(1/3)|heads += x]";
    assert_eq!(ask(line, "mean(heads)").to_string(), "10000000000/3");
    assert_eq!(analyse(line).ask("variance(heads)").unwrap().to_string(), "20000000000/9");
}

#[test]
fn a_rare_event_keeps_its_digits() {
    let line = "lost = 0|for _ in range(10**6)[lost = lost + 1 @ 1/1000; 0|if lost == 60[break]]";
    assert_near(line, "probability(lost == 60)", 1e-180 * (1.0 + 0.999 * (1e6 - 60.0)));
}

#[test]
fn a_queue_fits_a_dynamic_program() {
    let line = "depth, peak, waiting = 0, 0, 0|for _ in range(300)[\
        depth = depth + 1 @ 1/4; max(depth - 1, 0)|peak = max(peak, depth)|waiting += depth]";
    let step = |_, (depth, peak): (i32, i32)| {
        vec![((depth + 1, peak.max(depth + 1)), 0.25), ((0.max(depth - 1), peak), 0.75)]
    };
    let law = law_after((0, 0), 300, step);
    let above = |level: i32| mean(&law, |(_, peak)| f64::from(peak > level));
    let mean_peak = mean(&law, |(_, peak)| f64::from(peak));
    let square = mean(&law, |(_, peak)| f64::from(peak * peak));
    let quantile = (0..).find(|&level| above(level) <= 0.001).unwrap();
    assert_near(line, "probability(peak > 9)", above(9));
    assert_near(line, "mean(peak)", mean_peak);
    assert_near(line, "variance(peak)", square - mean_peak * mean_peak);
    assert_eq!(ask(line, "quantile(peak, 0.999)").to_string(), quantile.to_string());
}

#[test]
fn the_longest_streak_of_a_billion_rounds_has_its_tails() {
    let line = "streak, longest = 0, 0|for _ in range(10**9)[\
        streak = streak + 1 @ 1/1000; 0|if streak > longest[longest = streak]]";
    // Streaks of 3 and more begin so rarely that they are independent, to eight digits.
    let reaches = |length: i32| -(-0.999e9 * 1e-3_f64.powi(length)).exp_m1();
    let within = |question, truth: f64| {
        let found = ask(line, question);
        let [lower, upper] = [found.lower(), found.upper()].map(|end| end.to_f64() / truth);
        assert!(lower > 1.0 - 2e-6 && upper < 1.0 + 2e-6, "{question} is {truth}, not {found}");
    };
    within("probability(longest >= 4)", reaches(4));
    within("mean(longest)", (1..9).map(reaches).sum());
    assert_eq!(ask(line, "quantile(longest, 0.9999)").to_string(), "4");
    let table = analyse(line).budget(BUDGET).distribution("longest").unwrap();
    let values: Vec<String> = table.values().iter().map(|row| row.value.to_string()).collect();
    assert_eq!(values, ["2", "3", "4", "5"]);
    for (row, length) in table.values().iter().zip(2..) {
        let found = row.probability().lower().to_f64();
        assert!((found - (reaches(length) - reaches(length + 1))).abs() < 1e-7, "{table}");
    }
}

#[test]
fn the_lowest_point_of_a_walk_fits_a_dynamic_program() {
    let line =
        "x, lowest = 5, 5|for _ in range(400)[x = x + 1 @ 0.6; x - 1|lowest = min(lowest, x)]";
    // By reversing time, the fall below the start has the law of a walk that is held at 0.
    let law = law_after(0, 400, |_, fall: i32| vec![(0.max(fall - 1), 0.6), (fall + 1, 0.4)]);
    assert_near(line, "mean(lowest)", 5.0 - mean(&law, f64::from));
    let shifted = line.replace("5, 5", "8, 5").replace("(lowest, x)", "(lowest, x - 3)");
    assert_near(&shifted, "mean(lowest)", 5.0 - mean(&law, f64::from));
}

#[test]
fn a_clock_that_the_body_reads_is_followed_too() {
    let line = "records, i = 0, 0|while i < 12000[i += 1|\
        if bernoulli(1/(i + 1))[records = (records + 1) % 3]]";
    let law = law_after(0, 12_000, |round, records: i32| {
        let chance = 1.0 / (round as f64 + 2.0);
        vec![((records + 1) % 3, chance), (records, 1.0 - chance)]
    });
    let table = analyse(line).budget(BUDGET / 4).distribution("records").unwrap();
    assert_eq!(table.values().len(), 3);
    for (row, truth) in table.values().iter().zip(law.values()) {
        assert_encloses(&row.probability(), *truth, "a row");
    }
}

#[test]
fn a_table_gets_more_digits_where_rounding_has_blurred_it() {
    let line = "x = 0|for i in range(10**7)[for j in range(10**7)[\
        if bernoulli(0.3)[x = min(x + 1, 3)]else[x = max(x - 1, 0)]]]";
    let table = analyse(line).budget(BUDGET).distribution("x").unwrap();
    assert_eq!(table.values().len(), 4);
    for (row, weight) in table.values().iter().zip([343.0, 147.0, 63.0, 27.0]) {
        assert_encloses(&row.probability(), weight / 580.0, "a row");
    }
}

#[test]
fn runs_that_fail_or_hang_late_are_not_overlooked() {
    let late = |action: &str| {
        format!("x, i = 0, 0|while i < 10**9[x = bernoulli(1/2)|if i == 10**8[{action}]i += 1]")
    };
    let fails = ask(&late("x = bernoulli(2*x)"), "probability(x == 1)");
    assert_eq!(fails.to_string(), "[0, 1]");
    let hangs = late("while x == 1[pass]");
    assert_near(&hangs, "probability(x == 1)", 0.25);
    assert_near(&hangs, "mean(x)", 0.5);
    assert_eq!(ask(&hangs, "mean(steps)").to_string(), "inf");
    // The runs that could fail here are far below the threshold.
    let rarely = "x = 0|for _ in range(100)[x = x + 1 @ 1/1000; 0|if x == 40[x = bernoulli(x)]]";
    let found = analyse(rarely).budget(BUDGET).ask_by_rounds("probability(x == 0)", None, 1e-4);
    assert_eq!(found.unwrap().found.to_string(), "[0, 1]");
    let skipped = "x, i = 0, 0|while i != 10**9 + 1[x = bernoulli(1/2)|i += 2]";
    assert_eq!(ask(skipped, "probability(x == 1)").lower().to_f64(), 0.0);
}

#[test]
fn rare_runs_with_huge_values_are_not_dropped() {
    // Each round keeps the mean of `x`, although almost every run loses all.
    let line = "x, y = 1, 0|for _ in range(200)[x = 2*x @ 1/2; 0|y = (y + bernoulli(1/2)) % 97]";
    let found = analyse(line).budget(BUDGET).ask_by_rounds("mean(x + y/1000)", None, 1e-9);
    let found = found.unwrap().found;
    assert!(found.upper().to_f64() > 1.0 && found.lower().to_f64() < 1.1, "{found}");
}

#[test]
fn the_dropped_runs_count_with_what_they_could_win() {
    // The jackpot is paid one round after it is won, by which time its runs are dropped.
    for (prize, payment) in [
        ("10**9", "won = prize"),
        ("10**9", "won += prize"),
        ("10**9*geometric(1/2)", "won += prize"),
    ] {
        let payment = payment.replace("prize", prize);
        let line = format!(
            "won, is_due, i = 0, 0, 0|while i < 11[if is_due == 1[{payment}]is_due = bernoulli(10**-6)|i += 1]"
        );
        let found = analyse(&line)
            .budget(BUDGET)
            .ask_by_rounds("mean(won)", Some(Shortcut::Squaring), 1e-3)
            .unwrap()
            .found;
        let [lower, upper] = [found.lower(), found.upper()].map(|end| end.to_f64());
        assert!(lower < 1.0 && (9999.9..1e12).contains(&upper), "{line} gives {found}");
    }
}

#[test]
fn a_count_that_is_only_known_by_its_phase_starts_no_clock() {
    // The first loop ends with `i` at 3.25, where no test turns.
    let line = "c, i = 0, 1/4|while i < 3[i += 1]while i < 9.4[c += bernoulli(1/2)|i += 1]";
    let found = analyse(line).ask_by_rounds("mean(c)", None, 0.0).unwrap().found;
    assert!(found.contains("7/2"), "{found}");
}
