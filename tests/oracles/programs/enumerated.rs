//! Every small program over a tiny grammar, held against the plain interpreter.
//!
//! Random grammars favour programs that do something. This list also has the degenerate ones: jumps
//! that come at once, constant conditions, empty blocks, and draws that only some values of the
//! parameter allow.

use prob_loop::{Analysis, Loop, Program};
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

use super::answers::{ask, check_verdict, ends, expected, overlaps};
use super::machine::value;
use super::runs::Runs;
use super::tree::{self, Expr, Statement};
use crate::campaign::{Checked, Tally, setting};

const ASSIGNMENTS: [&str; 5] = [
    "x = x - 1",
    "x = x + 1",
    "x = x - 1 @ 3/4; x + 1",
    "x = discrete_uniform(2, n)",
    "x = discrete_uniform(n, 1)",
];
const CONDITIONS: [&str; 6] = ["x > 0", "true", "1 > 2", "bernoulli(1/2)", "n > 1", "n < 2"];
/// The programs of an ordinary test run: all with up to two statements, and some with three.
const PROGRAMS: u64 = 800;
const MAX_SIZE: usize = 4;
const BUDGET: u64 = 20_000;

/// The blocks with exactly `size` statements, those in inner blocks included.
fn blocks(size: usize, is_in_loop: bool) -> Vec<String> {
    let mut found = Vec::from_iter((size == 0).then(String::new));
    for first_size in 1..=size {
        let rests = blocks(size - first_size, is_in_loop);
        for first in statements(first_size, is_in_loop) {
            found.extend(rests.iter().map(|rest| format!("{first}{rest}")));
        }
    }
    found
}

fn statements(size: usize, is_in_loop: bool) -> Vec<String> {
    let mut found = Vec::new();
    if size == 1 {
        let jumps = ["break", "continue"].iter().filter(|_| is_in_loop);
        found.extend(ASSIGNMENTS.iter().chain(jumps).map(|line| format!("{line}\n")));
    }
    let mut tails: Vec<(&str, String)> =
        blocks(size - 1, true).iter().map(|body| ("while", indented(body))).collect();
    for then_size in 0..size {
        let others = blocks(size - 1 - then_size, is_in_loop);
        for then in blocks(then_size, is_in_loop) {
            tails.extend(others.iter().map(|otherwise| match otherwise.is_empty() {
                true => ("if", indented(&then)),
                false => ("if", format!("{}else:\n{}", indented(&then), indented(otherwise))),
            }));
        }
    }
    for condition in CONDITIONS {
        found.extend(tails.iter().map(|(keyword, tail)| format!("{keyword} {condition}:\n{tail}")));
    }
    found
}

fn indented(block: &str) -> String {
    let block = if block.is_empty() { "pass" } else { block };
    block.lines().map(|line| format!("    {line}\n")).collect()
}

/// The `count` smallest programs. Those of the last size are a seeded sample.
fn smallest(count: usize) -> Vec<String> {
    let (mut chosen, mut rng) = (Vec::new(), StdRng::seed_from_u64(setting("ORACLE_SEED", 0)));
    for size in 1..=MAX_SIZE {
        if chosen.len() < count {
            chosen.extend(blocks(size, false).sample(&mut rng, count - chosen.len()).cloned());
        }
    }
    chosen
}

/// Whether a run may come to a draw with an empty range, if tests of `x` and coins go both ways.
fn may_draw_from_nothing(block: &[Statement], n: f64) -> bool {
    let at_n = |expr: &Expr| value(expr, &[0.0, 0.0, 0.0, n, 0.0]);
    let may_be = |condition: &Expr, holds: bool| match condition {
        Expr::Apply(name, _) if name == "bernoulli" => true,
        Expr::Apply(_, sides) if matches!(&sides[0], Expr::Name(name) if name == "x") => true,
        _ => (at_n(condition) != 0.0) == holds,
    };
    for statement in block {
        let (is_found, goes_on) = match statement {
            Statement::Assign(_, choices) => (at_n(&choices[0][0].0).is_nan(), true),
            Statement::If(condition, then, otherwise) => {
                let arms = [(true, then), (false, otherwise)].into_iter();
                let mut taken = arms.filter(|(holds, _)| may_be(condition, *holds));
                (taken.any(|(_, arm)| may_draw_from_nothing(arm, n)), true)
            }
            Statement::While(guard, body) => {
                let is_endless = !may_be(guard, false) && !has_break(body);
                (may_be(guard, true) && may_draw_from_nothing(body, n), !is_endless)
            }
            Statement::Break | Statement::Continue => (false, false),
        };
        if is_found || !goes_on {
            return is_found;
        }
    }
    false
}

fn has_break(block: &[Statement]) -> bool {
    block.iter().any(|statement| match statement {
        Statement::If(_, then, otherwise) => has_break(then) || has_break(otherwise),
        _ => matches!(statement, Statement::Break),
    })
}

fn check_answers(analysis: &Analysis<()>, runs: &Runs, tally: &mut Tally) -> Checked {
    check_verdict(analysis, runs, tally)?;
    let question = ("x".to_owned(), "x == 0".to_owned(), "0.6".to_owned());
    for (question, truth) in expected(runs, &question).into_iter().filter(|_| !runs.can_fail) {
        let answer = ask(analysis, &question)?;
        ensure!(overlaps(ends(&answer), truth), "{question} is in {truth:?}, not in {answer}");
    }
    Ok(())
}

fn check(body: &str, tally: &mut Tally) -> Checked {
    let has_parameter =
        body.split(|c: char| !c.is_alphabetic() && c != '_').any(|word| word == "n");
    let text = format!("{}x = 1\n{body}", if has_parameter { "whole n\n" } else { "" });
    tally.about(&text.replace('\n', " | "));
    let open = text.parse::<Program>().map_err(|error| error.to_string());
    if !has_parameter {
        return check_answers(&open?.analysis().budget(BUDGET), &Runs::of(&text, 0.0), tally);
    }
    let for_all_values = open.as_ref().map(|program| program.analysis().budget(BUDGET));
    for n in [1.0, 3.0] {
        let bind = |open: Program| open.with_some([("n", n)]).map_err(|error| error.to_string());
        match (open.clone().and_then(bind), &for_all_values) {
            (Ok(bound), Ok(for_all_values)) => {
                let runs = Runs::of(&text, n);
                check_answers(&bound.analysis().budget(BUDGET), &runs, tally)?;
                check_verdict(for_all_values, &runs, tally)?;
                tally.count("a value is admitted");
            }
            (refusal, _) => {
                let refusal = refusal.err().unwrap_or_default();
                let statements = tree::program(&text);
                // The requirements of a Prob-solvable loop hold whatever its guard.
                let is_due = may_draw_from_nothing(&statements, n)
                    || matches!(statements.last(), Some(Statement::While(_, body))
                        if text.parse::<Loop>().is_ok() && may_draw_from_nothing(body, n));
                ensure!(is_due, "n = {n} is refused, but no run can fail: {refusal}");
                tally.count("a value is refused");
            }
        }
    }
    Ok(())
}

#[test]
fn every_small_program_fits_its_runs() {
    let programs = smallest((PROGRAMS * setting("ORACLE_SCALE", 1)) as usize);
    let mut tally = Tally::of(programs.len() as u64);
    let fault = |body: &String| check(body, &mut tally).err().map(|why| format!("{body}{why}"));
    let faults: Vec<String> = programs.iter().filter_map(fault).take(4).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
    println!("\n{tally}");
    tally.require("AST yes, PAST yes", 50);
    tally.require("AST no, PAST no", 10);
    tally.require("a value is admitted", 50);
    tally.require("a value is refused", 10);
}
