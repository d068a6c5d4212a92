//! Exact mathematics that knows nothing about loops: fractions, polynomials, intervals, orders of
//! growth and recurrences, with floats that round outwards where fractions would be too slow.

mod coefficient;
mod components;
mod decimal;
mod domain;
mod dyadic;
mod envelope;
mod first_order;
mod fraction;
mod growth;
mod hash;
mod interval;
mod lattice;
pub mod linear;
mod masses;
mod meter;
mod monomial;
mod operators;
mod padding;
mod parts;
mod polynomial;
mod positivity;
mod print;
mod ratio;
mod rational;
mod rational_text;
mod real;
mod region;
mod roots;
mod scalar;
mod sequence;
mod series;
mod span;
#[cfg(feature = "serde")]
mod stored;
mod values;

pub use coefficient::Coefficient;
pub use domain::{Domain, ParameterKind};
pub use hash::stable_hash;
pub use interval::{Contact, Interval, LowerEnd};
pub use meter::{Meter, Metered, OutOfBudget};
pub use monomial::{Monomial, Symbol};
pub use padding::pad;
pub use print::Names;
pub use rational::Rational;
pub use rational_text::ParseRationalError;
pub use real::power_of_two;
pub use scalar::{Polynomial, SQRT_HALF_PI, Scalar};

pub use components::{components, each_component};
pub use dyadic::{Dyadic, Rounding};
pub use envelope::{AsymptoticLowerBound, Envelope};
pub use growth::{AsymptoticSize, GrowthOrder};
pub use lattice::Lattice;
pub use masses::merge;
pub use parts::{Summand, parts};
pub use print::{COUNT, ITERATION};
pub use real::{BoundSide, FloatInterval};
pub use region::IntervalBox;
pub use roots::{Root, real_roots, root_above, value_at};
pub use sequence::ExponentialPolynomial;
pub use span::LinearSpan;
#[cfg(feature = "serde")]
pub use stored::stored_number;
pub use values::Substitution;

#[cfg(test)]
mod tests;
