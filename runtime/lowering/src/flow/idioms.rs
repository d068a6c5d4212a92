//! Replaces a draw and its only uses by a simpler draw with the same law.
//!
//! | Written | Becomes |
//! | --- | --- |
//! | A coin that is only tested | A random branch |
//! | `random::<f64>() < p` | A coin |
//! | A uniform real that is only compared with constants | A choice among the gaps between them |
//! | A uniform real that is only scaled, or cut to a whole number | A draw of the result |
//! | `trailing_zeros` of a fresh word | A geometric draw with a cap |
//! | `count_ones` of a fresh word | A binomial draw |
//!
//! A use takes the place of its draw only if both lie in the same innermost loop. Each drawn value
//! is then used at most once, and nothing else depends on it.

use prob_loop_model::algebra::{Monomial, Rational, Symbol};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::{PushAll, SortedSet};

use super::graph::{BlockId, Exit, Flow, Instruction, Operation, Term, Test};

/// A block, and the index of an instruction in it. The index after the last is its exit.
type Position = (BlockId, usize);

pub fn translate(flow: &mut Flow) {
    let mut uses = vec![Vec::new(); flow.variables.len()];
    for (id, block) in flow.blocks.iter().enumerate() {
        for index in 0..=block.instructions.len() {
            let instruction = block.instructions.get(index);
            for term in instruction.map_or(block.exit.terms(), |found| &found.operands) {
                for &symbol in &term.symbols() {
                    uses[symbol].push((id, index));
                }
            }
        }
    }
    let mut assignments = vec![0; flow.variables.len()];
    for block in &flow.blocks {
        for instruction in &block.instructions {
            instruction.target.into_iter().for_each(|target| assignments[target] += 1);
        }
    }
    for id in 0..flow.blocks.len() {
        for index in 0..flow.blocks[id].instructions.len() {
            let draw = flow.blocks[id].instructions[index].clone();
            if let Some(target) = draw.target
                && assignments[target] == 1
                && !flow.results.contains(&target)
            {
                translate_draw(flow, (id, index), &draw, target, &uses[target]);
            }
        }
    }
}

fn translate_draw(
    flow: &mut Flow,
    position: Position,
    draw: &Instruction,
    target: Symbol,
    uses: &[Position],
) -> Option<()> {
    let only_use = match uses {
        [only] if flow.innermost_loop(only.0) == flow.innermost_loop(position.0) => Some(*only),
        _ => None,
    };
    let ends = || Some([draw.operands[0].as_constant()?, draw.operands[1].as_constant()?]);
    match draw.operation {
        Operation::Coin => {
            // The probability must still have its value at the test.
            let (block, index) = only_use?;
            let is_next = (block, index) == (position.0, position.1 + 1);
            (is_next || ends().is_some()).then_some(())?;
            tested_coin(flow, (block, index), draw, target)
        }
        Operation::Draw("uniform") => {
            let ends = ends().filter(|[low, high]| low < high)?;
            only_use
                .and_then(|only| {
                    compared_uniform(flow, only, target, &ends)
                        .or_else(|| scaled_uniform(flow, only, target, &ends))
                })
                .or_else(|| binned_uniform(flow, position, uses, target, &ends))
        }
        Operation::Draw("discrete_uniform") => fresh_word(flow, only_use?, target, &ends()?),
        _ => None,
    }
}

/// `term` as a number other than 0 times `variable`, and a rest without it.
fn linear(term: &Term, variable: Symbol) -> Option<(Rational, Term)> {
    let factor = term.coefficient(&Monomial::power(variable, 1));
    let rest = term - Term::symbol(variable).scaled(&factor);
    (!factor.is_zero() && !rest.mentions(variable)).then_some((factor, rest))
}

/// The comparison at `position`, if that is the exit of its block.
fn comparison(flow: &Flow, (block, index): Position) -> Option<(&Term, Relation, [BlockId; 2])> {
    match &flow.blocks[block].exit {
        Exit::Branch(Test::Sign(term, relation), ways)
            if index == flow.blocks[block].instructions.len() =>
        {
            Some((term, *relation, *ways))
        }
        _ => None,
    }
}

fn tested_coin(flow: &mut Flow, test: Position, coin: &Instruction, target: Symbol) -> Option<()> {
    let (term, relation, ways) = comparison(flow, test)?;
    let (factor, rest) = linear(term, target)?;
    let rest = rest.as_constant()?;
    let way = |value: Rational| ways[usize::from(!relation.holds(value.sign()))];
    let chance = Test::Coin([coin.operands[0].clone(), coin.operands[1].clone()]);
    flow.blocks[test.0].exit = Exit::Branch(chance, [way(&rest + factor), way(rest)]);
    Some(())
}

fn compared_uniform(
    flow: &mut Flow,
    test: Position,
    target: Symbol,
    [low, high]: &[Rational; 2],
) -> Option<()> {
    let (term, relation, [then, otherwise]) = comparison(flow, test)?;
    let (factor, rest) = linear(term, target).filter(|_| relation != Relation::NonZero)?;
    // Two uniform draws that are compared make a volume, which is easier than such a coin.
    let is_draw = |symbol: &Symbol| {
        flow.blocks.iter().any(|block| {
            block.instructions.iter().any(|other| {
                other.target == Some(*symbol) && other.operation == Operation::Draw("uniform")
            })
        })
    };
    if rest.symbols().iter().any(is_draw) {
        return None;
    }
    let threshold = rest.scaled(&-(Rational::ONE / &factor));
    let below = (threshold - Term::constant(low.clone())).scaled(&(Rational::ONE / (high - low)));
    let ways = if factor.is_negative() { [then, otherwise] } else { [otherwise, then] };
    flow.blocks[test.0].exit = Exit::Branch(Test::ClampedCoin(below), ways);
    Some(())
}

fn scaled_uniform(
    flow: &mut Flow,
    (block, index): Position,
    target: Symbol,
    ends: &[Rational; 2],
) -> Option<()> {
    let user = flow.blocks[block].instructions.get_mut(index)?;
    let [low, high] = image(user, target, ends)?;
    let (law, high) = match user.operation {
        Operation::Copy => ("uniform", high),
        Operation::Floor if low.is_integer() && high.is_integer() => {
            let is_word = &high - &low <= Rational::from(u64::MAX);
            is_word.then(|| ("discrete_uniform", high - Rational::ONE))?
        }
        _ => return None,
    };
    user.operation = Operation::Draw(law);
    user.operands = vec![Term::constant(low), Term::constant(high)];
    Some(())
}

/// The least and the greatest value of the only operand of `user`, if it is linear in a draw alone.
fn image(user: &Instruction, draw: Symbol, [low, high]: &[Rational; 2]) -> Option<[Rational; 2]> {
    let [operand] = &*user.operands else { return None };
    let (factor, rest) = linear(operand, draw)?;
    let rest = rest.as_constant()?;
    let (first, second) = (&factor * low + &rest, &factor * high + &rest);
    Some(if factor.is_positive() { [first, second] } else { [second, first] })
}

fn binned_uniform(
    flow: &mut Flow,
    draw: Position,
    uses: &[Position],
    target: Symbol,
    [low, high]: &[Rational; 2],
) -> Option<()> {
    let mut cuts = SortedSet::from([low.clone(), high.clone()]);
    for &position in uses {
        let (factor, rest) = linear(comparison(flow, position)?.0, target)?;
        cuts.insert((-rest.as_constant()? / factor).clamp(low.clone(), high.clone()));
    }
    let draw = &mut flow.blocks[draw.0].instructions[draw.1];
    draw.operation = Operation::Choice;
    draw.operands.clear();
    for gap in cuts.windows(2) {
        draw.operands.push(Term::constant((&gap[0] + &gap[1]) / Rational::from(2)));
        draw.operands.push(Term::constant((&gap[1] - &gap[0]) / (high - low)));
    }
    Some(())
}

/// A word is fresh if it is uniform on a whole number of periods of its low bits.
fn fresh_word(
    flow: &mut Flow,
    (block, index): Position,
    target: Symbol,
    ends: &[Rational; 2],
) -> Option<()> {
    let user = flow.blocks[block].instructions.get_mut(index)?;
    let (Operation::TrailingZeros(bits) | Operation::CountOnes(bits)) = user.operation else {
        return None;
    };
    let [low, high] = image(user, target, ends)?;
    let count = high - low + Rational::ONE;
    let is_fresh = count == &ends[1] - &ends[0] + Rational::ONE
        && (count / Rational::from(2).pow(bits)).is_integer();
    is_fresh.then_some(())?;
    if user.operation == Operation::CountOnes(bits) {
        user.operation = Operation::Draw("binomial");
        user.operands = vec![Term::constant(bits), Term::constant(Rational::new(1, 2))];
        return Some(());
    }
    user.operation = Operation::Choice;
    user.operands.clear();
    for zeros in 0..=bits {
        let chance = Rational::new(1, 2).pow(bits.min(zeros + 1));
        user.operands.push_all([Term::constant(zeros), Term::constant(chance)]);
    }
    Some(())
}
