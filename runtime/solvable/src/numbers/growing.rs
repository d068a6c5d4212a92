//! Bounds the mean time of a walk whose steps grow, by dividing its distance to the exit by the
//! size of a step.
//!
//! `G` is the polynomial of one comparison in the guard, and its steps read only other variables,
//! the *drivers*. `f` is a polynomial in those that is positive and never falls, on a box (an
//! interval for each driver) that they never leave. Then `u = G/f` is at most a walk with steps of
//! constant size. docs/internals/running-times.md has the proofs.

use crate::conditions::{Context, step_variance};
use crate::run::{MomentSolver, image};
use crate::step::JointOutcome;
use prob_loop_model::algebra::{
    Interval, IntervalBox, Metered, Polynomial, Rational, Symbol, root_above,
};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::{Consume, PushAll, SortedSet, StableSort};

/// A bound from the start waits at most `2^k` iterations for the steps to settle.
const MAX_DOUBLINGS: u32 = 10;
/// The most falls in a row that a bound waits for.
const MAX_FALLS: u32 = 64;
/// With more joint branches than this, only the likeliest are tried as the fall.
const FALLS_TRIED: usize = 8;

/// The mean time is at most `slope·max(G, 0) + offset`.
pub struct LinearTimeBound {
    slope: Rational,
    offset: Rational,
}

impl LinearTimeBound {
    pub fn at(&self, height: &Rational) -> Rational {
        (&self.slope * height.max(&Rational::ZERO) + &self.offset).ceil()
    }
}

pub struct GrowingWalk<'a, 'm> {
    context: &'a Context<'m>,
    pub height: &'a Polynomial,
    pub drivers: SortedSet<Symbol>,
    /// Each joint branch, with what it adds to the height. The likeliest come first.
    steps: Vec<(&'a JointOutcome, Polynomial)>,
}

impl<'a, 'm> GrowingWalk<'a, 'm> {
    pub fn new(context: &'a Context<'m>, part: &'a Condition) -> Metered<Option<Self>> {
        let (system, height) = (&context.system, &part.polynomial);
        let Some(outcomes) = context.outcomes()?.filter(|_| part.relation != Relation::NonZero)
        else {
            return Ok(None);
        };
        let (mut steps, mut drivers) = (Vec::new(), SortedSet::new());
        for outcome in outcomes {
            let step = outcome.apply(height, context.meter)? - height;
            drivers.extend(system.sources(&step).range(..system.variables));
            steps.push((outcome, step));
        }
        steps.stable_sort_by_key(|(outcome, _)| {
            std::cmp::Reverse(outcome.probability.as_rational())
        });
        let is_driven = !drivers.is_empty() && !height.symbols().is_subset(&drivers);
        Ok(is_driven.then_some(Self { context, height, drivers, steps }))
    }

    /// Bounds from the states in which the drivers have these values, or any if they have none.
    pub fn lines_from(&self, values: &[Option<Rational>]) -> Metered<Vec<LinearTimeBound>> {
        let mut now = self.context.invariant()?.start.clone();
        for (driver, value) in self.drivers.iter().zip(values) {
            now.0[*driver] = value.clone().map_or(Interval::ALL, Interval::point);
        }
        self.lines(now)
    }

    /// A bound from the start: some iterations, and then a line at the mean of the height.
    pub fn time_from_start(&self) -> Metered<Option<Rational>> {
        let Context { system, meter, .. } = self.context;
        let mut moments = MomentSolver::new(system, meter);
        let squares = moments.mean(&self.height.times(self.height, meter)?)?;
        if !moments.hold_for_all_parameters() {
            return Ok(None);
        }
        let (mut now, mut waited) = (self.context.invariant()?.start.clone(), 0);
        for wait in std::iter::once(0).chain((0..=MAX_DOUBLINGS).map(|k| 1 << k)) {
            for _ in waited..wait {
                now = self.next(now)?;
            }
            waited = wait;
            let lines = self.lines(now.clone())?;
            if !lines.is_empty() {
                let square = system.domain.range(&squares.at(wait, meter)?).high();
                let least = |height| lines.iter().map(|line| line.at(&height)).least();
                let rest = square.and_then(|square| least(root_above(&square)));
                return Ok(rest.map(|rest| rest + Rational::from(wait)));
            }
        }
        Ok(None)
    }

    fn lines(&self, now: IntervalBox) -> Metered<Vec<LinearTimeBound>> {
        let future = self.future(now)?;
        let mut lines = Vec::from_iter(self.by_drift(&future)?);
        for (outcome, step) in self.steps.iter().take(FALLS_TRIED) {
            lines.push_all(self.by_falls(&future, outcome, &-step)?);
        }
        Ok(lines)
    }

    /// Where the drivers are after one more iteration.
    fn next(&self, mut region: IntervalBox) -> Metered<IntervalBox> {
        let Context { system, meter, .. } = self.context;
        for update in self.drivers.iter().filter_map(|driver| system.update(*driver)) {
            region.0[update.target] = image(system, update, &region, meter)?;
        }
        Ok(region)
    }

    /// A box that holds the drivers from now on. Each end that they may pass is dropped.
    fn future(&self, mut region: IntervalBox) -> Metered<IntervalBox> {
        loop {
            let (before, next) = (region.clone(), self.next(region.clone())?);
            for &driver in &self.drivers {
                let (range, both) = (&before.0[driver], before.0[driver].join(&next.0[driver]));
                region.0[driver] = Interval::closed(
                    range.low().filter(|_| range.low() == both.low()),
                    range.high().filter(|_| range.high() == both.high()),
                );
            }
            if region == before {
                return Ok(region);
            }
        }
    }

    /// With `f` as the mean fall, `u` falls by at least 1 on average.
    fn by_drift(&self, future: &IntervalBox) -> Metered<Option<LinearTimeBound>> {
        let Context { system, meter, .. } = self.context;
        let unit = -&system.drift(self.height, meter)?;
        let Some(slope) = self.slope(future, &unit)? else { return Ok(None) };
        for (outcome, _) in &self.steps {
            let growth = outcome.apply(&unit, meter)? - &unit;
            if !future.range(&growth, &system.domain, meter)?.is_non_negative() {
                return Ok(None);
            }
        }
        if let Some(fall) = self.greatest(future, &|_, step| Ok([-step, unit.clone()]))? {
            return Ok(Some(LinearTimeBound { slope, offset: fall }));
        }
        let (variance, square) =
            (step_variance(self.context, self.height)?, unit.times(&unit, meter)?);
        let variance = future.ratio_above(&variance, &square, &system.domain, meter)?;
        let two = Rational::from(2);
        Ok(variance.map(|variance| LinearTimeBound { slope: slope * &two, offset: variance + two }))
    }

    /// With `f` as the fall of one branch, and growing geometrically, `u` soon stays below a
    /// constant. From there some falls in a row end the loop.
    fn by_falls(
        &self,
        future: &IntervalBox,
        fall: &JointOutcome,
        unit: &Polynomial,
    ) -> Metered<Option<LinearTimeBound>> {
        let Context { system, meter, .. } = self.context;
        let is_drawn = unit.symbols().last().is_some_and(|last| *last >= system.variables);
        let chance =
            fall.probability.as_rational().filter(|chance| chance.is_positive() && !is_drawn);
        let Some((chance, slope)) = chance.zip(self.slope(future, unit)?) else { return Ok(None) };
        let shrink =
            self.greatest(future, &|outcome, _| Ok([unit.clone(), outcome.apply(unit, meter)?]))?;
        let Some(shrink) = shrink.filter(|shrink| *shrink < Rational::ONE) else { return Ok(None) };
        let Some(rise) = self.greatest(future, &|_, step| Ok([step.clone(), unit.clone()]))? else {
            return Ok(None);
        };
        let decay = Rational::ONE - &shrink;
        let mut height = (&shrink * rise / &decay).ceil() + Rational::ONE;
        let mut wait = Rational::ZERO;
        for _ in 0..MAX_FALLS {
            meter.charge(wait.weight() + height.weight())?;
            wait = ((wait + Rational::ONE) / chance).ceil();
            if height < Rational::ONE {
                return Ok(Some(LinearTimeBound { slope: slope / decay, offset: wait }));
            }
            height = (height - Rational::ONE) * &shrink;
        }
        Ok(None)
    }

    /// A bound on `1/f`, if `f` stays positive.
    fn slope(&self, future: &IntervalBox, unit: &Polynomial) -> Metered<Option<Rational>> {
        let least = future.range(unit, self.context.domain(), self.context.meter)?.low();
        Ok(least.filter(Rational::is_positive).map(|least| Rational::ONE / least))
    }

    /// A bound, itself at least 0, on a ratio that each joint branch and its step give.
    fn greatest(&self, future: &IntervalBox, ratio: &RatioOfBranch) -> Metered<Option<Rational>> {
        let mut greatest = Rational::ZERO;
        for (outcome, step) in &self.steps {
            let [top, bottom] = ratio(outcome, step)?;
            match future.ratio_above(&top, &bottom, self.context.domain(), self.context.meter)? {
                Some(bound) => greatest = greatest.max(bound),
                None => return Ok(None),
            }
        }
        Ok(Some(greatest))
    }
}

type RatioOfBranch<'a> = dyn Fn(&JointOutcome, &Polynomial) -> Metered<[Polynomial; 2]> + 'a;
