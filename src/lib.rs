//! Probabilistic loops with compile-time checks, termination proofs and an exact simulator.

#[path = "exports/analysis.rs"]
mod analysis;
#[path = "exports/loops.rs"]
mod loops;
#[path = "exports/simulation.rs"]
mod simulation;
