//! The orbit of a move: the states that a run passes if it repeats the move for ever. Their closed
//! forms show whether such a run stays in the loop, and how fast it leaves the exits behind.
//! A *move* fixes the branch of each update and, nearly, the value of each draw. An *exit* is a
//! comparison in the guard that is neither kept by every iteration nor implied by the others.

use super::context::Context;
use crate::run::never_zero;
use crate::step::split_off;
use prob_loop_model::algebra::{
    Envelope, ExponentialPolynomial, Metered, Monomial, Polynomial, Substitution, Symbol,
};
use prob_loop_model::collections::SortedMap;

/// The closed form of each variable.
pub struct Orbit(SortedMap<Symbol, ExponentialPolynomial>);

impl Orbit {
    /// Repeats the deterministic `step` from `start`, if the closed forms hold for all parameters.
    pub fn new(
        context: &Context,
        start: &Substitution,
        step: &Substitution,
    ) -> Metered<Option<Self>> {
        let mut orbit = Self(SortedMap::new());
        let mut nonzero = Vec::new();
        for (&variable, value) in start.iter() {
            let unchanged = Polynomial::symbol(variable);
            let (factor, rest) =
                split_off(step.get(&variable).unwrap_or(&unchanged), &Monomial::power(variable, 1));
            let forcing = orbit.closed_form(&rest, context)?;
            let first = value.constant_term();
            let form = ExponentialPolynomial::solve(
                first,
                &factor,
                &forcing,
                &mut nonzero,
                context.meter,
            )?;
            orbit.0.insert(variable, form);
        }
        Ok(never_zero(&nonzero, context.domain()).then_some(orbit))
    }

    /// The closed form of a polynomial along the orbit. It may read only variables that have a
    /// start value.
    pub fn closed_form(
        &self,
        polynomial: &Polynomial,
        context: &Context,
    ) -> Metered<ExponentialPolynomial> {
        ExponentialPolynomial::of_polynomial(polynomial, |symbol| &self.0[&symbol], context.meter)
    }

    pub fn envelope(&self, polynomial: &Polynomial, context: &Context) -> Metered<Envelope> {
        self.closed_form(polynomial, context)?.envelope(context.domain(), context.meter)
    }
}
