//! Stores a whole array as one word, so that a state with arrays is as quick to compare as any other.
//!
//! An array is a tree. A *node* holds up to 16 words: entries, or the nodes below it. Equal nodes are
//! stored once, and so a write adds only the nodes on one path, however long the array is. A node
//! whose words fit into 30 bits together is those bits, which makes 0 the node of all zeros. Any
//! other node is a negative index into a table, where its words take as few bits as the widest needs.
//!
//! A *word* is the 32-bit code in which a state stores one value.

use std::cell::RefCell;

use super::words::Word;
use crate::plan::EntryRange;
use crate::rows::Rows;
use prob_loop_model::answers::Attempt;

const FAN_BITS: u32 = 4;
const FAN: usize = 1 << FAN_BITS;
/// The bits of a node that is not in the table.
const INLINE_BITS: usize = 30;
/// A row begins with the count of its words, above so many bits for their width.
const WIDTH_BITS: u32 = 8;

/// A way to combine all entries of an array into one word. It takes two zeros to 0.
#[derive(Clone, Copy)]
pub enum Fold {
    Sum,
    Min,
    Max,
    /// The entry whose enclosure has the least lower end.
    Lowest,
    /// The entry whose enclosure has the greatest upper end.
    Highest,
}

/// How a node with some entries divides them among its words.
#[derive(Clone, Copy)]
struct Shape {
    length: usize,
    /// Each word but the last stands for `2^shift` entries.
    shift: u32,
    count: usize,
}

impl Shape {
    #[inline(always)]
    fn of(length: usize) -> Self {
        let mut shift = 0;
        while length > FAN << shift {
            shift += FAN_BITS;
        }
        Self { length, shift, count: ((length - 1) >> shift) + 1 }
    }

    /// The number of entries below the word at `place`.
    #[inline(always)]
    fn length_at(self, place: usize) -> usize {
        if place + 1 < self.count { 1 << self.shift } else { self.length - (place << self.shift) }
    }
}

/// The ticks for writing one entry of an array.
pub fn ticks_to_write(length: usize) -> u64 {
    2 + 3 * u64::from(Shape::of(length).shift)
}

#[derive(Default)]
pub struct ArrayTable {
    nodes: Rows,
    /// A node that is no leaf, its length and a [`Fold`], and then the result.
    folded: RefCell<Rows>,
}

impl ArrayTable {
    pub fn bytes(&self) -> usize {
        self.nodes.bytes() + self.folded.borrow().bytes()
    }

    /// The array that has these entries.
    pub fn of(&mut self, entries: &[Word]) -> Word {
        let (shape, mut words) = (Shape::of(entries.len()), [0; FAN]);
        if shape.shift == 0 {
            return self.node(entries);
        }
        for (place, part) in entries.chunks(1 << shape.shift).enumerate() {
            words[place] = self.of(part);
        }
        self.node(&words[..shape.count])
    }

    /// The array whose entries are all `entry`.
    pub fn repeated(&mut self, entry: Word, length: usize) -> Word {
        let (shape, mut words) = (Shape::of(length), [entry; FAN]);
        if shape.shift > 0 && entry != 0 {
            words = [self.repeated(entry, 1 << shape.shift); FAN];
            words[shape.count - 1] = self.repeated(entry, shape.length_at(shape.count - 1));
        }
        self.node(&words[..shape.count])
    }

    pub fn entry(&self, mut node: Word, mut length: usize, mut index: usize) -> Word {
        loop {
            let shape = Shape::of(length);
            let place = index >> shape.shift;
            node = self.word(node, shape.count, place);
            if shape.shift == 0 {
                return node;
            }
            (length, index) = (shape.length_at(place), index - (place << shape.shift));
        }
    }

    /// The array with `entry` at `index`.
    pub fn with(&mut self, node: Word, length: usize, index: usize, entry: Word) -> Word {
        let shape = Shape::of(length);
        let place = index >> shape.shift;
        let old = self.word(node, shape.count, place);
        let new = match shape.shift {
            0 => entry,
            shift => self.with(old, shape.length_at(place), index - (place << shift), entry),
        };
        let width = INLINE_BITS / shape.count;
        if new == old {
            return node;
        } else if node >= 0 && new >> width == 0 {
            return node ^ (old ^ new) << (place * width);
        }
        let mut words = self.words(node, shape.count);
        words[place] = new;
        self.node(&words[..shape.count])
    }

    /// The array with 0 outside the `kept` ranges, in which its first entry has the number `first`.
    /// Adds its work to `ticks`.
    pub fn keeping(
        &mut self,
        node: Word,
        length: usize,
        first: usize,
        kept: &[EntryRange],
        ticks: &mut u64,
    ) -> Word {
        let kept = &kept[kept.partition_point(|range| range.end <= first)..];
        match kept.first() {
            Some(range) if range.start <= first && first + length <= range.end => return node,
            Some(range) if range.start < first + length && node != 0 => {}
            _ => return 0,
        }
        let shape = Shape::of(length);
        let mut words = self.words(node, shape.count);
        *ticks += shape.count as u64;
        for (place, word) in words[..shape.count].iter_mut().enumerate() {
            // A single entry is kept or not, and so is never read as a node.
            let first = first + (place << shape.shift);
            *word = self.keeping(*word, shape.length_at(place), first, kept, ticks);
        }
        self.node(&words[..shape.count])
    }

    /// All entries, combined two at a time. `combine` is the same for all calls with one `fold`.
    pub fn fold(
        &self,
        node: Word,
        length: usize,
        fold: Fold,
        combine: &mut dyn FnMut(Word, Word) -> Attempt<Word>,
    ) -> Attempt<Word> {
        let (shape, key) = (Shape::of(length), [node, length as Word, fold as Word]);
        if node == 0 {
            return Ok(0);
        } else if shape.shift > 0 {
            let folded = self.folded.borrow();
            if let Some(row) = folded.find(&key) {
                return Ok(folded.from(row)[key.len()]);
            }
        }
        let (words, mut result, mut place) = (self.words(node, shape.count), 0, 0);
        while place < shape.count {
            let part = match shape.shift {
                0 => words[place],
                _ => self.fold(words[place], shape.length_at(place), fold, combine)?,
            };
            if place == 0 {
                result = part;
            } else if result != 0 || part != 0 {
                result = combine(result, part)?;
            }
            place += 1;
        }
        // A node with few words is quick to do again, as its parts are remembered.
        if shape.shift > 0 && shape.count > FAN / 2 {
            self.folded.borrow_mut().add(&key, &[result]);
        }
        Ok(result)
    }

    #[inline(always)]
    fn word(&self, node: Word, count: usize, place: usize) -> Word {
        if node >= 0 {
            let width = INLINE_BITS / count;
            return node >> (place * width) & ((1 << width) - 1);
        }
        unpacked(self.nodes.from(!node as u32), place)
    }

    fn words(&self, node: Word, count: usize) -> [Word; FAN] {
        let (mut words, mut place) = ([0; FAN], 0);
        let (row, width) = match node {
            0.. => (None, INLINE_BITS / count),
            _ => (Some(self.nodes.from(!node as u32)), 0),
        };
        while place < count {
            words[place] = match row {
                Some(row) => unpacked(row, place),
                None => node >> (place * width) & ((1 << width) - 1),
            };
            place += 1;
        }
        words
    }

    fn node(&mut self, words: &[Word]) -> Word {
        let (mut all, mut all_codes, mut place) = (0, 0, 0);
        while place < words.len() {
            (all, all_codes) = (all | words[place], all_codes | code(words[place]));
            place += 1;
        }
        let width = INLINE_BITS / words.len();
        if all >> width == 0 {
            let mut node = 0;
            while place > 0 {
                place -= 1;
                node |= words[place] << (place * width);
            }
            return node;
        }
        let width = (u32::BITS - all_codes.leading_zeros()).next_power_of_two() as usize;
        let mut row = [0; FAN + 1];
        row[0] = (words.len() << WIDTH_BITS | width) as Word;
        while place > 0 {
            place -= 1;
            row[1 + place * width / 32] |= (code(words[place]) << (place * width % 32)) as Word;
        }
        let row = &row[..1 + (words.len() * width).div_ceil(32)];
        !(self.nodes.find(row).unwrap_or_else(|| self.nodes.add(row, &[])) as Word)
    }
}

/// Numbers 0, -1, 1, -2 and so on in turn, so that a small word of either sign has few bits.
#[inline(always)]
fn code(word: Word) -> u32 {
    (word << 1 ^ word >> 31) as u32
}

#[inline(always)]
fn unpacked(row: &[Word], place: usize) -> Word {
    let width = row[0] as usize & ((1 << WIDTH_BITS) - 1);
    let code =
        row[1 + place * width / 32] as u32 >> (place * width % 32) & u32::MAX >> (32 - width);
    (code >> 1) as Word ^ -((code & 1) as Word)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn word() -> impl Strategy<Value = Word> {
        prop_oneof![0..2, -3..40, any::<Word>()]
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_tree_behaves_like_a_vector_and_equal_arrays_are_equal_words(
            length in prop_oneof![1..20_usize, 250..275_usize, 4090..4100_usize],
            first in word(),
            writes in prop::collection::vec((any::<usize>(), word()), 0..40),
            cuts in any::<[usize; 4]>(),
        ) {
            let (mut table, mut plain) = (ArrayTable::default(), vec![first; length]);
            let mut array = table.repeated(first, length);
            for (index, entry) in writes {
                plain[index % length] = entry;
                array = table.with(array, length, index % length, entry);
            }
            prop_assert_eq!(array, table.of(&plain));
            prop_assert!((0..length).all(|index| table.entry(array, length, index) == plain[index]));
            let greatest = table.fold(array, length, Fold::Max, &mut |a, b| Ok(a.max(b)));
            prop_assert_eq!(greatest.ok(), plain.iter().copied().max());

            let mut cuts = cuts.map(|cut| cut % (length + 9));
            cuts.sort();
            let kept = [cuts[0]..cuts[1] + 1, cuts[2] + 2..cuts[3] + 3];
            for (index, entry) in plain.iter_mut().enumerate() {
                *entry *= Word::from(kept.iter().any(|range| range.contains(&(index + 5))));
            }
            prop_assert_eq!(table.keeping(array, length, 5, &kept, &mut 0), table.of(&plain));
        }
    }
}
