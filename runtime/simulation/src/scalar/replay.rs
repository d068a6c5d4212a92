//! The same run in longer and longer numbers, each followed only as far as it is needed.

use super::limited::{LENGTHS, Limited};
use super::walker::Walker;
use crate::chance::Generator;
use crate::program::Program;

pub(super) struct Replay {
    generator: Generator,
    attempts: Vec<Walker<Limited>>,
}

impl Replay {
    pub fn new(generator: Generator) -> Self {
        Self { generator, attempts: Vec::new() }
    }

    /// The first answer to `question` about the run after `steps` steps, which never decrease.
    pub fn ask<T>(
        &mut self,
        program: &Program,
        steps: u64,
        mut question: impl FnMut(&Walker<Limited>) -> Option<T>,
    ) -> Option<T> {
        let (code, sources) = (&program.code.replay, &program.sources);
        (0..LENGTHS.len()).find_map(|index| {
            if index == self.attempts.len() {
                let arithmetic = Limited::attempt(index);
                self.attempts.push(Walker::start(code, sources, self.generator, arithmetic));
            }
            let walker = &mut self.attempts[index];
            while walker.steps < steps && walker.step(code, sources) {}
            // An attempt that could not tell the run's path has nothing more to say.
            walker.place.and_then(|_| question(walker))
        })
    }
}
