//! The function is the oracle for its model. The build script writes typed functions over all that
//! `#[model]` supports, and these tests run each of them and compare it with its program.

mod campaign;
mod case;
mod coverage;
mod exact;
mod observed;
mod operands;
mod prelude;
mod runs;
mod sampled;
mod support;

include!(concat!(env!("OUT_DIR"), "/families.rs"));
