//! Pictures of runs and samples, as SVG.

mod histogram;
mod paths;
mod style;
mod survival;

pub use paths::{Spread, has_extended_operation, paths, plotted_steps};
pub use survival::{ExactSurvival, survival};
