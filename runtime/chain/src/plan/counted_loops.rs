//! Finds a linear form that can be the clock of a loop, and the tests that can read that clock.

use std::ops::Range;

use super::editing::increment;
use super::graph::CutGraph;
use prob_loop_model::algebra::{Meter, Metered, Monomial, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Location, Value};
use prob_loop_model::collections::{Consume, SortedMap};

/// One assignment may lower a clock by this many units.
pub const MAX_TICKS: i64 = 64;
/// The rounds that are assumed where a clock starts at no constant.
const UNKNOWN_ROUNDS: f64 = 1024.0;

pub type Form = Polynomial<Rational>;

/// A loop with a form that can be its clock.
pub struct CountedLoop {
    pub nodes: Range<Location>,
    /// It is scaled to fall by whole units.
    pub form: Form,
    /// The assignments that lower it, each with its number of units.
    pub falls: Vec<(Location, i64)>,
    /// A guess at its rounds.
    pub rounds: f64,
}

pub struct ClockFinder<'a> {
    pub graph: &'a CutGraph,
    constants: SortedMap<Symbol, Form>,
    meter: &'a Meter,
}

impl<'a> ClockFinder<'a> {
    pub fn new(graph: &'a CutGraph, meter: &'a Meter) -> Self {
        Self { graph, constants: constants(graph), meter }
    }

    /// A form whose test leaves the loop is best, then one that falls in every round, then a long one.
    pub fn best_clock(&self, nodes: &Range<Location>) -> Metered<Option<CountedLoop>> {
        let actions = &self.graph.actions;
        self.meter.charge(actions.len() as u64)?;
        let mut outside = (0..actions.len()).filter(|source| !nodes.contains(source));
        let is_inner = |next: &Location| nodes.contains(next) && *next != nodes.start;
        let has_side_entry = outside.any(|at| actions[at].successors().iter().any(is_inner));
        let body = &actions[nodes.clone()];
        let is_walk = !body.iter().any(Action::is_random)
            && body.iter().any(|action| action.array_read().or(action.array_written()).is_some());
        if nodes.start == 0 || has_side_entry || is_walk {
            return Ok(None);
        }
        let mut best: Option<((bool, bool, f64), CountedLoop)> = None;
        for test in nodes.clone() {
            let Some(form) = self.tested_form(test) else { continue };
            self.meter.charge(nodes.len() as u64)?;
            let Some(counted) = self.counted_by(nodes, form) else { continue };
            let returns = |starts, is_passed: &dyn Fn(Location) -> bool| {
                self.graph.reached(starts, &|at| nodes.contains(&at) && is_passed(at))[nodes.start]
            };
            let arms = actions[test].successors();
            let leaves = arms.into_iter().any(|arm| !returns(vec![arm], &|_| true));
            let is_steady = !returns(actions[nodes.start].successors(), &|location| {
                counted.falls.iter().all(|(fall, _)| *fall != location)
            });
            let merit = (leaves, is_steady, counted.rounds);
            if best.as_ref().is_none_or(|(known, _)| merit > *known) {
                best = Some((merit, counted));
            }
        }
        Ok(best.map(|(_, counted)| counted))
    }

    /// What the action at `location` tests, if that is linear.
    fn tested_form(&self, location: Location) -> Option<Form> {
        let tested = self.graph.actions[location].condition()?.polynomial.to_rational()?;
        let form = tested.substitute(|symbol| self.constants.get(&symbol), self.meter).ok()?;
        (form.degree() == 1).then_some(form)
    }

    fn counted_by(&self, nodes: &Range<Location>, form: Form) -> Option<CountedLoop> {
        let (actions, mut changes) = (&self.graph.actions, Vec::new());
        for location in nodes.clone() {
            if let Some(target) = actions[location].target().filter(|&it| form.mentions(it)) {
                let added = self.constant(&increment(&actions[location])?)?;
                changes.push((location, added * form.coefficient(&Monomial::power(target, 1))));
            }
        }
        changes.retain(|(_, change)| !change.is_zero());
        let size = changes.iter().fold(Rational::ZERO, |size, (_, change)| size.gcd(change));
        let unit = if changes.first()?.1.is_negative() { -size } else { size };
        let mut falls = Vec::new();
        for (location, change) in changes {
            let units = (change / &unit).to_i64().filter(|units| (1..=MAX_TICKS).contains(units));
            falls.push((location, units?));
        }
        let form = form.scaled(&(-Rational::ONE / unit));
        let rounds = self.guess_at(nodes.start, &form).map_or(UNKNOWN_ROUNDS, |at| at.to_f64());
        Some(CountedLoop { nodes: nodes.clone(), form, falls, rounds: rounds.max(1.0) })
    }

    fn constant(&self, value: &Polynomial) -> Option<Rational> {
        let known = |symbol| self.constants.get(&symbol);
        value.to_rational()?.substitute(known, self.meter).ok()?.as_constant()
    }

    /// The value of `form` by the last assignments that stand before `location`, if they are constants.
    fn guess_at(&self, location: Location, form: &Form) -> Option<Rational> {
        let mut guess = form.to_owned();
        for action in self.graph.actions[..location].iter().rev() {
            match action {
                Action::Set { target, .. } if !guess.mentions(*target) => {}
                Action::Set { target, value: Value::Exact(value), .. } => {
                    let value = value.to_rational().filter(|value| value.degree() <= 1)?;
                    guess = guess.replace(*target, &value, self.meter).ok()?;
                }
                Action::Set { .. } => return None,
                _ => {}
            }
        }
        Some(guess.constant_term())
    }

    /// For each location outside a loop, whether a run may get there with a form that has changed since
    /// it last left the loop, or without having been in it.
    pub fn stale_locations(&self, CountedLoop { nodes, form, .. }: &CountedLoop) -> Vec<bool> {
        let mut changed = vec![0];
        for (location, action) in self.graph.actions.iter().enumerate() {
            if !nodes.contains(&location) && action.target().is_some_and(|it| form.mentions(it)) {
                changed.push(location);
            }
        }
        self.graph.reached(changed, &|location| !nodes.contains(&location))
    }

    /// The tests that can read the clock, each with its location, a factor and a turn. It tests the
    /// factor times the distance of the form from the turn.
    pub fn tests_of(&self, counted: &CountedLoop) -> Vec<(Location, Rational, Rational)> {
        let (is_stale, mut tests) = (self.stale_locations(counted), Vec::new());
        for location in
            (0..is_stale.len()).filter(|at| counted.nodes.contains(at) || !is_stale[*at])
        {
            if let Some(tested) = self.tested_form(location)
                && let Some((factor, rest)) = in_terms_of(&tested, &counted.form)
            {
                let turn = -rest / &factor;
                tests.push((location, factor, turn));
            }
        }
        tests
    }
}

/// The numbers `a` and `b` with `form = a·base + b`, if there are such. Neither form is constant.
pub fn in_terms_of(form: &Form, base: &Form) -> Option<(Rational, Rational)> {
    let (leading, scale) = base.without_constant().terms()[0].clone();
    let factor = form.coefficient(&leading) / scale;
    let rest = (form - base.scaled(&factor)).as_constant()?;
    Some((factor, rest))
}

/// The variables that get a constant in the first straight lines, and are never assigned again.
fn constants(graph: &CutGraph) -> SortedMap<Symbol, Form> {
    let first_loop = graph.loops.iter().map(|nodes| nodes.start).least().unwrap_or(0);
    let (mut constants, mut is_straight) = (SortedMap::new(), true);
    for (location, action) in graph.actions.iter().enumerate() {
        is_straight &= location < first_loop && action.successors() == [location + 1];
        let Action::Set { target, value, .. } = action else { continue };
        let constant = match value {
            Value::Exact(value) if is_straight => value.to_rational(),
            _ => None,
        };
        match constant.filter(|constant| constant.degree() == 0) {
            Some(constant) => constants.insert(*target, constant),
            None => constants.remove(target),
        };
    }
    constants
}
