//! The checker, and the checked program that it makes from a syntax tree. Both the analysis and the
//! simulator start from that program. A Prob-solvable loop is a special case, which also has a form
//! that the proof rules work on. A loop is *Prob-solvable* if each update is linear in its own
//! variable and polynomial in earlier ones.

mod arithmetic;
mod bind;
mod builder;
pub mod chance;
mod check;
mod condition;
mod contradiction;
mod control_flow;
mod distribution;
mod flow;
mod function;
mod graph;
mod iteration;
pub mod laws;
mod loop_graph;
mod numbering;
mod parameter_error;
mod parameter_value;
mod parameters;
mod program;
mod query;
mod question;
mod reachability;
mod rewrite;
mod scalarise;
mod scope;
mod signs;
mod slice;
mod solvable;
#[cfg(test)]
mod tests;
mod to_rust;
mod value_sets;
mod warnings;
mod wholeness;

pub use crate::algebra::elementary::Elementary;
pub use check::{check, check_parsed, check_text, read};
pub use condition::{Condition, Relation};
pub use control_flow::ControlFlowGraph;
pub use distribution::Distribution;
pub use flow::Relevant;
pub use function::{Function, Ratio};
pub use graph::{Action, Arm, Array, ArrayId, Cycle, Law, Location, Node, Reduction, Value};
pub use iteration::{Excursion, Iteration, LoopState};
pub use loop_graph::LoopLayout;
pub use numbering::unnumbered;
pub use parameter_error::ParameterError;
pub use parameter_value::{ParameterValue, exact_value};
use parameters::Parameters;
pub use parameters::{Assumption, Parameter};
pub use program::{OverflowPrograms, Program};
pub use query::{Assertion, Piece, Query, QuerySubject, Statistic};
pub use question::{Observation, Question};
pub use slice::Harmless;
pub use solvable::{Assignment, Branch, Model, Variable};
pub use value_sets::{SearchDepth, ValueFinder, ValueSet};
