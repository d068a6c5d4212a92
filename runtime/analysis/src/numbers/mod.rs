//! Answers a question with what all the engines allow.

pub mod certified;
mod engines;
mod inquiry;
mod remainders;

pub use engines::Engines;

#[cfg(test)]
mod forgeries;
