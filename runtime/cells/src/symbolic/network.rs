//! Lists the *unknowns* of a program, and the equation of each.
//!
//! A *mode* is a cut with the exact part of a state. The rest of the state is a point in a *space* of
//! a few real numbers, the *axes*. An unknown is the mean payoff in one mode as a function of that
//! point, or with counters one coefficient of it. Its equation is a *segment*: a tree whose leaves
//! read other unknowns. The modes of a counted loop differ only in what they read, and share one.

use super::executor::{Executor, LikelyValues, Reach};
use super::graph::Poly;
use super::outline::Outline;
use super::tree::{Definition, Exit, Fork, Values};
use prob_loop_model::algebra::{Interval, Meter, Monomial, Rational, Symbol, components};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Distribution, Location};
use prob_loop_model::collections::{Consume, HashedMap, HashedSet, SortedSet};

use crate::MAX_AXES;

const MAX_UNKNOWNS: usize = 1 << 14;
/// A variable without a bounded range leaves its modes unlisted after this many values.
const MAX_UNBOUNDED_VALUES: usize = 128;
/// A variable becomes an axis if its denominators still grow after this many values. One that moves
/// with the axes becomes an axis after this many ways of doing so.
const FIRST_CHECK: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Space {
    pub location: Location,
    pub axes: Vec<Symbol>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Mode {
    space: usize,
    /// Each pivot as a linear function of the axes.
    values: Vec<(Symbol, Poly)>,
    /// Whether it stands for the unlisted values of a draw.
    is_tail: bool,
}

pub struct Unknown {
    pub space: usize,
    pub values: Values,
    /// The product of counters whose coefficient it is.
    pub power: Monomial,
    /// Without one, only a majorant is known of it.
    pub segment: Option<usize>,
    /// The unknown behind each slot of the segment.
    pub targets: Vec<usize>,
    is_listed: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Segment {
    pub space: usize,
    pub definitions: Vec<(Definition, Poly)>,
    pub forks: Vec<Fork>,
    /// The value at each leaf: a cost plus some multiples of unknowns.
    pub leaves: Vec<(Poly, Vec<Read>)>,
    /// For each *slot*, which stands for an unknown, its space.
    pub slots: Vec<usize>,
    /// Whether a choice has a weight that only bounds the probability of a draw's unlisted values.
    pub has_tail: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Read {
    pub factor: Poly,
    pub slot: usize,
    pub point: Vec<Poly>,
}

#[derive(Default)]
pub struct Network {
    pub spaces: Vec<Space>,
    /// Each with the continuous law of its draw, if it has one.
    pub segments: Vec<(Segment, Option<Distribution>)>,
    /// The first is the answer. It has no axes.
    pub unknowns: Vec<Unknown>,
    pub reaches_failure: bool,
    /// Whether a variable is an axis because its exact values never repeat.
    pub has_dense_values: bool,
}

impl Network {
    pub fn new(
        outline: &Outline,
        reach: Reach,
        likely: LikelyValues,
        meter: &Meter,
    ) -> Attempt<Self> {
        let mut dense = SortedSet::new();
        loop {
            let mut builder = Builder {
                outline,
                meter,
                network: Self { has_dense_values: !dense.is_empty(), ..Self::default() },
                dense: dense.clone(),
                indices: HashedMap::new(),
                segments: HashedMap::new(),
                seen: HashedMap::new(),
            };
            let (start, zero) = (outline.plan.start(), |&pivot| (pivot, Poly::zero()));
            let space = builder.space(Space { location: start, axes: Vec::new() });
            let values = outline.plan.forms[start].keys().map(zero).collect_vec();
            builder.unknown(Mode { space, values, is_tail: false }, Monomial::one());
            let mut next = 0;
            while next < builder.network.unknowns.len() && builder.dense == dense {
                if builder.network.unknowns[next].is_listed && next < MAX_UNKNOWNS {
                    builder.list(next, reach, likely)?;
                }
                next += 1;
            }
            if builder.dense == dense {
                return Ok(builder.network);
            }
            dense = builder.dense;
        }
    }

    /// Whether a draw is continuous.
    pub fn has_continuous_draw(&self) -> bool {
        self.segments.iter().any(|(_, law)| law.is_some())
    }

    pub fn is_complete(&self) -> bool {
        self.unknowns.iter().all(|unknown| unknown.segment.is_some())
    }

    /// The groups of unknowns that read each other, each before those that it reads.
    pub fn components(&self) -> Vec<Vec<usize>> {
        components(&self.unknowns.iter().map(|unknown| unknown.targets.clone()).collect_vec())
    }

    pub fn has_cycle(&self) -> bool {
        self.components().iter().any(|members| {
            self.unknowns[members[0]].targets.iter().any(|target| members.contains(target))
        })
    }

    /// A bound on the steps of every run, if no mode is visited twice. A segment has at most one.
    pub fn most_steps(&self) -> Option<usize> {
        (self.is_complete() && !self.has_cycle()).then_some(())?;
        let mut lengths = vec![0; self.unknowns.len()];
        for unknown in self.components().into_iter().rev().flatten() {
            let after = self.unknowns[unknown].targets.iter().map(|&target| lengths[target]);
            lengths[unknown] = 1 + after.greatest().unwrap_or(0);
        }
        Some(lengths[0])
    }
}

/// The values that one variable has had at one cut.
#[derive(Default)]
struct SeenValues {
    values: HashedSet<Poly>,
    /// The greatest denominator among them, and that at the last check.
    denominators: [Rational; 2],
    has_moved_with_axes: bool,
}

struct Builder<'a> {
    outline: &'a Outline<'a>,
    meter: &'a Meter,
    network: Network,
    /// The variables that are always axes. If it grows, the listing starts again.
    dense: SortedSet<Symbol>,
    indices: HashedMap<(Mode, Monomial), usize>,
    segments: HashedMap<Segment, usize>,
    seen: HashedMap<(Location, Symbol), SeenValues>,
}

impl Builder<'_> {
    fn list(&mut self, index: usize, reach: Reach, likely: LikelyValues) -> Attempt<()> {
        let (outline, meter) = (self.outline, self.meter);
        let Unknown { space, values, power, .. } = &self.network.unknowns[index];
        let (space, power, location) =
            (*space, power.clone(), self.network.spaces[*space].location);
        let facts = outline.facts_at(location).expect("only cuts with ranges get modes");
        let executor = Executor::new(&outline.plan, reach, likely, meter).run(
            location,
            values.clone(),
            facts,
        )?;
        let coefficient =
            |value: &Poly| outline.plan.counters.collect(value).remove(&power).unwrap_or_default();
        let (mut leaves, mut targets) = (Vec::new(), Vec::new());
        for exit in &executor.tree.exits {
            let (mut cost, mut reads) = (Poly::zero(), Vec::new());
            match exit {
                Exit::Cut(location, values) | Exit::Tail(location, values) => {
                    let is_tail = matches!(exit, Exit::Tail(..));
                    let Some((mode, point)) = self.mode(*location, values, is_tail)? else {
                        leaves.push((cost, reads));
                        continue;
                    };
                    for (later, constant) in &outline.plan.counters.powers[*location] {
                        let product = Poly::term(later.clone(), 1);
                        let factor = coefficient(
                            &product.substitute(|counter| values.get(&counter), meter)?,
                        );
                        match constant {
                            _ if factor.is_zero() => {}
                            Some(constant) if !is_tail => cost = cost + factor.scaled(constant),
                            _ => {
                                let target = self.unknown(mode.clone(), later.clone());
                                reads.push(Read {
                                    factor,
                                    slot: index_in(&mut targets, target),
                                    point: point.clone(),
                                });
                            }
                        }
                    }
                }
                Exit::End(payoff) => cost = coefficient(payoff),
                Exit::Failure => self.network.reaches_failure = true,
                Exit::Impossible => {}
            }
            leaves.push((cost, reads));
        }
        let slots = targets.iter().map(|&target| self.network.unknowns[target].space).collect_vec();
        let has_tail = executor.tree.exits.iter().any(|exit| matches!(exit, Exit::Tail(..)));
        let (definitions, forks) = (executor.tree.definitions, executor.tree.forks);
        let segments = &mut self.network.segments;
        let segment = *self
            .segments
            .entry(Segment { space, definitions, forks, leaves, slots, has_tail })
            .or_insert_with_key(|segment| {
                segments.push((segment.clone(), executor.law));
                segments.len() - 1
            });
        let unknown = &mut self.network.unknowns[index];
        (unknown.segment, unknown.targets) = (Some(segment), targets);
        Ok(())
    }

    /// The mode of a state, and its point in that mode's space, unless no run has that state.
    fn mode(
        &mut self,
        location: Location,
        state: &Values,
        is_tail: bool,
    ) -> Attempt<Option<(Mode, Vec<Poly>)>> {
        let Some(ranges) = &self.outline.cuts[&location].ranges else { return Ok(None) };
        let (mut axes, mut point, mut values) = (Vec::new(), Vec::new(), Vec::new());
        // Polynomials with distinct last terms, each with its value in terms of the axes.
        let mut basis: Vec<(Poly, Poly)> = Vec::new();
        for (pivot, range) in ranges {
            let (mut rest, mut spanned) = (state[pivot].clone(), Poly::zero());
            if rest
                .as_constant()
                .is_some_and(|number| range.meet(&Interval::point(number)).is_empty())
            {
                return Ok(None);
            }
            for (known, value) in &basis {
                let (monomial, coefficient) =
                    known.without_constant().terms().last().cloned().expect("it varies");
                let factor = rest.coefficient(&monomial) / coefficient;
                (rest, spanned) = (rest - known.scaled(&factor), spanned + value.scaled(&factor));
            }
            if rest.as_constant().is_some() && !self.dense.contains(pivot) {
                values.push((*pivot, spanned + rest));
                continue;
            } else if rest.as_constant().is_none() {
                basis.push((rest, Poly::symbol(*pivot) - spanned));
            }
            axes.push(*pivot);
            point.push(state[pivot].clone());
            values.push((*pivot, Poly::symbol(*pivot)));
        }
        if axes.len() > MAX_AXES {
            return unmet(format!("the state has more than {MAX_AXES} real numbers"));
        }
        Ok(Some((Mode { space: self.space(Space { location, axes }), values, is_tail }, point)))
    }

    fn space(&mut self, space: Space) -> usize {
        index_in(&mut self.network.spaces, space)
    }

    fn unknown(&mut self, mode: Mode, power: Monomial) -> usize {
        let (key, count) = ((mode, power), self.network.unknowns.len());
        if let Some(known) = self.indices.get(&key) {
            return *known;
        }
        let (Mode { space, values, is_tail }, power) = key.clone();
        let mut is_listed = !is_tail;
        for (pivot, value) in &values {
            is_listed &= self.note_value(self.network.spaces[space].location, *pivot, value);
        }
        let values = values.into_iter().collect();
        self.network.unknowns.push(Unknown {
            space,
            values,
            power,
            segment: None,
            targets: Vec::new(),
            is_listed,
        });
        self.indices.insert(key, count);
        count
    }

    /// Returns whether a mode with this value is to be listed.
    fn note_value(&mut self, location: Location, pivot: Symbol, value: &Poly) -> bool {
        let seen = self.seen.entry((location, pivot)).or_default();
        if *value == Poly::symbol(pivot) || seen.values.contains(value) {
            return true;
        }
        let range = &self.outline.cuts[&location].ranges.as_ref().expect("runs get here")[&pivot];
        if seen.values.len() >= MAX_UNBOUNDED_VALUES && range.low().zip(range.high()).is_none() {
            return false;
        }
        seen.values.insert(value.clone());
        seen.has_moved_with_axes |= value.as_constant().is_none();
        let [greatest, checked] = &mut seen.denominators;
        *greatest = value.constant_term().denominator().max(greatest.clone());
        let count = seen.values.len();
        if count >= FIRST_CHECK && count.is_power_of_two() {
            if seen.has_moved_with_axes || (count > 2 * FIRST_CHECK && greatest > checked) {
                self.dense.insert(pivot);
            }
            *checked = greatest.clone();
        }
        true
    }
}

/// The index of `item`, which is added if it is new.
fn index_in<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
