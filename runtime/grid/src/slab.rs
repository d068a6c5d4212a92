//! Encloses the share of a cube that lies on one side of a plane. On a small box of draws a test is
//! nearly linear, so `volume` gets the probability of the test from that share.

use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::collections::{Consume, StableSort};

/// The sum below has `2^k` terms for `k` axes, so the least steep axes count as errors.
const MAX_AXES: usize = 6;
/// An axis that is this much less steep than the steepest also counts as an error, since its terms
/// would cancel.
const FLAT: f64 = 1e-3;

/// Encloses the probability that `centre + Σ slope·(U − 1/2) > 0`, for independent `U` that are
/// uniform on (0, 1). `centre` may depend on them, within its ends.
pub fn share_above(mut centre: FloatInterval, slopes: &[f64]) -> FloatInterval {
    let mut slopes: Vec<f64> = slopes.iter().map(|slope| slope.abs()).collect_vec();
    slopes.stable_sort_by(|a, b| b.total_cmp(a));
    let kept = slopes.iter().take(MAX_AXES).filter(|slope| **slope > FLAT * slopes[0]).count();
    let half = |slope: f64| FloatInterval::exact(slope) * FloatInterval::exact(0.5);
    for slope in slopes.split_off(kept) {
        centre = centre + half(slope).either_way();
    }
    // By symmetry it is the probability that `Σ slope·U` stays below this level.
    let level = centre + slopes.iter().map(|slope| half(*slope)).sum();
    if slopes.is_empty() || !(level.low.is_finite() && level.high.is_finite()) {
        return FloatInterval { low: 0.0, high: 1.0 };
    }
    FloatInterval {
        low: share_below(level.low, &slopes).low,
        high: share_below(level.high, &slopes).high,
    }
    .within(0.0, 1.0)
}

/// `P(Σ slope·U < level)`, by inclusion and exclusion of the simplices at the corners.
fn share_below(level: f64, slopes: &[f64]) -> FloatInterval {
    let top: FloatInterval = slopes.iter().copied().map(FloatInterval::exact).sum();
    if level >= top.high {
        return FloatInterval::ONE;
    }
    let at_corner = |corner: u32| {
        let passed = slopes.iter().enumerate().filter(|(axis, _)| corner >> axis & 1 == 1);
        let rest = FloatInterval::exact(level)
            - passed.map(|(_, slope)| FloatInterval::exact(*slope)).sum();
        let rest = rest.within(0.0, f64::INFINITY);
        let edge = |(axis, slope): (usize, &f64)| {
            rest / (FloatInterval::exact(*slope) * FloatInterval::exact((axis + 1) as f64))
        };
        let size = slopes
            .iter()
            .enumerate()
            .map(edge)
            .fold(FloatInterval::ONE, |product, edge| product * edge);
        if corner.count_ones().is_multiple_of(2) { size } else { -size }
    };
    (0..1 << slopes.len()).map(at_corner).sum()
}
