//! Which values of the parameters let a run reach each place, found while the graph is laid out.
//!
//! In `if n > 5: x = discrete_uniform(5, n)`, the draw needs `n >= 5` only under the *path
//! condition* `n > 5`. This is constant propagation that keeps the outcomes of such tests apart.
//! A test of anything else, such as a draw or a loop's counter, is taken to go both ways.

use super::{Action, Assumption, Condition, Function, Location, Relation, Value};
use crate::algebra::{Domain, Meter, Metered, Polynomial, Rational, Symbol};
use crate::collections::{Consume, HashedMap, PushAll, SortedMap, SortedSet};

/// More cases than this at one place are merged, which forgets what tells them apart.
const MAX_CASES: usize = 16;
/// A value that is larger than this counts as unknown.
const MAX_WEIGHT: u64 = 64;
/// The price of looking for the sign of a test's value.
const SIGN_STEPS: u64 = 200;
/// Once this much work is done, every later place counts as reached for all values.
const MAX_WORK: u64 = 1_000_000;

/// A node, and an index among its successors.
pub(super) type OutEdge = (Location, usize);

/// The outcomes of some tests of the parameters, each known by its index.
type Outcomes = SortedMap<usize, bool>;

/// A set of parameter values: those that give all the outcomes of one alternative.
#[derive(Clone, Debug, Default)]
pub(super) struct PathCondition {
    alternatives: Vec<Outcomes>,
}

impl PathCondition {
    fn always() -> Self {
        Self { alternatives: vec![Outcomes::new()] }
    }

    pub fn is_never(&self) -> bool {
        self.alternatives.is_empty()
    }

    /// Adds the values of `other`.
    pub fn include(&mut self, other: &Self) {
        for outcomes in &other.alternatives {
            if !self.alternatives.iter().any(|known| is_subset(known, outcomes)) {
                self.alternatives.push(outcomes.clone());
            }
        }
    }

    /// Whether it includes all the values that give the `assumed` outcomes.
    fn covers(&self, assumed: &Outcomes, meter: &Meter) -> Metered<bool> {
        meter.charge((1 + self.alternatives.len() as u64) * (1 + assumed.len() as u64))?;
        if self.alternatives.iter().any(|outcomes| is_subset(outcomes, assumed)) {
            return Ok(true);
        }
        let is_compatible = |outcomes: &&Outcomes| {
            outcomes.iter().all(|(test, holds)| assumed.get(test) != Some(&!holds))
        };
        let mut tests = self.alternatives.iter().filter(is_compatible).flat_map(Outcomes::keys);
        let Some(&test) = tests.find(|test| !assumed.contains_key(test)) else { return Ok(false) };
        let mut assumed = assumed.clone();
        for holds in [true, false] {
            assumed.insert(test, holds);
            if !self.covers(&assumed, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The runs that arrive with certain outcomes of tests, and the variables that these outcomes fix.
#[derive(Clone, Default)]
struct PathCase {
    outcomes: Outcomes,
    /// A symbol in a value stands for the opaque value that has this index.
    values: SortedMap<Symbol, Polynomial>,
}

/// What is known of all runs along an edge.
#[derive(Clone, Default)]
struct EdgeFacts {
    cases: Vec<PathCase>,
    /// The guarded requirements that each of these runs has passed.
    passed: SortedSet<usize>,
}

pub(super) struct Reachability {
    /// What the kinds of the parameters say.
    domain: Domain,
    /// No relation here is `>=`, which is kept as the negation of `>`.
    tests: Vec<Condition>,
    /// The values of `floor` and of other functions that only the parameters decide.
    opaque: Vec<Value>,
    /// What is known along each edge that has no target yet. It is `None` if the analysis is off,
    /// or has run out of budget.
    arrivals: Option<HashedMap<OutEdge, EdgeFacts>>,
    meter: Meter,
}

impl Reachability {
    /// Counts every place as reached for all values.
    pub fn everywhere() -> Self {
        let (domain, tests, opaque) = Default::default();
        Self { domain, tests, opaque, arrivals: None, meter: Meter::new(MAX_WORK) }
    }

    /// Follows the runs that start along `first`.
    pub fn starting(first: OutEdge, domain: Domain) -> Self {
        let arrival = EdgeFacts { cases: vec![PathCase::default()], passed: SortedSet::new() };
        let mut arrivals = HashedMap::new();
        arrivals.insert(first, arrival);
        Self { domain, arrivals: Some(arrivals), ..Self::everywhere() }
    }

    /// The values for which a run may take one of `edges`.
    pub fn condition(&self, edges: &[OutEdge]) -> PathCondition {
        let Some(arrivals) = &self.arrivals else { return PathCondition::always() };
        let cases = cases_along(edges, arrivals);
        PathCondition { alternatives: cases.iter().map(|case| case.outcomes.clone()).collect_vec() }
    }

    /// Whether `outer` is seen to include all the values of `inner`.
    pub fn includes(&self, outer: &PathCondition, inner: &PathCondition) -> bool {
        inner.alternatives.iter().all(|outcomes| outer.covers(outcomes, &self.meter) == Ok(true))
    }

    pub fn is_always(&self, condition: &PathCondition) -> bool {
        condition.alternatives.iter().any(Outcomes::is_empty)
            || self.includes(condition, &PathCondition::always())
    }

    /// Each alternative of `condition`, as what its tests say. A test with a function gives `None`.
    pub fn statements(&self, condition: &PathCondition) -> Vec<Vec<Option<Assumption>>> {
        let statement = |(&test, &holds): (&usize, &bool)| {
            let Condition { polynomial, relation } = &self.tests[test];
            let value = polynomial.as_constant()?;
            Some(match (relation, holds) {
                (Relation::NonZero, true) => Assumption::NonZero(value),
                (Relation::NonZero, false) => Assumption::Among(value, vec![Rational::ZERO]),
                (_, true) => Assumption::Positive(value),
                (_, false) => Assumption::NonNegative(-&value),
            })
        };
        let alternatives = condition.alternatives.iter();
        alternatives.map(|outcomes| outcomes.iter().map(statement).collect_vec()).collect_vec()
    }

    /// Notes that the runs along `edges` have passed the guarded requirement with this index.
    pub fn pass(&mut self, edges: &[OutEdge], requirement: usize) {
        self.update(edges, &|arrival| _ = arrival.passed.insert(requirement));
    }

    /// Forgets the values that a loop which starts after `edges` will change.
    pub fn forget(&mut self, edges: &[OutEdge], is_changed: &dyn Fn(Symbol) -> bool) {
        self.update(edges, &|arrival| {
            for case in &mut arrival.cases {
                case.values.retain(|&variable, _| !is_changed(variable));
            }
        });
    }

    /// Counts the runs along `failing` as if they went on along `edges`: a test that only leads to
    /// a failure guards nothing.
    pub fn ignore_test(&mut self, edges: &[OutEdge], failing: &[OutEdge]) {
        let Some(arrivals) = &self.arrivals else { return };
        let lost: Vec<PathCase> = cases_along(failing, arrivals).into_iter().cloned().collect_vec();
        self.update(&edges[..edges.len().min(1)], &|at| at.cases.push_all(lost.iter().cloned()));
    }

    /// Takes the runs along `edges` through the node at `location`, and gives the guarded
    /// requirements that all of them have passed.
    pub fn advance(
        &mut self,
        edges: &[OutEdge],
        location: Location,
        action: &Action,
    ) -> Vec<usize> {
        let Some(mut arrivals) = self.arrivals.take() else { return Vec::new() };
        let incoming = edges.iter().map(|&edge| std::mem::take(arrivals.entry(edge).or_default()));
        let Ok(arrival) = self.joined(incoming.collect_vec()) else { return Vec::new() };
        let Ok(successors) = self.successors(arrival.cases, action) else { return Vec::new() };
        for (index, cases) in successors.into_iter().enumerate() {
            arrivals.insert((location, index), EdgeFacts { cases, passed: arrival.passed.clone() });
        }
        self.arrivals = Some(arrivals);
        arrival.passed.into_vec()
    }

    fn update(&mut self, edges: &[OutEdge], change: &dyn Fn(&mut EdgeFacts)) {
        if let Some(arrivals) = &mut self.arrivals {
            for &edge in edges {
                change(arrivals.entry(edge).or_default());
            }
        }
    }

    fn joined(&self, mut incoming: Vec<EdgeFacts>) -> Metered<EdgeFacts> {
        let mut joined = incoming.pop().unwrap_or_default();
        self.meter.charge(joined.passed.len() as u64)?;
        for arrival in incoming {
            joined.passed.retain(|requirement| arrival.passed.contains(requirement));
            for case in arrival.cases {
                self.insert(&mut joined.cases, case)?;
            }
        }
        if joined.cases.len() > MAX_CASES {
            let common = joined.cases.iter().cloned().reduce(in_common).unwrap_or_default();
            for case in std::mem::take(&mut joined.cases) {
                self.insert(&mut joined.cases, PathCase { values: common.values.clone(), ..case })?;
            }
            if joined.cases.len() > MAX_CASES {
                joined.cases = vec![common];
            }
        }
        Ok(joined)
    }

    /// Adds `case`, merged with any that has the same outcomes, or differs only in one outcome.
    fn insert(&self, cases: &mut Vec<PathCase>, mut case: PathCase) -> Metered<()> {
        loop {
            self.meter.charge(size(cases))?;
            let is_mergeable = |known: &PathCase| {
                let differences = known.outcomes.values().zip(case.outcomes.values());
                let differences = differences.filter(|(left, right)| left != right).count();
                known.outcomes.keys().eq(case.outcomes.keys())
                    && (differences == 0 || (differences == 1 && known.values == case.values))
            };
            let Some(index) = cases.iter().position(is_mergeable) else { break };
            case = in_common(cases.swap_remove(index), case);
        }
        cases.push(case);
        Ok(())
    }

    /// The cases along each edge that leaves `action`.
    fn successors(
        &mut self,
        mut cases: Vec<PathCase>,
        action: &Action,
    ) -> Metered<Vec<Vec<PathCase>>> {
        Ok(match action {
            Action::Set { target, value, .. } => {
                for case in &mut cases {
                    match self.assigned(value, case) {
                        Some(value) => case.values.insert(*target, value),
                        None => case.values.remove(target),
                    };
                }
                vec![cases]
            }
            Action::Branch { condition, .. } => {
                self.meter.charge(size(&cases))?;
                let mut sides = vec![Vec::new(), Vec::new()];
                for case in cases {
                    for (holds, case) in self.tested(condition, case)? {
                        sides[usize::from(!holds)].push(case);
                    }
                }
                sides
            }
            Action::Choose { arms, .. } => {
                self.meter.charge(size(&cases) * arms.len() as u64)?;
                vec![cases; arms.len()]
            }
            Action::Fill { .. } | Action::Store { .. } | Action::Step { .. } => vec![cases],
            Action::Fail { .. } | Action::End => Vec::new(),
        })
    }

    /// The value that is assigned, if the parameters fix it.
    fn assigned(&mut self, value: &Value, case: &PathCase) -> Option<Polynomial> {
        match value {
            Value::Exact(value) => self.evaluated(value, case),
            Value::Floor(operand) => {
                let operand = self.evaluated(operand, case)?;
                Some(match operand.to_rational().and_then(|operand| operand.as_constant()) {
                    Some(number) => Polynomial::constant(number.floor()),
                    None => Polynomial::symbol(index_of(Value::Floor(operand), &mut self.opaque)),
                })
            }
            Value::Apply(function) => self.applied(function.clone(), case),
            Value::Draw(_) | Value::Entry { .. } | Value::Reduce { .. } => None,
        }
    }

    fn applied(&mut self, mut function: Function, case: &PathCase) -> Option<Polynomial> {
        for operand in function.operands_mut() {
            *operand = self.evaluated(operand, case)?;
        }
        let operands = function.operands().into_iter();
        let numbers: Option<Vec<Rational>> =
            operands.map(|operand| operand.to_rational()?.as_constant()).try_collect_vec();
        if let Some(number) = numbers.and_then(|numbers| function.exact(&numbers, 64 * MAX_WEIGHT))
        {
            return Some(Polynomial::constant(number));
        }
        self.meter.charge(self.opaque.len() as u64).ok()?;
        Some(Polynomial::symbol(index_of(Value::Apply(function), &mut self.opaque)))
    }

    fn evaluated(&self, value: &Polynomial, case: &PathCase) -> Option<Polynomial> {
        if !value.symbols().iter().all(|variable| case.values.contains_key(variable)) {
            return None;
        }
        let substituted = || value.substitute(|variable| case.values.get(&variable), &self.meter);
        let value = self.meter.at_most(MAX_WEIGHT * MAX_WEIGHT, substituted).ok()?;
        (value.weight() <= MAX_WEIGHT).then_some(value)
    }

    /// The outcomes that a test can have in `case`, each with what is known afterwards.
    fn tested(&mut self, condition: &Condition, case: PathCase) -> Metered<Vec<(bool, PathCase)>> {
        let Some(value) = self.evaluated(&condition.polynomial, &case) else {
            return Ok(vec![(true, case.clone()), (false, case)]);
        };
        if let Some(constant) = value.as_constant() {
            self.meter.charge(if constant.as_rational().is_some() { 1 } else { SIGN_STEPS })?;
            if let Some(holds) = condition.relation.decide(&constant, &self.domain) {
                return Ok(vec![(holds, case)]);
            }
        }
        let is_negated = condition.relation == Relation::NonNegative;
        let test = match is_negated {
            true => Condition { polynomial: -&value, relation: Relation::Positive },
            false => Condition { polynomial: value, relation: condition.relation },
        };
        self.meter.charge(self.tests.len() as u64)?;
        let test = index_of(test, &mut self.tests);
        let mut possible = Vec::new();
        for holds in [true, false] {
            let mut case = case.clone();
            if *case.outcomes.entry(test).or_insert(holds) == holds {
                possible.push((holds != is_negated, case));
            }
        }
        Ok(possible)
    }
}

/// The cases of the runs along any of `edges`.
fn cases_along<'a>(
    edges: &[OutEdge],
    arrivals: &'a HashedMap<OutEdge, EdgeFacts>,
) -> Vec<&'a PathCase> {
    let mut cases = Vec::new();
    for edge in edges {
        if let Some(facts) = arrivals.get(edge) {
            cases.push_all(&facts.cases);
        }
    }
    cases
}

/// What holds in both cases.
fn in_common(mut case: PathCase, other: PathCase) -> PathCase {
    case.outcomes.retain(|test, holds| other.outcomes.get(test) == Some(holds));
    case.values.retain(|variable, value| other.values.get(variable) == Some(value));
    case
}

fn is_subset(part: &Outcomes, whole: &Outcomes) -> bool {
    part.iter().all(|(test, holds)| whole.get(test) == Some(holds))
}

fn size(cases: &[PathCase]) -> u64 {
    cases.iter().map(|case| (1 + case.outcomes.len() + case.values.len()) as u64).total()
}

/// The index of `item` in `list`, to which it is added if it is new.
fn index_of<T: PartialEq>(item: T, list: &mut Vec<T>) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
