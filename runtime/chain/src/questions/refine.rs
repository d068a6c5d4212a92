//! Lists and solves in turns, until an answer is sharp enough or more work would not pay.

use super::advice::{FUTILE, History, at_limit, out_of_states, spent_budget, width};
use super::frontier::{Found, Frontier, Limit};
use super::growth::Growth;
use super::mean::{Endless, between, mean};
use super::tail::{Comparison, probability, quantile};
use crate::explore::{Order, failing_run};
use crate::solver::{END, START, Solvable};
use prob_loop_model::algebra::{Meter, Rational, Scalar};
use prob_loop_model::answers::{Attempt, End, FrontierBounds, Goal, Progress, Quantity, Stop};
use prob_loop_model::checked::Program;

/// A chain that is seen to be this small is listed in full before it is solved.
const SMALL: f64 = 65_536.0;
/// So is one that is seen to be at most this many times larger, if solving it is the slow part.
const NEARLY_DONE: f64 = 32.0;
/// Other engines are asked about a bounded value only once there are this many states.
const CONSULT_FROM: usize = 4096;
/// They make their slow search for an unbounded value only after this many ticks, as a small chain
/// is listed sooner.
const SEARCH_FROM: u64 = 1 << 17;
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

/// How far the other engines have been drawn in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Help {
    None,
    Asked,
    Searched,
}

/// What one solution leaves open.
#[derive(Clone, Copy)]
pub struct Solved {
    /// Whether the frontier adds nothing to the width.
    is_closed: bool,
    /// Whether the frontier leaves an end of a mean infinite.
    is_unbounded: bool,
    /// About how much probability reaches the frontier.
    unlisted: f64,
    limit: Option<Limit>,
}

pub struct Refiner<'a> {
    /// For formulas and for runs that fail. Without it there are neither.
    pub program: Option<&'a Program>,
    pub target: Target,
    pub goal: &'a Goal,
    pub beyond: &'a dyn FrontierBounds,
    pub effort: Effort<'a>,
    pub known: Quantity,
    pub exact: Option<Scalar>,
}

impl Refiner<'_> {
    /// Narrows `known`, and says why if that falls short. It fails only if this chain does not
    /// suit the target.
    pub fn refine(&mut self, growth: &mut Growth) -> Result<Option<String>, String> {
        let (mut order, mut finishes, mut help) = (Order::Likeliest, false, Help::None);
        let mut history = History::default();
        loop {
            let (before, earlier, helped) = (growth.states(), self.known.clone(), help);
            let tell =
                |states| (self.effort.tell)(&Progress::new(states, self.known.clone().shortened()));
            let spent = growth.spent();
            if finishes {
                growth.finish(&tell)
            } else {
                growth.round(order, &tell)
            }
            tell(growth.states());
            if let Some(run) =
                self.program.and_then(|program| failing_run(&growth.listing, program))
            {
                // A round is solved only once runs are shown not to fail.
                if !history.is_empty() {
                    self.learn(Quantity::crossed());
                }
                return Ok(Some(run));
            } else if growth.is_over() && growth.listing.chain().is_frontier(START) {
                return Ok(Some(out_of_states(growth, true)));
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
                        out_of_states(growth, false)
                    )));
                }
                order = Order::Nearest;
                continue;
            } else if finishes {
                continue;
            }
            order = Order::Likeliest;

            let (listing, spent) = (growth.spent() - spent, growth.spent());
            let mut solved = self.solve(growth, help);
            let is_slow = growth.spent() - spent > listing;
            while let Ok(last) = solved
                && may_consult
                && let Some(more) = self.more_help(growth, help, last)
            {
                help = more;
                if help == Help::Searched {
                    let Some(found) = self.beyond.search_for_bounds() else { break };
                    self.learn(found);
                }
                if !self.is_content() {
                    solved = self.solve(growth, help);
                }
            }
            let last = match solved {
                Err(Stop::Unmet(unsuited)) => return Err(unsuited),
                _ if self.is_content() => return Ok(None),
                Err(Stop::Budget) => return Ok(Some(spent_budget(growth))),
                Ok(Solved { is_closed: true, limit, .. }) => {
                    let advice = limit.map(|limit| at_limit(limit, growth));
                    return Ok(Some(advice.unwrap_or_else(|| self.closed_advice(growth))));
                }
                Ok(last) if help == Help::Searched && self.is_futile(growth, &earlier, last) => {
                    return Ok(Some(FUTILE.to_owned()));
                }
                Ok(last) => last,
            };
            history.add(growth.states(), self.known.clone(), last.unlisted);
            let factor = Rational::new(growth.states() as i64, before as i64).pow(2).max(2.into());
            // What new help has gained says nothing about more states.
            let widths = width(&earlier).zip(width(&self.known)).filter(|_| help == helped);
            if widths.is_some_and(|(old, new)| old >= new * factor) {
                growth.reward();
            }
            if growth.is_over() {
                let is_quantile = matches!(self.target, Target::Quantile(_));
                return Ok(Some(match last.limit {
                    Some(limit) => at_limit(limit, growth),
                    None => out_of_states(growth, history.is_promising(growth, is_quantile)),
                }));
            }
            let is_near = growth.reach() <= NEARLY_DONE * growth.states() as f64;
            finishes =
                growth.is_listable() && (self.is_unbounded(&self.known) || (is_slow && is_near));
        }
    }

    fn is_unbounded(&self, found: &Quantity) -> bool {
        width(found).is_none() && matches!(self.target, Target::Mean(_))
    }

    /// The next kind of help, if it is due.
    fn more_help(&self, growth: &Growth, help: Help, last: Solved) -> Option<Help> {
        let is_large = growth.states() >= CONSULT_FROM;
        let (more, is_due) = match help {
            _ if last.is_closed || self.is_content() => return None,
            Help::None => (Help::Asked, last.is_unbounded || is_large),
            // What cannot be listed is left to other methods, which come before the search.
            Help::Asked if growth.listing.obstacle.is_none() => {
                let is_due = match last.is_unbounded {
                    true => growth.spent() >= SEARCH_FROM,
                    false => is_large && !self.beyond.surely_ends(),
                };
                (Help::Searched, is_due)
            }
            _ => return None,
        };
        (is_due || growth.is_over()).then_some(more)
    }

    /// Whether only the last of all states could meet the goal, and nothing says that there is one.
    fn is_futile(&self, growth: &Growth, earlier: &Quantity, last: Solved) -> bool {
        let Goal::Within(share) = self.goal else { return false };
        let has_settled = |old: &End, new: &End| {
            self.goal.is_met(&Quantity::new(old.min(new).clone(), old.max(new).clone()))
        };
        last.is_unbounded
            && !growth.is_promising
            && growth.spent() >= self.effort.budget
            && last.unlisted < share.to_f64()
            && has_settled(&earlier.lower, &self.known.lower)
            && has_settled(&earlier.upper, &self.known.upper)
    }

    fn learn(&mut self, found: Quantity) {
        self.known = self.known.clone().meet(found);
    }

    fn is_content(&self) -> bool {
        self.exact.is_some() || self.goal.ends_work(&self.known)
    }

    /// Solves with rounding, and exactly if that is all that is left.
    pub fn solve(&mut self, growth: &mut Growth, help: Help) -> Attempt<Solved> {
        let factor = if matches!(self.target, Target::Mean(_)) { FOR_A_MEAN } else { FOR_A_TAIL };
        let beyond = (help != Help::None).then_some(self.beyond);
        let has_parameters = growth.listing.chain().chances.has_parameters();
        let found =
            growth.metered(self.effort.budget.saturating_mul(factor), |growth, meter| {
                let goal = if has_parameters { &Goal::Within(Rational::ZERO) } else { self.goal };
                let chances = growth.listing.chain().chances.rounded();
                self.found(&Frontier::new(growth, beyond), chances, goal, meter)
            })?;
        growth.listing.weigh(&found.masses);
        let solved = Solved {
            is_closed: found.is_closed,
            is_unbounded: self.is_unbounded(&found.quantity),
            unlisted: found.masses.iter().map(|(_, mass)| mass).sum(),
            limit: found.limit,
        };
        if !has_parameters {
            self.learn(found.quantity);
        }
        let steps = match (self.goal.is_met(&self.known), self.goal) {
            _ if !found.is_closed || self.known.lower >= self.known.upper => return Ok(solved),
            (true, Goal::Decide(..)) => return Ok(solved),
            (true, _) => self.effort.polish,
            (false, _) => self.effort.polish.max(self.effort.budget.saturating_mul(FOR_EXACTNESS)),
        };
        let meter = &Meter::new(steps);
        if let Ok(chances) = growth.listing.chain().chances.exact(meter)
            && let Ok(found) =
                self.found(&Frontier::new(growth, beyond), &chances, self.goal, meter)
        {
            self.learn(found.quantity);
            self.exact = found.exact;
            self.add_formula();
        }
        Ok(solved)
    }

    fn found<M: Solvable>(
        &self,
        frontier: &Frontier,
        chances: &[M],
        goal: &Goal,
        meter: &Meter,
    ) -> Attempt<Found> {
        match &self.target {
            Target::Mean(endless) => mean(frontier, chances, *endless, meter),
            Target::Probability(event) => probability(frontier, chances, event, goal, meter),
            Target::Quantile(level) => quantile(frontier, chances, level, goal, meter),
        }
    }

    fn add_formula(&mut self) {
        let exact = self.exact.as_ref().filter(|value| value.as_rational().is_none());
        let Some((exact, program)) = exact.zip(self.program) else { return };
        let (range, formula) = (program.domain().range(exact), Some(program.names().scalar(exact)));
        let found = between(range.low(), range.high());
        let found = Quantity { lower_formula: formula.clone(), upper_formula: formula, ..found };
        self.learn(found);
    }

    fn closed_advice(&self, growth: &Growth) -> String {
        let is_widest =
            self.known.lower == End::NegativeInfinity && self.known.upper == End::Infinity;
        let chain = growth.listing.chain();
        match chain.chances.has_parameters() {
            true => "no formula in the parameters was found; give them values".to_owned(),
            false if is_widest && chain.all_edges().any(|(_, edge)| edge.target == END) => {
                "the numbers are too large or too small to be enclosed".to_owned()
            }
            false if is_widest => "no run ends, so there is no such mean".to_owned(),
            false => "the rest of the width is rounding; a larger budget may allow exact fractions"
                .to_owned(),
        }
    }
}
