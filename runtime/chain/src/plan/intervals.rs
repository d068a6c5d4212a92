//! Abstract interpretation with intervals: finds what the runs from a box of states can reach. The
//! result bounds their final values, and may show that they cannot fail or cannot end. Widening at
//! the cut points, up to thresholds from the program, makes the search end. An array has one
//! interval for all its entries.
//!
//! A *box* gives each variable an interval, and a *cut point* is a location at which every run
//! becomes a state of the chain. The analysis is needed to bound the runs that go on from states
//! whose successors are not listed.

use super::graph::DrawTail;
use super::images::image;
use super::shortcut::Shortcut;
use super::slice::ListingPlan;
use prob_loop_model::algebra::{
    Contact, Interval, IntervalBox, LowerEnd, Meter, Metered, Polynomial, Rational, Symbol,
};
use prob_loop_model::checked::{
    Action, Condition, Function, Law, Location, Reduction, Relation, Value, laws,
};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

/// The box at a cut point may change this many times before it is widened.
const WIDENING_DELAY: u32 = 2;
/// A remainder is recognised this many nodes after its floor, where an index is tested.
const REMAINDER_REACH: usize = 16;
/// Stands for a finite number of states that is too large for floating point.
const VERY_MANY: f64 = 1e30;

/// An over-approximation of what the runs from some states can reach.
#[derive(Clone, Debug)]
pub struct Reachable {
    pub can_fail: bool,
    /// The final value, less what the counters hold now. `None` if no run ends.
    pub value: Option<Interval>,
    /// At least the number of states at cut points, which may be infinite. It only guides the search.
    pub states: f64,
    /// The variables that take finitely many values at some cut point, and more than one, each with
    /// their number.
    pub bounded: SortedMap<Symbol, f64>,
    /// Whether nothing is known because the budget ran out.
    pub is_out_of_budget: bool,
}

impl Reachable {
    pub fn unknown(plan: &ListingPlan) -> Self {
        let can_fail = plan.graph.actions.iter().any(Action::is_failure);
        Self {
            can_fail,
            value: Some(Interval::ALL),
            states: f64::INFINITY,
            bounded: SortedMap::new(),
            is_out_of_budget: false,
        }
    }
}

/// What runs can reach from `location`, where the variables of the state lie in `ranges`.
pub fn reachable_from(
    plan: &ListingPlan,
    location: Location,
    ranges: impl Iterator<Item = (Symbol, Interval)>,
    meter: &Meter,
) -> Reachable {
    if !plan.graph.uses(Shortcut::Intervals) {
        return Reachable::unknown(plan);
    }
    follow_ranges(plan, location, ranges, meter)
        .unwrap_or_else(|_| Reachable { is_out_of_budget: true, ..Reachable::unknown(plan) })
}

/// The values that one action meets, in all runs.
pub struct ActionRanges {
    /// Those of its polynomials, in their order.
    pub operands: Vec<Interval>,
    /// Those that it gives a variable.
    pub result: Interval,
}

/// The ranges at each location, or `None` where no run gets or the action does not matter. They say
/// nothing of a counter.
pub fn action_ranges(plan: &ListingPlan, meter: &Meter) -> Metered<Vec<Option<ActionRanges>>> {
    let start = plan.next_relevant[0];
    let analysis = IntervalAnalysis::run(plan, start, &mut std::iter::empty(), meter)?;
    let mut all = Vec::new();
    for (location, action) in plan.graph.actions.iter().enumerate() {
        // The tail of a draw meets what the draw itself does.
        let location = match plan.graph.tail_at(location) {
            Some(_) => plan.graph.origin(location),
            None => location,
        };
        let Some(region) = analysis.boxes[location].as_ref().filter(|_| plan.matters[location])
        else {
            all.push(None);
            continue;
        };
        let result = match action {
            Action::Set { value, .. } => analysis.value(value, location, region)?,
            _ => Interval::ALL,
        };
        all.push(Some(ActionRanges { operands: analysis.operands(location, region)?, result }));
    }
    Ok(all)
}

fn follow_ranges(
    plan: &ListingPlan,
    location: Location,
    mut ranges: impl Iterator<Item = (Symbol, Interval)>,
    meter: &Meter,
) -> Metered<Reachable> {
    let analysis = IntervalAnalysis::run(plan, location, &mut ranges, meter)?;
    let mut reachable =
        Reachable { can_fail: false, value: None, states: 0.0, ..Reachable::unknown(plan) };
    for (location, region) in analysis.boxes.iter().enumerate() {
        let Some(region) = region else { continue };
        match plan.graph.actions[location] {
            Action::Fail { .. } => reachable.can_fail = true,
            Action::End => {
                let values = analysis.range(&plan.value, region)?;
                reachable.value =
                    Some(reachable.value.map_or(values.clone(), |all| all.join(&values)));
            }
            Action::Set { .. }
            | Action::Step { .. }
            | Action::Branch { .. }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Choose { .. } => {
                // Each tail leads to a further one, and those are never worth listing in full.
                if let Some((_, law)) = plan.graph.actions[location].draw()
                    && plan.graph.tails_of(location).is_some()
                {
                    let few = Some(plan.graph.few_values().into());
                    let is_whole_law = match law {
                        Law::Binomial { trials, .. } => {
                            let most = analysis.range(trials, region)?.high();
                            most.is_some() && most <= few
                        }
                        _ => false,
                    };
                    reachable.states += if is_whole_law { 0.0 } else { f64::INFINITY };
                }
                if plan.graph.cut_points[location].is_none() {
                    continue;
                }

                let values =
                    |symbol: Symbol| match region.0[symbol].low().zip(region.0[symbol].high()) {
                        Some((low, high)) if plan.graph.whole[symbol] || low == high => {
                            (high - low).to_f64() + 1.0
                        }
                        _ => f64::INFINITY,
                    };
                let count = |symbol: Symbol| match (plan.graph.array_at(symbol), values(symbol)) {
                    (Some(array), values) if values.is_finite() => {
                        let entries = 0..plan.graph.arrays[array].length.min(128);
                        entries.fold(1.0, |count: f64, _| (count * values).min(VERY_MANY))
                    }
                    (_, values) => values,
                };
                reachable.states += plan.needs[location].listed().map(count).product::<f64>();
                let counts = plan.needs[location].listed().map(|symbol| (symbol, count(symbol)));
                reachable
                    .bounded
                    .extend(counts.filter(|(_, count)| (2.0..f64::INFINITY).contains(count)));
            }
        }
    }
    Ok(reachable)
}

/// The worklist iteration towards a fixed point, with a box of intervals for each location.
struct IntervalAnalysis<'a> {
    plan: &'a ListingPlan,
    boxes: Vec<Option<IntervalBox>>,
    changes: Vec<u32>,
    pending: SortedSet<Location>,
    /// For each variable, the values at which widening stops. The last set serves all variables.
    thresholds: Vec<SortedSet<Rational>>,
    /// For each location, the first and the last from which an edge leads there.
    sources: Vec<(Location, Location)>,
    meter: &'a Meter,
}

impl<'a> IntervalAnalysis<'a> {
    fn run(
        plan: &'a ListingPlan,
        location: Location,
        ranges: &mut dyn Iterator<Item = (Symbol, Interval)>,
        meter: &'a Meter,
    ) -> Metered<Self> {
        let mut start = IntervalBox(vec![Interval::point(Rational::ZERO); plan.graph.whole.len()]);
        for (symbol, range) in ranges {
            start.0[symbol] = range;
        }
        let mut sources = vec![(Location::MAX, 0); plan.needs.len()];
        for (source, action) in plan.graph.actions.iter().enumerate() {
            for next in action.successors() {
                sources[next] = (sources[next].0.min(source), source);
            }
        }
        let mut analysis = Self {
            plan,
            boxes: vec![None; plan.needs.len()],
            changes: vec![0; plan.needs.len()],
            pending: SortedSet::new(),
            thresholds: thresholds(plan),
            sources,
            meter,
        };
        analysis.join_into(location, start)?;
        while let Some(location) = analysis.pending.pop_first() {
            analysis.transfer(location)?;
        }
        Ok(analysis)
    }

    fn transfer(&mut self, location: Location) -> Metered<()> {
        let Some(region) = self.boxes[location].clone() else { return Ok(()) };
        let plan = self.plan;
        for (index, next) in plan.successors(location).into_iter().enumerate() {
            let mut region = region.clone();
            match &plan.graph.actions[location] {
                _ if !plan.matters[location] => {}
                Action::Set { target, value, .. } => {
                    let range = self.value(value, location, &region)?;
                    region.0[*target] = self.tightened(next, *target, range);
                }
                Action::Fill { array, .. } | Action::Store { array, .. } => {
                    let symbol = plan.graph.symbol_of(*array);
                    let mut ranges = self.operands(location, &region)?;
                    if let Action::Store { .. } = plan.graph.actions[location] {
                        // The other entries stay, and take the place of the index here.
                        ranges[0] = region.0[symbol].clone();
                    }
                    let hull = ranges.into_iter().reduce(|hull, range| hull.join(&range));
                    region.0[symbol] = self.tightened(next, symbol, hull.unwrap_or(Interval::ALL));
                }
                Action::Branch { condition, .. }
                    if !self.assume(location, condition, index == 0, &mut region)? =>
                {
                    continue;
                }
                Action::Choose { arms, .. }
                    if self.range(&arms[index].weight, &region)?.is_non_positive() =>
                {
                    continue;
                }
                Action::Step { .. }
                | Action::Branch { .. }
                | Action::Choose { .. }
                | Action::Fail { .. }
                | Action::End => {}
            }
            self.join_into(next, region)?;
        }
        Ok(())
    }

    fn join_into(&mut self, location: Location, mut region: IntervalBox) -> Metered<()> {
        self.meter.charge(2 * region.0.len() as u64)?;
        let widens = self.plan.graph.cut_points[location].is_some()
            && self.changes[location] > WIDENING_DELAY;
        for (symbol, range) in region.0.iter_mut().enumerate() {
            if !self.plan.needs[location].variables.contains_key(&symbol) {
                *range = Interval::point(Rational::ZERO);
            } else if let Some(old) = self.boxes[location].as_ref().map(|old| &old.0[symbol]) {
                *range = range.over_time().join(old);
                if widens && range != old {
                    *range = self.tightened(location, symbol, self.widened(symbol, old, range));
                }
            }
        }
        if self.boxes[location].as_ref() != Some(&region) {
            self.boxes[location] = Some(region);
            self.changes[location] += 1;
            self.pending.insert(location);
        }
        Ok(())
    }

    fn widened(&self, symbol: Symbol, old: &Interval, new: &Interval) -> Interval {
        let widen = |old: &LowerEnd, new: &LowerEnd, sign: i64| {
            if old == new {
                return new.clone();
            }
            let mut nearest = None;
            for thresholds in
                [&self.thresholds[symbol], &self.thresholds[self.thresholds.len() - 1]]
            {
                for value in thresholds {
                    for contact in [Contact::Closed, Contact::Open] {
                        let end = LowerEnd::at(value * Rational::from(sign), contact);
                        if end <= *new {
                            nearest = nearest.max(Some(end));
                        }
                    }
                }
            }
            nearest.unwrap_or(LowerEnd::NONE)
        };
        Interval {
            lower: widen(&old.lower, &new.lower, 1),
            negated_upper: widen(&old.negated_upper, &new.negated_upper, -1),
        }
    }

    /// Rounds the ends inwards if the variable is whole at `location`.
    fn tightened(&self, location: Location, symbol: Symbol, range: Interval) -> Interval {
        if self.plan.is_whole(location, symbol) { whole(&range) } else { range }
    }

    fn range(&self, polynomial: &Polynomial, region: &IntervalBox) -> Metered<Interval> {
        region.range(polynomial, &self.plan.graph.domain, self.meter)
    }

    /// The range of a polynomial that the action at `location` reads.
    fn operand(
        &self,
        polynomial: &Polynomial,
        location: Location,
        region: &IntervalBox,
    ) -> Metered<Interval> {
        let range = self.range(polynomial, region)?;
        if !self.plan.graph.is_extended {
            return Ok(range);
        }
        let range = range.meet(&self.as_remainder(polynomial, location, region)?);
        let is_whole = polynomial.terms().iter().all(|(monomial, factor)| {
            factor.as_rational().is_some_and(Rational::is_integer)
                && monomial.powers().all(|(symbol, _)| self.plan.is_whole(location, symbol))
        });
        Ok(if is_whole { whole(&range) } else { range })
    }

    fn operands(&self, location: Location, region: &IntervalBox) -> Metered<Vec<Interval>> {
        let mut ranges = Vec::new();
        for polynomial in self.plan.graph.actions[location].polynomials() {
            ranges.push(self.operand(polynomial, location, region)?);
        }
        Ok(ranges)
    }

    fn value(&self, value: &Value, location: Location, region: &IntervalBox) -> Metered<Interval> {
        let (graph, range) = (&self.plan.graph, |polynomial| self.range(polynomial, region));
        Ok(match value {
            Value::Exact(value) => range(value)?.meet(&self.as_remainder(value, location, region)?),
            Value::Floor(value) => range(value)? - fraction(),
            Value::Draw(law) => {
                let support = match law {
                    Law::Fixed(law) => laws::support(law, &graph.domain),
                    Law::Between { low, high } => Interval {
                        lower: range(low)?.lower,
                        negated_upper: range(high)?.negated_upper,
                    },
                    Law::Binomial { trials, .. } => {
                        Interval { lower: Interval::NON_NEGATIVE.lower, ..range(trials)? }
                    }
                    Law::Geometric { .. } | Law::Poisson { .. } => Interval::NON_NEGATIVE,
                };
                match graph.tail_at(location) {
                    Some((DrawTail::Upper, start)) => {
                        support.meet(&(&region.0[start] + Interval::NON_NEGATIVE))
                    }
                    Some((DrawTail::Lower, start)) => {
                        support.meet(&(&region.0[start] - Interval::NON_NEGATIVE))
                    }
                    None => support,
                }
            }
            Value::Reduce { array, reduction: Reduction::Sum } => {
                region.0[graph.symbol_of(*array)].scaled(&graph.arrays[*array].length.into())
            }
            Value::Entry { array, .. } | Value::Reduce { array, .. } => {
                region.0[graph.symbol_of(*array)].clone()
            }
            Value::Apply(function) => {
                self.meter.charge(64)?;
                let range = image(function, &self.operands(location, region)?);
                match function {
                    Function::FloorQuotient(_) => whole(&(range - fraction())),
                    _ => range,
                }
            }
        })
    }

    /// The range of a value such as `x - 7*floor(x/7)`, where each run has just taken the floor.
    fn as_remainder(
        &self,
        value: &Polynomial,
        location: Location,
        region: &IntervalBox,
    ) -> Metered<Interval> {
        let (graph, needs) = (&self.plan.graph, &self.plan.needs[location]);
        let reach = if graph.is_extended { REMAINDER_REACH } else { 1 };
        let (mut range, mut assigned, mut first_source) = (Interval::ALL, Vec::new(), location);
        for before in (location.saturating_sub(reach)..location).rev() {
            let (first, last) = self.sources[before + 1];
            first_source = first_source.min(first);
            if last > before {
                break;
            }
            let Action::Set { target, value: floor, .. } = &graph.actions[before] else { continue };
            let is_current = !assigned.contains(target) && first_source >= before;
            assigned.push(*target);
            let (above, below) = match floor {
                _ if !is_current || !self.plan.matters[before] => continue,
                Value::Floor(argument) => (argument, None),
                Value::Apply(Function::FloorQuotient(ratio)) => (&ratio.above, Some(&ratio.below)),
                _ => continue,
            };
            let [rest, factor] = &*value.coefficients_in(*target) else { continue };
            // A counter starts again at each state, and one may lie between the floor and here.
            let is_adjacent = before + 1 == location
                && matches!(graph.actions[location], Action::Set { value: Value::Exact(_), .. });
            let is_kept = |symbol: &Symbol| {
                needs.variables.contains_key(symbol)
                    && !assigned.contains(symbol)
                    && (is_adjacent || needs.is_full(*symbol) && needs.is_full(*target))
            };
            let multiple = match below {
                Some(below) => divided(factor, below),
                None => Some(factor.clone()),
            };
            if let Some(multiple) = multiple
                && graph.actions[before].reads().iter().all(is_kept)
            {
                let unrounded = self.range(&(rest + multiple.times(above, self.meter)?), region)?;
                range = range.meet(&(unrounded - self.range(factor, region)? * fraction()));
            }
        }
        Ok(range)
    }

    /// Narrows `region` to where `condition` holds or fails. `false` if nothing is left.
    fn assume(
        &self,
        location: Location,
        condition: &Condition,
        holds: bool,
        region: &mut IntervalBox,
    ) -> Metered<bool> {
        let Condition { polynomial, relation } = condition;
        let range = self.operand(polynomial, location, region)?;
        let allowed = match (relation, holds) {
            (Relation::Positive, true) => Interval::POSITIVE,
            (Relation::Positive, false) => -&Interval::NON_NEGATIVE,
            (Relation::NonNegative, true) => Interval::NON_NEGATIVE,
            (Relation::NonNegative, false) => -&Interval::POSITIVE,
            (Relation::NonZero, false) => Interval::point(Rational::ZERO),
            (Relation::NonZero, true) if range.is_non_negative() => Interval::POSITIVE,
            (Relation::NonZero, true) if range.is_non_positive() => -&Interval::POSITIVE,
            (Relation::NonZero, true) => return Ok(true),
        };
        for (symbol, factor) in linear_terms(polynomial) {
            let rest = polynomial - Polynomial::symbol(symbol).scaled(&factor.clone().into());
            let implied = (&allowed - self.range(&rest, region)?).scaled(&(Rational::ONE / factor));
            region.0[symbol] = self.tightened(location, symbol, region.0[symbol].meet(&implied));
            if region.0[symbol].is_empty() {
                return Ok(false);
            }
        }
        Ok(!range.meet(&allowed).is_empty())
    }
}

fn divided(dividend: &Polynomial, divisor: &Polynomial) -> Option<Polynomial> {
    let quotient = dividend.to_rational()?.divided_by(&divisor.to_rational()?)?;
    Some(quotient.map_coefficients(|factor| factor.clone().into()))
}

/// What a floor takes away: from 0 up to 1.
fn fraction() -> Interval {
    Interval {
        negated_upper: LowerEnd::at(-Rational::ONE, Contact::Open),
        ..Interval::NON_NEGATIVE
    }
}

fn whole(range: &Interval) -> Interval {
    let round = |end: &LowerEnd| match (&end.value, end.contact) {
        (Some(value), Contact::Closed) => LowerEnd::at(value.ceil(), Contact::Closed),
        (Some(value), _) => LowerEnd::at(value.floor() + Rational::ONE, Contact::Closed),
        (None, _) => LowerEnd::NONE,
    };
    Interval { lower: round(&range.lower), negated_upper: round(&range.negated_upper) }
}

fn linear_terms(polynomial: &Polynomial) -> impl Iterator<Item = (Symbol, &Rational)> {
    polynomial.terms().iter().filter_map(|(monomial, factor)| match monomial.as_power()? {
        (symbol, 1) => Some((symbol, factor.as_rational()?)),
        _ => None,
    })
}

/// The values near which a test turns, and the constants that are assigned.
fn thresholds(plan: &ListingPlan) -> Vec<SortedSet<Rational>> {
    let mut by_variable = vec![SortedSet::new(); plan.graph.whole.len()];
    let mut shared = SortedSet::single(Rational::ZERO);
    for (action, _) in plan.graph.actions.iter().zip(&plan.matters).filter(|(_, matters)| **matters)
    {
        match action {
            Action::Branch { condition: Condition { polynomial, .. }, .. } => {
                let constant = polynomial.constant_term();
                let Some(constant) = constant.as_rational() else { continue };
                for (symbol, factor) in linear_terms(polynomial) {
                    by_variable[symbol]
                        .extend((-1..=1).map(|near| Rational::from(near) - constant / factor));
                }
            }
            Action::Set { value: Value::Exact(value), .. } => {
                shared.extend(value.to_rational().and_then(|value| value.as_constant()));
            }
            Action::Fill { array, values, .. } => {
                let numbers =
                    || values.iter().filter_map(|value| value.to_rational()?.as_constant());
                let ends = [numbers().least(), numbers().greatest()];
                by_variable[plan.graph.symbol_of(*array)].extend(ends.into_iter().flatten());
            }
            Action::Store { array, value, .. } => {
                let number = value.to_rational().and_then(|value| value.as_constant());
                by_variable[plan.graph.symbol_of(*array)].extend(number);
            }
            Action::Set { value: Value::Floor(value), .. } => {
                shared.extend(linear_terms(value).map(|(_, factor)| factor.denominator()));
            }
            Action::Set {
                value: Value::Draw(_) | Value::Entry { .. } | Value::Reduce { .. } | Value::Apply(_),
                ..
            }
            | Action::Step { .. }
            | Action::Choose { .. }
            | Action::Fail { .. }
            | Action::End => {}
        }
    }
    by_variable.push(shared);
    by_variable
}
