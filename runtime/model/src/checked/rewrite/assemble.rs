//! The rewritten parts, put together as a model.

use std::sync::Arc;

use super::follow::Symbols;
use crate::algebra::{Names, Polynomial, Scalar, Symbol};
use crate::checked::solvable::renumbered;
use crate::checked::{Assignment, Branch, Condition, Model, Variable};
use crate::collections::SortedMap;

/// Numbers the variables and then the draws as a [`Model`] does.
pub(super) fn assembled(
    mut start: Vec<Assignment>,
    mut guard: Vec<Condition>,
    mut body: Vec<Assignment>,
    symbols: &Symbols<'_>,
) -> Model {
    let has = |all: &[Assignment], symbol: Symbol| all.iter().any(|one| one.target == symbol);
    let fixed = start.iter().map(|one| one.target).filter(|&own| !has(&body, own));
    let mut order: Vec<Symbol> = fixed.chain(body.iter().map(|one| one.target)).collect();
    let variables: Vec<Variable> = order
        .iter()
        .map(|&own| Variable {
            name: symbols.name(own).to_owned(),
            is_temporary: !has(&start, own),
        })
        .collect();
    for (&target, _) in order.iter().zip(&variables).filter(|(_, own)| own.is_temporary) {
        let zero = Branch { probability: Scalar::ONE, value: Polynomial::zero() };
        start.insert(0, Assignment { target, branches: vec![zero] });
    }

    let numbers: SortedMap<Symbol, Symbol> = order.iter().copied().zip(0..).collect();
    let mut draws = Vec::new();
    let mut renumber = |value: &mut Polynomial| {
        // A draw occurs in one branch only, so each branch gets its own.
        let mut own = SortedMap::new();
        for symbol in value.symbols() {
            let draw = symbols.law(symbol).map(|law| {
                draws.push(law.clone());
                order.push(symbol);
                order.len() - 1
            });
            own.insert(symbol, draw.unwrap_or_else(|| numbers[&symbol]));
        }
        *value = renumbered(value, &|symbol| own[&symbol]);
    };
    guard.iter_mut().for_each(|part| renumber(&mut part.polynomial));
    for assignment in start.iter_mut().chain(&mut body) {
        assignment.target = numbers[&assignment.target];
        assignment.branches.iter_mut().for_each(|branch| renumber(&mut branch.value));
    }
    let names = Arc::new(Names {
        symbols: order.iter().map(|&own| symbols.name(own).to_owned()).collect(),
        parameters: symbols.program.names.parameters.clone(),
    });
    let parameters = symbols.program.parameters.clone();
    Model { parameters, variables, draws, start, guard, body, names, source: None }
}
