//! Linear recurrences of any order, from systems of first-order ones to closed forms. They give the
//! moments of variables that depend on each other as functions of the iteration count.

mod matrix;
mod monic;
mod recurrence;
mod roots;
mod system;

pub use recurrence::LinearRecurrence;
pub use system::RecurrenceSystem;
