//! A long row of entries that copies a page of the initial values only when a run writes to it. So
//! the memory that a run touches depends on its writes, and hardly on the length of its arrays.

use prob_loop_model::syntax::limits::MAX_ENTRIES;

/// The number of entries in a page.
pub(super) const PAGE: usize = 8;

const _: () = assert!(MAX_ENTRIES / PAGE < u16::MAX as usize, "a `u16` numbers the pages");

/// The pages that one run has written.
pub(super) struct Pages<T> {
    /// For each page, 0 if it has no copy, and otherwise the number of its copy, counted from 1.
    table: Box<[u16]>,
    /// The number of each page that has a copy, and the entries there.
    pub copies: Vec<(u16, [T; PAGE])>,
}

impl<T: Copy> Pages<T> {
    pub fn new(row_length: usize) -> Self {
        Self { table: vec![0; row_length.div_ceil(PAGE)].into(), copies: Vec::new() }
    }

    #[inline(always)]
    pub fn get(&self, position: usize, initial: &[T]) -> T {
        match self.table[position / PAGE] {
            0 => initial[position],
            copy => self.copies[copy as usize - 1].1[position % PAGE],
        }
    }

    /// `initial` must consist of whole pages.
    #[inline(always)]
    pub fn set(&mut self, position: usize, value: T, initial: &[T]) {
        let page = position / PAGE;
        if self.table[page] == 0 {
            self.copies.push((page as u16, initial.as_chunks().0[page]));
            self.table[page] = self.copies.len() as u16;
        }
        self.copies[self.table[page] as usize - 1].1[position % PAGE] = value;
    }

    /// Forgets all writes.
    pub fn clear(&mut self) {
        for &(page, _) in &self.copies {
            self.table[page as usize] = 0;
        }
        self.copies.clear();
    }
}
