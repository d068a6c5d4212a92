//! The state that all attempts of one search for certificates share.
//!
//! A *partition* cuts the program's states into *cells*, each a set of states at one location with
//! an invariant. An *attempt* looks for a witness on one partition. This file builds partitions
//! from coarse to fine and keeps them for reuse, gives each attempt its share of the budget, and
//! records what the checker has confirmed.

use std::rc::Rc;

use super::cells::{CellKeys, Granularity, Partition, ProgramSummary, SymbolicExecutor};
use super::solving::prover;
use super::witnesses::{Basis, Draft, WitnessContext};
use prob_loop_certificate::{
    Argument, Checked, Findings, Part, Poly, Refusal, Subject, SymbolTable,
};
use prob_loop_model::algebra::{Meter, Polynomial, Rational, Symbol};
use prob_loop_model::answers::Claim;
use prob_loop_model::collections::{Consume, PushAll, SortedMap};

/// Variables with at most this many values have a cell for each, up to this many combinations.
const FEW_VALUES: i64 = 8;
const FEW_COMBINATIONS: i64 = 64;
const MAX_COUNTERS: usize = 2;
const MAX_LISTED: i64 = 4_000;
/// A unit of work here costs several times what it does in a proof rule, so an attempt gets a part
/// of a budget.
const ATTEMPTS_PER_BUDGET: u64 = 4;
/// The whole search may spend this many budgets.
pub const ALLOWANCE: u64 = 2;
/// How far beyond the constants of its conditions the values of a counter are listed.
const MARGIN: i64 = 8;

/// The claim that an attempt is for, unless it is for cells or for a bound.
pub type Purpose = Option<Claim>;

/// What the checker has confirmed, and why there is no more.
#[derive(Clone, Debug, Default)]
pub struct Proved {
    /// What the checker has confirmed.
    pub findings: Findings,
    /// If there is any, runs almost surely do not fail.
    pub parts: Vec<Part>,
    /// Each kind of attempt that failed, with its first refusal.
    pub misses: Vec<(Purpose, Refusal)>,
    /// The first line of the loop that most likely stands in the way of a proof.
    pub open_loop: Option<String>,
}

pub struct CertificateSearch<'a> {
    symbols: SymbolTable<'a>,
    pub summary: ProgramSummary,
    payoff: Option<&'a Polynomial>,
    scalarised: bool,
    /// What one attempt may spend.
    budget: u64,
    partitions: Vec<(CellKeys, Option<Rc<Partition<'a>>>)>,
    /// The partition of each part that this search has added.
    used: Vec<(Rc<Partition<'a>>, usize)>,
    pub proved: Proved,
}

impl<'a> CertificateSearch<'a> {
    pub fn new(subject: &'a Subject, budget: u64, meter: &'a Meter) -> Checked<Self> {
        let (symbols, payoff) =
            (SymbolTable::new(&subject.program, meter), subject.payoff.as_ref());
        let summary = ProgramSummary::new(&symbols, payoff)?;
        let (partitions, used, proved) = Default::default();
        Ok(Self {
            symbols,
            summary,
            payoff,
            scalarised: subject.is_scalarised(),
            budget: budget / ATTEMPTS_PER_BUDGET,
            partitions,
            used,
            proved,
        })
    }

    /// The cells of a granularity, unless they cannot be confirmed. Equal cells are the same
    /// object.
    pub fn partition(&mut self, granularity: Granularity) -> Option<Rc<Partition<'a>>> {
        let executor = SymbolicExecutor { symbols: &self.symbols, summary: &self.summary };
        let keys = CellKeys::new(granularity.clone(), executor);
        if let Some((_, known)) =
            self.partitions.iter().find(|(tried, _)| tried.gives_same_cells(&keys))
        {
            return known.clone();
        }
        let share = self.budget.saturating_mul(if granularity.windows.is_empty() {
            2
        } else {
            ATTEMPTS_PER_BUDGET
        });
        let build = |granularity| {
            self.symbols.meter.at_most(share, || Partition::new(granularity, executor))
        };
        let built = match build(granularity.clone()) {
            Err(Refusal::TooLarge)
                if granularity.windows.is_empty() && !granularity.by_conditions =>
            {
                build(Granularity { is_coarse: true, ..granularity })
            }
            built => built,
        };
        let built = built.map_err(|refusal| self.record_miss(None, refusal)).ok().map(Rc::new);
        self.partitions.push((keys, built.clone()));
        built
    }

    /// The simplest cells, and then the cells that the program's conditions split, if those differ.
    pub fn partitions(&mut self, stops_at_heads: bool) -> Vec<Rc<Partition<'a>>> {
        let mut partitions = Vec::from_iter(
            self.partition(Granularity { stops_at_heads, ..Granularity::default() }),
        );
        let finer = self.finer_partition(stops_at_heads);
        partitions
            .push_all(finer.filter(|new| partitions.iter().all(|known| !Rc::ptr_eq(new, known))));
        partitions
    }

    /// Cells that are split by the program's conditions, and by the values of variables that have
    /// few.
    pub fn finer_partition(&mut self, stops_at_heads: bool) -> Option<Rc<Partition<'a>>> {
        let (mut windows, mut combinations) = (SortedMap::new(), Rational::ONE);
        for (variable, ends) in self.ranges(stops_at_heads) {
            if let [Some(low), Some(high)] = ends
                && let count = &high - &low + Rational::ONE
                && !count.is_one()
                && count <= FEW_VALUES.into()
                && &count * &combinations <= FEW_COMBINATIONS.into()
            {
                combinations = combinations * count;
                windows.insert(variable, [low, high]);
            }
        }
        self.partition(Granularity {
            stops_at_heads,
            by_conditions: true,
            windows,
            ..Granularity::default()
        })
    }

    /// A cell for each state, as far as the program's conditions tell states apart.
    pub fn listed_partition(&mut self, period: u32) -> Option<Rc<Partition<'a>>> {
        let (mut windows, mut combinations) = (SortedMap::new(), Rational::ONE);
        let ranges = self.ranges(true);
        if ranges.values().filter(|ends| ends.contains(&None)).count() > MAX_COUNTERS {
            return None;
        }
        for (variable, [low, high]) in ranges {
            let conditions = self
                .summary
                .conditions
                .iter()
                .map(|(_, condition)| &condition.value)
                .filter(|value| value.symbols() == [variable].into());
            let roots = conditions.filter_map(|value| match &*value.coefficients_in(variable) {
                [constant, slope] => Some(-constant.constant_term() / slope.constant_term()),
                _ => None,
            });
            let roots: Vec<Rational> = roots.chain(low.clone()).chain(high.clone()).collect_vec();
            let margin = Rational::from(MARGIN);
            let low = low.unwrap_or(roots.iter().least().cloned().unwrap_or_default() - &margin);
            let high =
                high.unwrap_or(roots.iter().greatest().cloned().unwrap_or_default() + margin);
            let count = &combinations * (&high - &low + Rational::ONE);
            if count <= MAX_LISTED.into() {
                combinations = count;
                windows.insert(variable, [low, high]);
            }
        }
        let granularity =
            Granularity { by_conditions: true, period, windows, ..Granularity::default() };
        (!granularity.windows.is_empty()).then(|| self.partition(granularity))?
    }

    /// Bounds at the steps on the whole variables that steer loops, by the simplest cells.
    fn ranges(&mut self, stops_at_heads: bool) -> SortedMap<Symbol, [Option<Rational>; 2]> {
        let simplest = self.partition(Granularity { stops_at_heads, ..Granularity::default() });
        let (mut ranges, program) = (SortedMap::new(), self.symbols.program);
        let steering =
            program.loops().iter().flat_map(|cycle| &self.summary.control[cycle.nodes.start]);
        for &variable in steering.filter(|variable| !self.summary.flags.contains(variable)) {
            let symbolic = Poly::symbol(variable);
            if !self.symbols.is_whole(&symbolic) && !self.summary.strides.contains_key(&variable) {
                continue;
            }
            let mut joined: Option<[Option<Rational>; 2]> = None;
            for partition in simplest.iter() {
                let symbols = &partition.graph.symbols;
                let executor = SymbolicExecutor { symbols, summary: &self.summary };
                for cell in partition.steps() {
                    let entry = &partition.entries[cell];
                    if !self.summary.live[entry.state.at].contains(&variable) {
                        continue;
                    }
                    let value = entry.state.value(&symbolic, symbols);
                    let [least, most] =
                        value.and_then(|value| executor.range(entry, &value)).unwrap_or_default();
                    joined = Some(match joined {
                        None => [least, most],
                        Some([low, high]) => {
                            [low.min(least), high.zip(most).map(|(high, most)| high.max(most))]
                        }
                    });
                }
            }
            ranges.insert(variable, joined.unwrap_or_default());
        }
        ranges
    }

    /// Does `work`, in which each attempt with `basis` may spend more if its degree is high.
    pub fn with_budget_for<T>(&mut self, basis: Basis, work: &mut dyn FnMut(&mut Self) -> T) -> T {
        let usual = self.budget;
        self.budget = usual.saturating_mul(if basis.degree > 2 { ATTEMPTS_PER_BUDGET } else { 1 });
        let result = work(self);
        self.budget = usual;
        result
    }

    /// Runs `find` on `partition`, within the budget of an attempt, and records a refusal.
    pub fn run_bounded<T>(
        &mut self,
        purpose: Purpose,
        partition: &Partition<'a>,
        find: &dyn Fn(&WitnessContext) -> Checked<T>,
    ) -> Option<T> {
        let found = self.symbols.meter.at_most(self.budget, || {
            let symbols = partition.graph.symbols.with_atoms(&[])?;
            find(&WitnessContext {
                partition,
                summary: &self.summary,
                payoff: self.payoff,
                symbols,
            })
        });
        found.map_err(|refusal| self.record_miss(purpose, refusal)).ok()
    }

    /// Looks for an argument and has it checked.
    pub fn attempt(
        &mut self,
        purpose: Purpose,
        partition: &Rc<Partition<'a>>,
        find: &dyn Fn(&WitnessContext) -> Checked<Draft>,
    ) -> bool {
        self.run_bounded(purpose, partition, find)
            .is_some_and(|draft| self.submit(purpose, partition, draft))
    }

    /// Has `draft` checked, and keeps it if it passes.
    pub fn submit(
        &mut self,
        purpose: Purpose,
        partition: &Rc<Partition<'a>>,
        draft: Draft,
    ) -> bool {
        let (Draft { atoms, ceiling, theorem }, meter) = (draft, self.symbols.meter);
        let (mut argument, mut record) =
            (Argument { atoms, ceiling, theorem, refutations: Vec::new() }, Vec::new());
        let findings = &mut self.proved.findings;
        let checked = findings.confirm(
            &partition.graph,
            &argument,
            self.payoff,
            &mut prover(meter, &mut record),
        );
        if let Err(refusal) = checked {
            self.record_miss(purpose, refusal);
            return false;
        }
        argument.refutations = record;
        let part = self.part_index(partition);
        self.proved.parts[part].arguments.push(argument);
        true
    }

    /// The index of the part that has the cells of `partition`. The part is added if it is new.
    pub fn part_index(&mut self, partition: &Rc<Partition<'a>>) -> usize {
        if let Some((_, place)) = self.used.iter().find(|(used, _)| Rc::ptr_eq(used, partition)) {
            return *place;
        }
        self.used.push((partition.clone(), self.proved.parts.len()));
        self.proved.parts.push(Part {
            observes: self.payoff.is_some(),
            scalarised: self.scalarised,
            cells: partition.graph.cells.clone(),
            refutations: partition.refutations.clone(),
            arguments: Vec::new(),
        });
        self.proved.parts.len() - 1
    }

    /// Any cells that are confirmed.
    pub fn any_partition(&self) -> Option<Rc<Partition<'a>>> {
        self.partitions.iter().find_map(|(_, partition)| partition.clone())
    }

    fn record_miss(&mut self, purpose: Purpose, refusal: Refusal) {
        // The first attempt is the simplest, so its refusal is the easiest to follow.
        if self.proved.misses.iter().all(|(recorded, _)| *recorded != purpose) {
            self.proved.misses.push((purpose, refusal));
        }
    }
}
