//! Verdicts, enclosures and formulas fit the runs that a second interpreter follows.

use prob_loop::{Analysis, Answer, Quantity};

use super::expressions::{Stop, value};
use super::runs::Runs;
use super::tree::{self, Expr};
use super::truth::{
    Expected, SLACK, Sample, Truth, around, ends, is_narrow, is_table, kind, overlaps,
};
use super::values::Values;
use super::{arrays, conditions, grammar, load};
use crate::campaign::{self, Checked, Tally, setting};
use crate::knowledge::Knowledge;
use crate::product::{answers, reports_no_bug};

/// With less than this left, the runs are taken to show each mean to [`NEARLY`]. The grammar has no
/// event so rare that it could hide there, unless its values grow too fast to be followed.
const SETTLED: f64 = 1e-13;
pub const NEARLY: f64 = 1e-4;

/// A value, an event and the level of a quantile.
pub type Subjects = (String, String, String);

/// Gives some questions about the subjects, and what the runs show of each.
pub type Questions = fn(&Runs, &Subjects) -> Expected;

/// Means, probabilities and a quantile.
pub fn expected(runs: &Runs, (observed, event, level): &Subjects) -> Expected {
    let (observed_tree, event_tree) = (tree::expression(observed), tree::expression(event));
    let observe = |values: &_| value(&observed_tree, values);
    let is_settled = runs.rest() < SETTLED;
    let steps = runs.steps_taken();
    let [early, _] = runs.probability(|values| values.get("steps") <= 6.0);
    let undecided: f64 =
        runs.open.iter().filter(|(steps, _)| *steps <= 6.0).map(|(_, mass)| mass).sum();

    let mut all = Vec::new();
    let mut add = |question: String, subject: Option<&Expr>, range| {
        let stops = subject.map_or(Vec::new(), |subject| runs.stops_in(subject));
        if runs.can_fail || stops.contains(&Stop::Failed) {
            all.push((question, Truth::CanFail));
        } else if stops.is_empty() {
            all.push((question, Truth::Within(range)));
        }
    };
    let mean_steps = if is_settled { around(steps, NEARLY) } else { [steps, f64::INFINITY] };
    add("mean(steps)".to_owned(), None, mean_steps);
    let share = runs.probability(|values| value(&event_tree, values) != 0.0);
    add(format!("probability({event})"), Some(&event_tree), share);
    add("probability(steps > 6)".to_owned(), None, [1.0 - early - undecided, 1.0 - early]);

    let values = runs.ended.iter().map(|(values, mass)| (observe(values), *mass));
    let sample = Sample::new(values.collect(), runs.rest());
    let quantile = sample.quantile([level.parse().expect("a decimal"); 2]);
    add(format!("quantile({observed}, {level})"), Some(&observed_tree), quantile);

    if is_settled && sample.largest_size() < 1e5 {
        add(format!("mean({observed})"), Some(&observed_tree), around(runs.total(observe), NEARLY));
    }
    all
}

pub fn analyse(text: &str) -> Result<Analysis<()>, String> {
    Ok(load(text)?.analysis().budget(setting("ORACLE_PROGRAM_BUDGET", 100_000)))
}

pub fn ask(analysis: &Analysis<()>, question: &str) -> Result<Quantity, String> {
    let answer =
        analysis.ask(question).map_err(|error| format!("{question} is refused: {error}"))?;
    reports_no_bug(question, answer.advice())?;
    Ok(answer)
}

/// Asks a question of any kind, holds its answer against `truth`, and counts what that has shown.
pub fn check_question(
    analysis: &Analysis<()>,
    (question, truth): &(String, Truth),
    tally: &mut Tally,
) -> Checked {
    let is_sharp = if is_table(question) {
        let table = analysis.distribution(question);
        let table = table.map_err(|error| format!("{question} is refused: {error}"))?;
        reports_no_bug(question, table.advice())?;
        truth.check_table(question, &table)?;
        table.values().len() > 1 && table.rest().to_f64() < 1e-3
    } else {
        let answer = ask(analysis, question)?;
        truth.check(question, &answer)?;
        is_narrow(&answer) && matches!(truth, Truth::Within([_, most]) if most.is_finite())
    };
    if is_sharp {
        tally.count(format!("a narrow {}", kind(question)));
    } else if *truth == Truth::Undefined {
        tally.count(format!("no {}", kind(question)));
    }
    Ok(())
}

/// Holds the verdict against the runs for one value of the parameter.
pub fn check_verdict(analysis: &Analysis<()>, runs: &Runs, tally: &mut Tally) -> Checked {
    let verdict = analysis.termination();
    reports_no_bug("the verdict", Some(&format!("{verdict:#}")))?;
    let said = [verdict.ast(), verdict.past()];
    tally.count(format!("AST {}, PAST {}", said[0], said[1]));
    if runs.can_fail {
        tally.count("a run can fail");
        ensure!(said == [Answer::Unknown; 2], "a run can fail, but {verdict}");
    }
    // A "no" may assume that the loop is entered.
    if verdict.proofs().iter().any(|proof| !proof.assumptions.is_empty()) {
        return Ok(());
    }
    ensure!(
        runs.rest() > SETTLED || said[1] != Answer::No,
        "all likely runs end soon, but {verdict}"
    );
    let mut known = runs.class.map_or_else(Knowledge::nothing, Knowledge::of_class);
    tally.count(format!("the states show: {:?}", runs.class));
    known.learn(&verdict, &answers(said[0], said[1]))
}

fn check(text: &str, subjects: &Subjects, tally: &mut Tally) -> Checked {
    tally.about(&text.replace('\n', " | "));
    let (analysis, runs) = (analyse(text)?, Runs::of(text, 0.0));
    check_verdict(&analysis, &runs, tally)?;
    let verdict = analysis.termination();
    let mut known = answers(verdict.ast(), verdict.past());
    for (question, truth) in expected(&runs, subjects) {
        let answer = ask(&analysis, &question)?;
        truth.check(&question, &answer)?;
        if truth == Truth::CanFail {
            if !runs.can_fail {
                tally.count("only the question can fail");
            }
            continue;
        }
        let [lower, upper] = ends(&answer);
        if question == "mean(steps)" && (upper.is_finite() || lower.is_infinite()) {
            let past = if upper.is_finite() { Answer::Yes } else { Answer::No };
            known
                .learn(format_args!("mean(steps) in {answer}"), &answers(Answer::Unknown, past))?;
        }
        if is_narrow(&answer) {
            tally.count(format!("a narrow {}", question.split('(').next().unwrap_or_default()));
            if question == format!("mean({})", subjects.0) {
                arrays::count_features(text, "a narrow mean with", tally);
            }
        }
    }
    Ok(())
}

fn check_conditions(text: &str, subjects: &Subjects, tally: &mut Tally) -> Checked {
    tally.about(&text.replace('\n', " | "));
    let (analysis, all) = (analyse(text)?, conditions::expected(&Runs::of(text, 0.0), subjects));
    all.iter().try_for_each(|asked| check_question(&analysis, asked, tally))
}

/// Holds the answers for all values of the parameter against the runs for three of them.
fn check_formulas(
    body: &str,
    subjects: &Subjects,
    questions: Questions,
    tally: &mut Tally,
) -> Checked {
    let text = format!("whole n\n{body}");
    tally.about(&text.replace('\n', " | "));
    let analysis = analyse(&text)?;
    let mut asked: Vec<(String, Quantity)> = Vec::new();
    for n in [1.0, 2.0, 5.0] {
        let runs = Runs::of(&text, n);
        check_verdict(&analysis, &runs, tally)?;
        for (question, truth) in questions(&runs, subjects) {
            if truth == Truth::Undefined && !runs.can_fail && !is_table(&question) {
                truth.check(&question, &ask(&analysis, &question)?)?;
            }
            let Truth::Within(truth) = truth else { continue };
            if asked.iter().all(|(earlier, _)| *earlier != question) {
                asked.push((question.clone(), ask(&analysis, &question)?));
            }
            let (_, answer) =
                asked.iter().find(|(earlier, _)| *earlier == question).expect("it was asked");
            let at = |formula: &str| value(&tree::expression(formula), &Values::starting(n));
            let formulas = [
                answer.lower_formula().map_or(f64::NEG_INFINITY, at),
                answer.upper_formula().map_or(f64::INFINITY, at) + SLACK,
            ];
            ensure!(
                overlaps(ends(answer), truth) && overlaps(formulas, truth),
                "for n = {n}, {question} is in {truth:?}, not in {answer:?}"
            );
            if answer.upper_formula().is_some_and(|formula| formula.contains('n')) {
                tally.count("an upper formula in n");
            } else if n == 1.0 && ends(answer)[1].is_finite() {
                tally.count("an upper end for all n");
            }
        }
    }
    Ok(())
}

#[test]
fn answers_fit_the_runs() {
    let tally = campaign::run(60, |tape, tally| {
        let size = tape.pick(&["4", "2", "7"]);
        check(&grammar::program(tape, size), &grammar::question(tape), tally)
    });
    tally.require("a run can fail", 1);
    tally.require("the states show: Some(NotAst)", 1);
    tally.require("the states show: Some(Past)", 10);
    tally.require("the states show: None", 10);
}

#[test]
fn answers_with_arrays_fit_the_runs() {
    let tally = campaign::run(50, |tape, tally| {
        let size = tape.pick(&["2", "3"]);
        check(&arrays::program(tape, size), &arrays::question(tape), tally)
    });
    tally.require("a run can fail", 2);
    tally.require("only the question can fail", 5);
    tally.require("AST yes, PAST yes", 50);
    for kind in ["mean", "probability", "quantile"] {
        tally.require(format!("a narrow {kind}"), 30);
    }
    arrays::require_features("a narrow mean with", 1, &tally);
}

#[test]
fn formulas_fit_the_runs_for_each_size() {
    campaign::run(20, |tape, tally| {
        check_formulas(&grammar::program(tape, "n"), &grammar::question(tape), expected, tally)
    });
}

#[test]
fn formulas_with_arrays_fit_the_runs_for_each_size() {
    campaign::run(15, |tape, tally| {
        check_formulas(&arrays::program(tape, "n"), &arrays::question(tape), expected, tally)
    });
}

#[test]
fn variances_conditions_and_tables_fit_the_runs() {
    let tally = campaign::run(7, |tape, tally| {
        let size = tape.pick(&["4", "2"]);
        check_conditions(&grammar::program(tape, size), &grammar::question(tape), tally)
    });
    for kind in conditions::KINDS {
        tally.require(format!("a narrow {kind}"), 10);
    }
}

#[test]
fn variances_conditions_and_tables_with_arrays_fit_the_runs() {
    let tally = campaign::run(10, |tape, tally| {
        check_conditions(&arrays::program(tape, "2"), &arrays::question(tape), tally)
    });
    for kind in conditions::KINDS {
        tally.require(format!("a narrow {kind}"), 10);
    }
    tally.require("no mean given", 5);
}

#[test]
fn variances_and_conditions_fit_the_runs_for_each_size() {
    let tally = campaign::run(4, |tape, tally| {
        let (body, subjects) = (grammar::program(tape, "n"), grammar::question(tape));
        check_formulas(&body, &subjects, conditions::expected, tally)
    });
    tally.require("an upper end for all n", 20);
}
