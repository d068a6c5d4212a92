//! Turns proof obligations on polynomials with unknown coefficients into one linear program, whose
//! solution gives a witness. An *obligation* says that a polynomial is at least 0 wherever some
//! inequalities hold.
//!
//! An unknown is a symbol above all others, so the checker's own arithmetic builds the obligations.

use super::products::{Breadth, Products, linked_facts};
use super::prover::{add_column, prepared_if_defined};
use super::simplex::{LinearProgram, Row};
use prob_loop_certificate::{Checked, Inequality, Poly, SymbolTable, refuse};
use prob_loop_model::algebra::{Monomial, Rational, SQRT_HALF_PI, Symbol};
use prob_loop_model::collections::{Consume, HashedSet, PushAll, SortedMap};

const FIRST_UNKNOWN: Symbol = 1 << 30;

pub struct Constraints<'s, 'a> {
    pub symbols: &'s SymbolTable<'a>,
    pub breadth: Breadth,
    problem: LinearProgram,
    seen: HashedSet<(Vec<Inequality>, Poly)>,
}

pub struct Solution(Vec<Rational>);

impl<'s, 'a> Constraints<'s, 'a> {
    pub fn new(symbols: &'s SymbolTable<'a>) -> Self {
        Self {
            symbols,
            breadth: Breadth::Usual,
            problem: LinearProgram::default(),
            seen: HashedSet::new(),
        }
    }

    /// A new unknown of either sign.
    pub fn unknown(&mut self) -> Poly {
        Poly::symbol(FIRST_UNKNOWN + self.problem.column(true))
    }

    /// A new unknown that is at least 0.
    pub fn non_negative_unknown(&mut self) -> Poly {
        Poly::symbol(FIRST_UNKNOWN + self.problem.column(false))
    }

    /// A new unknown from 0 to 1.
    pub fn unit_unknown(&mut self) -> Poly {
        let (share, rest) = (self.non_negative_unknown(), self.non_negative_unknown());
        self.equate(&(&share + rest - Poly::one()));
        share
    }

    /// Makes `value`, which has only unknowns, 0.
    pub fn equate(&mut self, value: &Poly) {
        self.problem.equations.push(linear_row(value));
    }

    /// Makes `goal` 0 wherever the equations among `facts` hold.
    pub fn require_zero(&mut self, facts: &[Inequality], goal: Poly) -> Checked<()> {
        if let Some((_, goal)) = self.prepared(facts, goal)? {
            goal.collect_by(&|symbol| !is_unknown(symbol))
                .values()
                .for_each(|coefficient| self.equate(coefficient));
        }
        Ok(())
    }

    /// The facts and the goal with reciprocals and equations eliminated, unless the obligation is
    /// trivial.
    fn prepared(
        &mut self,
        facts: &[Inequality],
        goal: Poly,
    ) -> Checked<Option<(Vec<Inequality>, Poly)>> {
        let has_unknown = |value: &Poly| value.symbols().into_iter().any(is_unknown);
        if goal.as_constant().is_some_and(|number| !number.is_negative()) {
            return Ok(None);
        }
        let goal = if has_unknown(&goal) { goal } else { goal - self.non_negative_unknown() };
        let with_goal = [facts, &[Inequality::non_negative(goal)]].concat();
        let mut facts = prepared_if_defined(self.symbols, with_goal)?;
        let Some(place) = facts.iter().position(|fact| has_unknown(&fact.value)) else {
            return Ok(None);
        };
        let mut goal = facts.remove(place).value;
        while let Some((symbol, value)) = solved_equation(&facts) {
            for side in facts.iter_mut().map(|fact| &mut fact.value).chain([&mut goal]) {
                *side = side.replace(symbol, &value, self.symbols.meter)?;
            }
        }
        Ok(facts.iter().all(|fact| fact.truth() != Some(false)).then_some((facts, goal)))
    }

    /// Makes `goal` at least 0 wherever `facts` hold.
    pub fn require(&mut self, facts: &[Inequality], goal: Poly) -> Checked<()> {
        let meter = self.symbols.meter;
        let Some((facts, goal)) = self.prepared(facts, goal)? else { return Ok(()) };
        let parts = goal.collect_by(&|symbol| !is_unknown(symbol));
        let support: Poly =
            parts.keys().map(|monomial| (monomial.clone(), Rational::ONE)).collect();
        let relevant =
            linked_facts(&facts, support.symbols()).into_iter().map(|index| &facts[index]);
        let facts = strongest(relevant.filter(|fact| fact.value.degree() <= support.degree()));
        if !self.seen.insert((facts.clone(), goal)) {
            return Ok(());
        }
        let nonlinear = facts.iter().map(|fact| &fact.value).filter(|value| value.degree() > 1);
        let targets: Vec<&Poly> = nonlinear.chain([&support]).collect_vec();
        let mut rows: SortedMap<Monomial, Row> =
            parts.into_iter().map(|(monomial, part)| (monomial, linear_row(&-&part))).collect();
        for product in &Products::to_cancel(facts.clone(), &targets, self.breadth, meter)?.terms {
            add_column(&mut self.problem, &mut rows, product, meter)?;
        }
        self.problem.equations.push_all(rows.into_values());
        Ok(())
    }

    /// Values that minimise the objectives in lexicographic order. If the constraints have no
    /// solution, the refusal names `claim`.
    pub fn minimise(self, objectives: &[Poly], claim: &str) -> Checked<Solution> {
        match self
            .problem
            .minimise(objectives.iter().map(linear_row).collect_vec(), self.symbols.meter)?
        {
            Some(values) => Ok(Solution(values)),
            None => refuse(claim),
        }
    }
}

impl Solution {
    /// `value` with its unknowns filled in.
    pub fn substitute_into(&self, value: &Poly) -> Poly {
        let terms = value.terms().iter().map(|(monomial, coefficient)| {
            let (unknown, rest) = monomial.split(is_unknown);
            let factor = unknown
                .as_power()
                .map_or(&Rational::ONE, |(symbol, _)| &self.0[symbol - FIRST_UNKNOWN]);
            (rest, coefficient * factor)
        });
        terms.collect()
    }
}

pub fn is_unknown(symbol: Symbol) -> bool {
    (FIRST_UNKNOWN..SQRT_HALF_PI).contains(&symbol)
}

fn linear_row(value: &Poly) -> Row {
    let terms = value.terms().iter();
    let terms = terms.filter_map(|(monomial, factor)| {
        Some((monomial.as_power()?.0 - FIRST_UNKNOWN, factor.clone()))
    });
    Row { constant: value.constant_term(), terms: terms.collect_vec() }
}

/// A symbol that two opposite linear facts fix, and its value.
fn solved_equation(facts: &[Inequality]) -> Option<(Symbol, Poly)> {
    let are_opposite = |left: &Poly, right: &Poly| {
        let mut pairs = left.terms().iter().zip(right.terms());
        left.terms().len() == right.terms().len() && pairs.all(|(a, b)| a.0 == b.0 && a.1 == -&b.1)
    };
    let mut linear = facts.iter().map(|fact| &fact.value).filter(|value| value.degree() == 1);
    let zero = linear.find(|value| facts.iter().any(|fact| are_opposite(value, &fact.value)))?;
    let (monomial, slope) = zero.terms().last()?;
    let symbol = monomial.as_power()?.0;
    Some((symbol, Poly::symbol(symbol) - zero.scaled(&(Rational::ONE / slope))))
}

/// `facts`, with only the strongest of any that differ in their constants alone.
fn strongest<'f>(facts: impl Iterator<Item = &'f Inequality>) -> Vec<Inequality> {
    let mut kept: Vec<Inequality> = Vec::new();
    for fact in facts {
        let gap = |known: &Inequality| (&known.value - &fact.value).as_constant();
        match kept.iter().enumerate().find_map(|(index, known)| Some((index, gap(known)?))) {
            Some((index, gap)) if gap.is_positive() => kept[index] = fact.clone(),
            Some(_) => {}
            None => kept.push(fact.clone()),
        }
    }
    kept
}
