//! The monomials whose means a moment depends on, as a linear system.
//!
//! Each unknown is the mean of a monomial over the runs that are still in the loop, with the others
//! counted as 0. The moment is its start value plus the sum of its expected changes, to which only
//! those runs add.

use std::collections::{BTreeSet, HashMap};

use super::backward::{Backward, Worth};
use super::indicators::{Event, Indicators};
use super::shape::{Guard, Shape};
use super::wording::{self, not_finite};
use super::{combination, feedback};
use crate::algebra::linear::{Recurrence, System};
use crate::algebra::{Meter, Monomial, Polynomial, Scalar, Symbol};
use crate::analysis::answers::{Attempt, Stop, unmet};
use crate::model::{Action, Program};

/// The tests on variables with endless values that may be carried from one iteration to the next.
const MAX_OPEN_TESTS: usize = 24;
/// How far the degree may rise in variables that feed back through a product. Terms may yet cancel.
const MAX_RISE: u64 = 4;

/// `n ↦ E[polynomial]` after `n` iterations.
pub fn mean(
    program: &Program,
    guard: Guard,
    polynomial: &Polynomial,
    meter: &Meter,
) -> Attempt<Recurrence> {
    Closure::new(program, guard, polynomial.symbols(), meter)?.mean(polynomial)
}

/// The same for the covariance of two polynomials.
pub fn covariance(
    program: &Program,
    guard: Guard,
    left: &Polynomial,
    right: &Polynomial,
    meter: &Meter,
) -> Attempt<Recurrence> {
    let mut closure = Closure::new(program, guard, &left.symbols() | &right.symbols(), meter)?;
    let mut mean = |own: &Polynomial| Attempt::Ok(System::of(&closure.mean(own)?, meter)?);
    let product_of_means = mean(left)?.times(&mean(right)?, meter)?;
    Ok(mean(&left.times(right, meter)?)?.minus(product_of_means).recurrence(meter)?)
}

struct Closure<'a> {
    program: &'a Program,
    meter: &'a Meter,
    shape: Shape,
    backward: Backward<'a>,
    /// The variables that feed back through a product.
    culprits: BTreeSet<Symbol>,
}

/// The monomials found so far. The unknown 0 is the moment itself.
#[derive(Default)]
struct Unknowns {
    indices: HashMap<Monomial, usize>,
    pending: Vec<(usize, Monomial)>,
    /// The indicators of tests that no assignment of an iteration decides.
    open_tests: BTreeSet<Symbol>,
    /// The least and the greatest degree of a monomial with a culprit.
    degrees: Option<(u64, u64)>,
}

impl<'a> Closure<'a> {
    fn new(
        program: &'a Program,
        guard: Guard,
        asked: BTreeSet<Symbol>,
        meter: &'a Meter,
    ) -> Attempt<Self> {
        let shape = Shape::new(program, guard, &asked)?;
        let mut indicators = Indicators::new(program, &shape, meter);
        let culprits = feedback::tame(&mut indicators, &shape, asked.clone())?;
        let backward = Backward::new(indicators, shape.head);
        let mut closure = Self { program, meter, shape, backward, culprits };
        closure.require_no_failure()?;
        asked.into_iter().try_for_each(|variable| closure.require_value(variable))?;
        Ok(closure)
    }

    /// No run fails exactly if the mean of 1 stays 1.
    fn require_no_failure(&mut self) -> Attempt<()> {
        let nodes = self.shape.start().chain(self.shape.iteration.clone());
        let mut failures = nodes
            .map(|own| &self.program.nodes()[own])
            .filter(|own| matches!(own.action, Action::Fail { .. }))
            .peekable();
        if failures.peek().is_some() {
            let places: BTreeSet<&str> = failures.map(|node| &*node.statement).collect();
            let places = wording::listed(places);
            let risk = format!("a run may fail at {places}");
            match self.mean(&Polynomial::one()) {
                Ok(survival)
                    if survival.first() == [Scalar::ONE]
                        && survival.coefficients().all(|own| own.is_one()) => {}
                Ok(_) => {
                    return unmet(format!(
                        "{risk}, for an invalid probability, divisor or argument of a draw"
                    ));
                }
                Err(Stop::Unmet(reason)) => return unmet(format!("{risk}, as {reason}")),
                Err(Stop::Budget) => return Err(Stop::Budget),
            }
        }
        self.backward.may_fail = false;
        Ok(())
    }

    /// A temporary counts as 0 before the first iteration, but no later.
    fn require_value(&mut self, variable: Symbol) -> Attempt<()> {
        let unset = self.backward.indicators.of(Event::Unset(variable));
        if self.at_start(&unset, &unset).is_ok_and(|share| share.is_zero()) {
            return Ok(());
        }
        let later = self.after_iteration(&unset, &unset)?;
        if self.at_start(&later, &unset)?.is_zero() {
            return Ok(());
        }
        let name = self.program.names().symbol(variable);
        unmet(format!("`{name}` has no value in some runs: give it one before the loop"))
    }

    fn mean(&mut self, polynomial: &Polynomial) -> Attempt<Recurrence> {
        let meter = self.meter;
        if !self.culprits.is_empty()
            && let Ok(Some(system)) = meter.at_most(meter.left() / 16, || self.combined(polynomial))
        {
            return Ok(system.recurrence(meter)?);
        }
        let mut unknowns = Unknowns::default();
        let system = self.system(polynomial, &mut unknowns).map_err(|stop| match stop {
            Stop::Budget => self.suspicion(&unknowns, MAX_OPEN_TESTS / 4, 0).unwrap_or(stop),
            _ => stop,
        })?;
        Ok(system.recurrence(meter)?)
    }

    /// A system whose unknowns are whole polynomials, in which the products of the culprits may cancel.
    fn combined(&mut self, polynomial: &Polynomial) -> Attempt<Option<System>> {
        let (head, meter, zero) = (self.shape.head, self.meter, Polynomial::zero());
        let change = self.after_iteration(polynomial, polynomial)? - polynomial;
        let change = self.backward.indicators.reduced(&change, head)?;
        let next = &mut |own: &Polynomial| {
            let next = self.after_iteration(own, &zero)?;
            Ok(self.backward.indicators.reduced(&next, head)?)
        };
        let Some(span) = combination::span(change, polynomial.degree() + MAX_RISE, next, meter)?
        else {
            return Ok(None);
        };
        self.with_starts(polynomial, span.rows, span.unknowns).map(Some)
    }

    /// Completes the `rows` of a moment's change and of the other `unknowns`.
    fn with_starts(
        &mut self,
        polynomial: &Polynomial,
        mut rows: Vec<Vec<(usize, Scalar)>>,
        unknowns: Vec<Polynomial>,
    ) -> Attempt<System> {
        rows[0].push((0, Scalar::ONE));
        let mut start = vec![self.at_start(polynomial, polynomial)?];
        for unknown in unknowns {
            start.push(self.at_start(&unknown, &Polynomial::zero())?);
        }
        let output = (0..rows.len()).map(|index| u8::from(index == 0).into()).collect();
        Ok(System { rows, start, output })
    }

    fn system(&mut self, polynomial: &Polynomial, unknowns: &mut Unknowns) -> Attempt<System> {
        let change = self.after_iteration(polynomial, polynomial)? - polynomial;
        let mut rows = vec![self.row(&change, unknowns)?];
        let zero = Polynomial::zero();
        // Depth first, so that a system without end soon shows why.
        while let Some((index, monomial)) = unknowns.pending.pop() {
            let next = self.after_iteration(&Polynomial::term(monomial, 1), &zero)?;
            let row = self.row(&next, unknowns)?;
            rows.resize(unknowns.indices.len() + 1, Vec::new());
            rows[index] = row;
            self.suspicion(unknowns, MAX_OPEN_TESTS, MAX_RISE).map_or(Ok(()), Err)?;
        }
        let mut monomials: Vec<_> = unknowns.indices.iter().collect();
        monomials.sort_by_key(|(_, index)| **index);
        let all = monomials.into_iter().map(|(own, _)| Polynomial::term(own.clone(), 1));
        self.with_starts(polynomial, rows, all.collect())
    }

    /// A polynomial in the state at the head, as a sum of unknowns.
    fn row(
        &mut self,
        polynomial: &Polynomial,
        unknowns: &mut Unknowns,
    ) -> Attempt<Vec<(usize, Scalar)>> {
        let indicators = &mut self.backward.indicators;
        let (mut row, reduced) = (Vec::new(), indicators.reduced(polynomial, self.shape.head)?);
        let (mut least, mut greatest) = (unknowns.degrees.map(|(first, _)| first), None);
        for (monomial, coefficient) in reduced.terms() {
            let next = unknowns.indices.len() + 1;
            let index = *unknowns.indices.entry(monomial.clone()).or_insert(next);
            row.push((index, coefficient.clone()));
            if index == next {
                unknowns.pending.push((index, monomial.clone()));
                let (events, powers) = monomial.split(|own| indicators.event(own).is_some());
                let tests = events.powers().map(|(own, _)| own);
                unknowns
                    .open_tests
                    .extend(tests.filter(|&own| indicators.open_test(own).is_some()));
                if powers.powers().any(|(own, _)| self.culprits.contains(&own)) {
                    greatest = greatest.max(Some(powers.degree()));
                }
            }
        }
        least = least.or(greatest);
        unknowns.degrees = least.zip(greatest.max(unknowns.degrees.map(|(_, last)| last)));
        Ok(row)
    }

    /// Why the system seems to have no end, if it has more open `tests` or a greater `rise`.
    fn suspicion(&self, unknowns: &Unknowns, tests: usize, rise: u64) -> Option<Stop> {
        let indicators = &self.backward.indicators;
        if unknowns.open_tests.len() > tests {
            let test = indicators.open_test(*unknowns.open_tests.last()?)?;
            return Some(not_finite(&test.polynomial, self.program, test.origin));
        }
        unknowns.degrees.filter(|(first, greatest)| *greatest > first + rise)?;
        let names = wording::variables(self.program, &self.culprits);
        Some(Stop::Unmet(format!(
            "a cycle of updates is not linear in {names}, so each moment depends on a higher one"
        )))
    }

    fn after_iteration(
        &mut self,
        at_head: &Polynomial,
        on_exit: &Polynomial,
    ) -> Attempt<Polynomial> {
        self.backward.through(self.shape.iteration.clone(), Worth { at_head, on_exit })
    }

    fn at_start(&mut self, at_head: &Polynomial, on_exit: &Polynomial) -> Attempt<Scalar> {
        let mean = self.backward.through(self.shape.start(), Worth { at_head, on_exit })?;
        let indicators = &self.backward.indicators;
        if let Some(test) = mean.symbols().into_iter().find_map(|own| indicators.open_test(own)) {
            return Err(not_finite(&test.polynomial, self.program, test.origin));
        }
        // Every variable starts at 0.
        let is_one = |symbol| match indicators.event(symbol) {
            Some(Event::Equals(_, value)) => value.is_zero(),
            event => event.is_some(),
        };
        let terms = mean.terms().iter().filter(|(own, _)| own.powers().all(|(own, _)| is_one(own)));
        Ok(terms.map(|(_, coefficient)| coefficient.clone()).sum())
    }
}
