//! The nodes of a program's control-flow graph. Each does one thing, such as an assignment, a test
//! or a random choice, so that the graph grows with the program's text and not with its paths.

use std::ops::Range;
use std::sync::Arc;

use super::{Condition, Distribution, Function, Ratio};
use crate::algebra::{Polynomial, Symbol};
use crate::collections::{Consume, SortedSet};

/// The index of a node.
pub type Location = usize;

/// The index of an array among those of its program.
pub type ArrayId = usize;

/// A fixed number of entries, each of which starts at 0. No polynomial mentions an array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Array {
    /// Its name, which no other array of the program has.
    pub name: String,
    /// How many entries it has, which is at least 1.
    pub length: usize,
    /// Whether it lives only in one block, and so is no part of the state.
    pub is_temporary: bool,
}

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
    /// Gives a value to every entry of an array.
    Fill {
        /// The array.
        array: ArrayId,
        /// One value for all entries, or one for each.
        values: Vec<Polynomial>,
        /// Where the run goes on.
        next: Location,
    },
    /// Gives a value to one entry of an array.
    Store {
        /// The array.
        array: ArrayId,
        /// A whole number from 0 that is below the length.
        index: Polynomial,
        /// The new value of the entry.
        value: Polynomial,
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
    /// One entry of an array.
    Entry {
        /// The array.
        array: ArrayId,
        /// A whole number from 0 that is below the length.
        index: Polynomial,
    },
    /// A number that all entries of an array give together.
    Reduce {
        /// The array.
        array: ArrayId,
        /// Which number.
        reduction: Reduction,
    },
    /// The value of a function.
    Apply(Function),
}

/// What [`Value::Reduce`] makes of the entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    /// Their sum.
    Sum,
    /// The least.
    Min,
    /// The greatest.
    Max,
}

impl Reduction {
    /// How it is written.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sum => "sum",
            Self::Min => "min",
            Self::Max => "max",
        }
    }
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
    /// Poisson's law, also if its mean is constant.
    Poisson {
        /// The mean, which is at least 0.
        mean: Polynomial,
    },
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
    /// Whether it is the last loop that stands at the top level, which `long_run` is about.
    pub is_last_at_top_level: bool,
}

impl Action {
    /// Whether the action enters the body of a loop.
    pub fn is_step(&self) -> bool {
        matches!(self, Self::Step { .. })
    }

    /// Whether a run fails at the action.
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Fail { .. })
    }

    /// Whether chance decides what the action does: it is a choice or a draw.
    pub fn is_random(&self) -> bool {
        match self {
            Self::Choose { .. } => true,
            Self::Set { .. } => self.draw().is_some(),
            Self::Step { .. }
            | Self::Branch { .. }
            | Self::Fill { .. }
            | Self::Store { .. }
            | Self::Fail { .. }
            | Self::End => false,
        }
    }

    /// Whether the action has several successors to pick from, by a test or by chance.
    pub fn is_fork(&self) -> bool {
        match self {
            Self::Branch { .. } | Self::Choose { .. } => true,
            Self::Set { .. }
            | Self::Step { .. }
            | Self::Fill { .. }
            | Self::Store { .. }
            | Self::Fail { .. }
            | Self::End => false,
        }
    }

    /// The variable that the action assigns. A step raises the count of steps, but has no target.
    pub fn target(&self) -> Option<Symbol> {
        match self {
            Self::Set { target, .. } => Some(*target),
            Self::Step { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::Fill { .. }
            | Self::Store { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// The array whose entries the action reads.
    pub fn array_read(&self) -> Option<ArrayId> {
        match self {
            Self::Set {
                value: Value::Entry { array, .. } | Value::Reduce { array, .. }, ..
            } => Some(*array),
            Self::Set {
                value: Value::Exact(_) | Value::Floor(_) | Value::Draw(_) | Value::Apply(_),
                ..
            }
            | Self::Step { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::Fill { .. }
            | Self::Store { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// The array of which the action assigns one entry, or all.
    pub fn array_written(&self) -> Option<ArrayId> {
        match self {
            Self::Fill { array, .. } | Self::Store { array, .. } => Some(*array),
            Self::Set { .. }
            | Self::Step { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// What the action does in words, if it uses an array, a function or `poisson`.
    pub fn extended_operation(&self) -> Option<&'static str> {
        match self {
            Self::Fill { .. }
            | Self::Store { .. }
            | Self::Set { value: Value::Entry { .. } | Value::Reduce { .. }, .. } => {
                Some("uses an array")
            }
            Self::Set { value: Value::Apply(function), .. } => Some(match function {
                Function::Quotient(_) | Function::FloorQuotient(_) => "divides by the state",
                Function::Power { .. } => "has a power that is no polynomial",
                Function::Elementary(..) => "takes a root, an exponential or a logarithm",
            }),
            Self::Set { value: Value::Draw(Law::Poisson { .. }), .. } => {
                Some("draws from `poisson`")
            }
            Self::Set {
                value:
                    Value::Exact(_)
                    | Value::Floor(_)
                    | Value::Draw(
                        Law::Fixed(_)
                        | Law::Binomial { .. }
                        | Law::Geometric { .. }
                        | Law::Between { .. },
                    ),
                ..
            }
            | Self::Step { .. }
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
            | Self::Fill { .. }
            | Self::Store { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// The variable that the action draws, and the law of the draw.
    pub fn draw(&self) -> Option<(Symbol, &Law)> {
        match self {
            Self::Set { target, value: Value::Draw(law), .. } => Some((*target, law)),
            Self::Set {
                value:
                    Value::Exact(_)
                    | Value::Floor(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_),
                ..
            }
            | Self::Step { .. }
            | Self::Branch { .. }
            | Self::Choose { .. }
            | Self::Fill { .. }
            | Self::Store { .. }
            | Self::Fail { .. }
            | Self::End => None,
        }
    }

    /// Where a run can go next: `then` before `otherwise`, and the arms in order.
    pub fn successors(&self) -> Vec<Location> {
        match self {
            Self::Set { next, .. }
            | Self::Fill { next, .. }
            | Self::Store { next, .. }
            | Self::Step { next } => vec![*next],
            Self::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Self::Choose { arms, .. } => arms.iter().map(|arm| arm.next).collect_vec(),
            Self::Fail { .. } | Self::End => Vec::new(),
        }
    }

    /// The edges of [`Self::successors`], to be redirected.
    pub fn successors_mut(&mut self) -> Vec<&mut Location> {
        match self {
            Self::Set { next, .. }
            | Self::Fill { next, .. }
            | Self::Store { next, .. }
            | Self::Step { next } => vec![next],
            Self::Branch { then, otherwise, .. } => vec![then, otherwise],
            Self::Choose { arms, .. } => arms.iter_mut().map(|arm| &mut arm.next).collect_vec(),
            Self::Fail { .. } | Self::End => Vec::new(),
        }
    }

    /// Every polynomial that it evaluates.
    pub fn polynomials(&self) -> Vec<&Polynomial> {
        match self {
            Self::Set { value, .. } => match value {
                Value::Exact(value) | Value::Floor(value) => vec![value],
                Value::Draw(Law::Fixed(_)) | Value::Reduce { .. } => Vec::new(),
                Value::Draw(Law::Binomial { trials, p }) => vec![trials, &p.above, &p.below],
                Value::Draw(Law::Geometric { p }) => vec![&p.above, &p.below],
                Value::Draw(Law::Between { low, high }) => vec![low, high],
                Value::Draw(Law::Poisson { mean }) => vec![mean],
                Value::Entry { index, .. } => vec![index],
                Value::Apply(function) => function.operands(),
            },
            Self::Fill { values, .. } => values.iter().collect_vec(),
            Self::Store { index, value, .. } => vec![index, value],
            Self::Branch { condition, .. } => vec![&condition.polynomial],
            Self::Choose { arms, total } => {
                arms.iter().map(|arm| &arm.weight).chain([total]).collect_vec()
            }
            Self::Step { .. } | Self::Fail { .. } | Self::End => Vec::new(),
        }
    }

    /// The same polynomials, to be changed.
    pub(super) fn polynomials_mut(&mut self) -> Vec<&mut Polynomial> {
        match self {
            Self::Set { value, .. } => match value {
                Value::Exact(value) | Value::Floor(value) => vec![value],
                Value::Draw(Law::Fixed(_)) | Value::Reduce { .. } => Vec::new(),
                Value::Draw(Law::Binomial { trials, p }) => {
                    vec![trials, &mut p.above, &mut p.below]
                }
                Value::Draw(Law::Geometric { p }) => vec![&mut p.above, &mut p.below],
                Value::Draw(Law::Between { low, high }) => vec![low, high],
                Value::Draw(Law::Poisson { mean }) => vec![mean],
                Value::Entry { index, .. } => vec![index],
                Value::Apply(function) => function.operands_mut(),
            },
            Self::Fill { values, .. } => values.iter_mut().collect_vec(),
            Self::Store { index, value, .. } => vec![index, value],
            Self::Branch { condition, .. } => vec![&mut condition.polynomial],
            Self::Choose { arms, total } => {
                arms.iter_mut().map(|arm| &mut arm.weight).chain([total]).collect_vec()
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
