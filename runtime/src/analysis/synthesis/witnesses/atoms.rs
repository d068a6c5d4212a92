//! The reciprocals and powers that a witness may need.

use std::collections::BTreeSet;

use super::desk::Desk;
use super::template::Basis;
use crate::algebra::Rational;
use crate::analysis::synthesis::cells::{loops_around, without_divisors};
use crate::certificate::{Atom, Checked, Number, Poly, Transition};

const MAX_DIVISORS: usize = 3;
const MAX_GROWTHS: usize = 4;

/// The templates of degrees from `least` to `most`, with their atoms, from the plainest on.
pub fn ladder(least: u64, most: u64, desk: &Desk) -> Checked<Vec<(Basis, Vec<Atom>)>> {
    let (divisors, mut all) = (divisors(desk)?, Vec::new());
    for degree in least..=most {
        let is_nested = desk.partition.steps().any(|cell| desk.depth(cell) > 1);
        all.extend(
            (degree > 2 && is_nested).then(|| (Basis { degree, is_tight: true }, Vec::new())),
        );
        all.push((Basis::of(degree), Vec::new()));
        all.extend(
            (degree <= 2 && !divisors.is_empty()).then(|| (Basis::of(degree), divisors.clone())),
        );
        if degree == least.max(2) {
            all.extend(growths(desk)?.into_iter().map(|atom| (Basis::of(least), vec![atom])));
        }
    }
    Ok(all)
}

/// One over each drift, and each chance to leave, that is a positive function of the parameters.
fn divisors(desk: &Desk) -> Checked<Vec<Atom>> {
    let (symbols, mut atoms) = (&desk.symbols, Vec::new());
    if symbols.program.parameters().is_empty() {
        return Ok(atoms);
    }
    for transition in desk.transitions() {
        let leaves = transition
            .outcomes
            .iter()
            .map(|own| Poly::constant(u8::from(own.to != Some(transition.from))));
        let mut candidates = vec![transition.mean(&Vec::from_iter(leaves), symbols)?];
        candidates.extend(transition.outcomes.iter().take(2).map(|own| own.frame.weight.clone()));
        for edge in desk.edges(desk.partition.origins[transition.from]) {
            // A fall that the state or a draw scales still has its rate as a coefficient.
            let fall = -&drift(edge, transition, desk)?;
            let rates = fall.collect_by(&|own| !symbols.is_constant(&Poly::symbol(own)));
            candidates.splice(0..0, rates.into_values());
        }
        for value in candidates.into_iter().filter(|own| symbols.is_constant(own)) {
            let value = without_divisors(value, symbols)?;
            if value.as_constant().is_some()
                || value.symbols().last() >= Some(&symbols.first_atom())
            {
                continue;
            }
            let atom = Atom::Reciprocal(value.scaled(&(Rational::ONE / value.content())));
            if atoms.len() < MAX_DIVISORS
                && !atoms.contains(&atom)
                && desk.trial(&mut |judge| judge.above_zero(&[], value.clone()))?
            {
                atoms.push(atom);
            }
        }
    }
    Ok(atoms)
}

/// For each loop in which a size is multiplied: that factor to the power of the rounds that remain.
fn growths(desk: &Desk) -> Checked<Vec<Atom>> {
    let (symbols, mut atoms) = (&desk.symbols, Vec::new());
    for transition in desk.transitions().filter(|own| own.is_step) {
        let mut bases = BTreeSet::new();
        for &variable in
            desk.survey.live[transition.start.at].iter().filter(|&&own| symbols.is_variable(own))
        {
            let own = Poly::symbol(variable);
            let after = drift(&own, transition, desk)? + transition.start.value(&own, symbols)?;
            let factors = after.terms().iter().filter(|term| {
                term.0.degree() == 1 && !symbols.is_constant(&Poly::term(term.0.clone(), 1))
            });
            bases.insert(factors.map(|term| term.1.abs()).sum::<Rational>());
        }
        let cycle = loops_around(symbols.program, transition.start.at).last();
        let guard = cycle.into_iter().flat_map(|cycle| desk.survey.guard(cycle, symbols.program));
        for (_, condition) in guard.filter(|own| own.1.value.degree() == 1) {
            let is_counted = drift(&condition.value, transition, desk)?
                .as_constant()
                .is_some_and(|own| own.is_negative());
            let exponent = condition.value.without_constant();
            for base in
                bases.iter().rev().take(2).rev().filter(|own| is_counted && **own > Rational::ONE)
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

/// The mean change of `value`, wherever the transition leads.
fn drift(value: &Poly, transition: &Transition, desk: &Desk) -> Checked<Poly> {
    let before = transition.start.value(value, &desk.symbols)?;
    let changes =
        transition.outcomes.iter().map(|own| Ok(own.frame.value(value, &desk.symbols)? - &before));
    Ok(transition
        .mean(&changes.collect::<Checked<Vec<_>>>()?, &desk.symbols)
        .unwrap_or_else(|_| Poly::zero()))
}
