//! A map that is kept as a sorted vector of keys, with a vector of values beside it.

use std::iter::Zip;
use std::ops::{Index, RangeBounds};
use std::{slice, vec};

use super::SortedSet;

/// Values by ascending keys. Its methods mean what those of `BTreeMap` do.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortedMap<K, V> {
    keys: SortedSet<K>,
    values: Vec<V>,
}

impl<K, V> SortedMap<K, V> {
    /// The empty map.
    pub const fn new() -> Self {
        Self { keys: SortedSet::new(), values: Vec::new() }
    }

    /// The map of one key.
    pub fn single(key: K, value: V) -> Self {
        Self { keys: SortedSet::single(key), values: vec![value] }
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there is no key.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The keys, in ascending order.
    pub fn keys(&self) -> slice::Iter<'_, K> {
        self.keys.iter()
    }

    /// The values, in the order of their keys.
    pub fn values(&self) -> slice::Iter<'_, V> {
        self.values.iter()
    }

    /// The values, to be changed.
    pub fn values_mut(&mut self) -> slice::IterMut<'_, V> {
        self.values.iter_mut()
    }

    /// Gives up the keys.
    pub fn into_keys(self) -> vec::IntoIter<K> {
        self.keys.into_iter()
    }

    /// Gives up the values.
    pub fn into_values(self) -> vec::IntoIter<V> {
        self.values.into_iter()
    }

    /// Each key with its value.
    pub fn iter(&self) -> Zip<slice::Iter<'_, K>, slice::Iter<'_, V>> {
        self.keys.iter().zip(self.values.iter())
    }

    /// Each key with its value, which may be changed.
    pub fn iter_mut(&mut self) -> Zip<slice::Iter<'_, K>, slice::IterMut<'_, V>> {
        self.keys.iter().zip(self.values.iter_mut())
    }

    /// Removes the least key.
    pub fn pop_first(&mut self) -> Option<(K, V)> {
        Some((self.keys.pop_first()?, self.values.remove(0)))
    }

    /// Removes the greatest key.
    pub fn pop_last(&mut self) -> Option<(K, V)> {
        Some((self.keys.pop_last()?, self.values.pop()?))
    }

    /// Keeps only the keys that pass `test`.
    pub fn retain(&mut self, mut test: impl FnMut(&K, &mut V) -> bool) {
        let mut kept = 0;
        for index in 0..self.len() {
            if test(&self.keys[index], &mut self.values[index]) {
                self.keys.items.swap(kept, index);
                self.values.swap(kept, index);
                kept += 1;
            }
        }
        self.keys.items.truncate(kept);
        self.values.truncate(kept);
    }
}

impl<K: Ord, V> SortedMap<K, V> {
    /// Whether `key` has a value.
    pub fn contains_key(&self, key: &K) -> bool {
        self.keys.contains(key)
    }

    /// The value of `key`.
    pub fn get(&self, key: &K) -> Option<&V> {
        Some(&self.values[self.keys.locate(key).ok()?])
    }

    /// The value of `key`, to be changed.
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        Some(&mut self.values[self.keys.locate(key).ok()?])
    }

    /// The keys within `bounds`, each with its value.
    pub fn range(
        &self,
        bounds: impl RangeBounds<K>,
    ) -> Zip<slice::Iter<'_, K>, slice::Iter<'_, V>> {
        let indices = self.keys.indices(bounds);
        self.keys[indices.clone()].iter().zip(self.values[indices].iter())
    }

    /// Gives `key` a value, and returns the one that it had.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.keys.locate(&key) {
            Ok(index) => Some(std::mem::replace(&mut self.values[index], value)),
            Err(index) => {
                self.keys.items.insert(index, key);
                self.values.insert(index, value);
                None
            }
        }
    }

    /// Removes `key`, and returns its value.
    pub fn remove(&mut self, key: &K) -> Option<V> {
        let index = self.keys.locate(key).ok()?;
        self.keys.items.remove(index);
        Some(self.values.remove(index))
    }

    /// The place of `key`, whether or not it has a value.
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        Entry { place: self.keys.locate(&key), key, map: self }
    }
}

/// The place of a key in a [`SortedMap`].
pub struct Entry<'a, K, V> {
    map: &'a mut SortedMap<K, V>,
    key: K,
    /// The index of the key, or else the index at which it belongs.
    place: Result<usize, usize>,
}

impl<'a, K, V> Entry<'a, K, V> {
    /// Changes the value, if there is one.
    pub fn and_modify(self, change: impl FnOnce(&mut V)) -> Self {
        if let Ok(index) = self.place {
            change(&mut self.map.values[index]);
        }
        self
    }

    /// The value, which is made from the key if there is none.
    pub fn or_insert_with_key(self, make: impl FnOnce(&K) -> V) -> &'a mut V {
        let (Ok(index) | Err(index)) = self.place;
        if self.place.is_err() {
            self.map.values.insert(index, make(&self.key));
            self.map.keys.items.insert(index, self.key);
        }
        &mut self.map.values[index]
    }

    /// The value, which is made if there is none.
    pub fn or_insert_with(self, make: impl FnOnce() -> V) -> &'a mut V {
        self.or_insert_with_key(|_| make())
    }

    /// The value, which becomes `value` if there is none.
    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with_key(|_| value)
    }

    /// The value, which becomes the default if there is none.
    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with_key(|_| V::default())
    }
}

impl<K, V> Default for SortedMap<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Ord, V> Index<&K> for SortedMap<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K: Ord, V> Extend<(K, V)> for SortedMap<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        for (key, value) in pairs {
            self.insert(key, value);
        }
    }
}

impl<K: Ord, V> FromIterator<(K, V)> for SortedMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut map = Self::new();
        map.extend(pairs);
        map
    }
}

impl<K: Ord, V, const N: usize> From<[(K, V); N]> for SortedMap<K, V> {
    fn from(pairs: [(K, V); N]) -> Self {
        Self::from_iter(pairs)
    }
}

impl<K, V> IntoIterator for SortedMap<K, V> {
    type Item = (K, V);
    type IntoIter = Zip<vec::IntoIter<K>, vec::IntoIter<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.into_iter().zip(self.values)
    }
}

impl<'a, K, V> IntoIterator for &'a SortedMap<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Zip<slice::Iter<'a, K>, slice::Iter<'a, V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, K, V> IntoIterator for &'a mut SortedMap<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = Zip<slice::Iter<'a, K>, slice::IterMut<'a, V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}
