//! Turns one polynomial for each variable into the assignments of a Prob-solvable loop, by ordering
//! the updates and turning coins back into branches. A loop is *Prob-solvable* if each update is
//! linear in its own variable and polynomial in earlier ones. A *coin* is a draw of 0 or 1 that
//! stands for a random choice in the polynomial. The proof rules apply to a program only once it
//! has this form.

use super::follow::{Added, RewriteSymbols};
use crate::algebra::{Meter, Polynomial, Scalar, Symbol, merge};
use crate::checked::{Assignment, Branch};
use crate::collections::{Consume, SortedMap, SortedSet};

type Finals = Vec<(Symbol, Polynomial)>;

/// The updates in an order in which each reads its own old value, and only new values of others.
///
/// The old value of another variable is found from its new value, if its update can be undone.
pub(super) fn in_new_values(
    mut pending: Finals,
    symbols: &RewriteSymbols<'_>,
    meter: &Meter,
) -> Option<Finals> {
    let variable = |symbol| match symbols.kind(symbol) {
        None => Some(symbol),
        Some(Added::Old(variable)) => Some(*variable),
        Some(_) => None,
    };
    let (mut done, mut undone, mut ordered) = (SortedSet::new(), SortedMap::new(), Vec::new());
    while !pending.is_empty() {
        meter.charge(pending.len() as u64).ok()?;
        let is_ready = |(target, value): &(Symbol, Polynomial)| {
            value
                .symbols()
                .into_iter()
                .filter_map(variable)
                .all(|read| read == *target || done.contains(&read))
        };
        let (target, value) = pending.remove(pending.iter().position(is_ready)?);
        let (current, old) = (Polynomial::symbol(target), symbols.old(target));
        let value = value.substitute(|symbol| undone.get(&symbol), meter).ok()?;
        if value
            .symbols()
            .into_iter()
            .any(|read| read != old && matches!(symbols.kind(read), Some(Added::Old(_))))
        {
            return None;
        }
        if let [rest, factor] = &*value.coefficients_in(old)
            && let Some(inverse) =
                factor.as_constant().and_then(|factor| symbols.program.domain().reciprocal(&factor))
        {
            undone.insert(old, (&current - rest).scaled(&inverse));
        }
        done.insert(target);
        let value = value.replace(old, &current, meter).ok()?;
        if value != current {
            ordered.push((target, value));
        }
    }
    Some(ordered)
}

/// An assignment for each coin and draw that several values share, and then one for each value.
pub(super) fn settled(
    finals: Finals,
    symbols: &mut RewriteSymbols<'_>,
    meter: &Meter,
) -> Option<Vec<Assignment>> {
    let mut readers: SortedMap<Symbol, usize> = SortedMap::new();
    for symbol in finals.iter().flat_map(|(_, value)| value.symbols()) {
        *readers.entry(symbol).or_default() += 1;
    }
    readers.retain(|&symbol, count| {
        *count > 1 && matches!(symbols.kind(symbol), Some(Added::Coin(_) | Added::Draw(_)))
    });
    let mut shared = Vec::new();
    for symbol in readers.into_keys() {
        let (name, kind) = (symbols.name(symbol).to_owned(), symbols.share(symbol));
        shared.push((symbol, Polynomial::symbol(symbols.add(name + "'", kind))));
    }
    let assignment =
        |(target, value)| Some(Assignment { target, branches: branches(value, symbols, meter)? });
    shared.into_iter().chain(finals).map(assignment).try_collect_vec()
}

/// The distinct values that `value` has as its coins fall, with their probabilities.
fn branches(value: Polynomial, symbols: &RewriteSymbols<'_>, meter: &Meter) -> Option<Vec<Branch>> {
    let mut outcomes = vec![(value.clone(), Scalar::ONE)];
    for coin in value.symbols() {
        let Some(Added::Coin(chance)) = symbols.kind(coin) else { continue };
        let sides =
            [(Polynomial::one(), chance.clone()), (Polynomial::zero(), Scalar::ONE - chance)];
        let mut split = Vec::new();
        for (value, probability) in outcomes {
            if !value.mentions(coin) {
                split.push((value, probability));
                continue;
            }
            for (side, chance) in &sides {
                split.push((
                    value.replace(coin, side, meter).ok()?,
                    probability.times(chance, meter).ok()?,
                ));
            }
        }
        outcomes = merge(split, meter).ok()?;
    }
    Some(
        outcomes
            .into_iter()
            .map(|(value, probability)| Branch { probability, value })
            .collect_vec(),
    )
}
