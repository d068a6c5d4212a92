//! Finds the variables and the arrays that only ever hold whole numbers.
//!
//! Each result is a greatest fixed point: the largest set whose members are assigned only such
//! numbers as long as all of them hold such numbers. Every run starts with 0 everywhere, so by
//! induction over its actions the members always do.

use std::mem::take;

use super::{Action, Elementary, Function, Law, Program, Value, laws};
use crate::algebra::{Polynomial, Scalar};

/// Clears the flags of `program`, which start out set, for all that may hold a fraction.
pub(super) fn find_whole_numbers(program: &mut Program) {
    let signs = NonNegative::find(program);
    let mut has_changed = true;
    while take(&mut has_changed) {
        for node in &program.nodes {
            if let Some(array) = node.action.array_written() {
                let is_whole = || written(&node.action).iter().all(|value| program.is_whole(value));
                if program.whole_entries[array] && !is_whole() {
                    (program.whole_entries[array], has_changed) = (false, true);
                }
            } else if let Action::Set { target, value, .. } = &node.action
                && program.whole[*target]
                && !is_whole(value, program, &signs)
            {
                (program.whole[*target], has_changed) = (false, true);
            }
        }
    }
}

fn is_whole(value: &Value, program: &Program, signs: &NonNegative) -> bool {
    match value {
        Value::Exact(polynomial) => program.is_whole(polynomial),
        Value::Draw(Law::Fixed(distribution)) => !distribution.is_continuous(),
        Value::Entry { array, .. } | Value::Reduce { array, .. } => program.whole_entries[*array],
        Value::Apply(Function::Power { base, exponent }) => {
            program.is_whole(base) && signs.holds_of(exponent, program)
        }
        Value::Apply(Function::Quotient(_) | Function::Elementary(..)) => false,
        Value::Floor(_)
        | Value::Apply(Function::FloorQuotient(_))
        | Value::Draw(
            Law::Binomial { .. }
            | Law::Geometric { .. }
            | Law::Between { .. }
            | Law::Poisson { .. },
        ) => true,
    }
}

/// The values that `action` puts into an array.
fn written(action: &Action) -> &[Polynomial] {
    match action {
        Action::Fill { values, .. } => values,
        Action::Store { value, .. } => std::slice::from_ref(value),
        Action::Set { .. }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fail { .. }
        | Action::End => &[],
    }
}

/// What is never below 0. That makes a power such as `2^attempt` whole.
struct NonNegative {
    variables: Vec<bool>,
    entries: Vec<bool>,
}

impl NonNegative {
    /// Only a program with a power needs signs, so for any other nothing is found.
    fn find(program: &Program) -> Self {
        let has_power = program.nodes.iter().any(|node| {
            matches!(node.action, Action::Set { value: Value::Apply(Function::Power { .. }), .. })
        });
        let mut signs = Self {
            variables: vec![has_power; program.variables.len()],
            entries: vec![has_power; program.arrays.len()],
        };
        let mut has_changed = has_power;
        while take(&mut has_changed) {
            for node in &program.nodes {
                if let Some(array) = node.action.array_written() {
                    let values = written(&node.action);
                    if signs.entries[array]
                        && !values.iter().all(|new| signs.holds_of(new, program))
                    {
                        (signs.entries[array], has_changed) = (false, true);
                    }
                } else if let Action::Set { target, value, .. } = &node.action
                    && signs.variables[*target]
                    && !signs.holds_of_value(value, program)
                {
                    (signs.variables[*target], has_changed) = (false, true);
                }
            }
        }
        signs
    }

    fn holds_of(&self, polynomial: &Polynomial, program: &Program) -> bool {
        polynomial.terms().iter().all(|(monomial, coefficient)| {
            monomial.powers().all(|(symbol, power)| power % 2 == 0 || self.variables[symbol])
                && is_non_negative(coefficient, program)
        })
    }

    fn holds_of_value(&self, value: &Value, program: &Program) -> bool {
        match value {
            Value::Exact(operand)
            | Value::Floor(operand)
            | Value::Draw(Law::Between { low: operand, .. })
            | Value::Apply(Function::Power { base: operand, .. }) => {
                self.holds_of(operand, program)
            }
            Value::Apply(Function::Quotient(ratio) | Function::FloorQuotient(ratio)) => {
                self.holds_of(&ratio.above, program)
            }
            Value::Apply(Function::Elementary(function, _)) => *function != Elementary::Ln,
            Value::Entry { array, .. } | Value::Reduce { array, .. } => self.entries[*array],
            Value::Draw(Law::Fixed(law)) => !matches!(laws::Support::of(law), laws::Support::Reals),
            Value::Draw(Law::Binomial { .. } | Law::Geometric { .. } | Law::Poisson { .. }) => true,
        }
    }
}

/// Looks only at the signs of the terms, since no meter limits the work here.
fn is_non_negative(constant: &Scalar, program: &Program) -> bool {
    constant.as_polynomial().is_some_and(|polynomial| {
        polynomial.terms().iter().all(|(_, coefficient)| coefficient.is_positive())
            && polynomial
                .symbols()
                .into_iter()
                .all(|parameter| program.domain().parameter_range(parameter).is_non_negative())
    })
}
