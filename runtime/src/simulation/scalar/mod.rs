//! One run at a time. This defines the results, which the lanes only reach faster.

mod arithmetic;
mod limited;
mod replay;
mod runner;
mod walker;

pub(super) use runner::Runner;
