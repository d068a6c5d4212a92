//! From the graph of a program to its code.

use std::collections::HashMap;

use super::blocks::{Block, Code, Fork, Function, Jump, Update};
use super::of_loop::{state_of, terms};
use super::order::{in_order, read_first};
use super::place::Place;
use super::terms::{Coefficient, Sum, map_terms};
use prob_loop_model::algebra::{Polynomial, Scalar, Symbol};
use prob_loop_model::checked::{
    Action, Distribution, Law, Location, Observation, Program, Ratio, Value,
};
use prob_loop_model::collections::{SortedMap, StableSort};

type Fixed = Coefficient<Scalar>;

/// Code, and what its jumps and updates name by number.
pub struct Lowered {
    /// The code.
    pub code: Code<Scalar>,
    /// Its fixed probabilities and laws.
    pub tables: Tables,
}

/// The choices and draws that a run makes where it comes to them.
#[derive(Default)]
pub struct Tables {
    /// For each [`Fork::Pick`], the probability of the places up to each but the last.
    pub odds: Vec<Vec<Scalar>>,
    /// For each [`Function::Draw`], its law.
    pub laws: Vec<Distribution>,
}

impl Lowered {
    /// Unless it is `guarded`, the condition of the last outermost loop is taken to hold.
    pub fn of(program: &Program, guarded: bool) -> Self {
        if let Some(model) = program.as_loop() {
            return Self { code: Code::of_loop(model), tables: Tables::default() };
        }
        let mut lowering = Lowering::new(program, None);
        if !guarded {
            lowering.ignore_guard();
        }
        let mut lowered = lowering.finish(Program::START);
        lowered.code.lasting.extend(state_of(program.variables()));
        lowered.code.lasting.stable_sort();
        lowered.code.lasting.dedup();
        lowered
    }

    /// One pass that reads the lasting variables, and leaves the observed value in the last variable.
    pub fn of_observation(observation: &Observation) -> Self {
        Lowering::new(&observation.program, Some(&observation.value)).finish(observation.from)
    }
}

struct Lowering<'a> {
    program: &'a Program,
    /// What the end stores.
    result: Option<&'a Polynomial>,
    successors: Vec<Vec<Location>>,
    /// The blocks in the order in which they were found.
    blocks: Vec<Block<Fixed>>,
    found: HashMap<Location, usize>,
    /// The blocks that are still empty, with their first nodes.
    pending: SortedMap<usize, Location>,
    variables: usize,
    tables: Tables,
}

impl<'a> Lowering<'a> {
    fn new(program: &'a Program, result: Option<&'a Polynomial>) -> Self {
        Self {
            program,
            result,
            successors: program.nodes().iter().map(|node| node.action.successors()).collect(),
            blocks: Vec::new(),
            found: HashMap::new(),
            pending: SortedMap::new(),
            variables: program.variables().len(),
            tables: Tables::default(),
        }
    }

    fn ignore_guard(&mut self) {
        let loops = self.program.loops().iter().map(|cycle| cycle.nodes.clone());
        let outermost = loops.reduce(|last, next| if last.end <= next.start { next } else { last });
        let nodes = outermost.unwrap_or_default();
        if let Some(step) = nodes.clone().find(|&node| self.program.is_step(node)) {
            for successors in &mut self.successors[nodes.start..step] {
                for next in successors {
                    if !nodes.contains(next) {
                        *next = step;
                    }
                }
            }
        }
    }

    fn finish(mut self, from: Location) -> Lowered {
        let mut ways_in = vec![0; self.successors.len()];
        for successors in &self.successors {
            for &next in successors {
                ways_in[next] += 1;
            }
        }
        self.block_at(from);
        while let Some((index, location)) = self.pending.pop_first() {
            self.blocks[index] = self.block(location, &ways_in);
        }
        let blocks = in_order(self.blocks);
        let (variables, lasting) = (self.variables, read_first(&blocks));
        Lowered {
            code: Code { blocks, guard: Vec::new(), variables, lasting },
            tables: self.tables,
        }
    }

    fn place(&mut self, location: Location) -> Place {
        match self.program.action(location) {
            Action::End if self.result.is_none() => Place::End,
            Action::Fail { .. } => Place::Fail(location),
            Action::Step { .. } => Place::Step(self.block_at(location)),
            Action::Set { .. } | Action::Branch { .. } | Action::Choose { .. } | Action::End => {
                Place::Block(self.block_at(location))
            }
        }
    }

    fn block_at(&mut self, location: Location) -> usize {
        *self.found.entry(location).or_insert_with(|| {
            self.pending.insert(self.blocks.len(), location);
            self.blocks.push(Block { updates: Vec::new(), jump: Jump::to(Place::End) });
            self.blocks.len() - 1
        })
    }

    /// The nodes from `location` up to the next fork or join.
    fn block(&mut self, mut location: Location, ways_in: &[usize]) -> Block<Fixed> {
        let (program, mut updates) = (self.program, Vec::new());
        let jump = loop {
            match program.action(location) {
                Action::Set { target, value, next } => match coin(value) {
                    Some(p) => break self.toss(*target, &p, *next),
                    // The engines count the steps.
                    None if *target == program.steps() => {}
                    None => self.set(*target, value, &mut updates),
                },
                Action::Step { .. } => {}
                Action::Branch { condition, .. } => {
                    let (fork, places) = (Fork::Test(condition.relation), self.places(location));
                    break Jump { fork, operands: vec![sum(&condition.polynomial)], places };
                }
                Action::Choose { arms, total } => {
                    let places = self.places(location);
                    break self.choice(arms.iter().map(|arm| &arm.weight), total, places);
                }
                Action::Fail { .. } => break Jump::to(Place::Fail(location)),
                Action::End => {
                    let result = self.result.map(|value| (self.temporary(), sum(value)));
                    updates.extend(result.map(|(target, value)| Update::copy(target, value)));
                    break Jump::to(Place::End);
                }
            }
            location = self.successors[location][0];
            if ways_in[location] > 1 || program.is_step(location) {
                break Jump::to(self.place(location));
            }
        };
        Block { updates, jump }
    }

    fn places(&mut self, fork: Location) -> Vec<Place> {
        self.successors[fork].clone().into_iter().map(|next| self.place(next)).collect()
    }

    /// A coin as a value is the same choice as one in a condition.
    fn toss(&mut self, target: Symbol, p: &Ratio, next: Location) -> Jump<Fixed> {
        let next = self.place(next);
        let places = [Polynomial::one(), Polynomial::zero()].map(|value| {
            let updates = vec![Update::copy(target, sum(&value))];
            self.blocks.push(Block { updates, jump: Jump::to(next) });
            Place::Block(self.blocks.len() - 1)
        });
        self.choice([&p.above].into_iter(), &p.below, places.to_vec())
    }

    fn choice<'p>(
        &mut self,
        weights: impl Iterator<Item = &'p Polynomial>,
        total: &Polynomial,
        places: Vec<Place>,
    ) -> Jump<Fixed> {
        let bounds = weights.take(places.len() - 1).scan(Polynomial::zero(), |bound, weight| {
            *bound = &*bound + weight;
            Some(bound.clone())
        });
        let bounds: Vec<Polynomial> = bounds.collect();
        match bounds.iter().map(Polynomial::as_constant).collect() {
            Some(odds) if *total == Polynomial::one() => {
                self.tables.odds.push(odds);
                Jump { fork: Fork::Pick(self.tables.odds.len() - 1), operands: Vec::new(), places }
            }
            _ => {
                let operands = bounds.iter().chain([total]).map(sum).collect();
                Jump { fork: Fork::Weigh, operands, places }
            }
        }
    }

    fn set(&mut self, target: Symbol, value: &Value, updates: &mut Vec<Update<Fixed>>) {
        let (function, operands) = match value {
            Value::Exact(value) => (Function::Copy, vec![sum(value)]),
            Value::Floor(value) => return updates.push(floor(target, value)),
            Value::Draw(Law::Fixed(Distribution::DiscreteUniform { count })) => {
                (Function::Below, vec![sum(&Polynomial::constant(count.clone()))])
            }
            Value::Draw(Law::Fixed(law)) => {
                self.tables.laws.push(law.clone());
                (Function::Draw(self.tables.laws.len() - 1), Vec::new())
            }
            Value::Draw(Law::Geometric { p }) => {
                (Function::Geometric, vec![sum(&p.above), sum(&p.below)])
            }
            Value::Draw(Law::Binomial { trials, p }) => {
                let trials = sum(&self.whole(trials, updates));
                (Function::Binomial, vec![sum(&p.above), sum(&p.below), trials])
            }
            Value::Draw(Law::Between { low, high }) => {
                let (low, high) = (self.whole(low, updates), self.whole(high, updates));
                let operands = vec![sum(&(high - &low + Polynomial::one()))];
                updates.push(Update { target, function: Function::Below, operands });
                if low.is_zero() {
                    return;
                }
                (Function::Copy, vec![sum(&(low + Polynomial::symbol(target)))])
            }
        };
        updates.push(Update { target, function, operands });
    }

    /// A whole value in a form that needs no fractions, however the variables are scaled.
    fn whole(&mut self, value: &Polynomial, updates: &mut Vec<Update<Fixed>>) -> Polynomial {
        if self.program.is_whole(value) {
            return value.clone();
        }
        let target = self.temporary();
        updates.push(floor(target, value));
        Polynomial::symbol(target)
    }

    fn temporary(&mut self) -> Symbol {
        self.variables += 1;
        self.variables - 1
    }
}

/// The probability of a `bernoulli`.
fn coin(value: &Value) -> Option<Ratio> {
    match value {
        Value::Draw(Law::Binomial { trials, p }) if *trials == Polynomial::one() => Some(p.clone()),
        Value::Draw(Law::Fixed(Distribution::Binomial { trials, p })) if trials.is_one() => {
            Some(Ratio { above: Polynomial::constant(p.clone()), below: Polynomial::one() })
        }
        Value::Exact(_)
        | Value::Floor(_)
        | Value::Draw(
            Law::Fixed(_) | Law::Binomial { .. } | Law::Geometric { .. } | Law::Between { .. },
        ) => None,
    }
}

fn floor(target: Symbol, value: &Polynomial) -> Update<Fixed> {
    Update {
        target,
        function: Function::Floor,
        operands: vec![sum(value), sum(&Polynomial::one())],
    }
}

fn sum(value: &Polynomial) -> Sum<Fixed> {
    map_terms(&terms(value, |symbol| symbol), |term| Coefficient::Fixed(term.coefficient.clone()))
}
