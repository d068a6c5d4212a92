//! Interprets the code from one step to the next for each run of a batch in turn, along that run's
//! own path. This is for debug builds. A release build instead takes all *lanes*, the places of the
//! runs, through every block with SIMD instructions.
//!
//! A debug build has no vectors that would pay for taking every lane through every block. It also
//! makes a call for each access to a `Vec`, so the blocks are copied into boxed slices.

use super::arrays::{LaneArrays, apply};
use super::column::Column;
use super::element::Element;
use super::inputs::Inputs;
use super::isa::for_lanes;
use crate::chance::{Family, Generator, LawCache, RandomSources};
use prob_loop_code::{
    Block, Code, Coefficient, Destination, JumpKind, Operation, STOPPED, Sum, UNDECIDED, WAITING,
    map_slice, power,
};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::Relation;

type Operands<T> = Box<[FlatSum<T>]>;

/// A constant, and the terms that follow it.
struct FlatSum<T>(T, Box<[FlatTerm<T>]>);

/// A coefficient, its first power, and any others.
struct FlatTerm<T>(T, (Symbol, u32), Box<[(Symbol, u32)]>);

/// The blocks of a program that is no Prob-solvable loop.
pub(super) struct PerLaneCode<T>(Box<[FlatBlock<T>]>);

struct FlatBlock<T> {
    updates: Box<[(Symbol, Operation, Operands<T>)]>,
    kind: JumpKind,
    operands: Operands<T>,
    /// The top 32 bits of the cumulative probabilities, if they are fixed.
    tops: Box<[u32]>,
    statuses: Box<[u32]>,
}

impl<T: Element> FlatSum<T> {
    fn new(sum: &Sum<Coefficient<T>>) -> Self {
        let (mut constant, mut products) = (T::ZERO, Vec::new());
        for (index, term) in sum.iter().enumerate() {
            match (&term.coefficient, &term.powers[..]) {
                (&Coefficient::Fixed(value), []) if index == 0 => constant = value,
                (&Coefficient::Fixed(value), [first, factors @ ..]) => {
                    products.push(FlatTerm(value, *first, factors.into()));
                }
                _ => unreachable!("a program's coefficients are fixed, and a constant comes first"),
            }
        }
        Self(constant, products.into())
    }
}

impl<T: Element> PerLaneCode<T> {
    pub fn new(code: &Code<T>, sources: &RandomSources) -> Self {
        let sums = |sums: &[Sum<Coefficient<T>>]| map_slice(sums, FlatSum::new).into();
        let flat_block = |Block { updates, jump }: &Block<_>| FlatBlock {
            updates: map_slice(updates, |update| {
                (update.target, update.operation, sums(&update.operands))
            })
            .into(),
            kind: jump.kind,
            operands: sums(&jump.operands),
            tops: sources.tops(jump.kind).into(),
            statuses: map_slice(&jump.destinations, |destination| destination.status()).into(),
        };
        Self(map_slice(&code.blocks, flat_block).into())
    }

    /// Takes each of the first lanes from the block in its status to the end of the pass.
    pub fn follow(
        &self,
        (state, arrays, inputs, laws): (
            &mut [Column<T>],
            &mut LaneArrays<T>,
            &Inputs<'_, T>,
            &mut LawCache,
        ),
        generators: &mut [Column<u32>; 4],
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        let mut cursor = LaneCursor { state, arrays, inputs, laws, lane: 0, is_undecided: false };
        for_lanes!(lane < lanes, generator of generators => {
            (cursor.lane, cursor.is_undecided) = (lane, false);
            let mut at = status.0[lane];
            while at & (STOPPED | WAITING) == 0 {
                let block = Destination::block_of(at) as usize;
                let next = cursor.run_block(&self.0[block], inputs.margins[block], generator);
                at = if cursor.is_undecided { UNDECIDED } else { next };
            }
            status.0[lane] = at;
        });
    }
}

/// The lane that is being interpreted, and what it works on.
struct LaneCursor<'a, T> {
    state: &'a mut [Column<T>],
    arrays: &'a mut LaneArrays<T>,
    inputs: &'a Inputs<'a, T>,
    laws: &'a mut LawCache,
    lane: usize,
    is_undecided: bool,
}

impl<T: Element> LaneCursor<'_, T> {
    /// Runs a block, and gives the next status.
    #[inline(always)]
    fn run_block(
        &mut self,
        flat_block: &FlatBlock<T>,
        margin: f64,
        generator: &mut Generator,
    ) -> u32 {
        let mut updates = &*flat_block.updates;
        while let [(target, operation, operands), rest @ ..] = updates {
            let value = match operation {
                Operation::Copy => self.sum(&operands[0]),
                _ => self.result(*operation, operands, generator),
            };
            self.is_undecided |= value.is_beyond(self.inputs.limit);
            (self.state[*target].0[self.lane], updates) = (value, rest);
        }
        flat_block.statuses[match flat_block.kind {
            JumpKind::Always => 0,
            JumpKind::Test(relation) => {
                let value = self.sum(&flat_block.operands[0]);
                self.is_undecided |= !value.has_sign(margin);
                !match relation {
                    Relation::Positive => value.positive(),
                    Relation::NonNegative => value.non_negative(),
                    Relation::NonZero => value.non_zero(),
                } as usize
            }
            JumpKind::FixedChoice(_) => {
                let (word, mut tops, mut passed) = (generator.word(), &*flat_block.tops, 0);
                while let [top, rest @ ..] = tops {
                    self.is_undecided |= word == *top;
                    (passed, tops) = (passed + (word > *top) as usize, rest);
                }
                passed
            }
            JumpKind::WeightedChoice => self.weigh(&flat_block.operands, generator),
        }]
    }

    fn result(
        &mut self,
        operation: Operation,
        operands: &[FlatSum<T>],
        generator: &mut Generator,
    ) -> T {
        let operand = |index: usize| self.sum(&operands[index]);
        T::from_ball(match operation {
            Operation::Copy => return operand(0),
            Operation::Floor | Operation::FloorQuotient => return operand(0).floor(operand(1)),
            Operation::Apply(_)
            | Operation::Load(_)
            | Operation::Store(_)
            | Operation::Fill(_)
            | Operation::Reduce(..) => {
                let given = |index| if index < operands.len() { operand(index) } else { T::ZERO };
                let operands = [given(0), given(1)];
                return apply(self.arrays, self.lane, operation, operands, self.inputs.limit);
            }
            Operation::UniformBelow => return operand(0).uniform_below(generator),
            Operation::Draw(law) => {
                let sampler = &self.inputs.sources.samplers[law];
                let draw = T::from_ball(sampler.sample(generator.double_word()));
                self.is_undecided |= draw.is_beyond(self.inputs.limit.for_draws(sampler));
                return draw;
            }
            Operation::Geometric | Operation::Binomial | Operation::Poisson => {
                let family = Family::of(operation, || operand(2).to_ball());
                self.laws.draw([operand(0).to_ball(), operand(1).to_ball()], family, generator)
            }
        })
    }

    /// How many bounds the draw passes. The last operand is their total.
    fn weigh(&mut self, operands: &[FlatSum<T>], generator: &mut Generator) -> usize {
        let [bounds @ .., total] = operands else { unreachable!("a choice has a total") };
        let (total, mut word, mut bounds, mut passed) = (self.sum(total), None, bounds, 0);
        while let [bound, rest @ ..] = bounds {
            let bound = self.sum(bound);
            let (is_open, is_uncertain) = bound.splits(total);
            if is_open && word.is_none() {
                word = Some(generator.word());
            }
            // Any word settles a bound that is not open.
            let (exceeds, is_tied) = bound.exceeds(total, word.unwrap_or(0));
            self.is_undecided |= is_uncertain | is_tied;
            (passed, bounds) = (passed + !exceeds as usize, rest);
        }
        passed
    }

    #[inline(always)]
    fn sum(&self, operand: &FlatSum<T>) -> T {
        let (mut sum, terms, mut index) = (operand.0, &*operand.1, 0);
        while index < terms.len() {
            let FlatTerm(coefficient, first, factors) = &terms[index];
            let mut product = coefficient.times(self.power(first));
            let mut factors = &**factors;
            while let [factor, rest @ ..] = factors {
                (product, factors) = (product.times(self.power(factor)), rest);
            }
            sum = sum.plus(product);
            index += 1;
        }
        sum
    }

    #[inline(always)]
    fn power(&self, &(symbol, exponent): &(Symbol, u32)) -> T {
        let base = self.state[symbol].0[self.lane];
        if exponent == 1 { base } else { power(&base, exponent, |left, right| left.times(*right)) }
    }
}
