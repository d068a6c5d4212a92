//! The way to the library and back. Loops, expressions and numbers cross as text.

use prob_loop::{Analysis, Answer, Constant, Enclosure, Extended, Formula, Loop, Rational};

use crate::campaign::{Checked, setting};
use crate::knowledge::{Class, Knowledge, Time};
use crate::reference::interpreter::State;
use crate::reference::tree::{Assignment, Expr, Program};
use crate::reference::{Number, number};

/// The parameters that are declared with a kind. Any other is positive.
const KINDS: [(char, &str); 3] = [('r', "real"), ('j', "non_negative"), ('w', "whole")];

/// Nearly all the time goes to searches that fail and to enclosures that keep narrowing, each until
/// its budget ends. So the default here is far below the library's.
fn budget() -> u64 {
    setting("ORACLE_BUDGET", 40_000)
}

pub fn analysis_of(loaded: &Loop) -> Analysis<()> {
    loaded.analysis().budget(budget())
}

pub fn load(program: &Program) -> Result<Loop, String> {
    let sides = program.guard.iter().flat_map(|part| [part.left.names(), part.right.names()]);
    let read: Vec<char> =
        program.assignments().map(Assignment::reads).chain(sides).flatten().collect();
    let declared = KINDS.iter().filter(|(name, _)| read.contains(name));
    let text: String = declared.map(|(name, kind)| format!("{kind} {name}\n")).collect();
    format!("{text}{program}").parse().map_err(|error| format!("{program:#}\nis refused: {error}"))
}

pub fn analyse(program: &Program) -> Result<Analysis<()>, String> {
    Ok(analysis_of(&load(program)?))
}

/// The argument by which the analysis takes a polynomial.
pub fn asking(polynomial: &Expr) -> impl FnOnce(()) -> prob_loop::Expr {
    move |()| polynomial.to_string().parse().expect("a polynomial")
}

pub fn fraction(value: &Rational) -> Number {
    number(&value.to_string())
}

/// The value of a constant, with `parameters` for its names, unless it is irrational.
pub fn constant(value: &Constant, parameters: &State) -> Option<Number> {
    let text = value.to_string();
    (!text.contains("sqrt")).then(|| Expr::read(&text).value(parameters))
}

/// The value of a formula in `state`, unless it is irrational or holds a draw.
pub fn evaluate(formula: &Formula, state: &State) -> Option<Number> {
    let term = |(coefficient, powers): (Constant, Vec<(&str, u32)>)| {
        powers.into_iter().try_fold(constant(&coefficient, state)?, |product, (name, exponent)| {
            Some(product * state.get(&name.parse().ok()?)?.pow(exponent as i32))
        })
    };
    formula.terms().map(term).sum()
}

pub fn answers(ast: Answer, past: Answer) -> Knowledge {
    let best = match (ast, past) {
        (Answer::No, _) => Class::NotAst,
        (_, Answer::No) => Class::Null,
        _ => Class::Past,
    };
    let worst = match (ast, past) {
        (_, Answer::Yes) => Class::Past,
        (Answer::Yes, _) => Class::Null,
        _ => Class::NotAst,
    };
    Knowledge { class: [best, worst], ..Knowledge::nothing() }
}

/// The library hides results that contradict each other behind "unknown", and says so in a `note`.
pub fn reports_no_bug(subject: &str, note: Option<&str>) -> Checked {
    let note = note.unwrap_or_default();
    ensure!(!note.contains("this is a bug"), "{subject}: {note}");
    Ok(())
}

/// The verdict and both enclosures, which must agree.
pub fn conclusions(analysis: &Analysis<()>) -> Result<Knowledge, String> {
    let ends = |enclosure: Enclosure| {
        [enclosure.lower(), enclosure.upper()].map(|end| match end {
            Extended::Finite(value) => Time::Finite(fraction(value)),
            Extended::Infinite => Time::Infinite,
        })
    };
    let numbers = analysis.budget(budget() / 10);
    let (probability, steps) = (numbers.termination_probability(), numbers.expected_steps());
    reports_no_bug("the enclosures", probability.advice().or(steps.advice()))?;
    let [Time::Finite(least), Time::Finite(most)] = ends(probability) else {
        return Err("an infinite probability".into());
    };
    let verdict = analysis.termination();
    reports_no_bug("the verdict", Some(&format!("{verdict:#}")))?;
    let mut known =
        Knowledge { probability: [least, most], steps: ends(steps), ..Knowledge::nothing() };
    known.learn(&verdict, &answers(verdict.ast(), verdict.past()))?;
    Ok(known)
}
