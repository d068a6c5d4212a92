//! Finds the mean number of visits to each state of a strongly connected component by sparse
//! Gaussian elimination. `dissection` groups the states into *fronts*, and these are eliminated in
//! turn, each as one dense matrix.

use std::num::NonZero;
use std::rc::Rc;
use std::thread;

use super::dense::DenseFront;
use super::dissection::Front;
use super::mass::Mass;
use super::matrix::{Links, TransitionMatrix};
use super::threads::side_by_side;
use prob_loop_model::algebra::{Meter, Metered, OutOfBudget};
use prob_loop_model::collections::Consume;

/// Parts with this much work may get a thread. The result does not depend on that.
const PARALLEL_WORK: u64 = 1 << 23;
/// Parts differ in their work, so there are more threads than cores.
const THREADS_PER_CORE: usize = 2;

pub struct EliminationFactors<W> {
    last: Rc<Front>,
    /// For each pivot in the order of elimination: its divisor, the shares of the later states of
    /// its front, and their edges to it.
    numbers: Vec<W>,
}

impl<W: Mass> EliminationFactors<W> {
    /// The component has an exit. It fails if the meter runs out, or a number gets too small.
    pub fn new(
        matrix: &TransitionMatrix<W>,
        links: &Links,
        last: Rc<Front>,
        meter: &Meter,
    ) -> Metered<Self> {
        // Exact arithmetic has one meter to share.
        let may_fork = !W::IS_EXACT && last.work > PARALLEL_WORK;
        let cores = may_fork.then(|| thread::available_parallelism().map_or(1, NonZero::get));
        let threads = cores.map_or(1, |cores| THREADS_PER_CORE * cores);
        let mut numbers = vec![W::ZERO; last.entries as usize];
        Eliminator::new(matrix, links, meter).eliminate(&last, &mut numbers, threads)?;
        Ok(Self { last, numbers })
    }

    /// Turns the probability that enters each state into its mean number of visits.
    pub fn visits<M: Mass>(&self, masses: &mut [M], lift: impl Fn(&W) -> M, meter: &Meter) {
        self.forwards(masses, &lift, meter);
        self.backwards(masses, &lift, meter);
    }

    /// Hands the probability of each pivot on to the later states.
    pub fn forwards<M: Mass>(&self, masses: &mut [M], lift: &impl Fn(&W) -> M, meter: &Meter) {
        let mut numbers = self.numbers.as_slice();
        self.last.each_forwards(&mut |front| {
            for (index, &pivot) in front.states[..front.pivots].iter().enumerate() {
                let (later, mass) = (&front.states[index + 1..], masses[pivot as usize].clone());
                let (shares, mut at) = (&numbers[1..=later.len()], 0);
                while at < later.len() && !mass.is_zero() {
                    masses[later[at] as usize].add_product(&mass, &lift(&shares[at]), meter);
                    at += 1;
                }
                numbers = &numbers[2 * later.len() + 1..];
            }
        });
    }

    /// Then finds the visits to each pivot from those to the later states.
    pub fn backwards<M: Mass>(&self, masses: &mut [M], lift: &impl Fn(&W) -> M, meter: &Meter) {
        let mut numbers = self.numbers.as_slice();
        self.last.each_backwards(&mut |front| {
            for (index, &pivot) in front.states[..front.pivots].iter().enumerate().rev() {
                let (later, mut sum) = (&front.states[index + 1..], masses[pivot as usize].clone());
                let (earlier, of_pivot) = numbers.split_at(numbers.len() - 2 * later.len() - 1);
                let (edges, mut at) = (&of_pivot[later.len() + 1..], 0);
                while at < later.len() {
                    sum.add_product(&masses[later[at] as usize], &lift(&edges[at]), meter);
                    at += 1;
                }
                masses[pivot as usize] = sum.over(&lift(&of_pivot[0]), meter);
                numbers = earlier;
            }
        });
    }
}

/// By how many roundings the visits of a rounded elimination can differ from the true ones.
///
/// By the matrix-tree theorem, a number of visits is a quotient of two sums of products with at
/// most one factor from each row. So if each entry of a row is off by `r` roundings, the visits are
/// off by `2r`. A pivot changes each later row by its sum, a quotient, a product and an addition.
///
/// The two passes then add each entry once. On its way through them, a term meets each pivot at
/// most twice, each time with its sum, a quotient and a product.
pub fn roundings(front: &Front) -> u64 {
    let (size, pivots) = (front.states.len() as u64, front.pivots as u64);
    let (sum, handed_on) = (u64::from(size.ilog2()) + 1, size - pivots);
    let changes = pivots * size - pivots * (pivots + 1) / 2;
    let passes = 2 * changes + 2 * pivots * (sum + 2);
    2 * (changes * (sum + 3) + handed_on)
        + passes
        + front.parts.iter().map(roundings).total::<u64>()
}

struct Eliminator<'a, W> {
    matrix: &'a TransitionMatrix<W>,
    links: &'a Links,
    /// Room for the index of each state in a front.
    places: Box<[u32]>,
    meter: &'a Meter,
}

impl<'a, W: Mass> Eliminator<'a, W> {
    fn new(matrix: &'a TransitionMatrix<W>, links: &'a Links, meter: &'a Meter) -> Self {
        Self { matrix, links, places: vec![0; matrix.exits.len()].into(), meter }
    }

    /// Fills the `numbers` of `front` and its parts, and gives the edges that replace them.
    fn eliminate(
        &mut self,
        front: &Front,
        numbers: &mut [W],
        threads: usize,
    ) -> Metered<DenseFront<W>> {
        let (earlier, of_front) = numbers.split_at_mut(entries(&front.parts));
        let parts = self.eliminate_all(&front.parts, earlier, threads)?;
        let mut dense = self.assembled(front, parts);
        dense.eliminate(front.pivots, self.meter)?;
        let mut rest = &mut *of_front;
        for pivot in 0..front.pivots {
            let (row, column);
            let later = front.states.len() - pivot - 1;
            (row, rest) = rest.split_at_mut(later + 1);
            (column, rest) = rest.split_at_mut(later);
            dense.copy_out(pivot, row, column);
        }
        let exits = (0..front.pivots).any(|row| dense.at(row, front.states.len()).is_too_small());
        match of_front.iter().fold(exits, |any, number| any | number.is_too_small()) {
            true => Err(OutOfBudget),
            false => Ok(dense),
        }
    }

    fn eliminate_all(
        &mut self,
        parts: &[Front],
        mut numbers: &mut [W],
        threads: usize,
    ) -> Metered<Vec<DenseFront<W>>> {
        let mut large = (0..parts.len()).filter(|&index| parts[index].work >= PARALLEL_WORK);
        let Some(index) = large.nth(1).filter(|_| threads > 1) else {
            let mut results = Vec::with_capacity(parts.len());
            for part in parts {
                let of_part;
                (of_part, numbers) = numbers.split_at_mut(part.entries as usize);
                results.push(self.eliminate(part, of_part, threads)?);
            }
            return Ok(results);
        };
        let (first, second) = parts.split_at(index);
        let (of_first, other) = numbers.split_at_mut(entries(first));
        let (matrix, links, threads) = (self.matrix, self.links, threads / 2);
        let (results, rest) = side_by_side(
            || self.eliminate_all(first, of_first, threads),
            || Eliminator::new(matrix, links, &Meter::new(0)).eliminate_all(second, other, threads),
        );
        Ok(results?.into_iter().chain(rest?).collect_vec())
    }

    /// The edges of the pivots of `front` that no part has used, and those that the parts left.
    fn assembled(&mut self, front: &Front, parts: Vec<DenseFront<W>>) -> DenseFront<W> {
        let (states, places, Links { others, indices }) =
            (&front.states, &mut self.places, self.links);
        states.iter().zip(0..).for_each(|(&state, place)| places[state as usize] = place);
        let mut dense = DenseFront::<W>::new(states.len());
        for (place, &pivot) in states[..front.pivots].iter().enumerate() {
            *dense.at(place, states.len()) = self.matrix.exits[pivot as usize].clone();
            for (&other, &index) in others.of(pivot).iter().zip(indices.of(pivot)) {
                let far = places[other as usize] as usize;
                if far > place && states.get(far) == Some(&other) {
                    let (source, _, chance) = &self.matrix.moves[index as usize];
                    let (row, column) = if *source == pivot { (place, far) } else { (far, place) };
                    dense.at(row, column).add(chance, self.meter);
                }
            }
        }
        for (part, left) in front.parts.iter().zip(parts) {
            let later =
                part.states[part.pivots..].iter().map(|&state| places[state as usize] as usize);
            dense.add(&left, &later.chain([states.len()]).collect_vec(), self.meter);
        }
        dense
    }
}

fn entries(parts: &[Front]) -> usize {
    parts.iter().map(|part| part.entries as usize).total()
}
