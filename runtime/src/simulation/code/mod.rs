//! A loop as straight-line arithmetic, which the kernel generator and the engines share.
//!
//! Every engine evaluates a sum term by term from the left, and a term from its coefficient
//! through its powers, so that all of them round alike.

mod layout;
mod lower;
mod terms;

pub use layout::{Layout, Slot};
pub use lower::draws_in;
pub use terms::{Code, Coefficient, Term, Test, Update, map_terms, power};
