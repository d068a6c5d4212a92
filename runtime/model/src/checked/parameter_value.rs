//! Converts Rust integers, floats and texts to the exact value of a parameter.

use super::ParameterError;
use crate::algebra::{ParseRationalError, Rational};

/// What `with(..)` takes as the exact value of a parameter.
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

/// The exact value given for the parameter `name`.
pub fn exact_value(
    name: &str,
    value: &(impl ParameterValue + ?Sized),
) -> Result<Rational, ParameterError> {
    value.to_rational().map_err(|error| ParameterError::Unreadable { name: name.to_owned(), error })
}
