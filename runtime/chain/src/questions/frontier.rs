//! Bounds the steps and the final values of the runs that reach the *frontier*: the states whose
//! successors are not listed. The chain cannot follow those runs, so the bounds come from interval
//! analysis and from what other engines know. These bounds set the width of an answer.

use std::cell::OnceCell;

use super::explorer::Explorer;
use super::majorants::{Majorant, majorants};
use crate::explore::StateKind;
use crate::plan::{CutPoint, Reachable};
use crate::solver::{EnclosedMass, StateId};
use prob_loop_model::algebra::{
    Contact, Interval, LowerEnd, Meter, Metered, Polynomial, Rational, Scalar,
};
use prob_loop_model::answers::{
    End, FIRST_ENTRY, FrontierBounds, FutureBounds, LoopHeadState, Quantity, ValueDistribution,
};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::{Consume, MapEach, SortedMap};

/// The ticks for the bounds at one state of the frontier, and for each word of a majorant there.
const STATE_COST: u64 = 448;
const TERM_COST: u64 = 128;
/// The part of the cost of a state that counts towards the allowance for listing.
const COUNTED_COST: u64 = 56;
/// The cost is found for one in so many states.
const SAMPLED: usize = 64;

/// What stopped a tail or a quantile before its last level.
#[derive(Clone, Copy)]
pub enum TailLimit {
    Budget,
    Levels,
}

/// What one solution of the listed states shows.
pub struct RoundAnswer {
    pub quantity: Quantity,
    /// The exact answer, which may depend on parameters.
    pub exact: Option<Scalar>,
    /// About how much of the probability that matters reaches each state of the frontier.
    pub masses: Vec<(StateId, f64)>,
    /// Whether the frontier adds nothing to the width.
    pub is_closed: bool,
    pub limit: Option<TailLimit>,
    /// The table, if a distribution is asked for.
    pub distribution: Option<ValueDistribution>,
}

impl RoundAnswer {
    pub fn new(quantity: Quantity, exact: Option<Scalar>, is_closed: bool) -> Self {
        Self { quantity, exact, masses: Vec::new(), is_closed, limit: None, distribution: None }
    }
}

/// The unlisted states of one round, with the engines that may bound them.
pub struct Frontier<'a> {
    pub explorer: &'a Explorer,
    pub external: Option<&'a dyn FrontierBounds>,
    /// Whether the program has no loop, and no run from the frontier fails. Each draw then ends.
    is_straight: bool,
    /// The majorant at each location, for the negated value and for the value.
    majorants: OnceCell<[Vec<Option<Polynomial<Rational>>>; 2]>,
}

impl<'a> Frontier<'a> {
    pub fn new(explorer: &'a Explorer, external: Option<&'a dyn FrontierBounds>) -> Self {
        let has_loop = explorer.listing.plan.graph.cut_points.contains(&Some(CutPoint::Loop));
        let is_straight = !has_loop && !explorer.may_fail();
        Self { explorer, external, is_straight, majorants: OnceCell::new() }
    }

    pub fn surely_ends(&self) -> bool {
        self.is_straight || self.external.is_some_and(|external| external.surely_ends())
    }

    /// Whether listed runs that never end would contradict the other engines. With parameters, those
    /// runs may have no probability.
    pub fn rules_out_traps(&self) -> bool {
        !self.explorer.listing.chain().chances.has_parameters() && self.surely_ends()
    }

    /// The final values from a state, less what the counters hold. `None` if no run ends.
    pub fn values(&self, state: StateId) -> Option<&Interval> {
        self.explorer.reachable[&self.explorer.listing.location(state)].value.as_ref()
    }

    /// The least of all [`values`](Self::values).
    pub fn least_value(&self) -> End {
        let least = |reachable: &Reachable| {
            Some(reachable.value.as_ref()?.low().map_or(End::NegativeInfinity, End::Finite))
        };
        self.explorer.reachable.values().filter_map(least).least().unwrap_or(End::Infinity)
    }

    /// Adds up the masses of the states that have the same bounds, and pays for finding those.
    pub fn grouped<M: EnclosedMass>(
        &self,
        mut unlisted: Vec<(StateId, M)>,
        meter: &Meter,
    ) -> Metered<Vec<(StateId, M)>> {
        let listing = &self.explorer.listing;
        meter.charge(4 * unlisted.len() as u64)?;
        // Intervals bound all states at a location alike.
        let mut places = SortedMap::new();
        let mut groups: Vec<(StateId, M)> = Vec::new();
        unlisted.retain(|(state, mass)| {
            if self.external.is_some() || self.counted_majorant(*state).is_some() {
                return true;
            }
            match *places.entry(listing.location(*state)).or_insert(groups.len()) {
                place if place < groups.len() => groups[place].1.add(mass, meter),
                _ => groups.push((*state, mass.clone())),
            }
            false
        });
        unlisted.append(&mut groups);
        for states in unlisted.chunks(SAMPLED) {
            let (cost, count) = (self.cost(states[0].0), states.len() as u64);
            meter.charge(cost * count)?;
            self.explorer.exempt((cost - COUNTED_COST) * count);
        }
        Ok(unlisted)
    }

    /// About the ticks for the bounds at a state. They are exact, so long fractions make them slow.
    fn cost(&self, state: StateId) -> u64 {
        let ranges = self.explorer.listing.ranges(state);
        let longest = ranges.iter().map(|(_, _, high)| high.weight()).greatest().unwrap_or(1);
        let terms = self.counted_majorant(state).map_or(0, Majorant::weight);
        STATE_COST * longest.pow(2) + TERM_COST * terms * longest
    }

    /// The bounds on a final value from `state`, by intervals and by the other engines.
    pub fn future_bounds(&self, state: StateId) -> FutureBounds {
        let Some(values) = self.values(state) else {
            let zero = Interval::point(Rational::ZERO);
            return FutureBounds { ending: zero.clone(), value: zero };
        };
        let FutureBounds { ending, value } = self.external_bounds(state, false);
        let least = Rational::from(u8::from(self.surely_ends()));
        let ending = ending.meet(&Interval::between(least, Rational::ONE, Contact::Closed));
        FutureBounds { value: value.meet(&(values * &ending)), ending }
    }

    /// The bounds from `state` beyond those of intervals, for `mean(steps)` or else for a final value.
    pub fn external_bounds(&self, state: StateId, is_of_steps: bool) -> FutureBounds {
        let mut bounds = self.by_other_engines(state, is_of_steps);
        if let Some(majorant) = self.counted_majorant(state) {
            let sizes = self.sizes(state);
            let size = majorant.evaluate(|read| &sizes[read]);
            bounds.value = bounds.value.meet(&Interval::between(-&size, size, Contact::Closed));
            // The majorant exists only if every loop that is still to come counts its rounds.
            bounds.ending = bounds.ending.meet(&Interval::point(Rational::ONE));
        }
        bounds
    }

    /// The majorant by the counts of the loops, where intervals leave an end open.
    fn counted_majorant(&self, state: StateId) -> Option<&Majorant> {
        let listing = &self.explorer.listing;
        let is_open = |values: &Interval| values.low().and(values.high()).is_none();
        (listing.plan.graph.is_extended && self.values(state).is_some_and(is_open)).then_some(())?;
        self.explorer.counted_majorant(listing.location(state)?)
    }

    /// For each variable its size at `state`, and for each array that of its largest entry.
    fn sizes(&self, state: StateId) -> Vec<Rational> {
        let listing = &self.explorer.listing;
        let mut sizes = vec![Rational::ZERO; listing.plan.graph.whole.len()];
        for (variable, low, high) in listing.ranges(state) {
            sizes[variable] = high.max(-low);
        }
        sizes
    }

    fn by_other_engines(&self, state: StateId, is_of_steps: bool) -> FutureBounds {
        let listing = &self.explorer.listing;
        let Some((external, location)) = self.external.zip(listing.location(state)) else {
            return FutureBounds::UNKNOWN;
        };
        if let StateKind::At { values, .. } = listing.place(state)
            && listing.plan.graph.cut_points[location] == Some(CutPoint::Loop)
        {
            let words = listing.words(location, values);
            let entry = &|array, index| listing.entry(&words, array, index);
            let counted = &listing.plan.needs[location].counted();
            return listing.values(location, values).map_or(FutureBounds::UNKNOWN, |values| {
                external.bounds_from(location, &LoopHeadState { values: &values, counted, entry })
            });
        }
        let sides = self.majorants.get_or_init(|| {
            [false, true].map_each(|is_upper| self.find_majorants(external, is_upper, is_of_steps))
        });
        let sizes = self.sizes(state);
        let [lower, negated_upper] = sides.each_ref().map_each(|side| match &side[location] {
            Some(majorant) => {
                LowerEnd::at(-majorant.evaluate(|read| &sizes[read]), Contact::Closed)
            }
            None => LowerEnd::NONE,
        });
        FutureBounds { value: Interval { lower, negated_upper }, ..FutureBounds::UNKNOWN }
    }

    fn find_majorants(
        &self,
        external: &dyn FrontierBounds,
        is_upper: bool,
        is_of_steps: bool,
    ) -> Vec<Option<Polynomial<Rational>>> {
        let plan = &self.explorer.listing.plan;
        let formulas = |location: Location| {
            let mut formulas = external.formulas(location, is_upper);
            for piece in formulas.iter_mut().flatten().filter(|_| !is_of_steps) {
                *piece = &*piece - plan.needs[location].counted();
            }
            // A formula is about the entries that a run has, which a state may have dropped.
            let reads_entry = |piece: &Majorant| piece.symbols().last() >= Some(&FIRST_ENTRY);
            if self.explorer.listing.drops_entries(location) {
                formulas.retain(|pieces| !pieces.iter().any(reads_entry));
            }
            formulas
        };
        majorants(plan, &formulas, &self.explorer.interval_meter())
    }
}
