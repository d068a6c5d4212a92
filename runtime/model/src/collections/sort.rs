//! A stable sort whose algorithm is compiled once, and not for each element type and comparison.

use std::cmp::Ordering;

/// The stable sorts of slices. They compare through a pointer, so a hot loop should use `sort_by`.
pub trait StableSort<T> {
    /// As `sort_by`.
    fn stable_sort_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn stable_sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.stable_sort_by(|left, right| key(left).cmp(&key(right)));
    }

    /// As `sort`.
    fn stable_sort(&mut self)
    where
        T: Ord,
    {
        self.stable_sort_by(T::cmp);
    }
}

impl<T> StableSort<T> for [T] {
    fn stable_sort_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let swaps =
            sorting_swaps(self.len(), &mut |left, right| compare(&self[left], &self[right]));
        for (left, right) in swaps {
            self.swap(left, right);
        }
    }
}

/// The swaps that put `count` items in order, where `compare` takes their present indices.
fn sorting_swaps(
    count: usize,
    compare: &mut dyn FnMut(usize, usize) -> Ordering,
) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&left, &right| compare(left, right));
    let mut swaps = Vec::new();
    // Each cycle of the permutation is followed once, and marks its places as done.
    for first in 0..count {
        let mut place = first;
        while sources[place] != first {
            let source = std::mem::replace(&mut sources[place], place);
            swaps.push((place, source));
            place = source;
        }
        sources[place] = place;
    }
    swaps
}
