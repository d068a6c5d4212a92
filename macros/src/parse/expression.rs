//! Choices and operators. From loose to tight: `[p]`, `+ -`, `* /`, a sign, `^`, `.pow(..)`.

use prob_loop_runtime::syntax::{Alternative, Choice, Diagnostic, Expr, ExprKind, Span};

use super::Parser;
use crate::tokens::INVISIBLE;

impl Parser<'_> {
    /// `e1 [p1] e2 [p2] e3`, which takes all tokens that are left. `unchanged` is the value with
    /// which the statement would do nothing.
    pub fn choice(&mut self, unchanged: Option<&str>) -> Choice {
        let mut alternatives = Vec::new();
        if matches!(self.peek(), "(" | INVISIBLE) && self.peek_second().is_empty() {
            let span = self.here();
            let choice = self.nested(|parser| parser.inside(|inner| inner.choice(unchanged)));
            return choice.unwrap_or(Choice { alternatives, last: mistaken(span) });
        }
        loop {
            if self.peek() == "[" {
                let span = self.here();
                self.give_up(self.expected("a value").help("a choice is written `a [p] b`"));
                return Choice { alternatives, last: mistaken(span) };
            }
            let value = self.until(self.find(&["["]), Self::whole_expression);
            if self.is_done() {
                return Choice { alternatives, last: value };
            }
            let brackets = self.here();
            alternatives
                .push(Alternative { value, probability: self.inside(Self::whole_expression) });
            if self.is_done() {
                self.report(missing_last_branch(brackets, alternatives.len(), unchanged));
                let last = alternatives.pop().map_or(mistaken(brackets), |last| last.value);
                return Choice { alternatives, last };
            }
        }
    }

    /// An expression that takes all tokens that are left.
    pub fn whole_expression(&mut self) -> Expr {
        let expression = self.sum();
        if self.is_done() {
            return expression;
        }
        self.give_up(self.not_an_operator());
        mistaken(self.since(expression.span))
    }

    fn not_an_operator(&self) -> Diagnostic {
        let help = match self.peek() {
            "[" => {
                return Diagnostic::new(
                    self.here(),
                    "a choice must be the whole value of a statement",
                )
                .help("name it first, as in `let s = 1 [1/2] -1;`, and use `s` here");
            }
            word @ ("do" | "then" | "begin") if self.peek_second().is_empty() => {
                return Diagnostic::new(
                    self.here(),
                    format!("a block is not opened with `{word}`"),
                )
                .help(format!("remove `{word}`: the braces are enough"));
            }
            "@" => "a choice is written `a [p] b`",
            "as" => "remove the cast: every value is an exact real number",
            "," => "a decimal is written with a point, as in `0.5`",
            "(" => "write a product with `*`",
            _ if self.is_at_word() => "write a product with `*`",
            _ => "the operators are `+`, `-`, `*`, `/` and `^`",
        };
        self.expected("an operator").help(help)
    }

    fn sum(&mut self) -> Expr {
        let mut terms = vec![self.product()];
        while let sign @ ("+" | "-") = self.peek() {
            let start = self.advance();
            let term = self.product();
            terms.push(if sign == "+" {
                term
            } else {
                self.node(start, ExprKind::Negate(Box::new(term)))
            });
        }
        self.joined(terms, ExprKind::Sum)
    }

    fn product(&mut self) -> Expr {
        let mut factors = vec![self.signed()];
        while let operator @ ("*" | "/" | "%") = self.peek() {
            let start = self.advance();
            if operator == "%" {
                let mistake = Diagnostic::new(start, "a remainder is not a polynomial");
                self.report(mistake.help("the operators are `+`, `-`, `*`, `/` and `^`"));
                factors.push(mistaken(start));
            }
            let factor = self.signed();
            factors.push(match operator {
                "/" => self.node(start, ExprKind::Reciprocal(Box::new(factor))),
                _ => factor,
            });
        }
        self.joined(factors, ExprKind::Product)
    }

    fn signed(&mut self) -> Expr {
        let sign @ ("+" | "-") = self.peek() else { return self.power() };
        let start = self.advance();
        match self.nested(Self::signed) {
            Some(operand) if sign == "+" => operand,
            Some(operand) => self.node(start, ExprKind::Negate(Box::new(operand))),
            None => mistaken(start),
        }
    }

    /// `^` groups to the right, and its exponent may have a sign.
    fn power(&mut self) -> Expr {
        let base = self.operand();
        if self.peek() == "**" {
            self.report(
                Diagnostic::new(self.here(), "`**` is not an operator")
                    .help("write a power with `^`"),
            );
        } else if self.peek() != "^" {
            return base;
        }
        self.advance();
        let Some(exponent) = self.nested(Self::signed) else { return mistaken(base.span) };
        self.node(base.span, ExprKind::Power(Box::new(base), Box::new(exponent)))
    }

    fn joined(&self, mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> ExprKind) -> Expr {
        if parts.len() == 1 { parts.remove(0) } else { self.node(parts[0].span, join(parts)) }
    }

    /// An expression that reaches from `start` to the last token taken.
    pub fn node(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }
}

fn missing_last_branch(brackets: Span, branches: usize, unchanged: Option<&str>) -> Diagnostic {
    let mut help = "add a value after it, which takes the remaining probability".to_owned();
    help.extend(unchanged.map(|value| format!(": `{value}` changes nothing")));
    if branches > 1 {
        help += ". If none remains, remove this last probability instead";
    }
    Diagnostic::new(brackets, "this choice has no last branch").help(help)
}

/// Stands for an expression whose mistake has been reported.
pub fn mistaken(span: Span) -> Expr {
    Expr { kind: ExprKind::Error, span }
}
