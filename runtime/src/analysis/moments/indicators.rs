//! Factors that are 0 or 1, as further symbols of a polynomial.
//!
//! Each polynomial here is a function of the state on arriving at one location. It has to be right
//! only for the states that a run can have there.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::shape::Shape;
use crate::algebra::{Meter, Metered, Monomial, Polynomial, Rational, Scalar, Symbol};
use crate::analysis::answers::Attempt;
use crate::model::{Effort, Location, Program, Relation, ValueSet};

/// What an indicator is 1 for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Event {
    /// A variable with finitely many values has this one.
    Equals(Symbol, Rational),
    /// A test that reads more than such variables. It may yet be decided by an earlier assignment.
    Holds(Test),
    /// A variable was never assigned.
    Unset(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Test {
    pub polynomial: Polynomial,
    pub relation: Relation,
    /// The node that it comes from, for messages.
    pub origin: Location,
}

/// Numbers in ascending order, or at most one value with parameters.
type Finite = Rc<[Scalar]>;

type ByLocation = Vec<Option<Finite>>;

/// Gives the value of one case, from the polynomials in it.
type Leaf<'a, 'b> = &'b mut dyn FnMut(&mut Indicators<'a>, &[Polynomial]) -> Attempt<Polynomial>;

pub(super) struct Indicators<'a> {
    pub program: &'a Program,
    pub meter: &'a Meter,
    /// The variables that are always written as sums of indicators, to keep their powers down.
    pub tabled: BTreeSet<Symbol>,
    /// Searches have their own budget, so that a vain one leaves enough to name the cause.
    searches: Meter,
    shortcut: (Location, Location),
    /// For each variable that was searched, how hard, and its values by location if it has few.
    values: HashMap<Symbol, (Effort, Option<ByLocation>)>,
    /// Their symbols follow those of the variables.
    events: Vec<Event>,
    symbols: HashMap<Event, Symbol>,
}

impl<'a> Indicators<'a> {
    pub fn new(program: &'a Program, shape: &Shape, meter: &'a Meter) -> Self {
        let (tabled, values, events, symbols) = Default::default();
        let (searches, shortcut) = (Meter::new(meter.left()), (shape.head, shape.iteration.start));
        Self { program, meter, tabled, searches, shortcut, values, events, symbols }
    }

    /// What `symbol` indicates, unless it is a variable.
    pub fn event(&self, symbol: Symbol) -> Option<&Event> {
        self.events.get(symbol.checked_sub(self.program.variables().len())?)
    }

    pub fn of(&mut self, event: Event) -> Polynomial {
        let next = self.program.variables().len() + self.events.len();
        let symbol = *self.symbols.entry(event.clone()).or_insert(next);
        self.events.extend((symbol == next).then_some(event));
        Polynomial::symbol(symbol)
    }

    /// Whether `symbol` is `variable`, or an indicator that reads it.
    pub fn depends(&self, symbol: Symbol, variable: Symbol) -> bool {
        match self.event(symbol) {
            None => symbol == variable,
            Some(Event::Equals(own, _) | Event::Unset(own)) => *own == variable,
            Some(Event::Holds(test)) => test.polynomial.mentions(variable),
        }
    }

    /// The values of `variable` at `location`, if a search finds that they are few.
    pub fn finite(
        &mut self,
        variable: Symbol,
        location: Location,
        limit: Effort,
    ) -> Option<Finite> {
        for effort in [Effort::Quick, Effort::Thorough].into_iter().filter(|own| *own <= limit) {
            if self
                .values
                .get(&variable)
                .is_none_or(|(tried, sets)| *tried < effort && sets.is_none())
            {
                let sets =
                    self.program.value_sets(variable, Some(self.shortcut), effort, &self.searches);
                self.values.insert(
                    variable,
                    (effort, sets.map(|all| all.into_iter().map(usable).collect())),
                );
            }
        }
        self.known(variable, location).cloned()
    }

    /// The same, if they were found before.
    pub fn known(&self, variable: Symbol, location: Location) -> Option<&Finite> {
        self.values.get(&variable)?.1.as_ref()?[location].as_ref()
    }

    /// 1 where the test holds, and otherwise 0.
    pub fn holds(&mut self, test: Test, location: Location) -> Attempt<Polynomial> {
        if let Some((variable, root)) = only_root(&test.polynomial)
            && test.relation == Relation::NonZero
            && self
                .finite(variable, location, Effort::Thorough)
                .is_some_and(|own| are_numbers(&own))
        {
            let equals = self.of(Event::Equals(variable, root));
            return Ok(Polynomial::one() - self.reduced(&equals, location)?);
        }
        let Test { polynomial, relation, origin } = test;
        self.by_cases(&[polynomial], location, &mut |this, rest| {
            Ok(this.left_over(Test { polynomial: rest[0].clone(), relation, origin })?)
        })
    }

    /// The sum over the values of all finite variables in `polynomials`, each with its indicators.
    pub fn by_cases(
        &mut self,
        polynomials: &[Polynomial],
        location: Location,
        leaf: Leaf<'a, '_>,
    ) -> Attempt<Polynomial> {
        let mut read = polynomials.iter().flat_map(Polynomial::symbols);
        let found = read.find_map(|own| Some((own, self.finite(own, location, Effort::Thorough)?)));
        let Some((variable, values)) = found else { return leaf(self, polynomials) };
        let mut cases = Vec::new();
        for value in values.iter().cloned().map(Polynomial::constant) {
            let fixed = polynomials.iter().map(|own| own.replace(variable, &value, self.meter));
            cases.push(self.by_cases(&fixed.collect::<Metered<Vec<_>>>()?, location, leaf)?);
        }
        Ok(self.table(variable, &values, &cases)?)
    }

    /// The same function, with at most one indicator for each variable in a term, and none that
    /// is known here.
    pub fn reduced(&mut self, polynomial: &Polynomial, location: Location) -> Metered<Polynomial> {
        self.meter.charge(polynomial.terms().len() as u64)?;
        let mut terms = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            terms.push(self.reduced_term(monomial, coefficient, location)?);
        }
        Polynomial::total(terms, self.meter)
    }

    fn reduced_term(
        &mut self,
        monomial: &Monomial,
        coefficient: &Scalar,
        location: Location,
    ) -> Metered<Polynomial> {
        let (mut kept, mut factors) = (Monomial::one(), Vec::new());
        let mut fixed: Vec<(Symbol, Scalar)> = Vec::new();
        // Indicators have the greater symbols, so they come before their variables.
        for (symbol, exponent) in monomial.powers() {
            let factor = match self.event(symbol) {
                Some(Event::Equals(variable, _))
                    if fixed.iter().any(|(own, _)| own == variable) =>
                {
                    Some(Polynomial::zero())
                }
                Some(Event::Equals(variable, value)) => {
                    fixed.push((*variable, value.clone().into()));
                    self.simpler_indicator(*variable, value.clone().into(), location)
                }
                Some(_) => None,
                None => match fixed.iter().find(|(own, _)| *own == symbol) {
                    Some((_, value)) => {
                        Some(Polynomial::constant(value.pow(exponent.into(), self.meter)?))
                    }
                    None => self.tabled_power(symbol, exponent, location)?,
                },
            };
            match factor {
                Some(factor) if factor.is_zero() => return Ok(factor),
                Some(factor) => factors.push(factor),
                None if self.event(symbol).is_some() => {
                    kept = kept.times(&Monomial::power(symbol, 1))
                }
                None => kept = kept.times(&Monomial::power(symbol, exponent)),
            }
        }
        let term = Polynomial::term(kept, coefficient.clone());
        factors.iter().try_fold(term, |product, factor| product.times(factor, self.meter))
    }

    /// Of two values only the greater has an indicator, so that terms cancel.
    fn simpler_indicator(
        &mut self,
        variable: Symbol,
        value: Scalar,
        location: Location,
    ) -> Option<Polynomial> {
        let values = self.known(variable, location).filter(|own| are_numbers(own))?.clone();
        match (values.binary_search_by_key(&value.as_rational(), Scalar::as_rational), &*values) {
            (Err(_), _) => Some(Polynomial::zero()),
            (Ok(_), [_]) => Some(Polynomial::one()),
            (Ok(0), [_, other]) => Some(
                Polynomial::one() - self.of(Event::Equals(variable, other.as_rational()?.clone())),
            ),
            _ => None,
        }
    }

    fn tabled_power(
        &mut self,
        variable: Symbol,
        exponent: u32,
        location: Location,
    ) -> Metered<Option<Polynomial>> {
        let is_tabled = |values: &&Finite| values.len() <= 2 || self.tabled.contains(&variable);
        let Some(values) = self.known(variable, location).filter(is_tabled).cloned() else {
            return Ok(None);
        };
        let powers =
            values.iter().map(|own| own.pow(exponent.into(), self.meter).map(Polynomial::constant));
        self.table(variable, &values, &powers.collect::<Metered<Vec<_>>>()?).map(Some)
    }

    /// The function that is each of `cases` at the corresponding value. The commonest case needs no
    /// indicator, so a variable that makes no difference does not occur.
    fn table(
        &mut self,
        variable: Symbol,
        values: &[Scalar],
        cases: &[Polynomial],
    ) -> Metered<Polynomial> {
        let mut counts: HashMap<&Polynomial, usize> = HashMap::new();
        cases.iter().for_each(|case| *counts.entry(case).or_default() += 1);
        let commonest =
            cases.iter().rev().max_by_key(|own| (counts[own], own.is_zero() && cases.len() > 2));
        let Some(default) = commonest else { return Ok(Polynomial::zero()) };
        let mut terms = vec![default.clone()];
        for (value, case) in values.iter().zip(cases).filter(|(_, case)| *case != default) {
            let value = value.as_rational().expect("one of several values is a number");
            terms.push(
                self.of(Event::Equals(variable, value.clone()))
                    .times(&(case - default), self.meter)?,
            );
        }
        Polynomial::total(terms, self.meter)
    }

    /// The indicator of a test that reads no finite variable.
    fn left_over(&mut self, test: Test) -> Metered<Polynomial> {
        let decided = match test.polynomial.as_constant() {
            Some(value) => self.decided(&value, test.relation)?,
            None => None,
        };
        Ok(decided.map_or_else(|| self.of(Event::Holds(test)), Polynomial::constant))
    }

    /// The outcome of a test on a constant. Over the declared values of a parameter it is interpolated.
    fn decided(&self, value: &Scalar, relation: Relation) -> Metered<Option<Scalar>> {
        if let Some(holds) = relation.decide(value, self.program.domain()) {
            return Ok(Some(u8::from(holds).into()));
        }
        let listed = |index| Some((index, self.program.listed(&Scalar::parameter(index))?));
        let found = value.parameters().into_iter().find_map(listed).zip(value.as_polynomial());
        let Some(((index, points), polynomial)) = found else { return Ok(None) };
        let mut sum = Scalar::ZERO;
        for point in points {
            let there =
                polynomial.replace(index, &Polynomial::constant(point.clone()), self.meter)?;
            let Some(mut term) = self.decided(&Scalar::from_polynomial(there), relation)? else {
                return Ok(None);
            };
            for other in points.iter().filter(|other| *other != point) {
                let slope = Scalar::from(Rational::ONE / (point - other));
                term = term.times(
                    &((Scalar::parameter(index) - Scalar::from(other.clone())) * slope),
                    self.meter,
                )?;
            }
            sum = sum.plus(&term, self.meter)?;
        }
        Ok(Some(sum))
    }
}

/// Values with parameters may coincide, so indicators cannot tell them apart.
fn usable(ValueSet { values, is_open, may_be_unset }: ValueSet) -> Option<Finite> {
    (!is_open && !may_be_unset && (values.len() == 1 || are_numbers(&values)))
        .then(|| values.into())
}

/// Those with parameters sort first.
fn are_numbers(values: &[Scalar]) -> bool {
    values.first().is_none_or(|first| first.as_rational().is_some())
}

/// The variable and the root of `a·x + b`, for numbers `a` and `b`.
fn only_root(polynomial: &Polynomial) -> Option<(Symbol, Rational)> {
    let ((monomial, slope), lower) = polynomial.terms().split_last()?;
    let (variable, 1) = monomial.as_power()? else { return None };
    let offset = polynomial.constant_term();
    let root = -offset.as_rational()? / slope.as_rational()?;
    lower.iter().all(|(own, _)| own.is_one()).then_some((variable, root))
}
