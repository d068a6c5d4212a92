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

pub(crate) use chain::{Chain, is_step};
pub(crate) use check::{Confirmed, check};
pub(crate) use ending::{logarithm_settles, settles};
pub(crate) use facts::{plain, tightened};
pub(crate) use fingerprint::fingerprint;
pub(crate) use format::*;
pub(crate) use frame::Frame;
pub(crate) use judge::Judge;
pub(crate) use refusal::{Checked, refuse};
pub(crate) use symbols::{Meaning, Symbols};
pub(crate) use transition::{Outcome, Transition};
pub(crate) use traps::{not_ast, not_past};
