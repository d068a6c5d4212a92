//! Choices, conditions and expressions, from the loosest operator to the tightest.

use super::cursor::{Cursor, Parsed};
use super::polar;
use super::token::{Kind, Token};
use crate::syntax::{
    Alternative, Argument, Choice, Diagnostic, Expr, ExprKind, Mistake, Name, Numbers, Operation,
    Operator, Range, Rest, Span,
};

impl Cursor<'_> {
    /// `a @ p; b @ q; c`, or one of Polar's choices.
    pub(super) fn choice(&mut self) -> Parsed<Choice> {
        if self.spelling.is_polar && polar::starts_categorical(self.rest()) {
            let name = self.here();
            self.skip(2);
            let probabilities = self.list()?;
            return match self.peek() {
                Some(next) if !next.is(",") => Err(polar::partial_categorical(name)),
                _ => Ok(polar::categorical(probabilities)),
            };
        }
        let mut alternatives = Vec::new();
        loop {
            let value = self.value()?;
            let is_braced = self.spelling.is_polar && self.peek().is_some_and(|next| next.is("{"));
            if is_braced && alternatives.is_empty() {
                return polar::braced(self, value, Self::value);
            }
            if self.take("@").is_none() {
                if matches!(self.rest(), [last] if last.is(";")) {
                    self.skip(1);
                }
                if self.peek().is_some_and(|next| next.is(";")) {
                    return Err(self.unexpected("`@` and the probability of this branch"));
                }
                return Ok(Choice::new(alternatives, value));
            }
            let probability = self.value()?;
            alternatives.push(Alternative { value, probability });
            if self.rest().iter().all(|token| token.is(";")) {
                self.skip(self.rest().len());
                return Ok(Choice { alternatives, rest: Rest::Zero });
            }
            self.expect(";")?;
        }
    }

    /// One or more values, and the `)` after them.
    pub(super) fn list(&mut self) -> Parsed<Vec<Expr>> {
        let mut values = vec![self.value()?];
        while self.take(",").is_some() {
            values.push(self.value()?);
        }
        self.take(")").map(|_| values).ok_or_else(|| self.unexpected("`,` or `)`"))
    }

    /// A value that stands where a condition must.
    pub(super) fn condition(&mut self) -> Parsed<Expr> {
        self.value().map(as_condition)
    }

    /// Any expression, up to `a if c else b`.
    pub(super) fn value(&mut self) -> Parsed<Expr> {
        let then = self.disjunction()?;
        let Some(keyword) = self.take_word("if") else { return Ok(then) };
        self.nested(|cursor| {
            let condition = as_condition(cursor.disjunction()?);
            cursor.take_word("else").ok_or_else(|| cursor.unexpected("`else`"))?;
            Ok(Expr::apply(Operation::If, keyword, vec![condition, then, cursor.value()?]))
        })
    }

    fn disjunction(&mut self) -> Parsed<Expr> {
        self.connected(Operation::Or, ["||", "or"], |cursor| {
            cursor.connected(Operation::And, ["&&", "and"], Self::negation)
        })
    }

    fn connected(
        &mut self,
        operation: Operation,
        [sign, word]: [&str; 2],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let mut parts = vec![operand(self)?];
        let mut first_sign = None;
        while let Some(span) = self.take(sign).or_else(|| self.take_word(word)) {
            first_sign.get_or_insert(span);
            parts.push(operand(self)?);
        }
        if self.spelling.is_polar && operation == Operation::Or {
            polar::require_grouping(&parts)?;
        }
        Ok(match first_sign {
            Some(span) => {
                Expr::apply(operation, span, parts.into_iter().map(as_condition).collect())
            }
            None => parts.remove(0),
        })
    }

    fn negation(&mut self) -> Parsed<Expr> {
        match self.rest() {
            // Before anything else, `not` is a variable.
            [
                word,
                Token { kind: Kind::Name(_) | Kind::Number(_) | Kind::Sign("(" | "!"), .. },
                ..,
            ] if word.is_word("not") => {
                self.skip(1);
                Ok(negated(word.span, self.nested(Self::negation)?))
            }
            _ => self.comparison(),
        }
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let (left, is_polar) = (self.sum()?, self.spelling.is_polar);
        let operator_of = |token: &Token| match token.kind {
            Kind::Sign("/=") if is_polar => Some(Operator::NotEqual),
            Kind::Sign(sign) => Operator::from_sign(sign),
            _ => None,
        };
        let Some(operator) = self.peek().and_then(operator_of) else { return Ok(left) };
        if let Some(mistake) = left.ambiguous_negation(operator) {
            return Err(mistake.into());
        }
        let sign = self.here();
        self.skip(1);
        let right = self.sum()?;
        match self.take_if(|token| operator_of(token).is_some()) {
            Some(second) => Err(Mistake::ChainedGuard.at(second.span).into()),
            None => Ok(Expr::apply(Operation::Compare(operator), sign, vec![left, right])),
        }
    }

    fn sum(&mut self) -> Parsed<Expr> {
        let first = self.product()?;
        self.chain(first, ["+", "-"], Self::product, ExprKind::Negate, ExprKind::Sum)
    }

    fn product(&mut self) -> Parsed<Expr> {
        let first = self.signed()?;
        self.product_from(first)
    }

    fn product_from(&mut self, first: Expr) -> Parsed<Expr> {
        let product =
            self.chain(first, ["*", "/"], Self::signed, ExprKind::Reciprocal, ExprKind::Product)?;
        match self.rest() {
            // With no operand after it, the sign is meant as "percent".
            [
                sign,
                Token { kind: Kind::Name(_) | Kind::Number(_) | Kind::Sign("(" | "-"), .. },
                ..,
            ] if sign.is("%") => {
                self.skip(1);
                self.nested(|cursor| {
                    let operands = vec![product, cursor.signed()?];
                    cursor.product_from(Expr::apply(Operation::Remainder, sign.span, operands))
                })
            }
            _ => Ok(product),
        }
    }

    /// `first` and further operands, joined by an operator or by its inverse.
    fn chain(
        &mut self,
        first: Expr,
        [direct, inverse]: [&str; 2],
        operand: fn(&mut Self) -> Parsed<Expr>,
        invert: fn(Box<Expr>) -> ExprKind,
        join: fn(Vec<Expr>) -> ExprKind,
    ) -> Parsed<Expr> {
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
        } else if let Some(sign) = self.take("!") {
            Ok(negated(sign, self.nested(Self::signed)?))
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
            let inner = self.nested(Self::value)?;
            return Ok(Expr { span: open.to(self.expect(")")?), ..inner });
        }
        let name = self.name().ok_or_else(|| self.unexpected("a number, a name or `(`"))?;
        if self.take("(").is_some() {
            return self.nested(|cursor| cursor.call(name));
        }
        let truth = truth_of(&name.text).filter(|_| self.spelling.has_truths);
        Ok(Expr { kind: truth.map_or(ExprKind::Name(name.text), ExprKind::Truth), span: name.span })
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
        if let [only] = &*arguments
            && is_uniform(&name.text)
            && self.take("..").is_some()
        {
            return Err(self.range_as_arguments(&name, only.value.clone())?.into());
        }
        let end = self.take(")").ok_or_else(|| self.unexpected("`,` or `)`"))?;
        if self.spelling.is_polar
            && let Some(translated) = polar::translated(&name, &arguments, start.to(end))
        {
            return translated;
        }
        name.text = canonical(name.text);
        // Amber's second argument is the variance, where the macro insists on a name.
        if let (true, "normal", [_, spread]) = (is_amber, &*name.text, &mut *arguments) {
            spread
                .label
                .get_or_insert(Name { text: "variance".to_owned(), span: spread.value.span });
        }
        Ok(Expr { kind: ExprKind::Call(name, arguments), span: start.to(end) })
    }

    /// The mistake of calling `function` with a range that starts at `from`, after the `..`.
    fn range_as_arguments(&mut self, function: &Name, from: Expr) -> Parsed<Diagnostic> {
        let is_inclusive = self.take("=").is_some();
        let range = Range { from, to: self.value()?, is_inclusive };
        let is_decimal = |part: &Expr| matches!(&part.kind, ExprKind::Number(text) if text.contains(['.', 'e', 'E']));
        let numbers = match &*canonical(function.text.clone()) {
            "discrete_uniform" => Numbers::Whole,
            _ if range.from.parts().chain(range.to.parts()).any(is_decimal) => Numbers::Real,
            _ => Numbers::Either,
        };
        Ok(Range::as_arguments(range.from.span.to(range.to.span), Some(&range), numbers))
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
        Ok(Argument { label, value: self.value()? })
    }
}

/// The value of `true` or `false`, in any case.
pub(super) fn truth_of(word: &str) -> Option<bool> {
    word.to_ascii_lowercase().parse().ok()
}

/// Whether a function of this name draws uniformly, here or in another language.
fn is_uniform(function: &str) -> bool {
    let name = function.to_ascii_lowercase();
    ["unif", "rand", "range"].iter().any(|part| name.contains(part))
}

/// As a whole condition, `true` is a keyword even where it can be a name.
fn as_condition(expr: Expr) -> Expr {
    match &expr.kind {
        ExprKind::Name(name) if truth_of(name) == Some(true) => {
            Expr { kind: ExprKind::Truth(true), ..expr }
        }
        _ => expr,
    }
}

fn negated(sign: Span, inner: Expr) -> Expr {
    Expr::apply(Operation::Not, sign, vec![as_condition(inner)])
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
        lower if lower.len() >= "min".len() => lower.to_owned(),
        _ => name,
    }
}
