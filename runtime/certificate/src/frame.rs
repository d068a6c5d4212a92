//! One path through the program, with symbols for what it does not know.

use super::facts::assumed;
use super::format::{Atom, Cell, Inequality, Number, Poly, Witness};
use super::refusal::{Checked, ensure, refuse};
use super::symbols::{Meaning, Symbols};
use prob_loop_model::algebra::{Polynomial, SQRT_HALF_PI, Symbol};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::SortedMap;

#[derive(Clone, Debug)]
pub struct Frame {
    pub at: Location,
    /// The variables whose values are not their own symbols.
    pub values: SortedMap<Symbol, Poly>,
    /// What holds almost surely on this path.
    pub facts: Vec<Inequality>,
    /// The probability of its choices.
    pub weight: Poly,
}

impl Frame {
    /// Any state of `cell`.
    pub fn enter(cell: &Cell, symbols: &Symbols) -> Checked<Self> {
        ensure(cell.location <= symbols.program.end(), "each cell is at a location")?;
        let mut targets =
            cell.residues.iter().map(|own| own.0).chain(cell.values.iter().map(|own| own.0));
        ensure(targets.all(|own| symbols.is_variable(own)), "only variables are given values")?;
        let (values, facts) = Default::default();
        let mut frame = Self { at: cell.location, values, facts, weight: Poly::one() };
        for (variable, Number(modulus), Number(rest)) in &cell.residues {
            ensure(modulus.is_positive(), "a modulus is above 0")?;
            let multiple = symbols.fresh(Meaning::State, true).scaled(modulus);
            frame.values.insert(*variable, multiple + Poly::constant(rest.clone()));
        }
        for (variable, value) in &cell.values {
            frame.values.insert(*variable, frame.value(value, symbols)?);
        }
        for fact in &cell.facts {
            frame.facts.push(frame.fact(fact, symbols)?);
        }
        frame.with_local_assumptions(symbols)
    }

    /// Adds what is assumed of the parameters only because a run has come to this location.
    pub fn with_local_assumptions(mut self, symbols: &Symbols) -> Checked<Self> {
        for assumption in symbols.program.assumptions_at(self.at) {
            symbols.meter.charge(self.facts.len() as u64)?;
            let fact = assumed(symbols, assumption)?.filter(|fact| !self.facts.contains(fact));
            self.facts.extend(fact);
        }
        Ok(self)
    }

    /// The value here of a polynomial from the certificate.
    pub fn value(&self, value: &Poly, symbols: &Symbols) -> Checked<Poly> {
        let (here, mut atoms) = (|own| self.value(own, symbols), SortedMap::new());
        for symbol in value.symbols().split_off(&symbols.first_atom()) {
            let atom = match symbols.declared.get(symbol - symbols.first_atom()) {
                Some(Atom::Reciprocal(own)) => Atom::Reciprocal(here(own)?),
                Some(Atom::Power(base, own)) => Atom::Power(base.clone(), here(own)?),
                Some(Atom::Floor(own)) => Atom::Floor(here(own)?),
                None if symbol == SQRT_HALF_PI => continue,
                None => return refuse("its polynomials use only known symbols"),
            };
            atoms.insert(symbol, symbols.atom(atom)?);
        }
        Ok(value.substitute(|own| self.values.get(&own).or(atoms.get(&own)), symbols.meter)?)
    }

    pub fn fact(&self, fact: &Inequality, symbols: &Symbols) -> Checked<Inequality> {
        Ok(Inequality { value: self.value(&fact.value, symbols)?, strict: fact.strict })
    }

    /// The value here of what `witness` is in `cell`. At the end, which has no cell, that is 0.
    pub fn witness(
        &self,
        witness: &Witness,
        cell: Option<usize>,
        symbols: &Symbols,
    ) -> Checked<Poly> {
        let value = cell.and_then(|cell| witness.get(&cell));
        value.map_or(Ok(Poly::zero()), |value| self.value(value, symbols))
    }

    /// The value here of a polynomial from the program.
    pub fn evaluate(&self, value: &Polynomial, symbols: &Symbols) -> Checked<Poly> {
        Ok(symbols.renamed(value)?.substitute(|own| self.values.get(&own), symbols.meter)?)
    }

    pub fn ratio(
        &self,
        above: &Polynomial,
        below: &Polynomial,
        symbols: &Symbols,
    ) -> Checked<Poly> {
        let reciprocal = symbols.atom(Atom::Reciprocal(self.evaluate(below, symbols)?))?;
        Ok(self.evaluate(above, symbols)?.times(&reciprocal, symbols.meter)?)
    }

    /// A copy of this path that is `share` times as likely.
    pub fn weighted(&self, share: &Poly, symbols: &Symbols) -> Checked<Self> {
        ensure(!symbols.is_random(share), "no probability depends on a draw of the same path")?;
        Ok(Self { weight: self.weight.times(share, symbols.meter)?, ..self.copy(symbols)? })
    }

    /// A path whose probability is 0 is not taken, so nothing need hold on it.
    pub fn assume_positive(&mut self, weight: Poly, symbols: &Symbols) {
        if weight.is_zero() || !symbols.is_constant(&weight) {
            self.facts.push(Inequality::positive(weight));
        }
    }

    pub fn copy(&self, symbols: &Symbols) -> Checked<Self> {
        self.pay_for_copy(symbols)?;
        Ok(self.clone())
    }

    pub fn pay_for_copy(&self, symbols: &Symbols) -> Checked<()> {
        let all = self.values.values().chain(self.facts.iter().map(|fact| &fact.value));
        Ok(symbols.meter.charge(1 + all.map(Poly::weight).sum::<u64>() / 2)?)
    }
}
