//! Finds a quantile, the mean or the distribution of a whole value from its tails. Against one
//! threshold a running extreme is a flag, and a clock has one more turn. So each tail has far fewer
//! states than the value itself would.

use super::pass::Pass;
use super::tally::{Finding, Statistic};
use crate::plan::CutGraph;
use crate::transient::Halt;
use prob_loop_model::algebra::{Contact, Interval, Polynomial, Rational};
use prob_loop_model::answers::{End, Quantity, ValueDistribution, ValueProbability};
use prob_loop_model::collections::SortedMap;

/// No threshold is larger in size than this.
const MAX_THRESHOLD: i64 = 1 << 61;

/// The most rows of a table.
const MAX_ROWS: i64 = 1 << 10;

/// Gives the graph and the value that is 1 if a run exceeds a threshold.
pub type ThresholdTest<'a> = &'a dyn Fn(&Rational) -> (CutGraph, Polynomial);

/// The probabilities of exceeding a threshold, and of ending without that.
#[derive(Clone)]
struct Tails {
    above: Interval,
    at_most: Interval,
}

pub struct ThresholdSearch<'a> {
    pass: &'a Pass<'a>,
    test: ThresholdTest<'a>,
    known: SortedMap<i64, Tails>,
    has_dropped: bool,
    error: f64,
}

impl<'a> ThresholdSearch<'a> {
    pub fn new(pass: &'a Pass, test: ThresholdTest<'a>) -> Self {
        Self { pass, test, known: SortedMap::new(), has_dropped: false, error: 0.0 }
    }

    pub fn quantile(mut self, level: &Rational) -> Result<Finding, Halt> {
        let upper = self.turning_point(&|tails| tails.at_most.low().as_ref() >= Some(level))?;
        let lower = self.turning_point(&|tails| tails.at_most.high().as_ref() >= Some(level))?;
        let [lower, upper] = [lower, upper].map(|end| End::Finite(end.into()));
        Ok(self.finding(Quantity::new(lower, upper)))
    }

    /// The mean among the runs that end, to about this relative `width`. For any whole centre, it is
    /// that plus the mean distance above it, less the mean distance below.
    pub fn mean(mut self, width: f64) -> Result<Finding, Halt> {
        let centre = self.turning_point(&|tails| tails.at_most.high() >= tails.above.high())?;
        let Tails { above, at_most } = self.tails(centre)?;
        let ending = Some(above + at_most).filter(Interval::is_positive).ok_or(Halt::Unsuited)?;
        let over = self.mean_distance(centre, width, &|distance| (centre + distance, true))?;
        let under =
            self.mean_distance(centre, width, &|distance| (centre - distance - 1, false))?;
        let mean = Interval::point(centre.into()) + (over - under) * ending.reciprocal();
        Ok(self.finding(Quantity::of(&mean)))
    }

    /// A table that leaves out about this `share` of the runs. Its probabilities are among the runs
    /// that end if it `is_conditional`.
    pub fn distribution(mut self, is_conditional: bool, share: f64) -> Result<Finding, Halt> {
        let Tails { above, at_most } = self.tails(0)?;
        let ending = Some(above + at_most).filter(Interval::is_positive).ok_or(Halt::Unsuited)?;
        let size = |range: &Interval| range.low().map_or(0.0, |low| low.to_f64());
        let rare = share / 4.0 * size(&ending);
        let first = self.turning_point(&|tails| size(&tails.at_most) > rare)?;
        let last = self.turning_point(&|tails| size(&tails.above) <= rare)?;
        if !(0..MAX_ROWS).contains(&(last - first)) {
            return Err(Halt::Unsuited);
        }
        let scale =
            if is_conditional { ending.reciprocal() } else { Interval::point(Rational::ONE) };
        let ends = |range: Interval, scale: &Interval| {
            let scaled = range * scale;
            let (low, high) = scaled.low().zip(scaled.high()).ok_or(Halt::Unsuited)?;
            Ok::<_, Halt>((low.max(Rational::ZERO), high.min(Rational::ONE)))
        };
        let (mut table, mut widest_row) = (ValueDistribution::unknown(), Rational::ZERO);
        for value in first..=last {
            let (before, after) = (self.tails(value - 1)?, self.tails(value)?);
            let row = (after.at_most - before.at_most).meet(&(before.above - after.above));
            let (lower, upper) = ends(row, &scale)?;
            widest_row = widest_row.max(&upper - &lower);
            if upper.is_positive() {
                table.values.push(ValueProbability::new(value.into(), lower, upper));
            }
        }
        let rest = self.tails(first - 1)?.at_most + self.tails(last)?.above;
        table.rest = ends(rest.clone(), &scale)?.1;
        // What a row leaves open is not in the table either.
        let missing = ends(rest, &ending.reciprocal())?.1 + widest_row;
        let covered = (Rational::ONE - missing).max(Rational::ZERO);
        Ok(Finding { table: Some(table), ..self.finding(Quantity::new(covered, Rational::ONE)) })
    }

    /// The sum of the probabilities of being further than 0, 1, 2 and so on from the centre, on one
    /// side. `tail` gives the threshold for a distance, and whether that is about the values above it.
    fn mean_distance(
        &mut self,
        centre: i64,
        width: f64,
        tail: &dyn Fn(i64) -> (i64, bool),
    ) -> Result<Interval, Halt> {
        let dropped = self.pass.dropped;
        let mut further_than = |distance: i64| {
            let (threshold, is_above) = tail(distance);
            let Tails { above, at_most } = self.tails(threshold)?;
            let ends = if is_above { above } else { at_most };
            ends.low().zip(ends.high()).ok_or(Halt::Unsuited)
        };
        let between = |low, high| Interval::between(low, high, Contact::Closed);
        let (mut sum, mut distance) = (Interval::point(Rational::ZERO), 0);
        let (mut low, mut high) = further_than(0)?;
        let allowed = width / 16.0 * high.to_f64().max(centre.abs() as f64);
        loop {
            // The distance of each run that is left is at most the sizes of its value and the centre.
            let values = dropped.part_of_mean(1, &high);
            let (least, most) = values.low().zip(values.high()).ok_or(Halt::Unsuited)?;
            let rest = most - least + &high * Rational::from(centre.abs());
            if low.is_zero() || rest.to_f64() <= allowed {
                return Ok(sum + between(Rational::ZERO, rest));
            }
            // The probabilities fall, so those that are skipped lie between their neighbours.
            let stride = ((allowed / high.to_f64()) as i64).clamp(1, distance / 2 + 1);
            distance += stride;
            let (next_low, next_high) = further_than(distance)?;
            let skipped = between(next_low.clone(), high.clone()).scaled(&(stride - 1).into());
            sum = sum + between(low, high) + skipped;
            (low, high) = (next_low, next_high);
        }
    }

    /// A threshold for which `holds` is true, while for the one below it is not.
    fn turning_point(&mut self, holds: &dyn Fn(&Tails) -> bool) -> Result<i64, Halt> {
        let at_first = holds(&self.tails(0)?);
        let (mut near, mut far) = (0, if at_first { -1 } else { 1 });
        while holds(&self.tails(far)?) == at_first {
            // Far thresholds have more states, so the search does not overshoot by much.
            (near, far) = (far, far + far / 2 + far.signum());
        }
        while (far - near).abs() > 1 {
            let middle = near + (far - near) / 2;
            if holds(&self.tails(middle)?) == at_first { near = middle } else { far = middle }
        }
        Ok(near.max(far))
    }

    fn tails(&mut self, threshold: i64) -> Result<Tails, Halt> {
        if let Some(known) = self.known.get(&threshold) {
            return Ok(known.clone());
        } else if threshold.abs() > MAX_THRESHOLD {
            return Err(Halt::Unsuited);
        }
        let (graph, flag) = (self.test)(&threshold.into());
        let found = self.pass.run(self.pass.clocked(&graph)?, &flag, &Statistic::PROBABILITY)?;
        self.has_dropped |= found.has_dropped;
        self.error = self.error.max(found.error);
        let tails = Tails { above: found.quantity.range(), at_most: found.otherwise };
        self.known.insert(threshold, tails.clone());
        Ok(tails)
    }

    fn finding(&self, quantity: Quantity) -> Finding {
        let Self { has_dropped, error, .. } = *self;
        Finding { quantity, table: None, otherwise: Interval::ALL, has_dropped, error }
    }
}
