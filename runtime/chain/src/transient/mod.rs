//! Follows the distribution of the state through counted loops, round by round, and keeps only the
//! current one. `docs/internals/long-runs.md` has the method and its argument.
//!
//! A *node* is a state without its clocks, or a place where runs stop. Its *row* says where its
//! probability goes next. `network` lists the rows, `schedule` moves probability along them in the
//! order of the clocks, and `squaring` takes many rounds at once.

mod halt;
mod network;
mod numbers;
mod pools;
mod schedule;
mod squaring;
mod weights;

pub use halt::Halt;
pub use network::Ending;
pub use numbers::RoundMass;
pub use schedule::{Pace, follow_runs};
pub use weights::{COST, HALF_SQUARE, PROBABILITY};
