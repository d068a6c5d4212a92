//! Loops as trees, which print as loop files. Every name is one letter.

use std::collections::BTreeSet;
use std::fmt;

use num_traits::Signed;

use super::Number;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Number(Number),
    Name(char),
    /// The operator is one of `+ - * /`.
    Binary(Box<Expr>, char, Box<Expr>),
    Power(Box<Expr>, i32),
    Draw(String, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pub target: char,
    pub branches: Vec<Expr>,
    /// One for each branch but the last.
    pub probabilities: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub left: Expr,
    pub relation: &'static str,
    pub right: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub start: Vec<Assignment>,
    /// Empty for `true`.
    pub guard: Vec<Comparison>,
    pub body: Vec<Assignment>,
}

impl Expr {
    pub fn with(self, operator: char, right: Self) -> Self {
        Self::Binary(Box::new(self), operator, Box::new(right))
    }

    /// This expression and all those within it.
    pub fn nodes(&self) -> Vec<&Self> {
        let children = match self {
            Self::Number(_) | Self::Name(_) => Vec::new(),
            Self::Binary(left, _, right) => vec![&**left, right],
            Self::Power(base, _) => vec![&**base],
            Self::Draw(_, arguments) => arguments.iter().collect(),
        };
        [self].into_iter().chain(children.into_iter().flat_map(Self::nodes)).collect()
    }

    /// Lets `change` replace each node, innermost first.
    pub fn edit(&mut self, change: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Number(_) | Self::Name(_) => {}
            Self::Binary(left, _, right) => [left, right].into_iter().for_each(|e| e.edit(change)),
            Self::Power(base, _) => base.edit(change),
            Self::Draw(_, arguments) => arguments.iter_mut().for_each(|e| e.edit(change)),
        }
        change(self);
    }

    pub fn substitute(&mut self, name: char, value: &Self) {
        self.edit(&mut |node| {
            if *node == Self::Name(name) {
                *node = value.clone();
            }
        });
    }

    pub fn names(&self) -> BTreeSet<char> {
        let name = |node: &Self| if let Self::Name(name) = node { Some(*name) } else { None };
        self.nodes().into_iter().filter_map(name).collect()
    }

    /// How tightly the printed form binds.
    fn precedence(&self) -> u8 {
        match self {
            Self::Binary(_, '+' | '-', _) => 0,
            Self::Number(value) if value.is_negative() => 0,
            Self::Number(value) if !value.is_integer() => 1,
            Self::Binary(..) => 1,
            Self::Power(..) => 2,
            _ => 3,
        }
    }

    fn operand(&self, precedence: u8) -> String {
        if self.precedence() < precedence { format!("({self})") } else { self.to_string() }
    }
}

impl Assignment {
    pub fn certain(target: char, value: Expr) -> Self {
        Self { target, branches: vec![value], probabilities: Vec::new() }
    }

    pub fn reads(&self) -> BTreeSet<char> {
        self.branches.iter().chain(&self.probabilities).flat_map(Expr::names).collect()
    }
}

impl Program {
    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        self.start.iter().chain(&self.body)
    }

    pub fn expressions(&mut self) -> impl Iterator<Item = &mut Expr> {
        let assignments = self.start.iter_mut().chain(&mut self.body);
        let values = assignments.flat_map(|a| a.branches.iter_mut().chain(&mut a.probabilities));
        values.chain(self.guard.iter_mut().flat_map(|part| [&mut part.left, &mut part.right]))
    }

    /// The variables that have a start value.
    pub fn variables(&self) -> Vec<char> {
        self.start.iter().map(|assignment| assignment.target).collect()
    }

    /// The same loop without the variables that the guard does not depend on.
    pub fn sliced(&self) -> Self {
        let sides = self.guard.iter().flat_map(|part| [&part.left, &part.right]);
        let mut needed: BTreeSet<char> = sides.flat_map(Expr::names).collect();
        for _ in self.assignments() {
            let reads = self.assignments().filter(|a| needed.contains(&a.target));
            needed.extend(reads.flat_map(Assignment::reads).collect::<Vec<_>>());
        }
        let mut sliced = self.clone();
        sliced.start.retain(|assignment| needed.contains(&assignment.target));
        sliced.body.retain(|assignment| needed.contains(&assignment.target));
        sliced
    }
}

fn joined(items: &[impl ToString], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(formatter, "{value}"),
            Self::Name(name) => write!(formatter, "{name}"),
            Self::Binary(left, operator, right) => {
                let precedence = self.precedence();
                let (left, right) = (left.operand(precedence), right.operand(precedence + 1));
                let space = if precedence == 0 { " " } else { "" };
                write!(formatter, "{left}{space}{operator}{space}{right}")
            }
            Self::Power(base, exponent) => write!(formatter, "{}^{exponent}", base.operand(3)),
            Self::Draw(name, arguments) => {
                write!(formatter, "RV({name}, {})", joined(arguments, ", "))
            }
        }
    }
}

impl fmt::Display for Assignment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} = ", self.target)?;
        for (branch, probability) in self.branches.iter().zip(&self.probabilities) {
            write!(formatter, "{branch} @ {probability}; ")?;
        }
        write!(formatter, "{}", self.branches[self.probabilities.len()])
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {} {}", self.left, self.relation, self.right)
    }
}

/// Prints a loop file, or with `{:#}` the one line that [`Program::read`] reads.
impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, first, next) =
            if formatter.alternate() { (" | ", " ", " | ") } else { ("\n", "\n    ", "\n    ") };
        self.start.iter().try_for_each(|start| write!(formatter, "{start}{line}"))?;
        let guard =
            if self.guard.is_empty() { "true".into() } else { joined(&self.guard, " and ") };
        write!(formatter, "while {guard}:{first}{}", joined(&self.body, next))
    }
}
