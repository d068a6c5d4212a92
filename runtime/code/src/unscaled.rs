//! Finds the variables that the simulator does not scale, whatever the parameters are.
//!
//! To run in integers, the simulator multiplies a variable by a *scale* that clears its fractions,
//! which changes the coefficients of the code. The *kernel*, which is the Rust code that a macro
//! generates for a step, is compiled before the scales are known. It can leave out a multiplication
//! by ±1 only where no scale changes that coefficient. A mistake here only makes the simulator
//! interpret the program instead of using the kernel.

use super::arrays::Array;
use super::blocks::{Code, Operation, Update};
use super::of_graph::Tables;
use super::terms::{Coefficient, Sum, Term};
use prob_loop_model::algebra::{Polynomial, Scalar, Symbol};
use prob_loop_model::checked::Program;

type ScalarCoefficient = Coefficient<Scalar>;

/// For each variable, whether it is always whole or else beyond any scale.
pub(super) struct Unscaled<'a> {
    program: &'a Program,
    variables: Vec<bool>,
}

impl<'a> Unscaled<'a> {
    pub fn find(program: &'a Program, code: &Code<Scalar>, tables: &Tables) -> Self {
        let updates = || code.blocks.iter().flat_map(|block| &block.updates);
        let mut is_real = vec![false; code.variables];
        while let Some(update) =
            updates().find(|update| !is_real[update.target] && makes_real(update, &is_real, tables))
        {
            is_real[update.target] = true;
        }
        let mut unscaled = Self { program, variables: vec![true; code.variables] };
        for Array { span, initial } in &code.arrays {
            unscaled.variables[span.symbol] =
                is_real[span.symbol] || initial.iter().all(|value| unscaled.is_whole(value));
        }
        while let Some(update) = updates().find(|update| {
            unscaled.variables[update.target] && !is_real[update.target] && unscaled.scales(update)
        }) {
            unscaled.variables[update.target] = false;
        }
        unscaled
    }

    /// Whether these polynomials have no fraction to clear.
    pub fn stay_unscaled(&self, sums: &[Sum<ScalarCoefficient>]) -> bool {
        sums.iter().flatten().all(|Term { coefficient, powers }| {
            self.are_unscaled(powers)
                && coefficient.parts().iter().all(|(value, _)| self.is_whole(value))
        })
    }

    /// Whether a term with these powers keeps its coefficient in the new value of `target`.
    pub fn keeps(&self, target: Symbol, powers: &[(Symbol, u32)]) -> bool {
        *powers == [(target, 1)] || self.variables[target] && self.are_unscaled(powers)
    }

    /// Whether an update may give its target a scale.
    fn scales(&self, update: &Update<ScalarCoefficient>) -> bool {
        match update.operation {
            Operation::Load(span) | Operation::Reduce(span, _) => !self.variables[span.symbol],
            operation => operation.copies() && !self.stay_unscaled(&update.operands[..1]),
        }
    }

    fn is_whole(&self, value: &Scalar) -> bool {
        self.program.is_whole(&Polynomial::constant(value.clone()))
    }

    fn are_unscaled(&self, powers: &[(Symbol, u32)]) -> bool {
        powers.iter().all(|&(symbol, _)| self.variables[symbol])
    }
}

/// Whether no scale can make the target an integer, given the variables for which `is_real` says
/// so.
fn makes_real(update: &Update<ScalarCoefficient>, is_real: &[bool], tables: &Tables) -> bool {
    match update.operation {
        Operation::Draw(law) => tables.laws[law].is_continuous(),
        Operation::Load(span) | Operation::Reduce(span, _) => is_real[span.symbol],
        Operation::Copy | Operation::Store(_) | Operation::Fill(_) => {
            update.value().iter().any(|Term { coefficient, powers }| {
                let Coefficient::Fixed(value) = coefficient else { return false };
                value.as_rational().is_some_and(|value| {
                    powers.iter().any(|&(symbol, _)| {
                        is_real[symbol] || symbol == update.target && !value.is_integer()
                    })
                })
            })
        }
        Operation::Floor
        | Operation::FloorQuotient
        | Operation::Apply(_)
        | Operation::Poisson
        | Operation::UniformBelow
        | Operation::Geometric
        | Operation::Binomial => false,
    }
}
