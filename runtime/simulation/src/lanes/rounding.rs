//! One bound on the rounding errors of all lanes, so that a Prob-solvable loop that no scale makes
//! whole can run in plain `f64`.
//!
//! Once a period, the greatest size of each variable is measured. An update is `a·own + rest`, where
//! `rest` reads only what is already updated, so sizes and errors grow as geometric sums. Whatever
//! these bounds vouch for, the bounds of a single run vouch for too, as they are at most half as wide.
//! docs/simulation-exactness.md has the proof.

use super::bound::{Bound, is_sharp, sum, upper};
use super::column::Column;
use super::element::Element;
use super::isa::{for_lanes, vectorized};
use crate::chance::{BranchSampler, IterationSources};
use crate::number::{Ball, ROUNDING, select};
use crate::program::Program;
use prob_loop_code::{BODY, Coefficient, Term, Test, Update, map_slice, map_terms};
use prob_loop_model::algebra::{Symbol, power_of_two};

/// The errors of the runs in a batch.
pub(super) struct Rounding {
    body: Vec<Update<Bound>>,
    guard: Vec<Test<Bound>>,
    /// The variables after the start.
    first: Vec<Bound>,
    /// The most that each variable has been in any lane, or can become in this period.
    sizes: Vec<f64>,
    /// The variables of the oldest run at the end of this period.
    worst: Vec<Bound>,
    /// Whether no variable can have overflowed.
    is_finite: bool,
    tolerance: f64,
    /// A value reads as 0 if this many times its size is subnormal.
    vanishing: f64,
}

impl Rounding {
    pub fn new(program: &Program) -> Self {
        let code = program.code.exact.map(&Bound::constant);
        let mut first = vec![Bound::ZERO; code.variables];
        for update in block(&code.blocks[0].updates, &program.sources.start) {
            first[update.target] = sum(update.value(), &first);
        }
        let sizes = map_slice(&first, |bound| bound.size);
        let body = block(&code.blocks[BODY].updates, &program.sources.body);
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

    /// Covers another period, for runs of at most `age` steps whose variables are within `size`.
    pub fn renew(&mut self, age: u64, size: &dyn Fn(Symbol) -> f64) {
        for update in &self.body {
            let own = update.target;
            let now = size(own).max(self.first[own].size);
            self.worst[own].size = 0.0;
            let rest = sum(update.value(), &self.worst).size;
            self.sizes[own] = self.sizes[own].max(grown(update, now, rest, BranchSampler::PERIOD));
            self.worst[own].size = self.sizes[own];
        }
        self.is_finite &= self.sizes.iter().all(|size| size.is_finite());
        self.worst = self.after(age.saturating_add(BranchSampler::PERIOD));
    }

    /// For each test of the guard, how far from 0 its value must be to have the right sign.
    pub fn margins(&self) -> impl Iterator<Item = f64> {
        let margins = self.guard.iter().map(|test| 2.0 * sum(&test.value, &self.worst).error);
        // No value reaches NaN, while one that has overflowed would reach an infinite margin.
        margins.map(|margin| if margin.is_finite() && self.is_finite { margin } else { f64::NAN })
    }

    /// A variable's value in any lane, with a radius that no single run's exceeds.
    pub fn ball(&self, symbol: Symbol, middle: f64) -> Ball {
        Ball { middle, radius: 2.0 * self.worst[symbol].error }
    }

    /// Whether a variable's value after `steps` steps is close enough to report.
    #[inline]
    pub fn is_sharp(&self, symbol: Symbol, value: f64, steps: u64) -> bool {
        let is_sharp = |error| is_sharp(value, error, self.tolerance);
        let worst = self.worst[symbol];
        if !self.is_finite || worst.is_whole || is_sharp(worst.error) {
            return self.is_finite;
        }
        match self.faded(symbol, steps) {
            Some((error, has_vanished)) => is_sharp(error) || has_vanished && !value.is_normal(),
            None => value != 0.0 && is_sharp(self.after(steps)[symbol].error),
        }
    }

    /// The error of a variable that only shrinks, after just this many steps, and whether it reads as 0.
    fn faded(&self, symbol: Symbol, steps: u64) -> Option<(f64, bool)> {
        let update = self.body.iter().find(|update| update.target == symbol)?;
        let factor = own_factor(update);
        (update.value().len() == 1 && factor > 0.0 && factor < 1.0).then(|| {
            let (first, steps) = (self.first[symbol], steps as f64);
            let faded = |value| upper(libm::exp2(libm::log2(value) + steps * libm::log2(factor)));
            let each = ROUNDING + update.value()[0].coefficient.error / factor;
            let error = upper(first.error + steps * each * first.size);
            (faded(error), faded(self.vanishing * (first.size + error)) < f64::MIN_POSITIVE)
        })
    }

    /// The variables of a run, up to this many steps.
    fn after(&self, steps: u64) -> Vec<Bound> {
        let sized = |(&first, &size)| Bound { size, ..first };
        let mut bounds: Vec<Bound> = self.first.iter().zip(&self.sizes).map(sized).collect();
        for update in &self.body {
            let own = update.target;
            if bounds[own].is_whole && sum(update.value(), &bounds).is_whole {
                continue;
            }
            bounds[own] = Bound { size: self.sizes[own], error: 0.0, is_whole: false };
            let each = sum(update.value(), &bounds).error;
            bounds[own].error = grown(update, self.first[own].error, each, steps);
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
fn own_factor(update: &Update<Bound>) -> f64 {
    let own = update.value().iter().find(|term| term.powers == [(update.target, 1)]);
    own.map_or(0.0, |term| upper(term.coefficient.size + term.coefficient.error))
}

/// Bounds what begins at `first`, and in each step takes the update's own factor and gains `each`.
fn grown(update: &Update<Bound>, first: f64, each: f64, steps: u64) -> f64 {
    let (factor, steps) = (own_factor(update), steps as f64);
    upper(if factor < 1.0 {
        first + each * steps.min(1.0 / (1.0 - factor))
    } else {
        (first + each * steps) * libm::pow(factor, steps)
    })
}

/// The updates with one bound for each coefficient, whatever the choices and draws.
fn block(updates: &[Update<Coefficient<Bound>>], chances: &IterationSources) -> Vec<Update<Bound>> {
    let draws: Vec<Bound> = map_slice(&chances.draws, Bound::draw);
    let bound = |term: &Term<Coefficient<Bound>>| match &term.coefficient {
        Coefficient::Fixed(value) => *value,
        Coefficient::Chosen(_, values) => values.iter().copied().fold(Bound::ZERO, Bound::or),
        Coefficient::Drawn(_, sums) => {
            sums.iter().map(|terms| sum(terms, &draws)).fold(Bound::ZERO, Bound::or)
        }
    };
    let update = |update: &Update<_>| Update::copy(update.target, map_terms(update.value(), bound));
    map_slice(updates, update)
}
