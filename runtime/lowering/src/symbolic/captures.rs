//! Notices when a variable changes behind the back of a closure that names it.
//!
//! A closure without `move` holds a reference to each such variable here. In Rust it may instead
//! have taken the value, or have borrowed only what the variable points to. The variable can then
//! be assigned while the closure lives, and the closure keeps the old value.

use prob_loop_model::collections::SortedMap;

use super::value::CellId;

#[derive(Default)]
pub struct Captures {
    /// For each cell, the closures that refer to it and are not outdated yet.
    holders: SortedMap<CellId, Vec<usize>>,
    /// For each closure so far, whether other code has assigned one of its variables.
    is_outdated: Vec<bool>,
    /// The closures being followed, outermost first.
    pub running: Vec<usize>,
}

impl Captures {
    /// Adds a closure that refers to `cells`, and gives its number.
    pub fn add(&mut self, cells: &[CellId]) -> usize {
        let closure = self.is_outdated.len();
        self.is_outdated.push(false);
        for &cell in cells {
            self.holders.entry(cell).or_default().push(closure);
        }
        closure
    }

    pub fn note_write(&mut self, cell: CellId) {
        let Some(holders) = self.holders.get_mut(&cell) else { return };
        holders.retain(|closure| {
            let is_own = self.running.contains(closure);
            self.is_outdated[*closure] |= !is_own;
            is_own
        });
    }

    pub fn is_outdated(&self, closure: usize) -> bool {
        self.is_outdated[closure]
    }
}
