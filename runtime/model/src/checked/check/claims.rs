//! Checks a claim such as `mean(steps) <= 2*n`, which has a question, a comparison, and a bound in
//! numbers and parameters.

use super::checker::CheckResult;
use super::questions::{both, is_question, refuse};
use crate::algebra::{Meter, Polynomial, Symbol};
use crate::checked::builder::Builder;
use crate::checked::scope::NameMeaning;
use crate::checked::{Action, Assertion, Condition, Location, Observation, Piece, Program, Value};
use crate::collections::{SortedMap, SortedSet};
use crate::syntax::limits::MAX_STEPS;
use crate::syntax::{Expr, ExprKind, Operation, Operator, Span};

const MAX_PIECES: usize = 64;

impl Program {
    /// Checks a claim such as `mean(steps) <= 2*n`.
    pub fn assertion(&self, expr: &Expr) -> CheckResult<Assertion> {
        let help = "write a question, one of `<`, `<=`, `>`, `>=` and `==`, and a bound, as in `mean(steps) <= 20`";
        let (operator, sides) = match &expr.kind {
            ExprKind::Apply(Operation::Compare(Operator::NotEqual), sign, _) => {
                return refuse(*sign, "a claim cannot use `!=`", help);
            }
            ExprKind::Apply(Operation::Compare(operator), sign, sides)
                if !is_question(&sides[0]) && is_question(&sides[1]) =>
            {
                let help =
                    format!("write `{} {} {}`", sides[1], operator.mirrored().sign(), sides[0]);
                return refuse(*sign, "a claim starts with its question", &help);
            }
            ExprKind::Apply(Operation::Compare(operator), _, sides) => (*operator, sides),
            ExprKind::Error => return Err(Vec::new()),
            _ => return refuse(expr.span, "this is not a claim", help),
        };
        let (query, bound) = both(self.query(&sides[0]), self.pieces(&sides[1]))?;
        Ok(Assertion { query, operator, bound })
    }

    /// The values of a bound, by following each path through its nodes.
    fn pieces(&self, expr: &Expr) -> CheckResult<Vec<Piece>> {
        let mut arguments_of_len = SortedSet::new();
        for part in expr.parts() {
            if let ExprKind::Call(name, arguments) = &part.kind
                && let ("len", [array]) = (&*name.text, &**arguments)
            {
                arguments_of_len.insert(array.value.span);
            }
        }
        let is_varying = |&(name, span): &(&str, Span)| match self.origin.scope().meaning(name) {
            Some(NameMeaning::Variable(_)) => true,
            Some(NameMeaning::Array(_)) => !arguments_of_len.contains(&span),
            Some(NameMeaning::Parameter(_)) => false,
            None => name == "steps",
        };
        if let Some((name, span)) = expr.reads().find(is_varying) {
            let message = format!("the bound of a claim cannot depend on `{name}`");
            return refuse(
                span,
                &message,
                "use numbers and parameters, and move variables into the question",
            );
        }
        // The bound may ask for the length of an array.
        let mut graph = Builder::new(self.steps);
        graph.arrays.clone_from(&self.arrays);
        let observation =
            self.observed_with(graph, expr.span, &|checker| checker.node_operand(expr))?;
        let help = "use numbers, parameters, and a few of `min`, `max` and `abs`";
        paths(&observation)
            .map_or_else(|| refuse(expr.span, "this bound is too intricate", help), Ok)
    }
}

/// The exact value on each path. `Reachability` follows tests of the parameters too, but it may
/// merge cases and forget values, which is safe for a path condition and not for a bound.
fn paths(Observation { program, from, value }: &Observation) -> Option<Vec<Piece>> {
    type PendingPath = (Location, SortedMap<Symbol, Polynomial>, Vec<(Condition, bool)>);
    let meter = Meter::new(MAX_STEPS);
    let mut pending: Vec<PendingPath> = vec![(*from, SortedMap::new(), Vec::new())];
    let mut pieces = Vec::new();
    while let Some((location, mut values, conditions)) = pending.pop() {
        let constant = |polynomial: &Polynomial| {
            polynomial.substitute(|symbol| values.get(&symbol), &meter).ok()?.as_constant()
        };
        match program.action(location) {
            Action::End if pieces.len() < MAX_PIECES => {
                pieces.push(Piece { conditions, value: constant(value)? })
            }
            Action::Set { target, value: Value::Exact(assigned), next } => {
                values.insert(*target, Polynomial::constant(constant(assigned)?));
                pending.push((*next, values, conditions));
            }
            Action::Branch { condition, then, otherwise } => {
                let polynomial = Polynomial::constant(constant(&condition.polynomial)?);
                for (next, holds) in [(otherwise, false), (then, true)] {
                    let outcome =
                        (Condition { polynomial: polynomial.clone(), ..*condition }, holds);
                    pending.push((*next, values.clone(), [&conditions[..], &[outcome]].concat()));
                }
            }
            Action::Set {
                value:
                    Value::Floor(_)
                    | Value::Draw(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_),
                ..
            }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Step { .. }
            | Action::Choose { .. }
            | Action::Fail { .. }
            | Action::End => return None,
        }
    }
    Some(pieces)
}
