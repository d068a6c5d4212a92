//! Clears a program of fractions, so that it can run in integers, which are exact and fast.
//!
//! Each variable is multiplied by a scale, a common denominator of all its values. The scales are
//! found by iterating to a fixed point.

use super::chance::{RandomSources, Sampler};
use prob_loop_code::{
    Array, Block, Code, Coefficient, Function, Operation, Sum, Term, Update, map_terms,
};
use prob_loop_model::algebra::{Rational, Symbol};

/// The length of the greatest scale, which an `f64` must hold exactly.
const MAX_SCALE_BITS: u64 = 53;

/// For each variable, a number that makes it whole in every iteration, if there is one.
pub(super) struct Scales(Vec<Option<Rational>>);

impl Scales {
    /// The scales of the variables in `given` are kept, for code that only reads them.
    pub fn find(
        code: &Code<Rational>,
        sources: &RandomSources,
        given: &[(Symbol, Rational)],
    ) -> Self {
        let mut scales = Self(vec![Some(Rational::ONE); code.variables]);
        given.iter().for_each(|(symbol, scale)| scales.0[*symbol] = Some(scale.clone()));
        for Array { span, initial } in &code.arrays {
            let clear = |scale, value| scales.clearing(scale, value, &[]);
            scales.0[span.symbol] = initial.iter().try_fold(scales.of(span.symbol), clear);
        }
        // Each change at least doubles a scale or gives it up, so this ends.
        let mut settled = false;
        while !settled {
            settled = true;
            for (index, block) in code.blocks.iter().enumerate() {
                let sampled = if index == 0 { &sources.start } else { &sources.body };
                for update in &block.updates {
                    let scale = match update.operation {
                        Operation::Copy | Operation::Store(_) | Operation::Fill(_) => {
                            scales.needed_scale(update, &sampled.draws)
                        }
                        Operation::Load(span) | Operation::Reduce(span, _) => {
                            scales.0[span.symbol].clone()
                        }
                        Operation::Draw(law) if sources.samplers[law].is_continuous => None,
                        Operation::Draw(_)
                        | Operation::Floor
                        | Operation::FloorQuotient
                        | Operation::Apply(_)
                        | Operation::Poisson
                        | Operation::UniformBelow
                        | Operation::Geometric
                        | Operation::Binomial => continue,
                    };
                    settled &= scale == scales.0[update.target];
                    scales.0[update.target] = scale;
                }
            }
        }
        scales
    }

    /// The least multiple of the target's scale that clears the fractions of `update`.
    fn needed_scale(
        &self,
        update: &Update<Coefficient<Rational>>,
        sampled: &[Sampler],
    ) -> Option<Rational> {
        let mut scale = self.0[update.target].clone()?;
        for term in update.value() {
            for (value, draws) in term.coefficient.parts() {
                let reads_target = term.powers.iter().any(|&(symbol, _)| symbol == update.target);
                if draws.iter().any(|&(draw, _)| sampled[draw].is_continuous)
                    || reads_target && !value.is_integer()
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
        for Block { updates, jump } in &mut code.blocks {
            for Update { target, operation, operands } in updates {
                let (first, rest) = operands.split_at_mut(match operation {
                    Operation::Copy | Operation::Store(_) | Operation::Fill(_) => 1,
                    // Only the ratio of the first two operands matters to these.
                    Operation::Floor
                    | Operation::FloorQuotient
                    | Operation::Apply(Function::Quotient)
                    | Operation::Geometric
                    | Operation::Binomial
                    | Operation::Poisson => 2,
                    Operation::Apply(Function::Power | Function::Elementary(_))
                    | Operation::UniformBelow
                    | Operation::Draw(_)
                    | Operation::Load(_)
                    | Operation::Reduce(..) => 0,
                });
                if operation.copies() {
                    self.scale(first, &self.of(*target));
                } else {
                    self.clear(first);
                }
                self.scale(rest, &Rational::ONE);
            }
            self.clear(&mut jump.operands);
        }
        for Array { span, initial } in &mut code.arrays {
            for value in initial {
                *value = &*value * self.of(span.symbol);
            }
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

    /// Multiplies polynomials by the one positive number that makes their coefficients whole, if
    /// that is short.
    fn clear(&self, sums: &mut [Sum<Coefficient<Rational>>]) {
        self.scale(sums, &Rational::ONE);
        let mut factor = Rational::ONE;
        for sum in &*sums {
            for term in sum {
                for (value, _) in term.coefficient.parts() {
                    let Some(multiple) = self.clearing(factor, value, &[]) else { return };
                    factor = multiple;
                }
            }
        }
        for sum in sums {
            for term in sum {
                term.coefficient = term.coefficient.map(&|value| value * &factor);
            }
        }
    }

    /// Rewrites polynomials for the scaled variables, and multiplies them by `factor`.
    fn scale(&self, sums: &mut [Sum<Coefficient<Rational>>], factor: &Rational) {
        for sum in sums {
            for term in sum {
                let factor = factor / self.of_powers(&term.powers);
                term.coefficient = term.coefficient.map(&|value| value * &factor);
            }
        }
    }
}
