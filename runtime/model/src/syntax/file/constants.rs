//! Inlines constants, as the format of the tool Polar needs: a variable that is given one fixed
//! value at the top level is replaced by that value wherever it is read afterwards.
//!
//! Putting the value in its place changes no run, and lets it be a divisor, an exponent or a shape.

use crate::algebra::ParameterKind;
use crate::collections::{Consume, HashedMap};
use crate::syntax::{
    Declaration, Expr, ExprKind, Finite, Name, Span, Statement, StatementKind, Update, UpdateKind,
};

/// A longer value stays in its variable, so that a chain of constants cannot swell the tree.
const MAX_PARTS: usize = 24;

type Constants = HashedMap<String, Expr>;

/// How often each name is assigned, or counts a loop.
fn assignments(statements: &[Statement]) -> HashedMap<String, usize> {
    let mut counts = HashedMap::new();
    for statement in Statement::all_in(statements) {
        let targets = statement.updates().iter().map(|update| &update.target);
        for name in targets.chain(statement.counter()) {
            *counts.entry(name.text.clone()).or_default() += 1;
        }
    }
    counts
}

/// Replaces each constant wherever it is read after its assignment, which stays.
pub(super) fn inline(statements: &mut [Statement]) {
    let (counts, mut constants) = (assignments(statements), Constants::new());
    for statement in statements {
        replace_in(statement, &constants);
        for Update { target, index, kind, value } in statement.updates() {
            if *kind == UpdateKind::Assign
                && index.is_none()
                && counts[&target.text] == 1
                && let Some(value) = value.as_plain()
                && value.reads().all(|(name, _)| !counts.contains_key(name))
                && arithmetic_parts(value).is_some_and(|parts| parts <= MAX_PARTS)
            {
                constants.insert(target.text.clone(), value.clone());
            }
        }
    }
}

/// Gives the type of a variable to a parameter that is its whole start, as `x0` is in `x = x0`.
/// A parameter with a type has the values of that type, whatever their signs.
pub(super) fn type_unknowns(
    statements: &[Statement],
    types: &mut Vec<Finite>,
    parameters: &mut Vec<Declaration>,
) {
    let counts = assignments(statements);
    for Update { target, index, value, .. } in statements.iter().flat_map(Statement::updates) {
        let type_of = |name: &str| types.iter().find(|finite| finite.name.text == name);
        if let Some(Expr { kind: ExprKind::Name(start), span }) = value.as_plain()
            && let (Some(finite), None) = (type_of(&target.text), type_of(start))
            && index.is_none()
            && !counts.contains_key(start)
        {
            let name = Name { text: start.clone(), span: *span };
            types.push(Finite { name, ..finite.clone() });
        }
    }
    for Finite { name, .. } in types.iter().filter(|finite| !counts.contains_key(&finite.name.text))
    {
        if parameters.iter().all(|declared| declared.name.text != name.text) {
            parameters.push(Declaration { name: name.clone(), kind: ParameterKind::Real });
        }
    }
}

/// The size of an expression that has only numbers, names and arithmetic.
fn arithmetic_parts(expr: &Expr) -> Option<usize> {
    let inner = match &expr.kind {
        ExprKind::Number(_) | ExprKind::Name(_) => 0,
        ExprKind::Negate(inner) | ExprKind::Reciprocal(inner) => arithmetic_parts(inner)?,
        ExprKind::Power(base, exponent) => arithmetic_parts(base)? + arithmetic_parts(exponent)?,
        ExprKind::Sum(parts) | ExprKind::Product(parts) => {
            parts.iter().map(arithmetic_parts).sum::<Option<_>>()?
        }
        _ => return None,
    };
    Some(1 + inner)
}

fn replace_in(statement: &mut Statement, constants: &Constants) {
    let (updates, arms, otherwise): (&mut [_], &mut [_], &mut [_]) = match &mut statement.kind {
        StatementKind::Update(update) => (std::slice::from_mut(update), &mut [], &mut []),
        StatementKind::Simultaneous(updates) => (updates, &mut [], &mut []),
        StatementKind::If(arms, otherwise) => (&mut [], arms, otherwise),
        StatementKind::While(guarded) => (&mut [], std::slice::from_mut(guarded), &mut []),
        StatementKind::For(counted) => {
            replace(&mut counted.from, constants);
            replace(&mut counted.to, constants);
            (&mut [], &mut [], &mut counted.body)
        }
        StatementKind::Break | StatementKind::Continue | StatementKind::Lowered(_) => return,
    };
    for Update { index, value, .. } in updates {
        for index in index.iter_mut() {
            replace(index, constants);
        }
        for expr in value.values_mut() {
            replace(expr, constants);
        }
        value
            .alternatives
            .iter_mut()
            .for_each(|branch| replace(&mut branch.probability, constants));
    }
    for arm in arms {
        replace(&mut arm.condition, constants);
        for inner in &mut arm.body {
            replace_in(inner, constants);
        }
    }
    for inner in otherwise.iter_mut() {
        replace_in(inner, constants);
    }
}

fn replace(expr: &mut Expr, constants: &Constants) {
    if let ExprKind::Name(name) = &expr.kind
        && let Some(value) = constants.get(name)
    {
        expr.kind = value.kind.clone();
        place_at(expr, expr.span);
    } else {
        for operand in operands(expr) {
            replace(operand, constants);
        }
    }
}

/// A mistake that a constant causes is shown where it is read.
fn place_at(expr: &mut Expr, span: Span) {
    expr.span = span;
    for operand in operands(expr) {
        place_at(operand, span);
    }
}

fn operands(expr: &mut Expr) -> Vec<&mut Expr> {
    match &mut expr.kind {
        ExprKind::Negate(inner) | ExprKind::Reciprocal(inner) => vec![inner],
        ExprKind::Power(base, exponent) => vec![base, exponent],
        ExprKind::Sum(parts) | ExprKind::Product(parts) | ExprKind::Apply(.., parts) => {
            parts.iter_mut().collect_vec()
        }
        ExprKind::Call(_, arguments) => {
            arguments.iter_mut().map(|argument| &mut argument.value).collect_vec()
        }
        ExprKind::Number(_) | ExprKind::Name(_) | ExprKind::Truth(_) | ExprKind::Error => {
            Vec::new()
        }
    }
}
