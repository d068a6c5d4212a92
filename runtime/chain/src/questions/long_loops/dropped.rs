//! Bounds what the runs that are dropped can add to a mean. The bounds come from the whole program,
//! so they need only the probability of those runs, and not where they were.

use std::cell::OnceCell;

use crate::plan::{
    Counting, CutGraph, ListingPlan, Reachable, action_ranges, assignment, reachable_from,
};
use crate::questions::counted::counted_majorants;
use prob_loop_model::algebra::elementary::Elementary;
use prob_loop_model::algebra::{Contact, Interval, Meter, Metered, Polynomial, Rational};
use prob_loop_model::checked::{Action, Condition, Law, Relation, Value, laws};
use prob_loop_model::collections::MapEach;

/// Each analysis may take this fraction of the budget.
const SHARE: u64 = 8;

pub struct DroppedRuns<'a> {
    graph: &'a CutGraph,
    value: &'a Polynomial,
    /// Whether a run that never ends has an infinite value. Otherwise it has none.
    counts_endless: bool,
    budget: u64,
    reachable: Reachable,
    largest_size: OnceCell<Option<Rational>>,
    /// For the value and for its square, a bound on the mean of the square of that.
    mean_squares: [OnceCell<Option<Rational>>; 2],
}

impl<'a> DroppedRuns<'a> {
    pub fn new(
        graph: &'a CutGraph,
        value: &'a Polynomial,
        counts_endless: bool,
        budget: u64,
    ) -> Metered<Self> {
        let meter = &Meter::new(budget / SHARE);
        let plan = ListingPlan::new(graph.clone(), value.clone(), Counting::Never, meter)?;
        let reachable = reachable_from(&plan, plan.next_relevant[0], std::iter::empty(), meter);
        let (largest_size, mean_squares) = Default::default();
        Ok(Self { graph, value, counts_endless, budget, reachable, largest_size, mean_squares })
    }

    /// Whether intervals leave it open that a run fails.
    pub fn may_fail(&self) -> bool {
        self.reachable.can_fail
    }

    /// The values of all runs that count.
    pub fn values(&self) -> Interval {
        let values = match self.counts_endless {
            true => Interval::NON_NEGATIVE,
            false => self.reachable.value.clone().unwrap_or(Interval::point(Rational::ZERO)),
        };
        let size = || self.largest_size.get_or_init(|| self.majorant(1, true)).clone();
        match (!is_finite(&values)).then(size).flatten() {
            Some(size) => values.meet(&Interval::between(-&size, size, Contact::Closed)),
            None => values,
        }
    }

    /// About how far apart the values can be, if they are bounded.
    pub fn spread(&self) -> Option<f64> {
        let values = self.values();
        Some((values.high()? - values.low()?).to_f64())
    }

    /// Whether [`part_of_mean`](Self::part_of_mean) has finite ends.
    pub fn has_bound(&self, power: u32) -> bool {
        self.spread().is_some() || self.mean_square(power).is_some()
    }

    /// What any runs with a probability of at most `share` add to the mean of the value to the `power`
    /// 1 or 2. By the inequality of Cauchy and Schwarz, its square is at most `share` times the mean
    /// square of that power.
    pub fn part_of_mean(&self, power: u32, share: &Rational) -> Interval {
        if share.is_zero() {
            return Interval::point(Rational::ZERO);
        }
        let shares = Interval::between(Rational::ZERO, share.clone(), Contact::Closed);
        let by_range = self.values().pow(power) * shares;
        if is_finite(&by_range) {
            return by_range;
        }
        let root = |square: &Rational| Elementary::Sqrt.enclose(&(square * share), 16);
        match self.mean_square(power).and_then(root) {
            Some((_, size)) => by_range.meet(&Interval::between(-&size, size, Contact::Closed)),
            None => by_range,
        }
    }

    fn mean_square(&self, power: u32) -> Option<&Rational> {
        self.mean_squares[power as usize - 1]
            .get_or_init(|| self.majorant(2 * power, false))
            .as_ref()
    }

    /// A bound on the mean size of a power of the value, or if it `is_sure` on that size in each run.
    /// It is found only if all loops count their rounds, and so it also shows that runs end.
    fn majorant(&self, power: u32, is_sure: bool) -> Option<Rational> {
        let meter = &Meter::new(self.budget / SHARE);
        let mut graph = self.with_plain_loops(meter).ok()?;
        // A majorant takes the greatest of all outcomes, but the mean over these three kinds of draw.
        for action in graph.actions.iter_mut().filter(|_| is_sure) {
            let Action::Set { value: Value::Draw(law), .. } = action else { continue };
            match law {
                Law::Fixed(fixed) if !fixed.is_continuous() => {
                    let support = laws::support(fixed, &graph.domain);
                    let [low, high] =
                        [support.low()?, support.high()?].map_each(Polynomial::constant);
                    *law = Law::Between { low, high };
                }
                Law::Fixed(_) | Law::Geometric { .. } | Law::Poisson { .. } => return None,
                Law::Binomial { .. } | Law::Between { .. } => {}
            }
        }
        let value = self.value.pow(power, meter).ok()?;
        let plan = ListingPlan::new(graph, value, Counting::Never, meter).ok()?;
        // All variables start at 0.
        Some(counted_majorants(&plan, meter)[plan.next_relevant[0]].as_ref()?.constant_term())
    }

    /// The graph with its loops in the form in which their rounds are counted: a test that a form is
    /// not negative leads into the body. The runs that fail the condition of `given` end as well.
    fn with_plain_loops(&self, meter: &Meter) -> Metered<CutGraph> {
        // Intervals help to bound an extended program, and are as right for any other.
        let mut graph = CutGraph { is_extended: true, ..self.graph.clone() };
        let (end, steps) = (graph.actions.len() - 1, graph.steps);
        for index in (0..graph.loops.len()).rev().filter(|_| !self.counts_endless) {
            let head = graph.loops[index].start;
            if graph.actions[head].successors() == [head] && graph.actions[end] == Action::End {
                graph.actions[head] = assignment(steps, Polynomial::symbol(steps), end);
                graph.cut_points[head] = None;
                graph.loops.remove(index);
            }
        }
        let plan = ListingPlan::new(graph.clone(), Polynomial::zero(), Counting::Never, meter)?;
        let ranges = meter.at_most(meter.left() / 4, || action_ranges(&plan, meter));
        for (location, action) in graph.actions.iter_mut().enumerate() {
            let Action::Branch { condition, then, otherwise } = action else { continue };
            let Condition { polynomial, relation } = condition;
            if *relation == Relation::NonZero
                && let Ok(ranges) = &ranges
                && let Some(range) = ranges[location].as_ref().map(|ranges| &ranges.operands[0])
                && (range.is_non_negative() || range.is_non_positive())
            {
                *relation = Relation::Positive;
                if !range.is_non_negative() {
                    *polynomial = -&*polynomial;
                }
            }
            let innermost = graph.loops.iter().rfind(|nodes| nodes.contains(&location));
            if innermost.is_some_and(|nodes| !nodes.contains(then) && nodes.contains(otherwise)) {
                *relation = match *relation {
                    Relation::Positive => Relation::NonNegative,
                    Relation::NonNegative => Relation::Positive,
                    Relation::NonZero => continue,
                };
                *polynomial = -&*polynomial;
                std::mem::swap(then, otherwise);
            }
        }
        Ok(graph)
    }
}

fn is_finite(range: &Interval) -> bool {
    range.low().and(range.high()).is_some()
}
