//! A run with adaptive precision. It is computed in floating point with error bounds, and a replay
//! at higher precision decides whatever those bounds leave undecided.

use std::cmp::Ordering;
use std::sync::Arc;

use super::arithmetic::BallArithmetic;
use super::interpreter::Interpreter;
use super::multiprecision::Multiprecision;
use super::observer::Observer;
use super::replay::Replay;
use crate::chance::Generator;
use crate::executable::{Executable, Observed};
use crate::number::{Ball, ReplayNumber, WideBall};
use crate::run::{Fault, Outcome, Run};
use prob_loop_code::Destination;

/// A run in progress.
pub(crate) struct AdaptiveRun {
    program: Arc<Executable>,
    interpreter: Interpreter<BallArithmetic>,
    /// Decides the guards and passes that the error bounds leave undecided.
    decision_replay: Replay,
    /// Supplies the values that are too inaccurate to report. It is a separate replay, so that
    /// looking at a run cannot change the run.
    value_replay: Replay,
}

impl AdaptiveRun {
    pub fn start(program: &Arc<Executable>, generator: Generator) -> Self {
        let mut runner = Self {
            program: program.clone(),
            interpreter: Interpreter::start(
                &program.code.bounded,
                &program.sources,
                generator,
                BallArithmetic,
            ),
            decision_replay: Replay::new(generator),
            value_replay: Replay::new(generator),
        };
        runner.finish_pass();
        runner
    }

    /// The whole run, with a state that is still scaled.
    pub fn finish(&mut self, max_steps: u64) -> Run<Vec<WideBall>> {
        loop {
            if let Some(outcome) = self.outcome(max_steps) {
                let state = self.state();
                return Run {
                    outcome,
                    steps: self.steps(),
                    fault: self.fault(&state),
                    state: state.into(),
                };
            }
            self.step();
        }
    }

    pub fn program(&self) -> &Executable {
        &self.program
    }

    pub fn steps(&self) -> u64 {
        self.interpreter.steps
    }

    /// Why the run stops here, if it does. Ask once at each step, and before the state is read.
    pub fn outcome(&mut self, max_steps: u64) -> Option<Outcome> {
        let is_continuous = self.program.is_continuous;
        let mut values = self.interpreter.values.iter().enumerate();
        if is_continuous && values.any(|(symbol, &value)| self.program.overflows(symbol, value)) {
            return Some(Outcome::Undecided);
        }
        let goes_on = match self.interpreter.destination {
            Some(Destination::Step(_)) => self.guard(),
            Some(Destination::End) => Some(false),
            _ => None,
        };
        match goes_on {
            None => Some(Outcome::Undecided),
            Some(false) => Some(Outcome::Terminated),
            Some(true) if is_continuous && self.guard_leaves_f64() => Some(Outcome::Undecided),
            Some(true) => (self.steps() == max_steps).then_some(Outcome::CutOff),
        }
    }

    pub fn step(&mut self) {
        self.interpreter.step(&self.program.code.bounded, &self.program.sources);
        self.finish_pass();
    }

    /// Why the run has failed, if it has.
    pub fn fault(&self, state: &[WideBall]) -> Option<Fault> {
        let Some(Destination::Fail(location)) = self.interpreter.destination else { return None };
        self.program.fault(location, state)
    }

    /// The value of the final expression for a run that has terminated, unless it stays undecided.
    pub fn observed(&mut self) -> Option<Observed> {
        let Self { program, interpreter, value_replay, .. } = self;
        let (final_expression, steps) = (program.final_expression.as_ref()?, interpreter.steps);
        let mut observer = Observer::of(program)?;
        let entry = |position: usize| interpreter.entries.values[position];
        let value = observer.value(steps, |symbol| interpreter.values[symbol], &entry);
        if value.is_some() || observer.has_failed {
            return value;
        }
        value_replay.ask(program, steps, |replay| {
            let (code, arithmetic) =
                (&final_expression.code.replay, replay.arithmetic.with_new_meter());
            let mut observer = Observer::new(program, final_expression, code, arithmetic);
            let entry = |position: usize| replay.entries.values[position].clone();
            match observer.scaled(steps, |symbol| replay.values[symbol].clone(), &entry)? {
                Observed::Value(scaled) => {
                    observer.unscaled(scaled?.to_wide()).map(Observed::Value)
                }
                Observed::Excluded => Some(Observed::Excluded),
            }
        })
    }

    /// The scaled variables of the state, and then its entries.
    pub fn state(&mut self) -> Vec<WideBall> {
        let (variables, entries) = (self.program.state.len(), self.program.state_entries());
        let mut state = Vec::with_capacity(variables + entries);
        for index in 0..variables {
            let symbol = self.program.state[index].0;
            let near = self.interpreter.values[symbol];
            state.push(self.reported(near, &|replay| &replay.values[symbol]));
        }
        for position in 0..entries {
            let near = self.interpreter.entries.values[position];
            state.push(self.reported(near, &|replay| &replay.entries.values[position]));
        }
        state
    }

    /// A value of the state. If `near` is too inaccurate, `precise` finds the value in a replay.
    fn reported(
        &mut self,
        near: WideBall,
        precise: &dyn Fn(&Interpreter<Multiprecision>) -> &Option<ReplayNumber>,
    ) -> WideBall {
        let Self { program, interpreter, value_replay, .. } = self;
        let (mut best, tolerance) = (near, program.tolerance());
        if !near.is_accurate(tolerance) {
            value_replay.ask(program, interpreter.steps, |replay| {
                let value = precise(replay).as_ref()?.to_wide();
                // The last attempt has fewer digits of an irrational number than the one before.
                if value.is_accurate(tolerance) || !replay.arithmetic.is_last() {
                    best = value;
                }
                value.is_accurate(tolerance).then_some(())
            });
            let (plain, middle) = (near.to_f64(), best.to_f64());
            // The seeded runs of a continuous loop are those of plain `f64` where that is right.
            let is_right = Ball { middle, radius: (plain - middle).abs() }.is_accurate(tolerance);
            if program.is_continuous && is_right && middle.is_finite() {
                best = near;
            }
        }
        if program.is_continuous { best.flushed() } else { best }
    }

    /// If the last pass was undecided, takes its result from a replay.
    fn finish_pass(&mut self) {
        let Self { program, interpreter, decision_replay, .. } = self;
        if interpreter.destination.is_none() {
            interpreter.destination = decision_replay.ask(program, interpreter.steps, |replay| {
                let rounded = |precise: &Option<ReplayNumber>| {
                    precise.as_ref().map_or(WideBall::UNKNOWN, ReplayNumber::to_wide)
                };
                for (near, precise) in interpreter.values.iter_mut().zip(&replay.values) {
                    *near = rounded(precise);
                }
                // These include all that the unfinished pass wrote, since it took the same path.
                for position in replay.entries.take_written() {
                    interpreter.entries.values[position] =
                        rounded(&replay.entries.values[position]);
                }
                interpreter.stream.generator = replay.stream.generator;
                replay.destination
            });
        }
    }

    fn guard(&mut self) -> Option<bool> {
        let Self { program, interpreter, decision_replay, .. } = self;
        interpreter.guard(&program.code.bounded).or_else(|| {
            decision_replay.ask(program, interpreter.steps, |replay| {
                // Continuing from the more precise values postpones the next replay.
                for (near, precise) in interpreter.values.iter_mut().zip(&replay.values) {
                    *near = precise.as_ref().map_or(*near, ReplayNumber::to_wide);
                }
                replay.guard(&program.code.replay)
            })
        })
    }

    /// Whether a polynomial of the guard has overflowed or underflowed.
    fn guard_leaves_f64(&self) -> bool {
        let leaves = |value: WideBall| {
            value.sign().is_some_and(Ordering::is_ne) && !value.to_f64().is_normal()
        };
        self.program.code.bounded.guard.iter().any(|test| leaves(self.interpreter.value_of(test)))
    }
}
