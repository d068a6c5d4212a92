//! The checker, analysis and simulator behind `prob-loop`.
//!
//! Depend on `prob-loop` instead: only what it re-exports is stable. Each module here imports
//! only those listed before it, and `analysis` and `simulation` do not import each other.

pub mod algebra;

pub mod syntax;

pub mod model;

pub mod analysis;

pub mod simulation;
