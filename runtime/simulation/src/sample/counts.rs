//! Counts how often an expression has each value at the end of a run. With too many different
//! values, it drops their last bits and counts neighbours together, so that memory stays bounded.
//! The result does not depend on the order of the values, and so not on the threads.

use prob_loop_model::collections::PushAll;

use super::sum::ExactSum;

/// With more different values than this, neighbours are counted together.
pub(crate) const MOST_VALUES: usize = 1 << 20;
/// The size of the table that catches repeated values before they are sorted.
const RECENT: usize = 1 << 12;

/// How often each value has come.
#[derive(Clone, Debug)]
pub(crate) struct ValueCounts {
    /// The exact sum of the values.
    pub sum: ExactSum,
    /// How many of the values are not 0.
    pub non_zero: u64,
    /// The runs that have no value since the condition after `given` is false.
    pub excluded: u64,
    /// Values with their counts. [`Self::compact`] sorts them and joins equal ones.
    pub counts: Vec<(f64, u64)>,
    /// The last bits of a value that are dropped: the fewest that keep to the limit.
    pub dropped: u32,
    recent: Vec<(f64, u64)>,
}

impl Default for ValueCounts {
    fn default() -> Self {
        let (counts, recent) = (Vec::new(), Vec::new());
        Self { sum: ExactSum::new(), non_zero: 0, excluded: 0, counts, dropped: 0, recent }
    }
}

impl ValueCounts {
    pub fn add(&mut self, value: f64) {
        self.sum.add(value);
        self.non_zero += u64::from(value != 0.0);
        if self.recent.is_empty() {
            self.recent.resize(RECENT, (0.0, 0));
        }
        let hash = value.to_bits().swap_bytes().wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let entry = &mut self.recent[(hash >> (64 - RECENT.ilog2())) as usize];
        if entry.0 == value {
            entry.1 += 1;
            return;
        }
        self.counts.push(std::mem::replace(entry, (value, 1)));
        if self.counts.len() >= 2 * MOST_VALUES {
            self.compact();
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.sum.merge(&other.sum);
        self.non_zero += other.non_zero;
        self.excluded += other.excluded;
        self.counts.push_all(other.counts.into_iter().chain(other.recent));
        self.dropped = self.dropped.max(other.dropped);
        self.compact();
    }

    pub fn compact(&mut self) {
        self.counts.append(&mut self.recent);
        self.counts.retain(|&(_, count)| count > 0);
        self.counts.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));
        loop {
            for (value, _) in &mut self.counts {
                *value = f64::from_bits(value.to_bits() >> self.dropped << self.dropped) + 0.0;
            }
            self.counts.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
                next.0 == kept.0
            });
            if self.counts.len() <= MOST_VALUES {
                return;
            }
            self.dropped += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_values_lose_the_fewest_bits() {
        let value = |index: usize| (1.0 + index as f64 * f64::EPSILON, 1);
        let part = |range: std::ops::Range<usize>| {
            let mut counts =
                ValueCounts { counts: range.map(value).collect(), ..ValueCounts::default() };
            counts.compact();
            counts
        };
        let mut merged = part(MOST_VALUES..MOST_VALUES + 2);
        merged.merge(part(0..MOST_VALUES));
        assert_eq!((merged.dropped, merged.counts.len()), (1, MOST_VALUES / 2 + 1));
        assert_eq!(merged.counts[..2], [(1.0, 2), (value(2).0, 2)]);
    }
}
