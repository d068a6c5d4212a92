//! How a file spells the parts of the shared [`grammar`] of expressions. Macro calls and files use
//! one grammar but different tokens, so each supplies its own operators and operands.

use super::cursor::{LineCursor, Parsed};
use super::polar;
use super::token::{Token, TokenKind};
use crate::collections::Consume;
use crate::syntax::grammar::{self, Notation};
use crate::syntax::{Expr, ExprKind, Name, Operation, Span, TokenCursor};

impl LineCursor<'_> {
    /// A value that stands where a condition must.
    pub(super) fn condition(&mut self) -> Parsed<Expr> {
        self.value().map(as_condition)
    }

    fn with_index(&mut self, receiver: Expr) -> Expr {
        if !matches!(receiver.kind, ExprKind::Name(_)) || !self.is_at_index() {
            return receiver;
        }
        let (start, bracket) = (receiver.span, self.here());
        let Some(index) = self.nested(Self::index).and_then(|index| self.ok_or_report(index))
        else {
            return Expr::mistaken(start);
        };
        self.node(start, ExprKind::Apply(Operation::Index, bracket, vec![receiver, index]))
    }

    fn ok_or_report<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|mistake| self.report(*mistake)).ok()
    }
}

impl Notation for LineCursor<'_> {
    fn expression(&mut self) -> Expr {
        if self.style.is_question { grammar::question(self) } else { grammar::conditional(self) }
    }

    fn take_keyword(&mut self, word: &str) -> Option<Span> {
        self.take_word(word)
    }

    fn report_missing_keyword(&mut self, word: &str) {
        self.report(*self.unexpected(&format!("`{word}`")));
    }

    fn is_at_bar(&self) -> bool {
        self.peek().is_some_and(|next| next.kind == TokenKind::Stray('|'))
    }

    fn as_condition(&self, expr: Expr) -> Expr {
        as_condition(expr)
    }

    fn take_connective(&mut self, connective: Operation, _: &Expr) -> Option<Span> {
        let (sign, word) = if connective == Operation::Or { ("||", "or") } else { ("&&", "and") };
        self.take(sign).or_else(|| self.take_word(word))
    }

    fn take_not(&mut self) -> Option<Span> {
        match self.rest().get(1)?.kind {
            TokenKind::Name(_) | TokenKind::Number(_) | TokenKind::Sign("(" | "!") => {
                self.take_word("not")
            }
            // Before anything else, `not` is a variable.
            _ => None,
        }
    }

    fn logical(&mut self, operation: Operation, sign: Span, conditions: Vec<Expr>) -> Expr {
        if self.style.is_polar && operation == Operation::Or {
            self.ok_or_report(polar::require_grouping(&conditions));
        }
        Expr::apply(operation, sign, conditions.into_iter().map(as_condition).collect_vec())
    }

    fn take_superscript(&mut self) -> Option<Expr> {
        let TokenKind::Superscript(digits) = &self.peek()?.kind else { return None };
        Some(Expr { kind: ExprKind::Number(digits.clone()), span: self.advance() })
    }

    fn with_postfix(&mut self, receiver: Expr) -> Expr {
        let (start, receiver) = (receiver.span, self.with_index(receiver));
        let called = self.with_methods(receiver);
        self.ok_or_report(called).unwrap_or(Expr::mistaken(start))
    }

    fn upcoming_in_question(&self, count: usize) -> Vec<String> {
        let mut texts = Vec::new();
        for token in self.rest().iter().take(if self.style.is_question { count } else { 0 }) {
            texts.push(match &token.kind {
                TokenKind::Name(text) | TokenKind::Number(text) => text.clone(),
                TokenKind::Sign(sign) => (*sign).to_owned(),
                TokenKind::Stray(character) => character.to_string(),
                TokenKind::Superscript(_) => "^".to_owned(),
            });
        }
        texts
    }

    fn take_special_operand(&mut self) -> Option<Expr> {
        if let Some(bracket) = self.take("[") {
            let array = self.nested(|cursor| cursor.rest_of_array(bracket));
            let array = array.and_then(|array| self.ok_or_report(array));
            return Some(array.unwrap_or(Expr::mistaken(bracket)));
        }
        if self.is_at_braced_if() {
            let keyword = self.here();
            let value = self.nested(Self::braced_if).and_then(|value| self.ok_or_report(value));
            return Some(value.unwrap_or(Expr::mistaken(keyword)));
        }
        let is_called = self.rest().get(1).is_some_and(|second| second.is("("));
        let kind = match &self.peek()?.kind {
            TokenKind::Number(text) => ExprKind::Number(text.clone()),
            TokenKind::Name(word) if self.style.has_truths && !is_called => {
                ExprKind::Truth(truth_of(word)?)
            }
            _ => return None,
        };
        Some(Expr { kind, span: self.advance() })
    }

    fn take_name(&mut self) -> Option<Name> {
        let Token { kind: TokenKind::Name(text), .. } = self.peek()? else { return None };
        Some(Name { text: text.clone(), span: self.advance() })
    }

    fn take_label(&mut self) -> Option<Name> {
        self.rest().get(1).filter(|second| second.is("="))?;
        self.take_name().inspect(|_| self.skip(1))
    }

    fn in_parentheses(&mut self) -> Option<Expr> {
        self.advance();
        let inner = self.nested(Self::expression);
        let closed = self.expect(")");
        self.ok_or_report(closed).and(inner)
    }

    fn call(&mut self, function: Name) -> ExprKind {
        self.advance();
        let call = self.nested(|cursor| cursor.rest_of_call(function));
        call.and_then(|call| self.ok_or_report(call)).unwrap_or(ExprKind::Error)
    }

    fn report_missing_operand(&mut self) {
        self.report(*self.unexpected("a number, a name or `(`"));
    }
}

/// The value of `true` or `false`, in any case.
pub(super) fn truth_of(word: &str) -> Option<bool> {
    word.to_ascii_lowercase().parse().ok()
}

/// As a whole condition, `true` is a keyword even where it can be a name.
fn as_condition(expr: Expr) -> Expr {
    match &expr.kind {
        ExprKind::Name(name) if truth_of(name) == Some(true) => {
            Expr { kind: ExprKind::Truth(true), ..expr }
        }
        _ => expr,
    }
}
