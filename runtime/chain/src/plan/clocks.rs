//! Finds the clocks of counted loops, and takes them out of the states.
//!
//! A *clock* is a linear form, such as `n - i`, that a loop tests and only lowers by constants. It
//! gets a variable of its own, which the tests read in its place. The rewritten graph never changes
//! that variable within the loop. It has a *tick*, a marked cut point, wherever the clock falls by
//! one unit, and whoever follows the runs must keep the time.
//!
//! The variables of the form keep their assignments. So they are dead, or counters, or a part of
//! the state, by what else reads them.

use std::ops::Range;

use super::editing::{assignment, increment};
use super::graph::{CutGraph, CutPoint};
use super::shortcut::Shortcut;
use prob_loop_model::algebra::{Meter, Metered, Monomial, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Location, Value};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

/// One assignment may lower a clock by this many units.
const MAX_TICKS: i64 = 64;
/// The rounds from which the clock of an inner loop pays, if the loop around it has one and if not.
const LONG_INNER_LOOP: (f64, f64) = (16.0, 256.0);
/// The rounds that are assumed where a clock starts at no constant.
const UNKNOWN_ROUNDS: f64 = 1024.0;

type Form = Polynomial<Rational>;

/// The meaning of a cut point that the rewrite has added, with the index of its clock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClockMark {
    /// The loop begins, and the variable of the clock holds its true time.
    Entry(usize),
    /// The time falls by 1.
    Tick(usize),
}

#[derive(Clone)]
pub struct Clock {
    pub symbol: Symbol,
    /// The clock of the nearest loop around this one that has one.
    pub outer: Option<usize>,
    /// The times at which some test turns. They cut the others into *phases*, and each is a phase too.
    turns: SortedSet<Rational>,
}

impl Clock {
    /// A time that passes the same tests as `time`, and is the same for its whole phase.
    pub fn stand_in(&self, time: &Rational) -> Rational {
        let place = self.turns.partition_point(|turn| turn < time);
        match (self.turns[..place].last(), self.turns.get(place)) {
            (_, Some(above)) if above == time => time.clone(),
            (Some(below), Some(above)) => {
                (below.floor() + Rational::ONE).min((below + above) / Rational::from(2))
            }
            (Some(below), None) => below.floor() + Rational::ONE,
            (None, Some(above)) => above.ceil() - Rational::ONE,
            (None, None) => Rational::ZERO,
        }
    }

    /// How many of `time`, `time - 1` and so on lie in the same phase. `None` if all do.
    pub fn rounds_in_phase(&self, time: &Rational) -> Option<Rational> {
        let below = self.turns.iter().rfind(|turn| *turn <= time)?;
        Some((time - below).ceil().max(Rational::ONE))
    }
}

/// A graph whose counted loops have been rewritten.
#[derive(Clone)]
pub struct ClockedGraph {
    pub graph: CutGraph,
    pub clocks: Vec<Clock>,
    pub marks: SortedMap<Location, ClockMark>,
    /// A guess at the most rounds of one loop, times those of the loops around it.
    pub rounds: f64,
}

/// A loop with a form that can be its clock.
struct CountedLoop {
    nodes: Range<Location>,
    /// It is scaled to fall by whole units.
    form: Form,
    /// The assignments that lower it, each with its number of units.
    falls: Vec<(Location, i64)>,
    /// A guess at its rounds.
    rounds: f64,
}

impl ClockedGraph {
    pub fn without_clocks(graph: &CutGraph) -> Self {
        Self { graph: graph.clone(), clocks: Vec::new(), marks: SortedMap::new(), rounds: 0.0 }
    }

    /// Unless `takes_all`, clocks that would not pay are left in the state.
    pub fn new(original: &CutGraph, takes_all: bool, meter: &Meter) -> Metered<Self> {
        let mut clocked = Self::without_clocks(original);
        let finder = ClockFinder { graph: original, constants: constants(original), meter };
        let mut counted: Vec<CountedLoop> = Vec::new();
        for nodes in original.loops.iter().filter(|_| original.uses(Shortcut::Clocks)) {
            // At the tick of another clock, a run would wait in this loop and lose its time.
            let mut other_falls = counted.iter().flat_map(|other| &other.falls);
            if other_falls.any(|(location, _)| nodes.contains(location)) {
                continue;
            }
            let Some(mut found) = finder.best_clock(nodes)? else { continue };
            let is_around = |other: &Range<Location>| {
                other != nodes && other.start <= nodes.start && nodes.end <= other.end
            };
            let outer = counted.iter().rposition(|other| is_around(&other.nodes));
            let nearest = original.loops.iter().rfind(|other| is_around(other));
            let is_in_counted = nearest == outer.map(|outer| &counted[outer].nodes);
            let least = if is_in_counted { LONG_INNER_LOOP.0 } else { LONG_INNER_LOOP.1 };
            if nearest.is_some() && found.rounds < least && !takes_all {
                continue;
            }
            found.rounds *= outer.map_or(1.0, |outer| counted[outer].rounds);
            clocked.rounds = clocked.rounds.max(found.rounds);
            clocked.add_clock(&found, outer, &finder);
            counted.push(found);
        }
        for CountedLoop { nodes, .. } in &counted {
            clocked.drop_needless_cut_point(nodes);
        }
        Ok(clocked)
    }

    fn add_clock(&mut self, counted: &CountedLoop, outer: Option<usize>, finder: &ClockFinder) {
        let (CountedLoop { nodes, form, falls, .. }, index) = (counted, self.clocks.len());
        let symbol = self.graph.add_variable();
        let mut turns = SortedSet::new();
        for (location, factor, turn) in finder.tests_of(counted) {
            // An earlier clock may have taken the test.
            if self.graph.actions[location].condition()
                == finder.graph.actions[location].condition()
                && let Action::Branch { condition, .. } = &mut self.graph.actions[location]
            {
                let distance = Polynomial::symbol(symbol) - Polynomial::constant(turn.clone());
                condition.polynomial = distance.scaled(&factor.into());
                turns.insert(turn);
            }
        }
        self.clocks.push(Clock { symbol, outer, turns });

        let known = self.graph.actions.len();
        let entry = self.add_mark(ClockMark::Entry(index), symbol, nodes.start);
        let time = form.map_coefficients(|factor| factor.clone().into());
        let winding = self.graph.add_action(assignment(symbol, time, entry));
        for source in (0..known).filter(|source| !nodes.contains(source)) {
            self.graph.redirect(source, nodes.start, winding);
        }
        for &(location, units) in falls {
            for _ in 0..units {
                let next = self.graph.actions[location].successors()[0];
                let tick = self.add_mark(ClockMark::Tick(index), symbol, next);
                self.graph.redirect(location, next, tick);
            }
        }
    }

    fn add_mark(&mut self, mark: ClockMark, clock: Symbol, next: Location) -> Location {
        let location = self.graph.add_action(assignment(clock, Polynomial::symbol(clock), next));
        self.graph.cut_points[location] = Some(CutPoint::Loop);
        self.marks.insert(location, mark);
        location
    }

    /// A loop needs no cut point of its own if each way round it has a tick or another one.
    fn drop_needless_cut_point(&mut self, nodes: &Range<Location>) {
        let graph = &mut self.graph;
        let Some(first) = nodes.clone().find(|&at| graph.cut_points[at].is_some()) else { return };
        let is_passed = |location: Location| graph.cut_points[location].is_none();
        if !graph.reached(graph.actions[first].successors(), &is_passed)[first] {
            graph.cut_points[first] = None;
        }
    }
}

struct ClockFinder<'a> {
    graph: &'a CutGraph,
    constants: SortedMap<Symbol, Form>,
    meter: &'a Meter,
}

impl ClockFinder<'_> {
    /// A form whose test leaves the loop is best, then one that falls in every round, then a long one.
    fn best_clock(&self, nodes: &Range<Location>) -> Metered<Option<CountedLoop>> {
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

    /// The tests of a multiple of the form less a number, each with its location, the factor and the
    /// number. Only those count before which the loop is always the last to have changed the form.
    fn tests_of(&self, counted: &CountedLoop) -> Vec<(Location, Rational, Rational)> {
        let (CountedLoop { nodes, form, .. }, actions) = (counted, &self.graph.actions);
        let mut changed = vec![0];
        for (location, action) in actions.iter().enumerate() {
            if !nodes.contains(&location) && action.target().is_some_and(|it| form.mentions(it)) {
                changed.push(location);
            }
        }
        let is_stale = self.graph.reached(changed, &|location| !nodes.contains(&location));
        let (leading, scale) = form.without_constant().terms()[0].clone();
        let mut tests = Vec::new();
        for location in (0..actions.len()).filter(|at| nodes.contains(at) || !is_stale[*at]) {
            let Some(tested) = self.tested_form(location) else { continue };
            let factor = tested.coefficient(&leading) / &scale;
            if let Some(rest) = (tested - form.scaled(&factor)).as_constant() {
                let turn = -rest / &factor;
                tests.push((location, factor, turn));
            }
        }
        tests
    }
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
