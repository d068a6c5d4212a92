//! Polynomials whose means are closed under an iteration although their monomials are not, as
//! `x - y` is where both updates add `x*y`.

use crate::algebra::{Meter, Polynomial, Scalar};
use crate::analysis::answers::Attempt;

const MAX_UNKNOWNS: usize = 16;

/// Some polynomials, which are the unknowns from 1 on.
pub(super) struct Span {
    pub unknowns: Vec<Polynomial>,
    /// The first polynomial, and then each unknown's next mean, as a sum of unknowns.
    pub rows: Vec<Vec<(usize, Scalar)>>,
}

/// Takes the `next` mean of `first` until it is a sum of the earlier ones, if that happens soon and
/// within a `degree`.
pub(super) fn span(
    first: Polynomial,
    degree: u64,
    next: &mut dyn FnMut(&Polynomial) -> Attempt<Polynomial>,
    meter: &Meter,
) -> Attempt<Option<Span>> {
    let (mut span, mut rest) = (Span { unknowns: Vec::new(), rows: Vec::new() }, first);
    while span.unknowns.len() < MAX_UNKNOWNS && rest.degree() <= degree {
        let mut row = Vec::new();
        // No unknown has the greatest monomial of an earlier one.
        for (index, unknown) in (1..).zip(&span.unknowns) {
            let Some((greatest, scale)) = unknown.terms().last() else { continue };
            let share = rest
                .coefficient(greatest)
                .times(&scale.reciprocal().unwrap_or(Scalar::ZERO), meter)?;
            if !share.is_zero() {
                rest = rest - unknown.times(&Polynomial::constant(share.clone()), meter)?;
                row.push((index, share));
            }
        }
        if rest.is_zero() {
            span.rows.push(row);
            return Ok(Some(span));
        }
        row.push((span.unknowns.len() + 1, Scalar::ONE));
        span.rows.push(row);
        let later = next(&rest)?;
        span.unknowns.push(std::mem::replace(&mut rest, later));
    }
    Ok(None)
}
