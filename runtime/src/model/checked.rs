//! A loop that is known to be Prob-solvable.

use std::cmp::Ordering;
use std::sync::Arc;

use super::Distribution;
use super::check::{Signs, Source};
use crate::algebra::{Domain, Names, ParameterKind, Polynomial, Rational, Scalar, Symbol};

/// A Prob-solvable loop. Only the checker builds one.
///
/// The symbols of its polynomials are the variables, then the draws. Variables that the body
/// leaves alone come first and the others follow in the order of their updates, so an update
/// reads only its own symbol, smaller ones, and draws.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) parameters: Vec<Parameter>,
    pub(super) variables: Vec<Variable>,
    pub(super) draws: Vec<Distribution>,
    pub(super) start: Vec<Assignment>,
    pub(super) guard: Vec<Condition>,
    pub(super) body: Vec<Assignment>,
    pub(super) assumptions: Vec<Assumption>,
    pub(super) signs: Signs,
    pub(super) names: Arc<Names>,
    pub(super) source: Arc<Source>,
    /// The values of the source's parameters, once they are bound.
    pub(super) values: Vec<Rational>,
}

impl Model {
    /// The parameters, indexed as in a [`Scalar`].
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The variables, indexed by symbol.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The draws. Draw `k` has the symbol `variables().len() + k` and occurs in one branch only.
    pub fn draws(&self) -> &[Distribution] {
        &self.draws
    }

    /// One assignment for each variable, in running order. A temporary starts at 0.
    pub fn start(&self) -> &[Assignment] {
        &self.start
    }

    /// The conditions that must all hold for another iteration. They contain no draw.
    pub fn guard(&self) -> &[Condition] {
        &self.guard
    }

    /// The updates in running order. Each branch is `a·target + P` with a constant `a ≥ 0`.
    pub fn body(&self) -> &[Assignment] {
        &self.body
    }

    /// What admissible parameters satisfy, beyond their kinds.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }

    /// The parameters' kinds and the `Positive` assumptions, ready for questions about signs.
    pub fn domain(&self) -> &Domain {
        &self.signs.domain
    }

    /// The names of all symbols and parameters.
    pub fn names(&self) -> &Arc<Names> {
        &self.names
    }
}

/// A constant that the loop leaves open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// The values it can take.
    pub kind: ParameterKind,
}

/// A variable of the loop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Whether it has no start value and lives one iteration, and so is no part of the state.
    pub is_temporary: bool,
}

/// Gives a variable one of several values. Symbols stand for the current values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    /// The variable.
    pub target: Symbol,
    /// Distinct values, whose probabilities are positive and sum to 1.
    pub branches: Vec<Branch>,
}

/// One outcome of a choice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// Its probability.
    pub probability: Scalar,
    /// The value assigned.
    pub value: Polynomial,
}

/// A polynomial compared with 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    /// The polynomial.
    pub polynomial: Polynomial,
    /// What must hold of it.
    pub relation: Relation,
}

/// A comparison with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `> 0`
    Positive,
    /// `>= 0`
    NonNegative,
    /// `!= 0`
    NonZero,
}

impl Relation {
    /// Whether it holds of a value with this sign.
    pub fn holds(self, sign: Ordering) -> bool {
        match self {
            Self::Positive => sign.is_gt(),
            Self::NonNegative => sign.is_ge(),
            Self::NonZero => sign.is_ne(),
        }
    }
}

/// A requirement on the parameters that does not follow from their kinds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Assumption {
    /// A probability, or an argument of a draw, is above 0.
    Positive(Scalar),
    /// A scale or a width is at least 0.
    NonNegative(Scalar),
    /// A divisor is not 0.
    NonZero(Scalar),
    /// A count is a whole number.
    Integer(Scalar),
}

impl Assumption {
    /// The expression that it is about.
    pub fn subject(&self) -> &Scalar {
        let (Self::Positive(value)
        | Self::NonNegative(value)
        | Self::NonZero(value)
        | Self::Integer(value)) = self;
        value
    }

    /// Whether it holds when its subject is `number`.
    pub(super) fn holds_at(&self, number: &Rational) -> bool {
        match self {
            Self::Positive(_) => number.is_positive(),
            Self::NonNegative(_) => !number.is_negative(),
            Self::NonZero(_) => !number.is_zero(),
            Self::Integer(_) => number.is_integer(),
        }
    }

    /// The requirement in words.
    pub fn describe(&self, names: &Names) -> String {
        match self {
            Self::Positive(value) => format!("{} > 0", names.scalar(value)),
            Self::NonNegative(value) => format!("{} >= 0", names.scalar(value)),
            Self::NonZero(value) => format!("{} != 0", names.scalar(value)),
            Self::Integer(value) => format!("{} is a whole number", names.scalar(value)),
        }
    }
}
