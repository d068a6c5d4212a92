//! An order in which to eliminate the states of a component, so that few new edges appear.
//!
//! It is nested dissection (George and Liu): a level of a breadth-first search cuts the states
//! into parts, which are eliminated first and each on its own.

use super::matrix::Lists;
use crate::algebra::{Meter, Metered};

/// So few states are not cut further.
const LEAF: usize = 8;
const MAX_DEPTH: u32 = 96;
const UNCUT: u32 = u32::MAX;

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

/// The last front of a connected graph.
pub fn dissect(links: &Lists<(u32, u32)>, states: usize, meter: &Meter) -> Metered<Front> {
    let (depths, marks) = (vec![UNCUT; states].into(), vec![0; states].into());
    let mut cutter = Cutter { links, depths, marks, mark: 0, meter };
    let all = cutter.search(0)?.0;
    cutter.front(all, 0)
}

struct Cutter<'a> {
    links: &'a Lists<(u32, u32)>,
    /// For each state, the depth of the front of which it is a pivot.
    depths: Box<[u32]>,
    /// For each state, when it was last seen.
    marks: Box<[u32]>,
    mark: u32,
    meter: &'a Meter,
}

impl Cutter<'_> {
    /// `part` is connected, and in the order of a search.
    fn front(&mut self, part: Vec<u32>, depth: u32) -> Metered<Front> {
        let is_large = part.len() > LEAF && depth < MAX_DEPTH;
        let cut = if is_large { self.cut(part[part.len() - 1])? } else { None };
        let mut states = cut.unwrap_or_else(|| part.clone());
        states.iter().for_each(|&state| self.depths[state as usize] = depth);
        let (pivots, mut parts) = (states.len(), Vec::new());
        for state in part {
            if self.depths[state as usize] == UNCUT {
                let smaller = self.search(state)?.0;
                parts.push(self.front(smaller, depth + 1)?);
            }
        }

        self.mark += 1;
        let near = states.iter().flat_map(|&state| self.links.of(state)).map(|link| &link.0);
        let inherited = parts.iter().flat_map(|part| &part.states[part.pivots..]);
        let later = near.chain(inherited).copied().filter(|&state| {
            self.depths[state as usize] < depth
                && std::mem::replace(&mut self.marks[state as usize], self.mark) != self.mark
        });
        let later: Vec<u32> = later.collect();
        let (size, left) = ((pivots + later.len()) as u64, later.len() as u64);
        states.extend(later);
        let work = (size.saturating_pow(3) - left.min(1 << 20).pow(3)) / 3 + size * size;
        let work = parts.iter().fold(work, |sum, part| sum.saturating_add(part.work));
        let entries = size * size - left * left + parts.iter().map(|own| own.entries).sum::<u64>();
        Ok(Front { states, pivots, parts, work, entries })
    }

    /// The level from `root` that is smallest for the states on its two sides, if there is one.
    fn cut(&mut self, root: u32) -> Metered<Option<Vec<u32>>> {
        let (found, ends) = self.search(root)?;
        let merit = |level: &[usize]| {
            (level[0] * (found.len() - level[1])) as u64 * 16 / (level[1] - level[0]) as u64
        };
        let Some(&[first, last, next]) = ends.windows(3).max_by_key(|level| merit(level)) else {
            return Ok(None);
        };
        self.mark += 1;
        found[last..next].iter().for_each(|&state| self.marks[state as usize] = self.mark);
        let leads_on = |state: &u32| {
            self.links.of(*state).iter().any(|link| self.marks[link.0 as usize] == self.mark)
        };
        Ok(Some(found[first..last].iter().copied().filter(leads_on).collect()))
    }

    /// The uncut states that are connected with `root`, nearest first, and where each level ends.
    fn search(&mut self, root: u32) -> Metered<(Vec<u32>, Vec<usize>)> {
        self.mark += 1;
        self.marks[root as usize] = self.mark;
        let (mut found, mut ends, mut done, mut work) = (vec![root], Vec::new(), 0, 0);
        while done < found.len() {
            let end = found.len();
            ends.push(end);
            while done < end {
                let (links, mut index) = (self.links.of(found.as_slice()[done]), 0);
                while index < links.len() {
                    let other = links[index].0 as usize;
                    if self.marks[other] != self.mark && self.depths[other] == UNCUT {
                        self.marks[other] = self.mark;
                        found.push(other as u32);
                    }
                    index += 1;
                }
                (done, work) = (done + 1, work + links.len() as u64);
            }
        }
        self.meter.charge(work / 2)?;
        Ok((found, ends))
    }
}
