//! Linear programs, polyhedra and polynomial identities. Nothing here knows of loops.

mod simplex;

mod cone;

mod region;

mod products;

mod prover;

mod unknowns;

pub use cone::{Generators, Vector, normalised};
pub use prover::{prover, refutation};
pub use region::{Point, Region, polynomial};
pub use unknowns::{Constraints, Solution, is_unknown};
