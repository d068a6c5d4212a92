//! Puts polynomials and their asymptotic bounds into words, for the text of a proof.

use super::context::Context;
use crate::run::guard;
use prob_loop_model::algebra::{
    AsymptoticLowerBound, AsymptoticSize, Envelope, GrowthOrder, Polynomial,
};
use prob_loop_model::checked::Condition;

pub fn show_order(context: &Context, growth: &GrowthOrder) -> String {
    growth.describe(&context.iteration(), &context.system.names)
}

pub fn show_size(context: &Context, size: &AsymptoticSize) -> String {
    size.describe(&context.iteration(), &context.system.names)
}

pub fn show_guard(context: &Context) -> String {
    let show = |part: &Condition| {
        format!("{} {} 0", context.show(&part.polynomial), guard::operator(part.relation))
    };
    context
        .system
        .guard
        .iter()
        .map(show)
        .reduce(|text, part| text + " && " + &part)
        .unwrap_or_else(|| "true".to_owned())
}

/// A polynomial with what is known of it from above, as in "-y, eventually at most -c*i".
pub fn show_at_most(context: &Context, polynomial: &Polynomial, envelope: &Envelope) -> String {
    show_bounded(context, polynomial, &envelope.negated_lower, ["at most", "-", ""])
}

/// A polynomial with what is known of it from below.
pub fn show_at_least(context: &Context, polynomial: &Polynomial, envelope: &Envelope) -> String {
    show_bounded(context, polynomial, &envelope.lower, ["at least", "", "-"])
}

fn show_bounded(
    context: &Context,
    polynomial: &Polynomial,
    bound: &AsymptoticLowerBound,
    [side, plus, minus]: [&str; 3],
) -> String {
    let text = context.show(polynomial);
    let multiple = |sign: &str, growth: &GrowthOrder| match *growth == GrowthOrder::CONSTANT {
        true if sign.is_empty() => "a positive constant".to_owned(),
        true => "a negative constant".to_owned(),
        false => format!("a multiple of {sign}{}", show_order(context, growth)),
    };
    match bound {
        _ if polynomial.as_constant().is_some() => text,
        AsymptoticLowerBound::Plus(growth) => {
            format!("{text}, eventually {side} {}", multiple(plus, growth))
        }
        AsymptoticLowerBound::Minus(AsymptoticSize::Order(growth)) => {
            format!("{text}, eventually {side} {}", multiple(minus, growth))
        }
        AsymptoticLowerBound::Minus(AsymptoticSize::Zero) => format!("{text}, eventually {side} 0"),
        AsymptoticLowerBound::Minus(AsymptoticSize::Infinite) => {
            format!("{text}, with no known bound")
        }
    }
}
