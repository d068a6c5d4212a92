//! Parses the right-hand side of an assignment in a file: a value, or a random choice among values.

use super::cursor::{LineCursor, Parsed};
use super::polar;
use crate::syntax::{Alternative, Choice, Diagnostic, Expr, ExprKind, RemainingMass, TokenCursor};

impl LineCursor<'_> {
    /// `a @ p; b @ q; c`, or one of Polar's choices.
    pub(super) fn choice(&mut self) -> Parsed<Choice> {
        if self.style.is_polar && polar::starts_categorical(self.rest()) {
            let name = self.here();
            self.skip(2);
            let probabilities = self.list()?;
            return match self.peek() {
                Some(next) if !next.is(",") => Err(polar::partial_categorical(name)),
                _ => Ok(polar::categorical(probabilities)),
            };
        }
        let mut alternatives = Vec::new();
        loop {
            let value = self.value()?;
            let is_braced = self.style.is_polar && self.peek().is_some_and(|next| next.is("{"));
            if is_braced && alternatives.is_empty() {
                return polar::braced_choice(self, value);
            }
            if self.take("@").is_none() {
                if matches!(self.rest(), [last] if last.is(";")) {
                    self.skip(1);
                }
                if self.peek().is_some_and(|next| next.is(";")) {
                    return Err(self.unexpected("`@` and the probability of this branch"));
                }
                return Ok(Choice::new(alternatives, value));
            }
            let probability = self.value()?;
            alternatives.push(Alternative { value, probability });
            if self.rest().iter().all(|token| token.is(";")) {
                self.skip(self.rest().len());
                return Ok(Choice { alternatives, rest: RemainingMass::Zero });
            }
            self.expect(";")?;
        }
    }
}

/// Refuses `1,000` and `0,05` in a list of `values`, where nobody means two numbers.
pub(super) fn refuse_comma_in_number(values: &[Expr]) -> Parsed<()> {
    for (before, value) in values.iter().zip(values.iter().skip(1)) {
        if let ExprKind::Number(digits) = &value.kind
            && matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..])
            && value.span.start == before.span.end + 1
        {
            let message = "a comma separates two values, and cannot be part of a number";
            let help = "group digits as in `1_000`, and write decimals with a point";
            return Err(Diagnostic::new(before.span.to(value.span), message).help(help).into());
        }
    }
    Ok(())
}
