//! Lattices: the whole combinations of finitely many rational vectors. A walk with those vectors as
//! its steps stays on one coset of the lattice.

use super::{Meter, Metered, Rational};
use crate::collections::Consume;

/// The whole combinations of some rational vectors.
pub struct Lattice {
    /// A basis in echelon form.
    pub basis: Vec<Vec<Rational>>,
}

impl Lattice {
    /// The lattice that `rows` generate, found by Euclid's algorithm on one axis at a time.
    pub fn new(mut rows: Vec<Vec<Rational>>, meter: &Meter) -> Metered<Self> {
        let mut basis = Vec::new();
        for axis in 0..rows.first().map_or(0, Vec::len) {
            let mut pivot = vec![Rational::ZERO; rows[0].len()];
            for row in &mut rows {
                while !row[axis].is_zero() {
                    meter.charge(row.iter().map(|entry| entry.weight().pow(2)).total())?;
                    reduce(&mut pivot, row, axis);
                    std::mem::swap(&mut pivot, row);
                }
            }
            if !pivot[axis].is_zero() {
                basis.push(pivot);
            }
        }
        Ok(Self { basis })
    }

    /// Whether `point` is a vector of the lattice.
    pub fn contains(&self, point: &[Rational]) -> bool {
        self.remainder(point).iter().all(Rational::is_zero)
    }

    /// `point` minus a vector of the lattice. On each axis that has a spacing, the result is at
    /// most half the spacing in size.
    pub fn remainder(&self, point: &[Rational]) -> Vec<Rational> {
        let mut point = point.to_vec();
        for (axis, row) in self.pivots() {
            reduce(&mut point, row, axis);
        }
        point
    }

    /// The entry of the basis vector that begins on `axis`.
    pub fn spacing(&self, axis: usize) -> Option<&Rational> {
        self.pivots().find(|(pivot_axis, _)| *pivot_axis == axis).map(|(_, row)| &row[axis])
    }

    fn pivots(&self) -> impl Iterator<Item = (usize, &Vec<Rational>)> {
        self.basis
            .iter()
            .filter_map(|row| Some((row.iter().position(|entry| !entry.is_zero())?, row)))
    }
}

/// Subtracts the whole multiple of `row` that leaves the least remainder on `axis`.
fn reduce(vector: &mut [Rational], row: &[Rational], axis: usize) {
    let quotient = (&vector[axis] / &row[axis] + Rational::new(1, 2)).floor();
    for (entry, step) in vector.iter_mut().zip(row) {
        *entry = &*entry - &quotient * step;
    }
}
