//! A single run, in one lane.

use super::column::Column;
use super::element::Element;
use super::plan::Plan;
use crate::model::Relation;
use crate::simulation::chance::{Chances, Dice, Generator};
use crate::simulation::code::{Coefficient, Term, Update, power};
use crate::simulation::number::Ball;
use crate::simulation::program::Program;
use crate::simulation::run::{Outcome, Run};

/// The run with its state still scaled, unless anything about it is in doubt.
pub(super) fn run<T: Element>(
    program: &Program,
    plan: &Plan<T>,
    generator: Generator,
    max_steps: u64,
) -> Option<Run<Vec<f64>>> {
    // For one run, balls cost no more than the bounds that plain numbers need.
    if T::IS_PLAIN {
        return None;
    }
    let limits = (plan.limit, &plan.no_margins()[..]);
    let state = vec![Column::of(T::ZERO); program.variables];
    let mut lane = Single { plan, dice: Dice::new(generator), state };
    let mut random = vec![Column::of(T::ZERO); plan.kernel.as_ref().map_or(0, |k| k.random.len())];

    lane.roll(&program.start, 0)?;
    let mut holds = lane.interpret(&plan.code.start)?;
    let mut steps = 0;
    while holds && steps < max_steps {
        lane.roll(&program.body, steps)?;
        holds = match &plan.kernel {
            Some(kernel) => {
                for (value, coefficient) in random.iter_mut().zip(&kernel.random) {
                    value.0[0] = lane.coefficient(coefficient);
                }
                let (holds, is_doubtful) =
                    (kernel.step.one)(&mut lane.state, &random, &kernel.constants, limits, 0);
                (!is_doubtful).then_some(holds)?
            }
            None => lane.interpret(&plan.code.body)?,
        };
        steps += 1;
    }

    let values = program.state.iter().map(|&(symbol, _)| lane.state[symbol].0[0]);
    let state = values
        .map(|value| value.is_sharp(program.tolerance()).then(|| value.to_f64()))
        .collect::<Option<_>>();
    let outcome = if holds { Outcome::CutOff } else { Outcome::Terminated };
    Some(Run { outcome, steps, state: state? })
}

struct Single<'a, T> {
    plan: &'a Plan<T>,
    dice: Dice,
    state: Vec<Column<T, 1>>,
}

impl<T: Element> Single<'_, T> {
    #[inline(always)]
    fn roll(&mut self, chances: &Chances, iteration: u64) -> Option<()> {
        self.dice.roll(chances, iteration);
        let escapes = |&draw: &Ball| T::from_draw(draw).escapes(self.plan.limit);
        (!self.dice.draws.iter().any(escapes)).then_some(())
    }

    /// Runs `updates`, and says whether the guard then holds.
    fn interpret(&mut self, updates: &[Update<Coefficient<T>>]) -> Option<bool> {
        for update in updates {
            let value = sum(&update.value, |c| self.coefficient(c), |s| self.state[s].0[0]);
            self.state[update.target].0[0] = (!value.escapes(self.plan.limit)).then_some(value)?;
        }
        self.plan.code.guard.iter().try_fold(true, |all, test| {
            let value = sum(&test.value, |&c| c, |s| self.state[s].0[0]);
            let holds = match test.relation {
                Relation::Positive => value.positive(),
                Relation::NonNegative => value.non_negative(),
                Relation::NonZero => value.non_zero(),
            };
            value.has_sign(0.0).then_some(all && holds)
        })
    }

    #[inline(always)]
    fn coefficient(&self, coefficient: &Coefficient<T>) -> T {
        match coefficient {
            Coefficient::Fixed(value) => *value,
            Coefficient::Chosen(choice, values) => values[self.dice.branches[*choice]],
            Coefficient::Drawn(choice, sums) => {
                let terms = &sums[choice.map_or(0, |choice| self.dice.branches[choice])];
                sum(terms, |&c| c, |draw| T::from_draw(self.dice.draws[draw]))
            }
        }
    }
}

#[inline(always)]
fn sum<T: Element, C>(
    terms: &[Term<C>],
    coefficient: impl Fn(&C) -> T,
    base: impl Fn(usize) -> T,
) -> T {
    let product = |term: &Term<C>| {
        term.powers.iter().fold(coefficient(&term.coefficient), |product, &(index, exponent)| {
            product.times(power(&base(index), exponent, |left, right| left.times(*right)))
        })
    };
    terms.iter().map(product).reduce(T::plus).unwrap_or(T::ZERO)
}
