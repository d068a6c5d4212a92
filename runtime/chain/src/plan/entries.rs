//! Finds the entries of arrays that nothing reads again, also where only the index of a loop shows
//! that.
//!
//! A *cursor* is a variable that leads to an index, and that no draw or entry reaches, such as the
//! counter of a `for`. The graph is unrolled into a node for each location and each value of the
//! cursors there. Any other variable that leads to an index has an interval, which is forgotten at
//! each cut point. A node thus stands for all states with its cursors, and liveness on the unrolled
//! graph holds for them.
//!
//! A *cut point* is a location at which every run becomes a state of the chain. An entry that is
//! dead there is set to 0, so that states which differ only in it merge.

use std::ops::Range;

use super::shortcut::Shortcut;
use super::slice::ListingPlan;
use crate::rows::Rows;
use prob_loop_model::algebra::{
    Interval, Meter, Metered, OutOfBudget, Polynomial, Rational, Symbol,
};
use prob_loop_model::checked::{Action, Law, Location, Relation, Value, laws};
use prob_loop_model::collections::{Consume, MapEach, SortedSet, StableSort};

/// The unrolled graph may have this many nodes, and so many more for each entry.
const MAX_NODES: usize = 1 << 13;
const NODES_PER_ENTRY: usize = 24;
/// An end of at least this size is infinite.
const FAR: i32 = 1 << 29;
const ANYTHING: Ends = [-FAR, FAR];

/// Some entries, which are numbered through all arrays in turn.
pub type EntryRange = Range<usize>;

/// Whole numbers below and above a value.
type Ends = [i32; 2];

/// The entries that may yet be read, at the cut points.
pub struct LiveEntries {
    /// The variables that lead to an index, each with whether it is a cursor.
    tracked: Vec<(Symbol, bool)>,
    /// A location, and the ends of each tracked variable.
    nodes: Rows,
    /// For each node, ranges in ascending order that do not touch.
    live: Vec<Vec<EntryRange>>,
    /// For each location, whether it is a cut point at which a part of some array can be dead.
    pub has_dead: Vec<bool>,
}

/// What the action of a node does to the entries.
enum Access {
    None,
    MayRead(EntryRange),
    Overwrites(EntryRange),
}

impl LiveEntries {
    /// `None` if no entry is seen to be dead. If the cursors have too many values, it does without.
    pub fn find(plan: &ListingPlan, meter: &Meter) -> Option<Self> {
        if !plan.graph.uses(Shortcut::DeadEntries) || !plan.has_arrays() {
            return None;
        }
        let tracked = tracked(plan, meter).ok()?;
        let plain = tracked.iter().map(|&(variable, _)| (variable, false)).collect_vec();
        let found = meter.at_most(meter.left() / 2, || Self::with(tracked, plan, meter));
        let found = found.or_else(|_| Self::with(plain, plan, meter)).ok()?;
        found.has_dead.contains(&true).then_some(found)
    }

    /// The entries that may be read from a cut point on, given the value of each variable there that
    /// is a small whole number. `None` stands for all.
    pub fn at(
        &self,
        plan: &ListingPlan,
        location: Location,
        value: &dyn Fn(Symbol) -> Option<i32>,
    ) -> Option<&[EntryRange]> {
        if !self.has_dead[location] {
            return None;
        }
        let ends = |place: usize| match value(self.tracked[place].0) {
            Some(value) if value.abs() < FAR => [value; 2],
            _ => ANYTHING,
        };
        Some(&self.live[self.nodes.find(&self.key(plan, location, &ends))? as usize])
    }

    fn with(tracked: Vec<(Symbol, bool)>, plan: &ListingPlan, meter: &Meter) -> Metered<Self> {
        let has_dead = vec![false; plan.needs.len()];
        let mut found = Self { tracked, nodes: Rows::default(), live: Vec::new(), has_dead };
        found.nodes.add(&found.key(plan, plan.next_relevant[0], &|_| [0; 2]), &[]);
        let most = MAX_NODES + NODES_PER_ENTRY * plan.graph.first_entry(plan.graph.arrays.len());
        let mut unrolled = Vec::new();
        while unrolled.len() < found.nodes.len() {
            meter.charge(4 + found.tracked.len() as u64)?;
            if unrolled.len() > most {
                return Err(OutOfBudget);
            }
            unrolled.push(found.follow(plan, unrolled.len() as u32));
        }
        found.solve(&unrolled, meter)?;
        for (node, live) in found.live.iter().enumerate() {
            let location = found.nodes.from(node as u32)[0] as Location;
            if plan.graph.cut_points[location].is_some() {
                let held = plan.needs[location].listed().filter_map(|at| plan.graph.array_at(at));
                let total: usize = held.map(|array| plan.graph.arrays[array].length).total();
                found.has_dead[location] |= live.iter().map(Range::len).total::<usize>() < total;
            }
        }
        Ok(found)
    }

    /// The row of the node for a run that arrives at `location`.
    fn key(
        &self,
        plan: &ListingPlan,
        location: Location,
        ends: &dyn Fn(usize) -> Ends,
    ) -> Vec<i32> {
        let mut key = Vec::with_capacity(1 + 2 * self.tracked.len());
        key.push(location as i32);
        for (place, &(variable, is_cursor)) in self.tracked.iter().enumerate() {
            key.extend_from_slice(&match plan.needs[location].is_full(variable) {
                true if is_cursor || plan.graph.cut_points[location].is_none() => ends(place),
                _ => ANYTHING,
            });
        }
        key
    }

    /// What a node accesses, and its successors, which are added if they are new.
    fn follow(&mut self, plan: &ListingPlan, node: u32) -> (Access, Vec<u32>) {
        let row = self.nodes.from(node)[..1 + 2 * self.tracked.len()].to_vec();
        let (location, graph) = (row[0] as Location, &plan.graph);
        let before = |place: usize| [row[1 + 2 * place], row[2 + 2 * place]];
        let place = |variable| self.tracked.iter().position(|known| known.0 == variable);
        let range = |value: &Polynomial| {
            range_of(value, &|variable| place(variable).map_or(ANYTHING, before))
        };
        let entries = |array, [low, high]: Ends| {
            let (first, length) = (graph.first_entry(array), graph.arrays[array].length as i32);
            first + low.clamp(0, length) as usize..first + (high + 1).clamp(0, length) as usize
        };
        let (mut access, mut assigned, mut ways) = (Access::None, None, plan.successors(location));
        match &graph.actions[location] {
            _ if !plan.matters[location] => {}
            Action::Set { target, value, .. } => {
                let mut ends = ANYTHING;
                match value {
                    Value::Entry { array, index } => {
                        access = Access::MayRead(entries(*array, outwards(&range(index))))
                    }
                    Value::Reduce { array, .. } => {
                        access = Access::MayRead(entries(*array, ANYTHING))
                    }
                    _ if place(*target).is_none() => {}
                    Value::Exact(value) => ends = outwards(&range(value)),
                    Value::Floor(value) => {
                        let range = range(value);
                        let [low, high] =
                            [range.low(), range.high()].map_each(|end| Some(end?.floor()));
                        ends = outwards(&Interval::closed(low, high));
                    }
                    Value::Draw(Law::Between { low, high }) => {
                        ends = [outwards(&range(low))[0], outwards(&range(high))[1]]
                    }
                    Value::Draw(Law::Fixed(law)) => {
                        ends = outwards(&laws::support(law, &graph.domain))
                    }
                    Value::Draw(_) | Value::Apply(_) => {}
                }
                assigned = place(*target).map(|place| (place, ends));
            }
            Action::Fill { array, .. } => access = Access::Overwrites(entries(*array, ANYTHING)),
            Action::Store { array, index, .. } => {
                let [low, high] = outwards(&range(index));
                if low == high {
                    access = Access::Overwrites(entries(*array, [low, high]));
                }
            }
            Action::Branch { condition, .. } => {
                let range = range(&condition.polynomial);
                let (holds, fails) = match condition.relation {
                    Relation::Positive => (range.is_positive(), range.is_non_positive()),
                    Relation::NonNegative => (range.is_non_negative(), range.is_negative()),
                    Relation::NonZero => {
                        (range.excludes_zero(), range.as_point() == Some(Rational::ZERO))
                    }
                };
                if holds || fails {
                    ways = vec![ways[usize::from(fails)]];
                }
            }
            Action::Step { .. } | Action::Choose { .. } | Action::Fail { .. } | Action::End => {}
        }
        let after = |place| match assigned {
            Some((target, ends)) if target == place => ends,
            _ => before(place),
        };
        let mut successors = Vec::new();
        for next in ways {
            let key = self.key(plan, next, &after);
            successors.push(self.nodes.find(&key).unwrap_or_else(|| self.nodes.add(&key, &[])));
        }
        (access, successors)
    }

    /// Starts with nothing live, and adds until nothing changes.
    fn solve(&mut self, unrolled: &[(Access, Vec<u32>)], meter: &Meter) -> Metered<()> {
        let mut predecessors = vec![Vec::new(); unrolled.len()];
        for (node, (_, successors)) in unrolled.iter().enumerate() {
            for &next in successors {
                predecessors[next as usize].push(node);
            }
        }
        self.live = vec![Vec::new(); unrolled.len()];
        let mut pending: Vec<usize> = (0..unrolled.len()).collect_vec();
        let mut is_pending = vec![true; unrolled.len()];
        while let Some(node) = pending.pop() {
            is_pending[node] = false;
            let ((access, successors), mut live) = (&unrolled[node], Vec::new());
            for &next in successors {
                live.extend_from_slice(&self.live[next as usize]);
            }
            meter.charge(1 + live.len() as u64)?;
            match access {
                Access::None => {}
                Access::MayRead(read) => live.push(read.clone()),
                Access::Overwrites(written) => {
                    for range in std::mem::take(&mut live) {
                        live.push(range.start..range.end.min(written.start));
                        live.push(range.start.max(written.end)..range.end);
                    }
                }
            }
            let live = merged(live);
            if live != self.live[node] {
                self.live[node] = live;
                for &before in &predecessors[node] {
                    if !std::mem::replace(&mut is_pending[before], true) {
                        pending.push(before);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The variables that lead to an index, each with whether it is a cursor.
fn tracked(plan: &ListingPlan, meter: &Meter) -> Metered<Vec<(Symbol, bool)>> {
    let graph = &plan.graph;
    let mut looping = SortedSet::new();
    for location in graph.loops.iter().flat_map(Range::clone) {
        looping.extend(graph.actions[location].target());
    }
    let (mut tracked, mut random) = (SortedSet::new(), SortedSet::new());
    loop {
        meter.charge(graph.actions.len() as u64)?;
        let known = tracked.len() + random.len();
        for location in (0..graph.actions.len()).rev().filter(|&location| plan.matters[location]) {
            let action = &graph.actions[location];
            if let Action::Store { index, .. }
            | Action::Set { value: Value::Entry { index, .. }, .. } = action
            {
                tracked.extend(index.symbols());
            }
            if let Action::Set { target, value, .. } = action {
                let (reads, is_plain) =
                    (action.reads(), matches!(value, Value::Exact(_) | Value::Floor(_)));
                let is_plain = is_plain && !graph.origins.contains(&location);
                if !is_plain || !graph.whole[*target] || !reads.is_disjoint(&random) {
                    random.insert(*target);
                }
                let is_followed = is_plain || matches!(value, Value::Draw(Law::Between { .. }));
                if is_followed && tracked.contains(target) {
                    tracked.extend(reads);
                }
            } else if action.condition().is_some() && !action.reads().is_disjoint(&tracked) {
                // The end of a loop may be a variable too.
                tracked.extend(action.reads().difference(&looping).copied());
            }
        }
        if tracked.len() + random.len() == known {
            return Ok(tracked
                .iter()
                .map(|variable| (*variable, !random.contains(variable)))
                .collect_vec());
        }
    }
}

fn range_of(value: &Polynomial, ends: &dyn Fn(Symbol) -> Ends) -> Interval {
    let Some(value) = value.to_rational() else { return Interval::ALL };
    Interval::of_terms(&value, |variable| {
        let [low, high] = ends(variable).map_each(|end| (end.abs() < FAR).then(|| end.into()));
        Interval::closed(low, high)
    })
}

fn outwards(range: &Interval) -> Ends {
    let near = |end: Rational| end.to_i64().filter(|end| end.unsigned_abs() < FAR as u64);
    let low = range.low().and_then(|low| near(low.floor()));
    let high = range.high().and_then(|high| near(high.ceil()));
    [low.map_or(-FAR, |low| low as i32), high.map_or(FAR, |high| high as i32)]
}

/// The same entries, as ranges in ascending order that are not empty and do not touch.
fn merged(mut ranges: Vec<EntryRange>) -> Vec<EntryRange> {
    ranges.retain(|range| !range.is_empty());
    ranges.stable_sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    ranges
}
