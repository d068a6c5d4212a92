//! Parses the head of a counted loop in a file: `for i in range(a, b):`.

use super::choice::refuse_comma_in_number;
use super::cursor::{LineCursor, Parsed};
use crate::syntax::{Diagnostic, Expr, ExprKind, TokenCursor};

impl LineCursor<'_> {
    /// What follows the counter, as the first value and the end that is left out.
    pub(super) fn counted_range(&mut self) -> Parsed<(Expr, Expr)> {
        if self.take_word("in").is_none() {
            return Err(self.unexpected("`in`"));
        }
        let start = self.here();
        let refusal = |span, help: &str| {
            let message = "`for` counts through `range(n)` or `range(a, b)`";
            Err(Diagnostic::new(span, message).help(help).into())
        };
        if self.take_word("range").is_none() || self.take("(").is_none() {
            return refusal(
                start,
                "both leave out their end; to walk an array `a`, write `for i in range(len(a)):`",
            );
        }
        let ends = self.list()?;
        refuse_comma_in_number(&ends)?;
        let mut ends = ends.into_iter();
        match (ends.next(), ends.next(), ends.next()) {
            (Some(to), None, _) => {
                Ok((Expr { kind: ExprKind::Number("0".to_owned()), span: start }, to))
            }
            (Some(from), Some(to), None) => Ok((from, to)),
            _ => refusal(
                self.since(start),
                "for another order or stride, compute it from the counter, or use `while`",
            ),
        }
    }
}
