//! The methods that a test can switch off. With and without each, answers fit the second interpreter.

use std::cell::Cell;

use prob_loop::__private::Method;
use prob_loop::Quantity;

use super::answers::{Subjects, analyse, ask, expected};
use super::grammar::{self, laid_out, laid_out_with};
use super::runs::Runs;
use super::truth::{Expected, Truth, ends, overlaps};
use super::{arrays, conditions};
use crate::campaign::{self, Checked, Tally};
use crate::generate::RandomTape;

/// The search for certificates is slow in a debug build, and most of these programs need none.
const BUDGET: u64 = 20_000;

/// The questions about the mean and the variance of the value, the steps and the event.
fn moments(runs: &Runs, subjects: &Subjects) -> Expected {
    let mut all = expected(runs, subjects);
    let composed = conditions::expected(runs, subjects).into_iter();
    all.extend(composed.filter(|(question, _)| question.starts_with("variance")).take(1));
    all.retain(|(question, _)| !question.starts_with('q') && question != "probability(steps > 6)");
    all
}

/// Holds the answers with and without `method` against the runs and against each other.
fn compare(text: &str, questions: &Expected, method: Method, tally: &mut Tally) -> Checked {
    tally.about(&text.replace('\n', " | "));
    let analysis = analyse(text)?;
    let without = analysis.without(method);
    for (question, truth) in questions {
        let (usual, other) = (ask(&analysis, question)?, ask(&without, question)?);
        truth.check(question, &usual)?;
        truth.check(question, &other)?;
        let agree = usual.lower() <= other.upper() && other.lower() <= usual.upper();
        ensure!(agree, "{question} is {usual}, but {other} without {method:?}");
        if ends(&usual) != ends(&other) {
            tally.count(format!("{method:?} changes an answer"));
        }
    }
    Ok(())
}

#[test]
fn the_moments_of_counted_loops_fit_the_runs() {
    let tally = campaign::run(40, |tape, tally| {
        let text =
            laid_out(&tape.fill_from("x = {small}|y = {few}|c = 1|n = 0|{counted}", options), "");
        let subjects =
            ["{observed}", "{event}", "0.5"].map(|hole| tape.fill_from(hole, options)).into();
        let questions = moments(&Runs::of(&text, 0.0), &subjects);
        compare(&text, &questions, Method::CountedMoments, tally)?;
        for (question, _) in &questions {
            let is_listed = Cell::new(false);
            let answer = analyse(&text)?.ask_with_progress(question, |_| is_listed.set(true));
            if !is_listed.get() && answer.is_ok_and(|answer| answer.exact().is_some()) {
                tally.count(format!("the moments give a {}", &question[..4]));
            }
        }
        Ok(())
    });
    for kind in ["mean", "vari", "prob"] {
        tally.require(format!("the moments give a {kind}"), 40);
    }
}

#[test]
fn the_bounds_from_proofs_of_past_fit_the_runs() {
    let tally = campaign::run(6, |tape, tally| {
        let text = laid_out(&tape.fill_from("x = 0|y = 0|c = 0|{lucky}", options), "");
        let observed = tape.pick(&["c", "c - 2*steps", "max(c, y)", "y - c"]).to_owned();
        let mut questions =
            expected(&Runs::of(&text, 0.0), &(observed, "true".into(), "0.5".into()));
        questions.retain(|(question, _)| question.starts_with("mean"));
        compare(&text, &questions, Method::StepsByProof, tally)?;
        compare(&text, &questions, Method::ValueBySteps, tally)?;
        // With few states the frontier is likely, so its bounds show.
        for (question, truth) in &questions {
            let answers = analyse(&text)?
                .ask_at_each_size(question, &[0; 6])
                .map_err(|error| error.to_string())?;
            answers.iter().try_for_each(|answer| truth.check(question, &answer.found))?;
        }
        Ok(())
    });
    tally.require("StepsByProof changes an answer", 10);
    tally.require("ValueBySteps changes an answer", 10);
}

#[test]
fn slicing_keeps_the_answers() {
    campaign::run(4, |tape, tally| {
        let (text, subjects) = any_program(tape);
        compare(&text, &expected(&Runs::of(&text, 0.0), &subjects), Method::Slicing, tally)
    });
}

#[test]
fn a_needless_variable_never_widens_an_answer() {
    let tally = campaign::run(24, |tape, tally| {
        let (text, subjects) = any_program(tape);
        let (larger, adds_steps) = with_needless_statements(&text, tape);
        tally.about(&larger.replace('\n', " | "));
        let (plain, cluttered) = (analyse(&text)?.budget(BUDGET), analyse(&larger)?.budget(BUDGET));
        let mut questions = expected(&Runs::of(&text, 0.0), &subjects);
        questions.retain(|(question, truth)| {
            *truth != Truth::CanFail && !(adds_steps && question.contains("steps"))
        });
        for (question, truth) in questions {
            let (before, after) = (ask(&plain, &question)?, ask(&cluttered, &question)?);
            truth.check(&question, &after)?;
            ensure!(
                is_no_wider(&after, &before),
                "{question} is {after}, but {before} without the additions"
            );
            tally.count(if adds_steps { "with a loop" } else { "without a loop" });
        }
        Ok(())
    });
    tally.require("with a loop", 30);
    tally.require("without a loop", 100);
}

/// Two answers that are both as narrow as was asked may have stopped at different widths.
fn is_no_wider(found: &Quantity, known: &Quantity) -> bool {
    let is_inside = found.lower() >= known.lower() && found.upper() <= known.upper();
    is_inside
        || (known.exact().is_none()
            && found.advice().is_none()
            && overlaps(ends(found), ends(known)))
}

fn any_program(tape: &mut RandomTape) -> (String, Subjects) {
    match tape.below(3) {
        0 => (arrays::program(tape, "2"), arrays::question(tape)),
        _ => (grammar::program(tape, "4"), grammar::question(tape)),
    }
}

/// `text` with statements that write only new variables and cannot fail, and whether they take steps.
fn with_needless_statements(text: &str, tape: &mut RandomTape) -> (String, bool) {
    let mut lines: Vec<String> = text.lines().map(|line| format!("{line}\n")).collect();
    let mut adds_steps = false;
    for _ in 0..=tape.below(2) {
        let place = 3 + tape.below(lines.len() - 3);
        let line = &lines[place];
        if !line.trim_start().starts_with("el") {
            let indent = line[..line.len() - line.trim_start().len()].to_owned();
            let added = laid_out_with(['«', '»'], &tape.fill_from("{needless}", options), "");
            adds_steps |= added.contains("while") || added.contains("for");
            lines.insert(place, added.lines().map(|line| format!("{indent}{line}\n")).collect());
        }
    }
    (format!("z = 1\nw = 0\nlog = [0]*500\n{}", lines.concat()), adds_steps)
}

fn options(kind: &str) -> &'static [&'static str] {
    match kind {
        "needless" => &[
            "z = z/2 + uniform(0, 1)",
            "z = z*z + normal(x, variance = 1)",
            "w = w + 10**15*x",
            "if z > x«z = z - y»else«w = w + 1»",
            "z = exp(-z) + poisson(3)",
            "z, w = w @ 1/3; z, max(z, x)",
            "log[discrete_uniform(0, 499)] += x",
            "w = sum(log) + floor(z/3)",
            "while bernoulli(1/2)«z = z*z + x»",
            "for m in range(1000)«z = z + uniform(0, 1)*y»",
            "w = 5|while w > 0«w = w - 1 @ 2/3; w + 1»",
        ],
        "counted" => &[
            "for i in range({rounds})[{round}]",
            "for i in range({rounds})[{round}]{linear}",
            "n = {rounds}|while n > 0[{round}|n = n - {stride}]",
            "while n != {rounds}[n = n + 1|{round}|if n > 2[{linear}]]",
            "while n < {rounds} and y < 2[n = n + {stride}|{round}|{switch}]",
            "while true[{linear}|n = n + 1|if n >= {rounds}[break]{switch}]",
            "for i in range(3)[{linear}|for j in range({small}, 4)[c = c + j|{part}]]",
            "while n < 3[n = n + 1|{part}]while n <= {rounds}[n = n + {stride}|c = c + n|{part}]",
            "if {test}[for i in range({rounds})[{part}]]else[{linear}]",
            "for i in range({rounds})[{part}|if {test}[{jump}]c = c + i]",
        ],
        "round" => &["{part}", "{part}|{part}"],
        "part" => &[
            "{linear}",
            "if {test}[{linear}]",
            "if {test}[{switch}]else[{linear}]",
            "{switch}|{linear}",
        ],
        "linear" => &[
            "x = x + {draw}",
            "c = c + x",
            "c = c + y*y",
            "x = 0 @ {p}; x + 1",
            "x = 1 - x",
            "x, c = c, x",
            "c = c*y + 1",
            "x = x/2 @ {p}; x",
            "x = binomial(abs(y), {p}) - x",
            "c = n",
            "c = c + bernoulli(n/9)",
        ],
        "switch" => {
            &["y = {few}", "y = 1 - y", "y = min(y + bernoulli({p}), 2)", "y = (y + 1) % 3"]
        }
        "test" => &[
            "bernoulli({p})",
            "y == 1",
            "y > 0 and bernoulli({p})",
            "discrete_uniform(1, 40) > 31",
            "n < 2",
        ],
        "jump" => &["break", "continue"],
        "rounds" => &["5", "1", "0", "2", "9", "14"],
        "stride" => &["1", "2", "3/2"],
        "observed" => &["c", "x", "c - 2*x", "x*y", "c + steps", "n + x"],
        "event" => &["y == 1", "y > 0 and n > 2", "true"],
        "lucky" => &[
            "while x < 2[if bernoulli(1/2)[x = 0]else[x = x + 1 @ 3/4; x - 1]{paid}]",
            "while bernoulli({p})[{paid}|{paid}]",
            "while x < 2[x = x + 1 @ 3/4; 0|{paid}]",
        ],
        "paid" => &[
            "c = c + geometric(3/4) % 2",
            "c = c - floor(geometric(3/4)/2)",
            "y = y + 1|c = c + y % 2",
        ],
        "draw" => &["bernoulli({p})", "discrete_uniform(-1, 1)", "1"],
        "few" => &["0", "bernoulli({p})", "discrete_uniform(0, 2)"],
        "small" => &["1", "0", "2"],
        "p" => &["1/2", "1/3", "3/4"],
        _ => panic!("no {kind}"),
    }
}
