//! Indicators: factors that are 0 or 1, as further symbols of a polynomial. They let a test, or a
//! variable with few values, be part of a polynomial pre-expectation, which is a mean after some
//! statements in terms of the state before them.
//!
//! Each polynomial here is a function of the state on arriving at one location. It has to be right
//! only for the states that a run can have there.

use super::values::{FiniteValueSearch, FiniteValues, constant_test_indicator};
use prob_loop_model::algebra::{Meter, Metered, Monomial, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Location, Program, Relation, SearchDepth};
use prob_loop_model::collections::{Consume, HashedMap, PushAll, SortedSet};

/// What an indicator is 1 for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Event {
    /// A variable with finitely many values has this one.
    Equals(Symbol, Rational),
    /// A test holds that reads more than variables with finitely many values. An earlier assignment
    /// may yet decide the test.
    Holds(SignTest),
    /// A variable was never assigned.
    Unset(Symbol),
    /// No event, but a constant that the caller keeps under this index. No term has two of them.
    Number(usize),
}

/// A comparison of a polynomial with 0.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SignTest {
    pub polynomial: Polynomial,
    pub relation: Relation,
    /// The node that the test comes from, for messages.
    pub origin: Location,
}

/// Gives the value of one case, from the polynomials with the values of that case substituted.
type CaseValue<'a, 'b> =
    &'b mut dyn FnMut(&mut Indicators<'a>, &[Polynomial]) -> Attempt<Polynomial>;

/// The indicators that are in use, and the values of the variables that they stand for.
pub(super) struct Indicators<'a> {
    pub program: &'a Program,
    pub meter: &'a Meter,
    pub values: FiniteValueSearch<'a>,
    /// The variables that are always written as sums of indicators, to keep their powers down.
    pub tabulated: SortedSet<Symbol>,
    /// The events, whose symbols follow those of the variables.
    events: Vec<Event>,
    symbols: HashedMap<Event, Symbol>,
}

impl<'a> Indicators<'a> {
    pub fn new(program: &'a Program, values: FiniteValueSearch<'a>, meter: &'a Meter) -> Self {
        let (tabulated, events, symbols) = Default::default();
        Self { program, meter, values, tabulated, events, symbols }
    }

    /// What `symbol` indicates, unless it is a variable.
    pub fn event(&self, symbol: Symbol) -> Option<&Event> {
        self.events.get(symbol.checked_sub(self.program.variables().len())?)
    }

    /// The test that `symbol` indicates, if it is one that no assignment has decided.
    pub fn open_test(&self, symbol: Symbol) -> Option<&SignTest> {
        match self.event(symbol)? {
            Event::Holds(test) => Some(test),
            Event::Equals(..) | Event::Unset(_) | Event::Number(_) => None,
        }
    }

    /// The indicator of `event`.
    pub fn of(&mut self, event: Event) -> Polynomial {
        let next = self.program.variables().len() + self.events.len();
        let symbol = *self.symbols.entry(event.clone()).or_insert(next);
        self.events.push_all((symbol == next).then_some(event));
        Polynomial::symbol(symbol)
    }

    /// Whether `symbol` is `variable`, or an indicator that reads it.
    pub fn depends_on(&self, symbol: Symbol, variable: Symbol) -> bool {
        match self.event(symbol) {
            None => symbol == variable,
            Some(Event::Equals(subject, _) | Event::Unset(subject)) => *subject == variable,
            Some(Event::Holds(test)) => test.polynomial.mentions(variable),
            Some(Event::Number(_)) => false,
        }
    }

    /// 1 where the test holds, and otherwise 0.
    pub fn holds(&mut self, test: SignTest, location: Location) -> Attempt<Polynomial> {
        if let Some((variable, root)) = only_root(&test.polynomial)
            && test.relation == Relation::NonZero
            && self
                .values
                .find(variable, location, SearchDepth::Thorough)
                .is_some_and(FiniteValues::has_numbers)
        {
            let equals = self.of(Event::Equals(variable, root));
            return Ok(Polynomial::one() - self.reduced(&equals, location)?);
        }
        let case = &mut |this: &mut Self, rest: &[Polynomial]| {
            this.holds(SignTest { polynomial: rest[0].clone(), ..test }, location)
        };
        if let Some(sum) = self.split(std::slice::from_ref(&test.polynomial), location, case)? {
            return Ok(sum);
        }
        let decided = match test.polynomial.as_constant() {
            Some(value) => {
                constant_test_indicator(&value, test.relation, self.program, self.meter)?
            }
            None => None,
        };
        Ok(decided.map_or_else(|| self.of(Event::Holds(test)), Polynomial::constant))
    }

    /// Splits into cases by all variables in `polynomials` that have finitely many values. Returns
    /// the sum of the cases, each times its indicators.
    pub fn by_cases(
        &mut self,
        polynomials: &[Polynomial],
        location: Location,
        case: CaseValue<'a, '_>,
    ) -> Attempt<Polynomial> {
        let sum = self
            .split(polynomials, location, &mut |this, rest| this.by_cases(rest, location, case))?;
        sum.map_or_else(|| case(self, polynomials), Ok)
    }

    /// Splits into cases by the first variable with finitely many values, if there is one.
    fn split(
        &mut self,
        polynomials: &[Polynomial],
        location: Location,
        case: CaseValue<'a, '_>,
    ) -> Attempt<Option<Polynomial>> {
        let mut read = polynomials.iter().flat_map(Polynomial::symbols);
        let found = read.find_map(|symbol| {
            Some((symbol, self.values.find(symbol, location, SearchDepth::Thorough)?.clone()))
        });
        let Some((variable, values)) = found else { return Ok(None) };
        let mut cases = Vec::new();
        for value in values.iter().cloned().map(Polynomial::constant) {
            let mut fixed = Vec::new();
            for polynomial in polynomials {
                fixed.push(polynomial.replace(variable, &value, self.meter)?);
            }
            cases.push(case(self, &fixed)?);
        }
        Ok(Some(self.table(variable, &values, &cases)?))
    }

    /// The same function, with at most one indicator for each variable in a term, and no indicator
    /// whose value is known at `location`.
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
                    if fixed.iter().any(|(earlier, _)| earlier == variable) =>
                {
                    Some(Polynomial::zero())
                }
                Some(Event::Equals(variable, value)) => {
                    fixed.push((*variable, value.clone().into()));
                    self.simpler_indicator(*variable, value.clone().into(), location)
                }
                Some(_) => None,
                None => match fixed.iter().find(|(variable, _)| *variable == symbol) {
                    Some((_, value)) => {
                        Some(Polynomial::constant(value.pow(exponent.into(), self.meter)?))
                    }
                    None => self.tabulated_power(symbol, exponent, location)?,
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
        let mut term = Polynomial::term(kept, coefficient.clone());
        for factor in &factors {
            term = term.times(factor, self.meter)?;
        }
        Ok(term)
    }

    /// A simpler form of the indicator of `variable == value`, if there is one. Of two values only
    /// the greater keeps an indicator, so that terms cancel.
    fn simpler_indicator(
        &mut self,
        variable: Symbol,
        value: Scalar,
        location: Location,
    ) -> Option<Polynomial> {
        let values =
            self.values.known(variable, location).filter(|values| values.has_numbers())?.clone();
        match (values.binary_search_by_key(&value.as_rational(), Scalar::as_rational), &*values) {
            (Err(_), _) => Some(Polynomial::zero()),
            (Ok(_), [_]) => Some(Polynomial::one()),
            (Ok(0), [_, greater]) => Some(
                Polynomial::one()
                    - self.of(Event::Equals(variable, greater.as_rational()?.clone())),
            ),
            _ => None,
        }
    }

    /// A power of `variable` as a sum of indicators, if it is tabulated or has at most two values.
    fn tabulated_power(
        &mut self,
        variable: Symbol,
        exponent: u32,
        location: Location,
    ) -> Metered<Option<Polynomial>> {
        let is_tabulated =
            |values: &&FiniteValues| values.len() <= 2 || self.tabulated.contains(&variable);
        let Some(values) = self.values.known(variable, location).filter(is_tabulated).cloned()
        else {
            return Ok(None);
        };
        let mut powers = Vec::new();
        for value in values.iter() {
            powers.push(Polynomial::constant(value.pow(exponent.into(), self.meter)?));
        }
        self.table(variable, &values, &powers).map(Some)
    }

    /// The function that is each of `cases` at the corresponding value. The commonest case needs no
    /// indicator, so a variable that makes no difference does not occur.
    fn table(
        &mut self,
        variable: Symbol,
        values: &[Scalar],
        cases: &[Polynomial],
    ) -> Metered<Polynomial> {
        let mut counts: HashedMap<&Polynomial, usize> = HashedMap::new();
        for case in cases {
            *counts.entry(case).or_default() += 1;
        }
        let commonest = cases
            .iter()
            .rev()
            .greatest_by_key(|case| (counts[case], case.is_zero() && cases.len() > 2));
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
}

/// The variable and the root of `a·x + b`, for numbers `a` and `b`.
fn only_root(polynomial: &Polynomial) -> Option<(Symbol, Rational)> {
    let ((monomial, slope), lower) = polynomial.terms().split_last()?;
    let (variable, 1) = monomial.as_power()? else { return None };
    let offset = polynomial.constant_term();
    let root = -offset.as_rational()? / slope.as_rational()?;
    lower.iter().all(|(monomial, _)| monomial.is_one()).then_some((variable, root))
}
