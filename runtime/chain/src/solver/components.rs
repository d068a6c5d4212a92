//! The strongly connected components of a chain, in topological order. Probability passes through
//! them in that order, so each can be solved alone.

use std::ops::Range;

use super::sparse::{ChainEdge, MarkovChain, StateId};
use prob_loop_model::algebra::each_component;

/// The kind of a state that is on no cycle.
pub const PASSED: u32 = u32::MAX;
/// The kind of a state whose only cycles are edges to itself.
pub const REPEATED: u32 = u32::MAX - 1;

pub struct Components {
    /// The states, each component together and before those that it leads to.
    pub order: Box<[StateId]>,
    /// For each state: [`PASSED`], [`REPEATED`] or an index into `cycles`.
    pub kinds: Box<[u32]>,
    /// The places in `order` of each component of several states, which are in ascending order.
    pub cycles: Vec<Range<usize>>,
}

impl Components {
    pub fn new(chain: &MarkovChain) -> Self {
        Self::along(chain, &vec![true; chain.costs.len()])
    }

    /// Those of the edges whose costs are marked in `is_followed`.
    pub fn along(chain: &MarkovChain, is_followed: &[bool]) -> Self {
        let mut order: Box<[StateId]> = vec![0; chain.len()].into();
        let mut kinds: Box<[u32]> = vec![PASSED; chain.len()].into();
        let (mut cycles, mut free) = (Vec::new(), chain.len());
        let target = |edge: &ChainEdge| is_followed[edge.cost as usize].then_some(edge.target);
        let found = |members: &[StateId]| {
            let places = free - members.len()..free;
            free = places.start;
            order[places.clone()].copy_from_slice(members);
            if let &[state] = members {
                if chain
                    .edges(state)
                    .iter()
                    .any(|edge| edge.target == state && target(edge).is_some())
                {
                    kinds[state as usize] = REPEATED;
                }
            } else {
                members.iter().for_each(|&state| kinds[state as usize] = cycles.len() as u32);
                cycles.push(places);
            }
        };
        each_component(chain.len(), |state| chain.edges(state), target, found);
        Self { order, kinds, cycles }
    }

    /// Whether an edge between these states lies on a cycle.
    #[inline(always)]
    pub fn are_together(&self, source: StateId, target: StateId) -> bool {
        let kind = self.kinds[source as usize];
        source == target || (kind < REPEATED && kind == self.kinds[target as usize])
    }

    /// The states of each component, after those of all components that it leads to.
    pub fn last_to_first(&self) -> impl Iterator<Item = &[StateId]> {
        let mut end = self.order.len();
        std::iter::from_fn(move || {
            let last = end.checked_sub(1)?;
            let cycle = self.cycles.get(self.kinds[self.order[last] as usize] as usize);
            let members = &self.order[cycle.cloned().unwrap_or(last..end)];
            end -= members.len();
            Some(members)
        })
    }

    /// For each state, whether no path from it leads to the end or to the frontier.
    pub fn trapped_states(&self, chain: &MarkovChain) -> Vec<bool> {
        let mut is_trapped = vec![true; chain.len()];
        for members in self.last_to_first() {
            let has_way_out = members.iter().map(|&state| chain.edges(state)).any(|edges| {
                edges.is_empty() || edges.iter().any(|edge| !is_trapped[edge.target as usize])
            });
            members.iter().for_each(|&state| is_trapped[state as usize] = !has_way_out);
        }
        is_trapped
    }
}
