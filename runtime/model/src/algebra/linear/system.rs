//! Systems of first-order linear recurrences, and their reduction to a single recurrence of higher
//! order. That recurrence is about one sequence alone, so its roots give that sequence's closed
//! form.

use super::matrix::SparseMatrix;
use super::recurrence::LinearRecurrence;
use super::roots::split;
use crate::algebra::echelon::{add_product, add_scaled};
use crate::algebra::{Meter, Metered, Scalar, components};
use crate::collections::{Consume, PushAll};

/// The sequence `n ↦ output · rowsⁿ · start`.
#[derive(Clone, Debug, Default)]
pub struct RecurrenceSystem {
    /// For each unknown, its next value as a sum of multiples of unknowns.
    pub rows: Vec<Vec<(usize, Scalar)>>,
    /// The first value of each unknown.
    pub start: Vec<Scalar>,
    /// The weight of each unknown in the sequence.
    pub output: Vec<Scalar>,
}

impl RecurrenceSystem {
    /// A system with one block of unknowns for each factor, which feeds the block before it.
    pub fn of(recurrence: &LinearRecurrence, meter: &Meter) -> Metered<Self> {
        let (size, mut rows) = (recurrence.first().len(), Vec::new());
        for factor in &recurrence.factors {
            let first = rows.len();
            rows.push_all((1..factor.degree()).map(|shift| vec![(first + shift, Scalar::ONE)]));
            let feedback = (first..).zip(factor.0.iter().map(|coefficient| -coefficient));
            let entries = feedback.chain([(first + factor.degree(), Scalar::ONE)]);
            rows.push(
                entries.filter(|(index, entry)| *index < size && !entry.is_zero()).collect_vec(),
            );
        }
        let output = (0..size).map(|index| u8::from(index == 0).into()).collect_vec();
        Ok(Self { rows, start: recurrence.stages(meter)?.concat(), output })
    }

    /// The product of two sequences, with an unknown for each pair of their unknowns.
    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let (mut product, size) = (Self::default(), other.rows.len());
        for (left, right) in
            (0..self.rows.len()).flat_map(|left| (0..size).map(move |right| (left, right)))
        {
            let mut row = Vec::new();
            for (i, a) in &self.rows[left] {
                for (j, b) in &other.rows[right] {
                    row.push((i * size + j, a.times(b, meter)?));
                }
            }
            product.rows.push(row);
            product.start.push(self.start[left].times(&other.start[right], meter)?);
            product.output.push(self.output[left].times(&other.output[right], meter)?);
        }
        Ok(product)
    }

    /// A system for the difference of the two sequences.
    pub fn minus(mut self, other: Self) -> Self {
        let offset = self.rows.len();
        let moved = |row: Vec<_>| {
            row.into_iter().map(|(index, entry)| (index + offset, entry)).collect_vec()
        };
        self.rows.push_all(other.rows.into_iter().map(moved));
        self.start.extend(other.start);
        self.output.push_all(other.output.iter().map(|weight| -weight));
        self
    }

    /// The recurrence of the output. Each block of unknowns that depend on each other is removed
    /// from the output in turn, by its annihilating polynomial. So the work follows the largest
    /// block, and not the whole size.
    pub fn recurrence(&self, meter: &Meter) -> Metered<LinearRecurrence> {
        let matrix = SparseMatrix(&self.rows);
        let columns =
            |row: &Vec<(usize, Scalar)>| row.iter().map(|(index, _)| *index).collect_vec();
        let (mut rest, mut factors, mut order) = (self.output.clone(), Vec::new(), 0);
        for block in components(&self.rows.iter().map(columns).collect_vec()) {
            if block.iter().all(|&index| rest[index].is_zero()) {
                continue;
            }
            let within = |(index, entry): &(usize, Scalar)| {
                Some((block.binary_search(index).ok()?, entry.clone()))
            };
            let rows: Vec<Vec<_>> = block
                .iter()
                .map(|&index| self.rows[index].iter().filter_map(within).collect_vec())
                .collect_vec();
            let block_output = block.iter().map(|&index| rest[index].clone()).collect_vec();
            let polynomial = SparseMatrix(&rows).annihilator(block_output, meter)?;
            let mut horner = rest.clone();
            for coefficient in polynomial.0.iter().rev() {
                horner = matrix.left_times(&horner, meter)?;
                add_scaled(&mut horner, &rest, coefficient, meter)?;
            }
            (rest, order) = (horner, order + polynomial.degree());
            factors.extend(split(polynomial, meter)?);
        }
        let (mut state, mut first) = (self.start.clone(), vec![Scalar::ZERO; order]);
        for (n, value) in first.iter_mut().enumerate() {
            if n > 0 {
                state = matrix.times(&state, meter)?;
            }
            for (weight, unknown) in self.output.iter().zip(&state) {
                add_product(value, weight, unknown, meter)?;
            }
        }
        LinearRecurrence::new(factors, first, meter)
    }
}
