//! Translation validation: checks a rewritten loop against the graph that it was made from. A
//! program is rewritten as a loop of the simple form that the proof rules need, and a mistake in
//! that would give proofs about another program.
//!
//! This shares no code with the rewriting. It runs both on exact numbers, from an arbitrary state
//! and with arbitrary values for the parameters, and compares the distributions that result. The
//! two are equal as polynomials or differ almost everywhere, so one such point is very likely to
//! tell them apart. A correct rewriting is right for any laws, so each law is replaced by one with
//! two values. If the joint outcomes are too many, each variable is compared by itself.

use crate::algebra::{Meter, Polynomial, Rational, Scalar, Symbol, stable_hash};
use crate::checked::{
    Action, Arm, Assignment, Condition, Distribution, Law, Location, Model, Program, Relation,
    Value,
};
use crate::collections::{Consume, MapEach, SortedMap, SortedSet};

/// The work that one comparison may take.
const MAX_WORK: u64 = 500_000;

/// The values of the variables that are still needed.
type Valuation = SortedMap<Symbol, Rational>;
/// Outcomes with their weights.
type Weighted<T> = SortedMap<T, Rational>;
/// For the absolute value of each tested polynomial, the values that the polynomial may still have.
type SignSets = SortedMap<Rational, [bool; 3]>;

/// Whether `model` is seen to take the same steps as `program`, whose only loop starts at `head`.
pub(super) fn takes_same_steps(program: &Program, head: Location, model: &Model) -> bool {
    let mut steps = (0..program.end()).filter_map(|location| match program.action(location) {
        Action::Step { next } => Some((location, *next)),
        Action::Set { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. }
        | Action::End => None,
    });
    let (Some((step, body)), None) = (steps.next(), steps.next()) else { return false };
    let graph = Machine {
        actions: program.nodes().iter().map(|node| node.action.clone()).collect_vec(),
        names: program.names().symbols.clone(),
        parameters: program.names().parameters.iter().map(|name| arbitrary(name)).collect_vec(),
    };
    let state = model.variables().iter().filter(|variable| !variable.is_temporary);
    let state: Vec<&str> = state.map(|variable| &*variable.name).collect_vec();
    let is_same = |assignments: &[Assignment], from: Location| {
        let rewritten = graph.running(model, assignments);
        let (end, is_start) = (rewritten.actions.len(), from == Program::START);
        let agree = |variables: &[&str]| {
            let expected = graph.distribution(from, head, is_start, variables)?;
            Some(rewritten.distribution(0, end, is_start, variables)? == expected)
        };
        // Many independent coins have too many joint outcomes to list.
        let each_alone = || state.iter().all(|&variable| agree(&[variable]) == Some(true));
        agree(&state).unwrap_or_else(|| !state.is_empty() && each_alone())
    };
    let guard = graph.running(model, &[]).sign_sets(model.guard());
    guard.is_some_and(|guard| graph.steps_exactly_if(head, step, &guard) == Some(true))
        && is_same(model.start(), Program::START)
        && is_same(model.body(), body)
}

/// Actions to run on numbers.
struct Machine {
    actions: Vec<Action>,
    /// Variables of equal names stand for each other.
    names: Vec<String>,
    parameters: Vec<Rational>,
}

impl Machine {
    /// A machine with the same parameters that runs the `assignments` of `model`.
    fn running(&self, model: &Model, assignments: &[Assignment]) -> Self {
        let (first_draw, mut actions) = (model.variables().len(), Vec::new());
        for Assignment { target, branches } in assignments {
            let draws: Vec<SortedSet<Symbol>> = branches
                .iter()
                .map(|branch| branch.value.symbols().split_off(&first_draw))
                .collect_vec();
            let (choice, mut arms) = (actions.len(), Vec::new());
            let after = choice + 1 + draws.iter().map(|draws| draws.len() + 1).total::<usize>();
            actions.push(Action::End);
            for (branch, draws) in branches.iter().zip(draws) {
                let weight = Polynomial::constant(branch.probability.clone());
                arms.push(Arm { weight, next: actions.len() });
                for draw in draws {
                    let value = Value::Draw(Law::Fixed(model.draws()[draw - first_draw].clone()));
                    actions.push(Action::Set { target: draw, value, next: actions.len() + 1 });
                }
                let value = Value::Exact(branch.value.clone());
                actions.push(Action::Set { target: *target, value, next: after });
            }
            actions[choice] = Action::Choose { arms, total: Polynomial::one() };
        }
        Self { actions, names: model.names().symbols.clone(), parameters: self.parameters.clone() }
    }

    /// The joint distribution of the `wanted` variables, if all runs go straight from `from` to `goal`.
    fn distribution(
        &self,
        from: Location,
        goal: Location,
        is_start: bool,
        wanted: &[&str],
    ) -> Option<Weighted<Vec<Rational>>> {
        let meter = Meter::new(MAX_WORK);
        let symbol = |wanted: &&str| self.names.iter().position(|name| name == wanted);
        let wanted: Vec<Symbol> = wanted.iter().map(symbol).try_collect_vec()?;
        let live = self.live_variables(from, goal, &wanted)?;
        let value = |variable: Symbol| match is_start {
            true => Rational::ZERO,
            false => arbitrary(&self.names[variable]),
        };
        let first = live[&from].iter().map(|&variable| (variable, value(variable))).collect();
        let mut pending: Weighted<(Location, Valuation)> =
            Weighted::single((from, first), 1.into());
        let mut finished = Weighted::new();
        while let Some(((location, state), weight)) = pending.pop_first() {
            meter.charge(1 + state.len() as u64 + weight.weight()).ok()?;
            if location == goal {
                let values = wanted.iter().map(|variable| state[variable].clone()).collect_vec();
                add(&mut finished, values, weight);
                continue;
            }
            for (next, mut state, share) in self.outcomes(location, state, &live, &meter)? {
                state.retain(|variable, _| live[&next].contains(variable));
                add(&mut pending, (next, state), &weight * share);
            }
        }
        Some(finished)
    }

    /// What `wanted` depends on at each place between `from` and `goal`, unless a run can go astray.
    fn live_variables(
        &self,
        from: Location,
        goal: Location,
        wanted: &[Symbol],
    ) -> Option<SortedMap<Location, SortedSet<Symbol>>> {
        let mut live = SortedMap::single(goal, wanted.iter().copied().collect::<SortedSet<_>>());
        for location in (from..self.actions.len()).rev().filter(|&location| location != goal) {
            let action = &self.actions[location];
            let after = action.successors().iter().map(|next| live.get(next)).try_collect_vec();
            let Some(after) = after else { continue };
            let mut needed: SortedSet<Symbol> = after.into_iter().flatten().copied().collect();
            match action {
                Action::Set { target, .. } if !needed.remove(target) => {}
                Action::Set { .. } | Action::Choose { .. } => needed.extend(action.reads()),
                Action::Step { .. }
                | Action::Branch { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Fail { .. }
                | Action::End => {
                    continue;
                }
            }
            live.insert(location, needed);
        }
        live.contains_key(&from).then_some(live)
    }

    /// Where a run goes from `location`, with which state, and how likely that is.
    fn outcomes(
        &self,
        location: Location,
        state: Valuation,
        live: &SortedMap<Location, SortedSet<Symbol>>,
        meter: &Meter,
    ) -> Option<Vec<(Location, Valuation, Rational)>> {
        let evaluated = |value| self.evaluated(value, &|variable| state[&variable].clone(), meter);
        match &self.actions[location] {
            Action::Set { target, next, .. } if !live[next].contains(target) => {
                Some(vec![(*next, state, Rational::ONE)])
            }
            Action::Set { target, value, next } => {
                let values = match value {
                    Value::Exact(value) => vec![(evaluated(value)?, Rational::ONE)],
                    Value::Draw(Law::Fixed(law)) => two_values(law),
                    Value::Floor(_)
                    | Value::Draw(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_) => return None,
                };
                let assigned = |(value, share)| {
                    let mut state = state.clone();
                    state.insert(*target, value);
                    (*next, state, share)
                };
                Some(values.into_iter().map(assigned).collect_vec())
            }
            Action::Choose { arms, total } => {
                let total = Some(evaluated(total)?).filter(|total| !total.is_zero())?;
                let taken = |arm: &Arm| {
                    let weight =
                        self.evaluated(&arm.weight, &|read| state[&read].clone(), meter)?;
                    Some((arm.next, state.clone(), weight / &total))
                };
                arms.iter().map(taken).try_collect_vec()
            }
            Action::Step { .. }
            | Action::Branch { .. }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Fail { .. }
            | Action::End => None,
        }
    }

    fn evaluated(
        &self,
        polynomial: &Polynomial,
        value_of: &dyn Fn(Symbol) -> Rational,
        meter: &Meter,
    ) -> Option<Rational> {
        let mut sum = Rational::ZERO;
        for (monomial, coefficient) in polynomial.terms() {
            let mut product = coefficient.bind(&self.parameters, meter).ok()??;
            for (variable, power) in monomial.powers() {
                let factor = Scalar::from(value_of(variable)).pow(power.into(), meter).ok()?;
                product = product.times(&factor, meter).ok()?;
            }
            sum = sum + product.as_rational()?;
        }
        Some(sum)
    }

    /// A key that a polynomial shares with its negation, and for each sign of the positive one of the
    /// two, from negative to positive, whether `condition` holds.
    fn signs(&self, condition: &Condition) -> Option<(Rational, [bool; 3])> {
        let value_of = |variable: Symbol| arbitrary(&self.names[variable]);
        let value = self.evaluated(&condition.polynomial, &value_of, &Meter::new(MAX_WORK))?;
        let mut holds = match condition.relation {
            Relation::Positive => [false, false, true],
            Relation::NonNegative => [false, true, true],
            Relation::NonZero => [true, false, true],
        };
        if value.is_negative() {
            holds.reverse();
        }
        Some((value.abs(), holds))
    }

    /// The signs for which all the conditions of `guard` hold.
    fn sign_sets(&self, guard: &[Condition]) -> Option<SignSets> {
        let mut sets = SignSets::new();
        for condition in guard {
            let (key, holds) = self.signs(condition)?;
            narrow(&mut sets, key, holds);
        }
        Some(sets)
    }

    /// Whether runs from `head` come to `step` if the signs are as in `guard`, and otherwise end.
    fn steps_exactly_if(&self, head: Location, step: Location, guard: &SignSets) -> Option<bool> {
        let (meter, mut paths) = (Meter::new(MAX_WORK), vec![(head, SignSets::new())]);
        while let Some((location, sets)) = paths.pop() {
            meter.charge(1 + sets.len() as u64).ok()?;
            if sets.values().any(|signs| !signs.contains(&true)) {
                continue;
            }
            let some_sign = |key, is_allowed: bool| {
                let possible = sets.get(key).unwrap_or(&[true; 3]);
                (0..3).any(|sign| possible[sign] && guard[key][sign] == is_allowed)
            };
            let is_right = match &self.actions[location] {
                _ if location == step => guard.keys().all(|key| !some_sign(key, false)),
                Action::Branch { condition, then, otherwise } if location < step => {
                    let (key, holds) = self.signs(condition)?;
                    for (next, signs) in
                        [(*then, holds), (*otherwise, holds.map_each(|holds| !holds))]
                    {
                        let mut sets = sets.clone();
                        narrow(&mut sets, key.clone(), signs);
                        paths.push((next, sets));
                    }
                    true
                }
                Action::Set { .. }
                | Action::Step { .. }
                | Action::Branch { .. }
                | Action::Choose { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Fail { .. }
                | Action::End => {
                    self.only_ends(location) && guard.keys().any(|key| !some_sign(key, true))
                }
            };
            if !is_right {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Whether every run from `first` on ends without a step and without a failure.
    fn only_ends(&self, first: Location) -> bool {
        self.actions.iter().enumerate().skip(first).all(|(location, action)| {
            !action.is_step()
                && !action.is_failure()
                && action.successors().into_iter().all(|next| next > location)
        })
    }
}

fn narrow(sets: &mut SignSets, key: Rational, allowed: [bool; 3]) {
    let signs = sets.entry(key).or_insert([true; 3]);
    *signs = [0, 1, 2].map_each(|sign| signs[sign] && allowed[sign]);
}

fn add<T: Ord>(outcomes: &mut Weighted<T>, outcome: T, weight: Rational) {
    let sum = outcomes.entry(outcome).or_default();
    *sum = &*sum + weight;
}

/// A number of up to 24 bits that depends on `name` alone, and has no special property.
fn arbitrary(name: &str) -> Rational {
    // The second hash mixes the last character into the high bits.
    Rational::from(2 + (stable_hash(&stable_hash(name).to_string()) >> 40))
}

/// The stand-in for `law`: two values with their probabilities.
fn two_values(law: &Distribution) -> Vec<(Rational, Rational)> {
    let value = |third: i64| (arbitrary(&format!("{third}{law:?}")), Rational::new(third, 3));
    vec![value(1), value(2)]
}
