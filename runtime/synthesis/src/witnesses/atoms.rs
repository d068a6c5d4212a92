//! Chooses the templates to try, which are witnesses with unknown coefficients, and their *atoms*:
//! the reciprocals and powers that a witness may need beside polynomials. For example, a walk from
//! `n` that falls by `p` a step on average needs `n/p`. Treating `1/p` as one more symbol keeps the
//! witness a polynomial.

use super::context::WitnessContext;
use super::template::Basis;
use crate::cells::{loops_around, without_divisors};
use prob_loop_certificate::{Atom, Checked, Number, Poly, Transition};
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::{Action, Function, Value};
use prob_loop_model::collections::{Consume, PushAll, SortedSet};

const MAX_DIVISORS: usize = 3;
const MAX_GROWTHS: usize = 4;

/// The templates of degrees from `least` to `most`, with their atoms, simplest first.
pub fn templates_to_try(
    least: u64,
    most: u64,
    context: &WitnessContext,
) -> Checked<Vec<(Basis, Vec<Atom>)>> {
    let (divisors, mut templates) = (reciprocal_atoms(context)?, Vec::new());
    for degree in least..=most {
        let is_nested = context.partition.steps().any(|cell| context.loop_depth(cell) > 1);
        templates.push_all(
            (degree > 2 && is_nested)
                .then(|| (Basis { is_tight: true, ..Basis::of_degree(degree) }, Vec::new())),
        );
        templates.push((Basis::of_degree(degree), Vec::new()));
        templates.push_all(
            (degree <= 2 && !divisors.is_empty())
                .then(|| (Basis::of_degree(degree), divisors.clone())),
        );
        if degree == least.max(2) {
            for atom in [written_powers(context)?, power_atoms(context)?].concat() {
                templates.push((Basis::of_degree(least), vec![atom]));
            }
        }
    }
    Ok(templates)
}

/// The reciprocal of each drift, and of each probability of leaving, that is a positive function of
/// the parameters.
fn reciprocal_atoms(context: &WitnessContext) -> Checked<Vec<Atom>> {
    let (symbols, mut atoms) = (&context.symbols, Vec::new());
    if symbols.program.parameters().is_empty() {
        return Ok(atoms);
    }
    for transition in context.transitions() {
        let leaves = transition
            .outcomes
            .iter()
            .map(|outcome| Poly::constant(u8::from(outcome.to != Some(transition.from))));
        let mut candidates = vec![transition.mean(&Vec::from_iter(leaves), symbols)?];
        candidates.push_all(
            transition.outcomes.iter().take(2).map(|outcome| outcome.state.weight.clone()),
        );
        // A probability or a fall that the state or a draw scales still has its rate as a coefficient.
        let rates = |value: &Poly| {
            value.collect_by(&|symbol| !symbols.is_constant(&Poly::symbol(symbol))).into_values()
        };
        candidates = candidates.iter().flat_map(rates).collect_vec();
        for facet in context.facets(context.partition.origins[transition.from]) {
            candidates.splice(0..0, rates(&-&drift(facet, transition, context)?));
        }
        for value in candidates {
            let value = without_divisors(value, symbols)?;
            if value.as_constant().is_some()
                || value.symbols().last() >= Some(&symbols.first_atom())
            {
                continue;
            }
            let atom = Atom::Reciprocal(value.scaled(&(Rational::ONE / value.content())));
            if atoms.len() < MAX_DIVISORS
                && !atoms.contains(&atom)
                && context
                    .check_on_trial(&mut |verifier| verifier.above_zero(&[], value.clone()))?
            {
                atoms.push(atom);
            }
        }
    }
    Ok(atoms)
}

/// The powers of positive numbers that the program itself takes.
fn written_powers(context: &WitnessContext) -> Checked<Vec<Atom>> {
    let (symbols, mut atoms) = (&context.symbols, Vec::new());
    for node in symbols.program.nodes() {
        if let Action::Set { value: Value::Apply(Function::Power { base, exponent }), .. } =
            &node.action
            && let Some(base) = symbols.translate(base)?.as_constant().filter(Rational::is_positive)
        {
            let atom = Atom::Power(Number(base), symbols.translate(exponent)?.without_constant());
            if atoms.len() < MAX_GROWTHS && !atoms.contains(&atom) {
                atoms.push(atom);
            }
        }
    }
    Ok(atoms)
}

/// For each loop in which a size is multiplied: that factor to the power of the rounds that remain.
fn power_atoms(context: &WitnessContext) -> Checked<Vec<Atom>> {
    let (symbols, mut atoms) = (&context.symbols, Vec::new());
    for transition in context.transitions().filter(|transition| transition.is_step) {
        let mut bases = SortedSet::new();
        for &variable in context.summary.live[transition.start.at]
            .iter()
            .filter(|&&symbol| symbols.is_variable(symbol))
        {
            let symbolic = Poly::symbol(variable);
            let after = drift(&symbolic, transition, context)?
                + transition.start.value(&symbolic, symbols)?;
            let factors = after.terms().iter().filter(|term| {
                term.0.degree() == 1 && !symbols.is_constant(&Poly::term(term.0.clone(), 1))
            });
            bases.insert(factors.map(|term| term.1.abs()).sum::<Rational>());
        }
        let cycle = loops_around(symbols.program, transition.start.at).last();
        let guard =
            cycle.into_iter().flat_map(|cycle| context.summary.guard(cycle, symbols.program));
        for (_, condition) in guard.filter(|(_, fact)| fact.value.degree() == 1) {
            let is_counted = drift(&condition.value, transition, context)?
                .as_constant()
                .is_some_and(|change| change.is_negative());
            let exponent = condition.value.without_constant();
            for base in
                bases.iter().rev().take(2).rev().filter(|base| is_counted && **base > Rational::ONE)
            {
                // A counter that only sometimes moves needs a larger base.
                for base in [base.clone(), base.ceil(), base.ceil().pow(2)] {
                    let atom = Atom::Power(Number(base), exponent.clone());
                    if atoms.len() < MAX_GROWTHS && !atoms.contains(&atom) {
                        atoms.push(atom);
                    }
                }
            }
        }
    }
    Ok(atoms)
}

/// The mean change of `value`, wherever the transition leads, or 0 if it has no known mean.
fn drift(value: &Poly, transition: &Transition, context: &WitnessContext) -> Checked<Poly> {
    let before = transition.start.value(value, &context.symbols)?;
    let mut changes = Vec::new();
    for outcome in &transition.outcomes {
        changes.push(outcome.state.value(value, &context.symbols)? - &before);
    }
    Ok(transition.mean(&changes, &context.symbols).unwrap_or_default())
}
