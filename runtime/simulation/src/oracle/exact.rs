//! The reference against which tests hold the simulator: runs of the *model*, the program before it
//! is lowered, in fractions. They share only the generator and the samplers with the simulator, and
//! no lowered code, scaling to integers or floating point. So a mistake in those shows as a
//! difference.
//!
//! An irrational value is replaced by a fraction that is very close to it. A run in which such a
//! number comes near a tie says nothing, and is marked.

use crate::Outcome;
use crate::chance::{Generator, IterationSources, RunStream, Sampler, Seed, constant_value};
use prob_loop_code::draws_in;
use prob_loop_model::algebra::{Polynomial, Rational};
use prob_loop_model::checked::{
    Action, Assignment, Distribution, Function, Law, Location, Model, Observation, Program, Ratio,
    Reduction, Value,
};

pub const MAX_STEPS: u64 = 70;
/// The bits of an irrational value. Half as many must settle each decision that reads it.
const BITS: u32 = 160;

pub struct ExactRun {
    pub outcome: Outcome,
    pub steps: u64,
    /// The node at which the run stopped, or `None` in a Prob-solvable loop.
    pub location: Option<Location>,
    /// Whether a number that may be irrational came too near a tie for this run to be trusted.
    pub is_tied: bool,
    values: Vec<Rational>,
    arrays: Vec<Vec<Rational>>,
    /// For each variable and each array, whether it may hold a fraction in place of its value.
    inexact_values: Vec<bool>,
    inexact_arrays: Vec<bool>,
    generator: Generator,
}

impl ExactRun {
    pub fn run(program: &Program, number: u64) -> Self {
        let mut run = Self {
            outcome: Outcome::CutOff,
            steps: 0,
            location: None,
            values: vec![Rational::ZERO; program.variables().len()],
            is_tied: false,
            arrays: program
                .arrays()
                .iter()
                .map(|array| vec![Rational::ZERO; array.length])
                .collect(),
            inexact_values: vec![false; program.variables().len()],
            inexact_arrays: vec![false; program.arrays().len()],
            generator: Seed::new(0).generator(number),
        };
        match program.as_loop() {
            Some(model) => run.follow_loop(model),
            None => run.follow_graph(program, Program::START),
        }
        run
    }

    /// The variables, and then the entries.
    pub fn state(&self, program: &Program) -> Vec<f64> {
        let variables = program.variables().iter().zip(&self.values);
        let values =
            variables.filter(|(variable, _)| !variable.is_temporary).map(|(_, value)| value);
        let arrays = program.arrays().iter().zip(&self.arrays);
        let entries =
            arrays.filter(|(array, _)| !array.is_temporary).flat_map(|(_, entries)| entries);
        values.chain(entries).map(Rational::to_f64).collect()
    }

    /// The observed value, unless finding it fails.
    pub fn observed(&mut self, Observation { program, from, value }: &Observation) -> Option<f64> {
        self.values.resize(program.variables().len(), Rational::ZERO);
        self.inexact_values.resize(program.variables().len(), false);
        self.values[program.steps()] = self.steps.into();
        self.follow_graph(program, *from);
        let is_inexact = value.symbols().into_iter().any(|symbol| self.inexact_values[symbol]);
        self.is_tied |= is_inexact && is_tiny(&self.value(value));
        (self.outcome == Outcome::Terminated).then(|| self.value(value).to_f64())
    }

    fn value(&self, polynomial: &Polynomial) -> Rational {
        polynomial.to_rational().unwrap().evaluate(|symbol| &self.values[symbol])
    }

    fn follow_loop(&mut self, model: &Model) {
        let mut stream = RunStream::new(self.generator);
        let mut run = |this: &mut Self, assignments: &[Assignment]| {
            stream.sample_iteration(&IterationSources::of(model, assignments), this.steps);
            for (symbol, draw) in draws_in(model, assignments).into_iter().zip(&stream.draws) {
                this.values[symbol] =
                    draw.word.map(Into::into).or(Rational::from_f64(draw.near.middle)).unwrap();
            }
            let mut chosen = stream.branches.iter();
            for Assignment { target, branches } in assignments {
                let branch = if branches.len() > 1 { *chosen.next().unwrap() } else { 0 };
                this.values[*target] = this.value(&branches[branch].value);
            }
        };
        let holds = |this: &Self| {
            model
                .guard()
                .iter()
                .all(|test| test.relation.holds(this.value(&test.polynomial).sign()))
        };
        run(self, model.start());
        while holds(self) && self.steps < MAX_STEPS {
            run(self, model.body());
            self.steps += 1;
        }
        self.outcome = if holds(self) { Outcome::CutOff } else { Outcome::Terminated };
    }

    fn follow_graph(&mut self, program: &Program, mut location: Location) {
        self.outcome = loop {
            let action = program.action(location);
            let is_inexact = action.reads().iter().any(|&symbol| self.inexact_values[symbol])
                || action.array_read().is_some_and(|array| self.inexact_arrays[array]);
            if let Some(array) = action.array_written() {
                self.inexact_arrays[array] |= is_inexact;
            }
            location = match action {
                Action::Set { target, value, next } => {
                    (self.values[*target], self.inexact_values[*target]) =
                        self.result(value, is_inexact);
                    *next
                }
                Action::Fill { array, values, next } => {
                    let values = values.iter().map(|value| self.value(value)).cycle();
                    self.arrays[*array] = values.take(self.arrays[*array].len()).collect();
                    *next
                }
                Action::Store { array, index, value, next } => {
                    let (index, value) = (self.index(index), self.value(value));
                    self.arrays[*array][index] = value;
                    *next
                }
                Action::Step { .. } if self.steps == MAX_STEPS => break Outcome::CutOff,
                Action::Step { next } => {
                    self.steps += 1;
                    *next
                }
                Action::Branch { condition, then, otherwise } => {
                    let value = self.value(&condition.polynomial);
                    self.is_tied |= is_inexact && is_tiny(&value);
                    *if condition.relation.holds(value.sign()) { then } else { otherwise }
                }
                Action::Choose { arms, total } => {
                    let shares = arms.iter().map(|arm| self.value(&arm.weight) / self.value(total));
                    let shares: Vec<Rational> = shares.collect();
                    self.is_tied |= is_inexact && shares.iter().any(is_tiny);
                    arms[self.choose(shares)].next
                }
                Action::Fail { .. } => break Outcome::Undecided,
                Action::End => break Outcome::Terminated,
            };
        };
        self.location = Some(location);
    }

    /// A value, and whether it may be inexact, given whether its operands may be.
    fn result(&mut self, value: &Value, is_inexact: bool) -> (Rational, bool) {
        let ratio = |ratio: &Ratio| self.value(&ratio.above) / self.value(&ratio.below);
        let unrounded = match value {
            Value::Floor(value) => self.value(value),
            Value::Apply(Function::FloorQuotient(quotient)) => ratio(quotient),
            Value::Draw(law) => return (self.draw(law), false),
            Value::Exact(value) => return (self.value(value), is_inexact),
            Value::Entry { array, index } => {
                return (self.arrays[*array][self.index(index)].clone(), is_inexact);
            }
            Value::Reduce { array, reduction } => {
                let entries = self.arrays[*array].iter().cloned();
                let value = match reduction {
                    Reduction::Sum => entries.sum(),
                    Reduction::Min => entries.min().unwrap(),
                    Reduction::Max => entries.max().unwrap(),
                };
                return (value, is_inexact);
            }
            Value::Apply(Function::Quotient(quotient)) => return (ratio(quotient), is_inexact),
            Value::Apply(Function::Power { base, exponent }) => {
                let exponent = self.value(exponent).to_i64().unwrap();
                let power = self.value(base).pow(exponent.unsigned_abs() as u32);
                return (if exponent < 0 { Rational::ONE / power } else { power }, is_inexact);
            }
            Value::Apply(Function::Elementary(function, argument)) => {
                let (low, high) = function.enclose(&self.value(argument), BITS).unwrap();
                return (low.clone(), is_inexact || low != high);
            }
        };
        let ends = [unrounded.floor(), unrounded.ceil()];
        self.is_tied |= is_inexact && ends.iter().any(|end| is_tiny(&(end - &unrounded)));
        (unrounded.floor(), false)
    }

    fn index(&self, index: &Polynomial) -> usize {
        self.value(index).to_i64().unwrap() as usize
    }

    fn draw(&mut self, law: &Law) -> Rational {
        let ratio = |p: &Ratio| self.value(&p.above) / self.value(&p.below);
        let law = match law {
            Law::Fixed(Distribution::DiscreteUniform { count }) => {
                return self.uniform_below(constant_value(count));
            }
            Law::Between { low, high } => {
                let count = self.value(high) - self.value(low) + Rational::ONE;
                return self.value(low) + self.uniform_below(&count);
            }
            Law::Fixed(Distribution::Binomial { trials, p }) if trials.is_one() => {
                return self.bernoulli(constant_value(p).clone());
            }
            Law::Binomial { trials, p } if *trials == Polynomial::one() => {
                return self.bernoulli(ratio(p));
            }
            Law::Binomial { trials, p } => match (self.value(trials), ratio(p)) {
                (trials, p) if trials.is_zero() || p.is_integer() => return trials * p,
                (trials, p) => Distribution::Binomial { trials: trials.into(), p: p.into() },
            },
            Law::Geometric { p } if ratio(p).is_one() => return Rational::ZERO,
            Law::Geometric { p } => Distribution::Geometric { p: ratio(p).into() },
            Law::Fixed(law) => law.clone(),
            Law::Poisson { mean } if self.value(mean).is_zero() => return Rational::ZERO,
            Law::Poisson { mean } => {
                let sampler = Sampler::poisson(self.value(mean).to_f64());
                return Rational::from_f64(sampler.sample(self.generator.double_word()).middle)
                    .unwrap();
            }
        };
        Rational::from_f64(Sampler::new(&law).sample(self.generator.double_word()).middle).unwrap()
    }

    fn bernoulli(&mut self, p: Rational) -> Rational {
        Rational::from(1 - self.choose(vec![p.clone(), Rational::ONE - p]))
    }

    fn uniform_below(&mut self, count: &Rational) -> Rational {
        self.read_digits(|point| {
            let value = (point * count).floor();
            (value.clone(), (value + Rational::ONE) / count)
        })
    }

    fn choose(&mut self, shares: Vec<Rational>) -> usize {
        self.read_digits(|point| {
            let ends = (0..shares.len()).map(|last| (last, shares[..=last].iter().cloned().sum()));
            ends.into_iter().find(|(_, end)| point < end).unwrap()
        })
    }

    /// Reads digits until they lie in one cell. `cell` gives the outcome at a point, and its end.
    fn read_digits<T>(&mut self, cell: impl Fn(&Rational) -> (T, Rational)) -> T {
        let (mut point, mut width) = (Rational::ZERO, Rational::ONE);
        while cell(&point).1 < &point + &width {
            width = width / Rational::from(1_u64 << 32);
            point = point + &width * Rational::from(self.generator.word());
        }
        cell(&point).0
    }
}

fn is_tiny(value: &Rational) -> bool {
    value.to_f64().abs() < 0.5_f64.powi(BITS as i32 / 2)
}
