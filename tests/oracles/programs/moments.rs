//! Moments of programs in Polar's spelling equal those of the runs that a second interpreter follows.

use std::collections::BTreeMap;

use prob_loop::{AnalysisError, ClosedForm, Expr, Program};

use super::expressions::{Stop, value};
use super::machine::State;
use super::values::Values;
use super::{grammar, load, tree};
use crate::campaign::{self, Checked, Tally};
use crate::generate::RandomTape;

const ITERATIONS: usize = 12;
const MAX_STATES: usize = 200;
const SIZE: u8 = 3;
const BUDGET: u64 = 50_000;

/// The same program with `end` in place of indentation, and with Polar's signs.
fn in_polars_spelling(text: &str) -> String {
    let (mut lines, mut open) = (Vec::new(), 0);
    for line in text.lines().chain([""]) {
        let (code, depth) = (line.trim_start(), (line.len() - line.trim_start().len()) / 4);
        let goes_on = usize::from(code.starts_with("el"));
        lines.extend(vec!["end".to_owned(); open - depth - goes_on]);
        open = depth + usize::from(code.ends_with(':'));
        let signs = [("@ ", "{"), (";", "}"), ("!=", "/="), (" and ", " && "), ("bern", "Bern")];
        lines.push(
            signs
                .iter()
                .fold(code.to_owned(), |code, (sign, replacement)| code.replace(sign, replacement)),
        );
    }
    lines.join("\n")
}

/// The distribution after 0, 1, … iterations, as long as it is small. `None` once a run fails.
fn distributions(text: &str) -> Option<Vec<Vec<(Values, f64)>>> {
    let program = tree::program(text);
    let (mut states, mut all) = (vec![(State::start(&program, SIZE.into()), 1.0)], Vec::new());
    while all.len() <= ITERATIONS && states.len() <= MAX_STATES {
        let mut merged = BTreeMap::new();
        for (state, mass) in states {
            let successors =
                if state.stop.is_some() { vec![(state, 1.0)] } else { state.successors() };
            for (next, share) in successors {
                match next.stop {
                    Some(Stop::Failed) => return None,
                    Some(Stop::GivenUp) => return Some(all),
                    _ => merged.entry(next.key()).or_insert((next, 0.0)).1 += mass * share,
                }
            }
        }
        states = merged.into_values().collect();
        all.push(states.iter().map(|(state, mass)| (state.values.clone(), *mass)).collect());
    }
    Some(all)
}

/// The mean of the product of `factors`, and that of its size.
fn mean(states: &[(Values, f64)], factors: &[&str]) -> (f64, f64) {
    let factors: Vec<_> = factors.iter().map(|factor| tree::expression(factor)).collect();
    let term = |(values, mass): &(Values, f64)| {
        factors.iter().map(|factor| value(factor, values)).product::<f64>() * mass
    };
    states.iter().map(term).fold((0.0, 1.0), |(sum, size), term| (sum + term, size + term.abs()))
}

/// The value at `n`, where the parameter is bound only now.
fn at(form: &ClosedForm, n: usize) -> Option<f64> {
    let exact = form.at(n as u64).ok()?;
    // An expanded polynomial of a high degree would lose its digits in `f64`.
    exact.to_f64().or_else(|| {
        let holder: Program = "x = n\nwhile true:\n    x = x".parse().ok()?;
        let text: Expr = exact.to_string().parse().ok()?;
        let bound = holder.with([("n", SIZE)]).ok()?.analysis().expand(|()| text).ok()?;
        bound.to_constant()?.to_f64()
    })
}

/// The value of the formula as it prints, unless it makes an exception for `n` or for the parameter.
fn as_printed(form: &ClosedForm, n: usize) -> Option<f64> {
    let values = Values::starting(SIZE.into()).with("steps", n as f64);
    let evaluate = |text: &str| value(&tree::expression(text), &values);
    let (text, index) = (form.to_string(), form.index());
    let is_excepted = text.contains(&format!("at {index} = {n}"))
        || form.nonzero().iter().any(|divisor| evaluate(&divisor.to_string()).abs() < 1e-9);
    let formula = text.split(" for ").next()?.split(';').next()?;
    let formula = formula.replace(&format!("^-{index}"), &format!("^(0 - {index})"));
    (form.recurrence().is_none() && !is_excepted)
        .then(|| evaluate(&formula.replace(&index, "steps")))
}

fn check(text: &str, tape: &mut RandomTape, tally: &mut Tally) -> Checked {
    let (left, right) = (grammar::polynomial(tape), grammar::polynomial(tape));
    let (with_guard, is_covariance) = (tape.below(3) > 0, tape.below(5) == 1);
    let spelt = in_polars_spelling(text);
    tally.about(&format!(
        "{left}, {right}, {with_guard}, {is_covariance}: {}",
        spelt.replace('\n', " | ")
    ));
    let analysis = load(&spelt).as_ref().map(Program::analysis)?.budget(BUDGET);
    let [a, b] = [&left, &right].map(|text| text.parse::<Expr>().expect("a polynomial"));
    let answer = match (with_guard, is_covariance) {
        (true, true) => analysis.covariance_with_guard(|()| a, |()| b),
        (true, false) => analysis.moment_with_guard(|()| a),
        (false, true) => analysis.covariance(|()| a, |()| b),
        (false, false) => analysis.moment(|()| a),
    };
    let form = match answer {
        Ok(form) => form,
        Err(AnalysisError::InvalidExpression(reason)) => return Err(reason),
        Err(error) => {
            let reasons = ["may fail", "not linear", "infinitely many", "budget", "break", ""];
            let reason = reasons.iter().find(|reason| error.to_string().contains(*reason));
            tally.count(format!("refused: {}", reason.unwrap_or(&"")));
            return Ok(());
        }
    };
    let unguarded = |line: &str| match line.split_once("while ") {
        Some((indent, _)) if !with_guard => format!("{indent}while true:\n"),
        _ => format!("{line}\n"),
    };
    let all = distributions(&text.lines().map(unguarded).collect::<String>());
    let all = all.ok_or_else(|| format!("a run fails, but the answer is {form}"))?;
    for (n, states) in all.iter().enumerate() {
        let (mut expected, mut size) = mean(states, &[&left]);
        if is_covariance {
            let ((other, other_size), (joint, joint_size)) =
                (mean(states, &[&right]), mean(states, &[&left, &right]));
            (expected, size) = (joint - expected * other, joint_size + size * other_size);
        }
        let Some(found) = at(&form, n) else {
            tally.count("a value ran out of budget");
            return Ok(());
        };
        ensure!(
            (found - expected).abs() < 1e-9 * size,
            "at {n}, {form} is {found}, not {expected}"
        );
        let printed = as_printed(&form, n).unwrap_or(expected);
        ensure!(
            (printed - expected).abs() < 1e-5 * size,
            "at {n}, {form} reads {printed}, not {expected}"
        );
    }
    tally.count(if form.recurrence().is_some() { "a recurrence" } else { "a closed form" });
    if !form.nonzero().is_empty() || form.to_string().contains("n)^k") {
        tally.count("a root with the parameter");
    }
    if form.recurrence().is_some_and(|recurrence| recurrence.first_values().len() < all.len()) {
        tally.count("a recurrence, beyond its first values");
    }
    Ok(())
}

#[test]
fn moments_of_single_loops_equal_enumeration() {
    let tally = campaign::run(100, |tape, tally| {
        let size = if tape.below(4) == 0 { "n".to_owned() } else { SIZE.to_string() };
        check(&grammar::single_loop(tape, &size), tape, tally)
    });
    tally.require("a closed form", 30);
    tally.require("a recurrence, beyond its first values", 4);
    tally.require("refused: may fail", 1);
}

#[test]
fn moments_with_a_parameter_in_their_roots_equal_enumeration() {
    let tally = campaign::run(40, |tape, tally| check(&grammar::scaled_loop(tape), tape, tally));
    tally.require("a root with the parameter", 20);
}

#[test]
fn moments_of_any_program_are_right_or_refused() {
    let tally = campaign::run(50, |tape, tally| {
        check(&grammar::program(tape, &SIZE.to_string()), tape, tally)
    });
    tally.require("a closed form", 10);
}
