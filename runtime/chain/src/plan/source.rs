//! The graph whose states are listed, with the locations at which they are.

use super::shortcut::Shortcut;
use prob_loop_model::algebra::{Domain, Polynomial, Symbol};
use prob_loop_model::checked::{
    Action, Arm, ControlFlowGraph, Distribution, Law, Location, Program, Ratio, Value,
};

/// A location at which every run stops, to be a state of the chain. Each cycle has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Station {
    /// The state is one at the head of a loop. Unless the guard is random, it is known to hold.
    Loop,
    /// The next try of a geometric draw.
    Try,
}

#[derive(Clone)]
pub struct Source {
    /// As in a [`Program`], but a step is an assignment like any other.
    pub actions: Vec<Action>,
    pub stations: Vec<Option<Station>>,
    /// The variable that counts the steps.
    pub steps: Symbol,
    /// For each variable, whether it is known to hold only whole numbers.
    pub whole: Vec<bool>,
    pub domain: Domain,
    /// The shortcut that a test has switched off.
    pub without: Option<Shortcut>,
    /// The most states that a test allows.
    pub most_states: usize,
}

impl Source {
    pub fn new(graph: ControlFlowGraph) -> Self {
        let ControlFlowGraph { mut actions, loops, steps, whole, domain } = graph;
        let mut stations = vec![None; actions.len()];
        for nodes in loops {
            // After the guard, a wide draw that only the guard reads need not be listed.
            let step = nodes.clone().find(|&location| actions[location].is_step());
            let head = nodes.start;
            let station = step.filter(|&step| !actions[head..step].iter().any(is_random));
            stations[station.unwrap_or(head)] = Some(Station::Loop);
        }
        for action in &mut actions {
            if let Action::Step { next } = *action {
                *action = raise(steps, next);
            }
        }
        Self { actions, stations, steps, whole, domain, without: None, most_states: usize::MAX }
    }

    pub fn of(program: &Program) -> Self {
        Self::new(program.into())
    }

    pub fn uses(&self, shortcut: Shortcut) -> bool {
        self.without != Some(shortcut)
    }

    pub fn is_step(&self, location: Location) -> bool {
        let action = &self.actions[location];
        matches!(action, Action::Set { next, .. } if *action == raise(self.steps, *next))
    }

    /// Replaces a geometric draw at `location` by a loop that counts failures, after all others.
    pub fn unroll_geometric(&mut self, location: Location) {
        let Action::Set { target, value: Value::Draw(law), next } = &self.actions[location] else {
            return;
        };
        let Ratio { above, below } = match law {
            Law::Geometric { p } => p.clone(),
            Law::Fixed(Distribution::Geometric { p }) => {
                Ratio { above: Polynomial::constant(p.clone()), below: Polynomial::one() }
            }
            _ => return,
        };
        let (target, again) = (*target, self.actions.len());
        let failure = Arm { weight: &below - &above, next: again + 1 };
        let arms = vec![Arm { weight: above, next: *next }, failure];
        self.actions[location] =
            Action::Set { target, value: Value::Exact(Polynomial::zero()), next: again };
        self.actions.extend([Action::Choose { arms, total: below }, raise(target, again)]);
        self.stations.extend([Some(Station::Try), None]);
    }
}

pub fn is_random(action: &Action) -> bool {
    matches!(action, Action::Choose { .. } | Action::Set { value: Value::Draw(_), .. })
}

fn raise(target: Symbol, next: Location) -> Action {
    let value = Value::Exact(Polynomial::symbol(target) + Polynomial::one());
    Action::Set { target, value, next }
}
