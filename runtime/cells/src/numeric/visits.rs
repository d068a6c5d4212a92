//! Estimates how often runs visit each cell. An error on a cell adds to the width of the answer
//! about that often. The estimate only guides the refinement, and decides nothing.

use super::system::System;
use prob_loop_model::algebra::Metered;
use prob_loop_model::collections::Consume;

/// A cycle is left once this share of the runs that entered it is still there.
const NEGLIGIBLE: f64 = 1e-3;
/// No cycle is taken to be left more rarely than this.
const RAREST_EXIT: f64 = 1e-6;

pub type Starts<'a> = &'a dyn Fn(usize, usize) -> bool;

/// For each unknown, the visits to each cell. A cycle is followed for `sweeps` rounds, and the runs that
/// are then left are taken to go on as they did in the last.
///
/// Runs begin at the start, or else once in each cell of an unknown that `is_start`.
pub fn visits(system: &System, sweeps: usize, is_start: Option<Starts>) -> Metered<Vec<Vec<f64>>> {
    let unknowns = &system.network.unknowns;
    let visits = unknowns
        .iter()
        .map(|unknown| vec![0.0; system.meshes[unknown.space].cells.len()])
        .collect_vec();
    let mut flow = Flow { system, visits, arrivals: vec![Vec::new(); unknowns.len()] };
    for component in &system.components {
        let mut waiting = flow.sweep(component, is_start.unwrap_or(&|unknown, _| unknown == 0))?;
        let entered = waiting;
        for sweep in 1..=sweeps {
            if waiting <= NEGLIGIBLE * entered {
                break;
            }
            let before = std::mem::replace(&mut waiting, flow.sweep(component, &|_, _| false)?);
            if sweep == sweeps {
                let factor =
                    1.0 / (1.0 - waiting / before).max(RAREST_EXIT).max(0.1 / sweeps.pow(2) as f64);
                for &unknown in component {
                    flow.arrivals[unknown].iter_mut().for_each(|mass| *mass *= factor);
                }
                flow.sweep(component, &|_, _| false)?;
            }
        }
        for &unknown in component {
            flow.arrivals[unknown] = Vec::new();
        }
    }
    Ok(flow.visits)
}

struct Flow<'a> {
    system: &'a System<'a>,
    visits: Vec<Vec<f64>>,
    /// For each unknown, what waits at each of its windows. It is empty if nothing does.
    arrivals: Vec<Vec<f64>>,
}

impl Flow<'_> {
    /// Moves on what waits at each unknown of `component`, and returns what then waits there.
    fn sweep(&mut self, component: &[usize], is_start: Starts) -> Metered<f64> {
        let system = self.system;
        for &index in component {
            let (unknown, arrivals) =
                (&system.network.unknowns[index], std::mem::take(&mut self.arrivals[index]));
            let (mut masses, mut work) = (vec![0.0; self.visits[index].len()], 50 + arrivals.len());
            if !arrivals.is_empty() {
                system.plans[unknown.space].spread(arrivals, &mut masses);
            }
            for (cell, mass) in masses.iter_mut().enumerate() {
                *mass += f64::from(is_start(index, cell));
            }
            for (cell, mass) in masses.into_iter().enumerate().filter(|(_, mass)| *mass > 0.0) {
                self.visits[index][cell] += mass;
                let pieces =
                    system.transition(index, cell).map_or(&[][..], |transition| &transition.pieces);
                // Coarse pieces may seem to multiply their runs.
                let mass = mass.clamp(1e-100, 1e30)
                    / pieces.iter().map(|piece| piece.probability).total::<f64>().max(1.0);
                for piece in pieces {
                    piece.spread(&mut |target, share| {
                        let next = unknown.targets[target.slot as usize];
                        let (plan, arrivals) = (
                            &system.plans[system.network.unknowns[next].space],
                            &mut self.arrivals[next],
                        );
                        arrivals.resize(plan.len(), 0.0);
                        arrivals[plan.node(target.window)] += mass * share;
                        work += 3;
                    });
                }
            }
            system.meter.charge(4 * work as u64)?;
        }
        Ok(component.iter().map(|&unknown| self.arrivals[unknown].iter().total::<f64>()).total())
    }
}
