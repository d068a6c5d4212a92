//! The mean and the variance of a value at the end of a program whose loops are all *counted*: a
//! clock ends each of them after a known number of rounds, unless it has ended before.
//!
//! The value is carried back from the end to the start, as a pre-expectation. One round of a loop
//! maps each monomial to a polynomial. If finitely many monomials are closed under that map, it is a
//! matrix, and all the rounds of a phase are a power of it. `docs/internals/means.md` has the proof.

use std::rc::Rc;

use super::backward::PreExpectations;
use super::constants::irrational_constants;
use super::feedback::tabulate_finite_factors;
use super::indicators::{Event, Indicators};
use super::loop_nodes::LoopNodes;
use super::powers::{Arithmetic, Number, SparseVector};
use super::rounds::{CountedLoop, Phase, counted_loops};
use super::values::FiniteValueSearch;
use prob_loop_model::algebra::{Interval, Meter, Monomial, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Location, Observation};
use prob_loop_model::collections::{HashedMap, SortedMap, SortedSet};

/// Monomials of a higher degree, or with more tests that nothing decides, are taken to have no end.
const MAX_DEGREE: u64 = 24;
const MAX_OPEN_TESTS: usize = 6;

const NOT_LINEAR: &str = "no finite linear system is found";

/// How much work the moments at the end may take.
#[derive(Clone, Copy)]
pub struct MomentEffort {
    /// The steps for finding the matrices, which are lost if there are none.
    pub search: u64,
    /// A variable with up to this many values may get an unknown for each.
    pub most_values: usize,
    /// The steps for their powers.
    pub powers: u64,
    /// Fractions stay exact up to this length.
    pub exact_bits: u64,
    /// The digits of the numbers that do not.
    pub bits: u32,
}

/// What the moments show of a value at the end.
pub struct FinalMoment {
    /// It holds if runs almost surely do not fail.
    pub range: Interval,
    /// Whether the moments also show that.
    pub never_fails: bool,
}

/// The mean of `observed`, or its variance. Runs that do not fail then surely end.
pub fn at_end(
    observed: &Observation,
    is_variance: bool,
    effort: MomentEffort,
) -> Option<FinalMoment> {
    let meter = &Meter::new(effort.search);
    observed.program.parameters().is_empty().then_some(())?;
    let mut whole = counted_loops(&observed.program, meter)?;
    let has_arrays = !observed.program.arrays().is_empty();
    let scalarised = has_arrays.then(|| observed.scalarised()).flatten();
    let observed @ Observation { program, value, .. } = scalarised.as_ref().unwrap_or(observed);
    if scalarised.is_some() {
        whole = counted_loops(program, meter)?;
    }
    let MomentEffort { exact_bits, bits, .. } = effort;
    let arithmetic = Arithmetic { exact_bits, bits, meter: Meter::new(effort.powers) };
    let constants = irrational_constants(observed, &arithmetic);
    let mut indicators = Indicators::new(
        program,
        FiniteValueSearch::brief(program, meter.left(), effort.most_values),
        meter,
    );
    for CountedLoop { nodes, .. } in whole.inner.values() {
        let nodes = LoopNodes { head: nodes.start, iteration: nodes.clone() };
        let nonlinear = tabulate_finite_factors(&mut indicators, &nodes, value.symbols()).ok()?;
        let has_constant = nonlinear.iter().any(|factor| constants.contains_key(factor));
        (nonlinear.is_empty() || has_constant).then_some(())?;
    }
    let mut moments = CountedMoments {
        backward: PreExpectations::new(indicators),
        arithmetic,
        constants,
        numbers: Vec::new(),
    };
    moments.backward.may_fail = false;
    let range = moments.statistic(&whole, value, is_variance).ok()?;
    moments.backward.may_fail = true;
    let never_fails = !program.has_failure()
        || moments
            .mean(&whole, &Polynomial::zero(), &Polynomial::one())
            .is_ok_and(|share| share.is_zero());
    Some(FinalMoment { range, never_fails })
}

/// The polynomial to average, for each place at which runs leave some nodes or fail.
type PostExpectation<'p> = &'p dyn Fn(Location) -> Rc<Polynomial>;

struct CountedMoments<'a> {
    backward: PreExpectations<'a>,
    arithmetic: Arithmetic,
    /// The variables that count as coefficients.
    constants: SortedMap<Symbol, Number>,
    /// The coefficients that are not short fractions. A polynomial has an [`Event::Number`] for each.
    numbers: Vec<Number>,
}

/// The monomials of one linear system. The index 0 is for the runs that have left the loop.
#[derive(Default)]
struct Unknowns {
    monomials: Vec<Monomial>,
    indices: HashedMap<Monomial, usize>,
    open_tests: SortedSet<Symbol>,
}

impl CountedMoments<'_> {
    fn statistic(
        &mut self,
        whole: &CountedLoop,
        value: &Polynomial,
        is_variance: bool,
    ) -> Attempt<Interval> {
        let zero = &Polynomial::zero();
        let mean = self.mean(whole, value, zero)?;
        if !is_variance {
            return Ok(mean.range());
        }
        let square = self.mean(whole, &value.pow(2, self.backward.indicators.meter)?, zero)?;
        let negated = self.arithmetic.times(&mean, &Number::Exact(-Rational::ONE))?;
        let variance = self.arithmetic.plus(&square, &self.arithmetic.times(&mean, &negated)?)?;
        Ok(variance.range().meet(&Interval::NON_NEGATIVE))
    }

    /// The mean of `value` for the runs that end, and of `on_failure` for the others.
    fn mean(
        &mut self,
        whole: &CountedLoop,
        value: &Polynomial,
        on_failure: &Polynomial,
    ) -> Attempt<Number> {
        let (end, value) = (whole.nodes.end, Rc::new(value.clone()));
        let on_failure = Rc::new(on_failure.clone());
        let post = &|location| Rc::clone(if location == end { &value } else { &on_failure });
        let at_start = self.before_round(whole, &whole.phases[0], post)?;
        let mut sum = Number::ZERO;
        for (monomial, factor) in self.terms(&at_start)? {
            // Every variable starts at 0.
            let mut is_zero = false;
            for (symbol, _) in monomial.powers() {
                is_zero |= match self.backward.indicators.event(symbol) {
                    None => true,
                    Some(Event::Equals(_, value)) => !value.is_zero(),
                    Some(Event::Holds(_) | Event::Unset(_) | Event::Number(_)) => {
                        return unmet(NOT_LINEAR);
                    }
                };
            }
            if !is_zero {
                sum = self.arithmetic.plus(&sum, &factor)?;
            }
        }
        Ok(sum)
    }

    /// The pre-expectation of `post` over one round of `phase`, where `post` of the head is for the
    /// runs that come back to it.
    fn before_round(
        &mut self,
        counted: &CountedLoop,
        phase: &Phase,
        post: PostExpectation,
    ) -> Attempt<Rc<Polynomial>> {
        let program = self.backward.indicators.program;
        self.backward.indicators.meter.charge(1 + phase.reached.len() as u64 / 4)?;
        let mut means: Vec<Option<Rc<Polynomial>>> = vec![None; counted.nodes.len()];
        let first = counted.nodes.start;
        for &location in phase.reached.iter().rev() {
            let after = &|next: Location| {
                let inside = next.checked_sub(first).and_then(|place| means.get(place)?.clone());
                inside.unwrap_or_else(|| post(next))
            };
            let action = program.action(location);
            let sets_constant =
                action.target().is_some_and(|target| self.constants.contains_key(&target));
            let mean = match (counted.inner.get(&location), phase.decided.get(&location)) {
                (Some(inner), _) => self.before_loop(inner, after)?,
                (None, Some(&next)) => after(next),
                _ if action.is_failure() => continue,
                _ if sets_constant => after(action.successors()[0]),
                (None, None) => self.backward.before(location, after)?,
            };
            means[location - first] = Some(mean);
        }
        Ok(means[0].take().unwrap_or_else(|| post(first)))
    }

    /// The pre-expectation of `post` over all rounds of a loop.
    fn before_loop(
        &mut self,
        counted: &CountedLoop,
        post: PostExpectation,
    ) -> Attempt<Rc<Polynomial>> {
        let (head, mut mean) = (counted.nodes.start, Rc::new(Polynomial::zero()));
        for phase in counted.phases.iter().rev() {
            mean = match phase.rounds {
                1 => {
                    let post = &|next| if next == head { mean.clone() } else { post(next) };
                    let mut before = self.before_round(counted, phase, post)?;
                    for (clock, value) in &phase.clocks {
                        before = self.backward.with_value(head, *clock, value, &before)?;
                    }
                    before
                }
                _ => self.before_phase(counted, phase, &mean, post)?.into(),
            };
        }
        Ok(mean)
    }

    /// The pre-expectation over all rounds of `phase`: of `at_head` for the runs that complete them,
    /// and of `post` for the others.
    fn before_phase(
        &mut self,
        counted: &CountedLoop,
        phase: &Phase,
        at_head: &Polynomial,
        post: PostExpectation,
    ) -> Attempt<Polynomial> {
        let (head, zero) = (counted.nodes.start, Rc::new(Polynomial::zero()));
        let mut unknowns = Unknowns::default();
        let on_leaving = &|next| if next == head { zero.clone() } else { post(next) };
        let leaving = self.before_round(counted, phase, on_leaving)?;
        let mut rows = vec![self.row(&leaving, head, &mut unknowns)?];
        let mut vector = self.row(at_head, head, &mut unknowns)?;
        // Each round adds the share of the runs that leave in it.
        rows[0].push((0, Number::ONE));
        vector.push((0, Number::ONE));
        while let Some(monomial) = unknowns.monomials.get(rows.len() - 1) {
            let monomial = Rc::new(Polynomial::term(monomial.clone(), 1));
            let on_staying = &|next| Rc::clone(if next == head { &monomial } else { &zero });
            let before = self.before_round(counted, phase, on_staying)?;
            rows.push(self.row(&before, head, &mut unknowns)?);
        }
        let mut terms = Vec::new();
        for (index, factor) in self.arithmetic.times_power(vector, rows, phase.rounds)? {
            let Some(index) = index.checked_sub(1) else { continue };
            let term = Polynomial::term(unknowns.monomials[index].clone(), 1);
            terms.push(term * &self.coefficient(factor));
        }
        Ok(Polynomial::total(terms, self.backward.indicators.meter)?)
    }

    /// A polynomial in the state at `head`, as a sum of unknowns. An index may occur several times.
    fn row(
        &mut self,
        polynomial: &Polynomial,
        head: Location,
        unknowns: &mut Unknowns,
    ) -> Attempt<SparseVector> {
        let (reduced, mut row) = (self.backward.indicators.reduced(polynomial, head)?, Vec::new());
        for (monomial, factor) in self.terms(&reduced)? {
            let next = unknowns.monomials.len() + 1;
            let index = *unknowns.indices.entry(monomial.clone()).or_insert(next);
            row.push((index, factor));
            if index == next {
                let is_open =
                    |symbol: &Symbol| self.backward.indicators.open_test(*symbol).is_some();
                unknowns.open_tests.extend(monomial.powers().map(|power| power.0).filter(is_open));
                if monomial.degree() > MAX_DEGREE || unknowns.open_tests.len() > MAX_OPEN_TESTS {
                    return unmet(NOT_LINEAR);
                }
                unknowns.monomials.push(monomial);
            }
        }
        Ok(row)
    }

    /// The monomials of `polynomial` in the state, with their coefficients.
    fn terms(&self, polynomial: &Polynomial) -> Attempt<Vec<(Monomial, Number)>> {
        let mut terms = Vec::new();
        for (monomial, factor) in polynomial.terms() {
            let Some(factor) = factor.as_rational() else { return unmet("a moment is irrational") };
            let constant = |symbol| match self.backward.indicators.event(symbol) {
                Some(Event::Number(place)) => Some(&self.numbers[*place]),
                _ => self.constants.get(&symbol),
            };
            let mut factor = Number::Exact(factor.clone());
            for (symbol, power) in monomial.powers() {
                for number in constant(symbol).into_iter().cycle().take(power as usize) {
                    factor = self.arithmetic.times(&factor, number)?;
                }
            }
            terms.push((monomial.split(|symbol| constant(symbol).is_some()).1, factor));
        }
        Ok(terms)
    }

    /// `number` as a factor of a polynomial.
    fn coefficient(&mut self, number: Number) -> Polynomial {
        match number {
            Number::Exact(value) if value.weight() <= 1 => {
                Polynomial::constant(Scalar::from(value))
            }
            long => {
                self.numbers.push(long);
                self.backward.indicators.of(Event::Number(self.numbers.len() - 1))
            }
        }
    }
}
