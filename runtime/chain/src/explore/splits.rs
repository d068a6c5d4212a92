//! Divides the values of wide draws into polytopes on which a test, a floor or a value is uniform,
//! so that a run forks once for each polytope and not once for each value. No piece is empty.
//!
//! A *wide* draw is one with too many values to list singly.

use super::points::{LatticePolytope, factors, unit};
use super::words::{OpenValue, common_denominator};
use prob_loop_model::algebra::{Contact, Interval, Meter, Metered, Rational};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::{Consume, PushAll};

/// A value is listed only if it has at most this many cases.
pub const MAX_VALUES: usize = 1 << 16;

pub const TOO_MANY: &str = "a draw has too many values to list";

pub fn too_many<T>() -> Attempt<T> {
    unmet(TOO_MANY)
}

/// The pieces on which a relation holds or fails.
pub fn by_test(
    points: &LatticePolytope,
    value: &OpenValue,
    relation: Relation,
    meter: &Meter,
) -> Attempt<Vec<(LatticePolytope, bool)>> {
    let mut pieces = Vec::new();
    for (points, value) in linear_pieces(points, value, true, meter)? {
        let (above, below) = (value.clone(), -&value);
        let sides = match relation {
            Relation::Positive => vec![(vec![(above, true)], true), (vec![(below, false)], false)],
            Relation::NonNegative => {
                vec![(vec![(above, false)], true), (vec![(below, true)], false)]
            }
            Relation::NonZero => vec![
                (vec![(above.clone(), true)], true),
                (vec![(below.clone(), true)], true),
                (vec![(above, false), (below, false)], false),
            ],
        };
        for (limits, holds) in sides {
            pieces.push_all(restricted(&points, limits, meter)?.map(|piece| (piece, holds)));
        }
    }
    Ok(pieces)
}

/// Pieces with the floor of `value`, which is a new symbol that the others determine.
pub fn by_floor(
    points: &LatticePolytope,
    value: &OpenValue,
    meter: &Meter,
) -> Attempt<Vec<(LatticePolytope, OpenValue)>> {
    let mut pieces = linear_pieces(points, value, false, meter)?;
    for (points, value) in &mut pieces {
        let (least, greatest) = points.extremes(value);
        if least.floor() == greatest.floor() {
            *value = OpenValue::constant(least.floor());
        } else if !common_denominator(value).is_one() {
            let floor = points.extend(least.floor(), greatest.floor());
            points.restrict(&*value - &floor, false, meter)?;
            points.restrict(&floor + OpenValue::one() - &*value, true, meter)?;
            *value = floor;
        }
    }
    Ok(pieces)
}

/// Pieces on each of which `value` is one number.
pub fn by_value(
    points: &LatticePolytope,
    value: &OpenValue,
    meter: &Meter,
) -> Attempt<Vec<(LatticePolytope, Rational)>> {
    let mut pieces = Vec::new();
    for (points, value) in linear_pieces(points, value, false, meter)? {
        let is_wide = |symbol| points.is_free(symbol) && points.width(symbol) > MAX_VALUES.into();
        if factors(&value).any(|(symbol, _)| is_wide(symbol)) {
            return too_many();
        }
        let (unit, (least, greatest)) = (unit(&value), points.extremes(&value));
        let mut pending = vec![(points, least, greatest)];
        while let Some((points, least, greatest)) = pending.pop() {
            if pieces.len() >= MAX_VALUES {
                return too_many();
            } else if least == greatest {
                pieces.push((points, least));
                continue;
            }
            let middle =
                &least + ((&greatest - &least) / &unit / Rational::from(2)).floor() * &unit;
            let excess = &value - OpenValue::constant(middle.clone());
            let upper = restricted(&points, vec![(excess.clone(), true)], meter)?;
            pending.push_all(upper.map(|piece| (piece, &middle + &unit, greatest)));
            let lower = restricted(&points, vec![(-&excess, false)], meter)?;
            pending.push_all(lower.map(|piece| (piece, least, middle)));
        }
    }
    Ok(pieces)
}

/// Halves ranges until `value` is linear. If only its sign matters, that may stand for it.
fn linear_pieces(
    points: &LatticePolytope,
    value: &OpenValue,
    is_sign_enough: bool,
    meter: &Meter,
) -> Attempt<Vec<(LatticePolytope, OpenValue)>> {
    let (mut pending, mut pieces) = (vec![(points.clone(), value.clone())], Vec::new());
    while let Some((points, value)) = pending.pop() {
        let value = points.simplified(value, meter)?;
        let curved = value.terms().iter().filter(|(monomial, _)| monomial.degree() > 1);
        let symbols = curved.flat_map(|(monomial, _)| monomial.powers().map(|(symbol, _)| symbol));
        let Some(symbol) = symbols.least_by_key(|&symbol| points.width(symbol)) else {
            pieces.push((points, value));
            continue;
        };
        meter.charge(8 * value.weight() * value.degree())?;
        let range = Interval::of_terms(&value, |symbol| {
            let (low, high) = points.ranges[symbol].clone();
            Interval::between(low, high, Contact::Closed)
        });
        if pieces.len() >= MAX_VALUES {
            return too_many();
        } else if is_sign_enough && range.excludes_zero() {
            pieces.push((
                points,
                if range.is_positive() { OpenValue::one() } else { -&OpenValue::one() },
            ));
            continue;
        }
        let (low, high) = &points.ranges[symbol];
        let excess =
            OpenValue::symbol(symbol) - OpenValue::constant((low + high) / Rational::from(2));
        for limit in [(excess.clone(), true), (-&excess, false)] {
            pending.push_all(
                restricted(&points, vec![limit], meter)?.map(|piece| (piece, value.clone())),
            );
        }
    }
    Ok(pieces)
}

fn restricted(
    points: &LatticePolytope,
    limits: Vec<(OpenValue, bool)>,
    meter: &Meter,
) -> Metered<Option<LatticePolytope>> {
    let mut piece = points.clone();
    for (form, is_strict) in limits {
        if !piece.restrict(form, is_strict, meter)? {
            return Ok(None);
        }
    }
    Ok((!piece.is_empty(meter)?).then_some(piece))
}
