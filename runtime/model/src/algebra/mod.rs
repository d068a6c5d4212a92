//! Exact mathematics that knows nothing about loops: fractions, polynomials, intervals, orders of
//! growth and recurrences, with floats that round outwards where fractions would be too slow.

mod big_fraction;
mod binary_interval;
mod coefficient;
mod components;
mod decimal;
mod domain;
mod dyadic;
mod echelon;
pub mod elementary;
mod envelope;
mod exponential_polynomial;
mod first_order;
mod float_interval;
mod fraction;
mod growth;
mod hash;
mod interval;
mod interval_box;
mod lattice;
pub mod linear;
mod masses;
mod meter;
mod monomial;
mod operators;
mod padding;
mod polynomial;
mod positivity;
mod print;
mod ratio;
mod rational;
mod rational_text;
mod roots;
mod scalar;
mod scientific;
mod series;
mod span;
#[cfg(feature = "serde")]
mod stored;
mod substitution;
mod summands;

pub use big_fraction::BigFraction;
pub use binary_interval::BinaryInterval;
pub use coefficient::Coefficient;
pub use components::{components, each_component};
pub use domain::{Domain, ParameterKind};
pub use dyadic::{Dyadic, Rounding};
pub use echelon::EchelonBasis;
pub use envelope::{AsymptoticLowerBound, Envelope};
pub use exponential_polynomial::ExponentialPolynomial;
pub use float_interval::{FloatInterval, power_of_two};
pub use growth::{AsymptoticSize, GrowthOrder};
pub use hash::stable_hash;
pub use interval::{Contact, Interval, LowerEnd};
pub use interval_box::IntervalBox;
pub use lattice::Lattice;
pub use masses::merge;
pub use meter::{Meter, Metered, OutOfBudget};
pub use monomial::{Monomial, Symbol};
pub use padding::pad;
pub use print::{COUNT, ITERATION, Names};
pub use rational::Rational;
pub use rational_text::ParseRationalError;
pub use roots::{Root, real_roots, root_above, value_at};
pub use scalar::{Polynomial, SQRT_HALF_PI, Scalar};
pub use scientific::{Round, Scientific, scientific_formats};
pub use span::LinearSpan;
#[cfg(feature = "serde")]
pub use stored::stored_number;
pub use substitution::Substitution;
pub use summands::{Summand, parts};

#[cfg(test)]
mod tests;
