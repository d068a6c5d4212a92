//! Inequalities that imply the guard, for the "no" rules.

use super::context::{Context, Origin};
use super::factors::split_quadratic;
use super::gaps::{Ball, Line};
use super::orthant::orthant;
use super::show::show_guard;
use crate::algebra::{Metered, Monomial, Polynomial, Rational, Scalar, root_above};
use crate::analysis::answers::{Attempt, Proof, first_success};
use crate::analysis::solvable::run::direct_cases;
use crate::analysis::solvable::step::System;
use crate::model::{Condition, Relation};

const MAX_STRONGER_GUARDS: usize = 8;
const MAX_DERIVATIVES: usize = 3;

/// Applies a "no" rule, which needs inequalities, to this guard or to one that implies it.
///
/// A stronger guard ends each run no later, so what it fails to end, this one does too.
pub fn with_inequalities(
    context: &Context,
    rule: &dyn Fn(&Context) -> Attempt<Proof>,
) -> Attempt<Proof> {
    let mut guards: Vec<Vec<Condition>> = vec![Vec::new()];
    let mut curved = Vec::new();
    for part in &context.system.guard {
        let options = inequalities_implying(context, part)?;
        let reads_frozen =
            || part.polynomial.symbols().into_iter().any(|own| context.system.is_frozen(own));
        curved.extend((options.len() < 2 || reads_frozen()).then_some(part));
        let extended = guards
            .iter()
            .flat_map(|guard| options.iter().map(|option| [guard.as_slice(), option].concat()));
        guards = extended.take(MAX_STRONGER_GUARDS).collect();
    }
    let mut guards: Vec<(Vec<Condition>, usize)> =
        guards.into_iter().map(|guard| (guard, 0)).collect();
    // A part cannot fail while its change is nonnegative, nor can that while its own change is.
    let mut rising = context.system.guard.clone();
    while (context.system.guard.len() == 1 && rising.len() <= MAX_DERIVATIVES)
        && let Some(change) = least_change(context, &rising[rising.len() - 1])?
    {
        rising.push(Condition { polynomial: change, relation: Relation::NonNegative });
        guards.push((rising.clone(), rising.len() - 1));
    }
    let attempt = |(guard, implied): (Vec<Condition>, usize)| {
        if guard == context.system.guard {
            return rule(context);
        }
        let origin =
            if context.origin == Origin::Restart { Origin::Restart } else { Origin::Derived };
        let mut stronger = context.derive(System { guard, ..context.system.clone() }, origin);
        stronger.implied = stronger.system.guard[..implied].to_vec();
        stronger.assumed_at_start.clone_from(&context.assumed_at_start);
        let note = match implied {
            0 => String::new(),
            _ => format!("; its first {implied} cannot fail while the other parts hold"),
        };
        let guard = show_guard(&stronger);
        Ok(rule(&stronger)?
            .preface("guard", format!("this is for the stronger guard {guard}{note}")))
    };
    let last = std::iter::once_with(|| context.searching(|| in_orthants(context, &curved)).ok()?);
    first_success(guards.into_iter().chain(last.flatten()).map(attempt))
}

/// The guard with the orthants of the `curved` parts, and the number of those, which come first.
fn in_orthants(
    context: &Context,
    curved: &[&Condition],
) -> Metered<Option<(Vec<Condition>, usize)>> {
    let guard = &context.system.guard;
    if context.origin == Origin::Restart
        || guard.iter().any(|part| part.relation == Relation::NonZero)
    {
        return Ok(None);
    }
    let (mut implied, mut walls) = (Vec::new(), Vec::new());
    for part in curved {
        if let Some(own) = orthant(context, part)? {
            implied.push((*part).clone());
            walls.extend(own);
        }
    }
    let others = guard.iter().filter(|part| !implied.contains(part));
    let all = implied.iter().chain(others).cloned().chain(walls);
    Ok((!implied.is_empty()).then(|| (all.collect(), implied.len())))
}

/// A polynomial in the new values that the change of a linear inequality is at least.
fn least_change(context: &Context, part: &Condition) -> Metered<Option<Polynomial>> {
    if part.relation == Relation::NonZero || part.polynomial.degree() != 1 {
        return Ok(None);
    }
    let mut change = Polynomial::zero();
    for (monomial, coefficient) in part.polynomial.terms() {
        let Some(update) =
            monomial.as_power().and_then(|(symbol, _)| context.system.update(symbol))
        else {
            continue;
        };
        // The branches must agree but for a summand that is bounded below.
        let mut least: Option<(Polynomial, Rational)> = None;
        for (factor, rest) in direct_cases(update) {
            let rest = rest.scaled(coefficient);
            let noise = rest
                .collect_by(&|symbol| symbol < context.system.variables)
                .remove(&Monomial::one())
                .unwrap_or_else(Polynomial::zero);
            let floor =
                context.invariant()?.start.range(&noise, context.domain(), context.meter)?.low();
            let trend = rest - noise;
            least = match (least, floor.filter(|_| factor.is_one())) {
                (None, Some(floor)) => Some((trend, floor)),
                (Some((shared, least)), Some(floor)) if shared == trend => {
                    Some((trend, floor.min(least)))
                }
                _ => return Ok(None),
            };
        }
        change = least
            .into_iter()
            .fold(change, |change, (trend, floor)| change + trend + Polynomial::constant(floor));
    }
    Ok(change
        .symbols()
        .last()
        .is_some_and(|last| *last < context.system.variables)
        .then_some(change))
}

/// `part` itself if it is an inequality, the half-spaces that lie outside what it excludes, and the
/// wedges in which its two factors have one sign.
fn inequalities_implying(context: &Context, part: &Condition) -> Metered<Vec<Vec<Condition>>> {
    let relation =
        if part.relation == Relation::NonZero { Relation::Positive } else { part.relation };
    let mut halves = Vec::new();
    if let Some(Line { form, gaps }) = Line::of(part, context)? {
        let above = gaps.last().and_then(|gap| gap.to.as_ref());
        let below = gaps.first().and_then(|gap| gap.from.as_ref());
        halves.extend(above.map(|end| &form - Polynomial::constant(end.high.clone())));
        halves.extend(below.map(|end| Polynomial::constant(end.low.clone()) - &form));
    } else if part.polynomial.degree() == 2
        && let Some(Ball { forms, radius }) = Ball::excluded_by(&part.polynomial, context)?
    {
        for (scale, form) in forms {
            let Some(square) = scale.reciprocal().map(|inverse| inverse * &radius) else {
                continue;
            };
            // The root of `r` is at most `r + 1/4`.
            let edge = Polynomial::constant(match square.as_rational() {
                Some(square) => root_above(square).into(),
                None => square + Scalar::from(Rational::new(1, 4)),
            });
            halves.extend([&form - &edge, -&form - edge]);
        }
    }
    let mut options: Vec<Vec<Polynomial>> = halves.into_iter().map(|half| vec![half]).collect();
    if part.polynomial.degree() == 2
        && part.polynomial.symbols().len() > 1
        && let Some([one, other]) = split_quadratic(context, &part.polynomial)?
    {
        options.extend([vec![one.clone(), other.clone()], vec![-&one, -&other]]);
    }
    let own = (part.relation != Relation::NonZero).then(|| vec![part.clone()]);
    let parts = |all: Vec<Polynomial>| {
        all.into_iter().map(|polynomial| Condition { polynomial, relation }).collect()
    };
    Ok(own.into_iter().chain(options.into_iter().map(parts)).collect())
}
