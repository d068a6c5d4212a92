//! Program slicing: finds the actions that affect one final value, or whether runs end or fail. The
//! other actions are skipped when states are listed, which keeps the chain small. The result is
//! a *plan*: the sliced graph, with what its states must hold.

use super::graph::{CutGraph, CutPoint};
use super::liveness::{Counting, Dependence, Liveness};
use super::shortcut::Shortcut;
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Law, Location, laws};
use prob_loop_model::collections::{Consume, SortedSet};

/// A sliced graph, with what its states must hold.
pub struct ListingPlan {
    pub graph: CutGraph,
    /// The final value.
    pub value: Polynomial,
    pub counting: Counting,
    /// The needs on arriving at each location.
    pub needs: Vec<Liveness>,
    /// For each location, whether its action matters. If not, any successor will do.
    pub matters: Vec<bool>,
    /// For each location, the first location from there on that cannot be skipped.
    pub next_relevant: Vec<Location>,
    /// The variables of the states at the heads of loops.
    held: SortedSet<Symbol>,
    /// Whether some draw may be replaced by its mean.
    has_means: bool,
}

impl ListingPlan {
    pub fn new(
        graph: CutGraph,
        value: Polynomial,
        counting: Counting,
        meter: &Meter,
    ) -> Metered<Self> {
        let (needs, matters, next_relevant, held, has_means) = Default::default();
        let mut plan =
            Self { graph, value, counting, needs, matters, next_relevant, held, has_means };
        plan.slice(meter)?;
        let locations = plan.graph.actions.len();
        for location in 0..locations {
            if plan.matters[location] && plan.average(location, meter).is_none() {
                plan.graph.unroll_draw(location);
            }
        }
        if plan.graph.actions.len() > locations {
            plan.slice(meter)?;
        }
        plan.has_means = (0..locations).any(|location| plan.linear_draw(location).is_some());
        Ok(plan)
    }

    /// Whether `variable` is whole at `location`. What is whole in the program need not be so once
    /// means stand for draws, but no mean reaches a variable on which anything may depend.
    pub fn is_whole(&self, location: Location, variable: Symbol) -> bool {
        self.graph.whole[variable] && (self.needs[location].is_full(variable) || !self.has_means)
    }

    /// Where a run can go from `location`, past what does not matter.
    pub fn successors(&self, location: Location) -> Vec<Location> {
        let mut successors = self.graph.actions[location].successors();
        if !self.matters[location] {
            successors.truncate(1);
        }
        successors.into_iter().map(|next| self.next_relevant[next]).collect_vec()
    }

    /// Whether a variable is a cost, and not a part of the state, at some cut point.
    pub fn has_counter(&self) -> bool {
        let at_cut_points = self
            .needs
            .iter()
            .zip(&self.graph.cut_points)
            .filter(|(_, cut_point)| cut_point.is_some());
        at_cut_points.into_iter().any(|(needs, _)| !needs.counted().is_zero())
    }

    /// Whether some array matters.
    pub fn has_arrays(&self) -> bool {
        (0..self.matters.len()).any(|location| self.uses_array(location))
    }

    fn uses_array(&self, location: Location) -> bool {
        let action = &self.graph.actions[location];
        self.matters[location] && action.array_read().or(action.array_written()).is_some()
    }

    /// Whether `location` is the cut point of a loop that uses an array and draws nothing.
    pub fn is_walk(&self, location: Location) -> bool {
        let graph = &self.graph;
        let draws =
            |location: Location| self.matters[location] && graph.actions[location].is_random();
        graph.cut_points[location] == Some(CutPoint::Loop)
            && graph.uses(Shortcut::Walks)
            && graph.loops.iter().rfind(|nodes| nodes.contains(&location)).is_some_and(|nodes| {
                nodes.clone().any(|inner| self.uses_array(inner)) && !nodes.clone().any(draws)
            })
    }

    /// Whether a run may be stopped before this action, so that paths do not multiply.
    pub fn may_pause(&self, location: Location) -> bool {
        self.matters[location]
            && self.graph.actions[location].is_random()
            && self.graph.uses(Shortcut::Pauses)
    }

    /// The law of a draw at `location`, if only the mean of the draw matters.
    ///
    /// No state at the head of a loop may hold a mean: other engines bound the runs from there, and
    /// their bounds hold only for states of the program.
    fn linear_draw(&self, location: Location) -> Option<&Law> {
        let action = &self.graph.actions[location];
        let (target, law) = action.draw()?;
        let need = self.needs[self.next_relevant[action.successors()[0]]].variables.get(&target)?;
        let is_linear = *need != Dependence::Full && !self.held.contains(&target);
        (self.counting == Counting::OnAverage && is_linear).then_some(law)
    }

    /// The mean of a draw at `location`, if the draw can be replaced by it.
    pub fn average(&self, location: Location, meter: &Meter) -> Option<Polynomial> {
        match self.linear_draw(location)? {
            _ if self.graph.tails_of(location).is_some() => None,
            Law::Fixed(law) => laws::moment(law, 1, meter).ok().map(Polynomial::constant),
            Law::Between { low, high } => Some((low + high).scaled(&Rational::new(1, 2).into())),
            Law::Binomial { trials, p } if p.below == Polynomial::one() => {
                trials.times(&p.above, meter).ok()
            }
            Law::Poisson { mean } => Some(mean.clone()),
            Law::Binomial { .. } | Law::Geometric { .. } => None,
        }
    }

    /// Starts with nothing that matters, and adds until nothing changes.
    fn slice(&mut self, meter: &Meter) -> Metered<()> {
        let CutGraph { actions, cut_points, .. } = &self.graph;
        let mut is_anchor: Vec<bool> = cut_points.iter().map(Option::is_some).collect_vec();
        for (location, action) in actions.iter().enumerate() {
            let successors = action.successors();
            is_anchor[location] |= successors.is_empty();
            for next in successors {
                is_anchor[next] |= next <= location;
            }
        }
        self.needs = vec![Liveness::default(); actions.len()];
        // Without slicing the steps are still left out, or no chain would be finite.
        let is_kept =
            |location| !self.graph.uses(Shortcut::Slicing) && !self.graph.is_step(location);
        self.matters = (0..actions.len()).map(is_kept).collect_vec();
        self.next_relevant = (0..actions.len()).collect_vec();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (location, action) in actions.iter().enumerate().rev() {
                let mut needs = Liveness::default();
                let ways: Vec<Location> = action
                    .successors()
                    .into_iter()
                    .map(|next| self.next_relevant[next])
                    .collect_vec();
                for &next in &ways {
                    meter.charge(1 + self.needs[next].variables.len() as u64)?;
                    needs.join(&self.needs[next]);
                }
                self.matters[location] |= match action {
                    Action::Set { target, .. } => needs.variables.contains_key(target),
                    Action::Fill { array, .. } | Action::Store { array, .. } => {
                        needs.variables.contains_key(&self.graph.symbol_of(*array))
                    }
                    Action::Step { .. }
                    | Action::Branch { .. }
                    | Action::Choose { .. }
                    | Action::Fail { .. }
                    | Action::End => ways.iter().any(|next| *next != ways[0]),
                };
                if *action == Action::End {
                    needs = Liveness::at_end(&self.value, self.counting);
                } else if self.matters[location] {
                    needs.transfer_backwards(&self.graph, location);
                }
                needs.join(&self.needs[location]);
                has_changed |= needs != self.needs[location];
                self.needs[location] = needs;
                let is_kept = is_anchor[location] || self.matters[location];
                self.next_relevant[location] = if is_kept { location } else { ways[0] };
            }
        }
        let heads =
            self.needs.iter().zip(cut_points).filter(|(_, at)| **at == Some(CutPoint::Loop));
        self.held = heads.flat_map(|(needs, _)| needs.listed()).collect();
        Ok(())
    }
}
