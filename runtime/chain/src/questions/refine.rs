//! Lists states and solves their chain in turns, until an answer is sharp enough or more work would
//! not pay. An answer is an interval, which is widened by the runs that reach states whose
//! successors are not listed. How many states it needs is not known in advance.

use super::advice::{History, at_limit, futile, out_of_states, spent_budget, width, with_cause};
use super::distribution::distribution;
use super::explorer::{Explorer, FOR_A_QUESTION};
use super::frontier::{Frontier, RoundAnswer, TailLimit};
use super::long_loops::{LongLoopEffort, LongLoopQuestion};
use super::long_run::long_run;
use super::mean::{Endless, mean};
use super::tail::{TailEvent, probability, quantile};
use super::variance::variance;
use crate::explore::{ListingOrder, failing_run};
use crate::solver::{CYCLES_TOO_LARGE, END, START, SolvableMass};
use crate::ticks::pay;
use prob_loop_model::algebra::{Meter, Rational, Scalar};
use prob_loop_model::answers::{
    Attempt, End, FrontierBounds, Goal, Progress, Quantity, Stop, ValueDistribution,
};
use prob_loop_model::checked::{Location, Program};
use prob_loop_model::collections::Consume;

/// A chain that is seen to be this small is listed in full before it is solved.
const SMALL: f64 = 65_536.0;
/// A chain is also listed in full if solving is the slow part, and the whole is seen to be at most
/// this many times the listed part.
const NEARLY_DONE: f64 = 32.0;
/// Other engines are asked about a bounded value only once there are this many states.
const CONSULT_FROM: usize = 4096;
/// Other engines make their slow search for an unbounded value only after this many ticks, as a
/// small chain is listed sooner.
const SEARCH_FROM: u64 = 1 << 17;
/// Counted loops are followed round by round once there are this many states, or before other
/// engines are asked. A smaller chain is solved as soon, and more often exactly.
const LONG_LOOPS_FROM: usize = 1 << 14;
/// The ticks for each step of the budget that a tail may take to solve.
const FOR_A_TAIL: u64 = 96;
/// With less probability than this, the frontier is not what keeps a tail from closing.
const LITTLE_UNLISTED: f64 = 0.01;
/// The ticks of the method for long loops that take as long as one of the listing.
const LONG_LOOP_SPEED: u64 = 4;
/// The budgets for exact arithmetic, when rounding is all that keeps a goal from being met.
const FOR_EXACTNESS: u64 = 4;

/// How much work a question may take.
#[derive(Clone, Copy)]
pub struct ListingEffort<'a> {
    /// The budget in steps, of which each part of the work gets a multiple.
    pub budget: u64,
    /// The steps for making an answer exact that is already sharp enough.
    pub exact_budget: u64,
    /// The ticks that are left of those of a [whole question](Self::ticks_of_question), if that
    /// lists states several times.
    pub ticks: Option<&'a Meter>,
    /// Is called now and then with the states and the answer so far.
    pub report: &'a dyn Fn(&Progress),
}

impl ListingEffort<'_> {
    /// The ticks that all listings for one question share.
    pub fn ticks_of_question(budget: u64) -> Meter {
        Meter::new(budget.saturating_mul(FOR_A_QUESTION))
    }

    /// The ticks that the next listing may take. It leaves some, as the question may need another.
    pub fn ticks_allowed(&self) -> u64 {
        let left = self.ticks.map_or(self.budget.saturating_mul(FOR_A_QUESTION), Meter::left);
        left - left / 4
    }

    /// Lets `work` drive an explorer as far as the ticks allow, and pays for that.
    pub(super) fn spend<T>(
        &self,
        explorer: &mut Explorer,
        work: impl FnOnce(&mut Explorer) -> T,
    ) -> T {
        explorer.ceiling = self.ticks_allowed();
        let result = work(explorer);
        if let Some(meter) = self.ticks {
            // Work is slow in a chain that fills the memory, and the next part may be as large.
            let listing = &explorer.listing;
            let is_huge = listing.chain().spare_bytes < listing.most_bytes / 4;
            pay(
                meter,
                if is_huge { explorer.ceiling.max(explorer.spent()) } else { explorer.spent() },
            );
        }
        result
    }
}

/// What is asked about the total cost.
#[derive(Clone)]
pub enum CostQuery {
    Mean(Endless),
    Probability(TailEvent),
    Quantile(Rational),
    /// Among the runs that end.
    Variance,
    /// Its probabilities may be among the runs that end. The answer is the share of them that it has.
    Distribution {
        is_conditional: bool,
    },
    /// For each visit to this location, in the long run. All states must be listed.
    LongRun(Location),
}

impl CostQuery {
    /// Whether it is solved level by level of the cost.
    fn has_levels(&self) -> bool {
        matches!(self, Self::Probability(_) | Self::Quantile(_) | Self::Distribution { .. })
    }
}

/// How much the other engines have been asked to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutsideHelp {
    None,
    Asked,
    Searched,
}

/// What one solution leaves open.
#[derive(Clone, Copy)]
pub struct RoundSummary {
    /// Whether the frontier adds nothing to the width.
    is_closed: bool,
    /// Whether the frontier leaves an end of a mean infinite.
    is_unbounded: bool,
    /// About how much probability reaches the frontier.
    unlisted: f64,
    limit: Option<TailLimit>,
}

/// Narrows the answer to one question.
pub struct Refiner<'a> {
    /// Supplies the names for formulas and for failing runs. Without a program, neither is reported.
    pub program: Option<&'a Program>,
    pub target: CostQuery,
    pub goal: &'a Goal,
    pub external: &'a dyn FrontierBounds,
    pub effort: ListingEffort<'a>,
    pub known: Quantity,
    pub exact: Option<Scalar>,
    pub distribution: Option<ValueDistribution>,
    /// The question for the method for long loops, until that has been tried.
    pub long_loops: Option<LongLoopQuestion>,
}

impl<'a> Refiner<'a> {
    /// Its target is still to be set.
    pub fn new(
        program: Option<&'a Program>,
        known: Quantity,
        goal: &'a Goal,
        external: &'a dyn FrontierBounds,
        effort: ListingEffort<'a>,
    ) -> Self {
        let target = CostQuery::Mean(Endless::Zero);
        let (exact, distribution, long_loops) = (None, None, None);
        Self { program, target, goal, external, effort, known, exact, distribution, long_loops }
    }

    /// Narrows `known`, and says why if that falls short. It fails only if this chain does not
    /// suit the target.
    pub fn refine(&mut self, explorer: &mut Explorer) -> Result<Option<String>, String> {
        let (mut order, mut finishes, mut help) =
            (ListingOrder::Likeliest, false, OutsideHelp::None);
        let mut history = History::default();
        loop {
            let is_large = finishes || explorer.states() >= LONG_LOOPS_FROM;
            if is_large && self.is_done_by_long_loops(explorer) {
                return Ok(None);
            }
            explorer.ceiling = explorer.ceiling.min(self.effort.ticks_allowed());
            let (before, earlier, helped) = (explorer.states(), self.known.clone(), help);
            let report = |states| {
                (self.effort.report)(&Progress::new(states, self.known.clone().shortened()))
            };
            let spent = explorer.spent();
            if finishes {
                explorer.finish(&report)
            } else {
                explorer.round(order, &report)
            }
            report(explorer.states());
            if let Some(run) =
                self.program.and_then(|program| failing_run(&explorer.listing, program))
            {
                // A round is solved only once runs are shown not to fail.
                if !history.is_empty() {
                    self.learn(Quantity::crossed());
                }
                self.long_loops = None;
                return Ok(Some(run));
            } else if explorer.is_over() && explorer.listing.chain().is_frontier(START) {
                return Ok(Some(out_of_states(explorer, self.program, true)));
            } else if explorer.listing.chain().is_frontier(START) {
                continue;
            }
            // The other engines are slow, and needless while all states may yet be listed.
            let may_consult =
                !explorer.reachable.is_empty() && (!explorer.is_listable() || explorer.is_over());
            finishes = explorer.reachable_states() <= SMALL && !explorer.is_over();
            if explorer.may_fail() && !(may_consult && self.external.never_fails()) {
                if explorer.is_over() {
                    return Ok(Some(format!(
                        "it is not shown that no run fails: {}",
                        out_of_states(explorer, self.program, false)
                    )));
                }
                order = ListingOrder::Nearest;
                continue;
            } else if finishes {
                continue;
            }
            order = ListingOrder::Likeliest;

            let (listing, spent) = (explorer.spent() - spent, explorer.spent());
            let mut solved = self.solve(explorer, help);
            let is_slow = explorer.spent() - spent > listing;
            while let Ok(last) = solved
                && may_consult
                && let Some(more) = self.next_help(explorer, help, last)
            {
                if self.is_done_by_long_loops(explorer) {
                    return Ok(None);
                }
                help = more;
                if help == OutsideHelp::Searched {
                    let Some(found) = self.external.search_for_bounds() else { break };
                    self.learn(found);
                }
                if !self.is_finished() {
                    solved = self.solve(explorer, help);
                }
            }
            let last = match solved {
                Err(Stop::Unmet(limit)) if limit == CYCLES_TOO_LARGE => {
                    return Ok(Some(with_cause(limit, explorer, self.program)));
                }
                Err(Stop::Unmet(unsuited)) => return Err(unsuited),
                _ if self.is_finished() => return Ok(None),
                Err(Stop::Budget) if self.target.has_levels() => {
                    return Ok(Some(at_limit(TailLimit::Budget, explorer, self.program)));
                }
                Err(Stop::Budget) => return Ok(Some(spent_budget(explorer, self.program))),
                Ok(RoundSummary { is_closed: true, limit, .. }) => {
                    self.long_loops.take_if(|_| limit.is_none());
                    let advice = limit.map(|limit| at_limit(limit, explorer, self.program));
                    return Ok(Some(advice.unwrap_or_else(|| self.closed_advice(explorer))));
                }
                Ok(last)
                    if help == OutsideHelp::Searched
                        && self.is_futile(explorer, &earlier, last) =>
                {
                    return Ok(Some(futile(explorer, self.program)));
                }
                // More states would only make each level slower.
                Ok(RoundSummary { limit: Some(limit), unlisted, .. })
                    if unlisted < LITTLE_UNLISTED && has_same_ends(&earlier, &self.known) =>
                {
                    return Ok(Some(at_limit(limit, explorer, self.program)));
                }
                Ok(last) => last,
            };
            history.add(explorer.states(), self.known.clone(), last.unlisted);
            let factor =
                Rational::new(explorer.states() as i64, before as i64).pow(2).max(2.into());
            // What new help has gained says nothing about more states.
            let widths = width(&earlier).zip(width(&self.known)).filter(|_| help == helped);
            if widths.is_some_and(|(old, new)| old >= new * factor) {
                explorer.allow_next_round();
            }
            if explorer.is_over() {
                let is_quantile = matches!(self.target, CostQuery::Quantile(_));
                return Ok(Some(match last.limit {
                    Some(limit) => at_limit(limit, explorer, self.program),
                    None => out_of_states(
                        explorer,
                        self.program,
                        history.is_promising(explorer, is_quantile),
                    ),
                }));
            }
            let is_near = explorer.reachable_states() <= NEARLY_DONE * explorer.states() as f64;
            finishes =
                explorer.is_listable() && (self.is_unbounded(&self.known) || (is_slow && is_near));
        }
    }

    /// Follows the counted loops round by round, unless that has been tried. Returns whether it has
    /// finished the question.
    pub fn try_long_loops(&mut self, eager_threshold: Option<f64>) -> bool {
        let Some(question) = self.long_loops.take() else { return false };
        let (ListingEffort { budget, exact_budget, .. }, external) = (self.effort, self.external);
        let never_fails = &|| external.never_fails();
        let allowed = self.effort.ticks_allowed().saturating_mul(LONG_LOOP_SPEED);
        let ticks = &Meter::new(allowed);
        let effort = LongLoopEffort { budget, exact_budget, ticks, never_fails, eager_threshold };
        question.refine(self.goal, &effort, &mut |found| {
            self.keep_table(found.table.clone(), &found.quantity);
            self.learn(found.quantity.clone());
            self.known.clone()
        });
        if let Some(meter) = self.effort.ticks {
            pay(meter, (allowed - ticks.left()) / LONG_LOOP_SPEED);
        }
        self.is_finished()
    }

    /// Tries the method for long loops, unless the chain is small, and says whether that was enough.
    fn is_done_by_long_loops(&mut self, explorer: &Explorer) -> bool {
        let is_done = explorer.reachable_states() > SMALL && self.try_long_loops(None);
        // A sharp answer is not passed on to the certificates, which may show that it is exact.
        if is_done
            && matches!(self.goal, Goal::Within(_))
            && !explorer.is_listable()
            && has_simple_fraction(&self.known)
            && let Some(found) = self.external.search_for_bounds()
        {
            self.learn(found);
        }
        is_done
    }

    fn is_unbounded(&self, found: &Quantity) -> bool {
        width(found).is_none() && !self.target.has_levels()
    }

    /// The next kind of help, if it is due.
    fn next_help(
        &self,
        explorer: &Explorer,
        help: OutsideHelp,
        last: RoundSummary,
    ) -> Option<OutsideHelp> {
        let is_large = explorer.states() >= CONSULT_FROM;
        let (more, is_due) = match help {
            _ if last.is_closed || self.is_finished() => return None,
            OutsideHelp::None => (OutsideHelp::Asked, last.is_unbounded || is_large),
            // What cannot be listed is left to other methods, which come before the search.
            OutsideHelp::Asked if explorer.listing.obstacle.is_none() => {
                let is_due = match last.is_unbounded {
                    true => explorer.spent() >= SEARCH_FROM,
                    false => is_large && !self.external.surely_ends(),
                };
                (OutsideHelp::Searched, is_due)
            }
            _ => return None,
        };
        (is_due || explorer.is_over()).then_some(more)
    }

    /// Whether the goal could be met only by listing all states, and nothing shows that they are
    /// finitely many.
    fn is_futile(&self, explorer: &Explorer, earlier: &Quantity, last: RoundSummary) -> bool {
        let Goal::Within(share) = self.goal else { return false };
        let has_settled = |old: &End, new: &End| {
            self.goal.is_met(&Quantity::new(old.min(new).clone(), old.max(new).clone()))
        };
        last.is_unbounded
            && !explorer.is_promising
            && explorer.spent() >= self.effort.budget
            && last.unlisted < share.to_f64()
            && has_settled(&earlier.lower, &self.known.lower)
            && has_settled(&earlier.upper, &self.known.upper)
    }

    fn learn(&mut self, found: Quantity) {
        self.known = self.known.clone().meet(found);
    }

    /// A later table replaces an earlier one, unless it has less of the runs and too few.
    fn keep_table(&mut self, table: Option<ValueDistribution>, share: &Quantity) {
        if table.is_some() && (share.lower >= self.known.lower || self.goal.is_met(share)) {
            self.distribution = table;
        }
    }

    pub fn is_finished(&self) -> bool {
        self.exact.is_some() || self.goal.ends_work(&self.known)
    }

    /// Solves with rounding, and exactly if that is all that is left.
    pub fn solve(&mut self, explorer: &mut Explorer, help: OutsideHelp) -> Attempt<RoundSummary> {
        let factor = if self.target.has_levels() { FOR_A_TAIL } else { FOR_A_QUESTION };
        let external = (help != OutsideHelp::None).then_some(self.external);
        let has_parameters = explorer.listing.chain().chances.has_parameters();
        let found =
            explorer.metered(self.effort.budget.saturating_mul(factor), |explorer, meter| {
                let goal = if has_parameters { &Goal::Within(Rational::ZERO) } else { self.goal };
                let chances = explorer.listing.chain().chances.rounded();
                self.found(&Frontier::new(explorer, external), chances, goal, meter)
            })?;
        explorer.listing.weigh(&found.masses);
        let solved = RoundSummary {
            is_closed: found.is_closed,
            is_unbounded: self.is_unbounded(&found.quantity),
            unlisted: found.masses.iter().map(|(_, mass)| mass).total(),
            limit: found.limit,
        };
        if !has_parameters {
            self.keep_table(found.distribution, &found.quantity);
            self.learn(found.quantity);
        }
        // A table may have all of the runs, and still be rounded.
        let is_exact = self.known.lower >= self.known.upper && self.distribution.is_none();
        let steps = match (self.goal.is_met(&self.known), self.goal) {
            _ if !found.is_closed || is_exact => return Ok(solved),
            (true, Goal::Decide(..)) => return Ok(solved),
            (true, _) => self.effort.exact_budget,
            (false, _) => {
                self.effort.exact_budget.max(self.effort.budget.saturating_mul(FOR_EXACTNESS))
            }
        };
        let meter = &Meter::new(steps);
        if let Ok(chances) = explorer.listing.chain().chances.exact(meter)
            && let Ok(found) =
                self.found(&Frontier::new(explorer, external), &chances, self.goal, meter)
        {
            self.keep_table(found.distribution.filter(|_| !has_parameters), &found.quantity);
            self.learn(found.quantity);
            self.exact = found.exact;
            self.add_formula();
        }
        Ok(solved)
    }

    fn found<M: SolvableMass>(
        &self,
        frontier: &Frontier,
        chances: &[M],
        goal: &Goal,
        meter: &Meter,
    ) -> Attempt<RoundAnswer> {
        match &self.target {
            CostQuery::Mean(endless) => mean(frontier, chances, *endless, meter),
            CostQuery::Probability(event) => probability(frontier, chances, event, goal, meter),
            CostQuery::Quantile(level) => quantile(frontier, chances, level, goal, meter),
            CostQuery::Variance => variance(frontier, chances, meter),
            CostQuery::Distribution { is_conditional } => {
                distribution(frontier, chances, *is_conditional, goal, meter)
            }
            CostQuery::LongRun(mark) => long_run(&frontier.explorer.listing, chances, *mark, meter),
        }
    }

    fn add_formula(&mut self) {
        if let Some((exact, program)) = self.exact.as_ref().zip(self.program) {
            self.learn(Quantity::of_formula(exact, program));
        }
    }

    pub fn closed_advice(&self, explorer: &Explorer) -> String {
        let is_widest =
            self.known.lower == End::NegativeInfinity && self.known.upper == End::Infinity;
        let chain = explorer.listing.chain();
        match chain.chances.has_parameters() {
            true => "no formula in the parameters was found; give them values".to_owned(),
            false if is_widest && chain.all_edges().any(|(_, edge)| edge.target == END) => {
                "the numbers are too large or too small to be enclosed".to_owned()
            }
            false if is_widest => "no run ends, so there is no such mean".to_owned(),
            false if chain.chances.has_irrationals() || !chain.cost_errors.is_empty() => {
                "the rest of the width is the rounding of irrational numbers".to_owned()
            }
            false => "the rest of the width is rounding; a larger budget may allow exact fractions"
                .to_owned(),
        }
    }
}

/// Whether the ends differ, and enclose a fraction that is far simpler than chance would put there.
fn has_simple_fraction(known: &Quantity) -> bool {
    let Some((lower, upper)) = known.lower.finite().zip(known.upper.finite()) else { return false };
    let most = (1e-3 / (upper - lower).to_f64()).sqrt().min(1000.0) as i64;
    lower < upper
        && (1..=most).map(Rational::from).any(|below| (lower * &below).ceil() <= upper * &below)
}

fn has_same_ends(earlier: &Quantity, later: &Quantity) -> bool {
    earlier.lower == later.lower && earlier.upper == later.upper
}
