//! One run at a time. This defines the results, which the lanes only reach faster.

mod arithmetic;
mod ending;
mod limited;
mod replay;
mod runner;
mod walker;

pub(super) use arithmetic::Arithmetic;
pub(super) use ending::Observer;
pub(super) use runner::Runner;
pub(super) use walker::Walker;
