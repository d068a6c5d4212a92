//! Bounds the ratio of two polynomials over a box that may be unbounded, where dividing their
//! ranges would give no bound. A *box* gives an interval for each unknown.

use super::{Domain, Interval, IntervalBox, Meter, Metered, Polynomial, Rational, Substitution};

impl IntervalBox {
    /// A number `c` with `top ≤ c·bottom` on this box.
    ///
    /// A symbol on a half-line becomes its distance from the end. The monomials in those distances
    /// are never negative, so it is enough to compare their coefficients.
    pub fn ratio_above(
        &self,
        top: &Polynomial,
        bottom: &Polynomial,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<Option<Rational>> {
        let from_end = |symbol| {
            let (range, distance) = (self.get(symbol), Polynomial::symbol(symbol));
            match (range.low(), range.high()) {
                (Some(low), None) => Some((symbol, Polynomial::constant(low) + distance)),
                (None, Some(high)) => Some((symbol, Polynomial::constant(high) - distance)),
                _ => None,
            }
        };
        let shifts: Substitution =
            top.symbols().union(bottom.symbols()).into_iter().filter_map(from_end).collect();
        let coefficients = |polynomial: &Polynomial| {
            let shifted = polynomial.substitute(|symbol| shifts.get(&symbol), meter)?;
            Ok(shifted.collect_by(&|symbol| shifts.contains_key(&symbol)))
        };
        let (tops, bottoms) = (coefficients(top)?, coefficients(bottom)?);
        let range = |coefficient: Option<&Polynomial>| {
            coefficient.map_or(Ok(Interval::point(Rational::ZERO)), |value| {
                self.range(value, domain, meter)
            })
        };
        let mut ratio = None;
        for monomial in
            tops.keys().chain(bottoms.keys().filter(|monomial| !tops.contains_key(monomial)))
        {
            let (most, below) = (range(tops.get(monomial))?.high(), range(bottoms.get(monomial))?);
            let Some((most, least)) = most.zip(below.low().filter(|low| !low.is_negative())) else {
                return Ok(None);
            };
            let needed = match below.high() {
                _ if most.is_positive() && least.is_zero() => return Ok(None),
                _ if most.is_positive() => Some(most / least),
                Some(high) => high.is_positive().then(|| most / high),
                None => Some(Rational::ZERO),
            };
            ratio = ratio.max(needed);
        }
        Ok(Some(ratio.unwrap_or(Rational::ZERO)))
    }
}
