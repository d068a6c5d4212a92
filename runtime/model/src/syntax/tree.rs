//! The syntax tree: a program as it was written, before any check. The parsers build it, and the
//! checker reads it.

use super::{Choice, Expr, Name, Span};
use crate::algebra::ParameterKind;
use crate::collections::{Consume, PushAll};

/// All that a macro call or a file says, whether it is meant as a loop or as a program.
#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxTree {
    /// Which front end read it.
    pub dialect: Dialect,
    /// The declared parameters. A file need not declare the positive ones.
    pub parameters: Vec<Declaration>,
    /// The statements at the top level.
    pub statements: Vec<Statement>,
}

/// The two front ends differ in what an undeclared name means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Every name is declared.
    Macro,
    /// A name that is never assigned is a positive parameter, and a variable that is read before
    /// it has a value starts at an unknown real.
    File,
}

/// What a text is meant to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// A Prob-solvable loop.
    Loop,
    /// Any program.
    Program,
}

impl Language {
    /// "loop" or "program".
    pub fn noun(self) -> &'static str {
        match self {
            Self::Loop => "loop",
            Self::Program => "program",
        }
    }
}

/// A parameter, as in `n: whole`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// Its name.
    pub name: Name,
    /// The values it can take.
    pub kind: ParameterKind,
}

/// A line of Polar's `types`, such as `x : Finite(0, 1)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finite {
    pub name: Name,
    /// The values, or the two ends of a range of whole numbers.
    pub values: Vec<Expr>,
    pub is_range: bool,
    /// The place of the type.
    pub span: Span,
}

/// A statement, with the place of its first token.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// What it is.
    pub kind: StatementKind,
    /// The place of its first token.
    pub span: Span,
}

/// The forms of a statement.
#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `x = e`, `x += e` and the like.
    Update(Update),
    /// `(a, b) = (b, a + b)`: every value is found before any is assigned.
    Simultaneous(Vec<Update>),
    /// `if` and each `else if` as flat arms, and then what `else` holds.
    If(Vec<Guarded>, Vec<Statement>),
    /// `while`, and `loop` with the condition `true`.
    While(Guarded),
    /// `for i in a..b`
    For(Box<Counted>),
    /// `break`
    Break,
    /// `continue`
    Continue,
    /// A statement that no text has.
    Lowered(Lowered),
}

/// The statements that a Rust function is lowered to, beside assignments and `if`.
#[derive(Clone, Debug, PartialEq)]
pub enum Lowered {
    /// The place in the user's code that messages name for the statements that follow.
    Source(String),
    /// Declares a variable of the block, which starts at 0.
    Local(Name),
    /// Goes on at the next label with this number.
    Jump(usize),
    /// Where those jumps lead.
    Label(usize),
    /// Repeats its body, until a jump leaves it. Each way round must pass a step.
    Cycle(Vec<Statement>),
    /// Counts a step.
    Step,
    /// Says that the variable `steps` counts the steps of the loops that the user wrote, and that
    /// questions take it for the count of steps.
    WrittenSteps,
    /// Fails the run for this reason.
    Fail(&'static str),
}

/// A block that runs if, or while, a condition holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Guarded {
    /// The condition.
    pub condition: Expr,
    /// The block.
    pub body: Vec<Statement>,
}

/// A loop over a range, whose ends are evaluated once.
#[derive(Clone, Debug, PartialEq)]
pub struct Counted {
    /// The counter, which lives in the body. It may be `_`.
    pub counter: Name,
    /// Its first value.
    pub from: Expr,
    /// The end of the range.
    pub to: Expr,
    /// Whether the range is `a..=b`.
    pub is_inclusive: bool,
    /// The block.
    pub body: Vec<Statement>,
}

/// An assignment to one variable, to one entry of an array, or to a whole array.
#[derive(Clone, Debug, PartialEq)]
pub struct Update {
    /// The variable or the array.
    pub target: Name,
    /// The `i` of `a[i] = e`.
    pub index: Option<Box<Expr>>,
    /// The operator, which applies to each branch of the value.
    pub kind: UpdateKind,
    /// The right-hand side.
    pub value: Choice,
}

/// The operator of an update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateKind {
    /// `let s = e`, a variable that lives in its block.
    Let,
    /// `=`
    Assign,
    /// `+=`
    Add,
    /// `-=`
    Subtract,
    /// `*=`
    Multiply,
    /// `/=`
    Divide,
    /// `%=`
    Remainder,
}

impl UpdateKind {
    /// The operator that is written as `sign`.
    pub fn from_sign(sign: &str) -> Option<Self> {
        [Self::Assign, Self::Add, Self::Subtract, Self::Multiply, Self::Divide, Self::Remainder]
            .into_iter()
            .find(|kind| kind.sign() == sign)
    }

    /// Whether the new value is computed from the old one.
    pub fn is_compound(self) -> bool {
        !matches!(self, Self::Let | Self::Assign)
    }

    /// How it is written, after any `let`.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Let | Self::Assign => "=",
            Self::Add => "+=",
            Self::Subtract => "-=",
            Self::Multiply => "*=",
            Self::Divide => "/=",
            Self::Remainder => "%=",
        }
    }
}

impl Update {
    /// Whether it gives values to all entries of an array.
    pub fn fills_array(&self) -> bool {
        self.index.is_none()
            && !self.kind.is_compound()
            && self.value.values().any(Expr::is_array_literal)
    }

    /// Its index, its values and their probabilities, in order.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.index.as_deref().into_iter().chain(self.value.expressions())
    }

    /// The names that it reads, in order. `x += 1` reads `x`, and `a[0] = 1` reads `a`.
    pub fn reads(&self) -> impl Iterator<Item = (&str, Span)> {
        let mut reads = Vec::new();
        if self.kind.is_compound() || self.index.is_some() {
            reads.push((&*self.target.text, self.target.span));
        }
        for expr in self.expressions() {
            expr.add_reads(&mut reads);
        }
        reads.into_iter()
    }
}

impl Statement {
    /// Its own assignments, without those in its blocks.
    pub fn updates(&self) -> &[Update] {
        match &self.kind {
            StatementKind::Update(update) => std::slice::from_ref(update),
            StatementKind::Simultaneous(updates) => updates,
            _ => &[],
        }
    }

    /// The conditions of its blocks, or the ends of its range.
    pub fn heads(&self) -> Vec<&Expr> {
        match &self.kind {
            StatementKind::If(arms, _) => arms.iter().map(|arm| &arm.condition).collect_vec(),
            StatementKind::While(guarded) => vec![&guarded.condition],
            StatementKind::For(counted) => vec![&counted.from, &counted.to],
            _ => Vec::new(),
        }
    }

    /// The counter, if this is a `for` loop.
    pub fn counter(&self) -> Option<&Name> {
        if let StatementKind::For(counted) = &self.kind { Some(&counted.counter) } else { None }
    }

    /// The names that it reads outside its blocks, in order.
    pub fn reads(&self) -> impl Iterator<Item = (&str, Span)> {
        let mut reads = Vec::new();
        for head in self.heads() {
            head.add_reads(&mut reads);
        }
        for update in self.updates() {
            reads.push_all(update.reads());
        }
        reads.into_iter()
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&[Self]> {
        match &self.kind {
            StatementKind::If(arms, otherwise) => {
                arms.iter().map(|arm| &*arm.body).chain([&**otherwise]).collect_vec()
            }
            StatementKind::While(guarded) => vec![&guarded.body],
            StatementKind::For(counted) => vec![&counted.body],
            StatementKind::Lowered(Lowered::Cycle(body)) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Every statement of `block` at any depth, in the order of the source.
    pub fn all_in(block: &[Self]) -> impl Iterator<Item = &Self> {
        let mut all = Vec::new();
        for statement in block {
            all.push(statement);
            for inner in statement.blocks() {
                all.push_all(Self::all_in(inner));
            }
        }
        all.into_iter()
    }
}
