//! The state of symbolic execution: the values, the facts and the probability of one path through
//! the program, with symbols for the state at its start and for its draws.
//!
//! The *facts* are the inequalities that hold on the path. The checker needs symbols to follow the
//! path from all the states that meet an invariant at once.

use super::facts::assumed_fact;
use super::format::{Atom, Cell, Inequality, Number, Poly, Witness};
use super::refusal::{Checked, ensure, refuse};
use super::symbols::{Meaning, SymbolTable};
use prob_loop_model::algebra::{Polynomial, SQRT_HALF_PI, Symbol};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::{Consume, PushAll, SortedMap};

/// The state at the end of one path, in terms of the state at its start and the draws on the way.
#[derive(Clone, Debug)]
pub struct SymbolicState {
    /// The node that the path has come to.
    pub at: Location,
    /// The variables whose values are not their own symbols.
    pub values: SortedMap<Symbol, Poly>,
    /// What holds almost surely on this path.
    pub facts: Vec<Inequality>,
    /// The probability of the choices on this path.
    pub weight: Poly,
}

impl SymbolicState {
    /// An arbitrary state of `cell`.
    pub fn enter(cell: &Cell, symbols: &SymbolTable) -> Checked<Self> {
        ensure(cell.location <= symbols.program.end(), "each cell is at a location")?;
        let are_variables = cell.residues.iter().all(|(symbol, ..)| symbols.is_variable(*symbol))
            && cell.values.iter().all(|(symbol, _)| symbols.is_variable(*symbol));
        ensure(are_variables, "only variables are given values")?;
        let (values, facts) = Default::default();
        let mut state = Self { at: cell.location, values, facts, weight: Poly::one() };
        for (variable, Number(modulus), Number(rest)) in &cell.residues {
            ensure(modulus.is_positive(), "a modulus is above 0")?;
            let multiple = symbols.fresh(Meaning::State, true).scaled(modulus);
            state.values.insert(*variable, multiple + Poly::constant(rest.clone()));
        }
        for (variable, value) in &cell.values {
            state.values.insert(*variable, state.value(value, symbols)?);
        }
        for fact in &cell.facts {
            state.facts.push(state.fact(fact, symbols)?);
        }
        state.with_local_assumptions(symbols)
    }

    /// Adds what is assumed of the parameters only because a run has come to this location.
    pub fn with_local_assumptions(mut self, symbols: &SymbolTable) -> Checked<Self> {
        for assumption in symbols.program.assumptions_at(self.at) {
            symbols.meter.charge(self.facts.len() as u64)?;
            let fact = assumed_fact(symbols, assumption)?.filter(|fact| !self.facts.contains(fact));
            self.facts.push_all(fact);
        }
        Ok(self)
    }

    /// The value here of a polynomial from the certificate.
    pub fn value(&self, value: &Poly, symbols: &SymbolTable) -> Checked<Poly> {
        let (here, mut atoms) = (|operand| self.value(operand, symbols), SortedMap::new());
        for symbol in value.symbols().split_off(&symbols.first_atom()) {
            let atom = match symbols.declared.get(symbol - symbols.first_atom()) {
                Some(Atom::Reciprocal(operand)) => Atom::Reciprocal(here(operand)?),
                Some(Atom::Power(base, operand)) => Atom::Power(base.clone(), here(operand)?),
                Some(Atom::Floor(operand)) => Atom::Floor(here(operand)?),
                None if symbol == SQRT_HALF_PI => continue,
                None => return refuse("its polynomials use only known symbols"),
            };
            atoms.insert(symbol, symbols.atom(atom)?);
        }
        Ok(value
            .substitute(|symbol| self.values.get(&symbol).or(atoms.get(&symbol)), symbols.meter)?)
    }

    /// What an inequality from the certificate says here.
    pub fn fact(&self, fact: &Inequality, symbols: &SymbolTable) -> Checked<Inequality> {
        Ok(Inequality { value: self.value(&fact.value, symbols)?, strict: fact.strict })
    }

    /// The value here of what `witness` is in `cell`. At the end, which has no cell, that is 0.
    pub fn witness(
        &self,
        witness: &Witness,
        cell: Option<usize>,
        symbols: &SymbolTable,
    ) -> Checked<Poly> {
        let value = cell.and_then(|cell| witness.get(&cell));
        value.map_or(Ok(Poly::zero()), |value| self.value(value, symbols))
    }

    /// The value here of a polynomial from the program.
    pub fn evaluate(&self, value: &Polynomial, symbols: &SymbolTable) -> Checked<Poly> {
        Ok(symbols
            .translate(value)?
            .substitute(|symbol| self.values.get(&symbol), symbols.meter)?)
    }

    /// The value here of a quotient of two polynomials from the program.
    pub fn ratio(
        &self,
        above: &Polynomial,
        below: &Polynomial,
        symbols: &SymbolTable,
    ) -> Checked<Poly> {
        let reciprocal = symbols.atom(Atom::Reciprocal(self.evaluate(below, symbols)?))?;
        Ok(self.evaluate(above, symbols)?.times(&reciprocal, symbols.meter)?)
    }

    /// A copy of this path that is `share` times as likely.
    pub fn weighted(&self, share: &Poly, symbols: &SymbolTable) -> Checked<Self> {
        ensure(!symbols.is_random(share), "no probability depends on a draw of the same path")?;
        Ok(Self { weight: self.weight.times(share, symbols.meter)?, ..self.copy(symbols)? })
    }

    /// A path whose probability is 0 is not taken, so nothing need hold on it.
    pub fn assume_positive(&mut self, weight: Poly, symbols: &SymbolTable) {
        if weight.is_zero() || !symbols.is_constant(&weight) {
            self.facts.push(Inequality::positive(weight));
        }
    }

    /// A clone, whose cost is charged to the meter.
    pub fn copy(&self, symbols: &SymbolTable) -> Checked<Self> {
        self.pay_for_copy(symbols)?;
        Ok(self.clone())
    }

    /// Charges the meter for one clone.
    pub fn pay_for_copy(&self, symbols: &SymbolTable) -> Checked<()> {
        let polynomials = self.values.values().chain(self.facts.iter().map(|fact| &fact.value));
        Ok(symbols.meter.charge(1 + polynomials.map(Poly::weight).total::<u64>() / 2)?)
    }
}
