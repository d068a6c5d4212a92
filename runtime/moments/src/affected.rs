//! The pre-expectation of a product of powers and indicators (factors that are 0 or 1, and stand
//! for tests) under one assignment or draw: its mean afterwards, as a polynomial in the state
//! before. Only the factors that read the assigned variable come here, so that the result can be
//! cached for all terms that share them.

use super::indicators::{Event, Indicators, SignTest};
use super::partial;
use super::wording::not_finite;
use prob_loop_model::algebra::{Monomial, Polynomial, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Distribution, Location, Relation, laws};
use prob_loop_model::collections::{Consume, MapEach};
use prob_loop_model::syntax::limits::MAX_VALUES;

/// A product of powers and indicators of the variable that the node at a location sets.
#[derive(Clone, Copy)]
pub(super) struct AffectedProduct<'a> {
    pub location: Location,
    pub target: Symbol,
    pub product: &'a Monomial,
}

impl AffectedProduct<'_> {
    /// The product, with `value` for the variable.
    pub fn at_value(
        self,
        value: &Polynomial,
        indicators: &mut Indicators<'_>,
    ) -> Attempt<Polynomial> {
        let (mut product, meter) = (Polynomial::one(), indicators.meter);
        for (symbol, exponent) in self.product.powers() {
            let factor = match indicators.event(symbol) {
                None => value.pow(exponent, meter)?,
                Some(Event::Unset(_)) => Polynomial::zero(),
                Some(Event::Number(_)) => unreachable!("no assignment affects a constant"),
                Some(Event::Equals(_, number)) => {
                    let polynomial = value - Polynomial::constant(number.clone());
                    let test =
                        SignTest { polynomial, relation: Relation::NonZero, origin: self.location };
                    Polynomial::one() - indicators.holds(test, self.location)?
                }
                Some(Event::Holds(test)) => {
                    let polynomial = test.polynomial.replace(self.target, value, meter)?;
                    indicators.holds(SignTest { polynomial, ..*test }, self.location)?
                }
            };
            product = product.times(&factor, meter)?;
        }
        Ok(product)
    }

    /// The mean of the product, where the variable is `offset` plus a draw.
    pub fn mean_over_draw(
        self,
        law: &Distribution,
        offset: &Scalar,
        indicators: &mut Indicators<'_>,
    ) -> Attempt<Polynomial> {
        let (program, meter) = (indicators.program, indicators.meter);
        let order = self.product.exponent(self.target);
        if self.product.as_power() == Some((self.target, order)) && offset.is_zero() {
            return Ok(Polynomial::constant(laws::moment(law, order, meter)?));
        }
        let tests = self.product.powers().filter_map(|(symbol, _)| indicators.open_test(symbol));
        let tests: Vec<SignTest> = tests.cloned().collect_vec();
        let factors = self.product.powers().filter(|(symbol, _)| *symbol != self.target);
        if let Distribution::DiscreteUniform { count } = law
            && factors.count() == tests.len()
            && let Some(mean) =
                partial::whole_moment(self.target, offset, count, order, &tests, meter)?
        {
            return Ok(Polynomial::constant(mean));
        }
        if let Some(masses) = laws::masses(law, MAX_VALUES, meter)? {
            let mut terms = Vec::new();
            for (value, mass) in masses {
                let at_value = self.at_value(&Polynomial::constant(value + offset), indicators)?;
                terms.push(at_value.times(&Polynomial::constant(mass), meter)?);
            }
            return Ok(Polynomial::total(terms, meter)?);
        }
        let origin = tests.first().map_or(self.location, |test| test.origin);
        if law.is_continuous()
            && let Some(mean) =
                partial::moment(self.target, law, order, &tests, program.domain(), meter)?
        {
            return Ok(Polynomial::constant(mean));
        }
        if let Some(test) = tests.iter().find(|test| test.polynomial.symbols().len() > 1) {
            return Err(not_finite(&test.polynomial, program, test.origin));
        }
        let [statement, source] =
            [origin, self.location].map_each(|location| &program.nodes()[location].statement);
        let has_parameters = tests.iter().any(|test| test.polynomial.to_rational().is_none());
        let problem = match law.is_continuous() {
            true if has_parameters => {
                "and the outcome is not found for all values of the parameters"
            }
            true => "and the probability or the mean on one side is not known to be rational",
            false => "which has too many values",
        };
        unmet(format!("`{statement}` depends on the draw in `{source}`, {problem}"))
    }
}
