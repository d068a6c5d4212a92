//! Clearing a loop of fractions, so that it can run in whole numbers.

use super::code::{Code, Coefficient, Term, Update, draws_in, map_terms};
use crate::algebra::{Rational, Symbol};
use crate::model::{Assignment, Model};

/// The length of the greatest scale, which an `f64` must hold exactly.
const MAX_SCALE_BITS: u64 = 53;

/// For each variable, a number that makes it whole in every iteration, if there is one.
pub(super) struct Scales(Vec<Option<Rational>>);

impl Scales {
    pub fn find(model: &Model, code: &Code<Rational>) -> Self {
        let mut scales = Self(vec![Some(Rational::ONE); model.variables().len()]);
        let continuous = |assignments: &[Assignment]| -> Vec<bool> {
            let law = |symbol| &model.draws()[symbol - model.variables().len()];
            draws_in(model, assignments).into_iter().map(|s| law(s).is_continuous()).collect()
        };
        let blocks =
            [(&code.start, continuous(model.start())), (&code.body, continuous(model.body()))];
        // Each change at least doubles a scale or gives it up, so this ends.
        let mut settled = false;
        while !settled {
            settled = true;
            for (updates, continuous) in &blocks {
                for update in *updates {
                    let scale = scales.needed(update, continuous);
                    settled &= scale == scales.0[update.target];
                    scales.0[update.target] = scale;
                }
            }
        }
        scales
    }

    /// The least multiple of the target's scale that clears the fractions of `update`.
    fn needed(
        &self,
        update: &Update<Coefficient<Rational>>,
        continuous: &[bool],
    ) -> Option<Rational> {
        let mut scale = self.0[update.target].clone()?;
        for term in &update.value {
            for (value, draws) in term.coefficient.parts() {
                let is_own = term.powers.iter().any(|&(symbol, _)| symbol == update.target);
                if draws.iter().any(|&(draw, _)| continuous[draw]) || is_own && !value.is_integer()
                {
                    return None;
                }
                scale = self.clearing(scale, value, &term.powers)?;
            }
        }
        Some(scale)
    }

    /// The least multiple of `scale` that makes `value` times `powers` whole.
    fn clearing(
        &self,
        scale: Rational,
        value: &Rational,
        powers: &[(Symbol, u32)],
    ) -> Option<Rational> {
        if powers.iter().any(|&(symbol, _)| self.0[symbol].is_none()) {
            return None;
        }
        let scale = (value * &scale / self.of_powers(powers)).denominator() * scale;
        (scale.bits() <= MAX_SCALE_BITS).then_some(scale)
    }

    pub fn of(&self, symbol: Symbol) -> Rational {
        self.0[symbol].clone().unwrap_or(Rational::ONE)
    }

    fn of_powers(&self, powers: &[(Symbol, u32)]) -> Rational {
        let factors = powers.iter().map(|&(symbol, exponent)| self.of(symbol).pow(exponent));
        factors.fold(Rational::ONE, |product, factor| product * factor)
    }

    pub fn apply(&self, code: &mut Code<Rational>) {
        for update in code.start.iter_mut().chain(&mut code.body) {
            update.value = map_terms(&update.value, |term| {
                let factor = self.of(update.target) / self.of_powers(&term.powers);
                term.coefficient.map(|value| value * &factor)
            });
        }
        for test in &mut code.guard {
            let clear = |scale, term: &Term<Rational>| {
                self.clearing(scale, &term.coefficient, &term.powers)
            };
            let scale = test.value.iter().try_fold(Rational::ONE, clear).unwrap_or(Rational::ONE);
            test.value = map_terms(&test.value, |term| {
                &term.coefficient * &scale / self.of_powers(&term.powers)
            });
        }
    }
}
