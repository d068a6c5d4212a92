//! Parts of the guard that exclude a point, a gap or a ball.

use super::context::Context;
use crate::algebra::{Metered, Part, Polynomial, Rational, parts, root_above};
use crate::model::{Condition, Relation};

/// `Σ scale·form^(even power) − radius`, with independent linear forms and `radius ≥ 0`.
pub struct Ball {
    pub forms: Vec<(Rational, Polynomial)>,
    pub radius: Rational,
}

impl Ball {
    pub fn excluded_by(polynomial: &Polynomial, context: &Context) -> Metered<Option<Self>> {
        let mut ball = Self { forms: Vec::new(), radius: Rational::ZERO };
        let read = |part: Part| {
            let (scale, form) = match part {
                Part::Square { scale, form } => (scale, form),
                Part::Univariate { symbol, polynomial } => match polynomial.terms() {
                    [(monomial, scale)] if monomial.degree() % 2 == 0 => {
                        (scale.clone(), Polynomial::symbol(symbol))
                    }
                    _ => return None,
                },
                Part::Term(term) => {
                    ball.radius = -term.as_constant()?.as_rational()?.clone();
                    return Some(());
                }
            };
            ball.forms
                .push((scale.as_rational().filter(|scale| scale.is_positive())?.clone(), form));
            Some(())
        };
        let fits = parts(polynomial, context.domain(), context.meter)?
            .into_iter()
            .try_for_each(read)
            .is_some();
        Ok((fits && !ball.radius.is_negative() && !ball.forms.is_empty()).then_some(ball))
    }
}

/// A polynomial and an edge such that `part` holds where its absolute value passes the edge.
pub fn excluded_gap(
    context: &Context,
    part: &Condition,
) -> Metered<Option<(Polynomial, Rational)>> {
    if part.relation == Relation::NonZero {
        return Ok(Some((part.polynomial.clone(), Rational::ZERO)));
    }
    let ball = if part.polynomial.degree() == 2 {
        Ball::excluded_by(&part.polynomial, context)?
    } else {
        None
    };
    let Some(Ball { forms, radius }) = ball else { return Ok(None) };
    let [(scale, form)] = &*forms else { return Ok(None) };
    let edge = root_above(&(&radius / scale));
    let is_exact = edge.pow(2) * scale == radius
        && (edge.is_positive() || part.relation == Relation::Positive);
    Ok(is_exact.then(|| (form.clone(), edge)))
}
