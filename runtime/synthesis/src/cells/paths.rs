//! Symbolic execution of the program. Each path of the checker gets a polyhedron that contains its
//! states, which answers most questions about the path without a search for a proof.

use super::summary::{ProgramSummary, without_divisors};
use crate::solving::{Polyhedron, prepared_if_defined, refutation};
use prob_loop_certificate::{
    Atom, Checked, Inequality, Meaning, PathMove, Poly, SymbolTable, SymbolicState, prepared_facts,
    tightened,
};
use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::checked::{Action, Condition, Relation};
use prob_loop_model::collections::{Consume, SortedSet};

#[derive(Clone)]
pub struct SymbolicPath {
    pub state: SymbolicState,
    pub polyhedron: Polyhedron,
}

/// Which way a path goes at a branch.
pub enum BranchDecision {
    Decided(PathMove),
    /// The way depends on this fact about the path's symbols, which is the condition's polynomial
    /// with a strict or a weak inequality.
    DependsOn(Inequality),
}

/// Executes actions on symbolic paths, and decides facts about those paths.
#[derive(Clone, Copy)]
pub struct SymbolicExecutor<'s, 'a> {
    pub symbols: &'s SymbolTable<'a>,
    pub summary: &'s ProgramSummary,
}

impl SymbolicExecutor<'_, '_> {
    pub fn path(&self, state: SymbolicState) -> Checked<SymbolicPath> {
        let facts = prepared_if_defined(self.symbols, state.facts.clone())?;
        Ok(SymbolicPath { polyhedron: Polyhedron::containing(&facts, self.symbols.meter)?, state })
    }

    /// The paths after `path_move`.
    pub fn advance(&self, path: SymbolicPath, path_move: &PathMove) -> Checked<Vec<SymbolicPath>> {
        let (SymbolicPath { state, polyhedron }, symbols) = (path, self.symbols);
        let known = state.facts.len();
        let matters = match symbols.program.action(state.at) {
            Action::Set { target, next, .. } => {
                *path_move != PathMove::Next
                    || self.summary.live[*next].contains(&symbols.variable(*target))
            }
            Action::Step { .. }
            | Action::Branch { .. }
            | Action::Choose { .. }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Fail { .. }
            | Action::End => true,
        };
        let states = state.advance(path_move, symbols)?;
        let (regions, mut paths) = (vec![polyhedron; states.len()], Vec::new());
        for (state, mut polyhedron) in states.into_iter().zip(regions) {
            for fact in self.prepared(&state.facts[known..])?.iter().filter(|_| matters) {
                polyhedron.assume(fact, symbols.meter)?;
            }
            paths.push(SymbolicPath { state, polyhedron });
        }
        Ok(paths)
    }

    /// Whether the checker can be shown that `facts` do not hold together on this path.
    pub fn refutes(&self, path: &SymbolicPath, facts: &[Inequality]) -> Checked<bool> {
        if facts.iter().any(|fact| fact.truth() == Some(false)) {
            return Ok(true);
        }
        if !facts.is_empty() && facts.iter().all(|fact| fact.truth().is_some()) {
            return Ok(false);
        }
        let prepared = match facts.iter().any(|fact| self.needs_path(&fact.value)) {
            true => prepared_if_defined(self.symbols, [&path.state.facts, facts].concat())?,
            false => self.prepared(facts)?,
        };
        if !path.polyhedron.admits(&prepared, self.symbols.meter)? {
            return Ok(true);
        }
        if prepared.iter().all(|fact| fact.value.degree() < 2)
            && (path.polyhedron.is_linear() || !facts.is_empty())
        {
            return Ok(false);
        }
        let combined = prepared_if_defined(self.symbols, [&path.state.facts, facts].concat())?;
        Ok(!refutation(&combined, self.symbols.meter)?.is_empty())
    }

    pub fn holds(&self, path: &SymbolicPath, fact: &Inequality) -> Checked<bool> {
        self.refutes(path, &[fact.negated()])
    }

    /// Whether `fact` holds on this path, if that is the same in all of the path's states.
    pub fn decide(&self, path: &SymbolicPath, fact: &Inequality) -> Checked<Option<bool>> {
        Ok(if self.holds(path, fact)? {
            Some(true)
        } else {
            self.refutes(path, std::slice::from_ref(fact))?.then_some(false)
        })
    }

    /// Whether the checker will accept `path_move`.
    pub fn allows(&self, path: &SymbolicPath, path_move: &PathMove) -> Checked<bool> {
        for violation in path.state.obligations(path_move, self.symbols)? {
            if !self.refutes(path, &violation)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn decide_branch(
        &self,
        path: &SymbolicPath,
        condition: &Condition,
    ) -> Checked<BranchDecision> {
        for path_move in [PathMove::Then, PathMove::Otherwise] {
            if self.allows(path, &path_move)? {
                return Ok(BranchDecision::Decided(path_move));
            }
        }
        let value = path.state.evaluate(&condition.polynomial, self.symbols)?;
        let mut fact = Inequality { value, strict: condition.relation != Relation::NonNegative };
        if condition.relation == Relation::NonZero && self.decide(path, &fact)?.is_some() {
            fact.strict = false;
        }
        Ok(BranchDecision::DependsOn(fact))
    }

    /// Bounds on `value`, rounded inwards if it is whole.
    pub fn range(&self, path: &SymbolicPath, value: &Poly) -> Checked<[Option<Rational>; 2]> {
        if let Some(number) = value.as_constant() {
            return Ok([Some(number.clone()), Some(number)]);
        }
        let [low, high] = self
            .polyhedron_with_atoms(path, std::slice::from_ref(value))?
            .range(value, self.symbols.meter)?;
        Ok(if self.symbols.is_whole(value) {
            [low.map(|end| end.ceil()), high.map(|end| end.floor())]
        } else {
            [low, high]
        })
    }

    /// The path's polyhedron, with what is known of the atoms in `values`.
    pub fn polyhedron_with_atoms(
        &self,
        path: &SymbolicPath,
        values: &[Poly],
    ) -> Checked<Polyhedron> {
        let (mut polyhedron, meter) = (path.polyhedron.clone(), self.symbols.meter);
        let needs_path = values.iter().any(|value| self.needs_path(value));
        let mut new = SortedSet::new();
        for value in values {
            new.extend(value.symbols());
        }
        new.retain(|&symbol| self.is_atom(symbol) && (needs_path || !polyhedron.knows(symbol)));
        if new.is_empty() {
            return Ok(polyhedron);
        }
        let known = if needs_path { path.state.facts.clone() } else { Vec::new() };
        for fact in prepared_facts(self.symbols, known, new.clone(), &|_| Ok(true))? {
            polyhedron.assume(&fact, meter)?;
        }
        // The checker multiplies reciprocals out, but a stored quotient needs bounds of its own.
        for symbol in new.into_iter().filter(|_| needs_path) {
            if let Meaning::Atom(Atom::Reciprocal(divisor)) = &self.symbols.entry(symbol).meaning {
                let (value, [low, high]) =
                    (Poly::symbol(symbol), polyhedron.range(divisor, meter)?);
                let inverse = |end: Option<Rational>| {
                    end.filter(Rational::is_positive).map(|end| Poly::constant(Rational::ONE / end))
                };
                let above = &value - inverse(high).unwrap_or_else(Poly::zero);
                for gap in inverse(low).map(|most| most - &value).into_iter().chain([above]) {
                    polyhedron.assume(&Inequality::non_negative(gap), meter)?;
                }
            }
        }
        Ok(polyhedron)
    }

    /// Whether `value` may have a function, whose bounds follow from the facts about its operands.
    fn needs_path(&self, value: &Poly) -> bool {
        self.summary.has_functions && self.has_atom(value)
    }

    /// A fact to split on in order to decide `fact`. The result is linear if `fact` is about one
    /// whole symbol.
    pub fn splitting_fact(&self, path: &SymbolicPath, fact: Inequality) -> Checked<Inequality> {
        let fact = Inequality { value: without_divisors(fact.value, self.symbols)?, ..fact };
        let (symbols, terms) = (fact.value.symbols().into_vec(), fact.value.terms());
        let (&[symbol], 2..) = (&*symbols, fact.value.degree()) else { return Ok(fact) };
        let variable = Poly::symbol(symbol);
        let largest = terms.iter().map(|term| term.1.abs()).greatest().unwrap_or_default();
        // Cauchy's bound on the roots.
        let bound = (largest / terms[terms.len() - 1].1.abs()).ceil() + Rational::ONE;
        let [low, high] = self.range(path, &variable)?;
        let mut low = low.map_or(-&bound, |low| low.max(-&bound));
        let mut high = high.map_or(bound.clone(), |high| high.min(bound));
        if !self.symbols.is_whole(&variable) || low >= high {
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
                return Ok(Inequality::non_negative(variable - Poly::constant(middle)));
            }
            *(if holds(&middle) == holds(&low) { &mut low } else { &mut high }) = middle.clone();
        }
    }

    fn has_atom(&self, value: &Poly) -> bool {
        value.symbols().iter().any(|&symbol| self.is_atom(symbol))
    }

    fn is_atom(&self, symbol: Symbol) -> bool {
        symbol >= self.symbols.first_atom()
            && matches!(
                self.symbols.entry(symbol).meaning,
                Meaning::Atom(_) | Meaning::Function(_) | Meaning::Parameter
            )
    }

    /// `facts` as the checker prepares them, with what it knows of their atoms.
    fn prepared(&self, facts: &[Inequality]) -> Checked<Vec<Inequality>> {
        if facts.iter().any(|fact| self.has_atom(&fact.value)) {
            return prepared_if_defined(self.symbols, facts.to_vec());
        }
        Ok(facts.iter().map(|fact| tightened(self.symbols, fact.clone())).collect_vec())
    }
}
