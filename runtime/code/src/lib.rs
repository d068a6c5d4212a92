//! A program as blocks of arithmetic, which the kernel generator and the engines share.
//!
//! A run is a row of passes. The first begins at block 0, and each other at the entry of a loop's
//! body. A pass goes forwards through the blocks, until it comes to the next such entry or stops.
//! A Prob-solvable loop is the case of two blocks, its start and its body, with a guard after each.
//!
//! Every engine evaluates a sum term by term from the left, and a term from its coefficient
//! through its powers, so that all of them round alike.

mod blocks;
mod layout;
mod of_graph;
mod of_loop;
mod order;
mod place;
mod terms;
mod unscaled;

pub use blocks::{BODY, Block, Code, Fork, Function, Jump, Update};
pub use layout::{Layout, Slot};
pub use of_graph::{Lowered, Tables};
pub use of_loop::{draws_in, state_of};
pub use place::{CUT_OFF, DOUBTFUL, ENDED, Place, STOPPED, WAITING};
pub use terms::{Coefficient, Sum, Term, Test, map_slice, map_terms, power};
