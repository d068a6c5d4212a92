//! Merges the equal outcomes of a finite distribution, which is a list of keys with their
//! probabilities, so that the list stays short.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Meter, Metered, Scalar};

/// Adds up the probabilities of equal keys, keeping the order in which keys first appear.
pub fn merge<K: Clone + Eq + Hash>(
    weighted: impl IntoIterator<Item = (K, Scalar)>,
    meter: &Meter,
) -> Metered<Vec<(K, Scalar)>> {
    let mut positions: FxHashMap<K, usize> = FxHashMap::default();
    let mut merged: Vec<(K, Scalar)> = Vec::new();
    for (key, probability) in weighted {
        match positions.entry(key) {
            Entry::Occupied(position) => {
                merged[*position.get()].1 = merged[*position.get()].1.plus(&probability, meter)?
            }
            Entry::Vacant(position) => {
                merged.push((position.key().clone(), probability));
                position.insert(merged.len() - 1);
            }
        }
    }
    Ok(merged)
}
