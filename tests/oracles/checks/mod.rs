//! One kind of oracle to a file.

mod agreement;
mod bounds;
mod families;
mod invariance;
mod moments;
mod neighbours;
mod parameters;
mod regressions;
mod simulation;
mod textbook;
