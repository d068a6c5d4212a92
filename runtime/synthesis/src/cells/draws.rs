//! Recognises the actions that draw a random value.

use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::{Action, Distribution, Law, Value};

/// The variable that `action` draws, and its law.
pub fn drawn_law(action: &Action) -> Option<(Symbol, &Law)> {
    match action {
        Action::Set { target, value: Value::Draw(law), .. } => Some((*target, law)),
        Action::Set { value: Value::Exact(_) | Value::Floor(_), .. }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fail { .. }
        | Action::End => None,
    }
}

/// The variable that `action` draws, and its distribution, if that does not depend on the state.
pub fn fixed_draw(action: &Action) -> Option<(Symbol, &Distribution)> {
    match drawn_law(action)? {
        (target, Law::Fixed(distribution)) => Some((target, distribution)),
        (_, Law::Binomial { .. } | Law::Geometric { .. } | Law::Between { .. }) => None,
    }
}
