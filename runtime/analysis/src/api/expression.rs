//! Polynomials in a loop's variables and parameters, which users write as closures or as text.
//! Methods such as `Analysis::drift` take one, as in `|v| v.x * v.x`, so this file gives variables
//! the arithmetic operators of Rust.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;

use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::AnalysisError;
use prob_loop_model::syntax::{self, ExprKind, Span};

/// A variable or a parameter of a loop, as a closure such as `|v| v.x * v.y` sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Var(&'static str);

/// A polynomial in a loop's variables and parameters.
///
/// Build one from [`Var`]s, integers and [`Rational`]s with `+`, `-`, `*`, `/` and
/// [`pow`](Self::pow), or parse it from text such as `"x^2 - y/3"`.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr(pub(crate) syntax::Expr);

impl Var {
    #[doc(hidden)]
    pub const fn named(name: &'static str) -> Self {
        Self(name)
    }

    /// This variable to a natural power.
    pub fn pow(self, exponent: u32) -> Expr {
        Expr::from(self).pow(exponent)
    }
}

impl Expr {
    /// This polynomial to a natural power.
    pub fn pow(self, exponent: u32) -> Self {
        Self::new(ExprKind::Power(Box::new(self.0), Box::new(Self::from(exponent).0)))
    }

    fn new(kind: ExprKind) -> Self {
        Self(syntax::Expr { kind, span: Span::default() })
    }

    /// Sums and products stay flat, so that a long one does not make a deep tree.
    fn plus(mut self, other: Self) -> Self {
        let ExprKind::Sum(terms) = &mut self.0.kind else {
            return Self::new(ExprKind::Sum(vec![self.0, other.0]));
        };
        terms.push(other.0);
        self
    }

    fn times(mut self, other: Self) -> Self {
        let ExprKind::Product(factors) = &mut self.0.kind else {
            return Self::new(ExprKind::Product(vec![self.0, other.0]));
        };
        factors.push(other.0);
        self
    }

    fn minus(self, other: Self) -> Self {
        self.plus(-other)
    }

    fn over(self, other: Self) -> Self {
        self.times(Self::new(ExprKind::Reciprocal(Box::new(other.0))))
    }
}

impl From<Var> for Expr {
    fn from(variable: Var) -> Self {
        Self::new(ExprKind::Name(variable.0.to_owned()))
    }
}

impl From<&Expr> for Expr {
    fn from(expression: &Expr) -> Self {
        expression.clone()
    }
}

impl<T: Into<Rational>> From<T> for Expr {
    fn from(number: T) -> Self {
        let number: Rational = number.into();
        let literal = |whole: Rational| Self::new(ExprKind::Number(whole.abs().to_string()));
        let size = if number.is_integer() {
            literal(number.clone())
        } else {
            literal(number.numerator()).over(literal(number.denominator()))
        };
        if number.is_negative() { -size } else { size }
    }
}

impl FromStr for Expr {
    type Err = AnalysisError;

    fn from_str(text: &str) -> Result<Self, AnalysisError> {
        syntax::read_expression(text, syntax::Language::Loop)
            .map(Self)
            .map_err(AnalysisError::invalid)
    }
}

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        Self::new(ExprKind::Negate(Box::new(self.0)))
    }
}

impl Neg for Var {
    type Output = Expr;

    fn neg(self) -> Expr {
        -Expr::from(self)
    }
}

/// Of the integer types only `i32` can stand on the left, so that a literal there has one meaning.
macro_rules! operators {
    ($($trait:ident::$method:ident = $combine:ident),*) => {$(
        operators!(@ $trait::$method = $combine: [T: Into<Expr>] Var, T);
        operators!(@ $trait::$method = $combine: [T: Into<Expr>] Expr, T);
        operators!(@ $trait::$method = $combine: [] i32, Var);
        operators!(@ $trait::$method = $combine: [] i32, Expr);
        operators!(@ $trait::$method = $combine: [] Rational, Var);
        operators!(@ $trait::$method = $combine: [] Rational, Expr);
    )*};
    (@ $trait:ident::$method:ident = $combine:ident: [$($generics:tt)*] $left:ty, $right:ty) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                Expr::$combine(self.into(), other.into())
            }
        }
    };
}

operators!(Add::add = plus, Sub::sub = minus, Mul::mul = times, Div::div = over);
