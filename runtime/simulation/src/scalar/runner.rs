//! A run in floating point with error bounds, which turns to a replay for every doubt.

use std::cmp::Ordering;
use std::sync::Arc;

use super::arithmetic::Bounded;
use super::ending::Observer;
use super::replay::Replay;
use super::walker::Walker;
use crate::chance::Generator;
use crate::number::{Ball, ReplayNumber, WideBall};
use crate::program::Program;
use crate::run::{Fault, Outcome, Run};
use prob_loop_code::Place;

/// A run in progress.
pub(crate) struct Runner {
    program: Arc<Program>,
    walker: Walker<Bounded>,
    /// Decides guards and passes that are in doubt.
    judge: Replay,
    /// Supplies blurred values. It is apart, so that looking at a run cannot change the run.
    witness: Replay,
}

impl Runner {
    pub fn start(program: &Arc<Program>, generator: Generator) -> Self {
        let mut runner = Self {
            program: program.clone(),
            walker: Walker::start(&program.code.bounded, &program.sources, generator, Bounded),
            judge: Replay::new(generator),
            witness: Replay::new(generator),
        };
        runner.finish_pass();
        runner
    }

    /// The whole run, with a state that is still scaled.
    pub fn finish(&mut self, max_steps: u64) -> Run<Vec<WideBall>> {
        loop {
            if let Some(outcome) = self.outcome(max_steps) {
                let state = self.state();
                return Run { outcome, steps: self.steps(), fault: self.fault(&state), state };
            }
            self.step();
        }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn steps(&self) -> u64 {
        self.walker.steps
    }

    /// Why the run stops here, if it does. Ask once at each step, and before the state is read.
    pub fn outcome(&mut self, max_steps: u64) -> Option<Outcome> {
        let is_continuous = self.program.is_continuous;
        let mut values = self.walker.values.iter().enumerate();
        if is_continuous && values.any(|(symbol, &value)| self.program.overflows(symbol, value)) {
            return Some(Outcome::Undecided);
        }
        let goes_on = match self.walker.place {
            Some(Place::Step(_)) => self.guard(),
            Some(Place::End) => Some(false),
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
        self.walker.step(&self.program.code.bounded, &self.program.sources);
        self.finish_pass();
    }

    /// Why the run has failed, if it has.
    pub fn fault(&self, state: &[WideBall]) -> Option<Fault> {
        let Some(Place::Fail(location)) = self.walker.place else { return None };
        self.program.fault(location, state)
    }

    /// The value of the program's ending, for a run that has terminated, unless it stays in doubt.
    pub fn observed(&mut self) -> Option<Ball> {
        let Self { program, walker, witness, .. } = self;
        let (ending, steps) = (program.ending.as_ref()?, walker.steps);
        Observer::of(program)?.value(steps, |symbol| walker.values[symbol]).or_else(|| {
            witness.ask(program, steps, |replay| {
                let arithmetic = replay.arithmetic.afresh();
                let mut observer = Observer::new(program, ending, &ending.code.replay, arithmetic);
                let scaled = observer.scaled(steps, |symbol| replay.values[symbol].clone())??;
                observer.unscaled(scaled.to_wide())
            })
        })
    }

    /// The scaled variables of the state.
    pub fn state(&mut self) -> Vec<WideBall> {
        let Self { program, walker, witness, .. } = self;
        let value = |&(symbol, _): &(usize, f64)| {
            let near = walker.values[symbol];
            if near.is_sharp(program.tolerance()) {
                return near;
            }
            let mut best = near;
            witness.ask(program, walker.steps, |replay| {
                best = replay.values[symbol].as_ref()?.to_wide();
                best.is_sharp(program.tolerance()).then_some(())
            });
            let (plain, middle) = (near.to_f64(), best.to_f64());
            // The seeded runs of a continuous loop are those of plain `f64` where that is right.
            let is_right =
                Ball { middle, radius: (plain - middle).abs() }.is_sharp(program.tolerance());
            if program.is_continuous && is_right && middle.is_finite() { near } else { best }
        };
        let values = program.state.iter().map(value);
        if program.is_continuous {
            values.map(WideBall::flushed).collect()
        } else {
            values.collect()
        }
    }

    /// Takes over the result of a pass that was in doubt from a replay.
    fn finish_pass(&mut self) {
        let Self { program, walker, judge, .. } = self;
        if walker.place.is_none() {
            walker.place = judge.ask(program, walker.steps, |replay| {
                for (near, precise) in walker.values.iter_mut().zip(&replay.values) {
                    *near = precise.as_ref().map_or(WideBall::UNKNOWN, ReplayNumber::to_wide);
                }
                walker.stream.generator = replay.stream.generator;
                replay.place
            });
        }
    }

    fn guard(&mut self) -> Option<bool> {
        let Self { program, walker, judge, .. } = self;
        walker.guard(&program.code.bounded).or_else(|| {
            judge.ask(program, walker.steps, |replay| {
                // Starting afresh from better values puts off the next doubt.
                for (near, precise) in walker.values.iter_mut().zip(&replay.values) {
                    *near = precise.as_ref().map_or(*near, ReplayNumber::to_wide);
                }
                replay.guard(&program.code.replay)
            })
        })
    }

    /// Whether a polynomial of the guard has overflowed or faded away.
    fn guard_leaves_f64(&self) -> bool {
        let leaves = |value: WideBall| {
            value.sign().is_some_and(Ordering::is_ne) && !value.to_f64().is_normal()
        };
        self.program.code.bounded.guard.iter().any(|test| leaves(self.walker.value_of(test)))
    }
}
