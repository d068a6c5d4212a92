//! A loop as straight-line arithmetic, which the kernel generator and the engines share.
//!
//! Every engine evaluates a sum term by term from the left, and a term from its coefficient
//! through its powers, so that all of them round alike.

mod layout;

use std::collections::{BTreeMap, BTreeSet};

pub use layout::{Layout, Slot};

use crate::algebra::{Monomial, Polynomial, Scalar, Symbol};
use crate::model::{Assignment, Model, Relation};

/// The start, the body and the guard of a loop, over numbers of type `T`.
#[derive(Clone, Debug)]
pub struct Code<T> {
    /// Gives the variables their first values.
    pub start: Vec<Update<Coefficient<T>>>,
    /// One iteration.
    pub body: Vec<Update<Coefficient<T>>>,
    /// What must hold for another iteration.
    pub guard: Vec<Test<T>>,
}

/// Gives a variable the value of a polynomial in the variables.
#[derive(Clone, Debug)]
pub struct Update<C> {
    /// The variable.
    pub target: Symbol,
    /// Its new value.
    pub value: Vec<Term<C>>,
}

/// Compares a polynomial in the variables with 0.
#[derive(Clone, Debug)]
pub struct Test<C> {
    /// The polynomial.
    pub value: Vec<Term<C>>,
    /// What must hold of it.
    pub relation: Relation,
}

/// A coefficient times powers of variables, or of draws.
#[derive(Clone, Debug)]
pub struct Term<C> {
    /// The first factor.
    pub coefficient: C,
    /// The other factors, each an index and an exponent.
    pub powers: Vec<(usize, u32)>,
}

/// A coefficient of an update. Choices and draws are numbered within the start or the body.
#[derive(Clone, Debug)]
pub enum Coefficient<T> {
    /// The same in every iteration.
    Fixed(T),
    /// A number for each branch of a choice.
    Chosen(usize, Vec<T>),
    /// A polynomial in the draws for each branch of a choice, or one if there is no choice.
    Drawn(Option<usize>, Vec<Vec<Term<T>>>),
}

impl Code<Scalar> {
    /// Lowers a model.
    pub fn of(model: &Model) -> Self {
        let guard = model.guard().iter().map(|condition| Test {
            value: terms(&condition.polynomial, |symbol| symbol),
            relation: condition.relation,
        });
        Self {
            start: lower(model, model.start()),
            body: lower(model, model.body()),
            guard: guard.collect(),
        }
    }
}

impl<T> Code<T> {
    /// The same code over other numbers.
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Code<U> {
        let block = |updates: &[Update<Coefficient<T>>]| {
            let update = |update: &Update<Coefficient<T>>| Update {
                target: update.target,
                value: map_terms(&update.value, |term| term.coefficient.map(&convert)),
            };
            updates.iter().map(update).collect()
        };
        let guard = self.guard.iter().map(|test| Test {
            value: map_terms(&test.value, |term| convert(&term.coefficient)),
            relation: test.relation,
        });
        Code { start: block(&self.start), body: block(&self.body), guard: guard.collect() }
    }
}

impl<T> Coefficient<T> {
    /// The same coefficient over other numbers.
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Coefficient<U> {
        match self {
            Self::Fixed(value) => Coefficient::Fixed(convert(value)),
            Self::Chosen(choice, values) => {
                Coefficient::Chosen(*choice, values.iter().map(convert).collect())
            }
            Self::Drawn(choice, sums) => {
                let sum = |sum: &Vec<Term<T>>| map_terms(sum, |term| convert(&term.coefficient));
                Coefficient::Drawn(*choice, sums.iter().map(sum).collect())
            }
        }
    }

    /// The numbers in all branches, each with the powers of draws that it multiplies.
    pub fn parts(&self) -> Vec<(&T, &[(usize, u32)])> {
        match self {
            Self::Fixed(value) => vec![(value, &[])],
            Self::Chosen(_, values) => values.iter().map(|value| (value, &[][..])).collect(),
            Self::Drawn(_, sums) => {
                sums.iter().flatten().map(|term| (&term.coefficient, &term.powers[..])).collect()
            }
        }
    }
}

/// The same powers with new coefficients.
pub fn map_terms<C, D>(terms: &[Term<C>], convert: impl Fn(&Term<C>) -> D) -> Vec<Term<D>> {
    let term = |term: &Term<C>| Term { coefficient: convert(term), powers: term.powers.clone() };
    terms.iter().map(term).collect()
}

/// A positive power by repeated squaring.
#[inline(always)]
pub fn power<T: Clone>(base: &T, exponent: u32, mut times: impl FnMut(&T, &T) -> T) -> T {
    let mut result = base.clone();
    for bit in (0..exponent.ilog2()).rev() {
        result = times(&result, &result);
        if exponent >> bit & 1 == 1 {
            result = times(&result, base);
        }
    }
    result
}

/// The symbols of the draws in `assignments`, in the order in which they are numbered.
pub fn draws_in(model: &Model, assignments: &[Assignment]) -> Vec<Symbol> {
    let branches = assignments.iter().flat_map(|assignment| &assignment.branches);
    let symbols: BTreeSet<Symbol> = branches.flat_map(|branch| branch.value.symbols()).collect();
    symbols.range(model.variables().len()..).copied().collect()
}

fn lower(model: &Model, assignments: &[Assignment]) -> Vec<Update<Coefficient<Scalar>>> {
    let draws = draws_in(model, assignments);
    let mut choices = 0..;
    let update = |assignment: &Assignment| {
        let count = assignment.branches.len();
        let choice = if count > 1 { choices.next() } else { None };
        let mut by_monomial: BTreeMap<Monomial, Vec<Polynomial>> = BTreeMap::new();
        for (index, branch) in assignment.branches.iter().enumerate() {
            for (monomial, factor) in branch.value.collect_by(&|s| s < model.variables().len()) {
                by_monomial.entry(monomial).or_insert_with(|| vec![Polynomial::zero(); count])
                    [index] = factor;
            }
        }
        let value = by_monomial.iter().map(|(monomial, branches)| Term {
            coefficient: coefficient(choice, branches, &draws),
            powers: monomial.powers().collect(),
        });
        Update { target: assignment.target, value: value.collect() }
    };
    assignments.iter().map(update).collect()
}

fn coefficient(
    choice: Option<usize>,
    branches: &[Polynomial],
    draws: &[Symbol],
) -> Coefficient<Scalar> {
    let constants: Option<Vec<Scalar>> = branches.iter().map(Polynomial::as_constant).collect();
    match (choice, constants) {
        (Some(choice), Some(values)) if values.iter().any(|value| *value != values[0]) => {
            Coefficient::Chosen(choice, values)
        }
        (_, Some(values)) => Coefficient::Fixed(values[0].clone()),
        (_, None) => {
            let number = |symbol| draws.partition_point(|&draw| draw < symbol);
            Coefficient::Drawn(choice, branches.iter().map(|sum| terms(sum, number)).collect())
        }
    }
}

fn terms(polynomial: &Polynomial, number: impl Fn(Symbol) -> usize) -> Vec<Term<Scalar>> {
    let term = |(monomial, coefficient): &(Monomial, Scalar)| Term {
        coefficient: coefficient.clone(),
        powers: monomial.powers().map(|(symbol, exponent)| (number(symbol), exponent)).collect(),
    };
    polynomial.terms().iter().map(term).collect()
}
