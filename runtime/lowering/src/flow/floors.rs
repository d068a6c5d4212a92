//! Drops each `floor` of a value that is whole anyway, such as `as_millis` of a sum of whole
//! milliseconds. The sum can then be a cost of the chain, and need not be a part of its state.

use prob_loop_model::algebra::Rational;

use super::graph::{Flow, Instruction, Operation, Term};

/// A unit whose fraction has more bits than this is given up, so that the search ends.
const MAX_BITS: u64 = 96;

/// A number of which all values of a variable are whole multiples, if there is one.
type Unit = Option<Rational>;

pub fn drop_needless(flow: &mut Flow) {
    let units = units(flow);
    for block in &mut flow.blocks {
        for instruction in &mut block.instructions {
            if instruction.operation == Operation::Floor
                && unit_of(&instruction.operands[0], &units).is_some_and(|unit| unit.is_integer())
            {
                instruction.operation = Operation::Copy;
            }
        }
    }
}

/// The unit of each variable. It starts at 0, and falls until it divides all that is assigned.
fn units(flow: &Flow) -> Vec<Unit> {
    let mut units = vec![Some(Rational::ZERO); flow.variables.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for block in &flow.blocks {
            for instruction in &block.instructions {
                let Some(target) = instruction.target else { continue };
                let assigned = match flow.variables[target].is_whole {
                    true => Some(Rational::ONE),
                    false => assigned_unit(instruction, &units),
                };
                let unit = common(units[target].clone(), assigned);
                has_changed |= unit != units[target];
                units[target] = unit;
            }
        }
    }
    units
}

fn assigned_unit(Instruction { operation, operands, .. }: &Instruction, units: &[Unit]) -> Unit {
    match operation {
        Operation::Copy | Operation::Entry | Operation::Function("sum" | "min" | "max") => {
            unit_of(&operands[0], units)
        }
        Operation::Store => common(unit_of(&operands[0], units), unit_of(&operands[2], units)),
        Operation::Fill => {
            let mut unit = Some(Rational::ZERO);
            for entry in operands {
                unit = common(unit, unit_of(entry, units));
            }
            unit
        }
        _ => None,
    }
}

fn unit_of(term: &Term, units: &[Unit]) -> Unit {
    let mut unit = Some(Rational::ZERO);
    for (monomial, coefficient) in term.terms() {
        let mut product = coefficient.abs();
        for (symbol, exponent) in monomial.powers() {
            product = product * units[symbol].as_ref()?.pow(exponent);
        }
        unit = common(unit, Some(product));
    }
    unit
}

fn common(left: Unit, right: Unit) -> Unit {
    Some(left?.gcd(&right?)).filter(|unit| unit.bits() <= MAX_BITS)
}
