//! The nodes with their rows, which are listed when probability first leaves them.
//!
//! Runs wait at the entries and the ticks of clocks, and stop at the *sinks*. All other nodes are
//! *inner*. The row of an inner node leads to no inner node that was listed before it or with it,
//! since those are eliminated from it. So one pass in the order of listing empties the inner nodes,
//! also where the program has a cycle between two ticks.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::mem::{size_of, take};

use super::halt::Halt;
use super::numbers::RoundMass;
use super::pools::{Node, Pools, Row};
use super::weights::{self, PROBABILITY, add_product};
use crate::explore::OnDemandListing;
use crate::plan::{ClockMark, ClockedGraph};
use crate::solver::{ChainEdge, END, ExactMass, FREE, START, StateId};
use prob_loop_model::algebra::{Interval, Meter, Rational, Symbol};

/// The groups of the inner nodes and of the sinks. Those of the clocks follow.
const INNER: usize = 0;
const SINKS: usize = 1;
/// The sinks of the runs that never end, and of those that are followed no further.
const TRAPPED: Node = 0;
const DROPPED: Node = 1;
/// Stands for a missing node or rank.
const NONE: u32 = u32::MAX;

/// The most memory that is used before the runs are given up.
const MAX_BYTES: usize = 400 << 20;
/// The most inner nodes that are listed without forgetting.
const MAX_INNER: u32 = 1 << 20;
/// Eliminating may take this many products, and this many more for each inner node.
const ELIMINATION_ALLOWANCE: (u64, u64) = (1 << 22, 1024);
/// Cycles are given up once the probability of leaving one has this relative error.
const MAX_ERROR: f64 = 1e-11;
/// The ticks for making a node or an entry of a row, and for passing an inner node.
const LISTING_TICKS: u64 = 16;
const INNER_TICKS: u64 = 12;
/// A tick here is a product, and one of the listing takes this many more.
const LISTING_FACTOR: u64 = 3;

/// What has become of the runs at a sink.
pub enum Ending {
    /// They have ended, and their value is their cost so far plus a number in this range.
    Value(Interval),
    Trapped,
    Dropped,
}

#[derive(Clone, Copy)]
struct NodeData {
    /// Its state, or for a sink the index of its last cost.
    source: u32,
    /// The place of its row among all rows, which is empty until the node is listed.
    first: u32,
    end: u32,
    /// For an inner node that is listed, how many were before it.
    rank: u32,
}

pub struct Network<'a, M> {
    pub lanes: usize,
    /// The runs that are being followed.
    pub pools: Pools<M>,
    /// A node with less probability than this passes it to the dropped runs.
    pub threshold: f64,
    listing: OnDemandListing<'a>,
    clocked: &'a ClockedGraph,
    meter: &'a Meter,
    tables: Tables<M>,
    /// Room for eliminating, and for the runs that are being moved.
    scratch: Pools<M>,
    moving: Row<M>,
    ranked: BinaryHeap<Reverse<(u32, Node)>>,
}

/// All that is forgotten together with the states.
struct Tables<M> {
    nodes: Vec<NodeData>,
    node_of_state: Vec<Node>,
    node_of_cost: Vec<Node>,
    rows: Row<M>,
    chances: Vec<M>,
    exact_chances: Vec<ExactMass>,
    inner_nodes: u32,
    eliminated: u64,
}

impl<M> Tables<M> {
    const EMPTY: Self = Self {
        nodes: Vec::new(),
        node_of_state: Vec::new(),
        node_of_cost: Vec::new(),
        rows: Row::EMPTY,
        chances: Vec::new(),
        exact_chances: Vec::new(),
        inner_nodes: 0,
        eliminated: 0,
    };
}

pub fn group_of(mark: ClockMark) -> usize {
    match mark {
        ClockMark::Entry(clock) => SINKS + 1 + 2 * clock,
        ClockMark::Tick(clock) => SINKS + 2 + 2 * clock,
    }
}

impl<'a, M: RoundMass> Network<'a, M> {
    /// All runs are at the start.
    pub fn new(
        listing: OnDemandListing<'a>,
        clocked: &'a ClockedGraph,
        lanes: usize,
        meter: &'a Meter,
    ) -> Self {
        let (pools, scratch) = (Pools::new(lanes, 0), Pools::new(lanes, 0));
        let (tables, moving, ranked) = (Tables::EMPTY, Row::EMPTY, BinaryHeap::new());
        let threshold = 0.0;
        let mut network = Self {
            lanes,
            pools,
            threshold,
            listing,
            clocked,
            meter,
            tables,
            scratch,
            moving,
            ranked,
        };
        network.clear();
        let start = network.node_of_state(START);
        network.put_all_at(start);
        network
    }

    fn clear(&mut self) {
        let groups = group_of(ClockMark::Entry(self.clocked.clocks.len()));
        self.pools = Pools::new(self.lanes, groups);
        self.scratch = Pools::new(self.lanes, groups);
        self.tables = Tables::EMPTY;
        for _ in [TRAPPED, DROPPED] {
            self.add_node(NONE, SINKS);
        }
    }

    pub fn len(&self) -> usize {
        self.tables.nodes.len()
    }

    /// The memory that [`forget`](Self::forget) frees.
    pub fn bytes(&self) -> usize {
        let Tables { nodes, rows, chances, .. } = &self.tables;
        let weight = self.lanes * size_of::<M>();
        self.listing.bytes().0
            + nodes.len() * (size_of::<NodeData>() + 12 + 2 * weight)
            + rows.nodes.len() * (4 + weight)
            + chances.len() * size_of::<M>()
    }

    /// Adds a probability of 1 without any cost.
    pub fn put_all_at(&mut self, node: Node) {
        self.pools.add(node, &weights::of_cost(&Rational::ZERO, self.lanes), self.meter);
    }

    pub fn drop_runs(&mut self, weight: &[M]) {
        self.pools.add(DROPPED, &weight[..=PROBABILITY], self.meter);
    }

    /// The value of `variable` at a node where runs wait.
    pub fn value(&self, node: Node, variable: Symbol) -> Result<Rational, Halt> {
        self.meter.charge(INNER_TICKS)?;
        self.listing.value(self.tables.nodes[node as usize].source, variable).ok_or(Halt::Unsuited)
    }

    /// Gives a variable a value in all runs that wait in a group.
    pub fn assign(&mut self, group: usize, assignment: (Symbol, &Rational)) -> Result<(), Halt> {
        let mut row = Row::EMPTY;
        self.pools.take_group(group, &mut row);
        for node in &mut row.nodes {
            let state = self.tables.nodes[*node as usize].source;
            let state = self.listing.with_value(state, assignment, self.meter)?;
            *node = self.node_of_state(state);
        }
        self.pools.add_row(&row, self.meter);
        Ok(())
    }

    /// Moves the runs that wait in a group along their rows.
    pub fn advance(&mut self, group: usize) -> Result<(), Halt> {
        let mut moving = std::mem::replace(&mut self.moving, Row::EMPTY);
        self.pools.take_group(group, &mut moving);
        self.spread(&moving)?;
        moving.clear();
        self.moving = moving;
        Ok(())
    }

    /// Moves runs that have been taken out of the pools along their rows.
    pub fn spread(&mut self, runs: &Row<M>) -> Result<(), Halt> {
        // Each call is compiled for its own number of lanes.
        match self.lanes {
            1 => self.spread_lanes(runs, 1),
            3 => self.spread_lanes(runs, 3),
            lanes => self.spread_lanes(runs, lanes),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn spread_lanes(&mut self, runs: &Row<M>, lanes: usize) -> Result<(), Halt> {
        let (threshold, mut entries, mut index) = (self.threshold, 0, 0);
        while index < runs.nodes.len() {
            let (node, weight) = (runs.nodes[index], runs.weight(index, lanes));
            index += 1;
            if threshold > 0.0 && weight[PROBABILITY].rough() < threshold {
                self.drop_runs(weight);
                continue;
            } else if self.tables.nodes[node as usize].end == 0 {
                self.list(node)?;
            }
            let (NodeData { first, end, .. }, rows) =
                (self.tables.nodes[node as usize], &self.tables.rows);
            let (first, end) = (first as usize, end as usize);
            let weights = &rows.weights[first * lanes..end * lanes];
            self.pools.add_scaled(weight, &rows.nodes[first..end], weights, self.meter);
            entries += end - first;
        }
        Ok(self.meter.charge(((entries + index) * lanes) as u64 * M::TICKS + INNER_TICKS)?)
    }

    /// Moves all runs on until none is at an inner node.
    pub fn empty_inner_nodes(&mut self) -> Result<(), Halt> {
        if self.pools.filled[INNER].is_empty() {
            return Ok(());
        }
        let (mut unlisted, mut moving) =
            (VecDeque::new(), std::mem::replace(&mut self.moving, Row::EMPTY));
        loop {
            for node in self.pools.filled[INNER].drain(..) {
                match self.tables.nodes[node as usize].rank {
                    NONE => unlisted.push_back(node),
                    rank => self.ranked.push(Reverse((rank, node))),
                }
            }
            let first = self.ranked.pop().map(|Reverse((_, node))| node);
            let Some(node) = first.or_else(|| unlisted.pop_front()) else { break };
            self.pools.take(node, &mut moving);
            self.spread(&moving)?;
            moving.clear();
        }
        self.moving = moving;
        Ok(())
    }

    /// Hands the runs at the sinks to `report`.
    pub fn empty_sinks(&mut self, report: &mut dyn FnMut(Ending, &[M])) -> Result<(), Halt> {
        let mut row = Row::EMPTY;
        self.pools.take_group(SINKS, &mut row);
        self.meter.charge(16 * LISTING_TICKS * row.nodes.len() as u64)?;
        for (index, &node) in row.nodes.iter().enumerate() {
            let cost = self.tables.nodes[node as usize].source as usize;
            let ending = match node {
                TRAPPED => Ending::Trapped,
                DROPPED => Ending::Dropped,
                _ => Ending::Value(self.listing.chain().cost_range(cost)),
            };
            report(ending, row.weight(index, self.lanes));
        }
        Ok(())
    }

    /// Forgets all rows, and the nodes at which no run waits. The sinks and the inner nodes are empty.
    pub fn forget(&mut self) -> Result<(), Halt> {
        let mut row = self.pools.take_all();
        for node in &mut row.nodes {
            *node = self.tables.nodes[*node as usize].source;
        }
        self.clear();
        self.listing.forget(&mut row.nodes, self.meter)?;
        for state in &mut row.nodes {
            *state = self.node_of_state(*state);
        }
        self.pools.add_row(&row, self.meter);
        Ok(())
    }

    fn add_node(&mut self, source: u32, group: usize) -> Node {
        self.tables.nodes.push(NodeData { source, first: 0, end: 0, rank: NONE });
        self.pools.add_node(group);
        self.scratch.add_node(group);
        self.len() as Node - 1
    }

    fn node_of_state(&mut self, state: StateId) -> Node {
        if *slot(&mut self.tables.node_of_state, state) == NONE {
            let mark = self.listing.location(state).and_then(|at| self.clocked.marks.get(&at));
            let node = self.add_node(state, mark.map_or(INNER, |mark| group_of(*mark)));
            self.tables.node_of_state[state as usize] = node;
        }
        self.tables.node_of_state[state as usize]
    }

    fn sink_of_cost(&mut self, cost: u32) -> Node {
        if *slot(&mut self.tables.node_of_cost, cost) == NONE {
            self.tables.node_of_cost[cost as usize] = self.add_node(cost, SINKS);
        }
        self.tables.node_of_cost[cost as usize]
    }

    #[inline(never)]
    fn list(&mut self, node: Node) -> Result<(), Halt> {
        let (state, meter) = (self.tables.nodes[node as usize].source, self.meter);
        if self.bytes() + self.listing.bytes().1 > MAX_BYTES || self.tables.inner_nodes > MAX_INNER
        {
            return Err(Halt::Unsuited);
        }
        let before = meter.left();
        self.listing.list(state, meter)?;
        meter.charge(LISTING_FACTOR * (before - meter.left()))?;
        let Tables { chances, exact_chances, .. } = &mut self.tables;
        M::catch_up(chances, exact_chances, &self.listing.chain().chances, meter)?;
        let first = self.tables.rows.nodes.len();
        for index in 0..self.listing.chain().edges(state).len() {
            meter.charge(LISTING_TICKS)?;
            self.add_entry(self.listing.chain().edges(state)[index])?;
        }
        if self.pools.group(node) == INNER {
            let rows = &mut self.tables.rows;
            let (nodes, weights) =
                (rows.nodes.split_off(first), rows.weights.split_off(first * self.lanes));
            let row = self.without_returns(node, Row { nodes, weights })?;
            let row = self.without_earlier_nodes(row)?;
            let mut row = self.without_returns(node, row)?;
            self.tables.rows.nodes.append(&mut row.nodes);
            self.tables.rows.weights.append(&mut row.weights);
            self.tables.nodes[node as usize].rank = self.tables.inner_nodes;
            self.tables.inner_nodes += 1;
        }
        let data = &mut self.tables.nodes[node as usize];
        (data.first, data.end) = (first as u32, self.tables.rows.nodes.len() as u32);
        Ok(())
    }

    /// Appends an edge to the last row. The cost of a last edge is that of its sink.
    fn add_entry(&mut self, ChainEdge { target, chance, cost }: ChainEdge) -> Result<(), Halt> {
        let node = if target == END { self.sink_of_cost(cost) } else { self.node_of_state(target) };
        let Tables { rows, chances, .. } = &mut self.tables;
        let chance = &chances[chance as usize];
        rows.nodes.push(node);
        if target == END || cost == FREE {
            rows.weights.push(chance.clone());
            rows.weights.resize(rows.nodes.len() * self.lanes, M::ZERO);
            return Ok(());
        }
        let cost = self.listing.chain().cost_range(cost as usize).as_point();
        let cost = cost.filter(|_| self.lanes > 1).ok_or(Halt::Unsuited)?;
        self.meter.charge(4 * LISTING_TICKS)?;
        for lane in weights::of_cost::<M>(&cost, self.lanes) {
            rows.weights.push(lane.times(chance, self.meter));
        }
        Ok(())
    }

    /// The row of `node` after any number of returns to it. Its probabilities add up to 1.
    fn without_returns(&self, node: Node, row: Row<M>) -> Result<Row<M>, Halt> {
        if !row.nodes.contains(&node) {
            return Ok(row);
        }
        let (lanes, meter) = (self.lanes, self.meter);
        meter.charge(LISTING_TICKS * (4 + row.weights.len() as u64) * M::TICKS)?;
        let (mut turn, mut exit, mut rest) = (vec![M::ZERO; lanes], M::ZERO, Row::EMPTY);
        for (index, &target) in row.nodes.iter().enumerate() {
            let weight = row.weight(index, lanes);
            match target == node {
                true => turn.iter_mut().zip(weight).for_each(|(sum, lane)| sum.add(lane, meter)),
                false => exit.add(&weight[PROBABILITY], meter),
            }
        }
        if exit.is_zero() {
            let weights = weights::of_cost(&Rational::ZERO, lanes);
            return Ok(Row { nodes: vec![TRAPPED], weights });
        } else if exit.error() > MAX_ERROR {
            return Err(Halt::Imprecise);
        }
        let turns = weights::repeated(&turn, &exit, meter);
        for (index, &target) in row.nodes.iter().enumerate().filter(|(_, other)| **other != node) {
            let mut weight = vec![M::ZERO; lanes];
            add_product(&mut weight, &turns, row.weight(index, lanes), meter);
            rest.nodes.push(target);
            rest.weights.append(&mut weight);
        }
        Ok(rest)
    }

    /// `row`, with each listed inner node replaced by its own row.
    fn without_earlier_nodes(&mut self, row: Row<M>) -> Result<Row<M>, Halt> {
        let Self { tables, scratch, lanes, meter, .. } = self;
        if row.nodes.iter().all(|&target| tables.nodes[target as usize].rank == NONE) {
            return Ok(row);
        }
        scratch.add_row(&row, meter);
        let (mut ranked, mut unlisted, mut taken) = (BinaryHeap::new(), Vec::new(), Row::EMPTY);
        loop {
            for node in take(&mut scratch.filled[INNER]) {
                match tables.nodes[node as usize].rank {
                    NONE => unlisted.push(node),
                    rank => ranked.push(Reverse((rank, node))),
                }
            }
            let Some(Reverse((_, node))) = ranked.pop() else { break };
            let NodeData { first, end, .. } = tables.nodes[node as usize];
            let (first, end) = (first as usize, end as usize);
            let work = INNER_TICKS + (end - first) as u64;
            let (base, each) = ELIMINATION_ALLOWANCE;
            tables.eliminated += work;
            if tables.eliminated > base + each * u64::from(tables.inner_nodes) {
                return Err(Halt::Unsuited);
            }
            meter.charge(work * *lanes as u64 * M::TICKS)?;
            scratch.take(node, &mut taken);
            let weights = &tables.rows.weights[first * *lanes..end * *lanes];
            scratch.add_scaled(&taken.weights, &tables.rows.nodes[first..end], weights, meter);
            taken.clear();
        }
        scratch.filled[INNER] = unlisted;
        Ok(scratch.take_all())
    }
}

fn slot(nodes: &mut Vec<Node>, index: u32) -> &mut Node {
    while nodes.len() <= index as usize {
        nodes.push(NONE);
    }
    &mut nodes[index as usize]
}
