//! Puts an answer together from the enclosures of its parts.

use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::answers::{End, Goal, Quantity};

/// The ends of an answer that may not exist.
pub fn undefined() -> Quantity {
    Quantity::new(End::NegativeInfinity, End::Infinity)
}

pub fn undefined_because(advice: impl Into<String>) -> Quantity {
    Quantity { advice: Some(advice.into()), ..undefined() }
}

/// The answer that lies in `range`, with the advice of the first of its `parts` that has some.
pub fn combined(range: &Interval, parts: &[&Quantity]) -> Quantity {
    if parts.iter().any(|part| part.is_contradictory()) {
        return Quantity::crossed();
    }
    Quantity { advice: parts.iter().find_map(|part| part.advice.clone()), ..Quantity::of(range) }
}

pub fn is_settled(known: &Quantity, goal: &Goal) -> bool {
    goal.ends_work(known) || known.exact_formula().is_some()
}

/// Narrows `known` by `attempt`, which combines answers that each meet the goal that it is given.
/// How narrow those must be is not known in advance, so they are narrowed until they cannot be.
pub fn refined(mut known: Quantity, goal: &Goal, attempt: &dyn Fn(&Goal) -> Quantity) -> Quantity {
    let first = match goal {
        Goal::Within(width) => width.clone().min(Rational::ONE) / Rational::from(4),
        Goal::Decide(..) => Rational::new(1, 1000),
    };
    for width in [first.clone(), first / Rational::from(10_000), Rational::ZERO] {
        if is_settled(&known, goal) {
            break;
        }
        let found = attempt(&Goal::Within(width));
        let is_last = found.advice.is_some();
        known = known.meet(found);
        if is_last {
            break;
        }
    }
    if goal.is_met(&known) { Quantity { advice: None, ..known } } else { known }
}
