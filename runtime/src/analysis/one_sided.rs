//! Guards that exclude a point or a gap, rewritten as inequalities where no step can cross it.

use super::context::Context;
use super::exits::Ball;
use super::lattice::{self, Changes};
use crate::algebra::{Metered, Polynomial, Rational, root_above};
use crate::model::{Condition, Relation};

impl Context<'_> {
    /// A guard that ends every run at the same iteration as this one, with fewer two-sided parts.
    pub fn one_sided_guard(&self) -> Metered<Vec<Condition>> {
        let mut guard = Vec::new();
        for part in &self.program.guard {
            guard.extend(self.one_sided(part)?);
        }
        Ok(guard)
    }

    /// `part` as an inequality if it acts as one, and `None` if its excluded point is never met.
    fn one_sided(&self, part: &Condition) -> Metered<Option<Condition>> {
        let Some((form, edge)) = self.excluded_gap(part)? else { return Ok(Some(part.clone())) };
        let start = self.invariant()?.start.range(&form, self.domain(), self.meter)?;
        let (form, start) = if start.is_negative() { (-&form, -&start) } else { (form, start) };
        if !start.is_non_negative() {
            return Ok(Some(part.clone()));
        }
        let Changes { range, unit } = lattice::changes(self, &form)?;
        let falls_at_most = |limit: &Rational| range.low().is_some_and(|low| low >= -limit);
        let cannot_cross = match start.as_point().zip(unit).filter(|_| edge.is_zero()) {
            Some((start, unit)) if !(&start / &unit).is_integer() => return Ok(None),
            Some((_, unit)) => falls_at_most(&unit),
            None => edge.is_positive() && range.low().is_some_and(|low| low > -(&edge + &edge)),
        };
        let relation =
            if part.relation == Relation::NonZero { Relation::Positive } else { part.relation };
        let inequality = Condition { polynomial: form - Polynomial::constant(edge), relation };
        Ok(Some(if cannot_cross { inequality } else { part.clone() }))
    }

    /// A polynomial and an edge such that `part` holds where its absolute value passes the edge.
    pub fn excluded_gap(&self, part: &Condition) -> Metered<Option<(Polynomial, Rational)>> {
        if part.relation == Relation::NonZero {
            return Ok(Some((part.polynomial.clone(), Rational::ZERO)));
        }
        let ball = if part.polynomial.degree() == 2 {
            Ball::excluded_by(&part.polynomial, self)?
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
}
