//! How far an observation may lie from a value of the model and still count as that value.
//!
//! Real code rounds, and so does the simulator. Without a margin, rounding would look like a difference.

use crate::number::Ball;
use prob_loop_model::collections::{Consume, HashedMap, StableSort};

/// A margin is this share of its value, or of the model's median size if that is greater.
const TOLERANCE: f64 = 1e-9;
/// The median size never makes a margin more than this share of its value, or of 1 for the value 0.
const MOST_TOLERANCE: f64 = 1e-6;
/// If the model's values are whole and below this, a difference of 1 always counts.
const MOST_WHOLE: f64 = 1e15;
const WHOLE_MARGIN: f64 = 0.25;

pub(super) struct Margins {
    /// The median magnitude among the runs whose value is not 0. A small value is often a difference
    /// of numbers of this size, and inherits their rounding.
    median_size: f64,
    are_whole: bool,
    /// For the bits of each value, the greatest error bound of a run that gave it.
    errors: HashedMap<u64, f64>,
}

impl Margins {
    /// Takes the pilot's values with their counts, and the error bound of each of its runs.
    pub fn new(counts: &[(f64, u64)], error_bounds: &[Ball]) -> Self {
        let sizes = counts.iter().flat_map(|&(value, runs)| (0..runs).map(move |_| value.abs()));
        let mut sizes: Vec<f64> = sizes.filter(|size| size.is_normal()).collect_vec();
        sizes.stable_sort_by(f64::total_cmp);
        let mut errors = HashedMap::new();
        for ball in error_bounds {
            let error = errors.entry(ball.middle.to_bits()).or_insert(0.0);
            *error = ball.radius.max(*error);
        }
        Self {
            median_size: sizes.get(sizes.len() / 2).copied().unwrap_or(1.0),
            are_whole: sizes.iter().all(|&size| size.fract() == 0.0 && size < MOST_WHOLE),
            errors,
        }
    }

    /// The margin on each side of a finite value of the pilot.
    pub fn of(&self, value: f64) -> f64 {
        let most = MOST_TOLERANCE * if value.is_normal() { value.abs() } else { 1.0 };
        let margin = (TOLERANCE * value.abs().max(self.median_size)).min(most);
        let margin = if self.are_whole { margin.min(WHOLE_MARGIN) } else { margin };
        // The exact value is within the error, and code that rounds as the simulator does is
        // within as much again.
        margin.max(2.0 * self.errors.get(&value.to_bits()).unwrap_or(&0.0))
    }
}
