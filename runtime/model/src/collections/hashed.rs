//! A hash map and a hash set whose table is compiled once, and not for each type of key.
//!
//! The keys stand in a vector in the order of their arrival, and the table holds only their indices.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::iter::Zip;
use std::ops::Index;
use std::{slice, vec};

use rustc_hash::FxBuildHasher;

/// Finds the index of a key by its hash, with linear probing.
#[derive(Clone, Debug, Default)]
struct Table {
    /// The hash of each key.
    hashes: Vec<u32>,
    /// Indices of keys, or `VACANT`. The length is 0 or a power of 2, and at least half are vacant.
    slots: Vec<u32>,
}

const VACANT: u32 = u32::MAX;

impl Table {
    /// The index with this hash that `is_key` accepts.
    fn find(&self, hash: u32, is_key: &dyn Fn(usize) -> bool) -> Option<usize> {
        let mask = self.slots.len().checked_sub(1)?;
        let mut slot = hash as usize & mask;
        while self.slots[slot] != VACANT {
            let index = self.slots[slot] as usize;
            if self.hashes[index] == hash && is_key(index) {
                return Some(index);
            }
            slot = (slot + 1) & mask;
        }
        None
    }

    /// Gives the next index to a key that is not in the table.
    fn push(&mut self, hash: u32) {
        let count = self.hashes.len();
        assert!(count < VACANT as usize, "a table holds fewer than 2^32 keys");
        self.hashes.push(hash);
        if 2 * count >= self.slots.len() {
            self.slots = vec![VACANT; (4 * count).max(8)];
            for index in 0..count {
                self.place(index);
            }
        }
        self.place(count);
    }

    fn place(&mut self, index: usize) {
        let mask = self.slots.len() - 1;
        let mut slot = self.hashes[index] as usize & mask;
        while self.slots[slot] != VACANT {
            slot = (slot + 1) & mask;
        }
        self.slots[slot] = index as u32;
    }
}

/// Spreads all bits of the hash over the low ones, which choose the slot.
fn hash_of<K: Hash + ?Sized>(key: &K) -> u32 {
    let hash = FxBuildHasher.hash_one(key);
    ((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// Distinct items, none of which can be removed. Its methods mean what those of `HashSet` do.
#[derive(Clone, Debug)]
pub struct HashedSet<T> {
    items: Vec<T>,
    table: Table,
}

impl<T> HashedSet<T> {
    /// The empty set.
    pub fn new() -> Self {
        Self { items: Vec::new(), table: Table::default() }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether there is no item.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The items, in the order of their arrival.
    pub fn iter(&self) -> slice::Iter<'_, T> {
        self.items.iter()
    }

    /// The index of `item`, or else its hash.
    fn locate<Q: Hash + Eq + ?Sized>(&self, item: &Q) -> Result<usize, u32>
    where
        T: Borrow<Q>,
    {
        let hash = hash_of(item);
        self.table.find(hash, &|index| self.items[index].borrow() == item).ok_or(hash)
    }

    /// Whether `item` is in the set.
    pub fn contains<Q: Hash + Eq + ?Sized>(&self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.locate(item).is_ok()
    }

    /// Adds `item`, and says whether it is new.
    pub fn insert(&mut self, item: T) -> bool
    where
        T: Hash + Eq,
    {
        let Err(hash) = self.locate(&item) else { return false };
        self.push(item, hash);
        true
    }

    fn push(&mut self, item: T, hash: u32) {
        self.table.push(hash);
        self.items.push(item);
    }
}

impl<T> Default for HashedSet<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Hash + Eq> FromIterator<T> for HashedSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = Self::new();
        for item in items {
            set.insert(item);
        }
        set
    }
}

/// Values by keys, none of which can be removed. Its methods mean what those of `HashMap` do.
#[derive(Clone, Debug)]
pub struct HashedMap<K, V> {
    keys: HashedSet<K>,
    values: Vec<V>,
}

impl<K, V> HashedMap<K, V> {
    /// The empty map.
    pub fn new() -> Self {
        Self { keys: HashedSet::new(), values: Vec::new() }
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there is no key.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Each key with its value, in the order of their arrival.
    pub fn iter(&self) -> Zip<slice::Iter<'_, K>, slice::Iter<'_, V>> {
        self.keys.iter().zip(self.values.iter())
    }

    /// Gives up the values, in the order in which their keys arrived.
    pub fn into_values(self) -> vec::IntoIter<V> {
        self.values.into_iter()
    }

    /// Whether `key` has a value.
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.keys.contains(key)
    }

    /// The value of `key`.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.values[self.keys.locate(key).ok()?])
    }

    /// The value of `key`, to be changed.
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        Some(&mut self.values[self.keys.locate(key).ok()?])
    }
}

impl<K: Hash + Eq, V> HashedMap<K, V> {
    /// Gives `key` a value, and returns the one that it had.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.keys.locate(&key) {
            Ok(index) => Some(std::mem::replace(&mut self.values[index], value)),
            Err(hash) => {
                self.keys.push(key, hash);
                self.values.push(value);
                None
            }
        }
    }

    /// The place of `key`, whether or not it has a value.
    pub fn entry(&mut self, key: K) -> HashedEntry<'_, K, V> {
        HashedEntry { place: self.keys.locate(&key), key, map: self }
    }
}

/// The place of a key in a [`HashedMap`].
pub struct HashedEntry<'a, K, V> {
    map: &'a mut HashedMap<K, V>,
    key: K,
    /// The index of the key, or else its hash.
    place: Result<usize, u32>,
}

impl<'a, K, V> HashedEntry<'a, K, V> {
    /// The value, which is made from the key if there is none.
    pub fn or_insert_with_key(self, make: impl FnOnce(&K) -> V) -> &'a mut V {
        let index = match self.place {
            Ok(index) => index,
            Err(hash) => {
                self.map.values.push(make(&self.key));
                self.map.keys.push(self.key, hash);
                self.map.values.len() - 1
            }
        };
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

impl<K, V> Default for HashedMap<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Borrow<Q>, Q: Hash + Eq + ?Sized, V> Index<&Q> for HashedMap<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for HashedMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut map = Self::new();
        for (key, value) in pairs {
            map.insert(key, value);
        }
        map
    }
}

impl<K, V> IntoIterator for HashedMap<K, V> {
    type Item = (K, V);
    type IntoIter = Zip<vec::IntoIter<K>, vec::IntoIter<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.items.into_iter().zip(self.values)
    }
}
