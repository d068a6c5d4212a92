//! Polynomials that are at least 0 wherever some facts hold, as material for an identity (Handelman).

use std::collections::{BTreeMap, BTreeSet};

use super::polyhedron::{Polyhedron, polynomial};
use crate::algebra::{Meter, Metered, Monomial, OutOfBudget, Rational, Symbol};
use crate::certificate::{Inequality, Poly};

const MAX_PRODUCTS: usize = 1_500;
/// The centres of the squares that bound a parabola from below, of either sign.
const CENTRES: [i64; 8] = [1, 2, 4, 8, 16, 64, 512, 4_096];

/// The square of `root`, times some facts.
#[derive(Clone)]
pub struct Product {
    pub value: Poly,
    pub root: Option<Poly>,
    pub factors: Vec<usize>,
    /// If this is a monomial times an equation, and so may take either sign: the monomial.
    /// The equation's other half comes just before its one factor.
    pub multiplier: Option<Poly>,
}

pub struct Products {
    /// The given facts, and then linear consequences of them.
    pub facts: Vec<Inequality>,
    pub all: Vec<Product>,
}

/// The highest degrees that products may have: in all, and in each symbol.
struct Caps {
    degree: u64,
    each: Option<BTreeMap<Symbol, u32>>,
}

impl Caps {
    fn allow(&self, left: &Poly, right: &Poly) -> bool {
        left.degree() + right.degree() <= self.degree
            && self
                .each
                .iter()
                .flatten()
                .all(|(&own, &cap)| left.degree_in(own) + right.degree_in(own) <= cap)
    }
}

impl Products {
    /// 1, and each fact on its own.
    pub fn linear(facts: Vec<Inequality>) -> Self {
        let each =
            facts.iter().enumerate().map(|(index, fact)| product(fact.value.clone(), vec![index]));
        Self { all: each.chain([product(Poly::one(), Vec::new())]).collect(), facts }
    }

    /// Also the products that may cancel the monomials of `shapes`. A `thorough` choice has more.
    pub fn towards(
        facts: Vec<Inequality>,
        shapes: &[&Poly],
        thorough: bool,
        meter: &Meter,
    ) -> Metered<Self> {
        let terms = shapes.iter().flat_map(|shape| shape.terms());
        let mut each = BTreeMap::new();
        for (symbol, power) in terms.filter(|own| own.0.degree() > 1).flat_map(|own| own.0.powers())
        {
            let cap = each.entry(symbol).or_insert(0);
            *cap = power.max(*cap);
        }
        let mut products = Self::linear(facts);
        if each.is_empty() {
            return Ok(products);
        }
        let symbols: Vec<Symbol> = each.keys().copied().collect();
        let given = products.facts.len();
        let mut polyhedron =
            Polyhedron::of(products.facts.iter().filter(|own| own.value.degree() < 2), meter)?;
        if polyhedron.is_empty() {
            return Ok(products);
        }
        let values: Vec<Poly> = symbols.iter().map(|&own| Poly::symbol(own)).collect();
        let shadow = polyhedron.image(&values, meter)?.constraints(symbols.len() + 1, meter)?;
        let mut faces: Vec<Poly> =
            shadow.rays.iter().map(|own| polynomial(own, &symbols)).collect();
        // A face with a symbol of low degree cannot be raised to a power, so the others get their own.
        let high: Vec<Symbol> = symbols.iter().copied().filter(|own| each[own] > 1).collect();
        if !high.is_empty() && high.len() < symbols.len() {
            let values: Vec<Poly> = high.iter().map(|&own| Poly::symbol(own)).collect();
            for normal in polyhedron.image(&values, meter)?.constraints(high.len() + 1, meter)?.rays
            {
                faces.extend(Some(polynomial(&normal, &high)).filter(|own| !faces.contains(own)));
            }
        }
        for value in faces {
            let strict = !polyhedron.admits(&[Inequality::non_negative(-&value)], meter)?;
            products.facts.push(Inequality { value, strict });
        }
        let equations: Vec<Poly> =
            shadow.lines.iter().map(|own| polynomial(own, &symbols)).collect();
        let is_tied = equations.iter().any(|own| own.symbols().len() > 1);
        let degree = shapes.iter().map(|own| own.degree()).max().unwrap_or(0);
        let caps = Caps { degree, each: (!thorough && !is_tied).then_some(each) };

        let mut seeds = vec![product(Poly::one(), Vec::new())];
        for (index, fact) in products.facts[..given].iter().enumerate() {
            if (2..degree).contains(&fact.value.degree()) {
                seeds.push(product(fact.value.clone(), vec![index]));
            }
        }
        for root in roots(&polyhedron, &values, shapes, thorough, meter)? {
            if caps.allow(&root, &root) {
                seeds.push(Product {
                    root: Some(root.clone()),
                    ..product(&root * &root, Vec::new())
                });
            }
        }
        let factors: Vec<_> =
            (given..products.facts.len()).map(|own| (own, &products.facts[own].value)).collect();
        products.all.extend(multiples(seeds, &factors, &caps, meter)?.into_iter().skip(1));
        if !equations.is_empty() {
            let factors: Vec<_> = values.iter().enumerate().collect();
            let monomials =
                multiples(vec![product(Poly::one(), Vec::new())], &factors, &caps, meter)?;
            for equation in equations {
                let half = products.facts.len() + 1;
                for own in monomials.iter().filter(|own| caps.allow(&own.value, &equation)) {
                    let multiplier = Some(own.value.clone());
                    products.all.push(Product {
                        multiplier,
                        ..product(&own.value * &equation, vec![half])
                    });
                }
                products.facts.extend(Inequality::zero(equation));
            }
        }
        Ok(products)
    }
}

fn product(value: Poly, factors: Vec<usize>) -> Product {
    Product { value, root: None, factors, multiplier: None }
}

/// Each seed times any of the factors, any number of times.
fn multiples(
    mut all: Vec<Product>,
    factors: &[(usize, &Poly)],
    caps: &Caps,
    meter: &Meter,
) -> Metered<Vec<Product>> {
    for &(index, factor) in factors {
        let mut next = 0;
        while let Some(known) = all.get(next) {
            next += 1;
            if caps.allow(&known.value, factor) {
                let mut longer =
                    Product { value: known.value.times(factor, meter)?, ..known.clone() };
                longer.factors.push(index);
                all.push(longer);
            }
            if all.len() > MAX_PRODUCTS {
                return Err(OutOfBudget);
            }
        }
    }
    Ok(all)
}

/// What to square: products of linear facts say nothing of a symbol that has no bound.
fn roots(
    polyhedron: &Polyhedron,
    symbols: &[Poly],
    shapes: &[&Poly],
    thorough: bool,
    meter: &Meter,
) -> Metered<Vec<Poly>> {
    let (mut roots, mut unbounded) = (Vec::new(), Vec::new());
    let highest = |own: &Poly| {
        own.symbols()
            .into_iter()
            .flat_map(|own| shapes.iter().map(move |shape| shape.degree_in(own)))
            .max()
    };
    for symbol in symbols.iter().filter(|own| highest(own) > Some(1)) {
        let [low, high] = polyhedron.range(symbol, meter)?;
        let is_inside = |centre: &Rational| {
            low.as_ref().is_none_or(|low| low < centre)
                && high.as_ref().is_none_or(|high| centre < high)
        };
        let is_free = low.is_none() && high.is_none();
        let is_open = is_free || symbols.len() == 1 && (low.is_none() || high.is_none());
        let others = CENTRES.iter().flat_map(|&own| [own, -own]).filter(|_| is_open || thorough);
        let centres = [0].into_iter().chain(others).map(Rational::from).filter(is_inside);
        roots.extend(centres.map(|centre| symbol - Poly::constant(centre)));
        if is_free {
            roots.extend((highest(symbol) > Some(3)).then(|| symbol * symbol));
            roots.extend(
                unbounded.iter().flat_map(|&other: &&Poly| [symbol + other, symbol - other]),
            );
            unbounded.push(symbol);
        }
    }
    for shape in shapes.iter().filter(|shape| thorough && shape.degree() == 2) {
        for symbol in shape.symbols() {
            if let [_, linear, square] = &*shape.coefficients_in(symbol) {
                roots.push(linear + square * Poly::term(Monomial::power(symbol, 1), 2));
            }
        }
    }
    Ok(roots)
}

/// The places of the facts that a chain of shared symbols links to `symbols`.
pub fn linked(facts: &[Inequality], mut symbols: BTreeSet<Symbol>) -> Vec<usize> {
    let mut left: Vec<_> = facts.iter().map(|fact| fact.value.symbols()).enumerate().collect();
    let mut found = Vec::new();
    while let Some(place) = left.iter().position(|(_, own)| !own.is_disjoint(&symbols)) {
        let (index, own) = left.swap_remove(place);
        symbols.extend(own);
        found.push(index);
    }
    found.sort_unstable();
    found
}
