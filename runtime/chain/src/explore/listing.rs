//! The listed part of a chain, and the order in which it grows. The *frontier* is the set of states
//! that are known but have no edges yet. The nearest states are listed first to find failures and
//! traps, and the likeliest first to narrow an answer.
//!
//! A *trap* is a state with no path to the end of the program.

mod extremes;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::code::{Instruction, compile};
use super::functions::hull;
use super::kept::KeptDraws;
use super::splits::TOO_MANY;
use super::states::StateKind;
use super::successors::{FailedRun, SuccessorFinder};
use super::words::{Word, is_irrational};
use crate::plan::{ListingPlan, Reachable, reachable_from};
use crate::solver::{END, MarkovChain, START, StateId};
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Contact, Interval, Meter, Metered, OutOfBudget, Rational, Symbol};
use prob_loop_model::answers::Stop;
use prob_loop_model::checked::{ArrayId, Location};
use prob_loop_model::collections::{Consume, PushAll, SortedMap};

/// The most states in a chain.
pub const MAX_STATES: usize = 1 << 24;
/// The most memory for a chain and its solution, unless the budget is large.
pub const MAX_BYTES: usize = 800 << 20;
/// The memory that solving takes for each state, apart from what cycles need.
const SOLVING_BYTES: usize = 40;
/// The memory that solving takes for each state of the frontier.
const FRONTIER_BYTES: usize = 64;
/// The most ticks for the edges of one state.
const MAX_WORK_PER_STATE: u64 = 1 << 26;
/// A block with at most this many values is listed at once.
const EAGER_VALUES: Word = 1 << 12;
/// The factor by which the least probability that is followed falls, when none is left above it.
const DESCENT: f64 = 16.0;
/// Progress is reported after this many states.
const REPORT_INTERVAL: usize = 1 << 15;
/// The estimate of a state whose edges cannot be listed.
const STUCK: f64 = f64::NEG_INFINITY;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListingOrder {
    Nearest,
    Likeliest,
}

pub struct Listing {
    pub plan: ListingPlan,
    /// The reason for the first state whose edges could not be listed.
    pub obstacle: Option<String>,
    /// The draw or the action that is the cause of that, if it is known.
    pub obstacle_location: Option<Location>,
    /// The most memory for the states and their edges, and for solving their chain.
    pub most_bytes: usize,
    instructions: Box<[Instruction]>,
    finder: SuccessorFinder,
    failed_at: StateId,
    /// The states of the frontier, and some that have been listed since.
    frontier: Vec<StateId>,
    /// For each state of the frontier, about how likely it is.
    estimates: Vec<f64>,
    /// For each variable, whether it was seen to rise, and whether to fall.
    moves: Box<[(bool, bool)]>,
    listed: usize,
}

impl Listing {
    pub fn new(plan: ListingPlan, meter: &Meter) -> Metered<Self> {
        Ok(Self {
            instructions: in_steps(meter, |meter| compile(&plan, meter))?,
            finder: in_steps(meter, |meter| SuccessorFinder::new(&plan, meter)),
            most_bytes: MAX_BYTES,
            obstacle: None,
            obstacle_location: None,
            failed_at: START,
            frontier: vec![START],
            estimates: vec![0.0, 1.0],
            moves: vec![(false, false); plan.graph.whole.len()].into(),
            listed: 0,
            plan,
        })
    }

    pub fn chain(&self) -> &MarkovChain {
        &self.finder.states.chain
    }

    pub fn place(&self, state: StateId) -> StateKind<'_> {
        self.finder.states.place(state, &self.instructions)
    }

    pub fn frontier(&self) -> &[StateId] {
        &self.frontier
    }

    /// Whether some state of the frontier could be listed.
    pub fn can_grow(&self) -> bool {
        self.frontier.iter().any(|&state| self.estimates[state as usize] != STUCK)
    }

    pub fn is_full(&self) -> bool {
        self.chain().len() >= MAX_STATES.min(self.plan.graph.most_states)
            || self.bytes() >= self.most_bytes
    }

    /// The memory of the chain, with what solving it takes if it has no cycles.
    fn bytes(&self) -> usize {
        let SuccessorFinder { states, cases, arrays, .. } = &self.finder;
        let (known, unlisted) =
            (self.estimates.len(), self.estimates.len().saturating_sub(self.listed));
        let solving = SOLVING_BYTES * known + FRONTIER_BYTES * unlisted;
        states.bytes() + arrays.bytes() + cases.bytes() + 8 * known + solving
    }

    /// Tells the solver how much memory is left for cycles.
    pub fn leave_room(&mut self) {
        self.finder.states.chain.spare_bytes = self.most_bytes.saturating_sub(self.bytes());
    }

    /// Shares the outcomes of open draws with other listings of the same program.
    pub fn share(&mut self, draws: &KeptDraws) {
        self.finder.cases.kept_draws = draws.clone();
    }

    /// The last wide draw on the way from the state that was listed last.
    pub fn last_wide_draw(&self) -> Option<Location> {
        self.finder.last_wide_draw
    }

    pub fn has_failed(&self) -> bool {
        self.finder.failed.is_some()
    }

    /// A state from which a run fails, and how.
    pub(super) fn failure(&self) -> Option<(StateId, &FailedRun)> {
        self.finder.failed.as_ref().map(|failed| (self.failed_at, failed))
    }

    pub(super) fn tables(&self) -> &SuccessorFinder {
        &self.finder
    }

    /// The variables and arrays of a state at a stop, with their words in some run that gets there.
    pub fn words(&self, location: Location, words: &[Word]) -> Vec<(Symbol, Word)> {
        let variables = self.instructions[location].stop().variables.iter();
        variables.copied().zip(words.iter().copied()).collect_vec()
    }

    /// The variables of that state with their values, if those are rational.
    pub fn values(&self, location: Location, words: &[Word]) -> Option<Vec<(Symbol, Rational)>> {
        let mut values = Vec::new();
        for (symbol, word) in self.words(location, words) {
            if self.plan.graph.array_at(symbol).is_some() {
                continue;
            } else if is_irrational(word) {
                return None;
            }
            values.push((symbol, self.finder.cases.words.number(word)));
        }
        Some(values)
    }

    /// An entry in a state with these [`words`](Self::words), if it is rational. A dead entry is 0.
    pub fn entry(
        &self,
        words: &[(Symbol, Word)],
        array: ArrayId,
        index: usize,
    ) -> Option<Rational> {
        let graph = &self.plan.graph;
        let held = words.iter().find(|(symbol, _)| *symbol == graph.symbol_of(array));
        let Some(&(_, entries)) = held else { return Some(Rational::ZERO) };
        let word = self.finder.arrays.entry(entries, graph.arrays[array].length, index);
        (!is_irrational(word)).then(|| self.finder.cases.words.number(word))
    }

    /// Whether a run may come to `location` with an entry that was dropped, as nothing reads it again.
    pub fn drops_entries(&self, location: Location) -> bool {
        let is_cut_point = self.plan.graph.cut_points[location].is_some();
        let live = self.finder.live_entries.as_ref();
        live.is_some_and(|live| !is_cut_point || live.has_dead[location])
    }

    /// Replaces the estimates by probabilities from a solution. Any other state has none.
    pub fn weigh(&mut self, masses: &[(StateId, f64)]) {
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
        order: ListingOrder,
        most: usize,
        report: &dyn Fn(usize),
        meter: &Meter,
    ) -> Metered<()> {
        let least = most.min(self.chain().len() * 3 / 2);
        let total: f64 =
            self.frontier.iter().map(|&state| self.estimates[state as usize].max(0.0)).total();
        let mut threshold = if order == ListingOrder::Nearest { 0.0 } else { total / most as f64 };
        loop {
            meter.charge(self.frontier.len() as u64)?;
            let best = self
                .frontier
                .iter()
                .map(|&state| self.estimates[state as usize])
                .fold(0.0, f64::max);
            threshold = threshold.min(best) / DESCENT;
            let swept = self.sweep(order, threshold, most, report, meter);
            let chain = &self.finder.states.chain;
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
        let chain = &self.finder.states.chain;
        self.frontier.retain(|&state| chain.is_frontier(state));
        listed
    }

    /// Lists the states whose estimates reach `threshold`. Variables that only rise or only fall
    /// set the order, so that most of the probability of a state has arrived when it is listed.
    fn sweep(
        &mut self,
        order: ListingOrder,
        threshold: f64,
        most: usize,
        report: &dyn Fn(usize),
        meter: &Meter,
    ) -> Metered<()> {
        let (mut queue, mut ranked) = (VecDeque::new(), BinaryHeap::new());
        for &state in
            self.frontier.iter().filter(|&&state| self.estimates[state as usize] >= threshold)
        {
            match order {
                ListingOrder::Nearest => queue.push_back(state),
                ListingOrder::Likeliest => ranked.push(Reverse((self.rank(state), state))),
            }
        }
        while !self.has_failed() {
            let has_room = self.chain().len() < most;
            let next = match order {
                ListingOrder::Nearest => queue.pop_front().filter(|_| has_room),
                _ => queue
                    .pop_front()
                    .or_else(|| ranked.pop().filter(|_| has_room).map(|entry| entry.0.1)),
            };
            let Some(state) = next else { break };
            if !self.chain().is_frontier(state) || self.estimates[state as usize] == STUCK {
                continue;
            }
            let known = self.chain().len() as StateId;
            self.list(state, report, meter)?;
            let new = known..self.chain().len() as StateId;
            if order == ListingOrder::Nearest {
                queue.extend(new);
                continue;
            }
            queue.extend(new.filter(|&target| self.is_auxiliary(target)));
            self.note_moves(state);
            self.propagate_estimate(state, &mut |listing, target, before, after| {
                if after >= threshold && (before < threshold || target >= known) {
                    ranked.push(Reverse((listing.rank(target), target)));
                }
            });
        }
        Ok(())
    }

    fn list(&mut self, state: StateId, report: &dyn Fn(usize), meter: &Meter) -> Metered<()> {
        if self.is_full() {
            return Err(OutOfBudget);
        }
        self.listed += 1;
        if self.listed.is_multiple_of(REPORT_INTERVAL) {
            report(self.chain().len());
        }
        let Self { finder, plan, instructions, .. } = self;
        let is_capped = meter.left() >= MAX_WORK_PER_STATE;
        let result =
            meter.at_most(MAX_WORK_PER_STATE, || finder.list(state, plan, instructions, meter));
        let (known, total) = (self.estimates.len(), self.chain().len());
        self.frontier.push_all(known as StateId..total as StateId);
        self.estimates.resize(total, 0.0);
        self.failed_at = state;
        let draw = self.finder.last_wide_draw;
        let (reason, location) = match &result {
            Err(Stop::Unmet(reason)) if reason == TOO_MANY => (reason.as_str(), draw),
            Err(Stop::Unmet(reason)) => (reason.as_str(), Some(self.finder.last_action)),
            Err(Stop::Budget) if is_capped => ("one state has too many ways on", draw),
            Err(Stop::Budget) => return Err(OutOfBudget),
            Ok(()) => return Ok(()),
        };
        if self.obstacle.is_none() {
            (self.obstacle, self.obstacle_location) = (Some(reason.to_owned()), location);
        }
        self.estimates[state as usize] = STUCK;
        if matches!(result, Err(Stop::Budget)) { Err(OutOfBudget) } else { Ok(()) }
    }

    /// Adds the estimate of a listed state to those of its targets on the frontier.
    fn propagate_estimate(
        &mut self,
        state: StateId,
        raised: &mut dyn FnMut(&Self, StateId, f64, f64),
    ) {
        let chain = &self.finder.states.chain;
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

    /// Whether a state only serves to keep edges few. No engine can bound the runs from it.
    fn is_auxiliary(&self, state: StateId) -> bool {
        match self.place(state) {
            StateKind::At { location, .. } => self.plan.graph.cut_points[location].is_none(),
            StateKind::Block { count, .. } => count <= EAGER_VALUES,
            StateKind::Start | StateKind::Spread { .. } => true,
            StateKind::Hull { .. } => false,
        }
    }

    /// Looks at the edges of the early states, and of a sample of the others.
    fn note_moves(&mut self, state: StateId) {
        if self.listed > 256 && !self.listed.is_multiple_of(61) {
            return;
        }
        let (states, instructions) = (&self.finder.states, &self.instructions);
        let StateKind::At { location, values } = states.place(state, instructions) else { return };
        for edge in states.chain.edges(state).iter().filter(|edge| edge.target != END) {
            let StateKind::At { location: next, values: after } =
                states.place(edge.target, instructions)
            else {
                continue;
            };
            for (variable, before) in instructions[location].stop().variables.iter().zip(values) {
                if let Ok(index) = instructions[next].stop().variables.binary_search(variable)
                    && self.plan.graph.array_at(*variable).is_none()
                {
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

    fn rank(&self, state: StateId) -> i64 {
        let StateKind::At { location, values } = self.place(state) else { return 0 };
        let (variables, mut rank) = (&self.instructions[location].stop().variables, 0);
        for index in 0..values.len() {
            let (rises, falls) = self.moves[variables[index]];
            rank += (rises as i64 - falls as i64) * values[index] as i64;
        }
        rank
    }

    /// The location of a state, or `None` if intervals cannot be followed from it.
    pub fn location(&self, state: StateId) -> Option<Location> {
        match self.place(state) {
            StateKind::Start => Some(self.plan.next_relevant[0]),
            StateKind::At { location, .. }
            | StateKind::Block { location, .. }
            | StateKind::Hull { location, .. } => Some(location),
            StateKind::Spread { .. } => None,
        }
    }

    /// Each variable and array of a state, with its least and its greatest value there.
    pub fn ranges(&self, state: StateId) -> Vec<(Symbol, Rational, Rational)> {
        let place = self.place(state);
        let (StateKind::At { location, values }
        | StateKind::Block { location, values, .. }
        | StateKind::Hull { location, values, .. }) = place
        else {
            return Vec::new();
        };
        let (graph, words) = (&self.plan.graph, &self.finder.cases.words);
        let range = |(variable, word): (Symbol, Word)| {
            let (low, mut high) = match graph.array_at(variable) {
                Some(array) => hull((word, graph.arrays[array].length), &self.finder.arrays, words),
                None => words.ends(word),
            };
            if let StateKind::Block { variable: drawn, stride, count, .. } = place
                && drawn == variable
            {
                high = high + words.number(stride) * (words.number(count) - Rational::ONE);
            }
            (variable, low, high)
        };
        let mut ranges = self.words(location, values).into_iter().map(range).collect_vec();
        if let StateKind::Hull { greatest, .. } = place {
            for (known, word) in ranges.iter_mut().zip(self.words(location, greatest)) {
                known.2 = range(word).2;
            }
        }
        ranges
    }

    /// Groups `states` by [`location`](Self::location), and finds what each group can reach.
    pub fn reachable_by_location(
        &self,
        states: &[StateId],
        meter: &Meter,
    ) -> SortedMap<Option<Location>, Reachable> {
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
        let reachable = boxes.into_iter().map(|(location, hull)| {
            let ranges = hull.into_iter().map(|(variable, low, high)| {
                (variable, Interval::between(low, high, Contact::Closed))
            });
            let found =
                location.map(|location| reachable_from(&self.plan, location, ranges, meter));
            (location, found.unwrap_or_else(|| Reachable::unknown(&self.plan)))
        });
        reachable.collect()
    }
}
