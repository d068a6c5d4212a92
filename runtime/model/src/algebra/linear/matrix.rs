//! Sparse square matrices, and their annihilating polynomials. Such a polynomial is the recurrence
//! that the powers of the matrix satisfy.

use super::monic::Monic;
use crate::algebra::echelon::{add_product, add_scaled};
use crate::algebra::{EchelonBasis, Meter, Metered, Rational, Scalar};

/// For each row, its columns that are not 0, with their entries.
#[derive(Clone, Copy)]
pub(super) struct SparseMatrix<'a>(pub &'a [Vec<(usize, Scalar)>]);

impl SparseMatrix<'_> {
    /// The matrix times a column.
    pub fn times(self, column: &[Scalar], meter: &Meter) -> Metered<Vec<Scalar>> {
        let mut product = vec![Scalar::ZERO; column.len()];
        for (sum, entries) in product.iter_mut().zip(self.0) {
            meter.charge(entries.len() as u64 / 8)?;
            for (index, entry) in entries {
                add_product(sum, entry, &column[*index], meter)?;
            }
        }
        Ok(product)
    }

    /// A row times the matrix.
    pub fn left_times(self, row: &[Scalar], meter: &Meter) -> Metered<Vec<Scalar>> {
        meter.charge(row.len() as u64 / 8)?;
        let mut product = vec![Scalar::ZERO; row.len()];
        for (factor, entries) in row.iter().zip(self.0).filter(|(factor, _)| !factor.is_zero()) {
            for (index, entry) in entries {
                add_product(&mut product[*index], factor, entry, meter)?;
            }
        }
        Ok(product)
    }

    /// A polynomial of the matrix that turns `row` into 0.
    pub fn annihilator(self, row: Vec<Scalar>, meter: &Meter) -> Metered<Monic> {
        let entries = self.0.iter().flatten().map(|(_, entry)| entry);
        // Elimination divides, and fractions with parameters would swell.
        if entries.chain(&row).all(|entry| entry.as_rational().is_some()) {
            self.least_annihilator(row, meter)
        } else {
            self.characteristic(meter)
        }
    }

    /// Multiplies the row by the matrix until the result depends linearly on the earlier rows
    /// (Krylov).
    fn least_annihilator(self, mut row: Vec<Scalar>, meter: &Meter) -> Metered<Monic> {
        // Each row of the basis is the first row times its polynomial of the matrix.
        let (mut basis, mut polynomials) = (EchelonBasis::default(), Vec::<Vec<Scalar>>::new());
        let mut polynomial = vec![Scalar::ONE];
        loop {
            for (multiple, known) in basis.reduce(&mut row, meter)?.iter().zip(&polynomials) {
                add_scaled(&mut polynomial, known, &-multiple, meter)?;
            }
            let mut inverses = row.iter().map(Scalar::reciprocal).enumerate().rev();
            let Some((pivot, inverse)) =
                inverses.find_map(|(index, inverse)| Some((index, inverse?)))
            else {
                polynomial.pop();
                return Ok(Monic(polynomial));
            };
            let next = (self.left_times(&row, meter)?, [&[Scalar::ZERO], &polynomial[..]].concat());
            basis.push(row, pivot, inverse);
            polynomials.push(polynomial);
            (row, polynomial) = next;
        }
    }

    /// The characteristic polynomial, by the method of Faddeev and LeVerrier, which divides only by
    /// whole numbers.
    fn characteristic(self, meter: &Meter) -> Metered<Monic> {
        let size = self.0.len();
        meter.charge((size * size) as u64)?;
        let (mut rows, mut coefficient) = (vec![vec![Scalar::ZERO; size]; size], Scalar::ONE);
        let mut coefficients = Vec::new();
        for step in 1..=size {
            let (mut trace, share) = (Scalar::ZERO, Rational::new(-1, step as i64).into());
            for (index, row) in rows.iter_mut().enumerate() {
                add_product(&mut row[index], &coefficient, &Scalar::ONE, meter)?;
                *row = self.left_times(row, meter)?;
                add_product(&mut trace, &row[index], &share, meter)?;
            }
            coefficients.insert(0, trace.clone());
            coefficient = trace;
        }
        Ok(Monic(coefficients))
    }
}
