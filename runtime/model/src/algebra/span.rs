//! Linear spans of vectors whose entries may contain parameters. The proof rules use them to find
//! the directions in which a random walk can move.

use super::{Domain, EchelonBasis, Meter, Metered, Scalar};

/// The span of vectors that are independent for all parameters.
pub struct LinearSpan(EchelonBasis<Vec<Scalar>>);

impl LinearSpan {
    /// Leaves out each vector that may depend on the others.
    pub fn of(vectors: &[Vec<Scalar>], domain: &Domain, meter: &Meter) -> Metered<Self> {
        let mut span = Self(EchelonBasis::default());
        for vector in vectors {
            let rest = span.remainder(vector, meter)?;
            let pivot = |(axis, entry)| Some((axis, domain.reciprocal(entry)?));
            if let Some((axis, inverse)) = rest.iter().enumerate().find_map(pivot) {
                span.0.push(rest, axis, inverse);
            }
        }
        Ok(span)
    }

    /// The number of vectors in the basis.
    pub fn dimension(&self) -> usize {
        self.0.vectors.len()
    }

    /// Whether every remainder is 0 on `axis`.
    pub fn covers(&self, axis: usize) -> bool {
        self.0.pivots.iter().any(|(pivot_axis, _)| *pivot_axis == axis)
    }

    /// `vector` minus the combination of the basis that makes it 0 on every pivot axis.
    pub fn remainder(&self, vector: &[Scalar], meter: &Meter) -> Metered<Vec<Scalar>> {
        let mut rest = vector.to_vec();
        self.0.reduce(&mut rest, meter)?;
        Ok(rest)
    }
}
