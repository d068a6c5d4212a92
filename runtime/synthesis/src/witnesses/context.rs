//! What every search for a witness works with, gathered here so that the searches for all theorems
//! share it. It holds the *cells*, sets of states whose invariants the checker has confirmed, and
//! their *transitions*, each of which gives the random outcomes of one case of a cell. It also has
//! ways to evaluate a polynomial, and to try whether the checker would accept an inequality.

use crate::cells::{Partition, ProgramSummary, SymbolicExecutor, loops_around};
use crate::solving::{Point, is_unknown, prover};
use prob_loop_certificate::{
    Atom, Checked, Inequality, Meaning, Poly, SymbolTable, Theorem, Transition, Verifier,
};
use prob_loop_model::algebra::{ParameterKind, Polynomial, Rational, components};
use prob_loop_model::collections::{Consume, PushAll, SortedSet};

/// This number, times the size of the parameters, stands for "bounded". Larger numbers would slow
/// all arithmetic.
const CEILING: i64 = 1 << 40;

/// Confirmed cells, with a table of symbols that belongs to one attempt on them.
pub struct WitnessContext<'d, 'a> {
    pub partition: &'d Partition<'a>,
    pub summary: &'d ProgramSummary,
    /// The value at the end that is asked about, if it is not the steps.
    pub payoff: Option<&'d Polynomial>,
    pub symbols: SymbolTable<'a>,
}

/// An argument that the checker has yet to see.
pub struct Draft {
    pub atoms: Vec<Atom>,
    pub ceiling: Poly,
    pub theorem: Theorem,
}

impl<'d, 'a> WitnessContext<'d, 'a> {
    pub fn with_atoms(&self, atoms: &[Atom]) -> Checked<Self> {
        Ok(Self { symbols: self.symbols.with_atoms(atoms)?, ..*self })
    }

    pub fn executor(&self) -> SymbolicExecutor<'_, 'a> {
        SymbolicExecutor { symbols: &self.symbols, summary: self.summary }
    }

    /// The transitions other than those from the start.
    pub fn transitions(&self) -> impl Iterator<Item = &'d Transition> + use<'d, 'a> {
        self.partition.graph.transitions.iter().filter(|transition| transition.from > 0)
    }

    /// The transitions from the start, one for each case of the parameters.
    pub fn initial_transitions(&self) -> impl Iterator<Item = &'d Transition> + use<'d, 'a> {
        self.partition.graph.transitions.iter().filter(|transition| transition.from == 0)
    }

    /// Whether the probability of some outcome depends on the state.
    pub fn has_varying_probabilities(&self) -> bool {
        let mut outcomes = self.transitions().flat_map(|transition| &transition.outcomes);
        outcomes.any(|outcome| !self.symbols.is_constant(&outcome.state.weight))
    }

    /// A state in which `transition` begins, at `distance` along each unbounded direction.
    pub fn point_in(&self, transition: &Transition, distance: i64) -> Checked<Point> {
        Ok(self.executor().path(transition.start.clone())?.polyhedron.point(&distance.into()))
    }

    /// 1, plus each parameter that is not negative and matters in a loop.
    pub fn parameter_size(&self) -> Poly {
        let (program, mut size) = (self.symbols.program, Poly::one());
        for (index, parameter) in program.parameters().iter().enumerate() {
            let matters = program
                .loops()
                .iter()
                .any(|cycle| self.summary.live[cycle.nodes.start].contains(&index));
            if matters && parameter.kind != ParameterKind::Real {
                size = size + Poly::symbol(index);
            }
        }
        size
    }

    pub fn ceiling(&self) -> Poly {
        self.parameter_size().scaled(&CEILING.into())
    }

    pub fn draft(&self, theorem: Theorem) -> Draft {
        Draft { atoms: self.symbols.declared.clone(), ceiling: self.ceiling(), theorem }
    }

    /// Runs a part of the checker as a trial, and discards the refutations that it needed.
    pub fn check_on_trial<T>(&self, work: &mut dyn FnMut(&Verifier) -> Checked<T>) -> Checked<T> {
        let mut record = Vec::new();
        let mut evidence = prover(self.symbols.meter, &mut record);
        work(
            &Verifier::new(self.symbols.with_atoms(&self.symbols.declared)?, &mut evidence)
                .with_ceiling(self.ceiling())?,
        )
    }

    /// Whether `value`, which is in this context's symbols, is at least 0 where `facts` hold.
    pub fn at_least_zero(&self, facts: &[Inequality], value: Poly) -> Checked<bool> {
        if value.as_constant().is_some_and(|number| !number.is_negative()) {
            return Ok(true);
        }
        let mut record = Vec::new();
        Verifier::new(self.symbols.clone(), &mut prover(self.symbols.meter, &mut record))
            .at_least_zero(facts, value)
    }

    /// `value` at `point`, which leaves only its unknowns.
    pub fn at_point(&self, value: &Poly, point: &Point) -> Checked<Poly> {
        let mut numbers = Vec::new();
        for symbol in value.symbols().into_iter().filter(|&symbol| !is_unknown(symbol)) {
            let number = match &self.symbols.entry(symbol).meaning {
                Meaning::Atom(atom) => {
                    let operand = self.at_point(atom.operand(), point)?.constant_term();
                    match atom {
                        Atom::Reciprocal(_) if operand.is_positive() => Rational::ONE / operand,
                        Atom::Reciprocal(_) => Rational::ONE,
                        Atom::Power(base, _) => self
                            .symbols
                            .power(base, &operand.floor().clamp((-64).into(), 64.into()))?,
                        Atom::Floor(_) => operand.floor(),
                    }
                }
                _ => point.get(&symbol).cloned().unwrap_or_default(),
            };
            numbers.push((symbol, Poly::constant(number)));
        }
        Ok(value.substitute(
            |symbol| numbers.iter().find(|pair| pair.0 == symbol).map(|pair| &pair.1),
            self.symbols.meter,
        )?)
    }

    /// The strongly connected components of the chosen transitions that contain a cycle, as sets of
    /// cells.
    pub fn cyclic_components(
        &self,
        is_chosen: &dyn Fn(usize, &Transition) -> bool,
    ) -> Vec<SortedSet<usize>> {
        let mut successors = vec![Vec::new(); self.partition.entries.len()];
        for (index, transition) in self.partition.graph.transitions.iter().enumerate() {
            if is_chosen(index, transition) {
                successors[transition.from]
                    .push_all(transition.outcomes.iter().filter_map(|outcome| outcome.to));
            }
        }
        let groups = components(&successors).into_iter();
        groups
            .filter(|cells| cells.len() > 1 || successors[cells[0]].contains(&cells[0]))
            .map(SortedSet::from_iter)
            .collect_vec()
    }

    /// How many loops are around `cell`.
    pub fn loop_depth(&self, cell: usize) -> usize {
        loops_around(self.symbols.program, self.partition.location(cell)).count()
    }

    /// The linear facts of a cell that are about its variables. Each measures the distance from a
    /// facet of the cell.
    pub fn facets(&self, cell: usize) -> impl Iterator<Item = &'d Poly> + '_ {
        let facts = self.partition.graph.cells[cell].facts.iter().map(|fact| &fact.value);
        facts.filter(|value| value.degree() == 1 && !self.symbols.is_constant(value))
    }
}
