//! The collections behave as the standard ones do.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{Hash, Hasher};
use std::ops::Bound;

use proptest::collection::vec;
use proptest::test_runner::{Config, RngSeed};
use proptest::{prop_assert, prop_assert_eq, proptest};

use super::{Consume, HashedMap, HashedSet, MapEach, PushAll, SortedMap, SortedSet, StableSort};

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_sort_is_stable(mut pairs in vec((0..6, 0..100), 0..40)) {
        let mut expected = pairs.clone();
        expected.sort_by_key(|pair| pair.0);
        pairs.stable_sort_by_key(|pair| pair.0);
        prop_assert_eq!(pairs, expected);
    }

    #[test]
    fn a_set_is_like_a_tree(left in vec(0..12, 0..8), right in vec(0..12, 0..8), item in 0..12) {
        let [mut set, other] = [&left, &right].map(|items| SortedSet::from_iter(items.clone()));
        let [mut tree, other_tree] = [left, right].map(BTreeSet::from_iter);
        prop_assert!(set.difference(&other).eq(tree.difference(&other_tree)));
        prop_assert!(set.intersection(&other).eq(tree.intersection(&other_tree)));
        prop_assert!(set.range(item..).eq(tree.range(item..)));
        prop_assert!(set.range(..item).eq(tree.range(..item)));
        let bounds = (Bound::Excluded(item), Bound::Included(item + 3));
        prop_assert!(set.range(bounds).eq(tree.range(bounds)));
        prop_assert_eq!(set.is_subset(&other), tree.is_subset(&other_tree));
        prop_assert_eq!(set.is_disjoint(&other), tree.is_disjoint(&other_tree));
        prop_assert_eq!(set.remove(&(item / 2)), tree.remove(&(item / 2)));
        prop_assert!(set.split_off(&item).into_iter().eq(tree.split_off(&item)));
        prop_assert_eq!((set.pop_first(), set.pop_last()), (tree.pop_first(), tree.pop_last()));
        prop_assert!(set.into_iter().eq(tree));
    }

    #[test]
    fn a_map_is_like_a_tree(changes in vec((0..6, 0..10, 0..100), 0..40)) {
        let (mut map, mut tree) = (SortedMap::new(), BTreeMap::new());
        for (operation, key, value) in changes {
            match operation {
                0 | 1 => prop_assert_eq!(map.insert(key, value), tree.insert(key, value)),
                2 => prop_assert_eq!(map.remove(&key), tree.remove(&key)),
                3 => prop_assert_eq!(
                    map.entry(key).and_modify(|old| *old += 1).or_insert(value),
                    tree.entry(key).and_modify(|old| *old += 1).or_insert(value)
                ),
                4 => prop_assert_eq!(map.pop_first(), tree.pop_first()),
                _ => {
                    map.retain(|key, old| (key + *old) % 4 != 0);
                    tree.retain(|key, old| (key + *old) % 4 != 0);
                }
            }
            prop_assert!(map.iter().eq(&tree));
            prop_assert_eq!(map.get(&key), tree.get(&key));
        }
    }

    #[test]
    fn a_hashed_map_is_like_the_standard_one(changes in vec((0..3, 0..200, 0..100), 0..300)) {
        let (mut map, mut standard, mut arrivals) = (HashedMap::new(), HashMap::new(), Vec::new());
        for (operation, key, value) in changes {
            let key = format!("x{key}");
            prop_assert_eq!(map.get(&*key), standard.get(&*key));
            if !standard.contains_key(&key) {
                arrivals.push(key.clone());
            }
            match operation {
                0 => prop_assert_eq!(map.insert(key.clone(), value), standard.insert(key, value)),
                1 => prop_assert_eq!(
                    map.entry(key.clone()).or_insert(value),
                    standard.entry(key).or_insert(value)
                ),
                _ => {
                    *map.entry(key.clone()).or_default() += value;
                    *standard.entry(key).or_default() += value;
                }
            }
        }
        prop_assert!(map.iter().eq(arrivals.iter().map(|key| (key, &standard[key]))));
    }

    #[test]
    fn a_hashed_set_tells_items_with_one_hash_apart(items in vec(0..60_u8, 0..100)) {
        let (mut set, mut standard) = (HashedSet::new(), HashSet::new());
        for item in items {
            prop_assert_eq!(set.contains(&Colliding(item)), standard.contains(&item));
            prop_assert_eq!(set.insert(Colliding(item)), standard.insert(item));
        }
        prop_assert_eq!(set.len(), standard.len());
    }

    #[test]
    fn iterators_are_consumed_as_by_the_standard_methods(pairs in vec((0..4, 0..100), 0..12)) {
        let items = || pairs.iter().copied();
        prop_assert_eq!(&items().collect_vec(), &pairs);
        prop_assert_eq!(items().map(|pair| pair.1).total::<i32>(), items().map(|pair| pair.1).sum::<i32>());
        prop_assert_eq!(items().least_by_key(|pair| pair.0), items().min_by_key(|pair| pair.0));
        prop_assert_eq!(items().greatest_by_key(|pair| pair.0), items().max_by_key(|pair| pair.0));

        // The addresses show which of several equal items is chosen.
        let keys = || pairs.iter().map(|pair| &pair.0);
        prop_assert_eq!(keys().least().map(std::ptr::from_ref), keys().min().map(std::ptr::from_ref));
        prop_assert_eq!(keys().greatest().map(std::ptr::from_ref), keys().max().map(std::ptr::from_ref));

        let mut twice = pairs.clone();
        twice.push_all(items());
        prop_assert_eq!(twice, pairs.repeat(2));
    }
}

/// A number that shares its hash with many others.
#[derive(PartialEq, Eq)]
struct Colliding(u8);

impl Hash for Colliding {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u8(self.0 % 3);
    }
}

#[test]
fn a_total_of_floats_is_rounded_and_signed_as_their_sum() {
    for terms in [&[][..], &[-0.0], &[0.0], &[1e16, 1.0, 1.0, -1e16]] {
        assert_eq!(terms.iter().total::<f64>().to_bits(), terms.iter().sum::<f64>().to_bits());
    }
}

#[test]
fn collecting_stops_at_the_first_failure() {
    let mut results = [Ok(1), Err('a'), Ok(2), Err('b')].into_iter();
    assert_eq!(results.by_ref().try_collect_vec(), Err('a'));
    assert_eq!(results.take(1).try_collect_vec(), Ok(vec![2]));
    let mut options = [Some(1), None, Some(2), Some(3)].into_iter();
    assert_eq!(options.by_ref().try_collect_vec(), None);
    assert_eq!(options.try_collect_vec(), Some(vec![2, 3]));
}

#[test]
fn arrays_are_mapped_in_order() {
    let mut sum = 0;
    let running = [1, 2, 3, 4].map_each(|item| {
        sum += item;
        sum
    });
    assert_eq!(running, [1, 3, 6, 10]);
}
