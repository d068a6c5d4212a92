//! The table of states: maps the location and values of a state to its number and back, so that
//! equal runs merge. It also collects the edges of the state that is being listed.

use super::code::Instruction;
use super::words::{Word, WordTable, is_irrational};
use crate::rows::Rows;
use crate::solver::{ChainEdge, Chance, END, FREE, MarkovChain, START, StateId};
use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::HashedMap;

/// The first words of the rows that do not begin with a location.
const BLOCK: Word = -1;
const SPREAD: Word = -2;
const SPECIAL: Word = -3;
const HULL: Word = -4;

/// The numbers from 0 to `2^bits − 1` times a stride, each as likely.
#[derive(Clone, Copy)]
pub struct DyadicUniform {
    pub stride: Word,
    pub bits: i32,
}

/// What a state stands for.
pub enum StateKind<'a> {
    Start,
    /// The values are those of the variables of the stop, in some run that gets there.
    At {
        location: Location,
        values: &'a [Word],
    },
    /// Like `At`, but one variable is still to get fewer than `count` strides, each number as likely.
    Block {
        location: Location,
        values: &'a [Word],
        variable: Symbol,
        stride: Word,
        count: Word,
    },
    /// Some runs with open values, of which only the least and the greatest are kept. It is never listed.
    Hull {
        location: Location,
        values: &'a [Word],
        greatest: &'a [Word],
    },
    /// A cost that is a wide draw is paid bit by bit, and then `last` on the edge to `target`.
    Spread {
        target: StateId,
        draw: DyadicUniform,
        last: Word,
    },
}

pub struct StateTable {
    pub chain: MarkovChain,
    rows: Rows,
    costs: HashedMap<Word, u32>,
    /// The last cost that was looked up, which most edges repeat.
    recent: (Word, u32),
    edges: Vec<ChainEdge>,
    /// For each state, the index in `edges` that an edge to it last had.
    slots: Vec<u32>,
    key: Vec<Word>,
}

impl Default for StateTable {
    fn default() -> Self {
        let (chain, mut rows, edges, key): (_, Rows, _, _) = Default::default();
        for state in [END, START] {
            rows.add(&[SPECIAL, state as Word], &[]);
        }
        let mut costs = HashedMap::new();
        costs.insert(0, FREE);
        Self { chain, rows, costs, recent: (0, FREE), edges, slots: vec![0; 2], key }
    }
}

impl StateTable {
    pub fn bytes(&self) -> usize {
        self.chain.bytes() + self.rows.bytes() + 4 * self.slots.len()
    }

    pub fn place<'a>(&'a self, state: StateId, instructions: &[Instruction]) -> StateKind<'a> {
        let values = |location: Word, row: &'a [Word]| {
            let stop = instructions[location as usize].stop();
            &row[stop.forms.as_ref().map_or(0, |forms| forms.len())..][..stop.variables.len()]
        };
        match *self.rows.from(state) {
            [BLOCK, variable, stride, count, location, ref row @ ..] => StateKind::Block {
                location: location as Location,
                values: values(location, row),
                variable: variable as Symbol,
                stride,
                count,
            },
            [HULL, location, ref row @ ..] => {
                let count = instructions[location as usize].stop().variables.len();
                let (values, greatest) = row[..2 * count].split_at(count);
                StateKind::Hull { location: location as Location, values, greatest }
            }
            [SPREAD, target, stride, bits, last, ..] => StateKind::Spread {
                target: target as StateId,
                draw: DyadicUniform { stride, bits },
                last,
            },
            [location, ref row @ ..] if location >= 0 => {
                StateKind::At { location: location as Location, values: values(location, row) }
            }
            _ => StateKind::Start,
        }
    }

    /// The state whose row is a location and then what tells states apart. If it is new, it also
    /// keeps `more`.
    pub fn at(&mut self, row: &[Word], more: &[Word]) -> StateId {
        if let Some(known) = self.rows.find(row) {
            return known;
        }
        self.chain.add_state();
        self.slots.push(0);
        self.rows.add(row, more)
    }

    pub fn block(
        &mut self,
        row: &[Word],
        more: &[Word],
        (variable, stride, count): (Symbol, Word, Word),
    ) -> StateId {
        let mut key = std::mem::take(&mut self.key);
        key.clear();
        key.extend_from_slice(&[BLOCK, variable as Word, stride, count]);
        key.extend_from_slice(row);
        let state = self.at(&key, more);
        self.key = key;
        state
    }

    pub fn hull(&mut self, location: Location, least: &[Word], greatest: &[Word]) -> StateId {
        self.at(&[&[HULL, location as Word], least, greatest].concat(), &[])
    }

    pub fn spread(&mut self, target: StateId, draw: DyadicUniform, last: Word) -> StateId {
        if draw.bits == 0 && last == 0 {
            return target;
        }
        self.at(&[SPREAD, target as Word, draw.stride, draw.bits, last], &[])
    }

    /// Adds an edge to those of the state that is being listed.
    pub fn add_edge(&mut self, target: StateId, chance: Chance, cost: Word, words: &WordTable) {
        if cost != self.recent.0 {
            let index = *self.costs.entry(cost).or_insert_with(|| {
                let (low, high) = words.ends(cost);
                if is_irrational(cost) {
                    let error = (high - &low) / Rational::from(2);
                    self.chain.costs.push(low + &error);
                    self.chain.cost_errors.push((self.chain.costs.len() - 1, error));
                } else {
                    self.chain.costs.push(low);
                }
                self.chain.costs.len() as u32 - 1
            });
            self.recent = (cost, index);
        }
        let (cost, slot) = (self.recent.1, &mut self.slots.as_mut_slice()[target as usize]);
        let edges = self.edges.as_mut_slice();
        if (*slot as usize) < edges.len() {
            let known = &mut edges[*slot as usize];
            if known.target == target && known.cost == cost {
                known.chance = self.chain.chances.sum(known.chance, chance);
                return;
            }
        }
        *slot = edges.len() as u32;
        self.edges.push(ChainEdge { target, chance, cost });
    }

    /// Gives the edges so far to a state, or drops them.
    pub fn close(&mut self, state: Option<StateId>) {
        if let Some(state) = state {
            self.chain.list(state, &self.edges);
        }
        self.edges.clear();
    }
}
