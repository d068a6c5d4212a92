//! The arrays of the runs in a batch. Each run has a row of entries, which stays where it is when
//! the run changes lanes.
//!
//! A free row holds the initial values. A run in a long row logs the positions that it writes, and
//! only those are counted and restored when it stops. So no cost grows with the length.

use super::arithmetic::LaneArithmetic;
use super::column::LANES;
use super::element::Element;
use super::isa::{Isa, vectorized};
use super::lane::Lane;
use crate::number::Ball;
use crate::sample::EntrySums;
use crate::scalar::RunArithmetic;
use prob_loop_code::{Code, Operation};
use prob_loop_model::syntax::limits::MAX_ENTRIES;

/// A row with at most this many entries is swept whole, which is faster than keeping a log.
const MAX_UNLOGGED: usize = 2048;
/// A log has room for one position in this many. A run that fills it has paid for a sweep.
const ENTRIES_PER_LOGGED: usize = 8;
/// The entries of all rows of a batch, as far as they fit. So many stay in the processor's cache.
const BATCH_ENTRIES: usize = 1 << 17;
/// With fewer lanes than this, starting each pass would take longer than the pass.
const FEWEST_LANES: usize = 32;

const _: () = assert!(MAX_ENTRIES <= 1 << u16::BITS, "a log holds positions as `u16`");

/// The most lanes that a batch should use for rows of this length.
pub(crate) fn widest_batch(row_length: usize) -> usize {
    (BATCH_ENTRIES / row_length.max(1) / FEWEST_LANES * FEWEST_LANES).clamp(FEWEST_LANES, LANES)
}

/// The distance between rows. It is an odd multiple of 16, so that they do not collide in the cache.
#[inline(always)]
const fn stride(row_length: usize) -> usize {
    (row_length + 15) & !15 | 16
}

/// The length of a row's log, whose first item is the number of positions in it.
#[inline(always)]
const fn log_length(row_length: usize) -> usize {
    if row_length > MAX_UNLOGGED { stride(row_length / ENTRIES_PER_LOGGED) } else { 0 }
}

/// The rows of a batch.
pub struct LaneArrays<T> {
    /// The lanes that a pass may serve. Those behind them hold no run, and their rows must stay free.
    pub lanes: usize,
    /// The number of each lane's row. Each row has one lane.
    pub(super) rows: Vec<u32>,
    entries: Vec<T>,
    logs: Vec<u16>,
    initial: Vec<T>,
}

/// The entries of one run.
pub struct Row<'a, T> {
    entries: &'a mut [T],
    log: &'a mut [u16],
}

impl<T: Lane> LaneArrays<T> {
    pub(super) fn new(code: &Code<T>, lanes: usize) -> Self {
        let initial = code.initial_row();
        let rows = if initial.is_empty() { 0 } else { lanes };
        let mut entries = Vec::with_capacity(rows * stride(initial.len()));
        for row in 1..=rows {
            entries.extend_from_slice(&initial);
            entries.resize(row * stride(initial.len()), T::ZERO);
        }
        let logs = vec![0; rows * log_length(initial.len())];
        Self { lanes: 0, rows: (0..rows as u32).collect(), entries, logs, initial }
    }

    /// The row of a lane. A kernel gives its length as a constant.
    #[inline(always)]
    pub fn row(&mut self, lane: usize, row_length: usize) -> Row<'_, T> {
        let (row, logged) = (self.rows[lane] as usize, log_length(row_length));
        let (first, first_logged) = (row * stride(row_length), row * logged);
        let log =
            if logged > 0 { &mut self.logs[first_logged..first_logged + logged] } else { &mut [] };
        Row { entries: &mut self.entries[first..first + row_length], log }
    }

    #[inline(always)]
    pub(super) fn row_length(&self) -> usize {
        self.initial.len()
    }

    pub(super) fn entry(&self, lane: usize, position: usize) -> T {
        self.entries[self.rows[lane] as usize * stride(self.row_length()) + position]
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
    /// An entry of the array with this first position and length.
    #[inline(always)]
    pub fn load(&self, first: usize, length: usize, index: T, is_undecided: &mut bool) -> T {
        let index = index.to_index();
        if index < length {
            return self.entries[first + index];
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
        self.entries[first + index] = value;
        if let [count, positions @ ..] = self.log
            && (*count as usize) < positions.len()
        {
            positions[*count as usize] = (first + index) as u16;
            *count += 1;
        }
    }

    /// The positions that the run has written, unless it has no log or has filled it.
    #[inline(always)]
    fn logged(log: &[u16]) -> Option<&[u16]> {
        let [count, positions @ ..] = log else { return None };
        ((*count as usize) < positions.len()).then(|| &positions[..*count as usize])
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
            arithmetic.reduce(span, reduction, |position| row.entries[position])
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
    let Row { entries, log } = arrays.row(lane, arrays.row_length());
    let is_accurate =
        |position: usize| position >= count || entries[position].is_accurate(tolerance);
    match Row::<T>::logged(log) {
        Some(positions) => positions.iter().all(|&position| is_accurate(position.into())),
        None => (0..count).all(is_accurate),
    }
}

/// Frees the row of a lane whose run has stopped, and adds its entries to any `sums`.
pub(super) fn release<T: Element>(
    isa: Isa,
    arrays: &mut LaneArrays<T>,
    lane: usize,
    mut sums: Option<&mut EntrySums>,
) {
    let (row_length, initial) = (arrays.row_length(), std::mem::take(&mut arrays.initial));
    let Row { entries, log } = arrays.row(lane, row_length);
    let counted = sums.as_ref().map_or(0, |sums| sums.short_changes.len());
    match (Row::<T>::logged(log), &mut sums) {
        (Some(positions), sums) => {
            // A position that comes twice has no change left the second time.
            for &position in positions {
                let position = position as usize;
                if let Some(sums) = sums
                    && position < counted
                {
                    add_change(sums, position, initial[position], entries[position]);
                }
                entries[position] = initial[position];
            }
        }
        (None, Some(sums)) if T::IS_SHORT => {
            sweep(isa, &mut sums.short_changes, entries, &initial);
            entries[counted..].copy_from_slice(&initial[counted..]);
        }
        (None, sums) => {
            if let Some(sums) = sums {
                for position in 0..counted {
                    add_change(sums, position, initial[position], entries[position]);
                }
            }
            entries.copy_from_slice(&initial);
        }
    }
    if let [count, ..] = log {
        *count = 0;
    }
    if let Some(sums) = sums {
        sums.add_initial();
    }
    arrays.initial = initial;
}

#[inline(always)]
fn add_change<T: Element>(sums: &mut EntrySums, position: usize, initial: T, last: T) {
    if T::IS_SHORT {
        sums.short_changes[position] += last.minus(initial).to_i64();
    } else if last.to_f64() != initial.to_f64() {
        sums.add_change(position, initial.to_f64(), last.to_f64());
    }
}

vectorized! {
    /// Adds up the changes of the first entries, and undoes them.
    fn sweep<T: Element>(changes: &mut [i64], entries: &mut [T], initial: &[T]) {
        let count = changes.len();
        let (entries, initial, mut position) = (&mut entries[..count], &initial[..count], 0);
        while position < count {
            changes[position] += entries[position].minus(initial[position]).to_i64();
            entries[position] = initial[position];
            position += 1;
        }
    }
}
