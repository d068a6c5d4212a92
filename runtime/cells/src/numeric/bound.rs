//! Bounds on a function over one box, as polynomials in Chebyshev's basis. Each of its members stays
//! between -1 and 1, so the sizes of the coefficients bound a polynomial closely.
//!
//! Every number comes as a `Pair`, one for each *side*. The first side bounds the function from above,
//! and the second bounds its negation from above. So one piece of code serves both.

use super::basis::{Basis, Frame, MAX_TERMS, ROUNDING, norm, padded};
use prob_loop_model::collections::Consume;

/// The most coefficients of a bound.
pub const MAX_LENGTH: usize = 6;

pub type Pair = [f64; 2];

#[inline(always)]
pub fn both(side: impl Fn(usize) -> f64) -> Pair {
    [side(0), side(1)]
}

/// The sum of the sizes of the coefficients after the first.
#[inline(always)]
pub fn variation<const N: usize>(polynomial: &[Pair; N]) -> Pair {
    let mut sum = [0.0; 2];
    for coefficient in &polynomial[1..] {
        sum = both(|side| sum[side] + coefficient[side].abs());
    }
    sum
}

/// At least the greatest value of `polynomial` plus `rise`.
#[inline(always)]
pub fn highest<const N: usize>(polynomial: &[Pair; N], rise: Pair) -> Pair {
    let variation = variation(polynomial);
    both(|side| {
        let constant = polynomial[0][side];
        constant
            + variation[side]
            + rise[side]
            + padded(0.0, (constant.abs() + variation[side] + rise[side].abs()) / 2.0)
    })
}

/// A linear map of polynomials, by its columns.
#[derive(Default)]
pub struct Matrix([[f64; MAX_LENGTH]; MAX_LENGTH]);

impl Matrix {
    /// The matrix of `map`, which works on the coefficients of monomials and returns its error, and
    /// the greatest error of a column.
    fn of(basis: &Basis, map: &dyn Fn(&mut [f64]) -> f64) -> (Self, f64) {
        let (mut matrix, mut worst) = (Self::default(), 0.0_f64);
        for (index, column) in matrix.0.iter_mut().enumerate().take(basis.len()) {
            let image = &mut basis.chebyshev(index)[..basis.len()];
            let error = map(image) + basis.convert_to_chebyshev(image);
            column[..basis.len()].copy_from_slice(image);
            worst = worst.max(padded(error, norm(image)));
        }
        (matrix, worst)
    }

    /// Adds the image of `polynomial` to `sum`.
    #[inline(always)]
    pub fn add_image<const N: usize>(&self, polynomial: &[Pair; N], sum: &mut [Pair; N]) {
        for (coefficient, column) in polynomial.iter().zip(&self.0) {
            for (sum, entry) in sum.iter_mut().zip(column) {
                *sum = both(|side| sum[side] + entry * coefficient[side]);
            }
        }
    }
}

/// How a box lies within a larger one, from which it differs on one axis.
pub struct Inclusion {
    restriction: Matrix,
    /// The error of a restriction, per size of the coefficients that are not constant.
    error: f64,
    /// Takes a polynomial on the smaller box to its share in the least-squares fit on the larger. It
    /// needs no care for rounding, since the distance from the fit is bounded afterwards.
    pub fit: Matrix,
}

impl Inclusion {
    pub fn new(basis: &Basis, axis: usize, frame: Frame) -> Self {
        let (restriction, error) =
            Matrix::of(basis, &|polynomial| basis.substitute(polynomial, axis, frame));
        let legendre = legendre(frame, basis.degree);
        let (fit, _) = Matrix::of(basis, &|polynomial| {
            for line in &basis.lines[axis] {
                let part =
                    line.iter().map(|&index| std::mem::take(&mut polynomial[index])).collect_vec();
                // Legendre's polynomials are orthogonal, so each has its own share in the fit.
                for (order, [whole, on_part]) in legendre[..line.len()].iter().enumerate() {
                    let share = (2 * order + 1) as f64
                        * frame.radius
                        * mean_product(&part, &on_part[..line.len()]);
                    line.iter()
                        .zip(whole)
                        .for_each(|(&index, term)| polynomial[index] += share * term);
                }
            }
            0.0
        });
        Self { restriction, error, fit }
    }

    /// The polynomial on the smaller box, and a bound on its error.
    #[inline(always)]
    pub fn restrict<const N: usize>(&self, polynomial: &[Pair; N]) -> ([Pair; N], Pair) {
        let (mut restricted, variation) = ([[0.0; 2]; N], variation(polynomial));
        self.restriction.add_image(polynomial, &mut restricted);
        (
            restricted,
            both(|side| self.error * variation[side] + ROUNDING / 4.0 * polynomial[0][side].abs()),
        )
    }
}

/// Legendre's polynomials up to `degree`, each as it is and after `frame`.
fn legendre(frame: Frame, degree: usize) -> Vec<[[f64; MAX_TERMS]; 2]> {
    let mut polynomials = vec![[[0.0; MAX_TERMS]; 2]; degree + 1];
    for (version, frame) in [Frame { centre: 0.0, radius: 1.0 }, frame].into_iter().enumerate() {
        polynomials[0][version][0] = 1.0;
        for order in 1..=degree {
            let (last, earlier) =
                (polynomials[order - 1][version], polynomials[order.saturating_sub(2)][version]);
            for power in 0..=order {
                let shifted = frame.centre * last[power]
                    + frame.radius * power.checked_sub(1).map_or(0.0, |lower| last[lower]);
                polynomials[order][version][power] = ((2 * order - 1) as f64 * shifted
                    - (order - 1) as f64 * earlier[power])
                    / order as f64;
            }
        }
    }
    polynomials
}

/// The mean of the product of two polynomials in one variable.
fn mean_product(left: &[f64], right: &[f64]) -> f64 {
    let mut mean = 0.0;
    for (power, factor) in left.iter().enumerate() {
        for other in (power % 2..right.len()).step_by(2) {
            mean += factor * right[other] / (power + other + 1) as f64;
        }
    }
    mean
}
