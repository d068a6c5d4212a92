//! Decides whether a question suits the method for long loops, and on which graphs it is answered.

use super::dropped::DroppedRuns;
use super::pass::Pass;
use super::tally::{Finding, Statistic};
use super::thresholds::ThresholdSearch;
use crate::plan::{ClockedGraph, CutGraph, Shortcut, is_running_extreme, with_extremes_as_flags};
use crate::questions::mean::Endless;
use crate::transient::Halt;
use prob_loop_model::algebra::{Meter, Polynomial, Rational};
use prob_loop_model::checked::Action;

/// A program whose loops have fewer rounds than this is left to the listing.
const LEAST_ROUNDS: f64 = 100.0;
/// The listing finds the tails of the steps up to about this many.
const LEAST_STEP_LIMIT: i64 = 1 << 16;

#[derive(Clone)]
pub struct LongLoopQuestion {
    pub graph: CutGraph,
    pub value: Polynomial,
    pub statistic: Statistic,
    /// With this, the question is the probability of taking more steps, and not about the value.
    pub step_limit: Option<Rational>,
}

impl LongLoopQuestion {
    pub fn is_tail_of_steps(&self) -> bool {
        self.step_limit.is_some() || self.is_quantile_of_steps()
    }

    fn is_quantile_of_steps(&self) -> bool {
        matches!(&self.statistic, Statistic::Quantile(level) if !level.is_one())
            && self.value == Polynomial::symbol(self.graph.steps)
    }

    /// For a probability in a program that has no long counted loop and cannot fail, the graph in which
    /// its running extremes are flags.
    pub fn for_listing_with_flags(
        &self,
        never_fails: &dyn Fn() -> bool,
        budget: u64,
    ) -> Option<CutGraph> {
        let Self { graph, value, statistic, step_limit } = self;
        let is_probability = matches!(statistic, Statistic::Mean(Endless::Zero));
        (is_probability && step_limit.is_none()).then_some(())?;
        let meter = &Meter::new(budget);
        let flagged = with_extremes_as_flags(graph, value, meter)?;
        let plain = graph.with_plain_increments(meter).ok()?;
        (ClockedGraph::new(&plain, false, meter).ok()?.rounds < LEAST_ROUNDS).then_some(())?;
        let may_fail = DroppedRuns::new(graph, value, false, budget).ok()?.may_fail();
        (!may_fail || never_fails()).then_some(flagged)
    }
}

/// A question, with what has been found out about its program.
pub struct Route<'a> {
    /// That of the question, with plain increments.
    pub graph: CutGraph,
    pub statistic: &'a Statistic,
    /// Whether the answer is best put together from tails.
    pub by_thresholds: bool,
    /// Whether runs are stopped after some number of steps.
    pub limits_steps: bool,
    question: &'a LongLoopQuestion,
    /// The graph and the value that answer the question in one pass.
    direct: (ClockedGraph, Polynomial),
}

impl<'a> Route<'a> {
    /// `None` if the loops are too short, unless it `is_eager`.
    pub fn new(question: &'a LongLoopQuestion, is_eager: bool, budget: u64) -> Option<Self> {
        let (LongLoopQuestion { value, statistic, step_limit, .. }, meter) =
            (question, &Meter::new(budget));
        let graph = question.graph.with_plain_increments(meter).ok()?;
        let clock = |graph: &CutGraph| ClockedGraph::new(graph, is_eager, meter).ok();
        let mut direct = match step_limit {
            Some(limit) if is_eager || *limit >= LEAST_STEP_LIMIT.into() => {
                let (graph, flag) = graph.with_step_limit(limit);
                (clock(&graph)?, flag)
            }
            Some(_) => return None,
            None => (clock(&graph)?, value.clone()),
        };
        let is_of_steps = question.is_quantile_of_steps() && graph.uses(Shortcut::Thresholds);
        (is_eager || is_of_steps || direct.0.rounds >= LEAST_ROUNDS).then_some(())?;
        let with_gaps = (statistic.order() > 0).then(|| direct.0.with_gaps(value, meter)).flatten();

        let is_whole = value.terms().iter().all(|(monomial, factor)| {
            factor.as_rational().is_some_and(Rational::is_integer)
                && monomial.powers().all(|(symbol, _)| graph.whole[symbol])
        });
        let is_extreme = || graph.uses(Shortcut::Flags) && is_running_extreme(&graph, value, meter);
        // The test in the place of the end reads the variable of a clock, if the value is its time.
        let is_time = || {
            let (tested, _) = graph.with_final_test(value.clone());
            let end = graph.actions.iter().position(|action| *action == Action::End);
            end.zip(clock(&tested))
                .is_some_and(|(end, it)| it.graph.actions[end] != tested.actions[end])
        };
        let by_thresholds = is_whole
            && graph.uses(Shortcut::Thresholds)
            && match statistic {
                Statistic::Quantile(level) => {
                    is_of_steps || (!level.is_one() && (is_extreme() || is_time()))
                }
                Statistic::Mean(Endless::LeftOut) => with_gaps.is_none() && is_extreme(),
                Statistic::Distribution { .. } => is_extreme(),
                Statistic::Mean(_) | Statistic::Variance => false,
            };
        direct.0 = with_gaps.unwrap_or(direct.0);
        let limits_steps = step_limit.is_some() || is_of_steps;
        Some(Self { graph, statistic, by_thresholds, limits_steps, question, direct })
    }

    pub fn directly(&self, pass: &Pass) -> Result<Finding, Halt> {
        let (clocked, value) = &self.direct;
        if clocked.clocks.is_empty() && !pass.is_eager {
            return Err(Halt::Unsuited);
        }
        pass.run(clocked.clone(), value, self.statistic)
    }

    /// `width` is the relative width to aim at.
    pub fn by_tails(&self, pass: &Pass, width: f64) -> Result<Finding, Halt> {
        let test = |threshold: &Rational| match self.limits_steps {
            true => self.graph.with_step_limit(threshold),
            false => {
                let threshold = Polynomial::constant(threshold.clone());
                self.graph.with_final_test(&self.question.value - threshold)
            }
        };
        let search = ThresholdSearch::new(pass, &test);
        let width = if pass.is_eager { width.max(pass.threshold.sqrt()) } else { width };
        match self.statistic {
            Statistic::Quantile(level) => search.quantile(level),
            &Statistic::Distribution { is_conditional } => {
                search.distribution(is_conditional, width)
            }
            Statistic::Mean(_) if pass.dropped.has_bound(1) => search.mean(width),
            Statistic::Mean(_) | Statistic::Variance => Err(Halt::Unsuited),
        }
    }
}
