//! Products of squares and *facts*, which are polynomial inequalities that are assumed. Each
//! product is at least 0 wherever the facts hold. A proof that a polynomial is not negative writes
//! it as a weighted sum of these products (Handelman). This file chooses a finite list of them, so
//! that a linear program can find the weights.

use super::polyhedron::{Polyhedron, polynomial};
use prob_loop_certificate::{Inequality, Poly};
use prob_loop_model::algebra::{Meter, Metered, Monomial, OutOfBudget, Rational, Symbol};
use prob_loop_model::collections::{Consume, PushAll, SortedMap, SortedSet, StableSort};

const MAX_PRODUCTS: usize = 1_500;
/// The centres of the squares that bound a parabola from below, of either sign.
const CENTRES: [i64; 8] = [1, 2, 4, 8, 16, 64, 512, 4_096];

/// The square of `root`, times some facts.
#[derive(Clone)]
pub struct Product {
    pub value: Poly,
    pub root: Option<Poly>,
    pub factors: Vec<usize>,
    /// The monomial, if this product is a monomial times an equation and so may take either sign.
    /// An equation is two opposite facts: the product's only factor, and the fact just before that.
    pub multiplier: Option<Poly>,
}

pub struct Products {
    /// The given facts, and then linear consequences of them.
    pub facts: Vec<Inequality>,
    pub terms: Vec<Product>,
}

/// How many products a proof may choose from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breadth {
    Usual,
    /// Also squares about several centres, for each symbol that lacks a bound.
    Centred,
    /// Also products of any degree in each symbol, and squares that complete a target.
    Thorough,
}

/// The highest degrees that products may have: in all, and in each symbol.
struct DegreeCaps {
    degree: u64,
    by_symbol: Option<SortedMap<Symbol, u32>>,
}

impl DegreeCaps {
    fn allow(&self, left: &Poly, right: &Poly) -> bool {
        left.degree() + right.degree() <= self.degree
            && self
                .by_symbol
                .iter()
                .flatten()
                .all(|(&symbol, &cap)| left.degree_in(symbol) + right.degree_in(symbol) <= cap)
    }
}

impl Products {
    /// 1, and each fact on its own.
    pub fn linear(facts: Vec<Inequality>) -> Self {
        let singles =
            facts.iter().enumerate().map(|(index, fact)| product(fact.value.clone(), vec![index]));
        Self { terms: singles.chain([product(Poly::one(), Vec::new())]).collect_vec(), facts }
    }

    /// The linear products, and those that may cancel the monomials of `targets`.
    pub fn to_cancel(
        facts: Vec<Inequality>,
        targets: &[&Poly],
        breadth: Breadth,
        meter: &Meter,
    ) -> Metered<Self> {
        let mut by_symbol = SortedMap::new();
        for target in targets {
            for (monomial, _) in target.terms().iter().filter(|term| term.0.degree() > 1) {
                for (symbol, power) in monomial.powers() {
                    let cap = by_symbol.entry(symbol).or_insert(0);
                    *cap = power.max(*cap);
                }
            }
        }
        let mut products = Self::linear(facts);
        if by_symbol.is_empty() {
            return Ok(products);
        }
        let symbols: Vec<Symbol> = by_symbol.keys().copied().collect_vec();
        let given = products.facts.len();
        let mut polyhedron = Polyhedron::containing(
            products.facts.iter().filter(|fact| fact.value.degree() < 2),
            meter,
        )?;
        if polyhedron.is_empty() {
            return Ok(products);
        }
        let values: Vec<Poly> = symbols.iter().map(|&symbol| Poly::symbol(symbol)).collect_vec();
        let projection = polyhedron.image(&values, meter)?.constraints(symbols.len() + 1, meter)?;
        let mut faces: Vec<Poly> =
            projection.rays.iter().map(|ray| polynomial(ray, &symbols)).collect_vec();
        // A face with a symbol of low degree cannot be raised to a power, so the symbols of high
        // degree get faces without the others.
        let high: Vec<Symbol> =
            symbols.iter().copied().filter(|symbol| by_symbol[symbol] > 1).collect_vec();
        if !high.is_empty() && high.len() < symbols.len() {
            let values: Vec<Poly> = high.iter().map(|&symbol| Poly::symbol(symbol)).collect_vec();
            for normal in polyhedron.image(&values, meter)?.constraints(high.len() + 1, meter)?.rays
            {
                faces.push_all(
                    Some(polynomial(&normal, &high)).filter(|face| !faces.contains(face)),
                );
            }
        }
        for value in faces {
            let strict = !polyhedron.admits(&[Inequality::non_negative(-&value)], meter)?;
            products.facts.push(Inequality { value, strict });
        }
        let equations: Vec<Poly> =
            projection.lines.iter().map(|line| polynomial(line, &symbols)).collect_vec();
        let is_tied = equations.iter().any(|equation| equation.symbols().len() > 1);
        let degree = targets.iter().map(|target| target.degree()).greatest().unwrap_or(0);
        let is_capped = breadth != Breadth::Thorough && !is_tied;
        let caps = DegreeCaps { degree, by_symbol: is_capped.then_some(by_symbol) };

        let mut seeds = vec![product(Poly::one(), Vec::new())];
        for (index, fact) in products.facts[..given].iter().enumerate() {
            if (2..degree).contains(&fact.value.degree()) {
                seeds.push(product(fact.value.clone(), vec![index]));
            }
        }
        for root in roots(&polyhedron, &values, targets, breadth, meter)? {
            if caps.allow(&root, &root) {
                seeds.push(Product {
                    root: Some(root.clone()),
                    ..product(&root * &root, Vec::new())
                });
            }
        }
        let factors = (given..products.facts.len())
            .map(|index| (index, &products.facts[index].value))
            .collect_vec();
        products.terms.push_all(multiples(seeds, &factors, &caps, meter)?.into_iter().skip(1));
        if !equations.is_empty() {
            let factors = values.iter().enumerate().collect_vec();
            let monomials =
                multiples(vec![product(Poly::one(), Vec::new())], &factors, &caps, meter)?;
            for equation in equations {
                let half = products.facts.len() + 1;
                for monomial in
                    monomials.iter().filter(|monomial| caps.allow(&monomial.value, &equation))
                {
                    let multiplier = Some(monomial.value.clone());
                    products.terms.push(Product {
                        multiplier,
                        ..product(&monomial.value * &equation, vec![half])
                    });
                }
                products.facts.push_all(Inequality::zero(equation));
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
    mut products: Vec<Product>,
    factors: &[(usize, &Poly)],
    caps: &DegreeCaps,
    meter: &Meter,
) -> Metered<Vec<Product>> {
    for &(index, factor) in factors {
        let mut next = 0;
        while let Some(known) = products.get(next) {
            next += 1;
            if caps.allow(&known.value, factor) {
                let mut longer =
                    Product { value: known.value.times(factor, meter)?, ..known.clone() };
                longer.factors.push(index);
                products.push(longer);
            }
            if products.len() > MAX_PRODUCTS {
                return Err(OutOfBudget);
            }
        }
    }
    Ok(products)
}

/// The polynomials whose squares are worth adding, since products of linear facts say nothing of a
/// symbol that has no bound.
fn roots(
    polyhedron: &Polyhedron,
    symbols: &[Poly],
    targets: &[&Poly],
    breadth: Breadth,
    meter: &Meter,
) -> Metered<Vec<Poly>> {
    let thorough = breadth == Breadth::Thorough;
    let (mut roots, mut unbounded) = (Vec::new(), Vec::<&Poly>::new());
    let highest = |value: &Poly| {
        let symbol = value.symbols().pop_last()?;
        targets.iter().map(|target| target.degree_in(symbol)).greatest()
    };
    for symbol in symbols.iter().filter(|symbol| highest(symbol) > Some(1)) {
        let [low, high] = polyhedron.range(symbol, meter)?;
        let is_inside = |centre: &Rational| {
            low.as_ref().is_none_or(|low| low < centre)
                && high.as_ref().is_none_or(|high| centre < high)
        };
        let is_free = low.is_none() && high.is_none();
        let is_open = is_free
            || (symbols.len() == 1 || breadth == Breadth::Centred)
                && (low.is_none() || high.is_none());
        let mut centres = vec![0];
        if is_open || thorough {
            for &centre in &CENTRES {
                centres.push_all([centre, -centre]);
            }
        }
        for centre in centres {
            if is_inside(&centre.into()) {
                roots.push(symbol - Poly::constant(centre));
            }
        }
        if is_free {
            roots.push_all((highest(symbol) > Some(3)).then(|| symbol * symbol));
            for &earlier in &unbounded {
                roots.push_all([symbol + earlier, symbol - earlier]);
            }
            unbounded.push(symbol);
        }
    }
    for target in targets.iter().filter(|target| thorough && target.degree() == 2) {
        for symbol in target.symbols() {
            if let [_, linear, square] = &*target.coefficients_in(symbol) {
                roots.push(linear + square * Poly::term(Monomial::power(symbol, 1), 2));
            }
        }
    }
    Ok(roots)
}

/// The indices of the facts that a chain of shared symbols links to `symbols`.
pub fn linked_facts(facts: &[Inequality], mut symbols: SortedSet<Symbol>) -> Vec<usize> {
    let mut unlinked = facts.iter().map(|fact| fact.value.symbols()).enumerate().collect_vec();
    let mut found = Vec::new();
    while let Some(place) = unlinked.iter().position(|(_, read)| !read.is_disjoint(&symbols)) {
        let (index, read) = unlinked.swap_remove(place);
        symbols.extend(read);
        found.push(index);
    }
    found.stable_sort();
    found
}
