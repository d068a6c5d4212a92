//! Witnesses with unknown coefficients.

use std::collections::{BTreeMap, BTreeSet};

use super::desk::Desk;
use crate::algebra::{Monomial, Rational, Symbol};
use crate::analysis::synthesis::cells::loops_around;
use crate::analysis::synthesis::solving::{Constraints, Solution};
use crate::certificate::{Checked, Frame, Poly, Refusal, Transition, Witness};
use crate::model::{Action, Distribution, Law, Value, laws};

pub const MAX_DEGREE: u64 = 5;
const MAX_MONOMIALS: usize = 130;

/// Which functions a witness is a combination of. Each is also multiplied by each declared atom.
#[derive(Clone, Copy, Debug)]
pub struct Basis {
    pub degree: u64,
    /// Whether the witness of an inner loop must be exact, which is far less work at a high degree.
    pub is_tight: bool,
}

pub struct Template(pub Witness);

impl Basis {
    pub const LINEAR: Self = Self::of(1);

    pub const fn of(degree: u64) -> Self {
        Self { degree, is_tight: false }
    }

    fn functions(self, cell: usize, desk: &Desk) -> Checked<Vec<Poly>> {
        let (symbols, cell) = (&desk.symbols, &desk.partition.chain.cells[cell]);
        let live = &desk.survey.live[cell.location];
        let open =
            live.iter().copied().filter(|own| cell.values.iter().all(|value| value.0 != *own));
        let (alone, mixed): (Vec<Symbol>, Vec<Symbol>) =
            open.partition(|&own| self.is_alone(own, desk));
        let counters = self.counters(cell.location, desk);
        let mut all = vec![Poly::one()];
        for symbol in mixed {
            let mut next = 0;
            while let Some(known) = all.get(next) {
                next += 1;
                let has_counter =
                    counters.contains(&symbol) && !known.symbols().is_disjoint(&counters);
                if known.degree() < self.degree && !has_counter {
                    all.push(known * Poly::symbol(symbol));
                }
                if all.len() > MAX_MONOMIALS {
                    return Err(Refusal::TooLarge);
                }
            }
        }
        all.extend(alone.into_iter().map(Poly::symbol));
        // Only a square makes up for the overshoot of a draw that has no bound.
        for node in symbols.program.nodes().iter().filter(|_| self.degree == 1) {
            if let Action::Set { target, value: Value::Draw(Law::Fixed(law)), .. } = &node.action
                && laws::ends(law).is_none()
                && !matches!(law, Distribution::Uniform | Distribution::Beta { .. })
                && live.contains(&symbols.variable(*target))
            {
                all.push(Poly::term(Monomial::power(symbols.variable(*target), 2), 1));
            }
        }
        let plain = all.clone();
        for (index, atom) in symbols.declared.iter().enumerate() {
            if atom.operand().symbols().is_subset(live) {
                all.extend(
                    plain.iter().map(|own| own * Poly::symbol(symbols.first_atom() + index)),
                );
            }
        }
        Ok(all)
    }

    /// Whether a variable is only added up, or is of a high degree in itself, so that products with
    /// it would be of no use.
    fn is_alone(self, variable: Symbol, desk: &Desk) -> bool {
        let (survey, symbols) = (desk.survey, &desk.symbols);
        let is_sum = desk.payoff.is_some_and(|payoff| payoff.degree() == 1)
            && symbols.is_variable(variable)
            && survey.control.iter().all(|own| !own.contains(&variable))
            && survey
                .updates
                .iter()
                .all(|own| own.target == variable || !own.value.mentions(variable));
        is_sum
            || self.degree > 2
                && survey.updates.iter().any(|own| own.target == variable && own.value.degree() > 1)
    }

    /// At a high degree, the variables that start again in each round of an outer loop stay linear.
    fn counters(self, location: usize, desk: &Desk) -> BTreeSet<Symbol> {
        let outermost =
            loops_around(desk.symbols.program, location).next().filter(|_| self.degree > 3);
        let live = &desk.survey.live;
        outermost.map(|cycle| &live[location] - &live[cycle.nodes.start]).unwrap_or_default()
    }
}

impl Template {
    pub fn new(
        cells: impl IntoIterator<Item = usize>,
        basis: Basis,
        constraints: &mut Constraints,
        desk: &Desk,
    ) -> Checked<Self> {
        let mut template = BTreeMap::new();
        for cell in cells {
            let functions = basis.functions(cell, desk)?;
            desk.symbols.meter.charge(4 * functions.len() as u64)?;
            template.insert(cell, functions.iter().map(|own| own * constraints.unknown()).sum());
        }
        Ok(Self(template))
    }

    pub fn at(&self, cell: Option<usize>, frame: &Frame, desk: &Desk) -> Checked<Poly> {
        let (symbols, first) = (&desk.symbols, desk.symbols.first_atom());
        let Some(value) = cell.and_then(|cell| self.0.get(&cell)) else { return Ok(Poly::zero()) };
        let mut atoms = BTreeMap::new();
        for own in (first..first + symbols.declared.len()).filter(|&own| value.mentions(own)) {
            atoms.insert(own, frame.value(&Poly::symbol(own), symbols)?);
        }
        Ok(value.substitute(|own| frame.values.get(&own).or(atoms.get(&own)), symbols.meter)?)
    }

    /// Its value in any state of `cell`.
    pub fn inside(&self, cell: usize, desk: &Desk) -> Checked<Poly> {
        self.at(Some(cell), &desk.partition.chain.entries[cell], desk)
    }

    /// Its value at the middle of `cell`, moved this far along the cell's endless directions.
    pub fn far_inside(&self, cell: usize, distance: i64, desk: &Desk) -> Checked<Poly> {
        let point = desk.partition.entries[cell].polyhedron.point(&Rational::from(distance));
        desk.at_point(&self.inside(cell, desk)?, &point)
    }

    /// For each outcome, how much it rises.
    pub fn changes(&self, transition: &Transition, desk: &Desk) -> Checked<Vec<Poly>> {
        let before = self.at(Some(transition.from), &transition.start, desk)?;
        transition
            .outcomes
            .iter()
            .map(|own| Ok(self.at(own.to, &own.frame, desk)? - &before))
            .collect()
    }

    /// For each outcome: its cost, plus the witness afterwards or the payoff, less the witness before.
    pub fn rises(&self, transition: &Transition, desk: &Desk) -> Checked<Vec<Poly>> {
        let changes = self.changes(transition, desk)?.into_iter().zip(&transition.outcomes);
        let rises = changes.map(|(change, outcome)| match (desk.payoff, outcome.to) {
            (None, _) => Ok(change + transition.steps()),
            (Some(payoff), None) => Ok(change + outcome.frame.evaluate(payoff, &desk.symbols)?),
            _ => Ok(change),
        });
        rises.collect()
    }

    pub fn drift(&self, transition: &Transition, desk: &Desk) -> Checked<Poly> {
        transition.mean(&self.changes(transition, desk)?, &desk.symbols)
    }

    /// Keeps it at least 0 in all of its cells, or in those at steps.
    pub fn require_non_negative(
        &self,
        everywhere: bool,
        constraints: &mut Constraints,
        desk: &Desk,
    ) -> Checked<()> {
        for &cell in self.0.keys().filter(|&&cell| everywhere || desk.partition.is_step(cell)) {
            constraints
                .require(&desk.partition.chain.entries[cell].facts, self.inside(cell, desk)?)?;
        }
        Ok(())
    }

    pub fn solved(&self, solution: &Solution) -> Witness {
        let values = self.0.iter().map(|(&cell, value)| (cell, solution.of(value)));
        values.filter(|(_, value)| !value.is_zero()).collect()
    }
}

/// Whether the checker takes the noise of `transition` into account.
pub fn is_random(transition: &Transition, changes: &[Poly], desk: &Desk) -> bool {
    transition.outcomes.len() > 1 || changes.iter().any(|own| desk.symbols.is_random(own))
}
