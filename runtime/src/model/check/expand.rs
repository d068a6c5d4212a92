//! From expressions to polynomials.

use super::Checker;
use super::arithmetic::{Excess, Limited};
use crate::algebra::{ParseRationalError, Polynomial, Rational, Scalar};
use crate::model::Assumption;
use crate::model::scope::Meaning;
use crate::syntax::limits::{MAX_DIGITS, MAX_EXPONENT, MAX_PARAMETER_DEGREE};
use crate::syntax::{Argument, Diagnostic, Expr, ExprKind, Name, Span, shortened};

/// An expanded expression.
struct Expansion {
    polynomial: Polynomial,
    /// Its degree in the parameters, as written.
    parameter_degree: u32,
}

impl Checker<'_> {
    pub(super) fn expand(&mut self, expr: &Expr) -> Option<Polynomial> {
        self.expansion(expr).map(|expansion| expansion.polynomial)
    }

    /// Expands `expr` as `role`, such as "a guard", which must be the same each time it is read.
    pub(super) fn without_draws(&mut self, expr: &Expr, role: &'static str) -> Option<Polynomial> {
        let outer = self.forbids_draws.replace(role);
        let polynomial = self.expand(expr);
        self.forbids_draws = outer;
        polynomial
    }

    /// The result of limited arithmetic. A limit that it passed is reported at `span`.
    pub(super) fn limited<T>(&mut self, result: Limited<T>, span: Span) -> Option<T> {
        let excess = match result {
            Ok(value) => return Some(value),
            Err(excess) => excess,
        };
        if !self.is_exhausted {
            self.report.add(excess.at(span));
        }
        self.is_exhausted |= excess == Excess::Steps;
        None
    }

    /// The constant that `expr` expanded to. Otherwise `refusal` words the mistake, given a
    /// variable or a draw that it depends on.
    pub(super) fn constant(
        &mut self,
        value: &Polynomial,
        expr: &Expr,
        refusal: impl FnOnce(&str) -> (String, String),
    ) -> Option<Scalar> {
        let Some(&symbol) = value.symbols().first() else { return Some(value.constant_term()) };
        let name = self.names.symbol(symbol);
        let (message, help) = refusal(name);
        self.report.refuse(Diagnostic::new(place_of(name, expr), message).help(help))
    }

    /// One over the value that `expr` expanded to.
    pub(super) fn inverse(&mut self, value: &Polynomial, expr: &Expr) -> Option<Polynomial> {
        let divisor = self.constant(value, expr, |name| {
            let help = "divide by numbers and parameters only, so that the result is a polynomial";
            (format!("cannot divide by an expression that depends on `{name}`"), help.to_owned())
        })?;
        let inverse = self.arithmetic.reciprocal(&divisor);
        let Some(inverse) = self.limited(inverse, expr.span)? else {
            let mistake = Diagnostic::new(expr.span, "division by zero");
            return self.report.refuse(mistake.help("divide by a constant that is not 0"));
        };
        self.require(Assumption::NonZero(divisor), expr.span, "a divisor cannot be 0")?;
        Some(Polynomial::constant(inverse))
    }

    fn expansion(&mut self, expr: &Expr) -> Option<Expansion> {
        if self.is_exhausted || self.report.is_full() {
            return None;
        }
        self.limited(self.arithmetic.charge(1), expr.span)?;
        let (polynomial, parameter_degree) = match &expr.kind {
            ExprKind::Error => return None,
            ExprKind::Number(text) => (Polynomial::constant(self.number(text, expr.span)?), 0),
            ExprKind::Name(name) => match self.scope().meaning(name)? {
                Meaning::Variable(symbol) => (Polynomial::symbol(symbol), 0),
                Meaning::Parameter(index) => (Polynomial::constant(self.parameter(index)), 1),
            },
            ExprKind::Negate(inner) => {
                let inner = self.expansion(inner)?;
                self.limited(self.arithmetic.charge(inner.polynomial.weight()), expr.span)?;
                (-&inner.polynomial, inner.parameter_degree)
            }
            ExprKind::Reciprocal(inner) => {
                let divisor = self.expansion(inner)?;
                (self.inverse(&divisor.polynomial, inner)?, divisor.parameter_degree)
            }
            ExprKind::Sum(terms) => {
                let (terms, degrees) = self.expansions(terms.iter())?;
                let sum = self.limited(self.arithmetic.sum(&terms), expr.span)?;
                (sum, degrees.into_iter().max().unwrap_or(0))
            }
            ExprKind::Product(factors) => self.product(factors, expr.span)?,
            ExprKind::Power(base, exponent) => self.power(base, exponent, expr.span)?,
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr.span)?,
        };
        Some(Expansion { polynomial, parameter_degree })
    }

    /// Expands every expression, even after a mistake, so that all their mistakes are reported.
    fn expansions<'e>(
        &mut self,
        exprs: impl Iterator<Item = &'e Expr>,
    ) -> Option<(Vec<Polynomial>, Vec<u32>)> {
        let all: Vec<Option<Expansion>> = exprs.map(|expr| self.expansion(expr)).collect();
        all.into_iter().map(|one| one.map(|one| (one.polynomial, one.parameter_degree))).collect()
    }

    fn number(&mut self, text: &str, span: Span) -> Option<Rational> {
        match Rational::parse_within(text, MAX_DIGITS) {
            Ok(number) => {
                self.limited(self.arithmetic.charge(number.weight().pow(2)), span)?;
                Some(number)
            }
            Err(ParseRationalError::TooManyDigits { .. }) => {
                self.limited(Err(Excess::Digits), span)
            }
            Err(_) => self.report.refuse(
                Diagnostic::new(span, format!("`{}` is not a decimal number", shortened(text)))
                    .help("write a number such as `10`, `1_000`, `0.1` or `1e-3`"),
            ),
        }
    }

    fn product(&mut self, factors: &[Expr], span: Span) -> Option<(Polynomial, u32)> {
        let (factors, degrees) = self.expansions(factors.iter())?;
        let degree =
            self.parameter_degree(degrees.into_iter().fold(0, u32::saturating_add), span)?;
        let mut factors = factors.into_iter();
        let first = factors.next().unwrap_or_else(Polynomial::one);
        let product =
            factors.try_fold(first, |product, next| self.arithmetic.product(&product, &next));
        Some((self.limited(product, span)?, degree))
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, span: Span) -> Option<(Polynomial, u32)> {
        let (base, exponent) = (self.expansion(base), self.exponent(exponent));
        let (base, exponent) = (base?, exponent?);
        let degree = self.parameter_degree(base.parameter_degree * exponent, span)?;
        Some((self.limited(self.arithmetic.power(&base.polynomial, exponent), span)?, degree))
    }

    fn exponent(&mut self, expr: &Expr) -> Option<u32> {
        let value = self.without_draws(expr, "an exponent")?;
        let constant = value.as_constant();
        let (problem, help) = match constant.as_ref().and_then(Scalar::as_rational) {
            None => (
                "must be a natural number",
                "for a power that grows with each iteration, use a variable with an update such as `y = 2*y`",
            ),
            Some(number) if !number.is_integer() => (
                "must be a natural number",
                "roots are not polynomials: use a variable for the root, and square that",
            ),
            Some(number) if number.is_negative() => {
                ("cannot be negative", "to divide by a constant, write `1/c^2`")
            }
            Some(number) => match number.to_i64().and_then(|small| u32::try_from(small).ok()) {
                Some(small) if small <= MAX_EXPONENT => return Some(small),
                _ => (&*format!("can be at most {MAX_EXPONENT}"), "use a smaller power"),
            },
        };
        let found = shortened(&self.names.polynomial(&value));
        let message = format!("an exponent {problem}, but this is `{found}`");
        self.report.refuse(Diagnostic::new(expr.span, message).help(help))
    }

    fn call(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        span: Span,
    ) -> Option<(Polynomial, u32)> {
        let family = self.family(name, arguments, span)?;
        let (values, degrees) =
            self.expansions(arguments.iter().map(|argument| &argument.value))?;
        let value = self.draw(family, arguments, &values, span)?;
        Some((value, degrees.into_iter().max().unwrap_or(0)))
    }

    fn parameter_degree(&mut self, degree: u32, span: Span) -> Option<u32> {
        if degree > MAX_PARAMETER_DEGREE {
            return self.limited(Err(Excess::ParameterDegree), span);
        }
        self.signs.degree = self.signs.degree.max(degree);
        Some(degree)
    }
}

/// The first place where `expr` reads `name`, or else the whole of it.
pub(super) fn place_of(name: &str, expr: &Expr) -> Span {
    expr.reads().find(|(read, _)| *read == name).map_or(expr.span, |(_, span)| span)
}
