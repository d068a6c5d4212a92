//! Lists states in rounds of growing size, and decides how much work that may take. A chain may be
//! infinite, so the work has a limit, its *allowance*. That rises when interval analysis shows that
//! the states are finitely many, or when the last round paid off.

use std::cell::{Cell, OnceCell};

use super::counted::counted_majorants;
use super::majorants::Majorant;
use crate::explore::{Listing, ListingOrder, MAX_STATES};
use crate::plan::{Counting, CutGraph, ListingPlan, Reachable};
use crate::ticks::TICKS_PER_STEP;
use prob_loop_model::algebra::{Meter, Metered, Polynomial};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::{Consume, SortedMap};

/// The ticks for each step of the budget that all listing and solving for a question may take.
pub const FOR_A_QUESTION: u64 = 192;
/// The states of the first round.
const FIRST_ROUND: usize = 256;
/// A round may multiply the states by this.
const ROUND_FACTOR: usize = 4;
/// The ticks for each step of the budget, if the states are seen to be finitely many, or a variable
/// heads for a bound, as a clock does.
const IF_FINITE: u64 = 32;
/// While runs may fail, arrays are driven to their extremes once there are this many states.
const EXTREMES_FROM: usize = 1 << 12;
/// That may take this fraction of the work that is left.
const EXTREMES_SHARE: u64 = 8;
/// A budget above this, which is twice the default, gets three times the memory.
const LARGE_BUDGET: u64 = 4_000_000;
/// The ticks for finding the ranges of a state of the frontier.
const RANGES_COST: u64 = 32;
/// Listing leaves this fraction of the ceiling for solving.
const SOLVING_SHARE: u64 = 5;
/// The interval analysis may take this fraction of the budget in each round.
const INTERVAL_SHARE: u64 = 8;

/// A listing, with the work that it has taken and may take.
pub struct Explorer {
    pub listing: Listing,
    /// For each location, what the runs from the states of the frontier there can reach.
    pub reachable: SortedMap<Option<Location>, Reachable>,
    counted_majorants: OnceCell<Vec<Option<Majorant>>>,
    budget: u64,
    /// The ticks that have been spent, and that may be.
    spent: u64,
    allowance: u64,
    /// The most ticks for listing and solving together.
    pub ceiling: u64,
    /// The ticks for the frontier that count towards the ceiling, but not towards the allowance.
    exempt: Cell<u64>,
    is_stopped: bool,
    has_followed_extremes: bool,
    /// Whether the states were seen to be finitely many, or a variable to head for a bound.
    pub is_promising: bool,
}

impl Explorer {
    /// `allowance` is in ticks, and holds until there is a reason for more.
    pub fn new(
        graph: CutGraph,
        value: Polynomial,
        counting: Counting,
        budget: u64,
        allowance: u64,
    ) -> Metered<Self> {
        let plan = ListingPlan::new(graph, value, counting, &Meter::new(budget))?;
        let mut listing = Listing::new(plan, &Meter::new(budget.saturating_mul(TICKS_PER_STEP)))?;
        if budget > LARGE_BUDGET {
            listing.most_bytes *= 3;
        }
        Ok(Self {
            listing,
            reachable: SortedMap::new(),
            counted_majorants: OnceCell::new(),
            budget,
            spent: 0,
            allowance,
            ceiling: budget.saturating_mul(FOR_A_QUESTION),
            exempt: Cell::new(0),
            is_stopped: false,
            has_followed_extremes: false,
            is_promising: false,
        })
    }

    pub fn states(&self) -> usize {
        self.listing.chain().len()
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Lists a few times more states.
    pub fn round(&mut self, order: ListingOrder, report: &dyn Fn(usize)) {
        let most = FIRST_ROUND.max(self.states() * ROUND_FACTOR);
        let follows_extremes = order == ListingOrder::Nearest
            && !self.has_followed_extremes
            && self.states() >= EXTREMES_FROM
            && self.may_fail()
            && self.listing.plan.has_arrays();
        self.has_followed_extremes |= follows_extremes;
        self.grow(&|listing, meter| {
            if follows_extremes {
                meter.at_most(meter.left() / EXTREMES_SHARE, || listing.follow_extremes(meter));
            }
            listing.grow(order, most, report, meter)
        });
    }

    /// Lists all states, as far as the allowance goes.
    pub fn finish(&mut self, report: &dyn Fn(usize)) {
        self.grow(&|listing, meter| listing.grow(ListingOrder::Nearest, usize::MAX, report, meter));
    }

    /// Lets `list` spend what is left of the allowance, and analyses the new frontier by intervals.
    pub fn grow(&mut self, list: &dyn Fn(&mut Listing, &Meter) -> Metered<()>) {
        let unreserved = self.ceiling - self.ceiling / SOLVING_SHARE;
        let left = self
            .allowance
            .saturating_add(self.exempt.get())
            .min(unreserved)
            .saturating_sub(self.spent);
        let meter = Meter::new(left);
        self.is_stopped = list(&mut self.listing, &meter).is_err();
        self.spent += left - meter.left() + RANGES_COST * self.listing.frontier().len() as u64;
        self.exempt((RANGES_COST - 1) * self.listing.frontier().len() as u64);
        self.listing.leave_room();
        self.reachable =
            self.listing.reachable_by_location(self.listing.frontier(), &self.interval_meter());
        if self.reachable_states().is_finite() || self.distance_to_bound().is_finite() {
            self.is_promising = true;
            // If all states are seen to fit in memory, only the ceiling holds.
            let factor = if self.is_listable() { u64::MAX } else { IF_FINITE };
            self.allow(self.budget.saturating_mul(factor));
        }
    }

    /// The fewest values between the frontier and a bound for which some variable heads.
    pub fn distance_to_bound(&self) -> f64 {
        let mut distance = f64::INFINITY;
        for reachable in self.reachable.values() {
            for (variable, values) in &reachable.bounded {
                if self.listing.is_monotone(*variable) {
                    distance = distance.min(*values);
                }
            }
        }
        distance
    }

    /// Whether all states are seen to fit, or the work was too little to tell.
    pub fn may_finish(&self) -> bool {
        self.is_listable()
            || self.states() < FIRST_ROUND
            || self.reachable.values().any(|reachable| reachable.is_out_of_budget)
    }

    /// A majorant on the mean size of the final value from `location`, by the counts of the loops.
    pub fn counted_majorant(&self, location: Location) -> Option<&Majorant> {
        let find = || counted_majorants(&self.listing.plan, &self.interval_meter());
        self.counted_majorants.get_or_init(find)[location].as_ref()
    }

    /// Keeps slow bounds at the frontier from using up the allowance, which is meant for states.
    pub fn exempt(&self, ticks: u64) {
        self.exempt.set(self.exempt.get() + ticks);
    }

    pub fn interval_meter(&self) -> Meter {
        Meter::new(self.budget / INTERVAL_SHARE)
    }

    /// Runs `work` on at most `ticks`, which count as spent.
    pub fn metered<T>(&mut self, ticks: u64, work: impl FnOnce(&Self, &Meter) -> T) -> T {
        let ticks = ticks.min(self.ceiling.saturating_sub(self.spent));
        let meter = Meter::new(ticks);
        let result = work(self, &meter);
        self.spent += ticks - meter.left();
        result
    }

    /// Allows enough work for another round, because the last round narrowed the answer enough.
    pub fn allow_next_round(&mut self) {
        self.allow(self.spent.saturating_mul(2 * ROUND_FACTOR as u64));
    }

    fn allow(&mut self, ticks: u64) {
        let ticks = ticks.min(self.ceiling);
        if ticks > self.allowance {
            self.allowance = ticks;
            self.is_stopped = self.listing.is_full();
        }
    }

    /// At least the number of states that the frontier leads to.
    pub fn reachable_states(&self) -> f64 {
        self.reachable.values().map(|reachable| reachable.states).total()
    }

    /// Whether all states are seen to fit.
    pub fn is_listable(&self) -> bool {
        self.reachable_states() <= MAX_STATES as f64
    }

    /// Whether intervals leave it open that a run fails beyond the listed states.
    pub fn may_fail(&self) -> bool {
        self.reachable.values().any(|reachable| reachable.can_fail)
    }

    /// Whether another round would add nothing.
    pub fn is_over(&self) -> bool {
        self.is_stopped || !self.listing.can_grow()
    }
}
