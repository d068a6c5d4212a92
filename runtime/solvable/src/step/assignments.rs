//! What assignments read, and the backward slice of a list of assignments. Slicing lets each
//! analysis skip the updates that cannot affect the polynomial that it asks about.

use prob_loop_model::algebra::{Monomial, Polynomial, Scalar, Symbol};
use prob_loop_model::checked::{Assignment, Branch};
use prob_loop_model::collections::SortedSet;

/// An assignment without a choice.
pub fn certain_assignment(target: Symbol, value: Polynomial) -> Assignment {
    Assignment { target, branches: vec![Branch { probability: Scalar::ONE, value }] }
}

/// The variables and draws in any branch.
pub fn reads(assignment: &Assignment) -> SortedSet<Symbol> {
    symbols_in(assignment.branches.iter().map(|branch| &branch.value))
}

/// The symbols in any of the polynomials.
pub fn symbols_in<'a>(polynomials: impl Iterator<Item = &'a Polynomial>) -> SortedSet<Symbol> {
    let mut symbols = SortedSet::new();
    for polynomial in polynomials {
        symbols.extend(polynomial.symbols());
    }
    symbols
}

/// The backward slice: the assignments that the `wanted` symbols depend on. Every symbol that the
/// slice reads is added to `wanted`.
pub fn backward_slice<'a>(
    assignments: &'a [Assignment],
    wanted: &mut SortedSet<Symbol>,
) -> Vec<&'a Assignment> {
    let mut kept = Vec::new();
    for assignment in assignments.iter().rev() {
        if wanted.contains(&assignment.target) {
            wanted.extend(reads(assignment));
            kept.push(assignment);
        }
    }
    kept.reverse();
    kept
}

/// Writes `value` as `factor·monomial + rest`, and returns the factor and the rest.
pub fn split_off(value: &Polynomial, monomial: &Monomial) -> (Scalar, Polynomial) {
    let rest = value.terms().iter().filter(|(term, _)| term != monomial).cloned().collect();
    (value.coefficient(monomial), rest)
}
