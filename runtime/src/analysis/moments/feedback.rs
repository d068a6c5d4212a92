//! Variables that feed back into themselves through a product, so that each moment needs a higher one.
//!
//! A factor does no harm if it has finitely many values, or forgets the state after some iterations.
//! This only chooses which variables to table, and what to blame: no answer rests on it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::indicators::Indicators;
use super::shape::Shape;
use crate::algebra::{Metered, Symbol, components};
use crate::model::{Action, Effort, Location, Value};

/// The variables at the head that a value is computed from, and whether through a product.
type Sources = BTreeMap<Symbol, bool>;

/// The sources of each variable that was assigned since the head.
type State = BTreeMap<Symbol, Rc<Sources>>;

/// Tables the finite factors of such products that `asked` depends on, and gives the variables of
/// those that remain.
pub(super) fn tame(
    indicators: &mut Indicators<'_>,
    shape: &Shape,
    asked: BTreeSet<Symbol>,
) -> Metered<BTreeSet<Symbol>> {
    let program = indicators.program;
    let relevant = program.sources(asked);
    let has_product = |location| match program.action(location) {
        Action::Set { target, value: Value::Exact(own), .. } => {
            own.degree() > 1 && relevant.contains(target)
        }
        _ => false,
    };
    if !shape.iteration.clone().any(has_product) {
        return Ok(BTreeSet::new());
    }
    let mut efforts = [Effort::Quick, Effort::Thorough].into_iter();
    loop {
        let (state, _) = follow(indicators, shape, &relevant, &|_| true)?;
        let lasting = lasting(&state, &relevant);
        let (state, factors) = follow(indicators, shape, &relevant, &|own| lasting.contains(&own))?;
        let culprits = culprits(&state, &relevant);
        let Some(effort) = efforts.next().filter(|_| !culprits.is_empty()) else {
            return Ok(culprits);
        };
        for (factor, location) in factors {
            if indicators.values.find(factor, location, effort).is_some() {
                indicators.tabled.insert(factor);
            }
        }
    }
}

/// The state after an iteration, and the factors of products, each with its place.
fn follow(
    indicators: &Indicators<'_>,
    shape: &Shape,
    relevant: &[Symbol],
    is_lasting: &dyn Fn(Symbol) -> bool,
) -> Metered<(State, Vec<(Symbol, Location)>)> {
    let (mut arrivals, mut factors) = (BTreeMap::<Location, State>::new(), Vec::new());
    for location in shape.iteration.clone() {
        let mut state = arrivals.remove(&location).unwrap_or_default();
        indicators.meter.charge(1 + state.len() as u64 / 4)?;
        let action = indicators.program.action(location);
        if let Action::Set { target, value, .. } = action
            && relevant.binary_search(target).is_ok()
        {
            let mut all = Sources::new();
            let terms = if let Value::Exact(own) = value { own.terms() } else { &[] };
            for (monomial, _) in terms {
                let is_tabled = |own| {
                    indicators.tabled.contains(&own)
                        && indicators.values.known(own, location).is_some()
                };
                let (_, free) = monomial.split(is_tabled);
                let (lasting, _) =
                    free.split(|own| sources(&state, own).keys().any(|&own| is_lasting(own)));
                for (factor, _) in free.powers() {
                    let is_multiplied = lasting.degree() > 1 && lasting.exponent(factor) > 0;
                    factors.extend(is_multiplied.then_some((factor, location)));
                    add(&mut all, &sources(&state, factor), is_multiplied);
                }
            }
            state.insert(*target, all.into());
        }
        for next in action.successors() {
            let joined =
                arrivals.get(&next).map_or_else(|| state.clone(), |other| joined(&state, other));
            arrivals.insert(next, joined);
        }
    }
    Ok((arrivals.remove(&shape.head).unwrap_or_default(), factors))
}

fn sources(state: &State, variable: Symbol) -> Rc<Sources> {
    state.get(&variable).cloned().unwrap_or_else(|| Rc::new([(variable, false)].into()))
}

fn add(all: &mut Sources, more: &Sources, is_multiplied: bool) {
    for (&source, &is_product) in more {
        *all.entry(source).or_default() |= is_product || is_multiplied;
    }
}

fn joined(left: &State, right: &State) -> State {
    let join = |&variable: &Symbol| {
        let (mut all, other) = (sources(left, variable), sources(right, variable));
        if all != other {
            add(Rc::make_mut(&mut all), &other, false);
        }
        (variable, all)
    };
    left.keys().chain(right.keys()).map(join).collect()
}

/// The groups of variables that depend on each other, each after those that it depends on.
fn groups(state: &State, relevant: &[Symbol]) -> Vec<Vec<Symbol>> {
    let indices = |&own: &Symbol| {
        sources(state, own).keys().filter_map(|own| relevant.binary_search(own).ok()).collect()
    };
    let all = components(&relevant.iter().map(indices).collect::<Vec<_>>());
    all.iter().rev().map(|group| group.iter().map(|&index| relevant[index]).collect()).collect()
}

/// The variables that depend on a cycle, and so may never forget.
fn lasting(state: &State, relevant: &[Symbol]) -> BTreeSet<Symbol> {
    let mut lasting = BTreeSet::new();
    for group in groups(state, relevant) {
        if sources(state, group[0]).keys().any(|own| group.contains(own) || lasting.contains(own)) {
            lasting.extend(group);
        }
    }
    lasting
}

/// The variables of each cycle with a product, and the other factors of its products.
fn culprits(state: &State, relevant: &[Symbol]) -> BTreeSet<Symbol> {
    let mut culprits = BTreeSet::new();
    for group in groups(state, relevant) {
        let all = group.iter().flat_map(|&own| Sources::clone(&sources(state, own)));
        let multiplied: Vec<Symbol> =
            all.filter_map(|(own, is_product)| is_product.then_some(own)).collect();
        if multiplied.iter().any(|own| group.contains(own)) {
            culprits.extend(group.into_iter().chain(multiplied));
        }
    }
    culprits
}
