//! Bounds for the runs from a state between the heads of loops, such as a try of a geometric draw.
//!
//! Such a state may lead to infinitely many heads, so no list of their bounds would do. Instead a
//! bound at the heads is carried backwards as a *ceiling*: a polynomial in the absolute values of
//! the variables, with no negative coefficient. That is crude, but the runs that need it are rare.

use crate::plan::{Plan, Station};
use prob_loop_model::algebra::{Meter, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Distribution, Law, Location, Value, laws};

type Ceiling = Polynomial<Rational>;

/// For a location, sets of polynomials in the variables. Wherever runs get there, one of each set
/// is at least the mean of the final value, less what the counters hold.
pub type Formulas<'a> = &'a dyn Fn(Location) -> Vec<Vec<Polynomial<Rational>>>;

/// For each location, a ceiling on the mean of the final value, if one is found. The same holds for
/// the negated value, with formulas for that.
pub fn ceilings(plan: &Plan, formulas: Formulas, meter: &Meter) -> Vec<Option<Ceiling>> {
    let (actions, stations) = (&plan.source.actions, &plan.source.stations);
    let mut all = vec![None; actions.len()];
    for station in (0..actions.len()).filter(|&location| stations[location] == Some(Station::Loop))
    {
        // A random guard lies between the station and its step, and formulas may be for either.
        let step = (station..actions.len()).find(|&location| plan.source.is_step(location));
        let found = |location| Some((location, at_head(plan, location, formulas)?));
        if let Some((location, ceiling)) = found(station).or_else(|| found(step?)) {
            all[location] = Some(ceiling);
        }
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) && meter.charge(all.len() as u64).is_ok() {
        for location in (0..all.len()).rev() {
            if all[location].is_none() {
                all[location] = before(plan, location, &all, meter);
                has_changed |= all[location].is_some();
            }
        }
    }
    all
}

fn at_head(plan: &Plan, location: Location, formulas: Formulas) -> Option<Ceiling> {
    let needs = &plan.needs[location];
    let is_listed = |symbol| needs.listed().any(|listed| listed == symbol);
    let each = formulas(location).into_iter().map(|pieces| {
        pieces.iter().fold(Ceiling::zero(), |ceiling, piece| greater(&ceiling, &absolute(piece)))
    });
    let best = each
        .filter(|ceiling| ceiling.symbols().into_iter().all(is_listed))
        .min_by_key(Ceiling::degree);
    Some(best? + absolute(&needs.counted()))
}

/// The ceiling at `location`, once those after it are `known`.
fn before(
    plan: &Plan,
    location: Location,
    known: &[Option<Ceiling>],
    meter: &Meter,
) -> Option<Ceiling> {
    let (source, next) = (&plan.source, plan.successors(location));
    let size = |polynomial: &Polynomial| Some(absolute(&polynomial.to_rational()?));
    match &source.actions[location] {
        Action::End => size(&plan.value),
        Action::Choose { arms, total } if source.stations[location] == Some(Station::Try) => {
            let Action::Set { target, .. } = source.actions[arms[1].next] else { return None };
            // On whole numbers, a positive weight is at least the divisor of its coefficients.
            let weight = arms[0].weight.to_rational()?;
            weight.symbols().iter().all(|&read| plan.is_whole(location, read)).then_some(())?;
            let tries = size(total)?.scaled(&(Rational::ONE / weight.content().abs()));
            // The failures to come are below an exponential draw whose mean is that of the tries.
            let draw = source.whole.len();
            let sum = Ceiling::symbol(target) + tries * Ceiling::symbol(draw);
            let after = known[next[0]].as_ref()?.replace(target, &sum, meter).ok()?;
            averaged(&after, draw, &Distribution::Gamma { shape: Rational::ONE.into() }, meter)
        }
        Action::Set { target, value, .. } if plan.matters[location] => {
            let after = known[next[0]].as_ref()?;
            let value = match value {
                _ if !after.mentions(*target) => return Some(after.clone()),
                Value::Exact(value) => size(value)?,
                Value::Floor(value) => size(value)? + Ceiling::one(),
                Value::Draw(Law::Fixed(law)) => return averaged(after, *target, law, meter),
                Value::Draw(Law::Binomial { trials, .. }) => size(trials)?,
                Value::Draw(Law::Between { low, high }) => greater(&size(low)?, &size(high)?),
                Value::Draw(Law::Geometric { .. }) => return None,
            };
            after.replace(*target, &value, meter).ok()
        }
        _ => next.iter().try_fold(Ceiling::zero(), |ceiling, &successor| {
            let other = known[successor].as_ref()?;
            meter.charge(other.weight()).ok().map(|()| greater(&ceiling, other))
        }),
    }
}

/// A ceiling on the mean over a draw. An odd power is at most the mean of the even ones beside it.
fn averaged(ceiling: &Ceiling, draw: Symbol, law: &Distribution, meter: &Meter) -> Option<Ceiling> {
    let moment = |order| laws::moment(law, order, meter).ok()?.as_rational().cloned();
    let terms = ceiling.coefficients_in(draw).into_iter().zip(0_u32..).map(|(factor, order)| {
        let sum = moment(order - order % 2)? + moment(order + order % 2)?;
        Some(factor.scaled(&(sum / Rational::from(2))))
    });
    terms.sum()
}

fn absolute(polynomial: &Polynomial<Rational>) -> Ceiling {
    polynomial.map_coefficients(Rational::abs)
}

/// The greater of each two coefficients.
fn greater(left: &Ceiling, right: &Ceiling) -> Ceiling {
    (left + right + absolute(&(left - right))).scaled(&Rational::new(1, 2))
}
