//! Replaces the guard by inequalities that imply it. The "no" rules work only with inequalities,
//! and their answer for a stronger guard carries over, since a stronger guard ends each run no
//! later.
//!
//! A *"no" rule* disproves that the loop ends almost surely, or in finite mean time.

use super::context::{Context, LoopOrigin};
use super::factors::split_quadratic;
use super::gaps::{ExcludedBall, GapsOnLine};
use super::orthant::orthant;
use super::show::show_guard;
use crate::run::affine_branches;
use crate::step::LoopSystem;
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Rational, Scalar, root_above};
use prob_loop_model::answers::{Attempt, Proof, first_success};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::{Consume, PushAll};

const MAX_STRONGER_GUARDS: usize = 8;
const MAX_DERIVATIVES: usize = 3;

/// Applies a "no" rule, which needs inequalities, to this guard or to one that implies it.
///
/// A stronger guard ends each run no later, so a run that lasts under it also lasts under the
/// original guard.
pub fn with_inequalities(
    context: &Context,
    rule: &dyn Fn(&Context) -> Attempt<Proof>,
) -> Attempt<Proof> {
    let mut guards: Vec<Vec<Condition>> = vec![Vec::new()];
    let mut curved = Vec::new();
    for part in &context.system.guard {
        let options = inequalities_implying(context, part)?;
        let reads_frozen = || {
            part.polynomial.symbols().into_iter().any(|variable| context.system.is_frozen(variable))
        };
        curved.push_all((options.len() < 2 || reads_frozen()).then_some(part));
        for guard in std::mem::take(&mut guards) {
            for option in &options {
                guards.push([guard.as_slice(), option].concat());
            }
        }
        guards.truncate(MAX_STRONGER_GUARDS);
    }
    let mut guards: Vec<(Vec<Condition>, usize)> =
        guards.into_iter().map(|guard| (guard, 0)).collect_vec();
    // A part cannot fail while its change is nonnegative. The same holds for that change in turn.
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
        let origin = if context.origin == LoopOrigin::Restart {
            LoopOrigin::Restart
        } else {
            LoopOrigin::Derived
        };
        let mut stronger = context.derive(LoopSystem { guard, ..context.system.clone() }, origin);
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
    let last = std::iter::once_with(|| {
        context.with_search_budget(|| guard_with_orthants(context, &curved)).ok()?
    });
    first_success(guards.into_iter().chain(last.flatten()).map(attempt))
}

/// The guard together with the orthants of its `curved` parts. The parts that an orthant implies
/// come first, and their number is returned too.
fn guard_with_orthants(
    context: &Context,
    curved: &[&Condition],
) -> Metered<Option<(Vec<Condition>, usize)>> {
    let guard = &context.system.guard;
    if context.origin == LoopOrigin::Restart
        || guard.iter().any(|part| part.relation == Relation::NonZero)
    {
        return Ok(None);
    }
    let (mut implied, mut sides) = (Vec::new(), Vec::new());
    for part in curved {
        if let Some(inequalities) = orthant(context, part)? {
            implied.push((*part).clone());
            sides.extend(inequalities);
        }
    }
    let mut stronger = implied.clone();
    for part in guard {
        if !implied.contains(part) {
            stronger.push(part.clone());
        }
    }
    stronger.append(&mut sides);
    Ok((!implied.is_empty()).then_some((stronger, implied.len())))
}

/// A lower bound on the change of a linear inequality, as a polynomial in the new values.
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
        for (factor, rest) in affine_branches(update) {
            let rest = rest.scaled(coefficient);
            let noise = rest
                .collect_by(&|symbol| symbol < context.system.variables)
                .remove(&Monomial::one())
                .unwrap_or_else(Polynomial::zero);
            let lowest =
                context.invariant()?.start.range(&noise, context.domain(), context.meter)?.low();
            let trend = rest - noise;
            least = match (least, lowest.filter(|_| factor.is_one())) {
                (None, Some(lowest)) => Some((trend, lowest)),
                (Some((shared, least)), Some(lowest)) if shared == trend => {
                    Some((trend, lowest.min(least)))
                }
                _ => return Ok(None),
            };
        }
        if let Some((trend, lowest)) = least {
            change = change + trend + Polynomial::constant(lowest);
        }
    }
    Ok(change
        .symbols()
        .last()
        .is_some_and(|last| *last < context.system.variables)
        .then_some(change))
}

/// Conjunctions of inequalities that each imply `part`: `part` itself if it is an inequality, the
/// half-spaces that lie outside what it excludes, and the wedges in which its two factors have one
/// sign.
fn inequalities_implying(context: &Context, part: &Condition) -> Metered<Vec<Vec<Condition>>> {
    let relation =
        if part.relation == Relation::NonZero { Relation::Positive } else { part.relation };
    let inequality = |polynomial| Condition { polynomial, relation };
    let mut halves = Vec::new();
    if let Some(GapsOnLine { form, gaps }) = GapsOnLine::of(part, context)? {
        let above = gaps.last().and_then(|gap| gap.to.as_ref());
        let below = gaps.first().and_then(|gap| gap.from.as_ref());
        halves.push_all(above.map(|end| &form - Polynomial::constant(end.high.clone())));
        halves.push_all(below.map(|end| Polynomial::constant(end.low.clone()) - &form));
    } else if part.polynomial.degree() == 2
        && let Some(ExcludedBall { forms, radius }) =
            ExcludedBall::excluded_by(&part.polynomial, context)?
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
            halves.push_all([&form - &edge, -&form - edge]);
        }
    }
    let mut options = Vec::new();
    if part.relation != Relation::NonZero {
        options.push(vec![part.clone()]);
    }
    for half in halves {
        options.push(vec![inequality(half)]);
    }
    if part.polynomial.degree() == 2
        && part.polynomial.symbols().len() > 1
        && let Some([left, right]) = split_quadratic(context, &part.polynomial)?
    {
        let opposite = vec![inequality(-&left), inequality(-&right)];
        options.push(vec![inequality(left), inequality(right)]);
        options.push(opposite);
    }
    Ok(options)
}
