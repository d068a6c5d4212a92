//! From a value for each case of the start to the greatest of a few formulas.

use super::desk::Desk;
use crate::certificate::{Atom, Checked, Meaning, Poly, Transition, refuse};

/// Few formulas, of which in each case one is at least the value of that case.
pub fn covering(mut cases: Vec<(&Transition, Poly)>, desk: &Desk) -> Checked<Vec<Poly>> {
    let stepper = desk.stepper();
    // The largest values come first, since they are likely to cover the others.
    let mut sizes = Vec::new();
    for (transition, value) in &cases {
        let point = desk.point_in(transition, 1_000)?;
        sizes.push(-desk.at_point(value, &point)?.constant_term());
    }
    let mut order: Vec<usize> = (0..cases.len()).collect();
    order.sort_by_key(|&own| &sizes[own]);
    cases = order.into_iter().map(|own| cases[own].clone()).collect();

    let mut pieces: Vec<Poly> = Vec::new();
    for (index, (transition, value)) in cases.iter().enumerate() {
        if is_covered(transition, value, &pieces, desk)? {
            continue;
        }
        // A formula for a few small values of the parameters may be far too large for the others.
        let mut is_modest = true;
        for (other, own) in cases[..index].iter().filter(|_| value.as_constant().is_none()) {
            is_modest = is_modest
                && is_covered(
                    other,
                    value,
                    &[&pieces[..], std::slice::from_ref(own)].concat(),
                    desk,
                )?;
        }
        let [low, high] = stepper.range(&stepper.path(transition.start.clone())?, value)?;
        let piece = high
            .clone()
            .filter(|_| !is_modest || low == high)
            .map_or(value.clone(), Poly::constant);
        pieces.retain(|own| (&piece - own).as_constant().is_none_or(|gap| gap.is_negative()));
        pieces.push(piece);
    }
    pieces.reverse();
    Ok(pieces)
}

fn is_covered(case: &Transition, value: &Poly, pieces: &[Poly], desk: &Desk) -> Checked<bool> {
    pieces.iter().try_fold(false, |any, piece| {
        Ok(any || desk.at_least_zero(&case.start.facts, piece - value)?)
    })
}

/// `value` as a certificate writes it, with the atoms that it needs added to `atoms`.
pub fn written(value: &Poly, atoms: &mut Vec<Atom>, desk: &Desk) -> Checked<Poly> {
    let (symbols, mut renamed) = (&desk.symbols, Vec::new());
    for symbol in value.symbols().split_off(&symbols.first_atom()) {
        match &symbols.entry(symbol).meaning {
            Meaning::Atom(atom) if symbols.is_constant(atom.operand()) => {
                let place = atoms.iter().position(|own| own == atom).unwrap_or_else(|| {
                    atoms.push(atom.clone());
                    atoms.len() - 1
                });
                renamed.push((symbol, Poly::symbol(symbols.first_atom() + place)));
            }
            Meaning::Parameter => {}
            _ => return refuse("the formula depends on parameters alone"),
        }
    }
    Ok(value.substitute(
        |own| renamed.iter().find(|pair| pair.0 == own).map(|pair| &pair.1),
        symbols.meter,
    )?)
}
