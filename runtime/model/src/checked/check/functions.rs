//! Checks the values that no polynomial gives: calls of functions, `%`, and conditions used as
//! numbers. Each becomes a temporary, which nodes of the graph assign. A *temporary* is a variable
//! that the checker adds, so that the surrounding expression is still a polynomial.

use std::mem::take;

use super::checker::Checker;
use super::powers::number;
use super::quotients::is_quotient;
use super::signature::BuiltIn;
use crate::algebra::{Polynomial, Rational};
use crate::checked::builder::{Edges, Exits};
use crate::checked::{Assumption, Function, Ratio, Relation, Value};
use crate::syntax::{Argument, Diagnostic, Expr, Operator, Span};

impl Checker<'_> {
    /// The value of `call`, whose `arguments` expand to `values`.
    pub(super) fn function(
        &mut self,
        function: BuiltIn,
        arguments: &[Argument],
        values: &[Polynomial],
        call: &Expr,
    ) -> Option<Polynomial> {
        match (function, values) {
            (BuiltIn::Min, [first, rest @ ..]) if !rest.is_empty() => {
                self.extreme(first, Operator::LessOrEqual, rest, call)
            }
            (BuiltIn::Max, [first, rest @ ..]) if !rest.is_empty() => {
                self.extreme(first, Operator::GreaterOrEqual, rest, call)
            }
            (BuiltIn::Abs, [value]) => {
                self.extreme(value, Operator::GreaterOrEqual, &[-value], call)
            }
            (BuiltIn::Floor, [value]) => self.floor(value, &call.to_string(), call.span),
            (BuiltIn::Ceil, [value]) => {
                let negated = self.floor(&-value, &format!("-{call}"), call.span)?;
                self.graph.auxiliary.extend(negated.symbols());
                Some(-&negated)
            }
            (BuiltIn::Round, [value]) => self.round(value, &arguments[0].value, call),
            (BuiltIn::Elementary(function), [value]) => {
                self.elementary(function, value.clone(), &arguments[0].value, call)
            }
            _ => self.report.refuse(wrong_count(function, values.len(), call.span)),
        }
    }

    /// `value % modulus`, which lies from 0 up to the modulus. `expr` expanded to the modulus, and
    /// `span` covers both.
    pub(super) fn modulo(
        &mut self,
        value: &Polynomial,
        modulus: &Polynomial,
        expr: &Expr,
        span: Span,
    ) -> Option<Polynomial> {
        let modulus = &self.without_quotient(modulus.clone(), expr)?;
        // Stored certificates fix this assumption, and the failure where bound values break it.
        if let Some(constant) = modulus.as_constant()
            && (constant.as_rational().is_none() || self.is_ruled_out())
        {
            let rule = "the right side of `%` must be a whole number if it has a parameter";
            self.require(Assumption::Integer(constant), expr.span, rule)?;
        }
        self.require_sign(
            modulus,
            Relation::Positive,
            expr.span,
            "the right side of `%` must be above 0",
            "the right side of `%` is not above 0",
        )?;
        let inverse = match modulus.as_constant() {
            Some(_) => self.inverse(modulus, expr)?,
            None => self.quotient(Ratio { above: Polynomial::one(), below: modulus.clone() }),
        };
        let quotient = self.limited(self.arithmetic.product(value, &inverse), span)?;
        let name = if is_quotient(&quotient) {
            let Ratio { above, below } = self.ratio(&quotient, span)?;
            format!(
                "floor(({})/({}))",
                self.names.polynomial(&above),
                self.names.polynomial(&below)
            )
        } else {
            format!("floor({})", self.names.polynomial(&quotient))
        };
        let whole = self.floor(&quotient, &name, span)?;
        self.graph.auxiliary.extend(whole.symbols());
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
        if let Some(below) = below {
            self.graph.auxiliary.extend([above, below]);
        }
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
            // Where no run comes, the exits do not tell which of two numbers it is.
            if let (Some(left), Some(right)) = (number(&best), number(next)) {
                self.resume([exits.yes, exits.no].concat());
                let is_min = operator == Operator::LessOrEqual;
                return Some(Polynomial::constant(if is_min {
                    left.min(right)
                } else {
                    left.max(right)
                }));
            }
            self.selected([(exits.yes, best), (exits.no, next.clone())], call)
        })
    }

    fn floor(&mut self, value: &Polynomial, name: &str, span: Span) -> Option<Polynomial> {
        if let Some(number) = value.to_rational().and_then(|value| value.as_constant()) {
            return Some(Polynomial::constant(number.floor()));
        }
        let floor = match is_quotient(value) {
            true => Value::Apply(Function::FloorQuotient(self.ratio(value, span)?)),
            false => Value::Floor(value.clone()),
        };
        Some(self.computed(name, floor))
    }

    /// The nearest whole number to `value`, which `expr` expanded to. A half goes away from 0.
    fn round(&mut self, value: &Polynomial, expr: &Expr, call: &Expr) -> Option<Polynomial> {
        if let Some(value) = number(value) {
            let size = (value.abs() + Rational::new(1, 2)).floor();
            return Some(Polynomial::constant(if value.is_negative() { -size } else { size }));
        }
        let half = Polynomial::constant(Rational::new(1, 2));
        let exits =
            self.compare(value, Operator::GreaterOrEqual, &Polynomial::zero(), call.span)?;
        self.resume(exits.yes);
        let upwards = self.floor(&(&half + value), &format!("floor(1/2 + ({expr}))"), call.span)?;
        let after_upwards = take(&mut self.graph.open);
        self.resume(exits.no);
        let size = self.floor(&(half - value), &format!("floor(1/2 - ({expr}))"), call.span)?;
        let after_downwards = take(&mut self.graph.open);
        self.selected([(after_upwards, upwards), (after_downwards, -&size)], call)
    }
}

/// The mistake of calling `function` with `count` arguments.
pub(super) fn wrong_count(function: BuiltIn, count: usize, call: Span) -> Diagnostic {
    let name = function.name();
    let (wanted, help) = match function {
        BuiltIn::Min | BuiltIn::Max => (
            "two or more arguments, or one array",
            format!("write `{name}(x, y)`, or `{name}(a)` for an array `a`"),
        ),
        BuiltIn::Sum | BuiltIn::Len => ("one array", format!("write `{name}(a)` for an array `a`")),
        _ => ("one argument", format!("write `{name}(x)`")),
    };
    let noun = if count == 1 { "number" } else { "arguments" };
    Diagnostic::new(call, format!("`{name}` takes {wanted}, but has {count} {noun} here"))
        .help(help)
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
