//! Program slicing: takes out of a program all that a question does not need, so that no engine
//! has to cope with it. The variables that remain keep their names and their order.
//! `docs/internals/means.md` has the proof.
//!
//! A node is *needed* if it assigns what a needed node or the question may read, or if it is a fork
//! whose ways lead to different needed nodes. Loops and failures are needed too, unless they are
//! shown to be harmless.

use std::ops::Range;
use std::sync::Arc;

use super::solvable::renumbered;
use super::wholeness::find_whole_numbers;
use super::{Action, Cycle, Location, Observation, Program, Question, Value};
use crate::algebra::{Meter, Names, Polynomial, Symbol};
use crate::collections::{Consume, SortedSet};
use crate::syntax::limits::MAX_STEPS;

/// What may be left out although it could keep a run from ending. Each is asked only if that helps.
pub struct Harmless<'a> {
    /// Whether almost every run that enters the loop with this index also leaves it.
    pub is_left: &'a dyn Fn(usize) -> bool,
    /// Whether runs of the program almost surely do not fail.
    pub never_fails: &'a dyn Fn() -> bool,
}

impl Harmless<'_> {
    /// Keeps all loops and failures.
    pub const NOTHING: Self = Self { is_left: &|_| false, never_fails: &|| false };
}

impl Program {
    /// A smaller program, and a question about it with the same answer, if there is anything to
    /// leave out.
    pub fn sliced(&self, question: &Question, harmless: &Harmless) -> Option<(Self, Question)> {
        let steps = Polynomial::symbol(self.steps);
        let (graph, value) = match question.observation() {
            Some(observed) if observed.from != self.end() => return None,
            Some(observed) => (&observed.program, &observed.value),
            None => (self, &steps),
        };
        let slice = Slice::find(graph, value, self.end(), harmless)?;
        if slice.is_needed.iter().all(|is_needed| *is_needed) {
            return None;
        }
        let used = slice.used_variables(value);
        let program = slice.applied_to(self)?.with_only(&used);
        let observed = || {
            let (from, value) = (program.end(), renumbered(value, &|symbol| place(symbol, &used)));
            Some(Observation { program: slice.applied_to(graph)?.with_only(&used), from, value })
        };
        let question = match question {
            Question::MeanSteps | Question::Outlasts { .. } => question.clone(),
            Question::Mean(_) => Question::Mean(observed()?),
            Question::Variance(_) => Question::Variance(observed()?),
            Question::Probability(_) => Question::Probability(observed()?),
            Question::Quantile(_, level) => Question::Quantile(observed()?, level.clone()),
        };
        Some((program, question))
    }

    /// The loop with this index as a program of its own, if the assignments just before it set all
    /// that its runs depend on. It then runs there as it does here, whenever it is entered.
    pub fn loop_alone(&self, index: usize) -> Option<Self> {
        let (nodes, predecessors) = (&self.loops[index].nodes, self.predecessors());
        let is_head = |location| self.loops.iter().any(|cycle| cycle.nodes.start == location);
        let mut first = nodes.start;
        while first > Self::START + 1
            && (first == nodes.start || !is_head(first))
            && predecessors[first].iter().filter(|from| !nodes.contains(from)).eq([&(first - 1)])
            && self.action(first - 1).target().is_some()
        {
            first -= 1;
        }
        let mut alone = Self { is_derived: true, ..self.clone() };
        alone.nodes.drain(nodes.end..self.end());
        alone.nodes.drain(Self::START + 1..first);
        let (end, moved) = (alone.end(), |location: Location| location + 1 - first);
        for node in &mut alone.nodes[Self::START + 1..] {
            for next in node.action.successors_mut() {
                *next = if (first + 1..nodes.end).contains(next) || *next == nodes.start {
                    moved(*next)
                } else {
                    end
                };
            }
        }
        *alone.nodes[Self::START].action.successors_mut()[0] = moved(first);
        alone
            .loops
            .retain(|cycle| nodes.contains(&cycle.nodes.start) && cycle.nodes.end <= nodes.end);
        for Cycle { nodes, .. } in &mut alone.loops {
            *nodes = moved(nodes.start)..moved(nodes.end);
        }
        let alone =
            alone.sliced(&Question::MeanSteps, &Harmless::NOTHING).map_or(alone, |slice| slice.0);
        let read = alone.relevant_with_arrays(&SortedSet::new(), &[]);
        let is_closed =
            read.variables[Self::START].is_empty() && read.arrays[Self::START].is_empty();
        (is_closed && !self.has_guarded_requirements()).then_some(alone)
    }

    /// The same without the variables that are not `used`. Engines pay for each variable, so one that
    /// no node mentions could still use up their budget.
    fn with_only(mut self, used: &[Symbol]) -> Self {
        let (moved, is_used) =
            (&|symbol| place(symbol, used), |symbol: &Symbol| used.binary_search(symbol).is_ok());
        for node in &mut self.nodes {
            for polynomial in node.action.polynomials_mut() {
                *polynomial = renumbered(polynomial, moved);
            }
            if let Action::Set { target, .. } = &mut node.action {
                *target = moved(*target);
            }
        }
        let (kept, mut names) = (&used[..moved(self.variables.len())], Names::clone(&self.names));
        names.symbols = kept.iter().map(|&symbol| names.symbols[symbol].clone()).collect_vec();
        self.written_draws
            .retain(|(symbol, value)| is_used(symbol) && value.symbols().iter().all(is_used));
        for (symbol, value) in &mut self.written_draws {
            (*symbol, *value) = (moved(*symbol), renumbered(value, moved));
        }
        Self {
            variables: kept.iter().map(|&symbol| self.variables[symbol].clone()).collect_vec(),
            whole: kept.iter().map(|&symbol| self.whole[symbol]).collect_vec(),
            auxiliary: self.auxiliary.iter().copied().filter(is_used).map(moved).collect(),
            steps: moved(self.steps),
            names: Arc::new(names),
            ..self
        }
    }

    /// The only step of an outer loop may have been in an inner one that is left out.
    fn has_step_in_each_cycle(&self) -> bool {
        self.loops.iter().all(|Cycle { nodes, .. }| {
            let mut without_step = SortedSet::single(nodes.start);
            for location in nodes.clone().filter(|&location| !self.is_step(location)) {
                if without_step.contains(&location) {
                    let successors = self.action(location).successors();
                    if successors.contains(&nodes.start) {
                        return false;
                    }
                    without_step.extend(successors);
                }
            }
            true
        })
    }
}

/// The new symbol of one of the `used` variables.
fn place(symbol: Symbol, used: &[Symbol]) -> Symbol {
    used.partition_point(|&earlier| earlier < symbol)
}

struct Slice<'a> {
    graph: &'a Program,
    is_needed: Vec<bool>,
    /// For each loop, whether it stays.
    is_kept: Vec<bool>,
    /// For each location, the first needed node or head of a kept loop that runs from there come to.
    /// There is none if all paths first fail harmlessly, or go round a loop that is left out.
    leads_to: Vec<Option<Location>>,
    /// For each location, the variables that may yet be read, and after them the arrays.
    live: Vec<SortedSet<usize>>,
    meter: Meter,
}

impl<'a> Slice<'a> {
    /// The slice for `value` at the end of `graph`, whose nodes are those of a question `from` there.
    fn find(
        graph: &'a Program,
        value: &Polynomial,
        from: Location,
        harmless: &Harmless,
    ) -> Option<Self> {
        let size = graph.nodes.len();
        let mut slice = Self {
            graph,
            is_needed: vec![false; size],
            is_kept: vec![false; graph.loops.len()],
            leads_to: vec![None; size],
            live: vec![SortedSet::new(); size],
            meter: Meter::new(MAX_STEPS),
        };
        (slice.is_needed[Program::START], slice.is_needed[graph.end()]) = (true, true);
        slice.live[graph.end()] = value.symbols();
        slice.keep_failures(from..size);
        slice.settle()?;
        // What is not shown to be harmless is put back, and then more may be needed.
        for (index, cycle) in graph.loops.iter().enumerate() {
            if !slice.is_kept[index] && (cycle.nodes.start >= from || !(harmless.is_left)(index)) {
                slice.is_kept[index] = true;
                slice.settle()?;
            }
        }
        let drops_failure =
            |location: Location| graph.action(location).is_failure() && !slice.is_needed[location];
        if (0..size).any(drops_failure) && !(slice.is_complete() && (harmless.never_fails)()) {
            slice.keep_failures(0..size);
            slice.settle()?;
        }
        Some(slice)
    }

    fn keep_failures(&mut self, nodes: Range<Location>) {
        for location in nodes {
            self.is_needed[location] |= self.graph.action(location).is_failure();
        }
    }

    /// Whether each edge of a needed node leads somewhere.
    fn is_complete(&self) -> bool {
        let needed = (0..self.is_needed.len()).filter(|&location| self.is_needed[location]);
        let mut edges = needed.flat_map(|location| self.graph.action(location).successors());
        edges.all(|next| self.leads_to[next].is_some())
    }

    /// Adds needed nodes until nothing changes.
    fn settle(&mut self) -> Option<()> {
        let graph = self.graph;
        loop {
            let mut has_changed = false;
            let mut is_head = vec![false; graph.nodes.len()];
            for (Cycle { nodes, .. }, is_kept) in graph.loops.iter().zip(&mut self.is_kept).rev() {
                self.meter.charge(nodes.len() as u64).ok()?;
                let is_used = |location: Location| self.is_needed[location] || is_head[location];
                *is_kept = *is_kept || nodes.clone().any(is_used) || graph.exits(nodes).is_empty();
                is_head[nodes.start] |= *is_kept;
            }
            // An engine may rely on the tests that guard an action, and those are of its statement.
            let mut statements = SortedSet::new();
            for (node, _) in graph.nodes.iter().zip(&self.is_needed).filter(|pair| *pair.1) {
                statements.insert(&*node.statement);
            }
            for (location, node) in graph.nodes.iter().enumerate().rev() {
                let is_guard = node.action.is_failure() && statements.contains(&&*node.statement);
                has_changed |= self.visit(location, is_head[location], is_guard)?;
            }
            if !has_changed {
                return Some(());
            }
        }
    }

    /// Renews what is known of `location` from its successors, and returns whether that changed.
    fn visit(&mut self, location: Location, is_head: bool, is_guard: bool) -> Option<bool> {
        let (graph, mut live) = (self.graph, SortedSet::new());
        let (action, storage) = (graph.action(location), |array| graph.variables.len() + array);
        let mut ways = SortedSet::new();
        for next in action.successors() {
            self.meter.charge(1 + self.live[next].len() as u64 / 4).ok()?;
            live.extend(self.live[next].iter().copied());
            // An edge back counts only if its loop stays, and then the head leads to itself.
            ways.extend(self.leads_to[next].filter(|&way| next > location || way == next));
        }
        let written = action.target().or(action.array_written().map(storage));
        let counts_step = action.is_step() && {
            let innermost = graph.loops.iter().rposition(|cycle| cycle.nodes.contains(&location));
            live.contains(&graph.steps) || innermost.is_none_or(|index| self.is_kept[index])
        };
        let is_needed = self.is_needed[location]
            || written.is_some_and(|written| live.contains(&written))
            || ways.len() > 1
            || counts_step
            || is_guard;
        if is_needed {
            // A store leaves the other entries as they were.
            if let Some(written) = written.filter(|_| !matches!(action, Action::Store { .. })) {
                live.remove(&written);
            }
            live.extend(action.reads());
            live.extend(action.array_read().map(storage));
        }
        live.extend(self.live[location].iter().copied());
        let leads_to = if is_needed || is_head { Some(location) } else { ways.pop_first() };
        let has_changed = (is_needed, leads_to, live.len())
            != (self.is_needed[location], self.leads_to[location], self.live[location].len());
        (self.is_needed[location], self.leads_to[location]) = (is_needed, leads_to);
        self.live[location] = live;
        Some(has_changed)
    }

    /// The variables of the needed nodes and of `value`, in order. The count of steps always stays.
    fn used_variables(&self, value: &Polynomial) -> Vec<Symbol> {
        let mut used = value.symbols();
        for (node, _) in self.graph.nodes.iter().zip(&self.is_needed).filter(|pair| *pair.1) {
            used.extend(node.action.reads());
            used.extend(node.action.target());
        }
        used.insert(self.graph.steps);
        used.into_iter().collect_vec()
    }

    /// The first needed node from `location` on.
    fn first_needed(&self, location: Location) -> Option<Location> {
        let mut location = self.leads_to[location]?;
        while !self.is_needed[location] {
            let successors = self.graph.action(location).successors().into_iter();
            location =
                successors.filter_map(|next| self.leads_to[next]).find(|&way| way > location)?;
        }
        Some(location)
    }

    /// The slice of `program`, which is the graph itself or the part of it before the question.
    fn applied_to(&self, program: &Program) -> Option<Program> {
        let end = program.end();
        let mut places = vec![0];
        let mut arrays = SortedSet::new();
        for (location, node) in self.graph.nodes.iter().enumerate() {
            places.push(places[location] + usize::from(self.is_needed[location]));
            arrays.extend(node.action.array_read().filter(|_| self.is_needed[location]));
        }
        let arrays = arrays.into_iter().collect_vec();
        let mut sliced = Program { is_derived: true, ..program.clone() };
        let mut is_needed = self.is_needed[..end].iter();
        sliced.nodes.retain(|_| is_needed.next().is_none_or(|is_needed| *is_needed));
        for node in &mut sliced.nodes {
            for next in node.action.successors_mut() {
                *next = places[self.first_needed(*next)?.min(end)];
            }
            if let Action::Fill { array, .. }
            | Action::Store { array, .. }
            | Action::Set {
                value: Value::Entry { array, .. } | Value::Reduce { array, .. },
                ..
            } = &mut node.action
            {
                *array = arrays.binary_search(array).ok()?;
            }
        }
        let mut is_kept = self.is_kept.iter();
        sliced.loops.retain(|_| is_kept.next() == Some(&true));
        let mut heads = SortedSet::new();
        for Cycle { nodes, .. } in &mut sliced.loops {
            let head = places[self.first_needed(nodes.start)?];
            *nodes = places[nodes.start]..places[nodes.end];
            // Engines tell loops apart by their heads.
            (head == nodes.start && head < nodes.end && heads.insert(head)).then_some(())?;
        }
        sliced.has_step_in_each_cycle().then_some(())?;
        sliced.arrays =
            arrays.iter().map(|&array| program.arrays.get(array).cloned()).try_collect_vec()?;
        (sliced.whole, sliced.whole_entries) =
            (vec![true; program.whole.len()], vec![true; arrays.len()]);
        find_whole_numbers(&mut sliced);
        Some(sliced)
    }
}
