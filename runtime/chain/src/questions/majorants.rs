//! Bounds for the runs from a state between the heads of loops, such as a try of a geometric draw.
//!
//! Such a state may lead to infinitely many heads, so no list of their bounds would do. Instead a
//! bound at the heads is carried backwards as a *majorant*: a polynomial in the absolute values of
//! the variables, with no negative coefficient. That is crude, but the runs that need it are rare.

use crate::plan::{CutPoint, ListingPlan};
use prob_loop_model::algebra::{Meter, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Distribution, Law, Location, Value, laws};

type Majorant = Polynomial<Rational>;

/// For a location, sets of polynomials in the variables. Wherever runs get there, one of each set
/// is at least the mean of the final value, less what the counters hold.
pub type HeadFormulas<'a> = &'a dyn Fn(Location) -> Vec<Vec<Polynomial<Rational>>>;

/// For each location, a majorant on the mean of the final value, if one is found. The same holds for
/// the negated value, with formulas for that.
pub fn majorants(
    plan: &ListingPlan,
    formulas: HeadFormulas,
    meter: &Meter,
) -> Vec<Option<Majorant>> {
    let (actions, cut_points) = (&plan.graph.actions, &plan.graph.cut_points);
    let mut bounds = vec![None; actions.len()];
    for cut_point in
        (0..actions.len()).filter(|&location| cut_points[location] == Some(CutPoint::Loop))
    {
        // A random guard lies between the cut point and its step, and formulas may be for either.
        let step = (cut_point..actions.len()).find(|&location| plan.graph.is_step(location));
        let found = |location| Some((location, at_head(plan, location, formulas)?));
        if let Some((location, majorant)) = found(cut_point).or_else(|| found(step?)) {
            bounds[location] = Some(majorant);
        }
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) && meter.charge(bounds.len() as u64).is_ok() {
        for location in (0..bounds.len()).rev() {
            if bounds[location].is_none() {
                bounds[location] = before(plan, location, &bounds, meter);
                has_changed |= bounds[location].is_some();
            }
        }
    }
    bounds
}

fn at_head(plan: &ListingPlan, location: Location, formulas: HeadFormulas) -> Option<Majorant> {
    let needs = &plan.needs[location];
    let is_listed = |symbol| needs.listed().any(|listed| listed == symbol);
    let each = formulas(location).into_iter().map(|pieces| {
        pieces.iter().fold(Majorant::zero(), |majorant, piece| greater(&majorant, &absolute(piece)))
    });
    let best = each
        .filter(|majorant| majorant.symbols().into_iter().all(is_listed))
        .min_by_key(Majorant::degree);
    Some(best? + absolute(&needs.counted()))
}

/// The majorant at `location`, once those after it are `known`.
fn before(
    plan: &ListingPlan,
    location: Location,
    known: &[Option<Majorant>],
    meter: &Meter,
) -> Option<Majorant> {
    let (graph, next) = (&plan.graph, plan.successors(location));
    let size = |polynomial: &Polynomial| Some(absolute(&polynomial.to_rational()?));
    match &graph.actions[location] {
        Action::End => size(&plan.value),
        Action::Choose { arms, total } if graph.cut_points[location] == Some(CutPoint::Try) => {
            let target = graph.actions[arms[1].next].target()?;
            // On whole numbers, a positive weight is at least the divisor of its coefficients.
            let weight = arms[0].weight.to_rational()?;
            weight.symbols().iter().all(|&read| plan.is_whole(location, read)).then_some(())?;
            let tries = size(total)?.scaled(&(Rational::ONE / weight.content().abs()));
            // The failures to come are below an exponential draw whose mean is that of the tries.
            let draw = graph.whole.len();
            let sum = Majorant::symbol(target) + tries * Majorant::symbol(draw);
            let after = known[next[0]].as_ref()?.replace(target, &sum, meter).ok()?;
            averaged(&after, draw, &Distribution::Gamma { shape: Rational::ONE.into() }, meter)
        }
        Action::Set { target, value, .. } if plan.matters[location] => {
            let after = known[next[0]].as_ref()?;
            let value = match value {
                _ if !after.mentions(*target) => return Some(after.clone()),
                Value::Exact(value) => size(value)?,
                Value::Floor(value) => size(value)? + Majorant::one(),
                Value::Draw(Law::Fixed(law)) => return averaged(after, *target, law, meter),
                Value::Draw(Law::Binomial { trials, .. }) => size(trials)?,
                Value::Draw(Law::Between { low, high }) => greater(&size(low)?, &size(high)?),
                Value::Draw(Law::Geometric { .. } | Law::Poisson { .. })
                | Value::Entry { .. }
                | Value::Reduce { .. }
                | Value::Apply(_) => return None,
            };
            after.replace(*target, &value, meter).ok()
        }
        Action::Set { .. }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. } => {
            let mut majorant = Majorant::zero();
            for successor in next {
                let after = known[successor].as_ref()?;
                meter.charge(after.weight()).ok()?;
                majorant = greater(&majorant, after);
            }
            Some(majorant)
        }
    }
}

/// A majorant on the mean over a draw. An odd power is at most the mean of the even ones beside it.
fn averaged(
    majorant: &Majorant,
    draw: Symbol,
    law: &Distribution,
    meter: &Meter,
) -> Option<Majorant> {
    let moment = |order| laws::moment(law, order, meter).ok()?.as_rational().cloned();
    let terms = majorant.coefficients_in(draw).into_iter().zip(0_u32..).map(|(factor, order)| {
        let sum = moment(order - order % 2)? + moment(order + order % 2)?;
        Some(factor.scaled(&(sum / Rational::from(2))))
    });
    terms.sum()
}

fn absolute(polynomial: &Polynomial<Rational>) -> Majorant {
    polynomial.map_coefficients(Rational::abs)
}

/// The greater of each two coefficients.
fn greater(left: &Majorant, right: &Majorant) -> Majorant {
    (left + right + absolute(&(left - right))).scaled(&Rational::new(1, 2))
}
