//! Lists the states of a slice by a depth-first search of the graph, and collects the values that
//! each variable has at each location. A *slice* is a variable with those that it is computed from,
//! and a *location* is a node of the control-flow graph. The analysis of moments and the check of
//! declared types need these sets of values.

use std::rc::Rc;

use smallvec::SmallVec;

use super::slice::Slice;
use crate::algebra::{Meter, Metered, OutOfBudget, Polynomial, Scalar, Symbol};
use crate::checked::{Action, Law, Location, Value, laws};
use crate::collections::{Consume, HashedMap, HashedSet, MapEach, PushAll, StableSort};
use crate::syntax::limits::MAX_VALUES;

/// The most values with parameters that are told apart. Each must be compared with all others.
const MAX_SYMBOLIC: usize = 16;
/// A longer number is taken for unknown, since repeated squaring would fill the memory.
const MAX_BITS: u64 = 256;
const MAX_STATES: usize = 100_000;

/// What a variable can hold when a run arrives at a location.
#[derive(Clone, Debug, Default)]
pub struct ValueSet {
    /// Distinct values. Numbers are in ascending order.
    pub values: Vec<Scalar>,
    /// Whether it may also hold any other value.
    pub is_open: bool,
    /// Whether it may be a temporary that was not assigned yet, or is of no more interest.
    pub may_be_unset: bool,
}

/// The index of a value that was seen, or `UNKNOWN` or `UNSET`.
type ValueIndex = u32;
const UNKNOWN: ValueIndex = ValueIndex::MAX;
const UNSET: ValueIndex = ValueIndex::MAX - 1;

type SlotValues = SmallVec<[ValueIndex; 8]>;

struct ValueSearch<'a> {
    slice: &'a Slice<'a>,
    /// The most values that one variable may be given. A draw raises the limit, up to
    /// [`MAX_VALUES`].
    limit: usize,
    values: Vec<Scalar>,
    indices: HashedMap<Scalar, ValueIndex>,
    symbolic: usize,
    /// For each slot, the values that it was given.
    given: Vec<HashedSet<ValueIndex>>,
}

/// A variable, with its values by location.
pub type VariableValues = (Symbol, Vec<Rc<ValueSet>>);

/// The values of each followed variable, unless the variable that is asked about is given more than
/// `limit` values.
///
/// The search goes depth first, so that an unbounded variable soon passes the limit.
pub(super) fn search(
    slice: &Slice<'_>,
    limit: usize,
    meter: &Meter,
) -> Metered<Vec<VariableValues>> {
    let (flow, program, slots) = (slice.flow, slice.flow.program, slice.followed.len());
    meter.charge((program.nodes().len() * slots) as u64 / 16)?;
    let (given, values, indices) = (vec![HashedSet::new(); slots], Vec::new(), HashedMap::new());
    let mut search = ValueSearch { slice, limit, values, indices, symbolic: 0, given };
    let (mut seen, mut arrivals) = (HashedSet::new(), vec![Vec::new(); slots]);
    let mut pending: Vec<(Location, SlotValues)> = vec![(0, SmallVec::from_elem(UNSET, slots))];
    while let Some((location, mut state)) = pending.pop() {
        meter.charge(1 + slots as u64 / 8)?;
        let action = Some(program.action(location)).filter(|_| flow.skipped != Some(location));
        let set = match action {
            Some(Action::Set { target, value, next }) => {
                slice.slot(*target).map(|slot| (slot, value, *next))
            }
            Some(
                Action::Fill { .. }
                | Action::Store { .. }
                | Action::Step { .. }
                | Action::Branch { .. }
                | Action::Choose { .. }
                | Action::Fail { .. }
                | Action::End,
            )
            | None => None,
        };
        let dead = state.iter_mut().zip(slice.live(location)).filter(|(_, is_live)| !**is_live);
        for (held, _) in dead {
            *held = UNSET;
        }
        // Equal states are merged before they can multiply, and where paths meet.
        if (set.is_some() || flow.predecessors[location].len() > 1)
            && !seen.insert((location, state.clone()))
        {
            continue;
        } else if seen.len() > MAX_STATES {
            return Err(OutOfBudget);
        }
        for (slot, &is_live) in slice.live(location).iter().enumerate() {
            if is_live {
                arrivals[slot].push((location, state[slot]));
            }
        }
        if let Some(slot) = slice.slot(program.steps()).filter(|_| program.is_step(location)) {
            state[slot] = UNKNOWN;
        }
        let mut successors = &flow.successors[location][..];
        if let Some((slot, value, next)) = set {
            for held in search.assigned(location, slot, value, &state, meter)? {
                state[slot] = held;
                pending.push((next, state.clone()));
            }
            continue;
        } else if let Some(condition) = action.and_then(Action::condition)
            && let Some(value) = search.evaluate(&condition.polynomial, &state, meter)?
            && let Some(holds) = condition.relation.decide(&value, program.domain())
        {
            successors = &successors[usize::from(!holds)..][..1];
        }
        pending.push_all(successors.iter().map(|&next| (next, state.clone())));
    }
    let mut found = Vec::with_capacity(slots);
    for (slot, history) in arrivals.into_iter().enumerate() {
        found.push((slice.followed[slot], search.sets(slot, history)));
    }
    Ok(found)
}

impl ValueSearch<'_> {
    /// What the node at `location` can put into `slot`.
    fn assigned(
        &mut self,
        location: Location,
        slot: usize,
        value: &Value,
        state: &[ValueIndex],
        meter: &Meter,
    ) -> Metered<SlotValues> {
        let (program, is_asked) = (self.slice.flow.program, slot == self.slice.asked);
        // A Prob-solvable loop gives its temporaries a 0 that nothing reads.
        if let Some(model) = program.as_loop()
            && model
                .variables()
                .get(self.slice.followed[slot])
                .is_some_and(|variable| variable.is_temporary)
            && program.loops().first().is_none_or(|cycle| location < cycle.nodes.start)
        {
            return Ok(SlotValues::from_elem(UNSET, 1));
        }
        let Some(values) = self.outcomes(value, state, meter)? else {
            return Ok(SlotValues::from_elem(UNKNOWN, 1));
        };
        meter.charge(values.len() as u64)?;
        self.limit = self.limit.max(2 * values.len()).min(MAX_VALUES);
        let mut outcomes = SlotValues::new();
        for value in values {
            let held = self.index(value);
            if self.given[slot].len() < self.limit || self.given[slot].contains(&held) {
                self.given[slot].insert(held);
                outcomes.push(held);
            } else if is_asked || self.limit < MAX_VALUES {
                return Err(OutOfBudget);
            } else {
                outcomes.push(UNKNOWN);
            }
        }
        Ok(outcomes)
    }

    fn outcomes(
        &self,
        value: &Value,
        state: &[ValueIndex],
        meter: &Meter,
    ) -> Metered<Option<Vec<Scalar>>> {
        let known = |polynomial| self.evaluate(polynomial, state, meter);
        let ends = match value {
            Value::Exact(polynomial) => {
                return Ok(known(polynomial)?.map(|value| {
                    match self.slice.flow.program.listed(&value) {
                        Some(values) => values.iter().cloned().map(Scalar::from).collect_vec(),
                        None => vec![value],
                    }
                }));
            }
            Value::Floor(polynomial) => {
                return Ok(known(polynomial)?
                    .and_then(|constant| Some(vec![constant.as_rational()?.floor().into()])));
            }
            Value::Draw(Law::Fixed(distribution)) => laws::ends(distribution),
            Value::Draw(Law::Binomial { trials, .. }) => Some(Scalar::ZERO).zip(known(trials)?),
            Value::Draw(Law::Between { low, high }) => known(low)?.zip(known(high)?),
            Value::Apply(function) => {
                let mut operands = Vec::new();
                for operand in function.operands() {
                    let number = known(operand)?.and_then(|value| value.as_rational().cloned());
                    let Some(number) = number else { return Ok(None) };
                    operands.push(number);
                }
                return Ok(function.exact(&operands, MAX_BITS).map(|value| vec![value.into()]));
            }
            Value::Draw(Law::Geometric { .. } | Law::Poisson { .. })
            | Value::Entry { .. }
            | Value::Reduce { .. } => None,
        };
        Ok(ends.and_then(|(low, high)| {
            let width =
                (high - &low).as_rational()?.to_i64().filter(|&width| width < MAX_VALUES as i64)?;
            Some((0..=width).map(|step| &low + Scalar::from(step)).collect_vec())
        }))
    }

    fn evaluate(
        &self,
        polynomial: &Polynomial,
        state: &[ValueIndex],
        meter: &Meter,
    ) -> Metered<Option<Scalar>> {
        let mut sum = Scalar::ZERO;
        'terms: for (monomial, coefficient) in polynomial.terms() {
            let mut product = Some(coefficient.clone());
            for (symbol, exponent) in monomial.powers() {
                let held =
                    self.slice.slot(symbol).and_then(|slot| self.values.get(state[slot] as usize));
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

    fn index(&mut self, value: Scalar) -> ValueIndex {
        if let Some(&held) = self.indices.get(&value) {
            return held;
        }
        self.symbolic += usize::from(value.as_rational().is_none());
        if value
            .as_rational()
            .map_or(self.symbolic > MAX_SYMBOLIC, |number| number.bits() > MAX_BITS)
        {
            return UNKNOWN;
        }
        let held = self.values.len() as ValueIndex;
        self.indices.insert(value.clone(), held);
        self.values.push(value);
        held
    }

    /// Neighbouring locations share a set where they can.
    fn sets(&self, slot: usize, mut arrivals: Vec<(Location, ValueIndex)>) -> Vec<Rc<ValueSet>> {
        arrivals.stable_sort();
        arrivals.dedup();
        // A location without arrivals is unreachable, unless the variable is dead there.
        let nothing = |may_be_unset| Rc::new(ValueSet { may_be_unset, ..ValueSet::default() });
        let (unreached, dead) = (nothing(false), nothing(true));
        let locations = 0..self.slice.flow.successors.len();
        let mut sets = locations
            .map(|location| {
                Rc::clone(if self.slice.live(location)[slot] { &unreached } else { &dead })
            })
            .collect_vec();
        let mut last: (&[(Location, ValueIndex)], _) = (&[], Rc::default());
        for here in arrivals.chunk_by(|left, right| left.0 == right.0) {
            let held = || here.iter().map(|(_, held)| *held);
            if !held().eq(last.0.iter().map(|(_, held)| *held)) {
                let known = held().filter_map(|index| self.values.get(index as usize));
                let mut values: Vec<Scalar> = known.cloned().collect_vec();
                values.stable_sort_by(|left, right| left.as_rational().cmp(&right.as_rational()));
                let [is_open, may_be_unset] =
                    [UNKNOWN, UNSET].map_each(|mark| held().any(|index| index == mark));
                last = (here, Rc::new(ValueSet { values, is_open, may_be_unset }));
            }
            sets[here[0].0] = Rc::clone(&last.1);
        }
        sets
    }
}
