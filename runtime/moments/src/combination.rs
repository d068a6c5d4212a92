//! Finds polynomials whose means are closed under an iteration although their monomials are not.
//! For example, `x - y` is closed where both updates add `x*y`. The polynomials span a Krylov space
//! of the pre-expectation.

use prob_loop_model::algebra::{Meter, Polynomial, Scalar};
use prob_loop_model::answers::Attempt;

const MAX_UNKNOWNS: usize = 16;

/// A basis of polynomials, which are the unknowns from 1 on.
pub(super) struct KrylovBasis {
    pub unknowns: Vec<Polynomial>,
    /// The first polynomial, and then each unknown's next mean, as a sum of unknowns.
    pub rows: Vec<Vec<(usize, Scalar)>>,
}

/// Applies `next` to `first` repeatedly, until the result is a linear combination of the earlier
/// results. Gives up after `MAX_UNKNOWNS` rounds, or above `degree`.
pub(super) fn krylov_basis(
    first: Polynomial,
    degree: u64,
    next: &mut dyn FnMut(&Polynomial) -> Attempt<Polynomial>,
    meter: &Meter,
) -> Attempt<Option<KrylovBasis>> {
    let (mut basis, mut rest) = (KrylovBasis { unknowns: Vec::new(), rows: Vec::new() }, first);
    while basis.unknowns.len() < MAX_UNKNOWNS && rest.degree() <= degree {
        let mut row = Vec::new();
        // No unknown contains the greatest monomial of an earlier unknown.
        for (index, unknown) in (1..).zip(&basis.unknowns) {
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
            basis.rows.push(row);
            return Ok(Some(basis));
        }
        row.push((basis.unknowns.len() + 1, Scalar::ONE));
        basis.rows.push(row);
        let later = next(&rest)?;
        basis.unknowns.push(std::mem::replace(&mut rest, later));
    }
    Ok(None)
}
