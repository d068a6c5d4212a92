//! Finds the distribution of a run's total cost, which is the sum of the costs of its edges. A
//! *level* is one value of the cost so far, and the levels are solved in ascending order.
//!
//! Within a level, probability flows along the edges that cost nothing. Any other edge hands it to
//! a later level. Only the first and the last edge of a run may have a negative cost.
//!
//! Tail probabilities and quantiles need this distribution, as a mean does not give them.

use once_cell::unsync::OnceCell;

use super::components::Components;
use super::condensed::CondensedFlow;
use super::cycle::SolvableMass;
use super::flow::{ProbabilityFlow, SettledMass};
use super::sparse::{ChainEdge, END, FREE, MarkovChain, START, StateId};
use crate::ticks::pay;
use prob_loop_model::algebra::{Meter, Metered, Rational};
use prob_loop_model::answers::{Attempt, End, unmet};
use prob_loop_model::collections::{Consume, HashedMap, MapEach, PushAll, StableSort};

/// The probabilities that are kept, of runs that have ended or wait for a later level.
const MAX_KEPT: usize = 1 << 22;
/// The flow is condensed once the levels have taken as much work as this many passes over the chain.
const CONDENSED_AFTER: u64 = 4;
/// Levels and costs stay below this many units, so that their sums cannot overflow.
const MAX_LEVEL: i64 = 1 << 61;

/// All probability, by how the total cost compares with some value.
pub struct CostSplit<M> {
    /// The runs that have ended with less, with just as much, and with more.
    pub ended: [M; 3],
    /// The runs that will have more if they end.
    pub exceeding: M,
    /// The runs that never end.
    pub trapped: M,
    /// The runs about which the frontier hides the answer.
    pub unlisted: M,
    /// The runs about which later levels may tell more.
    pub waiting: M,
}

/// Probability on its way to a state, in the order of the levels at which it arrives.
struct LevelQueue<M> {
    items: Vec<(i64, StateId, M)>,
    done: usize,
}

pub struct Levels<'a, M: SolvableMass> {
    chain: &'a MarkovChain,
    chances: &'a [M],
    flow: ProbabilityFlow<'a, M>,
    condensed: CondensedFlow<M>,
    /// The flow is condensed when the meter falls below this.
    condensed_below: u64,
    is_trapped: Box<[bool]>,
    /// The cost from one level to the next.
    unit: Rational,
    /// For each cost, its size in units and the index of its queue. The first is for the start.
    routes: Box<[(i64, usize)]>,
    queues: Box<[LevelQueue<M>]>,
    /// For each cost, the runs that ended by an edge with it, and the levels from which they did.
    ended: Box<[Vec<(i64, M)>]>,
    /// The runs that reached the frontier, by level.
    unlisted: Vec<(i64, M)>,
    /// For each state, about how much stopped there as it is on the frontier.
    frontier: Vec<f64>,
    /// The runs that wait, by level, once they have been added up since the last pass.
    waiting: OnceCell<Vec<(i64, M)>>,
    trapped: M,
    /// The runs that [`finish`](Self::finish) saw end.
    late: M,
    /// The least cost still to come from the frontier, and from any state.
    least_unlisted: End,
    least: End,
    meter: &'a Meter,
}

impl<'a, M: SolvableMass> Levels<'a, M> {
    /// The start is listed. Runs that end from the frontier have at least the cost `least_unlisted`
    /// still to come.
    pub fn new(
        chain: &'a MarkovChain,
        chances: &'a [M],
        least_unlisted: End,
        may_condense: bool,
        meter: &'a Meter,
    ) -> Attempt<Self> {
        meter.charge(2 * chain.size() + 32 * chain.costs.len() as u64)?;
        // For each cost, whether it is on a first, an inner and a last edge.
        let mut uses = vec![[false; 3]; chain.costs.len()];
        for (source, edge) in chain.all_edges() {
            let place = if edge.target == END { 2 } else { usize::from(source != START) };
            uses[edge.cost as usize][place] = true;
        }
        let costs = || chain.costs.iter().zip(&uses);
        let last = costs().filter(|(_, uses)| uses[2]).map(|(cost, _)| End::Finite(cost.clone()));
        let least = last.fold(least_unlisted.clone(), End::min);
        let paid = costs().filter(|(_, uses)| uses[0] || uses[1]);
        let unit = paid.fold(Rational::ZERO, |unit, (cost, _)| unit.gcd(cost));
        let unit = if unit.is_zero() { Rational::ONE } else { unit };

        let (mut routes, mut queues) = (Vec::new(), 1);
        for (cost, uses) in costs() {
            let size = if uses[0] || uses[1] { (cost / &unit).to_i64() } else { Some(0) };
            match size
                .filter(|size| size.unsigned_abs() < MAX_LEVEL as u64 && (*size >= 0 || !uses[1]))
            {
                Some(size) => routes.push((size, queues)),
                None => return unmet("the value can fall, or grows by very unlike amounts"),
            }
            queues += usize::from(uses[1] && !cost.is_zero());
        }
        let is_followed = (0..routes.len() as u32).map(|cost| cost == FREE).collect_vec().into();
        let mut levels = Self {
            chain,
            chances,
            flow: ProbabilityFlow::along(chain, chances, is_followed, meter)?,
            condensed: CondensedFlow::empty(),
            condensed_below: match may_condense {
                true => meter.left().saturating_sub(CONDENSED_AFTER * chain.size()),
                false => 0,
            },
            is_trapped: Components::new(chain).trapped_states(chain).into(),
            unit,
            queues: (0..queues)
                .map(|_| LevelQueue { items: Vec::new(), done: 0 })
                .collect_vec()
                .into(),
            ended: routes.iter().map(|_| Vec::new()).collect_vec().into(),
            routes: routes.into(),
            unlisted: Vec::new(),
            frontier: Vec::new(),
            waiting: OnceCell::new(),
            trapped: M::ZERO,
            late: M::ZERO,
            least_unlisted,
            least,
            meter,
        };
        levels.start();
        Ok(levels)
    }

    fn start(&mut self) {
        for edge in self.chain.edges(START) {
            let (cost, mass) = (edge.cost as usize, self.chances[edge.chance as usize].clone());
            match edge.target {
                END => self.ended[cost].push((0, mass)),
                target => self.queues[0].items.push((self.routes[cost].0, target, mass)),
            }
        }
        self.queues[0].items.stable_sort_by_key(|item| item.0);
    }

    /// Whether the runs at the next level are sure to cost more than `value`, or none is left.
    pub fn has_passed(&self, value: &End) -> bool {
        self.next().is_none_or(|level| level > self.last_open(value, &self.least))
    }

    /// Goes on for about `work` ticks, or until it [has passed](Self::has_passed) `value`.
    /// `false` if there is no room to go further.
    pub fn advance(&mut self, value: &End, work: u64) -> Attempt<bool> {
        let last = self.last_open(value, &self.least);
        let until = self.meter.left().saturating_sub(work);
        while let Some(level) = self.next().filter(|level| *level <= last) {
            if level > MAX_LEVEL || self.pass(level)? > MAX_KEPT {
                return Ok(false);
            } else if self.meter.left() <= until {
                break;
            }
        }
        Ok(self.ended.iter().map(Vec::len).total::<usize>() + self.unlisted.len() <= MAX_KEPT)
    }

    /// Follows the waiting runs regardless of their costs. From then on, only a value that it
    /// [had passed](Self::has_passed) can be tallied.
    pub fn finish(&mut self) -> Attempt<()> {
        let Some(level) = self.next() else { return Ok(()) };
        let (mut flow, meter) =
            (ProbabilityFlow::new(self.chain, self.chances, self.meter)?, self.meter);
        for LevelQueue { items, done } in &mut self.queues {
            items.drain(*done..).for_each(|(_, state, mass)| flow.put(state, &mass));
        }
        let stops = flow.settle(&mut |edge, mass| {
            if edge.target == END {
                self.late.add(&mass, meter);
            }
        })?;
        self.stop(level, stops);
        Ok(())
    }

    pub fn tally(&self, value: &Rational) -> Metered<CostSplit<M>> {
        let (meter, mut ended) = (self.meter, [M::ZERO, M::ZERO, self.late.clone()]);
        for (cost, runs) in self.chain.costs.iter().zip(&self.ended) {
            meter.charge(8 * cost.weight() * value.weight() + runs.len() as u64)?;
            let level = (value - cost) / &self.unit;
            let (least, greatest) = (clamped(&level.ceil()), clamped(&level.floor()));
            for (level, mass) in runs {
                ended[(*level >= least) as usize + (*level > greatest) as usize].add(mass, meter);
            }
        }
        let [mut exceeding, mut unlisted, mut waiting] = [M::ZERO, M::ZERO, M::ZERO];
        let value = End::Finite(value.clone());
        let last = self.last_open(&value, &self.least_unlisted);
        for (level, mass) in &self.unlisted {
            if *level > last { &mut exceeding } else { &mut unlisted }.add(mass, meter);
        }
        let last = self.last_open(&value, &self.least);
        let by_level = self.waiting.get_or_try_init(|| self.waiting_by_level())?;
        meter.charge((by_level.len() + self.unlisted.len()) as u64)?;
        for (level, mass) in by_level {
            if *level > last { &mut exceeding } else { &mut waiting }.add(mass, meter);
        }
        Ok(CostSplit { ended, exceeding, trapped: self.trapped.clone(), unlisted, waiting })
    }

    fn waiting_by_level(&self) -> Metered<Vec<(i64, M)>> {
        let (mut sums, mut places) = (Vec::<(i64, M)>::new(), HashedMap::new());
        for LevelQueue { items, done } in &self.queues {
            self.meter.charge(5 * (items.len() - done) as u64)?;
            let mut place = usize::MAX;
            for (level, _, mass) in &items[*done..] {
                if sums.get(place).is_none_or(|recent| recent.0 != *level) {
                    place = *places.entry(*level).or_insert(sums.len());
                    sums.resize(sums.len().max(place + 1), (*level, M::ZERO));
                }
                sums[place].1.add(mass, self.meter);
            }
        }
        Ok(sums)
    }

    /// The states of the frontier that runs have reached, with about how much probability.
    pub fn frontier(&self) -> Vec<(StateId, f64)> {
        (0..).zip(self.frontier.iter().copied()).filter(|(_, mass)| *mass > 0.0).collect_vec()
    }

    /// Whether each state has a path to the end or to the frontier.
    pub fn has_no_trap(&self) -> bool {
        !self.is_trapped.contains(&true)
    }

    /// The runs that have ended, those that have reached the frontier, and those that wait for a
    /// later level.
    pub fn totals(&self) -> Metered<[M; 3]> {
        let (mut totals, meter) = ([self.late.clone(), M::ZERO, M::ZERO], self.meter);
        for runs in &self.ended {
            pay(meter, runs.len() as u64);
            runs.iter().for_each(|(_, mass)| totals[0].add(mass, meter));
        }
        self.unlisted.iter().for_each(|(_, mass)| totals[1].add(mass, meter));
        for LevelQueue { items, done } in &self.queues {
            items[*done..].iter().for_each(|(.., mass)| totals[2].add(mass, meter));
        }
        meter.charge(1).map(|()| totals)
    }

    /// Each total cost with which runs have ended, in rising order, with its probability.
    pub fn endings(&self, meter: &Meter) -> Vec<(Rational, M)> {
        let mut all = Vec::new();
        for (cost, runs) in self.chain.costs.iter().zip(&self.ended) {
            for (level, mass) in runs {
                all.push((Rational::from(*level) * &self.unit + cost, mass.clone()));
            }
        }
        all.stable_sort_by(|left, right| left.0.cmp(&right.0));
        all.dedup_by(|later, earlier| {
            let is_equal = later.0 == earlier.0;
            if is_equal {
                earlier.1.add(&later.1, meter);
            }
            is_equal
        });
        all
    }

    /// No run that has yet to end does so with a total cost below this.
    pub fn least_open(&self) -> End {
        let from = |level: Option<i64>, rest: &End| match (level, rest) {
            (None, _) => End::Infinity,
            (Some(level), End::Finite(rest)) => (Rational::from(level) * &self.unit + rest).into(),
            (Some(_), infinite) => infinite.clone(),
        };
        let first_unlisted = self.unlisted.first().map(|(level, _)| *level);
        from(self.next(), &self.least).min(from(first_unlisted, &self.least_unlisted))
    }

    /// The least and the greatest value at which a tally changes, and a step that hits all such.
    pub fn grid(&self) -> [Rational; 3] {
        let ended = self
            .chain
            .costs
            .iter()
            .zip(&self.ended)
            .map(|(cost, runs)| (Some(cost), extremes(runs.iter().map(|run| run.0))));
        let waiting = self.queues.iter().flat_map(|queue| &queue.items[queue.done..]);
        let others = [
            (self.least_unlisted.finite(), extremes(self.unlisted.iter().map(|run| run.0))),
            (self.least.finite(), extremes(waiting.map(|item| item.0))),
        ];
        let (mut values, mut step) = (Vec::new(), self.unit.clone());
        for (cost, levels) in ended.chain(others).filter_map(|(cost, levels)| cost.zip(levels)) {
            values.push_all(levels.map_each(|level| Rational::from(level) * &self.unit + cost));
            step = step.gcd(cost);
        }
        let [least, greatest] = extremes(values.into_iter()).unwrap_or_default();
        [least, greatest, step]
    }

    fn next(&self) -> Option<i64> {
        self.queues
            .iter()
            .filter_map(|queue| queue.items.get(queue.done))
            .map(|item| item.0)
            .least()
    }

    /// The last level from which a further cost of `rest` gives at most `value`.
    fn last_open(&self, value: &End, rest: &End) -> i64 {
        match (value, rest) {
            (End::Finite(value), End::Finite(rest)) => {
                clamped(&((value - rest) / &self.unit).floor())
            }
            _ if rest < value || *value == End::Infinity => i64::MAX,
            _ => i64::MIN,
        }
    }

    /// Passes one level, and counts what waits afterwards.
    fn pass(&mut self, level: i64) -> Attempt<usize> {
        if self.meter.left() < self.condensed_below {
            self.condensed_below = 0;
            self.condensed = CondensedFlow::new(self.chain, &mut self.flow, self.meter)?;
        }
        let (meter, mut work, mut kept) = (self.meter, 4 + self.queues.len(), 0);
        for queue in &mut self.queues {
            let (items, first) = (queue.items.as_slice(), queue.done);
            while queue.done < items.len() && items[queue.done].0 == level {
                let (_, state, mass) = &items[queue.done];
                match self.is_trapped[*state as usize] {
                    true => self.trapped.add(mass, meter),
                    false if self.condensed.put(*state, mass, meter) => {}
                    false => self.flow.put(*state, mass),
                }
                queue.done += 1;
            }
            (work, kept) = (work + queue.done - first, kept + items.len() - queue.done);
            if 2 * queue.done > items.len() {
                queue.items.drain(..std::mem::take(&mut queue.done));
            }
        }
        meter.charge(work as u64)?;
        let (routes, queues, ended) = (&self.routes, &mut self.queues, &mut self.ended);
        let mut crossed = |ChainEdge { target, cost, .. }, mass: M| {
            if target != END {
                let (size, queue) = routes[cost as usize];
                return queues[queue].items.push((level + size, target, mass));
            }
            match ended[cost as usize].last_mut() {
                Some((last, sum)) if *last == level => sum.add(&mass, meter),
                _ => ended[cost as usize].push((level, mass)),
            }
        };
        let mut stops = self.flow.settle(&mut crossed)?;
        self.condensed.settle(&mut stops, &mut crossed, meter)?;
        self.stop(level, stops);
        Ok(kept)
    }

    fn stop(&mut self, level: i64, SettledMass { unlisted, trapped }: SettledMass<M>) {
        self.trapped.add(&trapped, self.meter);
        self.waiting.take();
        let mut sum = M::ZERO;
        for (state, mass) in unlisted {
            self.frontier.resize(self.chain.len(), 0.0);
            self.frontier[state as usize] += mass.rough();
            sum.add(&mass, self.meter);
        }
        if self.least_unlisted == End::Infinity {
            self.trapped.add(&sum, self.meter);
        } else if !sum.is_zero() {
            self.unlisted.push((level, sum));
        }
    }
}

fn clamped(whole: &Rational) -> i64 {
    whole.to_i64().unwrap_or(if whole.is_negative() { i64::MIN } else { i64::MAX })
}

fn extremes<T: Ord + Clone>(mut values: impl Iterator<Item = T>) -> Option<[T; 2]> {
    let mut least = values.next()?;
    let mut greatest = least.clone();
    for value in values {
        least = least.min(value.clone());
        greatest = greatest.max(value);
    }
    Some([least, greatest])
}
