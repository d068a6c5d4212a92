//! The layout of a *kernel*, the Rust code that a macro generates for a step. It lists the blocks
//! and terms to compile, with a *slot* for each coefficient, which says where the kernel finds it.
//!
//! The values of parameters are known only at run time, when the simulator fills the slots. Both
//! sides compute the layout here, so that they number the slots alike.

use std::slice;

use super::blocks::{Block, Code, Operation, Update};
use super::of_graph::Lowered;
use super::terms::{Coefficient, GuardTest, Sum, Term, map_slice, map_terms};
use super::unscaled::Unscaled;
use prob_loop_model::algebra::{Rational, Scalar, Symbol};
use prob_loop_model::checked::Program;
use prob_loop_model::collections::PushAll;

/// With more blocks than this a step is interpreted, since its kernel would be slow to compile.
const MAX_BLOCKS: usize = 128;
/// The same goes for reads and writes of single entries.
const MAX_ACCESSES: usize = 128;

/// The terms of a program's steps, whatever its parameters are.
///
/// The choices and draws of a Prob-solvable loop only supply coefficients, so its layout serves even
/// for values of the parameters that make some of them vanish.
#[derive(Clone, Debug)]
pub struct KernelLayout {
    /// The blocks that a step can come to, with their indices. Without any, nothing is compiled.
    pub blocks: Vec<(usize, Block<Slot>)>,
    /// The blocks with which a step can begin.
    pub entry_blocks: Vec<usize>,
    /// The conditions. All their coefficients are in constants, so that one can be made to read `1 > 0`.
    pub guard: Vec<GuardTest<Slot>>,
    /// How many variables there are.
    pub variables: usize,
    /// The variables that a step hands on to the next.
    pub lasting: Vec<Symbol>,
    /// The number of entries in all arrays together.
    pub row_length: usize,
}

/// Where a kernel finds a coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// The coefficient is 1, and needs no multiplication.
    One,
    /// The coefficient is -1, and needs no multiplication.
    MinusOne,
    /// In the next constant.
    Constant,
    /// In the next column of random coefficients.
    Random,
}

type ExactCoefficient = Coefficient<Rational>;

impl KernelLayout {
    /// The layout of a program, which may have parameters.
    pub fn of(program: &Program) -> Self {
        let Lowered { code, tables } = Lowered::of(program, true);
        let unscaled = Unscaled::find(program, &code, &tables);
        // `copied` is the variable that is given the one polynomial.
        let slots = |sums: &[Sum<Coefficient<Scalar>>], copied: Option<Symbol>| {
            let stay_unscaled = copied.is_none() && unscaled.stay_unscaled(sums);
            let is_kept = |powers: &[_]| {
                copied.map_or(stay_unscaled, |target| unscaled.keeps(target, powers))
            };
            let slot = |Term { coefficient, powers }: &Term<_>| match coefficient {
                Coefficient::Fixed(value) if !powers.is_empty() && is_kept(powers) => {
                    Slot::for_number(value)
                }
                Coefficient::Fixed(_) => Slot::Constant,
                _ => Slot::Random,
            };
            map_slice(sums, |sum| map_terms(sum, slot))
        };

        let entry_blocks = code.entry_blocks();
        let mut reached = code.reached_from(&entry_blocks);
        let updates = reached.iter().flat_map(|&index| &code.blocks[index].updates);
        let accesses = updates.filter(|update| update.operation.is_access()).count();
        if reached.len() > MAX_BLOCKS || accesses > MAX_ACCESSES {
            reached.clear();
        }
        let blocks = map_slice(&reached, |&index| {
            let Block { updates, jump } = &code.blocks[index];
            let updates = map_slice(updates, |update| {
                let (copied, rest) = update.operands.split_at(update.operation.copies().into());
                update.with([slots(copied, Some(update.target)), slots(rest, None)].concat())
            });
            let jump = jump.with(slots(&jump.operands, None));
            (index, Block { updates, jump })
        });
        let guard = map_slice(&code.guard, |test| {
            let mut value = map_terms(&test.value, |_| Slot::Constant);
            value.retain(|term| !term.powers.is_empty());
            value.insert(0, Term { coefficient: Slot::Constant, powers: Vec::new() });
            GuardTest { value, relation: test.relation }
        });
        let row_length = code.row_length();
        Self {
            blocks,
            entry_blocks,
            guard,
            variables: code.variables,
            lasting: code.lasting,
            row_length,
        }
    }

    /// The slots in the order in which constants and random columns are numbered.
    pub fn slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        let mut add = |sum: &Sum<Slot>| slots.push_all(sum.iter().map(|term| term.coefficient));
        for (_, block) in &self.blocks {
            for sum in block.sums() {
                add(sum);
            }
        }
        for test in &self.guard {
            add(&test.value);
        }
        slots
    }

    /// The coefficient in `code` for each slot, unless `code` has another shape.
    pub fn fill(&self, code: &Code<Rational>) -> Option<Vec<ExactCoefficient>> {
        let is_kept = |symbol: &Symbol| self.lasting.binary_search(symbol).is_ok();
        if self.blocks.is_empty()
            || (self.variables, &self.entry_blocks) != (code.variables, &code.entry_blocks())
            || self.row_length != code.row_length()
            || !code.lasting.iter().all(is_kept)
        {
            return None;
        }
        let mut filled = Vec::new();
        for (index, layout) in &self.blocks {
            fill_block(code.blocks.get(*index)?, layout, &mut filled)?;
        }
        let mut tests = code.guard.iter().peekable();
        for layout in &self.guard {
            let fitted =
                tests.peek().filter(|test| test.relation == layout.relation).and_then(|test| {
                    let fixed =
                        |term: &Term<Rational>| Coefficient::Fixed(term.coefficient.clone());
                    fill_slots(&map_terms(&test.value, fixed), &layout.value)
                });
            if fitted.is_some() {
                tests.next();
            }
            filled.extend(fitted.or_else(|| fill_slots(&unit_term(Vec::new()), &layout.value))?);
        }
        tests.next().is_none().then_some(filled)
    }
}

impl Slot {
    fn for_number(value: &Scalar) -> Self {
        match value.as_rational().and_then(Rational::to_i64) {
            Some(1) => Self::One,
            Some(-1) => Self::MinusOne,
            _ => Self::Constant,
        }
    }

    fn admits(self, coefficient: &ExactCoefficient) -> bool {
        match (self, coefficient) {
            (Self::One, Coefficient::Fixed(value)) => value.to_i64() == Some(1),
            (Self::MinusOne, Coefficient::Fixed(value)) => value.to_i64() == Some(-1),
            (Self::Constant, Coefficient::Fixed(_)) | (Self::Random, _) => true,
            _ => false,
        }
    }
}

fn fill_block(
    block: &Block<ExactCoefficient>,
    layout: &Block<Slot>,
    filled: &mut Vec<ExactCoefficient>,
) -> Option<()> {
    let mut fill = |sums: &[Sum<ExactCoefficient>], slots: &[Sum<Slot>]| {
        for (sum, slots) in sums.iter().zip(slots) {
            filled.extend(fill_slots(sum, slots)?);
        }
        Some(())
    };
    let mut updates = block.updates.iter().peekable();
    for &Update { target, operation, ref operands } in &layout.updates {
        match updates.next_if(|update| (update.target, update.operation) == (target, operation)) {
            Some(update) => fill(&update.operands, operands)?,
            None if operation != Operation::Copy => return None,
            None => fill(slice::from_ref(&unit_term(vec![(target, 1)])), operands)?,
        }
    }
    let (jump, wanted) = (&block.jump, &layout.jump);
    let fits = updates.next().is_none()
        && (jump.kind, &jump.destinations) == (wanted.kind, &wanted.destinations);
    fits.then(|| fill(&jump.operands, &wanted.operands))?
}

/// These powers, with the coefficient 1.
fn unit_term(powers: Vec<(Symbol, u32)>) -> Sum<ExactCoefficient> {
    vec![Term { coefficient: Coefficient::Fixed(Rational::ONE), powers }]
}

/// Puts each term into the slot with the same powers, and 0 into the other slots.
fn fill_slots(
    terms: &[Term<ExactCoefficient>],
    slots: &[Term<Slot>],
) -> Option<Vec<ExactCoefficient>> {
    let mut terms = terms.iter().peekable();
    let mut filled = Vec::new();
    for slot in slots {
        let coefficient = match terms.next_if(|term| term.powers == slot.powers) {
            Some(term) => term.coefficient.clone(),
            None => Coefficient::Fixed(Rational::ZERO),
        };
        if !slot.coefficient.admits(&coefficient) {
            return None;
        }
        filled.push(coefficient);
    }
    terms.next().is_none().then_some(filled)
}
