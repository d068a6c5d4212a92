//! The parser's position among the tokens of one line of a file, and the message for a token that
//! does not belong there.

use super::advice;
use super::token::{Token, TokenKind};
use crate::syntax::grammar::Notation;
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::{Diagnostic, Expr, Mistake, Name, Span, TokenCursor};

/// Reading a line stops at its first mistake.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct LineCursor<'a> {
    text: &'a str,
    tokens: &'a [Token],
    next: usize,
    depth: usize,
    first_mistake: Option<Box<Diagnostic>>,
    pub style: FileStyle,
}

/// What the whole of a file decides about each of its lines.
#[derive(Clone, Copy)]
pub(super) struct FileStyle {
    /// Whether `true` and `false` are values. Otherwise they are names, as in Amber.
    pub has_truths: bool,
    pub is_polar: bool,
    /// Whether the text is a question or a part of one, which may use `given` and Rust's spellings.
    pub is_question: bool,
}

impl<'a> LineCursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token], style: FileStyle) -> Self {
        Self { text, tokens, next: 0, depth: 0, first_mistake: None, style }
    }

    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.next..]
    }

    pub fn peek(&self) -> Option<&'a Token> {
        self.rest().first()
    }

    /// Moves past the next token if it is `wanted`.
    pub fn take_if(&mut self, wanted: impl FnOnce(&Token) -> bool) -> Option<&'a Token> {
        let token = self.peek().filter(|token| wanted(token))?;
        self.next += 1;
        Some(token)
    }

    pub fn take_word(&mut self, word: &str) -> Option<Span> {
        self.take_if(|token| token.is_word(word)).map(|token| token.span)
    }

    /// Takes a name, which the message for its absence calls `expected`.
    pub fn expect_name(&mut self, expected: &str) -> Parsed<Name> {
        self.take_name().ok_or_else(|| self.unexpected(expected))
    }

    pub fn skip(&mut self, tokens: usize) {
        self.next += tokens;
    }

    pub fn expect(&mut self, sign: &str) -> Parsed<Span> {
        self.take(sign).ok_or_else(|| self.unexpected(&format!("`{sign}`")))
    }

    pub fn expect_end(&self) -> Parsed<()> {
        self.peek().map_or(Ok(()), |_| Err(self.unexpected("an operator or the end of the line")))
    }

    /// Runs a rule of the grammar, and fails with the first mistake that the rule reports.
    pub fn parsed<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> Parsed<T> {
        let result = rule(self);
        self.first_mistake.take().map_or(Ok(result), Err)
    }

    /// The mistake of finding the next token in place of what was `expected`.
    pub fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let Some(found) = self.peek() else {
            return Diagnostic::new(
                self.here(),
                format!("expected {expected} after this, but the line ends"),
            )
            .into();
        };
        let known_notation =
            advice::explain(self.text, self.tokens[..self.next].last(), self.rest());
        let plain = || {
            let quoted = advice::quote(self.text, found.span);
            Diagnostic::new(found.span, format!("expected {expected}, but found `{quoted}`"))
        };
        known_notation.unwrap_or_else(plain).into()
    }

    /// Any expression.
    pub(super) fn value(&mut self) -> Parsed<Expr> {
        self.parsed(Notation::expression)
    }

    /// One or more values, and the `)` after them.
    pub(super) fn list(&mut self) -> Parsed<Vec<Expr>> {
        let mut values = vec![self.value()?];
        while self.take(",").is_some() {
            values.push(self.value()?);
        }
        self.take(")").map(|_| values).ok_or_else(|| self.unexpected("`,` or `)`"))
    }
}

impl TokenCursor for LineCursor<'_> {
    fn next_sign(&self) -> &str {
        let Some(Token { kind: TokenKind::Sign(sign), .. }) = self.peek() else { return "" };
        match (*sign, self.rest().get(1).map(|second| &second.kind)) {
            ("/=", _) if self.style.is_polar => "!=",
            ("%", Some(TokenKind::Name(_) | TokenKind::Number(_) | TokenKind::Sign("(" | "-"))) => {
                "%"
            }
            // With no operand after it, the sign is meant as "percent".
            ("%", _) => "",
            _ => sign,
        }
    }

    fn here(&self) -> Span {
        self.peek().or(self.tokens.last()).map(|token| token.span).unwrap_or_default()
    }

    fn since(&self, start: Span) -> Span {
        self.tokens[..self.next].last().map_or(start, |last| start.to(last.span))
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        self.next = self.tokens.len().min(self.next + 1);
        span
    }

    fn report(&mut self, mistake: Diagnostic) {
        self.first_mistake.get_or_insert(Box::new(mistake));
        self.next = self.tokens.len();
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.wrapping(|cursor| if cursor.wrap() { Some(read(cursor)) } else { None })
    }

    fn wrapping<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.depth;
        let result = read(self);
        self.depth = outer;
        result
    }

    fn wrap(&mut self) -> bool {
        if self.depth == MAX_NESTING {
            self.report(Mistake::TooDeep.at(self.here()));
            return false;
        }
        self.depth += 1;
        true
    }
}
