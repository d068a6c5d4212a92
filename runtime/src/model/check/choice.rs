//! Choices and their probabilities.

use std::collections::HashMap;

use super::Checker;
use crate::algebra::{Monomial, Polynomial, Rational, Scalar};
use crate::model::{Assumption, Branch};
use crate::syntax::{Choice, Diagnostic, Expr, Span};

/// A branch as it was written, with whatever of it has no mistake.
pub(super) struct Written<'a> {
    pub expr: &'a Expr,
    pub value: Option<Polynomial>,
    pub probability: Option<Scalar>,
}

impl Checker<'_> {
    /// The branches of a choice, without those that are never taken.
    pub(super) fn choice<'e>(&mut self, choice: &'e Choice) -> Vec<Written<'e>> {
        let mut probabilities = self.probabilities(choice).into_iter().flatten();
        let mut branches = Vec::new();
        for expr in choice.values() {
            let branch =
                Written { expr, value: self.expand(expr), probability: probabilities.next() };
            if branch.value.is_none() || !branch.probability.as_ref().is_some_and(Scalar::is_zero) {
                branches.push(branch);
            }
        }
        branches
    }

    /// The branches with equal values merged.
    pub(super) fn merged(&mut self, written: Vec<Written<'_>>) -> Option<Vec<Branch>> {
        let mut branches: Vec<Branch> = Vec::new();
        // Coefficients with parameters have no normal form, so they are compared one by one.
        let mut alike: HashMap<Vec<(Monomial, Option<Rational>)>, Vec<usize>> = HashMap::new();
        'written: for Written { expr, value, probability } in written {
            let (value, probability) = (value?, probability?);
            let shape = value.terms().iter().map(|(m, c)| (m.clone(), c.as_rational().cloned()));
            let candidates = alike.entry(shape.collect()).or_default();
            for &index in &*candidates {
                let earlier = &mut branches[index];
                if self.limited(
                    self.arithmetic.equal_coefficients(&earlier.value, &value),
                    expr.span,
                )? {
                    let sum = self.arithmetic.add(&earlier.probability, &probability);
                    earlier.probability = self.limited(sum, expr.span)?;
                    continue 'written;
                }
            }
            candidates.push(branches.len());
            branches.push(Branch { probability, value });
        }
        Some(branches)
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
    pub(super) fn remainder(&mut self, taken: &Scalar, span: Span) -> Option<Scalar> {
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

    /// One probability for each branch, the last included.
    fn probabilities(&mut self, choice: &Choice) -> Option<Vec<Scalar>> {
        let exprs = choice.alternatives.iter().map(|alternative| &alternative.probability);
        let Some(last) = exprs.clone().next_back() else { return Some(vec![Scalar::ONE]) };
        let each = exprs.map(|expr| {
            let value = self.without_draws(expr, "a probability")?;
            self.probability(&value, expr)
        });
        let mut all: Vec<Scalar> = each.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        let sum = all.iter().try_fold(Scalar::ZERO, |sum, next| self.arithmetic.add(&sum, next));
        let sum = self.limited(sum, last.span)?;
        let is_above_one = sum.as_rational().is_some_and(|sum| *sum > Rational::ONE);
        if choice.is_exhaustive() && !sum.is_one() && !is_above_one {
            let message =
                format!("the probabilities of this choice sum to {}, not to 1", self.quote(&sum));
            let help =
                "leave out the last probability: that branch then takes what the others leave";
            return self.report.refuse(Diagnostic::new(last.span, message).help(help));
        }
        all.push(self.remainder(&sum, last.span)?);
        Some(all)
    }
}
