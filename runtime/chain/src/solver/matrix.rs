//! The sparse transition matrix of one strongly connected component, which elimination and sweeps
//! solve.

use prob_loop_model::collections::Consume;

use super::mass::Mass;

/// A list for each state, all in one vector.
pub struct AdjacencyLists<T> {
    starts: Box<[u32]>,
    items: Box<[T]>,
}

impl<T: Copy + Default> AdjacencyLists<T> {
    /// From items with their states, in any order.
    pub fn new(states: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts: Box<[u32]> = vec![0; states + 1].into();
        items.clone().for_each(|(state, _)| starts[state as usize] += 1);
        (0..states).for_each(|state| starts[state + 1] += starts[state]);
        let mut sorted: Box<[T]> = vec![T::default(); starts[states] as usize].into();
        items.for_each(|(state, item)| {
            starts[state as usize] -= 1;
            sorted[starts[state as usize] as usize] = item;
        });
        Self { starts, items: sorted }
    }

    #[inline(always)]
    pub fn of(&self, state: u32) -> &[T] {
        &self.items[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }
}

/// The states are numbered from 0. Staying put is left out, as it is what the others leave over.
pub struct TransitionMatrix<M> {
    /// A source, another state as its target, and a probability.
    pub moves: Vec<(u32, u32, M)>,
    /// For each state, the probability of leaving the component.
    pub exits: Vec<M>,
    /// The memory that the numbers of an elimination may take.
    pub room: usize,
}

/// For each state, the moves from it or to it. A search reads only their other ends.
pub struct Links {
    pub others: AdjacencyLists<u32>,
    /// Their places among the moves, in the same order.
    pub indices: AdjacencyLists<u32>,
}

impl<M: Mass> TransitionMatrix<M> {
    pub fn links(&self) -> Links {
        let both = self.moves.iter().flat_map(|edge| [(edge.0, edge.1), (edge.1, edge.0)]);
        let indices = both.clone().enumerate().map(|(index, (state, _))| (state, index as u32 / 2));
        let states = self.exits.len();
        Links {
            others: AdjacencyLists::new(states, both),
            indices: AdjacencyLists::new(states, indices),
        }
    }

    pub fn map<N>(&self, change: impl Fn(&M) -> N) -> TransitionMatrix<N> {
        let moves =
            self.moves.iter().map(|(source, target, chance)| (*source, *target, change(chance)));
        TransitionMatrix {
            moves: moves.collect_vec(),
            room: self.room,
            exits: self.exits.iter().map(&change).collect_vec(),
        }
    }
}
