//! What the operators of Rust do, and the functions and methods of the standard library and of the
//! crates for random numbers. Whatever is not listed here is refused.

mod call;
mod callees;
mod choices;
mod comparisons;
mod constants;
mod consumers;
mod conversions;
mod draws;
mod durations;
mod floats;
mod functions;
mod integers;
mod iteration;
mod iterators;
mod laws;
mod methods;
mod operators;
mod options;
mod resolution;
mod sequences;
mod uniform;

pub use callees::may_be;
pub use iteration::Rounds;
pub use resolution::Lookup;
