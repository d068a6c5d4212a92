//! Checks the values that divide by the state, such as `1/x`, which no polynomial can express.
//!
//! While such a value is expanded, a stand-in symbol takes the place of each reciprocal, so that it
//! is still a polynomial. No stand-in reaches a node: a comparison or a probability clears its
//! denominators, and any other use gets a node for the quotient.

use std::fmt::Display;
use std::mem::take;

use super::checker::Checker;
use crate::algebra::{Polynomial, Rational, Symbol};
use crate::checked::arithmetic::WithinLimits;
use crate::checked::{Function, Ratio, Relation, Value};
use crate::collections::{Consume, SortedSet};
use crate::syntax::{Expr, Span};

const FIRST_STAND_IN: Symbol = 1 << 30;

impl Checker<'_> {
    /// The value that `expr` expanded to, in a temporary if it divides by the state.
    pub(super) fn without_quotient(
        &mut self,
        value: Polynomial,
        expr: &Expr,
    ) -> Option<Polynomial> {
        self.named_without_quotient(value, expr, expr.span)
    }

    /// The same for any value, whose temporary gets this `name`.
    pub(super) fn named_without_quotient(
        &mut self,
        value: Polynomial,
        name: &dyn Display,
        span: Span,
    ) -> Option<Polynomial> {
        if !is_quotient(&value) {
            return Some(value);
        }
        let ratio = self.ratio(&value, span)?;
        Some(self.computed(&name.to_string(), Value::Apply(Function::Quotient(ratio))))
    }

    /// Whether `value` is above 0 by its form alone.
    pub(super) fn is_plainly_positive(&self, value: &Polynomial) -> bool {
        !value.is_zero()
            && value.symbols().is_subset(&self.quotients.positive)
            && value
                .terms()
                .iter()
                .all(|(_, factor)| factor.as_rational().is_some_and(Rational::is_positive))
    }

    /// One over the value that `expr` expanded to. A run in which that is 0 fails.
    pub(super) fn reciprocal(&mut self, value: &Polynomial, expr: &Expr) -> Option<Polynomial> {
        if !self.has_graph() || value.as_constant().is_some() {
            return self.inverse(value, expr);
        }
        if let Some((_, known)) = self.quotients.known.iter().find(|(divisor, _)| divisor == value)
        {
            return Some(known.clone());
        }
        let Ratio { above, below } = self.ratio(value, expr.span)?;
        if self.is_plainly_positive(&above) {
            return Some(self.quotient(Ratio { above: below, below: above }));
        }
        // With its sign taken out, the divisor is positive, so multiplying by it keeps comparisons.
        let sign = self.temporary(&format!("sign({expr})"));
        self.graph.auxiliary.insert(sign);
        let positive = self.graph.branch(above.clone(), Relation::Positive);
        self.graph.open = positive.no;
        self.graph.require(-&above, Relation::Positive, "a divisor is 0");
        self.graph.set(sign, Value::Exact(Polynomial::constant(-1)));
        let negative = std::mem::replace(&mut self.graph.open, positive.yes);
        self.graph.set(sign, Value::Exact(Polynomial::one()));
        self.graph.open.extend(negative);

        let sign = Polynomial::symbol(sign);
        let reciprocal = self.quotient(Ratio { above: &sign * below, below: sign * above });
        self.quotients.known.push((value.clone(), reciprocal.clone()));
        Some(reciprocal)
    }

    /// A ratio as a polynomial with a stand-in.
    pub(super) fn quotient(&mut self, Ratio { above, below }: Ratio) -> Polynomial {
        self.quotients.divisors.push(below);
        above * Polynomial::symbol(FIRST_STAND_IN + self.quotients.divisors.len() - 1)
    }

    pub(super) fn ratio(&mut self, value: &Polynomial, span: Span) -> Option<Ratio> {
        let (mut above, below) = self.over_one_denominator(vec![value.clone()], span)?;
        Some(Ratio { above: above.remove(0), below })
    }

    /// Brings `values` over one positive denominator, and returns the numerators and that
    /// denominator.
    pub(super) fn over_one_denominator(
        &mut self,
        values: Vec<Polynomial>,
        span: Span,
    ) -> Option<(Vec<Polynomial>, Polynomial)> {
        self.limited(self.cleared(values), span)
    }

    fn cleared(&self, mut values: Vec<Polynomial>) -> WithinLimits<(Vec<Polynomial>, Polynomial)> {
        let (arithmetic, mut below) = (&self.arithmetic, Polynomial::one());
        let stand_ins: SortedSet<Symbol> =
            values.iter().flat_map(|value| value.symbols().split_off(&FIRST_STAND_IN)).collect();
        for symbol in stand_ins {
            let divisor = &self.quotients.divisors[symbol - FIRST_STAND_IN];
            let degree = values.iter().map(|value| value.degree_in(symbol)).greatest().unwrap_or(0);
            below = arithmetic.product(&below, &arithmetic.power(divisor, degree)?)?;
            for value in take(&mut values) {
                let mut coefficients = value.coefficients_in(symbol);
                coefficients.resize(degree as usize + 1, Polynomial::zero());
                values.push(coefficients.iter().try_fold(Polynomial::zero(), |sum, next| {
                    arithmetic.sum([&arithmetic.product(&sum, divisor)?, next])
                })?);
            }
        }
        Ok((values, below))
    }
}

/// Whether `value` divides by the state.
pub(super) fn is_quotient(value: &Polynomial) -> bool {
    value.symbols().last() >= Some(&FIRST_STAND_IN)
}
