//! Reads a syntax tree back from the words of its packed form. The *packed form* is one string that
//! a macro leaves in the compiled program, so that the definition is available at run time.

use std::str::{FromStr, SplitAsciiWhitespace};

use crate::algebra::ParameterKind;
use crate::syntax::{
    Alternative, Argument, Choice, Counted, Declaration, Dialect, Expr, ExprKind, Guarded,
    Language, Name, Operation, Operator, Span, Statement, StatementKind, SyntaxTree, Update,
    UpdateKind,
};

const SAME_VERSION: &str = "the macro crate has the same version as this one";

/// The definition that [`pack_program`](super::pack_program) wrote.
pub fn unpack_program(code: &str) -> (SyntaxTree, Language) {
    WordReader(code.split_ascii_whitespace()).program().expect(SAME_VERSION)
}

/// The expression that [`pack_expression`](super::pack_expression) wrote.
pub fn unpack_expression(code: &str) -> Expr {
    WordReader(code.split_ascii_whitespace()).expression().expect(SAME_VERSION)
}

struct WordReader<'a>(SplitAsciiWhitespace<'a>);

impl WordReader<'_> {
    fn parsed<T: FromStr>(&mut self) -> Option<T> {
        self.0.next()?.parse().ok()
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        for _ in 0..self.parsed::<usize>()? {
            items.push(read(self)?);
        }
        Some(items)
    }

    fn name(&mut self) -> Option<Name> {
        Some(Name { text: self.parsed()?, span: Span::default() })
    }

    fn program(&mut self) -> Option<(SyntaxTree, Language)> {
        let noun = self.0.next()?;
        let language = [Language::Loop, Language::Program]
            .into_iter()
            .find(|language| language.noun() == noun)?;
        let parameters = self.list(|words| {
            let (name, kind) = (words.name()?, ParameterKind::from_word(words.0.next()?));
            Some(Declaration { name, kind: kind.unwrap_or(ParameterKind::Positive) })
        })?;
        Some((
            SyntaxTree { dialect: Dialect::Macro, parameters, statements: self.block()? },
            language,
        ))
    }

    fn block(&mut self) -> Option<Vec<Statement>> {
        self.list(Self::statement)
    }

    fn statement(&mut self) -> Option<Statement> {
        let kind = match self.0.next()? {
            "one" => StatementKind::Update(self.update()?),
            "all" => StatementKind::Simultaneous(self.list(Self::update)?),
            "if" => StatementKind::If(self.list(Self::guarded)?, self.block()?),
            "while" => StatementKind::While(self.guarded()?),
            "for" => StatementKind::For(Box::new(Counted {
                counter: self.name()?,
                is_inclusive: self.parsed()?,
                from: self.expression()?,
                to: self.expression()?,
                body: self.block()?,
            })),
            "break" => StatementKind::Break,
            "continue" => StatementKind::Continue,
            _ => return None,
        };
        Some(Statement { kind, span: Span::default() })
    }

    fn guarded(&mut self) -> Option<Guarded> {
        Some(Guarded { condition: self.expression()?, body: self.block()? })
    }

    fn update(&mut self) -> Option<Update> {
        let target = self.name()?;
        let index = self.list(Self::expression)?.pop().map(Box::new);
        let kind = match self.0.next()? {
            "let" => UpdateKind::Let,
            sign => UpdateKind::from_sign(sign)?,
        };
        Some(Update { target, index, kind, value: self.choice()? })
    }

    fn choice(&mut self) -> Option<Choice> {
        let alternatives = self.list(|words| {
            Some(Alternative { value: words.expression()?, probability: words.expression()? })
        })?;
        Some(Choice::new(alternatives, self.expression()?))
    }

    fn argument(&mut self) -> Option<Argument> {
        Some(Argument { label: self.list(Self::name)?.pop(), value: self.expression()? })
    }

    fn operation(&mut self) -> Option<Operation> {
        Some(match self.0.next()? {
            "!" => Operation::Not,
            "&&" => Operation::And,
            "||" => Operation::Or,
            "%" => Operation::Remainder,
            "?" => Operation::If,
            "[]" => Operation::Index,
            "[,]" => Operation::List,
            "given" => Operation::Given,
            "[;]" => Operation::Repeat,
            sign => Operation::Compare(Operator::from_sign(sign)?),
        })
    }

    fn expression(&mut self) -> Option<Expr> {
        let span = Span::default();
        let kind = match self.0.next()? {
            "#" => ExprKind::Truth(self.parsed()?),
            "-" => ExprKind::Negate(self.expression()?.into()),
            "/" => ExprKind::Reciprocal(self.expression()?.into()),
            "^" => ExprKind::Power(self.expression()?.into(), self.expression()?.into()),
            "+" => ExprKind::Sum(self.list(Self::expression)?),
            "*" => ExprKind::Product(self.list(Self::expression)?),
            "@" => ExprKind::Apply(self.operation()?, span, self.list(Self::expression)?),
            "()" => ExprKind::Call(self.name()?, self.list(Self::argument)?),
            number if number.as_bytes()[0].is_ascii_digit() => ExprKind::Number(number.to_owned()),
            name => ExprKind::Name(name.to_owned()),
        };
        Some(Expr { kind, span })
    }
}
