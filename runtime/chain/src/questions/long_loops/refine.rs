//! Repeats passes with more digits or a lower threshold, until an answer is sharp enough.

use super::dropped::DroppedRuns;
use super::pass::{Digits, Pass};
use super::route::{LongLoopQuestion, Route};
use super::tally::{Finding, Statistic};
use crate::questions::mean::Endless;
use crate::transient::Halt;
use prob_loop_model::algebra::Meter;
use prob_loop_model::answers::{End, Goal, Quantity};

/// The ticks for each step of the budget, for all passes of a test together.
const EAGER_ALLOWANCE: u64 = 32;
const MAX_PASSES: usize = 6;
/// The relative width at which the first pass aims for a claim, and the least for anything.
const CLAIM_WIDTH: f64 = 1e-6;
const LEAST_WIDTH: f64 = 1e-24;
/// The first threshold is this share of the width, and a lower one than the least is 0.
const FIRST_THRESHOLD: f64 = 1e-9;
const LEAST_THRESHOLD: f64 = 1e-280;
/// A lower threshold needs the numbers with more digits, which also have a wider range.
const LEAST_SHORT_THRESHOLD: f64 = 1e-145;

/// Takes a finding, and returns all that is then known.
type Learner<'a> = &'a mut dyn FnMut(&Finding) -> Quantity;

pub struct LongLoopEffort<'a> {
    pub budget: u64,
    /// The steps for a pass with exact fractions.
    pub exact_budget: u64,
    /// The ticks for all passes together.
    pub ticks: &'a Meter,
    /// Whether other engines show that no run fails.
    pub never_fails: &'a dyn Fn() -> bool,
    /// For tests: one pass is made with each kind of numbers, which drops runs below this threshold
    /// and takes every shortcut however small the program is.
    pub eager_threshold: Option<f64>,
}

impl LongLoopQuestion {
    /// Hands each finding to `learn`, until what is known meets the goal.
    pub fn refine(&self, goal: &Goal, effort: &LongLoopEffort, learn: Learner) -> Option<()> {
        let (budget, is_eager) = (effort.budget, effort.eager_threshold.is_some());
        let route = Route::new(self, is_eager, budget)?;
        let statistic = &self.statistic;
        let counts_endless = matches!(statistic, Statistic::Mean(Endless::Infinite));
        let dropped = &DroppedRuns::new(&route.graph, &self.value, counts_endless, budget).ok()?;
        let never_fails = || !dropped.may_fail() || (effort.never_fails)();
        // The runs beyond a limit on the steps are not followed.
        (!route.limits_steps || never_fails()).then_some(())?;
        let may_drop = (1..=statistic.order()).all(|order| dropped.has_bound(order))
            && !matches!(statistic, Statistic::Quantile(level) if level.is_one())
            && never_fails();
        let width = match goal {
            Goal::Within(share) => share.to_f64().clamp(LEAST_WIDTH, 1e-2),
            Goal::Decide(..) => CLAIM_WIDTH,
        };
        let first =
            effort.eager_threshold.unwrap_or_else(|| first_threshold(&route, dropped, width));
        let threshold = if may_drop { first } else { 0.0 };
        let eager_meter = &Meter::new(budget.saturating_mul(EAGER_ALLOWANCE));
        let meter = if is_eager { eager_meter } else { effort.ticks };
        let pass = Pass { digits: Digits::Short, threshold, is_eager, dropped, goal, meter };
        let known = repeat_passes(&route, pass, width, learn)?;

        let is_decided = matches!(goal, Goal::Decide(..)) && goal.ends_work(&known);
        let is_table = matches!(statistic, Statistic::Distribution { .. });
        if is_eager || is_table || !(is_decided || known.lower >= known.upper) {
            let meter = &Meter::new(effort.exact_budget);
            let exact = Pass { digits: Digits::Exact, threshold: 0.0, meter, ..pass };
            // Fractions that the meter could not pay for are unknown, and give the widest ends.
            learn(&route.directly(&exact).ok().filter(|_| meter.left() > 0)?);
        }
        Some(())
    }
}

fn first_threshold(route: &Route, dropped: &DroppedRuns, width: f64) -> f64 {
    let (plain, order) = (width * FIRST_THRESHOLD, route.statistic.order());
    match (order > 0).then(|| dropped.spread()) {
        None => plain,
        // A tail has few states whatever the threshold, and there are many tails to be repeated.
        Some(Some(spread)) if route.by_thresholds => plain / spread.max(1.0),
        Some(Some(spread)) if order == 1 => plain / spread.max(1.0).sqrt(),
        Some(Some(spread)) => plain / spread.max(1.0),
        // The dropped runs add the root of their probability.
        Some(None) => plain * plain,
    }
    .max(LEAST_SHORT_THRESHOLD)
}

/// Returns what is known after the last pass, if one has come to its end.
fn repeat_passes(route: &Route, mut pass: Pass, width: f64, learn: Learner) -> Option<Quantity> {
    let (mut known, mut last_width) = (None, f64::INFINITY);
    let mut by_thresholds = route.by_thresholds;
    for _ in 0..MAX_PASSES {
        let found =
            if by_thresholds { route.by_tails(&pass, width) } else { route.directly(&pass) };
        let can_lengthen = pass.digits == Digits::Short;
        let found = match found {
            Ok(found) => found,
            Err(Halt::Imprecise) if can_lengthen => {
                pass.digits = Digits::Long;
                continue;
            }
            Err(_) if std::mem::take(&mut by_thresholds) => continue,
            Err(_) => break,
        };
        if pass.goal.ends_work(known.insert(learn(&found))) && !pass.is_eager {
            break;
        }
        let (found_width, size) = width_and_size(&found.quantity);
        let may_be_rounding = 16.0 * found.error > width || 2.0 * found_width > last_width;
        if found.has_dropped && !pass.is_eager && !(may_be_rounding && can_lengthen) {
            let shortfall =
                if size > 0.0 { (width * size / found_width / 64.0).min(1e-2) } else { 0.0 };
            pass.threshold *= match (pass.goal, route.statistic) {
                (Goal::Within(_), Statistic::Mean(_) | Statistic::Variance) if shortfall > 0.0 => {
                    let is_root = route.statistic.order() > 0 && pass.dropped.spread().is_none();
                    if is_root { shortfall * shortfall } else { shortfall }
                }
                _ => pass.threshold,
            };
            if pass.threshold < LEAST_SHORT_THRESHOLD {
                pass.digits = Digits::Long;
            }
            if pass.threshold < LEAST_THRESHOLD {
                pass.threshold = 0.0;
            }
        } else if can_lengthen {
            pass.digits = Digits::Long;
        } else {
            break;
        }
        last_width = found_width;
    }
    known
}

/// The distance between the ends, and that of the nearer one from 0 if they have one sign.
fn width_and_size(found: &Quantity) -> (f64, f64) {
    match (&found.lower, &found.upper) {
        (End::Finite(lower), End::Finite(upper)) => {
            ((upper - lower).to_f64(), lower.to_f64().max(-upper.to_f64()).max(0.0))
        }
        _ => (f64::INFINITY, 0.0),
    }
}
