//! Linear programs, polyhedra and polynomial identities. Nothing here knows of loops.
//!
//! The rest of the crate reduces its questions to these: invariants to polyhedra, and witnesses and
//! proofs of inequalities to linear programs.

mod simplex;

mod cone;

mod polyhedron;

mod products;

mod prover;

mod unknowns;

pub use cone::{Generators, RationalVector, normalised};
pub use polyhedron::{Point, Polyhedron, polynomial};
pub use products::Breadth;
pub use prover::{prepared_if_defined, prover, refutation};
pub use unknowns::{Constraints, Solution, is_unknown};
