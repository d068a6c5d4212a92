//! Decides whether a recurrent random walk can hit a Euclidean ball, as it must to end a loop with
//! a guard such as `x^2 + y^2 > 1`. By the Chung–Fuchs theorem the walk comes arbitrarily close to
//! each point of the closed group that its steps generate. That group contains whole lines from
//! continuous draws, and a lattice from the other steps.

use super::context::Context;
use super::gaps::ExcludedBall;
use super::lattice::{changes, origin};
use crate::step::{draws, outcomes};
use prob_loop_model::algebra::{
    Lattice, LinearSpan, Metered, Monomial, Polynomial, Rational, Scalar,
};
use prob_loop_model::collections::{Consume, PushAll, SortedSet};

const MAX_OUTCOMES: usize = 64;

type ScalarVector = Vec<Scalar>;

/// Whether the steps lead from every start to the centre, or close enough if the ball `is_round`.
pub fn is_in_reach(context: &Context, ball: &ExcludedBall, is_round: bool) -> Metered<bool> {
    let (system, domain, meter) = (&context.system, context.domain(), context.meter);
    // Recurrence leads only close to a point, unless all steps lie on a lattice.
    for (_, form) in ball.forms.iter().filter(|_| !domain.is_positive(&ball.radius)) {
        if changes(context, form)?.unit.is_none() {
            return Ok(false);
        }
    }
    let mut variables = SortedSet::new();
    for (_, form) in &ball.forms {
        variables.extend(form.symbols());
    }
    let Some(starts) = outcomes::list_all(&system.start, &variables, MAX_OUTCOMES, meter)? else {
        return Ok(false);
    };
    let is_continuous = |drawn: &Monomial| {
        drawn.powers().any(|(draw, _)| system.law(draw).is_none_or(|law| law.is_continuous()))
    };
    let varies = |(draw, _)| {
        let ends = system.law(draw).and_then(draws::ends);
        ends.is_none_or(|(low, high)| domain.is_positive(&(high - low)))
    };
    // A branch that is linear in its draws puts its constant and each coefficient into the group.
    let (mut lines, mut points) = (Vec::new(), Vec::new());
    for outcome in outcomes::list_some(&system.body, &variables, MAX_OUTCOMES, meter)? {
        let step = |form: &Polynomial| Ok(outcome.apply(form, meter)? - form);
        let terms = vectors_by_draws(ball, &step)?;
        if terms.iter().all(|(drawn, _)| drawn.degree() <= 1 && drawn.powers().all(varies)) {
            for (drawn, vector) in terms {
                if is_continuous(&drawn) { &mut lines } else { &mut points }.push(vector);
            }
        }
    }
    let lines = LinearSpan::of(&lines, domain, meter)?;
    let numbers = |vector: &ScalarVector| -> Metered<Option<Vec<Rational>>> {
        Ok(lines
            .remainder(vector, meter)?
            .iter()
            .map(|entry| entry.as_rational().cloned())
            .try_collect_vec())
    };
    let mut rows = Vec::new();
    for point in &points {
        rows.push_all(numbers(point)?);
    }
    let lattice = Lattice::new(rows, meter)?;

    let is_inside = |point: Vec<Rational>| {
        let squares = point
            .iter()
            .zip(&ball.forms)
            .map(|(entry, (scale, _))| scale * Scalar::from(entry.pow(2)));
        point.iter().all(Rational::is_zero)
            || (is_round && domain.is_positive(&(&ball.radius - squares.sum::<Scalar>())))
    };
    let furthest = (0..ball.forms.len()).map(|axis| match lines.covers(axis) {
        true => Some(Rational::ZERO),
        false => lattice.spacing(axis).map(|spacing| spacing / Rational::from(2)),
    });
    if furthest.try_collect_vec().is_some_and(is_inside) {
        return Ok(true);
    }
    if let ([(_, form)], Some(spacing)) = (&*ball.forms, lattice.spacing(0))
        && let Some(origin) = origin(context, form, spacing)?
    {
        return Ok(is_inside(lattice.remainder(&[origin])));
    }
    for start in &starts {
        for (drawn, vector) in vectors_by_draws(ball, &|form| start.apply(form, meter))? {
            let is_harmless = numbers(&vector)?.is_some_and(|vector| match &drawn {
                constant if constant.is_one() => is_inside(lattice.remainder(&vector)),
                drawn if is_continuous(drawn) => vector.iter().all(Rational::is_zero),
                _ => lattice.contains(&vector),
            });
            if !is_harmless {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The `value` of each form, as one vector of coefficients for each product of draws.
fn vectors_by_draws(
    ball: &ExcludedBall,
    value: &dyn Fn(&Polynomial) -> Metered<Polynomial>,
) -> Metered<Vec<(Monomial, ScalarVector)>> {
    let (mut position, mut monomials) = (Vec::new(), SortedSet::single(Monomial::one()));
    for (_, form) in &ball.forms {
        let entry = value(form)?;
        for (drawn, _) in entry.terms() {
            monomials.insert(drawn.clone());
        }
        position.push(entry);
    }
    let vector =
        |drawn: &Monomial| position.iter().map(|entry| entry.coefficient(drawn)).collect_vec();
    Ok(monomials.into_iter().map(|drawn| (drawn.clone(), vector(&drawn))).collect_vec())
}
