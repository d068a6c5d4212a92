//! Bounds how soon a run comes back once `u`, the one real number in its state, is far from 0. The
//! mesh, the finite set of points at which bounds are computed, covers only a bounded range of `u`,
//! so the steps of the runs that leave it need this bound. The method is Foster's criterion, with
//! `|u|` as the Lyapunov function.

use super::intervals::OpenInterval;
use super::network::{EdgeTarget, ModeEdge, Network};
use prob_loop_model::algebra::{FloatInterval, Rational};
use prob_loop_model::answers::End;

const MAX_DOUBLINGS: u32 = 12;

/// From any state, within `rate·|u|` steps on average a run ends or has `|u| ≤ core`.
#[derive(Clone, Copy)]
pub struct ReturnTime {
    pub core: f64,
    pub rate: f64,
    /// A bound on the mean size of the draws of one step. A run at a *stage*, which is a mode
    /// between two draws of one step, may still have to add them.
    pub noise: f64,
}

impl ReturnTime {
    /// The return time of a network whose edges [`Network::staged`] has not yet split. All ends of
    /// the edges' regions and windows are within `scale` of 0.
    pub fn of(network: &Network, scale: f64) -> Option<Self> {
        if network.edges().any(|edge| edge.target == EdgeTarget::Unlisted) {
            return None;
        }
        let size = |edge: &ModeEdge| {
            let sizes = edge.noises.iter().map(|noise| (noise.variance + noise.mean.pow(2)).sqrt());
            sizes.sum::<FloatInterval>().high
        };
        let noise = network.edges().map(size).fold(0.0, f64::max);
        let tried = (0..MAX_DOUBLINGS).map(|doublings| scale * f64::from(1 << doublings));
        tried
            .filter_map(|core| Some((core, least_fall(network, core)?)))
            .find(|(_, fall)| *fall > 0.0)
            .map(|(core, fall)| Self {
                core,
                rate: (FloatInterval::ONE / FloatInterval::exact(fall)).high,
                noise,
            })
    }
}

/// A lower bound on the mean fall of `|u|` in one step from beyond `core`.
fn least_fall(network: &Network, core: f64) -> Option<f64> {
    let mut least = core;
    for mode in &network.modes {
        let Some(range) = &mode.range else { continue };
        for (direction, end) in [(-1.0, &range.0), (1.0, &range.1)] {
            let u = direction * core;
            if direction * end.to_f64() < core {
                continue;
            }
            let reaches =
                |interval: &OpenInterval| interval.0.to_f64() < u && u < interval.1.to_f64();
            let edges = mode.edges.iter().filter(|edge| edge.region.0.iter().any(reaches));
            let (mut size, mut growth) = (FloatInterval::ZERO, Rational::ZERO);
            for edge in edges {
                if matches!(edge.target, EdgeTarget::Mode(to) if network.modes[to].has_line) {
                    let (edge_size, slope) = mean_size(edge, u)?;
                    size = size + edge.chance * edge_size;
                    // Compared exactly, since a walk has a growth of just 1.
                    growth = growth + &edge.max_chance * slope;
                }
            }
            if growth > Rational::ONE {
                return None;
            }
            least = least.min((FloatInterval::exact(core) - size).low);
        }
    }
    Some(least)
}

/// A bound on `E[|w|; w in the window]` at `u`, and on how fast it rises as `u` moves outwards.
fn mean_size(edge: &ModeEdge, u: f64) -> Option<(FloatInterval, Rational)> {
    let means = edge.noises.iter().map(|noise| noise.mean).sum::<FloatInterval>();
    let mean = FloatInterval::from(&edge.slope) * FloatInterval::exact(u)
        + FloatInterval::from(&edge.offset)
        + means;
    let variance = edge.noises.iter().map(|noise| noise.variance).sum::<FloatInterval>();
    let OpenInterval(low, high) = edge.window.cover(&OpenInterval::ALL)?;
    let (mean, outer) = match (edge.slope.is_positive() == (u > 0.0), edge.slope.is_zero()) {
        (_, true) => (mean, End::Infinity),
        (true, _) => (mean, high),
        (false, _) => (-mean, low),
    };
    if outer.finite().is_none() {
        return Some(((mean.pow(2) + variance).sqrt(), edge.slope.abs()));
    }
    // As `u` moves outwards, the mean `m` of `w` moves away from the window. The bound follows from
    // Chebyshev's inequality, and from `max(-w, 0) ≤ (w - m)²/(4m)`.
    let reach = FloatInterval::exact(
        edge.window.ends().map(|end| FloatInterval::from(&end.abs()).high).fold(0.0, f64::max),
    );
    let gap = mean - reach;
    (gap.low > 0.0).then(|| {
        (
            reach * variance / gap.pow(2) + variance / (FloatInterval::exact(4.0) * mean),
            Rational::ZERO,
        )
    })
}
