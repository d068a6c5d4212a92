//! Turns conditions into branches of the control-flow graph. `&&` and `||` short-circuit, and a
//! coin in a condition is tossed only when the evaluation comes to it.

use std::mem::take;

use super::checker::Checker;
use crate::algebra::Polynomial;
use crate::checked::builder::Exits;
use crate::collections::MapEach;
use crate::syntax::{Expr, ExprKind, Operation, Operator};

/// Expands a value. It is handed in, since values hold conditions and conditions hold values.
pub(super) type Expand<'a> = fn(&mut Checker<'a>, &Expr) -> Option<Polynomial>;

impl<'a> Checker<'a> {
    /// Lays out the test of `condition`. After a mistake it is taken to hold.
    pub(super) fn test(&mut self, condition: &Expr, expand: Expand<'a>) -> (Exits, Option<()>) {
        let excuse = self.begin_excuse();
        let exits = self.exits(condition, expand);
        match self.end_excuse(excuse, exits) {
            Some(exits) => (exits, Some(())),
            None => (self.graph.certain(true), None),
        }
    }

    /// The value of `if`, or of a condition as a flag.
    pub(super) fn conditional_value(
        &mut self,
        expr: &Expr,
        expand: Expand<'a>,
    ) -> Option<Polynomial> {
        let ExprKind::Apply(Operation::If, _, operands) = &expr.kind else {
            let exits = self.exits(expr, expand)?;
            return self.flag(exits, expr);
        };
        let (exits, is_sound) = self.test(&operands[0], expand);
        let [then, otherwise] =
            [(exits.yes, &operands[1]), (exits.no, &operands[2])].map_each(|(edges, arm)| {
                self.resume(edges);
                expand(self, arm).map(|value| (take(&mut self.graph.open), value))
            });
        is_sound?;
        self.selected([then?, otherwise?], expr)
    }

    fn exits(&mut self, condition: &Expr, expand: Expand<'a>) -> Option<Exits> {
        let span = condition.span;
        match &condition.kind {
            ExprKind::Apply(Operation::Not, _, operands) => {
                self.exits(&operands[0], expand).map(Exits::swapped)
            }
            ExprKind::Apply(operation @ (Operation::And | Operation::Or), _, parts) => {
                self.connected(parts, *operation == Operation::Or, expand)
            }
            ExprKind::Apply(Operation::Compare(operator), _, sides) => {
                let (left, right) = (expand(self, &sides[0]), expand(self, &sides[1]));
                self.compare(&left?, *operator, &right?, span)
            }
            ExprKind::Call(name, arguments) if name.text == "bernoulli" => {
                self.family(name, arguments, span)?;
                let p = &arguments[0].value;
                let value = expand(self, p)?;
                let (weights, total) = self.weights(vec![Some(value)], &[p], false)?;
                let mut edges = self.graph.choose(weights, total).into_iter();
                Some(Exits { yes: edges.next()?, no: edges.next()? })
            }
            _ => {
                let value = expand(self, condition)?;
                self.compare(&value, Operator::NotEqual, &Polynomial::zero(), span)
            }
        }
    }

    /// `a || b` is laid out as `!(!a && !b)`.
    fn connected(&mut self, parts: &[Expr], is_or: bool, expand: Expand<'a>) -> Option<Exits> {
        let oriented = |exits: Exits| if is_or { exits.swapped() } else { exits };
        let (mut no, mut all_sound) = (Vec::new(), Some(()));
        for part in parts {
            let (exits, is_sound) = self.test(part, expand);
            let exits = oriented(exits);
            self.resume(exits.yes);
            no.extend(exits.no);
            all_sound = all_sound.and(is_sound);
        }
        all_sound.map(|()| oriented(Exits { yes: take(&mut self.graph.open), no }))
    }
}
