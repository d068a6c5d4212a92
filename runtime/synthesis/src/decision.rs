//! Decides a claim that compares a mean with a formula in *open* parameters, those that have been
//! given no value, from the bounds that the checker has confirmed. The claim must hold for all
//! their values or for none, so comparing numbers is not enough.
//!
//! This file is trusted. It builds the proof obligations of the comparison itself, and the checker
//! only confirms their refutations.

use super::solving::prover;
use prob_loop_certificate::{
    Cell, Checked, ConfirmedBound, Findings, Inequality, Poly, SymbolTable, SymbolicState, Verifier,
};
use prob_loop_model::algebra::{Meter, Polynomial};
use prob_loop_model::answers::{Answer, compare_by};
use prob_loop_model::checked::{Piece, Program, Relation};
use prob_loop_model::collections::{Consume, PushAll};
use prob_loop_model::syntax::Operator;

/// Whether the bounds show that `mean operator claimed` holds for all parameters, or for none.
pub fn decide(
    program: &Program,
    findings: &Findings,
    is_of_steps: bool,
    operator: Operator,
    claimed: &[Piece],
    budget: u64,
) -> Answer {
    compare_by(operator, &|is_upper, strict| {
        let mut bounds = findings
            .bounds()
            .filter(|bound| bound.is_of_steps == is_of_steps && bound.is_upper == is_upper);
        bounds.any(|bound| {
            claimed
                .iter()
                .all(|piece| is_implied_by_bound(program, bound, piece, strict, budget) == Ok(true))
        })
    })
}

/// Whether `piece` is at least an upper `bound`, or at most a lower one, wherever its conditions
/// hold. If `strict`, the two must also differ.
fn is_implied_by_bound(
    program: &Program,
    bound: &ConfirmedBound,
    piece: &Piece,
    strict: bool,
    budget: u64,
) -> Checked<bool> {
    let (meter, mut record) = (Meter::new(budget), Vec::new());
    let symbols = SymbolTable::new(program, &meter);
    let (state, first) = (SymbolicState::enter(&Cell::default(), &symbols)?, symbols.first_atom());
    let mut evidence = prover(&meter, &mut record);
    let verifier = Verifier::new(symbols.with_atoms(&bound.atoms)?, &mut evidence);
    let (symbols, mut facts) = (&verifier.symbols, Vec::new());
    for (condition, holds) in &piece.conditions {
        let value = symbols.translate(&condition.polynomial)?;
        match (condition.relation, holds) {
            (Relation::NonZero, true) => {}
            (Relation::NonZero, false) => facts.push_all(Inequality::zero(value)),
            (relation, _) => {
                let fact = Inequality { value, strict: relation == Relation::Positive };
                facts.push(if *holds { fact } else { fact.negated() });
            }
        }
    }
    // The observed program has more variables, so its atoms have other symbols.
    let atoms: Vec<Poly> =
        (0..bound.atoms.len()).map(|index| Poly::symbol(first + index)).collect_vec();
    let claimed = symbols.translate(&Polynomial::constant(piece.value.clone()))?;
    let mut violations = Vec::new();
    for formula in &bound.formula {
        let formula = formula
            .substitute(|symbol| atoms.get(symbol.checked_sub(bound.first_atom)?), &meter)?;
        let excess = &claimed - state.value(&formula, symbols)?;
        violations.push(
            Inequality { value: if bound.is_upper { excess } else { -&excess }, strict }.negated(),
        );
    }
    if !bound.is_upper {
        return verifier.refutes(&facts, &violations);
    }
    for violation in violations {
        if !verifier.refutes(&facts, &[violation])? {
            return Ok(false);
        }
    }
    Ok(true)
}
