//! The arrays of the runs in a batch. Each run has a row of entries, which stays where it is when
//! the run changes lanes.
//!
//! A free row holds the initial values. A short row is counted and restored whole when its run
//! stops. A long one is a [`SparseRow`], which holds only what its run wrote, so that no work grows
//! with its length.
//!
//! A *batch* is the runs that one thread steps together, and a *lane* is a run's place in it. Runs
//! move between lanes to fill the gaps that stopped runs leave.

use super::arithmetic::LaneArithmetic;
use super::column::LANES;
use super::element::Element;
use super::isa::{Isa, vectorized};
use super::lane::Lane;
use super::sparse_row::SparseRow;
use crate::number::Ball;
use crate::sample::EntrySums;
use crate::scalar::RunArithmetic;
use prob_loop_code::{Code, Operation};

/// A row with at most this many entries is kept and swept whole, which is faster than hashing.
const MAX_WHOLE_ROW: usize = 2048;
/// The entries of all rows of a batch, as far as they fit. So many stay in the processor's cache.
const BATCH_ENTRIES: usize = 3 << 16;
/// With fewer lanes than this, starting each pass would take longer than the pass.
const FEWEST_LANES: usize = 32;

/// The most lanes that a batch should use for rows of this length.
pub(crate) fn widest_batch(row_length: usize) -> usize {
    (BATCH_ENTRIES / row_length.max(1) / FEWEST_LANES * FEWEST_LANES).clamp(FEWEST_LANES, LANES)
}

/// The distance between rows. It is an odd multiple of 16, so that they do not collide in the cache.
fn stride(row_length: usize) -> usize {
    (row_length + 15) & !15 | 16
}

/// The initial value at a position of a long row.
#[inline(always)]
fn initial_at<T: Copy>(initial: &[T], position: usize) -> T {
    let last = initial.len() - 1;
    initial[if position < last { position } else { last }]
}

/// The rows of a batch.
pub struct LaneArrays<T> {
    /// The lanes that a pass may serve. Those behind them hold no run, and their rows must stay free.
    pub lanes: usize,
    /// Where each lane's row begins in `entries`, or its index in `sparse`. Each row has one lane.
    pub(super) rows: Vec<u32>,
    /// The rows one after another, if they are short.
    entries: Vec<T>,
    /// The rows, if they are long.
    sparse: Vec<SparseRow<T>>,
    /// The initial values. In a long row, the last of them stands for all later ones too.
    initial: Vec<T>,
    row_length: usize,
}

/// The entries of one run.
pub struct Row<'a, T>(Storage<'a, T>);

enum Storage<'a, T> {
    Whole(&'a mut [T]),
    /// With the initial values.
    Sparse(&'a mut SparseRow<T>, &'a [T]),
}

impl<T: Lane> LaneArrays<T> {
    pub(super) fn new(code: &Code<T>, lanes: usize) -> Self {
        let (mut initial, row_length) = (code.initial_row(), code.row_length());
        while row_length > MAX_WHOLE_ROW
            && let [.., before, last] = initial[..]
            && before.to_ball() == last.to_ball()
        {
            initial.pop();
        }
        let (mut rows, mut entries, mut sparse) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..if row_length == 0 { 0 } else { lanes } {
            if row_length > MAX_WHOLE_ROW {
                rows.push(row as u32);
                sparse.push(SparseRow::new(row_length));
            } else {
                rows.push(entries.len() as u32);
                entries.extend_from_slice(&initial);
                entries.resize(rows.len() * stride(row_length), T::ZERO);
            }
        }
        Self { lanes: 0, rows, entries, sparse, initial, row_length }
    }

    /// The row of a lane. A kernel gives its length as a constant.
    #[inline(always)]
    pub fn row(&mut self, lane: usize, row_length: usize) -> Row<'_, T> {
        let row = self.rows[lane] as usize;
        Row(if row_length > MAX_WHOLE_ROW {
            Storage::Sparse(&mut self.sparse[row], &self.initial)
        } else {
            Storage::Whole(&mut self.entries[row..row + row_length])
        })
    }

    #[inline(always)]
    pub(super) fn row_length(&self) -> usize {
        self.row_length
    }

    /// Follows the runs in the first `count` lanes to the free lanes from `end` on.
    pub(super) fn make_room(&mut self, count: usize, end: usize) {
        if self.row_length() > 0 {
            let (first, free) = self.rows.split_at_mut(end);
            first[..count].swap_with_slice(&mut free[..count]);
        }
    }
}

impl<T: Lane> Row<'_, T> {
    #[inline(always)]
    pub(super) fn get(&self, position: usize) -> T {
        match &self.0 {
            Storage::Whole(entries) => entries[position],
            Storage::Sparse(row, initial) => row.get(position, initial_at(initial, position)),
        }
    }

    /// An entry of the array with this first position and length.
    #[inline(always)]
    pub fn load(&self, first: usize, length: usize, index: T, is_undecided: &mut bool) -> T {
        let index = index.to_index();
        if index < length {
            return self.get(first + index);
        }
        *is_undecided = true;
        T::ZERO
    }

    /// Writes such an entry. Only a run that is undecided can have an index out of range here.
    #[inline(always)]
    pub fn store(
        &mut self,
        first: usize,
        length: usize,
        index: T,
        value: T,
        is_undecided: &mut bool,
    ) {
        let index = index.to_index();
        if index >= length {
            *is_undecided = true;
            return;
        }
        match &mut self.0 {
            Storage::Whole(entries) => entries[first + index] = value,
            Storage::Sparse(row, _) => row.set(first + index, value),
        }
    }
}

/// The result in one lane of a function or of an operation on an array. It is out of range if it is
/// undecided.
pub(super) fn apply<T: Element>(
    arrays: &mut LaneArrays<T>,
    lane: usize,
    operation: Operation,
    [first, second]: [T; 2],
    limit: T,
) -> T {
    // This also spares compiling the rest for that type.
    if T::IS_PLAIN {
        unreachable!("a program with a function or an array never runs in plain numbers");
    }
    let (arithmetic, row_length) = (LaneArithmetic(limit), arrays.row_length());
    let mut is_undecided = false;
    let value = match operation {
        Operation::Apply(function) => arithmetic.apply(function, [&first, &second]),
        Operation::Load(span) => Some(arrays.row(lane, row_length).load(
            span.first,
            span.length,
            first,
            &mut is_undecided,
        )),
        Operation::Store(span) => {
            let mut row = arrays.row(lane, row_length);
            row.store(span.first, span.length, second, first, &mut is_undecided);
            Some(first)
        }
        Operation::Fill(span) => {
            let mut row = arrays.row(lane, row_length);
            for index in 0..span.length {
                let index = T::from_small(index as i32);
                row.store(span.first, span.length, index, first, &mut is_undecided);
            }
            Some(first)
        }
        Operation::Reduce(span, reduction) => {
            let row = arrays.row(lane, row_length);
            arithmetic.reduce(span, reduction, |position| row.get(position))
        }
        _ => unreachable!("the operation is neither a function nor one on an array"),
    };
    match value {
        Some(value) if !is_undecided => value,
        _ => T::from_ball(Ball::UNKNOWN),
    }
}

/// Whether the first `count` entries of a lane are accurate enough to report.
pub(super) fn are_accurate<T: Element>(
    arrays: &mut LaneArrays<T>,
    lane: usize,
    count: usize,
    tolerance: f64,
) -> bool {
    match arrays.row(lane, arrays.row_length).0 {
        Storage::Whole(entries) => {
            entries[..count].iter().all(|entry| entry.is_accurate(tolerance))
        }
        Storage::Sparse(row, _) => row.used.iter().all(|&index| {
            let (position, entry) = row.slots[index as usize];
            position as usize >= count || entry.is_accurate(tolerance)
        }),
    }
}

/// Frees the row of a lane whose run has stopped, and adds its entries to any `sums`.
pub(super) fn release<T: Element>(
    isa: Isa,
    arrays: &mut LaneArrays<T>,
    lane: usize,
    mut sums: Option<&mut EntrySums>,
) {
    let LaneArrays { rows, entries, sparse, initial, row_length, .. } = arrays;
    let row = rows[lane] as usize;
    if let Some(sums) = &mut sums {
        sums.add_initial();
    }
    if let Some(row) = sparse.get_mut(row) {
        if let Some(sums) = sums {
            for &index in &row.used {
                let (position, entry) = row.slots[index as usize];
                if (position as usize) < sums.short_changes.len() {
                    add_change(
                        sums,
                        position as usize,
                        initial_at(initial, position as usize),
                        entry,
                    );
                }
            }
        }
        return row.clear();
    }
    let entries = &mut entries[row..row + *row_length];
    if let Some(sums) = sums {
        add_row(isa, sums, entries, initial);
    }
    entries.copy_from_slice(initial);
}

/// Counts how the entry at a position of the state has changed.
#[inline]
fn add_change<T: Element>(sums: &mut EntrySums, position: usize, initial: T, last: T) {
    if !T::IS_INEXACT {
        sums.add_whole_change(position, last.minus(initial).to_i64());
    } else if last.to_f64() != initial.to_f64() {
        sums.add_change(position, initial.to_f64(), last.to_f64());
    }
}

vectorized! {
    /// Counts how the entries of a whole row have changed, as far as they are in the state.
    fn add_row<T: Element>(sums: &mut EntrySums, entries: &[T], initial: &[T]) {
        let count = sums.short_changes.len();
        let (entries, initial, mut position) = (&entries[..count], &initial[..count], 0);
        if T::IS_SHORT {
            let changes = &mut sums.short_changes[..count];
            while position < count {
                changes[position] += entries[position].minus(initial[position]).to_i64();
                position += 1;
            }
        } else {
            while position < count {
                add_change(sums, position, initial[position], entries[position]);
                position += 1;
            }
        }
    }
}
