//! A loop with a value for each parameter.

use std::fmt;
use std::sync::Arc;

use prob_loop_runtime::model::Model;

use crate::assertions::HasVerdict;
use crate::{Analysis, ParameterError, ParseRationalError, Rational, Simulator, Verdict};

/// A loop whose parameters have exact values, from `Name::with(..)`.
///
/// `V` is the loop's `NameVariables` and `S` its `NameState`.
#[derive(Clone)]
pub struct Instance<V, S> {
    pub(crate) analysis: Analysis<V>,
    pub(crate) generic: Arc<Model>,
    pub(crate) bound: Arc<Model>,
    pub(crate) compile: fn(&Model, Arc<Model>) -> Simulator<S>,
}

impl<V: Copy, S> Instance<V, S> {
    /// The exact analysis. In its closures a parameter stands for its value.
    pub fn analysis(&self) -> Analysis<V> {
        self.analysis.clone()
    }

    /// The simulator.
    pub fn simulator(&self) -> Simulator<S> {
        (self.compile)(&self.generic, self.bound.clone())
    }
}

impl<V, S> fmt::Debug for Instance<V, S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Instance").finish_non_exhaustive()
    }
}

impl<V: Copy, S> HasVerdict for Instance<V, S> {
    fn verdict(&self) -> Verdict {
        self.analysis.termination()
    }
}

/// What `Name::with(..)` takes as the exact value of a parameter.
///
/// | Type | Example | Value |
/// | --- | --- | --- |
/// | integers, [`Rational`] | `10` | itself |
/// | `&str`, `String` | `"1/3"`, `"0.1"`, `"1e-3"` | the number as written |
/// | `f64`, `f32` | `0.1` | the shortest decimal that identifies it, here 1/10 |
///
/// Arithmetic on floats rounds before `with` sees it, so for a third write `"1/3"`, not `1.0 / 3.0`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the value of a parameter",
    label = "expected an integer, a float, a `Rational`, or text such as \"1/3\""
)]
pub trait ParameterValue {
    /// The exact value.
    ///
    /// # Errors
    /// If this is no finite number.
    fn to_rational(&self) -> Result<Rational, ParseRationalError>;
}

#[diagnostic::do_not_recommend]
impl ParameterValue for Rational {
    fn to_rational(&self) -> Result<Rational, ParseRationalError> {
        Ok(self.clone())
    }
}

#[diagnostic::do_not_recommend]
impl<T: ParameterValue + ?Sized> ParameterValue for &T {
    fn to_rational(&self) -> Result<Rational, ParseRationalError> {
        T::to_rational(self)
    }
}

macro_rules! values_as_printed {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl ParameterValue for $type {
            fn to_rational(&self) -> Result<Rational, ParseRationalError> {
                self.to_string().parse()
            }
        }
    )*};
}

values_as_printed!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
values_as_printed!(f32, f64, str, String);

/// Why `Name::with(..)` did not accept its values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BindError {
    /// A text or a float is no finite number.
    #[non_exhaustive]
    Unreadable {
        /// The parameter.
        name: &'static str,
        /// What is wrong with its value.
        error: ParseRationalError,
    },
    /// The loop does not admit these numbers.
    Refused(ParameterError),
}

impl fmt::Display for BindError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable { name, error } => {
                write!(formatter, "cannot read the value of `{name}`: {error}")
            }
            Self::Refused(error) => error.fmt(formatter),
        }
    }
}

impl std::error::Error for BindError {}
