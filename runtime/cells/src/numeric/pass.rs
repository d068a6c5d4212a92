//! Bounds every unknown on every cell, from the last unknowns back to the answer.
//!
//! Where unknowns read each other in a cycle, some are guessed. If a sweep around the cycle then
//! lowers each guess on every cell, the guesses are bounds: `docs/internals/real-numbers.md` has the
//! proof.

use super::basis::ROUNDING;
use super::bound::{Pair, both, highest, variation};
use super::mesh::Rect;
use super::sum::Sum;
use super::system::System;
use super::windows::WindowBound;
use crate::solver::{Image, solve};
use prob_loop_model::algebra::Metered;
use prob_loop_model::collections::{Consume, SortedSet};

/// The slack of a guess on a cell is at least this share of the error there.
const SLACK_SHARE: f64 = 1.0 / 64.0;

/// Is called with each unknown, and the mean and the greatest value of its bound on each cell.
type Report<'a> = &'a mut dyn FnMut(usize, &mut dyn Iterator<Item = (Pair, Pair)>);

/// What a pass is given, and what it finds out besides the bounds.
pub struct PassSettings<'a> {
    /// For each unknown and cell. Each error is blamed that often.
    pub visits: &'a [Vec<f64>],
    /// What the slack of the guesses may add to the width of the answer.
    pub slack: f64,
    /// A cell that runs seldom visit gets up to this multiple of the usual slack. Such cells are the
    /// slowest to settle, and add little to the width.
    pub seldom_factor: f64,
    pub most_sweeps: usize,
    pub report: Report<'a>,
}

pub struct PassResult {
    /// The most sweeps that a cycle took, unless one did not settle.
    pub sweeps: Option<usize>,
    /// For each side, whether all guesses were confirmed.
    pub is_confirmed: [bool; 2],
    /// Each unknown and cell that runs visit and that is unexplored, with the width that this causes.
    pub unexplored: Vec<(usize, usize, f64)>,
}

/// Each bound has `N` coefficients. `guesses` has those of each guessed unknown from the last pass.
pub fn pass<const N: usize>(
    system: &System,
    guesses: &mut [Vec<Pair>],
    settings: PassSettings,
) -> Metered<PassResult> {
    let unknowns = &system.network.unknowns;
    let result = PassResult { sweeps: Some(0), is_confirmed: [true; 2], unexplored: Vec::new() };
    let mut pass =
        Pass::<N> { system, guesses, settings, windows: vec![Vec::new(); unknowns.len()], result };
    let mut readers = vec![0_usize; unknowns.len()];
    unknowns.iter().flat_map(|unknown| &unknown.targets).for_each(|&target| readers[target] += 1);
    for component in system.components.iter().rev() {
        pass.bound_component(component)?;
        for &target in component.iter().flat_map(|&unknown| &unknowns[unknown].targets) {
            readers[target] -= 1;
            if readers[target] == 0 {
                pass.windows[target] = Vec::new();
            }
        }
    }
    Ok(pass.result)
}

struct Pass<'p, 'a, const N: usize> {
    system: &'p System<'p>,
    guesses: &'p mut [Vec<Pair>],
    settings: PassSettings<'a>,
    /// For each unknown that is still to be read.
    windows: Vec<Vec<WindowBound<N>>>,
    result: PassResult,
}

/// Unknowns that read each other. A sweep goes from the last to the first.
struct Cycle<'c> {
    members: &'c [usize],
    /// Those that are read before the sweep has come to them.
    guessed: SortedSet<usize>,
    /// For each visit to a cell.
    slack: f64,
}

impl<const N: usize> Pass<'_, '_, N> {
    fn bound_component(&mut self, members: &[usize]) -> Metered<()> {
        let (unknowns, mut guessed) = (&self.system.network.unknowns, SortedSet::<usize>::new());
        for &member in members {
            guessed.extend(
                unknowns[member]
                    .targets
                    .iter()
                    .filter(|&target| *target <= member && members.binary_search(target).is_ok()),
            );
        }
        let mut sides: [Vec<f64>; 2] = Default::default();
        for &unknown in guessed.iter().rev() {
            self.guesses[unknown]
                .resize(N * self.system.meshes[unknowns[unknown].space].cells.len(), [0.0; 2]);
            for pair in &self.guesses[unknown] {
                sides[0].push(pair[0]);
                sides[1].push(pair[1]);
            }
        }
        let visits = members
            .iter()
            .map(|&member| self.settings.visits[member].iter().total::<f64>())
            .total::<f64>();
        let cycle = &Cycle { members, guessed, slack: self.settings.slack / visits.max(1.0) };
        if !cycle.guessed.is_empty() {
            let most_sweeps = self.settings.most_sweeps;
            let sweeps =
                solve(&mut |sides| self.sweep(cycle, sides, false), &mut sides, most_sweeps)?;
            self.result.sweeps =
                self.result.sweeps.zip(sweeps).map(|(most, sweeps)| most.max(sweeps));
        }
        for (side, image) in self.sweep(cycle, &sides, true)?.into_iter().enumerate() {
            self.result.is_confirmed[side] &= image.is_bound;
        }
        Ok(())
    }

    /// Bounds each member once. Each of `sides` has one side of the guesses, the last unknown first.
    fn sweep(&mut self, cycle: &Cycle, sides: &[Vec<f64>], is_last: bool) -> Metered<Vec<Image>> {
        let mut numbers = sides[0].iter().zip(&sides[1]);
        for &unknown in cycle.guessed.iter().rev() {
            for (pair, (upper, lower)) in self.guesses[unknown].iter_mut().zip(&mut numbers) {
                *pair = [*upper, *lower];
            }
            self.windows[unknown] =
                self.window_bounds(unknown, self.guesses[unknown].as_chunks().0)?;
        }
        let mut images = (0..2)
            .map(|_| Image { is_bound: true, is_settled: true, ..Image::default() })
            .collect_vec();
        for &unknown in cycle.members.iter().rev() {
            let (bounds, errors) = self.cell_bounds(unknown, is_last, !cycle.guessed.is_empty())?;
            match cycle.guessed.contains(&unknown) {
                true => self.compare(unknown, &bounds, &errors, cycle.slack, &mut images)?,
                false => self.windows[unknown] = self.window_bounds(unknown, &bounds)?,
            }
            if is_last {
                let extent = |bound: &[Pair; N]| (bound[0], highest(bound, [0.0; 2]));
                (self.settings.report)(unknown, &mut bounds.iter().map(extent));
            }
        }
        Ok(images)
    }

    /// Compares the guess at `unknown` with the `bounds` that follow from it.
    fn compare(
        &self,
        unknown: usize,
        bounds: &[[Pair; N]],
        errors: &[f64],
        slack: f64,
        images: &mut [Image],
    ) -> Metered<()> {
        // The solver goes over each number about this often.
        self.system.meter.charge((40 * N * bounds.len()) as u64)?;
        for (cell, (found, guess)) in
            bounds.iter().zip(self.guesses[unknown].as_chunks::<N>().0).enumerate()
        {
            let gap: [Pair; N] =
                std::array::from_fn(|index| both(|side| found[index][side] - guess[index][side]));
            let (excess, variation) = (highest(&gap, [0.0; 2]), variation(found));
            let visits = 4.0 * bounds.len() as f64 * self.settings.visits[unknown][cell];
            let slack =
                (self.settings.slack / visits).min(self.settings.seldom_factor * slack).max(slack);
            for (side, image) in images.iter_mut().enumerate() {
                let slack = slack
                    + SLACK_SHARE * errors[cell]
                    + 16.0 * ROUNDING * (found[0][side].abs() + variation[side]);
                let first = image.next.len();
                for coefficient in found {
                    image.next.push(coefficient[side]);
                    image.tolerances.push(slack);
                }
                if self.system.transition(unknown, cell).is_some() {
                    image.next[first] += slack;
                    image.is_bound &= excess[side] < 0.0;
                    image.is_settled &= -gap[0][side] < 2.0 * slack;
                }
            }
        }
        Ok(())
    }

    fn window_bounds(&self, unknown: usize, cells: &[[Pair; N]]) -> Metered<Vec<WindowBound<N>>> {
        let system = self.system;
        let flat = |cell, rect: &Rect| {
            system.transition(unknown, cell).is_none().then(|| system.envelopes.on(unknown, rect))
        };
        let (bounds, work) =
            system.plans[system.network.unknowns[unknown].space].bounds(cells, &flat);
        system.meter.charge(100 + work as u64)?;
        Ok(bounds)
    }

    /// The bound on each cell, and the error that the cell has added to it. If `blames`, those errors
    /// are noted in the transitions.
    fn cell_bounds(
        &mut self,
        index: usize,
        blames: bool,
        is_cyclic: bool,
    ) -> Metered<(Vec<[Pair; N]>, Vec<f64>)> {
        let (system, unknowns) = (self.system, &self.system.network.unknowns);
        let (mesh, envelopes) = (&system.meshes[unknowns[index].space], &system.envelopes);
        let slot = |&target: &usize| {
            (&self.windows[target][..], &system.plans[unknowns[target].space].of_window[..])
        };
        let slots = unknowns[index].targets.iter().map(slot).collect_vec();
        let density =
            unknowns[index].segment.and_then(|segment| system.equations[segment].density.as_ref());
        let tails = density.map(|density| density.tails).filter(|tails| *tails > 0.0);
        let (mut bounds, mut errors, mut work) =
            (vec![[[0.0; 2]; N]; mesh.cells.len()], vec![0.0; mesh.cells.len()], 100);
        for (cell, rect) in mesh.cells.iter().enumerate() {
            let visits = if blames { self.settings.visits[index][cell] } else { 0.0 };
            let Some(transition) = system.transition(index, cell) else {
                if visits > 0.0 {
                    let near = envelopes.on(index, &mesh.near_part(cell));
                    self.result.unexplored.push((index, cell, visits * (near.high - near.low)));
                }
                continue;
            };
            let (mut sum, envelope) =
                (Sum::new(&slots, transition.typical), envelopes.on(index, rect));
            if visits == 0.0 && !is_cyclic {
                bounds[cell][0] = [envelope.high, -envelope.low];
                continue;
            } else if let Some(tails) = tails {
                sum.add_unbounded(envelopes.of_share(index, rect, tails), tails);
            }
            for piece in &transition.pieces {
                sum.add_piece(piece);
                if let Some((mass, cause)) = piece.unbounded {
                    let range = envelopes.of_share(index, rect, mass);
                    sum.add_unbounded(range, mass);
                    sum.errors[usize::from(cause)] += range.high - range.low;
                }
                let of_draw =
                    std::mem::take(&mut sum.errors[mesh.axes]).min(envelope.high - envelope.low);
                piece.blame.set(piece.blame.get() + visits * of_draw);
                errors[cell] += of_draw;
            }
            for (blame, error) in transition.blame.iter().zip(sum.errors).take(mesh.axes) {
                let error = error.min(envelope.high - envelope.low);
                blame.set(blame.get() + visits * error);
                errors[cell] += error;
            }
            bounds[cell] = sum.bound(envelope);
            work += 30 + 10 * transition.pieces.len() + sum.count * (2 + N);
        }
        system.meter.charge(work as u64)?;
        Ok((bounds, errors))
    }
}
