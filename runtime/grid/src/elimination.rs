//! Solves linear systems by Gaussian elimination in floating point. The solutions are guesses at
//! the functions that bound an answer. They are checked afterwards with outward rounding, so an
//! error here cannot make a bound wrong.

use std::ops::Range;

use prob_loop_model::collections::Consume;

/// The LU factors of a square matrix. The identity less a matrix of probabilities needs no
/// pivoting.
pub struct LuFactors {
    rows: Vec<Vec<f64>>,
    /// Outside these columns, each row is 0.
    spans: Vec<Range<usize>>,
}

impl LuFactors {
    /// `None` if a pivot is not positive, as when some runs never end.
    pub fn new(mut rows: Vec<Vec<f64>>) -> Option<Self> {
        for index in 0..rows.len() {
            let (above, below) = rows.split_at_mut(index + 1);
            let pivot = &above[index];
            if pivot[index].is_nan() || pivot[index] <= 1e-13 {
                return None;
            }
            let end = pivot.iter().rposition(|entry| *entry != 0.0)? + 1;
            for row in below.iter_mut().filter(|row| row[index] != 0.0) {
                let factor = row[index] / pivot[index];
                row[index] = factor;
                row[index + 1..end]
                    .iter_mut()
                    .zip(&pivot[index + 1..end])
                    .for_each(|(entry, pivot_entry)| *entry -= factor * pivot_entry);
            }
        }
        let is_set = |entry: &f64| *entry != 0.0;
        let span =
            |row: &Vec<f64>| Some(row.iter().position(is_set)?..row.iter().rposition(is_set)? + 1);
        Some(Self { spans: rows.iter().map(span).try_collect_vec()?, rows })
    }

    /// The first row of the inverse: how often runs from the start visit each value.
    pub fn visits(&self) -> Vec<f64> {
        let mut visits = vec![0.0; self.rows.len()];
        visits[0] = 1.0;
        let subtract = |values: &mut [f64], row: &[f64], factor: f64| {
            for (value, entry) in values.iter_mut().zip(row) {
                *value -= factor * entry;
            }
        };
        for (index, row) in self.rows.iter().enumerate() {
            visits[index] /= row[index];
            let factor = visits[index];
            subtract(&mut visits[index + 1..], &row[index + 1..], factor);
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            let factor = visits[index];
            subtract(&mut visits[..index], &row[..index], factor);
        }
        visits
    }

    pub fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        let rows = || self.rows.iter().zip(&self.spans).enumerate();
        for (index, (row, span)) in rows() {
            values[index] -= dot(&row[span.start..index], &values[span.start..index]);
        }
        for (index, (row, span)) in rows().rev() {
            let later = index + 1..span.end;
            values[index] = (values[index] - dot(&row[later.clone()], &values[later])) / row[index];
        }
        values
    }
}

/// The dot product, in eight partial sums, so that each addition need not wait for the last.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..8 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    left_rest.iter().zip(right_rest).map(|(a, b)| a * b).chain(sums).total()
}
