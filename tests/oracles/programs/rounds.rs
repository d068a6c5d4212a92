//! The method for long loops is right on short ones, whichever of its shortcuts it takes, and however
//! many runs it drops.

use prob_loop::__private::Shortcut;

use super::answers::{Subjects, expected};
use super::listing::{check, refusal};
use super::runs::Runs;
use super::truth::{is_narrow, is_widest, kind};
use super::{arrays, conditions, counted, draws, grammar, load};
use crate::campaign::{self, Checked, Tally, setting};
use crate::generate::RandomTape;

/// With the first, nothing is dropped. With the last, the dropped runs carry much of the answer.
const THRESHOLDS: [f64; 3] = [0.0, 1e-12, 0.02];
const ALL_KINDS: [&[&str]; 3] = [
    &["mean", "mean(steps)"],
    &["probability", "quantile", "probability(steps > 6)"],
    &conditions::KINDS,
];

/// Asks one question of each of `kinds`, which are lists of the names of questions.
fn check_rounds(
    (text, subjects): (String, Subjects),
    kinds: &[&[&str]],
    tape: &mut RandomTape,
    tally: &mut Tally,
) -> Checked {
    tally.about(&text.replace('\n', " | "));
    let analysis = load(&text)?.analysis().budget(setting("ORACLE_LISTING_BUDGET", 20_000));
    let runs = Runs::of(&text, 0.0);
    let all =
        [expected(&runs, &subjects), conditions::expected_of_listing(&runs, &subjects)].concat();
    for kinds in kinds {
        let questions: Vec<_> =
            all.iter().filter(|(question, _)| kinds.contains(&kind(question).as_str())).collect();
        if questions.is_empty() {
            continue;
        }
        let (question, truth) = tape.pick(&questions);
        let threshold = tape.pick(&THRESHOLDS);
        let ask = |without| analysis.ask_by_rounds(question, without, threshold).map_err(refusal);
        let usual = ask(None)?;
        check(question, truth, &usual).map_err(|fault| format!("at {threshold}, {fault}"))?;
        let with = &usual.found;
        if is_widest(question, with) {
            continue;
        }
        tally.count(format!("an answer to {}", kind(question)));
        if threshold > 0.0 && !is_narrow(with) {
            tally.count("dropped runs widen an answer");
        }
        for shortcut in Shortcut::OF_LONG_LOOPS {
            let plain = ask(Some(shortcut))?;
            let without = &plain.found;
            check(question, truth, &plain)
                .map_err(|fault| format!("at {threshold} and without {shortcut:?}, {fault}"))?;
            ensure!(
                with.lower() <= without.upper() && without.lower() <= with.upper(),
                "at {threshold}, {question} is {with}, but {without} without {shortcut:?}"
            );
            if (with.lower(), with.upper()) != (without.lower(), without.upper()) {
                tally.count(format!("{shortcut:?} changes the ends"));
            }
        }
    }
    Ok(())
}

#[test]
fn counted_loops_fit_their_runs() {
    let tally = campaign::run(20, |tape, tally| {
        check_rounds((counted::program(tape), counted::question(tape)), &ALL_KINDS, tape, tally)
    });
    for shortcut in [Shortcut::Clocks, Shortcut::Squaring] {
        tally.require(format!("{shortcut:?} changes the ends"), 20);
    }
    for kind in ["mean", "probability", "quantile", "mean(steps)"] {
        tally.require(format!("an answer to {kind}"), 10);
    }
    tally.require("dropped runs widen an answer", 10);
}

#[test]
fn running_extremes_fit_their_runs() {
    let kinds: [&[&str]; 3] = [
        &["mean"],
        &["probability"],
        &["quantile", "variance", "mean given", "distribution", "distribution given"],
    ];
    let tally = campaign::run(24, |tape, tally| {
        check_rounds(counted::with_extreme(tape), &kinds, tape, tally)
    });
    for shortcut in [Shortcut::Flags, Shortcut::Thresholds, Shortcut::Gaps] {
        tally.require(format!("{shortcut:?} changes the ends"), 4);
    }
}

#[test]
fn the_programs_of_the_other_grammars_fit_their_runs() {
    let tally = campaign::run(24, |tape, tally| {
        let case = match tape.below(3) {
            0 => (grammar::program(tape, "3"), grammar::question(tape)),
            1 => (draws::program(tape), draws::question(tape)),
            _ => (arrays::program(tape, "3"), arrays::question(tape)),
        };
        check_rounds(case, &ALL_KINDS, tape, tally)
    });
    tally.require(format!("{:?} changes the ends", Shortcut::Clocks), 4);
}
