//! Puts the rewritten start, guard and body together as a `Model`, whose symbols must be numbered
//! in the order of their updates. A program is rewritten as a Prob-solvable loop (a `Model`) so
//! that the proof rules for termination apply to it. A loop is *Prob-solvable* if each update is
//! linear in its own variable and polynomial in earlier ones.

use std::sync::Arc;

use super::follow::RewriteSymbols;
use crate::algebra::{Names, Polynomial, Scalar, Symbol};
use crate::checked::solvable::renumbered;
use crate::checked::{Assignment, Branch, Condition, Model, Variable};
use crate::collections::{Consume, SortedMap};

/// Numbers the variables and then the draws as a [`Model`] does.
pub(super) fn assembled(
    mut start: Vec<Assignment>,
    mut guard: Vec<Condition>,
    mut body: Vec<Assignment>,
    symbols: &RewriteSymbols<'_>,
) -> Model {
    let has = |assignments: &[Assignment], symbol: Symbol| {
        assignments.iter().any(|assignment| assignment.target == symbol)
    };
    let fixed =
        start.iter().map(|assignment| assignment.target).filter(|&symbol| !has(&body, symbol));
    let mut order: Vec<Symbol> =
        fixed.chain(body.iter().map(|assignment| assignment.target)).collect_vec();
    let variables: Vec<Variable> = order
        .iter()
        .map(|&symbol| Variable {
            name: symbols.name(symbol).to_owned(),
            is_temporary: !has(&start, symbol),
        })
        .collect_vec();
    for (&target, _) in order.iter().zip(&variables).filter(|(_, variable)| variable.is_temporary) {
        let zero = Branch { probability: Scalar::ONE, value: Polynomial::zero() };
        start.insert(0, Assignment { target, branches: vec![zero] });
    }

    let numbers: SortedMap<Symbol, Symbol> = order.iter().copied().zip(0..).collect();
    let mut draws = Vec::new();
    let mut renumber = |value: &mut Polynomial| {
        // A draw occurs in one branch only, so each branch gets its own.
        let mut renaming = SortedMap::new();
        for symbol in value.symbols() {
            let draw = symbols.law(symbol).map(|law| {
                draws.push(law.clone());
                order.push(symbol);
                order.len() - 1
            });
            renaming.insert(symbol, draw.unwrap_or_else(|| numbers[&symbol]));
        }
        *value = renumbered(value, &|symbol| renaming[&symbol]);
    };
    for part in &mut guard {
        renumber(&mut part.polynomial);
    }
    for assignment in start.iter_mut().chain(&mut body) {
        assignment.target = numbers[&assignment.target];
        for branch in &mut assignment.branches {
            renumber(&mut branch.value);
        }
    }
    let names = Arc::new(Names {
        symbols: order.iter().map(|&symbol| symbols.name(symbol).to_owned()).collect_vec(),
        parameters: symbols.program.names.parameters.clone(),
    });
    let parameters = symbols.program.parameters.clone();
    Model { parameters, variables, draws, start, guard, body, names, source: None }
}
