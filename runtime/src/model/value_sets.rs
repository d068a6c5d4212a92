//! The values that a variable can have at each location, where those are few.
//!
//! The variable is followed jointly with those that it is computed from, state by state. Any other
//! value is unknown, and a test that reads one goes both ways, so no value is ever missed.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Action, Law, Location, Program, Value, laws};
use crate::algebra::{Meter, Metered, OutOfBudget, Polynomial, Rational, Scalar, Symbol};
use crate::syntax::limits::MAX_VALUES;

/// The values of one variable that a first, quick search follows.
const FEW_VALUES: usize = 128;
/// The values with parameters that are told apart, which takes comparing each with each.
const MAX_SYMBOLIC: usize = 16;
/// A longer number is taken for unknown, since repeated squaring would fill the memory.
const MAX_BITS: u64 = 2048;
const MAX_STATES: usize = 200_000;

/// What a variable can hold when a run arrives at a location.
#[derive(Clone, Debug, Default)]
pub struct ValueSet {
    /// Distinct values. Numbers are in ascending order.
    pub values: Vec<Scalar>,
    /// Whether it may also hold any other value.
    pub is_open: bool,
    /// Whether it may be a temporary that was not assigned yet.
    pub may_be_unset: bool,
}

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Only with the variables that it is computed from, and for few values.
    Quick,
    /// Also with all that tests read, which may bound it.
    Thorough,
}

impl Program {
    /// For each location, a set that holds every value of `variable` there. `None` if there are
    /// too many. With a `shortcut`, runs go straight from its first location to its second.
    pub fn value_sets(
        &self,
        variable: Symbol,
        shortcut: Option<(Location, Location)>,
        effort: Effort,
        meter: &Meter,
    ) -> Option<Vec<ValueSet>> {
        let tests = self.nodes.iter().filter(|node| matches!(node.action, Action::Branch { .. }));
        let (tested, limit) = match effort {
            Effort::Quick => (BTreeSet::new(), FEW_VALUES),
            Effort::Thorough => (tests.flat_map(|node| node.action.reads()).collect(), MAX_VALUES),
        };
        let followed = self.sources(tested.into_iter().chain([variable]).collect());
        let search = Search::new(self, variable, followed, limit);
        meter.at_most(meter.left() / 2, || search.run(shortcut, meter)).ok()
    }

    /// These variables, and all that they are computed from, in ascending order.
    pub fn sources(&self, mut all: BTreeSet<Symbol>) -> Vec<Symbol> {
        let mut known = 0;
        while std::mem::replace(&mut known, all.len()) < all.len() {
            for node in self.nodes.iter().rev() {
                if matches!(node.action, Action::Set { target, .. } if all.contains(&target)) {
                    all.extend(node.action.reads());
                }
            }
        }
        all.into_iter().collect()
    }
}

/// The index of a value that was seen, or one of the two marks.
type Held = u32;
const UNKNOWN: Held = Held::MAX;
const UNSET: Held = Held::MAX - 1;

struct Search<'a> {
    program: &'a Program,
    variable: Symbol,
    /// In ascending order. A state has one value for each.
    followed: Vec<Symbol>,
    limit: usize,
    values: Vec<Scalar>,
    indices: HashMap<Scalar, Held>,
    symbolic: usize,
    /// For each followed variable, the values that it was given.
    given: Vec<HashSet<Held>>,
}

impl<'a> Search<'a> {
    fn new(program: &'a Program, variable: Symbol, followed: Vec<Symbol>, limit: usize) -> Self {
        let (given, values) = (vec![HashSet::new(); followed.len()], Vec::new());
        let indices = HashMap::new();
        Self { program, variable, followed, limit, values, indices, symbolic: 0, given }
    }

    /// Depth first, so that a variable without a bound soon passes the limit.
    fn run(
        mut self,
        shortcut: Option<(Location, Location)>,
        meter: &Meter,
    ) -> Metered<Vec<ValueSet>> {
        let (program, own) = (self.program, self.slot(self.variable).ok_or(OutOfBudget)?);
        meter.charge((program.nodes.len() * self.followed.len()) as u64 / 8)?;
        let dead = self.dead_slots(own);
        let mut seen: Vec<HashSet<Vec<Held>>> = vec![HashSet::new(); program.nodes.len()];
        let mut pending = vec![(Program::START, vec![UNSET; self.followed.len()])];
        let mut states = 0..MAX_STATES;
        while let Some((location, mut state)) = pending.pop() {
            meter.charge(1 + state.len() as u64 / 8)?;
            dead[location].iter().for_each(|&slot| state[slot] = UNSET);
            if !seen[location].insert(state.clone()) {
                continue;
            }
            states.next().ok_or(OutOfBudget)?;
            match (program.action(location), shortcut) {
                (_, Some((from, to))) if from == location && from != to => {
                    pending.push((to, state))
                }
                (Action::Set { target, value, next }, _) if self.slot(*target).is_some() => {
                    let slot = self.slot(*target).ok_or(OutOfBudget)?;
                    for held in self.assigned(location, slot, value, &state, meter)? {
                        state[slot] = held;
                        pending.push((*next, state.clone()));
                    }
                }
                (Action::Branch { condition, then, otherwise }, _) => {
                    let value = self.evaluate(&condition.polynomial, &state, meter)?;
                    let holds =
                        value.and_then(|own| condition.relation.decide(&own, program.domain()));
                    pending.extend((holds != Some(false)).then(|| (*then, state.clone())));
                    pending.extend((holds != Some(true)).then_some((*otherwise, state)));
                }
                (action, _) => {
                    pending.extend(action.successors().into_iter().map(|to| (to, state.clone())));
                }
            }
        }
        Ok(seen.iter().map(|states| self.set_of(states.iter().map(|one| one[own]))).collect())
    }

    fn slot(&self, symbol: Symbol) -> Option<usize> {
        self.followed.binary_search(&symbol).ok()
    }

    /// For each location, the slots that nothing followed reads again, apart from `own`.
    fn dead_slots(&self, own: usize) -> Vec<Vec<usize>> {
        let nodes = self.program.nodes();
        let mut live = vec![vec![false; self.followed.len()]; nodes.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (location, node) in nodes.iter().enumerate().rev() {
                let mut here = vec![false; self.followed.len()];
                for next in node.action.successors() {
                    here.iter_mut().zip(&live[next]).for_each(|(here, later)| *here |= later);
                }
                let matters = match node.action {
                    Action::Set { target, .. } => self.slot(target).map(|own| here[own] = false),
                    Action::Branch { .. } => Some(()),
                    _ => None,
                };
                let reads = matters.iter().flat_map(|()| node.action.reads());
                reads.filter_map(|read| self.slot(read)).for_each(|slot| here[slot] = true);
                here[own] = true;
                has_changed |= here != live[location];
                live[location] = here;
            }
        }
        live.iter().map(|live| (0..live.len()).filter(|&slot| !live[slot]).collect()).collect()
    }

    /// What the node at `location` can put into `slot`.
    fn assigned(
        &mut self,
        location: Location,
        slot: usize,
        value: &Value,
        state: &[Held],
        meter: &Meter,
    ) -> Metered<Vec<Held>> {
        let program = self.program;
        // A Prob-solvable loop gives its temporaries a 0 that nothing reads.
        if program.as_loop().is_some()
            && self.followed[slot] == self.variable
            && program
                .origin
                .scope()
                .variables
                .get(self.variable)
                .is_some_and(|own| own.is_temporary)
            && location < program.loops[0].nodes.start
        {
            return Ok(vec![UNSET]);
        }
        let Some(values) = self.outcomes(value, state, meter)? else { return Ok(vec![UNKNOWN]) };
        let mut all = Vec::new();
        for value in values {
            let mut held = self.index(value);
            if self.given[slot].len() < self.limit {
                self.given[slot].insert(held);
            } else if !self.given[slot].contains(&held) {
                held = UNKNOWN;
                if self.followed[slot] == self.variable || self.limit < MAX_VALUES {
                    return Err(OutOfBudget);
                }
            }
            all.push(held);
        }
        Ok(all)
    }

    fn outcomes(
        &self,
        value: &Value,
        state: &[Held],
        meter: &Meter,
    ) -> Metered<Option<Vec<Scalar>>> {
        let known = |polynomial| self.evaluate(polynomial, state, meter);
        let ends = match value {
            Value::Exact(polynomial) => {
                return Ok(known(polynomial)?.map(|value| match self.program.listed(&value) {
                    Some(values) => values.iter().cloned().map(Scalar::from).collect(),
                    None => vec![value],
                }));
            }
            Value::Floor(polynomial) => {
                return Ok(known(polynomial)?
                    .and_then(|own| Some(vec![own.as_rational()?.floor().into()])));
            }
            Value::Draw(Law::Fixed(distribution)) => laws::ends(distribution),
            Value::Draw(Law::Binomial { trials, .. }) => Some(Scalar::ZERO).zip(known(trials)?),
            Value::Draw(Law::Between { low, high }) => known(low)?.zip(known(high)?),
            Value::Draw(Law::Geometric { .. }) => None,
        };
        Ok(ends.and_then(|(low, high)| {
            let width =
                (high - &low).as_rational()?.to_i64().filter(|&own| own < MAX_VALUES as i64)?;
            Some((0..=width).map(|step| &low + Scalar::from(step)).collect())
        }))
    }

    fn evaluate(
        &self,
        polynomial: &Polynomial,
        state: &[Held],
        meter: &Meter,
    ) -> Metered<Option<Scalar>> {
        let mut sum = Scalar::ZERO;
        'terms: for (monomial, coefficient) in polynomial.terms() {
            let mut product = Some(coefficient.clone());
            for (symbol, exponent) in monomial.powers() {
                let held = self.slot(symbol).and_then(|slot| self.values.get(state[slot] as usize));
                product = match (product, held) {
                    (_, Some(value)) if value.is_zero() => continue 'terms,
                    (Some(product), Some(value)) if exponent == 1 => {
                        Some(product.times(value, meter)?)
                    }
                    (Some(product), Some(value)) => {
                        Some(product.times(&value.pow(exponent.into(), meter)?, meter)?)
                    }
                    _ => None,
                };
            }
            let Some(product) = product else { return Ok(None) };
            sum = sum.plus(&product, meter)?;
        }
        Ok(Some(sum))
    }

    fn index(&mut self, value: Scalar) -> Held {
        if let Some(&held) = self.indices.get(&value) {
            return held;
        }
        self.symbolic += usize::from(value.as_rational().is_none());
        if value.as_rational().map_or(self.symbolic > MAX_SYMBOLIC, |own| own.bits() > MAX_BITS) {
            return UNKNOWN;
        }
        let held = self.values.len() as Held;
        self.indices.insert(value.clone(), held);
        self.values.push(value);
        held
    }

    fn set_of(&self, held: impl Iterator<Item = Held>) -> ValueSet {
        let mut held: BTreeSet<Held> = held.collect();
        let (is_open, may_be_unset) = (held.remove(&UNKNOWN), held.remove(&UNSET));
        let mut values: Vec<Scalar> =
            held.into_iter().map(|index| self.values[index as usize].clone()).collect();
        values.sort_by(|left, right| {
            Option::<&Rational>::cmp(&left.as_rational(), &right.as_rational())
        });
        ValueSet { values, is_open, may_be_unset }
    }
}
