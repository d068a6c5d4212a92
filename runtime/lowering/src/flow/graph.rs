//! The data of a flow: blocks of instructions, and the jumps between them.

use std::ops::Range;

use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::checked::Relation;

/// A polynomial in the variables of a flow.
pub type Term = Polynomial<Rational>;

/// The index of a block.
pub type BlockId = usize;

/// A program of blocks. A run starts at the first block. Every jump leads to a later block, or
/// from inside a loop to its first block.
#[derive(Clone, Default)]
pub struct Flow {
    pub variables: Vec<Variable>,
    pub blocks: Vec<Block>,
    /// Each comes before those inside it.
    pub loops: Vec<Loop>,
    pub origins: Vec<Origin>,
    /// The variables that questions read.
    pub results: Vec<Symbol>,
}

/// What a program is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The function's result. Integers never run out of room.
    Result,
    /// The variable `overflow`, which is 1 if the run has stopped at an overflow. A panic ends a run.
    OverflowChance,
    /// An example of an overflow, at which the run fails. A panic ends a run.
    OverflowRun,
}

#[derive(Clone)]
pub struct Variable {
    /// A variable of the user's, or else the source of the expression that it holds.
    pub name: String,
    /// Whether the name is that of a variable.
    pub is_named: bool,
    pub is_whole: bool,
    /// The number of entries of an array, and 0 for a number.
    pub length: usize,
}

/// A place in the user's code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub line: u32,
    pub source: &'static str,
    pub file: &'static str,
}

#[derive(Clone)]
pub struct Loop {
    pub blocks: Range<BlockId>,
    pub origin: usize,
}

#[derive(Clone, Default)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    /// The origin of the exit.
    pub origin: usize,
}

#[derive(Clone)]
pub struct Instruction {
    pub target: Option<Symbol>,
    pub operation: Operation,
    pub operands: Vec<Term>,
    pub origin: usize,
}

/// What an instruction does with its operands, which are always valid for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    /// The first operand, which may be an array.
    Copy,
    Floor,
    Quotient,
    FloorQuotient,
    Power,
    /// A function of the language of programs, such as `sqrt`, or the `sum` of an array.
    Function(&'static str),
    /// A draw of that language. `normal` takes a standard deviation.
    Draw(&'static str),
    /// 1 with the probability that is the quotient of the operands, and otherwise 0.
    Coin,
    /// One of several values. The operands are each value and then its probability.
    Choice,
    /// The number of trailing zeros in a word of this many bits.
    TrailingZeros(u32),
    /// The number of ones in a word of this many bits, which is not negative.
    CountOnes(u32),
    /// An array with these entries, or with one value for all.
    Fill,
    /// The entry of an array at an index.
    Entry,
    /// An array with one entry replaced. The operands are the array, the index and the value.
    Store,
    /// Enters the body of one of the user's loops. It has no target.
    Step,
    /// Goes round a loop that the user did not write, as inside `sum`. It has no target.
    HiddenStep,
    /// An overflow for this reason, if the operand is negative. It has no target.
    Fits {
        reason: &'static str,
        /// Whether it is that of a sum in a wide type, which seldom overflows but has many values.
        is_of_sum: bool,
    },
}

#[derive(Clone, Default)]
pub enum Exit {
    Jump(BlockId),
    /// Goes to the first block if the test holds, and otherwise to the second.
    Branch(Test, [BlockId; 2]),
    Fail(&'static str),
    #[default]
    End,
}

#[derive(Clone)]
pub enum Test {
    /// A comparison with 0.
    Sign(Term, Relation),
    /// A coin whose probability is the quotient of two terms.
    Coin([Term; 2]),
    /// A coin whose probability is a term, or 0 or 1 if the term lies beyond these.
    ClampedCoin(Term),
}

impl Test {
    pub fn terms_mut(&mut self) -> &mut [Term] {
        match self {
            Self::Sign(term, _) | Self::ClampedCoin(term) => std::slice::from_mut(term),
            Self::Coin(terms) => terms,
        }
    }
}

impl Exit {
    pub fn successors(&self) -> &[BlockId] {
        match self {
            Self::Jump(next) => std::slice::from_ref(next),
            Self::Branch(_, ways) => ways,
            Self::Fail(_) | Self::End => &[],
        }
    }

    pub fn successors_mut(&mut self) -> &mut [BlockId] {
        match self {
            Self::Jump(next) => std::slice::from_mut(next),
            Self::Branch(_, ways) => ways,
            Self::Fail(_) | Self::End => &mut [],
        }
    }

    /// The terms that it reads.
    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Branch(Test::Sign(term, _) | Test::ClampedCoin(term), _) => {
                std::slice::from_ref(term)
            }
            Self::Branch(Test::Coin(terms), _) => terms,
            Self::Jump(_) | Self::Fail(_) | Self::End => &[],
        }
    }
}

impl Instruction {
    /// The variable whose value it takes over: that of a plain copy, or the array of a store.
    pub fn copied(&self) -> Option<Symbol> {
        let is_copy = matches!(self.operation, Operation::Copy | Operation::Store);
        if is_copy { as_variable(&self.operands[0]) } else { None }
    }
}

impl Flow {
    /// The index of the innermost loop around `block`.
    pub fn innermost_loop(&self, block: BlockId) -> Option<usize> {
        self.loops.iter().rposition(|cycle| cycle.blocks.contains(&block))
    }

    /// Whether a loop starts at `block`.
    pub fn is_head(&self, block: BlockId) -> bool {
        self.loops.iter().any(|cycle| cycle.blocks.start == block)
    }
}

/// The variable that `term` is, if it is nothing more.
pub fn as_variable(term: &Term) -> Option<Symbol> {
    let [(monomial, coefficient)] = term.terms() else { return None };
    let (symbol, exponent) = monomial.as_power()?;
    (exponent == 1 && coefficient.is_one()).then_some(symbol)
}

/// `term` with each variable replaced by what `value` gives.
pub fn substituted(term: &Term, value: &dyn Fn(Symbol) -> Term) -> Term {
    let mut sum = Term::zero();
    for (monomial, coefficient) in term.terms() {
        let mut product = Term::constant(coefficient.clone());
        for (symbol, exponent) in monomial.powers() {
            for _ in 0..exponent {
                product = product * value(symbol);
            }
        }
        sum = sum + product;
    }
    sum
}
