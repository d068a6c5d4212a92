//! Certificates, and the checker that decides whether one is a proof.
//!
//! The checker searches for nothing, and rebuilds every obligation from the program. Its theorems
//! and their proofs are in `docs/certificates.md`. Each file imports only those listed before it.

mod format;

#[cfg(feature = "serde")]
mod text;

mod fingerprint;

mod refusal;

mod symbols;

mod facts;

mod judge;

mod frame;

mod draws;

mod moves;

mod transition;

mod chain;

mod routes;

mod bounds;

mod ending;

mod traps;

mod check;

pub use check::Findings;
pub use format::Certificate;
pub use refusal::Refusal;

pub use chain::Chain;
pub use check::{Confirmed, check};
pub use ending::{logarithm_settles, settles};
pub use facts::{plain, tightened};
pub use format::*;
pub use frame::Frame;
pub use judge::Judge;
pub use refusal::{Checked, refuse};
pub use symbols::{Meaning, Symbols};
pub use transition::{Outcome, Transition};
pub use traps::{not_ast, not_past};
