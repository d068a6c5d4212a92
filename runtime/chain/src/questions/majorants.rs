//! Bounds for the runs from a state between the heads of loops, such as a try of a geometric draw.
//!
//! Such a state may lead to infinitely many heads, so no list of their bounds would do. Instead a
//! bound at the heads is carried backwards as a *majorant*: a polynomial in the absolute values of
//! the variables, with no negative coefficient. That is crude, but the runs that need it are rare.
//! The symbol of an array stands for the size of its largest entry.

use crate::plan::{ActionRanges, CutPoint, DrawTail, ListingPlan, Shortcut, action_ranges};
use prob_loop_model::algebra::{Interval, Meter, Monomial, Polynomial, Rational, Symbol};
use prob_loop_model::answers::FIRST_ENTRY;
use prob_loop_model::checked::{
    Action, Distribution, Elementary, Function, Law, Location, Reduction, Value, laws,
};
use prob_loop_model::collections::Consume;

pub type Majorant = Polynomial<Rational>;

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
            // If the step is skipped, the first node of the body that is not has the same states.
            let first = plan.next_relevant[location];
            let mut loops = plan.graph.loops.iter();
            let is_body = loops
                .clone()
                .rfind(|nodes| nodes.contains(&location))
                .is_some_and(|nodes| nodes.contains(&first));
            let is_same = is_body && first > location && !loops.any(|nodes| nodes.start == first);
            bounds[if is_same { first } else { location }] = Some(majorant);
        }
    }
    let (rules, mut has_changed) = (MajorantRules::new(plan, meter), true);
    while std::mem::take(&mut has_changed) && meter.charge(bounds.len() as u64).is_ok() {
        for location in (0..bounds.len()).rev() {
            if bounds[location].is_none() {
                bounds[location] = rules.before(location, &bounds);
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
        let sizes = pieces.iter().map(|piece| with_arrays_for_entries(&absolute(piece), plan));
        sizes.fold(Majorant::zero(), |majorant, size| greater(&majorant, &size))
    });
    let best = each
        .filter(|majorant| majorant.symbols().into_iter().all(is_listed))
        .least_by_key(Majorant::degree);
    Some(best? + absolute(&needs.counted()))
}

/// `majorant` with the largest entry of each array in the place of each of its entries.
fn with_arrays_for_entries(majorant: &Majorant, plan: &ListingPlan) -> Majorant {
    let graph = &plan.graph;
    let symbol_of = |symbol: Symbol| {
        let entry = symbol.checked_sub(FIRST_ENTRY)?;
        let array = (0..graph.arrays.len()).rfind(|&array| graph.first_entry(array) <= entry)?;
        Some(graph.symbol_of(array))
    };
    let mut terms = Vec::new();
    for (monomial, factor) in majorant.terms() {
        let mut product = Monomial::one();
        for (symbol, power) in monomial.powers() {
            product = product.times(&Monomial::power(symbol_of(symbol).unwrap_or(symbol), power));
        }
        terms.push((product, factor.clone()));
    }
    terms.into_iter().collect()
}

/// Carries a majorant back over one action.
pub struct MajorantRules<'a> {
    pub plan: &'a ListingPlan,
    /// What intervals show of all runs. Functions need that, as a divisor must be kept from 0.
    ranges: Option<Vec<Option<ActionRanges>>>,
    pub meter: &'a Meter,
}

impl<'a> MajorantRules<'a> {
    pub fn new(plan: &'a ListingPlan, meter: &'a Meter) -> Self {
        let ranges = match plan.graph.is_extended && plan.graph.uses(Shortcut::Intervals) {
            true => meter.at_most(meter.left() / 2, || action_ranges(plan, meter)).ok(),
            false => None,
        };
        Self { plan, ranges, meter }
    }

    /// `false` if no run is seen to get to `location`.
    pub fn is_reached(&self, location: Location) -> bool {
        !self.plan.matters[location]
            || self.ranges.as_ref().is_none_or(|all| all[location].is_some())
    }

    /// The values of one of the polynomials of the action at `location`.
    pub fn operand_range(&self, location: Location, operand: usize) -> Interval {
        self.ranges_at(location).map_or(Interval::ALL, |ranges| ranges.operands[operand].clone())
    }

    /// A counter starts again at each state, so its range in a whole run says nothing.
    fn ranges_at(&self, location: Location) -> Option<&ActionRanges> {
        let (ranges, needs) =
            (self.ranges.as_ref()?[location].as_ref()?, &self.plan.needs[location]);
        let reads = self.plan.graph.actions[location].reads();
        reads
            .iter()
            .all(|&read| needs.variables.contains_key(&read) && !needs.is_counter(read))
            .then_some(ranges)
    }

    /// A majorant on one of the polynomials of the action at `location`.
    fn size(&self, location: Location, operand: usize) -> Option<Majorant> {
        constant_size(&self.operand_range(location, operand)).or_else(|| {
            Some(absolute(&self.plan.graph.actions[location].polynomials()[operand].to_rational()?))
        })
    }

    /// The majorant at `location`, once those after it are `known`.
    pub fn before(&self, location: Location, known: &[Option<Majorant>]) -> Option<Majorant> {
        let Self { plan, meter, .. } = *self;
        let (graph, next) = (&plan.graph, plan.successors(location));
        match &graph.actions[location] {
            _ if !self.is_reached(location) => Some(Majorant::zero()),
            Action::End => Some(absolute(&plan.value.to_rational()?)),
            Action::Choose { arms, .. } if graph.cut_points[location] == Some(CutPoint::Try) => {
                let target = graph.actions[arms[1].next].target()?;
                let least = self.operand_range(location, 0).low().filter(Rational::is_positive);
                let least = least.or_else(|| {
                    // On whole numbers, a positive weight is at least the divisor of its coefficients.
                    let weight = arms[0].weight.to_rational()?;
                    let is_whole =
                        weight.symbols().iter().all(|&read| plan.is_whole(location, read));
                    is_whole.then(|| weight.content().abs())
                })?;
                let tries = self.size(location, arms.len())?.scaled(&(Rational::ONE / least));
                // The failures to come are below an exponential draw whose mean is that of the tries.
                let draw = graph.whole.len();
                let sum = Majorant::symbol(target) + tries * Majorant::symbol(draw);
                let after = known[next[0]].as_ref()?.replace(target, &sum, meter).ok()?;
                averaged(&after, draw, &Distribution::Gamma { shape: Rational::ONE.into() }, meter)
            }
            Action::Set { target, value, .. } if plan.matters[location] => {
                self.before_set(location, *target, value, known[next[0]].as_ref()?)
            }
            Action::Fill { array, .. } | Action::Store { array, .. } if plan.matters[location] => {
                let (symbol, after) = (graph.symbol_of(*array), known[next[0]].as_ref()?);
                if !after.mentions(symbol) {
                    return Some(after.clone());
                }
                let largest = match &graph.actions[location] {
                    Action::Fill { values, .. } => {
                        let mut largest = Majorant::zero();
                        for value in values {
                            largest = greater(&largest, &absolute(&value.to_rational()?));
                        }
                        largest
                    }
                    _ => greater(&Majorant::symbol(symbol), &self.size(location, 1)?),
                };
                after.replace(symbol, &largest, meter).ok()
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

    fn before_set(
        &self,
        location: Location,
        target: Symbol,
        value: &Value,
        after: &Majorant,
    ) -> Option<Majorant> {
        let (graph, meter) = (&self.plan.graph, self.meter);
        if !after.mentions(target) {
            return Some(after.clone());
        } else if let Some(size) =
            self.ranges_at(location).and_then(|ranges| constant_size(&ranges.result))
        {
            return after.replace(target, &size, meter).ok();
        }
        let size = |operand| self.size(location, operand);
        let inverse = |operand| {
            let least = self.operand_range(location, operand).low().filter(Rational::is_positive);
            Some(Rational::ONE / least?)
        };
        let value = match value {
            Value::Exact(_) | Value::Draw(Law::Binomial { .. }) => size(0)?,
            Value::Floor(_) | Value::Apply(Function::Elementary(Elementary::Sqrt, _)) => {
                size(0)? + Majorant::one()
            }
            Value::Draw(Law::Fixed(law)) => match (graph.tail_at(location), laws::ends(law)) {
                (None, _) => return averaged(after, target, law, meter),
                (Some(_), Some((_, greatest))) => {
                    Majorant::constant(greatest.as_rational()?.clone())
                }
                // A geometric draw exceeds the start of its tail by as much as a new draw is.
                (Some(_), None) => {
                    let draw = graph.whole.len();
                    let sum = Majorant::symbol(target) + Majorant::symbol(draw);
                    return averaged(&after.replace(target, &sum, meter).ok()?, draw, law, meter);
                }
            },
            Value::Draw(Law::Between { .. }) => greater(&size(0)?, &size(1)?),
            Value::Draw(Law::Poisson { .. }) => {
                // A draw exceeds the start of its upper tail by no more than a new draw would be.
                let draw = graph.whole.len();
                let value = match graph.tail_at(location) {
                    Some((DrawTail::Lower, _)) => return Some(after.clone()),
                    Some((DrawTail::Upper, _)) => Majorant::symbol(target) + Majorant::symbol(draw),
                    None => Majorant::symbol(draw),
                };
                let after = after.replace(target, &value, meter).ok()?;
                return averaged_over_poisson(&after, draw, &size(0)?, meter);
            }
            Value::Reduce { array, reduction: Reduction::Sum } => {
                Majorant::symbol(graph.symbol_of(*array))
                    .scaled(&graph.arrays[*array].length.into())
            }
            Value::Entry { array, .. } | Value::Reduce { array, .. } => {
                Majorant::symbol(graph.symbol_of(*array))
            }
            Value::Apply(Function::Quotient(_)) => size(0)?.scaled(&inverse(1)?),
            Value::Apply(Function::FloorQuotient(_)) => {
                size(0)?.scaled(&inverse(1)?) + Majorant::one()
            }
            Value::Apply(Function::Elementary(Elementary::Ln, _)) => {
                size(0)? + Majorant::constant(inverse(0)?)
            }
            Value::Draw(Law::Geometric { .. })
            | Value::Apply(Function::Power { .. } | Function::Elementary(Elementary::Exp, _)) => {
                return None;
            }
        };
        after.replace(target, &value, meter).ok()
    }
}

fn constant_size(range: &Interval) -> Option<Majorant> {
    Some(Majorant::constant(range.low()?.abs().max(range.high()?.abs())))
}

/// A majorant on the mean over a Poisson draw. Its moment of order `n` is at most the product of the
/// `n` numbers from its mean upwards.
fn averaged_over_poisson(
    majorant: &Majorant,
    draw: Symbol,
    mean: &Majorant,
    meter: &Meter,
) -> Option<Majorant> {
    let (mut sum, mut moment) = (Majorant::zero(), Majorant::one());
    for (factor, order) in majorant.coefficients_in(draw).into_iter().zip(0_u32..) {
        sum = sum + factor.times(&moment, meter).ok()?;
        moment = moment.times(&(mean + Majorant::constant(order)), meter).ok()?;
    }
    Some(sum)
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
pub fn greater(left: &Majorant, right: &Majorant) -> Majorant {
    (left + right + absolute(&(left - right))).scaled(&Rational::new(1, 2))
}
