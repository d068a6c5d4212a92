//! What every search for a witness works with.

use std::collections::BTreeSet;

use crate::algebra::{ParameterKind, Polynomial, Rational, components};
use crate::analysis::synthesis::cells::{Partition, Stepper, Survey, loops_around};
use crate::analysis::synthesis::solving::{Point, is_unknown, prover};
use crate::certificate::{
    Atom, Checked, Inequality, Judge, Meaning, Poly, Symbols, Theorem, Transition,
};

/// Stands for "bounded", times the parameters. Larger numbers would slow all arithmetic.
const CEILING: i64 = 1 << 40;

/// Confirmed cells, and symbols of its own for one attempt on them.
pub struct Desk<'d, 'a> {
    pub partition: &'d Partition<'a>,
    pub survey: &'d Survey,
    /// The value at the end that is asked about, if it is not the steps.
    pub payoff: Option<&'d Polynomial>,
    pub symbols: Symbols<'a>,
}

/// An argument that the checker has yet to see.
pub struct Draft {
    pub atoms: Vec<Atom>,
    pub ceiling: Poly,
    pub theorem: Theorem,
}

impl<'d, 'a> Desk<'d, 'a> {
    pub fn declaring(&self, atoms: &[Atom]) -> Checked<Self> {
        Ok(Self { symbols: self.symbols.declaring(atoms)?, ..*self })
    }

    pub fn stepper(&self) -> Stepper<'_, 'a> {
        Stepper { symbols: &self.symbols, survey: self.survey }
    }

    /// The transitions other than those from the start.
    pub fn transitions(&self) -> impl Iterator<Item = &'d Transition> + use<'d, 'a> {
        self.partition.chain.transitions.iter().filter(|own| own.from > 0)
    }

    /// Those from the start, one for each case of the parameters.
    pub fn starts(&self) -> impl Iterator<Item = &'d Transition> + use<'d, 'a> {
        self.partition.chain.transitions.iter().filter(|own| own.from == 0)
    }

    /// Whether the probability of some outcome depends on the state.
    pub fn has_varying_odds(&self) -> bool {
        let mut outcomes = self.transitions().flat_map(|own| &own.outcomes);
        outcomes.any(|own| !self.symbols.is_constant(&own.frame.weight))
    }

    /// A state in which `transition` begins, this far along each endless direction.
    pub fn point_in(&self, transition: &Transition, distance: i64) -> Checked<Point> {
        Ok(self.stepper().path(transition.start.clone())?.polyhedron.point(&distance.into()))
    }

    /// 1, plus each parameter that is not negative and matters in a loop.
    pub fn size(&self) -> Poly {
        let (program, mut size) = (self.symbols.program, Poly::one());
        for (index, parameter) in program.parameters().iter().enumerate() {
            let matters = program
                .loops()
                .iter()
                .any(|own| self.survey.live[own.nodes.start].contains(&index));
            if matters && parameter.kind != ParameterKind::Real {
                size = size + Poly::symbol(index);
            }
        }
        size
    }

    pub fn ceiling(&self) -> Poly {
        self.size().scaled(&CEILING.into())
    }

    pub fn draft(&self, theorem: Theorem) -> Draft {
        Draft { atoms: self.symbols.declared.clone(), ceiling: self.ceiling(), theorem }
    }

    /// Tries a piece of the checker, whose identities are then thrown away.
    pub fn trial<T>(&self, work: &mut dyn FnMut(&Judge) -> Checked<T>) -> Checked<T> {
        let mut record = Vec::new();
        let mut evidence = prover(self.symbols.meter, &mut record);
        work(
            &Judge::new(self.symbols.declaring(&self.symbols.declared)?, &mut evidence)
                .with_ceiling(self.ceiling())?,
        )
    }

    /// Whether `value`, which is in this desk's symbols, is at least 0 where `facts` hold.
    pub fn at_least_zero(&self, facts: &[Inequality], value: Poly) -> Checked<bool> {
        if value.as_constant().is_some_and(|number| !number.is_negative()) {
            return Ok(true);
        }
        let mut record = Vec::new();
        Judge::new(self.symbols.clone(), &mut prover(self.symbols.meter, &mut record))
            .at_least_zero(facts, value)
    }

    /// `value` at `point`, which leaves only its unknowns.
    pub fn at_point(&self, value: &Poly, point: &Point) -> Checked<Poly> {
        let mut numbers = Vec::new();
        for symbol in value.symbols().into_iter().filter(|&own| !is_unknown(own)) {
            let number = match &self.symbols.entry(symbol).meaning {
                Meaning::Atom(atom) => {
                    let own = self.at_point(atom.operand(), point)?.constant_term();
                    match atom {
                        Atom::Reciprocal(_) if own.is_positive() => Rational::ONE / own,
                        Atom::Reciprocal(_) => Rational::ONE,
                        Atom::Power(base, _) => {
                            self.symbols.power(base, &own.floor().clamp((-64).into(), 64.into()))?
                        }
                        Atom::Floor(_) => own.floor(),
                    }
                }
                _ => point.get(&symbol).cloned().unwrap_or_default(),
            };
            numbers.push((symbol, Poly::constant(number)));
        }
        Ok(value.substitute(
            |own| numbers.iter().find(|pair| pair.0 == own).map(|pair| &pair.1),
            self.symbols.meter,
        )?)
    }

    /// The largest sets of cells that the chosen transitions can go round in.
    pub fn circuits(&self, is_chosen: &dyn Fn(usize, &Transition) -> bool) -> Vec<BTreeSet<usize>> {
        let mut successors = vec![Vec::new(); self.partition.entries.len()];
        for (index, transition) in self.partition.chain.transitions.iter().enumerate() {
            if is_chosen(index, transition) {
                successors[transition.from]
                    .extend(transition.outcomes.iter().filter_map(|own| own.to));
            }
        }
        let all = components(&successors).into_iter();
        all.filter(|own| own.len() > 1 || successors[own[0]].contains(&own[0]))
            .map(BTreeSet::from_iter)
            .collect()
    }

    /// How many loops are around `cell`.
    pub fn depth(&self, cell: usize) -> usize {
        loops_around(self.symbols.program, self.partition.location(cell)).count()
    }

    /// The linear facts of a cell that are about its variables. Each grows away from an edge of it.
    pub fn edges(&self, cell: usize) -> impl Iterator<Item = &'d Poly> + '_ {
        let facts = self.partition.chain.cells[cell].facts.iter().map(|fact| &fact.value);
        facts.filter(|own| own.degree() == 1 && !self.symbols.is_constant(own))
    }
}
