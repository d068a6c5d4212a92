//! Parses the entries of an array and an index. Square brackets also hold the probability of a
//! choice, as in `a [p] b`, so these uses must be told apart.

use prob_loop_model::syntax::grammar::Notation;
use prob_loop_model::syntax::{
    Diagnostic, Expr, ExprKind, Language, Mistake, Operation, TokenCursor,
};
use proc_macro2::TokenTree;

use super::Parser;
use crate::tokens::{INVISIBLE, NumberType};

impl Parser<'_> {
    /// `[a, b, c]` or `[a; n]`, which is next.
    pub fn array_literal(&mut self) -> ExprKind {
        let brackets = self.here();
        let contents = self.nested(|parser| {
            parser.inside(|inner| {
                let semicolon = inner.find(&[";"]);
                if semicolon == inner.end {
                    return (Operation::List, inner.comma_separated(Self::expression));
                }
                let value = inner.until(semicolon, Self::expression);
                inner.advance();
                (Operation::Repeat, vec![value, inner.expression()])
            })
        });
        contents
            .map_or(ExprKind::Error, |(kind, operands)| ExprKind::Apply(kind, brackets, operands))
    }

    /// Reports `vec![..]`, which is next, and reads it as an array so that its uses add no errors.
    pub fn refuse_vector(&mut self) -> ExprKind {
        let start = self.advance();
        self.advance();
        let mistake =
            Diagnostic::new(self.since(start), "an array has a fixed length, and is no `Vec`");
        self.report(mistake.help("remove `vec!`"));
        self.array_literal()
    }

    /// Reports Python's `[a]*n`, and reads it as `[a; n]`.
    pub fn refuse_repetition(&mut self, value: Expr) -> Expr {
        let Some(repeated) = value.as_repetition() else { return value };
        let mistake = Diagnostic::new(value.span, "an array cannot be multiplied");
        self.report(mistake.help(format!("write `{repeated}`")));
        repeated
    }

    /// `receiver` with the index that is next, if there is one.
    pub fn with_index(&mut self, receiver: Expr) -> Expr {
        let ExprKind::Name(name) = &receiver.kind else { return receiver };
        if self.peek() != "[" || !self.is_index(name, self.position) {
            return receiver;
        }
        let (start, brackets) = (receiver.span, self.here());
        let index = self.index();
        self.node(start, ExprKind::Apply(Operation::Index, brackets, vec![receiver, index]))
    }

    /// `[i]`, which is next.
    pub fn index(&mut self) -> Expr {
        let brackets = self.here();
        let index = self.nested(|parser| parser.inside(Self::expression));
        if self.peek() == "[" && self.looks_like_index(self.position) {
            self.report(Mistake::NestedArray.at(self.here()));
            while self.eat("[") {}
        }
        index.unwrap_or(Expr::mistaken(brackets))
    }

    /// Whether the brackets at `position`, which follow `name`, are read as an index.
    ///
    /// After a number they are only if they cannot be a probability. The checker then refuses them.
    pub fn is_index(&self, name: &str, position: usize) -> bool {
        let name = name.strip_prefix("r#").unwrap_or(name);
        let declaration = self.declared.iter().rfind(|(declared, _)| declared == name);
        self.is_in_claim
            || declaration.is_some_and(|&(_, is_array)| is_array)
            || (self.language == Language::Program && self.looks_like_index(position))
    }

    /// Whether the brackets at `position` hold no fraction, and no other branch can follow them.
    pub fn looks_like_index(&self, position: usize) -> bool {
        let table = self.tokens.table();
        let end = table[position].next;
        let has_fraction = self
            .tokens
            .outermost(position + 1..end)
            .any(|(_, token)| token.text == "/" || token.number_type() == Some(NumberType::Float));
        end > position + 1 && !has_fraction && !self.starts_value(end)
    }

    /// Whether the token at `position` can start a number.
    pub fn starts_value(&self, position: usize) -> bool {
        self.tokens.table()[..self.end].get(position).is_some_and(|token| {
            matches!(token.tree, TokenTree::Ident(_) | TokenTree::Literal(_))
                || matches!(&*token.text, "(" | "-" | "+" | "!" | INVISIBLE)
        })
    }
}
