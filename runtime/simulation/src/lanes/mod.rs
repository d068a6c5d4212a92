//! Runs a batch of runs side by side, which is much faster than one at a time. Each run has a
//! SIMD *lane*, a position in the *columns*, which are arrays that each hold one variable for all
//! runs. A *ball* is a float with an error bound.
//!
//! A [`PrecisionLevel`] runs the program in one number type: `i32`, `i64`, plain `f64` or balls. It
//! records a run only if the result is the one that `scalar` would give. Any other run is
//! *undecided* at that level, and starts again at the next level.

mod arithmetic;
mod arrays;
mod batch;
mod batch_errors;
mod binary_choices;
mod block_pass;
mod branch_search;
mod branch_values;
mod column;
mod compaction;
mod draws;
mod element;
mod error_bound;
mod finished;
mod inputs;
mod integers;
mod isa;
mod kernel;
mod lane;
mod lane_list;
mod limits;
mod loop_errors;
mod loop_pass;
mod masked;
mod masked_arrays;
mod masked_draws;
mod pass;
mod per_lane;
mod plan;
mod precision;
mod program_errors;
mod single_run;
mod sparse_row;
mod store_barrier;
mod streams;
mod unrolled;
mod words;

pub use arrays::LaneArrays;
pub(super) use arrays::widest_batch;
pub(super) use batch::{AnyBatch, BatchSettings};
pub use column::Column;
pub(super) use column::LANES;
#[cfg(test)]
pub(super) use draws::sample as sample_column;
pub use inputs::Inputs;
pub(super) use isa::Isa;
pub(super) use kernel::Kernels;
pub use kernel::{CompiledPart, Kernel, KernelPart};
pub use lane::Lane;
pub(super) use precision::{PrecisionLevel, precision_levels};
pub use store_barrier::StoreBarrier;
pub use unrolled::{LoopStep, UnrolledSteps};
