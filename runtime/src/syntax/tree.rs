//! A loop as it was written, before any check.

use super::Span;

/// A whole loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    /// Which front end read it.
    pub dialect: Dialect,
    /// The declared parameters. A loop file declares none.
    pub parameters: Vec<Name>,
    /// The start values, in order.
    pub starts: Vec<Start>,
    /// The comparisons that must all hold. `true` has none.
    pub guard: Vec<Comparison>,
    /// The body, in order.
    pub updates: Vec<Update>,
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

/// An identifier, without `r#`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// Its text.
    pub text: String,
    /// Its place.
    pub span: Span,
}

/// `let x = value;` before the loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Start {
    /// The variable.
    pub target: Name,
    /// Its start value.
    pub value: Choice,
}

/// One statement of the body.
#[derive(Clone, Debug, PartialEq)]
pub struct Update {
    /// The variable.
    pub target: Name,
    /// The operator, which applies to each branch of the value.
    pub kind: UpdateKind,
    /// The right-hand side.
    pub value: Choice,
}

/// The operator of an update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateKind {
    /// `let s = e`, a value that lives one iteration.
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
}

/// `e1 [p1] e2 [p2] last`. A plain expression has only `last`.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    /// The branches with a written probability.
    pub alternatives: Vec<Alternative>,
    /// The branch that takes the remaining probability.
    pub last: Expr,
}

/// A branch with a written probability.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// The value.
    pub value: Expr,
    /// Its probability.
    pub probability: Expr,
}

/// One part of the guard.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    /// The left side.
    pub left: Expr,
    /// The operator.
    pub operator: Operator,
    /// The right side.
    pub right: Expr,
}

/// A supported comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `!=`
    NotEqual,
}

/// An expression with its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// Its place.
    pub span: Span,
}

/// The forms of an expression. Sums and products are flat, so only nesting makes the tree deep.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// The text of a literal, such as `1_000`, `0.1` or `1e-3`.
    Number(String),
    /// A variable or a parameter.
    Name(String),
    /// `-e`. A difference is a sum with a negated term.
    Negate(Box<Expr>),
    /// `1/e`. A quotient is a product with such a factor, never its first.
    Reciprocal(Box<Expr>),
    /// Two or more terms, but see [`Choice::exhaustive`].
    Sum(Vec<Expr>),
    /// Two or more factors.
    Product(Vec<Expr>),
    /// A base and an exponent.
    Power(Box<Expr>, Box<Expr>),
    /// A call in the macro's spelling, which the checker accepts only as a draw.
    Call(Name, Vec<Argument>),
    /// A mistake that the front end has reported. The checker says no more about it.
    Error,
}

/// An argument of a call, such as `1` or `variance = 4`.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// The name before `=`.
    pub label: Option<Name>,
    /// The value.
    pub value: Expr,
}

impl Choice {
    /// A choice in which every branch has a probability, as a loop file may write it. These must
    /// sum to 1, so `last` is only a placeholder: the empty sum.
    pub fn exhaustive(alternatives: Vec<Alternative>) -> Self {
        let last = Expr { kind: ExprKind::Sum(Vec::new()), span: Span::default() };
        Self { alternatives, last }
    }

    /// Whether this was made by [`Self::exhaustive`].
    pub fn is_exhaustive(&self) -> bool {
        matches!(&self.last.kind, ExprKind::Sum(terms) if terms.is_empty())
    }

    /// The values of the branches, in order.
    pub fn values(&self) -> impl Iterator<Item = &Expr> {
        let last = (!self.is_exhaustive()).then_some(&self.last);
        self.alternatives.iter().map(|alternative| &alternative.value).chain(last)
    }

    /// The names that the values and the probabilities read, in order.
    pub fn reads(&self) -> impl Iterator<Item = (&str, Span)> {
        let written = self.alternatives.iter().flat_map(|one| [&one.value, &one.probability]);
        written.chain([&self.last]).flat_map(Expr::reads)
    }
}

impl Expr {
    /// The names that this expression reads, in order.
    pub fn reads(&self) -> impl Iterator<Item = (&str, Span)> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let expr = pending.pop()?;
                match &expr.kind {
                    ExprKind::Name(name) => return Some((name.as_str(), expr.span)),
                    ExprKind::Number(_) | ExprKind::Error => {}
                    ExprKind::Negate(inner) | ExprKind::Reciprocal(inner) => pending.push(inner),
                    ExprKind::Sum(parts) | ExprKind::Product(parts) => {
                        pending.extend(parts.iter().rev());
                    }
                    ExprKind::Power(base, exponent) => pending.extend([&**exponent, &**base]),
                    ExprKind::Call(_, arguments) => {
                        pending.extend(arguments.iter().rev().map(|argument| &argument.value));
                    }
                }
            }
        })
    }
}
