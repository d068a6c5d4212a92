//! Bounds the mean of a final value by the mean number of steps, where each step adds a bounded
//! amount on average to the variables that the value is computed from.
//!
//! A variable is *carried* if a step or the head of a loop needs it. Let `M` be the greatest size
//! that a carried variable without a bound has had so far. Each value that is assigned is then
//! bounded by a multiple of `M` plus noise with a known mean. If that multiple is at most 1 for the
//! carried variables, `M` grows only by the noise. `docs/internals/means.md` has the proof.

use crate::plan::{ActionRanges, Counting, CutGraph, ListingPlan, action_ranges};
use prob_loop_model::algebra::{Interval, Meter, Polynomial, Rational, Symbol, root_above};
use prob_loop_model::answers::LoopHeadState;
use prob_loop_model::checked::{
    Action, Elementary, Function, Law, Location, Observation, Program, Value, laws,
};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

type Poly = Polynomial<Rational>;

/// A value is at most `weight·M` in size, plus something whose mean is at most `noise`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    weight: Rational,
    noise: Rational,
}

/// How large a final value can be on average, given the mean number of steps that remain.
pub struct ValueGrowth {
    plan: ListingPlan,
    /// The variables whose sizes make up `M`.
    growing: SortedSet<Symbol>,
    /// The final value is at most this multiple of `M` as it is at first, plus noise.
    weight: Rational,
    /// The mean of that noise if every node is passed once.
    per_step: Rational,
}

impl ValueGrowth {
    /// There is none if some variable may grow faster.
    pub fn of(observed: &Observation, budget: u64) -> Option<Self> {
        let (Observation { program, value, .. }, meter) = (observed, &Meter::new(budget));
        let plan = ListingPlan::new(CutGraph::of(program), value.clone(), Counting::Exactly, meter)
            .ok()?;
        let mut sizes = Sizes::new(program, &plan, meter)?;
        let (mut growing, mut per_step) = (SortedSet::new(), Rational::ZERO);
        let sources = program.sources(value.symbols());
        for location in 0..program.end() {
            if program.is_step(location)
                || program.loops().iter().any(|cycle| cycle.nodes.start == location)
            {
                let needed = plan.needs[location].variables.keys().copied();
                growing.extend(needed.filter(|symbol| {
                    sources.contains(symbol) && !sizes.bounds.contains_key(symbol)
                }));
            }
        }
        for &variable in &growing {
            sizes.known.insert(variable, Size { weight: Rational::ONE, noise: Rational::ZERO });
        }
        for location in (0..program.end()).filter(|&location| plan.matters[location]) {
            let Some(target) = plan.graph.actions[location].target() else { continue };
            if !sources.contains(&target) || sizes.bounds.contains_key(&target) {
                continue;
            }
            let Size { weight, noise } = sizes.assigned(location)?;
            if growing.contains(&target) {
                (weight <= Rational::ONE).then_some(())?;
                per_step = per_step + noise;
            } else {
                let size = sizes.known.entry(target).or_default();
                *size =
                    Size { weight: weight.max(size.weight.clone()), noise: noise + &size.noise };
            }
        }
        // A run may end because a draw is large, so the last noise too counts for every step.
        let Size { weight, noise } = sizes.of(&value.to_rational()?)?;
        Some(Self { plan, growing, per_step: per_step * &weight + noise, weight })
    }

    /// The mean of the final value, if runs take at most `steps` on average.
    pub fn at_start(&self, steps: &Rational) -> Interval {
        self.range(Rational::ZERO, steps)
    }

    /// The same from a state at `location`, less what the counters hold.
    pub fn at_state(
        &self,
        location: Location,
        state: &LoopHeadState,
        steps: &Rational,
    ) -> Interval {
        let sizes = self.listed(location).map(|variable| Some(state.evaluate(&variable)?.abs()));
        match sizes.try_collect_vec() {
            Some(sizes) if *state.counted == self.plan.needs[location].counted() => {
                self.range(sizes.into_iter().greatest().unwrap_or_default(), steps)
            }
            _ => Interval::ALL,
        }
    }

    /// Polynomials of which one bounds the mean final value from each state at the step `location`,
    /// if one of `steps` bounds the mean of the steps that remain there.
    pub fn formulas(&self, location: Location, steps: &[Poly], is_upper: bool) -> Vec<Poly> {
        let mut largest = vec![Poly::zero()];
        for variable in self.listed(location) {
            largest.extend([-&variable, variable]);
        }
        let (counted, mut formulas) = (self.plan.needs[location].counted(), Vec::new());
        for (now, steps) in
            largest.iter().flat_map(|now| steps.iter().map(move |steps| (now, steps)))
        {
            let size = now.scaled(&self.weight) + (steps + Poly::one()).scaled(&self.per_step);
            formulas.push(if is_upper { &counted + size } else { &counted - size });
        }
        formulas
    }

    /// The variables that make up `M` in a state at `location`, where the counters start from 0.
    fn listed(&self, location: Location) -> impl Iterator<Item = Poly> {
        let listed = self.plan.needs[location].listed();
        listed.filter(|variable| self.growing.contains(variable)).map(Poly::symbol)
    }

    fn range(&self, now: Rational, steps: &Rational) -> Interval {
        let size = now * &self.weight + (steps + Rational::ONE) * &self.per_step;
        Interval::closed(Some(-&size), Some(size))
    }
}

/// What is known of the sizes of the variables.
struct Sizes<'a> {
    program: &'a Program,
    plan: &'a ListingPlan,
    predecessors: Vec<Vec<Location>>,
    /// For each location, what intervals show whatever the counters hold.
    ranges: Vec<Option<ActionRanges>>,
    /// The variables that never pass a number in size.
    bounds: SortedMap<Symbol, Rational>,
    /// The other variables. One that is not here has not been assigned since the last step.
    known: SortedMap<Symbol, Size>,
    meter: &'a Meter,
}

impl<'a> Sizes<'a> {
    fn new(program: &'a Program, plan: &'a ListingPlan, meter: &'a Meter) -> Option<Self> {
        let mut ranges = action_ranges(plan, meter).ok()?;
        let mut bounds = vec![Some(Rational::ZERO); program.variables().len()];
        for location in (0..program.end()).filter(|&location| plan.matters[location]) {
            let (action, needs) = (&plan.graph.actions[location], &plan.needs[location]);
            let is_listed =
                |read: &Symbol| needs.variables.contains_key(read) && !needs.is_counter(*read);
            if action != program.action(location) || !action.reads().iter().all(is_listed) {
                ranges[location] = None;
            }
            if let Some(target) = action.target() {
                let size =
                    ranges[location].as_ref().and_then(|ranges| greatest_size(&ranges.result));
                bounds[target] = bounds[target].take().zip(size).map(|(old, new)| old.max(new));
            }
        }
        let bounds =
            (0..).zip(bounds).filter_map(|(variable, bound)| Some((variable, bound?))).collect();
        let (predecessors, known) = (program.predecessors(), SortedMap::new());
        Some(Self { program, plan, predecessors, ranges, bounds, known, meter })
    }

    /// The size of what the node at `location` assigns.
    fn assigned(&self, location: Location) -> Option<Size> {
        let constant = |noise| Size { weight: Rational::ZERO, noise };
        let plus_one = |size: Size| Size { noise: size.noise + Rational::ONE, ..size };
        let of = |operand: &Polynomial| self.at(location, operand.to_rational()?);
        let ranges = self.ranges[location].as_ref();
        if let Some(size) = ranges.and_then(|ranges| greatest_size(&ranges.result)) {
            return Some(constant(size));
        }
        let Action::Set { value, .. } = self.program.action(location) else {
            // A step adds 1 to their count.
            return Some(Size { weight: Rational::ONE, noise: Rational::ONE });
        };
        match value {
            Value::Exact(operand) | Value::Draw(Law::Binomial { trials: operand, .. }) => {
                of(operand)
            }
            Value::Floor(operand)
            | Value::Apply(Function::Elementary(Elementary::Sqrt, operand)) => {
                of(operand).map(plus_one)
            }
            Value::Draw(Law::Fixed(law)) => {
                let square = laws::moment(law, 2, self.meter).ok()?;
                Some(constant(root_above(square.as_rational()?)))
            }
            Value::Draw(Law::Between { low, high }) => {
                let (low, high) = (of(low)?, of(high)?);
                Some(Size { weight: low.weight.max(high.weight), noise: low.noise + high.noise })
            }
            Value::Draw(Law::Poisson { mean }) => of(mean).filter(|size| size.weight.is_zero()),
            Value::Draw(Law::Geometric { .. })
            | Value::Entry { .. }
            | Value::Reduce { .. }
            | Value::Apply(_) => None,
        }
    }

    /// The size of `value` at `location`. The assignments just before are put into it in turn, as
    /// `x - 2*floor(x/2)` is small although its terms are not.
    fn at(&self, mut location: Location, mut value: Poly) -> Option<Size> {
        let mut best = self.of(&value);
        while let [before] = self.predecessors[location][..]
            && let Action::Set { target, value: assigned, .. } = self.program.action(before)
        {
            location = before;
            let assigned = match assigned {
                _ if !value.mentions(*target) => continue,
                _ if !self.plan.matters[before] => break,
                Value::Exact(assigned) => assigned.to_rational()?,
                Value::Floor(operand) => {
                    operand.to_rational()? - Poly::symbol(self.program.variables().len() + before)
                }
                Value::Draw(_) | Value::Entry { .. } | Value::Reduce { .. } | Value::Apply(_) => {
                    break;
                }
            };
            let Ok(earlier) = value.replace(*target, &assigned, self.meter) else { break };
            value = earlier;
            best = best.into_iter().chain(self.of(&value)).least();
        }
        best
    }

    /// A symbol beyond the variables stands for a number from 0 to 1.
    fn of(&self, value: &Poly) -> Option<Size> {
        let mut sum = Size::default();
        for (monomial, factor) in value.terms() {
            let (mut scale, mut unbounded) = (factor.abs(), None);
            let variables =
                monomial.powers().filter(|(symbol, _)| *symbol < self.program.variables().len());
            for (variable, power) in variables {
                if let Some(bound) = self.bounds.get(&variable) {
                    self.meter.charge(bound.weight().saturating_mul(power.into())).ok()?;
                    scale = scale * bound.pow(power);
                } else if power == 1 && unbounded.is_none() {
                    unbounded = Some(self.known.get(&variable).cloned().unwrap_or_default());
                } else {
                    return None;
                }
            }
            let size = unbounded.unwrap_or(Size { weight: Rational::ZERO, noise: Rational::ONE });
            sum = Size {
                weight: sum.weight + size.weight * &scale,
                noise: sum.noise + size.noise * scale,
            };
        }
        Some(sum)
    }
}

fn greatest_size(range: &Interval) -> Option<Rational> {
    Some(range.low()?.abs().max(range.high()?.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use prob_loop_model::checked::read;
    use prob_loop_model::syntax::{Language, read_expression};

    /// The bound on `mean(x)`, if runs take `steps` on average.
    fn bound(text: &str, steps: i64) -> Option<f64> {
        let program = read(&text.replace('|', "\n"), Language::Program).unwrap();
        let observed = program.observe(&read_expression("x", Language::Program).unwrap()).unwrap();
        Some(ValueGrowth::of(&observed, 100_000)?.at_start(&steps.into()).high()?.to_f64())
    }

    #[test]
    fn a_bound_is_above_the_mean_and_near_it() {
        for (text, steps, mean) in [
            ("x = 0|for i in range(100):|  x += 3", 100, 300.0),
            ("x = 0|y = 0|for i in range(100):|  y = x + 2|  x = y + 1", 100, 300.0),
            ("x = 0|y = 0|for i in range(100):|  y += 1|  x += y % 2", 100, 50.0),
            ("x = 0|for i in range(100):|  x += geometric(1/10)", 100, 900.0),
            ("x = 0|for i in range(100):|  x += poisson(7)", 100, 700.0),
            ("x = 0|for i in range(100):|  x = -floor(-x - 1/2)", 100, 100.0),
            ("y = 0|for i in range(100):|  y += 1|x = 9*y", 100, 900.0),
            // The run ends because its last draw is large.
            ("while true:|  x = geometric(1/2)|  if x >= 3:|    break", 8, 4.0),
        ] {
            let found = bound(text, steps).unwrap();
            assert!(mean <= found && found <= 10.0 * mean, "{text}: {found}");
        }
    }

    #[test]
    fn a_value_that_grows_faster_has_no_bound() {
        for body in
            ["x = 2*x", "x += y|  y += 1", "x, y = x + y, x", "x = x*x + 1", "x += poisson(x)"]
        {
            assert_eq!(
                bound(&format!("x = 1|y = 1|while bernoulli(1/2):|  {body}"), 1),
                None,
                "{body}"
            );
        }
    }
}
