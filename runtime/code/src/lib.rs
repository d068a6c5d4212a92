//! Lowers a program to basic blocks of polynomial arithmetic, which the simulator interprets and the
//! macros compile. Depend on `prob-loop` instead, since only what it re-exports is stable.
//!
//! ```text
//! x = 10                        block 0:  x = 10                   step to block 1
//! while x > 0:                  block 1:  x = (-1 or 1) + 1·x      step to block 1
//!     x = x - 1 @ 1/2; x + 1    guard:    1·x > 0
//! ```
//!
//! A run is a sequence of *passes*. The first begins at block 0, and each later one at the entry of a
//! loop's body. A pass goes forwards through the blocks, until it reaches the next such entry or stops.
//! A Prob-solvable loop has two blocks, its start and its body, with a guard after each.
//!
//! Every engine evaluates a sum term by term from the left, and a term from its coefficient
//! through its powers, so that all of them round alike. "Inside the simulator" in
//! docs/internals/architecture.md says how the code is run.
//!
//! A *step* is one iteration of a loop, and a *guard* is the condition for taking another.
//! The *kernel* is the Rust code that a macro generates for a step. A *lane* is the place of one
//! run among many that are stepped together with SIMD instructions. A *scale* is a factor that
//! clears the fractions of a variable, so that it can be held as an integer.

mod arrays;
mod blocks;
mod destination;
mod layout;
mod of_graph;
mod of_loop;
mod order;
mod terms;
mod unscaled;

pub use arrays::{Array, ArraySpan};
pub use blocks::{BODY, Block, Code, Function, Jump, JumpKind, Operation, Update};
pub use destination::{CUT_OFF, Destination, ENDED, STOPPED, UNDECIDED, WAITING};
pub use layout::{KernelLayout, Slot};
pub use of_graph::{Lowered, Tables};
pub use of_loop::{draws_in, state_of};
pub use terms::{Coefficient, GuardTest, Sum, Term, map_slice, map_terms, power};
