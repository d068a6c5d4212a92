//! Recognises the actions that draw a random value.

use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::{Action, Distribution, Law};

/// The variable that `action` draws, and its distribution, if that does not depend on the state.
pub fn fixed_draw(action: &Action) -> Option<(Symbol, &Distribution)> {
    match action.draw()? {
        (target, Law::Fixed(distribution)) => Some((target, distribution)),
        (
            _,
            Law::Binomial { .. }
            | Law::Geometric { .. }
            | Law::Between { .. }
            | Law::Poisson { .. },
        ) => None,
    }
}
