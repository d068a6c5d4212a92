//! Guards.

use super::cursor::{Cursor, Parsed};
use super::token::{Kind, Token};
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::{Comparison, Mistake, Operator};

impl Cursor<'_> {
    /// Comparisons joined by `and`, which are added to `guard`.
    pub(super) fn conjunction(&mut self, guard: &mut Vec<Comparison>) -> Parsed<()> {
        loop {
            self.conjunct(guard)?;
            if let Some(or) = self.take_if(is_or) {
                return Err(Mistake::AlternativeGuard.at(or.span).into());
            }
            if self.take_if(is_and).is_none() {
                return Ok(());
            }
        }
    }

    fn conjunct(&mut self, guard: &mut Vec<Comparison>) -> Parsed<()> {
        match self.rest() {
            [word, rest @ ..] if word.is_word("true") && ends_conjunct(rest.first()) => {
                self.skip(1)
            }
            [word, Token { kind: Kind::Name(_) | Kind::Number(_) | Kind::Sign("("), .. }, ..]
                if word.is_word("not") =>
            {
                return Err(Mistake::UnsupportedGuard.at(word.span).into());
            }
            [open, rest @ ..] if open.is("(") && encloses_condition(rest) => {
                self.skip(1);
                self.nested(|cursor| cursor.conjunction(guard))?;
                self.expect(")")?;
            }
            _ => guard.push(self.comparison()?),
        }
        Ok(())
    }

    fn comparison(&mut self) -> Parsed<Comparison> {
        let left = self.sum()?;
        let Some(operator) = self.peek().and_then(operator_of) else {
            return Err(match self.peek() {
                Some(sign) if is_equality(sign) => Mistake::EqualityGuard.at(sign.span).into(),
                next if ends_conjunct(next) => Mistake::UnsupportedGuard.at(left.span).into(),
                _ => self.unexpected("`>`, `<`, `>=`, `<=` or `!=`"),
            });
        };
        self.skip(1);
        let right = self.sum()?;
        match self.take_if(is_comparison) {
            Some(second) => Err(Mistake::ChainedGuard.at(second.span).into()),
            None => Ok(Comparison { left, operator, right }),
        }
    }
}

fn operator_of(token: &Token) -> Option<Operator> {
    match token.kind {
        Kind::Sign(">") => Some(Operator::Greater),
        Kind::Sign(">=") => Some(Operator::GreaterOrEqual),
        Kind::Sign("<") => Some(Operator::Less),
        Kind::Sign("<=") => Some(Operator::LessOrEqual),
        Kind::Sign("!=") => Some(Operator::NotEqual),
        _ => None,
    }
}

fn is_equality(token: &Token) -> bool {
    token.is("==") || token.is("=")
}

fn is_comparison(token: &Token) -> bool {
    operator_of(token).is_some() || token.is("==")
}

fn is_and(token: &Token) -> bool {
    token.is("&&") || token.is_word("and")
}

fn is_or(token: &Token) -> bool {
    token.is("||") || token.is_word("or")
}

fn ends_conjunct(next: Option<&Token>) -> bool {
    next.is_none_or(|next| next.is(":") || next.is(")") || is_and(next) || is_or(next))
}

/// Whether the parenthesis that was opened before `tokens` holds a condition, not a polynomial.
fn encloses_condition(tokens: &[Token]) -> bool {
    let mut depth = 1;
    let mut inside = tokens.iter().take_while(|token| {
        depth += usize::from(token.is("("));
        depth -= usize::from(token.is(")"));
        // What nests too deeply is refused either way.
        (1..=MAX_NESTING).contains(&depth)
    });
    let is_true = matches!(tokens, [word, close, rest @ ..] if word.is_word("true") && close.is(")") && ends_conjunct(rest.first()));
    is_true || inside.any(is_comparison)
}
