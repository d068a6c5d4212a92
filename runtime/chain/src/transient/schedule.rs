//! Moves the runs through a program in the order of its clocks.
//!
//! All runs that are inside a counted loop have the same time on its clock, which is kept here and
//! not in their states. A run waits at a tick until all others have come to one or left the loop.
//! It waits at the entry until the time has fallen to its own.

use super::halt::Halt;
use super::network::{Ending, Network, group_of};
use super::numbers::RoundMass;
use super::pools::Row;
use super::squaring::RoundMatrix;
use crate::explore::OnDemandListing;
use crate::plan::{ClockMark, ClockedGraph, ListingPlan, Shortcut};
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::collections::Consume;

/// The most rounds that are taken at once.
const MAX_STRETCH: u64 = 1 << 62;
/// States are forgotten once they take this much for each node at which runs wait, within these limits.
const BYTES_PER_WAITING_NODE: usize = 8 << 10;
const FORGETTING_RANGE: (usize, usize) = (4 << 20, 320 << 20);
/// Rounds that will not fit the work are given up after this fraction of it, unless the runs leave.
const TRIAL_SHARE: u64 = 64;
/// How often a loop without a clock may repeat counted ones, if runs are dropped and if none are.
const MAX_REPEATS: (usize, usize) = (4096, 64);
/// The most rows of a matrix that is squared, and the fewest of one that is cut off.
const MAX_MATRIX: usize = 2048;
const LEAST_CUT_MATRIX: usize = 16;
/// Squaring may drop as much as this many nodes would.
const SQUARING_DROPS: f64 = 65_536.0;

/// How the runs are followed.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The highest power of the cost whose mean is needed, up to 2.
    pub order: usize,
    /// The runs at a node are dropped if they have less probability than this.
    pub threshold: f64,
    /// For tests: squares and forgets wherever that is possible, and not only where it pays.
    pub is_eager: bool,
}

/// Follows all runs of `plan`, which is that of `clocked`, and hands each part of them to `report`
/// with its weight. After an error, that has seen only some.
pub fn follow_runs<M: RoundMass>(
    (clocked, plan): (&ClockedGraph, &ListingPlan),
    pace: Pace,
    report: &mut dyn FnMut(Ending, &[M]),
    meter: &Meter,
) -> Result<(), Halt> {
    let listing = OnDemandListing::new(plan, meter)?;
    let lanes = if listing.has_inner_costs() { 1 + 2 * pace.order } else { 1 };
    let mut network = Network::new(listing, clocked, lanes, meter);
    network.threshold = pace.threshold;
    let is_eager = pace.is_eager;
    let mut schedule =
        Schedule { network, clocked, report, is_eager, may_forget: true, most_waiting: 0, meter };
    schedule.finish_round(None)?;
    schedule.network.empty_sinks(schedule.report)
}

struct Schedule<'a, 'r, M> {
    network: Network<'a, M>,
    clocked: &'a ClockedGraph,
    report: &'r mut dyn FnMut(Ending, &[M]),
    is_eager: bool,
    /// Nodes keep their numbers while a matrix is being made.
    may_forget: bool,
    /// The most nodes at which runs have waited for one tick.
    most_waiting: usize,
    meter: &'a Meter,
}

impl<M: RoundMass> Schedule<'_, '_, M> {
    fn waiting(&self, mark: ClockMark) -> usize {
        self.network.pools.filled[group_of(mark)].len()
    }

    /// Moves all runs in the loop of a clock on to its ticks, or out of it. Without a clock, that is
    /// to the end of the program.
    fn finish_round(&mut self, within: Option<usize>) -> Result<(), Halt> {
        let clocks = &self.clocked.clocks;
        let repeats = if self.network.threshold > 0.0 { MAX_REPEATS.0 } else { MAX_REPEATS.1 };
        for _ in 0..repeats + clocks.len() {
            self.network.empty_inner_nodes()?;
            let is_due = |&inner: &usize| {
                clocks[inner].outer == within && self.waiting(ClockMark::Entry(inner)) > 0
            };
            match (0..clocks.len()).find(is_due) {
                Some(inner) => self.run_loop(inner)?,
                None => return Ok(()),
            }
        }
        Err(Halt::Unsuited)
    }

    /// Takes the runs with the highest time at the entry of a loop through it, and with them those
    /// whose times differ from that by whole numbers.
    fn run_loop(&mut self, index: usize) -> Result<(), Halt> {
        let (clock, tick) = (&self.clocked.clocks[index], ClockMark::Tick(index));
        let mut start = self.entry_times(index)?.into_iter().greatest();
        while let Some(mut time) = start {
            start = self.admit(index, &time)?;
            self.finish_round(Some(index))?;
            time = time - Rational::ONE;
            while self.waiting(tick) > 0 {
                self.network.assign(group_of(tick), (clock.symbol, &clock.stand_in(&time)))?;
                let until_entry = start.as_ref().map(|start| &time - start);
                let rounds = clock.rounds_in_phase(&time).into_iter().chain(until_entry).least();
                let rounds = rounds.map(|rounds| rounds.min(MAX_STRETCH.into()));
                match rounds.map(|rounds| rounds.to_i64().expect("it is whole and small")) {
                    Some(0) => {
                        self.network.advance(group_of(tick))?;
                        break;
                    }
                    Some(rounds) => {
                        self.repeat(index, rounds as u64)?;
                        time = time - Rational::from(rounds);
                    }
                    None => self.push(index, u64::MAX)?,
                }
            }
        }
        Ok(())
    }

    fn entry_times(&self, index: usize) -> Result<Vec<Rational>, Halt> {
        let nodes = &self.network.pools.filled[group_of(ClockMark::Entry(index))];
        let clock = &self.clocked.clocks[index];
        let times =
            nodes.iter().map(|&node| self.network.value(node, clock.symbol)).try_collect_vec()?;
        if times.iter().all(|time| clock.is_true_start(time)) {
            Ok(times)
        } else {
            Err(Halt::Unsuited)
        }
    }

    /// Lets the runs with this time into the loop, and gives the next time at which some will enter.
    fn admit(&mut self, index: usize, time: &Rational) -> Result<Option<Rational>, Halt> {
        let (times, group) = (self.entry_times(index)?, group_of(ClockMark::Entry(index)));
        let (pools, mut admitted, mut next) = (&mut self.network.pools, Row::EMPTY, None);
        for (node, start) in std::mem::take(&mut pools.filled[group]).into_iter().zip(times) {
            if start == *time {
                pools.take(node, &mut admitted);
                continue;
            }
            pools.filled[group].push(node);
            if start < *time && (time - &start).is_integer() {
                next = next.max(Some(start));
            }
        }
        self.network.spread(&admitted)?;
        Ok(next)
    }

    /// Takes the runs at the ticks of a clock through rounds in which its tests do not turn.
    fn repeat(&mut self, index: usize, rounds: u64) -> Result<(), Halt> {
        if rounds > M::MOST_ROUNDS {
            return Err(Halt::Imprecise);
        } else if self.clocked.graph.uses(Shortcut::Squaring) && self.square(index, rounds)? {
            return Ok(());
        }
        self.push(index, rounds)
    }

    /// The same, one round after another.
    fn push(&mut self, index: usize, rounds: u64) -> Result<(), Halt> {
        let (tick, at_first) = (ClockMark::Tick(index), self.meter.left());
        let mut at_last_look = at_first;
        for done in 1..=rounds {
            self.forget_if_due(self.waiting(tick))?;
            self.network.advance(group_of(tick))?;
            self.finish_round(Some(index))?;
            if self.waiting(tick) == 0 {
                break;
            } else if done.is_power_of_two() {
                let left = self.meter.left();
                let per_round = (at_last_look - left) / done.div_ceil(2);
                let is_hopeless = per_round.saturating_mul(rounds - done) > left;
                if is_hopeless && at_first - left > at_first / TRIAL_SHARE {
                    return Err(Halt::Unsuited);
                }
                at_last_look = left;
            }
        }
        Ok(())
    }

    fn forget_if_due(&mut self, waiting: usize) -> Result<(), Halt> {
        let (least, most) = FORGETTING_RANGE;
        self.most_waiting = self.most_waiting.max(waiting);
        let allowed = (BYTES_PER_WAITING_NODE * self.most_waiting).clamp(least, most);
        if self.may_forget && (self.is_eager || self.network.bytes() > allowed) {
            self.network.empty_sinks(self.report)?;
            self.network.forget()?;
        }
        Ok(())
    }

    /// Like [`repeat`](Self::repeat), if squaring is less work. Otherwise it leaves the runs where
    /// they are, and returns `false`.
    fn square(&mut self, index: usize, rounds: u64) -> Result<bool, Halt> {
        let (tick, lanes, meter) = (ClockMark::Tick(index), self.network.lanes, self.meter);
        let per_entry = lanes as u64 * M::TICKS;
        let squarings = f64::from(rounds.ilog2().max(1));
        // A dense matrix with more rows than this is more work than the rounds, or than is left.
        let most = match self.is_eager {
            true => LEAST_CUT_MATRIX * usize::from(rounds > 1),
            false => (8.0 * rounds as f64 / squarings)
                .sqrt()
                .min((8.0 * meter.left() as f64 / per_entry as f64 / squarings).cbrt())
                as usize,
        };
        let waiting = self.waiting(tick);
        if waiting > most.min(MAX_MATRIX) || (rounds < 64 && !self.is_eager) {
            return Ok(false);
        }
        let (mut runs, mut matrix) = (Row::EMPTY, RoundMatrix::new(lanes));
        self.network.pools.take_group(group_of(tick), &mut runs);
        let placed = matrix.placed(runs.clone(), &|_| true);
        let listing_work = self.add_rows(index, &mut matrix, most.min(MAX_MATRIX), rounds)?;

        // Rounds with inner loops take more work than their rows show.
        let per_round = (matrix.entries() * per_entry).max(listing_work / 64);
        let (pushing, is_complete) =
            (rounds.saturating_mul(per_round), matrix.next_tick().is_none());
        let allowance = match pushing {
            _ if self.is_eager || pushing > meter.left() => meter.left() / 4 * 3,
            _ if is_complete => pushing.min(meter.left() - pushing),
            _ => (pushing / 8).min(meter.left() - pushing),
        };
        let tolerance = self.network.threshold * if self.is_eager { 4.0 } else { SQUARING_DROPS };
        let least = waiting.max(if self.is_eager { 2 } else { LEAST_CUT_MATRIX });
        let found =
            meter.at_most(allowance, || matrix.after(&placed, rounds, (least, tolerance), meter));
        let Some([followed, beyond]) = found else {
            self.network.pools.add_row(&runs, meter);
            return Ok(false);
        };
        self.network.pools.add_row(&followed, meter);
        beyond.weights.chunks(lanes).for_each(|weight| self.network.drop_runs(weight));
        Ok(true)
    }

    /// Finds up to `most` rows of the matrix of a round that will be taken `rounds` times, while all
    /// other runs are set aside. It returns the work that this took.
    fn add_rows(
        &mut self,
        index: usize,
        matrix: &mut RoundMatrix<M>,
        most: usize,
        rounds: u64,
    ) -> Result<u64, Halt> {
        let (ticks, before) = (group_of(ClockMark::Tick(index)), self.meter.left());
        let (others, threshold) = (self.network.pools.take_all(), self.network.threshold);
        let may_forget = std::mem::replace(&mut self.may_forget, false);
        // What one round drops, all of them do.
        self.network.threshold *= (SQUARING_DROPS / rounds as f64).min(1.0);
        while let Some(node) = matrix.next_tick().filter(|_| matrix.len() < most) {
            self.network.put_all_at(node);
            self.network.advance(ticks)?;
            self.finish_round(Some(index))?;
            let pools = &mut self.network.pools;
            let row = pools.take_all();
            self.meter.charge(8 * row.nodes.len() as u64)?;
            let row = matrix.placed(row, &|node| pools.group(node) == ticks);
            matrix.push(row);
        }
        (self.may_forget, self.network.threshold) = (may_forget, threshold);
        self.network.pools.add_row(&others, self.meter);
        Ok(before - self.meter.left())
    }
}
