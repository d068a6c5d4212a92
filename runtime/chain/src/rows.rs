//! A set of short rows of words, numbered in the order in which they came.
//!
//! The rows lie end to end in one vector. A general hash table would box each of them, and its
//! probing is about ten times slower without optimisation, which is how the macro runs.
//!
//! Listing looks up each state that it reaches as such a row, to see whether it is new.

/// The last bits of a key that do not move it far in the table.
const NEAR_BITS: u32 = 3;

/// Rows that begin with a key. No key may be empty, or the start of another.
pub struct Rows {
    words: Vec<i32>,
    starts: Vec<u32>,
    /// Open addressing: a hash above the number of a row plus 1, or 0 for a free slot.
    slots: Box<[u64]>,
}

impl Default for Rows {
    fn default() -> Self {
        Self { words: Vec::new(), starts: Vec::new(), slots: Box::new([0; 64]) }
    }
}

impl Rows {
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn bytes(&self) -> usize {
        4 * (self.words.len() + self.starts.len()) + 8 * self.slots.len()
    }

    /// A row, followed by all later ones.
    pub fn from(&self, row: u32) -> &[i32] {
        &self.words[self.starts[row as usize] as usize..]
    }

    pub fn find(&self, key: &[i32]) -> Option<u32> {
        let (hash, mask) = (hash(key), self.slots.len() - 1);
        let mut index = hash as usize & mask;
        while self.slots[index] != 0 {
            let row = self.slots[index] as u32 - 1;
            if self.slots[index] >> 32 == hash {
                let (words, mut same) = (self.from(row), 0);
                while same < key.len() && words[same] == key[same] {
                    same += 1;
                }
                if same == key.len() {
                    return Some(row);
                }
            }
            index = (index + 1) & mask;
        }
        None
    }

    /// Adds a row whose key is new.
    pub fn add(&mut self, key: &[i32], rest: &[i32]) -> u32 {
        if 2 * self.len() >= self.slots.len() {
            let doubled = vec![0; 2 * self.slots.len()].into();
            for entry in std::mem::replace(&mut self.slots, doubled) {
                if entry != 0 {
                    self.place(entry);
                }
            }
        }
        let row = self.len() as u32;
        self.starts.push(self.words.len() as u32);
        self.words.extend_from_slice(key);
        self.words.extend_from_slice(rest);
        self.place(hash(key) << 32 | u64::from(row + 1));
        row
    }

    fn place(&mut self, entry: u64) {
        let mask = self.slots.len() - 1;
        let mut index = (entry >> 32) as usize & mask;
        while self.slots[index] != 0 {
            index = (index + 1) & mask;
        }
        self.slots[index] = entry;
    }
}

/// 32 bits, by Fibonacci hashing. Keys that differ only in the last bits of their last word get
/// neighbouring slots, since a miss of the processor's cache costs more than a few probes.
fn hash(key: &[i32]) -> u64 {
    let (mut hash, mut index, last) = (0_u64, 0, key.len() - 1);
    while index <= last {
        let word = (key[index] as u32 >> if index == last { NEAR_BITS } else { 0 }) as u64;
        hash = (hash ^ hash >> 29 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        index += 1;
    }
    hash >> 32 ^ key[last] as u64 & ((1 << NEAR_BITS) - 1)
}
