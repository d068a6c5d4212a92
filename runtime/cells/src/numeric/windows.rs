//! Bounds an unknown on each window by one polynomial, given its bounds on the cells.
//!
//! A window within one cell takes that cell's polynomial. Any other is cut where the mesh is, and
//! gets the polynomial that best fits those of its two parts, with a bound on how far they rise above
//! it. With the degree 0 that is simply the greater of the two: the best or the worst successor.

use super::basis::{Frame, padded};
use super::bound::{Inclusion, Pair, both, highest};
use super::mesh::{Mesh, MeshNode, Rect, key};
use crate::MAX_AXES;
use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::collections::{Consume, HashedMap};

/// A part of a window is looked into if its own rise is more than this share of the window's.
const NOTABLE_RISE: f64 = 0.25;
/// Stands for the inclusion of a box in itself.
const SAME: u32 = u32::MAX;

enum Node {
    /// A box within a cell, as an index into `WindowPlan::parts`, and how it lies there on each axis.
    Part { cell: u32, rect: u32, inclusions: [u32; MAX_AXES] },
    /// Two earlier nodes that meet on an axis. The first has this `share` of the volume.
    Join { children: [u32; 2], inclusions: [u32; 2], share: f32, axis: u8 },
}

/// How to get from the cells of a mesh to its windows.
#[derive(Default)]
pub struct WindowPlan {
    nodes: Vec<Node>,
    parts: Vec<Rect>,
    /// The node of each window that is in use.
    pub of_window: Vec<u32>,
    /// These are kept from one round to the next.
    inclusions: Vec<Inclusion>,
    inclusion_indices: HashedMap<[u64; 3], u32>,
}

/// Bounds on one unknown at one node of a plan.
#[derive(Clone, Copy)]
pub struct WindowBound<const N: usize> {
    pub polynomial: [Pair; N],
    /// How far the unknown may rise above the polynomial, and how high it may be at all.
    pub rise: Pair,
    pub top: Pair,
    /// The axis whose range is most to blame for the rise.
    pub rough_axis: u8,
}

impl WindowPlan {
    /// Plans those windows of `mesh` that are in use, and returns the work that it took.
    pub fn renew(&mut self, mesh: &Mesh, is_used: &[bool]) -> usize {
        let known = self.inclusions.len();
        self.nodes.clear();
        self.parts.clear();
        // With constant bounds, the first nodes are the cells.
        for cell in (0..mesh.cells.len()).filter(|_| !mesh.has_continuous_draw) {
            self.parts.push(if mesh.is_finite(cell) {
                mesh.cells[cell]
            } else {
                mesh.near_part(cell)
            });
            self.nodes.push(Node::Part {
                cell: cell as u32,
                rect: cell as u32,
                inclusions: [SAME; MAX_AXES],
            });
        }
        let mut planner =
            Planner { mesh, plan: self, nodes: HashedMap::new(), joins: HashedMap::new() };
        let windows = mesh.windows.iter().zip(is_used);
        self.of_window = windows
            .map(|(rect, is_used)| if *is_used { planner.node(*rect, 0) } else { u32::MAX })
            .collect_vec();
        100 * (self.len() + mesh.windows.len()) + 4_000 * (self.inclusions.len() - known)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.inclusions[..]) + 256 * self.len()
    }

    #[inline]
    pub fn node(&self, window: u32) -> usize {
        self.of_window[window as usize] as usize
    }

    /// The bounds at all nodes, and the work that they took. `flat` gives those on a part of a cell
    /// whose polynomial in `cells` is not to be used.
    pub fn bounds<const N: usize>(
        &self,
        cells: &[[Pair; N]],
        flat: &dyn Fn(usize, &Rect) -> Option<FloatInterval>,
    ) -> (Vec<WindowBound<N>>, usize) {
        let (mut bounds, mut work) = (Vec::<WindowBound<N>>::with_capacity(self.len()), 0);
        for node in &self.nodes {
            let mut bound = WindowBound {
                polynomial: [[0.0; 2]; N],
                rise: [0.0; 2],
                top: [0.0; 2],
                rough_axis: 0,
            };
            match *node {
                Node::Part { cell, rect, inclusions } => {
                    if let Some(range) = flat(cell as usize, &self.parts[rect as usize]) {
                        bound.polynomial[0] = [range.high, -range.low];
                    } else {
                        bound.polynomial = cells[cell as usize];
                        for inclusion in
                            inclusions.into_iter().filter(|&index| N > 1 && index != SAME)
                        {
                            let error;
                            (bound.polynomial, error) =
                                self.inclusions[inclusion as usize].restrict(&bound.polynomial);
                            bound.rise = both(|side| bound.rise[side] + error[side]);
                        }
                    }
                    bound.top = highest(&bound.polynomial, bound.rise);
                }
                Node::Join { children, inclusions, share, axis } => {
                    let parts = [&bounds[children[0] as usize], &bounds[children[1] as usize]];
                    bound.top = both(|side| parts[0].top[side].max(parts[1].top[side]));
                    if N == 1 {
                        let mean = |side: usize| {
                            parts[1].polynomial[0][side]
                                + f64::from(share)
                                    * (parts[0].polynomial[0][side] - parts[1].polynomial[0][side])
                        };
                        bound.polynomial[0] = both(mean);
                    } else {
                        for (part, inclusion) in parts.into_iter().zip(inclusions) {
                            self.inclusions[inclusion as usize]
                                .fit
                                .add_image(&part.polynomial, &mut bound.polynomial);
                        }
                    }
                    let negated =
                        bound.polynomial.map(|coefficient| both(|side| -coefficient[side]));
                    bound.rise = highest(&negated, bound.top);
                    if N > 1 {
                        let mut rise = [f64::NEG_INFINITY; 2];
                        self.raise(
                            &bounds,
                            node,
                            (&bound.polynomial, [0.0; 2]),
                            &mut rise,
                            &mut work,
                        );
                        bound.rise = both(|side| bound.rise[side].min(rise[side]));
                    }
                    let total = |bound: &WindowBound<N>| bound.rise[0] + bound.rise[1];
                    let rougher = parts[usize::from(total(parts[1]) > total(parts[0]))];
                    bound.rough_axis = if total(&bound) < 1.5 * total(rougher) {
                        rougher.rough_axis
                    } else {
                        axis
                    };
                }
            }
            bounds.push(bound);
        }
        (bounds, (self.len() + work) * (12 + N * N))
    }

    /// Raises `rise` to at least how far the two parts of `node` rise above `fit`, which has an error.
    fn raise<const N: usize>(
        &self,
        bounds: &[WindowBound<N>],
        node: &Node,
        (fit, error): (&[Pair; N], Pair),
        rise: &mut Pair,
        work: &mut usize,
    ) {
        let Node::Join { children, inclusions, .. } = node else {
            unreachable!("only a join has parts")
        };
        for (&child, &inclusion) in children.iter().zip(inclusions) {
            let (part, node) = (&bounds[child as usize], &self.nodes[child as usize]);
            let (fit, added) = self.inclusions[inclusion as usize].restrict(fit);
            let error = both(|side| padded(error[side] + added[side], 0.0));
            let gap: [Pair; N] = std::array::from_fn(|index| {
                both(|side| part.polynomial[index][side] - fit[index][side])
            });
            let found = highest(
                &gap,
                both(|side| part.rise[side] + padded(error[side], part.rise[side].abs())),
            );
            *work += 1;
            // The rise within the part and its distance from the fit are mostly greatest at different places.
            let is_notable = |side: usize| {
                found[side] > rise[side] && part.rise[side] > NOTABLE_RISE * found[side]
            };
            if matches!(node, Node::Join { .. }) && (is_notable(0) || is_notable(1)) {
                let mut inner = *rise;
                self.raise(bounds, node, (&fit, error), &mut inner, work);
                *rise = both(|side| rise[side].max(inner[side].min(found[side])));
            } else {
                *rise = both(|side| rise[side].max(found[side]));
            }
        }
    }

    /// Shares out what arrives at each node among the cells.
    pub fn spread(&self, mut arrivals: Vec<f64>, cells: &mut [f64]) {
        for (index, node) in self.nodes.iter().enumerate().rev() {
            match *node {
                Node::Part { cell, .. } => cells[cell as usize] += arrivals[index],
                Node::Join { children, share, .. } => {
                    // A bound feels a thin part of its window more than the runs do.
                    let share = 0.5 + (f64::from(share) - 0.5) / 2.0;
                    arrivals[children[0] as usize] += arrivals[index] * share;
                    arrivals[children[1] as usize] += arrivals[index] * (1.0 - share);
                }
            }
        }
    }
}

struct Planner<'a> {
    mesh: &'a Mesh,
    plan: &'a mut WindowPlan,
    nodes: HashedMap<[[u64; 2]; MAX_AXES], u32>,
    joins: HashedMap<[u32; 2], u32>,
}

impl Planner<'_> {
    /// The node of a box that lies within the mesh's node `within`.
    fn node(&mut self, rect: Rect, mut within: usize) -> u32 {
        if let Some(known) =
            self.mesh.has_continuous_draw.then(|| self.nodes.get(&key(&rect))).flatten()
        {
            return *known;
        }
        let node = loop {
            match self.mesh.nodes[within] {
                MeshNode::Split { axis, at, first } if rect[axis].high <= at => within = first,
                MeshNode::Split { axis, at, first } if rect[axis].low >= at => within = first + 1,
                MeshNode::Split { axis, at, first } => {
                    let (mut parts, FloatInterval { low, high }) = ([rect; 2], rect[axis]);
                    (parts[0][axis].high, parts[1][axis].low) = (at, at);
                    let children = [self.node(parts[0], first), self.node(parts[1], first + 1)];
                    let inclusions = parts.map(|part| self.inclusion(axis, part[axis], rect[axis]));
                    break Node::Join {
                        children,
                        inclusions,
                        share: ((at - low) / (high - low)) as f32,
                        axis: axis as u8,
                    };
                }
                MeshNode::Cell(cell)
                    if !self.mesh.has_continuous_draw && self.mesh.is_finite(cell) =>
                {
                    return cell as u32;
                }
                MeshNode::Cell(cell) => {
                    // An infinite cell is never explored, and so has no polynomial.
                    let (whole, mut inclusions) = (self.mesh.cells[cell], [SAME; MAX_AXES]);
                    for axis in (0..self.mesh.axes)
                        .filter(|&axis| rect[axis] != whole[axis] && self.mesh.is_finite(cell))
                    {
                        inclusions[axis] = self.inclusion(axis, rect[axis], whole[axis]);
                    }
                    self.plan.parts.push(rect);
                    break Node::Part {
                        cell: cell as u32,
                        rect: self.plan.parts.len() as u32 - 1,
                        inclusions,
                    };
                }
            }
        };
        let index = self.plan.len() as u32;
        match node {
            // A constant bound is the same on any part of its box, so nodes with the same parts are one.
            Node::Join { children, .. } if !self.mesh.has_continuous_draw => {
                match *self.joins.entry(children).or_insert(index) {
                    known if known != index => return known,
                    _ => {}
                }
            }
            Node::Join { .. } | Node::Part { .. } => _ = self.nodes.insert(key(&rect), index),
        }
        self.plan.nodes.push(node);
        index
    }

    fn inclusion(&mut self, axis: usize, part: FloatInterval, whole: FloatInterval) -> u32 {
        let (basis, frame) = (&self.mesh.basis, Frame::of(part).within(Frame::of(whole)));
        if !self.mesh.has_continuous_draw {
            return SAME;
        }
        let WindowPlan { inclusions, inclusion_indices, .. } = &mut *self.plan;
        *inclusion_indices
            .entry([axis as u64, frame.centre.to_bits(), frame.radius.to_bits()])
            .or_insert_with(|| {
                inclusions.push(Inclusion::new(basis, axis, frame));
                inclusions.len() as u32 - 1
            })
    }
}
