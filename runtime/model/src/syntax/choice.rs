//! The right-hand side of an assignment: one of some values, each with its probability. An example
//! is `x + 1 [1/2] x - 1`. The macros and the reader of files both produce this form.

use super::{Expr, Span};
use crate::collections::PushAll;

/// `e1 [p1] e2 [p2] last`. A plain expression has only the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    /// The branches with a written probability.
    pub alternatives: Vec<Alternative>,
    /// What becomes of the probability that they leave.
    pub rest: RemainingMass,
}

/// A branch with a written probability.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// The value.
    pub value: Expr,
    /// Its probability.
    pub probability: Expr,
}

/// What becomes of the probability that the alternatives of a choice leave.
#[derive(Clone, Debug, PartialEq)]
pub enum RemainingMass {
    /// A last branch takes it. The macro has no other form.
    Branch(Expr),
    /// There must be none.
    Zero,
    /// The same as Polar means it: a sum with parameters is assumed to be 1.
    AssumedZero,
}

impl From<Expr> for Choice {
    fn from(value: Expr) -> Self {
        Self::new(Vec::new(), value)
    }
}

impl Choice {
    /// A choice whose `last` branch takes the remaining probability.
    pub fn new(alternatives: Vec<Alternative>, last: Expr) -> Self {
        Self { alternatives, rest: RemainingMass::Branch(last) }
    }

    /// The branch without a probability, unless every branch has one.
    pub fn last(&self) -> Option<&Expr> {
        match &self.rest {
            RemainingMass::Branch(last) => Some(last),
            RemainingMass::Zero | RemainingMass::AssumedZero => None,
        }
    }

    /// The value, if this is a plain expression.
    pub fn as_plain(&self) -> Option<&Expr> {
        self.last().filter(|_| self.alternatives.is_empty())
    }

    /// The values of the branches, in order.
    pub fn values(&self) -> impl Iterator<Item = &Expr> {
        self.alternatives.iter().map(|alternative| &alternative.value).chain(self.last())
    }

    /// The same, to be changed.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let last = if let RemainingMass::Branch(last) = &mut self.rest { Some(last) } else { None };
        self.alternatives.iter_mut().map(|alternative| &mut alternative.value).chain(last)
    }

    /// The values and the probabilities, in order.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let mut expressions = Vec::new();
        for branch in &self.alternatives {
            expressions.push(&branch.value);
            expressions.push(&branch.probability);
        }
        expressions.push_all(self.last());
        expressions.into_iter()
    }

    /// The names that the values and the probabilities read, in order.
    pub fn reads(&self) -> impl Iterator<Item = (&str, Span)> {
        let mut reads = Vec::new();
        for expr in self.expressions() {
            expr.add_reads(&mut reads);
        }
        reads.into_iter()
    }
}
