//! Linear spans of vectors whose entries may contain parameters, held as a basis in echelon form.

use super::{Domain, Meter, Metered, Scalar};

/// Vectors that are independent for all parameters. Each is 1 on its pivot axis, and 0 on the pivot
/// axes of the earlier vectors.
pub struct LinearSpan(Vec<(usize, Vec<Scalar>)>);

impl LinearSpan {
    /// Leaves out each vector that may depend on the others.
    pub fn of(vectors: &[Vec<Scalar>], domain: &Domain, meter: &Meter) -> Metered<Self> {
        let mut span = Self(Vec::new());
        for vector in vectors {
            let rest = span.remainder(vector, meter)?;
            let pivot = |(axis, entry)| Some((axis, domain.reciprocal(entry)?));
            if let Some((axis, inverse)) = rest.iter().enumerate().find_map(pivot) {
                let row = rest.iter().map(|entry| entry.times(&inverse, meter));
                span.0.push((axis, row.collect::<Metered<_>>()?));
            }
        }
        Ok(span)
    }

    /// The number of vectors in the basis.
    pub fn dimension(&self) -> usize {
        self.0.len()
    }

    /// Whether every remainder is 0 on `axis`.
    pub fn covers(&self, axis: usize) -> bool {
        self.0.iter().any(|(pivot_axis, _)| *pivot_axis == axis)
    }

    /// `vector` minus the combination of the basis that makes it 0 on every pivot axis.
    pub fn remainder(&self, vector: &[Scalar], meter: &Meter) -> Metered<Vec<Scalar>> {
        let mut rest = vector.to_vec();
        for (axis, row) in &self.0 {
            let multiple = -&rest[*axis];
            for (entry, row_entry) in rest.iter_mut().zip(row) {
                *entry = entry.plus(&row_entry.times(&multiple, meter)?, meter)?;
            }
        }
        Ok(rest)
    }
}
