//! Backward data flow on the graph: which variables a value is computed from (a slice), and where
//! the value of a variable may still be used (liveness). Analyses forget all other variables, which
//! keeps their states small.

use super::{Location, Program};
use crate::algebra::Symbol;
use crate::collections::SortedSet;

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

    /// The `wanted` variables and all that they are computed from, in ascending order.
    pub fn sources(&self, mut wanted: SortedSet<Symbol>) -> Vec<Symbol> {
        let mut known = 0;
        while std::mem::replace(&mut known, wanted.len()) < wanted.len() {
            for node in self.nodes.iter().rev() {
                if node.action.target().is_some_and(|target| wanted.contains(&target)) {
                    wanted.extend(node.action.reads());
                }
            }
        }
        wanted.into_iter().collect()
    }

    /// For each location, the variables whose values on arriving there can affect the path of a
    /// run, or the values of `at_end` when it ends.
    pub fn relevant(&self, at_end: &SortedSet<Symbol>) -> Vec<SortedSet<Symbol>> {
        let mut uses: Vec<_> = at_end.iter().map(|&symbol| (self.end(), symbol)).collect();
        for (location, node) in self.nodes.iter().enumerate() {
            if node.action.is_fork() {
                uses.extend(node.action.reads().into_iter().map(|symbol| (location, symbol)));
            }
        }
        let mut relevant = vec![SortedSet::new(); self.nodes.len()];
        self.mark_live(uses, &self.predecessors(), None, |location, symbol| {
            relevant[location].insert(symbol)
        });
        relevant
    }

    /// Calls `mark` with each location and variable whose value there can flow into one of `uses`.
    /// `mark` returns whether the pair is new. The action at `skipped` counts as doing nothing.
    pub(super) fn mark_live(
        &self,
        mut uses: Vec<(Location, Symbol)>,
        predecessors: &[Vec<Location>],
        skipped: Option<Location>,
        mut mark: impl FnMut(Location, Symbol) -> bool,
    ) {
        while let Some((location, symbol)) = uses.pop() {
            if !mark(location, symbol) {
                continue;
            }
            for &before in &predecessors[location] {
                let action = self.action(before);
                if action.target() == Some(symbol) && skipped != Some(before) {
                    uses.extend(action.reads().into_iter().map(|read| (before, read)));
                } else {
                    uses.push((before, symbol));
                }
            }
        }
    }
}
