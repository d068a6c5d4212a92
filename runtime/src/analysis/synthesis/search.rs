//! One search: cells of several grains, the attempts on them, and what the checker has confirmed.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::cells::{Grain, Keys, Partition, Stepper, Survey};
use super::solving::prover;
use super::witnesses::{Basis, Desk, Draft};
use crate::algebra::{Meter, Polynomial, Rational, Symbol};
use crate::analysis::answers::Claim;
use crate::certificate::{Argument, Checked, Findings, Part, Poly, Refusal, Symbols};
use crate::model::Program;

/// Variables with at most this many values have a cell for each, up to this many combinations.
const FEW_VALUES: i64 = 8;
const FEW_COMBINATIONS: i64 = 64;
const MAX_COUNTERS: usize = 2;
const MAX_LISTED: i64 = 4_000;
/// A step here costs several times what one of a rule does, so an attempt gets a part of a budget.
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
    pub findings: Findings,
    /// If there is any, runs almost surely do not fail.
    pub parts: Vec<Part>,
    /// Each kind of attempt that failed, with its first refusal.
    pub misses: Vec<(Purpose, Refusal)>,
    /// The first line of the loop that is most in doubt.
    pub open_loop: Option<String>,
}

pub struct Search<'a> {
    symbols: Symbols<'a>,
    pub survey: Survey,
    payoff: Option<&'a Polynomial>,
    /// What one attempt may spend.
    budget: u64,
    partitions: Vec<(Keys, Option<Rc<Partition<'a>>>)>,
    /// The partition of each part that this search has added.
    used: Vec<(Rc<Partition<'a>>, usize)>,
    pub proved: Proved,
}

impl<'a> Search<'a> {
    pub fn new(
        program: &'a Program,
        payoff: Option<&'a Polynomial>,
        budget: u64,
        meter: &'a Meter,
    ) -> Checked<Self> {
        let symbols = Symbols::new(program, meter);
        let survey = Survey::new(&symbols, payoff)?;
        let (partitions, used, proved) = Default::default();
        Ok(Self {
            symbols,
            survey,
            payoff,
            budget: budget / ATTEMPTS_PER_BUDGET,
            partitions,
            used,
            proved,
        })
    }

    /// The cells of a grain, unless they cannot be confirmed. Equal cells are the same object.
    pub fn partition(&mut self, grain: Grain) -> Option<Rc<Partition<'a>>> {
        let stepper = Stepper { symbols: &self.symbols, survey: &self.survey };
        let keys = Keys::new(grain.clone(), stepper);
        if let Some((_, known)) = self.partitions.iter().find(|own| own.0.is_like(&keys)) {
            return known.clone();
        }
        let share = self.budget.saturating_mul(if grain.windows.is_empty() {
            2
        } else {
            ATTEMPTS_PER_BUDGET
        });
        let build = |grain| self.symbols.meter.at_most(share, || Partition::new(grain, stepper));
        let built = match build(grain.clone()) {
            Err(Refusal::TooLarge) if grain.windows.is_empty() && !grain.by_conditions => {
                build(Grain { is_coarse: true, ..grain })
            }
            built => built,
        };
        let built = built.map_err(|refusal| self.miss(None, refusal)).ok().map(Rc::new);
        self.partitions.push((keys, built.clone()));
        built
    }

    /// The plainest cells, and then ones that the program's conditions split, if those differ.
    pub fn partitions(&mut self, stops_at_heads: bool) -> Vec<Rc<Partition<'a>>> {
        let mut all = Vec::from_iter(self.partition(Grain { stops_at_heads, ..Grain::default() }));
        let finer = self.finer(stops_at_heads);
        all.extend(finer.filter(|own| all.iter().all(|other| !Rc::ptr_eq(own, other))));
        all
    }

    /// Cells that the program's conditions split, and the values of variables that have few.
    pub fn finer(&mut self, stops_at_heads: bool) -> Option<Rc<Partition<'a>>> {
        let (mut windows, mut combinations) = (BTreeMap::new(), Rational::ONE);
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
        self.partition(Grain { stops_at_heads, by_conditions: true, windows, ..Grain::default() })
    }

    /// A cell for each state, as far as the program's conditions tell states apart.
    pub fn listed(&mut self, period: u32) -> Option<Rc<Partition<'a>>> {
        let (mut windows, mut combinations) = (BTreeMap::new(), Rational::ONE);
        let ranges = self.ranges(true);
        if ranges.values().filter(|ends| ends.contains(&None)).count() > MAX_COUNTERS {
            return None;
        }
        for (variable, [low, high]) in ranges {
            let own = self
                .survey
                .conditions
                .iter()
                .map(|own| &own.1.value)
                .filter(|own| own.symbols() == [variable].into());
            let roots = own.filter_map(|own| match &*own.coefficients_in(variable) {
                [constant, slope] => Some(-constant.constant_term() / slope.constant_term()),
                _ => None,
            });
            let roots: Vec<Rational> = roots.chain(low.clone()).chain(high.clone()).collect();
            let margin = Rational::from(MARGIN);
            let low = low.unwrap_or(roots.iter().min().cloned().unwrap_or_default() - &margin);
            let high = high.unwrap_or(roots.iter().max().cloned().unwrap_or_default() + margin);
            let count = &combinations * (&high - &low + Rational::ONE);
            if count <= MAX_LISTED.into() {
                combinations = count;
                windows.insert(variable, [low, high]);
            }
        }
        let grain = Grain { by_conditions: true, period, windows, ..Grain::default() };
        (!grain.windows.is_empty()).then(|| self.partition(grain))?
    }

    /// Bounds at the steps on the whole variables that steer loops, by the plainest cells.
    fn ranges(&mut self, stops_at_heads: bool) -> BTreeMap<Symbol, [Option<Rational>; 2]> {
        let plainest = self.partition(Grain { stops_at_heads, ..Grain::default() });
        let (mut ranges, program) = (BTreeMap::new(), self.symbols.program);
        let steering = program.loops().iter().flat_map(|own| &self.survey.control[own.nodes.start]);
        for &variable in steering.filter(|own| !self.survey.flags.contains(own)) {
            let own = Poly::symbol(variable);
            if !self.symbols.is_whole(&own) && !self.survey.strides.contains_key(&variable) {
                continue;
            }
            let each = plainest.iter().flat_map(|partition| {
                let stepper = Stepper { symbols: &partition.chain.symbols, survey: &self.survey };
                let entries = partition.steps().map(|cell| &partition.entries[cell]);
                let entries =
                    entries.filter(|entry| self.survey.live[entry.frame.at].contains(&variable));
                let own = &own;
                entries.map(move |entry| {
                    stepper.range(entry, &entry.frame.value(own, stepper.symbols)?)
                })
            });
            let joined =
                each.map(Result::unwrap_or_default).reduce(|[low, high], [other, most]| {
                    [low.min(other), high.zip(most).map(|(high, most)| high.max(most))]
                });
            ranges.insert(variable, joined.unwrap_or_default());
        }
        ranges
    }

    /// Does `work`, in which each attempt with `basis` may spend more if its degree is high.
    pub fn with_room_for<T>(&mut self, basis: Basis, work: &mut dyn FnMut(&mut Self) -> T) -> T {
        let usual = self.budget;
        self.budget = usual.saturating_mul(if basis.degree > 2 { ATTEMPTS_PER_BUDGET } else { 1 });
        let result = work(self);
        self.budget = usual;
        result
    }

    /// Looks for something on `partition`, within the budget of an attempt.
    pub fn look<T>(
        &mut self,
        purpose: Purpose,
        partition: &Partition<'a>,
        find: &dyn Fn(&Desk) -> Checked<T>,
    ) -> Option<T> {
        let found = self.symbols.meter.at_most(self.budget, || {
            let symbols = partition.chain.symbols.declaring(&[])?;
            find(&Desk { partition, survey: &self.survey, payoff: self.payoff, symbols })
        });
        found.map_err(|refusal| self.miss(purpose, refusal)).ok()
    }

    /// Looks for an argument and has it checked.
    pub fn attempt(
        &mut self,
        purpose: Purpose,
        partition: &Rc<Partition<'a>>,
        find: &dyn Fn(&Desk) -> Checked<Draft>,
    ) -> bool {
        self.look(purpose, partition, find)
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
            &partition.chain,
            &argument,
            self.payoff,
            &mut prover(meter, &mut record),
        );
        if let Err(refusal) = checked {
            self.miss(purpose, refusal);
            return false;
        }
        argument.refutations = record;
        let part = self.part(partition);
        self.proved.parts[part].arguments.push(argument);
        true
    }

    /// The place among the parts of the one with the cells of `partition`.
    pub fn part(&mut self, partition: &Rc<Partition<'a>>) -> usize {
        if let Some((_, place)) = self.used.iter().find(|own| Rc::ptr_eq(&own.0, partition)) {
            return *place;
        }
        self.used.push((partition.clone(), self.proved.parts.len()));
        self.proved.parts.push(Part {
            observes: self.payoff.is_some(),
            cells: partition.chain.cells.clone(),
            refutations: partition.refutations.clone(),
            arguments: Vec::new(),
        });
        self.proved.parts.len() - 1
    }

    /// Any cells that are confirmed.
    pub fn any_partition(&self) -> Option<Rc<Partition<'a>>> {
        self.partitions.iter().find_map(|own| own.1.clone())
    }

    fn miss(&mut self, purpose: Purpose, refusal: Refusal) {
        // The first attempt is the plainest, so its refusal is the easiest to follow.
        if self.proved.misses.iter().all(|own| own.0 != purpose) {
            self.proved.misses.push((purpose, refusal));
        }
    }
}
