//! The analysis, through the public API.

mod classes;
mod exponents;
mod kinds;
mod moments;
mod numbers;
mod paper;
mod printing;
mod recurrences;
mod verdicts;

use prob_loop::{Analysis, Expr, Loop, Rational};

/// Reads a loop file that is written on one line, with `|` between its lines.
fn read(text: &str) -> Loop {
    let (start, body) = text.split_once(':').unwrap();
    let start: Vec<&str> = start.split('|').map(str::trim).collect();
    let body: String = body.split('|').map(|line| format!("    {}\n", line.trim())).collect();
    format!("{}:\n{body}", start.join("\n"))
        .parse()
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn analyse(text: &str) -> Analysis<()> {
    read(text).analysis()
}

fn expr(text: &str) -> impl FnOnce(()) -> Expr {
    move |()| text.parse().unwrap()
}

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}
