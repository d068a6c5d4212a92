//! Bounds the answer in rounds. After each, the cells and pieces that add most to its width, for what
//! they cost, are split.

use super::bound::{MAX_LENGTH, Pair};
use super::envelope::Envelopes;
use super::mesh::Rect;
use super::pass::{PassResult, PassSettings, pass};
use super::system::System;
use super::transition::Transition;
use super::visits::visits;
use crate::MAX_AXES;
use crate::symbolic::{Network, Outline};
use prob_loop_model::algebra::{FloatInterval, Meter, Metered};
use prob_loop_model::answers::Attempt;
use prob_loop_model::collections::{Consume, HashedMap, PushAll, SortedMap, StableSort};

/// Each round splits what causes this share of the width, but at most doubles the pieces.
const SPLIT_SHARE: f64 = 0.85;
const FEWEST_SWEEPS: usize = 40;
/// Once the width is within this factor of the goal, the estimate of the visits can be relied on.
const NEAR_GOAL: f64 = 64.0;
const SELDOM_FACTOR: f64 = 1e5;

/// What one round has found.
#[derive(Clone, Copy)]
pub struct Round {
    /// Encloses the answer. An end that is not proved is infinite.
    pub answer: FloatInterval,
    /// The same with the ends that are only guessed.
    pub estimate: FloatInterval,
    /// About how much of the width the cells cause, and how much the unlisted modes do.
    pub from_cells: f64,
    pub from_modes: f64,
    /// The values of the unknowns on all cells of the core.
    pub core: FloatInterval,
    pub bytes: usize,
}

#[derive(Clone, Copy)]
enum Action {
    HalvePiece { equation: usize, cell: usize, piece: usize },
    Explore { equation: usize, cell: usize },
    SplitCell { space: usize, cell: usize, axis: usize },
}

pub struct Approximation<'a> {
    system: System<'a>,
    /// For some spaces, a box on which their unknowns are wanted as much as the answer.
    core: SortedMap<usize, Rect>,
    /// What the last round has blamed: each action with its width, and about the pieces that it adds.
    candidates: Vec<(Action, f64, f64)>,
    pieces: usize,
    width: f64,
    most_sweeps: usize,
    flow_sweeps: usize,
}

impl<'a> Approximation<'a> {
    pub fn new(
        outline: &Outline,
        network: &'a Network,
        envelopes: Envelopes,
        meter: &'a Meter,
    ) -> Attempt<Self> {
        Ok(Self {
            system: System::new(outline, network, envelopes, meter)?,
            core: SortedMap::new(),
            candidates: Vec::new(),
            pieces: 0,
            width: 1.0,
            most_sweeps: FEWEST_SWEEPS,
            flow_sweeps: FEWEST_SWEEPS,
        })
    }

    pub fn envelopes(&mut self) -> &mut Envelopes {
        &mut self.system.envelopes
    }

    /// Makes the points of `space` within `radii` of 0 a part of the *core*, and explores them.
    pub fn add_core(&mut self, space: usize, radii: &[f64]) -> Metered<()> {
        let mut core = [FloatInterval::ANY; MAX_AXES];
        for (range, radius) in core.iter_mut().zip(radii) {
            *range = FloatInterval::exact(*radius).either_way();
        }
        self.core.insert(space, core);
        for equation in (0..self.system.equations.len())
            .filter(|&equation| self.system.equations[equation].space == space)
            .collect_vec()
        {
            let mut cell = 0;
            while cell < self.system.meshes[space].cells.len() {
                let cells = self.system.meshes[space].cells.len();
                if self.is_in_core(space, cell) {
                    self.system.explore(equation, cell)?;
                }
                // A cell that was split may have kept its outer part.
                cell += usize::from(cells == self.system.meshes[space].cells.len());
            }
        }
        Ok(())
    }

    pub fn forget_core(&mut self) {
        self.core = SortedMap::new();
    }

    fn is_in_core(&self, space: usize, cell: usize) -> bool {
        self.core
            .get(&space)
            .is_some_and(|core| meets(core, &self.system.meshes[space].cells[cell]))
    }

    /// `wanted` is the width that would be enough, or 0.
    pub fn round(&mut self, wanted: f64) -> Metered<Round> {
        let (pieces, bytes) = self.system.plan_windows()?;
        let is_in_core = |unknown: usize, cell| {
            self.is_in_core(self.system.network.unknowns[unknown].space, cell)
        };
        let visits =
            visits(&self.system, self.flow_sweeps, (!self.core.is_empty()).then_some(&is_in_core))?;
        let mut guesses = std::mem::take(&mut self.system.guesses);
        let (system, nothing) = (&self.system, FloatInterval::ZERO);
        let bytes = bytes + 8 * visits.iter().map(Vec::len).total::<usize>();
        let mut round = Round {
            answer: nothing,
            estimate: nothing,
            from_cells: 0.0,
            from_modes: 0.0,
            core: nothing,
            bytes,
        };
        let report = &mut |unknown: usize, bounds: &mut dyn Iterator<Item = (Pair, Pair)>| {
            let space = system.network.unknowns[unknown].space;
            for (cell, (mean, top)) in
                bounds.take_while(|_| unknown == 0 || self.core.contains_key(&space)).enumerate()
            {
                if unknown == 0 {
                    round.estimate = FloatInterval { low: -mean[1], high: mean[0] };
                }
                if self.is_in_core(space, cell) {
                    let top = if system.transition(unknown, cell).is_some() {
                        top[0]
                    } else {
                        f64::INFINITY
                    };
                    round.core = FloatInterval {
                        low: round.core.low.max(-mean[1]),
                        high: round.core.high.max(top),
                    };
                }
            }
        };
        let settings = PassSettings {
            visits: &visits,
            slack: wanted.max(self.width / 32.0) / 32.0,
            seldom_factor: if self.width < NEAR_GOAL * wanted { SELDOM_FACTOR } else { 1.0 },
            most_sweeps: self.most_sweeps,
            report,
        };
        let pass =
            if system.meshes[0].has_continuous_draw { pass::<MAX_LENGTH> } else { pass::<1> };
        let PassResult { sweeps, is_confirmed, unexplored } = pass(system, &mut guesses, settings)?;
        self.system.guesses = guesses;
        (self.candidates, round.from_modes) = candidates(&self.system, unexplored);
        round.from_cells = self.candidates.iter().map(|(_, blame, _)| *blame).total();
        let system = &self.system;
        let mut is_proved =
            [0, 1].map(|side| is_confirmed[side] && system.envelopes.is_proved(side));
        // A negative factor carries each side over to the other.
        if system.network.unknowns.iter().any(|unknown| !unknown.power.is_one()) {
            is_proved = [is_proved == [true; 2]; 2];
        }
        round.answer = FloatInterval {
            low: if is_proved[1] { round.estimate.low } else { f64::NEG_INFINITY },
            high: if is_proved[0] { round.estimate.high } else { f64::INFINITY },
        };
        if !is_proved[0] {
            round.core.high = f64::INFINITY;
        }
        (self.pieces, self.width) = (pieces, (round.estimate.high - round.estimate.low).abs());
        self.most_sweeps =
            sweeps.map_or(self.most_sweeps * 5 / 4, |sweeps| self.most_sweeps.max(2 * sweeps));
        if round.from_cells + round.from_modes < self.width / 4.0 {
            self.flow_sweeps = (2 * self.flow_sweeps).min(16 * self.most_sweeps);
        }
        Ok(round)
    }

    /// Splits what the last round has blamed. Returns whether anything could be split.
    pub fn refine(&mut self, wanted: f64) -> Metered<bool> {
        let mut candidates = std::mem::take(&mut self.candidates);
        self.system.meter.charge(100 * candidates.len() as u64)?;
        candidates.stable_sort_by(|left, right| (right.1 / right.2).total_cmp(&(left.1 / left.2)));
        // Near the goal, less is enough.
        let share = SPLIT_SHARE.min(2.0 - 1.6 * wanted / self.width).max(0.3);
        let mut blame_left = share * candidates.iter().map(|(_, blame, _)| *blame).total::<f64>();
        let (mut growth_left, mut has_changed) = ((self.pieces as f64).max(64.0), false);
        // Pieces go first, since the parts of a cell inherit them.
        let mut splits = Vec::new();
        for (action, blame, cost) in candidates {
            if blame_left <= 0.0 || growth_left <= 0.0 {
                break;
            }
            match action {
                Action::HalvePiece { equation, cell, piece }
                    if !self.system.halve_piece(equation, cell, piece)? =>
                {
                    continue;
                }
                Action::HalvePiece { .. } => has_changed = true,
                _ => splits.push(action),
            }
            (blame_left, growth_left) = (blame_left - blame, growth_left - cost);
        }
        for action in splits {
            has_changed |= match action {
                Action::SplitCell { space, cell, axis } => {
                    let middle = self.system.meshes[space].middle(cell, axis);
                    self.system.split_cell(space, cell, axis, middle)?.is_some()
                }
                Action::Explore { equation, cell } => {
                    let explored = self.system.explore(equation, cell)?;
                    self.system.transitions[equation][explored].is_some()
                }
                Action::HalvePiece { .. } => false,
            };
        }
        Ok(has_changed)
    }
}

/// What could be refined, and the width that comes from modes that are not listed.
fn candidates(
    system: &System,
    unexplored: Vec<(usize, usize, f64)>,
) -> (Vec<(Action, f64, f64)>, f64) {
    let (mut candidates, mut from_modes, mut to_explore) = (Vec::new(), 0.0, HashedMap::new());
    for (unknown, cell, blame) in unexplored {
        *match system.network.unknowns[unknown].segment {
            Some(equation) => to_explore.entry((equation, cell)).or_insert(0.0),
            None => &mut from_modes,
        } += blame;
    }
    candidates.push_all(
        to_explore
            .into_iter()
            .map(|((equation, cell), blame)| (Action::Explore { equation, cell }, blame, 4.0)),
    );
    // For each space and cell: the blame of each axis, and the pieces.
    let mut cells = system
        .meshes
        .iter()
        .map(|mesh| vec![([0.0; MAX_AXES], 0.0); mesh.cells.len()])
        .collect_vec();
    for (equation, transitions) in system.transitions.iter().enumerate() {
        for (cell, (transition, (blames, size))) in
            transitions.iter().zip(&mut cells[system.equations[equation].space]).enumerate()
        {
            let Some(Transition { pieces, blame, .. }) = transition else { continue };
            blames.iter_mut().zip(blame).for_each(|(sum, blame)| *sum += blame.get());
            *size += pieces.len() as f64;
            for (piece, blamed) in
                pieces.iter().enumerate().filter(|(_, piece)| piece.blame.get() > 0.0)
            {
                candidates.push((
                    Action::HalvePiece { equation, cell, piece },
                    blamed.blame.get(),
                    1.0,
                ));
            }
        }
    }
    for (space, cells) in cells.into_iter().enumerate() {
        for (cell, (blames, size)) in cells.into_iter().enumerate() {
            let axis = (0..MAX_AXES)
                .fold(0, |most, axis| if blames[axis] > blames[most] { axis } else { most });
            candidates.push((
                Action::SplitCell { space, cell, axis },
                blames.into_iter().total(),
                size,
            ));
        }
    }
    candidates.retain(|(_, blame, _)| *blame > 0.0);
    (candidates, from_modes)
}

fn meets(left: &Rect, right: &Rect) -> bool {
    left.iter().zip(right).all(|(left, right)| left.low <= right.high && right.low <= left.high)
}
