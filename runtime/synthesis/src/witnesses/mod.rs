//! Looks for the witnesses of each theorem on given *cells*, which are sets of states at one
//! location. A witness is a polynomial for each cell, such as a ranking supermartingale, whose
//! coefficients a linear program finds. The checker can verify that it meets the conditions of the
//! theorem, but cannot find it.

mod context;

mod template;

mod atoms;

mod pieces;

mod noise;

pub mod bounds;

mod routes;

pub mod termination;

pub mod nontermination;

pub use atoms::templates_to_try;
pub use context::{Draft, WitnessContext};
pub use template::{Basis, MAX_DEGREE, is_unbounded};
