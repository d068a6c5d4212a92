//! Linear programs, polyhedra and polynomial identities. Nothing here knows of loops.

mod simplex;

mod cone;

mod polyhedron;

mod products;

mod prover;

mod unknowns;

pub use cone::{Generators, RationalVector, normalised};
pub use polyhedron::{Point, Polyhedron, polynomial};
pub use products::Breadth;
pub use prover::{plain_if_defined, prover, refutation};
pub use unknowns::{Constraints, Solution, is_unknown};
