//! Questions about programs.

mod assumptions;
mod averaged;
mod continuous;
mod counted;
mod distribution;
mod enumeration;
mod explanations;
mod extended;
mod finite;
mod given;
mod infinite;
mod large;
mod limits;
mod long_loops;
mod long_run;
mod needless;
mod open_draws;
mod past_bounds;
mod real_numbers;
mod real_programs;
mod spelling;
mod times;
mod variance;
mod verdicts;
mod wide;
mod work;

use prob_loop::{Analysis, Program, Quantity};

/// The text of a program from one line, with `|` between statements and brackets around blocks.
fn text(line: &str) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    for part in line.split_inclusive(['|', '[', ']']) {
        let statement = part.trim_end_matches(['|', '[', ']']).trim();
        if !statement.is_empty() {
            let colon = if part.ends_with('[') { ":" } else { "" };
            text += &format!("{}{statement}{colon}\n", "    ".repeat(depth));
        }
        depth = depth + usize::from(part.ends_with('[')) - usize::from(part.ends_with(']'));
    }
    text
}

fn program(line: &str) -> Program {
    let text = text(line);
    text.parse().unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn analyse(line: &str) -> Analysis<()> {
    program(line).analysis()
}

fn ask(line: &str, question: &str) -> Quantity {
    analyse(line).ask(question).unwrap_or_else(|error| panic!("{question}: {error}"))
}

/// Each row is a program, a question and the answer as it prints.
#[track_caller]
fn assert_exact(table: &[(&str, &str, &str)]) {
    for (line, question, expected) in table {
        assert_eq!(ask(line, question).to_string(), *expected, "{question} of {line}");
    }
}

/// The answer is the widest, and its advice has these words.
#[track_caller]
fn assert_undefined(line: &str, question: &str, words: &str) {
    let answer = analyse(line).budget(50_000).ask(question).unwrap();
    assert_eq!(answer.to_string(), "[-inf, inf]", "{question} of {line}");
    assert!(answer.advice().is_some_and(|advice| advice.contains(words)), "{answer:?}");
}

/// The answer encloses `truth`, which has about twelve digits, to the default width.
#[track_caller]
fn assert_near(line: &str, question: &str, truth: f64) {
    assert_encloses(&ask(line, question), truth, &format!("{question} of {line}"));
}

#[track_caller]
fn assert_encloses(answer: &Quantity, truth: f64, asked: &str) {
    let (lower, upper) = (answer.lower().to_f64(), answer.upper().to_f64());
    let slack = 1e-11 * truth.abs();
    assert!(
        lower <= truth + slack && truth - slack <= upper && upper - lower <= 1e-6 * truth.abs(),
        "{asked} is {truth}, not {answer}"
    );
    assert_eq!(answer.advice(), None, "{asked}");
}
