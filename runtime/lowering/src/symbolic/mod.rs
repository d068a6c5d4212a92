//! Symbolic execution: follows all runs of a function at once, and writes down what they compute.
//!
//! A Rust [`Value`] is a tree whose form is known, and whose leaves are polynomials in the variables
//! of the flow. Those variables are assigned in one place each, except where paths join (static
//! single assignment). So references, structs, closures and calls leave no trace in the flow, and
//! constants fold by themselves. An interval for each variable decides many tests on the way.

mod arithmetic;
mod bits;
mod captures;
mod facts;
mod join;
mod loops;
mod machine;
mod numeric;
mod operands;
mod place;
mod storage;
mod tables;
mod value;
mod zip;

pub use facts::Condition;
pub use join::Body;
pub use machine::{Arrival, Lowered, Machine, Recursion, Scope, Stop, Target};
pub use numeric::{Class, Number, Numeric, constant, power_of_two};
pub use place::Place;
pub use storage::is_short;
pub use value::{Adaptor, Closure, Data, Sequence, Shape, Step, Storage, Value};
