//! One *pass* follows all runs of a program to their end, with one kind of numbers and one threshold
//! for dropping runs.

use super::dropped::DroppedRuns;
use super::tally::{Finding, Statistic, Tally};
use crate::plan::{ClockedGraph, Counting, CutGraph, ListingPlan, Shortcut};
use crate::solver::{Bracket, ExactMass, Precise};
use crate::ticks::in_steps;
use crate::transient::{Halt, Pace, RoundMass, follow_runs};
use prob_loop_model::algebra::{Meter, Polynomial};
use prob_loop_model::answers::Goal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Digits {
    Short,
    Long,
    Exact,
}

#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub digits: Digits,
    /// As in a [`Pace`].
    pub threshold: f64,
    pub is_eager: bool,
    pub dropped: &'a DroppedRuns<'a>,
    pub goal: &'a Goal,
    pub meter: &'a Meter,
}

impl Pass<'_> {
    pub fn clocked(&self, graph: &CutGraph) -> Result<ClockedGraph, Halt> {
        Ok(in_steps(self.meter, |meter| ClockedGraph::new(graph, self.is_eager, meter))?)
    }

    pub fn run(
        &self,
        mut clocked: ClockedGraph,
        value: &Polynomial,
        statistic: &Statistic,
    ) -> Result<Finding, Halt> {
        let counting = match statistic.order() {
            _ if !clocked.graph.uses(Shortcut::Counters) => Counting::Never,
            0 => Counting::Never,
            1 if clocked.graph.uses(Shortcut::Means) => Counting::OnAverage,
            _ => Counting::Exactly,
        };
        // A wide draw in the final value would be paid bit by bit, like a counter.
        if counting != Counting::OnAverage {
            clocked.graph.without.get_or_insert(Shortcut::Bits);
        }
        let plan = in_steps(self.meter, |meter| {
            clocked.add_flags(value, meter)?;
            ListingPlan::new(clocked.graph.clone(), value.clone(), counting, meter)
        })?;
        match self.digits {
            Digits::Short => self.run_with::<Bracket>((&clocked, &plan), statistic),
            Digits::Long => self.run_with::<Precise>((&clocked, &plan), statistic),
            Digits::Exact => self.run_with::<ExactMass>((&clocked, &plan), statistic),
        }
    }

    fn run_with<M: RoundMass>(
        &self,
        graph: (&ClockedGraph, &ListingPlan),
        statistic: &Statistic,
    ) -> Result<Finding, Halt> {
        let Self { threshold, is_eager, meter, .. } = *self;
        let pace = Pace { order: statistic.order() as usize, threshold, is_eager };
        let mut tally = Tally::<M>::new(statistic, meter);
        follow_runs(graph, pace, &mut |ending, weight| tally.add(ending, weight), meter)?;
        tally.finding(self.dropped, self.goal).ok_or(Halt::Unsuited)
    }
}
