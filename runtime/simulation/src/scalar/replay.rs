//! Replays a run from its start, with the same random words, at higher and higher precision. Each
//! precision is advanced only when a question needs it, and only as far as that question.
//!
//! A *question* is something that `f64` with error bounds left open, such as whether a loop goes
//! on. High precision is slow, so a run pays for it only then.

use super::interpreter::Interpreter;
use super::multiprecision::{Multiprecision, PRECISIONS};
use crate::chance::Generator;
use crate::executable::Executable;

pub(super) struct Replay {
    generator: Generator,
    attempts: Vec<Interpreter<Multiprecision>>,
}

impl Replay {
    pub fn new(generator: Generator) -> Self {
        Self { generator, attempts: Vec::new() }
    }

    /// The first answer to `question` about the run after `steps` steps, which never decrease.
    pub fn ask<T>(
        &mut self,
        program: &Executable,
        steps: u64,
        mut question: impl FnMut(&mut Interpreter<Multiprecision>) -> Option<T>,
    ) -> Option<T> {
        let (code, sources) = (&program.code.replay, &program.sources);
        (0..PRECISIONS.len()).find_map(|index| {
            if index == self.attempts.len() {
                let arithmetic = Multiprecision::attempt(index);
                self.attempts.push(Interpreter::start(code, sources, self.generator, arithmetic));
            }
            let interpreter = &mut self.attempts[index];
            while interpreter.steps < steps && interpreter.step(code, sources) {}
            // An attempt that could not decide the run's path cannot answer.
            interpreter.destination.and_then(|_| question(interpreter))
        })
    }
}
