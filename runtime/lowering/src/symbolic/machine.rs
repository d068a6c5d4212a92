//! The state of a symbolic execution, and its basic moves: a new variable, a test, and a failure.

use std::rc::Rc;
use std::sync::Mutex;

use prob_loop_model::algebra::{Interval, Rational, Symbol};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::SortedMap;

use super::captures::Captures;
use super::facts::{self, Condition, Facts, Known};
use super::place::Place;
use super::value::{CellId, Shape, Value};
use crate::description::{Implementation, Instance, Node};
use crate::flow::{
    Block, BlockId, Exit, Flow, Instruction, Operation, Origin, Term, Test, Variable,
};

/// Why the execution does not go on from a place.
pub enum Stop {
    /// No run gets further: each has jumped away or failed.
    Diverged,
    /// The code cannot be translated, as this message says.
    Refused(String),
}

pub type Lowered<T> = Result<T, Stop>;

/// Some of the runs, at one place in the code.
#[derive(Clone, Default)]
pub struct Path {
    pub block: BlockId,
    /// If the block has ended in a branch, the way that these runs take out of it.
    pub way: Option<usize>,
    /// In the order of their indices.
    pub cells: Vec<(CellId, Value)>,
    pub facts: Facts,
}

/// A path that waits to be joined with others, and the value that it brings.
#[derive(Clone)]
pub struct Arrival {
    pub path: Path,
    pub value: Value,
}

/// A place that code can jump to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// The end of a function or a closure.
    Return,
    /// The end of the user's loop with this label, which may be empty.
    Break(&'static str),
    /// The end of that loop's body.
    Continue(&'static str),
    /// The end of a block with this label.
    Block(&'static str),
    /// A place that only the lowering jumps to.
    Internal,
}

/// The function or closure being followed.
pub struct Scope {
    pub function: Rc<Instance>,
    /// The variables in sight, outermost first.
    pub variables: Vec<(&'static str, Place)>,
    pub result_type: &'static str,
}

/// The functions that modules below their own call. They are handed in, since expressions hold calls
/// of the library, and those call closures that hold expressions.
pub struct Recursion {
    /// The value of an expression.
    pub evaluate: fn(&mut Machine, &Node) -> Lowered<Value>,
    /// Calls a described function.
    pub enter: fn(&mut Machine, Rc<Instance>, Vec<Value>) -> Lowered<Value>,
    /// Calls a closure or a function, or the one behind a reference.
    pub apply: fn(&mut Machine, &Value, Vec<Value>) -> Lowered<Value>,
    /// Draws a value of the named type from a distribution. An iterator may hold draws, and a draw
    /// may read an iterator.
    pub sample: fn(&mut Machine, &Value, &'static str) -> Lowered<Value>,
}

pub struct Machine {
    pub flow: Flow,
    /// For each variable of the flow.
    pub known: Vec<Known>,
    pub path: Path,
    /// For each cell so far, its name and whether that is a variable's.
    pub cell_names: Vec<(&'static str, bool)>,
    /// The places around this one that code can jump to, outermost first.
    pub targets: Vec<(Target, Vec<Arrival>)>,
    /// The shapes of references, whose indices are their keys in a [`Value::Either`].
    pub references: Vec<Shape>,
    /// Each variable that was tested for equality, with the constant in that test.
    pub equalities: Vec<(Symbol, Rational)>,
    pub origin: Origin,
    origin_indices: SortedMap<Origin, usize>,
    pub scope: Scope,
    /// The functions being called, outermost first.
    pub calls: Vec<Rc<Instance>>,
    pub captures: Captures,
    /// The syntax of the functions so far, by the address of their code.
    pub unpacked: SortedMap<usize, Node>,
    /// The generic `impl`s of traits for the types so far.
    pub generic_impls: Vec<Implementation>,
    /// One for each call of a function with `like`.
    pub assumptions: Vec<&'static str>,
    /// In the arguments of a macro that may be skipped, the first cell that they may change.
    pub first_changeable: Option<CellId>,
    /// The expressions evaluated so far.
    pub work: usize,
    pub recursion: Recursion,
}

impl Machine {
    pub fn new(function: Rc<Instance>, recursion: Recursion) -> Self {
        let (root, file) = (&function.root, function.description.file);
        Self {
            flow: Flow { blocks: vec![Block::default()], ..Flow::default() },
            known: Vec::new(),
            path: Path::default(),
            cell_names: Vec::new(),
            targets: Vec::new(),
            references: Vec::new(),
            equalities: Vec::new(),
            origin: Origin { file, line: root.line, source: root.source },
            origin_indices: SortedMap::new(),
            scope: Scope { function, variables: Vec::new(), result_type: "" },
            calls: Vec::new(),
            captures: Captures::default(),
            unpacked: SortedMap::new(),
            generic_impls: Vec::new(),
            assumptions: Vec::new(),
            first_changeable: None,
            work: 0,
            recursion,
        }
    }

    pub fn evaluate(&mut self, node: &Node) -> Lowered<Value> {
        (self.recursion.evaluate)(self, node)
    }

    pub fn apply(&mut self, callee: &Value, arguments: Vec<Value>) -> Lowered<Value> {
        (self.recursion.apply)(self, callee, arguments)
    }

    /// Makes `node` the origin of what follows.
    pub fn at(&mut self, node: &Node) {
        if !node.source.is_empty() {
            let file = self.scope.function.description.file;
            self.origin = Origin { file, line: node.line, source: node.source };
        }
    }

    /// The type in the note of `node` at this offset.
    pub fn noted_type(&self, node: &Node, offset: usize) -> &'static str {
        self.scope.function.type_at(node.note + offset)
    }

    /// Gives up at the current origin, and says what to write instead.
    pub fn refusal(&self, problem: &str, help: &str) -> Stop {
        let Origin { file, line, source } = self.origin;
        Stop::Refused(format!("{file}:{line}: `{source}`: {problem}\nhelp: {help}"))
    }

    pub fn range(&self, term: &Term) -> Interval {
        self.path.facts.range(term, &self.known)
    }

    pub fn is_whole(&self, term: &Term) -> bool {
        facts::is_whole(term, &self.known)
    }

    /// The value of `term`, if it has only one on this path.
    pub fn fixed(&self, term: &Term) -> Option<Rational> {
        self.range(term).as_point()
    }

    /// The same for a length or an index.
    pub fn fixed_size(&self, term: &Term) -> Option<usize> {
        usize::try_from(self.fixed(term)?.to_i64()?).ok()
    }

    /// A new variable, named after the current origin. `length` is 0 unless it is an array.
    pub fn variable(&mut self, range: Interval, is_whole: bool, length: usize) -> Symbol {
        let name = self.origin.source.to_owned();
        self.flow.variables.push(Variable { name, is_named: false, is_whole, length });
        let range = if is_whole { facts::whole_part(&range) } else { range };
        let slack = Interval::point(Rational::ZERO);
        self.known.push(Known {
            range,
            is_whole,
            sources: Vec::new(),
            slack,
            is_power_of_two: false,
        });
        self.known.len() - 1
    }

    pub fn origin_index(&mut self) -> usize {
        let origins = &mut self.flow.origins;
        *self.origin_indices.entry(self.origin).or_insert_with_key(|origin| {
            origins.push(*origin);
            origins.len() - 1
        })
    }

    pub fn emit(&mut self, target: Option<Symbol>, operation: Operation, operands: Vec<Term>) {
        let instruction = Instruction { target, operation, operands, origin: self.origin_index() };
        self.flow.blocks[self.path.block].instructions.push(instruction);
    }

    /// The result of an operation, which is known to lie in `range`.
    pub fn computed(
        &mut self,
        operation: Operation,
        operands: Vec<Term>,
        range: Interval,
        is_whole: bool,
    ) -> Term {
        let target = self.variable(range, is_whole, 0);
        if let Some(value) = self.known[target].range.as_point() {
            return Term::constant(value);
        } else if operation == Operation::Copy {
            self.known[target].sources.clone_from(&operands);
        }
        self.emit(Some(target), operation, operands);
        Term::symbol(target)
    }

    /// `term` in a variable of its own, given that it also lies in `range`.
    pub fn settled(&mut self, term: Term, range: &Interval) -> Term {
        let (range, is_whole) = (self.range(&term).meet(range), self.is_whole(&term));
        self.computed(Operation::Copy, vec![term], range, is_whole)
    }

    /// Leads `path` into `block`.
    pub fn link(&mut self, path: &Path, block: BlockId) {
        let exit = &mut self.flow.blocks[path.block].exit;
        match path.way {
            Some(way) => exit.successors_mut()[way] = block,
            None => *exit = Exit::Jump(block),
        }
    }

    /// Goes on along `path`, in a new block.
    pub fn resume(&mut self, path: Path) {
        let block = self.flow.blocks.len();
        self.flow.blocks.push(Block::default());
        self.link(&path, block);
        self.path = Path { block, way: None, ..path };
    }

    /// Leaves the current path, to be joined later.
    pub fn arrival(&mut self, value: Value) -> Arrival {
        Arrival { path: std::mem::take(&mut self.path), value }
    }

    fn end_block(&mut self, exit: Exit) {
        let origin = self.origin_index();
        let block = &mut self.flow.blocks[self.path.block];
        (block.exit, block.origin) = (exit, origin);
    }

    /// Goes on with the runs for which `condition` holds, and adds the others to `others`.
    pub fn pass(&mut self, condition: &Condition, others: &mut Vec<Arrival>) -> Lowered<()> {
        let Condition { term, relation, is_negated } = condition;
        if *relation == Relation::NonZero {
            for &symbol in &term.symbols() {
                self.equalities.push((symbol, term.constant_term().abs()));
            }
        }
        let after = |holds| self.path.facts.after(term, *relation, holds, &self.known);
        match (after(!is_negated), after(*is_negated)) {
            (Some(passed), Some(other)) => {
                self.end_block(Exit::Branch(Test::Sign(term.clone(), *relation), [0, 0]));
                let (block, cells) = (self.path.block, std::mem::take(&mut self.path.cells));
                let way = usize::from(*is_negated);
                let path = Path { block, way: Some(1 - way), cells: cells.clone(), facts: other };
                others.push(Arrival { path, value: Value::Unset });
                self.resume(Path { block, way: Some(way), cells, facts: passed });
                Ok(())
            }
            (Some(passed), None) => {
                self.path.facts = passed;
                Ok(())
            }
            (None, _) => {
                others.push(self.arrival(Value::Unset));
                Err(Stop::Diverged)
            }
        }
    }

    /// Fails all runs on the current path.
    pub fn fail(&mut self, reason: &str) -> Stop {
        self.end_block(Exit::Fail(interned(reason)));
        Stop::Diverged
    }

    /// Fails the runs of `failed`, and leaves the current path as it is.
    pub fn fail_all(&mut self, failed: Vec<Arrival>, reason: &str) {
        let current = std::mem::take(&mut self.path);
        for arrival in failed {
            self.resume(arrival.path);
            self.fail(reason);
        }
        self.path = current;
    }

    /// Fails the runs for which `condition` does not hold.
    pub fn require(&mut self, condition: &Condition, reason: &str) -> Lowered<()> {
        let mut failed = Vec::new();
        let passed = self.pass(condition, &mut failed);
        self.fail_all(failed, reason);
        passed
    }

    /// Notes an overflow for the runs in which `room` is negative. They go on all the same.
    pub fn expect_room(&mut self, room: Term, reason: &dyn Fn() -> String) {
        if !self.range(&room).is_non_negative() {
            let is_of_sum = room.degree() == 1
                && room.constant_term() >= Rational::from(i32::MAX)
                && room.without_constant().terms().iter().all(|term| term.1.abs() <= Rational::ONE)
                && room.symbols().iter().any(|&symbol| self.flow.variables[symbol].is_named);
            self.emit(None, Operation::Fits { reason: interned(&reason()), is_of_sum }, vec![room]);
        }
    }
}

/// A reason that lives for ever, as those of failures must. Each distinct one is kept once.
fn interned(reason: &str) -> &'static str {
    static REASONS: Mutex<Vec<&'static str>> = Mutex::new(Vec::new());
    let mut reasons = REASONS.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let index = reasons.iter().position(|known| *known == reason).unwrap_or_else(|| {
        reasons.push(reason.to_owned().leak());
        reasons.len() - 1
    });
    reasons[index]
}
