//! Bounds from functions that one step cannot raise, or cannot lower.
//!
//! Let `V ≥ 0` and `V ≥ cost + E[V']` on the mesh, and let `V` bound the truth beyond it. Then `V` bounds
//! the truth everywhere, by induction on the horizon. If instead `V` is bounded, is 0 beyond the mesh,
//! and `V ≤ cost + E[V'] - δ` for some `δ > 0`, then `V` is at most the truth: either runs leave the
//! mesh in finite mean time, and optional stopping applies, or the truth is infinite.

use super::elimination::Factored;
use super::mesh::{Cell, Mesh};
use super::network::Network;
use super::noise::Tail;
use super::operator::{Crossing, Function, Image, Payoff};
use super::return_time::ReturnTime;
use crate::algebra::Rational;
use crate::algebra::{Real, Side};

/// How often a guess is corrected before the mesh is taken to be too coarse.
const MAX_CORRECTIONS: usize = 12;
/// A correction overshoots by this factor, since it changes the function that it was made for.
const OVERSHOOT: f64 = 1.25;

/// What is known of the runs that leave the mesh.
#[derive(Clone, Copy)]
pub enum Beyond {
    /// They are worth at most this.
    AtMost(f64),
    /// Their steps are counted, and they return.
    Returning(ReturnTime),
    Unknown,
}

/// One end of an answer, and what keeps it from the truth.
pub struct Bound {
    pub end: f64,
    /// The part of it that the runs beyond the mesh make up.
    pub from_outside: f64,
    /// The modes and points at which the mesh should be finer.
    pub worst: Vec<(usize, Rational)>,
}

/// An edge, with the cells from which it is taken and the tails at their ends.
struct Prepared<'a> {
    crossing: Crossing<'a>,
    cells: Vec<(usize, [usize; 2])>,
    tails: Vec<Vec<Tail>>,
}

/// A network on a mesh.
pub struct System<'a> {
    network: &'a Network,
    mesh: &'a Mesh,
    /// For each mode.
    edges: Vec<Vec<Prepared<'a>>>,
}

impl<'a> System<'a> {
    /// `None` if it has more than `limit` pairs of a cell and a piece.
    pub fn new(
        network: &'a Network,
        mesh: &'a Mesh,
        payoff: &Payoff,
        limit: usize,
    ) -> Option<Self> {
        let (mut edges, mut size) = (Vec::new(), 0);
        for (mode, cells) in network.modes.iter().zip(&mesh.cells) {
            let crossings =
                mode.edges.iter().map(|edge| Crossing::new(edge, network, mesh, payoff));
            let prepared = crossings.map(|crossing| {
                size +=
                    cells.len() * if crossing.edge.noises.is_empty() { 1 } else { crossing.size() };
                (size <= limit).then(|| Prepared::new(crossing, cells))
            });
            edges.push(prepared.collect::<Option<_>>()?);
        }
        Some(Self { network, mesh, edges })
    }

    /// The work of one step on it.
    pub fn size(&self) -> usize {
        self.edges.iter().flatten().flat_map(|own| &own.tails).map(|tails| 1 + tails.len()).sum()
    }

    pub fn leaves_mesh(&self) -> bool {
        self.edges.iter().flatten().any(|own| own.crossing.leaves_mesh())
    }

    /// One end of the mean of the payoff, plus the steps if they count.
    pub fn bound(&self, side: Side, counts_steps: bool, beyond: Beyond) -> Option<Bound> {
        let beyond =
            if side == Side::Lower || !self.leaves_mesh() { Beyond::AtMost(0.0) } else { beyond };
        let factored = Factored::new(self.matrix(side))?;
        let zeros = vec![0.0; self.mesh.size];
        let constants = |outside: [f64; 2]| {
            let mut all = zeros.clone();
            self.each_end(
                &Function { values: &zeros, beyond: outside },
                counts_steps,
                &mut |index, image, _| all[index] = side.of(image),
            );
            all
        };
        let plain = factored.solve(constants([0.0; 2]));
        let mut outside = match beyond {
            Beyond::AtMost(value) => [value, 0.0],
            Beyond::Returning(time) => [4.0 * self.far_constant(&plain, time), time.rate],
            Beyond::Unknown => return None,
        };
        let mut costs = constants(outside);
        let from_outside = factored.solve(costs.clone())[0] - plain[0];
        let sign = if side == Side::Upper { 1.0 } else { -1.0 };
        let mut strays = zeros.clone();
        for _ in 0..MAX_CORRECTIONS {
            let values = factored.solve(
                costs.iter().zip(&strays).map(|(cost, stray)| cost + sign * stray).collect(),
            );
            if let Beyond::Returning(time) = beyond
                && self.far_constant(&values, time) > outside[0]
            {
                outside[0] = 4.0 * self.far_constant(&values, time);
                costs = constants(outside);
                continue;
            }
            let values: Vec<f64> = values
                .into_iter()
                .map(|own| if side == Side::Upper { own.max(0.0) } else { own })
                .collect();
            // Rounding is in proportion to the greatest values, and the solution is not exact either.
            let slack = 1e-12 * values.iter().fold(1e-3, |most: f64, own| most.max(own.abs()));
            let (mut holds, mut wanted) = (true, strays.clone());
            self.each_end(
                &Function { values: &values, beyond: outside },
                counts_steps,
                &mut |index, image, stray| {
                    let lack = sign * (side.of(image + stray) - values[index]);
                    holds &= lack < 0.0;
                    let needed = strays[index] + lack + slack;
                    wanted[index] = wanted[index].max(if lack > -slack / 2.0 {
                        OVERSHOOT * needed
                    } else {
                        0.0
                    });
                },
            );
            if holds {
                let errors: Vec<f64> = factored
                    .visits()
                    .iter()
                    .zip(strays)
                    .map(|(visits, stray)| visits * stray)
                    .collect();
                return Some(Bound {
                    end: values[0],
                    from_outside,
                    worst: self.mesh.worst_middles(&errors),
                });
            }
            strays = wanted;
        }
        None
    }

    /// One end of `P(T > n)` for `n = 0, 1, …`, until `enough` says so.
    pub fn survival(&self, side: Side, enough: &mut dyn FnMut(f64) -> bool) {
        let beyond = [f64::from(side == Side::Upper), 0.0];
        let modes = 0..self.network.modes.len();
        let (steps, others): (Vec<usize>, Vec<usize>) =
            modes.partition(|&own| self.network.modes[own].is_step);
        let mut values = vec![1.0; self.mesh.size];
        let advance = |mode: usize, old: &[f64], new: &mut [f64]| {
            let cells = &self.mesh.cells[mode];
            cells.iter().flat_map(|cell| cell.values).for_each(|own| new[own] = 1.0 - beyond[0]);
            for (cell, Image { ends, stray }) in
                cells.iter().zip(self.images(mode, &Function { values: old, beyond }))
            {
                for (index, end) in cell.values.into_iter().zip(ends) {
                    new[index] = side.of(Real::exact(new[index]).hull(end + stray));
                }
            }
        };
        loop {
            for &mode in others.iter().rev() {
                advance(mode, &values.clone(), &mut values);
            }
            if enough(values[0].clamp(0.0, 1.0)) {
                return;
            }
            let old = values.clone();
            steps.iter().for_each(|&mode| advance(mode, &old, &mut values));
        }
    }

    /// What a run beyond the mesh is worth at most, apart from its distance, if `values` bound the core.
    fn far_constant(&self, values: &[f64], time: ReturnTime) -> f64 {
        let is_near = |cell: &&Cell| {
            Real::from(&cell.ends[0]).low <= time.core
                && Real::from(&cell.ends[1]).high >= -time.core
        };
        let near = self.mesh.cells.iter().flatten().filter(is_near).flat_map(|cell| cell.values);
        let most = near.map(|own| values[own]).fold(0.0, f64::max);
        (Real::exact(most) + Real::exact(time.rate) * Real::exact(time.noise)).high
    }

    /// Calls `each` for both ends of every cell, with the cost plus the mean of `function`, and its stray.
    fn each_end(
        &self,
        function: &Function,
        counts_steps: bool,
        each: &mut dyn FnMut(usize, Real, Real),
    ) {
        for (index, (mode, cells)) in self.network.modes.iter().zip(&self.mesh.cells).enumerate() {
            let cost = Real::exact(f64::from(counts_steps && mode.is_step));
            for (cell, Image { ends, stray }) in cells.iter().zip(self.images(index, function)) {
                cell.values
                    .into_iter()
                    .zip(ends)
                    .for_each(|(index, end)| each(index, cost + end, stray));
            }
        }
    }

    fn images(&self, mode: usize, function: &Function) -> Vec<Image> {
        let cells = &self.mesh.cells[mode];
        let mut images = vec![Image { ends: [Real::ZERO; 2], stray: Real::ZERO }; cells.len()];
        for Prepared { crossing, cells: taken, tails } in &self.edges[mode] {
            let (shape, chance) = (crossing.shape(function), crossing.edge.chance);
            for &(index, rows) in taken {
                let own = crossing.image(&shape, &cells[index], rows.map(|row| &*tails[row]));
                let Image { ends, stray } = images[index];
                images[index] = Image {
                    ends: [0, 1].map(|side| ends[side] + chance * own.ends[side]),
                    stray: stray + chance * own.stray,
                };
            }
        }
        images
    }

    /// The identity less the weights, in floating point.
    fn matrix(&self, side: Side) -> Vec<Vec<f64>> {
        let mut rows = vec![vec![0.0; self.mesh.size]; self.mesh.size];
        rows.iter_mut().enumerate().for_each(|(index, row)| row[index] = 1.0);
        for (edges, cells) in self.edges.iter().zip(&self.mesh.cells) {
            for Prepared { crossing, cells: taken, tails } in edges {
                let (chance, mut last) = (side.of(crossing.edge.chance), None);
                for (&(index, own), end) in taken.iter().flat_map(|one| [(one, 0), (one, 1)]) {
                    let row = cells[index].values[end];
                    if last.replace(row) != Some(row) {
                        crossing.weights(
                            &cells[index],
                            end,
                            &tails[own[end]],
                            &mut |to, weight| rows[row][to] -= chance * weight,
                        );
                    }
                }
            }
        }
        rows
    }
}

impl<'a> Prepared<'a> {
    fn new(crossing: Crossing<'a>, all: &[Cell]) -> Self {
        let (mut cells, mut tails, mut last) = (Vec::new(), Vec::new(), None);
        for (index, cell) in
            all.iter().enumerate().filter(|(_, cell)| crossing.edge.region.holds(&cell.stretch()))
        {
            let rows = cell.ends.each_ref().map(|end| {
                let centre = Some(crossing.centre(end));
                if last != centre {
                    tails.push(crossing.tails(end));
                    last = centre;
                }
                tails.len() - 1
            });
            cells.push((index, rows));
        }
        Self { crossing, cells, tails }
    }
}
