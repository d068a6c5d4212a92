//! Lists and solves in turns, until an answer is sharp enough or more work would not pay.

use super::frontier::{Beyond, Found, Frontier};
use super::growth::Growth;
use super::mean::{Endless, between, mean};
use super::tail::{Comparison, probability, quantile};
use crate::algebra::{Meter, Rational, Scalar};
use crate::analysis::answers::{Attempt, End, Goal, Progress, Quantity, Stop};
use crate::analysis::chain::explore::{MAX_BYTES, MAX_STATES, Order, failing_run};
use crate::analysis::chain::solver::{START, Solvable};
use crate::model::Program;

/// A chain that is seen to be this small is listed in full before it is solved.
const SMALL: f64 = 65_536.0;
/// So is one that is seen to be at most this many times larger, if solving it is the slow part.
const NEARLY_DONE: f64 = 32.0;
/// Other engines are asked about a bounded value only once there are this many states.
const CONSULT_FROM: usize = 4096;
/// The ticks for each step of the budget that a mean may take to solve, and that a tail may.
const FOR_A_MEAN: u64 = 512;
const FOR_A_TAIL: u64 = 96;
/// The budgets for exact arithmetic, when rounding is all that keeps a goal from being met.
const FOR_EXACTNESS: u64 = 4;

/// How much work a question may take.
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    pub budget: u64,
    /// The steps for making an answer exact that is already sharp enough.
    pub polish: u64,
    pub tell: &'a dyn Fn(&Progress),
}

/// What is asked about the total cost.
#[derive(Clone)]
pub enum Target {
    Mean(Endless),
    Probability(Comparison),
    Quantile(Rational),
}

pub struct Refiner<'a> {
    /// For formulas and for runs that fail. Without it there are neither.
    pub program: Option<&'a Program>,
    pub target: Target,
    pub goal: &'a Goal,
    pub beyond: &'a dyn Beyond,
    pub effort: Effort<'a>,
    pub known: Quantity,
    pub exact: Option<Scalar>,
}

impl Refiner<'_> {
    /// Narrows `known`, and says why if that falls short. It fails only if the costs do not suit
    /// the target.
    pub fn refine(&mut self, growth: &mut Growth) -> Result<Option<String>, String> {
        let (mut order, mut finishes, mut consults) = (Order::Likeliest, false, false);
        loop {
            let (before, width) = (growth.states(), width(&self.known));
            let tell = |states| {
                (self.effort.tell)(&Progress { states, found: self.known.clone().shortened() })
            };
            let spent = growth.spent();
            if finishes {
                growth.finish(&tell)
            } else {
                growth.round(order, &tell)
            }
            tell(growth.states());
            if let Some(run) = self.program.and_then(|own| failing_run(&growth.listing, own)) {
                return Ok(Some(run));
            } else if growth.is_over() && growth.listing.chain().is_frontier(START) {
                return Ok(Some(reason(growth)));
            } else if growth.listing.chain().is_frontier(START) {
                continue;
            }
            // The other engines are slow, and needless while all states may yet be listed.
            let may_consult =
                !growth.outlooks.is_empty() && (!growth.is_listable() || growth.is_over());
            finishes = growth.reach() <= SMALL && !growth.is_over();
            if growth.may_fail() && !(may_consult && self.beyond.never_fails()) {
                if growth.is_over() {
                    return Ok(Some(format!(
                        "it is not shown that no run fails: {}",
                        reason(growth)
                    )));
                }
                order = Order::Nearest;
                continue;
            } else if finishes {
                continue;
            }
            order = Order::Likeliest;

            let (listing, spent) = (growth.spent() - spent, growth.spent());
            let mut is_closed = self.solve(growth, consults);
            let is_slow = growth.spent() - spent > listing;
            let is_unbounded =
                self::width(&self.known).is_none() && matches!(self.target, Target::Mean(_));
            let is_due = is_unbounded || growth.states() >= CONSULT_FROM || growth.is_over();
            if may_consult
                && is_due
                && !consults
                && matches!(is_closed, Ok(false))
                && !self.is_content()
            {
                consults = true;
                is_closed = self.solve(growth, consults);
            }
            match is_closed {
                Err(Stop::Unmet(unsuited)) => return Err(unsuited),
                _ if self.is_content() => return Ok(None),
                Err(Stop::Budget) => return Ok(Some(spent_budget(growth))),
                Ok(true) => return Ok(Some(self.closed_advice(growth))),
                Ok(false) => {}
            }
            let factor = Rational::new(growth.states() as i64, before as i64).pow(2).max(2.into());
            if width.zip(self::width(&self.known)).is_some_and(|(old, new)| old >= new * factor) {
                growth.reward();
            }
            if growth.is_over() {
                return Ok(Some(reason(growth)));
            }
            let is_near = growth.reach() <= NEARLY_DONE * growth.states() as f64;
            finishes = growth.is_listable() && (is_unbounded || (is_slow && is_near));
        }
    }

    fn learn(&mut self, found: Quantity) {
        self.known = self.known.clone().meet(found);
        debug_assert!(self.known.lower <= self.known.upper, "two enclosures contradict each other");
    }

    fn is_content(&self) -> bool {
        self.exact.is_some() || self.goal.is_met(&self.known)
    }

    /// Solves with rounding, and exactly if that is all that is left. Says whether it is.
    fn solve(&mut self, growth: &mut Growth, consults: bool) -> Attempt<bool> {
        let factor = if matches!(self.target, Target::Mean(_)) { FOR_A_MEAN } else { FOR_A_TAIL };
        let beyond = consults.then_some(self.beyond);
        let has_parameters = growth.listing.chain().chances.has_parameters();
        let found =
            growth.metered(self.effort.budget.saturating_mul(factor), |growth, meter| {
                let goal = if has_parameters { &Goal::Within(Rational::ZERO) } else { self.goal };
                self.found(
                    &Frontier { growth, beyond },
                    growth.listing.chain().chances.rounded(),
                    goal,
                    meter,
                )
            })?;
        growth.listing.weigh(&found.masses);
        if !has_parameters {
            self.learn(found.quantity);
        }
        let steps = match (self.goal.is_met(&self.known), self.goal) {
            _ if !found.is_closed || self.known.lower == self.known.upper => {
                return Ok(found.is_closed);
            }
            (true, Goal::Decide(..)) => return Ok(true),
            (true, _) => self.effort.polish,
            (false, _) => self.effort.polish.max(self.effort.budget.saturating_mul(FOR_EXACTNESS)),
        };
        let meter = &Meter::new(steps);
        if let Ok(chances) = growth.listing.chain().chances.exact(meter)
            && let Ok(found) = self.found(&Frontier { growth, beyond }, &chances, self.goal, meter)
        {
            self.learn(found.quantity);
            self.exact = found.exact;
            self.add_formula();
        }
        Ok(true)
    }

    fn found<M: Solvable>(
        &self,
        frontier: &Frontier,
        chances: &[M],
        goal: &Goal,
        meter: &Meter,
    ) -> Attempt<Found> {
        match &self.target {
            Target::Mean(endless) => Ok(mean(frontier, chances, *endless, meter)?),
            Target::Probability(event) => probability(frontier, chances, event, goal, meter),
            Target::Quantile(level) => quantile(frontier, chances, level, goal, meter),
        }
    }

    fn add_formula(&mut self) {
        let exact = self.exact.as_ref().filter(|own| own.as_rational().is_none());
        let Some((exact, program)) = exact.zip(self.program) else { return };
        let (range, formula) = (program.domain().range(exact), Some(program.names().scalar(exact)));
        let found = between(range.low(), range.high());
        let found = Quantity { lower_formula: formula.clone(), upper_formula: formula, ..found };
        self.learn(found);
    }

    fn closed_advice(&self, growth: &Growth) -> String {
        let is_widest =
            self.known.lower == End::NegativeInfinity && self.known.upper == End::Infinity;
        match growth.listing.chain().chances.has_parameters() {
            true => "no formula in the parameters was found; give them values".to_owned(),
            false if is_widest => "no run ends, so there is no such mean".to_owned(),
            false => "the rest of the width is rounding; a larger budget may allow exact fractions"
                .to_owned(),
        }
    }
}

fn width(known: &Quantity) -> Option<Rational> {
    Some(known.upper.finite()? - known.lower.finite()?)
}

fn spent_budget(growth: &Growth) -> String {
    format!("the budget ran out after {} states; a larger one may help", growth.states())
}

/// Why no more states are listed.
pub fn reason(growth: &Growth) -> String {
    match &growth.listing.obstacle {
        Some(obstacle) => format!("the states cannot all be listed, as {obstacle}"),
        None if growth.listing.is_full() => format!(
            "the states reached the limit of {MAX_STATES} or of {} MiB; ask for less precision, or make the program smaller",
            MAX_BYTES >> 20
        ),
        None => spent_budget(growth),
    }
}
