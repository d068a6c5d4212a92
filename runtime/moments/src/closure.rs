//! Builds the linear system that a moment satisfies, by collecting the monomials that its mean
//! depends on until the set is closed under an iteration.
//!
//! Each unknown is the mean of a monomial over the runs that are still in the loop, with the other
//! runs counted as 0. The moment is its start value plus the sum of its expected changes, to which
//! only the runs in the loop add.

use super::backward::{PostExpectation, PreExpectations};
use super::indicators::{Event, Indicators};
use super::loop_nodes::{Guard, LoopNodes};
use super::values::FiniteValueSearch;
use super::wording::{self, not_finite};
use super::{combination, feedback};
use prob_loop_model::algebra::linear::{LinearRecurrence, RecurrenceSystem};
use prob_loop_model::algebra::{Meter, Monomial, Polynomial, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, Stop, unmet};
use prob_loop_model::checked::Program;
use prob_loop_model::collections::{Consume, HashedMap, SortedSet, StableSort};

/// The most tests on variables with infinitely many values that may be carried from one iteration
/// to the next.
const MAX_OPEN_TESTS: usize = 24;
/// How far the degree may rise in variables that feed back through a product. Some rise is allowed,
/// since terms may yet cancel.
const MAX_RISE: u64 = 4;

/// `n ↦ E[polynomial]` after `n` iterations.
pub fn mean(
    program: &Program,
    guard: Guard,
    polynomial: &Polynomial,
    meter: &Meter,
) -> Attempt<LinearRecurrence> {
    MomentClosure::new(&scalarised(program), guard, polynomial.symbols(), meter)?.mean(polynomial)
}

/// `n ↦ Cov(left, right)` after `n` iterations.
pub fn covariance(
    program: &Program,
    guard: Guard,
    left: &Polynomial,
    right: &Polynomial,
    meter: &Meter,
) -> Attempt<LinearRecurrence> {
    let program = &scalarised(program);
    let mut closure =
        MomentClosure::new(program, guard, left.symbols().union(right.symbols()), meter)?;
    let mut mean = |polynomial: &Polynomial| {
        Attempt::Ok(RecurrenceSystem::of(&closure.mean(polynomial)?, meter)?)
    };
    let product_of_means = mean(left)?.times(&mean(right)?, meter)?;
    Ok(mean(&left.times(right, meter)?)?.minus(product_of_means).recurrence(meter)?)
}

/// The program with a variable for each entry, if its arrays are small. The user's variables keep
/// their symbols.
fn scalarised(program: &Program) -> Program {
    program.scalarised().unwrap_or_else(|| program.clone())
}

/// Finds the recurrences of moments for one program.
struct MomentClosure<'a> {
    program: &'a Program,
    meter: &'a Meter,
    loop_nodes: LoopNodes,
    backward: PreExpectations<'a>,
    /// The variables that feed back through a product.
    nonlinear_variables: SortedSet<Symbol>,
}

/// The monomials found so far. The unknown 0 is the moment itself.
#[derive(Default)]
struct Unknowns {
    indices: HashedMap<Monomial, usize>,
    pending: Vec<(usize, Monomial)>,
    /// The indicators of tests that no assignment of an iteration decides.
    open_tests: SortedSet<Symbol>,
    /// The first and the greatest degree of a monomial with a variable that feeds back through a
    /// product.
    degrees: Option<(u64, u64)>,
}

impl<'a> MomentClosure<'a> {
    fn new(
        program: &'a Program,
        guard: Guard,
        asked: SortedSet<Symbol>,
        meter: &'a Meter,
    ) -> Attempt<Self> {
        let loop_nodes = LoopNodes::new(program, guard, &asked)?;
        let mut indicators = Indicators::new(
            program,
            FiniteValueSearch::new(program, &loop_nodes, meter.left()),
            meter,
        );
        let nonlinear_variables =
            feedback::tabulate_finite_factors(&mut indicators, &loop_nodes, asked.clone())?;
        let backward = PreExpectations::new(indicators);
        let mut closure = Self { program, meter, loop_nodes, backward, nonlinear_variables };
        closure.require_no_failure()?;
        asked.into_iter().try_for_each(|variable| closure.require_value(variable))?;
        Ok(closure)
    }

    /// No run fails exactly if the mean of 1 stays 1.
    fn require_no_failure(&mut self) -> Attempt<()> {
        let nodes = self.loop_nodes.start().chain(self.loop_nodes.iteration.clone());
        let mut failures = nodes
            .map(|location| &self.program.nodes()[location])
            .filter(|node| node.action.is_failure())
            .peekable();
        if failures.peek().is_some() {
            let places: SortedSet<&str> = failures.map(|node| &*node.statement).collect();
            let places = wording::listed(places);
            let risk = format!("a run may fail at {places}");
            match self.mean(&Polynomial::one()) {
                Ok(survival)
                    if survival.first() == [Scalar::ONE]
                        && survival.coefficients().all(|coefficient| coefficient.is_one()) => {}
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

    /// Checks that `variable` has a value in every run. A temporary counts as 0 before the first
    /// iteration, but no later.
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

    fn mean(&mut self, polynomial: &Polynomial) -> Attempt<LinearRecurrence> {
        let meter = self.meter;
        if !self.nonlinear_variables.is_empty()
            && let Ok(Some(system)) =
                meter.at_most(meter.left() / 16, || self.polynomial_system(polynomial))
        {
            return Ok(system.recurrence(meter)?);
        }
        let mut unknowns = Unknowns::default();
        let system =
            self.monomial_system(polynomial, &mut unknowns).map_err(|stop| match stop {
                Stop::Budget => {
                    self.reason_for_no_closure(&unknowns, MAX_OPEN_TESTS / 4, 0).unwrap_or(stop)
                }
                _ => stop,
            })?;
        Ok(system.recurrence(meter)?)
    }

    /// A system whose unknowns are whole polynomials, in which the nonlinear terms may cancel.
    fn polynomial_system(&mut self, polynomial: &Polynomial) -> Attempt<Option<RecurrenceSystem>> {
        let (head, meter, zero) = (self.loop_nodes.head, self.meter, Polynomial::zero());
        let change = self.after_iteration(polynomial, polynomial)? - polynomial;
        let change = self.backward.indicators.reduced(&change, head)?;
        let next = &mut |unknown: &Polynomial| {
            let next = self.after_iteration(unknown, &zero)?;
            Ok(self.backward.indicators.reduced(&next, head)?)
        };
        let Some(basis) =
            combination::krylov_basis(change, polynomial.degree() + MAX_RISE, next, meter)?
        else {
            return Ok(None);
        };
        self.with_starts(polynomial, basis.rows, basis.unknowns).map(Some)
    }

    /// Completes a system from the `rows` for the change of a moment and for the other `unknowns`,
    /// by adding their start values.
    fn with_starts(
        &mut self,
        polynomial: &Polynomial,
        mut rows: Vec<Vec<(usize, Scalar)>>,
        unknowns: Vec<Polynomial>,
    ) -> Attempt<RecurrenceSystem> {
        rows[0].push((0, Scalar::ONE));
        let mut start = vec![self.at_start(polynomial, polynomial)?];
        for unknown in unknowns {
            start.push(self.at_start(&unknown, &Polynomial::zero())?);
        }
        let output = (0..rows.len()).map(|index| u8::from(index == 0).into()).collect_vec();
        Ok(RecurrenceSystem { rows, start, output })
    }

    /// A system whose unknowns are monomials.
    fn monomial_system(
        &mut self,
        polynomial: &Polynomial,
        unknowns: &mut Unknowns,
    ) -> Attempt<RecurrenceSystem> {
        let change = self.after_iteration(polynomial, polynomial)? - polynomial;
        let mut rows = vec![self.row(&change, unknowns)?];
        let zero = Polynomial::zero();
        // The search is depth first, so that a system without end soon shows its cause.
        while let Some((index, monomial)) = unknowns.pending.pop() {
            let next = self.after_iteration(&Polynomial::term(monomial, 1), &zero)?;
            let row = self.row(&next, unknowns)?;
            rows.resize(unknowns.indices.len() + 1, Vec::new());
            rows[index] = row;
            self.reason_for_no_closure(unknowns, MAX_OPEN_TESTS, MAX_RISE).map_or(Ok(()), Err)?;
        }
        let mut monomials = unknowns.indices.iter().collect_vec();
        monomials.stable_sort_by_key(|(_, index)| **index);
        let as_polynomials =
            monomials.into_iter().map(|(monomial, _)| Polynomial::term(monomial.clone(), 1));
        self.with_starts(polynomial, rows, as_polynomials.collect_vec())
    }

    /// A polynomial in the state at the head, as a sum of unknowns.
    fn row(
        &mut self,
        polynomial: &Polynomial,
        unknowns: &mut Unknowns,
    ) -> Attempt<Vec<(usize, Scalar)>> {
        let indicators = &mut self.backward.indicators;
        let (mut row, reduced) =
            (Vec::new(), indicators.reduced(polynomial, self.loop_nodes.head)?);
        let (mut least, mut greatest) = (unknowns.degrees.map(|(first, _)| first), None);
        for (monomial, coefficient) in reduced.terms() {
            let next = unknowns.indices.len() + 1;
            let index = *unknowns.indices.entry(monomial.clone()).or_insert(next);
            row.push((index, coefficient.clone()));
            if index == next {
                unknowns.pending.push((index, monomial.clone()));
                let (events, powers) = monomial.split(|symbol| indicators.event(symbol).is_some());
                let tests = events.powers().map(|(symbol, _)| symbol);
                unknowns
                    .open_tests
                    .extend(tests.filter(|&symbol| indicators.open_test(symbol).is_some()));
                if powers.powers().any(|(symbol, _)| self.nonlinear_variables.contains(&symbol)) {
                    greatest = greatest.max(Some(powers.degree()));
                }
            }
        }
        least = least.or(greatest);
        unknowns.degrees = least.zip(greatest.max(unknowns.degrees.map(|(_, last)| last)));
        Ok(row)
    }

    /// Why the system seems to have no end, if it has more open tests than `tests`, or its degree
    /// has risen by more than `rise`.
    fn reason_for_no_closure(&self, unknowns: &Unknowns, tests: usize, rise: u64) -> Option<Stop> {
        let indicators = &self.backward.indicators;
        if unknowns.open_tests.len() > tests {
            let test = indicators.open_test(*unknowns.open_tests.last()?)?;
            return Some(not_finite(&test.polynomial, self.program, test.origin));
        }
        unknowns.degrees.filter(|(first, greatest)| *greatest > first + rise)?;
        let names = wording::variables(self.program, &self.nonlinear_variables);
        Some(Stop::Unmet(format!(
            "a cycle of updates is not linear in {names}, so each moment depends on a higher one"
        )))
    }

    fn after_iteration(
        &mut self,
        at_head: &Polynomial,
        on_exit: &Polynomial,
    ) -> Attempt<Polynomial> {
        self.backward.through(
            self.loop_nodes.iteration.clone(),
            PostExpectation { head: self.loop_nodes.head, at_head, on_exit },
        )
    }

    /// The mean after the start, of `at_head` for runs that reach the loop and of `on_exit` for
    /// runs that do not.
    fn at_start(&mut self, at_head: &Polynomial, on_exit: &Polynomial) -> Attempt<Scalar> {
        let mean = self.backward.through(
            self.loop_nodes.start(),
            PostExpectation { head: self.loop_nodes.head, at_head, on_exit },
        )?;
        let indicators = &self.backward.indicators;
        if let Some(test) =
            mean.symbols().into_iter().find_map(|symbol| indicators.open_test(symbol))
        {
            return Err(not_finite(&test.polynomial, self.program, test.origin));
        }
        // Every variable starts at 0.
        let is_one = |symbol| match indicators.event(symbol) {
            Some(Event::Equals(_, value)) => value.is_zero(),
            event => event.is_some(),
        };
        let terms = mean
            .terms()
            .iter()
            .filter(|(monomial, _)| monomial.powers().all(|(symbol, _)| is_one(symbol)));
        Ok(terms.map(|(_, coefficient)| coefficient.clone()).sum())
    }
}
