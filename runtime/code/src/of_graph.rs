//! Lowers the control-flow graph of a program to basic blocks, the form that the simulator runs. A
//! block ends where the graph forks or joins, and before each step, which is an iteration of a
//! loop. This serves the programs that lack the simple shape of a Prob-solvable loop.

use super::arrays::{Array, hoist_fills, keep_sums, lay_out};
use super::blocks::{Block, Code, Function, Jump, JumpKind, Operation, Update};
use super::destination::Destination;
use super::of_loop::{state_of, terms};
use super::order::{live_on_entry, sort_topologically};
use super::terms::{Coefficient, Sum, map_terms};
use prob_loop_model::algebra::{Polynomial, Scalar, Symbol};
use prob_loop_model::checked::{
    self, Action, ArrayId, Distribution, Law, Location, Observation, Program, Ratio, Reduction,
    Value,
};
use prob_loop_model::collections::{Consume, HashedMap, MapEach, PushAll, SortedMap, StableSort};

type ScalarCoefficient = Coefficient<Scalar>;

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
    /// For each [`JumpKind::FixedChoice`], the cumulative probabilities of all destinations but the last.
    pub odds: Vec<Vec<Scalar>>,
    /// For each [`Operation::Draw`], its law.
    pub laws: Vec<Distribution>,
}

impl Lowered {
    /// Unless it is `guarded`, the condition of the last outermost loop is taken to hold.
    pub fn of(program: &Program, guarded: bool) -> Self {
        if let Some(model) = program.as_loop() {
            return Self { code: Code::of_loop(model), tables: Tables::default() };
        }
        let mut lowering = Lowering::new(program);
        lowering.hoisted = hoist_fills(program, &mut lowering.arrays);
        for (array, keeps_sum) in keep_sums(program).into_iter().enumerate() {
            lowering.sums[array] = keeps_sum.then(|| lowering.temporary());
        }
        if !guarded {
            lowering.ignore_guard();
        }
        let mut lowered = lowering.finish(Program::START);
        lowered.code.lasting.push_all(state_of(program.variables()));
        lowered.code.lasting.stable_sort();
        lowered.code.lasting.dedup();
        lowered
    }

    /// One pass that reads the lasting variables and the arrays, and the variable in which it leaves
    /// the observed value.
    pub fn of_observation(observation: &Observation) -> (Self, Symbol) {
        let mut lowering = Lowering::new(&observation.program);
        let target = lowering.temporary();
        lowering.result = Some(Update::copy(target, sum(&observation.value)));
        (lowering.finish(observation.from), target)
    }
}

struct Lowering<'a> {
    program: &'a Program,
    /// What the end stores.
    result: Option<Update<ScalarCoefficient>>,
    successors: Vec<Vec<Location>>,
    /// The blocks in the order in which they were found.
    blocks: Vec<Block<ScalarCoefficient>>,
    found: HashedMap<Location, usize>,
    /// The blocks that are still empty, with their first nodes.
    pending: SortedMap<usize, Location>,
    variables: usize,
    tables: Tables,
    arrays: Vec<Array<Scalar>>,
    /// The fills whose values the arrays start with.
    hoisted: Vec<Location>,
    /// For each array, the variable that holds its sum, if one does.
    sums: Vec<Option<Symbol>>,
}

impl<'a> Lowering<'a> {
    fn new(program: &'a Program) -> Self {
        Self {
            program,
            result: None,
            successors: program.nodes().iter().map(|node| node.action.successors()).collect_vec(),
            blocks: Vec::new(),
            found: HashedMap::new(),
            pending: SortedMap::new(),
            variables: program.variables().len() + program.arrays().len(),
            tables: Tables::default(),
            arrays: lay_out(program),
            hoisted: Vec::new(),
            sums: vec![None; program.arrays().len()],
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
        let mut predecessors = vec![0; self.successors.len()];
        for successors in &self.successors {
            for &next in successors {
                predecessors[next] += 1;
            }
        }
        self.block_at(from);
        while let Some((index, location)) = self.pending.pop_first() {
            self.blocks[index] = self.block(location, &predecessors);
        }
        let blocks = sort_topologically(self.blocks);
        let (variables, lasting) = (self.variables, live_on_entry(&blocks));
        self.arrays.stable_sort_by_key(|array| array.span.first);
        Lowered {
            code: Code { blocks, guard: Vec::new(), variables, lasting, arrays: self.arrays },
            tables: self.tables,
        }
    }

    fn destination(&mut self, location: Location) -> Destination {
        match self.program.action(location) {
            Action::End if self.result.is_none() => Destination::End,
            Action::Fail { .. } => Destination::Fail(location),
            Action::Step { .. } => Destination::Step(self.block_at(location)),
            Action::Set { .. }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Branch { .. }
            | Action::Choose { .. }
            | Action::End => Destination::Block(self.block_at(location)),
        }
    }

    fn block_at(&mut self, location: Location) -> usize {
        *self.found.entry(location).or_insert_with(|| {
            self.pending.insert(self.blocks.len(), location);
            self.blocks.push(Block { updates: Vec::new(), jump: Jump::to(Destination::End) });
            self.blocks.len() - 1
        })
    }

    /// The nodes from `location` up to the next fork or join.
    fn block(
        &mut self,
        mut location: Location,
        predecessors: &[usize],
    ) -> Block<ScalarCoefficient> {
        let (program, mut updates) = (self.program, Vec::new());
        let jump = loop {
            match program.action(location) {
                Action::Fill { array, values, .. } => {
                    self.fill(*array, values, location, &mut updates)
                }
                Action::Store { array, index, value, .. } => {
                    self.store(*array, index, value, &mut updates)
                }
                Action::Set { target, value, next } => match bernoulli_probability(value) {
                    Some(p) => break self.bernoulli_choice(*target, &p, *next),
                    // The engines count the steps.
                    None if *target == program.steps() => {}
                    None => self.set(*target, value, &mut updates),
                },
                Action::Step { .. } => {}
                Action::Branch { condition, .. } => {
                    let (kind, destinations) =
                        (JumpKind::Test(condition.relation), self.destinations(location));
                    break Jump { kind, operands: vec![sum(&condition.polynomial)], destinations };
                }
                Action::Choose { arms, total } => {
                    let destinations = self.destinations(location);
                    break self.choice(arms.iter().map(|arm| &arm.weight), total, destinations);
                }
                Action::Fail { .. } => break Jump::to(Destination::Fail(location)),
                Action::End => {
                    updates.push_all(self.result.clone());
                    break Jump::to(Destination::End);
                }
            }
            location = self.successors[location][0];
            if predecessors[location] > 1 || program.is_step(location) {
                break Jump::to(self.destination(location));
            }
        };
        Block { updates, jump }
    }

    fn destinations(&mut self, location: Location) -> Vec<Destination> {
        self.successors[location]
            .clone()
            .into_iter()
            .map(|next| self.destination(next))
            .collect_vec()
    }

    /// Lowers a `bernoulli` value to the same choice as a `bernoulli` condition.
    fn bernoulli_choice(
        &mut self,
        target: Symbol,
        p: &Ratio,
        next: Location,
    ) -> Jump<ScalarCoefficient> {
        let next = self.destination(next);
        let destinations = [Polynomial::one(), Polynomial::zero()].map_each(|value| {
            let updates = vec![Update::copy(target, sum(&value))];
            self.blocks.push(Block { updates, jump: Jump::to(next) });
            Destination::Block(self.blocks.len() - 1)
        });
        self.choice([&p.above].into_iter(), &p.below, destinations.to_vec())
    }

    fn choice<'p>(
        &mut self,
        weights: impl Iterator<Item = &'p Polynomial>,
        total: &Polynomial,
        destinations: Vec<Destination>,
    ) -> Jump<ScalarCoefficient> {
        let bounds =
            weights.take(destinations.len() - 1).scan(Polynomial::zero(), |bound, weight| {
                *bound = &*bound + weight;
                Some(bound.clone())
            });
        let bounds: Vec<Polynomial> = bounds.collect_vec();
        match bounds.iter().map(Polynomial::as_constant).try_collect_vec() {
            Some(odds) if *total == Polynomial::one() => {
                self.tables.odds.push(odds);
                Jump {
                    kind: JumpKind::FixedChoice(self.tables.odds.len() - 1),
                    operands: Vec::new(),
                    destinations,
                }
            }
            _ => {
                let operands = bounds.iter().chain([total]).map(sum).collect_vec();
                Jump { kind: JumpKind::WeightedChoice, operands, destinations }
            }
        }
    }

    fn set(&mut self, target: Symbol, value: &Value, updates: &mut Vec<Update<ScalarCoefficient>>) {
        let (operation, operands) = match value {
            Value::Exact(value) => (Operation::Copy, vec![sum(value)]),
            Value::Floor(value) => return updates.push(floor(target, value)),
            Value::Draw(Law::Fixed(Distribution::DiscreteUniform { count })) => {
                (Operation::UniformBelow, vec![sum(&Polynomial::constant(count.clone()))])
            }
            Value::Draw(Law::Fixed(law)) => {
                self.tables.laws.push(law.clone());
                (Operation::Draw(self.tables.laws.len() - 1), Vec::new())
            }
            Value::Draw(Law::Geometric { p }) => {
                (Operation::Geometric, vec![sum(&p.above), sum(&p.below)])
            }
            Value::Draw(Law::Binomial { trials, p }) => {
                let trials = sum(&self.whole(trials, updates));
                (Operation::Binomial, vec![sum(&p.above), sum(&p.below), trials])
            }
            Value::Draw(Law::Poisson { mean }) => {
                (Operation::Poisson, vec![sum(mean), sum(&Polynomial::one())])
            }
            Value::Entry { array, index } => {
                (Operation::Load(self.arrays[*array].span), vec![sum(&self.whole(index, updates))])
            }
            &Value::Reduce { array, reduction } => match (self.sums[array], reduction) {
                (Some(total), Reduction::Sum) => {
                    (Operation::Copy, vec![sum(&Polynomial::symbol(total))])
                }
                _ => (Operation::Reduce(self.arrays[array].span, reduction), Vec::new()),
            },
            Value::Apply(checked::Function::Quotient(ratio)) => {
                let (operation, (divided, rest)) =
                    (Operation::Apply(Function::Quotient), divide(ratio));
                let operands = vec![sum(&rest), sum(&ratio.below)];
                if divided.is_zero() {
                    (operation, operands)
                } else {
                    let quotient = self.temporary();
                    updates.push(Update { target: quotient, operation, operands });
                    (Operation::Copy, vec![sum(&(divided + Polynomial::symbol(quotient)))])
                }
            }
            Value::Apply(checked::Function::FloorQuotient(Ratio { above, below })) => {
                (Operation::FloorQuotient, vec![sum(above), sum(below)])
            }
            Value::Apply(checked::Function::Power { base, exponent }) => {
                let exponent = sum(&self.whole(exponent, updates));
                (Operation::Apply(Function::Power), vec![sum(base), exponent])
            }
            Value::Apply(checked::Function::Elementary(function, argument)) => {
                (Operation::Apply(Function::Elementary(*function)), vec![sum(argument)])
            }
            Value::Draw(Law::Between { low, high }) => {
                let (low, high) = (self.whole(low, updates), self.whole(high, updates));
                let operands = vec![sum(&(high - &low + Polynomial::one()))];
                updates.push(Update { target, operation: Operation::UniformBelow, operands });
                if low.is_zero() {
                    return;
                }
                (Operation::Copy, vec![sum(&(low + Polynomial::symbol(target)))])
            }
        };
        updates.push(Update { target, operation, operands });
    }

    fn fill(
        &mut self,
        array: ArrayId,
        values: &[Polynomial],
        location: Location,
        updates: &mut Vec<Update<ScalarCoefficient>>,
    ) {
        let span = self.arrays[array].span;
        if let Some(total) = self.sums[array] {
            let listed = values.iter().fold(Polynomial::zero(), |listed, value| listed + value);
            let copies = Polynomial::constant((span.length / values.len()) as u64);
            updates.push(Update::copy(total, sum(&(listed * &copies))));
        }
        let mut write =
            |operation, operands| updates.push(Update { target: span.symbol, operation, operands });
        match values {
            _ if self.hoisted.contains(&location) => {}
            [value] => write(Operation::Fill(span), vec![sum(value)]),
            _ => {
                for (index, value) in values.iter().enumerate() {
                    let index = Polynomial::constant(index as u64);
                    write(Operation::Store(span), vec![sum(value), sum(&index)]);
                }
            }
        }
    }

    fn store(
        &mut self,
        array: ArrayId,
        index: &Polynomial,
        value: &Polynomial,
        updates: &mut Vec<Update<ScalarCoefficient>>,
    ) {
        let (span, index) = (self.arrays[array].span, sum(&self.whole(index, updates)));
        if let Some(total) = self.sums[array] {
            let (old, operands) = (self.temporary(), vec![index.clone()]);
            updates.push(Update { target: old, operation: Operation::Load(span), operands });
            let changed = Polynomial::symbol(total) + value - &Polynomial::symbol(old);
            updates.push(Update::copy(total, sum(&changed)));
        }
        let operands = vec![sum(value), index];
        updates.push(Update { target: span.symbol, operation: Operation::Store(span), operands });
    }

    /// A whole value in a form that needs no fractions, however the variables are scaled.
    fn whole(
        &mut self,
        value: &Polynomial,
        updates: &mut Vec<Update<ScalarCoefficient>>,
    ) -> Polynomial {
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
fn bernoulli_probability(value: &Value) -> Option<Ratio> {
    match value {
        Value::Draw(Law::Binomial { trials, p }) if *trials == Polynomial::one() => Some(p.clone()),
        Value::Draw(Law::Fixed(Distribution::Binomial { trials, p })) if trials.is_one() => {
            Some(Ratio { above: Polynomial::constant(p.clone()), below: Polynomial::one() })
        }
        Value::Exact(_)
        | Value::Floor(_)
        | Value::Draw(
            Law::Fixed(_)
            | Law::Binomial { .. }
            | Law::Geometric { .. }
            | Law::Between { .. }
            | Law::Poisson { .. },
        )
        | Value::Entry { .. }
        | Value::Reduce { .. }
        | Value::Apply(_) => None,
    }
}

/// Splits a quotient into a polynomial, and the rest of the numerator.
///
/// The model writes `x + 1/(n - k)` as `(x·n - x·k + 1)/(n - k)`, whose terms would cancel and so
/// multiply the error of `x` at each step.
fn divide(Ratio { above, below }: &Ratio) -> (Polynomial, Polynomial) {
    let (symbols, mut divided) = (below.symbols(), Polynomial::zero());
    let first = |polynomial: &Polynomial| polynomial.terms().first()?.1.as_rational().cloned();
    for (monomial, factor) in above.collect_by(&|symbol| !symbols.contains(&symbol)) {
        if let Some(multiple) = first(&factor).zip(first(below)).map(|(a, b)| Scalar::from(a / b))
            && factor == below * &Polynomial::constant(multiple.clone())
        {
            divided = divided + Polynomial::term(monomial, multiple);
        }
    }
    let rest = above - &(&divided * below);
    (divided, rest)
}

fn floor(target: Symbol, value: &Polynomial) -> Update<ScalarCoefficient> {
    Update {
        target,
        operation: Operation::Floor,
        operands: vec![sum(value), sum(&Polynomial::one())],
    }
}

fn sum(value: &Polynomial) -> Sum<ScalarCoefficient> {
    map_terms(&terms(value, |symbol| symbol), |term| Coefficient::Fixed(term.coefficient.clone()))
}
