//! The equations of a network on meshes. A cell is *explored* for an equation once it has a
//! transition. On the other cells an unknown has only its envelope.

use super::basis::{Frame, enclosure};
use super::bound::{Inclusion, MAX_LENGTH, Pair};
use super::density::Density;
use super::envelope::Envelopes;
use super::evaluation::Equation;
use super::follow::{Follower, halves};
use super::mesh::{Focus, Mesh, Rect};
use super::transition::{Piece, Transition};
use super::windows::WindowPlan;
use crate::MAX_AXES;
use crate::symbolic::{Crease, Network, Outline, creases};
use prob_loop_model::algebra::{Meter, Metered};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::collections::{Consume, PushAll};

const EXTRA_HALVINGS: usize = 3;

pub struct System<'a> {
    pub network: &'a Network,
    pub components: Vec<Vec<usize>>,
    /// One for each space, as are the plans.
    pub meshes: Vec<Mesh>,
    pub plans: Vec<WindowPlan>,
    /// One for each segment.
    pub equations: Vec<Equation>,
    /// For each equation and each cell of its space.
    pub transitions: Vec<Vec<Option<Transition>>>,
    pub envelopes: Envelopes,
    /// For each unknown in a cycle, its last bounds, from which the next search starts.
    pub guesses: Vec<Vec<Pair>>,
    /// The work is paid from this, in ticks.
    pub meter: &'a Meter,
}

impl<'a> System<'a> {
    pub fn new(
        outline: &Outline,
        network: &'a Network,
        envelopes: Envelopes,
        meter: &'a Meter,
    ) -> Attempt<Self> {
        let has_continuous_draw = network.has_continuous_draw();
        let mut meshes = Vec::new();
        let draw = outline.plan.graph.draw_symbol();
        let creases = &creases(network, draw, &Meter::new(meter.left() / 256))?;
        for (space, creases) in network.spaces.iter().zip(creases) {
            let sides =
                |crease: &Crease| [-1.0, 1.0].map(|side| crease.at.to_f64() + side * crease.margin);
            let borders = creases
                .iter()
                .map(|creases| creases.iter().flat_map(sides).collect_vec())
                .collect_vec();
            let ranges = outline.cuts[&space.location].ranges.as_ref().expect("runs get here");
            meshes.push(Mesh::new(
                &space.axes.iter().map(|axis| enclosure(&ranges[axis])).collect_vec(),
                borders,
                has_continuous_draw,
            ));
        }
        let (mut equations, mut transitions) = (Vec::new(), Vec::new());
        for (segment, law) in &network.segments {
            meter.charge(if law.is_some() { 20_000 } else { 1_000 })?;
            let density = law.as_ref().and_then(Density::of);
            if law.is_some() && density.is_none() {
                return unmet("a draw has an open parameter, or an extreme one");
            }
            let axes = &network.spaces[segment.space].axes;
            equations.push(Equation::new(segment, density, axes, draw, creases));
            transitions.push(vec![None]);
        }
        let (components, guesses) =
            (network.components(), vec![Default::default(); network.unknowns.len()]);
        let plans = meshes.iter().map(|_| WindowPlan::default()).collect_vec();
        let mut system = Self {
            network,
            components,
            meshes,
            plans,
            equations,
            transitions,
            envelopes,
            guesses,
            meter,
        };
        for equation in 0..system.equations.len() {
            system.explore_focus(equation)?;
        }
        Ok(system)
    }

    /// Explores the cell at the focus, and gives each space that is read from there a focus too.
    fn explore_focus(&mut self, equation: usize) -> Metered<()> {
        let mesh = &self.meshes[self.equations[equation].space];
        let has_focus = |cell: &Rect| {
            (0..mesh.axes).all(|axis| {
                let centre =
                    mesh.focus_on(axis).centre.clamp(mesh.root[axis].low, mesh.root[axis].high);
                cell[axis].low <= centre && centre <= cell[axis].high
            })
        };
        let cell = mesh.cells.iter().position(has_focus).expect("the cells cover the root");
        let cell = self.explore(equation, cell)?;
        for (slot, &space) in self.equations[equation].slots.iter().enumerate() {
            let (mesh, mut arrivals) = (&mut self.meshes[space], Vec::new());
            for piece in self.transitions[equation][cell]
                .iter()
                .flat_map(|transition| &transition.pieces)
                .filter(|_| mesh.focus.is_none())
            {
                piece.spread(&mut |target, mass| {
                    if target.slot as usize == slot && mass > 0.0 {
                        arrivals.push((mesh.windows[target.window as usize], mass));
                    }
                });
            }
            if !arrivals.is_empty() {
                mesh.focus =
                    Some(std::array::from_fn::<_, MAX_AXES, _>(|axis| focus(&arrivals, axis)));
            }
        }
        Ok(())
    }

    /// Gives `cell` a transition, or if it is too wide its part nearest to the focus, which is returned.
    pub fn explore(&mut self, equation: usize, mut cell: usize) -> Metered<usize> {
        let space = self.equations[equation].space;
        while let Some((axis, at)) = self.meshes[space].too_wide(cell) {
            let Some(upper) = self.split_cell(space, cell, axis, at)? else { return Ok(cell) };
            if self.meshes[space].focus_on(axis).centre > at {
                cell = upper;
            }
        }
        if self.transitions[equation][cell].is_none() {
            self.follow(equation, cell, None)?;
        }
        Ok(cell)
    }

    /// Returns the upper part, unless the cell cannot be split.
    pub fn split_cell(
        &mut self,
        space: usize,
        cell: usize,
        axis: usize,
        at: f64,
    ) -> Metered<Option<usize>> {
        self.meter.charge(200 + (self.equations.len() + self.guesses.len()) as u64)?;
        let whole = Frame::of(self.meshes[space].cells[cell][axis]);
        let Some(upper) = self.meshes[space].split(cell, axis, at) else { return Ok(None) };
        let mesh = &self.meshes[space];
        let length = mesh.length();
        for (guess, unknown) in self.guesses.iter_mut().zip(&self.network.unknowns) {
            if unknown.space == space && !guess.is_empty() {
                guess.extend_from_within(cell * length..(cell + 1) * length);
                for part in [cell, upper]
                    .into_iter()
                    .filter(|_| mesh.has_continuous_draw && whole.radius.is_finite())
                {
                    let (frame, bound) = (
                        Frame::of(mesh.cells[part][axis]).within(whole),
                        &mut guess.as_chunks_mut::<MAX_LENGTH>().0[part],
                    );
                    *bound = Inclusion::new(&mesh.basis, axis, frame).restrict(bound).0;
                }
            }
        }
        for equation in 0..self.equations.len() {
            if self.equations[equation].space == space {
                self.transitions[equation].push(None);
                if let Some(parent) = self.transitions[equation][cell].take() {
                    self.follow(equation, cell, Some(&parent))?;
                    self.follow(equation, upper, Some(&parent))?;
                }
            }
        }
        Ok(Some(upper))
    }

    /// Returns whether the piece could be halved.
    pub fn halve_piece(&mut self, equation: usize, cell: usize, index: usize) -> Metered<bool> {
        let transition = self.transitions[equation][cell].as_ref().expect("it has a piece");
        let Piece { band, shares, .. } = transition.pieces[index];
        let Some(parts) = halves(shares).filter(|_| !transition.bands.is_empty()) else {
            return Ok(false);
        };
        let mut follower = Follower::new(&self.equations[equation], &self.meshes, cell);
        let mut pieces =
            Vec::from(parts.map(|shares| follower.piece(&transition.bands, band, shares)));
        // A value without a bound mostly has one beside a single point, which is closed in on at once.
        for _ in 0..EXTRA_HALVINGS {
            let unbounded =
                (0..pieces.len()).filter(|&index| pieces[index].unbounded.is_some()).collect_vec();
            let [only] = unbounded[..] else { break };
            let Some(parts) = halves(pieces[only].shares) else { break };
            pieces.swap_remove(only);
            pieces.push_all(parts.map(|shares| follower.piece(&transition.bands, band, shares)));
        }
        self.adopt(equation, follower.windows, &mut pieces)?;
        let transition = self.transitions[equation][cell].as_mut().expect("it has a piece");
        transition.pieces[index] = pieces.remove(0);
        transition.pieces.append(&mut pieces);
        Ok(true)
    }

    fn follow(&mut self, equation: usize, cell: usize, parent: Option<&Transition>) -> Metered<()> {
        let mut follower = Follower::new(&self.equations[equation], &self.meshes, cell);
        let mut transition = follower.transition(parent);
        self.adopt(equation, follower.windows, &mut transition.pieces)?;
        self.transitions[equation][cell] = Some(transition);
        Ok(())
    }

    /// Enters the windows of new pieces in their meshes, and pays for the pieces.
    fn adopt(
        &mut self,
        equation: usize,
        windows: Vec<(usize, Rect)>,
        pieces: &mut [Piece],
    ) -> Metered<()> {
        let mut indices = Vec::new();
        indices.push_all(windows.into_iter().map(|(space, rect)| self.meshes[space].window(rect)));
        for piece in &mut *pieces {
            piece.renumber(&indices);
        }
        let work = self.meshes[self.equations[equation].space].models.work.take();
        self.meter.charge(work + 400 * (pieces.len() + indices.len()) as u64)
    }

    /// Plans the windows that the transitions read. Returns the number of pieces and their bytes.
    pub fn plan_windows(&mut self) -> Metered<(usize, usize)> {
        let mut is_used =
            self.meshes.iter().map(|mesh| vec![false; mesh.windows.len()]).collect_vec();
        let (mut pieces, mut bytes) = (0, 0);
        if !self.meshes[0].has_continuous_draw {
            // So little is done with each of these that fetching it takes longer. Fresh copies lie in order.
            self.transitions = self.transitions.clone();
        }
        for (equation, transitions) in self.equations.iter().zip(&mut self.transitions) {
            for transition in transitions.iter_mut().flatten() {
                (transition.blame, bytes) =
                    (Default::default(), bytes + size_of_val(&transition.bands[..]));
                if equation.has_reference {
                    transition.choose_typical();
                }
                for piece in &transition.pieces {
                    piece.spread(&mut |target, _| {
                        is_used[equation.slots[target.slot as usize]][target.window as usize] = true
                    });
                    piece.blame.set(0.0);
                    (pieces, bytes) = (pieces + 1, bytes + piece.bytes());
                }
            }
        }
        for ((plan, mesh), is_used) in self.plans.iter_mut().zip(&self.meshes).zip(&is_used) {
            self.meter.charge(plan.renew(mesh, is_used) as u64)?;
            bytes += plan.bytes();
        }
        Ok((pieces, bytes))
    }

    /// The transition of `unknown` from `cell`, if that is explored.
    #[inline]
    pub fn transition(&self, unknown: usize, cell: usize) -> Option<&Transition> {
        self.transitions[self.network.unknowns[unknown].segment?][cell].as_ref()
    }
}

/// The mean and the deviation of some weighted windows on one axis.
fn focus(arrivals: &[(Rect, f64)], axis: usize) -> Focus {
    let mean = |value: &dyn Fn(Frame) -> f64| {
        let weighted = arrivals.iter().map(|(rect, mass)| mass * value(Frame::of(rect[axis])));
        weighted.total::<f64>() / arrivals.iter().map(|(_, mass)| *mass).total::<f64>()
    };
    let centre = mean(&|frame| frame.centre);
    let variance = mean(&|frame| {
        (frame.centre - centre) * (frame.centre - centre) + frame.radius * frame.radius / 3.0
    });
    let spread = variance.sqrt().max(centre.abs() / 8.0);
    Focus { centre, spread: if spread > 1e-40 { spread } else { 1.0 } }
}
