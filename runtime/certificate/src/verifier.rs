//! Discharges proof obligations. Each says that some inequalities contradict each other, and its
//! evidence is a Positivstellensatz refutation: a sum of products of the inequalities that comes
//! to a false statement about a number.
//!
//! The certificate supplies each refutation, so the checker needs only exact arithmetic and no
//! search.

use std::cell::RefCell;

use super::facts::prepared_facts;
use super::format::{Inequality, Number, Poly, Refutation, RefutationTerm};
use super::refusal::{Checked, ensure, refuse};
use super::symbols::SymbolTable;
use prob_loop_model::collections::SortedSet;

/// Offers a refutation of some facts, or an empty one. It is checked, wherever it comes from.
pub type Evidence<'e> = &'e mut dyn FnMut(&[Inequality]) -> Checked<Refutation>;

/// Discharges proof obligations, each with the next piece of evidence.
pub struct Verifier<'a, 'e> {
    /// The symbols of the obligations.
    pub symbols: SymbolTable<'a>,
    /// What "bounded" means. It is 1 until [`Self::with_ceiling`].
    ceiling: Poly,
    evidence: RefCell<Evidence<'e>>,
}

impl<'a, 'e> Verifier<'a, 'e> {
    /// A verifier that takes its refutations from `evidence`.
    pub fn new(symbols: SymbolTable<'a>, evidence: Evidence<'e>) -> Self {
        Self { symbols, ceiling: Poly::one(), evidence: RefCell::new(evidence) }
    }

    /// Makes "bounded" mean at most `ceiling`, which must be a positive function of the parameters.
    pub fn with_ceiling(self, ceiling: Poly) -> Checked<Self> {
        ensure(self.symbols.is_constant(&ceiling), "the ceiling depends on parameters alone")?;
        ensure(self.above_zero(&[], ceiling.clone())?, "the ceiling is above 0")?;
        Ok(Self { ceiling, ..self })
    }

    /// Whether `facts` and `more` are shown not to hold together, for any admissible parameters.
    pub fn refutes(&self, facts: &[Inequality], more: &[Inequality]) -> Checked<bool> {
        if more.iter().any(|fact| fact.truth() == Some(false)) {
            return Ok(true);
        }
        let combined = [facts, more].concat();
        self.next_evidence_refutes(prepared_facts(
            &self.symbols,
            combined,
            SortedSet::new(),
            &|known| self.next_evidence_refutes(known),
        )?)
    }

    /// Whether `facts` are shown to imply `goal`.
    pub fn shows(&self, facts: &[Inequality], goal: Inequality) -> Checked<bool> {
        self.refutes(facts, &[goal.negated()])
    }

    /// Whether `facts` are shown to imply `value >= 0`.
    pub fn at_least_zero(&self, facts: &[Inequality], value: Poly) -> Checked<bool> {
        self.shows(facts, Inequality::non_negative(value))
    }

    /// Whether `facts` are shown to imply `value > 0`.
    pub fn above_zero(&self, facts: &[Inequality], value: Poly) -> Checked<bool> {
        self.shows(facts, Inequality::positive(value))
    }

    /// Whether some function of the parameters is shown to be at least `value`.
    pub fn is_bounded(&self, facts: &[Inequality], value: &Poly) -> Checked<bool> {
        Ok(self.symbols.is_constant(value) || self.at_least_zero(facts, &self.ceiling - value)?)
    }

    /// Whether some positive function of the parameters is shown to be at most `value`.
    pub fn is_clear_of_zero(&self, facts: &[Inequality], value: &Poly) -> Checked<bool> {
        if self.symbols.is_constant(value) {
            return self.above_zero(facts, value.clone());
        }
        self.at_least_zero(facts, value.times(&self.ceiling, self.symbols.meter)? - Poly::one())
    }

    /// Whether the next piece of evidence refutes `facts`. Evidence that is not empty and
    /// does not end in a contradiction is refused.
    fn next_evidence_refutes(&self, mut facts: Vec<Inequality>) -> Checked<bool> {
        if facts.iter().any(|fact| fact.truth() == Some(false)) {
            return Ok(true);
        }
        let refutation = self.evidence.borrow_mut()(&facts)?;
        for line in &refutation {
            facts.push(self.sum(&facts, line)?);
        }
        let is_false = facts.last().is_some_and(|last| last.truth() == Some(false));
        ensure(is_false || refutation.is_empty(), "an identity ends in a contradiction")?;
        Ok(is_false)
    }

    /// What one line of a refutation adds up to.
    fn sum(&self, facts: &[Inequality], line: &[RefutationTerm]) -> Checked<Inequality> {
        let (meter, mut strict, mut products) = (self.symbols.meter, false, Vec::new());
        meter.charge(1 + line.len() as u64)?;
        for RefutationTerm(Number(weight), root, factors) in line {
            ensure(weight.is_positive(), "the weights of an identity are above 0")?;
            let mut product = Poly::constant(weight.clone());
            let mut is_positive = root.is_none();
            if let Some(root) = root {
                product = product.times(&root.pow(2, meter)?, meter)?;
            }
            for &index in factors {
                let Some(fact) = facts.get(index) else {
                    return refuse("an identity uses only known facts");
                };
                product = product.times(&fact.value, meter)?;
                is_positive &= fact.strict;
            }
            strict |= is_positive;
            products.push(product);
        }
        Ok(Inequality { value: Poly::total(products, meter)?, strict })
    }
}
