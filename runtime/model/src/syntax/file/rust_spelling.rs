//! Lets the text of a question use Rust's spellings too: `if c { a } else { b }`, methods such as
//! `x.min(3)`, and suffixes on numbers. So a claim from a macro can be pasted into `ask` as it is.

use super::cursor::{LineCursor, Parsed};
use super::token::{Token, TokenKind};
use crate::syntax::grammar::{self, METHODS, NUMBER_SUFFIXES};
use crate::syntax::{Argument, Diagnostic, Expr, ExprKind, Operation, TokenCursor};

impl LineCursor<'_> {
    /// Whether an `if` with braces is next. Without them, `if` may be the name of a variable.
    pub(super) fn is_at_braced_if(&self) -> bool {
        self.style.is_question
            && self.peek().is_some_and(|next| next.is_word("if"))
            && self.rest().iter().any(|token| token.is("{"))
    }

    /// `if c { a } else { b }`, where the `else` may lead to another `if`.
    pub(super) fn braced_if(&mut self) -> Parsed<Expr> {
        let keyword = self.advance();
        let condition = self.parsed(grammar::disjunction)?;
        let then = self.in_braces()?;
        self.take_word("else").ok_or_else(|| self.unexpected("`else`"))?;
        let otherwise = match self.is_at_braced_if() {
            true => self.nested(Self::braced_if).unwrap_or(Ok(Expr::mistaken(keyword)))?,
            false => self.in_braces()?,
        };
        let operands = vec![condition, then, otherwise];
        Ok(self.node(keyword, ExprKind::Apply(Operation::If, keyword, operands)))
    }

    fn in_braces(&mut self) -> Parsed<Expr> {
        let help = "write `if c { a } else { b }`, or `a if c else b`";
        self.take("{").ok_or_else(|| Diagnostic::new(self.here(), "expected `{`").help(help))?;
        let value = self.value()?;
        self.expect("}").map(|_| value)
    }

    /// Applies the methods that are next to `receiver`.
    pub(super) fn with_methods(&mut self, mut receiver: Expr) -> Parsed<Expr> {
        while self.take_dot() && self.wrap() {
            let start = receiver.span;
            let kind = self.method(receiver)?;
            receiver = self.node(start, kind);
        }
        Ok(receiver)
    }

    fn take_dot(&mut self) -> bool {
        self.style.is_question && self.take_if(|next| next.kind == TokenKind::Stray('.')).is_some()
    }

    fn method(&mut self, receiver: Expr) -> Parsed<ExprKind> {
        let mut name = self.expect_name("the name of a method")?;
        if name.text == "iter" {
            self.expect("(")?;
            self.expect(")")?;
            if !self.take_dot() || !self.peek().is_some_and(|next| next.is_word("sum")) {
                return Err(self.unexpected("`.sum()`"));
            }
            name = self.expect_name("`sum`")?;
            // A type, as in `sum::<u32>()`, says nothing here.
            while self.take_if(|next| !next.is("(")).is_some() {}
        }
        let is_power = matches!(&*name.text, "pow" | "powi");
        if !is_power && !METHODS.contains(&&*name.text) {
            let message =
                format!("the only methods are `{}`, `pow` and `powi`", METHODS.join("`, `"));
            let help = "build the value from these, the operators and `if`";
            return Err(Diagnostic::new(name.span, message).help(help).into());
        }
        self.expect("(")?;
        if is_power {
            let exponent = self.value()?;
            self.expect(")")?;
            return Ok(ExprKind::Power(Box::new(receiver), Box::new(exponent)));
        }
        let mut arguments = vec![Argument { label: None, value: receiver }];
        if self.take(")").is_none() {
            for value in self.list()? {
                arguments.push(Argument { label: None, value });
            }
        }
        Ok(ExprKind::Call(name, arguments))
    }
}

/// Drops the suffix of `3u32`, and parts the number in `2.5.max(x)` from the dot of its method.
pub(super) fn with_rust_numbers(tokens: Vec<Token>) -> Vec<Token> {
    let mut changed: Vec<Token> = Vec::new();
    for token in tokens {
        if let Some(Token { kind: TokenKind::Number(digits), span }) = changed.last_mut()
            && span.end == token.span.start
            && let TokenKind::Name(word) = &token.kind
        {
            if NUMBER_SUFFIXES.contains(&&**word) {
                span.end = token.span.end;
                continue;
            } else if digits.ends_with('.') {
                digits.pop();
                let dot = *span;
                changed.push(Token { kind: TokenKind::Stray('.'), span: dot });
            }
        }
        changed.push(token);
    }
    changed
}
