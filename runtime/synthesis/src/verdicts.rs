//! Searches for certificates that runs do not fail, and of whether they end almost surely and in
//! finite mean time. Each attempt tries one theorem on one division of the states into cells. The
//! budget of work is limited, so this file sets the order of the attempts: the cheapest go first.

use std::rc::Rc;

use super::cells::{Granularity, Partition, loops_around};
use super::search::{ALLOWANCE, CertificateSearch, Proved, Purpose};
use super::solving::Breadth;
use super::subjects::{scalarised, with_unknown_entries};
use super::witnesses::bounds::{Aim, find_bound};
use super::witnesses::{
    Basis, Draft, MAX_DEGREE, WitnessContext, is_unbounded, nontermination, templates_to_try,
    termination,
};
use prob_loop_certificate::{Atom, Checked, Findings, Inequality, Poly, Refusal, Subject};
use prob_loop_model::algebra::Meter;
use prob_loop_model::answers::Claim;
use prob_loop_model::checked::Program;
use prob_loop_model::collections::Consume;

/// The distances from a facet of a loop's cell at which a fading drift may begin to count.
const DISTANCES: [i64; 2] = [8, 512];
const PERIODS: [u32; 3] = [2, 12, 60];
/// Larger partitions are left to routes, since their linear programs are slow.
const MAX_SOLVED_CELLS: usize = 150;
/// Where entries can be variables, a first search without them gets this fraction of the budget.
const UNKNOWN_ENTRIES_SHARE: u64 = 10;

const PAST: Purpose = Some(Claim::Past);
const AST: Purpose = Some(Claim::Ast);
const NOT_AST: Purpose = Some(Claim::NotAst);
const NOT_PAST: Purpose = Some(Claim::NotPast);

/// Certificates that runs do not fail, and of their class. What is `expected` only saves attempts.
pub fn certify_termination(program: &Program, expected: &Findings, budget: u64) -> Proved {
    let plain = with_unknown_entries(program, None);
    let Some(scalarised) = scalarised(program, None) else {
        return certify(&plain, expected, budget);
    };
    // A loop that only counts needs no entries, and a search without them is far shorter.
    let mut first = certify(&plain, expected, budget / UNKNOWN_ENTRIES_SHARE);
    if first.findings.ast.is_some() && first.findings.past.is_some() {
        return first;
    }
    let mut proved = certify(&scalarised, expected, budget);
    let (ast, past) = (proved.findings.ast, proved.findings.past);
    (proved.findings.ast, proved.findings.past) =
        (ast.or(first.findings.ast), past.or(first.findings.past));
    if proved.parts.is_empty() || (ast, past) != (proved.findings.ast, proved.findings.past) {
        proved.parts.append(&mut first.parts);
    }
    proved
}

fn certify(subject: &Subject, expected: &Findings, budget: u64) -> Proved {
    let (program, meter) = (&*subject.program, Meter::new(budget.saturating_mul(ALLOWANCE)));
    match CertificateSearch::new(subject, budget, &meter) {
        Err(refusal) => Proved { misses: vec![(None, refusal)], ..Proved::default() },
        Ok(search) => {
            let mut schedule = Schedule { search, expected, tried: Vec::new() };
            schedule.run(program);
            // Cells alone show that runs do not fail.
            if schedule.search.proved.parts.is_empty()
                && let Some(partition) = schedule.search.any_partition()
            {
                schedule.search.part_index(&partition);
            }
            Proved { open_loop: schedule.open_loop(program), ..schedule.search.proved }
        }
    }
}

type PartitionSource<'c, 'a> = &'c dyn Fn(&mut CertificateSearch<'a>) -> Option<Rc<Partition<'a>>>;

struct Schedule<'s, 'a> {
    search: CertificateSearch<'a>,
    expected: &'s Findings,
    tried: Vec<Rc<Partition<'a>>>,
}

impl<'a> Schedule<'_, 'a> {
    /// Stops with `None` as soon as both answers are known.
    fn run(&mut self, program: &Program) -> Option<()> {
        let plain = Granularity { stops_at_heads: true, ..Granularity::default() };
        self.try_drift_theorems(&|search| search.partition(plain.clone()))?;
        self.try_drift_theorems(&|search| search.finer_partition(true))?;
        self.try_ranking(&|basis, atoms| {
            basis.degree == 1 && !atoms.is_empty() || basis.degree == 2
        })?;
        self.tried.clone().iter().try_for_each(|partition| self.try_escape_theorems(partition))?;
        self.try_linear(&|search| search.partition(Granularity::default()))?;
        self.try_scaled_overshoot(program)?;

        let updates = self.search.summary.updates.iter().map(|update| update.value.degree());
        let highest = program.loops().len() as u64 + updates.greatest().unwrap_or(0);
        self.try_ranking(&|basis, _| (3..=highest).contains(&basis.degree))?;
        for distance in DISTANCES {
            let splits = self.splits_near_facets(distance);
            if !splits.is_empty() {
                self.try_linear(&|search| {
                    search.partition(Granularity { splits: splits.clone(), ..plain.clone() })
                })?;
            }
        }
        self.try_linear(&|search| search.listed_partition(1))?;

        // With several counters, their residues would multiply.
        let periods = if self.search.summary.strides.len() == 1 { &PERIODS[..] } else { &[] };
        periods
            .iter()
            .copied()
            .try_for_each(|period| self.try_linear(&|search| search.listed_partition(period)))
    }

    /// Tries all theorems, with linear witnesses.
    fn try_linear(&mut self, cells: PartitionSource<'_, 'a>) -> Option<()> {
        let count = self.tried.len();
        self.try_drift_theorems(cells)?;
        self.tried
            .get(count)
            .cloned()
            .map_or(Some(()), |partition| self.try_escape_theorems(&partition))
    }

    /// Tries the theorems that a drift decides, unless these cells have been tried.
    fn try_drift_theorems(&mut self, cells: PartitionSource<'_, 'a>) -> Option<()> {
        let is_new = |partition: &Rc<Partition>| {
            self.tried.iter().all(|tried| tried.graph.cells != partition.graph.cells)
        };
        let Some(partition) = cells(&mut self.search).filter(is_new) else { return Some(()) };
        self.tried.push(partition.clone());
        let is_small = partition.entries.len() <= MAX_SOLVED_CELLS;
        self.attempt(PAST, &partition, is_small && self.may_be(true, true), &|context| {
            find_bound(true, Basis::LINEAR, Aim::Start, context)
        })?;
        self.attempt(AST, &partition, is_small && self.may_be_ast(), &|context| {
            termination::ast(false, context)
        })?;
        self.attempt(NOT_AST, &partition, self.may_be(false, false), &nontermination::refute_ast)?;
        self.attempt(NOT_PAST, &partition, self.may_be_not_past(), &nontermination::refute_past)
    }

    /// Tries the theorems that need ways out, which are slow to rule out.
    fn try_escape_theorems(&mut self, partition: &Rc<Partition<'a>>) -> Option<()> {
        self.attempt(PAST, partition, self.may_be(true, true), &|context| {
            termination::past(Basis::LINEAR, context)
        })?;
        self.attempt(AST, partition, self.may_be_ast(), &|context| termination::ast(true, context))
    }

    /// Tries the ranking supermartingales that are wanted, on cells at steps alone.
    fn try_ranking(&mut self, is_wanted: &dyn Fn(Basis, &[Atom]) -> bool) -> Option<()> {
        let partitions =
            if self.may_be(true, true) { self.search.partitions(false) } else { Vec::new() };
        let templates = partitions.first().and_then(|partition| {
            self.search
                .run_bounded(PAST, partition, &|context| templates_to_try(1, MAX_DEGREE, context))
        });
        for (basis, atoms) in
            templates.into_iter().flatten().filter(|(basis, atoms)| is_wanted(*basis, atoms))
        {
            let aim = if basis.degree > 2 { Aim::Existence } else { Aim::Start };
            for partition in partitions.iter().take(if basis.degree > 2 { 1 } else { 2 }) {
                let find = |context: &WitnessContext| {
                    find_bound(true, basis, aim, &context.with_atoms(&atoms)?)
                };
                if self
                    .search
                    .with_budget_for(basis, &mut |search| search.attempt(PAST, partition, &find))
                {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Tries a ranking supermartingale for a draw without a bound, which a parameter may scale.
    fn try_scaled_overshoot(&mut self, program: &Program) -> Option<()> {
        let mut laws = program.nodes().iter().filter_map(|node| node.action.draw());
        let may_overshoot =
            !program.parameters().is_empty() && laws.any(|(_, law)| is_unbounded(law));
        if may_overshoot && self.may_be(true, true) {
            let basis = Basis { breadth: Breadth::Centred, ..Basis::of_degree(2) };
            for partition in self.search.partitions(false) {
                self.attempt(PAST, &partition, true, &|context| {
                    find_bound(true, basis, Aim::Start, context)
                })?;
            }
        }
        Some(())
    }

    /// Facts that separate the states near the facets of unbounded cells from the rest.
    fn splits_near_facets(&mut self, distance: i64) -> Vec<Inequality> {
        let Some(partition) = self.tried.first().cloned() else { return Vec::new() };
        let find = |context: &WitnessContext| {
            // Only a drift that depends on the state can be different further out.
            let varies = context.has_varying_probabilities();
            let unbounded = partition.unbounded_steps().filter(|_| varies);
            let facets = unbounded.flat_map(|cell| context.facets(cell));
            Ok(facets
                .take(2)
                .map(|facet| Inequality::non_negative(facet - Poly::constant(distance)))
                .collect_vec())
        };
        self.search.run_bounded(AST, &partition, &find).unwrap_or_default()
    }

    /// Makes the attempt if it `is_useful`. Returns `None` once both answers are known.
    fn attempt(
        &mut self,
        purpose: Purpose,
        partition: &Rc<Partition<'a>>,
        is_useful: bool,
        find: &dyn Fn(&WitnessContext) -> Checked<Draft>,
    ) -> Option<()> {
        if is_useful {
            self.search.attempt(purpose, partition, find);
        }
        let Findings { ast, past, .. } = self.search.proved.findings;
        (ast.is_none() || past.is_none()).then_some(())
    }

    /// The loop that a refusal names, or else the last loop with unbounded states, or else the
    /// first loop.
    fn open_loop(&self, program: &Program) -> Option<String> {
        let mut misses = self
            .search
            .proved
            .misses
            .iter()
            .filter(|(purpose, _)| *purpose == AST && self.may_be_ast());
        let named = misses.find_map(|(_, refusal)| {
            let Refusal::NotShown(claim) = refusal else { return None };
            program.loops().iter().find(|cycle| claim.ends_with(&format!("`{}`", cycle.statement)))
        });
        let unbounded = self.tried.first().and_then(|partition| {
            let last =
                partition.unbounded_steps().map(|cell| partition.location(cell)).greatest()?;
            loops_around(program, last).last()
        });
        named.or(unbounded).or(program.loops().first()).map(|cycle| cycle.statement.to_string())
    }

    /// Whether nothing speaks against these two answers.
    fn may_be(&self, ast: bool, past: bool) -> bool {
        [self.expected, &self.search.proved.findings]
            .iter()
            .all(|findings| findings.ast != Some(!ast) && findings.past != Some(!past))
    }

    fn may_be_ast(&self) -> bool {
        self.search.proved.findings.ast.is_none() && self.expected.ast != Some(false)
    }

    fn may_be_not_past(&self) -> bool {
        self.search.proved.findings.past.is_none() && self.expected.past != Some(true)
    }
}
