//! The slice of a program for one variable: the variables that it is computed from, and where each
//! is live. A search forgets all other values, so that equal states merge. That search lists states
//! to find the few values that the variable can have. A variable is *live* where its value may
//! still be used.

use crate::algebra::Symbol;
use crate::checked::flow::Storage;
use crate::checked::{Location, Program};
use crate::collections::{Consume, PushAll, SortedSet};

/// The edges of a program, and where each variable is read.
pub(super) struct FlowGraph<'a> {
    pub program: &'a Program,
    /// The successors of each location, with the shortcut taken.
    pub successors: Vec<Vec<Location>>,
    pub predecessors: Vec<Vec<Location>>,
    /// The location whose action the shortcut passes by.
    pub skipped: Option<Location>,
    readers: Vec<Vec<Location>>,
}

/// One variable, and those that are followed with it.
pub(super) struct Slice<'a> {
    pub flow: &'a FlowGraph<'a>,
    /// The followed variables, in ascending order. A state has a slot for each.
    pub followed: Vec<Symbol>,
    /// The slot of the variable that is asked about.
    pub asked: usize,
    /// For each location and then each slot, whether its value still matters.
    live: Vec<bool>,
}

impl<'a> FlowGraph<'a> {
    pub fn new(program: &'a Program, shortcut: Option<(Location, Location)>) -> Self {
        let shortcut = shortcut.filter(|(from, to)| from != to);
        let mut successors =
            program.nodes().iter().map(|node| node.action.successors()).collect_vec();
        let mut predecessors = program.predecessors();
        if let Some((from, to)) = shortcut {
            successors[from] = vec![to];
            predecessors[to].push(from);
        }
        let mut readers = vec![Vec::new(); program.variables().len()];
        for (location, node) in program.nodes().iter().enumerate() {
            for read in node.action.reads() {
                readers[read].push(location);
            }
        }
        Self { program, successors, predecessors, skipped: shortcut.map(|(from, _)| from), readers }
    }

    /// Follows `wanted`, which has `variable`, and all that they are computed from.
    pub fn slice(&self, variable: Symbol, wanted: SortedSet<Symbol>) -> Slice<'_> {
        let (program, followed) = (self.program, self.program.sources(wanted));
        let mut uses =
            program.loops().iter().map(|cycle| (cycle.nodes.start, variable)).collect_vec();
        uses.push((program.end(), variable));
        for &symbol in &followed {
            uses.push_all(self.readers[symbol].iter().map(|&reader| (reader, symbol)));
        }
        let uses =
            uses.into_iter().map(|(at, symbol)| (at, Storage::Variable(symbol))).collect_vec();
        // Only followed variables become live, since all their sources are followed too.
        let slot = |symbol| followed.partition_point(|&earlier| earlier < symbol);
        let mut live = vec![false; program.nodes().len() * followed.len()];
        program.mark_live(uses, &self.predecessors, self.skipped, |location, symbol| {
            !std::mem::replace(&mut live[location * followed.len() + slot(symbol)], true)
        });
        Slice { flow: self, asked: slot(variable), followed, live }
    }
}

impl Slice<'_> {
    pub fn slot(&self, symbol: Symbol) -> Option<usize> {
        self.followed.binary_search(&symbol).ok()
    }

    /// For each slot, whether its value matters on arriving at `location`.
    pub fn live(&self, location: Location) -> &[bool] {
        &self.live[location * self.followed.len()..][..self.followed.len()]
    }
}
