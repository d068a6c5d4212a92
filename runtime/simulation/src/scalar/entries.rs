//! The entries of the arrays of one run, with a record of which have been written. When the run
//! takes over values from a repetition of itself at higher precision, the record lets it copy just
//! those entries, instead of the whole of a long array.

/// The entries of all arrays, by position.
pub(crate) struct Entries<N> {
    pub values: Vec<N>,
    /// The positions that were written since [`take_written`](Self::take_written), each once.
    written: Vec<usize>,
    is_written: Vec<bool>,
}

impl<N> Entries<N> {
    pub fn new(values: Vec<N>) -> Self {
        Self { is_written: vec![false; values.len()], written: Vec::new(), values }
    }

    pub fn set(&mut self, position: usize, value: N) {
        self.values[position] = value;
        if !std::mem::replace(&mut self.is_written[position], true) {
            self.written.push(position);
        }
    }

    /// The positions that were written since the last call.
    pub fn take_written(&mut self) -> Vec<usize> {
        for &position in &self.written {
            self.is_written[position] = false;
        }
        std::mem::take(&mut self.written)
    }
}
