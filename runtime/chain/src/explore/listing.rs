//! A chain that grows, and the order in which its frontier is listed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::code::{Line, compile};
use super::states::Place;
use super::walker::{Failed, Walker};
use super::words::Word;
use crate::plan::{Outlook, Plan, outlook};
use crate::solver::{Chain, END, START, State};
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Contact, Interval, Meter, Metered, OutOfBudget, Rational, Symbol};
use prob_loop_model::answers::Stop;
use prob_loop_model::checked::Location;
use prob_loop_model::collections::SortedMap;

/// The most states in a chain.
pub const MAX_STATES: usize = 1 << 24;
/// The most memory for the states and edges of a chain.
pub const MAX_BYTES: usize = 1 << 30;
/// The most ticks for the edges of one state.
const MAX_WORK_PER_STATE: u64 = 1 << 26;
/// A block with at most this many bits is listed at once.
const EAGER_BITS: i32 = 12;
/// The factor by which the least probability that is followed falls, when none is left above it.
const DESCENT: f64 = 16.0;
/// Progress is told after this many states.
const TOLD_EVERY: usize = 1 << 15;
/// The estimate of a state whose edges cannot be listed.
const STUCK: f64 = f64::NEG_INFINITY;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Nearest,
    Likeliest,
}

pub struct Listing {
    pub plan: Plan,
    /// Why the first state that could not be listed could not.
    pub obstacle: Option<String>,
    lines: Box<[Line]>,
    walker: Walker,
    failed_at: State,
    /// The states of the frontier, and some that have been listed since.
    frontier: Vec<State>,
    /// For each state of the frontier, about how likely it is.
    estimates: Vec<f64>,
    /// For each variable, whether it was seen to rise, and whether to fall.
    moves: Box<[(bool, bool)]>,
    listed: usize,
}

impl Listing {
    pub fn new(plan: Plan, meter: &Meter) -> Metered<Self> {
        Ok(Self {
            lines: in_steps(meter, |meter| compile(&plan, meter))?,
            walker: Walker::new(&plan),
            obstacle: None,
            failed_at: START,
            frontier: vec![START],
            estimates: vec![0.0, 1.0],
            moves: vec![(false, false); plan.source.whole.len()].into(),
            listed: 0,
            plan,
        })
    }

    pub fn chain(&self) -> &Chain {
        &self.walker.states.chain
    }

    pub fn place(&self, state: State) -> Place<'_> {
        self.walker.states.place(state, &self.lines)
    }

    pub fn frontier(&self) -> &[State] {
        &self.frontier
    }

    /// Whether some state of the frontier could be listed.
    pub fn can_grow(&self) -> bool {
        self.frontier.iter().any(|&state| self.estimates[state as usize] != STUCK)
    }

    pub fn is_full(&self) -> bool {
        let Walker { states, cases, .. } = &self.walker;
        self.chain().len() >= MAX_STATES.min(self.plan.source.most_states)
            || states.bytes() + cases.words.bytes() + 8 * self.estimates.len() >= MAX_BYTES
    }

    pub fn has_failed(&self) -> bool {
        self.walker.failed.is_some()
    }

    /// A state from which a run fails, and how.
    pub(super) fn failure(&self) -> Option<(State, &Failed)> {
        self.walker.failed.as_ref().map(|failed| (self.failed_at, failed))
    }

    pub(super) fn number(&self, word: Word) -> Rational {
        self.walker.cases.words.number(word)
    }

    /// The variables of a state at a stop, with their values in some run that gets there.
    pub fn values(&self, location: Location, words: &[Word]) -> Vec<(Symbol, Rational)> {
        let variables = self.lines[location].stop().variables.iter();
        variables.zip(words).map(|(&variable, &word)| (variable, self.number(word))).collect()
    }

    /// Replaces the estimates by probabilities from a solution. Any other state has none.
    pub fn weigh(&mut self, masses: &[(State, f64)]) {
        for (state, mass) in
            self.frontier.iter().map(|&state| (state, 0.0)).chain(masses.iter().copied())
        {
            let estimate = &mut self.estimates[state as usize];
            *estimate = if *estimate == STUCK { STUCK } else { mass };
        }
    }

    /// Lists until there are about `most` states, nothing is left, or a run fails. The likeliest
    /// order stops earlier where what is left is unlikely, once there are a half more states.
    pub fn grow(
        &mut self,
        order: Order,
        most: usize,
        tell: &dyn Fn(usize),
        meter: &Meter,
    ) -> Metered<()> {
        let least = most.min(self.chain().len() * 3 / 2);
        let total: f64 =
            self.frontier.iter().map(|&state| self.estimates[state as usize].max(0.0)).sum();
        let mut threshold = if order == Order::Nearest { 0.0 } else { total / most as f64 };
        loop {
            meter.charge(self.frontier.len() as u64)?;
            let best = self
                .frontier
                .iter()
                .map(|&state| self.estimates[state as usize])
                .fold(0.0, f64::max);
            threshold = threshold.min(best) / DESCENT;
            let swept = self.sweep(order, threshold, most, tell, meter);
            let chain = &self.walker.states.chain;
            self.frontier.retain(|&state| chain.is_frontier(state));
            swept?;
            if chain.len() >= least || self.has_failed() || !self.can_grow() {
                return Ok(());
            }
        }
    }

    /// Lists the one state at `place` in the frontier, which is counted round from the oldest.
    pub fn list_at(&mut self, place: usize, meter: &Meter) -> Metered<()> {
        let listed = self.list(self.frontier[place % self.frontier.len()], &|_| {}, meter);
        let chain = &self.walker.states.chain;
        self.frontier.retain(|&state| chain.is_frontier(state));
        listed
    }

    /// Lists the states whose estimates reach `threshold`. Variables that only rise or only fall
    /// set the order, so that most of the probability of a state has arrived when it is listed.
    fn sweep(
        &mut self,
        order: Order,
        threshold: f64,
        most: usize,
        tell: &dyn Fn(usize),
        meter: &Meter,
    ) -> Metered<()> {
        let (mut queue, mut ranked) = (VecDeque::new(), BinaryHeap::new());
        for &state in
            self.frontier.iter().filter(|&&state| self.estimates[state as usize] >= threshold)
        {
            match order {
                Order::Nearest => queue.push_back(state),
                Order::Likeliest => ranked.push(Reverse((self.rank(state), state))),
            }
        }
        while !self.has_failed() {
            let has_room = self.chain().len() < most;
            let next = match order {
                Order::Nearest => queue.pop_front().filter(|_| has_room),
                _ => queue
                    .pop_front()
                    .or_else(|| ranked.pop().filter(|_| has_room).map(|entry| entry.0.1)),
            };
            let Some(state) = next else { break };
            if !self.chain().is_frontier(state) || self.estimates[state as usize] == STUCK {
                continue;
            }
            let known = self.chain().len() as State;
            self.list(state, tell, meter)?;
            let new = known..self.chain().len() as State;
            if order == Order::Nearest {
                queue.extend(new);
                continue;
            }
            queue.extend(new.filter(|&target| self.is_passing(target)));
            self.note_moves(state);
            self.hand_on(state, &mut |listing, target, before, after| {
                if after >= threshold && (before < threshold || target >= known) {
                    ranked.push(Reverse((listing.rank(target), target)));
                }
            });
        }
        Ok(())
    }

    fn list(&mut self, state: State, tell: &dyn Fn(usize), meter: &Meter) -> Metered<()> {
        if self.is_full() {
            return Err(OutOfBudget);
        }
        self.listed += 1;
        if self.listed.is_multiple_of(TOLD_EVERY) {
            tell(self.chain().len());
        }
        let Self { walker, plan, lines, .. } = self;
        let is_capped = meter.left() >= MAX_WORK_PER_STATE;
        let result = meter.at_most(MAX_WORK_PER_STATE, || walker.list(state, plan, lines, meter));
        let (known, all) = (self.estimates.len(), self.chain().len());
        self.frontier.extend(known as State..all as State);
        self.estimates.resize(all, 0.0);
        self.failed_at = state;
        if let Err(Stop::Unmet(reason)) = result {
            self.obstacle.get_or_insert(reason);
            self.estimates[state as usize] = STUCK;
            return Ok(());
        } else if result.is_err() && is_capped {
            self.obstacle.get_or_insert_with(|| "one state has too many ways on".to_owned());
            self.estimates[state as usize] = STUCK;
        }
        result.map_err(|_| OutOfBudget)
    }

    /// Adds the estimate of a listed state to those of its targets on the frontier.
    fn hand_on(&mut self, state: State, raised: &mut dyn FnMut(&Self, State, f64, f64)) {
        let chain = &self.walker.states.chain;
        let (edges, chances) = (chain.edges(state), chain.chances.rounded());
        let mut leaving = f64::MIN_POSITIVE;
        for edge in edges {
            if edge.target != state {
                leaving += chances[edge.chance as usize].to_f64();
            }
        }
        for edge in edges {
            if chain.is_frontier(edge.target) {
                let share = chances[edge.chance as usize].to_f64() / leaving;
                let before = self.estimates[edge.target as usize];
                let after = before + self.estimates[state as usize] * share;
                self.estimates[edge.target as usize] = after;
                raised(self, edge.target, before, after);
            }
        }
    }

    /// Whether a state only serves to keep edges few. Nothing is known of its future on its own.
    fn is_passing(&self, state: State) -> bool {
        match self.place(state) {
            Place::At { location, .. } => self.plan.source.stations[location].is_none(),
            Place::Block { draw, .. } => draw.bits <= EAGER_BITS,
            Place::Start | Place::Spread { .. } => true,
        }
    }

    /// Looks at the edges of the early states, and of a sample of the others.
    fn note_moves(&mut self, state: State) {
        if self.listed > 256 && !self.listed.is_multiple_of(61) {
            return;
        }
        let (states, lines) = (&self.walker.states, &self.lines);
        let Place::At { location, values } = states.place(state, lines) else { return };
        for edge in states.chain.edges(state).iter().filter(|edge| edge.target != END) {
            let Place::At { location: next, values: after } = states.place(edge.target, lines)
            else {
                continue;
            };
            for (variable, before) in lines[location].stop().variables.iter().zip(values) {
                if let Ok(index) = lines[next].stop().variables.binary_search(variable) {
                    self.moves[*variable].0 |= after[index] > *before;
                    self.moves[*variable].1 |= after[index] < *before;
                }
            }
        }
    }

    /// Whether a variable was seen to move, and only one way.
    pub fn is_monotone(&self, variable: Symbol) -> bool {
        self.moves[variable].0 != self.moves[variable].1
    }

    fn rank(&self, state: State) -> i64 {
        let Place::At { location, values } = self.place(state) else { return 0 };
        let (variables, mut rank) = (&self.lines[location].stop().variables, 0);
        for index in 0..values.len() {
            let (rises, falls) = self.moves[variables[index]];
            rank += (rises as i64 - falls as i64) * values[index] as i64;
        }
        rank
    }

    /// The location of a state, as far as its outlook goes.
    pub fn location(&self, state: State) -> Option<Location> {
        match self.place(state) {
            Place::Start => Some(self.plan.landings[0]),
            Place::At { location, .. } | Place::Block { location, .. } => Some(location),
            Place::Spread { .. } => None,
        }
    }

    /// Each variable of a state, with its least and its greatest value there.
    pub fn ranges(&self, state: State) -> Vec<(Symbol, Rational, Rational)> {
        let place = self.place(state);
        let (Place::At { location, values } | Place::Block { location, values, .. }) = place else {
            return Vec::new();
        };
        let range = |(variable, low): (Symbol, Rational)| match place {
            Place::Block { variable: drawn, draw, .. } if drawn == variable => {
                let span = self.number(draw.stride) * Rational::from((1_i128 << draw.bits) - 1);
                (variable, low.clone(), low + span)
            }
            _ => (variable, low.clone(), low),
        };
        self.values(location, values).into_iter().map(range).collect()
    }

    /// For the [`location`](Self::location) of each of some states, the outlook of all those there.
    pub fn outlooks(
        &self,
        states: &[State],
        meter: &Meter,
    ) -> SortedMap<Option<Location>, Outlook> {
        let mut boxes: SortedMap<Option<Location>, Vec<(Symbol, Rational, Rational)>> =
            SortedMap::new();
        for &state in states {
            let hull = boxes.entry(self.location(state)).or_default();
            for (index, (variable, low, high)) in self.ranges(state).into_iter().enumerate() {
                match hull.get_mut(index) {
                    Some(known) => {
                        *known = (variable, low.min(known.1.clone()), high.max(known.2.clone()))
                    }
                    None => hull.push((variable, low, high)),
                }
            }
        }
        let outlooks = boxes.into_iter().map(|(location, hull)| {
            let ranges = hull.into_iter().map(|(variable, low, high)| {
                (variable, Interval::between(low, high, Contact::Closed))
            });
            let found = location.map(|location| outlook(&self.plan, location, ranges, meter));
            (location, found.unwrap_or_else(|| Outlook::unknown(&self.plan)))
        });
        outlooks.collect()
    }
}
