//! What assignments read and depend on.

use std::collections::BTreeSet;

use crate::algebra::{Monomial, Polynomial, Scalar, Symbol};
use crate::model::{Assignment, Branch};

/// An assignment without a choice.
pub fn certain(target: Symbol, value: Polynomial) -> Assignment {
    Assignment { target, branches: vec![Branch { probability: Scalar::ONE, value }] }
}

/// The variables and draws in any branch.
pub fn reads(assignment: &Assignment) -> BTreeSet<Symbol> {
    symbols_in(assignment.branches.iter().map(|branch| &branch.value))
}

/// The symbols in any of the polynomials.
pub fn symbols_in<'a>(polynomials: impl Iterator<Item = &'a Polynomial>) -> BTreeSet<Symbol> {
    let mut symbols = BTreeSet::new();
    for polynomial in polynomials {
        symbols.extend(polynomial.symbols());
    }
    symbols
}

/// The assignments that the `wanted` symbols depend on. Adds all that these read to `wanted`.
pub fn needed<'a>(
    assignments: &'a [Assignment],
    wanted: &mut BTreeSet<Symbol>,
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

/// `value` as `factor·monomial + rest`.
pub fn split_off(value: &Polynomial, monomial: &Monomial) -> (Scalar, Polynomial) {
    let rest = value.terms().iter().filter(|(own, _)| own != monomial).cloned().collect();
    (value.coefficient(monomial), rest)
}
