//! The second witness of a bound, which pays for the noise of the first.

use super::desk::Desk;
use super::template::{Basis, Template, is_random};
use crate::analysis::synthesis::solving::Constraints;
use crate::certificate::{Checked, Poly, Refusal, Witness};

/// The highest degree at which there is a second try.
const MAX_RETRIED_DEGREE: u64 = 3;

/// A witness that pays for each move of `witness` to its safe side, or else for its variance.
pub fn noise(upper: bool, witness: &Witness, basis: Basis, desk: &Desk) -> Checked<Witness> {
    let (symbols, known) = (&desk.symbols, Template(witness.clone()));
    let attempt = |degree, by_variance: bool| {
        let (cells, mut constraints) = (1..desk.partition.entries.len(), Constraints::new(symbols));
        let template = Template::new(cells, Basis::of(degree), &mut constraints, desk)?;
        template.require_non_negative(false, &mut constraints, desk)?;
        for transition in desk.transitions() {
            let (paid, rises) =
                (-&template.drift(transition, desk)?, known.rises(transition, desk)?);
            let mut least = Poly::zero();
            let has_draws = rises.iter().any(|own| symbols.is_random(own));
            let is_noisy = is_random(transition, &rises, desk);
            if is_noisy && (by_variance || has_draws && degree > basis.degree) {
                least = transition.moment(&rises, 2, symbols)?
                    - transition.mean(&rises, symbols)?.pow(2, symbols.meter)?;
            } else if is_noisy {
                for (outcome, rise) in transition.outcomes.iter().zip(&rises) {
                    let left = if upper { &paid + rise } else { &paid - rise };
                    constraints.require(&outcome.frame.facts, left)?;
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
