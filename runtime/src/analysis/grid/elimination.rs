//! Linear systems in floating point. Their solutions are guesses, which are checked afterwards.

/// A square matrix, factored without pivoting, as suits the identity less some probabilities.
pub struct Factored {
    rows: Vec<Vec<f64>>,
}

impl Factored {
    /// `None` if a pivot is not positive, as when some runs never end.
    pub fn new(mut rows: Vec<Vec<f64>>) -> Option<Self> {
        for index in 0..rows.len() {
            let (above, below) = rows.split_at_mut(index + 1);
            let pivot = &above[index];
            if pivot[index].is_nan() || pivot[index] <= 1e-13 {
                return None;
            }
            let end = pivot.iter().rposition(|own| *own != 0.0)? + 1;
            for row in below.iter_mut().filter(|row| row[index] != 0.0) {
                let factor = row[index] / pivot[index];
                row[index] = factor;
                row[index + 1..end]
                    .iter_mut()
                    .zip(&pivot[index + 1..end])
                    .for_each(|(own, other)| *own -= factor * other);
            }
        }
        Some(Self { rows })
    }

    /// The first row of the inverse: how often runs from the start visit each value.
    pub fn visits(&self) -> Vec<f64> {
        let mut visits = vec![0.0; self.rows.len()];
        visits[0] = 1.0;
        let subtract = |values: &mut [f64], row: &[f64], factor: f64| {
            values.iter_mut().zip(row).for_each(|(own, other)| *own -= factor * other);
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
        let dot =
            |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(a, b)| a * b).sum::<f64>();
        for (index, row) in self.rows.iter().enumerate() {
            values[index] -= dot(&row[..index], &values[..index]);
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            values[index] =
                (values[index] - dot(&row[index + 1..], &values[index + 1..])) / row[index];
        }
        values
    }
}
