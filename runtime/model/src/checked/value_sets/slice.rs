//! The part of a program that some variables make up.

use crate::algebra::Symbol;
use crate::checked::{Action, Location, Program};
use crate::collections::SortedSet;

/// The edges of a program, and where each variable is read.
pub(super) struct Flow<'a> {
    pub program: &'a Program,
    /// As in the program, apart from a shortcut.
    pub successors: Vec<Vec<Location>>,
    pub predecessors: Vec<Vec<Location>>,
    /// The location whose action the shortcut passes by.
    pub skipped: Option<Location>,
    readers: Vec<Vec<Location>>,
}

/// One variable, and those that are followed with it.
pub(super) struct Slice<'a> {
    pub flow: &'a Flow<'a>,
    /// In ascending order. A state has a slot for each.
    pub followed: Vec<Symbol>,
    /// The slot of the variable that is asked about.
    pub own: usize,
    /// For each location and then each slot, whether its value still matters.
    live: Vec<bool>,
}

impl<'a> Flow<'a> {
    pub fn new(program: &'a Program, shortcut: Option<(Location, Location)>) -> Self {
        let shortcut = shortcut.filter(|(from, to)| from != to);
        let mut successors: Vec<_> =
            program.nodes().iter().map(|own| own.action.successors()).collect();
        let mut predecessors = program.predecessors();
        if let Some((from, to)) = shortcut {
            successors[from] = vec![to];
            predecessors[to].push(from);
        }
        let mut readers = vec![Vec::new(); program.variables().len()];
        for (location, node) in program.nodes().iter().enumerate() {
            node.action.reads().into_iter().for_each(|read| readers[read].push(location));
        }
        Self { program, successors, predecessors, skipped: shortcut.map(|(from, _)| from), readers }
    }

    /// Follows `wanted`, which has `variable`, and all that they are computed from.
    pub fn slice(&self, variable: Symbol, wanted: SortedSet<Symbol>) -> Slice<'_> {
        let (program, followed) = (self.program, self.program.sources(wanted));
        let mut live = vec![false; program.nodes().len() * followed.len()];
        let target = |location| match program.action(location) {
            Action::Set { target, .. } if self.skipped != Some(location) => Some(*target),
            _ => None,
        };
        for (slot, &symbol) in followed.iter().enumerate() {
            let mut pending = self.readers[symbol].clone();
            if symbol == variable {
                let heads = program.loops().iter().map(|cycle| cycle.nodes.start);
                pending.extend(heads.chain([program.end()]));
            }
            while let Some(location) = pending.pop() {
                if !std::mem::replace(&mut live[location * followed.len() + slot], true) {
                    let before = self.predecessors[location].iter();
                    pending.extend(before.filter(|&&own| target(own) != Some(symbol)));
                }
            }
        }
        Slice { flow: self, own: followed.partition_point(|&own| own < variable), followed, live }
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
