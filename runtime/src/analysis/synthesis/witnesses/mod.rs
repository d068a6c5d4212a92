//! Looks for the witnesses of each theorem on given cells.

mod desk;

mod template;

mod atoms;

mod pieces;

mod noise;

pub mod bounds;

mod routes;

pub mod ending;

pub mod traps;

pub use atoms::ladder;
pub use desk::{Desk, Draft};
pub use template::{Basis, MAX_DEGREE};
