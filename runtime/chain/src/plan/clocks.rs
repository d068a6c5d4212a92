//! Takes the clocks of counted loops out of the states.
//!
//! A *clock* is a linear form, such as `n - i`, that a loop tests and only lowers by constants. It
//! gets a variable of its own, which the tests read in its place. The rewritten graph never changes
//! that variable within the loop. It has a *tick*, a marked cut point, wherever the clock falls by
//! one unit, and whoever follows the runs must keep the time.
//!
//! The variables of the form keep their assignments. So they are dead, or counters, or a part of
//! the state, by what else reads them.

use std::ops::Range;

use super::counted_loops::{ClockFinder, CountedLoop, Form, MAX_TICKS, in_terms_of};
use super::editing::assignment;
use super::graph::{CutGraph, CutPoint};
use super::shortcut::Shortcut;
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Location};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

/// The rounds from which the clock of an inner loop pays, if the loop around it has one and if not.
const LONG_INNER_LOOP: (f64, f64) = (16.0, 256.0);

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
    /// If it is set from an earlier clock, the times that come from the turns of that one. Any other
    /// time may come from a stand-in.
    starts: Option<SortedSet<Rational>>,
}

impl Clock {
    /// Whether a run that has this time at the entry is sure to have it in the original program.
    pub fn is_true_start(&self, time: &Rational) -> bool {
        self.starts.as_ref().is_none_or(|starts| starts.contains(time))
    }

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

impl ClockedGraph {
    pub fn without_clocks(graph: &CutGraph) -> Self {
        Self { graph: graph.clone(), clocks: Vec::new(), marks: SortedMap::new(), rounds: 0.0 }
    }

    /// Unless `takes_all`, clocks that would not pay are left in the state.
    pub fn new(original: &CutGraph, takes_all: bool, meter: &Meter) -> Metered<Self> {
        let mut clocked = Self::without_clocks(original);
        let finder = ClockFinder::new(original, meter);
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
            let start = clocked.continued_time(&counted, &found, &finder);
            clocked.add_clock(&found, outer, start, &finder);
            counted.push(found);
        }
        for CountedLoop { nodes, .. } in &counted {
            clocked.drop_needless_cut_point(nodes);
        }
        Ok(clocked)
    }

    /// If `next` counts on from an earlier loop that only its clock ends: its time in terms of that
    /// clock, and the values of this at the turns. So the count need not be a part of the earlier states.
    fn continued_time(
        &mut self,
        earlier: &[CountedLoop],
        next: &CountedLoop,
        finder: &ClockFinder,
    ) -> Option<(Form, SortedSet<Rational>)> {
        let (index, (factor, rest)) = (0..earlier.len())
            .rev()
            .find_map(|index| Some((index, in_terms_of(&next.form, &earlier[index].form)?)))?;
        let (last, clock) = (&earlier[index], &mut self.clocks[index]);
        let is_stale = finder.stale_locations(last);
        for (location, action) in finder.graph.actions.iter().enumerate() {
            let successors = action.successors();
            let is_in_the_way = match last.nodes.contains(&location) {
                true => {
                    successors.iter().any(|to| !last.nodes.contains(to))
                        && !self.graph.actions[location].reads().contains(&clock.symbol)
                }
                false => {
                    is_stale[location]
                        && !next.nodes.contains(&location)
                        && successors.contains(&next.nodes.start)
                }
            };
            (!is_in_the_way).then_some(())?;
        }
        // A run leaves at most one round past a turn, and the stand-in for a turn is the turn itself.
        let overshoot = last.falls.iter().map(|(_, units)| *units).total::<i64>().min(MAX_TICKS);
        for turn in clock.turns.clone() {
            clock.turns.extend((1..=overshoot).map(|units| &turn - Rational::from(units)));
        }
        let starts = clock.turns.iter().map(|turn| turn * &factor + &rest).collect();
        Some((Form::symbol(clock.symbol).scaled(&factor) + Form::constant(rest), starts))
    }

    fn add_clock(
        &mut self,
        counted: &CountedLoop,
        outer: Option<usize>,
        continued: Option<(Form, SortedSet<Rational>)>,
        finder: &ClockFinder,
    ) {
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
        let (time, starts) = continued.unzip();
        self.clocks.push(Clock { symbol, outer, turns, starts });

        let known = self.graph.actions.len();
        let entry = self.add_mark(ClockMark::Entry(index), symbol, nodes.start);
        let time = time.as_ref().unwrap_or(form).map_coefficients(|factor| factor.clone().into());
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
