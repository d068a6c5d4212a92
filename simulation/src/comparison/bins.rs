//! The ranges in which values are counted, and their scores. A pilot sample alone fixes both.

use std::collections::BTreeSet;

use crate::sample::Values;

/// The pilot is cut into this many equal parts, and the outer ones again and again in half.
const PARTS: u64 = 16;
/// Values that differ by less than this share of their size, or of the usual size, count as one.
const TOLERANCE: f64 = 1e-9;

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
    pub fn new(pilot: &Values) -> Self {
        let counts: Vec<(f64, u64)> = pilot.counts().collect();
        let sizes = counts.iter().map(|(value, _)| value.abs());
        let mut sizes: Vec<f64> = sizes.filter(|size| size.is_normal()).collect();
        sizes.sort_by(f64::total_cmp);
        let usual = sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);
        let are_whole = sizes.iter().all(|size| size.fract() == 0.0 && *size < 1e15);

        let mut cuts: Vec<Cut> = Vec::new();
        for value in landmarks(&counts, pilot.terminated()) {
            let finite = value.clamp(f64::MIN, f64::MAX);
            let margin = TOLERANCE * finite.abs().max(usual);
            let margin = if are_whole { margin.min(0.25) } else { margin };
            for (end, is_above) in [(finite - margin, false), (finite + margin, true)] {
                // A cut must not fall within the margin of the next value.
                if !is_above && cuts.last().is_some_and(|last| last.end >= end) {
                    cuts.pop();
                } else {
                    cuts.push(Cut { value, is_above, end });
                }
            }
        }
        let mut bins = Self { cuts, ranks: Vec::new() };
        let (mut below, all) = (0, pilot.terminated() as f64);
        for count in bins.count(pilot.counts()) {
            bins.ranks.push((below as f64 + count as f64 / 2.0 + 0.5) / (all + 1.0));
            below += count;
        }
        bins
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
        self.ranks.iter().map(|&rank| of_rank(rank).round() as i32).collect()
    }
}

/// The values at which to cut: all of a few, or else quantiles that crowd towards both ends.
fn landmarks(counts: &[(f64, u64)], all: u64) -> Vec<f64> {
    let outer = (0..).map(|halvings| 1 << halvings).take_while(|&rank| rank <= all / PARTS);
    let mut ranks: BTreeSet<u64> = outer.flat_map(|rank| [rank, all + 1 - rank]).collect();
    ranks.extend((0..=PARTS).map(|part| (all * part / PARTS).max(1)));
    let (is_few, mut below) = (counts.len() <= ranks.len(), 0);
    let marked = counts.iter().filter(|&&(_, count)| {
        below += count;
        is_few || ranks.range(below - count + 1..=below).next().is_some()
    });
    marked.map(|&(value, _)| value).collect()
}
