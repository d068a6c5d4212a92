//! Follows one run through the actions that matter, from one choice or draw to the next. A value is
//! an interval, which is a point unless the value is irrational. A run is given up at a test that its
//! intervals leave open, so every run that is followed to its end is one of the program.

use std::rc::Rc;

use crate::plan::{ListingPlan, image};
use prob_loop_model::algebra::{Interval, IntervalBox, Meter, Polynomial, Rational};
use prob_loop_model::checked::{Action, Function, Location, Program, Reduction, Relation, Value};
use prob_loop_model::collections::PushAll;

/// A power with more bits is only enclosed.
const MAX_EXACT_BITS: u64 = 1 << 12;

/// Is told of each action before it is taken, and of the values that it assigns.
pub type Watcher<'a> = &'a mut dyn FnMut(&Configuration, &[Interval]);

/// Where a run is, and its values.
#[derive(Clone)]
pub struct Configuration {
    pub location: Location,
    pub variables: IntervalBox,
    arrays: Vec<Rc<Vec<Interval>>>,
}

pub struct Machine<'a> {
    pub program: &'a Program,
    pub plan: &'a ListingPlan,
    pub meter: &'a Meter,
}

impl Machine<'_> {
    pub fn start(&self) -> Configuration {
        let (zero, mut arrays) = (Interval::point(Rational::ZERO), Vec::new());
        for array in self.program.arrays() {
            arrays.push(Rc::new(vec![zero.clone(); array.length]));
        }
        let variables = IntervalBox(vec![zero; self.program.variables().len()]);
        Configuration { location: Program::START, variables, arrays }
    }

    /// Goes on to the next random action or to the end. `None` if the run fails or is given up.
    pub fn advance(&self, run: &mut Configuration, watch: Watcher) -> Option<()> {
        loop {
            self.meter.charge(1).ok()?;
            let action = self.program.action(run.location);
            let way = match action {
                Action::End => return Some(()),
                Action::Fail { .. } => return None,
                _ if !self.plan.matters[run.location] => {
                    watch(run, &[]);
                    0
                }
                Action::Choose { .. } | Action::Set { value: Value::Draw(_), .. } => {
                    return Some(());
                }
                Action::Branch { condition, .. } => {
                    let value = self.evaluate(&condition.polynomial, run)?;
                    usize::from(!holds(condition.relation, &value)?)
                }
                Action::Step { .. } => {
                    watch(run, &[]);
                    let steps = &mut run.variables.0[self.program.steps()];
                    *steps = &*steps + Interval::point(Rational::ONE);
                    0
                }
                Action::Set { target, value, .. } => {
                    let value = self.value(value, run)?;
                    watch(run, std::slice::from_ref(&value));
                    run.variables.0[*target] = value;
                    0
                }
                Action::Fill { array, values, .. } => {
                    let mut entries = Vec::new();
                    for index in 0..run.arrays[*array].len() {
                        entries.push(self.evaluate(&values[index % values.len()], run)?);
                    }
                    watch(run, &entries);
                    run.arrays[*array] = Rc::new(entries);
                    0
                }
                Action::Store { array, index, value, .. } => {
                    let (index, value) = (self.index(index, run)?, self.evaluate(value, run)?);
                    self.meter.charge(run.arrays[*array].len() as u64).ok()?;
                    watch(run, std::slice::from_ref(&value));
                    *Rc::make_mut(&mut run.arrays[*array]).get_mut(index)? = value;
                    0
                }
            };
            run.location = action.successors()[way];
        }
    }

    /// Takes the random action at which `run` stands. The outcome of a choice is the index of an arm.
    pub fn take(&self, run: &mut Configuration, outcome: &Rational) -> Option<()> {
        let action = self.program.action(run.location);
        let way = match action.target() {
            Some(target) => {
                run.variables.0[target] = Interval::point(outcome.clone());
                0
            }
            None => outcome.to_i64()? as usize,
        };
        run.location = action.successors()[way];
        Some(())
    }

    /// The values that the rest of a run depends on. Runs that agree in them need only one search.
    pub fn live_values(&self, run: &Configuration) -> Option<Vec<Rational>> {
        let mut values = vec![Rational::from(run.location)];
        for symbol in self.plan.needs[run.location].listed() {
            let held = match self.plan.graph.array_at(symbol) {
                Some(array) => &**run.arrays[array],
                None => &run.variables.0[symbol..=symbol],
            };
            for value in held {
                values.push(value.low()?);
            }
        }
        self.meter.charge((values.len() + run.variables.0.len()) as u64).ok()?;
        Some(values)
    }

    pub fn evaluate(&self, polynomial: &Polynomial, run: &Configuration) -> Option<Interval> {
        run.variables.range(polynomial, self.program.domain(), self.meter).ok()
    }

    pub fn index(&self, index: &Polynomial, run: &Configuration) -> Option<usize> {
        usize::try_from(self.evaluate(index, run)?.as_point()?.to_i64()?).ok()
    }

    fn value(&self, value: &Value, run: &Configuration) -> Option<Interval> {
        match value {
            Value::Exact(value) => self.evaluate(value, run),
            Value::Floor(value) => floor(&self.evaluate(value, run)?),
            Value::Entry { array, index } => {
                run.arrays[*array].get(self.index(index, run)?).cloned()
            }
            Value::Reduce { array, reduction } => {
                let entries = &run.arrays[*array];
                self.meter.charge(entries.len() as u64).ok()?;
                let (mut low, mut high) = (entries[0].low()?, entries[0].high()?);
                let combine = match reduction {
                    Reduction::Sum => |left, right| left + right,
                    Reduction::Min => Rational::min,
                    Reduction::Max => Rational::max,
                };
                for entry in &entries[1..] {
                    (low, high) = (combine(low, entry.low()?), combine(high, entry.high()?));
                }
                Some(Interval::closed(Some(low), Some(high)))
            }
            Value::Apply(function) => {
                self.meter.charge(64).ok()?;
                let (mut ranges, mut points) = (Vec::new(), Vec::new());
                for operand in function.operands() {
                    let range = self.evaluate(operand, run)?;
                    points.push_all(range.as_point());
                    ranges.push(range);
                }
                let is_exact = points.len() == ranges.len();
                match is_exact.then(|| function.exact(&points, MAX_EXACT_BITS)).flatten() {
                    Some(value) => Some(Interval::point(value)),
                    None if matches!(function, Function::FloorQuotient(_)) => {
                        floor(&image(function, &ranges))
                    }
                    None => Some(image(function, &ranges)),
                }
            }
            Value::Draw(_) => unreachable!("a run stops before each draw"),
        }
    }
}

fn floor(value: &Interval) -> Option<Interval> {
    let floor = value.low()?.floor();
    (floor == value.high()?.floor()).then(|| Interval::point(floor))
}

/// Whether the relation holds of all values or of none.
fn holds(relation: Relation, value: &Interval) -> Option<bool> {
    let [low, high] = [value.low()?.sign(), value.high()?.sign()];
    (low == high).then(|| relation.holds(low))
}
