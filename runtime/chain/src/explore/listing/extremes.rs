//! Lists the states along a few runs that drive an array to an extreme.
//!
//! A full bitmap or an overflowing bin is where a program tends to fail. Such a state is both unlikely
//! and far from the start, so neither order of the listing may ever get there.

use super::{Listing, STUCK};
use crate::explore::functions::reduce;
use crate::explore::states::StateKind;
use crate::explore::successors::SuccessorFinder;
use crate::solver::{END, START, StateId};
use prob_loop_model::algebra::{Meter, Metered};
use prob_loop_model::checked::{ArrayId, Reduction};
use prob_loop_model::collections::HashedSet;

/// What a run tries to make large: a number that an array gives, times a sign.
const AIMS: [(Reduction, f64); 4] =
    [(Reduction::Sum, 1.0), (Reduction::Max, 1.0), (Reduction::Sum, -1.0), (Reduction::Min, -1.0)];

impl Listing {
    /// Follows one run for each array and each aim, until one fails. Each gets half of the work left.
    pub fn follow_extremes(&mut self, meter: &Meter) {
        for aim in AIMS {
            for array in 0..self.plan.graph.arrays.len() {
                let _ = meter.at_most(meter.left() / 2, || self.follow_greedily(array, aim, meter));
            }
        }
        let chain = &self.finder.states.chain;
        self.frontier.retain(|&state| chain.is_frontier(state));
    }

    fn follow_greedily(
        &mut self,
        array: ArrayId,
        aim: (Reduction, f64),
        meter: &Meter,
    ) -> Metered<()> {
        let (mut next, mut passed) = (Some(START), HashedSet::new());
        passed.insert(END);
        while let Some(state) = next.take().filter(|_| !self.has_failed()) {
            passed.insert(state);
            if self.chain().is_frontier(state) && self.estimates[state as usize] != STUCK {
                self.list(state, &|_| {}, meter)?;
            }
            let mut best = f64::NEG_INFINITY;
            for edge in self.chain().edges(state).to_vec() {
                meter.charge(4)?;
                let score = self.score(edge.target, array, aim, meter).unwrap_or(f64::MIN);
                if score > best && !passed.contains(&edge.target) {
                    (next, best) = (Some(edge.target), score);
                }
            }
        }
        Ok(())
    }

    /// `None` if the state does not hold the array.
    fn score(
        &mut self,
        state: StateId,
        array: ArrayId,
        (reduction, sign): (Reduction, f64),
        meter: &Meter,
    ) -> Option<f64> {
        let StateKind::At { location, values } = self.place(state) else { return None };
        let (graph, variables) = (&self.plan.graph, &self.instructions[location].stop().variables);
        let entries = values[variables.binary_search(&graph.symbol_of(array)).ok()?];
        let SuccessorFinder { arrays, cases, .. } = &mut self.finder;
        let held = (entries, graph.arrays[array].length);
        let word = reduce(reduction, held, arrays, &mut cases.words, meter).ok()?;
        Some(sign * cases.words.ends(word).0.to_f64())
    }
}
