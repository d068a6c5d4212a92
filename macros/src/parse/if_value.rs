//! Parses an `if` that gives a value, as in `x = if c { a } else { b };`.

use prob_loop_model::syntax::grammar::Notation;
use prob_loop_model::syntax::{Diagnostic, Expr, ExprKind, Operation, TokenCursor};

use super::Parser;

impl Parser<'_> {
    /// `if c { a } else { b }`, where the `else` may lead to another `if`.
    pub fn if_value(&mut self) -> Expr {
        let start = self.here();
        self.nested(Self::if_with_else).flatten().unwrap_or(Expr::mistaken(self.since(start)))
    }

    fn if_with_else(&mut self) -> Option<Expr> {
        let keyword = self.here();
        let condition = self.head(Self::expression)?;
        let then = self.inside(Self::branch_value);
        if !self.eat("else") {
            let mistake = Diagnostic::new(keyword, "an `if` that gives a value needs an `else`");
            self.report(mistake.help("add `else { .. }`, with the value for the other case"));
            return None;
        }
        let otherwise = match self.peek() {
            "if" => self.if_value(),
            "{" => self.inside(Self::branch_value),
            _ => {
                self.give_up(self.expected("`{` or `if`"));
                return None;
            }
        };
        let operands = vec![condition, then, otherwise];
        Some(self.node(keyword, ExprKind::Apply(Operation::If, keyword, operands)))
    }

    fn branch_value(&mut self) -> Expr {
        let semicolon = self.find(&[";"]);
        if semicolon == self.end {
            return self.expression();
        }
        self.skip_to(semicolon);
        let span = self.here();
        let message = "a branch of an `if` that gives a value is one expression, without `;`";
        let help = "for statements, write the `if` as a statement, and assign in each branch";
        self.report(Diagnostic::new(span, message).help(help));
        Expr::mistaken(span)
    }
}
