//! The strongly connected components of a chain, in topological order.
//!
//! This is Tarjan's algorithm on a stack of its own, as paths can be millions of states long.

use std::ops::Range;

use super::sparse::{Chain, State};

/// The kind of a state that is on no cycle.
pub const PASSED: u32 = u32::MAX;
/// The kind of a state whose only cycles are edges to itself.
pub const REPEATED: u32 = u32::MAX - 1;

pub struct Components {
    /// The states, each component together and before those that it leads to.
    pub order: Box<[State]>,
    /// For each state: [`PASSED`], [`REPEATED`] or an index into `cycles`.
    pub kinds: Box<[u32]>,
    /// The places in `order` of each component of several states, which are in ascending order.
    pub cycles: Vec<Range<usize>>,
}

impl Components {
    pub fn new(chain: &Chain) -> Self {
        Self::along(chain, &vec![true; chain.costs.len()])
    }

    /// Those of the edges whose costs are marked in `is_followed`.
    pub fn along(chain: &Chain, is_followed: &[bool]) -> Self {
        const DONE: u32 = u32::MAX;
        let mut order: Box<[State]> = vec![0; chain.len()].into();
        let mut kinds: Box<[u32]> = vec![PASSED; chain.len()].into();
        // For an open state, the least height on `open` that it is seen to reach, from 1.
        let mut low: Box<[u32]> = vec![0; chain.len()].into();
        let (mut cycles, mut open, mut calls) = (Vec::new(), Vec::new(), Vec::new());
        let mut free = chain.len();
        // Most edges lead to later states, so from the last root the searches are short.
        for root in (0..chain.len() as State).rev() {
            if low[root as usize] == 0 {
                calls.push((root, 0_u32, 0_u32));
            }
            'calls: while let Some((state, mut next, mut height)) = calls.pop() {
                if height == 0 {
                    open.push(state);
                    height = open.len() as u32;
                    low[state as usize] = height;
                }
                let edges = chain.edges(state);
                while (next as usize) < edges.len() {
                    let edge = edges[next as usize];
                    if is_followed[edge.cost as usize] {
                        let reached = low[edge.target as usize];
                        if reached == 0 {
                            calls.extend([(state, next, height), (edge.target, 0, 0)]);
                            continue 'calls;
                        } else if edge.target == state {
                            kinds[state as usize] = REPEATED;
                        } else if reached < low[state as usize] {
                            low[state as usize] = reached;
                        }
                    }
                    next += 1;
                }
                if low[state as usize] == height {
                    let members = &mut open[height as usize - 1..];
                    let places = free - members.len()..free;
                    if members.len() > 1 {
                        members.sort_unstable();
                        members.iter().for_each(|&own| kinds[own as usize] = cycles.len() as u32);
                        cycles.push(places.clone());
                    }
                    members.iter().for_each(|&own| low[own as usize] = DONE);
                    free = places.start;
                    order[places].copy_from_slice(members);
                    open.truncate(height as usize - 1);
                }
            }
        }
        Self { order, kinds, cycles }
    }

    /// Whether an edge between these states lies on a cycle.
    #[inline(always)]
    pub fn are_together(&self, source: State, target: State) -> bool {
        let kind = self.kinds[source as usize];
        source == target || (kind < REPEATED && kind == self.kinds[target as usize])
    }

    /// For each state, whether no path from it leads to the end or to the frontier.
    pub fn doomed(&self, chain: &Chain) -> Vec<bool> {
        let mut is_doomed = vec![true; chain.len()];
        let mut end = self.order.len();
        while end > 0 {
            let cycle = self.cycles.get(self.kinds[self.order[end - 1] as usize] as usize);
            let members = &self.order[cycle.cloned().unwrap_or(end - 1..end)];
            let has_way_out = members.iter().map(|&state| chain.edges(state)).any(|edges| {
                edges.is_empty() || edges.iter().any(|edge| !is_doomed[edge.target as usize])
            });
            members.iter().for_each(|&state| is_doomed[state as usize] = !has_way_out);
            end -= members.len();
        }
        is_doomed
    }
}
