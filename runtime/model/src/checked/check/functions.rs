//! Checks the values that no polynomial gives: `min`, `max`, `abs`, `floor`, `%`, and conditions
//! used as numbers. Each becomes a temporary, which nodes of the graph assign.

use std::mem::take;

use super::checker::Checker;
use super::quotients::is_quotient;
use crate::algebra::Polynomial;
use crate::checked::builder::{Edges, Exits};
use crate::checked::{Assumption, Ratio, Relation, Value};
use crate::syntax::{Diagnostic, Expr, Operator, Span};

/// A function that a program can call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BuiltIn {
    Min,
    Max,
    Abs,
    Floor,
}

impl BuiltIn {
    pub const ALL: [(&str, Self); 4] =
        [("min", Self::Min), ("max", Self::Max), ("abs", Self::Abs), ("floor", Self::Floor)];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|(spelling, _)| *spelling == name).map(|&(_, function)| function)
    }
}

impl Checker<'_> {
    /// The value of `call`, whose arguments expand to `values`.
    pub(super) fn function(
        &mut self,
        function: BuiltIn,
        values: &[Polynomial],
        call: &Expr,
    ) -> Option<Polynomial> {
        let wanted = match (function, values) {
            (BuiltIn::Min, [first, rest @ ..]) if !rest.is_empty() => {
                return self.extreme(first, Operator::LessOrEqual, rest, call);
            }
            (BuiltIn::Max, [first, rest @ ..]) if !rest.is_empty() => {
                return self.extreme(first, Operator::GreaterOrEqual, rest, call);
            }
            (BuiltIn::Abs, [value]) => {
                return self.extreme(value, Operator::GreaterOrEqual, &[-value], call);
            }
            (BuiltIn::Floor, [value]) => return self.floor(value, &call.to_string(), call.span),
            (BuiltIn::Min | BuiltIn::Max, _) => "two or more arguments",
            (BuiltIn::Abs | BuiltIn::Floor, _) => "one argument",
        };
        let name = BuiltIn::ALL[function as usize].0;
        let message = format!("`{name}` takes {wanted}, but has {} here", values.len());
        let help = "write `min(a, b)`, `max(a, b)`, `abs(a)` or `floor(a)`";
        self.report.refuse(Diagnostic::new(call.span, message).help(help))
    }

    /// `value % modulus`, which lies from 0 up to the modulus. `written` has the two operands.
    pub(super) fn modulo(
        &mut self,
        value: &Polynomial,
        modulus: &Polynomial,
        written: &[Expr],
    ) -> Option<Polynomial> {
        let (expr, span) = (&written[1], written[0].span.to(written[1].span));
        let constant = self.constant(modulus, expr, |name| {
            let help = "take remainders by whole numbers and whole parameters only";
            (
                format!("the right side of `%` must be constant, but this depends on `{name}`"),
                help.to_owned(),
            )
        })?;
        self.require(
            Assumption::Integer(constant.clone()),
            expr.span,
            "the right side of `%` must be a whole number",
        )?;
        self.require(
            Assumption::Positive(constant),
            expr.span,
            "the right side of `%` must be above 0",
        )?;
        let inverse = self.inverse(modulus, expr)?;
        let quotient = self.limited(self.arithmetic.product(value, &inverse), span)?;
        let name = format!("floor({})", self.names.polynomial(&quotient));
        let whole = self.floor(&quotient, &name, span)?;
        self.difference(value, &(whole * modulus), span)
    }

    /// Tests `left` against `right`.
    pub(super) fn compare(
        &mut self,
        left: &Polynomial,
        operator: Operator,
        right: &Polynomial,
        span: Span,
    ) -> Option<Exits> {
        let (greater, less, relation) = oriented(left, operator, right);
        let difference = self.difference(greater, less, span)?;
        let above = self.ratio(&difference, span)?.above;
        let exits = self.graph.branch(above, relation);
        Some(if operator == Operator::Equal { exits.swapped() } else { exits })
    }

    /// 1 where `condition` holds and 0 elsewhere, given the exits of its test.
    pub(super) fn flag(&mut self, exits: Exits, condition: &Expr) -> Option<Polynomial> {
        self.selected([(exits.yes, Polynomial::one()), (exits.no, Polynomial::zero())], condition)
    }

    /// A value that depends on which edges lead here. Its temporary is named after `expr`.
    pub(super) fn selected(
        &mut self,
        mut arms: [(Edges, Polynomial); 2],
        expr: &Expr,
    ) -> Option<Polynomial> {
        if let Some(unreached) = arms.iter().position(|(edges, _)| edges.is_empty()) {
            let (edges, value) = &mut arms[1 - unreached];
            self.resume(take(edges));
            return Some(value.clone());
        }
        let above = self.temporary(&expr.to_string());
        let has_quotient = arms.iter().any(|(_, value)| is_quotient(value));
        let below = has_quotient.then(|| self.temporary(&format!("denominator({expr})")));
        let mut joined = Vec::new();
        for (edges, value) in arms {
            let ratio = self.ratio(&value, expr.span)?;
            self.resume(edges);
            self.graph.set(above, Value::Exact(ratio.above));
            if let Some(below) = below {
                self.graph.set(below, Value::Exact(ratio.below));
            }
            joined.append(&mut self.graph.open);
        }
        self.resume(joined);
        let above = Polynomial::symbol(above);
        Some(match below.map(Polynomial::symbol) {
            Some(below) => self.quotient(Ratio { above, below }),
            None => above,
        })
    }

    /// The first of some values that compares with all the others as `operator` says.
    fn extreme(
        &mut self,
        first: &Polynomial,
        operator: Operator,
        rest: &[Polynomial],
        call: &Expr,
    ) -> Option<Polynomial> {
        rest.iter().try_fold(first.clone(), |best, next| {
            let exits = self.compare(&best, operator, next, call.span)?;
            self.selected([(exits.yes, best), (exits.no, next.clone())], call)
        })
    }

    fn floor(&mut self, value: &Polynomial, name: &str, span: Span) -> Option<Polynomial> {
        if is_quotient(value) {
            let mistake = Diagnostic::new(span, "cannot round a value that divides by the state");
            return self.report.refuse(mistake.help("round only polynomials, as in `floor(x/2)`"));
        }
        if let Some(number) = value.to_rational().and_then(|value| value.as_constant()) {
            return Some(Polynomial::constant(number.floor()));
        }
        let target = self.temporary(name);
        self.graph.set(target, Value::Floor(value.clone()));
        Some(Polynomial::symbol(target))
    }
}

/// A comparison as a greater side, a lesser side and what holds of their difference. `==` comes
/// out as `!=`.
pub(super) fn oriented<T>(left: T, operator: Operator, right: T) -> (T, T, Relation) {
    match operator {
        Operator::Greater => (left, right, Relation::Positive),
        Operator::GreaterOrEqual => (left, right, Relation::NonNegative),
        Operator::Less => (right, left, Relation::Positive),
        Operator::LessOrEqual => (right, left, Relation::NonNegative),
        Operator::Equal | Operator::NotEqual => (left, right, Relation::NonZero),
    }
}
