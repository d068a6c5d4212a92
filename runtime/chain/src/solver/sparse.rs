//! The Markov chain that the solver works on, with a probability and a cost on each edge. A large
//! chain may be listed only in part. The states whose edges are not listed are its *frontier*.

use super::chances::{Chance, Chances};
use prob_loop_model::algebra::{Contact, Interval, Rational};

/// The number of a state.
pub type StateId = u32;

/// Where runs end. It has no edges.
pub const END: StateId = 0;
/// Where runs start. No edge leads back to it.
pub const START: StateId = 1;
/// The index of the cost 0.
pub const FREE: u32 = 0;

#[derive(Clone, Copy, Debug)]
pub struct ChainEdge {
    pub target: StateId,
    pub chance: Chance,
    /// An index into [`MarkovChain::costs`].
    pub cost: u32,
}

/// Runs reach every state with positive probability. The edges of a listed state have a total
/// probability of 1. The states without edges, other than [`END`], are the frontier.
pub struct MarkovChain {
    pub chances: Chances,
    pub costs: Vec<Rational>,
    /// The index of each cost that stands for an irrational number, and how far off it may be.
    pub cost_errors: Vec<(usize, Rational)>,
    /// The memory that the solver may take for the cycles.
    pub spare_bytes: usize,
    spans: Vec<(u32, u32)>,
    edges: Vec<ChainEdge>,
}

impl Default for MarkovChain {
    fn default() -> Self {
        let (chances, cost_errors, edges) = Default::default();
        let (costs, spans) = (vec![Rational::ZERO], vec![(0, 0); 2]);
        Self { chances, costs, cost_errors, spare_bytes: usize::MAX, spans, edges }
    }
}

impl MarkovChain {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The number of states and edges.
    pub fn size(&self) -> u64 {
        (self.spans.len() + self.edges.len()) as u64
    }

    pub fn bytes(&self) -> usize {
        self.chances.bytes() + 8 * self.spans.len() + 12 * self.edges.len() + 96 * self.costs.len()
    }

    /// The numbers that the cost with this index may stand for.
    pub fn cost_range(&self, cost: usize) -> Interval {
        let middle = &self.costs[cost];
        match self.cost_errors.binary_search_by_key(&cost, |known| known.0) {
            Ok(place) => {
                let error = &self.cost_errors[place].1;
                Interval::between(middle - error, middle + error, Contact::Closed)
            }
            Err(_) => Interval::point(middle.clone()),
        }
    }

    pub fn add_state(&mut self) {
        self.spans.push((0, 0));
    }

    pub fn list(&mut self, state: StateId, edges: &[ChainEdge]) {
        let first = self.edges.len() as u32;
        self.edges.extend_from_slice(edges);
        self.spans[state as usize] = (first, self.edges.len() as u32);
    }

    #[inline(always)]
    pub fn edges(&self, state: StateId) -> &[ChainEdge] {
        let (first, last) = self.spans.as_slice()[state as usize];
        &self.edges.as_slice()[first as usize..last as usize]
    }

    pub fn is_frontier(&self, state: StateId) -> bool {
        state != END && self.edges(state).is_empty()
    }

    /// Each edge with its source.
    pub fn all_edges(&self) -> impl Iterator<Item = (StateId, &ChainEdge)> {
        let from = |state| self.edges(state).iter().map(move |edge| (state, edge));
        (START..self.len() as StateId).flat_map(from)
    }
}
