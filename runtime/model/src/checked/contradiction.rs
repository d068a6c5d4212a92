//! Finds that statements about the parameters cannot all hold, by Fourier–Motzkin elimination.
//! Assumptions that no value satisfies would make every answer hold vacuously.
//!
//! Each product of parameters counts as an unknown of its own, and an inequality in whole numbers
//! is rounded, so that `4 < n < 5` is refuted for a whole `n`. Not every contradiction is found.

use super::{Assumption, Parameters};
use crate::algebra::{Meter, Metered, Monomial, Polynomial, Rational, Scalar};
use crate::collections::{Consume, MapEach, PushAll, SortedSet};

/// The work that one question may take.
const MAX_WORK: u64 = 20_000;
/// The price of the range of a divisor or of a product, for each unit of its weight.
const RANGE_STEPS: u64 = 20;

/// Says that `value > 0` if it is strict, and otherwise that `value >= 0`.
#[derive(Clone, PartialEq)]
struct Constraint {
    value: Polynomial<Rational>,
    is_strict: bool,
}

impl Parameters {
    /// Whether no admissible values are seen to meet all of `statements`.
    pub(super) fn rule_out(&self, statements: &[Assumption], meter: &Meter) -> bool {
        meter.at_most(MAX_WORK, || self.are_contradictory(statements, meter)) == Ok(true)
    }

    fn are_contradictory(&self, statements: &[Assumption], meter: &Meter) -> Metered<bool> {
        let (mut constraints, mut non_zero) = (Vec::new(), Vec::new());
        for statement in self.related(statements, meter)? {
            let subject = statement.subject();
            match statement {
                Assumption::Positive(_) => {
                    constraints.push_all(self.cleared(subject, true, meter)?)
                }
                Assumption::NonNegative(_) => {
                    constraints.push_all(self.cleared(subject, false, meter)?);
                }
                Assumption::Among(_, values) => {
                    let [least, greatest] = [values.iter().least(), values.iter().greatest()]
                        .map_each(|end| Scalar::from(end.cloned().unwrap_or_default()));
                    constraints.push_all(self.cleared(&(subject - least), false, meter)?);
                    constraints.push_all(self.cleared(&(greatest - subject), false, meter)?);
                }
                Assumption::NonZero(_) => non_zero.push(subject.quotient().0),
                Assumption::Integer(_) => {}
            }
        }
        for value in non_zero {
            let side =
                |value| [&constraints[..], &[Constraint { value, is_strict: true }]].concat();
            if self.is_infeasible(side(-&value), meter)?
                && self.is_infeasible(side(value), meter)?
            {
                return Ok(true);
            }
        }
        self.is_infeasible(constraints, meter)
    }

    /// `statements`, and the assumptions that are linked to them by shared parameters.
    fn related<'a>(
        &'a self,
        statements: &'a [Assumption],
        meter: &Meter,
    ) -> Metered<Vec<&'a Assumption>> {
        let mut related: Vec<&Assumption> = statements.iter().collect_vec();
        let mut unrelated: Vec<&Assumption> = self.assumptions.iter().collect_vec();
        let mut done = 0;
        while let Some(statement) = related.get(done) {
            meter.charge(unrelated.len() as u64)?;
            let parameters = statement.subject().parameters();
            unrelated.retain(|assumption| {
                let is_unrelated = assumption.subject().parameters().is_disjoint(&parameters);
                if !is_unrelated {
                    related.push(*assumption);
                }
                is_unrelated
            });
            done += 1;
        }
        Ok(related)
    }

    /// The constraint on `value` without its divisors, if their signs are known.
    fn cleared(
        &self,
        value: &Scalar,
        is_strict: bool,
        meter: &Meter,
    ) -> Metered<Option<Constraint>> {
        let (mut value, divisors) = value.quotient();
        for (divisor, _) in divisors.into_iter().filter(|(_, power)| power % 2 == 1) {
            meter.charge(RANGE_STEPS * divisor.weight())?;
            match self.signs.domain.range(&Scalar::from_polynomial(divisor.clone())) {
                range if range.is_non_negative() => {}
                range if range.is_non_positive() => value = -&value,
                _ => return Ok(None),
            }
        }
        Ok(Some(Constraint { value, is_strict }))
    }

    fn is_infeasible(&self, mut constraints: Vec<Constraint>, meter: &Meter) -> Metered<bool> {
        let terms = constraints.iter().flat_map(|constraint| constraint.value.terms());
        let mut unknowns: SortedSet<Monomial> = terms.map(|(product, _)| product.clone()).collect();
        unknowns.remove(&Monomial::one());
        for unknown in &unknowns {
            meter.charge(RANGE_STEPS * (1 + unknown.degree()))?;
            constraints.extend(self.range_constraints(unknown));
        }
        for unknown in &unknowns {
            let (mut above, mut below, mut rest) = (Vec::new(), Vec::new(), Vec::new());
            for constraint in constraints {
                meter.charge(constraint.value.weight().saturating_pow(2))?;
                let constraint = self.rounded(constraint);
                match constraint.value.coefficient(unknown) {
                    slope if slope.is_positive() => above.push((slope, constraint)),
                    slope if slope.is_negative() => below.push((-slope, constraint)),
                    _ => rest.push(constraint),
                }
            }
            for (rise, lower) in &above {
                for (fall, upper) in &below {
                    meter.charge(lower.value.weight() + upper.value.weight())?;
                    rest.push(Constraint {
                        value: lower.value.scaled(fall) + upper.value.scaled(rise),
                        is_strict: lower.is_strict || upper.is_strict,
                    });
                }
            }
            constraints = rest;
        }
        Ok(constraints.iter().any(|Constraint { value, is_strict }| {
            let number = value.constant_term();
            number.is_negative() || (*is_strict && number.is_zero())
        }))
    }

    /// What the range of each parameter says of a product of them.
    fn range_constraints(&self, product: &Monomial) -> Vec<Constraint> {
        let value = Polynomial::term(product.clone(), Rational::ONE);
        let range = self.signs.domain.range(&Scalar::from_polynomial(value.clone()));
        let from_low = range.low().map(|low| Constraint {
            is_strict: low.is_zero() && range.is_positive(),
            value: &value - Polynomial::constant(low),
        });
        let to_high = range.high().map(|high| Constraint {
            value: Polynomial::constant(high) - &value,
            is_strict: false,
        });
        from_low.into_iter().chain(to_high).collect_vec()
    }

    /// An equivalent constraint, which is as tight as can be if its parameters are whole.
    fn rounded(&self, constraint: Constraint) -> Constraint {
        let parameters = constraint.value.symbols();
        let is_whole = |parameter| self.is_whole(&Scalar::parameter(parameter));
        if parameters.is_empty() || !parameters.into_iter().all(is_whole) {
            return constraint;
        }
        let value = constraint.value.rounded_inequality(constraint.is_strict);
        Constraint { value, is_strict: false }
    }
}
