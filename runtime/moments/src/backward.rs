//! Pre-expectations: the mean of a polynomial after some nodes of the control-flow graph, as a
//! polynomial in the state before them. Taken over a whole iteration, they give the recurrences for
//! the moments.
//!
//! Each node is visited once, last first, so paths never multiply. The test of a branch is examined
//! only if the pre-expectations of its two sides differ.

use std::ops::Range;
use std::rc::Rc;

use super::affected::AffectedProduct;
use super::indicators::{Indicators, SignTest};
use super::varying;
use super::wording::not_finite;
use prob_loop_model::algebra::{Monomial, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Action, Distribution, Law, Location, Value};
use prob_loop_model::collections::{Consume, HashedMap, MapEach};

/// The longest value of a function that is worked out.
const MAX_VALUE_BITS: u64 = 256;

/// The post-expectation: the polynomial to average, for each way of leaving the nodes.
#[derive(Clone, Copy)]
pub(super) struct PostExpectation<'a> {
    pub head: Location,
    pub at_head: &'a Polynomial,
    pub on_exit: &'a Polynomial,
}

/// Computes pre-expectations over the nodes of one program.
pub(super) struct PreExpectations<'a> {
    pub indicators: Indicators<'a>,
    /// Whether the branches that lead to a failure count. They can be skipped once it is known that
    /// no run fails.
    pub may_fail: bool,
    /// For an assignment, the pre-expectation of each product that it affects. For a branch, the
    /// indicator of its test.
    known: HashedMap<(Location, Monomial), Rc<Polynomial>>,
}

impl<'a> PreExpectations<'a> {
    pub fn new(indicators: Indicators<'a>) -> Self {
        Self { indicators, may_fail: true, known: HashedMap::new() }
    }

    /// The pre-expectation of `post` at the first of `nodes`. A run that fails counts as 0.
    pub fn through(
        &mut self,
        nodes: Range<Location>,
        post: PostExpectation<'_>,
    ) -> Attempt<Polynomial> {
        self.indicators.meter.charge(nodes.len() as u64 / 8)?;
        let [at_head, on_exit] =
            [post.at_head, post.on_exit].map_each(|polynomial| Rc::new(polynomial.clone()));
        let mut means = vec![Rc::clone(&on_exit); nodes.len()];
        for location in nodes.clone().rev() {
            let after = &|next: Location| match next {
                _ if next == post.head => at_head.clone(),
                _ => means.get(next - nodes.start).unwrap_or(&on_exit).clone(),
            };
            means[location - nodes.start] = self.before(location, after)?;
        }
        Ok(Polynomial::clone(means.first().unwrap_or(&on_exit)))
    }

    /// The pre-expectation at `location`, from those `after` it at each of its successors.
    pub fn before(
        &mut self,
        location: Location,
        after: &dyn Fn(Location) -> Rc<Polynomial>,
    ) -> Attempt<Rc<Polynomial>> {
        let (program, meter, may_fail) =
            (self.indicators.program, self.indicators.meter, self.may_fail);
        let is_excluded = |next| !may_fail && program.action(next).is_failure();
        Ok(match program.action(location) {
            Action::Set { target, value, next } => {
                self.through_assignment(location, *target, value, &after(*next))?
            }
            &Action::Branch { then, otherwise, .. } if is_excluded(then) => after(otherwise),
            &Action::Branch { then, otherwise, .. }
                if is_excluded(otherwise) || after(then) == after(otherwise) =>
            {
                after(then)
            }
            Action::Branch { condition, then, otherwise } => {
                let holds = self.cached(location, Monomial::one(), &|this| {
                    let (polynomial, relation) = (condition.polynomial.clone(), condition.relation);
                    this.indicators
                        .holds(SignTest { polynomial, relation, origin: location }, location)
                })?;
                let gain = holds.times(&(&*after(*then) - &*after(*otherwise)), meter)?;
                self.indicators.reduced(&(gain + &*after(*otherwise)), location)?.into()
            }
            Action::Choose { arms, .. }
                if arms.iter().all(|arm| after(arm.next) == after(arms[0].next)) =>
            {
                after(arms[0].next)
            }
            Action::Choose { arms, total } => {
                let mut terms = Vec::new();
                for arm in arms {
                    let share = self.quotient(&arm.weight, total, location)?;
                    terms.push(share.times(&after(arm.next), meter)?);
                }
                self.indicators.reduced(&Polynomial::total(terms, meter)?, location)?.into()
            }
            Action::Step { next } => {
                let raised = Value::Exact(Polynomial::symbol(program.steps()) + Polynomial::one());
                self.through_assignment(location, program.steps(), &raised, &after(*next))?
            }
            // No polynomial mentions an array, and reading one is refused.
            Action::Fill { next, .. } | Action::Store { next, .. } => after(*next),
            Action::Fail { .. } | Action::End => Polynomial::zero().into(),
        })
    }

    /// `polynomial` for the runs that arrive at `location` with this value of `variable`.
    pub fn with_value(
        &mut self,
        location: Location,
        variable: Symbol,
        value: &Rational,
        polynomial: &Polynomial,
    ) -> Attempt<Rc<Polynomial>> {
        let (meter, value) = (self.indicators.meter, Polynomial::constant(value.clone()));
        let mut terms = Vec::new();
        let is_affected = |symbol| self.indicators.depends_on(symbol, variable);
        for (product, factor) in polynomial.collect_by(&is_affected) {
            let affected = AffectedProduct { location, target: variable, product: &product };
            terms.push(factor.times(&affected.at_value(&value, &mut self.indicators)?, meter)?);
        }
        Ok(self.indicators.reduced(&Polynomial::total(terms, meter)?, location)?.into())
    }

    fn cached(
        &mut self,
        location: Location,
        product: Monomial,
        find: &dyn Fn(&mut Self) -> Attempt<Polynomial>,
    ) -> Attempt<Rc<Polynomial>> {
        let key = (location, product);
        if !self.known.contains_key(&key) {
            let found = find(self)?;
            self.known.insert(key.clone(), found.into());
        }
        Ok(self.known[&key].clone())
    }

    /// The pre-expectation of `after` under the assignment of `value` to `target`.
    fn through_assignment(
        &mut self,
        location: Location,
        target: Symbol,
        value: &Value,
        after: &Rc<Polynomial>,
    ) -> Attempt<Rc<Polynomial>> {
        let meter = self.indicators.meter;
        let is_affected = |symbol| self.indicators.depends_on(symbol, target);
        meter.charge(after.terms().len() as u64 / 8)?;
        if !after
            .terms()
            .iter()
            .any(|(monomial, _)| monomial.powers().any(|(symbol, _)| is_affected(symbol)))
        {
            return Ok(after.clone());
        }
        let mut terms = Vec::new();
        for (product, factor) in after.collect_by(&is_affected) {
            if product.is_one() {
                terms.push(factor);
            } else {
                let affected = AffectedProduct { location, target, product: &product };
                let mean =
                    self.cached(location, product.clone(), &|this| this.mean(affected, value))?;
                terms.push(factor.times(&mean, meter)?);
            }
        }
        Ok(self.indicators.reduced(&Polynomial::total(terms, meter)?, location)?.into())
    }

    /// The mean of the affected product, once its variable is given `value`.
    fn mean(&mut self, affected: AffectedProduct<'_>, value: &Value) -> Attempt<Polynomial> {
        let (location, zero) = (affected.location, Polynomial::zero());
        let law = match value {
            Value::Exact(polynomial) => return affected.at_value(polynomial, &mut self.indicators),
            Value::Floor(polynomial) => {
                let read = std::slice::from_ref(polynomial);
                return self.indicators.by_cases(read, location, &mut |this, rest| {
                    let floor = require_number(&rest[0], this, location)?.floor();
                    affected.at_value(&Polynomial::constant(floor), this)
                });
            }
            Value::Draw(Law::Fixed(law)) => {
                return affected.mean_over_draw(law, &Scalar::ZERO, &mut self.indicators);
            }
            Value::Draw(Law::Binomial { trials, p }) if *trials == Polynomial::one() => {
                let p = self.quotient(&p.above, &p.below, location)?;
                let failure = affected.at_value(&zero, &mut self.indicators)?;
                let gain = affected.at_value(trials, &mut self.indicators)? - &failure;
                return Ok(p.times(&gain, self.indicators.meter)? + failure);
            }
            Value::Draw(law) => law,
            Value::Apply(function) => {
                let read = function.operands().into_iter().cloned().collect_vec();
                return self.indicators.by_cases(&read, location, &mut |this, rest| {
                    let operands =
                        rest.iter().map(|operand| require_number(operand, this, location));
                    match function.exact(&operands.try_collect_vec()?, MAX_VALUE_BITS) {
                        Some(value) => affected.at_value(&Polynomial::constant(value), this),
                        None => unmet("a function has a value that is no short fraction"),
                    }
                });
            }
            Value::Entry { .. } | Value::Reduce { .. } => return unmet("a large array is read"),
        };
        let read: Vec<Polynomial> = self
            .indicators
            .program
            .action(location)
            .polynomials()
            .into_iter()
            .cloned()
            .collect_vec();
        self.indicators.by_cases(&read, location, &mut |this, rest| {
            let has_numbers = rest.iter().all(|argument| argument.as_constant().is_some());
            if let Some((target, order)) = affected.product.as_power()
                && target == affected.target
                && (!has_numbers || matches!(law, Law::Poisson { .. }))
                && let Some(moment) = varying::moment(law, rest, order, this.meter)?
            {
                return Ok(moment);
            } else if matches!(law, Law::Poisson { .. }) {
                return unmet("a draw from `poisson` is tested");
            }
            let mut numbers = Vec::new();
            for argument in rest {
                numbers.push(require_number(argument, this, location)?);
            }
            match standardised(law, &numbers) {
                (Some(law), offset) => affected.mean_over_draw(&law, &offset.into(), this),
                (None, offset) => affected.at_value(&Polynomial::constant(offset), this),
            }
        })
    }

    /// A probability, as a polynomial. Its variables with finitely many values become indicators,
    /// so that their powers do not pile up.
    fn quotient(
        &mut self,
        above: &Polynomial,
        below: &Polynomial,
        location: Location,
    ) -> Attempt<Polynomial> {
        self.indicators.by_cases(&[above.clone(), below.clone()], location, &mut |this, rest| {
            let divisor = rest[1]
                .as_constant()
                .ok_or_else(|| not_finite(&rest[1], this.program, location))?;
            // No run divides by 0, so any value serves for that case.
            Ok(rest[0].scaled(&divisor.reciprocal().unwrap_or(Scalar::ZERO)))
        })
    }
}

/// Writes a law with these arguments as a standard draw plus a number. A law with only one value
/// gives no draw, and so do invalid arguments, which no run has.
fn standardised(law: &Law, arguments: &[Rational]) -> (Option<Distribution>, Rational) {
    let chance = |above: &Rational, below: &Rational| {
        (above.is_positive() && above < below).then(|| Scalar::from(above / below))
    };
    let is_count = |number: &Rational| number.is_integer() && number.is_positive();
    match (law, arguments) {
        (Law::Binomial { .. }, [trials, above, below]) if above == below => (None, trials.clone()),
        (Law::Binomial { .. }, [trials, above, below]) if is_count(trials) => {
            let law = |p| Distribution::Binomial { trials: trials.clone().into(), p };
            (chance(above, below).map(law), Rational::ZERO)
        }
        (Law::Geometric { .. }, [above, below]) => {
            (chance(above, below).map(|p| Distribution::Geometric { p }), Rational::ZERO)
        }
        (Law::Between { .. }, [low, high]) => {
            let count = Some(high - low + Rational::ONE).filter(is_count);
            (count.map(|count| Distribution::DiscreteUniform { count: count.into() }), low.clone())
        }
        (
            Law::Fixed(_)
            | Law::Binomial { .. }
            | Law::Geometric { .. }
            | Law::Between { .. }
            | Law::Poisson { .. },
            _,
        ) => (None, Rational::ZERO),
    }
}

/// `value` as a number, or else the reason why it is none.
fn require_number(
    value: &Polynomial,
    indicators: &Indicators<'_>,
    location: Location,
) -> Attempt<Rational> {
    let number = value.to_rational().and_then(|rational| rational.as_constant());
    number.ok_or_else(|| not_finite(value, indicators.program, location))
}
