//! Interpreting a pass lane by lane, each along its own path.
//!
//! A debug build has no vectors to pay for taking every lane through every block. It also makes a
//! call of each look into a `Vec`, so the blocks are copied into boxed slices.

use super::column::Column;
use super::element::Element;
use super::inputs::Inputs;
use super::isa::for_lanes;
use crate::chance::{Generator, LawCache, RandomSources};
use prob_loop_code::{
    Block, Code, Coefficient, DOUBTFUL, Fork, Function, Place, STOPPED, Sum, WAITING, map_slice,
    power,
};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::Relation;

type Operands<T> = Box<[Operand<T>]>;

/// A constant, and the terms that follow it.
struct Operand<T>(T, Box<[Product<T>]>);

/// A coefficient, its first power, and any others.
struct Product<T>(T, (Symbol, u32), Box<[(Symbol, u32)]>);

/// The blocks of a program that is no Prob-solvable loop.
pub(super) struct Paths<T>(Box<[Node<T>]>);

struct Node<T> {
    updates: Box<[(Symbol, Function, Operands<T>)]>,
    fork: Fork,
    operands: Operands<T>,
    /// The first digits of the bounds, if the probabilities are fixed.
    tops: Box<[u32]>,
    statuses: Box<[u32]>,
}

impl<T: Element> Operand<T> {
    fn new(sum: &Sum<Coefficient<T>>) -> Self {
        let (mut constant, mut products) = (T::ZERO, Vec::new());
        for (index, term) in sum.iter().enumerate() {
            match (&term.coefficient, &term.powers[..]) {
                (&Coefficient::Fixed(value), []) if index == 0 => constant = value,
                (&Coefficient::Fixed(value), [first, others @ ..]) => {
                    products.push(Product(value, *first, others.into()));
                }
                _ => unreachable!("a program's coefficients are fixed, and a constant comes first"),
            }
        }
        Self(constant, products.into())
    }
}

impl<T: Element> Paths<T> {
    pub fn new(code: &Code<T>, sources: &RandomSources) -> Self {
        let sums = |sums: &[Sum<Coefficient<T>>]| map_slice(sums, Operand::new).into();
        let node = |Block { updates, jump }: &Block<_>| Node {
            updates: map_slice(updates, |update| {
                (update.target, update.function, sums(&update.operands))
            })
            .into(),
            fork: jump.fork,
            operands: sums(&jump.operands),
            tops: sources.tops(jump.fork).into(),
            statuses: map_slice(&jump.places, |place| place.status()).into(),
        };
        Self(map_slice(&code.blocks, node).into())
    }

    /// Takes each of the first lanes from the block in its status to the end of the pass.
    pub fn follow(
        &self,
        (state, inputs, laws): (&mut [Column<T>], &Inputs<'_, T>, &mut LawCache),
        generators: &mut [Column<u32>; 4],
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        let mut path = Path { state, inputs, laws, lane: 0, is_doubtful: false };
        for_lanes!(lane < lanes, generator of generators => {
            (path.lane, path.is_doubtful) = (lane, false);
            let mut at = status.0[lane];
            while at & (STOPPED | WAITING) == 0 {
                let block = Place::block_of(at);
                let next = path.through(&self.0[block], inputs.margins[block], generator);
                at = if path.is_doubtful { DOUBTFUL } else { next };
            }
            status.0[lane] = at;
        });
    }
}

struct Path<'a, T> {
    state: &'a mut [Column<T>],
    inputs: &'a Inputs<'a, T>,
    laws: &'a mut LawCache,
    lane: usize,
    is_doubtful: bool,
}

impl<T: Element> Path<'_, T> {
    /// Runs a block, and gives the next status.
    #[inline(always)]
    fn through(&mut self, node: &Node<T>, margin: f64, generator: &mut Generator) -> u32 {
        let mut updates = &*node.updates;
        while let [(target, function, operands), rest @ ..] = updates {
            let value = match function {
                Function::Copy => self.sum(&operands[0]),
                _ => self.result(*function, operands, generator),
            };
            self.is_doubtful |= value.is_beyond(self.inputs.limit);
            (self.state[*target].0[self.lane], updates) = (value, rest);
        }
        node.statuses[match node.fork {
            Fork::Go => 0,
            Fork::Test(relation) => {
                let value = self.sum(&node.operands[0]);
                self.is_doubtful |= !value.has_sign(margin);
                !match relation {
                    Relation::Positive => value.positive(),
                    Relation::NonNegative => value.non_negative(),
                    Relation::NonZero => value.non_zero(),
                } as usize
            }
            Fork::Pick(_) => {
                let (word, mut tops, mut passed) = (generator.word(), &*node.tops, 0);
                while let [top, rest @ ..] = tops {
                    self.is_doubtful |= word == *top;
                    (passed, tops) = (passed + (word > *top) as usize, rest);
                }
                passed
            }
            Fork::Weigh => self.weigh(&node.operands, generator),
        }]
    }

    fn result(
        &mut self,
        function: Function,
        operands: &[Operand<T>],
        generator: &mut Generator,
    ) -> T {
        let operand = |index: usize| self.sum(&operands[index]);
        T::from_ball(match function {
            Function::Copy => return operand(0),
            Function::Floor => return operand(0).floor(operand(1)),
            Function::Below => return operand(0).below(generator),
            Function::Draw(law) => {
                let sampler = &self.inputs.sources.samplers[law];
                let draw = T::from_ball(sampler.sample(generator.double_word()));
                self.is_doubtful |= draw.is_beyond(self.inputs.limit.for_draws(sampler));
                return draw;
            }
            Function::Geometric | Function::Binomial => {
                let trials = (function == Function::Binomial).then(|| operand(2).to_ball());
                self.laws.draw([operand(0).to_ball(), operand(1).to_ball()], trials, generator)
            }
        })
    }

    /// How many bounds the draw passes. The last operand is their total.
    fn weigh(&mut self, operands: &[Operand<T>], generator: &mut Generator) -> usize {
        let [bounds @ .., total] = operands else { unreachable!("a choice has a total") };
        let (total, mut word, mut bounds, mut passed) = (self.sum(total), None, bounds, 0);
        while let [bound, rest @ ..] = bounds {
            let bound = self.sum(bound);
            let (is_open, is_unsure) = bound.splits(total);
            if is_open && word.is_none() {
                word = Some(generator.word());
            }
            // Any word settles a bound that is not open.
            let (exceeds, is_tied) = bound.exceeds(total, word.unwrap_or(0));
            self.is_doubtful |= is_unsure | is_tied;
            (passed, bounds) = (passed + !exceeds as usize, rest);
        }
        passed
    }

    #[inline(always)]
    fn sum(&self, operand: &Operand<T>) -> T {
        let (mut sum, terms, mut index) = (operand.0, &*operand.1, 0);
        while index < terms.len() {
            let Product(coefficient, first, others) = &terms[index];
            let mut product = coefficient.times(self.power(first));
            let mut others = &**others;
            while let [other, rest @ ..] = others {
                (product, others) = (product.times(self.power(other)), rest);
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
