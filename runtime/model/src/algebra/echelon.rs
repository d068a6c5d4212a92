//! A basis in echelon form, for Gaussian elimination one vector at a time. It shows whether a new
//! vector is a linear combination of the earlier ones.

use super::{Meter, Metered, Monomial, Polynomial, Scalar};
use crate::collections::MapEach;

/// Scalars along some axes: a list, or a polynomial, whose axes are its monomials.
pub trait Vector {
    /// What names an entry.
    type Axis;

    /// The entry on `axis`.
    fn entry(&self, axis: &Self::Axis) -> Scalar;

    /// Subtracts `factor` times `other`.
    fn subtract(&mut self, factor: &Scalar, other: &Self, meter: &Meter) -> Metered<()>;
}

impl Vector for Vec<Scalar> {
    type Axis = usize;

    fn entry(&self, axis: &usize) -> Scalar {
        self[*axis].clone()
    }

    fn subtract(&mut self, factor: &Scalar, other: &Self, meter: &Meter) -> Metered<()> {
        add_scaled(self, other, &-factor, meter)
    }
}

impl Vector for Polynomial {
    type Axis = Monomial;

    fn entry(&self, axis: &Monomial) -> Scalar {
        self.coefficient(axis)
    }

    fn subtract(&mut self, factor: &Scalar, other: &Self, meter: &Meter) -> Metered<()> {
        *self = &*self - other.times(&Self::constant(factor.clone()), meter)?;
        Ok(())
    }
}

/// Independent vectors, each of which is 0 on the pivot axes of the earlier ones.
pub struct EchelonBasis<V: Vector> {
    /// The vectors, in the order in which they were added.
    pub vectors: Vec<V>,
    /// For each vector, its pivot axis and the reciprocal of its entry there.
    pub pivots: Vec<(V::Axis, Scalar)>,
}

impl<V: Vector> EchelonBasis<V> {
    /// Adds a vector that [`reduce`](Self::reduce) has left, whose entry on `axis` is `1/inverse`.
    pub fn push(&mut self, vector: V, axis: V::Axis, inverse: Scalar) {
        self.vectors.push(vector);
        self.pivots.push((axis, inverse));
    }

    /// Makes `vector` 0 on every pivot axis, and returns the multiple of each basis vector that was
    /// subtracted. Nothing is left exactly if `vector` was in the span.
    pub fn reduce(&self, vector: &mut V, meter: &Meter) -> Metered<Vec<Scalar>> {
        let mut multiples = Vec::new();
        for (known, (axis, inverse)) in self.vectors.iter().zip(&self.pivots) {
            let multiple = vector.entry(axis).times(inverse, meter)?;
            if !multiple.is_zero() {
                vector.subtract(&multiple, known, meter)?;
            }
            multiples.push(multiple);
        }
        Ok(multiples)
    }
}

impl<V: Vector> Default for EchelonBasis<V> {
    fn default() -> Self {
        Self { vectors: Vec::new(), pivots: Vec::new() }
    }
}

/// Adds `factor` times `terms` to `sums`, entry by entry.
pub(super) fn add_scaled(
    sums: &mut [Scalar],
    terms: &[Scalar],
    factor: &Scalar,
    meter: &Meter,
) -> Metered<()> {
    for (sum, term) in sums.iter_mut().zip(terms).take_while(|_| !factor.is_zero()) {
        add_product(sum, term, factor, meter)?;
    }
    Ok(())
}

pub(super) fn add_product(
    sum: &mut Scalar,
    left: &Scalar,
    right: &Scalar,
    meter: &Meter,
) -> Metered<()> {
    if left.is_zero() || right.is_zero() {
        return Ok(());
    }
    *sum = match [left, right, sum].map_each(Scalar::length) {
        [Some(left_length), Some(right_length), Some(sum_length)] => {
            let product = left_length.saturating_mul(right_length);
            // A sum of fractions takes a gcd, which is quadratic.
            let is_fraction = sum.as_rational().is_some_and(|number| !number.is_integer());
            let addition = if is_fraction {
                sum_length.saturating_mul(1 + sum_length / 8)
            } else {
                sum_length
            };
            meter.charge(product.saturating_add(addition - 1))?;
            &*sum + left * right
        }
        _ => sum.plus(&left.times(right, meter)?, meter)?,
    };
    Ok(())
}

impl Scalar {
    /// The size for a meter, unless parameters are in a denominator. It is less than
    /// [`Self::weight`], which also pays for cancelling and for questions about signs.
    fn length(&self) -> Option<u64> {
        if let Some(number) = self.as_rational() {
            return Some(number.weight());
        }
        let fraction = self.fraction();
        fraction.denominator.is_empty().then(|| fraction.numerator.weight())
    }
}
