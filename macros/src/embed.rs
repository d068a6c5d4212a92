//! The checked loop as one string, from which `prob_loop::embedded` rebuilds it on first use.
//!
//! A string costs the compiler next to nothing. Its words are the syntax tree in prefix order, and
//! a list starts with its length.

use std::fmt::{Display, Write};

use prob_loop_runtime::syntax::{Choice, Expr, ExprKind, Loop, UpdateKind};

pub fn encode(tree: &Loop) -> String {
    let mut words = Words(String::new());
    words.list(&tree.parameters, |words, own| words.word(&own.name.text));
    words.list(&tree.starts, |words, start| {
        words.word(&start.target.text);
        words.choice(&start.value);
    });
    words.list(&tree.guard, |words, comparison| {
        words.expression(&comparison.left);
        words.word(comparison.operator.sign());
        words.expression(&comparison.right);
    });
    words.list(&tree.updates, |words, update| {
        words.word(&update.target.text);
        words.word(match update.kind {
            UpdateKind::Let => "let",
            UpdateKind::Assign => "=",
            UpdateKind::Add => "+=",
            UpdateKind::Subtract => "-=",
            UpdateKind::Multiply => "*=",
            UpdateKind::Divide => "/=",
        });
        words.choice(&update.value);
    });
    words.0
}

struct Words(String);

impl Words {
    fn word(&mut self, word: impl Display) {
        _ = write!(self.0, "{word} ");
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.word(items.len());
        items.iter().for_each(|item| write(self, item));
    }

    fn choice(&mut self, choice: &Choice) {
        self.list(&choice.alternatives, |words, alternative| {
            words.expression(&alternative.value);
            words.expression(&alternative.probability);
        });
        self.expression(&choice.last);
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Number(text) | ExprKind::Name(text) => self.word(text),
            ExprKind::Negate(operand) => self.operation("-", &[operand]),
            ExprKind::Reciprocal(operand) => self.operation("/", &[operand]),
            ExprKind::Power(base, exponent) => self.operation("^", &[base, exponent]),
            ExprKind::Sum(terms) => {
                self.word("+");
                self.list(terms, Self::expression);
            }
            ExprKind::Product(factors) => {
                self.word("*");
                self.list(factors, Self::expression);
            }
            ExprKind::Call(name, arguments) => {
                self.word(format_args!("() {}", name.text));
                self.list(arguments, |words, argument| {
                    words.list(argument.label.as_slice(), |words, label| words.word(&label.text));
                    words.expression(&argument.value);
                });
            }
            // The checker accepts no tree with this in it.
            ExprKind::Truth(_) | ExprKind::Apply(..) | ExprKind::Error => self.word("?"),
        }
    }

    fn operation(&mut self, operator: &str, operands: &[&Expr]) {
        self.word(operator);
        operands.iter().for_each(|operand| self.expression(operand));
    }
}
