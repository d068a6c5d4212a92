//! Prints syntax trees as text, in the macro's spelling.
//!
//! The checker names the variables that it adds after these texts. A stored certificate identifies
//! its program by a hash that covers those names, so the texts must not change.

use std::fmt;

use super::{Choice, Expr, ExprKind, GuardComparison, Operation, Update, UpdateKind};
use crate::collections::{Consume, MapEach};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Given,
    Conditional,
    Or,
    And,
    Comparison,
    Sum,
    Signed,
    Product,
    Power,
    Atom,
}

/// The text of an expression, and what tells whether it needs parentheses as an operand.
#[derive(Clone)]
pub(crate) struct Printed {
    pub text: String,
    pub precedence: Precedence,
}

impl Printed {
    pub fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), precedence: Precedence::Atom }
    }

    fn at_least(self, precedence: Precedence) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text }
    }
}

/// Prints with the text that its function gives for each name.
#[derive(Clone, Copy)]
pub(crate) struct SyntaxPrinter<'a>(pub &'a dyn Fn(&str) -> Printed);

impl SyntaxPrinter<'_> {
    pub const VERBATIM: SyntaxPrinter<'static> = SyntaxPrinter(&|name| Printed::atom(name));

    pub fn choice(self, choice: &Choice) -> String {
        let value = |expr| match &*choice.alternatives {
            [] => self.text(expr),
            _ => self.operand(expr, Precedence::Sum),
        };
        let mut parts = Vec::new();
        for branch in &choice.alternatives {
            parts.push(value(&branch.value));
            parts.push(format!("[{}]", self.text(&branch.probability)));
        }
        match choice.last() {
            Some(last) => parts.push(value(last)),
            None => _ = parts.pop(),
        }
        parts.join(" ")
    }

    /// An assignment, as a `let` if it `declares` its variable.
    pub fn update(self, update: &Update, declares: bool) -> String {
        let keyword = if declares { "let " } else { "" };
        let (target, value) = (self.target(update), self.choice(&update.value));
        format!("{keyword}{target} {} {value}", update.kind.sign())
    }

    /// The left side of an assignment.
    pub fn target(self, Update { target, index, .. }: &Update) -> String {
        let name = self.0(&target.text).text;
        match index {
            Some(index) => format!("{name}[{}]", self.text(index)),
            None => name,
        }
    }

    pub fn simultaneous(self, updates: &[Update]) -> String {
        let (targets, values): (Vec<String>, Vec<String>) =
            updates.iter().map(|update| (self.target(update), self.choice(&update.value))).unzip();
        format!("({}) = ({})", targets.join(", "), values.join(", "))
    }

    /// The guard of a Prob-solvable loop.
    pub fn guard(self, guard: &[GuardComparison]) -> String {
        let parts = guard.iter().map(|GuardComparison { left, operator, right }| {
            let [left, right] = [left, right].map_each(|side| self.operand(side, Precedence::Sum));
            format!("{left} {} {right}", operator.sign())
        });
        parts.reduce(|text, next| text + " && " + &next).unwrap_or_else(|| "true".to_owned())
    }

    /// What stands between a keyword and a block.
    pub fn condition(self, expr: &Expr) -> String {
        self.operand(expr, Precedence::Or)
    }

    pub fn text(self, expr: &Expr) -> String {
        self.printed(expr).text
    }

    fn operand(self, expr: &Expr, precedence: Precedence) -> String {
        self.printed(expr).at_least(precedence)
    }

    fn printed(self, expr: &Expr) -> Printed {
        let (text, precedence) = match &expr.kind {
            ExprKind::Name(name) => return self.0(name),
            ExprKind::Number(text) => (literal(text), Precedence::Atom),
            ExprKind::Truth(value) => (value.to_string(), Precedence::Atom),
            ExprKind::Error => ("?".to_owned(), Precedence::Atom),
            ExprKind::Negate(inner) => {
                (format!("-{}", self.operand(inner, Precedence::Product)), Precedence::Signed)
            }
            ExprKind::Reciprocal(inner) => {
                (format!("1/{}", self.operand(inner, Precedence::Power)), Precedence::Product)
            }
            ExprKind::Sum(terms) => (self.sum(terms), Precedence::Sum),
            ExprKind::Product(factors) => (self.product(factors), Precedence::Product),
            ExprKind::Power(base, exponent) => {
                let base = self.operand(base, Precedence::Atom);
                (format!("{base}^{}", self.operand(exponent, Precedence::Power)), Precedence::Power)
            }
            ExprKind::Call(name, arguments) => {
                let parts = arguments.iter().map(|argument| match &argument.label {
                    Some(label) => format!("{} = {}", label.text, self.text(&argument.value)),
                    None => self.text(&argument.value),
                });
                (format!("{}({})", name.text, parts.collect_vec().join(", ")), Precedence::Atom)
            }
            ExprKind::Apply(operation, _, operands) => self.operation(*operation, operands),
        };
        Printed { text, precedence }
    }

    fn sum(self, terms: &[Expr]) -> String {
        let parts = terms.iter().enumerate().map(|(index, term)| match &term.kind {
            _ if index == 0 => self.operand(term, Precedence::Signed),
            ExprKind::Negate(inner) => format!(" - {}", self.operand(inner, Precedence::Product)),
            _ => format!(" + {}", self.operand(term, Precedence::Product)),
        });
        parts.collect()
    }

    fn product(self, factors: &[Expr]) -> String {
        let parts = factors.iter().enumerate().map(|(index, factor)| match &factor.kind {
            _ if index == 0 => self.operand(factor, Precedence::Signed),
            ExprKind::Reciprocal(inner) => format!("/{}", self.operand(inner, Precedence::Power)),
            _ => format!("*{}", self.operand(factor, Precedence::Power)),
        });
        parts.collect()
    }

    fn operation(self, operation: Operation, operands: &[Expr]) -> (String, Precedence) {
        let joined = |sign: &str, precedence| {
            let parts: Vec<String> =
                operands.iter().map(|operand| self.operand(operand, precedence)).collect_vec();
            parts.join(&format!(" {sign} "))
        };
        let bracketed = |separator: &str| {
            let parts: Vec<String> =
                operands.iter().map(|operand| self.text(operand)).collect_vec();
            (format!("[{}]", parts.join(separator)), Precedence::Atom)
        };
        match operation {
            Operation::Index => {
                let array = self.operand(&operands[0], Precedence::Atom);
                (format!("{array}[{}]", self.text(&operands[1])), Precedence::Atom)
            }
            Operation::List => bracketed(", "),
            Operation::Repeat => bracketed("; "),
            // The grammar refuses `!a > b`.
            Operation::Compare(operator)
                if operator.is_ordering()
                    && matches!(operands[0].kind, ExprKind::Apply(Operation::Not, ..)) =>
            {
                let right = self.operand(&operands[1], Precedence::Sum);
                let left = self.text(&operands[0]);
                (format!("({left}) {} {right}", operator.sign()), Precedence::Comparison)
            }
            Operation::Compare(operator) => {
                (joined(operator.sign(), Precedence::Sum), Precedence::Comparison)
            }
            Operation::Given => (joined("given", Precedence::Conditional), Precedence::Given),
            Operation::And => (joined("&&", Precedence::Comparison), Precedence::And),
            Operation::Or => (joined("||", Precedence::And), Precedence::Or),
            // Both are said to bind loosely, so that no sign or factor can attach to them.
            Operation::Not => (format!("!{}", joined("", Precedence::Atom)), Precedence::Sum),
            Operation::Remainder => (joined("%", Precedence::Power), Precedence::Sum),
            Operation::If => {
                let condition = self.condition(&operands[0]);
                let (then, otherwise) = (self.text(&operands[1]), self.text(&operands[2]));
                (
                    format!("if {condition} {{ {then} }} else {{ {otherwise} }}"),
                    Precedence::Conditional,
                )
            }
        }
    }
}

/// A number as Rust's lexer reads it, which needs a digit on both sides of a point.
fn literal(text: &str) -> String {
    let Some((whole, rest)) = text.split_once('.') else { return text.to_owned() };
    let rest = rest.trim_start_matches('_');
    let before = if whole.is_empty() { "0" } else { whole };
    let after = if rest.starts_with(|first: char| first.is_ascii_digit()) { "" } else { "0" };
    format!("{before}.{after}{rest}")
}

impl fmt::Display for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&SyntaxPrinter::VERBATIM.text(self))
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&SyntaxPrinter::VERBATIM.choice(self))
    }
}

impl fmt::Display for Update {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&SyntaxPrinter::VERBATIM.update(self, self.kind == UpdateKind::Let))
    }
}
