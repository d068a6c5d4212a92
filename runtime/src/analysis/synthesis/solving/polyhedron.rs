//! A polyhedron that contains the solutions of some facts. Each monomial is a dimension.

use std::collections::BTreeMap;

use super::cone::{Cone, Generators, Vector, dot};
use crate::algebra::{Interval, Meter, Metered, Monomial, Rational, Symbol};
use crate::certificate::{Inequality, Poly};

/// Values for some symbols. The others are 0.
pub type Point = BTreeMap<Symbol, Rational>;

#[derive(Clone, Debug)]
pub struct Polyhedron {
    /// The first is the empty product.
    dimensions: Vec<Monomial>,
    cone: Cone,
    /// The constraints that must not be met with equality.
    strict: Vec<Vector>,
}

impl Polyhedron {
    pub fn of<'f>(facts: impl IntoIterator<Item = &'f Inequality>, meter: &Meter) -> Metered<Self> {
        let mut polyhedron =
            Self { dimensions: Vec::new(), cone: Cone::default(), strict: Vec::new() };
        polyhedron.assume(&Inequality::positive(Poly::one()), meter)?;
        // The bounds of a product are worked out once, so its factors come first.
        let (linear, others): (Vec<_>, Vec<_>) =
            facts.into_iter().partition(|own| own.value.degree() < 2);
        linear.into_iter().chain(others).try_for_each(|fact| polyhedron.assume(fact, meter))?;
        Ok(polyhedron)
    }

    pub fn assume(&mut self, fact: &Inequality, meter: &Meter) -> Metered<()> {
        let normal = self.vector(&fact.value, meter)?;
        self.cone.constrain(&normal, meter)?;
        self.strict.extend(fact.strict.then_some(normal));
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

    /// Whether all `facts` can hold in it together.
    pub fn admits(&self, facts: &[Inequality], meter: &Meter) -> Metered<bool> {
        if let [fact] = facts
            && let Some(normal) = self.known_vector(&-&fact.value)
        {
            meter.charge(1 + self.cone.generators.rays.len() as u64)?;
            match self.cone.generators.least(&normal) {
                Some(least) if least.is_zero() && !fact.strict => {}
                least => return Ok(least.is_none_or(|own| own.is_negative()) && !self.is_empty()),
            }
        }
        let mut narrowed = self.clone();
        facts.iter().try_for_each(|fact| narrowed.assume(fact, meter))?;
        Ok(!narrowed.is_empty())
    }

    /// Bounds on `value`.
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
            generators.least(&Vector::from_iter(negated)).map(|own| -own),
        ])
    }

    /// The generators of the tuples of `values`, after a first entry that marks the points.
    pub fn image(&mut self, values: &[Poly], meter: &Meter) -> Metered<Generators> {
        let rows = values.iter().map(|value| self.vector(value, meter));
        let rows: Vec<Vector> =
            [Ok(vec![Rational::ONE])].into_iter().chain(rows).collect::<Metered<_>>()?;
        self.cone.generators.mapped(&rows, meter)
    }

    /// The middle of its corners, moved `distance` along each direction in which it goes on for ever.
    pub fn point(&self, distance: &Rational) -> Point {
        let rays = &self.cone.generators.rays;
        let corners = Rational::from(rays.iter().filter(|ray| ray[0].is_positive()).count());
        let share = |ray: &Vector| {
            if ray[0].is_zero() { distance.clone() } else { Rational::ONE / (&ray[0] * &corners) }
        };
        self.named(rays.iter().map(|ray| (ray, share(ray))))
    }

    /// Each corner, and each of those moved a little and far along each endless direction.
    pub fn samples(&self) -> impl Iterator<Item = Point> {
        let Generators { lines, rays } = &self.cone.generators;
        let endless = move || rays.iter().filter(|ray| ray[0].is_zero()).chain(lines);
        rays.iter().filter(|ray| ray[0].is_positive()).flat_map(move |corner| {
            let moves =
                endless().flat_map(|ray| [1, 1_000].map(|far| Some((ray, Rational::from(far)))));
            let moves = [None].into_iter().chain(moves);
            moves.map(move |step| {
                self.named([(corner, Rational::ONE / &corner[0])].into_iter().chain(step))
            })
        })
    }

    /// Whether some symbol that `matters` takes values without a bound.
    pub fn is_endless(&self, matters: &dyn Fn(Symbol) -> bool) -> bool {
        let Generators { lines, rays } = &self.cone.generators;
        let mut endless = rays.iter().filter(|ray| ray[0].is_zero()).chain(lines);
        endless.any(|ray| {
            self.named([(ray, Rational::ONE)].into_iter()).iter().any(|own| matters(*own.0))
        })
    }

    fn named<'v>(&self, parts: impl Iterator<Item = (&'v Vector, Rational)>) -> Point {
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

    fn known_vector(&self, value: &Poly) -> Option<Vector> {
        let mut vector = vec![Rational::ZERO; self.dimensions.len()];
        for (monomial, coefficient) in value.terms() {
            vector[self.dimensions.iter().position(|own| own == monomial)?] = coefficient.clone();
        }
        Some(vector)
    }

    fn vector(&mut self, value: &Poly, meter: &Meter) -> Metered<Vector> {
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
        self.cone.widen();
        if monomial.degree() > 1 {
            let own = Poly::term(monomial.clone(), Rational::ONE);
            let above = range.low().map(|low| &own - Poly::constant(low));
            for gap in above.into_iter().chain(range.high().map(|high| Poly::constant(high) - &own))
            {
                self.assume(&Inequality::non_negative(gap), meter)?;
            }
        }
        Ok(())
    }
}

/// The affine function with a constant, and then a coefficient for each of `symbols`.
pub fn polynomial(vector: &[Rational], symbols: &[Symbol]) -> Poly {
    let monomials =
        [Monomial::one()].into_iter().chain(symbols.iter().map(|&own| Monomial::power(own, 1)));
    monomials.zip(vector.iter().cloned()).collect()
}
