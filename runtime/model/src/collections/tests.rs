//! The collections behave as the standard ones do.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use proptest::collection::vec;
use proptest::test_runner::{Config, RngSeed};
use proptest::{prop_assert, prop_assert_eq, proptest};

use super::{SortedMap, SortedSet, StableSort};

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
}
