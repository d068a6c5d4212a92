//! Following a slice through all its states.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use smallvec::SmallVec;

use super::slice::Slice;
use crate::algebra::{Meter, Metered, OutOfBudget, Polynomial, Scalar, Symbol};
use crate::checked::{Action, Law, Location, Value, laws};
use crate::collections::StableSort;
use crate::syntax::limits::MAX_VALUES;

/// The values with parameters that are told apart, which takes comparing each with each.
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

/// The index of a value that was seen, or one of the two marks.
type Held = u32;
const UNKNOWN: Held = Held::MAX;
const UNSET: Held = Held::MAX - 1;

type State = SmallVec<[Held; 8]>;

struct Search<'a> {
    slice: &'a Slice<'a>,
    /// The values that one variable may be given. A draw raises it, up to [`MAX_VALUES`].
    limit: usize,
    values: Vec<Scalar>,
    indices: HashMap<Scalar, Held>,
    symbolic: usize,
    /// For each slot, the values that it was given.
    given: Vec<HashSet<Held>>,
}

/// A variable, with its values by location.
pub type Found = (Symbol, Vec<Rc<ValueSet>>);

/// The values of each followed variable, unless the slice's own is given more than `limit`.
///
/// It goes depth first, so that a variable without a bound soon passes that.
pub(super) fn search(slice: &Slice<'_>, limit: usize, meter: &Meter) -> Metered<Vec<Found>> {
    let (flow, program, slots) = (slice.flow, slice.flow.program, slice.followed.len());
    meter.charge((program.nodes().len() * slots) as u64 / 16)?;
    let (given, values, indices) = (vec![HashSet::new(); slots], Vec::new(), HashMap::new());
    let mut search = Search { slice, limit, values, indices, symbolic: 0, given };
    let (mut seen, mut arrivals) = (HashSet::new(), vec![Vec::new(); slots]);
    let mut pending: Vec<(Location, State)> = vec![(0, SmallVec::from_elem(UNSET, slots))];
    while let Some((location, mut state)) = pending.pop() {
        meter.charge(1 + slots as u64 / 8)?;
        let action = Some(program.action(location)).filter(|_| flow.skipped != Some(location));
        let set = match action {
            Some(Action::Set { target, value, next }) => {
                slice.slot(*target).map(|own| (own, value, *next))
            }
            _ => None,
        };
        let dead = state.iter_mut().zip(slice.live(location)).filter(|(_, is_live)| !**is_live);
        dead.for_each(|(held, _)| *held = UNSET);
        // Equal states are merged before they can multiply, and where paths meet.
        if (set.is_some() || flow.predecessors[location].len() > 1)
            && !seen.insert((location, state.clone()))
        {
            continue;
        } else if seen.len() > MAX_STATES {
            return Err(OutOfBudget);
        }
        for ((own, held), _) in arrivals
            .iter_mut()
            .zip(&state)
            .zip(slice.live(location))
            .filter(|(_, is_live)| **is_live)
        {
            own.push((location, *held));
        }
        let mut successors = &flow.successors[location][..];
        if let Some((slot, value, next)) = set {
            for held in search.assigned(location, slot, value, &state, meter)? {
                state[slot] = held;
                pending.push((next, state.clone()));
            }
            continue;
        } else if let Some(Action::Branch { condition, .. }) = action
            && let Some(value) = search.evaluate(&condition.polynomial, &state, meter)?
            && let Some(holds) = condition.relation.decide(&value, program.domain())
        {
            successors = &successors[usize::from(!holds)..][..1];
        }
        pending.extend(successors.iter().map(|&next| (next, state.clone())));
    }
    Ok(slice
        .followed
        .iter()
        .copied()
        .zip(arrivals.into_iter().enumerate().map(|(slot, own)| search.sets(slot, own)))
        .collect())
}

impl Search<'_> {
    /// What the node at `location` can put into `slot`.
    fn assigned(
        &mut self,
        location: Location,
        slot: usize,
        value: &Value,
        state: &[Held],
        meter: &Meter,
    ) -> Metered<State> {
        let (program, is_own) = (self.slice.flow.program, slot == self.slice.asked);
        // A Prob-solvable loop gives its temporaries a 0 that nothing reads.
        if let Some(model) = program.as_loop()
            && model.variables().get(self.slice.followed[slot]).is_some_and(|own| own.is_temporary)
            && program.loops().first().is_none_or(|cycle| location < cycle.nodes.start)
        {
            return Ok(State::from_elem(UNSET, 1));
        }
        let Some(values) = self.outcomes(value, state, meter)? else {
            return Ok(State::from_elem(UNKNOWN, 1));
        };
        meter.charge(values.len() as u64)?;
        self.limit = self.limit.max(2 * values.len()).min(MAX_VALUES);
        let mut all = State::new();
        for value in values {
            let held = self.index(value);
            if self.given[slot].len() < self.limit || self.given[slot].contains(&held) {
                self.given[slot].insert(held);
                all.push(held);
            } else if is_own || self.limit < MAX_VALUES {
                return Err(OutOfBudget);
            } else {
                all.push(UNKNOWN);
            }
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
                return Ok(known(polynomial)?.map(|value| {
                    match self.slice.flow.program.listed(&value) {
                        Some(values) => values.iter().cloned().map(Scalar::from).collect(),
                        None => vec![value],
                    }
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

    /// Neighbouring locations share a set where they can.
    fn sets(&self, slot: usize, mut arrivals: Vec<(Location, Held)>) -> Vec<Rc<ValueSet>> {
        arrivals.stable_sort();
        arrivals.dedup();
        // Where nothing arrived, no run does, unless the variable is of no more interest there.
        let nothing = |may_be_unset| Rc::new(ValueSet { may_be_unset, ..ValueSet::default() });
        let (unreached, dead) = (nothing(false), nothing(true));
        let locations = 0..self.slice.flow.successors.len();
        let mut sets: Vec<_> = locations
            .map(|own| Rc::clone(if self.slice.live(own)[slot] { &unreached } else { &dead }))
            .collect();
        let mut last: (&[(Location, Held)], _) = (&[], Rc::default());
        for here in arrivals.chunk_by(|one, other| one.0 == other.0) {
            let held = || here.iter().map(|(_, held)| *held);
            if !held().eq(last.0.iter().map(|(_, held)| *held)) {
                let known = held().filter_map(|index| self.values.get(index as usize));
                let mut values: Vec<Scalar> = known.cloned().collect();
                values.stable_sort_by(|left, right| left.as_rational().cmp(&right.as_rational()));
                let [is_open, may_be_unset] =
                    [UNKNOWN, UNSET].map(|mark| held().any(|own| own == mark));
                last = (here, Rc::new(ValueSet { values, is_open, may_be_unset }));
            }
            sets[here[0].0] = Rc::clone(&last.1);
        }
        sets
    }
}
