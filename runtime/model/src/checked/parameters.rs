//! The constants that a loop or a program leaves open, and what is assumed of them. These are its
//! *parameters*. An assumption, such as that a probability `p` lies between 0 and 1, limits the
//! values that they may be given and for which answers hold.

use super::signs::MeteredDomain;
use crate::algebra::{Names, ParameterKind, Rational, Scalar};
use crate::collections::Consume;

/// The parameters of a loop or a program.
#[derive(Clone, Debug, Default)]
pub(super) struct Parameters {
    /// The parameters without a value, indexed as in a [`Scalar`].
    pub open: Vec<Parameter>,
    /// What each parameter of the source stands for: its value, or an open parameter.
    pub meanings: Vec<Scalar>,
    pub assumptions: Vec<Assumption>,
    /// The requirements of places that only some values of the parameters reach.
    pub guarded: Vec<GuardedRequirement>,
    pub signs: MeteredDomain,
    /// The parameters of the source that have a declared type, with its values.
    pub listed: Vec<(usize, Vec<Rational>)>,
}

impl Parameters {
    /// The `declared` parameters, of which those with one of the `values` are bound.
    pub fn new(declared: &[Parameter], values: &[Option<Rational>]) -> Self {
        let mut parameters = Self::default();
        for (index, parameter) in declared.iter().enumerate() {
            let meaning = match values.get(index) {
                Some(Some(value)) => value.clone().into(),
                _ => parameters.leave_open(parameter),
            };
            parameters.meanings.push(meaning);
        }
        parameters
    }

    fn leave_open(&mut self, parameter: &Parameter) -> Scalar {
        let open = Scalar::parameter(self.signs.domain.declare(parameter.kind));
        self.open.push(parameter.clone());
        if parameter.kind == ParameterKind::Whole {
            self.assumptions.push(Assumption::Integer(open.clone()));
        }
        open
    }

    /// Whether `value` is seen to be a whole number for all admissible parameters.
    pub fn is_whole(&self, value: &Scalar) -> bool {
        if let Some(number) = value.as_rational() {
            return number.is_integer();
        }
        let is_assumed = |value: &Scalar| {
            self.assumptions.iter().any(
                |assumption| matches!(assumption, Assumption::Integer(subject) if subject == value),
            )
        };
        let is_sum_of_whole = value.as_polynomial().is_some_and(|polynomial| {
            polynomial.terms().iter().all(|(_, coefficient)| coefficient.is_integer())
                && polynomial
                    .symbols()
                    .into_iter()
                    .all(|index| is_assumed(&Scalar::parameter(index)))
        });
        is_sum_of_whole || is_assumed(value)
    }
}

/// A requirement that must hold only if the parameters let a run reach its place.
#[derive(Clone, Debug)]
pub(super) struct GuardedRequirement {
    pub requirement: Assumption,
    /// The place may be reached if all the tests in one of these lists hold. `None` is a test that
    /// takes a `floor` or another function.
    pub guard: Vec<Vec<Option<Assumption>>>,
    /// The statement at that place.
    pub statement: String,
    pub standing: Standing,
}

/// How a guarded requirement narrows the admissible values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// It follows from its guard and from the assumptions.
    Implied,
    /// It is one of the assumptions, since its parameters are read only under its guard.
    AssumedEverywhere,
    /// It is assumed of just those values for which a run reaches its place.
    AssumedIfReached,
}

/// A constant that is left open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// The values it can take.
    pub kind: ParameterKind,
}

impl Parameter {
    /// The least value that its kind allows, as a condition such as `c > 0`.
    pub fn requirement(&self) -> Option<String> {
        let limit = match self.kind {
            ParameterKind::Positive => "> 0",
            ParameterKind::NonNegative => ">= 0",
            ParameterKind::Whole => ">= 1",
            ParameterKind::Real => return None,
        };
        Some(format!("{} {limit}", self.name))
    }

    /// Whether `value` meets [`Self::requirement`].
    pub(super) fn allows(&self, value: &Rational) -> bool {
        match self.kind {
            ParameterKind::Positive => value.is_positive(),
            ParameterKind::NonNegative => !value.is_negative(),
            ParameterKind::Whole => *value >= Rational::ONE,
            ParameterKind::Real => true,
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
    /// An unknown start has one of its declared values, or probabilities sum to 1.
    Among(Scalar, Vec<Rational>),
}

impl Assumption {
    /// The expression that it is about.
    pub fn subject(&self) -> &Scalar {
        let (Self::Positive(value)
        | Self::NonNegative(value)
        | Self::NonZero(value)
        | Self::Integer(value)
        | Self::Among(value, _)) = self;
        value
    }

    /// Whether it holds when its subject is `number`.
    pub fn holds_at(&self, number: &Rational) -> bool {
        match self {
            Self::Positive(_) => number.is_positive(),
            Self::NonNegative(_) => !number.is_negative(),
            Self::NonZero(_) => !number.is_zero(),
            Self::Integer(_) => number.is_integer(),
            Self::Among(_, values) => values.contains(number),
        }
    }

    /// The requirement in words.
    pub fn describe(&self, names: &Names) -> String {
        match self {
            Self::Positive(value) => format!("{} > 0", names.scalar(value)),
            Self::NonNegative(value) => format!("{} >= 0", names.scalar(value)),
            Self::NonZero(value) => format!("{} != 0", names.scalar(value)),
            Self::Integer(value) => format!("{} is a whole number", names.scalar(value)),
            Self::Among(value, values) => {
                let relation = if values.len() == 1 { "=" } else { "is one of" };
                let mut shown: Vec<String> = values.iter().map(Rational::to_string).collect_vec();
                let is_range = values.windows(2).all(|pair| (&pair[1] - &pair[0]).is_one());
                if is_range && shown.len() > 4 {
                    shown =
                        vec![format!("{}, {}, …, {}", shown[0], shown[1], shown[shown.len() - 1])];
                }
                format!("{} {relation} {}", names.scalar(value), shown.join(", "))
            }
        }
    }
}
