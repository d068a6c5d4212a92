//! What exact intervals show of the values on one way through a tree. That decides tests, such as
//! that a uniform draw is above 0, and bounds the variables at the next cut.

use super::graph::Poly;
use super::tree::Definition;
use prob_loop_model::algebra::{Interval, Rational, Symbol};
use prob_loop_model::checked::{Elementary, Relation};
use prob_loop_model::collections::SortedMap;

/// An interval for each of some symbols.
pub type Ranges = SortedMap<Symbol, Interval>;

#[derive(Clone)]
pub struct Facts {
    ranges: Ranges,
    /// The polynomials that were tested, as [`normalised`] gives them, with their values.
    tested: Vec<(Poly, Interval)>,
    /// The symbol of the draw. The defined symbols come after it.
    draw: Symbol,
    is_continuous: bool,
}

impl Facts {
    pub fn new(ranges: Ranges, draw: Symbol) -> Self {
        Self { ranges, tested: Vec::new(), draw, is_continuous: false }
    }

    pub fn with_draw(mut self, support: &Interval, is_continuous: bool) -> Self {
        self.narrow(self.draw, support);
        Self { is_continuous, ..self }
    }

    /// Finds the ranges of the defined symbols anew. Each holds only where its symbol is used.
    pub fn define(&mut self, definitions: &[(Definition, Poly)]) {
        for (symbol, (definition, argument)) in (self.draw + 1..).zip(definitions) {
            self.narrow(symbol, &definition.image(&self.range(argument)));
        }
    }

    pub fn range(&self, value: &Poly) -> Interval {
        let range = self.by_terms(value);
        let Some((shape, factor)) = normalised(value).filter(|_| !self.tested.is_empty()) else {
            return range;
        };
        match self.tested.iter().rfind(|(tested, _)| *tested == shape) {
            Some((_, known)) => {
                range.meet(&(known.scaled(&factor) + Interval::point(value.constant_term())))
            }
            None => range,
        }
    }

    /// The facts after a test that has held, and after one that has not, where that is possible.
    pub fn after_test(
        &self,
        value: &Poly,
        relation: Relation,
        definitions: &[(Definition, Poly)],
    ) -> [Option<Self>; 2] {
        let range = self.range(value);
        let assume = |wanted: Interval| self.assuming(value, range.meet(&wanted), definitions);
        let is_never_zero = self.has_density(value) || range.excludes_zero();
        let (positive, non_negative) = (Interval::POSITIVE, Interval::NON_NEGATIVE);
        match relation {
            Relation::NonZero => [
                (range.as_point() != Some(Rational::ZERO)).then(|| self.clone()),
                assume(Interval::point(Rational::ZERO)).filter(|_| !is_never_zero),
            ],
            _ if is_never_zero => [assume(positive.clone()), assume(-&positive)],
            Relation::Positive => [assume(positive), assume(-&non_negative)],
            Relation::NonNegative => [assume(non_negative), assume(-&positive)],
        }
    }

    /// Whether `value` is a polynomial in a continuous draw that is not constant for any state.
    fn has_density(&self, value: &Poly) -> bool {
        let is_fixed = |factor: &Poly| self.by_terms(factor).excludes_zero();
        self.is_continuous
            && value.symbols().last() == Some(&self.draw)
            && value.coefficients_in(self.draw)[1..].iter().any(is_fixed)
    }

    fn assuming(
        &self,
        value: &Poly,
        range: Interval,
        definitions: &[(Definition, Poly)],
    ) -> Option<Self> {
        if range.is_empty() {
            return None;
        }
        let mut facts = self.clone();
        let Some((shape, factor)) = normalised(value) else { return Some(facts) };
        let shifted = &range - Interval::point(value.constant_term());
        facts.tested.push((shape, shifted.scaled(&(Rational::ONE / factor))));
        for (monomial, coefficient) in value.terms() {
            let Some((symbol, exponent @ 1..=2)) = monomial.as_power() else { continue };
            let rest = self.by_terms(&(value - Poly::term(monomial.clone(), coefficient.clone())));
            let power = (&range - rest).scaled(&(Rational::ONE / coefficient));
            if exponent == 1 {
                facts.narrow(symbol, &power);
            } else if let Some(size) = Elementary::Sqrt.image(&power).high() {
                facts.narrow(symbol, &Interval::closed(Some(-&size), Some(size)));
            }
        }
        facts.define(definitions);
        Some(facts)
    }

    fn by_terms(&self, value: &Poly) -> Interval {
        Interval::of_terms(value, |symbol| {
            self.ranges.get(&symbol).cloned().unwrap_or(Interval::ALL)
        })
    }

    fn narrow(&mut self, symbol: Symbol, range: &Interval) {
        let known = self.ranges.entry(symbol).or_insert(Interval::ALL);
        *known = known.meet(range);
    }
}

/// `value` without its constant and divided by its last coefficient, and that coefficient.
fn normalised(value: &Poly) -> Option<(Poly, Rational)> {
    let varying = value.without_constant();
    let factor = varying.terms().last()?.1.clone();
    Some((varying.scaled(&(Rational::ONE / &factor)), factor))
}
