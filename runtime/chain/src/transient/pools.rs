//! Holds the weight of the runs that wait at each node, and finds the nodes that have some.

use std::mem::replace;

use super::numbers::RoundMass;
use super::weights::{PROBABILITY, add_product};
use prob_loop_model::algebra::Meter;
use prob_loop_model::collections::PushAll;

/// This many nodes no longer fit the cache, and are taken in the order in which they lie in memory.
const SORTED_FROM: usize = 1 << 10;

/// The number of a node.
pub type Node = u32;

/// Some nodes, each with a weight. The lanes of the weights lie end to end.
#[derive(Clone)]
pub struct Row<M> {
    pub nodes: Vec<Node>,
    pub weights: Vec<M>,
}

impl<M> Row<M> {
    pub const EMPTY: Self = Self { nodes: Vec::new(), weights: Vec::new() };

    #[inline(always)]
    pub fn weight(&self, index: usize, lanes: usize) -> &[M] {
        &self.weights[index * lanes..][..lanes]
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.weights.clear();
    }
}

/// Each node belongs to one *group*, whose nodes are taken out together.
pub struct Pools<M> {
    lanes: usize,
    weights: Vec<M>,
    group_of: Vec<u32>,
    /// For each group, its nodes that have a weight, unless the caller has taken them off this list.
    pub filled: Vec<Vec<Node>>,
}

impl<M: RoundMass> Pools<M> {
    pub fn new(lanes: usize, groups: usize) -> Self {
        Self { lanes, weights: Vec::new(), group_of: Vec::new(), filled: vec![Vec::new(); groups] }
    }

    pub fn add_node(&mut self, group: usize) {
        self.group_of.push(group as u32);
        for _ in 0..self.lanes {
            self.weights.push(M::ZERO);
        }
    }

    pub fn group(&self, node: Node) -> usize {
        self.group_of[node as usize] as usize
    }

    pub fn add(&mut self, node: Node, weight: &[M], meter: &Meter) {
        let sums = self.filling(node, self.lanes);
        sums.iter_mut().zip(weight).for_each(|(sum, added)| sum.add(added, meter));
    }

    /// Adds `factor` times each of `weights` to its node. No probability may be 0.
    #[inline(always)]
    pub fn add_scaled(&mut self, factor: &[M], nodes: &[Node], weights: &[M], meter: &Meter) {
        let (lanes, mut index) = (factor.len(), 0);
        if let [factor] = factor {
            let (sums, weights) = (self.weights.as_mut_slice(), &weights[..nodes.len()]);
            while index < nodes.len() {
                let (node, sum) = (nodes[index], &mut sums[nodes[index] as usize]);
                if sum.is_zero() {
                    self.filled[self.group_of[node as usize] as usize].push(node);
                }
                sum.add_product(factor, &weights[index], meter);
                index += 1;
            }
            return;
        }
        while index < nodes.len() {
            let weight = &weights[index * lanes..(index + 1) * lanes];
            add_product(self.filling(nodes[index], lanes), factor, weight, meter);
            index += 1;
        }
    }

    /// Moves the weight of a node that is on no list to the end of `row`.
    #[inline(always)]
    pub fn take(&mut self, node: Node, row: &mut Row<M>) {
        let (mut lane, end) = (node as usize * self.lanes, (node as usize + 1) * self.lanes);
        row.nodes.push(node);
        while lane < end {
            row.weights.push(replace(&mut self.weights[lane], M::ZERO));
            lane += 1;
        }
    }

    /// Moves all weights of a group to the end of `row`.
    pub fn take_group(&mut self, group: usize, row: &mut Row<M>) {
        let mut nodes = std::mem::take(&mut self.filled[group]);
        if nodes.len() >= SORTED_FROM.max(self.group_of.len() / 64) {
            self.sort(&mut nodes);
        }
        if self.lanes == 1 {
            let weights = self.weights.as_mut_slice();
            row.nodes.extend_from_slice(&nodes);
            row.weights
                .push_all(nodes.iter().map(|&at| replace(&mut weights[at as usize], M::ZERO)));
        } else {
            nodes.iter().for_each(|&node| self.take(node, row));
        }
        nodes.clear();
        self.filled[group] = nodes;
    }

    pub fn take_all(&mut self) -> Row<M> {
        let mut row = Row::EMPTY;
        (0..self.filled.len()).for_each(|group| self.take_group(group, &mut row));
        row
    }

    pub fn add_row(&mut self, row: &Row<M>, meter: &Meter) {
        for (index, &node) in row.nodes.iter().enumerate() {
            self.add(node, row.weight(index, self.lanes), meter);
        }
    }

    /// Sorts distinct nodes in linear time, by a bit for each.
    fn sort(&self, nodes: &mut Vec<Node>) {
        let mut words = vec![0_u64; self.group_of.len().div_ceil(64)];
        for node in nodes.drain(..) {
            words[node as usize / 64] |= 1 << (node % 64);
        }
        for (index, mut word) in words.into_iter().enumerate() {
            while word != 0 {
                nodes.push(64 * index as Node + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }

    /// The weight of a node, to which the caller adds some probability.
    #[inline(always)]
    fn filling(&mut self, node: Node, lanes: usize) -> &mut [M] {
        let first = node as usize * lanes;
        if self.weights[first + PROBABILITY].is_zero() {
            self.filled[self.group_of[node as usize] as usize].push(node);
        }
        &mut self.weights[first..first + lanes]
    }
}
