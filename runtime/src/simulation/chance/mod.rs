//! The random stream of a run. Users are promised that it stays as it is.
//!
//! Each run has a generator of its own. The start, and then each iteration, takes from it
//!
//! 1. for each choice in order, a word if the last one is used up, and two more for each tie;
//! 2. for each draw in order, two words, whether or not its branch is chosen.

mod choice;
mod counts;
mod dice;
mod generator;
mod normal;
mod sampler;
mod shapes;

pub(super) use choice::{Choice, Field, Guide};
pub(super) use dice::{Chances, Dice};
pub(super) use generator::{Generator, Seed, draw, join, next_word};
pub(super) use sampler::{Method, Sampler, number};
