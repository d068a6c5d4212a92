//! Ways to use up an iterator that are quick to compile.
//!
//! The standard `collect`, `extend`, `sum` and `max` generate up to a dozen functions for each type
//! of iterator, and a debug build compiles them all. There each method of this file is one plain
//! loop. An optimised build calls the standard methods, which reserve or reuse memory.

use std::iter::Sum;
use std::ops::Add;

/// Methods of every iterator, each with the result of a standard one.
pub trait Consume: Iterator + Sized {
    /// As `collect`, into a vector.
    fn collect_vec(self) -> Vec<Self::Item>;

    /// As `collect`, into a vector inside an `Option` or a `Result`.
    fn try_collect_vec(self) -> <Self::Item as Fallible>::Collected
    where
        Self::Item: Fallible;

    /// As `sum`, for machine numbers.
    fn total<S>(self) -> S
    where
        S: Copy + Sum<Self::Item> + Add<Self::Item, Output = S>;

    /// As `min`.
    fn least(self) -> Option<Self::Item>
    where
        Self::Item: Ord;

    /// As `max`.
    fn greatest(self) -> Option<Self::Item>
    where
        Self::Item: Ord;

    /// As `min_by_key`, which gives the first of several least items.
    fn least_by_key<K: Ord>(self, key: impl FnMut(&Self::Item) -> K) -> Option<Self::Item>;

    /// As `max_by_key`, which gives the last of several greatest items.
    fn greatest_by_key<K: Ord>(self, key: impl FnMut(&Self::Item) -> K) -> Option<Self::Item>;
}

/// Fills a vector from an iterator.
pub trait PushAll<T> {
    /// As `extend`.
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

#[cfg(debug_assertions)]
#[expect(clippy::while_let_on_iterator, reason = "`for` generates one more function")]
impl<I: Iterator> Consume for I {
    fn collect_vec(mut self) -> Vec<I::Item> {
        let mut items = Vec::new();
        while let Some(item) = self.next() {
            items.push(item);
        }
        items
    }

    fn try_collect_vec(self) -> <I::Item as Fallible>::Collected
    where
        I::Item: Fallible,
    {
        Fallible::collect(self)
    }

    fn total<S>(mut self) -> S
    where
        S: Copy + Sum<I::Item> + Add<I::Item, Output = S>,
    {
        // The empty sum of floats is -0.0, which `Default` would not give.
        let mut total = S::sum(std::iter::empty());
        while let Some(item) = self.next() {
            total = total + item;
        }
        total
    }

    fn least(mut self) -> Option<I::Item>
    where
        I::Item: Ord,
    {
        let mut least = self.next()?;
        while let Some(item) = self.next() {
            least = least.min(item);
        }
        Some(least)
    }

    fn greatest(mut self) -> Option<I::Item>
    where
        I::Item: Ord,
    {
        let mut greatest = self.next()?;
        while let Some(item) = self.next() {
            greatest = greatest.max(item);
        }
        Some(greatest)
    }

    fn least_by_key<K: Ord>(mut self, mut key: impl FnMut(&I::Item) -> K) -> Option<I::Item> {
        let mut least = self.next()?;
        let mut least_key = key(&least);
        while let Some(item) = self.next() {
            let item_key = key(&item);
            if item_key.cmp(&least_key).is_lt() {
                (least, least_key) = (item, item_key);
            }
        }
        Some(least)
    }

    fn greatest_by_key<K: Ord>(mut self, mut key: impl FnMut(&I::Item) -> K) -> Option<I::Item> {
        let mut greatest = self.next()?;
        let mut greatest_key = key(&greatest);
        while let Some(item) = self.next() {
            let item_key = key(&item);
            if item_key.cmp(&greatest_key).is_ge() {
                (greatest, greatest_key) = (item, item_key);
            }
        }
        Some(greatest)
    }
}

#[cfg(not(debug_assertions))]
impl<I: Iterator> Consume for I {
    #[inline(always)]
    fn collect_vec(self) -> Vec<I::Item> {
        self.collect()
    }

    #[inline(always)]
    fn try_collect_vec(self) -> <I::Item as Fallible>::Collected
    where
        I::Item: Fallible,
    {
        self.collect()
    }

    #[inline(always)]
    fn total<S: Sum<I::Item>>(self) -> S {
        self.sum()
    }

    #[inline(always)]
    fn least(self) -> Option<I::Item>
    where
        I::Item: Ord,
    {
        self.min()
    }

    #[inline(always)]
    fn greatest(self) -> Option<I::Item>
    where
        I::Item: Ord,
    {
        self.max()
    }

    #[inline(always)]
    fn least_by_key<K: Ord>(self, key: impl FnMut(&I::Item) -> K) -> Option<I::Item> {
        self.min_by_key(key)
    }

    #[inline(always)]
    fn greatest_by_key<K: Ord>(self, key: impl FnMut(&I::Item) -> K) -> Option<I::Item> {
        self.max_by_key(key)
    }
}

impl<T> PushAll<T> for Vec<T> {
    #[cfg(debug_assertions)]
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }

    #[cfg(not(debug_assertions))]
    #[inline(always)]
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        self.extend(items);
    }
}

/// An `Option` or a `Result`, as the item of [`Consume::try_collect_vec`].
pub trait Fallible: Sized {
    /// The same wrapper around a vector.
    type Collected: FromIterator<Self>;

    /// All the values, or else the first failure.
    fn collect(items: impl Iterator<Item = Self>) -> Self::Collected;
}

impl<T> Fallible for Option<T> {
    type Collected = Option<Vec<T>>;

    fn collect(items: impl Iterator<Item = Self>) -> Option<Vec<T>> {
        let mut values = Vec::new();
        for item in items {
            values.push(item?);
        }
        Some(values)
    }
}

impl<T, E> Fallible for Result<T, E> {
    type Collected = Result<Vec<T>, E>;

    fn collect(items: impl Iterator<Item = Self>) -> Result<Vec<T>, E> {
        let mut values = Vec::new();
        for item in items {
            values.push(item?);
        }
        Ok(values)
    }
}
