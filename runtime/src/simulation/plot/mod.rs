//! Pictures of runs and samples, as SVG.

mod paths;
mod style;
mod survival;

pub use paths::{Spread, paths, plotted_steps};
