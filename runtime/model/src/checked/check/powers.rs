//! Turns `sqrt`, `exp`, `ln` and the powers that are not polynomials into nodes of the control-flow
//! graph. Nodes before each make the run fail if an operand is outside the function's domain.

use super::checker::Checker;
use crate::algebra::elementary::MAX_EXP_ARGUMENT;
use crate::algebra::{Interval, Polynomial, Rational};
use crate::checked::arithmetic::MAX_BITS;
use crate::checked::{Elementary, Function, Relation, Value};
use crate::collections::Consume;
use crate::syntax::{Diagnostic, Expr, Span};

impl Checker<'_> {
    /// The value of `power`, whose operands `written` expand to `base` and `exponent`.
    pub(super) fn general_power(
        &mut self,
        base: Polynomial,
        exponent: Polynomial,
        written: [&Expr; 2],
        power: &Expr,
    ) -> Option<Polynomial> {
        let base = self.without_quotient(base, written[0])?;
        let exponent = self.without_quotient(exponent, written[1])?;
        self.require_whole(
            &exponent,
            written[1],
            "an exponent",
            "an exponent is not a whole number",
        )?;
        let base_range = self.range_of(&base, power.span)?;
        if !base_range.excludes_zero() && !self.range_of(&exponent, power.span)?.is_non_negative() {
            let is_natural = self.graph.branch(exponent.clone(), Relation::NonNegative);
            self.graph.open = is_natural.no;
            self.graph.require(base.clone(), Relation::NonZero, "0 has a negative exponent");
            self.graph.open.extend(is_natural.yes);
        }
        self.applied(Function::Power { base, exponent }, base_range.is_positive(), power)
    }

    /// The value of `call`, whose argument `written` expands to `argument`.
    pub(super) fn elementary(
        &mut self,
        function: Elementary,
        argument: Polynomial,
        written: &Expr,
        call: &Expr,
    ) -> Option<Polynomial> {
        let (argument, span) = (self.without_quotient(argument, written)?, written.span);
        match function {
            Elementary::Exp if number(&argument) > Some(MAX_EXP_ARGUMENT.into()) => {
                let message =
                    format!("the argument of `exp` is above the limit of {MAX_EXP_ARGUMENT}");
                let help = "work with the logarithms of such large numbers";
                return self.report.refuse(Diagnostic::new(span, message).help(help));
            }
            Elementary::Exp => {}
            _ if self.is_plainly_positive(&argument) => {}
            Elementary::Sqrt => self.require_sign(
                &argument,
                Relation::NonNegative,
                span,
                "the argument of `sqrt` cannot be negative",
                "the argument of `sqrt` is negative",
            )?,
            Elementary::Ln => self.require_sign(
                &argument,
                Relation::Positive,
                span,
                "the argument of `ln` must be above 0",
                "the argument of `ln` is not above 0",
            )?,
        }
        self.applied(Function::Elementary(function, argument), function == Elementary::Exp, call)
    }

    /// The value of `function`: a number if it is a short fraction, and otherwise a temporary.
    fn applied(
        &mut self,
        function: Function,
        is_positive: bool,
        expr: &Expr,
    ) -> Option<Polynomial> {
        let numbers: Option<Vec<Rational>> =
            function.operands().into_iter().map(number).try_collect_vec();
        if let Some(value) = numbers.and_then(|numbers| function.exact(&numbers, MAX_BITS)) {
            self.limited(self.arithmetic.charge(value.weight().pow(2)), expr.span)?;
            return Some(Polynomial::constant(value));
        }
        let value = self.computed(&expr.to_string(), Value::Apply(function));
        if is_positive {
            self.quotients.positive.extend(value.symbols());
        }
        Some(value)
    }

    /// What is known of `value` without following the state.
    fn range_of(&mut self, value: &Polynomial, span: Span) -> Option<Interval> {
        match value.as_constant() {
            Some(constant) => self.range(&constant, span),
            None if self.is_plainly_positive(value) => Some(Interval::POSITIVE),
            None => Some(Interval::ALL),
        }
    }
}

/// The number that `value` is, if it reads neither the state nor an open parameter.
pub(super) fn number(value: &Polynomial) -> Option<Rational> {
    value.as_constant()?.as_rational().cloned()
}
