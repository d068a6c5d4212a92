//! Executes a program symbolically from one cut, and gives the tree of its ways to the next cuts.

use super::discrete::{DiscreteValues, MAX_VALUES};
use super::facts::Facts;
use super::graph::{Poly, numeric};
use super::plan::Plan;
use super::tree::{Definition, Exit, Fork, Tree, Values};
use prob_loop_model::algebra::{Interval, Meter, Rational, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{
    Action, Condition, Distribution, Elementary, Function, Law, Location, Relation, Value, laws,
};

/// A way that has forked more often than this stops at the next cut.
const MAX_WAYS: usize = 64;
/// The most whole numbers among which a `floor` branches. With more, its value is a real number.
const MAX_FLOORS: i64 = 1024;
const MAX_EXPONENT: u64 = 1 << 12;

/// How far a tree goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// To the very next cut. Any draw is a symbol, and so is any `floor`.
    Cut,
    /// To the next step or continuous draw. Discrete draws and floors are forks.
    Step,
    /// To the next continuous draw, or the second step. The tests before a draw then belong to the
    /// draw before, which smooths them.
    Draw,
}

/// The values of a standard draw beyond which it is negligibly unlikely.
pub type LikelyValues<'a> = &'a dyn Fn(&Distribution) -> Interval;

pub struct Executor<'a> {
    plan: &'a Plan<'a>,
    reach: Reach,
    likely: LikelyValues<'a>,
    meter: &'a Meter,
    pub tree: Tree,
    /// The continuous law of the tree's draw, if it has one.
    pub law: Option<Distribution>,
}

/// One way through a tree, as far as it has been followed.
#[derive(Clone)]
struct Path {
    values: Values,
    facts: Facts,
    /// The product of the sizes of its forks.
    ways: usize,
    has_stepped: bool,
}

type Continuation<'c, 'a> = &'c dyn Fn(&mut Executor<'a>, Path) -> Attempt<usize>;

impl<'a> Executor<'a> {
    pub fn new(plan: &'a Plan, reach: Reach, likely: LikelyValues<'a>, meter: &'a Meter) -> Self {
        Self { plan, reach, likely, meter, tree: Tree::default(), law: None }
    }

    /// Builds the tree from the cut at `location`. Each counter stands for itself.
    pub fn run(mut self, location: Location, mut values: Values, facts: Facts) -> Attempt<Self> {
        for counter in self.plan.counters.live_at(location) {
            values.insert(counter, Poly::symbol(counter));
        }
        self.execute(location, Path { values, facts, ways: 1, has_stepped: false }, true)?;
        Ok(self)
    }

    /// Goes on at the first node that matters from `location` on.
    fn follow(&mut self, location: Location, path: Path) -> Attempt<usize> {
        match self.plan.relevant[location] {
            Some(location) => self.execute(location, path, false),
            None => Ok(self.leaf(Exit::Impossible)),
        }
    }

    fn execute(&mut self, mut at: Location, mut path: Path, mut is_first: bool) -> Attempt<usize> {
        let graph = &self.plan.graph;
        loop {
            self.meter.charge(4 + path.values.len() as u64)?;
            if !std::mem::take(&mut is_first) && self.stops_at(at, &path)? {
                let exit = Exit::Cut(at, self.state_at(at, &path)?);
                return Ok(self.leaf(exit));
            }
            let next = match &graph.actions[at] {
                Action::Set { target, value, next } => {
                    let value = match value {
                        Value::Exact(value) => self.value(value, &path)?,
                        Value::Floor(value) => {
                            return self.floor(self.value(value, &path)?, *target, *next, path);
                        }
                        Value::Apply(Function::Power { base, exponent }) => {
                            let operands = [self.value(base, &path)?, self.value(exponent, &path)?];
                            return self.power(operands, *target, *next, path);
                        }
                        Value::Apply(function) => {
                            let value = self.apply(function, &mut path)?;
                            if matches!(function, Function::FloorQuotient(_)) {
                                return self.floor(value, *target, *next, path);
                            }
                            value
                        }
                        Value::Draw(law) => return self.draw(at, law, *target, *next, path),
                        Value::Entry { .. } | Value::Reduce { .. } => {
                            unreachable!("there is no array")
                        }
                    };
                    path.values.insert(*target, value);
                    *next
                }
                Action::Step { next } => {
                    let steps = path.values.entry(graph.program.steps()).or_default();
                    (*steps, path.has_stepped) = (&*steps + Poly::one(), true);
                    *next
                }
                Action::Branch { condition, then, otherwise } => {
                    return self.condition(condition, [*then, *otherwise], path);
                }
                Action::Choose { arms, total } => {
                    let total = self.value(total, &path)?;
                    let share = self.define(Definition::Reciprocal, total, &mut path);
                    let mut children = Vec::new();
                    path.ways = path.ways.saturating_mul(arms.len());
                    for arm in arms {
                        let weight = self.value(&arm.weight, &path)?.times(&share, self.meter)?;
                        if !weight.is_zero() {
                            children.push((weight, self.follow(arm.next, path.clone())?));
                        }
                    }
                    return Ok(self.fork(Fork::Choice(children)));
                }
                Action::Fail { .. } => return Ok(self.leaf(Exit::Failure)),
                Action::End => {
                    return Ok(self.leaf(Exit::End(self.evaluate(&graph.payoff, &path)?)));
                }
                Action::Fill { .. } | Action::Store { .. } => unreachable!("there is no array"),
            };
            let Some(next) = self.plan.relevant[next] else {
                return Ok(self.leaf(Exit::Impossible));
            };
            at = next;
        }
    }

    fn stops_at(&self, location: Location, path: &Path) -> Attempt<bool> {
        let action = &self.plan.graph.actions[location];
        Ok(self.plan.is_cut[location]
            && (self.reach == Reach::Cut
                || path.ways > MAX_WAYS
                || (action.is_step() && (path.has_stepped || self.reach == Reach::Step))
                || match action.draw() {
                    Some((_, Law::Fixed(law))) if law.is_continuous() => true,
                    Some((_, law)) => {
                        self.uniform_ends(law, path)?.is_some_and(|ends| few(&ends).is_none())
                    }
                    None => false,
                }))
    }

    /// The values of the pivots and the counters.
    fn state_at(&self, location: Location, path: &Path) -> Attempt<Values> {
        let mut state = Values::new();
        for (pivot, form) in &self.plan.forms[location] {
            state.insert(*pivot, self.evaluate(form, path)?);
        }
        for counter in self.plan.counters.live_at(location) {
            state.insert(counter, self.evaluate(&Poly::symbol(counter), path)?);
        }
        Ok(state)
    }

    fn condition(&mut self, test: &Condition, next: [Location; 2], path: Path) -> Attempt<usize> {
        let value = self.value(&test.polynomial, &path)?;
        let then: Continuation = &|executor, path| executor.follow(next[0], path);
        let otherwise: Continuation = &|executor, path| executor.follow(next[1], path);
        if value.as_constant().is_some() || !self.plan.graph.is_whole(&test.polynomial) {
            return self.test(value, test.relation, path, [then, otherwise]);
        }
        // A whole number is compared with a half, since rounded arithmetic cannot decide a tie.
        let half = Poly::constant(Rational::new(1, 2));
        let (positive, non_negative) = (&value - &half, &value + &half);
        let if_not_positive: Continuation = &|executor, path| {
            let children = match test.relation {
                Relation::Positive => return otherwise(executor, path),
                Relation::NonNegative => [then, otherwise],
                Relation::NonZero => [otherwise, then],
            };
            executor.test(non_negative.clone(), Relation::Positive, path, children)
        };
        match test.relation {
            Relation::NonNegative => if_not_positive(self, path),
            _ => self.test(positive, Relation::Positive, path, [then, if_not_positive]),
        }
    }

    fn test(
        &mut self,
        value: Poly,
        relation: Relation,
        path: Path,
        [then, otherwise]: [Continuation<'_, 'a>; 2],
    ) -> Attempt<usize> {
        if let Some(number) = value.as_constant() {
            return if relation.holds(number.sign()) { then } else { otherwise }(self, path);
        }
        self.meter.charge(8 * value.weight() + 16 * self.tree.definitions.len() as u64)?;
        match path.facts.after_test(&value, relation, &self.tree.definitions) {
            [Some(held), Some(failed)] => {
                let path = Path { ways: path.ways.saturating_mul(2), ..path };
                let held = then(self, Path { facts: held, values: path.values.clone(), ..path })?;
                let failed = otherwise(self, Path { facts: failed, ..path })?;
                Ok(self.fork(Fork::Test(value, relation, [held, failed])))
            }
            [Some(_), None] => then(self, path),
            [None, Some(_)] => otherwise(self, path),
            [None, None] => Ok(self.leaf(Exit::Impossible)),
        }
    }

    /// Branches among the likely whole numbers, so that the result is exact.
    fn floor(&mut self, value: Poly, target: Symbol, next: Location, path: Path) -> Attempt<usize> {
        let as_symbol: Continuation = &|executor, mut path| {
            let floor = executor.define(Definition::Floor, value.clone(), &mut path);
            executor.assign(target, floor, next, path)
        };
        let mut likely = path.facts.clone();
        if let Some(law) = &self.law {
            likely = likely.with_draw(&(self.likely)(law), true);
            likely.define(&self.tree.definitions);
        }
        let floors = Definition::Floor.image(&likely.range(&value));
        let Some((low, high)) = floors.low().zip(floors.high()).filter(|(low, high)| {
            self.reach != Reach::Cut && low <= high && high - low < MAX_FLOORS.into()
        }) else {
            return as_symbol(self, path);
        };
        let ends = [low.clone(), high + Rational::ONE];
        let within: Continuation =
            &|executor, path| executor.floor_within(&value, &ends, target, next, path);
        let if_not_below: Continuation = &|executor, path| {
            let excess = &value - Poly::constant(ends[1].clone());
            executor.test(excess, Relation::NonNegative, path, [as_symbol, within])
        };
        self.test(
            &value - Poly::constant(low),
            Relation::NonNegative,
            path,
            [if_not_below, as_symbol],
        )
    }

    /// The value is at least the first of `ends`, and below the second.
    fn floor_within(
        &mut self,
        value: &Poly,
        ends @ [low, high]: &[Rational; 2],
        target: Symbol,
        next: Location,
        path: Path,
    ) -> Attempt<usize> {
        let middle = ((low + high) / Rational::from(2)).floor();
        if middle == *low {
            return self.assign(target, Poly::constant(middle), next, path);
        }
        let half = |executor: &mut Self, path, moved: usize| {
            let mut ends = ends.clone();
            ends[moved] = middle.clone();
            executor.floor_within(value, &ends, target, next, path)
        };
        let halves: [Continuation; 2] =
            [&|executor, path| half(executor, path, 0), &|executor, path| half(executor, path, 1)];
        self.test(value - Poly::constant(middle.clone()), Relation::NonNegative, path, halves)
    }

    fn draw(
        &mut self,
        location: Location,
        law: &Law,
        target: Symbol,
        next: Location,
        mut path: Path,
    ) -> Attempt<usize> {
        let symbol = Poly::symbol(self.plan.graph.draw_symbol());
        let outcomes = match (law, self.uniform_ends(law, &path)?) {
            _ if self.reach == Reach::Cut => return self.assign(target, symbol, next, path),
            // Its density has a kink, so it is an exponential draw with a random sign.
            (Law::Fixed(Distribution::Laplace), _) => {
                let path = self.drawn(Distribution::Gamma { shape: Scalar::ONE }, path);
                let mut children = Vec::new();
                for value in [-&symbol, symbol] {
                    let child = self.assign(target, value, next, path.clone())?;
                    children.push((Poly::constant(Rational::new(1, 2)), child));
                }
                return Ok(self.fork(Fork::Choice(children)));
            }
            (Law::Fixed(law), _) if law.is_continuous() => {
                let path = self.drawn(law.clone(), path);
                return self.assign(target, symbol, next, path);
            }
            (_, Some(ends)) => match few(&ends) {
                Some((low, count)) => DiscreteValues::uniform(&low, count),
                None => {
                    let ([low, count], mut path) = (ends, self.drawn(Distribution::Uniform, path));
                    let offset = self.define(Definition::Floor, count * symbol, &mut path);
                    return self.assign(target, low + offset, next, path);
                }
            },
            (_, None) => self.outcomes(law, &mut path)?,
        };
        let mut children = Vec::new();
        if let Some(weight) = outcomes.tail.filter(|weight| !weight.is_zero()) {
            let exit = Exit::Tail(location, self.state_at(location, &path)?);
            children.push((weight, self.leaf(exit)));
        }
        path.ways = path.ways.saturating_mul(outcomes.listed.len());
        for (value, mass) in outcomes.listed.into_iter().filter(|(_, mass)| !mass.is_zero()) {
            children.push((mass, self.assign(target, Poly::constant(value), next, path.clone())?));
        }
        Ok(self.fork(Fork::Choice(children)))
    }

    fn drawn(&mut self, law: Distribution, path: Path) -> Path {
        let support = laws::support(&law, self.plan.graph.program.domain());
        self.law = Some(law);
        Path { facts: path.facts.with_draw(&support, true), ..path }
    }

    /// The least value of a discrete uniform draw, and the number of its values.
    fn uniform_ends(&self, law: &Law, path: &Path) -> Attempt<Option<[Poly; 2]>> {
        Ok(match law {
            Law::Fixed(Distribution::DiscreteUniform { count }) => {
                let count = prob_loop_model::algebra::Polynomial::constant(count.clone());
                Some([Poly::zero(), numeric(&count)?])
            }
            Law::Between { low, high } => {
                let low = self.value(low, path)?;
                Some([low.clone(), self.value(high, path)? - low + Poly::one()])
            }
            Law::Fixed(_) | Law::Binomial { .. } | Law::Geometric { .. } | Law::Poisson { .. } => {
                None
            }
        })
    }

    fn outcomes(&mut self, law: &Law, path: &mut Path) -> Attempt<DiscreteValues> {
        let (mut first, meter) = (Poly::zero(), self.meter);
        if let Law::Binomial { trials: value, .. } | Law::Poisson { mean: value } = law {
            first = self.value(value, path)?;
        }
        let mut p = Poly::zero();
        if let Law::Binomial { p: ratio, .. } | Law::Geometric { p: ratio } = law {
            p = self.apply(&Function::Quotient(ratio.clone()), path)?;
        }
        let largest = path.facts.range(&first).high().map_or(f64::INFINITY, |high| high.to_f64());
        let define = &mut |definition, argument| self.define(definition, argument, path);
        match law {
            Law::Fixed(law) => DiscreteValues::of_fixed(law, define, meter),
            Law::Binomial { .. } => DiscreteValues::binomial(&first, &p, define, meter),
            Law::Geometric { .. } => DiscreteValues::geometric(&p, define, meter),
            Law::Poisson { .. } => DiscreteValues::poisson(&first, largest, define, meter),
            Law::Between { .. } => unreachable!("it has uniform ends"),
        }
    }

    /// The value of `function`, before any floor.
    fn apply(&mut self, function: &Function, path: &mut Path) -> Attempt<Poly> {
        let mut operands = Vec::new();
        for operand in function.operands() {
            operands.push(self.value(operand, path)?);
        }
        let (first, meter) = (operands[0].clone(), self.meter);
        match function {
            Function::Quotient(_) | Function::FloorQuotient(_) => {
                let reciprocal = self.define(Definition::Reciprocal, operands.remove(1), path);
                Ok(first.times(&reciprocal, meter)?)
            }
            Function::Elementary(function, _) => {
                Ok(self.define(Definition::Elementary(*function), first, path))
            }
            Function::Power { .. } => unreachable!("a power may fork, and so has its own method"),
        }
    }

    fn power(
        &mut self,
        [base, exponent]: [Poly; 2],
        target: Symbol,
        next: Location,
        mut path: Path,
    ) -> Attempt<usize> {
        let whole = exponent.as_constant().and_then(|whole| whole.to_i64());
        if let Some(whole) = whole.filter(|whole| whole.unsigned_abs() <= MAX_EXPONENT) {
            let definition = if whole < 0 { Definition::Reciprocal } else { Definition::Same };
            let power = self
                .define(definition, base, &mut path)
                .pow(whole.unsigned_abs() as u32, self.meter)?;
            return self.assign(target, power, next, path);
        }
        let if_positive: Continuation = &|executor, mut path| {
            let logarithm =
                executor.define(Definition::Elementary(Elementary::Ln), base.clone(), &mut path);
            let product = logarithm.times(&exponent, executor.meter)?;
            let power =
                executor.define(Definition::Elementary(Elementary::Exp), product, &mut path);
            executor.assign(target, power, next, path)
        };
        let otherwise: Continuation = &|executor, mut path| {
            if executor.reach != Reach::Cut {
                return unmet(
                    "a base that may not be positive has an exponent that is not known exactly",
                );
            }
            // An outline needs only a range, and the reciprocal of 0 stands for any number.
            let any = executor.new_symbol(Definition::Reciprocal, Poly::zero(), &mut path);
            executor.assign(target, any, next, path)
        };
        self.test(base.clone(), Relation::Positive, path, [if_positive, otherwise])
    }

    /// The value of a function, as a fraction if it is one.
    fn define(&mut self, definition: Definition, argument: Poly, path: &mut Path) -> Poly {
        let exact = argument.as_constant().and_then(|number| match definition {
            Definition::Same => Some(number),
            Definition::Floor => Some(number.floor()),
            Definition::Reciprocal => (!number.is_zero()).then(|| Rational::ONE / number),
            Definition::Elementary(function) => function.exact(&number),
        });
        exact.map_or_else(|| self.new_symbol(definition, argument, path), Poly::constant)
    }

    fn new_symbol(&mut self, definition: Definition, argument: Poly, path: &mut Path) -> Poly {
        let (definitions, wanted) = (&mut self.tree.definitions, (definition, argument));
        // Two symbols for any number must not cancel.
        let known = definitions.iter().position(|known| *known == wanted && !known.1.is_zero());
        let index = known.unwrap_or_else(|| {
            definitions.push(wanted);
            definitions.len() - 1
        });
        path.facts.define(definitions);
        Poly::symbol(self.plan.graph.draw_symbol() + 1 + index)
    }

    fn assign(
        &mut self,
        target: Symbol,
        value: Poly,
        next: Location,
        mut path: Path,
    ) -> Attempt<usize> {
        path.values.insert(target, value);
        self.follow(next, path)
    }

    fn value(
        &self,
        polynomial: &prob_loop_model::algebra::Polynomial,
        path: &Path,
    ) -> Attempt<Poly> {
        self.evaluate(&numeric(polynomial)?, path)
    }

    fn evaluate(&self, polynomial: &Poly, path: &Path) -> Attempt<Poly> {
        let zero = Poly::zero();
        Ok(polynomial
            .substitute(|symbol| Some(path.values.get(&symbol).unwrap_or(&zero)), self.meter)?)
    }

    fn leaf(&mut self, exit: Exit) -> usize {
        self.tree.exits.push(exit);
        self.fork(Fork::Leaf(self.tree.exits.len() - 1))
    }

    fn fork(&mut self, fork: Fork) -> usize {
        self.tree.forks.push(fork);
        self.tree.forks.len() - 1
    }
}

/// The least value and the number of values, if both are known and the values can be listed.
fn few([low, count]: &[Poly; 2]) -> Option<(Rational, i64)> {
    let count = count.as_constant()?.to_i64().filter(|count| (1..=MAX_VALUES).contains(count))?;
    Some((low.as_constant()?, count))
}
