//! Has the analysis list some uniform draws value by value.
//!
//! It keeps a draw with many values as a symbol, and cuts its range by the tests that follow. That
//! is quick for linear tests, and hopeless once the value is *tangled*: taken apart into bits that
//! are multiplied, or used as an exponent. Such a draw becomes a sum of draws with few values each.

use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::collections::{PushAll, SortedSet};

use super::graph::{Flow, Instruction, Operation, Term, Variable};

/// The most values of a draw that the analysis lists singly by itself.
const FEW: i64 = 12;
/// The most values of a draw that is split.
const MAX_SPLIT: i64 = 1 << 12;
/// The most values of a draw that becomes a choice, where it cannot be split.
const MAX_CHOICE: i64 = 256;

pub fn list_singly(flow: &mut Flow) {
    for id in 0..flow.blocks.len() {
        let mut index = 0;
        while let Some(draw) = flow.blocks[id].instructions.get(index).cloned() {
            let replacement = match (draw.target, values(&draw)) {
                (Some(target), Some(count)) if is_tangled(flow, id, target) => {
                    split(flow, &draw, target, count)
                }
                _ => vec![draw],
            };
            let length = replacement.len();
            flow.blocks[id].instructions.splice(index..=index, replacement);
            index += length;
        }
    }
}

/// The number of values, if `draw` is uniform on more than a few, but not too many to be listed.
fn values(draw: &Instruction) -> Option<i64> {
    (draw.operation == Operation::Draw("discrete_uniform")).then_some(())?;
    let count = (&draw.operands[1] - &draw.operands[0]).as_constant()?.to_i64()?.checked_add(1)?;
    (FEW < count && count <= MAX_SPLIT).then_some(count)
}

/// Whether a floor of the drawn value is multiplied by a variable, or a value from it is an exponent.
fn is_tangled(flow: &Flow, first_block: usize, drawn: Symbol) -> bool {
    let (mut derived, mut floored) = (SortedSet::from([drawn]), SortedSet::new());
    for block in &flow.blocks[first_block..] {
        for Instruction { target, operation, operands, .. } in &block.instructions {
            let reads = |set: &SortedSet<Symbol>, term: &Term| !term.symbols().is_disjoint(set);
            let reads_any = |set| operands.iter().any(|term| reads(set, term));
            let is_multiplied = |term: &Term| {
                term.terms().iter().any(|(monomial, _)| {
                    monomial.degree() > 1
                        && monomial.powers().any(|power| floored.contains(&power.0))
                })
            };
            if operands.iter().any(is_multiplied)
                || (*operation == Operation::Power && reads(&derived, &operands[1]))
            {
                return true;
            }
            let (is_derived, is_floored) = (reads_any(&derived), reads_any(&floored));
            if is_derived && !matches!(operation, Operation::Draw(_) | Operation::Coin) {
                derived.extend(*target);
                floored.extend(target.filter(|_| is_floored || *operation == Operation::Floor));
            }
        }
    }
    false
}

/// Instructions with the law of `draw`: its digits in a mixed base, and their sum.
fn split(flow: &mut Flow, draw: &Instruction, target: Symbol, count: i64) -> Vec<Instruction> {
    let (mut instructions, mut sum, mut unit) = (Vec::new(), draw.operands[0].clone(), 1);
    while unit < count {
        let rest = count / unit;
        let base = (2..=FEW).rfind(|base| rest % base == 0).unwrap_or(rest);
        let mut digit = Instruction { target: Some(flow.variables.len()), ..draw.clone() };
        digit.operands = vec![Term::zero(), Term::constant(base - 1)];
        if base > MAX_CHOICE {
            return vec![draw.clone()];
        } else if base > FEW {
            (digit.operation, digit.operands) = (Operation::Choice, Vec::new());
            for value in 0..base {
                digit
                    .operands
                    .push_all([Term::constant(value), Term::constant(Rational::new(1, base))]);
            }
        }
        sum = sum + Term::symbol(flow.variables.len()).scaled(&unit.into());
        let name = format!("a digit of {}", flow.variables[target].name);
        flow.variables.push(Variable { name, is_named: false, is_whole: true, length: 0 });
        instructions.push(digit);
        unit *= base;
    }
    instructions.push(Instruction {
        operation: Operation::Copy,
        operands: vec![sum],
        ..draw.clone()
    });
    instructions
}
