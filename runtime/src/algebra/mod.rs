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
pub(crate) mod linear;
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
mod values;

pub use coefficient::Coefficient;
pub use domain::{Domain, ParameterKind};
pub use hash::stable_hash;
pub use interval::{Contact, Floor, Interval};
pub use meter::{Meter, Metered, OutOfBudget};
pub use monomial::{Monomial, Symbol};
pub use padding::pad;
pub use print::Names;
pub use rational::Rational;
pub use rational_text::ParseRationalError;
pub use real::power_of_two;
pub use scalar::{Polynomial, SQRT_HALF_PI, Scalar};

pub(crate) use components::{components, each_component};
pub(crate) use dyadic::{Dyadic, Rounding};
pub(crate) use envelope::{Envelope, Lower};
pub(crate) use growth::{Growth, Size};
pub(crate) use lattice::Lattice;
pub(crate) use masses::merge;
pub(crate) use parts::{Part, parts};
pub(crate) use print::{COUNT, ITERATION};
pub(crate) use real::{Real, Side};
pub(crate) use region::Region;
pub(crate) use roots::{Root, real_roots, root_above, value_at};
pub(crate) use sequence::Sequence;
pub(crate) use span::Span;
pub(crate) use values::Values;

#[cfg(test)]
mod tests;
