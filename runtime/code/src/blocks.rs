//! The basic blocks that code consists of. A block is a list of updates, each of which gives one
//! variable a value, and then a jump that picks the next block.
//!
//! The simulator interprets these blocks and the macros compile them, so both work from one
//! description of the program.

use super::arrays::{Array, ArraySpan};
use super::destination::Destination;
use super::terms::{Coefficient, GuardTest, Sum, Term, map_slice, map_terms};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::{Elementary, Reduction, Relation};
use prob_loop_model::collections::{Consume, PushAll, SortedSet};

/// The block that is the body of a Prob-solvable loop.
pub const BODY: usize = 1;

/// A program over numbers of type `T`. Every variable starts at 0.
#[derive(Clone, Debug)]
pub struct Code<T> {
    /// The start, and then the others in an order in which a pass only goes forwards.
    pub blocks: Vec<Block<Coefficient<T>>>,
    /// What must hold after a pass for there to be another. Only a Prob-solvable loop has this.
    pub guard: Vec<GuardTest<T>>,
    /// How many variables there are, with the temporary ones.
    pub variables: usize,
    /// The variables that a pass hands on to the next, in ascending order.
    pub lasting: Vec<Symbol>,
    /// The arrays, in the order of their entries.
    pub arrays: Vec<Array<T>>,
}

/// Updates that always run together.
#[derive(Clone, Debug)]
pub struct Block<C> {
    /// The updates, in order.
    pub updates: Vec<Update<C>>,
    /// What follows them.
    pub jump: Jump<C>,
}

/// Gives a variable a value.
#[derive(Clone, Debug)]
pub struct Update<C> {
    /// The variable.
    pub target: Symbol,
    /// How the value comes from the operands.
    pub operation: Operation,
    /// Polynomials in the variables.
    pub operands: Vec<Sum<C>>,
}

/// What an update makes of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// The one operand.
    Copy,
    /// The first over the second, a positive constant, rounded down.
    Floor,
    /// The first over the second, which is positive and reads the state, rounded down.
    FloorQuotient,
    /// A function of the operands.
    Apply(Function),
    /// A uniform draw from the natural numbers below the one operand, which is whole.
    UniformBelow,
    /// A draw from the fixed law with this number.
    Draw(usize),
    /// A geometric draw, whose probability is the first operand over the second.
    Geometric,
    /// A binomial draw, whose probability is the first operand over the second. The third operand
    /// counts the trials.
    Binomial,
    /// A Poisson draw, whose mean is the first operand over the second.
    Poisson,
    /// The entry whose index is the one operand.
    Load(ArraySpan),
    /// The first operand, which also goes into the entry whose index is the second.
    Store(ArraySpan),
    /// The one operand, which also goes into every entry.
    Fill(ArraySpan),
    /// The sum or an extreme of all entries. There is no operand.
    Reduce(ArraySpan, Reduction),
}

/// A function whose value may be no whole number. Its operands are within its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// The first operand over the second.
    Quotient,
    /// The first operand to the power of the second, which is whole.
    Power,
    /// `sqrt`, `exp` or `ln` of the one operand.
    Elementary(Elementary),
}

/// Sends a run to one of several destinations.
#[derive(Clone, Debug)]
pub struct Jump<C> {
    /// How the destination is chosen.
    pub kind: JumpKind,
    /// Polynomials in the variables.
    pub operands: Vec<Sum<C>>,
    /// The possible destinations.
    pub destinations: Vec<Destination>,
}

/// How a jump chooses its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JumpKind {
    /// There is only one destination.
    Always,
    /// The first destination if this relation holds of the one operand, and otherwise the second.
    Test(Relation),
    /// At random, by the fixed probabilities with this number.
    FixedChoice(usize),
    /// At random. The operands are the cumulative weights of the destinations.
    WeightedChoice,
}

impl<T> Code<T> {
    /// The same code over other numbers.
    pub fn map<U>(&self, convert: &dyn Fn(&T) -> U) -> Code<U> {
        let blocks =
            map_slice(&self.blocks, |block| block.map(|term| term.coefficient.map(convert)));
        let guard = map_slice(&self.guard, |test| GuardTest {
            value: map_terms(&test.value, |term| convert(&term.coefficient)),
            relation: test.relation,
        });
        let (variables, lasting) = (self.variables, self.lasting.clone());
        let arrays = map_slice(&self.arrays, |array| array.map(convert));
        Code { blocks, guard, variables, lasting, arrays }
    }

    /// The number of entries in all arrays together.
    pub fn row_length(&self) -> usize {
        self.arrays.last().map_or(0, |array| array.span.first + array.span.length)
    }

    /// The entries of all arrays before the first pass.
    pub fn initial_row(&self) -> Vec<T>
    where
        T: Clone,
    {
        let mut row = Vec::with_capacity(self.row_length());
        for Array { span, initial } in &self.arrays {
            row.extend_from_slice(initial);
            row.resize(span.first + span.length, initial[0].clone());
        }
        row
    }

    /// The blocks with which a step can begin, in ascending order.
    pub fn entry_blocks(&self) -> Vec<usize> {
        let mut blocks = SortedSet::new();
        for block in &self.blocks {
            for destination in &block.jump.destinations {
                if let Destination::Step(index) = *destination {
                    blocks.insert(index);
                }
            }
        }
        blocks.into_iter().collect_vec()
    }

    /// The blocks that a pass from one of `entry_blocks` can come to, in ascending order.
    pub fn reached_from(&self, entry_blocks: &[usize]) -> Vec<usize> {
        let (mut pending, mut reached) = (SortedSet::from_iter(entry_blocks.to_vec()), Vec::new());
        while let Some(index) = pending.pop_first() {
            reached.push(index);
            pending.extend(self.blocks[index].jump.blocks());
        }
        reached
    }
}

impl Operation {
    /// Whether a kernel leaves this to the simulator, since it takes a call or a loop in each lane.
    pub fn is_interpreted(self) -> bool {
        match self {
            Self::Draw(_)
            | Self::Geometric
            | Self::Binomial
            | Self::Poisson
            | Self::Apply(_)
            | Self::Fill(_)
            | Self::Reduce(..) => true,
            Self::Copy
            | Self::Floor
            | Self::FloorQuotient
            | Self::UniformBelow
            | Self::Load(_)
            | Self::Store(_) => false,
        }
    }

    /// Whether this reads or writes one entry.
    pub fn is_access(self) -> bool {
        matches!(self, Self::Load(_) | Self::Store(_))
    }

    /// Whether the result is the first operand.
    pub fn copies(self) -> bool {
        matches!(self, Self::Copy | Self::Store(_) | Self::Fill(_))
    }

    fn is_drawn(self) -> bool {
        matches!(
            self,
            Self::UniformBelow | Self::Draw(_) | Self::Geometric | Self::Binomial | Self::Poisson
        )
    }
}

impl<C> Block<C> {
    /// The operands of the updates and then of the jump.
    pub fn sums(&self) -> Vec<&Sum<C>> {
        let mut sums = Vec::new();
        for update in &self.updates {
            sums.push_all(&update.operands);
        }
        sums.push_all(&self.jump.operands);
        sums
    }

    /// Whether the block can take words from the random stream.
    pub fn takes_words(&self) -> bool {
        matches!(self.jump.kind, JumpKind::FixedChoice(_) | JumpKind::WeightedChoice)
            || self.updates.iter().any(|update| update.operation.is_drawn())
    }

    /// Whether the block changes an array.
    pub fn writes_entries(&self) -> bool {
        let writes = |update: &Update<C>| {
            matches!(update.operation, Operation::Store(_) | Operation::Fill(_))
        };
        self.updates.iter().any(writes)
    }

    /// The same block, with the coefficient that `convert` gives each term.
    pub fn map<D>(&self, convert: impl Fn(&Term<C>) -> D) -> Block<D> {
        let sums = |sums: &[Sum<C>]| map_slice(sums, |sum| map_terms(sum, &convert));
        let updates = map_slice(&self.updates, |update| update.with(sums(&update.operands)));
        Block { updates, jump: self.jump.with(sums(&self.jump.operands)) }
    }
}

impl<C> Update<C> {
    /// Gives `target` the value of a polynomial.
    pub fn copy(target: Symbol, value: Sum<C>) -> Self {
        Self { target, operation: Operation::Copy, operands: vec![value] }
    }

    /// The polynomial of an operation that [copies](Operation::copies) one.
    pub fn value(&self) -> &Sum<C> {
        &self.operands[0]
    }

    /// The same update with other operands.
    pub fn with<D>(&self, operands: Vec<Sum<D>>) -> Update<D> {
        Update { target: self.target, operation: self.operation, operands }
    }
}

impl<C> Jump<C> {
    /// Always leads to `destination`.
    pub fn to(destination: Destination) -> Self {
        Self { kind: JumpKind::Always, operands: Vec::new(), destinations: vec![destination] }
    }

    /// The same jump with other operands.
    pub fn with<D>(&self, operands: Vec<Sum<D>>) -> Jump<D> {
        Jump { kind: self.kind, operands, destinations: self.destinations.clone() }
    }

    /// The blocks at which the same pass can go on.
    pub fn blocks(&self) -> impl Iterator<Item = usize> {
        let block = |destination: &Destination| {
            if let Destination::Block(next) = *destination { Some(next) } else { None }
        };
        self.destinations.iter().filter_map(block)
    }
}
