//! Random loops, from templates with holes and from changes to their trees.

mod grammar;
mod mutate;

use std::collections::HashMap;

use crate::reference::tree::{Expr, Program};
use crate::reference::{Number, number};

/// Reads choices off a tape of random bytes. Smaller bytes make earlier and simpler choices, so
/// that proptest shrinks a loop by shrinking its tape.
pub struct RandomTape<'a>(pub std::slice::Iter<'a, u8>);

impl RandomTape<'_> {
    pub fn below(&mut self, limit: usize) -> usize {
        usize::from(self.0.next().copied().unwrap_or(0)) * limit / 256
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Fills each `{hole}` from the grammar. All of `{hole1}` get one text, as do all of `{hole2}`.
    pub fn fill(&mut self, template: &str) -> String {
        self.fill_from(template, grammar::options)
    }

    /// The same, from another grammar.
    pub fn fill_from(
        &mut self,
        template: &str,
        options: fn(&str) -> &'static [&'static str],
    ) -> String {
        let mut known: HashMap<&str, String> = HashMap::new();
        let mut pieces = template.split(['{', '}']);
        let mut text = pieces.next().unwrap_or_default().to_owned();
        while let (Some(hole), Some(literal)) = (pieces.next(), pieces.next()) {
            let kind = hole.trim_end_matches(char::is_numeric);
            if kind == hole || !known.contains_key(hole) {
                let option = self.pick(options(kind));
                known.insert(hole, self.fill_from(option, options));
            }
            text = text + &known[hole] + literal;
        }
        text
    }

    pub fn number(&mut self, template: &str) -> Number {
        number(&self.fill(template))
    }

    /// A loop without parameters: one of the shapes, with up to three changes.
    ///
    /// One that is never entered asks little of the rules, so it gets a second try.
    pub fn program(&mut self) -> Program {
        let first = self.candidate();
        if first.is_entered() { first } else { self.candidate() }
    }

    fn candidate(&mut self) -> Program {
        let mut program = Program::read(&self.fill("{loop}"));
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2, 3]) {
            mutate::mutate(&mut program, self);
        }
        program
    }

    /// A polynomial of degree at most 2 in `variables`.
    pub fn polynomial(&mut self, variables: &[char]) -> Expr {
        let template = self.fill("{polynomial}");
        Expr::read(&self.with_variables(&template, variables))
    }

    /// Replaces each `#` by one of `variables`.
    fn with_variables(&mut self, text: &str, variables: &[char]) -> String {
        let mut variable = || if variables.is_empty() { '1' } else { self.pick(variables) };
        text.chars().map(|letter| if letter == '#' { variable() } else { letter }).collect()
    }
}
