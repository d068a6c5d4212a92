//! The checker and the analysis behind `prob-loop`.
//!
//! Depend on `prob-loop` instead: only what it re-exports is stable. Each module here imports
//! only those listed before it.

pub mod algebra;

pub mod syntax;

pub mod model;

pub mod code;

pub mod certificate;

pub mod analysis;
