//! A *meter* is a supply of steps, from which work is paid before it is done. One step is about one
//! operation on small fractions. Work is counted and not timed, so that a search stops at the same
//! place on every machine.

use std::cell::Cell;

/// The meter ran out before the work was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfBudget;

/// The result of work that a [`Meter`] may stop.
pub type Metered<T> = Result<T, OutOfBudget>;

/// A supply of steps. One step is about one operation on machine-sized fractions.
#[derive(Debug)]
pub struct Meter {
    left: Cell<u64>,
}

impl Meter {
    /// A meter that allows `steps` steps.
    pub fn new(steps: u64) -> Self {
        Self { left: Cell::new(steps) }
    }

    /// Pays for work that is about to be done. A refused charge costs nothing.
    pub fn charge(&self, steps: u64) -> Metered<()> {
        self.left.set(self.left.get().checked_sub(steps).ok_or(OutOfBudget)?);
        Ok(())
    }

    /// The steps not yet spent.
    pub fn left(&self) -> u64 {
        self.left.get()
    }

    /// Lets `work` spend at most `steps` of the steps that are left.
    pub fn at_most<T>(&self, steps: u64, work: impl FnOnce() -> T) -> T {
        let held_back = self.left().saturating_sub(steps);
        self.left.set(self.left() - held_back);
        let result = work();
        self.left.set(self.left() + held_back);
        result
    }
}
