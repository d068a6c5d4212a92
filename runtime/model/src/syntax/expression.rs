//! Expressions and conditions as they were written. A question is an expression too.

use super::{Diagnostic, Span};

/// An identifier, without `r#`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// Its text.
    pub text: String,
    /// Its place.
    pub span: Span,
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
    /// A variable, an array or a parameter.
    Name(String),
    /// `-e`. A difference is a sum with a negated term.
    Negate(Box<Expr>),
    /// `1/e`. A quotient is a product with such a factor, never its first.
    Reciprocal(Box<Expr>),
    /// Two or more terms.
    Sum(Vec<Expr>),
    /// Two or more factors.
    Product(Vec<Expr>),
    /// A base and an exponent.
    Power(Box<Expr>, Box<Expr>),
    /// A draw, a function such as `min`, or a question, in the macro's spelling.
    Call(Name, Vec<Argument>),
    /// `true` or `false`.
    Truth(bool),
    /// An operation that no polynomial has, with the place of its first sign or keyword.
    Apply(Operation, Span, Vec<Expr>),
    /// A mistake that the front end has reported. The checker says no more about it.
    Error,
}

/// What [`ExprKind::Apply`] does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Compares two.
    Compare(Operator),
    /// `!c`
    Not,
    /// Two or more, joined by `&&`.
    And,
    /// Two or more, joined by `||`.
    Or,
    /// `e % k`
    Remainder,
    /// A condition, the value if it holds, and the value otherwise.
    If,
    /// `a[i]`: the name of an array, and an index.
    Index,
    /// `[a, b, c]`: the entries of an array.
    List,
    /// `[a; n]`: the value of every entry of an array, and its length.
    Repeat,
    /// `e given c`: what a question asks about, and the runs that it asks about.
    Given,
}

/// A comparison.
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
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
}

/// An argument of a call, such as `1` or `variance = 4`.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// The name before `=`.
    pub label: Option<Name>,
    /// The value.
    pub value: Expr,
}

impl Operator {
    const SIGNS: [(Self, &str); 6] = [
        (Self::Greater, ">"),
        (Self::GreaterOrEqual, ">="),
        (Self::Less, "<"),
        (Self::LessOrEqual, "<="),
        (Self::Equal, "=="),
        (Self::NotEqual, "!="),
    ];

    /// The comparison that is written as `sign`.
    pub fn from_sign(sign: &str) -> Option<Self> {
        Self::SIGNS.iter().find(|(_, spelling)| *spelling == sign).map(|&(operator, _)| operator)
    }

    /// How it is written.
    pub fn sign(self) -> &'static str {
        Self::SIGNS[self as usize].1
    }

    /// Whether it is neither `==` nor `!=`.
    pub fn is_ordering(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }

    /// The same comparison with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }
}

impl Expr {
    /// Stands for an expression whose mistake has been reported.
    pub fn mistaken(span: Span) -> Self {
        Self { kind: ExprKind::Error, span }
    }

    /// `operation` on `operands`, which covers them and its sign.
    pub fn apply(operation: Operation, sign: Span, operands: Vec<Self>) -> Self {
        let span = operands.iter().fold(sign, |span, operand| span.to(operand.span));
        Self { kind: ExprKind::Apply(operation, sign, operands), span }
    }

    /// The `e` and the `c` of `e given c`, or just this expression.
    pub fn split_given(&self) -> (&Self, Option<&Self>) {
        match &self.kind {
            ExprKind::Apply(Operation::Given, _, parts) => (&parts[0], Some(&parts[1])),
            _ => (self, None),
        }
    }

    /// Whether this gives all entries of an array, as `[0, 1]` and `[0; 4]` do.
    pub fn is_array_literal(&self) -> bool {
        matches!(self.kind, ExprKind::Apply(Operation::List | Operation::Repeat, ..))
    }

    /// `[a; n]`, if this is Python's `[a]*n`.
    pub fn as_repetition(&self) -> Option<Self> {
        let ExprKind::Product(factors) = &self.kind else { return None };
        let ExprKind::Apply(Operation::List, bracket, entries) = &factors[0].kind else {
            return None;
        };
        let length = match &factors[1..] {
            [Self { kind: ExprKind::Reciprocal(_), .. }, ..] | [] => return None,
            [only] => only.clone(),
            rest @ [first, .., last] => {
                Self { kind: ExprKind::Product(rest.to_vec()), span: first.span.to(last.span) }
            }
        };
        let [entry] = &**entries else { return None };
        Some(Self::apply(Operation::Repeat, *bracket, vec![entry.clone(), length]))
    }

    /// The mistake in `!a > b`, if this is such a `!a` without parentheses, and `operator` follows.
    ///
    /// Only a parser can ask, since only the places in the source show the parentheses.
    pub(super) fn ambiguous_negation(&self, operator: Operator) -> Option<Diagnostic> {
        let ExprKind::Apply(Operation::Not, sign, _) = self.kind else { return None };
        (operator.is_ordering() && sign.start == self.span.start).then(|| {
            let help = format!("to negate the comparison, write `!(a {} b)`", operator.sign());
            Diagnostic::new(sign, "`!` applies only to what stands right after it").help(help)
        })
    }

    /// The names that this expression reads, in order.
    pub fn reads(&self) -> impl Iterator<Item = (&str, Span)> {
        let mut reads = Vec::new();
        self.add_reads(&mut reads);
        reads.into_iter()
    }

    /// Appends [`Self::reads`]. Lists compile much faster than nested iterators.
    pub(super) fn add_reads<'a>(&'a self, reads: &mut Vec<(&'a str, Span)>) {
        for part in self.parts() {
            if let ExprKind::Name(name) = &part.kind {
                reads.push((name, part.span));
            }
        }
    }

    /// This expression and all inside it, in the order of the source.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut parts = Vec::new();
        self.add_parts(&mut parts);
        parts.into_iter()
    }

    fn add_parts<'a>(&'a self, parts: &mut Vec<&'a Self>) {
        parts.push(self);
        match &self.kind {
            ExprKind::Name(_) | ExprKind::Number(_) | ExprKind::Truth(_) | ExprKind::Error => {}
            ExprKind::Negate(inner) | ExprKind::Reciprocal(inner) => inner.add_parts(parts),
            ExprKind::Sum(inner) | ExprKind::Product(inner) | ExprKind::Apply(.., inner) => {
                for operand in inner {
                    operand.add_parts(parts);
                }
            }
            ExprKind::Power(base, exponent) => {
                base.add_parts(parts);
                exponent.add_parts(parts);
            }
            ExprKind::Call(_, arguments) => {
                for argument in arguments {
                    argument.value.add_parts(parts);
                }
            }
        }
    }
}
