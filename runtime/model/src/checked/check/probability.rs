//! Checks that probabilities lie between 0 and 1 and have the right sum. Constants are tested here,
//! and those that read the state get nodes that test them during the run.

use super::checker::Checker;
use crate::algebra::{Polynomial, Rational, Scalar};
use crate::checked::{Assumption, Relation};
use crate::collections::{Consume, PushAll};
use crate::syntax::{Diagnostic, Expr, Span};

impl Checker<'_> {
    /// The weights of a choice, and their total. There is a weight for each of `exprs`, which
    /// expanded to `values`, and a last weight for the remainder. If the choice is exhaustive, that
    /// must be 0.
    pub(super) fn weights(
        &mut self,
        values: Vec<Option<Polynomial>>,
        exprs: &[&Expr],
        is_exhaustive: bool,
    ) -> Option<(Vec<Polynomial>, Polynomial)> {
        let Some(last) = exprs.last() else {
            return Some((vec![Polynomial::one()], Polynomial::one()));
        };
        let mut weights = Vec::new();
        for (value, expr) in values.into_iter().zip(exprs) {
            weights.push_all(match value {
                Some(value) if self.has_graph() && value.as_constant().is_none() => Some(value),
                Some(value) => self.probability(&value, expr).map(Polynomial::constant),
                None => None,
            });
        }
        if weights.len() < exprs.len() {
            return None;
        }
        if weights.iter().any(|value| value.as_constant().is_none()) {
            return self.varying_weights(weights, is_exhaustive, last.span);
        }
        let mut sum = Scalar::ZERO;
        for weight in &weights {
            sum = self.limited(self.arithmetic.add(&sum, &weight.constant_term()), last.span)?;
        }
        let is_above_one = sum.as_rational().is_some_and(|sum| *sum > Rational::ONE);
        if is_exhaustive && !sum.is_one() && !is_above_one {
            let message =
                format!("the probabilities of this choice sum to {}, not to 1", self.quote(&sum));
            let help = "add a last branch without a probability, which takes the rest: to leave a variable `x` as it is, end with `; x`, or in Polar's spelling with `x`";
            return self.report.refuse(Diagnostic::new(last.span, message).help(help));
        }
        weights.push(Polynomial::constant(self.complement(&sum, last.span)?));
        Some((weights, Polynomial::one()))
    }

    /// If the sum of the constant `values` has parameters, assumes that it is 1. The last value
    /// with a parameter is then replaced by 1 minus the others.
    pub(super) fn assume_sum_of_one(
        &mut self,
        values: &mut [Option<Polynomial>],
        exprs: &[&Expr],
    ) -> Option<()> {
        let constants: Option<Vec<Scalar>> =
            values.iter().map(|value| value.as_ref()?.as_constant()).try_collect_vec();
        let constants = constants.unwrap_or_default();
        let Some(last) = constants.iter().rposition(|constant| constant.as_rational().is_none())
        else {
            return Some(());
        };
        let span = exprs[last].span;
        let mut sum = Scalar::ZERO;
        for constant in &constants {
            sum = self.limited(self.arithmetic.add(&sum, constant), span)?;
        }
        if sum.as_rational().is_none() {
            let rest = self.arithmetic.add(&constants[last], &(Scalar::ONE - &sum));
            values[last] = Some(Polynomial::constant(self.limited(rest, span)?));
            let requirement = Assumption::Among(sum, vec![Rational::ONE]);
            self.require(requirement, span, "the probabilities must sum to 1")?;
        }
        Some(())
    }

    fn varying_weights(
        &mut self,
        values: Vec<Polynomial>,
        is_exhaustive: bool,
        span: Span,
    ) -> Option<(Vec<Polynomial>, Polynomial)> {
        let is_varying: Vec<bool> =
            values.iter().map(|value| value.as_constant().is_none()).collect_vec();
        let (mut weights, total) = self.over_one_denominator(values, span)?;
        for (weight, _) in weights.iter().zip(is_varying).filter(|(_, is_varying)| *is_varying) {
            self.graph.require(weight.clone(), Relation::NonNegative, "a probability is below 0");
        }
        let taken = self.limited(self.arithmetic.sum(&weights), span)?;
        let rest = self.difference(&total, &taken, span)?;
        if is_exhaustive {
            let differs = self.graph.branch(rest, Relation::NonZero);
            self.graph.fail_unless(differs.swapped(), "the probabilities do not sum to 1");
            weights.push(Polynomial::zero());
        } else {
            let reason = match weights.len() {
                1 => "a probability is above 1",
                _ => "the probabilities sum to more than 1",
            };
            self.graph.require(rest.clone(), Relation::NonNegative, reason);
            weights.push(rest);
        }
        Some((weights, total))
    }

    /// The probability that `expr` expanded to: a number in [0, 1], or a positive expression.
    pub(super) fn probability(&mut self, value: &Polynomial, expr: &Expr) -> Option<Scalar> {
        let probability = self.constant(value, expr, |name| {
            let help =
                "a Prob-solvable loop has fixed probabilities: use numbers and parameters only";
            (
                format!("a probability must be constant, but this one depends on `{name}`"),
                help.to_owned(),
            )
        })?;
        match probability.as_rational() {
            Some(number) if number.is_negative() || *number > Rational::ONE => {
                let message = format!(
                    "a probability must be between 0 and 1, but this one is {}",
                    self.quote(&probability)
                );
                let help = "write a fraction such as `1/4`, or a decimal such as `0.25`";
                return self.report.refuse(Diagnostic::new(expr.span, message).help(help));
            }
            Some(_) => {}
            None => {
                let requirement = Assumption::Positive(probability.clone());
                self.require(
                    requirement,
                    expr.span,
                    "a probability with a parameter must be above 0",
                )?;
            }
        }
        Some(probability)
    }

    /// What remains of 1 after `taken`, which must be positive if it has a parameter.
    pub(super) fn complement(&mut self, taken: &Scalar, span: Span) -> Option<Scalar> {
        let rest = self.limited(self.arithmetic.add(&Scalar::ONE, &-taken), span)?;
        match rest.as_rational() {
            Some(number) if number.is_negative() => {
                let message = format!(
                    "the probabilities of this choice sum to {}, which is above 1",
                    self.quote(taken)
                );
                let help = "lower them: the last branch takes what the others leave of 1";
                return self.report.refuse(Diagnostic::new(span, message).help(help));
            }
            Some(_) => {}
            None => {
                let rule =
                    "probabilities with a parameter must leave some of 1 for the other outcome";
                self.require(Assumption::Positive(rest.clone()), span, rule)?;
            }
        }
        Some(rest)
    }
}
