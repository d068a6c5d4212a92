//! The checker, analysis and simulator behind `prob-loop`.
//!
//! Depend on `prob-loop` instead: only what it re-exports is stable. Each module here imports
//! only those listed before it, and `analysis` and `simulation` do not import each other.

// The macro's build leaves out the callers of some helpers. The full build checks for dead code.
#![cfg_attr(not(feature = "run-time"), allow(dead_code))]

pub mod algebra;

pub mod syntax;

pub mod model;

pub mod certificate;

pub mod analysis;

pub mod simulation;
