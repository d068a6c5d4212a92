//! A long row of entries, kept as a hash table of those that a run has written. So the memory that
//! a run touches depends on its writes, and not on the length of its arrays.
//!
//! The table is written out here, since a `HashMap` is slow in a debug build and slow to compile
//! for each number type. A table that has grown as long as the row also has no collisions.

use super::lane::Lane;

/// The position in a slot that holds no entry.
const FREE: u32 = u32::MAX;
const FEWEST_SLOTS: usize = 16;

/// The entries that one run has written.
pub(super) struct SparseRow<T> {
    /// A position and its entry. The number of slots is a power of two. At most half of them are in
    /// use, unless there is one for each position.
    pub slots: Vec<(u32, T)>,
    /// The indices of the slots in use.
    pub used: Vec<u32>,
    row_length: usize,
}

impl<T: Lane> SparseRow<T> {
    pub fn new(row_length: usize) -> Self {
        Self { slots: vec![(FREE, T::ZERO); FEWEST_SLOTS], used: Vec::new(), row_length }
    }

    /// The entry at a position, or `initial` if the run has not written it.
    #[inline]
    pub fn get(&self, position: usize, initial: T) -> T {
        let (found, value) = self.slots[self.slot_of(position as u32)];
        if found == FREE { initial } else { value }
    }

    #[inline]
    pub fn set(&mut self, position: usize, value: T) {
        let index = self.slot_of(position as u32);
        let slot = &mut self.slots[index];
        let is_new = slot.0 == FREE;
        *slot = (position as u32, value);
        if is_new {
            self.used.push(index as u32);
            if 2 * self.used.len() > self.slots.len() && self.slots.len() < self.row_length {
                self.grow();
            }
        }
    }

    /// Forgets all writes.
    pub fn clear(&mut self) {
        for &index in &self.used {
            self.slots[index as usize].0 = FREE;
        }
        self.used.clear();
    }

    /// The slot that holds a position, or else the free one that would.
    #[inline]
    fn slot_of(&self, position: u32) -> usize {
        let slots = &self.slots[..];
        let (mut index, mask) = (position as usize, slots.len() - 1);
        loop {
            index &= mask;
            let found = slots[index].0;
            if (found == position) | (found == FREE) {
                return index;
            }
            // An odd stride comes to every slot. It is a hash, so that evenly spaced positions,
            // which begin at the same slot, part at once.
            index += (position.wrapping_mul(0x9e37_79b9) >> 16 | 1) as usize;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let doubled = vec![(FREE, T::ZERO); 2 * self.slots.len()];
        let old = std::mem::replace(&mut self.slots, doubled);
        for number in 0..self.used.len() {
            let slot = old[self.used[number] as usize];
            let index = self.slot_of(slot.0);
            (self.slots[index], self.used[number]) = (slot, index as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Seed;

    #[test]
    fn a_sparse_row_holds_what_a_plain_one_does() {
        let mut generator = Seed::new(0).generator(0);
        for length in [3000, 4096] {
            let mut sparse = SparseRow::new(length);
            // The last but one writes every entry, and so fills every slot of the longer row.
            for (writes, spacing) in [(5, 1), (90, 64), (700, 1), (60_000, 1), (40, 512)] {
                let mut plain = vec![-1; length];
                for value in 0..writes {
                    let position = generator.word() as usize % (length / spacing) * spacing;
                    plain[position] = value;
                    sparse.set(position, value);
                }
                assert!((0..length).all(|position| sparse.get(position, -1) == plain[position]));
                assert_eq!(sparse.used.len(), plain.iter().filter(|&&value| value >= 0).count());
                sparse.clear();
            }
            assert_eq!(sparse.slots.len(), 4096);
        }
    }
}
