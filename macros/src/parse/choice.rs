//! Parses the right-hand side of an assignment: a value, or a random choice such as `a [p] b`.

use prob_loop_model::syntax::grammar::Notation;
use prob_loop_model::syntax::{Alternative, Choice, Diagnostic, Expr, Span, TokenCursor};
use proc_macro2::TokenTree;

use super::Parser;
use super::foreign::Foreign;
use crate::tokens::Token;

impl Parser<'_> {
    /// `e1 [p1] e2 [p2] e3`, which takes all tokens that are left. `unchanged` is the value with
    /// which the statement would do nothing.
    pub fn choice(&mut self, unchanged: Option<&str>) -> Choice {
        let mut alternatives = Vec::new();
        if self.is_at_lone_group() {
            let span = self.here();
            let choice = self.nested(|parser| parser.inside(|inner| inner.choice(unchanged)));
            return choice.unwrap_or(Choice::new(alternatives, Expr::mistaken(span)));
        }
        loop {
            if self.is_at_stray_probability() {
                let span = self.here();
                self.give_up(self.expected("a value").help("a choice is written `a [p] b`"));
                return Choice::new(alternatives, Expr::mistaken(span));
            }
            let value = self.until(self.next_probability(), Self::expression);
            let value = self.refuse_repetition(value);
            if self.is_done() {
                return Choice::new(alternatives, value);
            }
            let brackets = self.here();
            let probability = self.inside(|inner| {
                if inner.is_done() {
                    inner.refuse_foreign(Foreign::Nondeterminism, brackets);
                    return Expr::mistaken(brackets);
                }
                inner.expression()
            });
            alternatives.push(Alternative { value, probability });
            if self.is_done() {
                self.report(missing_last_branch(brackets, &alternatives, unchanged));
                let last = alternatives.pop().map_or(Expr::mistaken(brackets), |last| last.value);
                return Choice::new(alternatives, last);
            }
        }
    }

    /// Whether `[p] b` is next, which lacks the value before it.
    fn is_at_stray_probability(&self) -> bool {
        let brackets = self.here();
        let mut contents = self.tokens.outermost(brackets.start + 1..brackets.end);
        self.peek() == "["
            && self.starts_value(brackets.end)
            && contents.all(|(_, token)| !matches!(&*token.text, "," | ";"))
    }

    /// The next brackets that follow a value, and are not its index.
    fn next_probability(&self) -> usize {
        let mut previous: Option<&Token> = None;
        for (position, token) in self.rest() {
            let is_probability = token.text == "["
                && previous.is_some_and(|before| match &before.tree {
                    TokenTree::Ident(_) => !self.is_index(&before.text, position),
                    TokenTree::Punct(_) => false,
                    _ => {
                        before.text != "["
                            || !self.looks_like_index(position)
                            || self.is_before_array(position)
                    }
                });
            if is_probability {
                return position;
            }
            previous = Some(token);
        }
        self.end
    }

    fn is_before_array(&self, position: usize) -> bool {
        let table = &self.tokens.table()[..self.end];
        self.peek() == "[" && table.get(table[position].next).is_some_and(|next| next.text == "[")
    }
}

fn missing_last_branch(
    brackets: Span,
    branches: &[Alternative],
    unchanged: Option<&str>,
) -> Diagnostic {
    let mut help = "add a value after it, which takes the remaining probability".to_owned();
    help.extend(unchanged.map(|value| format!(": `{value}` changes nothing")));
    if branches.len() > 1 {
        help += ". If none remains, remove this last probability instead";
    }
    Diagnostic::new(brackets, "this choice has no last branch").help(help)
}
