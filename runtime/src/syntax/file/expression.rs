//! Expressions and choices.

use super::cursor::{Cursor, Parsed};
use super::token::{Kind, Token};
use crate::syntax::{Alternative, Argument, Choice, Expr, ExprKind, Name, Span};

impl Cursor<'_> {
    /// `a @ p; b @ q; c`, to the end of the line.
    pub(super) fn choice(&mut self) -> Parsed<Choice> {
        let mut alternatives = Vec::new();
        loop {
            let value = self.sum()?;
            if self.take("@").is_none() {
                if matches!(self.rest(), [last] if last.is(";")) {
                    self.skip(1);
                }
                if self.peek().is_some_and(|next| next.is(";")) {
                    return Err(self.unexpected("`@` and the probability of this branch"));
                }
                self.expect_end()?;
                return Ok(Choice { alternatives, last: value });
            }
            let probability = self.sum()?;
            alternatives.push(Alternative { value, probability });
            if self.rest().iter().all(|token| token.is(";")) {
                return Ok(Choice::exhaustive(alternatives));
            }
            self.expect(";")?;
        }
    }

    pub(super) fn sum(&mut self) -> Parsed<Expr> {
        self.chain(["+", "-"], Self::product, ExprKind::Negate, ExprKind::Sum)
    }

    fn product(&mut self) -> Parsed<Expr> {
        self.chain(["*", "/"], Self::signed, ExprKind::Reciprocal, ExprKind::Product)
    }

    /// Operands joined by an operator or by its inverse.
    fn chain(
        &mut self,
        [direct, inverse]: [&str; 2],
        operand: fn(&mut Self) -> Parsed<Expr>,
        invert: fn(Box<Expr>) -> ExprKind,
        join: fn(Vec<Expr>) -> ExprKind,
    ) -> Parsed<Expr> {
        let first = operand(self)?;
        let mut span = first.span;
        let mut parts = vec![first];
        while let Some(sign) = self.take_if(|token| token.is(direct) || token.is(inverse)) {
            let part = operand(self)?;
            span = span.to(part.span);
            parts.push(if sign.is(direct) { part } else { wrapped(sign.span, invert, part) });
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Expr { kind: join(parts), span } })
    }

    fn signed(&mut self) -> Parsed<Expr> {
        if let Some(minus) = self.take("-") {
            Ok(wrapped(minus, ExprKind::Negate, self.nested(Self::signed)?))
        } else if self.take("+").is_some() {
            self.nested(Self::signed)
        } else {
            self.power()
        }
    }

    fn power(&mut self) -> Parsed<Expr> {
        let base = self.atom()?;
        let exponent = match self.peek() {
            Some(Token { kind: Kind::Superscript(digits), span }) => {
                self.skip(1);
                Expr { kind: ExprKind::Number(digits.clone()), span: *span }
            }
            _ if self.take("^").is_some() => self.nested(Self::signed)?,
            _ => return Ok(base),
        };
        let span = base.span.to(exponent.span);
        Ok(Expr { kind: ExprKind::Power(Box::new(base), Box::new(exponent)), span })
    }

    fn atom(&mut self) -> Parsed<Expr> {
        if let Some(Token { kind: Kind::Number(text), span }) = self.peek() {
            self.skip(1);
            return Ok(Expr { kind: ExprKind::Number(text.clone()), span: *span });
        }
        if let Some(open) = self.take("(") {
            let inner = self.nested(Self::sum)?;
            return Ok(Expr { span: open.to(self.expect(")")?), ..inner });
        }
        let name = self.name().ok_or_else(|| self.unexpected("a number, a name or `(`"))?;
        if self.take("(").is_some() {
            return self.nested(|cursor| cursor.call(name));
        }
        Ok(Expr { kind: ExprKind::Name(name.text), span: name.span })
    }

    pub(super) fn name(&mut self) -> Option<Name> {
        let Token { kind: Kind::Name(text), span } = self.peek()? else { return None };
        self.skip(1);
        Some(Name { text: text.clone(), span: *span })
    }

    /// `RV(name, arguments…)`, or a call as the macro spells it, after the `(`.
    fn call(&mut self, mut name: Name) -> Parsed<Expr> {
        let start = name.span;
        let is_amber = name.text.eq_ignore_ascii_case("RV");
        let mut arguments = Vec::new();
        if is_amber {
            name = self.distribution()?;
        } else if !self.peek().is_some_and(|next| next.is(")")) {
            arguments.push(self.argument()?);
        }
        while self.take(",").is_some() {
            arguments.push(self.argument()?);
        }
        let end = self.take(")").ok_or_else(|| self.unexpected("`,` or `)`"))?;
        name.text = canonical(name.text);
        // Amber's second argument is the variance, where the macro insists on a name.
        if let (true, "normal", [_, spread]) = (is_amber, &*name.text, &mut *arguments) {
            spread
                .label
                .get_or_insert(Name { text: "variance".to_owned(), span: spread.value.span });
        }
        Ok(Expr { kind: ExprKind::Call(name, arguments), span: start.to(end) })
    }

    /// A name such as `gauss` or `chi-squared`.
    fn distribution(&mut self) -> Parsed<Name> {
        let expected = "the name of a distribution";
        let mut name = self.name().ok_or_else(|| self.unexpected(expected))?;
        while self.take("-").is_some() {
            let part = self.name().ok_or_else(|| self.unexpected(expected))?;
            name.text.extend(["_", &part.text]);
            name.span = name.span.to(part.span);
        }
        Ok(name)
    }

    fn argument(&mut self) -> Parsed<Argument> {
        let is_labelled = self.rest().get(1).is_some_and(|second| second.is("="));
        let label = if is_labelled { self.name() } else { None };
        self.skip(label.is_some().into());
        Ok(Argument { label, value: self.sum()? })
    }
}

fn wrapped(sign: Span, wrap: fn(Box<Expr>) -> ExprKind, inner: Expr) -> Expr {
    Expr { span: sign.to(inner.span), kind: wrap(Box::new(inner)) }
}

/// The macro's spelling of a distribution. Short names are left alone: `X(…)` is a variable.
fn canonical(name: String) -> String {
    match &*name.to_ascii_lowercase() {
        "gauss" => "normal".to_owned(),
        "chisquared" => "chi_squared".to_owned(),
        "discreteuniform" => "discrete_uniform".to_owned(),
        lower if lower.len() >= "beta".len() => lower.to_owned(),
        _ => name,
    }
}
