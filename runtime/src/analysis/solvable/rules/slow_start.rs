//! R16, slow start.
//!
//! Let `y` never change, and start independently of the rest, with one sign and a density that
//! stays away from 0 next to `y = 0`. The loop is not PAST if it is entered, the guard does not read
//! `y`, and each exit is a strict inequality that falls by at most a constant times positive powers
//! of `|y|`.

use crate::algebra::{Metered, Polynomial, Scalar, Symbol};
use crate::analysis::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use crate::analysis::solvable::conditions::{Context, exits, some_entry};
use crate::analysis::solvable::step::reads;
use crate::model::{Assignment, Distribution, Relation};

pub fn prove(context: &Context) -> Attempt<Proof> {
    let rates: Vec<Symbol> = context
        .system
        .start
        .iter()
        .filter(|start| is_often_tiny(context, start))
        .map(|start| start.target)
        .collect();
    if rates.is_empty() {
        return unmet("no variable keeps a start value that is often close to 0");
    }
    first_success(rates.into_iter().map(|rate| prove_with(context, rate)))
}

/// Whether the variable is constant, independent and of one sign, with an infinite `E[1/|y|]`.
fn is_often_tiny(context: &Context, start: &Assignment) -> bool {
    let (system, domain, rate) = (&context.system, context.domain(), start.target);
    let is_frozen = system.update(rate).is_none_or(|update| {
        update.branches.iter().all(|branch| branch.value == Polynomial::symbol(rate))
    });
    let is_private = |symbol| {
        system.start.iter().all(|other| other.target == rate || !reads(other).contains(&symbol))
    };
    let is_dense_at_zero = |value: &Polynomial| {
        let [(monomial, scale)] = value.terms() else { return false };
        let Some((draw, _)) = monomial
            .as_power()
            .filter(|(draw, _)| is_private(*draw) && domain.range(scale).excludes_zero())
        else {
            return false;
        };
        match system.law(draw) {
            Some(Distribution::Uniform) => true,
            Some(Distribution::Gamma { shape } | Distribution::Beta { a: shape, .. }) => {
                domain.is_non_negative(&(Scalar::ONE - shape))
            }
            _ => false,
        }
    };
    is_frozen
        && is_private(rate)
        && !system.guard_variables().contains(&rate)
        && matches!(&*start.branches, [only] if is_dense_at_zero(&only.value))
}

fn prove_with(context: &Context, rate: Symbol) -> Attempt<Proof> {
    let name = context.system.names.symbol(rate);
    let Some(outcomes) = context.outcomes()? else {
        return unmet("there are too many joint branches to list");
    };
    for part in exits(context)? {
        for outcome in outcomes {
            let change = outcome.apply(&part.polynomial, context.meter)? - &part.polynomial;
            if part.relation != Relation::Positive || !falls_with(context, &change, rate)? {
                return unmet(format!(
                    "the falls of G are not known to be at most a multiple of {name}"
                ));
            }
        }
    }
    let Some(start) = some_entry(context)? else {
        return unmet("the loop is not known to be entered");
    };
    Ok(Proof::new(Rule::SlowStart, Claim::NotPast)
        .fact(
            "rate",
            format!(
                "{name} never changes, and is so often close to 0 that E[1/|{name}|] is infinite"
            ),
        )
        .fact("falls", format!("for small {name}, each is at most a multiple of |{name}|"))
        .fact("entry", format!("the start {start} is inside the guard, whatever {name} is"))
        .hence(format!("such runs take at least a multiple of 1/|{name}| iterations")))
}

fn falls_with(context: &Context, change: &Polynomial, rate: Symbol) -> Metered<bool> {
    let sign = if context.invariant()?.start.get(rate).is_negative() { -1 } else { 1 };
    let in_size =
        change.replace(rate, &Polynomial::symbol(rate).scaled(&sign.into()), context.meter)?;
    for (power, coefficient) in in_size.coefficients_in(rate).iter().enumerate() {
        let range = context.range(coefficient)?;
        let is_bounded_below = range.low().is_some() || coefficient.as_constant().is_some();
        if !(range.is_non_negative() || (power > 0 && is_bounded_below)) {
            return Ok(false);
        }
    }
    Ok(true)
}
