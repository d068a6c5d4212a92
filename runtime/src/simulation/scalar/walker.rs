//! One run in one kind of number.

use super::arithmetic::Arithmetic;
use crate::simulation::chance::{Dice, Generator};
use crate::simulation::code::{Coefficient, Term, Test, Update, power};
use crate::simulation::number::Ball;
use crate::simulation::program::Program;

/// The variables of a run after some steps, and its stream from there on.
pub(super) struct Walker<A: Arithmetic> {
    pub values: Vec<A::Number>,
    pub steps: u64,
    dice: Dice,
    arithmetic: A,
}

impl<A: Arithmetic> Walker<A> {
    pub fn start(program: &Program, generator: Generator, arithmetic: A) -> Self {
        let mut walker = Self {
            values: vec![arithmetic.number(Ball::exact(0.0)); program.variables],
            steps: 0,
            dice: Dice::new(generator),
            arithmetic,
        };
        walker.dice.roll(&program.start, 0);
        walker.run(&A::code(program).start);
        walker
    }

    pub fn step(&mut self, program: &Program) {
        self.dice.roll(&program.body, self.steps);
        self.run(&A::code(program).body);
        self.steps += 1;
    }

    /// Whether the guard holds, unless that is in doubt.
    pub fn guard(&self, program: &Program) -> Option<bool> {
        let mut holds = Some(true);
        for test in &A::code(program).guard {
            match A::sign(&self.value_of(test)).map(|sign| test.relation.holds(sign)) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => holds = None,
            }
        }
        holds
    }

    pub fn value_of(&self, test: &Test<A::Number>) -> A::Number {
        self.sum(&test.value, |c| Some(c.clone()), |s| self.values[s].clone())
    }

    fn run(&mut self, updates: &[Update<Coefficient<A::Number>>]) {
        for update in updates {
            self.values[update.target] =
                self.sum(&update.value, |c| self.coefficient(c), |s| self.values[s].clone());
        }
    }

    /// `None` for a term that the chosen branch lacks.
    #[inline(always)]
    fn coefficient(&self, coefficient: &Coefficient<A::Number>) -> Option<A::Number> {
        match coefficient {
            Coefficient::Fixed(value) => Some(value.clone()),
            Coefficient::Chosen(choice, values) => {
                let value = &values[self.dice.branches[*choice]];
                A::sign(value).is_none_or(|sign| sign.is_ne()).then(|| value.clone())
            }
            Coefficient::Drawn(choice, sums) => {
                let sum = &sums[choice.map_or(0, |choice| self.dice.branches[choice])];
                let draw = |draw: usize| self.arithmetic.number(self.dice.draws[draw]);
                (!sum.is_empty()).then(|| self.sum(sum, |c| Some(c.clone()), draw))
            }
        }
    }

    #[inline(always)]
    fn sum<C>(
        &self,
        terms: &[Term<C>],
        coefficient: impl Fn(&C) -> Option<A::Number>,
        base: impl Fn(usize) -> A::Number,
    ) -> A::Number {
        let times = |left: &A::Number, right: &A::Number| self.arithmetic.times(left, right);
        let mut sum = None;
        for term in terms {
            let Some(mut product) = coefficient(&term.coefficient) else { continue };
            for &(index, exponent) in &term.powers {
                let base = base(index);
                let factor = if exponent == 1 { base } else { power(&base, exponent, times) };
                product = self.arithmetic.times(&product, &factor);
            }
            sum = Some(match sum {
                Some(sum) => self.arithmetic.plus(&sum, &product),
                None => product,
            });
        }
        sum.unwrap_or_else(|| self.arithmetic.number(Ball::exact(0.0)))
    }
}
