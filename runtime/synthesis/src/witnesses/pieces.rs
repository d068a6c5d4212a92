//! Writes a bound as the greatest of a few formulas in the parameters, called its *pieces*. The
//! start of a program may split into cases by the values of the parameters, and the bound has a
//! value in each case. The answer must be one formula that holds in all of them.

use super::context::WitnessContext;
use prob_loop_certificate::{Atom, Checked, Meaning, Poly, Transition, refuse};
use prob_loop_model::collections::{Consume, StableSort};

/// A few formulas such that, in each case, one of them is at least the value of that case.
pub fn covering_formulas(
    mut cases: Vec<(&Transition, Poly)>,
    context: &WitnessContext,
) -> Checked<Vec<Poly>> {
    let executor = context.executor();
    // The largest values come first, since they are likely to cover the others.
    let mut sizes = Vec::new();
    for (transition, value) in &cases {
        let point = context.point_in(transition, 1_000)?;
        sizes.push(-context.at_point(value, &point)?.constant_term());
    }
    let mut order: Vec<usize> = (0..cases.len()).collect_vec();
    order.stable_sort_by_key(|&index| &sizes[index]);
    cases = order.into_iter().map(|index| cases[index].clone()).collect_vec();

    let mut pieces: Vec<Poly> = Vec::new();
    for (index, (transition, value)) in cases.iter().enumerate() {
        if is_covered(transition, value, &pieces, context)? {
            continue;
        }
        // A formula for a few small values of the parameters may be far too large for the others.
        let mut is_modest = true;
        for (earlier, earlier_value) in
            cases[..index].iter().filter(|_| value.as_constant().is_none())
        {
            is_modest = is_modest
                && is_covered(
                    earlier,
                    value,
                    &[&pieces[..], std::slice::from_ref(earlier_value)].concat(),
                    context,
                )?;
        }
        let [low, high] = executor.range(&executor.path(transition.start.clone())?, value)?;
        let piece = high
            .clone()
            .filter(|_| !is_modest || low == high)
            .map_or(value.clone(), Poly::constant);
        pieces.retain(|kept| (&piece - kept).as_constant().is_none_or(|gap| gap.is_negative()));
        pieces.push(piece);
    }
    pieces.reverse();
    Ok(pieces)
}

fn is_covered(
    case: &Transition,
    value: &Poly,
    pieces: &[Poly],
    context: &WitnessContext,
) -> Checked<bool> {
    for piece in pieces {
        if context.at_least_zero(&case.start.facts, piece - value)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `value` as a certificate writes it, with the atoms that it needs added to `atoms`.
pub fn with_declared_atoms(
    value: &Poly,
    atoms: &mut Vec<Atom>,
    context: &WitnessContext,
) -> Checked<Poly> {
    let (symbols, mut translate) = (&context.symbols, Vec::new());
    for symbol in value.symbols().split_off(&symbols.first_atom()) {
        match &symbols.entry(symbol).meaning {
            Meaning::Atom(atom) if symbols.is_constant(atom.operand()) => {
                let place = atoms.iter().position(|known| known == atom).unwrap_or_else(|| {
                    atoms.push(atom.clone());
                    atoms.len() - 1
                });
                translate.push((symbol, Poly::symbol(symbols.first_atom() + place)));
            }
            Meaning::Parameter => {}
            _ => return refuse("the formula depends on parameters alone"),
        }
    }
    Ok(value.substitute(
        |symbol| translate.iter().find(|pair| pair.0 == symbol).map(|pair| &pair.1),
        symbols.meter,
    )?)
}
