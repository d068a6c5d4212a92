//! The checked forms of the questions that the engines answer. A *question* asks for a number, such
//! as `mean(steps)`. An *engine* is one method of analysis.

use super::{Location, Program};
use crate::algebra::{Polynomial, Rational, Scalar};

/// The value of an expression when a run ends. A condition is 1 if it holds, and otherwise 0.
#[derive(Clone, Debug)]
pub struct Observation {
    /// The program, with the nodes that `min`, comparisons and the like need put before its end.
    /// They set only new temporaries, and neither draw nor change an array. For `given`, they also
    /// have a loop that never ends.
    pub program: Program,
    /// The location at which the program itself ends. All before it is unchanged.
    pub from: Location,
    /// The value at the end.
    pub value: Polynomial,
}

impl Observation {
    /// Whether the nodes of the question itself have a failure, as those of `1/x` and `a[i]` do.
    /// Nothing that is known of the program alone then shows that runs do not fail.
    pub fn can_fail(&self) -> bool {
        self.program.nodes()[self.from..].iter().any(|node| node.action.is_failure())
    }
}

/// A question about all runs of a program.
#[derive(Clone, Debug)]
pub enum Question {
    /// The mean of the steps over all runs, which is infinite if some never end.
    MeanSteps,
    /// The probability that a run takes more steps than a limit, or never ends.
    Outlasts {
        /// The limit, which is whole if it is a number.
        limit: Scalar,
        /// Whether a run with exactly `limit` steps counts too. This is false if the limit is a
        /// number.
        is_inclusive: bool,
    },
    /// The mean among the runs that end.
    Mean(Observation),
    /// The variance among the runs that end.
    Variance(Observation),
    /// The probability of ending with the value 1.
    Probability(Observation),
    /// The least `v` such that runs end with a value of at most `v` with at least this
    /// probability, which is above 0 and at most 1.
    Quantile(Observation, Rational),
}

impl Question {
    /// The value that it asks about, unless it is only about the steps.
    pub fn observation(&self) -> Option<&Observation> {
        match self {
            Self::MeanSteps | Self::Outlasts { .. } => None,
            Self::Mean(observed)
            | Self::Variance(observed)
            | Self::Probability(observed)
            | Self::Quantile(observed, _) => Some(observed),
        }
    }

    /// As [`Observation::can_fail`].
    pub fn can_fail(&self) -> bool {
        self.observation().is_some_and(Observation::can_fail)
    }
}
