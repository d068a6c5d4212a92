//! A *mesh* cuts a space into boxes, its *cells*, by halving. It covers all points that runs can
//! reach, so its outer cells may be infinite. Each cell includes its borders.

use super::basis::Basis;
use super::bound::MAX_LENGTH;
use crate::MAX_AXES;
use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::collections::{Consume, HashedMap, PushAll};

/// No cell is narrower than this share of its distance from 0.
const FINEST: f64 = 1e-12;
/// No cell that is further out is split.
const FARTHEST: f64 = 1e40;

/// For each number of axes, the degrees of the bounds and of the Taylor models. The second is higher, or
/// else the errors of the models would feed on those of the bounds.
const DEGREES: [(usize, usize); MAX_AXES + 1] = [(0, 7), (4, 6), (2, 4), (1, 3), (1, 2)];

/// A box. The axes that its space lacks are 0.
pub type Rect = [FloatInterval; MAX_AXES];

pub fn key(rect: &Rect) -> [[u64; 2]; MAX_AXES] {
    std::array::from_fn(|axis| [rect[axis].low.to_bits(), rect[axis].high.to_bits()])
}

#[derive(Clone, Copy)]
pub enum MeshNode {
    Cell(usize),
    /// The part below `at` on the axis is the node `first`, and the rest is the node after that.
    Split {
        axis: usize,
        at: f64,
        first: usize,
    },
}

/// Where the first runs arrive on one axis, and how widely they are spread. Cells grow
/// geometrically from there.
#[derive(Clone, Copy)]
pub struct Focus {
    pub centre: f64,
    pub spread: f64,
}

pub struct Mesh {
    pub axes: usize,
    /// Whether the program has a continuous draw.
    pub has_continuous_draw: bool,
    /// For the bounds on a cell.
    pub basis: Basis,
    /// For Taylor models on a cell and a piece of a draw, which is their last variable.
    pub models: Basis,
    /// For each monomial of `basis`, its index in `models`.
    pub places: Vec<usize>,
    pub root: Rect,
    /// For each axis, the values on both sides of each crease, which no explored cell spans.
    pub borders: Vec<Vec<f64>>,
    pub nodes: Vec<MeshNode>,
    pub cells: Vec<Rect>,
    cell_nodes: Vec<usize>,
    pub focus: Option<[Focus; MAX_AXES]>,
    /// The boxes in which some cell reads this space, and their indices.
    pub windows: Vec<Rect>,
    window_indices: HashedMap<[[u64; 2]; MAX_AXES], u32>,
}

impl Mesh {
    /// Without a continuous draw nothing smooths the bounds, and so a degree above 0 is of no use.
    pub fn new(
        ranges: &[FloatInterval],
        borders: Vec<Vec<f64>>,
        has_continuous_draw: bool,
    ) -> Self {
        let (axes, mut root) = (ranges.len(), [FloatInterval::ZERO; MAX_AXES]);
        root[..axes].copy_from_slice(ranges);
        let (degree, model_degree) = if has_continuous_draw { DEGREES[axes] } else { (0, 1) };
        let (basis, models) = (Basis::new(axes, degree), Basis::new(axes + 1, model_degree));
        let places =
            basis.exponents.iter().filter_map(|exponents| models.index(*exponents)).collect_vec();
        let (nodes, cells, cell_nodes) = (vec![MeshNode::Cell(0)], vec![root], vec![0]);
        let (windows, window_indices) = (Vec::new(), HashedMap::new());
        Self {
            axes,
            has_continuous_draw,
            basis,
            models,
            places,
            root,
            borders,
            nodes,
            cells,
            cell_nodes,
            focus: None,
            windows,
            window_indices,
        }
    }

    /// The coefficients that are stored for each bound. It is the same for all spaces of a program.
    pub fn length(&self) -> usize {
        if self.has_continuous_draw { MAX_LENGTH } else { 1 }
    }

    pub fn window(&mut self, rect: Rect) -> u32 {
        *self.window_indices.entry(key(&rect)).or_insert_with(|| {
            self.windows.push(rect);
            self.windows.len() as u32 - 1
        })
    }

    /// An axis on which `cell` spans a crease, or is far wider than its distance from the focus, and where
    /// to split it.
    pub fn too_wide(&self, cell: usize) -> Option<(usize, f64)> {
        (0..self.axes).find_map(|axis| {
            let (range, Focus { centre, spread }) = (self.cells[cell][axis], self.focus_on(axis));
            if let Some(border) =
                self.borders[axis].iter().find(|&&border| can_split(range, border))
            {
                return Some((axis, *border));
            }
            let near = centre.clamp(range.low, range.high);
            let reach = 2.0 * spread.max((near - centre).abs());
            let sign = [1.0, -1.0].into_iter().find(|&sign| {
                range.high * sign - near * sign > 2.0 * reach
                    || range.low * sign - near * sign > 2.0 * reach
            })?;
            Some((axis, roundest(near + sign * reach, reach / 4.0)))
        })
    }

    /// The part of `cell` that is no further from the focus than a few times its nearest point.
    pub fn near_part(&self, cell: usize) -> Rect {
        std::array::from_fn(|axis| {
            let (range, Focus { centre, spread }) = (self.cells[cell][axis], self.focus_on(axis));
            let near = centre.clamp(range.low, range.high);
            let reach = 2.0 * spread.max((near - centre).abs());
            range.within(near - reach, near + reach)
        })
    }

    pub fn is_finite(&self, cell: usize) -> bool {
        self.cells[cell].iter().all(|range| (range.high - range.low).is_finite())
    }

    pub fn focus_on(&self, axis: usize) -> Focus {
        self.focus.map_or(Focus { centre: 0.0, spread: 1.0 }, |focus| focus[axis])
    }

    /// A round number near the middle of `cell`. Tests mostly compare with round numbers.
    pub fn middle(&self, cell: usize, axis: usize) -> f64 {
        let range = self.cells[cell][axis];
        roundest(range.middle(), (range.high - range.low) / 6.0)
    }

    /// The lower part keeps the index `cell`. Returns the index of the upper part, unless the cell is
    /// too narrow or too far out.
    pub fn split(&mut self, cell: usize, axis: usize, at: f64) -> Option<usize> {
        let mut upper = self.cells[cell];
        can_split(upper[axis], at).then_some(())?;
        (self.cells[cell][axis].high, upper[axis].low) = (at, at);
        let (first, new) = (self.nodes.len(), self.cells.len());
        self.nodes[self.cell_nodes[cell]] = MeshNode::Split { axis, at, first };
        self.nodes.push_all([MeshNode::Cell(cell), MeshNode::Cell(new)]);
        self.cell_nodes[cell] = first;
        self.cell_nodes.push(first + 1);
        self.cells.push(upper);
        Some(new)
    }
}

fn can_split(range: FloatInterval, at: f64) -> bool {
    let margin = (FINEST * at.abs()).max(1e-60);
    range.low + margin < at && at < range.high - margin && at.abs() < FARTHEST
}

/// The greatest power of 2 that is at most a positive `value`.
pub fn power_of_two_below(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits())
}

/// A number with few binary digits that is within `tolerance` of `value`.
pub fn roundest(value: f64, tolerance: f64) -> f64 {
    let unit = power_of_two_below(tolerance);
    let multiples =
        [8.0 * unit, 4.0 * unit, 2.0 * unit].map(|unit| (value / unit).round() * unit + 0.0);
    multiples.into_iter().find(|near| (near - value).abs() <= tolerance).unwrap_or(value)
}
