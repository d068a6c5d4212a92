//! Finds the mean number of visits to each state of a strongly connected component by iteration,
//! where Gaussian elimination would take too much time or memory.
//!
//! Probability *waits* at a state until a *sweep*, one pass over all states in the manner of
//! Gauss–Seidel, moves it along the state's edges. Suppose that some sweeps make the visits `d`,
//! and leave between `a` and `b < 1` times what waited before at every state. Then the visits still
//! to come are between `d·a/(1 − a)` and `d·b/(1 − b)` (Collatz and Wielandt). The two bounds close
//! in as fast as the component mixes. They never meet if runs leave the component so rarely that
//! `1 − b` is lost in rounding.

use super::matrix::{AdjacencyLists, TransitionMatrix};
use super::rounded::Rounded;
use prob_loop_model::algebra::power_of_two;
use prob_loop_model::algebra::{Meter, Metered};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::collections::{Consume, MapEach};

const SWEEPS_PER_TEST: u64 = 4;
/// The visits are found up to a factor of `1 + 2^-PRECISION`.
const PRECISION: i64 = 30;
/// Sweeps give up if the sweeps of a test let out less than `2^-RAREST_EXIT` of what waits.
const RAREST_EXIT: i64 = 24;

pub struct Sweeps {
    pub matrix: TransitionMatrix<Rounded>,
    /// For each state, the indices of its moves.
    rows: AdjacencyLists<u32>,
    /// For each state, the probability of not staying put.
    leaving: Vec<Rounded>,
}

impl Sweeps {
    pub fn new(matrix: TransitionMatrix<Rounded>) -> Self {
        let mut leaving = matrix.exits.clone();
        for &(source, _, chance) in &matrix.moves {
            leaving[source as usize] = leaving[source as usize].plus(chance);
        }
        let rows =
            AdjacencyLists::new(leaving.len(), matrix.moves.iter().map(|edge| edge.0).zip(0..));
        Self { matrix, rows, leaving }
    }

    /// Turns the probability that enters each state into its mean number of visits. It changes
    /// nothing if it fails, which it also does as soon as more sweeps are seen to be of no use.
    pub fn visits(&self, masses: &mut [Rounded], meter: &Meter) -> Attempt<()> {
        let none = vec![Rounded::ZERO; masses.len()];
        let (mut waiting, mut visits) = (masses.to_vec(), none.clone());
        self.sweep(&mut waiting, &mut visits, meter)?;
        // The visits are linear in the waiting probability, so the roundings in that probability
        // can be set aside in `carried`, and added to the result at the end.
        let mut carried = 0;
        loop {
            carried += waiting.iter().map(|mass| mass.roundings()).greatest().unwrap_or(0);
            waiting.iter_mut().for_each(|mass| *mass = mass.with_roundings(0));
            let (before, mut recent) = (waiting.clone(), none.clone());
            for _ in 0..SWEEPS_PER_TEST {
                self.lazy_sweep(&mut waiting, &mut recent, meter)?;
            }
            let mut share = 0.0_f64;
            for (total, &recent) in
                visits.iter_mut().zip(&recent).filter(|(_, recent)| !recent.is_zero())
            {
                *total = total.plus(recent);
                share = share.max(recent.over(*total).float_range().1);
            }
            let ratios = ratios(&before, &waiting);
            let (least, most) = repeats(ratios);
            // Relative to the lower bound, the gap between the bounds grows with the share of the
            // recent visits among all visits, so the state with the greatest share decides.
            if share * (most - least) <= (1.0 + share * least) * power_of_two(-PRECISION - 1) {
                let least = Rounded::of_float(least);
                for ((mass, total), recent) in masses.iter_mut().zip(visits).zip(recent) {
                    let sum = total.plus(recent.times(least));
                    *mass = sum.with_roundings(sum.roundings() + carried + (1 << (53 - PRECISION)));
                }
                return Ok(());
            }
            // Once the ratios differ only by their roundings, the gap falls only with the share,
            // which is about the reciprocal of the number of tests.
            let roundings = waiting.iter().map(|mass| mass.roundings()).greatest().unwrap_or(0);
            let blur = 4.0 * (roundings + 4) as f64 * f64::EPSILON;
            if ratios.1 - ratios.0 <= blur && 1.0 - ratios.0 <= power_of_two(-RAREST_EXIT) {
                return unmet(
                    "some states are too tangled to be eliminated, and too rarely left to be swept",
                );
            }
        }
    }

    /// A sweep that leaves an eighth of the waiting probability in place, so that no periodic
    /// pattern lasts.
    fn lazy_sweep(
        &self,
        waiting: &mut [Rounded],
        visits: &mut [Rounded],
        meter: &Meter,
    ) -> Metered<()> {
        let [held, moved] = [0.125, 0.875].map_each(Rounded::of_float);
        let mut moving: Vec<Rounded> = waiting.iter().map(|mass| mass.times(moved)).collect_vec();
        self.sweep(&mut moving, visits, meter)?;
        waiting.iter_mut().zip(moving).for_each(|(mass, left)| *mass = mass.times(held).plus(left));
        Ok(())
    }

    fn sweep(&self, waiting: &mut [Rounded], visits: &mut [Rounded], meter: &Meter) -> Metered<()> {
        meter.charge((self.matrix.moves.len() + 3 * waiting.len()) as u64)?;
        for state in 0..waiting.len() {
            let made =
                std::mem::replace(&mut waiting[state], Rounded::ZERO).over(self.leaving[state]);
            visits[state] = visits[state].plus(made);
            for &index in self.rows.of(state as u32) {
                let (_, target, chance) = self.matrix.moves[index as usize];
                waiting[target as usize] = waiting[target as usize].plus(made.times(chance));
            }
        }
        Ok(())
    }
}

/// Bounds on the ratio of what waits at any state `after` some sweeps to what did `before`.
fn ratios(before: &[Rounded], after: &[Rounded]) -> (f64, f64) {
    let (mut least, mut most) = (1.0_f64, 0.0_f64);
    for (before, after) in before.iter().zip(after) {
        match (before.is_zero(), after.is_zero()) {
            (true, true) => {}
            (true, false) => most = 1.0,
            _ => {
                let (low, high) = after.over(*before).float_range();
                (least, most) = (least.min(low), most.max(high));
            }
        }
    }
    (least, most)
}

/// Bounds on the visits still to come, as multiples of those that led to these ratios.
fn repeats((least, most): (f64, f64)) -> (f64, f64) {
    let sum = |ratio: f64, margin: f64| ratio / (1.0 - ratio) * (1.0 + margin * f64::EPSILON);
    if most < 1.0 { (sum(least.min(most), -4.0), sum(most, 4.0)) } else { (0.0, f64::INFINITY) }
}
