//! Linear recurrences of any order, from systems of first-order ones to closed forms.

mod matrix;
mod monic;
mod recurrence;
mod roots;
mod system;

pub use recurrence::LinearRecurrence;
pub use system::RecurrenceSystem;
