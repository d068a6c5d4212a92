//! One case of a cell with all its paths, and the means over them.

use super::format::{Inequality, Poly, Witness};
use super::frame::Frame;
use super::judge::Judge;
use super::refusal::Checked;
use super::symbols::Symbols;

/// Says whether something is shown of a value, where some facts hold.
type Test<'t> = &'t dyn Fn(&[Inequality], &Poly) -> Checked<bool>;

/// All that can happen next in one case of a cell.
#[derive(Clone)]
pub struct Transition {
    pub from: usize,
    /// Any state of the case.
    pub start: Frame,
    /// Whether it enters the body of a loop. It does so at most once, as its first action.
    pub is_step: bool,
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone)]
pub struct Outcome {
    pub frame: Frame,
    /// The next cell, unless the run ends.
    pub to: Option<usize>,
}

impl Transition {
    /// The value of `witness` before it.
    pub fn before(&self, witness: &Witness, symbols: &Symbols) -> Checked<Poly> {
        self.start.witness(witness, Some(self.from), symbols)
    }

    /// For each outcome, how much `witness` rises.
    pub fn changes(&self, witness: &Witness, symbols: &Symbols) -> Checked<Vec<Poly>> {
        let before = self.before(witness, symbols)?;
        symbols.meter.charge(before.weight().saturating_mul(self.outcomes.len() as u64))?;
        self.outcomes.iter().map(|own| Ok(own.after(witness, symbols)? - &before)).collect()
    }

    /// How much `witness` rises on average.
    pub fn drift(&self, witness: &Witness, symbols: &Symbols) -> Checked<Poly> {
        self.mean(&self.changes(witness, symbols)?, symbols)
    }

    /// The mean of what has one value for each outcome.
    pub fn mean(&self, values: &[Poly], symbols: &Symbols) -> Checked<Poly> {
        self.moment(values, 1, symbols)
    }

    /// The mean of a power of what has one value for each outcome.
    pub fn moment(&self, values: &[Poly], order: u32, symbols: &Symbols) -> Checked<Poly> {
        let parts = self.outcomes.iter().zip(values).map(|(outcome, value)| {
            let mean = symbols.mean(&value.pow(order, symbols.meter)?)?;
            Ok(mean.times(&outcome.frame.weight, symbols.meter)?)
        });
        Ok(Poly::total(parts.collect::<Checked<Vec<_>>>()?, symbols.meter)?)
    }

    /// How many steps it takes.
    pub fn steps(&self) -> Poly {
        Poly::constant(u8::from(self.is_step))
    }

    /// Whether `test` holds of each outcome's facts and value.
    pub fn surely(&self, values: &[Poly], test: Test) -> Checked<bool> {
        let mut pairs = self.outcomes.iter().zip(values);
        pairs.try_fold(true, |all, (outcome, value)| Ok(all && test(&outcome.frame.facts, value)?))
    }

    /// Whether each outcome's value is at least 0.
    pub fn is_never_negative(&self, values: &[Poly], judge: &Judge) -> Checked<bool> {
        self.surely(values, &|facts, value| judge.at_least_zero(facts, value.clone()))
    }

    /// Whether the mean of the outcomes' values is at least 0.
    pub fn has_mean_at_least_zero(&self, values: &[Poly], judge: &Judge) -> Checked<bool> {
        judge.at_least_zero(&self.start.facts, self.mean(values, &judge.symbols)?)
    }

    /// The same transition, from those of its states in which `value` is above 0.
    pub fn where_positive(&self, value: &Poly, symbols: &Symbols) -> Checked<Self> {
        let mut narrowed = self.clone();
        let frames = narrowed.outcomes.iter_mut().map(|outcome| &mut outcome.frame);
        for frame in frames.chain([&mut narrowed.start]) {
            frame.facts.push(Inequality::positive(value.clone()));
            frame.pay_for_copy(symbols)?;
        }
        Ok(narrowed)
    }

    /// Whether the mean distance of `rises` from their mean is under control, given that this mean
    /// is at least 0: each is at most what `is_paid` allows, or else their variance is.
    pub fn is_quiet(&self, rises: &[Poly], symbols: &Symbols, is_paid: Test) -> Checked<bool> {
        if matches!(rises, [only] if !symbols.is_random(only)) || self.surely(rises, is_paid)? {
            return Ok(true);
        }
        let mean = self.mean(rises, symbols)?;
        is_paid(&self.start.facts, &(self.moment(rises, 2, symbols)? - mean.pow(2, symbols.meter)?))
    }
}

impl Outcome {
    /// Whether it lands in one of the cells of `witness`.
    pub fn stays_in(&self, witness: &Witness) -> bool {
        self.to.is_some_and(|cell| witness.contains_key(&cell))
    }

    /// The value of `witness` afterwards, which is 0 if the run ends.
    pub fn after(&self, witness: &Witness, symbols: &Symbols) -> Checked<Poly> {
        self.frame.witness(witness, self.to, symbols)
    }
}
