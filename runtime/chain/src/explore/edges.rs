//! Turns a run that has reached a stop point, where it is followed no further, into edges of the
//! chain.
//!
//! A *wide* draw is a uniform one with too many values to list singly, and it is *open* while a
//! symbol stands for it. Such a draw takes few edges. In a variable it leads to aligned blocks of
//! values, which neighbouring states share. In a cost it is a sum of fair bits.

use num_traits::ToPrimitive;

use super::cases::{CaseCache, Progression, Region, UNDRAWN};
use super::code::StopPoint;
use super::splits::too_many;
use super::states::{DyadicUniform, StateTable};
use super::words::{Word, WordTable, is_open};
use crate::plan::{CutGraph, Shortcut};
use crate::solver::{CERTAIN, Chance, END, StateId};
use prob_loop_model::algebra::{Meter, Rational, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::Location;

/// A progression with at most this many values is listed one by one.
const SHORT: i128 = 32;

/// A run at a stop point, with the tables that its edges go into.
pub struct EdgeBuilder<'a> {
    pub graph: &'a CutGraph,
    pub location: Location,
    pub is_end: bool,
    pub stop: &'a StopPoint,
    pub cases: &'a mut CaseCache,
    pub states: &'a mut StateTable,
    pub registers: &'a mut [Word],
    pub row: &'a mut [Word],
    pub meter: &'a Meter,
}

/// A part of a progression: an offset from its first value, and doublings from there.
struct ProgressionPiece {
    offset: Rational,
    draw: DyadicUniform,
    chance: Chance,
}

impl EdgeBuilder<'_> {
    /// Adds the edges, or else names an open variable that must be given its values first.
    pub fn add_edges(
        &mut self,
        chance: Chance,
        region: Region,
        is_averaged: bool,
    ) -> Attempt<Option<Symbol>> {
        let mut cost = self.cases.value(&self.stop.cost, self.registers, self.meter)?;
        if region == UNDRAWN {
            let target = self.state(None)?;
            self.states.add_edge(target, chance, cost, &self.cases.words);
            return Ok(None);
        }
        let open = self
            .stop
            .variables
            .iter()
            .copied()
            .filter(|&variable| is_open(self.registers[variable]));
        let blocks = open.clone().filter_map(|variable| {
            let values = self.cases.progression(self.registers[variable], region)?;
            let others = open
                .clone()
                .filter(|&second| second != variable)
                .map(|second| self.registers[second]);
            let is_alone =
                !others.chain([cost]).any(|word| self.cases.depends_on(word, values.symbol));
            is_alone.then_some((variable, values))
        });
        let block = blocks.max_by(|left, right| left.1.count.cmp(&right.1.count));
        let block = block.filter(|_| self.graph.uses(Shortcut::Blocks));
        if let Some(variable) =
            open.clone().find(|&variable| block.as_ref().is_none_or(|block| block.0 != variable))
        {
            return Ok(Some(variable));
        }
        if is_averaged && is_open(cost) {
            cost = self.cases.mean(cost, region, self.meter)?;
        }
        let Some((variable, values)) = block else {
            let target = self.state(None)?;
            return self.pay(target, chance, cost, region).map(|()| None);
        };
        for ProgressionPiece { offset, draw, chance: share } in self.pieces(&values, true)? {
            let target = self.shifted(variable, &values.first + offset, draw)?;
            let chance = self.states.chain.chances.product(chance, share);
            self.pay(target, chance, cost, region)?;
        }
        Ok(None)
    }

    /// The edges of a block to its halves.
    pub fn halve(&mut self, variable: Symbol, draw: DyadicUniform) -> Attempt<()> {
        let (half, offsets, chance) = halves(draw, self.states, &self.cases.words);
        for offset in offsets {
            let first = self.cases.words.number(self.registers[variable]) + offset;
            let target = self.shifted(variable, first, half)?;
            self.states.add_edge(target, chance, 0, &self.cases.words);
        }
        Ok(())
    }

    fn pay(&mut self, target: StateId, chance: Chance, cost: Word, region: Region) -> Attempt<()> {
        let has_bits = is_open(cost) && self.graph.uses(Shortcut::Bits);
        let progression = if has_bits { self.cases.progression(cost, region) } else { None };
        if is_open(cost) && progression.is_none() {
            for index in self.cases.list(cost, region, self.meter)? {
                let case = self.cases.table[index];
                self.pay(target, chance, case.value, case.region)?;
            }
            return Ok(());
        }
        self.meter.charge(4)?;
        let share = self.cases.chance(region, &mut self.states.chain.chances, self.meter)?;
        let chance = self.states.chain.chances.product(chance, share);
        let Some(values) = progression else {
            self.states.add_edge(target, chance, cost, &self.cases.words);
            return Ok(());
        };
        for ProgressionPiece { offset, draw, chance: share } in self.pieces(&values, false)? {
            // The last edge of a run is the one that may have a negative cost.
            let (now, last) = match target == END && draw.bits > 0 {
                true => (offset, values.first.clone()),
                false => (&values.first + offset, Rational::ZERO),
            };
            let (now, last) = (self.cases.words.of(now), self.cases.words.of(last));
            let (next, chances) =
                (self.states.spread(target, draw, last), &mut self.states.chain.chances);
            let chance = chances.product(chance, share);
            self.states.add_edge(next, chance, now, &self.cases.words);
        }
        Ok(())
    }

    /// If `is_aligned`, each piece of `2^k` values starts at a multiple of as many strides.
    fn pieces(&mut self, values: &Progression, is_aligned: bool) -> Attempt<Vec<ProgressionPiece>> {
        let Progression { first, stride, count, .. } = values;
        let whole = |number: &Rational| {
            number.floor().big().numer().to_i128().filter(|number| number.unsigned_abs() < 1 << 100)
        };
        let Some(total) = whole(count) else { return too_many() };
        let origin = whole(&(first / stride)).filter(|_| is_aligned).unwrap_or(0);
        let (word, mut pieces, mut done) = (self.cases.words.of(stride.clone()), Vec::new(), 0);
        let mut shares = [CERTAIN; 128];
        while done < total {
            self.meter.charge(16)?;
            let fitting = if total > SHORT { (total - done).ilog2() } else { 0 };
            let bits = fitting.min((origin + done).trailing_zeros());
            let share = &mut shares[bits as usize];
            if *share == CERTAIN {
                *share = self.states.chain.chances.of(Rational::from(1_i128 << bits) / count);
            }
            let draw = DyadicUniform { stride: word, bits: bits as i32 };
            pieces.push(ProgressionPiece {
                offset: stride * Rational::from(done),
                draw,
                chance: *share,
            });
            done += 1 << bits;
        }
        Ok(pieces)
    }

    /// The state in which `variable` is `first` plus a draw.
    fn shifted(
        &mut self,
        variable: Symbol,
        first: Rational,
        draw: DyadicUniform,
    ) -> Attempt<StateId> {
        let kept = std::mem::replace(&mut self.registers[variable], self.cases.words.of(first));
        let state = self.state((draw.bits > 0).then_some((variable, draw)));
        self.registers[variable] = kept;
        state
    }

    fn state(&mut self, block: Option<(Symbol, DyadicUniform)>) -> Attempt<StateId> {
        if self.is_end {
            return Ok(END);
        }
        let (variables, mut length) = (&*self.stop.variables, 1);
        self.row[0] = self.location as Word;
        if let Some(forms) = &self.stop.forms {
            for form in forms {
                self.row[length] = self.cases.value(form, self.registers, self.meter)?;
                length += 1;
            }
        }
        let first = length;
        while length - first < variables.len() {
            self.row[length] = self.registers[variables[length - first]];
            length += 1;
        }
        self.meter.charge(4 + length as u64 / 4)?;
        let (key, more) =
            self.row[..length].split_at(if self.stop.forms.is_some() { first } else { length });
        Ok(match block {
            None => self.states.at(key, more),
            Some((variable, draw)) => self.states.block(key, more, variable, draw),
        })
    }
}

/// The edges of a state that pays the highest bit of a wide cost.
pub fn pay_bit(
    states: &mut StateTable,
    words: &mut WordTable,
    target: StateId,
    draw: DyadicUniform,
    last: Word,
) {
    if draw.bits == 0 {
        return states.add_edge(target, CERTAIN, last, words);
    }
    let (half, costs, chance) = halves(draw, states, words);
    let next = states.spread(target, half, last);
    for cost in costs {
        let cost = words.of(cost);
        states.add_edge(next, chance, cost, words);
    }
}

/// A draw without its highest bit, the two values of that bit, and the probability of each.
fn halves(
    draw: DyadicUniform,
    states: &mut StateTable,
    words: &WordTable,
) -> (DyadicUniform, [Rational; 2], Chance) {
    let half = DyadicUniform { bits: draw.bits - 1, ..draw };
    let size = words.number(draw.stride) * Rational::from(1_i128 << half.bits);
    (half, [Rational::ZERO, size], states.chain.chances.of(Rational::new(1, 2)))
}
