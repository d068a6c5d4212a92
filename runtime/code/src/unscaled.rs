//! The variables that the simulator holds as they are, whatever the parameters.
//!
//! It multiplies others by a scale that clears their fractions. A mistake here only loses the kernel.

use super::blocks::{Code, Function, Update};
use super::of_graph::Tables;
use super::terms::{Coefficient, Sum, Term};
use prob_loop_model::algebra::{Polynomial, Scalar, Symbol};
use prob_loop_model::checked::Program;

type Open = Coefficient<Scalar>;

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
            updates().find(|u| !is_real[u.target] && makes_real(u, &is_real, tables))
        {
            is_real[update.target] = true;
        }
        let mut this = Self { program, variables: vec![true; code.variables] };
        while let Some(update) = updates().find(|update| {
            let is_open = this.variables[update.target] && !is_real[update.target];
            is_open && update.function == Function::Copy && !this.stay(&update.operands)
        }) {
            this.variables[update.target] = false;
        }
        this
    }

    /// Whether these polynomials have no fraction to clear.
    pub fn stay(&self, sums: &[Sum<Open>]) -> bool {
        sums.iter().flatten().all(|Term { coefficient, powers }| {
            let is_whole =
                |value: &Scalar| self.program.is_whole(&Polynomial::constant(value.clone()));
            self.are_all(powers) && coefficient.parts().iter().all(|(value, _)| is_whole(value))
        })
    }

    /// Whether a term with these powers keeps its coefficient in the new value of `target`.
    pub fn keeps(&self, target: Symbol, powers: &[(Symbol, u32)]) -> bool {
        *powers == [(target, 1)] || self.variables[target] && self.are_all(powers)
    }

    fn are_all(&self, powers: &[(Symbol, u32)]) -> bool {
        powers.iter().all(|&(symbol, _)| self.variables[symbol])
    }
}

/// Whether no scale makes the target whole, where none does so for the variables that are real.
fn makes_real(update: &Update<Open>, is_real: &[bool], tables: &Tables) -> bool {
    match update.function {
        Function::Draw(law) => tables.laws[law].is_continuous(),
        Function::Copy => update.value().iter().any(|Term { coefficient, powers }| {
            let Coefficient::Fixed(value) = coefficient else { return false };
            value.as_rational().is_some_and(|value| {
                powers.iter().any(|&(s, _)| is_real[s] || s == update.target && !value.is_integer())
            })
        }),
        Function::Floor | Function::Below | Function::Geometric | Function::Binomial => false,
    }
}
