//! Draws the SVG plots that the command `simulate` can write.

use std::path::Path;

use prob_loop::{Program, Sample, Simulator, plot_paths, plot_survival};

use super::values;
use crate::arguments::SimulateOptions;
use crate::destination::Destination;
use crate::refusal::CommandRefusal;

const PLOTTED_RUNS: u64 = 20;
/// Paths are drawn until this share of the runs has terminated, within the limits below.
const PLOTTED_SHARE: f64 = 0.9;
const FEWEST_PLOTTED_STEPS: u64 = 10;
const MOST_PLOTTED_STEPS: u64 = 1_000;

pub fn draw(
    program: &Program,
    simulator: &Simulator,
    sample: &Sample,
    options: &SimulateOptions,
    destination: &Destination<'_>,
) -> Result<(), CommandRefusal> {
    let analysis = program.analysis().budget(options.budget);
    let svg = if let Some(variable) = &options.paths {
        let usual = sample.quantile_of_steps(PLOTTED_SHARE).unwrap_or(u64::MAX);
        let steps =
            usual.clamp(FEWEST_PLOTTED_STEPS, MOST_PLOTTED_STEPS).min(options.sampling.max_steps);
        plot_paths(simulator, &analysis, variable, options.sampling.runs.min(PLOTTED_RUNS), steps)?
    } else if let Some(expression) = &options.histogram {
        values::sample(simulator, expression, options)?.plot_histogram()
    } else if options.exact {
        plot_survival(sample, &analysis)
    } else {
        sample.plot_survival()
    };
    destination.write(&svg)
}

/// Where the plot goes, if it can be drawn and written. This creates the file if it is missing.
pub fn destination<'a>(
    program: &Program,
    simulator: &Simulator,
    options: &SimulateOptions,
    path: &'a Path,
) -> Result<Destination<'a>, CommandRefusal> {
    if let Some(variable) = &options.paths {
        plot_paths(simulator, &program.analysis().budget(options.budget), variable, 1, 1)?;
    }
    Destination::for_plot(path)
}
