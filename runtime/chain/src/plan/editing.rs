//! Small changes to a graph, from which the rewrites for long loops are made. New nodes mostly go
//! after all others, so that every location keeps its number. No draw may have been unrolled yet.

use super::graph::CutGraph;
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Condition, Location, Relation, Value};

/// An increment is sought this many assignments back.
const INCREMENT_REACH: usize = 16;

impl CutGraph {
    /// A new variable, which starts at 0 like all others.
    pub fn add_variable(&mut self) -> Symbol {
        let symbol = self.whole.len() - self.arrays.len();
        self.whole.insert(symbol, false);
        symbol
    }

    pub fn add_action(&mut self, action: Action) -> Location {
        self.actions.push(action);
        self.cut_points.push(None);
        self.actions.len() - 1
    }

    /// Makes the edges from `source` that lead to `old` lead to `new`.
    pub fn redirect(&mut self, source: Location, old: Location, new: Location) {
        for next in self.actions[source].successors_mut() {
            if *next == old {
                *next = new;
            }
        }
    }

    /// For each location, whether a path from one of `starts` comes to it. A path goes on from a
    /// location only if that `is_passed`.
    pub fn reached(
        &self,
        mut starts: Vec<Location>,
        is_passed: &dyn Fn(Location) -> bool,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.actions.len()];
        while let Some(location) = starts.pop() {
            if !std::mem::replace(&mut is_reached[location], true) && is_passed(location) {
                starts.append(&mut self.actions[location].successors());
            }
        }
        is_reached
    }

    /// The same graph, but a constant that is added by way of temporaries is added directly. An
    /// assignment to several variables at once has those.
    pub fn with_plain_increments(&self, meter: &Meter) -> Metered<Self> {
        let (mut graph, mut sources) = (self.clone(), vec![0; self.actions.len()]);
        self.actions.iter().flat_map(Action::successors).for_each(|next| sources[next] += 1);
        for (location, action) in self.actions.iter().enumerate() {
            let Action::Set { target, value: Value::Exact(value), next } = action else { continue };
            let mut value = value.clone();
            for before in (location.saturating_sub(INCREMENT_REACH)..location).rev() {
                let Action::Set { target: changed, value: new, next: after } =
                    &self.actions[before]
                else {
                    break;
                };
                if *after != before + 1 || sources[*after] > 1 || changed == target {
                    break;
                } else if value.mentions(*changed) {
                    let Value::Exact(new) = new else { break };
                    if value.degree().max(new.degree()) > 1 {
                        break;
                    }
                    value = value.replace(*changed, new, meter)?;
                    if (&value - Polynomial::symbol(*target)).as_constant().is_some() {
                        graph.actions[location] = assignment(*target, value, *next);
                        break;
                    }
                }
            }
        }
        Ok(graph)
    }

    /// The graph with a test of `polynomial > 0` in the place of its end, and a value that is 1 if
    /// the test held and otherwise 0.
    pub fn with_final_test(&self, polynomial: Polynomial) -> (Self, Polynomial) {
        let mut graph = self.clone();
        let (then, otherwise) = (graph.actions.len(), graph.actions.len() + 1);
        let condition = Condition { polynomial, relation: Relation::Positive };
        for action in graph.actions.iter_mut().filter(|action| **action == Action::End) {
            *action = Action::Branch { condition: condition.clone(), then, otherwise };
        }
        let flag = graph.add_two_endings();
        (graph, flag)
    }

    /// The graph in which a run ends as soon as it has taken more than `limit` steps, and a value
    /// that is 1 if it has and otherwise 0. A test follows each step, so locations change.
    pub fn with_step_limit(&self, limit: &Rational) -> (Self, Polynomial) {
        let mut places = vec![0];
        for location in 0..self.actions.len() {
            places.push(places[location] + 1 + usize::from(self.is_step(location)));
        }
        let (mut graph, beyond) = (self.clone(), places[self.actions.len()]);
        (graph.actions, graph.cut_points) = (Vec::new(), Vec::new());
        let polynomial = Polynomial::constant(limit.clone()) - Polynomial::symbol(self.steps);
        let condition = Condition { polynomial, relation: Relation::NonNegative };
        let test = |then| Action::Branch { condition: condition.clone(), then, otherwise: beyond };
        for (location, action) in self.actions.iter().enumerate() {
            let mut action = if *action == Action::End { test(beyond + 1) } else { action.clone() };
            if self.actions[location] != Action::End {
                action.successors_mut().into_iter().for_each(|next| *next = places[*next]);
            }
            let (place, next) = (graph.add_action(action), self.actions[location].successors());
            graph.cut_points[place] = self.cut_points[location];
            if self.is_step(location) {
                graph.redirect(place, places[next[0]], place + 1);
                graph.add_action(test(places[next[0]]));
            }
        }
        graph.loops.iter_mut().for_each(|nodes| *nodes = places[nodes.start]..places[nodes.end]);
        let flag = graph.add_two_endings();
        (graph, flag)
    }

    /// Adds a location from which runs end with the value 1, and then one for the value 0.
    fn add_two_endings(&mut self) -> Polynomial {
        let (flag, end) = (self.add_variable(), self.actions.len() + 2);
        self.add_action(assignment(flag, Polynomial::one(), end));
        self.add_action(assignment(flag, Polynomial::zero(), end));
        self.add_action(Action::End);
        Polynomial::symbol(flag)
    }
}

pub fn assignment(target: Symbol, value: Polynomial, next: Location) -> Action {
    Action::Set { target, value: Value::Exact(value), next }
}

/// What `action` adds to its target, if it is an exact assignment and that does not read the target.
pub fn increment(action: &Action) -> Option<Polynomial> {
    let Action::Set { target, value: Value::Exact(value), .. } = action else { return None };
    Some(value - Polynomial::symbol(*target)).filter(|added| !added.mentions(*target))
}
