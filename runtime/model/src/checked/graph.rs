//! The nodes that a program is made of. Each does one thing, so that paths never multiply.

use std::ops::Range;
use std::sync::Arc;

use super::{Condition, Distribution};
use crate::algebra::{Polynomial, Symbol};
use crate::collections::SortedSet;

/// The index of a node.
pub type Location = usize;

/// One action of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// What it does.
    pub action: Action,
    /// The statement that it is a part of, without any block, for messages.
    pub statement: Arc<str>,
    /// The indices of the guarded requirements that every run has passed when it comes here.
    pub(super) passed: Vec<usize>,
}

/// What a node does. Symbols stand for the current values of variables.
///
/// No action can go wrong. Whatever could is tested by branches before it, which lead to
/// [`Fail`](Self::Fail).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Gives a variable a value.
    Set {
        /// The variable.
        target: Symbol,
        /// Its new value.
        value: Value,
        /// Where the run goes on.
        next: Location,
    },
    /// Enters the body of a loop, which adds 1 to the count of steps.
    Step {
        /// The start of the body.
        next: Location,
    },
    /// Tests the state.
    Branch {
        /// The test.
        condition: Condition,
        /// Where the run goes on if it holds.
        then: Location,
        /// Where the run goes on if it does not.
        otherwise: Location,
    },
    /// Takes each arm with the probability `weight / total`.
    Choose {
        /// Two or more, whose weights are at least 0. A constant weight is above 0.
        arms: Vec<Arm>,
        /// The sum of the weights, which is above 0. It is 1 unless it reads the state.
        total: Polynomial,
    },
    /// The run fails.
    Fail {
        /// What went wrong, such as "a probability is above 1".
        reason: &'static str,
    },
    /// The run ends.
    End,
}

/// The right-hand side of [`Action::Set`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A polynomial.
    Exact(Polynomial),
    /// The greatest whole number that is at most a polynomial.
    Floor(Polynomial),
    /// A new, independent draw.
    Draw(Law),
}

/// The law of a draw. Its arguments are valid whenever it is drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Law {
    /// One whose arguments do not read the state.
    Fixed(Distribution),
    /// The successes in a natural number of tries, where `0 ≤ p ≤ 1`.
    Binomial {
        /// The number of tries.
        trials: Polynomial,
        /// The probability of a success.
        p: Ratio,
    },
    /// The failures before the first success, where `0 < p ≤ 1`.
    Geometric {
        /// The probability of a success.
        p: Ratio,
    },
    /// Uniform on the whole numbers from `low` to `high`, which are whole and in order.
    Between {
        /// The least value.
        low: Polynomial,
        /// The greatest value.
        high: Polynomial,
    },
}

/// A quotient whose denominator is above 0 whenever it is evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ratio {
    /// The numerator.
    pub above: Polynomial,
    /// The denominator. It is 1 unless it reads the state.
    pub below: Polynomial,
}

/// One outcome of [`Action::Choose`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// Its share of the total.
    pub weight: Polynomial,
    /// Where the run goes on.
    pub next: Location,
}

/// A loop of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// Its guard and its body. The first is its head, at which every iteration begins.
    pub nodes: Range<Location>,
    /// Its first line, such as `while x > 0`.
    pub statement: Arc<str>,
}

impl Action {
    /// Whether the action enters the body of a loop.
    pub fn is_step(&self) -> bool {
        match self {
            Self::Step { .. } => true,
            Self::Set { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::Fail { .. }
            | Self::End => false,
        }
    }

    /// Whether a run fails at the action.
    pub fn is_failure(&self) -> bool {
        match self {
            Self::Fail { .. } => true,
            Self::Set { .. }
            | Self::Step { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::End => false,
        }
    }

    /// Whether the action has several successors to pick from, by a test or by chance.
    pub fn is_fork(&self) -> bool {
        match self {
            Self::Branch { .. } | Self::Choose { .. } => true,
            Self::Set { .. } | Self::Step { .. } | Self::Fail { .. } | Self::End => false,
        }
    }

    /// The variable that the action assigns. A step raises the count of steps, but has no target.
    pub fn target(&self) -> Option<Symbol> {
        match self {
            Self::Set { target, .. } => Some(*target),
            Self::Step { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// The condition that the action tests.
    pub fn condition(&self) -> Option<&Condition> {
        match self {
            Self::Branch { condition, .. } => Some(condition),
            Self::Set { .. }
            | Self::Step { .. }
            | Self::Choose { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// The variable that the action draws, and the law of the draw.
    pub fn draw(&self) -> Option<(Symbol, &Law)> {
        match self {
            Self::Set { target, value: Value::Draw(law), .. } => Some((*target, law)),
            Self::Set { value: Value::Exact(_) | Value::Floor(_), .. }
            | Self::Step { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// Where a run can go next: `then` before `otherwise`, and the arms in order.
    pub fn successors(&self) -> Vec<Location> {
        match self {
            Self::Set { next, .. } | Self::Step { next } => vec![*next],
            Self::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Self::Choose { arms, .. } => arms.iter().map(|arm| arm.next).collect(),
            Self::Fail { .. } | Self::End => Vec::new(),
        }
    }

    /// The edges of [`Self::successors`], to be redirected.
    pub(super) fn successors_mut(&mut self) -> Vec<&mut Location> {
        match self {
            Self::Set { next, .. } | Self::Step { next } => vec![next],
            Self::Branch { then, otherwise, .. } => vec![then, otherwise],
            Self::Choose { arms, .. } => arms.iter_mut().map(|arm| &mut arm.next).collect(),
            Self::Fail { .. } | Self::End => Vec::new(),
        }
    }

    /// Every polynomial that it evaluates.
    pub fn polynomials(&self) -> Vec<&Polynomial> {
        match self {
            Self::Set { value: Value::Exact(value) | Value::Floor(value), .. } => vec![value],
            Self::Set { value: Value::Draw(law), .. } => match law {
                Law::Fixed(_) => Vec::new(),
                Law::Binomial { trials, p } => vec![trials, &p.above, &p.below],
                Law::Geometric { p } => vec![&p.above, &p.below],
                Law::Between { low, high } => vec![low, high],
            },
            Self::Branch { condition, .. } => vec![&condition.polynomial],
            Self::Choose { arms, total } => {
                arms.iter().map(|arm| &arm.weight).chain([total]).collect()
            }
            Self::Step { .. } | Self::Fail { .. } | Self::End => Vec::new(),
        }
    }

    /// The variables in its polynomials.
    pub fn reads(&self) -> SortedSet<Symbol> {
        let mut reads = SortedSet::new();
        for polynomial in self.polynomials() {
            reads.extend(polynomial.symbols());
        }
        reads
    }
}
