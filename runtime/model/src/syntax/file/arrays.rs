//! Parses square brackets in a file: the entries of an array, as in `[0, 1]` and `[0; 4]`, and an
//! index.

use super::choice::refuse_comma_in_number;
use super::cursor::{LineCursor, Parsed};
use super::token::TokenKind;
use crate::syntax::grammar::Notation;
use crate::syntax::{Expr, Mistake, Operation, Span, TokenCursor};

impl LineCursor<'_> {
    /// `[a, b, c]` or `[a; n]`, after the `bracket` that opens it.
    pub(super) fn rest_of_array(&mut self, bracket: Span) -> Parsed<Expr> {
        let (mut operation, mut operands) = (Operation::List, Vec::new());
        while self.next_sign() != "]" {
            operands.push(self.parsed(Self::expression)?);
            if operands.len() == 1 && self.take(";").is_some() {
                operation = Operation::Repeat;
                operands.push(self.parsed(Self::expression)?);
                break;
            } else if self.take(",").is_none() {
                break;
            }
        }
        let end = self.expect("]")?;
        refuse_comma_in_number(&operands)?;
        Ok(Expr::apply(operation, bracket.to(end), operands))
    }

    /// `[i]`, which is next.
    pub(super) fn index(&mut self) -> Parsed<Expr> {
        self.advance();
        let index = self.parsed(Self::expression)?;
        self.expect("]")?;
        match self.next_sign() {
            "[" => Err(Mistake::NestedArray.at(self.here()).into()),
            _ => Ok(index),
        }
    }

    /// Whether an index is next. Brackets before a value are meant as the macro's `a [p] b`, except
    /// in a question, which has no choices.
    pub(super) fn is_at_index(&self) -> bool {
        if self.next_sign() != "[" {
            return false;
        } else if self.style.is_question {
            return true;
        }
        let mut open = 0;
        let mut after = self.rest().iter().skip_while(|token| {
            open += i32::from(token.is("[")) - i32::from(token.is("]"));
            open > 0
        });
        after.nth(1).is_none_or(|next| match next.kind {
            TokenKind::Name(_) => {
                ["if", "else", "and", "or", "for"].iter().any(|word| next.is_word(word))
            }
            TokenKind::Number(_) => false,
            _ => true,
        })
    }
}
