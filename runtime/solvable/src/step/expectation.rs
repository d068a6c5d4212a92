//! Pre-expectations: the expected value of a polynomial after the start or after one iteration, as
//! a polynomial in the state before. Drifts, variances and closed forms of moments are built on
//! them.
//!
//! The *drift* of a polynomial is its mean change in one iteration, given the state.

use super::assignments::{backward_slice, reads};
use super::system::LoopSystem;
use super::{draws, outcomes};
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Scalar, Symbol};
use prob_loop_model::checked::Assignment;
use prob_loop_model::collections::{Consume, SortedMap};

/// Listing outcomes is only a shortcut for when there are at most this many.
const FEW_OUTCOMES: usize = 64;

impl LoopSystem {
    /// `E[polynomial after one iteration | state]`.
    pub fn expected_next(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Polynomial> {
        let updates = backward_slice(&self.body, &mut polynomial.symbols());
        // Several flags may encode one choice. Their product cancels within each outcome, but
        // swells when the expectation is taken one flag at a time.
        let is_flag =
            |update: &&&Assignment| self.is_overwritten(update.target) && update.branches.len() > 1;
        if polynomial.degree() > 2
            && updates.iter().filter(is_flag).count() > 1
            && let Some(outcomes) =
                outcomes::list_all(&self.body, &polynomial.symbols(), FEW_OUTCOMES, meter)?
        {
            let mut weighted = Vec::new();
            for outcome in &outcomes {
                let value = outcome.apply(polynomial, meter)?;
                weighted.push(weighted_by(&value, &outcome.probability, meter)?);
            }
            return self.average_draws(Polynomial::total(weighted, meter)?, &|_| true, meter);
        }
        self.pre_expectation(&updates, polynomial, meter)
    }

    /// `E[polynomial]` before the first iteration.
    pub fn expected_start(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Scalar> {
        let assignments = backward_slice(&self.start, &mut polynomial.symbols());
        Ok(self.pre_expectation(&assignments, polynomial, meter)?.constant_term())
    }

    /// The expected change of `polynomial` in one iteration: the paper's martingale expression.
    pub fn drift(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Polynomial> {
        Ok(self.expected_next(polynomial, meter)? - polynomial)
    }

    /// Takes the expectation one assignment at a time, last first, so branches never multiply.
    fn pre_expectation(
        &self,
        assignments: &[&Assignment],
        polynomial: &Polynomial,
        meter: &Meter,
    ) -> Metered<Polynomial> {
        let mut first_use: SortedMap<Symbol, Symbol> = SortedMap::new();
        if !self.draws.is_empty() {
            for assignment in assignments.iter().rev() {
                first_use.extend(
                    reads(assignment)
                        .split_off(&self.variables)
                        .into_iter()
                        .map(|draw| (draw, assignment.target)),
                );
            }
        }
        let mut expected = polynomial.clone();
        for assignment in assignments.iter().rev() {
            meter.charge(1 + expected.weight() / 2)?;
            let coefficients = expected.coefficients_in(assignment.target);
            let mut powers: Vec<Polynomial> = assignment
                .branches
                .iter()
                .map(|branch| Polynomial::constant(branch.probability.clone()))
                .collect_vec();
            let mut terms = Vec::new();
            for (exponent, coefficient) in coefficients.into_iter().enumerate() {
                if exponent == 0 {
                    terms.push(coefficient);
                    continue;
                }
                for (power, branch) in powers.iter_mut().zip(&assignment.branches) {
                    *power = power.times(&branch.value, meter)?;
                }
                if !coefficient.is_zero() {
                    terms.push(
                        coefficient
                            .times(&Polynomial::total(powers.iter().cloned(), meter)?, meter)?,
                    );
                }
            }
            expected = Polynomial::total(terms, meter)?;
            if first_use.values().any(|target| *target == assignment.target) {
                expected = self.average_draws(
                    expected,
                    &|draw| first_use.get(&draw) == Some(&assignment.target),
                    meter,
                )?;
            }
        }
        Ok(expected)
    }

    /// Replaces the powers of the `chosen` draws by their moments.
    fn average_draws(
        &self,
        polynomial: Polynomial,
        chosen: &dyn Fn(Symbol) -> bool,
        meter: &Meter,
    ) -> Metered<Polynomial> {
        let groups = polynomial.collect_by(&|symbol| symbol >= self.variables && chosen(symbol));
        let mut averaged = Vec::new();
        for (drawn, mut factor) in groups {
            for (draw, order) in drawn.powers() {
                let moment = draws::moment(&self.draws[draw - self.variables], order, meter)?;
                factor = weighted_by(&factor, &moment, meter)?;
            }
            averaged.push(factor);
        }
        Polynomial::total(averaged, meter)
    }
}

fn weighted_by(polynomial: &Polynomial, weight: &Scalar, meter: &Meter) -> Metered<Polynomial> {
    polynomial.times(&Polynomial::constant(weight.clone()), meter)
}
