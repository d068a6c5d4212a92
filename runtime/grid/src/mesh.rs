//! The mesh: points that cut the *line* of each mode, which is the range of its real number, into
//! cells. The functions that bound an answer are linear on each cell, so finitely many values
//! define them.
//!
//! A *mode* is a location of the program with the exact values of a state, which leave at most one
//! real number.

use super::intervals::OpenInterval;
use super::network::{EdgeTarget, Network};
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::{Consume, SortedMap, SortedSet, StableSort};

const FIRST_CELLS: u32 = 16;

/// An interval of one mode's line, with the indices of a function's values at its ends. The only
/// cell of a mode without a line is the point 0.
#[derive(Clone)]
pub struct MeshCell {
    pub ends: [Rational; 2],
    pub values: [usize; 2],
}

impl MeshCell {
    pub fn interval(&self) -> OpenInterval {
        OpenInterval(self.ends[0].clone().into(), self.ends[1].clone().into())
    }
}

pub struct Mesh {
    /// For each mode, its cells in order.
    pub cells: Vec<Vec<MeshCell>>,
    /// The number of values that define a function on the mesh.
    pub size: usize,
}

/// How fine a mesh is.
#[derive(Default)]
pub struct Refinement {
    /// How often the cells of all lines were halved.
    pub halvings: u32,
    /// How often the lines were made twice as long.
    pub widenings: u32,
    /// Further points, by mode.
    pub points: SortedMap<usize, SortedSet<Rational>>,
}

impl Mesh {
    /// Each line is cut off at `extent` from 0.
    pub fn new(network: &Network, refinement: &Refinement, extent: &Rational) -> Self {
        let mut wanted: Vec<SortedSet<&Rational>> = vec![SortedSet::new(); network.modes.len()];
        for edge in network.edges() {
            if let EdgeTarget::Mode(to) = edge.target {
                wanted[to].extend(edge.window.ends());
            }
        }
        for (mode, points) in refinement.points.range(..network.modes.len()) {
            wanted[*mode].extend(points);
        }
        let cells = FIRST_CELLS << (refinement.halvings + refinement.widenings);
        let mut mesh = Self { cells: Vec::new(), size: 0 };
        let bounds = OpenInterval((-extent).into(), extent.clone().into());
        for (mode, wanted) in network.modes.iter().zip(wanted) {
            // A function may jump where the edges change.
            let mut jumps = SortedSet::new();
            for edge in &mode.edges {
                jumps.extend(edge.region.ends());
            }
            let points = match mode.range.as_ref().map(|range| range.meet(&bounds)) {
                Some(_) if !mode.has_line => vec![Rational::ZERO],
                Some(Some(range)) => points(&range, cells, jumps.clone().union(wanted)),
                _ => Vec::new(),
            };
            mesh.add(&points, &jumps);
        }
        mesh
    }

    /// The modes and midpoints of the cells that cause most of the `errors`, of which each value of
    /// a function has one.
    pub fn worst_middles(&self, errors: &[f64]) -> Vec<(usize, Rational)> {
        let error = |cell: &MeshCell| cell.values.iter().map(|&index| errors[index]).total::<f64>();
        let (mut cells, mut total) = (Vec::new(), 0.0);
        for (mode, mode_cells) in self.cells.iter().enumerate() {
            for cell in mode_cells {
                if cell.ends[0] < cell.ends[1] {
                    cells.push((mode, cell));
                    total += error(cell);
                }
            }
        }
        let usual = total / cells.len() as f64;
        let mut worst = Vec::new();
        for (mode, cell) in cells {
            if error(cell) > usual / 4.0 {
                worst.push((mode, (&cell.ends[0] + &cell.ends[1]) / Rational::from(2)));
            }
        }
        worst
    }

    fn add(&mut self, points: &[Rational], jumps: &SortedSet<&Rational>) {
        let mut cells = Vec::new();
        if let [point] = points {
            cells.push(MeshCell { ends: [point.clone(), point.clone()], values: [self.size; 2] });
            self.size += 1;
        }
        for pair in points.windows(2) {
            self.size += usize::from(cells.is_empty() || jumps.contains(&&pair[0]));
            cells.push(MeshCell {
                ends: [pair[0].clone(), pair[1].clone()],
                values: [self.size - 1, self.size],
            });
            self.size += 1;
        }
        self.cells.push(cells);
    }
}

/// The multiples of a power of two in a bounded range, its ends, and the `wanted` points in it.
fn points(range: &OpenInterval, cells: u32, wanted: SortedSet<&Rational>) -> Vec<Rational> {
    let (Some(low), Some(high)) = (range.0.finite(), range.1.finite()) else { return Vec::new() };
    let (longest, two) = ((high - low) / Rational::from(cells), Rational::from(2));
    let mut width = Rational::ONE;
    while width < longest {
        width = width * &two;
    }
    while width > longest {
        width = width / &two;
    }
    let mut points = vec![low.clone(), high.clone()];
    let mut multiple = (low / &width).ceil() * &width;
    while multiple < *high {
        points.push(multiple.clone());
        multiple = multiple + &width;
    }
    for point in wanted {
        if low < point && point < high {
            points.push(point.clone());
        }
    }
    points.stable_sort();
    points.dedup();
    points
}
