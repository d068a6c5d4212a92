//! Sample paths of one variable, drawn over a band of its exact mean ± standard deviation.

use plotters::prelude::*;

use super::style::{EXACT, FONT, GRID, LARGEST, SIMULATED, frame, label, legend_line, padded, svg};
use crate::{Outcome, Simulator};

/// A long path is drawn through about this many of its steps.
const POINTS: u64 = 200;

/// The mean and the standard deviation of a variable after some steps.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// The number of steps.
    pub step: u64,
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub std_dev: f64,
}

type PlotPoint = (f64, f64);

/// One run, cut in two where its guard first fails.
#[derive(Default)]
struct SamplePath {
    guarded: Vec<PlotPoint>,
    /// Begins at the step at which the run terminated, if it did.
    unguarded: Vec<PlotPoint>,
}

/// The steps from 0 to `steps` through which a plot draws its lines.
pub fn plotted_steps(steps: u64) -> impl Iterator<Item = u64> {
    let stride = steps.div_ceil(POINTS).max(1);
    (0..steps.div_ceil(stride)).map(move |index| index * stride).chain([steps])
}

/// Whether the program has an array, or an operation that no polynomial gives. Such a program may
/// have no exact moments to draw.
pub fn has_extended_operation<S>(simulator: &Simulator<S>) -> bool {
    simulator.model().extended_operation().is_some()
}

/// Draws `variable` in the first `runs` runs, unless the loop has no such variable or entry. The
/// `band` may be empty.
pub fn paths<S>(
    simulator: &Simulator<S>,
    variable: &str,
    runs: u64,
    steps: u64,
    band: &[Spread],
) -> Option<String> {
    let guarded = simulator.by_name().max_steps(steps);
    let unguarded = guarded.without_guard(steps);
    unguarded.trace().next()?.get(variable)?;
    let paths: Vec<SamplePath> = (0..runs)
        .map(|number| {
            let run = guarded.run_nth(number);
            let end = (run.outcome() == Outcome::Terminated).then_some(run.steps());
            path(unguarded.trace_nth(number).map(|state| state[variable]), steps, end)
        })
        .collect();

    let band = band.iter().take_while(|spread| spread.mean.abs() + spread.std_dev < LARGEST);
    let line = |sign: f64| {
        band.clone().map(move |spread| (spread.step as f64, spread.mean + sign * spread.std_dev))
    };
    let mut outline: Vec<PlotPoint> = line(-1.0).collect();
    outline.reverse();
    outline.extend(line(1.0));
    let points = paths.iter().flat_map(|path| path.guarded.iter().chain(&path.unguarded));
    let heights = padded(points.chain(&outline).map(|&(_, height)| height));

    Some(svg(|area| {
        let title = format!("{variable} in {runs} run{}", if runs == 1 { "" } else { "s" });
        let mut chart =
            frame(area, &title).build_cartesian_2d(0.0..steps.max(1) as f64, heights)?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(GRID).label_style((FONT, 15));
        mesh.x_labels(steps.clamp(1, 10) as usize + 1).x_label_formatter(&label).x_desc("steps");
        mesh.y_label_formatter(&label).y_desc(variable).draw()?;

        let (shade, solid, faint) = (EXACT.mix(0.18), SIMULATED.mix(0.8), SIMULATED.mix(0.22));
        if !outline.is_empty() {
            chart.draw_series([Polygon::new(&*outline, shade)])?;
        }
        chart
            .draw_series(paths.iter().map(|path| PathElement::new(&*path.guarded, solid)))?
            .label("while the guard holds")
            .legend(legend_line(solid.into()));
        if paths.iter().any(|path| !path.unguarded.is_empty()) {
            let ends = paths.iter().filter_map(|path| path.unguarded.first());
            chart.draw_series(ends.map(|&end| Circle::new(end, 3, SIMULATED.filled())))?;
            chart
                .draw_series(paths.iter().map(|path| PathElement::new(&*path.unguarded, faint)))?
                .label("continued without the guard")
                .legend(legend_line(faint.into()));
        }
        if !outline.is_empty() {
            chart
                .draw_series([PathElement::new(
                    line(0.0).collect::<Vec<_>>(),
                    EXACT.stroke_width(2),
                )])?
                .label("exact mean ± standard deviation")
                .legend(legend_line(EXACT.stroke_width(2)));
        }

        // The legend goes where the paths do not start.
        let start = line(0.0).next().map_or(0.0, |(_, mean)| mean);
        let starts_high = 2.0 * start > chart.y_range().start + chart.y_range().end;
        let corner = if starts_high {
            SeriesLabelPosition::LowerLeft
        } else {
            SeriesLabelPosition::UpperLeft
        };
        let mut legend = chart.configure_series_labels();
        legend.position(corner).label_font((FONT, 15)).background_style(WHITE.mix(0.8)).draw()
    }))
}

fn path(values: impl Iterator<Item = f64>, steps: u64, end: Option<u64>) -> SamplePath {
    let mut path = SamplePath::default();
    let mut plotted = plotted_steps(steps).peekable();
    for (step, value) in (0..).zip(values).take_while(|(_, value)| value.abs() < LARGEST) {
        if plotted.next_if_eq(&step).is_some() || end == Some(step) {
            if end.is_none_or(|end| step <= end) {
                path.guarded.push((step as f64, value));
            }
            if end.is_some_and(|end| step >= end) {
                path.unguarded.push((step as f64, value));
            }
        }
    }
    path
}
