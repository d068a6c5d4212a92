//! A checked Prob-solvable loop: one guard, and updates that are linear in their own variable and
//! polynomial in earlier ones. The proof rules work on this form.

use std::sync::Arc;

use super::parameters::Standing;
use super::scope::ResolvedTree;
use super::{Assumption, Condition, Distribution, Parameter, Parameters};
use crate::algebra::{Domain, Monomial, Names, Polynomial, Scalar, Symbol};
use crate::syntax;

/// A Prob-solvable loop. Only the checker builds one.
///
/// The symbols of its polynomials are the variables, then the draws. Variables that the body
/// leaves alone come first and the others follow in the order of their updates, so an update
/// reads only its own symbol, smaller ones, and draws.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) parameters: Parameters,
    pub(super) variables: Vec<Variable>,
    pub(super) draws: Vec<Distribution>,
    pub(super) start: Vec<Assignment>,
    pub(super) guard: Vec<Condition>,
    pub(super) body: Vec<Assignment>,
    pub(super) names: Arc<Names>,
    /// `None` for the rewriting of a program, which only the proof rules see.
    pub(super) source: Option<Arc<ResolvedTree<syntax::LoopTree>>>,
}

impl Model {
    /// The open parameters, indexed as in a [`Scalar`].
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters.open
    }

    /// The variables, indexed by symbol.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The draws. Draw `k` has the symbol `variables().len() + k` and occurs in one branch only.
    pub fn draws(&self) -> &[Distribution] {
        &self.draws
    }

    /// One assignment for each variable, in running order. A temporary starts at 0.
    pub fn start(&self) -> &[Assignment] {
        &self.start
    }

    /// The conditions that must all hold for another iteration. They contain no draw.
    pub fn guard(&self) -> &[Condition] {
        &self.guard
    }

    /// The updates in running order. Each branch is `a·target + P` with a constant `a ≥ 0`.
    pub fn body(&self) -> &[Assignment] {
        &self.body
    }

    /// What admissible parameters satisfy, beyond their kinds.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.parameters.assumptions
    }

    /// What admissible parameters satisfy only if a run reaches some place. Only a loop that was
    /// rewritten from a program has such requirements.
    pub fn requirements_if_reached(&self) -> Vec<Assumption> {
        let mut requirements = Vec::new();
        for guarded in &self.parameters.guarded {
            if guarded.standing == Standing::AssumedIfReached {
                requirements.push(guarded.requirement.clone());
            }
        }
        requirements
    }

    /// The parameters' kinds and the `Positive` assumptions, ready for questions about signs.
    pub fn domain(&self) -> &Domain {
        &self.parameters.signs.domain
    }

    /// The names of all symbols and parameters.
    pub fn names(&self) -> &Arc<Names> {
        &self.names
    }

    /// The loop as it was written.
    pub(super) fn tree(&self) -> &syntax::LoopTree {
        &self.source().tree
    }

    pub(super) fn source(&self) -> &Arc<ResolvedTree<syntax::LoopTree>> {
        self.source.as_ref().expect("a rewritten loop is neither bound nor asked about by name")
    }
}

/// A variable of a loop or a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Whether it lives only in one iteration or block, and so is no part of the state.
    pub is_temporary: bool,
}

/// Gives a variable one of several values. Symbols stand for the current values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    /// The variable.
    pub target: Symbol,
    /// Distinct values, whose probabilities are positive and sum to 1.
    pub branches: Vec<Branch>,
}

/// One outcome of a choice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// Its probability.
    pub probability: Scalar,
    /// The value assigned.
    pub value: Polynomial,
}

/// `value` with `number(symbol)` in place of each symbol, to put it in the order of a [`Model`].
pub(super) fn renumbered(value: &Polynomial, number: &dyn Fn(Symbol) -> Symbol) -> Polynomial {
    let renumbered = |monomial: &Monomial| {
        let powers =
            monomial.powers().map(|(symbol, power)| Monomial::power(number(symbol), power));
        powers.fold(Monomial::one(), |product, next| product.times(&next))
    };
    value.terms().iter().map(|(m, c)| (renumbered(m), c.clone())).collect()
}
