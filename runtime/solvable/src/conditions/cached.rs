//! A cache for a computation whose steps count against a budget. It keeps the result, and also
//! remembers a budget that ran out, so that the proof rules do not each repeat the same failure.

use std::cell::Cell;

use once_cell::unsync::OnceCell;

use prob_loop_model::algebra::{Meter, Metered, OutOfBudget};

/// A value that is computed on first use.
pub struct Cached<T> {
    value: OnceCell<T>,
    /// The most steps that have proved too few.
    too_few: Cell<u64>,
}

impl<T> Cached<T> {
    /// The value. After a failure, `compute` runs again only with at least twice the steps.
    pub fn get(&self, meter: &Meter, compute: impl FnOnce() -> Metered<T>) -> Metered<&T> {
        self.value.get_or_try_init(|| {
            let left = meter.left();
            if left / 2 < self.too_few.get() {
                return Err(OutOfBudget);
            }
            compute().inspect_err(|_| self.too_few.set(left))
        })
    }
}

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self { value: OnceCell::new(), too_few: Cell::new(0) }
    }
}
