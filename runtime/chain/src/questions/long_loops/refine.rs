//! Repeats passes with more digits or a lower threshold, until an answer is sharp enough.

use super::dropped::DroppedRuns;
use super::pass::{Digits, Pass};
use super::tally::{Finding, Statistic};
use super::thresholds::ThresholdSearch;
use crate::plan::{ClockedGraph, CutGraph, Shortcut, is_running_extreme};
use crate::questions::mean::Endless;
use crate::transient::Halt;
use prob_loop_model::algebra::{Meter, Polynomial};
use prob_loop_model::answers::{End, Goal, Quantity};

/// The ticks for each step of the budget, for all passes together.
const ALLOWANCE: u64 = 1024;
const EAGER_ALLOWANCE: u64 = 32;
const MAX_PASSES: usize = 6;
/// A program whose loops have fewer rounds than this is left to the listing.
const LEAST_ROUNDS: f64 = 100.0;
/// From this many rounds on, the mean of a running extreme is a sum over thresholds.
const SUMMED_FROM: f64 = 65_536.0;
/// The relative width at which the first pass aims for a claim, and the least for anything.
const CLAIM_WIDTH: f64 = 1e-6;
const LEAST_WIDTH: f64 = 1e-24;
/// The first threshold is this share of the width, and a lower one than the least is 0.
const FIRST_THRESHOLD: f64 = 1e-9;
const LEAST_THRESHOLD: f64 = 1e-280;
/// A lower threshold needs the numbers with more digits, which also have a wider range.
const LEAST_SHORT_THRESHOLD: f64 = 1e-145;

#[derive(Clone)]
pub struct LongLoopQuestion {
    pub graph: CutGraph,
    pub value: Polynomial,
    pub statistic: Statistic,
}

pub struct LongLoopEffort<'a> {
    pub budget: u64,
    /// The steps for a pass with exact fractions.
    pub exact_budget: u64,
    /// Whether other engines show that no run fails.
    pub never_fails: &'a dyn Fn() -> bool,
    /// For tests: one pass is made with each kind of numbers, which drops runs below this threshold
    /// and takes every shortcut however small the program is.
    pub eager_threshold: Option<f64>,
}

impl LongLoopQuestion {
    /// Hands each finding to `learn`, which returns what is then known, until that meets the goal.
    pub fn refine(
        &self,
        goal: &Goal,
        effort: &LongLoopEffort,
        learn: &mut dyn FnMut(&Finding) -> Quantity,
    ) -> Option<()> {
        let Self { graph, value, statistic } = self;
        let (budget, is_eager) = (effort.budget, effort.eager_threshold.is_some());
        let graph = &graph.with_plain_increments(&Meter::new(budget)).ok()?;
        let clocked = ClockedGraph::new(graph, is_eager, &Meter::new(budget)).ok()?;
        (is_eager || clocked.rounds >= LEAST_ROUNDS).then_some(())?;
        let has_counters = statistic.order() > 0;
        let with_gaps = has_counters.then(|| clocked.with_gaps(value, &Meter::new(budget)));
        let clocked = &with_gaps.flatten().unwrap_or(clocked);
        let counts_endless = matches!(statistic, Statistic::Mean(Endless::Infinite));
        let dropped = &DroppedRuns::new(graph, value, counts_endless, budget).ok()?;
        let width = match goal {
            Goal::Within(share) => share.to_f64().clamp(LEAST_WIDTH, 1e-2),
            Goal::Decide(..) => CLAIM_WIDTH,
        };
        // Without a bound on all values, the dropped runs add the root of their probability.
        let power = if statistic.order() == 0 || dropped.has_bounded_values() { 1 } else { 2 };
        let may_drop = (1..=statistic.order()).all(|order| dropped.has_bound(order))
            && !matches!(statistic, Statistic::Quantile(level) if level.is_one())
            && (!dropped.may_fail() || (effort.never_fails)());
        let first = effort.eager_threshold.unwrap_or((width * FIRST_THRESHOLD).powi(power));
        let threshold = if may_drop { first } else { 0.0 };
        let meter =
            &Meter::new(budget.saturating_mul(if is_eager { EAGER_ALLOWANCE } else { ALLOWANCE }));
        let mut pass = Pass { digits: Digits::Short, threshold, is_eager, dropped, goal, meter };
        let mut by_thresholds = self.suits_thresholds(clocked, &pass, budget);

        let (mut known, mut last_width) = (None, f64::INFINITY);
        for _ in 0..MAX_PASSES {
            let found = match self.find(clocked, &pass, by_thresholds.then_some(width)) {
                Ok(found) => found,
                Err(Halt::Imprecise) if pass.digits == Digits::Short => {
                    pass.digits = Digits::Long;
                    continue;
                }
                Err(_) if std::mem::take(&mut by_thresholds) => continue,
                Err(_) => break,
            };
            if goal.ends_work(known.insert(learn(&found))) && !is_eager {
                break;
            }
            let (found_width, size) = width_and_size(&found.quantity);
            let may_be_rounding = 16.0 * found.error > width || 2.0 * found_width > last_width;
            let can_lengthen = pass.digits == Digits::Short;
            if found.has_dropped && !is_eager && !(may_be_rounding && can_lengthen) {
                pass.threshold *= match (goal, statistic) {
                    (Goal::Within(_), Statistic::Mean(_) | Statistic::Variance) if size > 0.0 => {
                        (width * size / found_width / 64.0).min(1e-2).powi(power)
                    }
                    _ => pass.threshold,
                };
                if pass.threshold < LEAST_SHORT_THRESHOLD {
                    pass.digits = Digits::Long;
                }
                pass.threshold =
                    if pass.threshold < LEAST_THRESHOLD { 0.0 } else { pass.threshold };
            } else if can_lengthen {
                pass.digits = Digits::Long;
            } else {
                break;
            }
            last_width = if found_width.is_finite() { found_width } else { f64::INFINITY };
        }

        let known = known?;
        let is_decided = matches!(goal, Goal::Decide(..)) && goal.ends_work(&known);
        let is_table = matches!(statistic, Statistic::Distribution { .. });
        if is_eager || is_table || !(is_decided || known.lower >= known.upper) {
            let meter = &Meter::new(effort.exact_budget);
            let exact = Pass { digits: Digits::Exact, threshold: 0.0, meter, ..pass };
            // Fractions that the meter could not pay for are unknown, and give the widest ends.
            let found = self.find(clocked, &exact, None).ok().filter(|_| meter.left() > 0)?;
            learn(&found);
        }
        Some(())
    }

    fn suits_thresholds(&self, clocked: &ClockedGraph, pass: &Pass, budget: u64) -> bool {
        let pays = match &self.statistic {
            Statistic::Quantile(level) => !level.is_one(),
            Statistic::Mean(Endless::LeftOut) => {
                (pass.is_eager || clocked.rounds >= SUMMED_FROM) && pass.dropped.has_bound(1)
            }
            Statistic::Mean(_) | Statistic::Variance | Statistic::Distribution { .. } => false,
        };
        pays && self.graph.uses(Shortcut::Thresholds)
            && self.graph.uses(Shortcut::Flags)
            && is_running_extreme(&clocked.graph, &self.value, &Meter::new(budget))
    }

    /// With a width to aim at, it goes by thresholds.
    fn find(
        &self,
        clocked: &ClockedGraph,
        pass: &Pass,
        width: Option<f64>,
    ) -> Result<Finding, Halt> {
        let search = ThresholdSearch::new(pass, clocked, &self.value);
        match (width, &self.statistic) {
            (None, statistic) => pass.run(clocked.clone(), &self.value, statistic),
            (Some(_), Statistic::Quantile(level)) => search.quantile(level),
            (Some(_), _) if pass.is_eager => search.mean(pass.threshold.sqrt() * 64.0),
            (Some(width), _) => search.mean(width),
        }
    }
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
