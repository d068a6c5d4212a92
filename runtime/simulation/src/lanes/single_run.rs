//! A single run in one of the fast number types that batches use, such as `i64`, without a batch
//! around it. It gives no result if that type cannot decide the run.
//!
//! This serves `Simulator::run`, which would be slow in the general arithmetic of `scalar`.

use super::arithmetic::LaneArithmetic;
use super::column::Column;
use super::element::Element;
use super::plan::{LanePlan, LinkedKernel};
use crate::chance::Generator;
use crate::executable::Executable;
use crate::number::WideBall;
use crate::run::{Outcome, Run};
use crate::scalar::{Interpreter, RunArithmetic};
use prob_loop_code::{Destination, ENDED, STOPPED, UNDECIDED, WAITING, map_slice};

/// The run with its state still scaled, or `None` if this precision level cannot decide it.
pub(super) fn run<T: Element>(
    program: &Executable,
    plan: &LanePlan<T>,
    generator: Generator,
    max_steps: u64,
) -> Option<Run<Vec<WideBall>>> {
    // For a single run, balls cost no more than the shared error bound that plain `f64` needs.
    if T::IS_PLAIN {
        return None;
    }
    let mut interpreter =
        Interpreter::start(&plan.code, &program.sources, generator, LaneArithmetic(plan.limit));
    let mut status = status_of(&interpreter, plan)?;
    // A kernel finds arrays only in a batch.
    match plan.kernel.as_ref().filter(|_| plan.code.arrays.is_empty()) {
        Some(kernel) => {
            status = run_kernel(&mut interpreter, status, (program, plan, kernel), max_steps)?
        }
        None => {
            while status & STOPPED == 0 && interpreter.steps < max_steps {
                interpreter.step(&plan.code, &program.sources);
                status = status_of(&interpreter, plan)?;
            }
        }
    }
    let outcome = match status & STOPPED {
        UNDECIDED => return None,
        ENDED => Outcome::Terminated,
        _ => Outcome::CutOff,
    };
    let variables = map_slice(&program.state, |&(symbol, _)| interpreter.values[symbol]);
    let entries = &interpreter.entries.values[..program.state_entries()];
    let mut state = Vec::with_capacity(variables.len() + entries.len());
    for values in [&variables, entries] {
        for value in values {
            if !value.is_accurate(program.tolerance()) {
                return None;
            }
            state.push(WideBall::of(value.to_ball()));
        }
    }
    Some(Run { outcome, steps: interpreter.steps, state: state.into(), fault: None })
}

/// Takes the steps of a run with its kernel, and gives the last status.
fn run_kernel<T: Element>(
    interpreter: &mut Interpreter<LaneArithmetic<T>>,
    status: u32,
    (program, plan, kernel): (&Executable, &LanePlan<T>, &LinkedKernel<T>),
    max_steps: u64,
) -> Option<u32> {
    let margins = plan.no_margins();
    let inputs = plan.inputs(&program.sources, &margins);
    let mut state: Vec<_> = map_slice(&interpreter.values, |&value| Column::of(value));
    let mut random = vec![Column::of(T::ZERO); kernel.random.len()];
    let (mut status, mut generators) = (Column([status]), [Column([0]); 4]);
    while status.0[0] & STOPPED == 0 && interpreter.steps < max_steps {
        interpreter.stream.sample_iteration(&program.sources.body, interpreter.steps);
        draws_fit(interpreter)?;
        for (index, coefficient) in kernel.random.iter().enumerate() {
            random[index].0[0] = interpreter.coefficient(coefficient).unwrap_or(T::ZERO);
        }
        status.0[0] &= !WAITING;
        let mut made = 0;
        for part in kernel.step.parts {
            for &(block, index) in &plan.body.interpreted[made..part.interpreted] {
                if status.0[0] == Destination::Block(block).status() {
                    let update = &plan.code.blocks[block].updates[index];
                    copy_state(&state, interpreter);
                    interpreter.update(update, &program.sources, None)?;
                    state[update.target].0[0] = interpreter.values[update.target];
                }
            }
            made = part.interpreted;
            interpreter.stream.generator.store(&mut generators, 0);
            (part.run_single)(&mut state, &random, &inputs, &mut generators, &mut status);
            interpreter.stream.generator.load(&generators, 0);
        }
        interpreter.steps += 1;
    }
    copy_state(&state, interpreter);
    Some(status.0[0])
}

fn copy_state<T: Element>(
    state: &[Column<T, 1>],
    interpreter: &mut Interpreter<LaneArithmetic<T>>,
) {
    for (symbol, column) in state.iter().enumerate() {
        interpreter.values[symbol] = column.0[0];
    }
}

fn status_of<T: Element>(
    interpreter: &Interpreter<LaneArithmetic<T>>,
    plan: &LanePlan<T>,
) -> Option<u32> {
    draws_fit(interpreter)?;
    let destination = interpreter.destination?;
    Some(if interpreter.guard(&plan.code)? { destination } else { Destination::End }.status())
}

#[inline(always)]
fn draws_fit<T: Element>(interpreter: &Interpreter<LaneArithmetic<T>>) -> Option<()> {
    let mut draws = interpreter.stream.draws.iter().map(|draw| T::from_ball(draw.near));
    draws.all(|draw| interpreter.arithmetic.admits(&draw)).then_some(())
}
