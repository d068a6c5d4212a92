//! Exact mathematics that knows nothing about loops.

mod domain;
mod fraction;
mod interval;
mod meter;
mod monomial;
mod operators;
mod polynomial;
mod print;
mod rational;
mod rational_text;
mod scalar;

pub use domain::{Domain, ParameterKind};
pub use interval::{Contact, Floor, Interval};
pub use meter::{Meter, Metered, OutOfBudget};
pub use monomial::{Monomial, Symbol};
pub use polynomial::{Coefficient, Polynomial};
pub use print::Names;
pub use rational::Rational;
pub use rational_text::ParseRationalError;
pub use scalar::{SQRT_HALF_PI, Scalar};
