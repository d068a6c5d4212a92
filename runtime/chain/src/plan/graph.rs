//! The control-flow graph whose states are listed, with its cut points. A *cut point* is a location
//! at which every run becomes a state of the chain. Each cycle of the graph has one, so the path
//! from one state to the next is finite.

use super::shortcut::Shortcut;
use prob_loop_model::algebra::{Domain, Polynomial, Symbol};
use prob_loop_model::checked::{
    Action, Arm, ControlFlowGraph, Distribution, Law, Location, Program, Ratio, Value,
};

/// The kind of a cut point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CutPoint {
    /// The head of a loop. Unless the guard is random, the cut point comes after it, so the guard holds.
    Loop,
    /// The next try of a geometric draw.
    Try,
}

#[derive(Clone)]
pub struct CutGraph {
    /// As in a [`Program`], but a step is an assignment like any other.
    pub actions: Vec<Action>,
    pub cut_points: Vec<Option<CutPoint>>,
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

impl CutGraph {
    /// Places a cut point in each loop, and turns each step into an assignment.
    pub fn new(graph: ControlFlowGraph) -> Self {
        let ControlFlowGraph { mut actions, loops, steps, whole, domain, .. } = graph;
        let mut cut_points = vec![None; actions.len()];
        for nodes in loops {
            // After the guard, a wide draw that only the guard reads need not be listed.
            let step = nodes.clone().find(|&location| actions[location].is_step());
            let head = nodes.start;
            let cut_point = step.filter(|&step| !actions[head..step].iter().any(is_random));
            cut_points[cut_point.unwrap_or(head)] = Some(CutPoint::Loop);
        }
        for action in &mut actions {
            if action.is_step() {
                *action = raise(steps, action.successors()[0]);
            }
        }
        Self { actions, cut_points, steps, whole, domain, without: None, most_states: usize::MAX }
    }

    pub fn of(program: &Program) -> Self {
        Self::new(program.into())
    }

    pub fn uses(&self, shortcut: Shortcut) -> bool {
        self.without != Some(shortcut)
    }

    /// Whether the action at `location` adds 1 to the count of steps.
    pub fn is_step(&self, location: Location) -> bool {
        let action = &self.actions[location];
        action.target() == Some(self.steps) && *action == raise(self.steps, action.successors()[0])
    }

    /// Replaces a geometric draw at `location` by a loop that counts failures, after all others.
    pub fn unroll_geometric(&mut self, location: Location) {
        let Some((target, law)) = self.actions[location].draw() else { return };
        let Ratio { above, below } = match law {
            Law::Geometric { p } => p.clone(),
            Law::Fixed(Distribution::Geometric { p }) => {
                Ratio { above: Polynomial::constant(p.clone()), below: Polynomial::one() }
            }
            Law::Fixed(_) | Law::Binomial { .. } | Law::Between { .. } | Law::Poisson { .. } => {
                return;
            }
        };
        let (next, again) = (self.actions[location].successors()[0], self.actions.len());
        let failure = Arm { weight: &below - &above, next: again + 1 };
        let arms = vec![Arm { weight: above, next }, failure];
        self.actions[location] =
            Action::Set { target, value: Value::Exact(Polynomial::zero()), next: again };
        self.actions.extend([Action::Choose { arms, total: below }, raise(target, again)]);
        self.cut_points.extend([Some(CutPoint::Try), None]);
    }
}

pub fn is_random(action: &Action) -> bool {
    match action {
        Action::Choose { .. } | Action::Set { value: Value::Draw(_), .. } => true,
        Action::Set {
            value:
                Value::Exact(_)
                | Value::Floor(_)
                | Value::Entry { .. }
                | Value::Reduce { .. }
                | Value::Apply(_),
            ..
        }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. }
        | Action::End => false,
    }
}

fn raise(target: Symbol, next: Location) -> Action {
    let value = Value::Exact(Polynomial::symbol(target) + Polynomial::one());
    Action::Set { target, value, next }
}
