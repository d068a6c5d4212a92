//! Which variables matter where.

use super::{Action, Location, Program};
use crate::algebra::Symbol;
use crate::collections::SortedSet;

impl Program {
    /// For each location, the locations with an edge to it.
    pub fn predecessors(&self) -> Vec<Vec<Location>> {
        let mut all = vec![Vec::new(); self.nodes.len()];
        for (location, node) in self.nodes.iter().enumerate() {
            for next in node.action.successors() {
                if all[next].last() != Some(&location) {
                    all[next].push(location);
                }
            }
        }
        all
    }

    /// These variables, and all that they are computed from, in ascending order.
    pub fn sources(&self, mut all: SortedSet<Symbol>) -> Vec<Symbol> {
        let mut known = 0;
        while std::mem::replace(&mut known, all.len()) < all.len() {
            for node in self.nodes.iter().rev() {
                if matches!(node.action, Action::Set { target, .. } if all.contains(&target)) {
                    all.extend(node.action.reads());
                }
            }
        }
        all.into_iter().collect()
    }

    /// For each location, the variables whose values on arriving there can affect the path of a
    /// run, or the values of `at_end` when it ends.
    pub fn relevant(&self, at_end: &SortedSet<Symbol>) -> Vec<SortedSet<Symbol>> {
        let predecessors = self.predecessors();
        let mut pending: Vec<(Location, Symbol)> =
            at_end.iter().map(|&symbol| (self.end(), symbol)).collect();
        for (location, node) in self.nodes.iter().enumerate() {
            if matches!(node.action, Action::Branch { .. } | Action::Choose { .. }) {
                pending.extend(node.action.reads().into_iter().map(|symbol| (location, symbol)));
            }
        }
        let mut relevant = vec![SortedSet::new(); self.nodes.len()];
        while let Some((location, symbol)) = pending.pop() {
            if !relevant[location].insert(symbol) {
                continue;
            }
            for &before in &predecessors[location] {
                match self.action(before) {
                    action @ Action::Set { target, .. } if *target == symbol => {
                        pending.extend(action.reads().into_iter().map(|read| (before, read)));
                    }
                    _ => pending.push((before, symbol)),
                }
            }
        }
        relevant
    }
}
