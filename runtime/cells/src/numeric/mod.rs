//! The part of the method that works in floating point, with every rounding accounted for. It cuts
//! spaces into cells, and encloses what one segment does from each.

mod basis;
mod bound;
mod taylor;

mod density;
mod evaluation;
mod mesh;

mod bands;
mod transition;
mod windows;

mod envelope;
mod follow;
mod sum;

mod system;

mod pass;
mod visits;

mod refinement;

pub use basis::enclosure;
pub use density::likely_values;
pub use envelope::Envelopes;
pub use mesh::roundest;
pub use refinement::Approximation;
