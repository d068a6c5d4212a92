//! Finds the variables that stand for an irrational constant, such as a decay of `exp(-0.1)`. They
//! are coefficients of a recurrence, and not unknowns.

use super::powers::{Arithmetic, Number};
use prob_loop_model::algebra::{Polynomial, Symbol};
use prob_loop_model::checked::{Action, Function, Observation, Value};
use prob_loop_model::collections::{Consume, SortedMap};

/// The variables that have one irrational value wherever they are read, with those values. Each has
/// one assignment, which reads only constants and comes before every use.
pub(super) fn irrational_constants(
    Observation { program, value, .. }: &Observation,
    arithmetic: &Arithmetic,
) -> SortedMap<Symbol, Number> {
    let mut constants = SortedMap::new();
    if program.extended_operation().is_none() {
        return constants;
    }
    let read_at_start = program.relevant(&value.symbols()).swap_remove(0);
    let mut assignments = vec![0; program.variables().len()];
    for target in program.nodes().iter().filter_map(|node| node.action.target()) {
        assignments[target] += 1;
    }
    for node in program.nodes() {
        if let Action::Set { target, value, .. } = &node.action
            && assignments[*target] == 1
            && *target != program.steps()
            && !read_at_start.contains(target)
            && let Some(number) = assigned(value, &constants, arithmetic)
        {
            constants.insert(*target, number);
        }
    }
    constants.retain(|_, number| matches!(number, Number::Enclosed(_)));
    constants
}

fn assigned(
    value: &Value,
    constants: &SortedMap<Symbol, Number>,
    arithmetic: &Arithmetic,
) -> Option<Number> {
    let evaluated = |polynomial: &Polynomial| {
        let mut sum = Number::ZERO;
        for (monomial, factor) in polynomial.terms() {
            let mut term = Number::Exact(factor.as_rational()?.clone());
            for (symbol, power) in monomial.powers() {
                for _ in 0..power {
                    term = arithmetic.times(&term, constants.get(&symbol)?).ok()?;
                }
            }
            sum = arithmetic.plus(&sum, &term).ok()?;
        }
        Some(sum)
    };
    let function = match value {
        Value::Exact(polynomial) => return evaluated(polynomial),
        Value::Apply(function) => function,
        Value::Floor(_) | Value::Draw(_) | Value::Entry { .. } | Value::Reduce { .. } => {
            return None;
        }
    };
    let operands = function.operands().into_iter().map(evaluated).try_collect_vec()?;
    let fractions = operands.iter().map(|operand| operand.range().as_point()).try_collect_vec();
    if let Some(exact) =
        fractions.and_then(|fractions| function.exact(&fractions, arithmetic.exact_bits))
    {
        return Some(Number::Exact(exact));
    }
    let (last, bits) = (arithmetic.enclosure(operands.last()?), arithmetic.bits);
    arithmetic.meter.charge(u64::from(bits) * 4).ok()?;
    let number = match function {
        Function::Elementary(function, _) => {
            Number::Enclosed(last.image(*function, bits)?.coarsened())
        }
        Function::Quotient(_) => {
            arithmetic.times(&operands[0], &Number::Enclosed(last.reciprocal(bits)?)).ok()?
        }
        Function::FloorQuotient(_) | Function::Power { .. } => return None,
    };
    Some(number)
}
