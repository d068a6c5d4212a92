//! The *bins* are the ranges in which a comparison counts observed and simulated values, and each
//! has a score for the test. A *pilot*, which is a preliminary sample of runs, alone fixes both the
//! bins and their scores.
//!
//! The test needs them to be independent of the values that it counts.

use super::margins::Margins;
use crate::number::Ball;
use crate::sample::Values;
use prob_loop_model::collections::{Consume, MapEach, SortedSet, StableSort};

/// The pilot is cut into this many equal parts, and the outer ones again and again in half.
const PARTS: u64 = 16;

/// The upper end of a bin: just below one of the pilot's values, or just above it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cut {
    pub value: f64,
    pub is_above: bool,
    end: f64,
}

pub(super) struct Bins {
    /// The ends of all bins but the last, in ascending order.
    pub cuts: Vec<Cut>,
    /// For each bin, the share of the pilot below its middle. None is 0 or 1.
    ranks: Vec<f64>,
}

impl Bins {
    /// The pilot must have a value.
    pub fn new(pilot: &Values, error_bounds: &[Ball]) -> Self {
        let counts: Vec<(f64, u64)> = pilot.counts().collect_vec();
        let margins = Margins::new(&counts, error_bounds);
        let mut around: Vec<[Cut; 2]> = cut_values(&counts, pilot.terminated())
            .into_iter()
            .map(|value| {
                let finite = value.clamp(f64::MIN, f64::MAX);
                let margin = margins.of(finite);
                [(finite - margin, false), (finite + margin, true)]
                    .map_each(|(end, is_above)| Cut { value, is_above, end })
            })
            .collect_vec();
        // A cut must not fall within the margin of another value.
        around.stable_sort_by(|[left, _], [right, _]| left.end.total_cmp(&right.end));
        around.dedup_by(|[below, above], [_, last_above]| {
            let overlaps = below.end <= last_above.end;
            if overlaps && above.end > last_above.end {
                *last_above = *above;
            }
            overlaps
        });
        let cuts = around.into_flattened();
        let mut bins = Self { cuts, ranks: Vec::new() };
        let (mut below, total) = (0, pilot.terminated() as f64);
        for count in bins.count(pilot.counts()) {
            bins.ranks.push((below as f64 + count as f64 / 2.0 + 0.5) / (total + 1.0));
            below += count;
        }
        bins
    }

    /// The numbers at which the bins end. A value equal to one belongs to the bin below it.
    pub fn thresholds(&self) -> Vec<f64> {
        self.cuts.iter().map(|cut| cut.end).collect_vec()
    }

    /// Sums up counts of values, for each bin.
    pub fn count(&self, values: impl Iterator<Item = (f64, u64)>) -> Vec<u64> {
        let mut counts = vec![0; self.cuts.len() + 1];
        for (value, count) in values {
            let value = value.max(f64::MIN);
            counts[self.cuts.partition_point(|cut| cut.end < value)] += count;
        }
        counts
    }

    /// A whole score for each bin, which rises with it if `of_rank` rises.
    pub fn scores(&self, of_rank: fn(f64) -> f64) -> Vec<i32> {
        self.ranks.iter().map(|&rank| of_rank(rank).round() as i32).collect_vec()
    }
}

/// The values at which to cut: all of a few, or else quantiles that crowd towards both ends.
fn cut_values(counts: &[(f64, u64)], total: u64) -> Vec<f64> {
    let outer = (0..).map(|halvings| 1 << halvings).take_while(|&rank| rank <= total / PARTS);
    let mut ranks: SortedSet<u64> = outer.flat_map(|rank| [rank, total + 1 - rank]).collect();
    ranks.extend((0..=PARTS).map(|part| (total * part / PARTS).max(1)));
    let (is_few, mut below) = (counts.len() <= ranks.len(), 0);
    let marked = counts.iter().filter(|&&(_, count)| {
        below += count;
        is_few || ranks.range(below - count + 1..=below).next().is_some()
    });
    marked.map(|&(value, _)| value).collect_vec()
}
