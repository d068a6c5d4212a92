//! Turns a run that has reached a stop point, where it is followed no further, into edges of the
//! chain.
//!
//! A *wide* draw has too many values to list singly, and it is *open* while a symbol stands for it.
//! A uniform one takes few edges. In a variable it leads to *blocks* of
//! neighbouring values, which are cut at round numbers so that states share them. In a cost it is a sum of fair bits.

use num_traits::ToPrimitive;

use super::cases::{CaseCache, Region, UNDRAWN};
use super::code::StopPoint;
use super::splits::too_many;
use super::states::{DyadicUniform, StateTable};
use super::words::{TABLE, Word, WordTable, is_open};
use crate::plan::{CutGraph, Shortcut};
use crate::solver::{CERTAIN, Chance, END, StateId};
use prob_loop_model::algebra::{Meter, Rational, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::Location;
use prob_loop_model::collections::MapEach;

/// A progression with at most this many values is listed one by one.
const SHORT: i128 = 16;
/// The values of the smallest block, at whose multiples most blocks begin and end.
const LEAF: i128 = 8;

/// A run at a stop point, with the tables that its edges go into.
pub struct EdgeBuilder<'a> {
    pub graph: &'a CutGraph,
    pub location: Location,
    pub is_end: bool,
    /// Whether only the mean of the cost matters.
    pub is_averaged: bool,
    pub stop: &'a StopPoint,
    pub cases: &'a mut CaseCache,
    pub states: &'a mut StateTable,
    pub registers: &'a mut [Word],
    pub row: &'a mut [Word],
    pub meter: &'a Meter,
}

/// The values `first`, `first + stride` and so on, each as likely. The stride is above 0.
#[derive(Clone, Copy)]
pub struct ValueRange {
    pub first: Word,
    pub stride: Word,
    pub count: i128,
}

/// Gets a state that stands for a part of a range, and the number of values in that part.
type PartVisitor<'a, 'b> = &'a mut dyn FnMut(&mut EdgeBuilder<'b>, StateId, i128) -> Attempt<()>;

impl<'a> EdgeBuilder<'a> {
    /// Adds the edges, or else names an open variable that must be given its values first.
    pub fn add_edges(&mut self, chance: Chance, region: Region) -> Attempt<Option<Symbol>> {
        let cost = self.cases.value(&self.stop.cost, self.registers, self.meter)?;
        if region == UNDRAWN {
            return self.add_edge(chance, cost).map(|()| None);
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
        let Some((variable, values)) = block else {
            let target = self.state(None)?;
            return self.pay(target, chance, cost, region).map(|()| None);
        };
        let [first, stride] = [values.first, values.stride].map_each(|it| self.cases.words.of(it));
        let Some(count) = short_whole(&values.count) else { return too_many() };
        self.cut(variable, ValueRange { first, stride, count }, &mut |builder, target, size| {
            let chances = &mut builder.states.chain.chances;
            let share = chances.ratio(size, count);
            let chance = chances.product(chance, share);
            builder.pay(target, chance, cost, region)
        })?;
        Ok(None)
    }

    /// Adds the edges of a run that is given up with its values open, and stays on the frontier.
    pub fn add_hull(&mut self, chance: Chance, region: Region) -> Attempt<()> {
        let (mut least, mut greatest) = (Vec::new(), Vec::new());
        for &variable in &self.stop.variables {
            self.meter.charge(64)?;
            let word = self.registers[variable];
            let [low, high] = match is_open(word) {
                true => self.cases.ends(word, region)?.map_each(|end| self.cases.words.of(end)),
                false => [word; 2],
            };
            least.push(low);
            greatest.push(high);
        }
        let cost = self.cases.value(&self.stop.cost, self.registers, self.meter)?;
        let target = self.states.hull(self.location, &least, &greatest);
        match self.is_averaged && is_open(cost) {
            // Some runs of a hull may end while others do not, and only the costs of the first count.
            true => self.pay_mean(target, chance, cost, region, true),
            false => self.pay(target, chance, cost, region),
        }
    }

    /// Adds the edge of a run in whose state nothing is open.
    #[inline(always)]
    pub fn add_edge(&mut self, chance: Chance, cost: Word) -> Attempt<()> {
        let target = self.state(None)?;
        self.states.add_edge(target, chance, cost, &self.cases.words);
        Ok(())
    }

    /// Adds the edges of a run in which only `variable` is open. Each value of the range has the
    /// probability `chance` over `total`.
    pub fn add_range(
        &mut self,
        variable: Symbol,
        range: ValueRange,
        chance: Chance,
        total: i32,
    ) -> Attempt<()> {
        let cost = self.cases.value(&self.stop.cost, self.registers, self.meter)?;
        let mut recent = (0, CERTAIN);
        self.cut(variable, range, &mut |builder, target, size| {
            if size != recent.0 {
                builder.meter.charge(8)?;
                let chances = &mut builder.states.chain.chances;
                let share = chances.ratio(size, total.into());
                recent = (size, chances.product(chance, share));
            }
            builder.states.add_edge(target, recent.1, cost, &builder.cases.words);
            Ok(())
        })
    }

    /// The edges of a block. It gives up the round part at its less round end, and so leaves a block
    /// that other states have too. If both ends are as round as its size, it is halved.
    pub fn split(&mut self, variable: Symbol, stride: Word, count: Word) -> Attempt<()> {
        let count = short_whole(&self.cases.words.number(count)).expect("it was short before");
        let range = ValueRange { first: self.registers[variable], stride, count };
        let start = self.position(range);
        let (left, right) = (start.trailing_zeros(), (start + count).trailing_zeros());
        let cut = match 1_i128 << left.min(right) {
            round if round >= count => count / 2,
            round if left < right => round,
            round => count - round,
        };
        let size = if count <= LEAF { 1 } else { cut };
        let mut done = 0;
        while done < count {
            let size = if done == 0 || count <= LEAF { size } else { count - done };
            let target = self.part(variable, range, done, size)?;
            let chance = self.states.chain.chances.ratio(size, count);
            self.states.add_edge(target, chance, 0, &self.cases.words);
            done += size;
        }
        Ok(())
    }

    /// Cuts a range into a few single values at each end, and two blocks that meet at the roundest
    /// position between them.
    fn cut(
        &mut self,
        variable: Symbol,
        range: ValueRange,
        visit: PartVisitor<'_, 'a>,
    ) -> Attempt<()> {
        let start = self.position(range);
        let end = start + range.count;
        let (low, high) = match range.count {
            ..=SHORT => (end, end),
            // A start near 0 is mostly the same in all states, which then share its block.
            _ if LEAF * start.abs() < range.count => (start, end & -LEAF),
            _ => ((start + LEAF - 1) & -LEAF, end & -LEAF),
        };
        for position in (start..low).chain(high..end) {
            let target = self.part(variable, range, position - start, 1)?;
            visit(self, target, 1)?;
        }
        let middle = match (low - 1) ^ high {
            ..0 => 0,
            differing => high & -(1 << differing.ilog2()),
        };
        for (from, to) in [(low, middle), (middle, high)] {
            if from < to {
                let target = self.part(variable, range, from - start, to - from)?;
                visit(self, target, to - from)?;
            }
        }
        Ok(())
    }

    /// The first value of a range in strides. It only decides which blocks are shared.
    fn position(&self, ValueRange { first, stride, .. }: ValueRange) -> i128 {
        if first < TABLE && stride < TABLE {
            return first.div_euclid(stride).into();
        }
        short_whole(&(self.cases.words.number(first) / self.cases.words.number(stride)))
            .unwrap_or(0)
    }

    /// The state in which `variable` has one of `size` values of a range, after the first `skipped`.
    fn part(
        &mut self,
        variable: Symbol,
        range: ValueRange,
        skipped: i128,
        size: i128,
    ) -> Attempt<StateId> {
        let words = &mut self.cases.words;
        let first = words.advanced(range.first, range.stride, skipped);
        let block = (size > 1).then(|| (variable, range.stride, words.advanced(0, 1, size)));
        let kept = std::mem::replace(&mut self.registers[variable], first);
        let state = self.state(block);
        self.registers[variable] = kept;
        state
    }

    /// Adds edges that have the [mean](CaseCache::averaged) of an open cost.
    fn pay_mean(
        &mut self,
        target: StateId,
        chance: Chance,
        cost: Word,
        region: Region,
        is_spread: bool,
    ) -> Attempt<()> {
        let chances = &mut self.states.chain.chances;
        for index in self.cases.averaged(cost, region, is_spread, chances, self.meter)? {
            let case = self.cases.table[index];
            let chance = self.states.chain.chances.product(chance, case.chance);
            self.states.add_edge(target, chance, case.value, &self.cases.words);
        }
        Ok(())
    }

    fn pay(&mut self, target: StateId, chance: Chance, cost: Word, region: Region) -> Attempt<()> {
        if self.is_averaged && is_open(cost) {
            return self.pay_mean(target, chance, cost, region, false);
        }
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
        let Some(count) = short_whole(&values.count) else { return too_many() };
        let (stride, mut done) = (self.cases.words.of(values.stride.clone()), 0);
        while done < count {
            self.meter.charge(32)?;
            let bits = if count > SHORT { (count - done).ilog2() as i32 } else { 0 };
            let (draw, offset) =
                (DyadicUniform { stride, bits }, &values.stride * Rational::from(done));
            let share = self.states.chain.chances.ratio(1 << bits, count);
            done += 1 << bits;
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

    fn state(&mut self, block: Option<(Symbol, Word, Word)>) -> Attempt<StateId> {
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
            Some(block) => self.states.block(key, more, block),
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
    let half = DyadicUniform { bits: draw.bits - 1, ..draw };
    let (next, chance) = (states.spread(target, half, last), states.chain.chances.ratio(1, 2));
    for cost in [0, words.advanced(0, draw.stride, 1 << half.bits)] {
        states.add_edge(next, chance, cost, words);
    }
}

/// The floor of a number, if sums of a few such cannot overflow.
fn short_whole(number: &Rational) -> Option<i128> {
    let whole = number.floor();
    let long = || whole.big().numer().to_i128().filter(|number| number.unsigned_abs() < 1 << 100);
    whole.to_i64().map(i128::from).or_else(long)
}
