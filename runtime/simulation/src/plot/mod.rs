//! Pictures of runs and samples, as SVG: paths of a variable, histograms of final values, and the
//! share of runs still going after each step. They show the shapes and tails that a mean hides.

mod histogram;
mod paths;
pub mod style;
mod survival;

pub use paths::{Spread, has_extended_operation, paths, plotted_steps};
pub use survival::{ExactSurvival, survival};
