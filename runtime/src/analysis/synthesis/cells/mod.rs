//! Cuts a program's states into cells, and finds an invariant for each.

mod survey;

mod paths;

mod keys;

mod plans;

mod shapes;

mod partition;

pub use keys::{Grain, Keys};
pub use partition::Partition;
pub use paths::{Path, Stepper, Turn};
pub use survey::{Survey, loops_around, without_divisors};
