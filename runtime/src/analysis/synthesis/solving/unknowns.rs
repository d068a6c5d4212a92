//! Obligations on polynomials with unknown coefficients, as one linear program.
//!
//! An unknown is a symbol beyond all others, so the checker's own arithmetic builds the obligations.

use std::collections::{BTreeMap, HashSet};

use super::products::{Products, linked};
use super::prover::{add_column, plain_if_defined};
use super::simplex::{Problem, Row};
use crate::algebra::{Monomial, Rational, SQRT_HALF_PI, Symbol};
use crate::certificate::{Checked, Inequality, Poly, Symbols, refuse};

const FIRST_UNKNOWN: Symbol = 1 << 30;

pub struct Constraints<'s, 'a> {
    pub symbols: &'s Symbols<'a>,
    problem: Problem,
    seen: HashSet<(Vec<Inequality>, Poly)>,
}

pub struct Solution(Vec<Rational>);

impl<'s, 'a> Constraints<'s, 'a> {
    pub fn new(symbols: &'s Symbols<'a>) -> Self {
        Self { symbols, problem: Problem::default(), seen: HashSet::new() }
    }

    /// A new unknown of either sign.
    pub fn unknown(&mut self) -> Poly {
        Poly::symbol(FIRST_UNKNOWN + self.problem.column(true))
    }

    /// A new unknown that is at least 0.
    pub fn amount(&mut self) -> Poly {
        Poly::symbol(FIRST_UNKNOWN + self.problem.column(false))
    }

    /// A new unknown from 0 to 1.
    pub fn share(&mut self) -> Poly {
        let (share, rest) = (self.amount(), self.amount());
        self.equate(&(&share + rest - Poly::one()));
        share
    }

    /// Makes `value`, which has only unknowns, 0.
    pub fn equate(&mut self, value: &Poly) {
        self.problem.equations.push(row(value));
    }

    /// Makes `goal` 0 wherever the equations among `facts` hold.
    pub fn require_zero(&mut self, facts: &[Inequality], goal: Poly) -> Checked<()> {
        if let Some((_, goal)) = self.prepared(facts, goal)? {
            goal.collect_by(&|symbol| !is_unknown(symbol))
                .values()
                .for_each(|own| self.equate(own));
        }
        Ok(())
    }

    /// The obligation without reciprocals and equations, unless there is nothing to it.
    fn prepared(
        &mut self,
        facts: &[Inequality],
        goal: Poly,
    ) -> Checked<Option<(Vec<Inequality>, Poly)>> {
        let has_unknown = |own: &Poly| own.symbols().into_iter().any(is_unknown);
        if goal.as_constant().is_some_and(|number| !number.is_negative()) {
            return Ok(None);
        }
        let goal = if has_unknown(&goal) { goal } else { goal - self.amount() };
        let all = [facts, &[Inequality::non_negative(goal)]].concat();
        let mut facts = plain_if_defined(self.symbols, all)?;
        let Some(place) = facts.iter().position(|fact| has_unknown(&fact.value)) else {
            return Ok(None);
        };
        let mut goal = facts.remove(place).value;
        while let Some((symbol, value)) = equation(&facts) {
            for own in facts.iter_mut().map(|fact| &mut fact.value).chain([&mut goal]) {
                *own = own.replace(symbol, &value, self.symbols.meter)?;
            }
        }
        Ok(facts.iter().all(|fact| fact.truth() != Some(false)).then_some((facts, goal)))
    }

    /// Makes `goal` at least 0 wherever `facts` hold.
    pub fn require(&mut self, facts: &[Inequality], goal: Poly) -> Checked<()> {
        let meter = self.symbols.meter;
        let Some((facts, goal)) = self.prepared(facts, goal)? else { return Ok(()) };
        let parts = goal.collect_by(&|symbol| !is_unknown(symbol));
        let shape: Poly = parts.keys().map(|monomial| (monomial.clone(), Rational::ONE)).collect();
        let near = linked(&facts, shape.symbols()).into_iter().map(|own| &facts[own]);
        let facts = strongest(near.filter(|fact| fact.value.degree() <= shape.degree()));
        if !self.seen.insert((facts.clone(), goal)) {
            return Ok(());
        }
        let curved = facts.iter().map(|fact| &fact.value).filter(|own| own.degree() > 1);
        let shapes: Vec<&Poly> = curved.chain([&shape]).collect();
        let mut rows: BTreeMap<Monomial, Row> =
            parts.into_iter().map(|(own, part)| (own, row(&-&part))).collect();
        for product in &Products::towards(facts.clone(), &shapes, false, meter)?.all {
            add_column(&mut self.problem, &mut rows, product, meter)?;
        }
        self.problem.equations.extend(rows.into_values());
        Ok(())
    }

    /// Values that make the objectives least, each before the next. Without any, `claim` is not shown.
    pub fn minimise(self, objectives: &[Poly], claim: &str) -> Checked<Solution> {
        match self.problem.minimise(objectives.iter().map(row).collect(), self.symbols.meter)? {
            Some(values) => Ok(Solution(values)),
            None => refuse(claim),
        }
    }
}

impl Solution {
    /// `value` with its unknowns filled in.
    pub fn of(&self, value: &Poly) -> Poly {
        let terms = value.terms().iter().map(|(monomial, coefficient)| {
            let (unknown, rest) = monomial.split(is_unknown);
            let factor =
                unknown.as_power().map_or(&Rational::ONE, |own| &self.0[own.0 - FIRST_UNKNOWN]);
            (rest, coefficient * factor)
        });
        terms.collect()
    }
}

pub fn is_unknown(symbol: Symbol) -> bool {
    (FIRST_UNKNOWN..SQRT_HALF_PI).contains(&symbol)
}

fn row(value: &Poly) -> Row {
    let terms = value.terms().iter();
    let terms =
        terms.filter_map(|(own, factor)| Some((own.as_power()?.0 - FIRST_UNKNOWN, factor.clone())));
    Row { constant: value.constant_term(), terms: terms.collect() }
}

/// A symbol that two opposite linear facts fix, and its value.
fn equation(facts: &[Inequality]) -> Option<(Symbol, Poly)> {
    let are_opposite = |left: &Poly, right: &Poly| {
        let mut pairs = left.terms().iter().zip(right.terms());
        left.terms().len() == right.terms().len() && pairs.all(|(a, b)| a.0 == b.0 && a.1 == -&b.1)
    };
    let mut linear = facts.iter().map(|fact| &fact.value).filter(|own| own.degree() == 1);
    let zero = linear.find(|own| facts.iter().any(|other| are_opposite(own, &other.value)))?;
    let (monomial, slope) = zero.terms().last()?;
    let symbol = monomial.as_power()?.0;
    Some((symbol, Poly::symbol(symbol) - zero.scaled(&(Rational::ONE / slope))))
}

/// Of facts that differ only in their constants, the one that says most.
fn strongest<'f>(facts: impl Iterator<Item = &'f Inequality>) -> Vec<Inequality> {
    let mut kept: Vec<Inequality> = Vec::new();
    for fact in facts {
        let gap = |other: &Inequality| (&other.value - &fact.value).as_constant();
        match kept.iter().enumerate().find_map(|(index, other)| Some((index, gap(other)?))) {
            Some((index, gap)) if gap.is_positive() => kept[index] = fact.clone(),
            Some(_) => {}
            None => kept.push(fact.clone()),
        }
    }
    kept
}
