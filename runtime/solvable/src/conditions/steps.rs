//! Bounds on how much a polynomial changes in one iteration: the size of a step, its variance, and
//! the steepest fall that some move makes. The martingale rules need these beside the drift, which
//! is the mean change given the state.
//!
//! A *move* fixes the branch of each update and, nearly, the value of each draw.

use super::context::Context;
use super::show::show_size;
use crate::run::{affine_branches, joined};
use crate::step::{draws, moves};
use prob_loop_model::algebra::{
    AsymptoticSize, Envelope, GrowthOrder, Metered, Monomial, Polynomial, Rational, Scalar,
    Substitution, Symbol,
};

/// A way to lower a polynomial by at least some order, with constant probability.
pub struct Fall {
    pub order: GrowthOrder,
    /// The branch that causes the fall, in words.
    pub how: String,
}

/// Bounds on the change of `polynomial`, whichever way the iteration goes.
pub fn step_bounds(context: &Context, polynomial: &Polynomial) -> Metered<Envelope> {
    let Some(outcomes) = context.outcomes()? else { return steps_by_variable(context, polynomial) };
    let mut changes = Vec::new();
    for outcome in outcomes {
        changes.push(context.envelope(&(outcome.apply(polynomial, context.meter)? - polynomial))?);
    }
    Ok(joined(changes, context.domain()))
}

/// The variance of the next value of `polynomial`, given the state.
pub fn step_variance(context: &Context, polynomial: &Polynomial) -> Metered<Polynomial> {
    let mean = context.drift(polynomial)?.0 + polynomial;
    let square = context
        .system
        .expected_next(&polynomial.times(polynomial, context.meter)?, context.meter)?;
    Ok(square - mean.times(&mean, context.meter)?)
}

/// The expected square of the change of `polynomial`, given the state.
pub fn step_spread(context: &Context, polynomial: &Polynomial) -> Metered<Polynomial> {
    let drift = context.drift(polynomial)?.0;
    Ok(step_variance(context, polynomial)? + drift.times(&drift, context.meter)?)
}

/// Looks for a bound on the variance of a step that passes `is_small`. Returns whether one was
/// found, and the last bound tried, in words.
pub fn bound_variance(
    context: &Context,
    polynomial: &Polynomial,
    is_small: &dyn Fn(&AsymptoticSize) -> bool,
) -> Metered<(bool, String)> {
    let steps = step_bounds(context, polynomial)?.size(context.domain());
    let square = steps.times(&steps, context.meter)?;
    if is_small(&square) {
        return Ok((
            true,
            format!(
                "the steps are {}, so their variance is {}",
                show_size(context, &steps),
                show_size(context, &square)
            ),
        ));
    }
    let variance = step_variance(context, polynomial)?;
    let size = context.envelope(&variance)?.excess();
    Ok((
        is_small(&size),
        format!(
            "the variance of a step is {}, which is {}",
            context.show(&variance),
            show_size(context, &size)
        ),
    ))
}

/// A rate `δ > 0` such that the drift of `polynomial` is at most `O(scale) − δ·polynomial`.
pub fn contraction_rate(
    context: &Context,
    polynomial: &Polynomial,
    scale: &GrowthOrder,
) -> Metered<Option<Scalar>> {
    proportion(context, &-&context.drift(polynomial)?.0, polynomial, scale)
}

/// A rate `δ > 0` such that `value` is eventually at least `δ·unit − O(scale)`.
pub fn proportion(
    context: &Context,
    value: &Polynomial,
    unit: &Polynomial,
    scale: &GrowthOrder,
) -> Metered<Option<Scalar>> {
    let domain = context.domain();
    let Some((leading, coefficient)) = unit.terms().last() else { return Ok(None) };
    let inverse = domain.reciprocal(coefficient);
    let full = inverse
        .map(|inverse| value.coefficient(leading) * inverse)
        .filter(|rate| domain.is_positive(rate));
    let Some(full) = full else { return Ok(None) };
    for rate in [full.clone(), full * Scalar::from(Rational::new(1, 2))] {
        if context.envelope(&(value - unit.scaled(&rate)))?.deficit().is_within(scale, domain) {
            return Ok(Some(rate));
        }
    }
    Ok(None)
}

/// The steepest fall of `polynomial` that some branch eventually makes from every state in the
/// loop.
pub fn steepest_fall(context: &Context, polynomial: &Polynomial) -> Metered<Option<Fall>> {
    let mut best: Option<Fall> = None;
    let mut offer = |order: Option<GrowthOrder>, how: &dyn Fn() -> String| {
        let is_steeper = |order: &GrowthOrder| {
            best.as_ref().is_none_or(|best| {
                order.compare(&best.order, context.domain()).is_some_and(|order| order.is_gt())
            })
        };
        if let Some(order) = order.filter(is_steeper) {
            best = Some(Fall { order, how: how() });
        }
    };
    let mut last_outcome = None;
    for step in context.moves()? {
        let fall = polynomial - step.apply(polynomial, context.meter)?;
        offer(context.envelope(&fall)?.at_least().cloned(), &|| step.describe(&context.system));
        if step.probability().is_some()
            || last_outcome.replace(&step.outcome.values) == Some(&step.outcome.values)
        {
            continue;
        }
        let fall = polynomial - step.outcome.apply(polynomial, context.meter)?;
        for draw in fall.symbols().split_off(&context.system.variables) {
            let how = || {
                format!(
                    "{} with {} far out",
                    moves::describe(&step.outcome.values, &context.system),
                    context.system.names.symbol(draw)
                )
            };
            offer(order_with_extreme(context, &fall, draw)?, &how);
        }
    }
    Ok(best)
}

/// The order that `value` reaches when an unbounded draw is beyond a large enough constant.
fn order_with_extreme(
    context: &Context,
    value: &Polynomial,
    draw: Symbol,
) -> Metered<Option<GrowthOrder>> {
    let other_symbols = value.symbols().into_iter().filter(|symbol| *symbol != draw);
    let pins = other_symbols.filter_map(|symbol| {
        Some((
            symbol,
            moves::pin(
                &context.system,
                symbol,
                &draws::neighbourhoods(context.system.law(symbol)?)[1],
            ),
        ))
    });
    let pins: Substitution = pins.collect();
    let value = value.substitute(|symbol| pins.get(&symbol), context.meter)?;
    let support = context.invariant()?.start.get(draw);
    for (direction, is_bounded) in
        [(1, support.is_bounded_above()), (-1, support.is_bounded_below())]
    {
        if is_bounded {
            continue;
        }
        let outwards = value.replace(
            draw,
            &Polynomial::symbol(draw).scaled(&direction.into()),
            context.meter,
        )?;
        let mut coefficients = Vec::new();
        for coefficient in outwards.coefficients_in(draw) {
            coefficients.push(context.envelope(&coefficient)?);
        }
        if let Some(leading) = coefficients.pop()
            && let Some(order) = leading.at_least()
            && coefficients.iter().all(|lower| lower.deficit().is_within(order, context.domain()))
        {
            return Ok(Some(order.clone()));
        }
    }
    Ok(None)
}

/// Bounds the change of `polynomial` from the change of each variable, for when the joint branches
/// are too many to list.
fn steps_by_variable(context: &Context, polynomial: &Polynomial) -> Metered<Envelope> {
    // The new values need not satisfy the guard, so it must not help to bound them.
    let unguarded = context.unguarded();
    let (domain, meter) = (context.domain(), context.meter);
    let constant = |value: &Scalar| Envelope::of_interval(&domain.range(value));
    let mut sum = Envelope::ZERO;
    for (monomial, coefficient) in polynomial.terms() {
        for update in monomial.powers().filter_map(|(symbol, _)| context.system.update(symbol)) {
            let old = unguarded.envelope(&Polynomial::symbol(update.target))?;
            let mut changes = Vec::new();
            for (factor, rest) in affine_branches(update) {
                let scaled = constant(&(factor - Scalar::ONE)).times(&old, domain, meter)?;
                changes.push(scaled.plus(&unguarded.envelope(&rest)?, domain));
            }
            // The product rule: each other factor is an old or a new value, of the same order.
            let mut term = joined(changes, domain).times(&constant(coefficient), domain, meter)?;
            let others = monomial.divided_by(&Monomial::power(update.target, 1));
            for (symbol, exponent) in others.expect("the monomial has this variable").powers() {
                let factor = unguarded.envelope(&Polynomial::symbol(symbol))?;
                for _ in 0..exponent {
                    term = term.times(&factor, domain, meter)?;
                }
            }
            sum = sum.plus(&term, domain);
        }
    }
    Ok(sum)
}
