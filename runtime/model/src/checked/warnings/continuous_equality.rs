//! Warns of tests such as `uniform(1, 6) == 6`, which look like the roll of a die, but almost
//! surely fail because the draw is continuous.
//!
//! An abstract interpretation of the source finds the point masses of each value. A test gets a
//! warning only if the difference of its sides has none at 0, so `max(0, normal(..)) == 0` gets
//! none.

use super::point_masses::PointMasses;
use crate::algebra::{Interval, Meter, Metered, Rational};
use crate::checked::Program;
use crate::checked::scope::NameMeaning;
use crate::collections::{Consume, MapEach, SortedMap};
use crate::syntax::limits::{MAX_DIGITS, MAX_MISTAKES};
use crate::syntax::{
    Diagnostic, Expr, ExprKind, Operation, Operator, Span, Statement, StatementKind, Update,
    UpdateKind,
};

/// A program that takes more work than this gets no such warnings.
const BUDGET: u64 = 1_000_000;

/// The variables in scope. A later one hides an earlier one of the same name. The value of an array
/// stands for any one of its entries.
type Environment<'a> = Vec<(&'a str, PointMasses)>;

/// The variables at a place, or `None` if no path leads there.
type AbstractState<'a> = Option<Environment<'a>>;

pub fn warnings(program: &Program, statements: &[Statement], claims: &[&Expr]) -> Vec<Diagnostic> {
    let (meter, tests, jumps) = (Meter::new(BUDGET), SortedMap::new(), Vec::new());
    let mut interpreter = Interpreter { program, meter, tests, jumps };
    // Before the fixed point is reached, a test may not have seen all its values.
    if interpreter.run(statements, claims).is_err() {
        return Vec::new();
    }
    let suspects = interpreter.tests.into_iter().filter(|&(_, is_suspect)| is_suspect);
    let message = "a continuous draw makes the two sides equal with probability 0";
    let help = "draw whole numbers with `discrete_uniform(a, b)`, or compare with `<` or `>`";
    suspects
        .take(MAX_MISTAKES)
        .map(|(span, _)| Diagnostic::new(span, message).help(help))
        .collect_vec()
}

struct Interpreter<'a> {
    program: &'a Program,
    meter: Meter,
    /// Whether each test for equality deserved a warning on its last visit, which covers the others.
    tests: SortedMap<Span, bool>,
    /// The states at the jumps of each loop around this place.
    jumps: Vec<JumpStates<'a>>,
}

#[derive(Default)]
struct JumpStates<'a> {
    breaks: AbstractState<'a>,
    continues: AbstractState<'a>,
}

impl<'a> Interpreter<'a> {
    fn run(&mut self, statements: &'a [Statement], claims: &[&Expr]) -> Metered<()> {
        let scope = self.program.origin.scope();
        let variables = scope.variables.iter().map(|entry| &entry.name);
        let declared = variables.chain(scope.arrays.iter().map(|entry| &entry.name));
        let start = declared.map(|name| (&*name.text, unknown())).collect_vec();
        let Some(end) = self.block(statements, start)? else { return Ok(()) };
        claims.iter().try_for_each(|claim| self.value(claim, &end).map(drop))
    }

    /// The state after `block`, which still has the block's own variables.
    fn block(
        &mut self,
        block: &'a [Statement],
        before: Environment<'a>,
    ) -> Metered<AbstractState<'a>> {
        block.iter().try_fold(Some(before), |state, statement| {
            state.map_or(Ok(None), |variables| self.statement(statement, variables))
        })
    }

    fn statement(
        &mut self,
        statement: &'a Statement,
        mut variables: Environment<'a>,
    ) -> Metered<AbstractState<'a>> {
        let outer = variables.len();
        match &statement.kind {
            StatementKind::Update(_) | StatementKind::Simultaneous(_) => {
                self.assign(statement.updates(), &mut variables)?;
                Ok(Some(variables))
            }
            StatementKind::If(arms, _) => {
                arms.iter().try_for_each(|arm| self.value(&arm.condition, &variables).map(drop))?;
                statement.blocks().into_iter().try_fold(None, |after, block| {
                    let end = self.block(block, self.copy(&variables)?)?;
                    Ok(joined(after, truncated(end, outer)))
                })
            }
            StatementKind::While(guarded) => {
                self.repeat(Some(&guarded.condition), &guarded.body, variables)
            }
            StatementKind::For(counted) => {
                let first = self.value(&counted.from, &variables)?;
                self.value(&counted.to, &variables)?;
                variables.push((&counted.counter.text, first.plus(&unknown()).stored()));
                Ok(truncated(self.repeat(None, &counted.body, variables)?, outer))
            }
            // Jumps to labels are not followed, so nothing after one gets a warning.
            StatementKind::Lowered(_) => Ok(None),
            StatementKind::Break | StatementKind::Continue => {
                if let Some(JumpStates { breaks, continues }) = self.jumps.last_mut() {
                    let is_break = statement.kind == StatementKind::Break;
                    let target = if is_break { breaks } else { continues };
                    *target = joined(target.take(), Some(variables));
                }
                Ok(None)
            }
        }
    }

    fn assign(&mut self, updates: &'a [Update], variables: &mut Environment<'a>) -> Metered<()> {
        let values = updates.iter().map(|update| self.new_value(update, variables));
        let values = values.try_collect_vec()?;
        for (Update { target, index, kind, .. }, value) in updates.iter().zip(values) {
            match variables.iter_mut().rfind(|(name, _)| *name == target.text) {
                Some(array) if index.is_some() => array.1 = array.1.join(&value),
                Some(variable) if *kind != UpdateKind::Let => variable.1 = value,
                _ => variables.push((&target.text, value)),
            }
        }
        Ok(())
    }

    fn new_value(&mut self, update: &Update, variables: &Environment) -> Metered<PointMasses> {
        self.values(update.index.as_deref(), variables)?;
        self.values(update.value.alternatives.iter().map(|arm| &arm.probability), variables)?;
        let value = any_of(self.values(update.value.values(), variables)?);
        let old = self.read(&update.target.text, variables)?;
        let new = match update.kind {
            UpdateKind::Let | UpdateKind::Assign => value,
            UpdateKind::Add => old.plus(&value),
            UpdateKind::Subtract => old.minus(&value),
            UpdateKind::Multiply => old.times(&value),
            UpdateKind::Divide => old.times(&value.reciprocal()),
            UpdateKind::Remainder => old.remainder(&value),
        };
        Ok(new.stored())
    }

    /// Runs a loop until the state at its head is a fixed point, and gives the state after it.
    fn repeat(
        &mut self,
        guard: Option<&Expr>,
        body: &'a [Statement],
        mut head: Environment<'a>,
    ) -> Metered<AbstractState<'a>> {
        loop {
            self.values(guard, &head)?;
            self.jumps.push(JumpStates::default());
            let end = self.block(body, self.copy(&head)?)?;
            let JumpStates { breaks, continues } = self.jumps.pop().unwrap_or_default();
            let mut is_stable = true;
            for (old, new) in head.iter_mut().zip(joined(end, continues).unwrap_or_default()) {
                let widened = old.1.widen(&new.1);
                is_stable &= widened == old.1;
                old.1 = widened;
            }
            if is_stable {
                let outer = head.len();
                let is_endless = guard.is_some_and(|guard| guard.kind == ExprKind::Truth(true));
                return Ok(joined((!is_endless).then_some(head), truncated(breaks, outer)));
            }
        }
    }

    fn copy(&self, variables: &Environment<'a>) -> Metered<Environment<'a>> {
        self.meter.charge(variables.iter().map(|(_, value)| value.weight()).total())?;
        Ok(variables.clone())
    }

    fn read(&self, name: &str, variables: &Environment) -> Metered<PointMasses> {
        self.meter.charge(1 + variables.len() as u64 / 16)?;
        let variable = variables.iter().rfind(|variable| variable.0 == name);
        Ok(match (variable, self.program.origin.scope().meaning(name)) {
            (Some((_, value)), _) => value.clone(),
            (None, Some(NameMeaning::Parameter(index))) => {
                let parameter = &self.program.parameters.meanings[index];
                PointMasses::discrete(self.program.domain().range(parameter))
            }
            (None, _) => unknown(),
        })
    }

    fn values<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        variables: &Environment,
    ) -> Metered<Vec<PointMasses>> {
        exprs.into_iter().map(|expr| self.value(expr, variables)).try_collect_vec()
    }

    /// The value of `expr`. The tests for equality in it are recorded on the way.
    fn value(&mut self, expr: &Expr, variables: &Environment) -> Metered<PointMasses> {
        let value = match &expr.kind {
            ExprKind::Number(text) => Rational::parse_within(text, MAX_DIGITS)
                .map_or_else(|_| unknown(), PointMasses::number),
            ExprKind::Name(name) => self.read(name, variables)?,
            ExprKind::Truth(truth) => PointMasses::number(u8::from(*truth).into()),
            ExprKind::Error => unknown(),
            ExprKind::Negate(inner) => self.value(inner, variables)?.negated(),
            ExprKind::Reciprocal(inner) => self.value(inner, variables)?.reciprocal(),
            ExprKind::Sum(terms) => folded(self.values(terms, variables)?, PointMasses::plus),
            ExprKind::Product(factors) => {
                folded(self.values(factors, variables)?, PointMasses::times)
            }
            ExprKind::Power(base, exponent) => {
                self.value(base, variables)?.power(&self.value(exponent, variables)?)
            }
            ExprKind::Call(name, arguments) => {
                let arguments = arguments.iter().map(|argument| &argument.value);
                call(&name.text, expr.span, self.values(arguments, variables)?)
            }
            ExprKind::Apply(operation, _, operands) => {
                let values = self.values(operands, variables)?;
                self.apply(*operation, operands, &values)
            }
        };
        self.meter.charge(value.weight())?;
        Ok(value)
    }

    fn apply(
        &mut self,
        operation: Operation,
        operands: &[Expr],
        values: &[PointMasses],
    ) -> PointMasses {
        match (operation, values) {
            (Operation::Remainder, [value, modulus]) => return value.remainder(modulus),
            (Operation::Index | Operation::Repeat, [entry, _]) => return entry.clone(),
            (Operation::List, entries) => return any_of(entries.to_vec()),
            (Operation::If, [_, then, otherwise]) => return then.join(otherwise),
            (Operation::Compare(Operator::Equal | Operator::NotEqual), [left, right]) => {
                let place = operands[0].span.to(operands[1].span);
                self.tests.insert(place, left.minus(right).is_continuous_and_nonzero());
            }
            _ => {}
        }
        PointMasses::discrete(Interval::closed(Some(Rational::ZERO), Some(Rational::ONE)))
    }
}

fn call(function: &str, place: Span, arguments: Vec<PointMasses>) -> PointMasses {
    let [zero, unit] = [Rational::ZERO, Rational::ONE].map_each(PointMasses::number);
    match (function, &*arguments) {
        ("uniform", [low, high]) => PointMasses::draw(place, low, &high.minus(low)),
        ("normal" | "laplace", [mean, spread]) => PointMasses::draw(place, mean, spread),
        ("gamma", [_, scale]) | ("rayleigh", [scale]) => PointMasses::draw(place, &zero, scale),
        ("exponential" | "chi_squared" | "beta", _) => PointMasses::draw(place, &zero, &unit),
        ("abs", [value]) => value.join(&value.negated()),
        ("min" | "max", _) => any_of(arguments),
        ("sum", [entry]) => entry.total(),
        ("sqrt" | "exp" | "ln", [value]) => value.injective_image(),
        // All other functions and draws give whole numbers.
        _ => unknown(),
    }
}

/// A quantity of which no more is known than that it has countably many values.
fn unknown() -> PointMasses {
    PointMasses::discrete(Interval::ALL)
}

fn any_of(values: Vec<PointMasses>) -> PointMasses {
    folded(values, PointMasses::join)
}

fn folded(
    values: Vec<PointMasses>,
    combine: fn(&PointMasses, &PointMasses) -> PointMasses,
) -> PointMasses {
    values.into_iter().reduce(|left, right| combine(&left, &right)).unwrap_or_else(unknown)
}

/// The state where two paths meet, with the variables that are in scope on both.
fn joined<'a>(left: AbstractState<'a>, right: AbstractState<'a>) -> AbstractState<'a> {
    match (left, right) {
        (Some(left), Some(right)) => {
            Some(left.iter().zip(&right).map(|(a, b)| (a.0, a.1.join(&b.1))).collect_vec())
        }
        (left, right) => left.or(right),
    }
}

/// The state without the variables of a block that has ended.
fn truncated(mut state: AbstractState<'_>, kept: usize) -> AbstractState<'_> {
    if let Some(variables) = &mut state {
        variables.truncate(kept);
    }
    state
}
