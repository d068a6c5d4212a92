//! What can become of the runs from a box of states, by following an interval for each variable.

use super::shortcut::Shortcut;
use super::slice::Plan;
use prob_loop_model::algebra::{
    Contact, Interval, IntervalBox, LowerEnd, Meter, Metered, Polynomial, Rational, Symbol,
};
use prob_loop_model::checked::{Action, Condition, Law, Location, Relation, Value, laws};
use prob_loop_model::collections::{SortedMap, SortedSet};

/// A station takes this many boxes as they come, before its box is widened.
const PATIENCE: u32 = 2;

#[derive(Clone, Debug)]
pub struct Outlook {
    pub can_fail: bool,
    /// The final value, less what the counters hold now. `None` if no run ends.
    pub value: Option<Interval>,
    /// At least the number of states at stations, which may be infinite. It only guides.
    pub states: f64,
    /// The variables that take finitely many values at some station, and more than one, each with
    /// their number.
    pub bounded: SortedMap<Symbol, f64>,
    /// Whether nothing is known because the budget ran out.
    pub is_out_of_budget: bool,
}

impl Outlook {
    pub fn unknown(plan: &Plan) -> Self {
        let can_fail = plan.source.actions.iter().any(Action::is_failure);
        Self {
            can_fail,
            value: Some(Interval::ALL),
            states: f64::INFINITY,
            bounded: SortedMap::new(),
            is_out_of_budget: false,
        }
    }
}

/// The outlook from `location`, where the variables of the state lie in `ranges`.
pub fn outlook(
    plan: &Plan,
    location: Location,
    ranges: impl Iterator<Item = (Symbol, Interval)>,
    meter: &Meter,
) -> Outlook {
    if !plan.source.uses(Shortcut::Intervals) {
        return Outlook::unknown(plan);
    }
    follow_ranges(plan, location, ranges, meter)
        .unwrap_or_else(|_| Outlook { is_out_of_budget: true, ..Outlook::unknown(plan) })
}

fn follow_ranges(
    plan: &Plan,
    location: Location,
    ranges: impl Iterator<Item = (Symbol, Interval)>,
    meter: &Meter,
) -> Metered<Outlook> {
    let mut start = IntervalBox(vec![Interval::point(Rational::ZERO); plan.source.whole.len()]);
    ranges.for_each(|(symbol, range)| start.0[symbol] = range);
    let mut search = Search {
        plan,
        boxes: vec![None; plan.needs.len()],
        changes: vec![0; plan.needs.len()],
        pending: SortedSet::new(),
        thresholds: thresholds(plan),
        meter,
    };
    search.reach(location, start)?;
    while let Some(location) = search.pending.pop_first() {
        search.follow(location)?;
    }

    let mut outlook =
        Outlook { can_fail: false, value: None, states: 0.0, ..Outlook::unknown(plan) };
    for (location, region) in search.boxes.iter().enumerate() {
        let Some(region) = region else { continue };
        match plan.source.actions[location] {
            Action::Fail { .. } => outlook.can_fail = true,
            Action::End => outlook.value = Some(search.range(&plan.value, region)?),
            _ if plan.source.stations[location].is_some() => {
                let count =
                    |symbol: Symbol| match region.0[symbol].low().zip(region.0[symbol].high()) {
                        Some((low, high)) if plan.source.whole[symbol] || low == high => {
                            (high - low).to_f64() + 1.0
                        }
                        _ => f64::INFINITY,
                    };
                outlook.states += plan.needs[location].listed().map(count).product::<f64>();
                let counts = plan.needs[location].listed().map(|symbol| (symbol, count(symbol)));
                outlook
                    .bounded
                    .extend(counts.filter(|(_, count)| (2.0..f64::INFINITY).contains(count)));
            }
            _ => {}
        }
    }
    Ok(outlook)
}

struct Search<'a> {
    plan: &'a Plan,
    boxes: Vec<Option<IntervalBox>>,
    changes: Vec<u32>,
    pending: SortedSet<Location>,
    /// For each variable, the values at which widening stops. The last are for all of them.
    thresholds: Vec<SortedSet<Rational>>,
    meter: &'a Meter,
}

impl Search<'_> {
    fn follow(&mut self, location: Location) -> Metered<()> {
        let Some(region) = self.boxes[location].clone() else { return Ok(()) };
        let plan = self.plan;
        for (index, next) in plan.successors(location).into_iter().enumerate() {
            let mut region = region.clone();
            match &plan.source.actions[location] {
                _ if !plan.matters[location] => {}
                Action::Set { target, value, .. } => {
                    let range = self.value(value, location, &region)?;
                    region.0[*target] = self.tightened(next, *target, range);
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
                _ => {}
            }
            self.reach(next, region)?;
        }
        Ok(())
    }

    fn reach(&mut self, location: Location, mut region: IntervalBox) -> Metered<()> {
        self.meter.charge(2 * region.0.len() as u64)?;
        let widens =
            self.plan.source.stations[location].is_some() && self.changes[location] > PATIENCE;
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
            let all =
                self.thresholds[symbol].iter().chain(&self.thresholds[self.thresholds.len() - 1]);
            let floors = all.flat_map(|value| {
                [Contact::Closed, Contact::Open]
                    .map(|contact| LowerEnd::at(value * Rational::from(sign), contact))
            });
            let nearest = || floors.filter(|floor| floor <= new).max().unwrap_or(LowerEnd::NONE);
            if old == new { new.clone() } else { nearest() }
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
        region.range(polynomial, &self.plan.source.domain, self.meter)
    }

    fn value(&self, value: &Value, location: Location, region: &IntervalBox) -> Metered<Interval> {
        let range = |polynomial| self.range(polynomial, region);
        Ok(match value {
            Value::Exact(value) => range(value)?.meet(&self.as_remainder(value, location, region)?),
            Value::Floor(value) => range(value)? - fraction(),
            Value::Draw(Law::Fixed(law)) => laws::support(law, &self.plan.source.domain),
            Value::Draw(Law::Between { low, high }) => {
                Interval { lower: range(low)?.lower, negated_upper: range(high)?.negated_upper }
            }
            Value::Draw(Law::Binomial { trials, .. }) => {
                Interval { lower: Interval::NON_NEGATIVE.lower, ..range(trials)? }
            }
            Value::Draw(Law::Geometric { .. }) => Interval::NON_NEGATIVE,
        })
    }

    /// The range of a value such as `x - 7*floor(x/7)`, where the floor was taken just before.
    fn as_remainder(
        &self,
        value: &Polynomial,
        location: Location,
        region: &IntervalBox,
    ) -> Metered<Interval> {
        let actions = &self.plan.source.actions;
        let Some(Action::Set { target, value: Value::Floor(argument), .. }) =
            location.checked_sub(1).map(|before| &actions[before])
        else {
            return Ok(Interval::ALL);
        };
        // Only the floor itself sets its temporary, and its reader follows it in one statement.
        let [rest, factor] = &*value.coefficients_in(*target) else { return Ok(Interval::ALL) };
        let needs = &self.plan.needs[location].variables;
        if !argument.symbols().iter().all(|symbol| needs.contains_key(symbol)) {
            return Ok(Interval::ALL);
        }
        let unrounded = self.range(&(rest + factor.times(argument, self.meter)?), region)?;
        Ok(unrounded - self.range(factor, region)? * fraction())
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
        let range = self.range(polynomial, region)?;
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

/// What a floor takes away: from 0 up to 1.
fn fraction() -> Interval {
    Interval {
        negated_upper: LowerEnd::at(-Rational::ONE, Contact::Open),
        ..Interval::NON_NEGATIVE
    }
}

fn whole(range: &Interval) -> Interval {
    let round = |floor: &LowerEnd| match (&floor.value, floor.contact) {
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
fn thresholds(plan: &Plan) -> Vec<SortedSet<Rational>> {
    let mut by_variable = vec![SortedSet::new(); plan.source.whole.len()];
    let mut shared = SortedSet::from([Rational::ZERO]);
    for (action, _) in
        plan.source.actions.iter().zip(&plan.matters).filter(|(_, matters)| **matters)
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
            Action::Set { value: Value::Floor(value), .. } => {
                shared.extend(linear_terms(value).map(|(_, factor)| factor.denominator()));
            }
            _ => {}
        }
    }
    by_variable.push(shared);
    by_variable
}
