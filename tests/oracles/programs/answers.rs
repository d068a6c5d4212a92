//! Verdicts, enclosures and formulas fit the runs that a second interpreter follows.

use prob_loop::{Analysis, Answer, Quantity};

use super::expressions::{Stop, value};
use super::runs::Runs;
use super::tree::{self, Expr};
use super::values::Values;
use super::{arrays, grammar, load};
use crate::campaign::{self, Checked, Tally, setting};
use crate::knowledge::Knowledge;
use crate::product::{answers, reports_no_bug};

/// The rounding of the second interpreter.
const SLACK: f64 = 1e-9;
/// With less than this left, the runs are taken to show each mean to [`NEARLY`]. The grammar has no
/// event so rare that it could hide there, unless its values grow too fast to be followed.
const SETTLED: f64 = 1e-13;
const NEARLY: f64 = 1e-4;

/// A value, an event and the level of a quantile.
pub type Subjects = (String, String, String);

/// What the runs show of the answer to a question.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    Within([f64; 2]),
    /// The program or the question can fail, so there is no answer.
    CanFail,
}

impl Truth {
    pub fn check(self, question: &str, answer: &Quantity) -> Checked {
        let fits = match self {
            Self::Within(truth) => overlaps(ends(answer), truth),
            Self::CanFail => is_widest(question, answer),
        };
        ensure!(fits, "{question} is {answer}, but the runs show {self:?}");
        Ok(())
    }
}

fn around(value: f64, share: f64) -> [f64; 2] {
    [value - share * (1.0 + value.abs()), value + share * (1.0 + value.abs())]
}

/// Some questions, and what `runs` show of each.
pub fn expected(runs: &Runs, (observed, event, level): &Subjects) -> Vec<(String, Truth)> {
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

    let mut sorted: Vec<(f64, f64)> =
        runs.ended.iter().map(|(values, mass)| (observe(values), *mass)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let reaching = |share: f64| {
        let mut left = share;
        let found = sorted.iter().find(|(_, mass)| (left -= mass, left <= 0.0).1);
        if share <= 0.0 {
            f64::NEG_INFINITY
        } else {
            found.map_or(f64::INFINITY, |(value, _)| *value)
        }
    };
    let share: f64 = level.parse().expect("a decimal");
    let quantile = [reaching(share - runs.rest() - SLACK), reaching(share + SLACK)];
    add(format!("quantile({observed}, {level})"), Some(&observed_tree), quantile);

    let largest = sorted.iter().map(|(value, _)| value.abs()).fold(0.0, f64::max);
    if is_settled && largest < 1e5 {
        add(format!("mean({observed})"), Some(&observed_tree), around(runs.total(observe), NEARLY));
    }
    all
}

fn overlaps([lower, upper]: [f64; 2], [least, most]: [f64; 2]) -> bool {
    let slack = |end: f64| if end.is_finite() { SLACK * (1.0 + end.abs()) } else { 0.0 };
    lower <= upper && lower <= most + slack(most) && least - slack(least) <= upper
}

pub fn ends(quantity: &Quantity) -> [f64; 2] {
    [quantity.lower().to_f64(), quantity.upper().to_f64()]
}

fn analyse(text: &str) -> Result<Analysis<()>, String> {
    Ok(load(text)?.analysis().budget(setting("ORACLE_PROGRAM_BUDGET", 100_000)))
}

pub fn ask(analysis: &Analysis<()>, question: &str) -> Result<Quantity, String> {
    let answer =
        analysis.ask(question).map_err(|error| format!("{question} is refused: {error}"))?;
    reports_no_bug(question, answer.advice())?;
    Ok(answer)
}

/// Whether `answer` says nothing about `question`.
pub fn is_widest(question: &str, answer: &Quantity) -> bool {
    let [lower, upper] = ends(answer);
    lower <= 0.0 && upper >= if question.starts_with('p') { 1.0 } else { f64::INFINITY }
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
        if upper.is_finite() && upper - lower <= 1e-3 * upper.abs() {
            tally.count(format!("a narrow {}", question.split('(').next().unwrap_or_default()));
            if question == format!("mean({})", subjects.0) {
                arrays::count_features(text, "a narrow mean with", tally);
            }
        }
    }
    Ok(())
}

/// Holds the answers for all values of the parameter against the runs for three of them.
fn check_formulas(body: &str, subjects: &Subjects, tally: &mut Tally) -> Checked {
    let text = format!("whole n\n{body}");
    tally.about(&text.replace('\n', " | "));
    let analysis = analyse(&text)?;
    let mut asked: Vec<(String, Quantity)> = Vec::new();
    for n in [1.0, 2.0, 5.0] {
        let runs = Runs::of(&text, n);
        check_verdict(&analysis, &runs, tally)?;
        for (question, truth) in expected(&runs, subjects) {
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
        check_formulas(&grammar::program(tape, "n"), &grammar::question(tape), tally)
    });
}

#[test]
fn formulas_with_arrays_fit_the_runs_for_each_size() {
    campaign::run(15, |tape, tally| {
        check_formulas(&arrays::program(tape, "n"), &arrays::question(tape), tally)
    });
}
