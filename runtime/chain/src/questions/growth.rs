//! Rounds of listing, and how much work they may take.

use crate::explore::{Listing, MAX_STATES, Order};
use crate::plan::{Counting, Outlook, Plan, Source};
use crate::ticks::{TICKS_PER_STEP, pay};
use prob_loop_model::algebra::{Meter, Metered, Polynomial};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::SortedMap;

/// The states of the first round.
const FIRST_ROUND: usize = 256;
/// A round may multiply the states by this.
const ROUND_FACTOR: usize = 4;
/// The ticks for each step of the budget, if the states are seen to be finitely many, or a variable
/// heads for a bound, as a clock does.
const IF_FINITE: u64 = 32;
/// The same if they are seen to fit, and the most in any case.
const IF_LISTABLE: u64 = 1024;
/// Finding the outlook may take this fraction of the budget in each round.
const OUTLOOK_SHARE: u64 = 8;

pub struct Growth {
    pub listing: Listing,
    /// The outlook of the frontier at each location.
    pub outlooks: SortedMap<Option<Location>, Outlook>,
    budget: u64,
    /// The ticks that have been spent, and that may be.
    spent: u64,
    allowance: u64,
    is_stopped: bool,
    /// Whether the states were seen to be finitely many, or a variable to head for a bound.
    pub is_promising: bool,
}

impl Growth {
    /// `allowance` is in ticks, and holds until there is a reason for more.
    pub fn new(
        source: Source,
        value: Polynomial,
        counting: Counting,
        budget: u64,
        allowance: u64,
    ) -> Metered<Self> {
        let plan = Plan::new(source, value, counting, &Meter::new(budget))?;
        let listing = Listing::new(plan, &Meter::new(budget.saturating_mul(TICKS_PER_STEP)))?;
        Ok(Self {
            listing,
            outlooks: SortedMap::new(),
            budget,
            spent: 0,
            allowance,
            is_stopped: false,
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
    pub fn round(&mut self, order: Order, tell: &dyn Fn(usize)) {
        let most = FIRST_ROUND.max(self.states() * ROUND_FACTOR);
        self.grow(&|listing, meter| listing.grow(order, most, tell, meter));
    }

    /// Lists all states, as far as the allowance goes.
    pub fn finish(&mut self, tell: &dyn Fn(usize)) {
        self.grow(&|listing, meter| listing.grow(Order::Nearest, usize::MAX, tell, meter));
    }

    /// Lets `list` spend what is left of the allowance, and finds the outlooks of the new frontier.
    pub fn grow(&mut self, list: &dyn Fn(&mut Listing, &Meter) -> Metered<()>) {
        let left = self.allowance.saturating_sub(self.spent);
        let meter = Meter::new(left);
        self.is_stopped = list(&mut self.listing, &meter).is_err();
        pay(&meter, self.listing.frontier().len() as u64);
        self.spent += left - meter.left();
        self.outlooks = self.listing.outlooks(self.listing.frontier(), &self.outlook_meter());
        if self.reach().is_finite() || self.distance_to_bound().is_finite() {
            self.is_promising = true;
            let factor = if self.is_listable() { IF_LISTABLE } else { IF_FINITE };
            self.allow(self.budget.saturating_mul(factor));
        }
    }

    /// The fewest values between the frontier and a bound for which some variable heads.
    pub fn distance_to_bound(&self) -> f64 {
        let bounded = self.outlooks.values().flat_map(|outlook| &outlook.bounded);
        let heading = bounded.filter(|(variable, _)| self.listing.is_monotone(**variable));
        heading.map(|(_, values)| *values).fold(f64::INFINITY, f64::min)
    }

    /// Whether all states are seen to fit, or the work was too little to tell.
    pub fn may_finish(&self) -> bool {
        self.is_listable()
            || self.states() < FIRST_ROUND
            || self.outlooks.values().any(|outlook| outlook.is_out_of_budget)
    }

    pub fn outlook_meter(&self) -> Meter {
        Meter::new(self.budget / OUTLOOK_SHARE)
    }

    /// Runs `work` on at most `ticks`, which count as spent.
    pub fn metered<T>(&mut self, ticks: u64, work: impl FnOnce(&Self, &Meter) -> T) -> T {
        let meter = Meter::new(ticks);
        let result = work(self, &meter);
        self.spent += ticks - meter.left();
        result
    }

    /// Lets the next round be completed, as the last one has paid.
    pub fn reward(&mut self) {
        self.allow(self.spent.saturating_mul(2 * ROUND_FACTOR as u64));
    }

    fn allow(&mut self, ticks: u64) {
        let ticks = ticks.min(self.budget.saturating_mul(IF_LISTABLE));
        if ticks > self.allowance {
            self.allowance = ticks;
            self.is_stopped = self.listing.is_full();
        }
    }

    /// At least the number of states that the frontier leads to.
    pub fn reach(&self) -> f64 {
        self.outlooks.values().map(|outlook| outlook.states).sum()
    }

    /// Whether all states are seen to fit.
    pub fn is_listable(&self) -> bool {
        self.reach() <= MAX_STATES as f64
    }

    /// Whether intervals leave it open that a run fails beyond the listed states.
    pub fn may_fail(&self) -> bool {
        self.outlooks.values().any(|outlook| outlook.can_fail)
    }

    /// Whether another round would add nothing.
    pub fn is_over(&self) -> bool {
        self.is_stopped || !self.listing.can_grow()
    }
}
