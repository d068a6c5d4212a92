//! The order in which certificates of termination are tried: the cheapest first.

use std::rc::Rc;

use super::cells::{Grain, Partition, loops_around};
use super::search::{ALLOWANCE, Proved, Purpose, Search};
use super::witnesses::bounds::{Aim, bound};
use super::witnesses::{Basis, Desk, Draft, MAX_DEGREE, ending, ladder, traps};
use crate::algebra::Meter;
use crate::analysis::answers::Claim;
use crate::certificate::{Atom, Checked, Findings, Inequality, Poly, Refusal};
use crate::model::Program;

/// How far from the edge of a loop its fading drift may begin to count.
const DISTANCES: [i64; 2] = [8, 512];
const PERIODS: [u32; 3] = [2, 12, 60];
/// Larger partitions are left to routes, since their linear programs are slow.
const MAX_SOLVED_CELLS: usize = 150;

const PAST: Purpose = Some(Claim::Past);
const AST: Purpose = Some(Claim::Ast);
const NOT_AST: Purpose = Some(Claim::NotAst);
const NOT_PAST: Purpose = Some(Claim::NotPast);

/// Certificates that runs do not fail, and of their class. What is `expected` only saves attempts.
pub fn termination(program: &Program, expected: &Findings, budget: u64) -> Proved {
    let meter = Meter::new(budget.saturating_mul(ALLOWANCE));
    match Search::new(program, None, budget, &meter) {
        Err(refusal) => Proved { misses: vec![(None, refusal)], ..Proved::default() },
        Ok(search) => {
            let mut schedule = Schedule { search, expected, tried: Vec::new() };
            schedule.run(program);
            // Cells alone show that runs do not fail.
            if schedule.search.proved.parts.is_empty()
                && let Some(partition) = schedule.search.any_partition()
            {
                schedule.search.part(&partition);
            }
            Proved { open_loop: schedule.open_loop(program), ..schedule.search.proved }
        }
    }
}

type Cells<'c, 'a> = &'c dyn Fn(&mut Search<'a>) -> Option<Rc<Partition<'a>>>;

struct Schedule<'s, 'a> {
    search: Search<'a>,
    expected: &'s Findings,
    tried: Vec<Rc<Partition<'a>>>,
}

impl<'a> Schedule<'_, 'a> {
    /// Stops with `None` as soon as both answers are known.
    fn run(&mut self, program: &Program) -> Option<()> {
        let plain = Grain { stops_at_heads: true, ..Grain::default() };
        self.by_drift(&|search| search.partition(plain.clone()))?;
        self.by_drift(&|search| search.finer(true))?;
        self.ranking(&|basis, atoms| basis.degree == 1 && !atoms.is_empty() || basis.degree == 2)?;
        self.tried.clone().iter().try_for_each(|partition| self.by_luck(partition))?;
        self.linear(&|search| search.partition(Grain::default()))?;

        let updates = self.search.survey.updates.iter().map(|own| own.value.degree());
        let highest = program.loops().len() as u64 + updates.max().unwrap_or(0);
        self.ranking(&|basis, _| (3..=highest).contains(&basis.degree))?;
        for distance in DISTANCES {
            let splits = self.far_from_edges(distance);
            if !splits.is_empty() {
                self.linear(&|search| {
                    search.partition(Grain { splits: splits.clone(), ..plain.clone() })
                })?;
            }
        }
        self.linear(&|search| search.listed(1))?;

        // With several counters, their residues would multiply.
        let periods = if self.search.survey.strides.len() == 1 { &PERIODS[..] } else { &[] };
        periods.iter().copied().try_for_each(|period| self.linear(&|search| search.listed(period)))
    }

    /// All theorems, with linear witnesses.
    fn linear(&mut self, cells: Cells<'_, 'a>) -> Option<()> {
        let count = self.tried.len();
        self.by_drift(cells)?;
        self.tried.get(count).cloned().map_or(Some(()), |partition| self.by_luck(&partition))
    }

    /// The theorems that a drift decides, unless these cells have been tried.
    fn by_drift(&mut self, cells: Cells<'_, 'a>) -> Option<()> {
        let is_new = |own: &Rc<Partition>| {
            self.tried.iter().all(|other| other.chain.cells != own.chain.cells)
        };
        let Some(partition) = cells(&mut self.search).filter(is_new) else { return Some(()) };
        self.tried.push(partition.clone());
        let is_small = partition.entries.len() <= MAX_SOLVED_CELLS;
        self.attempt(PAST, &partition, is_small && self.may_be(true, true), &|desk| {
            bound(true, Basis::LINEAR, Aim::Start, desk)
        })?;
        self.attempt(AST, &partition, is_small && self.may_be_ast(), &|desk| {
            ending::ast(false, desk)
        })?;
        self.attempt(NOT_AST, &partition, self.may_be(false, false), &traps::against_ast)?;
        self.attempt(NOT_PAST, &partition, self.may_be_slow(), &traps::against_past)
    }

    /// The theorems that need ways out, which are slow to rule out.
    fn by_luck(&mut self, partition: &Rc<Partition<'a>>) -> Option<()> {
        self.attempt(PAST, partition, self.may_be(true, true), &|desk| {
            ending::past(Basis::LINEAR, desk)
        })?;
        self.attempt(AST, partition, self.may_be_ast(), &|desk| ending::ast(true, desk))
    }

    /// The ranking functions that are wanted, on cells at steps alone.
    fn ranking(&mut self, is_wanted: &dyn Fn(Basis, &[Atom]) -> bool) -> Option<()> {
        let partitions =
            if self.may_be(true, true) { self.search.partitions(false) } else { Vec::new() };
        let templates = partitions
            .first()
            .and_then(|own| self.search.look(PAST, own, &|desk| ladder(1, MAX_DEGREE, desk)));
        for (basis, atoms) in templates.into_iter().flatten().filter(|own| is_wanted(own.0, &own.1))
        {
            let aim = if basis.degree > 2 { Aim::Existence } else { Aim::Start };
            for partition in partitions.iter().take(if basis.degree > 2 { 1 } else { 2 }) {
                let find = |desk: &Desk| bound(true, basis, aim, &desk.declaring(&atoms)?);
                if self.search.with_room_for(basis, &mut |own| own.attempt(PAST, partition, &find))
                {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Facts that set the states near the edges of endless cells apart.
    fn far_from_edges(&mut self, distance: i64) -> Vec<Inequality> {
        let Some(partition) = self.tried.first().cloned() else { return Vec::new() };
        let find = |desk: &Desk| {
            // Only a drift that depends on the state can be different further out.
            let varies = desk.has_varying_odds();
            let endless = partition.endless_steps().filter(|_| varies);
            let edges = endless.flat_map(|cell| desk.edges(cell));
            Ok(edges
                .take(2)
                .map(|edge| Inequality::non_negative(edge - Poly::constant(distance)))
                .collect())
        };
        self.search.look(AST, &partition, &find).unwrap_or_default()
    }

    fn attempt(
        &mut self,
        purpose: Purpose,
        partition: &Rc<Partition<'a>>,
        is_useful: bool,
        find: &dyn Fn(&Desk) -> Checked<Draft>,
    ) -> Option<()> {
        if is_useful {
            self.search.attempt(purpose, partition, find);
        }
        let Findings { ast, past, .. } = self.search.proved.findings;
        (ast.is_none() || past.is_none()).then_some(())
    }

    /// The loop that a miss names. Otherwise the last with states that have no bound, or the first.
    fn open_loop(&self, program: &Program) -> Option<String> {
        let mut misses =
            self.search.proved.misses.iter().filter(|own| own.0 == AST && self.may_be_ast());
        let named = misses.find_map(|(_, refusal)| {
            let Refusal::NotShown(claim) = refusal else { return None };
            program.loops().iter().find(|cycle| claim.ends_with(&format!("`{}`", cycle.statement)))
        });
        let endless = self.tried.first().and_then(|partition| {
            let last = partition.endless_steps().map(|cell| partition.location(cell)).max()?;
            loops_around(program, last).last()
        });
        named.or(endless).or(program.loops().first()).map(|cycle| cycle.statement.to_string())
    }

    /// Whether nothing speaks against these two answers.
    fn may_be(&self, ast: bool, past: bool) -> bool {
        [self.expected, &self.search.proved.findings]
            .iter()
            .all(|own| own.ast != Some(!ast) && own.past != Some(!past))
    }

    fn may_be_ast(&self) -> bool {
        self.search.proved.findings.ast.is_none() && self.expected.ast != Some(false)
    }

    fn may_be_slow(&self) -> bool {
        self.search.proved.findings.past.is_none() && self.expected.past != Some(true)
    }
}
