//! The visits to the states of a component, by eliminating one state after another.
//!
//! The divisor of a pivot is the sum of its edges to other states, and not 1 less its edge to
//! itself (Grassmann, Taksar and Heyman), so nothing is ever subtracted. The work is done on the
//! dense fronts of a dissection.

use std::thread;

use super::dissection::Front;
use super::mass::Mass;
use super::matrix::{Lists, Matrix};
use crate::algebra::{Meter, Metered, OutOfBudget};

/// The pivots that are applied to a row in one pass.
const BATCH: usize = 4;
/// Parts with this much work get a thread. The result does not depend on that.
const PARALLEL_WORK: u64 = 1 << 24;

/// What is kept of one front.
struct Block<W> {
    states: Vec<u32>,
    /// A row for each pivot: its edges to earlier pivots, its divisor, and the shares of the
    /// later states and of the exit.
    upper: Vec<W>,
    /// A row for each later state: its edges to the pivots.
    lower: Vec<W>,
}

/// The fronts, in the order of their elimination.
pub struct Factors<W>(Vec<Block<W>>);

/// The factors of a part, and the edges among the later states that replace it.
type Eliminated<W> = (Vec<Block<W>>, Vec<W>);

struct Eliminator<'a, W> {
    matrix: &'a Matrix<W>,
    links: &'a Lists<(u32, u32)>,
}

impl<W: Mass> Factors<W> {
    /// The component has an exit. It fails if the meter runs out, or a number gets too small.
    pub fn new(
        matrix: &Matrix<W>,
        links: &Lists<(u32, u32)>,
        front: &Front,
        meter: &Meter,
    ) -> Metered<Self> {
        let places = &mut vec![0; matrix.exits.len()];
        Ok(Self(Eliminator { matrix, links }.eliminate(front, places, meter)?.0))
    }

    /// Turns the probability that enters each state into its mean number of visits.
    pub fn visits<M: Mass>(&self, masses: &mut [M], lift: impl Fn(&W) -> M, meter: &Meter) {
        let add = |sum: &mut M, mass: &M, share: &W| {
            if !share.is_zero() {
                sum.add(&mass.times(&lift(share), meter), meter);
            }
        };
        for Block { states, upper, .. } in &self.0 {
            for (pivot, row) in upper.chunks(states.len() + 1).enumerate() {
                let mass = masses[states[pivot] as usize].clone();
                for later in (pivot + 1..states.len()).take_while(|_| !mass.is_zero()) {
                    add(&mut masses[states[later] as usize], &mass, &row[later]);
                }
            }
        }
        for Block { states, upper, lower } in self.0.iter().rev() {
            let width = states.len() + 1;
            let pivots = upper.len() / width;
            let rows = upper.chunks(width).chain(lower.chunks(pivots));
            for (index, row) in rows.enumerate().collect::<Vec<_>>().into_iter().rev() {
                let own = &mut masses[states[index] as usize];
                if index < pivots {
                    *own = own.over(&lift(&row[index]), meter);
                }
                let visits = own.clone();
                for pivot in 0..index.min(pivots) {
                    add(&mut masses[states[pivot] as usize], &visits, &row[pivot]);
                }
            }
        }
    }
}

/// At most so many roundings lie between a divisor or a share and its value from the stored row.
pub const PIVOT_ROUNDINGS: u64 = 24;

/// By how many roundings the visits of a rounded elimination can differ from the true ones.
///
/// By the matrix-tree theorem, a number of visits is a quotient of two sums of products with at
/// most one factor from each row. So if each entry of a row is off by `r` roundings, the visits are
/// off by `2r`. A pivot changes each later row by its sum, a quotient, a product and an addition.
pub fn roundings(front: &Front) -> u64 {
    let (size, pivots) = (front.states.len() as u64, front.pivots as u64);
    let changes = pivots * size - pivots * (pivots + 1) / 2;
    let own = changes * (u64::from(size.ilog2()) + 4);
    let handed_on = size - pivots;
    2 * (own + handed_on) + front.parts.iter().map(roundings).sum::<u64>()
}

impl<W: Mass> Eliminator<'_, W> {
    /// `places` is room for the index of each state in a front.
    fn eliminate(
        &self,
        front: &Front,
        places: &mut [u32],
        meter: &Meter,
    ) -> Metered<Eliminated<W>> {
        let parts = self.eliminate_all(&front.parts, places, meter)?;
        let (states, pivots, width) = (&front.states, front.pivots, front.states.len() + 1);
        let mut dense = self.assembled(front, places, meter);
        let mut blocks = Vec::new();
        for (part, (mut earlier, left)) in front.parts.iter().zip(parts) {
            let later = part.states[part.pivots..].iter().map(|&own| places[own as usize] as usize);
            let columns: Vec<usize> = later.chain([width - 1]).collect();
            for (row, &place) in left.chunks(columns.len()).zip(&columns) {
                let sums = &mut dense[place * width..][..width];
                row.iter().zip(&columns).for_each(|(own, &column)| sums[column].add(own, meter));
            }
            blocks.append(&mut earlier);
        }

        let later = states.len() - pivots;
        let mut lower = Vec::with_capacity(later * pivots);
        let mut left = Vec::with_capacity(later * (later + 1));
        for index in 0..states.len() {
            meter.charge(u64::from(W::IS_EXACT))?;
            let (upper, rest) = dense.split_at_mut(index * width);
            let row = &mut rest[..width];
            reduce(row, &upper[..index.min(pivots) * width], meter);
            if index < pivots {
                let divisor = total(&row[index + 1..], meter);
                for entry in row[index + 1..].iter_mut().filter(|entry| !entry.is_zero()) {
                    *entry = entry.over(&divisor, meter);
                }
                row[index] = divisor;
            } else {
                row[index] = W::ZERO;
                lower.extend_from_slice(&row[..pivots]);
                left.extend_from_slice(&row[pivots..]);
            }
            if row[..if index < pivots { width } else { pivots }].iter().any(W::is_too_small) {
                return Err(OutOfBudget);
            }
        }
        dense.truncate(pivots * width);
        dense.shrink_to_fit();
        blocks.push(Block { states: states.clone(), upper: dense, lower });
        Ok((blocks, left))
    }

    fn eliminate_all(
        &self,
        parts: &[Front],
        places: &mut [u32],
        meter: &Meter,
    ) -> Metered<Vec<Eliminated<W>>> {
        // Exact arithmetic has one meter to share.
        let is_large = |part: &&Front| !W::IS_EXACT && part.work >= PARALLEL_WORK;
        let large: Vec<&Front> = parts.iter().filter(is_large).collect();
        let [_, forked, ..] = large[..] else {
            return parts.iter().map(|part| self.eliminate(part, places, meter)).collect();
        };
        let index = parts.iter().take_while(|part| !std::ptr::eq(*part, forked)).count();
        let states = places.len();
        let rest = || self.eliminate_all(&parts[index..], &mut vec![0; states], &Meter::new(0));
        thread::scope(|scope| {
            let helper = thread::Builder::new().spawn_scoped(scope, rest);
            let mut all = self.eliminate_all(&parts[..index], places, meter)?;
            all.extend(match helper {
                Ok(helper) => {
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(_) => rest(),
            }?);
            Ok(all)
        })
    }

    /// The edges of the pivots of `front` that no part has used, with the exits as a last column.
    fn assembled(&self, front: &Front, places: &mut [u32], meter: &Meter) -> Vec<W> {
        let (states, width) = (&front.states, front.states.len() + 1);
        states.iter().zip(0..).for_each(|(&state, place)| places[state as usize] = place);
        let mut dense = vec![W::ZERO; states.len() * width];
        for (place, &pivot) in states[..front.pivots].iter().enumerate() {
            dense[place * width + width - 1] = self.matrix.exits[pivot as usize].clone();
            for &(other, index) in self.links.of(pivot) {
                let far = places[other as usize] as usize;
                if far > place && states.get(far) == Some(&other) {
                    let (source, _, chance) = &self.matrix.moves[index as usize];
                    let (row, column) = if *source == pivot { (place, far) } else { (far, place) };
                    dense[row * width + column].add(chance, meter);
                }
            }
        }
        dense
    }
}

/// Leads the edges of `row` to some pivots on to where the rows `upper` of those pivots go.
fn reduce<W: Mass>(row: &mut [W], upper: &[W], meter: &Meter) {
    let (width, pivots) = (row.len(), upper.len() / row.len());
    for first in (0..pivots).step_by(BATCH) {
        let last = pivots.min(first + BATCH);
        for pivot in first..last {
            for next in pivot + 1..last {
                let passed = row[pivot].times(&upper[pivot * width + next], meter);
                row[next].add(&passed, meter);
            }
        }
        let (factors, sums) = row.split_at_mut(last);
        W::add_rows(sums, &factors[first..], &upper[first * width + last..], width, meter);
    }
}

/// Summed by halves, so that each term is rounded at most `log2(n) + 1` times.
fn total<W: Mass>(terms: &[W], meter: &Meter) -> W {
    let [single] = terms else {
        let (left, right) = terms.split_at(terms.len() / 2);
        let mut sum = total(left, meter);
        sum.add(&total(right, meter), meter);
        return sum;
    };
    single.clone()
}
