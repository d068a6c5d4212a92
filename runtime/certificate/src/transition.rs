//! A *transition* is one case of a cell, which is a location with an invariant, with all its paths
//! to the next cells. This file takes means over those paths, which the theorems compare with 0.
//! One is the *pre-expectation* of a witness: the mean, after the transition, of a function of the
//! state that the certificate gives.

use super::format::{Inequality, Poly, Witness};
use super::refusal::Checked;
use super::symbolic_state::SymbolicState;
use super::symbols::SymbolTable;
use super::verifier::Verifier;

/// Says whether a property of a value is shown, given some facts.
type ValueTest<'t> = &'t dyn Fn(&[Inequality], &Poly) -> Checked<bool>;

/// All that can happen next in one case of a cell.
#[derive(Clone)]
pub struct Transition {
    /// The index of the cell.
    pub from: usize,
    /// An arbitrary state of the case.
    pub start: SymbolicState,
    /// Whether the transition enters a loop body. It does so at most once, as its first action.
    pub is_step: bool,
    /// One outcome for each path.
    pub outcomes: Vec<TransitionOutcome>,
}

/// Where one path of a transition ends.
#[derive(Clone)]
pub struct TransitionOutcome {
    /// The state at the end of the path, with its probability.
    pub state: SymbolicState,
    /// The next cell, unless the run ends.
    pub to: Option<usize>,
}

impl Transition {
    /// The value of `witness` before the transition.
    pub fn value_before(&self, witness: &Witness, symbols: &SymbolTable) -> Checked<Poly> {
        self.start.witness(witness, Some(self.from), symbols)
    }

    /// For each outcome, how much `witness` rises.
    pub fn changes(&self, witness: &Witness, symbols: &SymbolTable) -> Checked<Vec<Poly>> {
        let before = self.value_before(witness, symbols)?;
        symbols.meter.charge(before.weight().saturating_mul(self.outcomes.len() as u64))?;
        let mut changes = Vec::new();
        for outcome in &self.outcomes {
            changes.push(outcome.value_after(witness, symbols)? - &before);
        }
        Ok(changes)
    }

    /// How much `witness` rises on average.
    pub fn drift(&self, witness: &Witness, symbols: &SymbolTable) -> Checked<Poly> {
        self.mean(&self.changes(witness, symbols)?, symbols)
    }

    /// The mean of what has one value for each outcome.
    pub fn mean(&self, values: &[Poly], symbols: &SymbolTable) -> Checked<Poly> {
        self.moment(values, 1, symbols)
    }

    /// The mean of a power of what has one value for each outcome.
    pub fn moment(&self, values: &[Poly], order: u32, symbols: &SymbolTable) -> Checked<Poly> {
        let mut parts = Vec::new();
        for (outcome, value) in self.outcomes.iter().zip(values) {
            let mean = symbols.mean(&value.pow(order, symbols.meter)?)?;
            parts.push(mean.times(&outcome.state.weight, symbols.meter)?);
        }
        Ok(Poly::total(parts, symbols.meter)?)
    }

    /// How many steps the transition takes.
    pub fn steps(&self) -> Poly {
        Poly::constant(u8::from(self.is_step))
    }

    /// Whether `test` holds of each outcome's facts and value.
    pub fn holds_surely(&self, values: &[Poly], test: ValueTest) -> Checked<bool> {
        for (outcome, value) in self.outcomes.iter().zip(values) {
            if !test(&outcome.state.facts, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether each outcome's value is at least 0.
    pub fn is_never_negative(&self, values: &[Poly], verifier: &Verifier) -> Checked<bool> {
        self.holds_surely(values, &|facts, value| verifier.at_least_zero(facts, value.clone()))
    }

    /// Whether the mean of the outcomes' values is at least 0.
    pub fn has_mean_at_least_zero(&self, values: &[Poly], verifier: &Verifier) -> Checked<bool> {
        verifier.at_least_zero(&self.start.facts, self.mean(values, &verifier.symbols)?)
    }

    /// The same transition, from those of its states in which `value` is above 0.
    pub fn where_positive(&self, value: &Poly, symbols: &SymbolTable) -> Checked<Self> {
        let mut narrowed = self.clone();
        let states = narrowed.outcomes.iter_mut().map(|outcome| &mut outcome.state);
        for state in states.chain([&mut narrowed.start]) {
            state.facts.push(Inequality::positive(value.clone()));
            state.pay_for_copy(symbols)?;
        }
        Ok(narrowed)
    }

    /// Whether the noise of `rises` is bounded, given that their mean is at least 0: either
    /// `is_paid` accepts each rise, or it accepts their variance.
    pub fn has_bounded_noise(
        &self,
        rises: &[Poly],
        symbols: &SymbolTable,
        is_paid: ValueTest,
    ) -> Checked<bool> {
        if matches!(rises, [only] if !symbols.is_random(only))
            || self.holds_surely(rises, is_paid)?
        {
            return Ok(true);
        }
        let mean = self.mean(rises, symbols)?;
        is_paid(&self.start.facts, &(self.moment(rises, 2, symbols)? - mean.pow(2, symbols.meter)?))
    }
}

impl TransitionOutcome {
    /// Whether the path lands in one of the cells of `witness`.
    pub fn stays_in(&self, witness: &Witness) -> bool {
        self.to.is_some_and(|cell| witness.contains_key(&cell))
    }

    /// The value of `witness` afterwards, which is 0 if the run ends.
    pub fn value_after(&self, witness: &Witness, symbols: &SymbolTable) -> Checked<Poly> {
        self.state.witness(witness, self.to, symbols)
    }
}
