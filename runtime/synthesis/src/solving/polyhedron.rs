//! A convex polyhedron that contains the solutions of some polynomial inequalities. Each monomial
//! is a dimension of its own, so a nonlinear inequality is relaxed to a linear one.
//!
//! The search uses it to stand for a set of states, since it gives bounds and sample points without
//! a search for a proof.

use super::cone::{Cone, Generators, RationalVector, dot};
use prob_loop_certificate::{Inequality, Poly};
use prob_loop_model::algebra::{Interval, Meter, Metered, Monomial, Rational, Symbol};
use prob_loop_model::collections::{MapEach, PushAll, SortedMap};

/// Values for some symbols. The others are 0.
pub type Point = SortedMap<Symbol, Rational>;

#[derive(Clone, Debug)]
pub struct Polyhedron {
    /// The monomial of each dimension. The first is the constant 1.
    dimensions: Vec<Monomial>,
    cone: Cone,
    /// The constraints that must not be met with equality.
    strict: Vec<RationalVector>,
}

impl Polyhedron {
    pub fn containing<'f>(
        facts: impl IntoIterator<Item = &'f Inequality>,
        meter: &Meter,
    ) -> Metered<Self> {
        let mut polyhedron =
            Self { dimensions: Vec::new(), cone: Cone::default(), strict: Vec::new() };
        polyhedron.assume(&Inequality::positive(Poly::one()), meter)?;
        // The bounds of a product are worked out once, so its factors come first.
        let mut nonlinear = Vec::new();
        for fact in facts {
            match fact.value.degree() {
                0 | 1 => polyhedron.assume(fact, meter)?,
                _ => nonlinear.push(fact),
            }
        }
        for fact in nonlinear {
            polyhedron.assume(fact, meter)?;
        }
        Ok(polyhedron)
    }

    pub fn assume(&mut self, fact: &Inequality, meter: &Meter) -> Metered<()> {
        let normal = self.vector(&fact.value, meter)?;
        self.cone.constrain(&normal, meter)?;
        self.strict.push_all(fact.strict.then_some(normal));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        let rays = &self.cone.generators.rays;
        self.strict.iter().any(|normal| rays.iter().all(|ray| dot(ray, normal).is_zero()))
    }

    pub fn is_linear(&self) -> bool {
        self.dimensions.iter().all(|monomial| monomial.degree() < 2)
    }

    pub fn knows(&self, symbol: Symbol) -> bool {
        self.dimensions.contains(&Monomial::power(symbol, 1))
    }

    /// Whether some point of the polyhedron satisfies all `facts`.
    pub fn admits(&self, facts: &[Inequality], meter: &Meter) -> Metered<bool> {
        if let [fact] = facts
            && let Some(normal) = self.known_vector(&-&fact.value)
        {
            meter.charge(1 + self.cone.generators.rays.len() as u64)?;
            match self.cone.generators.least(&normal) {
                Some(least) if least.is_zero() && !fact.strict => {}
                least => {
                    return Ok(least.is_none_or(|value| value.is_negative()) && !self.is_empty());
                }
            }
        }
        let mut narrowed = self.clone();
        facts.iter().try_for_each(|fact| narrowed.assume(fact, meter))?;
        Ok(!narrowed.is_empty())
    }

    /// The lower and the upper bound on `value`, where they exist.
    pub fn range(&self, value: &Poly, meter: &Meter) -> Metered<[Option<Rational>; 2]> {
        let Some(function) = self.known_vector(value) else {
            let mut wider = self.clone();
            wider.vector(value, meter)?;
            return wider.range(value, meter);
        };
        let (generators, negated) = (&self.cone.generators, function.iter().map(|entry| -entry));
        meter.charge(1 + generators.rays.len() as u64)?;
        Ok([
            generators.least(&function),
            generators.least(&RationalVector::from_iter(negated)).map(|least| -least),
        ])
    }

    /// The generators of the tuples of `values`, after a first entry that marks the points.
    pub fn image(&mut self, values: &[Poly], meter: &Meter) -> Metered<Generators> {
        let mut rows = vec![vec![Rational::ONE]];
        for value in values {
            rows.push(self.vector(value, meter)?);
        }
        self.cone.generators.image(&rows, meter)
    }

    /// The mean of the vertices, moved `distance` along each unbounded direction.
    pub fn point(&self, distance: &Rational) -> Point {
        let rays = &self.cone.generators.rays;
        let vertices = Rational::from(rays.iter().filter(|ray| ray[0].is_positive()).count());
        let share = |ray: &RationalVector| {
            if ray[0].is_zero() { distance.clone() } else { Rational::ONE / (&ray[0] * &vertices) }
        };
        self.weighted_sum(rays.iter().map(|ray| (ray, share(ray))))
    }

    /// Each vertex, and each vertex moved a little and far along each unbounded direction.
    pub fn samples(&self) -> impl Iterator<Item = Point> {
        let Generators { lines, rays } = &self.cone.generators;
        let directions = move || rays.iter().filter(|ray| ray[0].is_zero()).chain(lines);
        rays.iter().filter(|ray| ray[0].is_positive()).flat_map(move |vertex| {
            let moves = directions()
                .flat_map(|ray| [1, 1_000].map_each(|far| Some((ray, Rational::from(far)))));
            let moves = [None].into_iter().chain(moves);
            moves.map(move |step| {
                self.weighted_sum([(vertex, Rational::ONE / &vertex[0])].into_iter().chain(step))
            })
        })
    }

    /// Whether some symbol that `matters` takes values without a bound.
    pub fn is_unbounded(&self, matters: &dyn Fn(Symbol) -> bool) -> bool {
        let Generators { lines, rays } = &self.cone.generators;
        let mut directions = rays.iter().filter(|ray| ray[0].is_zero()).chain(lines);
        directions.any(|ray| {
            self.weighted_sum([(ray, Rational::ONE)].into_iter())
                .keys()
                .any(|&symbol| matters(symbol))
        })
    }

    /// The sum of the vectors times their factors, as values of the symbols.
    fn weighted_sum<'v>(
        &self,
        parts: impl Iterator<Item = (&'v RationalVector, Rational)>,
    ) -> Point {
        let mut point = Point::new();
        for (vector, factor) in parts {
            for (monomial, entry) in self.dimensions.iter().zip(vector) {
                if let Some((symbol, 1)) = monomial.as_power().filter(|_| !entry.is_zero()) {
                    let sum = point.entry(symbol).or_default();
                    *sum = &*sum + entry * &factor;
                }
            }
        }
        point
    }

    /// The coefficients of `value`, if each of its monomials has a dimension.
    fn known_vector(&self, value: &Poly) -> Option<RationalVector> {
        let mut vector = vec![Rational::ZERO; self.dimensions.len()];
        for (monomial, coefficient) in value.terms() {
            vector[self.dimensions.iter().position(|known| known == monomial)?] =
                coefficient.clone();
        }
        Some(vector)
    }

    /// The coefficients of `value`, after adding the dimensions that it needs.
    fn vector(&mut self, value: &Poly, meter: &Meter) -> Metered<RationalVector> {
        for (monomial, _) in value.terms() {
            if !self.dimensions.contains(monomial) {
                self.add_dimension(monomial, meter)?;
            }
        }
        Ok(self.known_vector(value).expect("each monomial has a dimension"))
    }

    fn add_dimension(&mut self, monomial: &Monomial, meter: &Meter) -> Metered<()> {
        let mut range = Interval::point(Rational::ONE);
        if monomial.degree() > 1 {
            for (symbol, exponent) in monomial.powers() {
                let [low, high] = self.range(&Poly::symbol(symbol), meter)?;
                range = range * Interval::closed(low, high).pow(exponent);
            }
        }
        self.dimensions.push(monomial.clone());
        self.cone.add_dimension();
        if monomial.degree() > 1 {
            let product = Poly::term(monomial.clone(), Rational::ONE);
            let above = range.low().map(|low| &product - Poly::constant(low));
            for gap in
                above.into_iter().chain(range.high().map(|high| Poly::constant(high) - &product))
            {
                self.assume(&Inequality::non_negative(gap), meter)?;
            }
        }
        Ok(())
    }
}

/// The affine function with a constant, and then a coefficient for each of `symbols`.
pub fn polynomial(vector: &[Rational], symbols: &[Symbol]) -> Poly {
    let monomials = [Monomial::one()]
        .into_iter()
        .chain(symbols.iter().map(|&symbol| Monomial::power(symbol, 1)));
    monomials.zip(vector.iter().cloned()).collect()
}
