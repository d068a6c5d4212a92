//! Proves that polynomial inequalities contradict each other, by finding a sum of their products
//! that is plainly false (Farkas, Handelman). The checker asks for such a refutation for each proof
//! obligation.
//!
//! A *proof obligation* says that some inequalities contradict each other. The checker does not
//! search, so it relies on this file to find the sum that it verifies.

use super::polyhedron::Polyhedron;
use super::products::{Breadth, Product, Products, linked_facts};
use super::simplex::{LinearProgram, Row};
use prob_loop_certificate::{
    Checked, Inequality, Number, Poly, Refutation, RefutationTerm, SymbolTable, prepared_facts,
};
use prob_loop_model::algebra::{Meter, Metered, Monomial, Rational};
use prob_loop_model::collections::{Consume, MapEach, PushAll, SortedMap, SortedSet};

/// The steps that one attempt at an identity with products may take.
const ATTEMPT: u64 = 400_000;
const MAX_SAMPLES: usize = 40;

/// A source of refutations for the checker. Each refutation is also added to `record`.
pub fn prover<'a>(
    meter: &'a Meter,
    record: &'a mut Vec<Refutation>,
) -> impl FnMut(&[Inequality]) -> Checked<Refutation> + 'a {
    move |facts| {
        record.push(refutation(facts, meter)?);
        Ok(record[record.len() - 1].clone())
    }
}

/// `facts` as the checker will prepare them, if it can be shown that their divisors are above 0.
pub fn prepared_if_defined(
    symbols: &SymbolTable,
    facts: Vec<Inequality>,
) -> Checked<Vec<Inequality>> {
    prepared_facts(symbols, facts, SortedSet::new(), &|_| Ok(true))
}

/// A proof that `facts` contradict each other, which is empty if none is found.
pub fn refutation(facts: &[Inequality], meter: &Meter) -> Metered<Refutation> {
    meter.charge(4 * facts.len() as u64)?;
    let facts_of =
        |places: &[usize]| places.iter().map(|&index| facts[index].clone()).collect_vec();
    let useful: Vec<usize> =
        (0..facts.len()).filter(|&index| facts[index].truth().is_none()).collect_vec();
    if let Some(line) = opposite_pair(facts, &useful) {
        return Ok(vec![line]);
    }
    if let Some(line) = contradiction(&Products::linear(facts_of(&useful)), meter)? {
        return Ok(vec![renumbered(line, &useful)]);
    }
    let Some(last) = facts.iter().rfind(|fact| fact.value.degree() > 1) else {
        return Ok(Vec::new());
    };
    let mut relevant = linked_facts(facts, last.value.symbols());
    if useful.iter().any(|index| facts[*index].value.degree() > 1 && !relevant.contains(index)) {
        relevant = useful;
    }
    let chosen: Vec<Inequality> = facts_of(&relevant);
    if has_solution(&chosen, meter).unwrap_or(false) {
        return Ok(Vec::new());
    }
    let nonlinear: Vec<&Poly> =
        chosen.iter().map(|fact| &fact.value).filter(|value| value.degree() > 1).collect_vec();
    let last_alone = (nonlinear.len() > 1).then_some((vec![&last.value], Breadth::Usual));
    let all = [Breadth::Usual, Breadth::Thorough].map_each(|breadth| (nonlinear.clone(), breadth));
    for (targets, breadth) in last_alone.into_iter().chain(all) {
        let found = meter.at_most(ATTEMPT, || {
            let products = Products::to_cancel(chosen.clone(), &targets, breadth, meter)?;
            match contradiction(&products, meter)? {
                Some(line) => with_lemmas(line, &products, relevant.clone(), facts.len(), meter),
                None => Ok(None),
            }
        });
        if let Ok(Some(lines)) = found {
            return Ok(lines);
        }
    }
    Ok(Vec::new())
}

/// Refutes the commonest case, in which the last fact contradicts a single earlier fact.
fn opposite_pair(facts: &[Inequality], useful: &[usize]) -> Option<Vec<RefutationTerm>> {
    let (&last, earlier) = useful.split_last()?;
    let (leading, coefficient) = facts[last].value.terms().last()?;
    earlier.iter().rev().find_map(|&index| {
        let (_, opposed) = facts[index].value.terms().last().filter(|term| term.0 == *leading)?;
        let weight = Some(-coefficient / opposed).filter(Rational::is_positive)?;
        let value = &facts[last].value + facts[index].value.scaled(&weight);
        let sum = Inequality { value, strict: facts[last].strict || facts[index].strict };
        (sum.truth() == Some(false))
            .then(|| vec![term(Rational::ONE, None, vec![last]), term(weight, None, vec![index])])
    })
}

/// Whether one of a few points shows that there is no contradiction to find.
fn has_solution(facts: &[Inequality], meter: &Meter) -> Metered<bool> {
    let polyhedron =
        Polyhedron::containing(facts.iter().filter(|fact| fact.value.degree() < 2), meter)?;
    let middles = [1, 1_000].map_each(|distance| polyhedron.point(&distance.into()));
    let zero = Rational::ZERO;
    // A polynomial of high degree tends to turn at small numbers, far from any vertex.
    let high_degree =
        facts.iter().rfind(|fact| fact.value.degree() > 2).map(|fact| fact.value.symbols());
    let small = high_degree.iter().flat_map(|symbols| {
        (-4..=8).map(move |value| {
            symbols.iter().map(|&symbol| (symbol, Rational::from(value))).collect()
        })
    });
    for point in middles.into_iter().chain(polyhedron.samples()).take(MAX_SAMPLES).chain(small) {
        meter.charge(facts.iter().map(|fact| fact.value.weight()).total())?;
        let holds = |fact: &Inequality| {
            let value = fact.value.evaluate(|symbol| point.get(&symbol).unwrap_or(&zero));
            value.is_positive() || value.is_zero() && !fact.strict
        };
        if facts.iter().rev().all(holds) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Terms that add up to 0, although none is negative and at least one is above 0.
fn contradiction(products: &Products, meter: &Meter) -> Metered<Option<Vec<RefutationTerm>>> {
    let (mut problem, mut rows) = (LinearProgram::default(), SortedMap::new());
    let mut positive = Row { constant: -Rational::ONE, terms: Vec::new() };
    for product in &products.terms {
        let column = add_column(&mut problem, &mut rows, product, meter)?;
        let is_strict = product.factors.iter().all(|&factor| products.facts[factor].strict);
        positive
            .terms
            .push_all((is_strict && product.root.is_none()).then_some((column, Rational::ONE)));
    }
    problem.equations.push_all(rows.into_values().chain([positive]));
    let Some(weights) = problem.minimise(Vec::new(), meter)? else { return Ok(None) };
    let mut line = Vec::new();
    for (product, weight) in
        products.terms.iter().zip(weights).filter(|(_, weight)| !weight.is_zero())
    {
        let Some(multiplier) = &product.multiplier else {
            line.push(term(weight, product.root.clone(), product.factors.clone()));
            continue;
        };
        // 4·m·e = (m + 1)²·e + (m − 1)²·(−e)
        let signed = if weight.is_positive() { multiplier.clone() } else { -multiplier };
        for (root, half) in [(&signed + Poly::one(), 0), (signed - Poly::one(), 1)] {
            line.push(term(
                weight.abs() / Rational::from(4),
                Some(root),
                vec![product.factors[0] - half],
            ));
        }
    }
    Ok(Some(line))
}

/// Adds a column for the weight of `product`, with an entry in the row of each of its monomials.
pub fn add_column(
    problem: &mut LinearProgram,
    rows: &mut SortedMap<Monomial, Row>,
    product: &Product,
    meter: &Meter,
) -> Metered<usize> {
    meter.charge(2 * product.value.weight())?;
    let column = problem.column(product.multiplier.is_some());
    for (monomial, coefficient) in product.value.terms() {
        rows.entry(monomial.clone()).or_default().terms.push((column, coefficient.clone()));
    }
    Ok(column)
}

/// `line`, preceded by a proof of each linear consequence that it uses. `places` has the index of
/// each given fact among the `count` facts of the obligation.
fn with_lemmas(
    line: Vec<RefutationTerm>,
    products: &Products,
    mut places: Vec<usize>,
    count: usize,
    meter: &Meter,
) -> Metered<Option<Refutation>> {
    let (given, mut lines) = (places.len(), Vec::new());
    for (index, lemma) in products.facts.iter().enumerate().skip(given) {
        let same = products.facts[..given].iter().position(|fact| fact == lemma);
        places.push(same.map_or(count + lines.len(), |position| places[position]));
        if same.is_some() || !line.iter().any(|term| term.2.contains(&index)) {
            continue;
        }
        let with_negation = [&products.facts[..given], &[lemma.negated()]].concat();
        let Some(mut proof) = contradiction(&Products::linear(with_negation), meter)? else {
            return Ok(None);
        };
        let Some(negation) = proof.iter().position(|term| term.2 == [given]) else {
            return Ok(None);
        };
        let Number(scale) = proof.remove(negation).0;
        for term in &mut proof {
            term.0.0 = &term.0.0 / &scale;
        }
        lines.push(renumbered(proof, &places));
    }
    lines.push(renumbered(line, &places));
    Ok(Some(lines))
}

fn renumbered(mut line: Vec<RefutationTerm>, places: &[usize]) -> Vec<RefutationTerm> {
    for RefutationTerm(_, _, factors) in &mut line {
        for factor in factors.iter_mut() {
            *factor = places[*factor];
        }
    }
    line
}

fn term(weight: Rational, root: Option<Poly>, factors: Vec<usize>) -> RefutationTerm {
    RefutationTerm(Number(weight), root, factors)
}
