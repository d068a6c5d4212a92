//! Polynomials and their bounds in the words of a proof.

use super::context::Context;
use crate::algebra::{Envelope, Growth, Lower, Polynomial, Size};

impl Context<'_> {
    pub fn show(&self, polynomial: &Polynomial) -> String {
        self.program.show(polynomial)
    }

    pub fn show_order(&self, growth: &Growth) -> String {
        growth.describe("i", &self.program.names)
    }

    pub fn show_size(&self, size: &Size) -> String {
        size.describe("i", &self.program.names)
    }

    /// A polynomial with what is known of it from above, as in "-y, eventually at most -c*i".
    pub fn show_at_most(&self, polynomial: &Polynomial, envelope: &Envelope) -> String {
        self.show_bounded(polynomial, &envelope.negated_lower, ["at most", "-", ""])
    }

    /// A polynomial with what is known of it from below.
    pub fn show_at_least(&self, polynomial: &Polynomial, envelope: &Envelope) -> String {
        self.show_bounded(polynomial, &envelope.lower, ["at least", "", "-"])
    }

    fn show_bounded(
        &self,
        polynomial: &Polynomial,
        bound: &Lower,
        [side, plus, minus]: [&str; 3],
    ) -> String {
        let text = self.show(polynomial);
        let multiple = |sign: &str, growth: &Growth| match *growth == Growth::CONSTANT {
            true if sign.is_empty() => "a positive constant".to_owned(),
            true => "a negative constant".to_owned(),
            false => format!("a multiple of {sign}{}", self.show_order(growth)),
        };
        match bound {
            _ if polynomial.as_constant().is_some() => text,
            Lower::Plus(growth) => format!("{text}, eventually {side} {}", multiple(plus, growth)),
            Lower::Minus(Size::Order(growth)) => {
                format!("{text}, eventually {side} {}", multiple(minus, growth))
            }
            Lower::Minus(Size::Zero) => format!("{text}, eventually {side} 0"),
            Lower::Minus(Size::Infinite) => format!("{text}, with no known bound"),
        }
    }
}
