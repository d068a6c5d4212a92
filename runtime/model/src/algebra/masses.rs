//! Merges the equal outcomes of a finite distribution, which is a list of keys with their
//! probabilities, so that the list stays short.

use std::hash::Hash;

use super::{Meter, Metered, Scalar};
use crate::collections::HashedMap;

/// Adds up the probabilities of equal keys, keeping the order in which keys first appear.
pub fn merge<K: Clone + Eq + Hash>(
    weighted: impl IntoIterator<Item = (K, Scalar)>,
    meter: &Meter,
) -> Metered<Vec<(K, Scalar)>> {
    let mut positions: HashedMap<K, usize> = HashedMap::default();
    let mut merged: Vec<(K, Scalar)> = Vec::new();
    for (key, probability) in weighted {
        if let Some(&position) = positions.get(&key) {
            merged[position].1 = merged[position].1.plus(&probability, meter)?;
        } else {
            positions.insert(key.clone(), merged.len());
            merged.push((key, probability));
        }
    }
    Ok(merged)
}
