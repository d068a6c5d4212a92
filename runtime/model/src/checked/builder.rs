//! Builds the control-flow graph of a program. Nodes are laid out in order, and the edges that lead
//! to a node are filled in once its location is known (backpatching).

use std::mem::take;
use std::sync::Arc;

use super::numbering::tell_apart;
use super::program::Origin;
use super::reachability::{OutEdge, PathCondition, Reachability};
use super::wholeness::find_whole_numbers;
use super::{
    Action, Arm, Array, ArrayId, Condition, ControlFlowGraph, Cycle, Location, Node, Parameters,
    Program, Relation, Value, Variable,
};
use crate::algebra::{Domain, Names, Polynomial, Rational, Symbol};
use crate::collections::{Consume, PushAll, SortedSet, StableSort};
use crate::syntax::shortened;

/// Stands for the target of an edge until that is known.
const OPEN: Location = Location::MAX;

/// Edges without a target yet.
pub(super) type Edges = Vec<OutEdge>;

/// A saved position in the layout, to which the builder can roll back.
pub(super) struct Checkpoint {
    nodes: usize,
    open: Edges,
}

/// The edges on which a condition holds, and those on which it does not.
#[derive(Default)]
pub(super) struct Exits {
    pub yes: Edges,
    pub no: Edges,
}

impl Exits {
    pub fn swapped(self) -> Self {
        Self { yes: self.no, no: self.yes }
    }
}

pub(super) struct Builder {
    /// The edges that lead to the next node. Without any, nothing is laid out.
    pub open: Edges,
    pub statement: Arc<str>,
    pub steps: Symbol,
    pub reachability: Reachability,
    /// The arrays so far. One whose length is 0 has not been given its entries yet.
    pub arrays: Vec<Array>,
    /// The temporaries whose values are those of nothing that the user wrote.
    pub auxiliary: SortedSet<Symbol>,
    /// For the symbols of standard draws, the draws as they were written, in terms of those.
    pub written_draws: Vec<(Symbol, Polynomial)>,
    nodes: Vec<Node>,
    loops: Vec<Cycle>,
    /// The `floor` at the start of each test for a whole number.
    whole_tests: Vec<Location>,
}

impl Builder {
    pub fn new(steps: Symbol) -> Self {
        let value = Value::Exact(Polynomial::zero());
        let statement: Arc<str> = "the start".into();
        let action = Action::Set { target: steps, value, next: OPEN };
        Self {
            open: vec![(Program::START, 0)],
            nodes: vec![Node { action, statement: statement.clone(), passed: Vec::new() }],
            statement,
            steps,
            reachability: Reachability::everywhere(),
            arrays: Vec::new(),
            auxiliary: SortedSet::new(),
            written_draws: Vec::new(),
            loops: Vec::new(),
            whole_tests: Vec::new(),
        }
    }

    /// A builder that appends nodes where `program` ends.
    pub fn after(program: &Program) -> Self {
        let (nodes, end) = (program.nodes[..program.end()].to_vec(), program.end());
        let mut open = Edges::new();
        for (location, node) in nodes.iter().enumerate() {
            for (index, next) in node.action.successors().into_iter().enumerate() {
                if next == end {
                    open.push((location, index));
                }
            }
        }
        let (loops, auxiliary) = (program.loops.clone(), program.auxiliary.clone());
        let (arrays, written_draws) = (program.arrays.clone(), program.written_draws.clone());
        Self { open, nodes, loops, arrays, auxiliary, written_draws, ..Self::new(program.steps) }
    }

    /// A builder that appends nodes where the first iteration of `cycle` is complete. A run that
    /// leaves that loop fails, for `reason`.
    pub fn after_iteration(program: &Program, cycle: &Cycle, reason: &'static str) -> Self {
        let (mut builder, loop_nodes) = (Self::after(program), &cycle.nodes);
        builder.nodes.truncate(loop_nodes.end);
        builder.loops.retain(|other| other.nodes.end <= loop_nodes.end && other != cycle);
        let (mut returns, mut exits) = (Edges::new(), Edges::new());
        for location in loop_nodes.clone() {
            for (index, next) in program.action(location).successors().into_iter().enumerate() {
                if next == loop_nodes.start {
                    returns.push((location, index));
                } else if next >= loop_nodes.end {
                    exits.push((location, index));
                }
            }
        }
        builder.statement = cycle.statement.clone();
        builder.fail_unless(Exits { yes: returns, no: exits }, reason);
        builder
    }

    /// Puts the assignments of `state` in place of all nodes before `head`, and gives its new location.
    pub fn replace_start(&mut self, head: Location, state: &[(Symbol, Rational)]) -> Location {
        let mut start = Self::new(self.steps);
        for (variable, value) in state {
            start.set(*variable, Value::Exact(Polynomial::constant(value.clone())));
        }
        let new_head = start.here();
        start.link(new_head);
        let moved = |location: Location| location - head + new_head;
        start.nodes.append(&mut self.nodes.split_off(head));
        self.nodes = start.nodes;
        for node in &mut self.nodes[new_head..] {
            for next in node.action.successors_mut() {
                *next = moved(*next);
            }
        }
        for (location, _) in &mut self.open {
            *location = moved(*location);
        }
        self.loops.retain(|cycle| cycle.nodes.start >= head);
        for Cycle { nodes, .. } in &mut self.loops {
            *nodes = moved(nodes.start)..moved(nodes.end);
        }
        new_head
    }

    /// The location of the next node.
    pub fn here(&self) -> Location {
        self.nodes.len()
    }

    /// The values of the parameters for which a run may come to the next node.
    pub fn path_condition(&self) -> PathCondition {
        self.reachability.condition(&self.open)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { nodes: self.here(), open: self.open.clone() }
    }

    /// Puts a failure in place of all that was laid out since `checkpoint`, which has no loop.
    pub fn fail_at(&mut self, checkpoint: Checkpoint, reason: &'static str) {
        self.nodes.truncate(checkpoint.nodes);
        self.whole_tests.retain(|&test| test < checkpoint.nodes);
        self.open = checkpoint.open;
        self.add(Action::Fail { reason });
    }

    pub fn begin(&mut self, statement: &str) {
        self.statement = shortened(statement).into();
    }

    pub fn set(&mut self, target: Symbol, value: Value) {
        self.open = self.add(Action::Set { target, value, next: OPEN }).concat();
    }

    pub fn fill(&mut self, array: ArrayId, values: Vec<Polynomial>) {
        self.open = self.add(Action::Fill { array, values, next: OPEN }).concat();
    }

    pub fn store(&mut self, array: ArrayId, index: Polynomial, value: Polynomial) {
        self.open = self.add(Action::Store { array, index, value, next: OPEN }).concat();
    }

    pub fn step(&mut self) {
        self.open = self.add(Action::Step { next: OPEN }).concat();
    }

    /// A test, unless its outcome is a matter of numbers.
    pub fn branch(&mut self, polynomial: Polynomial, relation: Relation) -> Exits {
        if let Some(number) =
            polynomial.as_constant().as_ref().and_then(|constant| constant.as_rational())
        {
            return self.certain(relation.holds(number.cmp(&Rational::ZERO)));
        }
        let condition = Condition { polynomial, relation };
        let mut edges = self.add(Action::Branch { condition, then: OPEN, otherwise: OPEN });
        Exits { yes: take(&mut edges[0]), no: take(&mut edges[1]) }
    }

    pub fn certain(&mut self, holds: bool) -> Exits {
        let exits = Exits { yes: take(&mut self.open), no: Vec::new() };
        if holds { exits } else { exits.swapped() }
    }

    /// The edges of each outcome. One whose weight is always 0 has none.
    pub fn choose(&mut self, weights: Vec<Polynomial>, total: Polynomial) -> Vec<Edges> {
        let is_possible: Vec<bool> = weights.iter().map(|weight| !weight.is_zero()).collect_vec();
        let possible = weights.into_iter().filter(|weight| !weight.is_zero());
        let arms: Vec<Arm> = possible.map(|weight| Arm { weight, next: OPEN }).collect_vec();
        let edges = match arms.len() {
            0 | 1 => vec![take(&mut self.open)],
            _ => self.add(Action::Choose { arms, total }),
        };
        let (mut edges, mut outcomes) = (edges.into_iter(), Vec::new());
        for is_possible in is_possible {
            outcomes.push(if is_possible {
                edges.next().unwrap_or_default()
            } else {
                Edges::new()
            });
        }
        outcomes
    }

    /// Goes on if the comparison holds, and fails the run otherwise.
    pub fn require(&mut self, polynomial: Polynomial, relation: Relation, reason: &'static str) {
        let exits = self.branch(polynomial, relation);
        self.fail_unless(exits, reason);
    }

    /// Goes on if `value` is a whole number, which takes the temporary `scratch`.
    pub fn require_whole(&mut self, value: &Polynomial, scratch: Symbol, reason: &'static str) {
        self.whole_tests.push_all((!self.open.is_empty()).then_some(self.here()));
        self.auxiliary.insert(scratch);
        self.set(scratch, Value::Floor(value.clone()));
        self.require(Polynomial::symbol(scratch) - value, Relation::NonNegative, reason);
    }

    pub fn fail_unless(&mut self, exits: Exits, reason: &'static str) {
        self.reachability.ignore_test(&exits.yes, &exits.no);
        self.open = exits.no;
        self.add(Action::Fail { reason });
        self.open = exits.yes;
    }

    /// Leads the open edges back to `head`, and goes on along `exits`.
    pub fn close_loop(&mut self, head: Location, statement: Arc<str>, exits: Edges) {
        self.link(head);
        if head < self.here() {
            self.loops.push(Cycle {
                nodes: head..self.here(),
                statement,
                is_last_at_top_level: false,
            });
        }
        self.open = exits;
    }

    /// Notes that the loop at `head` stands at the top level. No run may get there.
    pub fn mark_top_level(&mut self, head: Location) {
        for cycle in &mut self.loops {
            cycle.is_last_at_top_level = cycle.nodes.start == head;
        }
    }

    /// The program, whose variables after those of `origin` are temporaries.
    pub fn finish(mut self, parameters: Parameters, mut names: Names, origin: Origin) -> Program {
        self.link(self.here());
        self.nodes.push(Node {
            action: Action::End,
            statement: "the end".into(),
            passed: Vec::new(),
        });
        self.loops.stable_sort_by_key(|cycle| cycle.nodes.start);
        tell_apart(&names.parameters, names.symbols.iter_mut().collect_vec());
        tell_apart(&[], self.arrays.iter_mut().map(|array| &mut array.name).collect_vec());
        let declared = &origin.scope().variables;
        let variables = names.symbols.iter().enumerate().map(|(symbol, name)| Variable {
            name: name.clone(),
            is_temporary: declared.get(symbol).is_none_or(|entry| entry.is_temporary),
        });
        let mut program = Program {
            parameters,
            variables: variables.collect_vec(),
            steps: self.steps,
            nodes: self.nodes,
            loops: self.loops,
            whole: vec![true; names.symbols.len()],
            whole_entries: vec![true; self.arrays.len()],
            arrays: self.arrays,
            auxiliary: self.auxiliary,
            names: Arc::new(names),
            written_draws: self.written_draws,
            origin,
            is_derived: false,
        };
        find_whole_numbers(&mut program);
        drop_needless_tests(&mut program, &self.whole_tests);
        program
    }

    /// The graph alone, for a loop that has no source text.
    pub fn finish_bare(mut self, whole: Vec<bool>, domain: Domain) -> ControlFlowGraph {
        self.link(self.here());
        let mut actions: Vec<Action> = self.nodes.into_iter().map(|node| node.action).collect_vec();
        actions.push(Action::End);
        let loops = self.loops.into_iter().map(|cycle| cycle.nodes).collect_vec();
        let (arrays, whole_entries) = (Vec::new(), Vec::new());
        ControlFlowGraph { actions, loops, steps: self.steps, whole, arrays, whole_entries, domain }
    }

    /// Lays out a node, and gives the edges to each of its successors.
    fn add(&mut self, action: Action) -> Vec<Edges> {
        let (location, successors) = (self.here(), action.successors().len());
        if self.open.is_empty() {
            return vec![Vec::new(); successors];
        }
        let passed = self.reachability.advance(&self.open, location, &action);
        self.link(location);
        self.nodes.push(Node { action, statement: self.statement.clone(), passed });
        (0..successors).map(|index| vec![(location, index)]).collect_vec()
    }

    fn link(&mut self, target: Location) {
        for (location, index) in take(&mut self.open) {
            *self.nodes[location].action.successors_mut()[index] = target;
        }
    }
}

/// Removes the `floor`, the branch and the failure of each test that a whole value always passes.
fn drop_needless_tests(program: &mut Program, tests: &[Location]) {
    let mut is_kept = vec![true; program.nodes.len()];
    let mut bypass: Vec<Location> = (0..program.nodes.len()).collect_vec();
    for &floor in tests.iter().rev() {
        if program.is_whole(program.action(floor).polynomials()[0]) {
            is_kept[floor..floor + 3].fill(false);
            bypass[floor] = bypass[program.action(floor + 1).successors()[0]];
        }
    }
    let mut renumbered = vec![0];
    for (old, &is_kept) in is_kept.iter().enumerate() {
        renumbered.push(renumbered[old] + usize::from(is_kept));
    }
    let mut is_kept = is_kept.into_iter();
    program.nodes.retain(|_| is_kept.next() == Some(true));
    for next in program.nodes.iter_mut().flat_map(|node| node.action.successors_mut()) {
        *next = renumbered[bypass[*next]];
    }
    for Cycle { nodes, .. } in &mut program.loops {
        *nodes = renumbered[nodes.start]..renumbered[nodes.end];
    }
}
