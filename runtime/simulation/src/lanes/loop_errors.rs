//! One bound on the rounding errors of all lanes, so that a Prob-solvable loop that no scale makes
//! whole can run in plain `f64`.
//!
//! Once a period, the greatest size of each variable is measured. An update is `x = a·x + rest`,
//! where `rest` reads only variables that are already updated, so sizes and errors grow as
//! geometric sums. Whatever these bounds decide, the bounds of a single run decide too, as they are
//! at most half as wide. docs/internals/simulation-exactness.md has the proof.
//!
//! A *scale* is a factor that would let a variable be held as an integer. A *period* is the stretch
//! of steps over which the bound is extended at a time. Sharing the bound saves each run from
//! tracking its own errors.

use super::column::Column;
use super::element::Element;
use super::error_bound::{ErrorBound, is_accurate, sum, upper};
use super::isa::{for_lanes, vectorized};
use crate::chance::{BranchSampler, IterationSources};
use crate::executable::Executable;
use crate::number::{Ball, ROUNDING, select};
use prob_loop_code::{BODY, Coefficient, GuardTest, Term, Update, map_slice, map_terms};
use prob_loop_model::algebra::{Symbol, power_of_two};
use prob_loop_model::collections::Consume;

/// The errors of the runs in a batch.
pub(super) struct LoopErrors {
    body: Vec<Update<ErrorBound>>,
    guard: Vec<GuardTest<ErrorBound>>,
    /// The variables after the start.
    first: Vec<ErrorBound>,
    /// The most that each variable has been in any lane, or can become in this period.
    sizes: Vec<f64>,
    /// The variables of the oldest run at the end of this period.
    worst: Vec<ErrorBound>,
    /// Whether no variable can have overflowed.
    is_finite: bool,
    tolerance: f64,
    /// A value reads as 0 if this many times its size is subnormal.
    vanishing: f64,
}

impl LoopErrors {
    pub fn new(program: &Executable) -> Self {
        let code = program.code.exact.map(&ErrorBound::constant);
        let mut first = vec![ErrorBound::ZERO; code.variables];
        for update in bound_updates(&code.blocks[0].updates, &program.sources.start) {
            first[update.target] = sum(update.value(), &first);
        }
        let sizes = map_slice(&first, |bound| bound.size);
        let body = bound_updates(&code.blocks[BODY].updates, &program.sources.body);
        Self {
            body,
            guard: code.guard,
            worst: first.clone(),
            first,
            sizes,
            is_finite: true,
            tolerance: program.tolerance(),
            vanishing: power_of_two(if program.is_continuous { 1 } else { 54 }),
        }
    }

    /// Extends the bound over another period, for runs of at most `age` steps whose variables are
    /// within `size`.
    pub fn renew(&mut self, age: u64, size: &dyn Fn(Symbol) -> f64) {
        for update in &self.body {
            let target = update.target;
            let now = size(target).max(self.first[target].size);
            self.worst[target].size = 0.0;
            let rest = sum(update.value(), &self.worst).size;
            self.sizes[target] =
                self.sizes[target].max(recurrence_bound(update, now, rest, BranchSampler::PERIOD));
            self.worst[target].size = self.sizes[target];
        }
        self.is_finite &= self.sizes.iter().all(|size| size.is_finite());
        self.worst = self.bounds_after(age.saturating_add(BranchSampler::PERIOD));
    }

    /// For each test of the guard, how far from 0 its value must be to have the right sign.
    pub fn margins(&self) -> impl Iterator<Item = f64> {
        let margins = self.guard.iter().map(|test| 2.0 * sum(&test.value, &self.worst).error);
        // No value passes a margin of NaN, whereas an overflowed value would pass an infinite
        // margin.
        margins.map(|margin| if margin.is_finite() && self.is_finite { margin } else { f64::NAN })
    }

    /// A variable's value in any lane, with a radius that no single run's exceeds.
    pub fn ball(&self, symbol: Symbol, middle: f64) -> Ball {
        Ball { middle, radius: 2.0 * self.worst[symbol].error }
    }

    /// Whether a variable's value after `steps` steps is close enough to report.
    #[inline]
    pub fn is_accurate(&self, symbol: Symbol, value: f64, steps: u64) -> bool {
        let is_accurate = |error| is_accurate(value, error, self.tolerance);
        let worst = self.worst[symbol];
        if !self.is_finite || worst.is_whole || is_accurate(worst.error) {
            return self.is_finite;
        }
        match self.decayed_error(symbol, steps) {
            Some((error, has_vanished)) => is_accurate(error) || has_vanished && !value.is_normal(),
            None => value != 0.0 && is_accurate(self.bounds_after(steps)[symbol].error),
        }
    }

    /// The error of a variable that only shrinks, after just this many steps, and whether it reads as 0.
    fn decayed_error(&self, symbol: Symbol, steps: u64) -> Option<(f64, bool)> {
        let update = self.body.iter().find(|update| update.target == symbol)?;
        let factor = self_factor(update);
        (update.value().len() == 1 && factor > 0.0 && factor < 1.0).then(|| {
            let (first, steps) = (self.first[symbol], steps as f64);
            let decayed = |value| upper(libm::exp2(libm::log2(value) + steps * libm::log2(factor)));
            let per_step = ROUNDING + update.value()[0].coefficient.error / factor;
            let error = upper(first.error + steps * per_step * first.size);
            (decayed(error), decayed(self.vanishing * (first.size + error)) < f64::MIN_POSITIVE)
        })
    }

    /// The variables of a run, up to this many steps.
    fn bounds_after(&self, steps: u64) -> Vec<ErrorBound> {
        let sized = |(&first, &size)| ErrorBound { size, ..first };
        let mut bounds: Vec<ErrorBound> =
            self.first.iter().zip(&self.sizes).map(sized).collect_vec();
        for update in &self.body {
            let target = update.target;
            if bounds[target].is_whole && sum(update.value(), &bounds).is_whole {
                continue;
            }
            bounds[target] = ErrorBound { size: self.sizes[target], error: 0.0, is_whole: false };
            let per_step = sum(update.value(), &bounds).error;
            bounds[target].error =
                recurrence_bound(update, self.first[target].error, per_step, steps);
        }
        bounds
    }
}

vectorized! {
    /// The greatest size among the first values.
    pub(super) fn greatest<T: Element>(values: &Column<T>, lanes: usize) -> f64 {
        // The bits of sizes are ordered as the sizes are, and faster to compare.
        let mut most = 0;
        for_lanes!(lane < lanes => {
            let size = values.0[lane].to_f64().to_bits() as i64 & i64::MAX;
            most = select(size > most, size, most);
        });
        f64::from_bits(most as u64)
    }
}

/// The most by which an update multiplies its own variable.
fn self_factor(update: &Update<ErrorBound>) -> f64 {
    let linear = update.value().iter().find(|term| term.powers == [(update.target, 1)]);
    linear.map_or(0.0, |term| upper(term.coefficient.size + term.coefficient.error))
}

/// Bounds `v` after `steps` steps of `v = a·v + per_step` from `first`, where `a` is the update's
/// [`self_factor`].
fn recurrence_bound(update: &Update<ErrorBound>, first: f64, per_step: f64, steps: u64) -> f64 {
    let (factor, steps) = (self_factor(update), steps as f64);
    upper(if factor < 1.0 {
        first + per_step * steps.min(1.0 / (1.0 - factor))
    } else {
        (first + per_step * steps) * libm::pow(factor, steps)
    })
}

/// The updates with one bound for each coefficient, whatever the choices and draws.
fn bound_updates(
    updates: &[Update<Coefficient<ErrorBound>>],
    sources: &IterationSources,
) -> Vec<Update<ErrorBound>> {
    let draws: Vec<ErrorBound> = map_slice(&sources.draws, ErrorBound::draw);
    let bound = |term: &Term<Coefficient<ErrorBound>>| match &term.coefficient {
        Coefficient::Fixed(value) => *value,
        Coefficient::Chosen(_, values) => {
            values.iter().copied().fold(ErrorBound::ZERO, ErrorBound::or)
        }
        Coefficient::Drawn(_, sums) => {
            sums.iter().map(|terms| sum(terms, &draws)).fold(ErrorBound::ZERO, ErrorBound::or)
        }
    };
    let update = |update: &Update<_>| Update::copy(update.target, map_terms(update.value(), bound));
    map_slice(updates, update)
}
