//! Every small program over a tiny grammar, held against the plain interpreter.
//!
//! Random grammars favour programs that do something. This list also has the degenerate ones: jumps
//! that come at once, constant conditions, empty blocks, and draws that only some values of the
//! parameter allow.

use prob_loop::{Analysis, Loop, Program};
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

use super::answers::{ask, check_question, check_verdict, expected};
use super::expressions::value;
use super::runs::Runs;
use super::tree::{self, Expr, Statement};
use super::values::Values;
use super::{conditions, load};
use crate::campaign::{Checked, Tally, setting};

struct Grammar {
    assignments: &'static [&'static str],
    conditions: &'static [&'static str],
    /// The ranges of `for` loops.
    ranges: &'static [&'static str],
}

const WALKS: Grammar = Grammar {
    assignments: &[
        "x = x - 1",
        "x = x + 1",
        "x = x - 1 @ 3/4; x + 1",
        "x = discrete_uniform(2, n)",
        "x = discrete_uniform(n, 1)",
    ],
    conditions: &["x > 0", "true", "1 > 2", "bernoulli(1/2)", "n > 1", "n < 2"],
    ranges: &[],
};

/// It starts with `x` at 0 or 1, and with `a = [1, 0]`.
const ARRAYS: Grammar = Grammar {
    assignments: &[
        "a[x] += 1",
        "a[bernoulli(1/2)] -= 1",
        "x, a[x] = a[x], x",
        "a[0], a[x] = 2, 0",
        "a = [x, a[0]]",
        "x = sum(a) % max(a)",
        "x = ceil(1/(x - 2))",
        "x = round(-x/2)",
        "x = x^min(a)",
        "x = floor(sqrt(x + 1))",
        "x = min(poisson(x), 2)",
    ],
    conditions: &["a[x] > 0", "ln(x + 1) > 0", "bernoulli(exp(-x))"],
    ranges: &["x", "a[1], 2", "0"],
};

/// The programs of an ordinary test run: all with up to two statements, and some with three.
const PROGRAMS: u64 = 800;
/// The same with arrays: all with one statement, and some with two.
const ARRAY_PROGRAMS: u64 = 120;
const MAX_SIZE: usize = 4;
/// Variances, conditions and tables take long, so one in this many programs gets each such question.
const TURNS: usize = 17;
const BUDGET: u64 = 20_000;

/// The blocks with exactly `size` statements, those in inner blocks included.
fn blocks(grammar: &Grammar, size: usize, is_in_loop: bool) -> Vec<String> {
    let mut found = Vec::from_iter((size == 0).then(String::new));
    for first_size in 1..=size {
        let rests = blocks(grammar, size - first_size, is_in_loop);
        for first in statements(grammar, first_size, is_in_loop) {
            found.extend(rests.iter().map(|rest| format!("{first}{rest}")));
        }
    }
    found
}

fn statements(grammar: &Grammar, size: usize, is_in_loop: bool) -> Vec<String> {
    let mut found = Vec::new();
    if size == 1 {
        let jumps = ["break", "continue"].iter().filter(|_| is_in_loop);
        found.extend(grammar.assignments.iter().chain(jumps).map(|line| format!("{line}\n")));
    }
    let bodies = Vec::from_iter(blocks(grammar, size - 1, true).iter().map(|body| indented(body)));
    for range in grammar.ranges {
        found.extend(bodies.iter().map(|body| format!("for _ in range({range}):\n{body}")));
    }
    let mut tails = Vec::from_iter(bodies.into_iter().map(|body| ("while", body)));
    for then_size in 0..size {
        let others = blocks(grammar, size - 1 - then_size, is_in_loop);
        for then in blocks(grammar, then_size, is_in_loop) {
            tails.extend(others.iter().map(|otherwise| match otherwise.is_empty() {
                true => ("if", indented(&then)),
                false => ("if", format!("{}else:\n{}", indented(&then), indented(otherwise))),
            }));
        }
    }
    for condition in grammar.conditions {
        found.extend(tails.iter().map(|(keyword, tail)| format!("{keyword} {condition}:\n{tail}")));
    }
    found
}

fn indented(block: &str) -> String {
    let block = if block.is_empty() { "pass" } else { block };
    block.lines().map(|line| format!("    {line}\n")).collect()
}

/// The `count` smallest programs. Those of the last size are a seeded sample.
fn smallest(grammar: &Grammar, count: usize) -> Vec<String> {
    let (mut chosen, mut rng) = (Vec::new(), StdRng::seed_from_u64(setting("ORACLE_SEED", 0)));
    for size in 1..=MAX_SIZE {
        if chosen.len() < count {
            chosen.extend(
                blocks(grammar, size, false).sample(&mut rng, count - chosen.len()).cloned(),
            );
        }
    }
    chosen
}

/// Whether a run may come to a draw with an empty range, if tests of `x` and coins go both ways.
fn may_draw_from_nothing(block: &[Statement], n: f64) -> bool {
    let at_n = |expr: &Expr| value(expr, &Values::starting(n));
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
            Statement::Combine(..) | Statement::For(..) => {
                panic!("the walks have no such statement")
            }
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

/// Checks the verdict, and questions about the value `observed`.
fn check_answers(
    text: &str,
    analysis: &Analysis<()>,
    runs: &Runs,
    observed: &str,
    tally: &mut Tally,
) -> Checked {
    check_verdict(analysis, runs, tally)?;
    let subjects = (observed.to_owned(), format!("{observed} == 0"), "0.6".to_owned());
    for (question, truth) in expected(runs, &subjects).into_iter().filter(|_| !runs.can_fail) {
        let answer = ask(analysis, &question)?;
        truth.check(&question, &answer)?;
        if question == format!("mean({observed})") && answer.lower() == answer.upper() {
            tally.count("an exact mean");
        }
    }
    let subjects = (format!("{observed} + steps"), format!("({observed}) % 2 == 0"), subjects.2);
    let further = conditions::expected(runs, &subjects);
    let turn = text.bytes().map(usize::from).sum::<usize>() % TURNS;
    further.get(turn).map_or(Ok(()), |asked| check_question(analysis, asked, tally))
}

fn check_with_arrays(body: &str, tally: &mut Tally) -> Checked {
    let text = format!("x = bernoulli(1/2)\na = [1, 0]\n{body}");
    tally.about(&text.replace('\n', " | "));
    let analysis = load(&text)?.analysis().budget(BUDGET);
    check_answers(&text, &analysis, &Runs::of(&text, 0.0), "x + 3*a[0] + 9*a[1]", tally)
}

fn check_walk(body: &str, tally: &mut Tally) -> Checked {
    let has_parameter =
        body.split(|c: char| !c.is_alphabetic() && c != '_').any(|word| word == "n");
    let text = format!("{}x = 1\n{body}", if has_parameter { "whole n\n" } else { "" });
    tally.about(&text.replace('\n', " | "));
    let open = text.parse::<Program>().map_err(|error| error.to_string());
    if !has_parameter {
        return check_answers(
            &text,
            &open?.analysis().budget(BUDGET),
            &Runs::of(&text, 0.0),
            "x",
            tally,
        );
    }
    let for_all_values = open.as_ref().map(|program| program.analysis().budget(BUDGET));
    for n in [1.0, 3.0] {
        let bind = |open: Program| open.with_some([("n", n)]).map_err(|error| error.to_string());
        match (open.clone().and_then(bind), &for_all_values) {
            (Ok(bound), Ok(for_all_values)) => {
                let runs = Runs::of(&text, n);
                check_answers(&text, &bound.analysis().budget(BUDGET), &runs, "x", tally)?;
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

fn check_smallest(grammar: &Grammar, count: u64, check: fn(&str, &mut Tally) -> Checked) -> Tally {
    let programs = smallest(grammar, (count * setting("ORACLE_SCALE", 1)) as usize);
    let mut tally = Tally::of(programs.len() as u64);
    let fault = |body: &String| check(body, &mut tally).err().map(|why| format!("{body}{why}"));
    let faults: Vec<String> = programs.iter().filter_map(fault).take(4).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
    println!("\n{tally}");
    tally
}

#[test]
fn every_small_program_with_an_array_fits_its_runs() {
    let tally = check_smallest(&ARRAYS, ARRAY_PROGRAMS, check_with_arrays);
    tally.require("AST yes, PAST yes", 50);
    tally.require("AST no, PAST no", 2);
    tally.require("a run can fail", 3);
    tally.require("an exact mean", 40);
    tally.require("a narrow variance", 1);
    tally.require("a narrow mean given", 1);
}

#[test]
fn every_small_program_fits_its_runs() {
    let tally = check_smallest(&WALKS, PROGRAMS, check_walk);
    tally.require("AST yes, PAST yes", 50);
    tally.require("AST no, PAST no", 10);
    tally.require("a value is admitted", 50);
    tally.require("a value is refused", 10);
    for event in ["a narrow variance", "a narrow distribution", "no mean given"] {
        tally.require(event, 1);
    }
}
