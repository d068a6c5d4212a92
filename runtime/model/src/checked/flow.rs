//! Backward data flow on the graph: which variables a value is computed from (a slice), and where
//! the value of a variable or an array may still be used (liveness). Analyses forget all others,
//! which keeps their states small. An array counts as a whole.

use std::ops::Range;

use super::{Action, ArrayId, Location, Program};
use crate::algebra::Symbol;
use crate::collections::{Consume, PushAll, SortedSet};

/// What matters on arriving at each location.
#[derive(Clone, Debug)]
pub struct Relevant {
    /// For each location, the variables.
    pub variables: Vec<SortedSet<Symbol>>,
    /// For each location, the arrays of which some entry matters.
    pub arrays: Vec<SortedSet<ArrayId>>,
}

/// Something that holds values.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    Variable(Symbol),
    Array(ArrayId),
}

impl Program {
    /// For each location, the locations with an edge to it.
    pub fn predecessors(&self) -> Vec<Vec<Location>> {
        let mut predecessors = vec![Vec::new(); self.nodes.len()];
        for (location, node) in self.nodes.iter().enumerate() {
            for next in node.action.successors() {
                if predecessors[next].last() != Some(&location) {
                    predecessors[next].push(location);
                }
            }
        }
        predecessors
    }

    /// The locations outside of `nodes` to which an edge leads from them, each once.
    pub fn exits(&self, nodes: &Range<Location>) -> Vec<Location> {
        let mut exits = SortedSet::new();
        for location in nodes.clone() {
            exits.extend(
                self.action(location).successors().into_iter().filter(|next| !nodes.contains(next)),
            );
        }
        exits.into_iter().collect_vec()
    }

    /// The `wanted` variables and all that they are computed from, also by way of arrays, in
    /// ascending order.
    pub fn sources(&self, mut wanted: SortedSet<Symbol>) -> Vec<Symbol> {
        let (mut arrays, mut known) = (SortedSet::new(), 0);
        while known < wanted.len() + arrays.len() {
            known = wanted.len() + arrays.len();
            for node in self.nodes.iter().rev() {
                if node.action.target().is_some_and(|target| wanted.contains(&target))
                    || node.action.array_written().is_some_and(|array| arrays.contains(&array))
                {
                    wanted.extend(node.action.reads());
                    arrays.extend(node.action.array_read());
                }
            }
        }
        wanted.into_iter().collect_vec()
    }

    /// For each location, the variables whose values on arriving there can affect the path of a
    /// run, or the values of `at_end` when it ends.
    pub fn relevant(&self, at_end: &SortedSet<Symbol>) -> Vec<SortedSet<Symbol>> {
        self.relevant_with_arrays(at_end, &[]).variables
    }

    /// As [`Self::relevant`], for variables and for arrays.
    pub fn relevant_with_arrays(
        &self,
        at_end: &SortedSet<Symbol>,
        arrays_at_end: &[ArrayId],
    ) -> Relevant {
        let mut uses = Vec::new();
        uses.push_all(at_end.iter().map(|&symbol| (self.end(), Storage::Variable(symbol))));
        uses.push_all(arrays_at_end.iter().map(|&array| (self.end(), Storage::Array(array))));
        for (location, node) in self.nodes.iter().enumerate() {
            if node.action.is_fork() {
                add_reads(&node.action, location, &mut uses);
            }
        }
        let mut variables = vec![SortedSet::new(); self.nodes.len()];
        let arrays = self.mark_live(uses, &self.predecessors(), None, |location, symbol| {
            variables[location].insert(symbol)
        });
        Relevant { variables, arrays }
    }

    /// Calls `mark` with each location and variable whose value there can flow into one of `uses`,
    /// and gives such arrays for each location. `mark` returns whether the pair is new. The action
    /// at `skipped` counts as doing nothing.
    pub(super) fn mark_live(
        &self,
        mut uses: Vec<(Location, Storage)>,
        predecessors: &[Vec<Location>],
        skipped: Option<Location>,
        mut mark: impl FnMut(Location, Symbol) -> bool,
    ) -> Vec<SortedSet<ArrayId>> {
        let mut arrays = vec![SortedSet::new(); self.nodes.len()];
        while let Some((location, storage)) = uses.pop() {
            let is_new = match storage {
                Storage::Variable(symbol) => mark(location, symbol),
                Storage::Array(array) => arrays[location].insert(array),
            };
            if !is_new {
                continue;
            }
            for &before in &predecessors[location] {
                let action = self.action(before);
                let is_written = skipped != Some(before)
                    && match storage {
                        Storage::Variable(symbol) => action.target() == Some(symbol),
                        Storage::Array(array) => action.array_written() == Some(array),
                    };
                if is_written {
                    add_reads(action, before, &mut uses);
                }
                // A store leaves the other entries as they were.
                if !is_written || matches!(action, Action::Store { .. }) {
                    uses.push((before, storage));
                }
            }
        }
        arrays
    }
}

fn add_reads(action: &Action, location: Location, uses: &mut Vec<(Location, Storage)>) {
    uses.push_all(action.reads().into_iter().map(|symbol| (location, Storage::Variable(symbol))));
    uses.push_all(action.array_read().map(|array| (location, Storage::Array(array))));
}
