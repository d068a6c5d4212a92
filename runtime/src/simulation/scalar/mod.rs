//! One run at a time. This defines the results, which the lanes only reach faster.

mod arithmetic;
mod walker;

use std::sync::Arc;

use arithmetic::{Bounded, Exact, Plain};
use walker::Walker;

use super::chance::Generator;
use super::number::Wide;
use super::program::Program;
use super::run::{Outcome, Run};

/// A run in progress.
pub(super) struct Runner {
    program: Arc<Program>,
    numbers: Numbers,
}

enum Numbers {
    Continuous(Walker<Plain>),
    Discrete {
        walker: Walker<Bounded>,
        /// Decides guards that are in doubt.
        judge: Replay,
        /// Supplies blurred values. It is apart, so that looking at a run cannot change the run.
        witness: Replay,
    },
}

impl Runner {
    pub fn start(program: &Arc<Program>, generator: Generator) -> Self {
        let numbers = if program.is_continuous {
            Numbers::Continuous(Walker::start(program, generator))
        } else {
            Numbers::Discrete {
                walker: Walker::start(program, generator),
                judge: Replay { generator, walker: None },
                witness: Replay { generator, walker: None },
            }
        };
        Self { program: program.clone(), numbers }
    }

    /// The whole run, with a state that is still scaled.
    pub fn finish(mut self, max_steps: u64) -> Run<Vec<f64>> {
        loop {
            if let Some(outcome) = self.outcome(max_steps) {
                return Run { outcome, steps: self.steps(), state: self.state() };
            }
            self.step();
        }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn steps(&self) -> u64 {
        match &self.numbers {
            Numbers::Continuous(walker) => walker.steps,
            Numbers::Discrete { walker, .. } => walker.steps,
        }
    }

    /// Why the run stops here, if it does. Ask once at each step, and before the state is read.
    pub fn outcome(&mut self, max_steps: u64) -> Option<Outcome> {
        match self.guard() {
            None => Some(Outcome::Undecided),
            Some(false) => Some(Outcome::Terminated),
            Some(true) => (self.steps() == max_steps).then_some(Outcome::CutOff),
        }
    }

    pub fn step(&mut self) {
        match &mut self.numbers {
            Numbers::Continuous(walker) => walker.step(&self.program),
            Numbers::Discrete { walker, .. } => walker.step(&self.program),
        }
    }

    /// The scaled variables of the state.
    pub fn state(&mut self) -> Vec<f64> {
        let program = &*self.program;
        let symbols = program.state.iter().map(|&(symbol, _)| symbol);
        match &mut self.numbers {
            Numbers::Continuous(walker) => symbols.map(|symbol| walker.values[symbol]).collect(),
            Numbers::Discrete { walker, witness, .. } => {
                let value = |symbol: usize| {
                    let near = walker.values[symbol];
                    if near.is_sharp() {
                        return near.to_f64();
                    }
                    let exact = &witness.at(program, walker.steps).values[symbol];
                    exact.as_ref().map_or(near, Wide::nearest).to_f64()
                };
                symbols.map(value).collect()
            }
        }
    }

    fn guard(&mut self) -> Option<bool> {
        let program = &*self.program;
        match &mut self.numbers {
            Numbers::Continuous(walker) => walker
                .values
                .iter()
                .all(|value| value.is_finite())
                .then(|| walker.guard(program))?,
            Numbers::Discrete { walker, judge, .. } => walker.guard(program).or_else(|| {
                let exact = judge.at(program, walker.steps);
                // Starting afresh from exact values puts off the next doubt.
                for (near, exact) in walker.values.iter_mut().zip(&exact.values) {
                    *near = exact.as_ref().map_or(*near, Wide::nearest);
                }
                exact.guard(program)
            }),
        }
    }
}

/// The same run in exact numbers, followed only as far as it is needed.
struct Replay {
    generator: Generator,
    walker: Option<Box<Walker<Exact>>>,
}

impl Replay {
    fn at(&mut self, program: &Program, steps: u64) -> &Walker<Exact> {
        let start = || Box::new(Walker::start(program, self.generator));
        let walker = self.walker.get_or_insert_with(start);
        while walker.steps < steps {
            walker.step(program);
        }
        walker
    }
}
