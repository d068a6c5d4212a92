//! What can be seen in a program before any state is listed.

mod forms;
mod needs;
mod outlook;
mod shortcut;
mod slice;
mod source;

pub use forms::forms;
pub use needs::Counting;
pub use outlook::{Outlook, outlook};
pub use shortcut::Shortcut;
pub use slice::Plan;
pub use source::{Source, Station};
