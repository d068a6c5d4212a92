//! A position in a line, and the explanation of a token that does not belong there.

use super::habits;
use super::token::{Kind, Token};
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::{Diagnostic, Mistake, Name, Span};

/// Reading a line stops at its first mistake.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Cursor<'a> {
    text: &'a str,
    tokens: &'a [Token],
    next: usize,
    depth: usize,
    pub spelling: Spelling,
}

/// What the whole of a file decides about each of its lines.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    /// Whether `true` and `false` are values. Otherwise they are names, as in Amber.
    pub has_truths: bool,
    pub is_polar: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token], spelling: Spelling) -> Self {
        Self { text, tokens, next: 0, depth: 0, spelling }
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

    pub fn take(&mut self, sign: &str) -> Option<Span> {
        self.take_if(|token| token.is(sign)).map(|token| token.span)
    }

    pub fn take_word(&mut self, word: &str) -> Option<Span> {
        self.take_if(|token| token.is_word(word)).map(|token| token.span)
    }

    pub fn name(&mut self) -> Option<Name> {
        let Token { kind: Kind::Name(text), span } = self.peek()? else { return None };
        self.skip(1);
        Some(Name { text: text.clone(), span: *span })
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

    /// The place of the next token, or of the last if the line has ended.
    pub fn here(&self) -> Span {
        self.peek().or(self.tokens.last()).map(|token| token.span).unwrap_or_default()
    }

    /// Reads one level deeper.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(Mistake::TooDeep.at(self.here()).into());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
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
        let habit = habits::explain(self.text, self.tokens[..self.next].last(), self.rest());
        let plain = || {
            let quoted = habits::quote(self.text, found.span);
            Diagnostic::new(found.span, format!("expected {expected}, but found `{quoted}`"))
        };
        habit.unwrap_or_else(plain).into()
    }
}
