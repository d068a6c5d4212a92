//! A *template* is a witness, the function of the state that a theorem asks for, with coefficients
//! that are unknowns of a linear program. For each cell, or set of states at one location, it
//! combines the functions of a *basis*, such as the monomials up to some degree. Fixing this shape
//! turns the search for a function into a search for finitely many numbers.

use super::context::WitnessContext;
use crate::cells::loops_around;
use crate::solving::{Breadth, Constraints, Solution};
use prob_loop_certificate::{Checked, Poly, Refusal, SymbolicState, Transition, Witness};
use prob_loop_model::algebra::{Monomial, Rational, Symbol};
use prob_loop_model::checked::{Distribution, Law, laws};
use prob_loop_model::collections::{PushAll, SortedMap, SortedSet};

pub const MAX_DEGREE: u64 = 5;
const MAX_MONOMIALS: usize = 130;

/// Which functions a witness is a combination of. Each is also multiplied by each declared atom.
#[derive(Clone, Copy, Debug)]
pub struct Basis {
    pub degree: u64,
    /// Whether the witness of an inner loop must be exact, which is far less work at a high degree.
    pub is_tight: bool,
    /// The products that may prove its obligations.
    pub breadth: Breadth,
}

pub struct Template(pub Witness);

impl Basis {
    pub const LINEAR: Self = Self::of_degree(1);

    pub const fn of_degree(degree: u64) -> Self {
        Self { degree, is_tight: false, breadth: Breadth::Usual }
    }

    fn functions(self, cell: usize, context: &WitnessContext) -> Checked<Vec<Poly>> {
        let opaque = &context.partition.opaque[cell];
        let (symbols, cell) = (&context.symbols, &context.partition.graph.cells[cell]);
        let live: &SortedSet<Symbol> =
            &context.summary.live[cell.location].difference(opaque).copied().collect();
        let open = live
            .iter()
            .copied()
            .filter(|symbol| cell.values.iter().all(|value| value.0 != *symbol));
        let (alone, mixed): (Vec<Symbol>, Vec<Symbol>) =
            open.partition(|&symbol| self.stays_out_of_products(symbol, context));
        let counters = self.counters(cell.location, context);
        let mut functions = vec![Poly::one()];
        for symbol in mixed {
            let mut next = 0;
            while let Some(known) = functions.get(next) {
                next += 1;
                let has_counter =
                    counters.contains(&symbol) && !known.symbols().is_disjoint(&counters);
                if known.degree() < self.degree && !has_counter {
                    functions.push(known * Poly::symbol(symbol));
                }
                if functions.len() > MAX_MONOMIALS {
                    return Err(Refusal::TooLarge);
                }
            }
        }
        functions.push_all(alone.into_iter().map(Poly::symbol));
        // Only a square makes up for the overshoot of a draw that has no bound.
        for node in symbols.program.nodes().iter().filter(|_| self.degree == 1) {
            if let Some((target, law)) = node.action.draw()
                && is_unbounded(law)
                && live.contains(&symbols.variable(target))
            {
                functions.push(Poly::term(Monomial::power(symbols.variable(target), 2), 1));
            }
        }
        let plain = functions.clone();
        for (index, atom) in symbols.declared.iter().enumerate() {
            if atom.operand().symbols().is_subset(live) {
                functions.push_all(
                    plain
                        .iter()
                        .map(|function| function * Poly::symbol(symbols.first_atom() + index)),
                );
            }
        }
        Ok(functions)
    }

    /// Whether products with `variable` would be of no use, because it is only added up or its
    /// update is nonlinear.
    fn stays_out_of_products(self, variable: Symbol, context: &WitnessContext) -> bool {
        let (summary, symbols) = (context.summary, &context.symbols);
        let is_sum = context.payoff.is_some_and(|payoff| payoff.degree() == 1)
            && symbols.is_variable(variable)
            && summary.control.iter().all(|steering| !steering.contains(&variable))
            && summary
                .updates
                .iter()
                .all(|update| update.target == variable || !update.value.mentions(variable));
        is_sum
            || self.degree > 2
                && summary
                    .updates
                    .iter()
                    .any(|update| update.target == variable && update.value.degree() > 1)
    }

    /// The variables that stay linear at a high degree: those that start again in each round of an
    /// outer loop.
    fn counters(self, location: usize, context: &WitnessContext) -> SortedSet<Symbol> {
        let outermost =
            loops_around(context.symbols.program, location).next().filter(|_| self.degree > 3);
        let live = &context.summary.live;
        outermost
            .into_iter()
            .flat_map(|cycle| live[location].difference(&live[cycle.nodes.start]))
            .copied()
            .collect()
    }
}

impl Template {
    pub fn new(
        cells: impl IntoIterator<Item = usize>,
        basis: Basis,
        constraints: &mut Constraints,
        context: &WitnessContext,
    ) -> Checked<Self> {
        let mut template = Witness::new();
        for cell in cells {
            let functions = basis.functions(cell, context)?;
            context.symbols.meter.charge(4 * functions.len() as u64)?;
            template.insert(
                cell,
                functions.iter().map(|function| function * constraints.unknown()).sum(),
            );
        }
        Ok(Self(template))
    }

    /// The template of `cell` in the state of `state`. It is 0 at the end and in cells without a
    /// template.
    pub fn value_at(
        &self,
        cell: Option<usize>,
        state: &SymbolicState,
        context: &WitnessContext,
    ) -> Checked<Poly> {
        let (symbols, first) = (&context.symbols, context.symbols.first_atom());
        let Some(value) = cell.and_then(|cell| self.0.get(&cell)) else { return Ok(Poly::zero()) };
        let mut atoms = SortedMap::new();
        for symbol in
            (first..first + symbols.declared.len()).filter(|&symbol| value.mentions(symbol))
        {
            atoms.insert(symbol, state.value(&Poly::symbol(symbol), symbols)?);
        }
        Ok(value
            .substitute(|symbol| state.values.get(&symbol).or(atoms.get(&symbol)), symbols.meter)?)
    }

    /// The template's value in an arbitrary state of `cell`.
    pub fn value_in_cell(&self, cell: usize, context: &WitnessContext) -> Checked<Poly> {
        self.value_at(Some(cell), &context.partition.graph.entries[cell], context)
    }

    /// The template's value at the middle of `cell`, moved `distance` along the cell's unbounded
    /// directions.
    pub fn value_at_distance(
        &self,
        cell: usize,
        distance: i64,
        context: &WitnessContext,
    ) -> Checked<Poly> {
        let point = context.partition.entries[cell].polyhedron.point(&Rational::from(distance));
        context.at_point(&self.value_in_cell(cell, context)?, &point)
    }

    /// For each outcome, how much the template rises.
    pub fn changes(&self, transition: &Transition, context: &WitnessContext) -> Checked<Vec<Poly>> {
        let before = self.value_at(Some(transition.from), &transition.start, context)?;
        let mut changes = Vec::new();
        for outcome in &transition.outcomes {
            changes.push(self.value_at(outcome.to, &outcome.state, context)? - &before);
        }
        Ok(changes)
    }

    /// For each outcome: its cost, plus the witness afterwards or the payoff, less the witness before.
    pub fn rises(&self, transition: &Transition, context: &WitnessContext) -> Checked<Vec<Poly>> {
        let mut rises = self.changes(transition, context)?;
        for (rise, outcome) in rises.iter_mut().zip(&transition.outcomes) {
            *rise = match (context.payoff, outcome.to) {
                (None, _) => &*rise + transition.steps(),
                (Some(payoff), None) => {
                    &*rise + outcome.state.evaluate(payoff, &context.symbols)?
                }
                (Some(_), Some(_)) => continue,
            };
        }
        Ok(rises)
    }

    pub fn drift(&self, transition: &Transition, context: &WitnessContext) -> Checked<Poly> {
        transition.mean(&self.changes(transition, context)?, &context.symbols)
    }

    /// Keeps the template at least 0 in all of its cells, or only in the cells at steps.
    pub fn require_non_negative(
        &self,
        everywhere: bool,
        constraints: &mut Constraints,
        context: &WitnessContext,
    ) -> Checked<()> {
        for &cell in self.0.keys().filter(|&&cell| everywhere || context.partition.is_step(cell)) {
            constraints.require(
                &context.partition.graph.entries[cell].facts,
                self.value_in_cell(cell, context)?,
            )?;
        }
        Ok(())
    }

    pub fn solved(&self, solution: &Solution) -> Witness {
        let values = self.0.iter().map(|(&cell, value)| (cell, solution.substitute_into(value)));
        witness_of(values.filter(|(_, value)| !value.is_zero()))
    }
}

/// The witness with these values in these cells. `collect` would compile a sort for each caller.
pub fn witness_of(values: impl Iterator<Item = (usize, Poly)>) -> Witness {
    let mut witness = Witness::new();
    for (cell, value) in values {
        witness.insert(cell, value);
    }
    witness
}

/// Whether `law` is fixed or Poisson's, and has values without a bound.
pub fn is_unbounded(law: &Law) -> bool {
    match law {
        Law::Fixed(Distribution::Uniform | Distribution::Beta { .. }) => false,
        Law::Fixed(law) => laws::ends(law).is_none(),
        Law::Poisson { .. } => true,
        Law::Binomial { .. } | Law::Geometric { .. } | Law::Between { .. } => false,
    }
}

/// Whether the checker takes the noise of `transition` into account.
pub fn is_random(transition: &Transition, changes: &[Poly], context: &WitnessContext) -> bool {
    transition.outcomes.len() > 1 || changes.iter().any(|change| context.symbols.is_random(change))
}
