//! A question as users ask it, such as `variance(rolls given won)`. The engines answer only the
//! simpler [`Question`]s, so the analysis builds further ones from the parts that are kept here, and
//! the simulator estimates from the same parts. A *claim* compares a question with a bound.

use super::{Condition, Iteration, Question};
use crate::algebra::{Rational, Scalar};
use crate::syntax::{Expr, Operator};

/// What is asked of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statistic {
    /// `mean(e)`
    Mean,
    /// `probability(c)`
    Probability,
    /// `variance(e)`
    Variance,
    /// `quantile(e, q)`, with its level, which is above 0 and at most 1.
    Quantile(Rational),
    /// `long_run(e)`
    LongRun,
}

/// A checked question, with the parts that it was written in.
#[derive(Clone, Debug)]
pub struct Query {
    /// What is asked.
    pub statistic: Statistic,
    /// The value or the condition that it is asked of.
    pub value: Expr,
    /// The condition after `given`.
    pub given: Option<Expr>,
    /// The graph that it is about.
    pub subject: QuerySubject,
}

/// Where a question looks at a run.
#[derive(Clone, Debug)]
pub enum QuerySubject {
    /// At its end. With `given`, a run whose condition is false never ends in this graph, and a
    /// probability is the mean of a flag. The level of a quantile is as it was written.
    End(Question),
    /// At its end, by a variable that stands for the steps. The question is a mean or a probability,
    /// and a run that never ends counts as one with infinitely many steps.
    WrittenSteps(Question),
    /// After each iteration of the last loop at the top level.
    Iterations(Iteration),
}

impl Query {
    /// The question for the engines, if it has no `given` and is about the end of a run.
    pub fn unconditional(&self) -> Option<&Question> {
        match &self.subject {
            QuerySubject::End(question) if self.given.is_none() => Some(question),
            _ => None,
        }
    }
}

/// A claim that the answer to a question compares with a bound, such as `mean(steps) <= 2*n`.
#[derive(Clone, Debug)]
pub struct Assertion {
    /// The left side.
    pub query: Query,
    /// The comparison, which is not `!=`.
    pub operator: Operator,
    /// The right side: one piece, unless `min`, `max` or `abs` is taken of open parameters.
    pub bound: Vec<Piece>,
}

/// The value of a bound where the parameters meet some conditions.
#[derive(Clone, Debug)]
pub struct Piece {
    /// Conditions on constant polynomials, each with whether it holds.
    pub conditions: Vec<(Condition, bool)>,
    /// The value there.
    pub value: Scalar,
}
