//! Bounds the probability `P(T > n)` that the number `T` of iterations exceeds `n`. The bounds come
//! from the moments that the guard's polynomials have if the body is repeated for ever. Summed over
//! `n`, they enclose the mean time.
//!
//! The polynomial `G` of one comparison in the guard has the mean `m` and the central moments
//! `c(k)` after `n` iterations. By Markov's inequality, `G` has the other sign than `m`, or is 0,
//! with a probability of at most `c(k)/m^k`, for each even `k`. docs/internals/running-times.md has
//! the rest of the argument.

use crate::conditions::Context;
use crate::run::MomentSolver;
use prob_loop_model::algebra::{
    ExponentialPolynomial, FloatInterval, Metered, Polynomial, Rational,
};
use prob_loop_model::answers::Enclosure;
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::Consume;

const ORDERS: [u32; 4] = [2, 4, 6, 8];
/// The tail is bounded at points up to here, and in closed form from then on.
const HORIZON: u32 = 1 << 30;
/// From one such point to the next, `n` grows by this fraction of itself.
const STRIDE: u32 = 32;
/// The lower end adds up at most so many iterations.
const MAX_SUMMED: u32 = 4096;

/// `factor·n^degree·base^n`
struct SequenceTerm {
    base: Rational,
    degree: i32,
    factor: FloatInterval,
}

/// A moment as a function of `n`, in units of the mean's greatest order, so that it stays in the
/// range of floats.
struct ScaledMoment {
    order: u32,
    /// The first values, for which the terms need not hold.
    early: Vec<FloatInterval>,
    terms: Vec<SequenceTerm>,
}

/// A part of the guard.
struct GuardMoments {
    mean: ScaledMoment,
    central: Vec<ScaledMoment>,
}

pub struct TailBounds {
    parts: Vec<GuardMoments>,
    /// Whether `parts` has all the parts of the guard.
    is_whole_guard: bool,
    /// For each stretch of iterations up to the horizon, its length and a bound on `P(T > n)`.
    stretches: Vec<(u32, f64)>,
    /// A bound on the sum of `P(T > n)` from there on.
    after_horizon: f64,
}

impl TailBounds {
    pub fn of(context: &Context) -> Self {
        let guard = &context.system.guard;
        let inequalities = guard.iter().filter(|part| part.relation != Relation::NonZero);
        let of_part = |height| {
            context.with_search_budget(|| GuardMoments::of(context, height)).ok().flatten()
        };
        let parts: Vec<GuardMoments> =
            inequalities.filter_map(|part| of_part(&part.polynomial)).collect_vec();
        let (mut stretches, mut n, mut tail) = (Vec::new(), 0, 1.0);
        while n < HORIZON {
            tail = parts.iter().map(|part| part.chance_of(1.0, n)).fold(tail, f64::min);
            stretches.push((1 + n / STRIDE, tail));
            n += 1 + n / STRIDE;
        }
        let after_horizon =
            parts.iter().filter_map(|part| part.sum_from(n)).fold(f64::INFINITY, f64::min);
        Self { is_whole_guard: parts.len() == guard.len(), parts, stretches, after_horizon }
    }

    pub fn mean_time(&self) -> Enclosure {
        let (mut lasts, mut lower) = (FloatInterval::ONE, FloatInterval::ZERO);
        for n in (0..MAX_SUMMED).take_while(|_| self.is_whole_guard) {
            lasts = lasts
                - self.parts.iter().map(|part| FloatInterval::exact(part.chance_of(-1.0, n))).sum();
            if lasts.low <= 0.0 {
                break;
            }
            lower = lower + FloatInterval::exact(lasts.low);
        }
        let lower = Rational::from_f64(lower.low.max(0.0)).unwrap_or_default();
        Enclosure::new(lower, self.time_of_share(&Rational::ONE))
    }

    /// A bound on `E[T; A]`, for any event `A` whose probability is at most `share`.
    pub fn time_of_share(&self, share: &Rational) -> Option<Rational> {
        let share = FloatInterval::from(share).high;
        let each = |(length, tail): &(u32, f64)| {
            FloatInterval::exact((*length).into()) * FloatInterval::exact(tail.min(share))
        };
        Rational::from_f64(
            (self.stretches.iter().map(each).sum::<FloatInterval>()
                + FloatInterval::exact(self.after_horizon))
            .high,
        )
    }
}

impl GuardMoments {
    fn of(context: &Context, height: &Polynomial) -> Metered<Option<Self>> {
        let mut moments = MomentSolver::new(&context.system, context.meter);
        let mean = moments.mean(height)?;
        let greatest = terms(&mean)
            .and_then(|terms| terms.into_iter().map(|term| (term.base, term.degree)).greatest());
        let Some((base, degree)) = greatest else { return Ok(None) };
        let in_units = |sequence: &ExponentialPolynomial, order: u32| {
            let (base, degree) = (base.pow(order), degree * order as i32);
            let mut terms = terms(sequence)?;
            for term in &mut terms {
                term.base = &term.base / &base;
                term.degree -= degree;
            }
            let unit = SequenceTerm { base, degree, factor: FloatInterval::ONE };
            let mut early = Vec::new();
            for n in 0..sequence.regular_from().max(1) as u32 {
                let value = sequence.at(n.into(), context.meter).ok()?;
                early.push(FloatInterval::from(value.as_rational()?) / unit.at(n.max(1)));
            }
            Some(ScaledMoment { order, early, terms })
        };
        let Some(mean) = in_units(&mean, 1) else { return Ok(None) };
        let mut central: Vec<ScaledMoment> = Vec::new();
        for order in ORDERS {
            // If the spread keeps up with the mean, it does so in all higher moments.
            let is_hopeless =
                central.iter().flat_map(|moment| &moment.terms).any(|term| !term.fades_by(1));
            let next =
                (!is_hopeless).then(|| in_units(&moments.central(height, order).ok()?, order));
            let Some(next) = next.flatten() else { break };
            central.push(next);
        }
        Ok(moments.hold_for_all_parameters().then_some(Self { mean, central }))
    }

    /// A bound on the probability that `sign·G ≥ 0` after `n` iterations.
    fn chance_of(&self, sign: f64, n: u32) -> f64 {
        let distance = FloatInterval::exact(-sign) * self.mean.at(n);
        if distance.low <= 0.0 {
            return 1.0;
        }
        let bound = |moment: &ScaledMoment| match moment.at(n) / distance.pow(moment.order) {
            // Cantelli's inequality
            ratio if moment.order == 2 => {
                FloatInterval::ONE
                    - FloatInterval::ONE / (FloatInterval::ONE + FloatInterval::exact(ratio.high))
            }
            ratio => ratio,
        };
        self.central.iter().map(|moment| bound(moment).high).fold(1.0, f64::min)
    }

    /// A bound on the sum of the probabilities that `G ≥ 0`, from a late iteration `n` on.
    fn sum_from(&self, n: u32) -> Option<f64> {
        let mut distance = FloatInterval::ZERO;
        for term in &self.mean.terms {
            let is_leading = term.base.is_one() && term.degree == 0;
            if is_leading || term.factor.high > 0.0 {
                (term.base.is_one() || term.rate_from(n).high < 1.0).then_some(())?;
                distance = distance - term.at(n);
            }
        }
        let sum = |ScaledMoment { order, terms, .. }: &ScaledMoment| {
            let mut sum = FloatInterval::ZERO;
            for term in terms.iter().filter(|term| term.factor.high > 0.0) {
                sum = sum + term.sum_from(n)?;
            }
            Some((sum / distance.pow(*order)).high)
        };
        let sums = self.central.iter().filter_map(sum);
        sums.reduce(f64::min).filter(|_| distance.low > 0.0)
    }
}

impl ScaledMoment {
    fn at(&self, n: u32) -> FloatInterval {
        let by_terms = || self.terms.iter().map(|term| term.at(n)).sum();
        self.early.get(n as usize).copied().unwrap_or_else(by_terms)
    }
}

impl SequenceTerm {
    fn at(&self, n: u32) -> FloatInterval {
        let power = FloatInterval::exact(n.into()).pow(self.degree.unsigned_abs());
        let factor = if self.degree < 0 { self.factor / power } else { self.factor * power };
        if self.base.is_one() { factor } else { factor * FloatInterval::from(&self.base).pow(n) }
    }

    /// Whether the term is `O(1/n^power)`.
    fn fades_by(&self, power: i32) -> bool {
        self.base < Rational::ONE || (self.base.is_one() && self.degree <= -power)
    }

    /// A bound on the factor from each value to the next, from `n` on.
    fn rate_from(&self, n: u32) -> FloatInterval {
        let stretch = FloatInterval::ONE + FloatInterval::ONE / FloatInterval::exact(n.into());
        FloatInterval::from(&self.base) * stretch.pow(self.degree.max(0) as u32)
    }

    /// A bound on the sum of a positive term from `n` on: by a geometric series, or by an integral.
    fn sum_from(&self, n: u32) -> Option<FloatInterval> {
        let rate = self.rate_from(n);
        if rate.high < 1.0 {
            return Some(self.at(n) / (FloatInterval::ONE - rate));
        }
        let integral =
            || FloatInterval::exact(n.into()) / FloatInterval::exact((-self.degree - 1).into());
        (self.base.is_one() && self.fades_by(2))
            .then(|| self.at(n) * (FloatInterval::ONE + integral()))
    }
}

/// The terms of a sequence, if its numbers are rational and its bases positive.
fn terms(sequence: &ExponentialPolynomial) -> Option<Vec<SequenceTerm>> {
    let mut terms = Vec::new();
    for (order, factor) in sequence.orders() {
        let base = order.base.as_rational().filter(|base| base.is_positive())?.clone();
        terms.push(SequenceTerm {
            base,
            degree: order.degree as i32,
            factor: factor.as_rational()?.into(),
        });
    }
    Some(terms)
}
