//! Reads the tests' own templates, and panics on anything else.

use super::tree::{Assignment, Comparison, Expr, Program};
use super::{number, whole};

impl Program {
    /// Reads a loop file that is written on one line, with `|` between its lines.
    pub fn read(text: &str) -> Self {
        let (start, rest) = text.split_once("while").expect(text);
        let (guard, body) = rest.split_once(':').expect(text);
        let lines = |text: &str| {
            text.split('|').filter(|line| !line.trim().is_empty()).map(Assignment::read).collect()
        };
        let parts = guard.split(" and ").filter(|part| part.trim() != "true");
        Self {
            start: lines(start),
            guard: parts.map(Comparison::read).collect(),
            body: lines(body),
        }
    }
}

impl Assignment {
    pub fn read(text: &str) -> Self {
        let (target, choice) = text.split_once('=').expect(text);
        let pieces = || choice.split(['@', ';']).map(Expr::read);
        Self {
            target: target.trim().parse().expect(text),
            branches: pieces().step_by(2).collect(),
            probabilities: pieces().skip(1).step_by(2).collect(),
        }
    }
}

impl Comparison {
    pub fn read(text: &str) -> Self {
        let relations = [">=", "<=", "!=", ">", "<"];
        let relation = relations.into_iter().find(|sign| text.contains(sign)).expect(text);
        let (left, right) = text.split_once(relation).expect(text);
        Self { left: Expr::read(left), relation, right: Expr::read(right) }
    }
}

impl Expr {
    pub fn read(text: &str) -> Self {
        let text = text.trim();
        if let Some((left, operator, right)) = split(text, "+-").or_else(|| split(text, "*/")) {
            return match (Self::read(left), operator, Self::read(right)) {
                (Self::Number(top), '/', Self::Number(bottom)) => Self::Number(top / bottom),
                (left, operator, right) => left.with(operator, right),
            };
        }
        if let Some(negated) = text.strip_prefix('-') {
            return match Self::read(negated) {
                Self::Number(value) => Self::Number(-value),
                other => Self::Number(whole(0)).with('-', other),
            };
        }
        if let Some((base, _, exponent)) = split(text, "^") {
            return Self::Power(Box::new(Self::read(base)), exponent.parse().expect(text));
        }
        match text.strip_suffix(')').and_then(|open| open.split_once('(')) {
            Some(("RV", call)) => {
                let (name, arguments) = call.split_once(',').expect(text);
                Self::Draw(name.to_owned(), arguments.split(',').map(Self::read).collect())
            }
            Some((_, inner)) => Self::read(inner),
            None if text.starts_with(char::is_alphabetic) => Self::Name(text.parse().expect(text)),
            None => Self::Number(number(text)),
        }
    }
}

/// Splits at the last of `operators` that is outside all parentheses and follows an operand.
fn split<'a>(text: &'a str, operators: &str) -> Option<(&'a str, char, &'a str)> {
    let mut depth = 0;
    text.char_indices().rev().find_map(|(at, letter)| {
        depth += i32::from(letter == ')') - i32::from(letter == '(');
        let follows_operand =
            text[..at].trim_end().ends_with(|c: char| c.is_alphanumeric() || c == ')');
        (depth == 0 && operators.contains(letter) && follows_operand)
            .then(|| (&text[..at], letter, &text[at + 1..]))
    })
}
