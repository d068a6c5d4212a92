//! A plain interpreter of the graph, which follows every run of a small program.
//!
//! It panics if a node goes wrong, or if something that is said to be whole is not.

use std::collections::BTreeMap;

use crate::algebra::{Polynomial, Rational};
use crate::checked::{
    Action, Distribution, Elementary, Function, Law, Location, Program, Ratio, Reduction, Value,
};

/// The values of all variables and entries.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    pub variables: Vec<Rational>,
    pub arrays: Vec<Vec<Rational>>,
}

/// The probability of each result, and of each reason to fail.
pub type Results<T> = BTreeMap<Result<T, &'static str>, Rational>;

/// The law of what `result` makes of the final state. `disturb` may change the state before each node.
pub fn results<T: Ord>(
    program: &Program,
    disturb: &dyn Fn(Location, &mut State),
    result: &dyn Fn(&State) -> T,
) -> Results<T> {
    let variables = vec![Rational::ZERO; program.variables().len()];
    let arrays = program.arrays().iter().map(|array| vec![Rational::ZERO; array.length]).collect();
    let mut pending = vec![(Program::START, State { variables, arrays }, Rational::ONE)];
    let mut results = Results::new();
    while let Some((location, mut state, chance)) = pending.pop() {
        disturb(location, &mut state);
        let mut record = |outcome| {
            let total = results.entry(outcome).or_default();
            *total = &*total + &chance;
        };
        match program.action(location) {
            Action::End => record(Ok(result(&state))),
            Action::Fail { reason } => record(Err(reason)),
            action => {
                for (next, after, share) in state.after(action, program) {
                    pending.extend(share.is_positive().then(|| (next, after, &chance * share)));
                }
            }
        }
    }
    results
}

impl State {
    pub fn value(&self, polynomial: &Polynomial) -> Rational {
        polynomial.to_rational().unwrap().evaluate(|symbol| &self.variables[symbol])
    }

    fn after(mut self, action: &Action, program: &Program) -> Vec<(Location, Self, Rational)> {
        let next = match action {
            Action::Set { target, value, next } => {
                let assigned = |(value, share): (Rational, Rational)| {
                    assert!(value.is_integer() || !program.is_whole(&Polynomial::symbol(*target)));
                    let mut after = self.clone();
                    after.variables[*target] = value;
                    (*next, after, share)
                };
                return self.outcomes(value).into_iter().map(assigned).collect();
            }
            Action::Choose { arms, total } => {
                let share = |weight| self.value(weight) / self.value(total);
                return arms
                    .iter()
                    .map(|arm| (arm.next, self.clone(), share(&arm.weight)))
                    .collect();
            }
            Action::Fill { array, values, next } => {
                let length = self.arrays[*array].len();
                let entries: Vec<Rational> = values.iter().map(|value| self.value(value)).collect();
                self.arrays[*array] =
                    if entries.len() == 1 { vec![entries[0].clone(); length] } else { entries };
                assert_eq!(self.arrays[*array].len(), length);
                *next
            }
            Action::Store { array, index, value, next } => {
                let (index, value) = (self.position(index), self.value(value));
                self.arrays[*array][index] = value;
                *next
            }
            Action::Step { next } => {
                self.variables[program.steps()] = &self.variables[program.steps()] + Rational::ONE;
                *next
            }
            Action::Branch { condition, then, otherwise } => {
                let holds = condition.relation.holds(self.value(&condition.polynomial).sign());
                *if holds { then } else { otherwise }
            }
            Action::Fail { .. } | Action::End => return Vec::new(),
        };
        for (array, entries) in self.arrays.iter().enumerate() {
            assert!(entries.iter().all(Rational::is_integer) || !program.has_whole_entries(array));
        }
        vec![(next, self, Rational::ONE)]
    }

    fn position(&self, index: &Polynomial) -> usize {
        self.value(index).to_i64().unwrap().try_into().unwrap()
    }

    fn quotient(&self, Ratio { above, below }: &Ratio) -> Rational {
        assert!(self.value(below).is_positive());
        self.value(above) / self.value(below)
    }

    fn outcomes(&self, value: &Value) -> Vec<(Rational, Rational)> {
        let uniform = |low: i64, high: i64| {
            (low..=high).map(|value| (value.into(), Rational::new(1, high - low + 1))).collect()
        };
        let whole = |polynomial: &Polynomial| self.value(polynomial).to_i64().unwrap();
        let certain = match value {
            Value::Exact(value) => self.value(value),
            Value::Floor(value) => self.value(value).floor(),
            Value::Entry { array, index } => self.arrays[*array][self.position(index)].clone(),
            Value::Reduce { array, reduction } => {
                let entries = self.arrays[*array].iter().cloned();
                match reduction {
                    Reduction::Sum => entries.sum(),
                    Reduction::Min => entries.min().unwrap(),
                    Reduction::Max => entries.max().unwrap(),
                }
            }
            Value::Apply(Function::Quotient(ratio)) => self.quotient(ratio),
            Value::Apply(Function::FloorQuotient(ratio)) => self.quotient(ratio).floor(),
            Value::Apply(Function::Power { base, exponent }) => {
                let power = self.value(base).pow(whole(exponent).unsigned_abs() as u32);
                if whole(exponent) < 0 { Rational::ONE / power } else { power }
            }
            Value::Apply(Function::Elementary(function, argument)) => {
                let argument = self.value(argument).to_f64();
                let value = match function {
                    Elementary::Sqrt => argument.sqrt(),
                    Elementary::Exp => argument.exp(),
                    Elementary::Ln => argument.ln(),
                };
                Rational::from_f64(value).unwrap()
            }
            // The mean stands in for the draw, which has too many values.
            Value::Draw(Law::Poisson { mean }) => {
                assert!(!self.value(mean).is_negative());
                self.value(mean).floor()
            }
            Value::Draw(Law::Between { low, high }) => return uniform(whole(low), whole(high)),
            Value::Draw(Law::Fixed(Distribution::DiscreteUniform { count })) => {
                return uniform(0, whole(&Polynomial::constant(count.clone())) - 1);
            }
            Value::Draw(law) => unreachable!("no test draws from {law:?}"),
        };
        vec![(certain, Rational::ONE)]
    }
}
