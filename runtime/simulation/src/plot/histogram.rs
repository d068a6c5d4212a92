//! Draws the histogram of a value at the end of many runs, as SVG, to show the shape of its
//! distribution. If the values lie on a grid, each bar covers equally many of its points, so that
//! the bars can be compared.

use std::ops::Range;

use plotters::prelude::*;

use super::style::{FONT, GRID, LARGEST, SIMULATED, frame, label, padded, svg};
use crate::Values;

const MOST_BARS: f64 = 80.0;
/// This share of the runs at each end is not drawn, if it would squeeze the rest.
const OUTLIERS: f64 = 0.001;
const SQUEEZE: f64 = 4.0;

impl Values {
    /// The share of the runs that end with each value, or in each of some ranges, as an SVG document.
    ///
    /// The title counts the runs that have no value, and those whose value is far off the axis.
    #[must_use]
    pub fn plot_histogram(&self) -> String {
        let shown = self.shown();
        let bars = bars(&shown);
        let share = |count: u64| count as f64 / self.runs() as f64;
        let top = bars.iter().map(|&(_, count)| share(count)).reduce(f64::max).unwrap_or(1.0);
        let width = padded(bars.iter().flat_map(|(range, _)| [range.start, range.end]));
        let mut title = self.caption();
        match self.terminated() - shown.iter().map(|&(_, count)| count).sum::<u64>() {
            0 => {}
            hidden => title += &format!(", {hidden} off the axis"),
        }

        svg(|area| {
            let mut chart =
                frame(area, &title).build_cartesian_2d(width.clone(), 0.0..1.05 * top)?;
            let is_whole = shown.iter().all(|(value, _)| value.fract() == 0.0);
            let ticks =
                if is_whole { (width.end - width.start).min(10.0) as usize + 1 } else { 10 };
            let mut mesh = chart.configure_mesh();
            mesh.max_light_lines(0).bold_line_style(GRID).label_style((FONT, 15)).disable_x_mesh();
            mesh.x_labels(ticks).x_label_formatter(&label).x_desc(self.expression());
            mesh.y_label_formatter(&label).y_desc("share of runs").draw()?;
            let styles = [SIMULATED.mix(0.8).filled(), WHITE.stroke_width(1)];
            let drawn = bars.iter().flat_map(|(range, count)| {
                let corners = [(range.start, 0.0), (range.end, share(*count))];
                let is_low = share(*count) < top / 100.0;
                let styles = if is_low { [styles[0], SIMULATED.stroke_width(1)] } else { styles };
                styles.map(|style| Rectangle::new(corners, style))
            });
            chart.draw_series(drawn).map(drop)
        })
    }

    /// The values that are drawn, with their counts.
    fn shown(&self) -> Vec<(f64, u64)> {
        let mut shown: Vec<_> = self.counts().filter(|(value, _)| value.abs() < LARGEST).collect();
        let ends = [OUTLIERS, 1.0 - OUTLIERS].map(|share| self.among_terminated().quantile(share));
        if let ([Some(low), Some(high)], [(least, _), .., (most, _)]) = (ends, &shown[..])
            && low < high
            && most - least > SQUEEZE * (high - low)
        {
            shown.retain(|(value, _)| (low..=high).contains(value));
        }
        shown
    }
}

/// Ranges of equal width, with the runs in each. If the values lie on a grid, each range holds
/// equally many points of that grid.
fn bars(counts: &[(f64, u64)]) -> Vec<(Range<f64>, u64)> {
    let Some((&(least, _), &(most, _))) = counts.first().zip(counts.last()) else {
        return Vec::new();
    };
    let gaps = counts.windows(2).map(|pair| pair[1].0 - pair[0].0);
    let gap = gaps.reduce(f64::min).unwrap_or(1.0).max(1e-12 * least.abs().max(most.abs()));
    let width = gap * (((most - least) / gap + 1.0).round() / MOST_BARS).ceil();
    let start = least - gap / 2.0;
    let index = |value: f64| ((value - start) / width).floor();
    let groups = counts.chunk_by(|left, right| index(left.0) == index(right.0));
    let bar = |group: &[(f64, u64)]| {
        let from = start + width * index(group[0].0);
        (from..from + width, group.iter().map(|&(_, count)| count).sum())
    };
    groups.map(bar).collect()
}
