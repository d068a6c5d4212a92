//! Gaussian elimination on the dense matrix of probabilities among the states of one *front*. A
//! front holds some states that are eliminated together, its *pivots*, and the later states that
//! they have edges with.
//!
//! The divisor of a pivot is the sum of its edges to other states, and not 1 less its edge to
//! itself (Grassmann, Taksar and Heyman), so nothing is ever subtracted.
//!
//! A few rows at a time are interleaved as a strip, which the compiler turns into vector
//! instructions. Each entry still takes its pivots one by one and in order, so the result is the
//! same with any instructions.

use super::mass::{LANES, Lanes, Mass};
use prob_loop_model::algebra::{Meter, Metered};

/// So many strips take their pivots together, so that those are read from the cache.
const GROUP: usize = 8;

/// A row for each state, and a column for each state and then for the exit.
pub struct DenseFront<W> {
    width: usize,
    /// One strip after another, each column by column.
    cells: Vec<Lanes<W>>,
}

impl<W: Mass> DenseFront<W> {
    pub fn new(states: usize) -> Self {
        let width = states + 1;
        Self { width, cells: vec![[W::ZERO; LANES]; states.div_ceil(LANES) * width] }
    }

    #[inline(always)]
    pub fn at(&mut self, row: usize, column: usize) -> &mut W {
        &mut self.cells[row / LANES * self.width + column][row % LANES]
    }

    /// Adds what is left of `part` after its pivots. `places` has an index here for each such column.
    pub fn add(&mut self, part: &Self, places: &[usize], meter: &Meter) {
        let pivots = part.width - places.len();
        for (row, &place) in (pivots..part.width - 1).zip(places) {
            let sums = &mut self.cells[place / LANES * self.width..][..self.width];
            let terms = &part.cells[row / LANES * part.width + pivots..][..places.len()];
            let mut at = 0;
            while at < places.len() {
                sums[places[at]][place % LANES].add(&terms[at][row % LANES], meter);
                at += 1;
            }
        }
    }

    /// Leads all edges to the first states on to where those go. The row of such a pivot then has
    /// its divisor on the diagonal, followed by the shares of the later states.
    pub fn eliminate(&mut self, pivots: usize, meter: &Meter) -> Metered<()> {
        let (width, strips) = (self.width, self.cells.len() / self.width);
        for group in (0..strips).step_by(GROUP) {
            let end = strips.min(group + GROUP);
            for index in 0..end.min(pivots.div_ceil(LANES)) {
                meter.charge(u64::from(W::IS_EXACT))?;
                let (upper, later) = self.cells[index * width..end * width].split_at_mut(width);
                let (first, count) = (index * LANES, LANES.min(pivots - index * LANES));
                for lane in (0..count).filter(|_| index >= group) {
                    divide(&mut upper[first + lane..], lane, meter);
                }
                for strip in later.chunks_mut(width).skip(group.saturating_sub(index + 1)) {
                    reduce(&mut strip[first..], &upper[first..], count, meter);
                }
            }
        }
        Ok(())
    }

    /// Copies out the row of an eliminated pivot, from its divisor on, and the column below that.
    pub fn copy_out(&self, pivot: usize, row: &mut [W], column: &mut [W]) {
        let (cells, mut at) = (&self.cells[pivot / LANES * self.width + pivot..], 0);
        row[0] = cells[0][pivot % LANES].clone();
        while at < column.len() {
            let (lane, below) = (pivot % LANES, pivot % LANES + at + 1);
            row[at + 1] = cells[at + 1][lane].clone();
            column[at] = cells[below / LANES * self.width][below % LANES].clone();
            at += 1;
        }
    }
}

/// Applies the pivots in the first `count` lanes of `upper`. Both strips begin at their columns.
fn reduce<W: Mass>(strip: &mut [Lanes<W>], upper: &[Lanes<W>], count: usize, meter: &Meter) {
    let mut factors = [const { [W::ZERO; LANES] }; LANES];
    for pivot in 0..LANES {
        if pivot < count {
            W::add_products(&mut strip[pivot..=pivot], &factors, &upper[pivot..=pivot], meter);
            factors[pivot] = strip[pivot].clone();
        }
    }
    W::add_products(&mut strip[count..], &factors, &upper[count..], meter);
}

/// Makes a pivot of one lane, and applies it to the later lanes. The strip begins at its column.
fn divide<W: Mass>(strip: &mut [Lanes<W>], pivot: usize, meter: &Meter) {
    let Some((factors, rest)) = strip.split_first_mut() else { return };
    factors[pivot] = total(rest, pivot, meter);
    for cell in rest {
        if !cell[pivot].is_zero() {
            let (share, mut lane) = (cell[pivot].over(&factors[pivot], meter), pivot + 1);
            while lane < LANES {
                cell[lane].add_product(&factors[lane], &share, meter);
                lane += 1;
            }
            cell[pivot] = share;
        }
    }
}

/// One lane summed by halves, so that each term is rounded at most `log2(n) + 1` times.
fn total<W: Mass>(cells: &[Lanes<W>], lane: usize, meter: &Meter) -> W {
    let plus = |mut sum: W, term: &W| {
        sum.add(term, meter);
        sum
    };
    let pair = |left: &Lanes<W>, right: &Lanes<W>| plus(left[lane].clone(), &right[lane]);
    match cells {
        [a] => a[lane].clone(),
        [a, b] => pair(a, b),
        [a, b, c] => plus(pair(a, b), &c[lane]),
        [a, b, c, d] => plus(pair(a, b), &pair(c, d)),
        _ => {
            let (left, right) = cells.split_at(cells.len().next_power_of_two() / 2);
            plus(total(left, lane, meter), &total(right, lane, meter))
        }
    }
}
