//! The small-ball probability of a quantity that is never negative: how likely one iteration is to
//! take it below a small `ε`. The exponent of `ε` is called its *closeness*. A *tolerance* is a
//! threshold, drawn at the start, below which the quantity ends the loop. To decide whether the
//! mean time is finite, the proof rules compare the closeness with the order of the tolerance at 0.
//!
//! A value `X` has the *order* `a` at 0 if `P(|X| < ε)` is about `ε^a`.

use super::context::Context;
use super::near_zero::{has_bounded_density, mirrored, order_at_zero};
use crate::step::draws;
use prob_loop_model::algebra::{Metered, Polynomial, Rational, Scalar, Summand, Symbol, parts};
use prob_loop_model::checked::Distribution;
use prob_loop_model::collections::SortedSet;

/// From every state in the loop, the chance of a value below `ε` is `O(ε^order)`.
pub struct Closeness {
    pub order: Scalar,
    /// Whether for small `ε` the chance is also `Ω(ε^order)`, on each bounded set of states.
    pub is_exact: bool,
}

/// The closeness of a polynomial in the state and the draws, if it is a sum of nonnegative terms.
///
/// The sum is small only if each term is. Terms whose greatest symbols are different continuous
/// draws can be drawn one after the other, so their orders add up.
pub fn closeness(context: &Context, value: &Polynomial) -> Metered<Option<Closeness>> {
    let (domain, meter) = (context.domain(), context.meter);
    let mut total = Closeness { order: Scalar::ZERO, is_exact: true };
    let mut used = SortedSet::new();
    for part in parts(&mirrored(context, value.clone())?, domain, meter)? {
        let of_part = match &part {
            Summand::Square { scale, form } if domain.is_positive(scale) => {
                of_power(context, form, 2)
            }
            Summand::Univariate { polynomial, .. } | Summand::Term(polynomial)
                if context.range(polynomial)?.is_non_negative() =>
            {
                match polynomial.terms() {
                    [(monomial, scale)] if domain.is_positive(scale) => {
                        monomial.as_power().and_then(|(symbol, power)| {
                            of_power(context, &Polynomial::symbol(symbol), power)
                        })
                    }
                    _ => None,
                }
            }
            _ => return Ok(None),
        };
        match of_part {
            Some((draw, term)) if used.insert(draw) => {
                total.order = total.order + term.order;
                total.is_exact &= term.is_exact;
            }
            _ => total.is_exact = false,
        }
    }
    Ok(Some(total))
}

/// The closeness of a power of a linear form, with the continuous draw that is its greatest symbol.
fn of_power(context: &Context, form: &Polynomial, power: u32) -> Option<(Symbol, Closeness)> {
    let (draw, _) = form.terms().last().filter(|(_, scale)| scale.is_one())?.0.as_power()?;
    let law = context.system.law(draw)?;
    let root = Polynomial::symbol(draw) - form;
    let share = Scalar::from(Rational::new(1, power.into()));
    if root.is_zero() {
        return Some((draw, Closeness { order: order_at_zero(law)? * share, is_exact: true }));
    }
    let is_in_support = || {
        let root = root.as_constant()?.as_rational()?.clone();
        draws::neighbourhood_of(law, root, context.domain())
    };
    let is_exact = matches!(law, Distribution::Normal { .. } | Distribution::Laplace)
        || is_in_support().is_some();
    has_bounded_density(law, context.domain())
        .then_some((draw, Closeness { order: share, is_exact }))
}
