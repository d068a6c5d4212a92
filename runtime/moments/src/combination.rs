//! Finds polynomials whose means satisfy a finite linear system, although the means of their
//! monomials do not. For example, the mean of `x - y` needs no higher moment where both updates add
//! `x*y`. The polynomials span a Krylov space of the pre-expectation, the linear map from a
//! polynomial to its mean after an iteration: they come from applying that map again and again.

use prob_loop_model::algebra::{EchelonBasis, Meter, Polynomial, Scalar};
use prob_loop_model::answers::Attempt;
use prob_loop_model::collections::Consume;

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
    let (mut basis, mut rows, mut rest) = (EchelonBasis::default(), Vec::new(), first);
    while basis.vectors.len() < MAX_UNKNOWNS && rest.degree() <= degree {
        let shares = (1..).zip(basis.reduce(&mut rest, meter)?);
        let mut row: Vec<(usize, Scalar)> =
            shares.filter(|(_, share)| !share.is_zero()).collect_vec();
        let Some((greatest, scale)) = rest.terms().last().cloned() else {
            rows.push(row);
            return Ok(Some(KrylovBasis { unknowns: basis.vectors, rows }));
        };
        row.push((basis.vectors.len() + 1, Scalar::ONE));
        rows.push(row);
        let later = next(&rest)?;
        let inverse = scale.reciprocal().unwrap_or(Scalar::ZERO);
        basis.push(std::mem::replace(&mut rest, later), greatest, inverse);
    }
    Ok(None)
}
