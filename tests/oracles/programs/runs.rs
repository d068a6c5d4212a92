//! All likely runs of a program, followed together.

use std::collections::{BTreeMap, HashMap};

use super::expressions::{Stop, evaluate};
use super::machine::{Key, State};
use super::tree::{self, Expr};
use super::values::Values;
use crate::knowledge::Class;

const MAX_STATES: usize = 2_500;
/// The same for a program with arrays, whose states have many more successors.
const MAX_STATES_WITH_ARRAYS: usize = 500;
/// How often each state may be visited, on average.
const MAX_VISITS: usize = 24;
const MAX_STEPS: usize = 3_000;
/// Runs that are less likely than this are given up.
const NEGLIGIBLE: f64 = 1e-17;

pub struct Runs {
    /// The final values of the runs that were seen to end, with their probabilities.
    pub ended: Vec<(Values, f64)>,
    /// For those that were not followed to their end, the steps so far and the probability.
    pub open: Vec<(f64, f64)>,
    /// Those of the open runs that were seen to fail.
    pub failed: Vec<(f64, f64)>,
    /// The probability of the open runs that are seen neither to fail nor to go on for ever.
    pub may_end: f64,
    pub can_fail: bool,
    /// The class, if the states that were seen settle it.
    pub class: Option<Class>,
}

/// The states that runs were seen to reach, and the ways between them.
#[derive(Default)]
pub struct Graph<'a> {
    max_states: usize,
    pub states: Vec<State<'a>>,
    numbers: HashMap<Key, usize>,
    edges: HashMap<usize, Vec<(usize, f64)>>,
}

impl<'a> Graph<'a> {
    /// The graph with only the state `start`, which has the number 0.
    pub fn new(start: State<'a>, max_states: usize) -> Self {
        let mut graph = Self { max_states, ..Self::default() };
        graph.number(start);
        graph
    }

    fn number(&mut self, state: State<'a>) -> usize {
        *self.numbers.entry(state.key()).or_insert_with(|| {
            self.states.push(state);
            self.states.len() - 1
        })
    }

    /// `None` if there is no room for more states.
    pub fn successors(&mut self, from: usize) -> Option<&[(usize, f64)]> {
        if !self.edges.contains_key(&from) && self.states.len() < self.max_states {
            let successors = self.states[from].successors().into_iter();
            let edges = successors.map(|(state, mass)| (self.number(state), mass)).collect();
            self.edges.insert(from, edges);
        }
        self.edges.get(&from).map(|edges| &**edges)
    }

    /// For each state, whether it leads only to known states that run on and are no `goal`.
    pub fn trapped(&self, is_goal: impl Fn(&State) -> bool) -> Vec<bool> {
        let mut before = vec![Vec::new(); self.states.len()];
        for (from, edges) in &self.edges {
            edges.iter().for_each(|(to, _)| before[*to].push(*from));
        }
        let is_way_out =
            |state: &usize| !self.edges.contains_key(state) || is_goal(&self.states[*state]);
        let mut pending: Vec<usize> = (0..self.states.len()).filter(is_way_out).collect();
        let mut is_trapped = vec![true; self.states.len()];
        while let Some(state) = pending.pop() {
            is_trapped[state] = false;
            pending.append(&mut before[state]);
        }
        is_trapped
    }

    /// Whether the successors of all states are known, and no run is given up or fails.
    fn is_closed(&self) -> bool {
        let mut states = self.states.iter().enumerate();
        states.all(|(at, state)| self.edges.contains_key(&at) || state.stop == Some(Stop::Ended))
    }
}

impl Runs {
    /// The runs of `text`, with the value `n` for its parameter.
    pub fn of(text: &str, n: f64) -> Self {
        let program = tree::program(text);
        let max_states = if text.contains('[') { MAX_STATES_WITH_ARRAYS } else { MAX_STATES };
        let mut graph = Graph::new(State::start(&program, n), max_states);
        let mut alive = BTreeMap::from([(0, 1.0)]);
        let (mut ended, mut open, mut failed, mut work) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for steps in 0.. {
            let mut next: BTreeMap<usize, f64> = BTreeMap::new();
            for (from, mass) in std::mem::take(&mut alive) {
                let is_followed =
                    mass > NEGLIGIBLE && work < MAX_VISITS * max_states && steps < MAX_STEPS;
                match is_followed.then(|| graph.successors(from)).flatten() {
                    Some(edges) => edges
                        .iter()
                        .for_each(|(to, share)| *next.entry(*to).or_default() += mass * share),
                    None => open.push((from, steps as f64, mass)),
                }
                work += 1;
            }
            for (to, mass) in next {
                let State { values, stop, .. } = &graph.states[to];
                match stop {
                    None => _ = alive.insert(to, mass),
                    Some(Stop::Ended) => {
                        ended.push((values.clone().with("steps", steps as f64), mass))
                    }
                    Some(Stop::GivenUp) => open.push((to, steps as f64, mass)),
                    Some(Stop::Failed) => failed.push((steps as f64, mass)),
                }
            }
            if alive.is_empty() {
                break;
            }
        }
        let is_trapped = graph.trapped(|_| false);
        let may_end = open.iter().filter(|run| !is_trapped[run.0]).map(|run| run.2).sum();
        let open = open.iter().map(|&(_, steps, mass)| (steps, mass)).chain(failed.clone());
        let class = match is_trapped.contains(&true) {
            true => Some(Class::NotAst),
            false => graph.is_closed().then_some(Class::Past),
        };
        let can_fail = graph.states.iter().any(|state| state.stop == Some(Stop::Failed));
        Self { ended, open: open.collect(), failed, may_end, can_fail, class }
    }

    /// The probability of the runs that were not followed to their end.
    pub fn rest(&self) -> f64 {
        self.open.iter().map(|(_, mass)| mass).sum()
    }

    /// The sum of `value` over the runs that ended, weighted by their probabilities.
    pub fn total(&self, value: impl Fn(&Values) -> f64) -> f64 {
        self.ended.iter().map(|(values, mass)| value(values) * mass).sum()
    }

    /// Bounds on the probability of ending with `holds`.
    pub fn probability(&self, holds: impl Fn(&Values) -> bool) -> [f64; 2] {
        let least = self.total(|values| f64::from(holds(values)));
        [least, least + self.rest()]
    }

    /// For each run that ended and in which `expr` has no value, the reason.
    pub fn stops_in(&self, expr: &Expr) -> Vec<Stop> {
        self.ended.iter().filter_map(|(values, _)| evaluate(expr, values)[0].0.err()).collect()
    }

    /// A lower bound on the mean of the steps.
    pub fn steps_taken(&self) -> f64 {
        self.total(|values| values.get("steps"))
            + self.open.iter().map(|(steps, mass)| steps * mass).sum::<f64>()
    }
}
