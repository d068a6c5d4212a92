//! Turns a variable that moves one way, and is only compared with constants, into a flag.
//!
//! Take a running maximum, or a count that only rises. Once it is above all the constants, each
//! test has one result until the variable is assigned afresh. So the graph gets a second copy for
//! those runs, in which the variable is dead, and with it all that only fed it. A running maximum
//! below all the constants may as well be any other such value, so it is given the same one.

use super::clocks::ClockedGraph;
use super::editing::assignment;
use super::graph::CutGraph;
use super::monotone::{Monotone, SlicedGraph, Use, root};
use super::shortcut::Shortcut;
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Condition, Location, Relation};
use prob_loop_model::collections::{Consume, MapEach, SortedSet};

/// Each flag doubles the graph, so there are at most this many.
const MAX_FLAGS: usize = 3;

impl ClockedGraph {
    /// Makes flags of the variables for which that pays, given the final `value`. Returns whether one
    /// of them is a running extreme.
    pub fn add_flags(&mut self, value: &Polynomial, meter: &Meter) -> Metered<bool> {
        let mut has_extreme = false;
        let mut taken: SortedSet<Symbol> = self.clocks.iter().map(|clock| clock.symbol).collect();
        taken.extend(value.symbols());
        let most = if self.graph.uses(Shortcut::Flags) { MAX_FLAGS } else { 0 };
        for _ in 0..most {
            let sliced = SlicedGraph::new(&self.graph, value, meter)?;
            let mut found = None;
            for variable in sliced.tested_variables().into_iter().filter(|it| !taken.contains(it)) {
                meter.charge(self.graph.actions.len() as u64)?;
                found = found
                    .or_else(|| sliced.monotone(variable).filter(|it| pays(it, &sliced.graph)));
            }
            let Some(monotone) = found else { break };
            taken.insert(monotone.variable);
            self.graph = sliced.graph;
            self.split(&monotone);
            has_extreme |= monotone.is_extreme();
        }
        Ok(has_extreme)
    }

    fn split(&mut self, monotone: &Monotone) {
        let Monotone { variable, direction, uses } = monotone;
        let graph = &mut self.graph;
        let offset = graph.actions.len();
        let [before, beyond] =
            [-direction, direction.clone()].map_each(|side| outer_values(monotone, graph, side));
        for location in 0..offset {
            let mut action = match uses.get(&location) {
                Some(Use::Extreme { next, .. }) => assignment(*variable, Polynomial::zero(), *next),
                Some(Use::Increment) => {
                    let next = graph.actions[location].successors()[0];
                    assignment(*variable, Polynomial::zero(), next)
                }
                Some(Use::Test(_)) => {
                    let arm = usize::from(!holds_at(&graph.actions[location], &beyond.1));
                    let next = graph.actions[location].successors()[arm];
                    assignment(*variable, Polynomial::zero(), next)
                }
                Some(Use::Reset) | None => graph.actions[location].clone(),
            };
            action.successors_mut().into_iter().for_each(|next| *next += offset);
            graph.actions.push(action);
            graph.cut_points.push(graph.cut_points[location]);
        }
        for index in 0..graph.loops.len() {
            graph.loops.push(graph.loops[index].start + offset..graph.loops[index].end + offset);
        }
        for (location, mark) in self.marks.clone() {
            self.marks.insert(location + offset, mark);
        }

        // After each assignment, a run goes on in the copy that suits the new value.
        let sort_into = |graph: &mut CutGraph, next: Location| {
            let mut otherwise = next;
            if !monotone.has_increments() {
                let (condition, stand_in) = before.clone();
                let then =
                    graph.add_action(assignment(*variable, Polynomial::constant(stand_in), next));
                otherwise = graph.add_action(Action::Branch { condition, then, otherwise });
            }
            let condition = beyond.0.clone();
            graph.add_action(Action::Branch { condition, then: next + offset, otherwise })
        };
        for (&location, found) in uses {
            match found {
                Use::Test(_) => {}
                Use::Extreme { candidate, next } => {
                    let sorting = sort_into(graph, *next);
                    let then = graph.add_action(assignment(*variable, candidate.clone(), sorting));
                    let lead = candidate - Polynomial::symbol(*variable);
                    let polynomial = lead.scaled(&direction.clone().into());
                    let condition = Condition { polynomial, relation: Relation::Positive };
                    graph.actions[location] = Action::Branch { condition, then, otherwise: *next };
                }
                Use::Increment | Use::Reset => {
                    let next = graph.actions[location].successors()[0];
                    let sorting = sort_into(graph, next);
                    graph.redirect(location, next, sorting);
                    if matches!(found, Use::Reset) {
                        graph.redirect(location + offset, next + offset, sorting);
                    }
                }
            }
        }
    }
}

/// A count that a loop tests is mostly bounded by that test already.
fn pays(monotone: &Monotone, graph: &CutGraph) -> bool {
    let in_loop = |is_kind: &dyn Fn(&Use) -> bool| {
        let mut uses = monotone.uses.iter().filter(|(_, found)| is_kind(found));
        uses.any(|(location, _)| graph.loops.iter().any(|nodes| nodes.contains(location)))
    };
    let is_free_count = in_loop(&|found| matches!(found, Use::Increment))
        && !in_loop(&|found| matches!(found, Use::Test(_)));
    monotone.is_tested()
        && (is_free_count || in_loop(&|found| matches!(found, Use::Extreme { .. })))
}

/// The values on one side, 1 or -1, of all that the variable is compared with: a condition for
/// them, and one of them. Each test has the same result for all.
fn outer_values(monotone: &Monotone, graph: &CutGraph, side: Rational) -> (Condition, Rational) {
    let mut tests = Vec::new();
    for (&location, found) in &monotone.uses {
        if let Use::Test(number) = found {
            tests.push((&graph.actions[location], number * &side));
        }
    }
    let last = tests.iter().map(|(_, number)| number).greatest().expect("it is tested") * &side;
    let outside = &last + &side;
    let is_inclusive =
        tests.iter().all(|(test, _)| holds_at(test, &last) == holds_at(test, &outside));
    let distance = Polynomial::symbol(monotone.variable) - Polynomial::constant(last.clone());
    let polynomial = distance.scaled(&side.into());
    match is_inclusive {
        true => (Condition { polynomial, relation: Relation::NonNegative }, last),
        false => (Condition { polynomial, relation: Relation::Positive }, outside),
    }
}

/// Whether `value` is linear in a running maximum or minimum, which a test of it makes a flag.
pub fn is_running_extreme(graph: &CutGraph, value: &Polynomial, meter: &Meter) -> bool {
    let Some((variable, _)) = root(value) else { return false };
    let (graph, flag) = graph.with_final_test(value.clone());
    let found = SlicedGraph::new(&graph, &flag, meter).ok().and_then(|it| it.monotone(variable));
    found.is_some_and(|found| found.is_extreme())
}

/// The graph with flags and no clocks, if a running extreme is among them.
pub fn with_extremes_as_flags(
    graph: &CutGraph,
    value: &Polynomial,
    meter: &Meter,
) -> Option<CutGraph> {
    let mut unclocked = ClockedGraph::without_clocks(graph);
    unclocked.add_flags(value, meter).ok()?.then_some(())?;
    // The analyses of counted rounds and of dead entries expect the nodes in the order of a program.
    let without = graph.without.or(Some(Shortcut::DeadEntries));
    Some(CutGraph { loops: Vec::new(), without, ..unclocked.graph })
}

/// The result of a test of one variable, if that has the value `number`.
fn holds_at(test: &Action, number: &Rational) -> bool {
    let Condition { polynomial, relation } = test.condition().expect("it is a test");
    relation.holds(polynomial.to_rational().expect("it has a root").evaluate(|_| number).sign())
}
