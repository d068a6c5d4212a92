//! Answers about related loops must fit together. Different rules often decide them, so this can
//! catch a wrong answer on a loop whose class no oracle knows.

use num_traits::{One, Zero};

use crate::campaign::{self, Tally};
use crate::generate::RandomTape;
use crate::knowledge::Knowledge;
use crate::product::{analyse, conclusions};
use crate::reference::Number;
use crate::reference::draws::Infinite;
use crate::reference::interpreter::{Distribution, State, follow};
use crate::reference::tree::{Comparison, Program};

const MAX_CASES: usize = 6;

fn knowledge(program: &Program) -> Result<Knowledge, String> {
    conclusions(&analyse(program)?).map_err(|fault| format!("{program:#}\n{fault}"))
}

/// What follows from the answers for each of `states` as the start.
fn by_cases(
    program: &Program,
    states: Option<Distribution>,
    delay: &Number,
) -> Result<Option<Knowledge>, String> {
    let Some(states) = states.filter(|states| states.len() <= MAX_CASES) else { return Ok(None) };
    let case = |(state, mass)| Ok((knowledge(&program.clone().restarted(&state))?, mass));
    let cases = states.into_iter().map(case).collect::<Result<Vec<_>, String>>()?;
    Ok(Some(Knowledge::mixed(&cases, delay)))
}

/// A state inside the guard, a few iterations into some run.
fn state_in_loop(program: &Program, tape: &mut RandomTape) -> Option<State> {
    let mut state = State::new();
    follow(&program.start, &mut state, || tape.below(12))?;
    let iterations = tape.below(4);
    let next = |state: &State| {
        let mut next = state.clone();
        follow(&program.body, &mut next, || tape.below(12)).map(|()| next)
    };
    std::iter::successors(Some(state), next)
        .take(iterations + 1)
        .take_while(|state| program.goes_on(state))
        .last()
}

fn compare(
    name: &str,
    known: &mut Knowledge,
    other: &Knowledge,
    tally: &mut Tally,
) -> campaign::Checked {
    if known.is_classified() && other.is_classified() {
        tally.count(name);
    }
    known.learn(name, other)
}

#[test]
fn a_loop_is_the_mixture_of_its_first_steps() {
    let tally = campaign::run(50, |tape, tally| {
        let program = tape.program();
        tally.about(&program);
        let starts = program.starts(Infinite::Refuse).filter(|starts| starts.len() > 1);
        if let Some(cases) = by_cases(&program, starts, &Number::zero())? {
            compare("the cases of the start", &mut knowledge(&program)?, &cases, tally)?;
        }

        let Some(state) = state_in_loop(&program, tape) else { return Ok(()) };
        let program = program.restarted(&state);
        tally.about(&program);
        let mut known = knowledge(&program)?;
        if let Some(cases) = by_cases(&program, program.successors(&state), &Number::one())? {
            compare("the cases of the first step", &mut known, &cases, tally)?;
        }
        let rest = [(knowledge(&program.peeled(&state))?, Number::one())];
        compare(
            "the first step as a random start",
            &mut known,
            &Knowledge::mixed(&rest, &Number::one()),
            tally,
        )
    });
    tally.require("the cases of the start", 2);
    tally.require("the cases of the first step", 25);
    tally.require("the first step as a random start", 40);
}

#[test]
fn a_stronger_guard_ends_no_later() {
    let tally = campaign::run(50, |tape, tally| {
        let program = tape.program();
        let mut stronger = program.clone();
        match stronger.guard.first_mut().filter(|_| tape.below(2) == 0) {
            Some(part) if part.relation == "!=" => part.relation = tape.pick(&[">", "<"]),
            Some(part) if part.relation.len() == 2 => part.relation = &part.relation[..1],
            _ => {
                let left = tape.polynomial(&program.variables());
                stronger
                    .guard
                    .push(Comparison::read(&format!("{left} {}", tape.fill("{relation} {num}"))));
            }
        }
        tally.about(&stronger);
        let (mut known, weaker) = (knowledge(&stronger)?, knowledge(&program)?);
        if known.is_classified() && weaker.is_classified() {
            tally.count("both classified");
        }
        known.learn(format_args!("{program:#}"), &weaker.for_earlier_end())
    });
    tally.require("both classified", 50);
}
