//! The checker's paths, each with a polyhedron that answers most questions about it at once.

use std::collections::BTreeSet;

use super::survey::{Survey, without_divisors};
use crate::algebra::{Rational, Symbol};
use crate::analysis::synthesis::solving::{Polyhedron, plain_if_defined, refutation};
use crate::certificate::{
    Checked, Frame, Inequality, Meaning, Move, Poly, Symbols, plain, tightened,
};
use crate::model::{Action, Condition, Relation};

#[derive(Clone)]
pub struct Path {
    pub frame: Frame,
    pub polyhedron: Polyhedron,
}

/// The way on at a branch.
pub enum Turn {
    Take(Move),
    /// It depends on this, which is a fact about the path's symbols. It is the condition's own
    /// polynomial, and strict or not, unless a linear fact will do.
    Ask(Inequality),
}

/// Moves along paths, and answers questions about them.
#[derive(Clone, Copy)]
pub struct Stepper<'s, 'a> {
    pub symbols: &'s Symbols<'a>,
    pub survey: &'s Survey,
}

impl Stepper<'_, '_> {
    pub fn path(&self, frame: Frame) -> Checked<Path> {
        let facts = plain_if_defined(self.symbols, frame.facts.clone())?;
        Ok(Path { polyhedron: Polyhedron::of(&facts, self.symbols.meter)?, frame })
    }

    /// The paths after `step`.
    pub fn advance(&self, path: Path, step: &Move) -> Checked<Vec<Path>> {
        let (Path { frame, polyhedron }, symbols) = (path, self.symbols);
        let known = frame.facts.len();
        let matters = match symbols.program.action(frame.at) {
            Action::Set { target, next, .. } if *step == Move::Next => {
                self.survey.live[*next].contains(&symbols.variable(*target))
            }
            _ => true,
        };
        let frames = frame.advance(step, symbols)?;
        let regions = std::iter::repeat_n(polyhedron, frames.len());
        let paths = frames.into_iter().zip(regions).map(|(frame, mut polyhedron)| {
            for fact in self.prepared(&frame.facts[known..])?.iter().filter(|_| matters) {
                polyhedron.assume(fact, symbols.meter)?;
            }
            Ok(Path { frame, polyhedron })
        });
        paths.collect()
    }

    /// Whether the checker can be shown that `facts` do not hold together on this path.
    pub fn refutes(&self, path: &Path, facts: &[Inequality]) -> Checked<bool> {
        if facts.iter().any(|fact| fact.truth() == Some(false)) {
            return Ok(true);
        }
        if !facts.is_empty() && facts.iter().all(|fact| fact.truth().is_some()) {
            return Ok(false);
        }
        let prepared = self.prepared(facts)?;
        if !path.polyhedron.admits(&prepared, self.symbols.meter)? {
            return Ok(true);
        }
        if prepared.iter().all(|fact| fact.value.degree() < 2)
            && (path.polyhedron.is_linear() || !facts.is_empty())
        {
            return Ok(false);
        }
        let all = plain_if_defined(self.symbols, [&path.frame.facts, facts].concat())?;
        Ok(!refutation(&all, self.symbols.meter)?.is_empty())
    }

    pub fn holds(&self, path: &Path, fact: &Inequality) -> Checked<bool> {
        self.refutes(path, &[fact.negated()])
    }

    /// Whether `fact` holds on this path, if it does in all states or in none.
    pub fn decide(&self, path: &Path, fact: &Inequality) -> Checked<Option<bool>> {
        Ok(if self.holds(path, fact)? {
            Some(true)
        } else {
            self.refutes(path, std::slice::from_ref(fact))?.then_some(false)
        })
    }

    /// Whether the checker will accept `step`.
    pub fn allows(&self, path: &Path, step: &Move) -> Checked<bool> {
        let doubts = path.frame.doubts(step, self.symbols)?;
        doubts.iter().try_fold(true, |all, doubt| Ok(all && self.refutes(path, doubt)?))
    }

    pub fn turn(&self, path: &Path, condition: &Condition) -> Checked<Turn> {
        for step in [Move::Then, Move::Otherwise] {
            if self.allows(path, &step)? {
                return Ok(Turn::Take(step));
            }
        }
        let value = path.frame.evaluate(&condition.polynomial, self.symbols)?;
        let mut fact = Inequality { value, strict: condition.relation != Relation::NonNegative };
        if condition.relation == Relation::NonZero && self.decide(path, &fact)?.is_some() {
            fact.strict = false;
        }
        Ok(Turn::Ask(fact))
    }

    /// Bounds on `value`, rounded inwards if it is whole.
    pub fn range(&self, path: &Path, value: &Poly) -> Checked<[Option<Rational>; 2]> {
        if let Some(number) = value.as_constant() {
            return Ok([Some(number.clone()), Some(number)]);
        }
        let [low, high] =
            self.defining(path, std::slice::from_ref(value))?.range(value, self.symbols.meter)?;
        Ok(if self.symbols.is_whole(value) {
            [low.map(|own| own.ceil()), high.map(|own| own.floor())]
        } else {
            [low, high]
        })
    }

    /// The path's polyhedron, with what is known of the atoms in `values`.
    pub fn defining(&self, path: &Path, values: &[Poly]) -> Checked<Polyhedron> {
        let mut polyhedron = path.polyhedron.clone();
        let new = values
            .iter()
            .flat_map(Poly::symbols)
            .filter(|&own| self.is_atom(own) && !polyhedron.knows(own));
        let new: BTreeSet<Symbol> = new.collect();
        if !new.is_empty() {
            for fact in plain(self.symbols, Vec::new(), new, &|_| Ok(true))? {
                polyhedron.assume(&fact, self.symbols.meter)?;
            }
        }
        Ok(polyhedron)
    }

    /// A fact to split on so as to settle `fact`: a linear one if it is about one whole symbol.
    pub fn simplified(&self, path: &Path, fact: Inequality) -> Checked<Inequality> {
        let fact = Inequality { value: without_divisors(fact.value, self.symbols)?, ..fact };
        let (symbols, terms) = (Vec::from_iter(fact.value.symbols()), fact.value.terms());
        let (&[symbol], 2..) = (&*symbols, fact.value.degree()) else { return Ok(fact) };
        let own = Poly::symbol(symbol);
        let largest = terms.iter().map(|term| term.1.abs()).max().unwrap_or_default();
        // Cauchy's bound on the roots.
        let bound = (largest / terms[terms.len() - 1].1.abs()).ceil() + Rational::ONE;
        let [low, high] = self.range(path, &own)?;
        let mut low = low.map_or(-&bound, |low| low.max(-&bound));
        let mut high = high.map_or(bound.clone(), |high| high.min(bound));
        if !self.symbols.is_whole(&own) || low >= high {
            return Ok(fact);
        }
        let holds = |at: &Rational| {
            Inequality { value: Poly::constant(fact.value.evaluate(|_| at)), ..fact }.truth()
        };
        let changes = holds(&low) != holds(&high);
        loop {
            self.symbols.meter.charge(2 * fact.value.weight() * high.weight())?;
            let middle = ((&low + &high) / Rational::from(2)).ceil();
            if !changes || middle == high {
                return Ok(Inequality::non_negative(own - Poly::constant(middle)));
            }
            *(if holds(&middle) == holds(&low) { &mut low } else { &mut high }) = middle.clone();
        }
    }

    fn is_atom(&self, symbol: Symbol) -> bool {
        symbol >= self.symbols.first_atom()
            && matches!(self.symbols.entry(symbol).meaning, Meaning::Atom(_) | Meaning::Parameter)
    }

    /// `facts` as the checker sees them, and perhaps more that it knows.
    fn prepared(&self, facts: &[Inequality]) -> Checked<Vec<Inequality>> {
        if facts.iter().flat_map(|fact| fact.value.symbols()).any(|own| self.is_atom(own)) {
            return plain_if_defined(self.symbols, facts.to_vec());
        }
        Ok(facts.iter().map(|fact| tightened(self.symbols, fact.clone())).collect())
    }
}
