//! Runs of the model itself, in fractions. They share only the generator and the samplers with the
//! simulator: no code, no scales and no floating point.

use crate::Outcome;
use crate::chance::{Generator, IterationSources, RunStream, Sampler, Seed, constant_value};
use prob_loop_code::draws_in;
use prob_loop_model::algebra::{Polynomial, Rational};
use prob_loop_model::checked::{
    Action, Assignment, Distribution, Law, Location, Model, Observation, Program, Ratio, Value,
};

pub const MAX_STEPS: u64 = 70;

pub struct ExactRun {
    pub outcome: Outcome,
    pub steps: u64,
    /// The node at which the run stopped, or `None` in a Prob-solvable loop.
    pub location: Option<Location>,
    values: Vec<Rational>,
    generator: Generator,
}

impl ExactRun {
    pub fn run(program: &Program, number: u64) -> Self {
        let mut run = Self {
            outcome: Outcome::CutOff,
            steps: 0,
            location: None,
            values: vec![Rational::ZERO; program.variables().len()],
            generator: Seed::new(0).generator(number),
        };
        match program.as_loop() {
            Some(model) => run.follow_loop(model),
            None => run.follow_graph(program, Program::START),
        }
        run
    }

    pub fn state(&self, program: &Program) -> Vec<f64> {
        let variables = program.variables().iter().zip(&self.values);
        variables
            .filter(|(variable, _)| !variable.is_temporary)
            .map(|(_, value)| value.to_f64())
            .collect()
    }

    pub fn observed(mut self, Observation { program, from, value }: &Observation) -> f64 {
        self.values.resize(program.variables().len(), Rational::ZERO);
        self.values[program.steps()] = self.steps.into();
        self.follow_graph(program, *from);
        self.value(value).to_f64()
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
            location = match program.action(location) {
                Action::Set { target, value, next } => {
                    self.values[*target] = match value {
                        Value::Exact(value) => self.value(value),
                        Value::Floor(value) => self.value(value).floor(),
                        Value::Draw(Law::Poisson { .. })
                        | Value::Entry { .. }
                        | Value::Reduce { .. }
                        | Value::Apply(_) => break Outcome::Undecided,
                        Value::Draw(law) => self.draw(law),
                    };
                    *next
                }
                Action::Step { .. } if self.steps == MAX_STEPS => break Outcome::CutOff,
                Action::Step { next } => {
                    self.steps += 1;
                    *next
                }
                Action::Branch { condition, then, otherwise } => {
                    let holds = condition.relation.holds(self.value(&condition.polynomial).sign());
                    *if holds { then } else { otherwise }
                }
                Action::Choose { arms, total } => {
                    let shares = arms.iter().map(|arm| self.value(&arm.weight) / self.value(total));
                    arms[self.choose(shares.collect())].next
                }
                Action::Fail { .. } | Action::Fill { .. } | Action::Store { .. } => {
                    break Outcome::Undecided;
                }
                Action::End => break Outcome::Terminated,
            };
        };
        self.location = Some(location);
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
            Law::Poisson { .. } => unreachable!("a run stops before this draw"),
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
