//! The run that explains a refuted claim is one of the program, and has the probability that it states.
//!
//! An example leaves out the draws that do not matter. In the programs here all do, so the second
//! interpreter can replay it line by line, and search for a likelier run.

use std::collections::{BinaryHeap, HashSet};

use prob_loop::__private::model::syntax::{Language, read_expression};

use super::answers::analyse;
use super::expressions::{Stop, value};
use super::machine::State;
use super::runs::Runs;
use super::tree::{self, Expr, Statement};
use super::values::Values;
use super::{arrays, draws, grammar};
use crate::campaign::{self, Checked, Tally};
use crate::generate::RandomTape;

/// An example states its probability to three digits.
const ROUNDING: f64 = 0.0051;
const MAX_STATES: usize = 2_000;

fn options(kind: &str) -> &'static [&'static str] {
    match kind {
        "shape" => &[
            "{change}|{change}",
            "while x > 0 and x < 5«x += 1 @ {p}; -1|{cost}»",
            "for i in range(2)«{change}|if bernoulli({p})«continue»{cost}»",
            "while bernoulli({p})«{change}»{cost}",
            "while x > 0«x -= 1|if y > 0 and bernoulli({p})«{cost}|break»{change}»",
            "if bernoulli({p})«{change}»else«for i in range(x)«{cost}»»",
        ],
        "change" => &["y += {draw}", "y = y - 1 @ {p}; y + 1/2", "a[y > 0] += {draw}", "{cost}"],
        "cost" => &["c += {draw}", "c = c - 2*{draw}", "c = c + 1 @ 1/4; c + x @ {p}/2; c - 1"],
        "draw" => &[
            "bernoulli({p})",
            "discrete_uniform(1, 3)",
            "binomial(3, {p})",
            "geometric(4/5)",
            "poisson(3/2)",
            "bernoulli(1/(y*y + 2))",
            "discrete_uniform(-1, 1)",
        ],
        "p" => &["1/2", "2/3", "1/10", "3/4"],
        "event" => &["{sum} > {small}", "{sum} == {small}", "{sum} < {small}", "({sum}) % 3 == 1"],
        "sum" => &["x + y + c + sum(a)", "c - y + 2*x - max(a)"],
        "small" => &["3", "1", "5", "0"],
        _ => panic!("the grammar has no `{kind}`"),
    }
}

struct Example {
    is_likeliest: bool,
    probability: f64,
    lines: Vec<String>,
}

/// The run that is shown against a claim that `event` always or never holds.
fn example(text: &str, event: &str, holds: bool) -> Result<Option<Example>, String> {
    let claim = format!("probability({event}) {}", if holds { "<= 0" } else { ">= 1" });
    let claim = read_expression(&claim, Language::Program).expect("a claim");
    let decision = analyse(text)?.decide(&claim).map_err(|mistakes| format!("{mistakes:?}"))?;
    Ok(decision.explanation.map(|mut explanation| {
        let summary = explanation.lines.remove(0);
        let stated = summary.split_once("with probability ").map_or("1", |(_, rest)| rest);
        Example {
            is_likeliest: summary.starts_with("the likeliest run"),
            probability: stated.trim_end_matches(':').parse().expect("a number"),
            lines: explanation.lines,
        }
    }))
}

/// The final values and the probability of the run whose random statements come out as `lines` say.
fn replayed(program: &[Statement], lines: &[String]) -> Result<(Values, f64), String> {
    let mut lines = lines.iter().flat_map(|line| {
        let repeated = line.strip_suffix(" times)").and_then(|rest| rest.rsplit_once(" ("));
        let (line, times) = repeated.unwrap_or((line, "1"));
        std::iter::repeat_n(line, times.parse().expect("a count"))
    });
    let (mut state, mut probability) = (State::start(program, 0.0), 1.0);
    loop {
        let mut outcomes = state.clone().advanced();
        if outcomes.len() > 1 {
            let line = lines.next().ok_or("a draw is missing")?;
            let mut index = 0..;
            outcomes.retain(|(outcome, _)| match (index.next(), outcome) {
                (index, _) if line.ends_with("draws true") => index == Some(1),
                (index, _) if line.ends_with("draws false") => index == Some(0),
                (_, outcome) => {
                    outcome.as_ref().is_ok_and(|(next, _)| fits(line, &state.values, &next.values))
                }
            });
            ensure!(!outcomes.is_empty(), "no outcome fits {line}");
        }
        // Two arms of a choice may give the same values.
        let likeliest = outcomes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
        match likeliest.expect("an outcome") {
            (Ok((next, _)), share) => (state, probability) = (next, probability * share),
            (Err(Stop::Ended), _) if lines.next().is_none() => {
                return Ok((state.values, probability));
            }
            (Err(stop), _) => return Err(format!("the run has {stop:?} too soon")),
        }
    }
}

/// Whether a line such as "`c += geometric(1/2)` draws 3, so c = 4" tells of this change.
fn fits(line: &str, before: &Values, after: &Values) -> bool {
    let (statement, told) = line[1..].split_once("` ").expect("a statement");
    let (drawn, assignment) = match told.strip_prefix("draws ") {
        Some(rest) => rest.split_once(", so ").expect("an assignment"),
        None => ("", told.strip_prefix("gives ").expect("an assignment")),
    };
    let holds = |text: &str, values| value(&tree::expression(text), values) == 1.0;
    let (place, new) = assignment.split_once(" = ").expect("a value");
    let factor = if statement.contains("2*") { -2 } else { 1 };
    let is_drawn =
        drawn.is_empty() || holds(&format!("{place} + {factor}*{drawn} == {new}"), before);
    is_drawn && holds(&format!("{place} == {new}"), after)
}

/// The probability of the likeliest run that ends with `is_wanted`, by Dijkstra's algorithm.
fn likeliest(program: &[Statement], is_wanted: impl Fn(&Values) -> bool) -> Option<f64> {
    // Positive numbers are in the order of their bits.
    let (mut states, mut seen) = (vec![State::start(program, 0.0)], HashSet::new());
    let mut pending = BinaryHeap::from([(1.0_f64.to_bits(), 0)]);
    while let Some((bits, index)) = pending.pop().filter(|_| seen.len() < MAX_STATES) {
        let (state, probability) = (states[index].clone(), f64::from_bits(bits));
        if !seen.insert(state.key()) {
            continue;
        }
        for (outcome, share) in state.clone().advanced() {
            match outcome {
                Ok((next, _)) => {
                    pending.push(((probability * share).to_bits(), states.len()));
                    states.push(next);
                }
                Err(Stop::Ended) if is_wanted(&state.values) => return Some(probability),
                Err(_) => {}
            }
        }
    }
    None
}

fn has_outcome(event: &Expr, holds: bool, values: &Values) -> bool {
    (value(event, values) != 0.0) == holds
}

fn check_replay(tape: &mut RandomTape, tally: &mut Tally) -> Checked {
    let compact = tape.fill_from("x, y, c = 0, 0, 0|x, y, c = 2, 1, 0|a = [0, 0]|{shape}", options);
    let text = grammar::laid_out_with(['«', '»'], &compact, "");
    let (event, holds) = (tape.fill_from("{event}", options), tape.pick(&[true, false]));
    tally.about(&format!("{} {event} {holds}", text.replace('\n', " | ")));
    let Some(Example { is_likeliest, probability, lines }) = example(&text, &event, holds)? else {
        return Ok(());
    };
    let (program, event) = (tree::program(&text), tree::expression(&event));
    let is_stated = |found: f64| (found / probability - 1.0).abs() <= ROUNDING;
    if lines.iter().all(|line| !line.starts_with("...")) {
        let (values, found) =
            replayed(&program, &lines).map_err(|why| format!("{why}: {lines:?}"))?;
        ensure!(has_outcome(&event, holds, &values), "{lines:?} ends with {values:?}");
        ensure!(is_stated(found), "{lines:?} has the probability {found}, not {probability}");
        tally.count(if lines.len() > 1 {
            "several lines are replayed"
        } else {
            "a line is replayed"
        });
    }
    if is_likeliest && let Some(best) = likeliest(&program, |end| has_outcome(&event, holds, end)) {
        ensure!(is_stated(best), "the likeliest run has the probability {best}, not {probability}");
        tally.count("the likeliest run is confirmed");
    }
    Ok(())
}

#[test]
fn an_example_is_a_run_and_the_likeliest_if_it_says_so() {
    let tally = campaign::run(40, check_replay);
    tally.require("several lines are replayed", 30);
    tally.require("the likeliest run is confirmed", 50);
}

/// However the draws that are left out fall, the run has its outcome.
#[test]
fn an_example_is_no_likelier_than_its_outcome() {
    let tally = campaign::run(15, |tape, tally| {
        let (text, (_, event, _)) = match tape.below(3) {
            0 => (grammar::program(tape, "3"), grammar::question(tape)),
            1 => (arrays::program(tape, "2"), arrays::question(tape)),
            _ => (draws::program(tape), draws::question(tape)),
        };
        let holds = tape.pick(&[true, false]);
        tally.about(&format!("{} {event} {holds}", text.replace('\n', " | ")));
        let Some(example) = example(&text, &event, holds)? else { return Ok(()) };
        let (runs, event) = (Runs::of(&text, 0.0), tree::expression(&event));
        // A run whose outcome is too close to call may have it.
        let [_, most] =
            runs.probability(|end| value(&event, end).is_nan() || has_outcome(&event, holds, end));
        ensure!(
            example.probability <= most * (1.0 + ROUNDING),
            "{:?} is above {most}",
            example.lines
        );
        tally.count("an example");
        Ok(())
    });
    tally.require("an example", 40);
}
