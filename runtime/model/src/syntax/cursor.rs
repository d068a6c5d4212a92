//! What the [`grammar`](super::grammar) needs from a sequence of tokens, be it a macro call or a
//! line of a file. With this interface, one parser of expressions serves both.

use super::{Diagnostic, Expr, ExprKind, Span};

/// A position among tokens, which collects the mistakes that are found there.
pub trait TokenCursor: Sized {
    /// The next token as a sign such as `+` or `(`. Any other token, and the end, equal no sign.
    fn next_sign(&self) -> &str;

    /// The place of the next token, or of the last token at the end.
    fn here(&self) -> Span;

    /// The place from `start` to the last token that was taken.
    fn since(&self, start: Span) -> Span;

    /// Takes the next token, and returns its place.
    fn advance(&mut self) -> Span;

    /// Records a mistake. A cursor that stops at its first mistake also skips to the end.
    fn report(&mut self, mistake: Diagnostic);

    /// Runs `read` one level deeper. Past the limit on nesting, reports that and skips to the end.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T>;

    /// Runs `read`, which may call [`wrap`](Self::wrap).
    fn wrapping<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T;

    /// Counts a level of nesting around all that `wrapping` has read, as `%` and methods add.
    /// Past the limit, reports that, skips to the end and returns `false`.
    fn wrap(&mut self) -> bool;

    /// Takes the next token if it is `sign`.
    fn take(&mut self, sign: &str) -> Option<Span> {
        (self.next_sign() == sign).then(|| self.advance())
    }

    /// An expression that reaches from `start` to the last token that was taken.
    fn node(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }
}
