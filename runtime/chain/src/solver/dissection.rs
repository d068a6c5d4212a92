//! Chooses an order in which to eliminate the states of a strongly connected component, so that few
//! new edges appear and the matrix stays sparse.
//!
//! The method is nested dissection (George and Liu): a level of a breadth-first search cuts the
//! states into parts, which are eliminated first and each on its own.
//!
//! A *hub* is a state with far more links than most, such as the one at which a streak starts anew.
//! A hub brings all states close to each other, so that no level is small. The hubs may then be the
//! first cut.

use std::cmp::{max_by_key, min_by_key};
use std::mem::replace;

use super::matrix::AdjacencyLists;
use super::threads::side_by_side;
use crate::ticks::pay;
use prob_loop_model::algebra::{Meter, Metered, OutOfBudget};
use prob_loop_model::collections::{Consume, MapEach};

/// So few states are not cut further.
const LEAF: usize = 8;
const MAX_DEPTH: u32 = 96;
/// Most of the work is in parts with this fraction of all states, so they are searched from both ends.
const LARGE_SHARE: usize = 64;
/// With so many states, the two sides of the first cut are dissected at once.
const PARALLEL: usize = 1 << 12;
/// A hub has more than this many times the mean number of links.
const HUB_FACTOR: usize = 4;
/// Hubs are sought only if levels alone take more multiplications than this for each link.
const WORK_PER_LINK: u64 = 64;
/// Above the number of any search.
const CUT: u32 = u32::MAX;

/// States that are eliminated together, as one dense matrix.
pub struct Front {
    /// The pivots, and then the later states that they have edges with.
    pub states: Vec<u32>,
    pub pivots: usize,
    /// The parts that are eliminated before.
    pub parts: Vec<Front>,
    /// The multiplications that it takes, with those of its parts.
    pub work: u64,
    /// The numbers that it holds, with those that its parts keep.
    pub entries: u64,
}

impl Front {
    /// Calls `visit` with all fronts, in the order of their elimination.
    pub fn each_forwards(&self, visit: &mut dyn FnMut(&Self)) {
        self.parts.iter().for_each(|part| part.each_forwards(visit));
        visit(self);
    }

    pub fn each_backwards(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        self.parts.iter().rev().for_each(|part| part.each_backwards(visit));
    }
}

/// The last front of a connected graph.
pub fn dissect(links: &AdjacencyLists<u32>, states: usize, meter: &Meter) -> Metered<Front> {
    let last_front = |cut: &dyn Fn(&mut Cutter) -> Metered<Front>| {
        let [marks, borders, queue] = [(); 3].map_each(|()| vec![0; states + 1].into());
        let mut cutter =
            Cutter { links, marks, borders, queue, mark: 0, spent: 0, limit: meter.left() };
        let last = cut(&mut cutter);
        pay(meter, cutter.spent);
        last
    };
    let by_levels = last_front(&|cutter| cutter.front(0, 0))?;
    let all_states = 0..states as u32;
    let all_links: usize = all_states.clone().map(|state| links.of(state).len()).total();
    let is_hub = |state: &u32| links.of(*state).len() * states > HUB_FACTOR * all_links;
    let hubs: Vec<u32> = all_states.clone().filter(is_hub).collect_vec();
    if hubs.is_empty() || by_levels.work <= WORK_PER_LINK * all_links as u64 {
        return Ok(by_levels);
    }
    let whole = ConnectedPart { states: all_states.collect_vec(), cut: None };
    let by_hubs = last_front(&|cutter| cutter.front_of(hubs.clone(), &whole, 0))?;
    Ok(min_by_key(by_levels, by_hubs, |front| front.work))
}

/// The uncut states that are connected with a root.
struct ConnectedPart {
    /// The nearest first.
    states: Vec<u32>,
    /// The places in `states` of the best level to cut, and of the next one.
    cut: Option<[usize; 3]>,
}

impl ConnectedPart {
    /// A cut is good if it is small for the states on its two sides.
    fn merit(&self, [first, last, _]: [usize; 3]) -> u64 {
        (first * (self.states.len() - last)) as u64 * 16 / (last - first) as u64
    }
}

#[derive(Clone)]
struct Cutter<'a> {
    links: &'a AdjacencyLists<u32>,
    /// For each state, when it was last seen, or [`CUT`] less the depth of the front of which it is
    /// a pivot.
    marks: Box<[u32]>,
    /// For each state, when it was last found on the border of a front.
    borders: Box<[u32]>,
    /// Room for a search.
    queue: Box<[u32]>,
    mark: u32,
    /// The ticks that have been spent, and that may be.
    spent: u64,
    limit: u64,
}

impl Cutter<'_> {
    fn front(&mut self, root: u32, depth: u32) -> Metered<Front> {
        let part = self.best_part(root)?;
        let pivots = match part.cut.filter(|_| depth < MAX_DEPTH) {
            Some([first, last, next]) => {
                self.leading(&part.states[first..last], &part.states[last..next])
            }
            None => part.states.clone(),
        };
        self.front_of(pivots, &part, depth)
    }

    /// The front that eliminates `states` after all others of `part`.
    fn front_of(
        &mut self,
        mut states: Vec<u32>,
        part: &ConnectedPart,
        depth: u32,
    ) -> Metered<Front> {
        states.iter().for_each(|&state| self.marks[state as usize] = CUT - depth);
        let (pivots, parts) = (states.len(), self.parts(part, depth + 1)?);

        self.mark += 1;
        let near = states.iter().flat_map(|&state| self.links.of(state));
        let inherited = parts.iter().flat_map(|part| &part.states[part.pivots..]);
        let mut left = 0;
        near.chain(inherited).for_each(|&state| {
            let is_new = replace(&mut self.borders[state as usize], self.mark) != self.mark;
            self.queue[left] = state;
            left += usize::from(is_new & (self.marks[state as usize] > CUT - depth));
        });
        states.extend_from_slice(&self.queue[..left]);
        let (size, left) = (states.len() as u64, left as u64);
        let work = (size.saturating_pow(3) - left.min(1 << 20).pow(3)) / 3 + size * size;
        let work = parts.iter().fold(work, |sum, part| sum.saturating_add(part.work));
        let entries =
            size * size - left * left + parts.iter().map(|part| part.entries).total::<u64>();
        Ok(Front { states, pivots, parts, work, entries })
    }

    /// The fronts of what a cut leaves of `whole`.
    fn parts(&mut self, whole: &ConnectedPart, depth: u32) -> Metered<Vec<Front>> {
        // The end of a cut is a corner of the parts beside it, and so a good root for them.
        let (near, far) = whole.states.split_at(whole.cut.map_or(0, |cut| cut[1]));
        if depth > 1 || whole.states.len() < PARALLEL {
            return self.fronts(near.iter().rev().chain(far), depth);
        }
        let mut helper = Self { spent: 0, ..self.clone() };
        let (results, rest) = side_by_side(
            || self.fronts(near.iter().rev(), depth),
            || helper.fronts(far.iter(), depth),
        );
        self.spent += helper.spent;
        Ok(results?.into_iter().chain(rest?).collect_vec())
    }

    fn fronts<'r>(
        &mut self,
        roots: impl Iterator<Item = &'r u32>,
        depth: u32,
    ) -> Metered<Vec<Front>> {
        let mut fronts = Vec::new();
        for &root in roots {
            if self.marks[root as usize] < CUT - MAX_DEPTH {
                fronts.push(self.front(root, depth)?);
            }
        }
        Ok(fronts)
    }

    fn best_part(&mut self, root: u32) -> Metered<ConnectedPart> {
        let first = self.search(root)?;
        if first.states.len() <= LEAF.max(self.marks.len() / LARGE_SHARE) {
            return Ok(first);
        }
        let second = self.search(first.states[first.states.len() - 1])?;
        Ok(max_by_key(first, second, |part| part.cut.map(|cut| part.merit(cut))))
    }

    /// The states of a level that are linked with the next.
    fn leading(&mut self, level: &[u32], next: &[u32]) -> Vec<u32> {
        self.mark += 1;
        next.iter().for_each(|&state| self.marks[state as usize] = self.mark);
        let leads_on = |state: &u32| {
            self.links.of(*state).iter().any(|&other| self.marks[other as usize] == self.mark)
        };
        level.iter().copied().filter(leads_on).collect_vec()
    }

    fn search(&mut self, root: u32) -> Metered<ConnectedPart> {
        self.mark += 1;
        let (marks, queue, mark) = (&mut *self.marks, &mut *self.queue, self.mark);
        (marks[root as usize], queue[0]) = (mark, root);
        let (mut ends, mut done, mut found, mut work) = (Vec::with_capacity(16), 0, 1, 0);
        while done < found {
            let end = found;
            ends.push(end);
            while done < end {
                let (links, mut index) = (self.links.of(queue[done]), 0);
                while index < links.len() {
                    if marks[links[index] as usize] < mark {
                        (marks[links[index] as usize], queue[found]) = (mark, links[index]);
                        found += 1;
                    }
                    index += 1;
                }
                (done, work) = (done + 1, work + links.len() as u64);
            }
        }
        self.spent += work / 2;
        if self.spent > self.limit {
            return Err(OutOfBudget);
        }
        let part = ConnectedPart { states: queue[..found].to_vec(), cut: None };
        let levels =
            ends.windows(3).filter(|_| found > LEAF).map(|ends| [ends[0], ends[1], ends[2]]);
        Ok(ConnectedPart { cut: levels.greatest_by_key(|&level| part.merit(level)), ..part })
    }
}
