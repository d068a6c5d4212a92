//! Bounds an answer by a function on the mesh that one step cannot raise, or cannot lower: a
//! pre-fixed or post-fixed point of the step's pre-expectation.
//!
//! Let `V ≥ 0` and `V ≥ cost + E[V']` on the mesh, and let `V` bound the truth beyond it. Then `V`
//! bounds the truth everywhere, by induction on the horizon. If instead `V` is bounded, is 0 beyond
//! the mesh, and `V ≤ cost + E[V'] - δ` for some `δ > 0`, then `V` is at most the truth: either
//! runs leave the mesh in finite mean time, and optional stopping applies, or the truth is
//! infinite.
//!
//! Here "the truth" is the exact answer for the runs from a state, and `V'` is `V` after one step.
//! The cost of a step is 1 if steps are counted, and otherwise 0.
//!
//! The *mesh* is a finite set of points that cut the range of the state's one real number
//! into *cells*. The *pre-expectation* of a function is its mean after a step, in terms of the
//! state before.

use super::elimination::LuFactors;
use super::mesh::{Mesh, MeshCell};
use super::network::Network;
use super::noise::Tail;
use super::operator::{CellMean, EdgeOperator, MeshFunction, Payoff};
use super::return_time::ReturnTime;
use prob_loop_model::algebra::{BoundSide, FloatInterval, Rational};
use prob_loop_model::collections::{Consume, MapEach};

/// How often a guess is corrected before the mesh is taken to be too coarse.
const MAX_CORRECTIONS: usize = 12;
/// A correction overshoots by this factor, since it changes the function that it was made for.
const OVERSHOOT: f64 = 1.25;

/// What is known of the runs that leave the mesh.
#[derive(Clone, Copy)]
pub enum OffMesh {
    /// Their value is at most this.
    AtMost(f64),
    /// Their steps are counted, and they return.
    Returning(ReturnTime),
    Unknown,
}

/// One end of an answer, and the sources of its error.
pub struct MeshBound {
    pub end: f64,
    /// The part of `end` that comes from the runs beyond the mesh.
    pub from_outside: f64,
    /// The modes and points at which the mesh should be finer.
    pub worst: Vec<(usize, Rational)>,
}

/// An edge, with the cells from which it is taken and the tails at their ends.
struct PreparedEdge<'a> {
    operator: EdgeOperator<'a>,
    cells: Vec<(usize, [usize; 2])>,
    tails: Vec<Vec<Tail>>,
}

/// The equations of a network's answer on a mesh.
pub struct MeshSystem<'a> {
    network: &'a Network,
    mesh: &'a Mesh,
    /// The edges of each mode.
    edges: Vec<Vec<PreparedEdge<'a>>>,
}

impl<'a> MeshSystem<'a> {
    /// `None` if the system has more than `limit` pairs of a cell and a piece.
    pub fn new(
        network: &'a Network,
        mesh: &'a Mesh,
        payoff: &Payoff,
        limit: usize,
    ) -> Option<Self> {
        let (mut edges, mut size) = (Vec::new(), 0);
        for (mode, cells) in network.modes.iter().zip(&mesh.cells) {
            let mut prepared = Vec::new();
            for edge in &mode.edges {
                let operator = EdgeOperator::new(edge, network, mesh, payoff);
                size += cells.len() * if edge.noises.is_empty() { 1 } else { operator.size() };
                if size > limit {
                    return None;
                }
                prepared.push(PreparedEdge::new(operator, cells));
            }
            edges.push(prepared);
        }
        Some(Self { network, mesh, edges })
    }

    /// The work of applying one step to a function.
    pub fn size(&self) -> usize {
        let mut size = 0;
        for edge in self.edges.iter().flatten() {
            for tails in &edge.tails {
                size += 1 + tails.len();
            }
        }
        size
    }

    pub fn leaves_mesh(&self) -> bool {
        self.edges.iter().flatten().any(|edge| edge.operator.leaves_mesh())
    }

    /// One end of the mean of the payoff, plus the steps if they count.
    pub fn bound(
        &self,
        side: BoundSide,
        counts_steps: bool,
        off_mesh: OffMesh,
    ) -> Option<MeshBound> {
        let off_mesh = if side == BoundSide::Lower || !self.leaves_mesh() {
            OffMesh::AtMost(0.0)
        } else {
            off_mesh
        };
        let factored = LuFactors::new(self.matrix(side))?;
        let zeros = vec![0.0; self.mesh.size];
        let constants = |outside: [f64; 2]| {
            let mut constants = zeros.clone();
            self.for_each_end(
                &MeshFunction { values: &zeros, off_mesh: outside },
                counts_steps,
                &mut |index, image, _| constants[index] = side.of(image),
            );
            constants
        };
        let plain = factored.solve(constants([0.0; 2]));
        let mut outside = match off_mesh {
            OffMesh::AtMost(value) => [value, 0.0],
            OffMesh::Returning(time) => [4.0 * self.far_constant(&plain, time), time.rate],
            OffMesh::Unknown => return None,
        };
        let mut costs = constants(outside);
        let from_outside = factored.solve(costs.clone())[0] - plain[0];
        let sign = if side == BoundSide::Upper { 1.0 } else { -1.0 };
        let mut chord_errors = zeros.clone();
        for _ in 0..MAX_CORRECTIONS {
            let values = factored.solve(
                costs
                    .iter()
                    .zip(&chord_errors)
                    .map(|(cost, chord_error)| cost + sign * chord_error)
                    .collect_vec(),
            );
            if let OffMesh::Returning(time) = off_mesh
                && self.far_constant(&values, time) > outside[0]
            {
                outside[0] = 4.0 * self.far_constant(&values, time);
                costs = constants(outside);
                continue;
            }
            let values: Vec<f64> = values
                .into_iter()
                .map(|value| if side == BoundSide::Upper { value.max(0.0) } else { value })
                .collect_vec();
            // Rounding is in proportion to the greatest values, and the solution is not exact either.
            let slack = 1e-12 * values.iter().fold(1e-3, |most: f64, value| most.max(value.abs()));
            let (mut holds, mut wanted) = (true, chord_errors.clone());
            self.for_each_end(
                &MeshFunction { values: &values, off_mesh: outside },
                counts_steps,
                &mut |index, image, chord_error| {
                    let shortfall = sign * (side.of(image + chord_error) - values[index]);
                    holds &= shortfall < 0.0;
                    let needed = chord_errors[index] + shortfall + slack;
                    wanted[index] = wanted[index].max(if shortfall > -slack / 2.0 {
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
                    .zip(chord_errors)
                    .map(|(visits, chord_error)| visits * chord_error)
                    .collect_vec();
                return Some(MeshBound {
                    end: values[0],
                    from_outside,
                    worst: self.mesh.worst_middles(&errors),
                });
            }
            chord_errors = wanted;
        }
        None
    }

    /// One end of `P(T > n)` for `n = 0, 1, …`, until `enough` says so.
    pub fn survival(&self, side: BoundSide, enough: &mut dyn FnMut(f64) -> bool) {
        let off_mesh = [f64::from(side == BoundSide::Upper), 0.0];
        let modes = 0..self.network.modes.len();
        let (steps, stages): (Vec<usize>, Vec<usize>) =
            modes.partition(|&mode| self.network.modes[mode].is_step);
        let mut values = vec![1.0; self.mesh.size];
        let advance = |mode: usize, old: &[f64], new: &mut [f64]| {
            let cells = &self.mesh.cells[mode];
            for cell in cells {
                for index in cell.values {
                    new[index] = 1.0 - off_mesh[0];
                }
            }
            for (cell, CellMean { ends, chord_error }) in
                cells.iter().zip(self.images(mode, &MeshFunction { values: old, off_mesh }))
            {
                for (index, end) in cell.values.into_iter().zip(ends) {
                    new[index] = side.of(FloatInterval::exact(new[index]).hull(end + chord_error));
                }
            }
        };
        loop {
            for &mode in stages.iter().rev() {
                advance(mode, &values.clone(), &mut values);
            }
            if enough(values[0].clamp(0.0, 1.0)) {
                return;
            }
            let old = values.clone();
            for &mode in &steps {
                advance(mode, &old, &mut values);
            }
        }
    }

    /// The constant in the bound `constant + rate·|u|` on a run beyond the mesh, if `values` bound
    /// the core.
    fn far_constant(&self, values: &[f64], time: ReturnTime) -> f64 {
        let is_near = |cell: &&MeshCell| {
            FloatInterval::from(&cell.ends[0]).low <= time.core
                && FloatInterval::from(&cell.ends[1]).high >= -time.core
        };
        let mut most = 0.0_f64;
        for cells in &self.mesh.cells {
            for MeshCell { values: [left, right], .. } in cells.iter().filter(is_near) {
                most = most.max(values[*left]).max(values[*right]);
            }
        }
        (FloatInterval::exact(most)
            + FloatInterval::exact(time.rate) * FloatInterval::exact(time.noise))
        .high
    }

    /// Calls `visit` for both ends of every cell, with the index of the value, the cost plus the
    /// mean of `function`, and the chord error.
    fn for_each_end(
        &self,
        function: &MeshFunction,
        counts_steps: bool,
        visit: &mut dyn FnMut(usize, FloatInterval, FloatInterval),
    ) {
        for (index, (mode, cells)) in self.network.modes.iter().zip(&self.mesh.cells).enumerate() {
            let cost = FloatInterval::exact(f64::from(counts_steps && mode.is_step));
            for (cell, CellMean { ends, chord_error }) in
                cells.iter().zip(self.images(index, function))
            {
                for (index, end) in cell.values.into_iter().zip(ends) {
                    visit(index, cost + end, chord_error);
                }
            }
        }
    }

    fn images(&self, mode: usize, function: &MeshFunction) -> Vec<CellMean> {
        let cells = &self.mesh.cells[mode];
        let mut images =
            vec![
                CellMean { ends: [FloatInterval::ZERO; 2], chord_error: FloatInterval::ZERO };
                cells.len()
            ];
        for PreparedEdge { operator, cells: taken, tails } in &self.edges[mode] {
            let (decomposition, chance) = (operator.decompose(function), operator.edge.chance);
            for &(index, rows) in taken {
                let added = operator.image(
                    &decomposition,
                    &cells[index],
                    rows.map_each(|row| &*tails[row]),
                );
                let CellMean { ends, chord_error } = images[index];
                images[index] = CellMean {
                    ends: [0, 1].map_each(|side| ends[side] + chance * added.ends[side]),
                    chord_error: chord_error + chance * added.chord_error,
                };
            }
        }
        images
    }

    /// The identity matrix less the weights of one step, in floating point.
    fn matrix(&self, side: BoundSide) -> Vec<Vec<f64>> {
        let mut rows = vec![vec![0.0; self.mesh.size]; self.mesh.size];
        for (index, row) in rows.iter_mut().enumerate() {
            row[index] = 1.0;
        }
        for (edges, cells) in self.edges.iter().zip(&self.mesh.cells) {
            for PreparedEdge { operator, cells: taken, tails } in edges {
                let (chance, mut last) = (side.of(operator.edge.chance), None);
                for &(index, tail_rows) in taken {
                    for (end, row) in cells[index].values.into_iter().enumerate() {
                        if last.replace(row) != Some(row) {
                            let subtract =
                                &mut |to: usize, weight: f64| rows[row][to] -= chance * weight;
                            operator.weights(&cells[index], end, &tails[tail_rows[end]], subtract);
                        }
                    }
                }
            }
        }
        rows
    }
}

impl<'a> PreparedEdge<'a> {
    fn new(operator: EdgeOperator<'a>, mode_cells: &[MeshCell]) -> Self {
        let (mut cells, mut tails, mut last) = (Vec::new(), Vec::new(), None);
        for (index, cell) in mode_cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| operator.edge.region.holds(&cell.interval()))
        {
            let rows = cell.ends.each_ref().map_each(|end| {
                let centre = Some(operator.centre(end));
                if last != centre {
                    tails.push(operator.tails(end));
                    last = centre;
                }
                tails.len() - 1
            });
            cells.push((index, rows));
        }
        Self { operator, cells, tails }
    }
}
