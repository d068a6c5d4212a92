//! A set that is kept as a sorted vector.

use std::cmp::Ordering;
use std::ops::{Bound, Deref, Range, RangeBounds};
use std::{slice, vec};

/// Distinct items in ascending order. Its methods mean what those of `BTreeSet` do, and it can be
/// read as a slice.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortedSet<T> {
    pub(super) items: Vec<T>,
}

impl<T> SortedSet<T> {
    /// The empty set.
    pub const fn new() -> Self {
        Self { items: Vec::new() }
    }

    /// The set of one item.
    pub fn single(item: T) -> Self {
        Self { items: vec![item] }
    }

    /// Gives up the items, in ascending order.
    pub fn into_vec(self) -> Vec<T> {
        self.items
    }

    /// Removes the least item.
    pub fn pop_first(&mut self) -> Option<T> {
        if self.items.is_empty() { None } else { Some(self.items.remove(0)) }
    }

    /// Removes the greatest item.
    pub fn pop_last(&mut self) -> Option<T> {
        self.items.pop()
    }

    /// Keeps only the items that pass `test`.
    pub fn retain(&mut self, mut test: impl FnMut(&T) -> bool) {
        self.items.retain(&mut test as &mut dyn FnMut(&T) -> bool);
    }
}

impl<T: Ord> SortedSet<T> {
    /// The index of `item`, or else the index at which it belongs.
    pub(super) fn locate(&self, item: &T) -> Result<usize, usize> {
        let (mut low, mut high) = (0, self.items.len());
        while low < high {
            let middle = (low + high) / 2;
            match self.items[middle].cmp(item) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }

    /// Whether `item` is in the set.
    pub fn contains(&self, item: &T) -> bool {
        self.locate(item).is_ok()
    }

    /// Adds `item`, and says whether it is new.
    pub fn insert(&mut self, item: T) -> bool {
        let Err(index) = self.locate(&item) else { return false };
        self.items.insert(index, item);
        true
    }

    /// Removes `item`, and says whether it was there.
    pub fn remove(&mut self, item: &T) -> bool {
        let Ok(index) = self.locate(item) else { return false };
        self.items.remove(index);
        true
    }

    /// Moves the items from `first` upwards into a new set.
    pub fn split_off(&mut self, first: &T) -> Self {
        let (Ok(index) | Err(index)) = self.locate(first);
        Self { items: self.items.split_off(index) }
    }

    /// The indices of the items within `bounds`.
    pub(super) fn indices(&self, bounds: impl RangeBounds<T>) -> Range<usize> {
        let start = match bounds.start_bound() {
            Bound::Included(first) => self.locate(first).unwrap_or_else(|index| index),
            Bound::Excluded(before) => {
                self.locate(before).map_or_else(|index| index, |index| index + 1)
            }
            Bound::Unbounded => 0,
        };
        let end = match bounds.end_bound() {
            Bound::Included(last) => {
                self.locate(last).map_or_else(|index| index, |index| index + 1)
            }
            Bound::Excluded(after) => self.locate(after).unwrap_or_else(|index| index),
            Bound::Unbounded => self.len(),
        };
        start..end
    }

    /// The items within `bounds`.
    pub fn range(&self, bounds: impl RangeBounds<T>) -> slice::Iter<'_, T> {
        self.items[self.indices(bounds)].iter()
    }

    /// The items of both sets.
    pub fn union(mut self, other: Self) -> Self {
        self.extend(other);
        self
    }

    /// Whether every item is in `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.difference(other).next().is_none()
    }

    /// Whether no item is in `other`.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).next().is_none()
    }

    /// The items that are also in `other`.
    pub fn intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        self.items.iter().filter(|item| other.contains(item))
    }

    /// The items that are not in `other`.
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        self.items.iter().filter(|item| !other.contains(item))
    }
}

impl<T> Default for SortedSet<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for SortedSet<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T: Ord> Extend<T> for SortedSet<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        for item in items {
            self.insert(item);
        }
    }
}

impl<'a, T: Ord + Copy> Extend<&'a T> for SortedSet<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, items: I) {
        for &item in items {
            self.insert(item);
        }
    }
}

impl<T: Ord> FromIterator<T> for SortedSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = Self::new();
        set.extend(items);
        set
    }
}

impl<T: Ord, const N: usize> From<[T; N]> for SortedSet<T> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

impl<T> IntoIterator for SortedSet<T> {
    type Item = T;
    type IntoIter = vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a SortedSet<T> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.iter()
    }
}
