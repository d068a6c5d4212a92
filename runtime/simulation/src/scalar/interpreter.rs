//! Interprets the code of a program for one run, in any arithmetic. It stops where that arithmetic
//! cannot decide a branch or a value.
//!
//! The caller can then repeat the run at a higher precision, with this same interpreter.

use super::arithmetic::RunArithmetic;
use super::entries::Entries;
use super::ties::merged_arms;
use crate::chance::{
    Family, Generator, RandomSources, RunStream, Seed, draw_varying, uniform_below,
};
use crate::number::Ball;
use prob_loop_code::{
    ArraySpan, Code, Coefficient, Destination, GuardTest, Jump, JumpKind, Operation, Sum, Term,
    Update, power,
};
use prob_loop_model::collections::Consume;

/// Gives the entry at a position, if a pass reads the arrays of another run in place of its own.
pub(super) type Borrowed<'a, N> = Option<&'a dyn Fn(usize) -> N>;

/// The variables of a run after some steps, and its stream from there on.
pub(crate) struct Interpreter<A: RunArithmetic> {
    pub values: Vec<A::Number>,
    pub entries: Entries<A::Number>,
    pub steps: u64,
    /// Where the last pass led. `None` if the pass was undecided, and was left unfinished.
    pub destination: Option<Destination>,
    pub stream: RunStream,
    pub arithmetic: A,
}

impl<A: RunArithmetic> Interpreter<A> {
    /// An interpreter for code without randomness or arrays of its own, before its first pass.
    pub fn idle(code: &Code<A::Number>, arithmetic: A) -> Self {
        Self {
            values: vec![arithmetic.number(Ball::exact(0.0)); code.variables],
            entries: Entries::new(Vec::new()),
            steps: 0,
            destination: None,
            stream: RunStream::new(Seed::new(0).generator(0)),
            arithmetic,
        }
    }

    pub fn start(
        code: &Code<A::Number>,
        sources: &RandomSources,
        generator: Generator,
        arithmetic: A,
    ) -> Self {
        let mut interpreter =
            Self { stream: RunStream::new(generator), ..Self::idle(code, arithmetic) };
        interpreter.entries = Entries::new(code.initial_row());
        interpreter.stream.sample_iteration(&sources.start, 0);
        interpreter.destination = interpreter.pass(code, sources, 0, None);
        interpreter
    }

    /// Takes a step, and says whether there was one to take. The guard is not asked.
    pub fn step(&mut self, code: &Code<A::Number>, sources: &RandomSources) -> bool {
        let Some(Destination::Step(entry)) = self.destination else { return false };
        self.stream.sample_iteration(&sources.body, self.steps);
        self.destination = self.pass(code, sources, entry, None);
        self.steps += 1;
        true
    }

    /// Runs the blocks from this one to the end of the pass. `None` if something is undecided.
    pub fn pass(
        &mut self,
        code: &Code<A::Number>,
        sources: &RandomSources,
        mut block: usize,
        borrowed: Borrowed<'_, A::Number>,
    ) -> Option<Destination> {
        loop {
            for update in &code.blocks[block].updates {
                self.update(update, sources, borrowed)?;
            }
            let jump = &code.blocks[block].jump;
            let destination = match (self.take_jump(jump, sources), jump.kind) {
                (None, JumpKind::Test(_)) => self.pass_tie(code, &jump.destinations),
                (destination, _) => destination,
            };
            match destination? {
                Destination::Block(next) => block = next,
                destination => return Some(destination),
            }
        }
    }

    /// Goes on to where the `arms` of an undecided test meet, if they agree.
    fn pass_tie(&mut self, code: &Code<A::Number>, arms: &[Destination]) -> Option<Destination> {
        let evaluate = &|sum: &_, values: &_| self.evaluate(sum, values);
        let (destination, values) =
            merged_arms(code, [arms[0], arms[1]], &self.values, &self.arithmetic, evaluate)?;
        self.values = values;
        Some(destination)
    }

    /// Gives a variable its new value. `None` if the value is undecided.
    #[inline(always)]
    pub fn update(
        &mut self,
        update: &Update<Coefficient<A::Number>>,
        sources: &RandomSources,
        borrowed: Borrowed<'_, A::Number>,
    ) -> Option<()> {
        let value = self.result(update, sources, borrowed)?;
        self.values[update.target] = self.arithmetic.admits(&value).then_some(value)?;
        Some(())
    }

    /// Whether the guard holds. `None` if that is undecided.
    pub fn guard(&self, code: &Code<A::Number>) -> Option<bool> {
        let mut holds = Some(true);
        for test in &code.guard {
            match A::sign(&self.value_of(test)).map(|sign| test.relation.holds(sign)) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => holds = None,
            }
        }
        holds
    }

    pub fn value_of(&self, test: &GuardTest<A::Number>) -> A::Number {
        self.sum(&test.value, |value| Some(value.clone()), |symbol| self.values[symbol].clone())
    }

    #[inline(always)]
    fn result(
        &mut self,
        update: &Update<Coefficient<A::Number>>,
        sources: &RandomSources,
        borrowed: Borrowed<'_, A::Number>,
    ) -> Option<A::Number> {
        let operand = |index: usize| self.operand(&update.operands[index]);
        let ends = |index: usize| A::ends(&operand(index));
        let draw = match update.operation {
            Operation::Copy => return Some(operand(0)),
            Operation::Floor | Operation::FloorQuotient => {
                return self.arithmetic.floor(&operand(0), &operand(1));
            }
            Operation::Apply(function) => {
                let last = update.operands.len() - 1;
                return self.arithmetic.apply(function, [&operand(0), &operand(last)]);
            }
            Operation::Load(span) => {
                return Some(self.entry(Self::position(span, &operand(0))?, borrowed));
            }
            Operation::Reduce(span, reduction) => {
                return self.arithmetic.reduce(span, reduction, |at| self.entry(at, borrowed));
            }
            Operation::Store(span) => {
                let (value, position) = (operand(0), Self::position(span, &operand(1))?);
                self.entries.set(position, value.clone());
                return Some(value);
            }
            Operation::Fill(span) => {
                let value = operand(0);
                for position in span.first..span.first + span.length {
                    self.entries.set(position, value.clone());
                }
                return Some(value);
            }
            Operation::UniformBelow => {
                let [count, _] = ends(0).filter(|[least, most]| least == most)?;
                return Some(
                    self.arithmetic.whole(uniform_below(&count, &mut self.stream.generator)),
                );
            }
            Operation::Draw(law) => {
                sources.samplers[law].sample(self.stream.generator.double_word())
            }
            Operation::Geometric | Operation::Binomial | Operation::Poisson => {
                let family = Family::of(update.operation, || ends(2)).with_ends(|ends| ends)?;
                draw_varying([ends(0)?, ends(1)?], family, &mut self.stream.generator)?
            }
        };
        Some(self.arithmetic.number(draw))
    }

    fn position(span: ArraySpan, index: &A::Number) -> Option<usize> {
        A::index(index).filter(|&index| index < span.length).map(|index| span.first + index)
    }

    fn entry(&self, position: usize, borrowed: Borrowed<'_, A::Number>) -> A::Number {
        borrowed.map_or_else(|| self.entries.values[position].clone(), |entry| entry(position))
    }

    #[inline(always)]
    fn take_jump(
        &mut self,
        jump: &Jump<Coefficient<A::Number>>,
        sources: &RandomSources,
    ) -> Option<Destination> {
        let index = match jump.kind {
            JumpKind::Always => 0,
            JumpKind::Test(relation) => {
                usize::from(!relation.holds(A::sign(&self.operand(&jump.operands[0]))?))
            }
            JumpKind::FixedChoice(odds) => sources.odds[odds].pick(&mut self.stream.generator),
            JumpKind::WeightedChoice => {
                let mut bounds = jump.operands.iter().map(|sum| self.operand(sum)).collect_vec();
                let total = bounds.pop()?;
                self.arithmetic.weigh(&mut bounds, &total, &mut self.stream.generator)?
            }
        };
        Some(jump.destinations[index])
    }

    #[inline(always)]
    fn operand(&self, sum: &Sum<Coefficient<A::Number>>) -> A::Number {
        self.evaluate(sum, &self.values)
    }

    /// The polynomial `sum` at these values of the variables.
    fn evaluate(&self, sum: &Sum<Coefficient<A::Number>>, values: &[A::Number]) -> A::Number {
        self.sum(sum, |coefficient| self.coefficient(coefficient), |symbol| values[symbol].clone())
    }

    /// `None` for a term that the chosen branch lacks.
    #[inline(always)]
    pub fn coefficient(&self, coefficient: &Coefficient<A::Number>) -> Option<A::Number> {
        match coefficient {
            Coefficient::Fixed(value) => Some(value.clone()),
            Coefficient::Chosen(choice, values) => {
                let value = &values[self.stream.branches[*choice]];
                A::sign(value).is_none_or(|sign| sign.is_ne()).then(|| value.clone())
            }
            Coefficient::Drawn(choice, sums) => {
                let sum = &sums[choice.map_or(0, |choice| self.stream.branches[choice])];
                let draw = |draw: usize| self.arithmetic.draw(self.stream.draws[draw]);
                (!sum.is_empty()).then(|| self.sum(sum, |value| Some(value.clone()), draw))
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
