//! Symbolic execution of a stretch of the graph that has no tests. Each choice becomes a coin that
//! is 0 or 1, so that one polynomial gives the value of a variable on all paths. This is the first
//! stage of rewriting a program as a single loop with polynomial updates, to which the proof rules
//! apply.

use std::ops::Range;

use crate::algebra::{Meter, Polynomial, Scalar, Symbol};
use crate::checked::{Action, Distribution, Law, Location, Program, Value};
use crate::collections::{Consume, SortedMap, SortedSet};

/// The symbols of a program, which stand for its variables' final values, and those added here.
pub(super) struct RewriteSymbols<'a> {
    pub program: &'a Program,
    /// The variables that the guard depends on.
    pub state: SortedSet<Symbol>,
    relevant: Vec<SortedSet<Symbol>>,
    added: Vec<(String, Added)>,
}

#[derive(Clone)]
pub(super) enum Added {
    /// The value of a variable before the stretch.
    Old(Symbol),
    /// 1 with this probability, and otherwise 0.
    Coin(Scalar),
    Draw(Distribution),
    /// A variable that holds a coin or a draw which several others read.
    Shared,
}

impl<'a> RewriteSymbols<'a> {
    pub fn new(program: &'a Program, head: Location) -> Self {
        let relevant = program.relevant(&SortedSet::new());
        let old =
            (0..program.variables().len()).map(|variable| (String::new(), Added::Old(variable)));
        Self { program, state: relevant[head].clone(), relevant, added: old.collect_vec() }
    }

    pub fn old(&self, variable: Symbol) -> Symbol {
        self.program.variables().len() + variable
    }

    pub fn add(&mut self, name: String, kind: Added) -> Symbol {
        self.added.push((name, kind));
        self.program.variables().len() + self.added.len() - 1
    }

    pub fn kind(&self, symbol: Symbol) -> Option<&Added> {
        self.entry(symbol).map(|(_, kind)| kind)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        self.entry(symbol).map_or_else(|| self.program.names().symbol(symbol), |(name, _)| name)
    }

    pub fn law(&self, symbol: Symbol) -> Option<&Distribution> {
        match self.kind(symbol)? {
            Added::Draw(law) => Some(law),
            _ => None,
        }
    }

    /// Turns `symbol` into a variable, and returns what it stood for before.
    pub fn share(&mut self, symbol: Symbol) -> Added {
        std::mem::replace(&mut self.added[symbol - self.program.variables().len()].1, Added::Shared)
    }

    /// `value` where every old value is 0, as at the start of a run.
    pub fn at_start(&self, value: &Polynomial, meter: &Meter) -> Option<Polynomial> {
        let zero = Polynomial::zero();
        value
            .substitute(
                |symbol| matches!(self.kind(symbol), Some(Added::Old(_))).then_some(&zero),
                meter,
            )
            .ok()
    }

    fn entry(&self, symbol: Symbol) -> Option<&(String, Added)> {
        self.added.get(symbol.checked_sub(self.program.variables().len())?)
    }

    /// A product, in which a coin is its own square.
    fn times(&self, left: &Polynomial, right: &Polynomial, meter: &Meter) -> Option<Polynomial> {
        let lowered = |symbol, power| {
            if matches!(self.kind(symbol), Some(Added::Coin(_))) { 1 } else { power }
        };
        let product = left.times(right, meter).ok()?;
        Some(product.terms().iter().map(|(m, c)| (m.map_exponents(lowered), c.clone())).collect())
    }
}

/// The runs that arrive somewhere along one edge.
#[derive(Clone)]
struct ArrivingRuns {
    /// The indicator of these runs: 1 on each of them, and 0 on all others.
    reach: Polynomial,
    values: SortedMap<Symbol, Polynomial>,
}

/// The final value of each variable of the state, after `stretch` has led to `goal`.
///
/// Each reads the old values, coins and draws, and the final values of those before it.
pub(super) fn follow(
    stretch: Range<Location>,
    goal: Location,
    symbols: &mut RewriteSymbols<'_>,
    meter: &Meter,
) -> Option<Vec<(Symbol, Polynomial)>> {
    let program = symbols.program;
    let values =
        symbols.state.iter().map(|&variable| (variable, Polynomial::symbol(symbols.old(variable))));
    let first = ArrivingRuns { reach: Polynomial::one(), values: values.collect() };
    let mut arrivals = SortedMap::single(stretch.start, vec![first]);
    let mut unsettled: SortedMap<Symbol, Location> =
        symbols.state.iter().map(|&variable| (variable, 0)).collect();
    for location in stretch.clone() {
        if let Some(target) = program.action(location).target() {
            unsettled.entry(target).and_modify(|after| *after = location + 1);
        }
    }

    let mut finals = Vec::new();
    for location in stretch.start..=stretch.end {
        let mut here = joined(arrivals.remove(&location)?, symbols, meter)?;
        meter.charge(here.values.len() as u64).ok()?;
        if arrivals.is_empty() {
            let last_set;
            (last_set, unsettled) =
                unsettled.into_iter().partition(|(_, after)| *after <= location);
            for variable in SortedMap::into_keys(last_set) {
                finals
                    .push((variable, here.values.insert(variable, Polynomial::symbol(variable))?));
            }
        }
        if location < stretch.end {
            for (next, arrival) in advanced(location, here, symbols, meter)? {
                let next = Some(next)
                    .filter(|next| stretch.contains(next))
                    .or((next == goal).then_some(stretch.end))?;
                arrivals.entry(next).or_default().push(arrival);
            }
        }
    }
    Some(finals)
}

fn joined(
    mut arrivals: Vec<ArrivingRuns>,
    symbols: &RewriteSymbols<'_>,
    meter: &Meter,
) -> Option<ArrivingRuns> {
    let mut merged = arrivals.pop()?;
    for ArrivingRuns { reach, values } in arrivals {
        // A variable that has a value on only one of the paths is never read.
        merged.values.retain(|variable, _| values.contains_key(variable));
        for (variable, value) in &mut merged.values {
            *value = &*value + symbols.times(&reach, &(&values[variable] - &*value), meter)?;
        }
        merged.reach = merged.reach + reach;
    }
    Some(merged)
}

fn advanced(
    location: Location,
    mut here: ArrivingRuns,
    symbols: &mut RewriteSymbols<'_>,
    meter: &Meter,
) -> Option<Vec<(Location, ArrivingRuns)>> {
    let program = symbols.program;
    match program.action(location) {
        Action::Set { target, value, next } => {
            if symbols.relevant[*next].contains(target) {
                let value = match value {
                    Value::Exact(value)
                        if value.symbols().iter().any(|read| !here.values.contains_key(read)) =>
                    {
                        return None;
                    }
                    Value::Exact(value) => {
                        value.substitute(|read| here.values.get(&read), meter).ok()?
                    }
                    Value::Draw(Law::Fixed(law)) => {
                        let name = program.names().symbol(*target).to_owned();
                        Polynomial::symbol(symbols.add(name, Added::Draw(law.clone())))
                    }
                    Value::Floor(_)
                    | Value::Draw(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_) => return None,
                };
                here.values.insert(*target, value);
            }
            Some(vec![(*next, here)])
        }
        Action::Choose { arms, total } => {
            let (last, others) = arms.split_last()?;
            let (mut left, mut taken) = (total.as_constant()?, Vec::new());
            for arm in others {
                let weight = arm.weight.as_constant()?;
                let chance = weight.times(&left.reciprocal()?, meter).ok()?;
                let name = format!("coin#{location}.{}", taken.len() + 1);
                let coin = Polynomial::symbol(symbols.add(name, Added::Coin(chance)));
                let reach = symbols.times(&here.reach, &coin, meter)?;
                here.reach = here.reach - &reach;
                meter.charge(here.values.len() as u64).ok()?;
                taken.push((arm.next, ArrivingRuns { reach, values: here.values.clone() }));
                left = left - weight;
            }
            taken.push((last.next, here));
            Some(taken)
        }
        Action::Step { .. }
        | Action::Branch { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. }
        | Action::End => None,
    }
}
