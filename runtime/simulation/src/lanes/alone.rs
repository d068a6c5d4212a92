//! A single run, in the numbers of a lane.

use std::cmp::Ordering;

use super::column::Column;
use super::element::Element;
use super::plan::{BoundKernel, Plan};
use crate::chance::{Generator, RationalEnds};
use crate::number::{Ball, WideBall};
use crate::program::Program;
use crate::run::{Outcome, Run};
use crate::scalar::{Arithmetic, Walker};
use prob_loop_code::{DOUBTFUL, ENDED, Place, STOPPED, WAITING, map_slice};
use prob_loop_model::algebra::Rational;

/// The run with its state still scaled, unless anything about it is in doubt.
pub(super) fn run<T: Element>(
    program: &Program,
    plan: &Plan<T>,
    generator: Generator,
    max_steps: u64,
) -> Option<Run<Vec<WideBall>>> {
    // For one run, balls cost no more than the bounds that plain numbers need.
    if T::IS_PLAIN {
        return None;
    }
    let mut walker = Walker::start(&plan.code, &program.sources, generator, Within(plan.limit));
    let mut status = status_of(&walker, plan)?;
    match &plan.kernel {
        Some(kernel) => status = compiled(&mut walker, status, (program, plan, kernel), max_steps)?,
        None => {
            while status & STOPPED == 0 && walker.steps < max_steps {
                walker.step(&plan.code, &program.sources);
                status = status_of(&walker, plan)?;
            }
        }
    }
    let outcome = match status & STOPPED {
        DOUBTFUL => return None,
        ENDED => Outcome::Terminated,
        _ => Outcome::CutOff,
    };
    let mut state = Vec::with_capacity(program.state.len());
    for &(symbol, _) in &program.state {
        let value = walker.values[symbol];
        if !value.is_sharp(program.tolerance()) {
            return None;
        }
        state.push(WideBall::of(value.to_ball()));
    }
    Some(Run { outcome, steps: walker.steps, state, fault: None })
}

/// Takes the steps of a run with its kernel, and gives the last status.
fn compiled<T: Element>(
    walker: &mut Walker<Within<T>>,
    status: u32,
    (program, plan, kernel): (&Program, &Plan<T>, &BoundKernel<T>),
    max_steps: u64,
) -> Option<u32> {
    let margins = plan.no_margins();
    let inputs = plan.inputs(&program.sources, &margins);
    let mut state: Vec<_> = map_slice(&walker.values, |&value| Column::of(value));
    let mut random = vec![Column::of(T::ZERO); kernel.random.len()];
    let (mut status, mut generators) = (Column([status]), [Column([0]); 4]);
    while status.0[0] & STOPPED == 0 && walker.steps < max_steps {
        walker.stream.sample_iteration(&program.sources.body, walker.steps);
        draws_fit(walker)?;
        for (value, coefficient) in random.iter_mut().zip(&kernel.random) {
            value.0[0] = walker.coefficient(coefficient).unwrap_or(T::ZERO);
        }
        status.0[0] &= !WAITING;
        let mut made = 0;
        for part in kernel.step.parts {
            for &(block, index) in &plan.body.draws[made..part.draws] {
                if status.0[0] == Place::Block(block).status() {
                    let draw = &plan.code.blocks[block].updates[index];
                    hand_back(&state, walker);
                    walker.update(draw, &program.sources)?;
                    state[draw.target].0[0] = walker.values[draw.target];
                }
            }
            made = part.draws;
            walker.stream.generator.store(&mut generators, 0);
            (part.one)(&mut state, &random, &inputs, &mut generators, &mut status);
            walker.stream.generator.load(&generators, 0);
        }
        walker.steps += 1;
    }
    hand_back(&state, walker);
    Some(status.0[0])
}

fn hand_back<T: Element>(state: &[Column<T, 1>], walker: &mut Walker<Within<T>>) {
    walker.values.iter_mut().zip(state).for_each(|(value, column)| *value = column.0[0]);
}

fn status_of<T: Element>(walker: &Walker<Within<T>>, plan: &Plan<T>) -> Option<u32> {
    draws_fit(walker)?;
    let place = walker.place?;
    Some(if walker.guard(&plan.code)? { place } else { Place::End }.status())
}

#[inline(always)]
fn draws_fit<T: Element>(walker: &Walker<Within<T>>) -> Option<()> {
    let mut draws = walker.stream.draws.iter().map(|draw| T::from_ball(draw.near));
    draws.all(|draw| walker.arithmetic.admits(&draw)).then_some(())
}

/// The arithmetic of a lane, with its limit.
struct Within<T>(T);

impl<T: Element> Arithmetic for Within<T> {
    type Number = T;

    #[inline(always)]
    fn number(&self, value: Ball) -> T {
        T::from_ball(value)
    }

    fn whole(&self, value: Rational) -> T {
        let fits = value.to_i64().filter(|whole| whole.unsigned_abs() <= 1 << 53);
        T::from_ball(fits.map_or(Ball::UNKNOWN, |whole| Ball::exact(whole as f64)))
    }

    #[inline(always)]
    fn plus(&self, left: &T, right: &T) -> T {
        left.plus(*right)
    }

    #[inline(always)]
    fn times(&self, left: &T, right: &T) -> T {
        left.times(*right)
    }

    #[inline(always)]
    fn sign(number: &T) -> Option<Ordering> {
        number.has_sign(0.0).then(|| number.positive().cmp(&!number.non_negative()))
    }

    fn ends(number: &T) -> Option<RationalEnds> {
        number.to_ball().ends()
    }

    fn floor(&self, value: &T, divisor: &T) -> Option<T> {
        Some(value.floor(*divisor))
    }

    #[inline(always)]
    fn admits(&self, value: &T) -> bool {
        !value.escapes(self.0)
    }

    fn weigh(&self, bounds: &mut [T], &total: &T, generator: &mut Generator) -> Option<usize> {
        let sure = |(answer, is_doubtful): (bool, bool)| (!is_doubtful).then_some(answer);
        let is_open = bounds.iter().try_fold(false, |any, b| Some(any | sure(b.splits(total))?))?;
        let word = if is_open { generator.word() } else { 0 };
        let passed = bounds.iter().map(|bound| sure(bound.exceeds(total, word)));
        passed.map(|exceeds| Some(usize::from(!exceeds?))).sum()
    }
}
