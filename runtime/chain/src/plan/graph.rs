//! The control-flow graph whose states are listed, with its cut points. A *cut point* is a location
//! at which every run becomes a state of the chain. Each cycle of the graph has one, so the path
//! from one state to the next is finite.

use std::ops::Range;

use super::shortcut::Shortcut;
use prob_loop_model::algebra::{Domain, Polynomial, Scalar, Symbol};
use prob_loop_model::checked::{
    Action, Arm, Array, ArrayId, ControlFlowGraph, Distribution, Iteration, Law, Location, Program,
    Ratio, Value, laws,
};
use prob_loop_model::collections::{Consume, PushAll};

/// A binomial or a hypergeometric draw with more values than this has tails.
const FEW_VALUES: i64 = 1 << 12;
/// A test that allows fewer states than this is about the frontier.
const FEW_STATES: usize = 100;

/// The kind of a cut point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CutPoint {
    /// The head of a loop. Unless the guard is random, the cut point comes after it, so the guard holds.
    Loop,
    /// The next try of a geometric draw.
    Try,
    /// A draw that is known to lie in a tail, whose first value its variable holds.
    Tail(DrawTail),
}

/// The values of a draw from some value outwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawTail {
    Upper,
    Lower,
}

#[derive(Clone)]
pub struct CutGraph {
    /// As in a [`Program`], but a step is an assignment like any other.
    pub actions: Vec<Action>,
    pub cut_points: Vec<Option<CutPoint>>,
    /// The locations of each loop, before those of the loops inside it.
    pub loops: Vec<Range<Location>>,
    /// For each location that was added after those of the program, that of its draw.
    pub origins: Vec<Location>,
    /// The variable that counts the steps.
    pub steps: Symbol,
    /// For each symbol, whether it is known to hold only whole numbers. The symbols are the
    /// variables, and then one for each array.
    pub whole: Vec<bool>,
    pub arrays: Vec<Array>,
    /// Whether the program has an array, a function or `poisson`, or is to be treated like one. Runs
    /// may then stop in the middle of a step, and the counts of the loops bound what follows.
    pub is_extended: bool,
    /// Whether every wide draw stays open for as long as it can, whatever its law, and past the heads
    /// of loops.
    pub keeps_draws_open: bool,
    pub domain: Domain,
    /// The shortcut that a test has switched off.
    pub without: Option<Shortcut>,
    /// The most states that a test allows.
    pub most_states: usize,
}

impl CutGraph {
    /// Places a cut point in each loop, and turns each step into an assignment.
    pub fn new(graph: ControlFlowGraph) -> Self {
        let ControlFlowGraph {
            mut actions,
            loops,
            steps,
            mut whole,
            arrays,
            whole_entries,
            domain,
        } = graph;
        whole.extend(whole_entries);
        let mut cut_points = vec![None; actions.len()];
        for nodes in &loops {
            // After the guard, a wide draw that only the guard reads need not be listed.
            let step = nodes.clone().find(|&location| actions[location].is_step());
            let head = nodes.start;
            let cut_point = step.filter(|&step| !actions[head..step].iter().any(Action::is_random));
            cut_points[cut_point.unwrap_or(head)] = Some(CutPoint::Loop);
        }
        for action in &mut actions {
            if action.is_step() {
                *action = raise(steps, action.successors()[0]);
            }
        }
        let is_extended = actions.iter().any(|action| action.extended_operation().is_some());
        Self {
            actions,
            cut_points,
            loops,
            origins: Vec::new(),
            steps,
            whole,
            arrays,
            is_extended,
            keeps_draws_open: false,
            domain,
            without: None,
            most_states: usize::MAX,
        }
    }

    pub fn of(program: &Program) -> Self {
        Self::new(program.into())
    }

    /// Repeats an iteration for ever. It also gives the variable that adds up the iterations' values,
    /// and the location that runs pass after each, which is the cut point of the loop.
    ///
    /// An arm from there to the end has the weight 0. No run takes it, but it makes the sum matter.
    pub fn repeating(Iteration { observed, head, .. }: &Iteration) -> (Self, Symbol, Location) {
        let mut graph = ControlFlowGraph::from(&observed.program);
        let (sum, mark) = (graph.whole.len(), graph.actions.len());
        graph.whole.push(false);
        let value = Value::Exact(Polynomial::symbol(sum) + &observed.value);
        graph.actions[mark - 1] = Action::Set { target: sum, value, next: mark };
        let again = Arm { weight: Polynomial::one(), next: *head };
        let arms = vec![again, Arm { weight: Polynomial::zero(), next: mark + 1 }];
        graph.actions.push_all([Action::Choose { arms, total: Polynomial::one() }, Action::End]);

        let mut graph = Self::new(graph);
        graph.cut_points[mark] = Some(CutPoint::Loop);
        let place = graph.loops.partition_point(|earlier| earlier.start < *head);
        graph.loops.insert(place, *head..mark + 1);
        (graph, sum, mark)
    }

    pub fn uses(&self, shortcut: Shortcut) -> bool {
        self.without != Some(shortcut)
    }

    /// Whether a test lets tails begin at likely values, so that they carry much of the answer.
    pub fn has_early_tails(&self) -> bool {
        !self.uses(Shortcut::WholeLaws)
            || (!self.uses(Shortcut::ClosedDraws) && self.most_states < FEW_STATES)
    }

    /// The most trials of a binomial draw that is listed in full, with exact probabilities.
    pub fn few_values(&self) -> i64 {
        let is_usual = self.uses(Shortcut::WholeLaws) && self.uses(Shortcut::ClosedDraws);
        if is_usual { FEW_VALUES } else { 0 }
    }

    /// The symbol that stands for all entries of `array`. No polynomial mentions it.
    pub fn symbol_of(&self, array: ArrayId) -> Symbol {
        self.whole.len() - self.arrays.len() + array
    }

    /// The array that `symbol` stands for, unless it is a variable.
    #[inline(always)]
    pub fn array_at(&self, symbol: Symbol) -> Option<ArrayId> {
        symbol.checked_sub(self.whole.len() - self.arrays.len())
    }

    /// The number of entries in the arrays before `array`.
    pub fn first_entry(&self, array: ArrayId) -> usize {
        self.arrays[..array].iter().map(|earlier| earlier.length).total()
    }

    /// The tail that the draw at `location` is confined to, and the variable that holds its start.
    pub fn tail_at(&self, location: Location) -> Option<(DrawTail, Symbol)> {
        match self.cut_points[location] {
            Some(CutPoint::Tail(tail)) => Some((tail, self.actions[location].target()?)),
            Some(CutPoint::Loop | CutPoint::Try) | None => None,
        }
    }

    /// The location itself, or that of its draw if it was added for one.
    pub fn origin(&self, location: Location) -> Location {
        let first_added = self.actions.len() - self.origins.len();
        location.checked_sub(first_added).map_or(location, |added| self.origins[added])
    }

    /// The locations of the upper and the lower tail of the draw at `location`.
    pub fn tails_of(&self, location: Location) -> Option<[Location; 2]> {
        let (first_added, draw) = (self.actions.len() - self.origins.len(), self.origin(location));
        let upper = first_added + self.origins.iter().position(|&origin| origin == draw)?;
        Some([upper, upper + 1])
    }

    /// The symbols that the action at `location` reads beside those of its polynomials.
    pub fn other_reads(&self, location: Location) -> Option<Symbol> {
        let array = self.actions[location].array_read().map(|array| self.symbol_of(array));
        array.or(self.tail_at(location).map(|(_, start)| start))
    }

    /// Whether the action at `location` adds 1 to the count of steps.
    pub fn is_step(&self, location: Location) -> bool {
        let action = &self.actions[location];
        action.target() == Some(self.steps) && *action == raise(self.steps, action.successors()[0])
    }

    /// Whether the unlikely values of a draw with this law may be left to states of their own.
    fn has_tails(&self, law: &Law) -> bool {
        let is_many = |count: &Scalar| count.as_rational() > Some(&self.few_values().max(1).into());
        match law {
            Law::Poisson { .. } => true,
            Law::Binomial { trials, .. } => {
                trials.as_constant().is_none_or(|trials| is_many(&trials))
            }
            Law::Geometric { .. } | Law::Fixed(Distribution::Geometric { .. }) => {
                self.keeps_draws_open
            }
            Law::Fixed(Distribution::Binomial { p, .. })
                if p.as_rational().is_none_or(|p| p.is_zero() || p.is_one()) =>
            {
                false
            }
            Law::Fixed(
                law @ (Distribution::Binomial { .. } | Distribution::Hypergeometric { .. }),
            ) => laws::ends(law).is_some_and(|(least, greatest)| is_many(&(greatest - least))),
            Law::Fixed(_) | Law::Between { .. } => false,
        }
    }

    /// Gives a draw at `location` that has very many values its cut points, after all others.
    ///
    /// A draw with tails gets a copy for each. No edge leads to those, since whatever follows a tail
    /// can also follow the draw itself. Otherwise a geometric draw becomes a loop that counts failures.
    pub fn unroll_draw(&mut self, location: Location) {
        let Some((target, law)) = self.actions[location].draw() else { return };
        let Ratio { above, below } = match law {
            _ if self.has_tails(law) => {
                for tail in [DrawTail::Upper, DrawTail::Lower] {
                    self.actions.push(self.actions[location].clone());
                    self.cut_points.push(Some(CutPoint::Tail(tail)));
                    self.origins.push(location);
                }
                return;
            }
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
        self.actions.push_all([Action::Choose { arms, total: below }, raise(target, again)]);
        self.cut_points.push_all([Some(CutPoint::Try), None]);
        self.origins.push_all([location; 2]);
    }
}

fn raise(target: Symbol, next: Location) -> Action {
    let value = Value::Exact(Polynomial::symbol(target) + Polynomial::one());
    Action::Set { target, value, next }
}
