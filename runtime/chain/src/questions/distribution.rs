//! Finds the probability of each value of a run's total cost, from the same levels as a tail.
//!
//! The refinement is steered by one number: of the runs that have ended or still may, the share
//! that has. The table is sharp enough once that is close enough to 1.

use super::frontier::{Frontier, RoundAnswer};
use super::tail::follow;
use crate::solver::{EnclosedMass, Levels, SolvableMass};
use crate::ticks::pay;
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::answers::{
    Attempt, End, Goal, Quantity, ValueDistribution, ValueProbability, unmet,
};

/// The most values in a table.
const MAX_VALUES: usize = 1 << 16;
/// The ticks for turning the probability of one value into fractions.
const ROW_COST: u64 = 1024;
/// Later levels are of no use once the frontier holds this many times as much probability.
const FRONTIER_DOMINATES: f64 = 16.0;

/// If `is_conditional`, the probabilities are among the runs that end.
pub fn distribution<M: SolvableMass>(
    frontier: &Frontier,
    chances: &[M],
    is_conditional: bool,
    goal: &Goal,
    meter: &Meter,
) -> Attempt<RoundAnswer> {
    if !frontier.explorer.listing.chain().cost_errors.is_empty() {
        return unmet("some values are irrational, and a table has only fractions");
    }
    let mut look = |levels: &mut Levels<M>, is_last: bool| {
        let [ended, unlisted, waiting] = levels.totals()?;
        let open = sum(&unlisted, &waiting, meter);
        let quantity = Quantity::new(Table::share(&ended, &open, meter), Rational::ONE);
        let is_pointless = waiting.rough() * FRONTIER_DOMINATES < unlisted.rough();
        if !(is_last || is_pointless || goal.is_met(&quantity)) {
            return Ok(None);
        }
        // A table is always written down, and is paid for afterwards.
        let (paying, meter) = (meter, &Meter::new(u64::MAX));
        let (endings, least_open) = (levels.endings(meter), levels.least_open());
        pay(paying, ROW_COST * endings.len().min(MAX_VALUES) as u64);
        let table = Table { endings, least_open, ended, open, is_conditional, meter };
        let mut answer = RoundAnswer::new(quantity, None, unlisted.is_zero());
        answer.distribution = Some(table.distribution(goal));
        Ok(Some(answer))
    };
    follow(frontier, chances, &End::Infinity, &mut look, meter)
}

/// What is known of a distribution.
pub struct Table<'a, M> {
    /// The values of the runs that have ended, in rising order, with their probabilities.
    pub endings: Vec<(Rational, M)>,
    /// The least value that another run may have.
    pub least_open: End,
    /// The runs that have ended.
    pub ended: M,
    /// The runs that still may.
    pub open: M,
    pub is_conditional: bool,
    pub meter: &'a Meter,
}

impl<M: EnclosedMass> Table<'_, M> {
    /// At most the share of the runs that have ended, among those that have or still may.
    pub fn share(ended: &M, open: &M, meter: &Meter) -> Rational {
        match open.is_zero() {
            true => Rational::ONE,
            false => range(&ended.over(&sum(ended, open, meter), meter)).0,
        }
    }

    pub fn distribution(&self, goal: &Goal) -> ValueDistribution {
        let (mut table, meter) = (ValueDistribution::unknown(), self.meter);
        let (least_total, most_total) = match self.is_conditional {
            false => (M::of(&Rational::ONE), M::of(&Rational::ONE)),
            true if self.ended.is_zero() => return table,
            true => (self.ended.clone(), sum(&self.ended, &self.open, meter)),
        };
        // Masses are divided before they become fractions, since they may be too small for that.
        let at_most = |mass: &M| range(&mass.over(&least_total, meter)).1.min(Rational::ONE);
        let (kept, rest) = self.without_tails(&self.endings, goal);
        for (value, mass) in kept {
            let upper = match End::Finite(value.clone()) < self.least_open {
                true => at_most(mass),
                false => at_most(&sum(mass, &self.open, meter)),
            };
            let lower = range(&mass.over(&most_total, meter)).0;
            table.values.push(ValueProbability::new(value.clone(), lower, upper));
        }
        table.rest = at_most(&rest);
        table
    }

    /// The values to show, and the probability of all others. A table that cannot be complete leaves
    /// out as much of its two ends as the goal allows.
    fn without_tails<'e>(
        &self,
        mut endings: &'e [(Rational, M)],
        goal: &Goal,
    ) -> (&'e [(Rational, M)], M) {
        let allowed = match goal {
            Goal::Within(share) if !self.open.is_zero() => share.to_f64().min(1.0) / 2.0,
            _ => 0.0,
        };
        let (mut rest, allowed) = (self.open.clone(), allowed * self.ended.rough());
        while let [first, .., last] = endings {
            let (rarer, others) = match first.1.rough() < last.1.rough() {
                true => (&first.1, &endings[1..]),
                false => (&last.1, &endings[..endings.len() - 1]),
            };
            if endings.len() <= MAX_VALUES && rest.rough() + rarer.rough() >= allowed {
                break;
            }
            rest.add(rarer, self.meter);
            endings = others;
        }
        (endings, rest)
    }
}

fn sum<M: EnclosedMass>(left: &M, right: &M, meter: &Meter) -> M {
    let mut sum = left.clone();
    sum.add(right, meter);
    sum
}

fn range<M: EnclosedMass>(probability: &M) -> (Rational, Rational) {
    probability.range().unwrap_or((Rational::ZERO, Rational::ONE))
}
