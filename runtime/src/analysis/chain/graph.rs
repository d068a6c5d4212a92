//! A finite chain, with its states numbered.

use crate::algebra::Scalar;

/// All the reachable states inside the guard, by index.
pub struct Graph {
    /// The states in which the loop starts. The remaining probability never enters it.
    pub start: Vec<(usize, Scalar)>,
    /// The successors of each state. `None` is leaving the loop.
    pub edges: Vec<Vec<(Option<usize>, Scalar)>>,
}

impl Graph {
    /// For each state, whether some path from it leaves the loop.
    pub fn can_leave(&self) -> Vec<bool> {
        let mut predecessors = vec![Vec::new(); self.edges.len()];
        let mut pending = Vec::new();
        for (source, edges) in self.edges.iter().enumerate() {
            for (target, _) in edges {
                target.map_or(&mut pending, |target| &mut predecessors[target]).push(source);
            }
        }
        let mut can_leave = vec![false; self.edges.len()];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut can_leave[state], true) {
                pending.append(&mut predecessors[state]);
            }
        }
        can_leave
    }
}
