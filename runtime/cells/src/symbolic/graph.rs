//! The graph of a program with a *payoff*, the value whose mean at the end is sought. Tails and
//! thresholds become payoffs of 0 or 1 by a few more nodes.

use std::ops::Range;

use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::answers::{Attempt, Stop};
use prob_loop_model::checked::{Action, Condition, Location, Program, Relation, Value};
use prob_loop_model::collections::{Consume, PushAll};

pub type Poly = Polynomial<Rational>;

/// `polynomial` without open parameters.
pub fn numeric(polynomial: &prob_loop_model::algebra::Polynomial) -> Attempt<Poly> {
    polynomial.to_rational().ok_or_else(open_parameter)
}

pub fn open_parameter() -> Stop {
    Stop::Unmet("a parameter has no value".to_owned())
}

#[derive(Clone)]
pub struct Graph<'a> {
    /// It has no arrays.
    pub program: &'a Program,
    /// Those of the program, at the same locations, and perhaps some more.
    pub actions: Vec<Action>,
    pub payoff: Poly,
    /// The number of variables: those of the program, and perhaps some more.
    pub symbols: usize,
}

impl<'a> Graph<'a> {
    pub fn new(program: &'a Program, payoff: Poly) -> Self {
        let actions = program.nodes().iter().map(|node| node.action.clone()).collect_vec();
        Self { program, actions, payoff, symbols: program.variables().len() }
    }

    pub fn of_steps(program: &'a Program) -> Self {
        Self::new(program, Poly::symbol(program.steps()))
    }

    /// The payoff is 1 if the run ends with a `value` of at most `limit`.
    pub fn at_most(program: &'a Program, value: &Poly, limit: &Rational) -> Self {
        let mut graph = Self::with_flag(program);
        let [set_flag, end] = [program.end() + 1, program.end() + 2];
        let margin = Poly::constant(limit.clone()) - value;
        graph.actions[program.end()] = branch(&margin, Relation::NonNegative, set_flag, end);
        graph
    }

    /// The payoff is 1 if the run takes more than `limit` steps. It then ends at once.
    pub fn outlasting(program: &'a Program, limit: &Rational) -> Self {
        let mut graph = Self::with_flag(program);
        let excess = Poly::symbol(program.steps()) - Poly::constant(limit.clone());
        for location in 0..program.end() {
            if let Action::Step { next } = graph.actions[location] {
                graph.actions[location] = Action::Step { next: graph.actions.len() };
                graph.actions.push(branch(&excess, Relation::Positive, program.end() + 1, next));
            }
        }
        graph
    }

    /// Adds a node that sets the payoff to 1, and a second end after it.
    fn with_flag(program: &'a Program) -> Self {
        let flag = program.variables().len();
        let mut graph = Self::new(program, Poly::symbol(flag));
        let value = Value::Exact(Polynomial::one());
        let set_flag = Action::Set { target: flag, value, next: program.end() + 2 };
        graph.symbols += 1;
        graph.actions.push_all([set_flag, Action::End]);
        graph
    }

    /// The symbol after those of all variables. Within a tree it stands for the draw.
    pub fn draw_symbol(&self) -> Symbol {
        self.symbols
    }

    /// Whether `value` is seen to be a whole number everywhere.
    pub fn is_whole(&self, value: &prob_loop_model::algebra::Polynomial) -> bool {
        value.symbols().last().is_none_or(|&last| last < self.program.variables().len())
            && self.program.is_whole(value)
    }

    pub fn is_in_loop(&self, location: Location) -> bool {
        self.program.loops().iter().any(|cycle| cycle.nodes.contains(&location))
    }

    /// The nodes of the outermost loop around `location`, or else that node alone.
    pub fn outermost_loop(&self, location: Location) -> Range<Location> {
        let mut loops = self.program.loops().iter().map(|cycle| cycle.nodes.clone());
        loops.find(|nodes| nodes.contains(&location)).unwrap_or(location..location + 1)
    }

    /// Whether `location` is the head of a loop, or enters its body.
    pub fn is_landmark(&self, location: Location) -> bool {
        self.actions[location].is_step()
            || self.program.loops().iter().any(|cycle| cycle.nodes.start == location)
    }
}

fn branch(value: &Poly, relation: Relation, then: Location, otherwise: Location) -> Action {
    let polynomial = value.map_coefficients(|number| number.clone().into());
    Action::Branch { condition: Condition { polynomial, relation }, then, otherwise }
}
