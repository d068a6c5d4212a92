//! The arrays of the runs in a batch. Each run has a row of entries, which stays where it is when
//! the run changes lanes.
//!
//! A free row holds the initial values. A long row is kept as [`Pages`], and only those that its run
//! wrote are counted and restored when the run stops. So no work grows with the length.
//!
//! A *batch* is the runs that one thread steps together, and a *lane* is a run's place in it. Runs
//! move between lanes to fill the gaps that stopped runs leave.

use super::arithmetic::LaneArithmetic;
use super::column::LANES;
use super::element::Element;
use super::isa::{Isa, vectorized};
use super::lane::Lane;
use super::pages::{PAGE, Pages};
use crate::number::Ball;
use crate::sample::EntrySums;
use crate::scalar::RunArithmetic;
use prob_loop_code::{Code, Operation};

/// A row with at most this many entries is kept and swept whole, which is faster than paging it.
const MAX_UNPAGED: usize = 2048;
/// The entries of all rows of a batch, as far as they fit. So many stay in the processor's cache.
const BATCH_ENTRIES: usize = 3 << 16;
/// With fewer lanes than this, starting each pass would take longer than the pass.
const FEWEST_LANES: usize = 32;

/// The most lanes that a batch should use for rows of this length.
pub(crate) fn widest_batch(row_length: usize) -> usize {
    (BATCH_ENTRIES / row_length.max(1) / FEWEST_LANES * FEWEST_LANES).clamp(FEWEST_LANES, LANES)
}

/// The distance between rows. It is an odd multiple of 16, so that they do not collide in the cache.
#[inline(always)]
const fn stride(row_length: usize) -> usize {
    (row_length + 15) & !15 | 16
}

/// The rows of a batch.
pub struct LaneArrays<T> {
    /// The lanes that a pass may serve. Those behind them hold no run, and their rows must stay free.
    pub lanes: usize,
    /// The number of each lane's row. Each row has one lane.
    pub(super) rows: Vec<u32>,
    /// The rows one after another if they are short, and otherwise their pages.
    entries: Vec<T>,
    paged: Vec<Pages<T>>,
    /// The initial values, with zeros up to the end of the last page.
    initial: Vec<T>,
    row_length: usize,
}

/// The entries of one run.
pub struct Row<'a, T>(Storage<'a, T>);

enum Storage<'a, T> {
    Whole(&'a mut [T]),
    /// With the initial values.
    Paged(&'a mut Pages<T>, &'a [T]),
}

impl<T: Lane> LaneArrays<T> {
    pub(super) fn new(code: &Code<T>, lanes: usize) -> Self {
        let (mut initial, row_length) = (code.initial_row(), code.row_length());
        initial.resize(row_length.next_multiple_of(PAGE), T::ZERO);
        let (mut rows, mut entries, mut paged) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..if row_length == 0 { 0 } else { lanes } {
            rows.push(row as u32);
            if row_length > MAX_UNPAGED {
                paged.push(Pages::new(row_length));
            } else {
                entries.extend_from_slice(&initial);
                entries.resize(rows.len() * stride(row_length), T::ZERO);
            }
        }
        Self { lanes: 0, rows, entries, paged, initial, row_length }
    }

    /// The row of a lane. A kernel gives its length as a constant.
    #[inline(always)]
    pub fn row(&mut self, lane: usize, row_length: usize) -> Row<'_, T> {
        let row = self.rows[lane] as usize;
        let first = row * stride(row_length);
        Row(if row_length > MAX_UNPAGED {
            Storage::Paged(&mut self.paged[row], &self.initial)
        } else {
            Storage::Whole(&mut self.entries[first..first + row_length])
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
            Storage::Paged(pages, initial) => pages.get(position, initial),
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
            Storage::Paged(pages, initial) => pages.set(first + index, value, initial),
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
    let row = arrays.row(lane, arrays.row_length);
    let are_accurate = |first: usize, end: usize| {
        (first..end.min(count)).all(|position| row.get(position).is_accurate(tolerance))
    };
    let Storage::Paged(pages, _) = &row.0 else { return are_accurate(0, count) };
    let mut firsts = pages.copies.iter().map(|&(page, _)| page as usize * PAGE);
    firsts.all(|first| are_accurate(first, first + PAGE))
}

/// Frees the row of a lane whose run has stopped, and adds its entries to any `sums`.
pub(super) fn release<T: Element>(
    isa: Isa,
    arrays: &mut LaneArrays<T>,
    lane: usize,
    mut sums: Option<&mut EntrySums>,
) {
    let LaneArrays { rows, entries, paged, initial, row_length, .. } = arrays;
    let row = rows[lane] as usize;
    if let Some(sums) = &mut sums {
        sums.add_initial();
    }
    if let Some(pages) = paged.get_mut(row) {
        if let Some(sums) = sums {
            add_pages(isa, sums, pages, initial);
        }
        return pages.clear();
    }
    let entries = &mut entries[row * stride(*row_length)..][..*row_length];
    if let Some(sums) = sums {
        add_row(isa, sums, entries, initial);
    }
    entries.copy_from_slice(&initial[..*row_length]);
}

/// Counts how the entries from the position `first` on have changed, as far as they are in the state.
#[inline(always)]
fn add_changes<T: Element>(sums: &mut EntrySums, first: usize, entries: &[T], initial: &[T]) {
    let count = entries.len().min(sums.short_changes.len().saturating_sub(first));
    let (entries, initial, mut index) = (&entries[..count], &initial[first..first + count], 0);
    if T::IS_SHORT && count > 0 {
        let changes = &mut sums.short_changes[first..first + count];
        while index < count {
            changes[index] += entries[index].minus(initial[index]).to_i64();
            index += 1;
        }
    }
    while index < count {
        if entries[index].to_f64() != initial[index].to_f64() {
            sums.add_change(first + index, initial[index].to_f64(), entries[index].to_f64());
        }
        index += 1;
    }
}

vectorized! {
    fn add_row<T: Element>(sums: &mut EntrySums, entries: &[T], initial: &[T]) {
        add_changes(sums, 0, entries, initial);
    }

    fn add_pages<T: Element>(sums: &mut EntrySums, pages: &Pages<T>, initial: &[T]) {
        for (page, entries) in &pages.copies {
            add_changes(sums, *page as usize * PAGE, entries, initial);
        }
    }
}
