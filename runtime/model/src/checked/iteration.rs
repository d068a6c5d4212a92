//! The graphs behind `long_run(e)`: one iteration of a program's last loop, and the *excursions*
//! that repeat it until the state is one of a few given ones. For an estimate, it is repeated a
//! fixed number of times instead.
//!
//! An excursion is an ordinary program that ends, so every engine can bound the sum of `e` over it.
//! `docs/internals/composed-questions.md` shows how those sums give the long-run mean.

use std::sync::Arc;

use super::builder::Builder;
use super::{Location, Observation, Program, Relation, Value};
use crate::algebra::{Names, Polynomial, Rational, Symbol};
use crate::collections::{MapEach, PushAll};

/// The values of those variables that the rest of a run depends on.
pub type LoopState = Vec<(Symbol, Rational)>;

/// A program up to the end of the first iteration of its last top-level loop.
#[derive(Clone, Debug)]
pub struct Iteration {
    /// The graph, which ends where the loop would begin again, and the value there. A run that
    /// leaves the loop fails.
    pub observed: Observation,
    /// Where the iteration begins.
    pub head: Location,
    /// The first line of the loop.
    pub statement: Arc<str>,
}

/// A program that repeats an iteration, and ends after the first one that leads to a target state.
#[derive(Clone, Debug)]
pub struct Excursion {
    /// The program.
    pub program: Program,
    /// The variable that adds up the positive values of the iterations.
    pub gains: Symbol,
    /// The variable that adds up the sizes of the negative ones.
    pub losses: Symbol,
    /// The variable that counts the iterations.
    pub iterations: Symbol,
    /// For each target, a variable that is 1 if the run ends there, and otherwise 0.
    pub arrivals: Vec<Symbol>,
}

impl Iteration {
    /// The excursion to `targets` from the program's own start, or else from the state `start`.
    pub fn excursion(&self, start: Option<&LoopState>, targets: &[LoopState]) -> Excursion {
        let Observation { program, value, .. } = &self.observed;
        let mut graph = Builder::after(program);
        let head = start.map_or(self.head, |state| graph.replace_start(self.head, state));
        graph.statement = self.statement.clone();
        let mut names = Names::clone(program.names());
        let mut temporary = |name: &str| {
            names.symbols.push(name.to_owned());
            names.symbols.len() - 1
        };
        let [gains, losses, iterations] =
            ["the gains", "the losses", "the iterations"].map_each(&mut temporary);
        let add = |graph: &mut Builder, sum: Symbol, term: &Polynomial| {
            graph.set(sum, Value::Exact(Polynomial::symbol(sum) + term));
        };

        let sign = graph.branch(value.clone(), Relation::NonNegative);
        graph.open = sign.yes;
        add(&mut graph, gains, value);
        let after_gain = std::mem::replace(&mut graph.open, sign.no);
        add(&mut graph, losses, &-value);
        graph.open.extend(after_gain);
        add(&mut graph, iterations, &Polynomial::one());

        let (mut arrivals, mut exits) = (Vec::new(), Vec::new());
        for target in targets {
            let mut elsewhere = Vec::new();
            for (variable, wanted) in target {
                let gap = Polynomial::symbol(*variable) - Polynomial::constant(wanted.clone());
                let differs = graph.branch(gap, Relation::NonZero);
                elsewhere.extend(differs.yes);
                graph.open = differs.no;
            }
            let arrival = temporary("the arrival");
            graph.set(arrival, Value::Exact(Polynomial::one()));
            arrivals.push(arrival);
            exits.extend(std::mem::replace(&mut graph.open, elsewhere));
        }
        graph.close_loop(head, self.statement.clone(), exits);
        let program = graph.finish(program.parameters.clone(), names, program.origin.clone());
        let program = Program { is_derived: true, ..program };
        Excursion { program, gains, losses, iterations, arrivals }
    }

    /// A program that ends after `skipped + counted` iterations, and the mean value over the last
    /// `counted` of them, which is at least 1.
    pub fn average(&self, skipped: u64, counted: u64) -> Observation {
        let Observation { program, value, .. } = &self.observed;
        let mut graph = Builder::after(program);
        graph.statement = self.statement.clone();
        let mut names = Names::clone(program.names());
        let (sum, done) = (names.symbols.len(), names.symbols.len() + 1);
        names.symbols.push_all(["the sum".to_owned(), "the iterations".to_owned()]);
        let left_until = |count: u64| Polynomial::constant(count) - Polynomial::symbol(done);

        let is_skipped = graph.branch(left_until(skipped), Relation::Positive);
        graph.open = is_skipped.no;
        graph.set(sum, Value::Exact(Polynomial::symbol(sum) + value));
        graph.open.extend(is_skipped.yes);
        graph.set(done, Value::Exact(Polynomial::symbol(done) + Polynomial::one()));
        let goes_on = graph.branch(left_until(skipped + counted), Relation::Positive);
        graph.open = goes_on.yes;
        graph.close_loop(self.head, self.statement.clone(), goes_on.no);

        let mut program = graph.finish(program.parameters.clone(), names, program.origin.clone());
        program.is_derived = true;
        program.variables[sum].is_temporary = false;
        let share = Polynomial::constant(Rational::ONE / Rational::from(counted));
        Observation { from: program.end(), program, value: Polynomial::symbol(sum) * &share }
    }
}

impl Excursion {
    /// The value of a variable at the end.
    pub fn observe(&self, variable: Symbol) -> Observation {
        let (program, value) = (self.program.clone(), Polynomial::symbol(variable));
        Observation { from: program.end(), program, value }
    }
}
