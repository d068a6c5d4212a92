//! Finds out for how many rounds each loop of a program can go on, without running it.
//!
//! A *clock* is a variable that enters a loop with a known number, and to which every round adds the
//! same number. A test that is linear in the clocks goes a way that depends on the round alone. So
//! the rounds fall into *phases*, within which each such test has one outcome. A loop is *counted*
//! if it has a phase in which no path leads back to its head.

use std::ops::Range;

use prob_loop_model::algebra::{Meter, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Cycle, Location, Program, Value};
use prob_loop_model::collections::{Consume, PushAll, SortedMap, SortedSet};

type Linear = Polynomial<Rational>;

/// The variables whose values are known, in terms of those at the head of the loop.
type KnownValues = SortedMap<Symbol, Linear>;

/// A counted loop, or the whole program as a loop of one round.
pub(super) struct CountedLoop {
    pub nodes: Range<Location>,
    /// The last has one round, from which no run comes back to the head.
    pub phases: Vec<Phase>,
    /// The loops directly inside it, by their heads.
    pub inner: SortedMap<Location, Self>,
}

/// Consecutive rounds in which all tests of the clocks go the same way.
#[derive(Default)]
pub(super) struct Phase {
    pub rounds: u64,
    /// The value of each clock as the first of the rounds begins.
    pub clocks: Vec<(Symbol, Rational)>,
    /// For each test of the clocks, where it leads.
    pub decided: SortedMap<Location, Location>,
    /// The nodes that a round can come to. An inner loop has only its head here.
    pub reached: SortedSet<Location>,
}

/// What is known along one round.
#[derive(Default)]
struct Round {
    /// The values of the polynomials that are tested.
    tests: Vec<(Location, Linear)>,
    /// The values on coming back to the head, and on arriving at each location beyond the loop.
    leaving: SortedMap<Location, KnownValues>,
    inner: SortedMap<Location, CountedLoop>,
}

/// The program as a loop of one round, if all of its loops are counted.
pub(super) fn counted_loops(program: &Program, meter: &Meter) -> Option<CountedLoop> {
    let share_head = |pair: &[Cycle]| pair[0].nodes.start == pair[1].nodes.start;
    if program.loops().windows(2).any(share_head) {
        return None;
    }
    let mut zeros = KnownValues::new();
    for variable in (0..program.variables().len()).filter(|&symbol| symbol != program.steps()) {
        zeros.insert(variable, Linear::zero());
    }
    let nodes = Program::START..program.end();
    let inner = follow(program, nodes.clone(), zeros, meter)?.inner;
    let mut whole = CountedLoop { nodes, phases: Vec::new(), inner };
    let reached = whole.reached(program, &SortedMap::new()).0;
    whole.phases.push(Phase { rounds: 1, reached, ..Phase::default() });
    Some(whole)
}

impl CountedLoop {
    /// The nodes that a round can come to, and the places where it can end: the head and the exits.
    fn reached(
        &self,
        program: &Program,
        decided: &SortedMap<Location, Location>,
    ) -> (SortedSet<Location>, SortedSet<Location>) {
        let mut is_reached = vec![false; self.nodes.len()];
        is_reached[0] = true;
        let (mut reached, mut ends) = (SortedSet::new(), SortedSet::new());
        for location in self.nodes.clone() {
            if !is_reached[location - self.nodes.start] {
                continue;
            }
            reached.insert(location);
            let successors = match (self.inner.get(&location), decided.get(&location)) {
                (Some(inner), _) => program.exits(&inner.nodes),
                (None, Some(&next)) => vec![next],
                (None, None) => program.action(location).successors(),
            };
            for next in successors {
                if next > location && next < self.nodes.end {
                    is_reached[next - self.nodes.start] = true;
                } else {
                    ends.insert(next);
                }
            }
        }
        (reached, ends)
    }
}

/// Follows all paths through `nodes` at once, from the values `first`.
fn follow(
    program: &Program,
    nodes: Range<Location>,
    first: KnownValues,
    meter: &Meter,
) -> Option<Round> {
    let (mut round, mut arrivals) = (Round::default(), SortedMap::single(nodes.start, first));
    for location in nodes.clone() {
        let Some(mut values) = arrivals.remove(&location) else { continue };
        meter.charge(1 + values.len() as u64 / 8).ok()?;
        let mut loops = program.loops().iter().map(|cycle| &cycle.nodes);
        let around = loops.find(|inner| inner.start > nodes.start && inner.contains(&location));
        let mut ways = Vec::new();
        if let Some(inner) = around {
            (inner.start == location).then_some(())?;
            let counted;
            (counted, ways) = count_rounds(program, inner.clone(), &values, meter)?;
            round.inner.insert(location, counted);
        } else {
            let action = program.action(location);
            if let Some(condition) = action.condition() {
                let tested = evaluated(&condition.polynomial, &values, meter);
                round.tests.push_all(tested.map(|tested| (location, tested)));
            } else if let Action::Set { target, value, .. } = action {
                match assigned(value, &values, meter).filter(|_| *target != program.steps()) {
                    Some(value) => _ = values.insert(*target, value),
                    None => _ = values.remove(target),
                }
            }
            ways.push_all(action.successors().into_iter().map(|next| (next, values.clone())));
        }
        for (next, mut values) in ways {
            let is_inside = next > location && next < nodes.end;
            let joined = if is_inside { &mut arrivals } else { &mut round.leaving };
            if let Some(earlier) = joined.get(&next) {
                values.retain(|variable, value| earlier.get(variable) == Some(value));
            }
            joined.insert(next, values);
        }
    }
    Some(round)
}

fn assigned(value: &Value, values: &KnownValues, meter: &Meter) -> Option<Linear> {
    match value {
        Value::Exact(value) => evaluated(value, values, meter),
        Value::Floor(value) => {
            Some(Linear::constant(evaluated(value, values, meter)?.as_constant()?.floor()))
        }
        Value::Draw(_) | Value::Entry { .. } | Value::Reduce { .. } | Value::Apply(_) => None,
    }
}

fn evaluated(polynomial: &Polynomial, values: &KnownValues, meter: &Meter) -> Option<Linear> {
    polynomial.symbols().iter().all(|read| values.contains_key(read)).then_some(())?;
    let value = polynomial.to_rational()?.substitute(|read| values.get(&read), meter).ok()?;
    (value.degree() <= 1).then_some(value)
}

/// The loop with these `nodes` if it is counted, and the values after each of its exits.
fn count_rounds(
    program: &Program,
    nodes: Range<Location>,
    entry: &KnownValues,
    meter: &Meter,
) -> Option<(CountedLoop, Vec<(Location, KnownValues)>)> {
    let changed: SortedSet<Symbol> =
        nodes.clone().filter_map(|location| program.action(location).target()).collect();
    let (mut first, mut kept) = (KnownValues::new(), entry.clone());
    kept.retain(|variable, _| !changed.contains(variable));
    for (&variable, value) in entry.iter().filter(|(_, value)| value.degree() == 0) {
        let varies = changed.contains(&variable);
        first.insert(variable, if varies { Linear::symbol(variable) } else { value.clone() });
    }
    let Round { tests, mut leaving, inner } = follow(program, nodes.clone(), first, meter)?;

    // Each clock is a linear function of the symbol 0, which stands for the number of the round.
    let mut clocks = KnownValues::new();
    for (variable, value) in leaving.remove(&nodes.start).unwrap_or_default() {
        if let Some(stride) = (value - Linear::symbol(variable)).as_constant() {
            clocks.insert(variable, &entry[&variable] + Linear::symbol(0).scaled(&stride));
        }
    }
    let by_round = |value: &Linear| {
        value.symbols().iter().all(|read| clocks.contains_key(read)).then_some(())?;
        value.substitute(|read| clocks.get(&read), meter).ok()
    };
    let tests = tests.iter().filter_map(|(location, value)| Some((*location, by_round(value)?)));
    let mut counted = CountedLoop { nodes, phases: Vec::new(), inner };
    let (last, may_leave_early) =
        add_phases(&mut counted, program, &tests.collect_vec(), &clocks, meter)?;

    let mut exits = Vec::new();
    for (next, values) in leaving {
        let mut after = kept.clone();
        for (variable, value) in values.iter().filter(|_| !may_leave_early) {
            if let Some(value) = by_round(value) {
                after.insert(*variable, Linear::constant(value.evaluate(|_| &last)));
            }
        }
        exits.push((next, after));
    }
    Some((counted, exits))
}

/// Gives `counted` its phases, from its `tests` and `clocks` as functions of the round. Returns the
/// number of its last round, and whether a run may leave in an earlier one.
fn add_phases(
    counted: &mut CountedLoop,
    program: &Program,
    tests: &[(Location, Linear)],
    clocks: &KnownValues,
    meter: &Meter,
) -> Option<(Rational, bool)> {
    let mut firsts = SortedSet::single(Rational::ZERO);
    for (_, value) in tests {
        if let [offset, slope] = &*value.coefficients_in(0) {
            let root = -offset.constant_term() / slope.constant_term();
            let changes = [root.ceil(), root.floor() + Rational::ONE];
            firsts.extend(changes.into_iter().filter(Rational::is_positive));
        }
    }
    let (firsts, mut may_leave_early) = (firsts.into_iter().collect_vec(), false);
    for (index, first) in firsts.iter().enumerate() {
        meter.charge((tests.len() + counted.nodes.len() / 4) as u64).ok()?;
        let mut phase = Phase { rounds: 1, ..Phase::default() };
        for (location, value) in tests {
            let action = program.action(*location);
            let holds = action.condition()?.relation.holds(value.evaluate(|_| first).sign());
            phase.decided.insert(*location, action.successors()[usize::from(!holds)]);
        }
        for (clock, value) in clocks {
            phase.clocks.push((*clock, value.evaluate(|_| first)));
        }
        let ends;
        (phase.reached, ends) = counted.reached(program, &phase.decided);
        if !ends.contains(&counted.nodes.start) {
            counted.phases.push(phase);
            return Some((first.clone(), may_leave_early));
        }
        may_leave_early |= ends.len() > 1;
        phase.rounds = u64::try_from((firsts.get(index + 1)? - first).to_i64()?).ok()?;
        match counted.phases.last_mut().filter(|earlier| earlier.decided == phase.decided) {
            Some(earlier) => earlier.rounds = earlier.rounds.checked_add(phase.rounds)?,
            None => counted.phases.push(phase),
        }
    }
    None
}
