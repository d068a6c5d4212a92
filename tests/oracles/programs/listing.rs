//! The listing of states is right wherever it stops, and whichever of its shortcuts it takes.

use prob_loop::__private::{Shortcut, TrialAnswer};
use prob_loop::{Analysis, AnalysisError, Quantity};

use super::answers::{Questions, Subjects, expected};
use super::runs::Runs;
use super::truth::{Expected, Truth, ends, is_table, is_widest, kind};
use super::{arrays, conditions, draws, grammar, load};
use crate::campaign::{self, Checked, Tally, setting};
use crate::generate::RandomTape;
use crate::product::reports_no_bug;

/// The most states that are listed one by one.
const SIZES: usize = 12;
/// The most states for comparing the shortcuts. With few, the frontier carries much of the answer.
const MOST_STATES: [usize; 2] = [6, 150];

/// The shortcuts that get a grammar of their own.
const OF_RANGES: [Shortcut; 3] = [Shortcut::Spans, Shortcut::WholeLaws, Shortcut::ClosedDraws];

/// A generated program, with what the second interpreter knows of some questions.
struct Case {
    text: String,
    analysis: Analysis<()>,
    questions: Expected,
}

impl Case {
    fn with_draws(
        tape: &mut RandomTape,
        questions: Questions,
        tally: &mut Tally,
    ) -> Result<Self, String> {
        match tape.below(8) {
            7 => Self::new(grammar::program(tape, "3"), &grammar::question(tape), questions, tally),
            _ => Self::new(draws::program(tape), &draws::question(tape), questions, tally),
        }
    }

    fn with_arrays(
        tape: &mut RandomTape,
        questions: Questions,
        tally: &mut Tally,
    ) -> Result<Self, String> {
        Self::new(arrays::program(tape, "3"), &arrays::question(tape), questions, tally)
    }

    fn new(
        text: String,
        subjects: &Subjects,
        questions: Questions,
        tally: &mut Tally,
    ) -> Result<Self, String> {
        tally.about(&text.replace('\n', " | "));
        let analysis = load(&text)?.analysis().budget(setting("ORACLE_LISTING_BUDGET", 20_000));
        let questions = questions(&Runs::of(&text, 0.0), subjects);
        Ok(Self { text, analysis, questions })
    }

    /// Spends the time on more programs. The last question, which reads the most, is the likeliest.
    fn with_one_question(mut self, tape: &mut RandomTape) -> Self {
        let last = self.questions.len() - 1;
        self.questions = vec![self.questions.swap_remove(tape.below(last + 4).min(last))];
        self
    }

    /// Spends the time on more programs, with all questions equally likely.
    fn with_any_question(mut self, tape: &mut RandomTape) -> Self {
        self.questions = vec![self.questions.swap_remove(tape.below(self.questions.len()))];
        self
    }

    fn check_each_size(&self, tape: &mut RandomTape, tally: &mut Tally) -> Checked {
        // The oldest state goes first, or else any.
        let choices = tape.pick(&[1, 64]);
        let order: Vec<usize> = (0..SIZES).map(|_| tape.below(choices)).collect();
        for (question, truth) in &self.questions {
            let stops = self.analysis.ask_at_each_size(question, &order).map_err(refusal)?;
            for stop in &stops {
                check(question, truth, stop)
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
    }

    fn check_each_shortcut(&self, tally: &mut Tally) -> Checked {
        let (mut effective, mut is_answered) = (Vec::new(), false);
        let trials = self.questions.iter().flat_map(|asked| MOST_STATES.map(|most| (asked, most)));
        for ((question, truth), most_states) in trials {
            let ask = |without| self.analysis.ask_listing(question, without, most_states);
            let usual = ask(None).map_err(refusal)?;
            check(question, truth, &usual)?;
            is_answered |= !is_widest(question, &usual.found);
            for shortcut in Shortcut::ALL {
                let plain = ask(Some(shortcut)).map_err(refusal)?;
                let (with, without) = (&usual.found, &plain.found);
                check(question, truth, &plain)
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
        for shortcut in effective {
            tally.count(format!("{shortcut:?} changes the chain"));
        }
        if is_answered {
            arrays::count_features(&self.text, "an answer with", tally);
        }
        Ok(())
    }
}

pub fn check(question: &str, truth: &Truth, answer: &TrialAnswer) -> Checked {
    reports_no_bug(question, answer.found.advice())?;
    match &answer.table {
        Some(table) => truth.check_table(question, table),
        None if is_table(question) => Ok(()),
        None => truth.check(question, &answer.found),
    }
}

pub fn refusal(error: AnalysisError) -> String {
    format!("a question is refused: {error}")
}

#[test]
fn the_listing_may_stop_at_any_size() {
    let tally = campaign::run(30, |tape, tally| {
        Case::with_draws(tape, expected, tally)?.check_each_size(tape, tally)
    });
    for kind in ["mean", "probability", "quantile", "mean(steps)", "probability(steps > 6)"] {
        tally.require(format!("the frontier bounds {kind}"), 10);
    }
}

#[test]
fn the_listing_of_arrays_may_stop_at_any_size() {
    let tally = campaign::run(20, |tape, tally| {
        Case::with_arrays(tape, expected, tally)?.check_each_size(tape, tally)
    });
    for kind in ["mean", "probability", "quantile", "mean(steps)", "probability(steps > 6)"] {
        tally.require(format!("the frontier bounds {kind}"), 10);
    }
}

#[test]
fn no_shortcut_changes_an_answer() {
    let check = |tape: &mut RandomTape, tally: &mut Tally| {
        Case::with_draws(tape, expected, tally)?.check_each_shortcut(tally)
    };
    // This is the first seed that shows if the frontier rounds the mean of a whole draw.
    campaign::run_seeds(55..56, check);
    let tally = campaign::run(40, check);
    for shortcut in Shortcut::ALL.into_iter().filter(|it| !it.needs_extended_operation()) {
        if !OF_RANGES.contains(&shortcut) {
            tally.require(format!("{shortcut:?} changes the chain"), 10);
        }
    }
}

#[test]
fn no_shortcut_changes_an_answer_about_ranges_and_tails() {
    let tally = campaign::run(24, |tape, tally| {
        let case = Case::new(draws::with_ranges(tape), &draws::question(tape), expected, tally)?;
        case.with_any_question(tape).check_each_shortcut(tally)
    });
    for shortcut in OF_RANGES {
        tally.require(format!("{shortcut:?} changes the chain"), 10);
    }
}

#[test]
fn no_shortcut_changes_an_answer_with_arrays() {
    let tally = campaign::run(60, |tape, tally| {
        Case::with_arrays(tape, expected, tally)?.with_one_question(tape).check_each_shortcut(tally)
    });
    arrays::require_features("an answer with", 1, &tally);
    for shortcut in [Shortcut::DeadEntries, Shortcut::Walks] {
        tally.require(format!("{shortcut:?} changes the chain"), 3);
    }
}

#[test]
fn no_shortcut_changes_a_mean_over_counted_rounds() {
    let tally = campaign::run(8, |tape, tally| {
        let subjects = ["c", "c > 1", "0.55"].map(str::to_owned).into();
        let mut case = Case::new(arrays::counted_rounds(tape), &subjects, expected, tally)?;
        case.questions.retain(|(question, _)| question == "mean(c)");
        case.check_each_shortcut(tally)
    });
    tally.require(format!("{:?} changes the chain", Shortcut::CountedLoops), 10);
}

/// A case of either grammar, with variances, conditions and tables.
fn case_with_conditions(tape: &mut RandomTape, tally: &mut Tally) -> Result<Case, String> {
    let case = [Case::with_draws, Case::with_arrays][tape.below(2)];
    case(tape, conditions::expected_of_listing, tally)
}

#[test]
fn the_listing_for_variances_conditions_and_tables_may_stop_at_any_size() {
    let tally = campaign::run(14, |tape, tally| {
        case_with_conditions(tape, tally)?.check_each_size(tape, tally)
    });
    for kind in conditions::KINDS {
        tally.require(format!("the frontier bounds {kind}"), 3);
    }
}

#[test]
fn no_shortcut_changes_a_variance_a_condition_or_a_table() {
    let tally = campaign::run(16, |tape, tally| {
        case_with_conditions(tape, tally)?.with_any_question(tape).check_each_shortcut(tally)
    });
    for shortcut in [Shortcut::Slicing, Shortcut::Counters, Shortcut::LinearForms] {
        tally.require(format!("{shortcut:?} changes the chain"), 4);
    }
}
