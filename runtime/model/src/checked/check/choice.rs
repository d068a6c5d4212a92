//! Checks a probabilistic choice such as `x + 1 [1/2] x - 1`, and gives its branches with their
//! probabilities.

use super::checker::Checker;
use crate::algebra::{Monomial, Polynomial, Rational, Scalar};
use crate::checked::Branch;
use crate::collections::{Consume, HashedMap};
use crate::syntax::{Choice, Expr, RemainingMass};

/// A branch as it was written, with whatever of it has no mistake.
pub(super) struct Written<'a> {
    pub expr: &'a Expr,
    pub value: Option<Polynomial>,
    pub probability: Option<Scalar>,
}

impl Checker<'_> {
    /// The branches of a choice, without those that are never taken.
    pub(super) fn choice<'e>(&mut self, choice: &'e Choice) -> Vec<Written<'e>> {
        let (weights, _) = self.probabilities(choice).unwrap_or_default();
        let mut probabilities = weights.iter().map(Polynomial::constant_term);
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
        let mut alike: HashedMap<Vec<(Monomial, Option<Rational>)>, Vec<usize>> = HashedMap::new();
        'written: for Written { expr, value, probability } in written {
            let (value, probability) = (value?, probability?);
            let shape = value.terms().iter().map(|(m, c)| (m.clone(), c.as_rational().cloned()));
            let candidates = alike.entry(shape.collect_vec()).or_default();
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

    /// One weight for each branch, the last included, and their total.
    pub(super) fn probabilities(
        &mut self,
        choice: &Choice,
    ) -> Option<(Vec<Polynomial>, Polynomial)> {
        let exprs: Vec<&Expr> =
            choice.alternatives.iter().map(|alternative| &alternative.probability).collect_vec();
        let values = exprs.iter().map(|expr| match self.has_graph() {
            true => self.expand(expr),
            false => self.without_draws(expr, "a probability"),
        });
        let mut values = values.collect_vec();
        if choice.rest == RemainingMass::AssumedZero {
            self.assume_sum_of_one(&mut values, &exprs)?;
        }
        self.weights(values, &exprs, choice.last().is_none())
    }
}
