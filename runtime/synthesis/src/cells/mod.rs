//! Cuts a program's states into cells, and finds an invariant for each by abstract interpretation
//! with convex polyhedra. A cell is a set of states at one location, on which a witness is one
//! polynomial.

mod draws;

mod summary;

mod paths;

mod keys;

mod plans;

mod invariants;

mod partition;

pub use keys::{CellKeys, Granularity};
pub use partition::Partition;
pub use paths::{BranchDecision, SymbolicExecutor, SymbolicPath};
pub use summary::{ProgramSummary, loops_around, without_divisors};
