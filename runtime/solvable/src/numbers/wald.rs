//! Bounds the mean time by Wald's identity: the distance to the exit divided by the drift. The
//! distance is measured by a *witness*, a polynomial that falls on average, and optional stopping
//! gives the bounds.
//!
//! The *drift* of a polynomial is its mean change in one iteration, given the state.

use crate::conditions::{
    Changes, Context, Witness, bound_variance, exits, lattice, step_variance, witnesses,
};
use crate::run::guard;
use crate::step::outcomes;
use prob_loop_model::algebra::{
    Contact, GrowthOrder, Interval, Metered, Polynomial, Rational, root_above,
};
use prob_loop_model::answers::{Attempt, Enclosure};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::PushAll;

const MAX_START_CASES: usize = 256;
const MAX_WITNESSES: usize = 16;

/// From any state in the loop, the mean time is at most `(witness − lower) / speed`.
pub struct TimeBound {
    pub witness: Polynomial,
    pub lower: Rational,
    pub speed: Rational,
}

/// A part of the start distribution that is inside the guard.
struct StartCase {
    mass: Rational,
    /// The mean of the witness there.
    mean: Interval,
    /// Whether the witness has just one value there.
    is_fixed: bool,
}

pub fn expected_steps(context: &Context) -> Attempt<Enclosure> {
    let mut known = Enclosure::ANY_TIME;
    for witness in witnesses(context)?.iter().take(MAX_WITNESSES) {
        if let Ok(found) =
            context.meter.at_most(context.options.budget, || by_witness(context, witness))
        {
            known = known.meet(found);
        }
    }
    Ok(known)
}

/// The bounds that hold from every state.
pub fn time_bounds(context: &Context) -> Metered<Vec<TimeBound>> {
    let mut bounds = Vec::new();
    for witness in witnesses(context)?.iter().take(MAX_WITNESSES) {
        bounds.push_all(time_bound(context, witness)?);
    }
    Ok(bounds)
}

pub fn is_surely_entered(context: &Context) -> Metered<bool> {
    for part in &context.system.guard {
        if !guard::holds(
            part.relation,
            &context.invariant()?.start.range(&part.polynomial, context.domain(), context.meter)?,
        ) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn by_witness(context: &Context, witness: &Witness) -> Metered<Enclosure> {
    let polynomial = &witness.polynomial;
    let drift = context.range(&context.drift(polynomial)?.0)?;
    let bound = time_bound(context, witness)?;
    // Without bounded noise, rare huge rises could make up for a fast end.
    let is_only_exit = matches!(&*exits(context)?, [part] if part.polynomial == *polynomial && part.relation != Relation::NonZero);
    let top_speed = match drift.low().filter(|low| low.is_negative() && is_only_exit) {
        Some(low)
            if bound_variance(context, polynomial, &|size| {
                size.is_within(&GrowthOrder::CONSTANT, context.domain())
            })?
            .0 =>
        {
            Some(-low)
        }
        _ => None,
    };
    let (inside, Changes { range: change, unit }) =
        (range_inside(context, witness)?, lattice::changes(context, polynomial)?);

    let (mut lower, mut upper) = (Rational::ZERO, bound.as_ref().map(|_| Rational::ZERO));
    for StartCase { mass, mean, is_fixed } in start_cases(context, polynomial)? {
        // On a lattice the last value in the loop, and so the first one outside, is known better.
        let on_lattice = mean.as_point().filter(|_| is_fixed).zip(unit.as_ref());
        let least_above = |range: &Interval| {
            let ((start, unit), low) = on_lattice.as_ref().zip(range.low())?;
            let steps = (start - low) / *unit;
            let steps = if range.lower.contact == Contact::Closed {
                steps.floor()
            } else {
                steps.ceil() - Rational::ONE
            };
            Some(start - steps * *unit)
        };
        if let Some((speed, start)) = top_speed.as_ref().zip(mean.low()) {
            let allowed =
                match context.system.guard.iter().any(|part| {
                    part.polynomial == *polynomial && part.relation == Relation::Positive
                }) {
                    true => Interval::POSITIVE,
                    false => Interval::NON_NEGATIVE,
                };
            let highest_exit = least_above(&allowed)
                .zip(unit.as_ref())
                .map_or(Rational::ZERO, |(least, unit)| least - unit);
            lower = lower + &mass * ((start - highest_exit) / speed).max(Rational::ONE);
        }
        upper = upper.zip(bound.as_ref()).zip(mean.high()).map(|((sum, bound), start)| {
            let general = (&start - &bound.lower) / &bound.speed;
            let exact = least_above(&inside)
                .zip(change.low())
                .zip(drift.high())
                .map(|((least, fall), drift)| (least + fall - start) / drift);
            sum + mass
                * exact.map_or(general.clone(), |exact| exact.min(general)).max(Rational::ZERO)
        });
    }
    Ok(Enclosure::new(lower, upper))
}

fn range_inside(context: &Context, witness: &Witness) -> Metered<Interval> {
    let known = if witness.is_non_negative { Interval::NON_NEGATIVE } else { Interval::ALL };
    Ok(context.range(&witness.polynomial)?.meet(&known))
}

fn time_bound(context: &Context, witness: &Witness) -> Metered<Option<TimeBound>> {
    let polynomial = &witness.polynomial;
    let Some(speed) = context
        .range(&context.drift(polynomial)?.0)?
        .high()
        .filter(Rational::is_negative)
        .map(|high| -high)
    else {
        return Ok(None);
    };
    let inside = range_inside(context, witness)?;
    let after = context.invariant()?.after.range(polynomial, context.domain(), context.meter)?;
    let witness = polynomial.clone();
    if let Some(least) = after.meet(&(&inside + lattice::changes(context, polynomial)?.range)).low()
    {
        return Ok(Some(TimeBound {
            witness,
            lower: least.min(inside.low().unwrap_or(Rational::ZERO)),
            speed,
        }));
    }
    // Noise of variance v passes a margin a by at most v/(4a) on average, which costs half the speed.
    let variance = context.range(&step_variance(context, polynomial)?)?.high();
    let two = Rational::from(2);
    Ok(inside.low().zip(variance).map(|(least, variance)| TimeBound {
        witness,
        lower: least - variance / (&two * &speed) - &speed,
        speed: speed / two,
    }))
}

/// Cases that cover the start inside the guard. A lower end of a mean counts only where that is sure.
fn start_cases(context: &Context, witness: &Polynomial) -> Metered<Vec<StartCase>> {
    let (system, domain, meter) = (&context.system, context.domain(), context.meter);
    let start = &context.invariant()?.start;
    let listed =
        outcomes::list_all(&system.start, &system.guard_variables(), MAX_START_CASES, meter)?
            .unwrap_or_default();
    let mut cases = Vec::new();
    let mut covered = Rational::ZERO;
    for outcome in &listed {
        let (mut holds, mut fails) = (true, false);
        for part in &system.guard {
            let range = start.range(&outcome.apply(&part.polynomial, meter)?, domain, meter)?;
            holds &= guard::holds(part.relation, &range);
            fails |= guard::fails(part.relation, &range);
        }
        let value = outcome.apply(witness, meter)?.as_constant();
        let Some((mass, value)) =
            outcome.probability.as_rational().zip(value).filter(|_| holds || fails)
        else {
            break;
        };
        covered = covered + mass;
        cases.push_all(holds.then(|| StartCase {
            mass: mass.clone(),
            mean: domain.range(&value),
            is_fixed: true,
        }));
    }
    if covered == Rational::ONE {
        return Ok(cases);
    }
    let mean = if is_surely_entered(context)? {
        domain.range(&system.expected_start(witness, meter)?)
    } else {
        // E[(G − f)⁺] ≤ √E[G²] + max(−f, 0), and no lower bound f is above both 0 and G's least value.
        let square =
            domain.range(&system.expected_start(&witness.times(witness, meter)?, meter)?).high();
        let least = context.range(witness)?.low().unwrap_or(Rational::ZERO).max(Rational::ZERO);
        square.map_or(Interval::ALL, |square| {
            -&Interval::NON_NEGATIVE + Interval::point(root_above(&square) + least)
        })
    };
    Ok(vec![StartCase { mass: Rational::ONE, mean, is_fixed: false }])
}
