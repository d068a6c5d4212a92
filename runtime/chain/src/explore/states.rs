//! What the states of a chain stand for, and the edges of the one that is being listed.

use std::collections::HashMap;

use super::code::Line;
use super::words::{Word, Words};
use crate::rows::Rows;
use crate::solver::{Chain, Chance, END, Edge, FREE, START, State};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::Location;

/// The first words of the rows that do not begin with a location.
const BLOCK: Word = -1;
const SPREAD: Word = -2;
const SPECIAL: Word = -3;

/// The numbers from 0 to `2^bits − 1` times a stride, each as likely.
#[derive(Clone, Copy)]
pub struct Doublings {
    pub stride: Word,
    pub bits: i32,
}

pub enum Place<'a> {
    Start,
    /// The values are those of the variables of the stop, in some run that gets there.
    At {
        location: Location,
        values: &'a [Word],
    },
    /// The same, but with a wide draw still to be added to one variable, half by half.
    Block {
        location: Location,
        values: &'a [Word],
        variable: Symbol,
        draw: Doublings,
    },
    /// A cost that is a wide draw is paid bit by bit, and then `last` on the edge to `target`.
    Spread {
        target: State,
        draw: Doublings,
        last: Word,
    },
}

pub struct States {
    pub chain: Chain,
    rows: Rows,
    costs: HashMap<Word, u32>,
    /// The last cost that was looked up, which most edges repeat.
    recent: (Word, u32),
    edges: Vec<Edge>,
    /// For each state, the index in `edges` that an edge to it last had.
    slots: Vec<u32>,
    key: Vec<Word>,
}

impl Default for States {
    fn default() -> Self {
        let (chain, mut rows, edges, key): (_, Rows, _, _) = Default::default();
        for state in [END, START] {
            rows.add(&[SPECIAL, state as Word], &[]);
        }
        let costs = HashMap::from([(0, FREE)]);
        Self { chain, rows, costs, recent: (0, FREE), edges, slots: vec![0; 2], key }
    }
}

impl States {
    pub fn bytes(&self) -> usize {
        self.chain.bytes() + self.rows.bytes() + 4 * self.slots.len()
    }

    pub fn place<'a>(&'a self, state: State, lines: &[Line]) -> Place<'a> {
        let values = |location: Word, row: &'a [Word]| {
            let stop = lines[location as usize].stop();
            &row[stop.forms.as_ref().map_or(0, |forms| forms.len())..][..stop.variables.len()]
        };
        match *self.rows.from(state) {
            [BLOCK, variable, stride, bits, location, ref row @ ..] => Place::Block {
                location: location as Location,
                values: values(location, row),
                variable: variable as Symbol,
                draw: Doublings { stride, bits },
            },
            [SPREAD, target, stride, bits, last, ..] => {
                Place::Spread { target: target as State, draw: Doublings { stride, bits }, last }
            }
            [location, ref row @ ..] if location >= 0 => {
                Place::At { location: location as Location, values: values(location, row) }
            }
            _ => Place::Start,
        }
    }

    /// The state whose row is a location and then what tells states apart. If it is new, it also
    /// keeps `more`.
    pub fn at(&mut self, row: &[Word], more: &[Word]) -> State {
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
        variable: Symbol,
        draw: Doublings,
    ) -> State {
        let mut key = std::mem::take(&mut self.key);
        key.clear();
        key.extend_from_slice(&[BLOCK, variable as Word, draw.stride, draw.bits]);
        key.extend_from_slice(row);
        let state = self.at(&key, more);
        self.key = key;
        state
    }

    pub fn spread(&mut self, target: State, draw: Doublings, last: Word) -> State {
        if draw.bits == 0 && last == 0 {
            return target;
        }
        self.at(&[SPREAD, target as Word, draw.stride, draw.bits, last], &[])
    }

    /// Adds an edge to those of the state that is being listed.
    pub fn lead(&mut self, target: State, chance: Chance, cost: Word, words: &Words) {
        if cost != self.recent.0 {
            let index = *self.costs.entry(cost).or_insert_with(|| {
                self.chain.costs.push(words.number(cost));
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
        self.edges.push(Edge { target, chance, cost });
    }

    /// Gives the edges so far to a state, or drops them.
    pub fn close(&mut self, state: Option<State>) {
        if let Some(state) = state {
            self.chain.list(state, &self.edges);
        }
        self.edges.clear();
    }
}
