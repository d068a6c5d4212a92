//! The survival curve, which is the share of the runs that have not ended after each number of
//! steps, on logarithmic axes.
//!
//! This shows how heavy the tail is: a straight line of slope -1 or flatter suggests an infinite
//! mean number of steps.

use plotters::prelude::*;

use super::style::{EXACT, FONT, GRID, SIMULATED, frame, label, legend_line, svg};
use crate::Sample;

/// Corners closer than this factor along both axes would fall on the same pixel.
const RESOLUTION: f64 = 1.004;
/// The exact curve is asked for at this many steps at most.
const POINTS: u32 = 32;
/// After this many enclosures in a row that span a factor of 2, later ones are not worth their time.
const MOST_WIDE_ENCLOSURES: usize = 3;

/// Gives two ends for the probability of taking more than so many steps.
pub type ExactSurvival<'a> = &'a dyn Fn(u64) -> [f64; 2];

impl<S> Sample<S> {
    /// The [`survival_curve`](Self::survival_curve) on log-log axes, as an SVG document.
    ///
    /// A tail that is a straight line of slope -1 or flatter suggests an infinite mean.
    #[must_use]
    pub fn plot_survival(&self) -> String {
        survival(self, None)
    }
}

/// Draws the survival curve of a sample, and beside it any exact one.
pub fn survival<S>(sample: &Sample<S>, exact: Option<ExactSurvival<'_>>) -> String {
    let longest = sample.survival_curve().last().map_or(0, |(steps, _)| steps);
    let last = if sample.cut_off() > 0 { sample.max_steps() } else { longest }.max(1) as f64;
    let shares = sample.survival_curve().map(|(_, share)| share).filter(|&share| share > 0.0);
    let least_share = shares.last().unwrap_or(1.0).min(0.2) / 2.0;
    let corners = corners(sample, last, least_share);

    svg(|area| {
        let mut title = format!("Survival of {} runs", sample.runs());
        for (count, kind) in [(sample.cut_off(), "cut off"), (sample.undecided(), "undecided")] {
            if count > 0 {
                title += &format!(", {count} {kind}");
            }
        }
        let (steps, shares) = ((1.0..last.max(10.0)).log_scale(), (least_share..1.2).log_scale());
        let mut chart = frame(area, &title).build_cartesian_2d(steps, shares)?;
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(GRID.mix(0.4)).bold_line_style(GRID).label_style((FONT, 15));
        mesh.x_label_formatter(&label).x_desc("steps");
        mesh.y_label_formatter(&label).y_desc("share of runs not yet ended").draw()?;
        let line = SIMULATED.stroke_width(2);
        chart
            .draw_series([PathElement::new(corners, line)])?
            .label("simulated")
            .legend(legend_line(line));
        let Some(exact) = exact else { return Ok(()) };

        let mut points = enclosures(exact, last);
        points.retain(|&(_, [_, most])| most >= least_share);
        let (sharp, wide): (Vec<_>, _) =
            points.into_iter().partition(|(_, [least, most])| *most <= 1.05 * least);
        if !sharp.is_empty() {
            let dot = |point| Circle::new(point, 3, EXACT.filled());
            chart
                .draw_series(sharp.iter().map(|&(steps, [_, most])| dot((steps, most))))?
                .label("exact")
                .legend(|(x, y)| Circle::new((x + 10, y), 3, EXACT.filled()));
        }
        if !wide.is_empty() {
            let style = EXACT.mix(0.5).stroke_width(3);
            let bar = |&(steps, ends): &(f64, [f64; 2])| {
                PathElement::new(ends.map(|end| (steps, end.max(least_share))), style)
            };
            chart
                .draw_series(wide.iter().map(bar))?
                .label("proved range")
                .legend(legend_line(style));
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::LowerLeft).label_font((FONT, 15));
        legend.background_style(WHITE.mix(0.8)).draw()
    })
}

fn corners<S>(sample: &Sample<S>, last: f64, least_share: f64) -> Vec<(f64, f64)> {
    if sample.runs() == 0 {
        return Vec::new();
    }
    let mut corner = (1.0, sample.survival(1).max(least_share));
    let mut corners = vec![corner];
    let falls = sample.survival_curve().map(|(steps, share)| (steps as f64, share));
    for (steps, share) in falls.filter(|&(steps, _)| steps > 1.0) {
        if steps > corner.0 * RESOLUTION || share * RESOLUTION < corner.1 {
            corners.push((steps, corner.1));
            corner = (steps, share.max(least_share));
            corners.push(corner);
        }
    }
    corners.push((last, corner.1));
    corners
}

/// The exact curve at steps that are spread evenly along the axis.
fn enclosures(exact: ExactSurvival<'_>, last: f64) -> Vec<(f64, [f64; 2])> {
    let spread = (0..POINTS).map(|index| last.powf(f64::from(index) / f64::from(POINTS - 1)));
    let mut steps: Vec<f64> = spread.map(f64::round).collect();
    steps.dedup();
    let (mut points, mut wide) = (Vec::new(), 0);
    for steps in steps {
        let [least, most] = exact(steps as u64);
        points.push((steps, [least, most.min(1.0)]));
        wide = if most > 2.0 * least { wide + 1 } else { 0 };
        if wide == MOST_WIDE_ENCLOSURES {
            break;
        }
    }
    points
}
