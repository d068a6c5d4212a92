//! Turns the running maximum or minimum of a walk into a counter.
//!
//! In `lowest = min(lowest, x)`, only the *gap* `lowest - x` decides whether the minimum moves, and
//! by how much. So the gap gets a variable of its own, to which each step of `x` adds as well. Then
//! `lowest` only adds to the final value, and `x` is dead unless something else reads it.

use super::clocks::ClockedGraph;
use super::editing::{assignment, increment};
use super::liveness::Counting;
use super::monotone::{Monotone, SlicedGraph, Use};
use super::shortcut::Shortcut;
use super::slice::ListingPlan;
use prob_loop_model::algebra::{Meter, Monomial, Polynomial};
use prob_loop_model::checked::{Action, Condition, Relation};
use prob_loop_model::collections::Consume;

impl ClockedGraph {
    /// The graph with gaps for the running extremes in `value`, if its states have fewer variables.
    pub fn with_gaps(&self, value: &Polynomial, meter: &Meter) -> Option<Self> {
        self.graph.uses(Shortcut::Gaps).then_some(())?;
        let mut changed: Option<Self> = None;
        for variable in value.symbols() {
            let last = changed.as_ref().unwrap_or(self);
            let sliced = SlicedGraph::new(&last.graph, value, meter).ok()?;
            let Some(extreme) = sliced.monotone(variable).filter(|it| !it.is_tested()) else {
                continue;
            };
            let mut next = Self { graph: sliced.graph, ..last.clone() };
            if next.add_gap(&extreme).is_some() {
                changed = Some(next);
            }
        }
        let changed = changed?;
        (changed.width(value, meter)? < self.width(value, meter)?).then_some(changed)
    }

    /// It changes nothing unless all updates have the same linear candidate.
    fn add_gap(&mut self, extreme: &Monotone) -> Option<()> {
        let (Monotone { variable, direction, uses }, graph) = (extreme, &mut self.graph);
        let mut updates = Vec::new();
        for (&location, found) in uses {
            if let Use::Extreme { candidate, next } = found {
                updates.push((location, candidate, *next));
            }
        }
        let candidate = updates.first()?.1;
        (candidate.degree() == 1 && updates.iter().all(|update| update.1 == candidate))
            .then_some(())?;
        // The gap leaves out the constant, so that it starts at 0 as all variables do.
        let form = candidate.without_constant() - Polynomial::symbol(*variable);
        let (gap, offset) = (graph.add_variable(), Polynomial::constant(candidate.constant_term()));
        for location in 0..graph.actions.len() {
            let action = &graph.actions[location];
            let Some(target) = action.target().filter(|&it| form.mentions(it)) else { continue };
            let factor = form.coefficient(&Monomial::power(target, 1));
            let stepped = |step: Polynomial| Polynomial::symbol(gap) + step.scaled(&factor);
            let value = increment(action).map_or_else(|| form.clone(), stepped);
            let next = action.successors()[0];
            let tracking = graph.add_action(assignment(gap, value, next));
            graph.redirect(location, next, tracking);
        }
        let lead = Polynomial::symbol(gap) + &offset;
        for (location, _, next) in updates {
            let closing = graph.add_action(assignment(gap, -&offset, next));
            let moved = Polynomial::symbol(*variable) + &lead;
            let then = graph.add_action(assignment(*variable, moved, closing));
            let polynomial = lead.scaled(&direction.clone().into());
            let condition = Condition { polynomial, relation: Relation::Positive };
            graph.actions[location] = Action::Branch { condition, then, otherwise: next };
        }
        Some(())
    }

    /// The number of variables in a state, summed over the cut points.
    fn width(&self, value: &Polynomial, meter: &Meter) -> Option<usize> {
        let plan = ListingPlan::new(self.graph.clone(), value.clone(), Counting::Exactly, meter);
        let ListingPlan { needs, graph, .. } = plan.ok()?;
        let at_cut_points = needs.iter().zip(&graph.cut_points).filter(|(_, at)| at.is_some());
        Some(at_cut_points.map(|(needs, _)| needs.listed().count()).total())
    }
}
