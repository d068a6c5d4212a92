//! Adds up the runs as they stop, and makes an answer of the sums.

use std::collections::BTreeMap;

use super::dropped::DroppedRuns;
use crate::questions::distribution::Table;
use crate::questions::mean::Endless;
use crate::questions::sums::SumBounds;
use crate::questions::tail::share;
use crate::transient::{COST, Ending, HALF_SQUARE, PROBABILITY, RoundMass};
use prob_loop_model::algebra::{Contact, Interval, Meter, Rational};
use prob_loop_model::answers::{End, Goal, Quantity, ValueDistribution};
use prob_loop_model::collections::{Consume, MapEach};

/// The most values whose probabilities are kept.
const MAX_VALUES: usize = 1 << 20;

/// What is asked about the final value.
#[derive(Clone)]
pub enum Statistic {
    /// With [`Endless::Zero`], the value is 0 or 1.
    Mean(Endless),
    Variance,
    Quantile(Rational),
    Distribution {
        is_conditional: bool,
    },
}

impl Statistic {
    pub const PROBABILITY: Self = Self::Mean(Endless::Zero);

    /// The highest power of the value whose mean it needs, or 0 if it needs the whole distribution.
    pub fn order(&self) -> u32 {
        match self {
            Self::Mean(Endless::Zero) | Self::Quantile(_) | Self::Distribution { .. } => 0,
            Self::Mean(Endless::LeftOut | Endless::Infinite) => 1,
            Self::Variance => 2,
        }
    }
}

/// What following the runs has shown.
pub struct Finding {
    /// For a distribution, the share of the runs that its table has.
    pub quantity: Quantity,
    pub table: Option<ValueDistribution>,
    /// For a probability, that of ending with the condition false.
    pub otherwise: Interval,
    pub has_dropped: bool,
    /// About the greatest relative error from rounding in any sum.
    pub error: f64,
}

pub struct Tally<'a, M> {
    statistic: &'a Statistic,
    /// For the runs that have ended, the sums of the powers 0, 1 and 2 of their values.
    powers: [SumBounds<M>; 3],
    /// The values of those runs, and all their probabilities, which only the order 0 keeps.
    values: Option<Interval>,
    endings: BTreeMap<Rational, M>,
    has_all_endings: bool,
    trapped: M,
    dropped: M,
    error: f64,
    meter: &'a Meter,
}

impl<'a, M: RoundMass> Tally<'a, M> {
    pub fn new(statistic: &'a Statistic, meter: &'a Meter) -> Self {
        Self {
            statistic,
            powers: [SumBounds::ZERO, SumBounds::ZERO, SumBounds::ZERO],
            values: None,
            endings: BTreeMap::new(),
            has_all_endings: true,
            trapped: M::ZERO,
            dropped: M::ZERO,
            error: 0.0,
            meter,
        }
    }

    pub fn add(&mut self, ending: Ending, weight: &[M]) {
        let (probability, meter) = (&weight[PROBABILITY], self.meter);
        let last = match ending {
            Ending::Trapped => return self.trapped.add(probability, meter),
            Ending::Dropped => return self.dropped.add(probability, meter),
            Ending::Value(last) => last,
        };
        // After an overflow the error is NaN, and then nothing is known of the number.
        self.error = self.error.max(probability.error().min(f64::INFINITY));
        let order = self.statistic.order();
        if order == 0 {
            match last.as_point().filter(|_| self.endings.len() < MAX_VALUES) {
                Some(value) => self.endings.entry(value).or_insert(M::ZERO).add(probability, meter),
                None => self.has_all_endings = false,
            }
            return;
        }
        for power in 0..=order {
            self.powers[power as usize].add(probability, &last.pow(power), meter);
        }
        let has_cost = !weight[PROBABILITY + 1..].iter().all(M::is_zero);
        for (side, sign) in [Rational::ONE, -Rational::ONE].into_iter().enumerate() {
            let double = &sign * Rational::from(2);
            if let Some(cost) = weight.get(COST[side]) {
                self.powers[1].add(cost, &Interval::point(sign), meter);
                self.powers[2].add(cost, &last.scaled(&double), meter);
            }
            if let Some(half_square) = weight.get(HALF_SQUARE[side]) {
                self.powers[2].add(half_square, &Interval::point(double), meter);
            }
        }
        let values = if has_cost { Interval::ALL } else { last };
        self.values = Some(self.values.as_ref().map_or(values.clone(), |all| all.join(&values)));
    }

    /// The answer, once all runs have been added. No run may fail.
    pub fn finding(self, bounds: &DroppedRuns, goal: &Goal) -> Option<Finding> {
        self.has_all_endings.then_some(())?;
        let (mut table, mut otherwise) = (None, Interval::ALL);
        let quantity = match self.statistic {
            Statistic::Mean(Endless::Zero) => {
                otherwise = self.share_of(&|value| value.is_zero());
                Quantity::of(&self.share_of(&|value| !value.is_zero()))
            }
            Statistic::Mean(Endless::Infinite) if !self.trapped.is_zero() => {
                Quantity::new(End::Infinity, End::Infinity)
            }
            Statistic::Mean(_) | Statistic::Variance => Quantity::of(&self.by_powers(bounds)?),
            Statistic::Quantile(level) => self.quantile(level),
            &Statistic::Distribution { is_conditional } => {
                let (ended, open) = (self.sum(&|_| true), self.dropped.clone());
                let least_open = if open.is_zero() { End::Infinity } else { End::NegativeInfinity };
                let endings = self.endings.into_iter().collect_vec();
                let meter = &Meter::new(u64::MAX);
                let found = Table { endings, least_open, ended, open, is_conditional, meter };
                table = Some(found.distribution(goal));
                // What rounding has blurred is not in the table either.
                let blurred = Rational::from_f64(found.ended.error()).unwrap_or(Rational::ONE);
                let share = Table::share(&found.ended, &found.open, meter) - blurred;
                Quantity::new(share.max(Rational::ZERO), Rational::ONE)
            }
        };
        let has_dropped = !self.dropped.is_zero();
        Some(Finding { quantity, table, otherwise, has_dropped, error: self.error })
    }

    /// The probability of the runs that have ended with some values.
    fn sum(&self, holds: &dyn Fn(&Rational) -> bool) -> M {
        let mut sum = M::ZERO;
        for (_, probability) in self.endings.iter().filter(|(value, _)| holds(value)) {
            sum.add(probability, self.meter);
        }
        sum
    }

    /// The probability of ending with some values, which the dropped runs may do too.
    fn share_of(&self, holds: &dyn Fn(&Rational) -> bool) -> Interval {
        let mut others = self.sum(&|value| !holds(value));
        others.add(&self.trapped, self.meter);
        let (low, high) = share(&self.sum(holds), &others, &self.dropped, self.meter);
        Interval::between(low, high, Contact::Closed)
    }

    fn quantile(&self, level: &Rational) -> Quantity {
        let values = self.endings.keys().collect_vec();
        // The least value that passes a test, and the one before it does not.
        let least = |reaches: &dyn Fn(&Interval, usize) -> bool| {
            let (mut first, mut end) = (0, values.len());
            while first < end {
                let middle = (first + end) / 2;
                match reaches(&self.share_of(&|value| value <= values[middle]), middle) {
                    true => end = middle,
                    false => first = middle + 1,
                }
            }
            values.get(first).map_or(End::Infinity, |&value| value.clone().into())
        };
        let upper = least(&|share, _| share.low().as_ref() >= Some(level));
        let may_reach = |share: &Interval| share.high().as_ref() >= Some(level);
        // Any run above a value keeps it from the level 1, however unlikely that run is.
        let is_short =
            |index: usize| level.is_one() && (index + 1 < values.len() || !self.trapped.is_zero());
        match may_reach(&self.share_of(&|_| false)) {
            true => Quantity::new(End::NegativeInfinity, upper),
            false => Quantity::new(least(&|share, at| may_reach(share) && !is_short(at)), upper),
        }
    }

    /// A mean or a variance. There is none unless some run is seen to end.
    fn by_powers(&self, bounds: &DroppedRuns) -> Option<Interval> {
        let dropped = self.dropped.range()?.1;
        let total =
            |power: u32| self.powers[power as usize].range() + bounds.part_of_mean(power, &dropped);
        let mut values = self.values.clone()?;
        if !self.dropped.is_zero() {
            values = values.join(&bounds.values());
        }
        if let Statistic::Mean(Endless::Infinite) = self.statistic {
            return Some(total(1).meet(&values));
        }
        let unknown = Interval::between(Rational::ZERO, dropped.clone(), Contact::Closed);
        let (least, most) = self.trapped.range()?;
        let trapped = Interval::between(least, most, Contact::Closed);
        let ending = (self.powers[0].range() + &unknown)
            .meet(&(Interval::point(Rational::ONE) - trapped - unknown));
        let share = Some(ending).filter(Interval::is_positive)?.reciprocal();
        let mean = (total(1) * &share).meet(&values);
        if let Statistic::Mean(_) = self.statistic {
            return Some(mean);
        }
        let [low, high] = [mean.low(), mean.high()].map_each(|end| end.is_some());
        (low && high).then_some(())?;
        Some(match values.as_point() {
            Some(_) => Interval::point(Rational::ZERO),
            None => (total(2) * share - mean.pow(2)).meet(&Interval::NON_NEGATIVE),
        })
    }
}
