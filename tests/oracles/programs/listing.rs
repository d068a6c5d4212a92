//! The listing of states is right wherever it stops, and whichever of its shortcuts it takes.

use prob_loop::__private::Shortcut;
use prob_loop::{Analysis, AnalysisError, Quantity};

use super::answers::{Expected, ends, expected, is_widest, overlaps};
use super::runs::Runs;
use super::{draws, grammar, load};
use crate::campaign::{self, Checked, Tally, setting};
use crate::generate::RandomTape;
use crate::product::reports_no_bug;

/// The most states that are listed one by one.
const SIZES: usize = 12;
/// The most states for comparing the shortcuts. With few, the frontier carries much of the answer.
const MOST_STATES: [usize; 2] = [6, 150];

/// A generated program, with what the second interpreter knows of some questions.
struct Case {
    analysis: Analysis<()>,
    questions: Expected,
    can_fail: bool,
}

impl Case {
    fn generate(tape: &mut RandomTape, tally: &mut Tally) -> Result<Self, String> {
        let (text, question) = match tape.below(8) {
            7 => (grammar::program(tape, "3"), grammar::question(tape)),
            _ => (draws::program(tape), draws::question(tape)),
        };
        tally.about(&text.replace('\n', " | "));
        let analysis = load(&text)?.analysis().budget(setting("ORACLE_LISTING_BUDGET", 20_000));
        let runs = Runs::of(&text, 0.0);
        Ok(Self { analysis, questions: expected(&runs, &question), can_fail: runs.can_fail })
    }

    fn check(&self, question: &str, truth: [f64; 2], answer: &Quantity) -> Checked {
        reports_no_bug(question, answer.advice())?;
        if self.can_fail {
            ensure!(is_widest(question, answer), "a run can fail, but {question} is {answer}");
        } else {
            ensure!(overlaps(ends(answer), truth), "{question} is in {truth:?}, not in {answer}");
        }
        Ok(())
    }
}

fn refusal(error: AnalysisError) -> String {
    format!("a question is refused: {error}")
}

fn kind(question: &str) -> &str {
    match question {
        "mean(steps)" | "probability(steps > 6)" => question,
        _ => question.split('(').next().unwrap_or(question),
    }
}

#[test]
fn the_listing_may_stop_at_any_size() {
    let tally = campaign::run(30, |tape, tally| {
        let case = Case::generate(tape, tally)?;
        // The oldest state goes first, or else any.
        let choices = tape.pick(&[1, 64]);
        let order: Vec<usize> = (0..SIZES).map(|_| tape.below(choices)).collect();
        for (question, truth) in &case.questions {
            let stops = case.analysis.ask_at_each_size(question, &order).map_err(refusal)?;
            for stop in &stops {
                case.check(question, *truth, &stop.found)
                    .map_err(|fault| format!("after {} states, {fault}", stop.states))?;
            }
            let is_partial = |found: &Quantity| {
                let [lower, upper] = ends(found);
                upper - lower > 1e-6 && !is_widest(question, found)
            };
            if stops.iter().any(|stop| is_partial(&stop.found)) {
                tally.count(format!("the frontier bounds {}", kind(question)));
            }
        }
        Ok(())
    });
    for kind in ["mean", "probability", "quantile", "mean(steps)", "probability(steps > 6)"] {
        tally.require(format!("the frontier bounds {kind}"), 10);
    }
}

#[test]
fn no_shortcut_changes_an_answer() {
    let tally = campaign::run(40, |tape, tally| {
        let case = Case::generate(tape, tally)?;
        let mut effective: Vec<Shortcut> = Vec::new();
        let trials = case.questions.iter().flat_map(|asked| MOST_STATES.map(|most| (asked, most)));
        for ((question, truth), most_states) in trials {
            let ask = |without| case.analysis.ask_listing(question, without, most_states);
            let usual = ask(None).map_err(refusal)?;
            case.check(question, *truth, &usual.found)?;
            for shortcut in Shortcut::ALL {
                let plain = ask(Some(shortcut)).map_err(refusal)?;
                let (with, without) = (&usual.found, &plain.found);
                case.check(question, *truth, without)
                    .map_err(|fault| format!("without {shortcut:?}, {fault}"))?;
                ensure!(
                    with.lower() <= without.upper() && without.lower() <= with.upper(),
                    "{question} is {with}, but {without} without {shortcut:?}"
                );
                let has_changed = usual.states != plain.states || ends(with) != ends(without);
                if has_changed && !is_widest(question, without) && !effective.contains(&shortcut) {
                    effective.push(shortcut);
                }
            }
        }
        effective
            .iter()
            .for_each(|shortcut| tally.count(format!("{shortcut:?} changes the chain")));
        Ok(())
    });
    for shortcut in Shortcut::ALL.into_iter().filter(|it| !it.needs_extended_operation()) {
        tally.require(format!("{shortcut:?} changes the chain"), 10);
    }
}
