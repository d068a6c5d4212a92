//! Parses the claims that `#[prove(..)]` and `assert_proved!` ask the analysis to prove, such as
//! `past` or `mean(steps) <= 20`.

use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::grammar::Notation;
use prob_loop_model::syntax::{Diagnostic, ExprKind, Span, TokenCursor};

use super::{AssertionArguments, Parser};
use crate::prove::{TerminationClaim, WrittenClaim};
use crate::tokens::INVISIBLE;

const CLAIMS: &str =
    "a claim is `past`, `ast`, `not_past`, `not_ast`, or a comparison such as `mean(steps) <= 20`";

impl Parser<'_> {
    /// `prove(past, mean(steps) <= 20)`
    pub fn prove(&mut self) -> Vec<WrittenClaim> {
        let attribute = Span { start: self.position, end: self.end };
        self.advance();
        let is_list = self.peek() == "(" && self.peek_second().is_empty();
        let claims = if is_list {
            self.inside(|list| list.comma_separated(Self::claim))
        } else {
            Vec::new()
        };
        if claims.is_empty() {
            self.report(Diagnostic::new(attribute, "`#[prove]` needs a claim").help(CLAIMS));
        }
        claims.into_iter().flatten().collect_vec()
    }

    /// `past, mean(steps) <= 20, "a message for {}", n`
    pub fn assertion(&mut self) -> AssertionArguments {
        let mut claims = Vec::new();
        while claims.is_empty() || !(self.is_done() || self.is_at_message()) {
            claims.push(self.until(self.find(&[","]), Self::claim));
            self.advance();
        }
        let message = (!self.is_done()).then(|| self.remaining());
        let claims: Vec<WrittenClaim> = claims.into_iter().flatten().collect_vec();
        self.check_budget(&claims);
        AssertionArguments { claims, message }
    }

    /// Whether a string is next, or a macro such as `concat!` that makes one.
    fn is_at_message(&self) -> bool {
        let first = self.position + usize::from(self.peek() == INVISIBLE);
        let mut texts = self.tokens.outermost(first..self.end).map(|(_, token)| &*token.text);
        self.peek().ends_with(['"', '#'])
            || texts.find(|text| *text != "::" && !text.starts_with(char::is_alphabetic))
                == Some("!")
                && self.peek() != "!"
    }

    fn claim(&mut self) -> Option<WrittenClaim> {
        if let Some(ending) = TerminationClaim::named(self.peek()) {
            let span = self.advance();
            if !self.is_done() {
                self.report(self.expected("`,` between claims"));
            }
            return Some(WrittenClaim::Ends(ending, span));
        }
        if self.peek() == "budget" && self.peek_second() == "=" {
            return self.budget();
        }
        if self.peek_second().is_empty() && !self.is_at_lone_group() {
            self.report(self.expected("a claim").help(CLAIMS));
            return None;
        }
        self.is_in_claim = true;
        let comparison = self.expression();
        self.is_in_claim = false;
        Some(WrittenClaim::Compares(comparison))
    }

    /// `budget = 20_000_000`
    fn budget(&mut self) -> Option<WrittenClaim> {
        let name = self.advance();
        self.advance();
        let value = self.expression();
        let steps = match &value.kind {
            ExprKind::Error => return None,
            ExprKind::Number(text) => {
                text.parse::<Rational>().ok().and_then(|steps| steps.to_i64())
            }
            _ => None,
        };
        let Some(steps) = steps.and_then(|steps| u64::try_from(steps).ok()) else {
            let mistake = Diagnostic::new(value.span, "a budget is a whole number below 2^63");
            self.report(mistake.help("write it out, as in `budget = 20_000_000`"));
            return None;
        };
        Some(WrittenClaim::Budget(steps, name))
    }

    /// Reports a second budget, and one that stands alone.
    pub fn check_budget(&mut self, claims: &[WrittenClaim]) {
        let mut places = claims.iter().filter_map(|claim| match claim {
            WrittenClaim::Budget(_, place) => Some(*place),
            WrittenClaim::Ends(..) | WrittenClaim::Compares(_) => None,
        });
        match (places.next(), places.next()) {
            (Some(first), Some(second)) => self.report(
                Diagnostic::new(second, "there is one budget for all claims")
                    .related(first, "it is set here")
                    .help("keep the larger one"),
            ),
            (Some(only), None) if claims.len() == 1 => {
                self.report(Diagnostic::new(only, "a budget needs a claim beside it").help(CLAIMS))
            }
            _ => {}
        }
    }
}
