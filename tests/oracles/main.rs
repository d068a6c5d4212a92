//! Holds the analysis against oracles that share no code with it, on generated loops.
//!
//! `docs/internals/testing.md` gives the method, and the command for a long campaign.

#[macro_use]
mod campaign;
mod checks;
mod generate;
mod knowledge;
mod product;
mod programs;
mod reference;
