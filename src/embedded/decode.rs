//! Reads the string that the macro crate's `embed` module writes.

use std::str::SplitAsciiWhitespace;

use prob_loop_runtime::algebra::ParameterKind;
use prob_loop_runtime::syntax::{
    Alternative, Argument, Choice, Comparison, Declaration, Dialect, Expr, ExprKind, Loop, Name,
    Operator, Span, Start, Update, UpdateKind,
};

/// The syntax tree, without its positions.
pub fn decode(code: &str) -> Option<Loop> {
    let mut words = Words(code.split_ascii_whitespace());
    Some(Loop {
        dialect: Dialect::Macro,
        parameters: words.list(|words| {
            Some(Declaration { name: words.name()?, kind: ParameterKind::Positive })
        })?,
        starts: words
            .list(|words| Some(Start { target: words.name()?, value: words.choice()? }))?,
        guard: words.list(Words::comparison)?,
        updates: words.list(Words::update)?,
    })
}

struct Words<'a>(SplitAsciiWhitespace<'a>);

impl Words<'_> {
    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let length: usize = self.0.next()?.parse().ok()?;
        (0..length).map(|_| read(self)).collect()
    }

    fn name(&mut self) -> Option<Name> {
        Some(Name { text: self.0.next()?.to_owned(), span: Span::default() })
    }

    fn comparison(&mut self) -> Option<Comparison> {
        let left = self.expression()?;
        let operator = Operator::from_sign(self.0.next()?)?;
        Some(Comparison { left, operator, right: self.expression()? })
    }

    fn update(&mut self) -> Option<Update> {
        let target = self.name()?;
        let kind = match self.0.next()? {
            "let" => UpdateKind::Let,
            "=" => UpdateKind::Assign,
            "+=" => UpdateKind::Add,
            "-=" => UpdateKind::Subtract,
            "*=" => UpdateKind::Multiply,
            "/=" => UpdateKind::Divide,
            _ => return None,
        };
        Some(Update { target, kind, value: self.choice()? })
    }

    fn choice(&mut self) -> Option<Choice> {
        let alternatives = self.list(|words| {
            Some(Alternative { value: words.expression()?, probability: words.expression()? })
        })?;
        Some(Choice { alternatives, last: self.expression()? })
    }

    fn argument(&mut self) -> Option<Argument> {
        Some(Argument { label: self.list(Self::name)?.pop(), value: self.expression()? })
    }

    fn expression(&mut self) -> Option<Expr> {
        let kind = match self.0.next()? {
            "-" => ExprKind::Negate(self.expression()?.into()),
            "/" => ExprKind::Reciprocal(self.expression()?.into()),
            "^" => ExprKind::Power(self.expression()?.into(), self.expression()?.into()),
            "+" => ExprKind::Sum(self.list(Self::expression)?),
            "*" => ExprKind::Product(self.list(Self::expression)?),
            "()" => ExprKind::Call(self.name()?, self.list(Self::argument)?),
            number if number.as_bytes()[0].is_ascii_digit() => ExprKind::Number(number.to_owned()),
            name => ExprKind::Name(name.to_owned()),
        };
        Some(Expr { kind, span: Span::default() })
    }
}
