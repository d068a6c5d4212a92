//! A bound on a mean rests on a *witness*, a function of the state, and on the optional stopping
//! theorem. If the witness may be negative, that theorem needs a bound on its total *noise*: the
//! sum of its jumps or of its variances along a run. This file finds a second witness, which gives
//! that bound.

use super::context::WitnessContext;
use super::template::{Basis, Template, is_random};
use crate::solving::Constraints;
use prob_loop_certificate::{Checked, Poly, Refusal, Witness};

/// The highest degree at which there is a second try.
const MAX_RETRIED_DEGREE: u64 = 3;

/// A witness that pays for each move of `witness` to its safe side, or else for its variance.
pub fn noise(
    upper: bool,
    witness: &Witness,
    basis: Basis,
    context: &WitnessContext,
) -> Checked<Witness> {
    let (symbols, first_witness) = (&context.symbols, Template(witness.clone()));
    let attempt = |degree, by_variance: bool| {
        let (cells, mut constraints) =
            (1..context.partition.entries.len(), Constraints::new(symbols));
        let template = Template::new(cells, Basis::of_degree(degree), &mut constraints, context)?;
        template.require_non_negative(false, &mut constraints, context)?;
        for transition in context.transitions() {
            let (paid, rises) =
                (-&template.drift(transition, context)?, first_witness.rises(transition, context)?);
            let mut least = Poly::zero();
            let has_draws = rises.iter().any(|rise| symbols.is_random(rise));
            let is_noisy = is_random(transition, &rises, context);
            if is_noisy && (by_variance || has_draws && degree > basis.degree) {
                least = transition.moment(&rises, 2, symbols)?
                    - transition.mean(&rises, symbols)?.pow(2, symbols.meter)?;
            } else if is_noisy {
                for (outcome, rise) in transition.outcomes.iter().zip(&rises) {
                    let left = if upper { &paid + rise } else { &paid - rise };
                    constraints.require(&outcome.state.facts, left)?;
                }
            }
            constraints.require(&transition.start.facts, paid - least)?;
        }
        Ok(template.solved(&constraints.minimise(&[], "the noise of the witness is paid for")?))
    };
    let mut found = attempt(basis.degree, false);
    for (degree, by_variance) in [(basis.degree, true), (basis.degree + 1, false)] {
        if matches!(found, Err(Refusal::NotShown(_))) && degree <= MAX_RETRIED_DEGREE {
            found = attempt(degree, by_variance);
        }
    }
    found
}
