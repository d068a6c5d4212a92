//! The survival curve on logarithmic axes.

use plotters::prelude::*;

use super::style::{FONT, GRID, SIMULATED, frame, label, svg};
use crate::simulation::Sample;

/// Corners closer than this factor along both axes would fall on the same pixel.
const RESOLUTION: f64 = 1.004;

impl<S> Sample<S> {
    /// The [`survival_curve`](Self::survival_curve) on log-log axes, as an SVG document.
    ///
    /// A tail that is a straight line of slope -1 or flatter suggests an infinite mean.
    #[must_use]
    pub fn plot_survival(&self) -> String {
        let longest = self.survival_curve().last().map_or(0, |(steps, _)| steps);
        let last = if self.cut_off() > 0 { self.max_steps() } else { longest }.max(1) as f64;
        let shares = self.survival_curve().map(|(_, share)| share).filter(|&share| share > 0.0);
        let floor = shares.last().unwrap_or(1.0).min(0.2) / 2.0;

        let mut corners = Vec::new();
        if self.runs() > 0 {
            let mut corner = (1.0, self.survival(1).max(floor));
            corners.push(corner);
            let falls = self.survival_curve().map(|(steps, share)| (steps as f64, share));
            for (steps, share) in falls.filter(|&(steps, _)| steps > 1.0) {
                if steps > corner.0 * RESOLUTION || share * RESOLUTION < corner.1 {
                    corners.push((steps, corner.1));
                    corner = (steps, share.max(floor));
                    corners.push(corner);
                }
            }
            corners.push((last, corner.1));
        }

        svg(|area| {
            let mut title = format!("Survival of {} runs", self.runs());
            for (count, kind) in [(self.cut_off(), "cut off"), (self.undecided(), "undecided")] {
                if count > 0 {
                    title += &format!(", {count} {kind}");
                }
            }
            let (steps, shares) = ((1.0..last.max(10.0)).log_scale(), (floor..1.2).log_scale());
            let mut chart = frame(area, &title).build_cartesian_2d(steps, shares)?;
            let mut mesh = chart.configure_mesh();
            mesh.light_line_style(GRID.mix(0.4)).bold_line_style(GRID).label_style((FONT, 15));
            mesh.x_label_formatter(&label).x_desc("steps");
            mesh.y_label_formatter(&label).y_desc("share of runs not yet ended").draw()?;
            chart.draw_series([PathElement::new(corners, SIMULATED.stroke_width(2))]).map(drop)
        })
    }
}
