//! Writes a syntax tree as the words of its packed form. The *packed form* is one string that a
//! macro leaves in the compiled program, so that the definition is available at run time.

use std::fmt::{Display, Write};

use crate::syntax::{
    Choice, Expr, ExprKind, Guarded, Language, Operation, Statement, StatementKind, SyntaxTree,
    Update, UpdateKind,
};

/// A whole definition.
pub fn pack_program(tree: &SyntaxTree, language: Language) -> String {
    let mut words = WordWriter(String::new());
    words.word(language.noun());
    words.list(&tree.parameters, |words, parameter| {
        words.word(format_args!(
            "{} {}",
            parameter.name.text,
            parameter.kind.word().unwrap_or("positive")
        ));
    });
    words.block(&tree.statements);
    words.0
}

/// One expression, such as a claim.
pub fn pack_expression(expression: &Expr) -> String {
    let mut words = WordWriter(String::new());
    words.expression(expression);
    words.0
}

struct WordWriter(String);

impl WordWriter {
    fn word(&mut self, word: impl Display) {
        _ = write!(self.0, "{word} ");
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.word(items.len());
        for item in items {
            write(self, item);
        }
    }

    fn block(&mut self, block: &[Statement]) {
        self.list(block, Self::statement);
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Update(update) => {
                self.word("one");
                self.update(update);
            }
            StatementKind::Simultaneous(updates) => {
                self.word("all");
                self.list(updates, Self::update);
            }
            StatementKind::If(arms, otherwise) => {
                self.word("if");
                self.list(arms, Self::guarded);
                self.block(otherwise);
            }
            StatementKind::While(guarded) => {
                self.word("while");
                self.guarded(guarded);
            }
            StatementKind::For(counted) => {
                self.word(format_args!("for {} {}", counted.counter.text, counted.is_inclusive));
                self.expression(&counted.from);
                self.expression(&counted.to);
                self.block(&counted.body);
            }
            StatementKind::Break => self.word("break"),
            StatementKind::Continue => self.word("continue"),
            StatementKind::Lowered(_) => unreachable!("the macros pack only what they have parsed"),
        }
    }

    fn guarded(&mut self, Guarded { condition, body }: &Guarded) {
        self.expression(condition);
        self.block(body);
    }

    fn update(&mut self, Update { target, index, kind, value }: &Update) {
        self.word(&target.text);
        self.list(index.as_slice(), |words, index| words.expression(index));
        self.word(if *kind == UpdateKind::Let { "let" } else { kind.sign() });
        self.choice(value);
    }

    fn choice(&mut self, choice: &Choice) {
        self.list(&choice.alternatives, |words, alternative| {
            words.expression(&alternative.value);
            words.expression(&alternative.probability);
        });
        self.expression(choice.last().expect("a choice in the macro has a last branch"));
    }

    /// Only numbers and names start with a digit or a letter, since any word can be a name.
    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Number(text) | ExprKind::Name(text) => self.word(text),
            ExprKind::Truth(value) => self.word(format_args!("# {value}")),
            ExprKind::Negate(operand) => self.fixed("-", &[operand]),
            ExprKind::Reciprocal(operand) => self.fixed("/", &[operand]),
            ExprKind::Power(base, exponent) => self.fixed("^", &[base, exponent]),
            ExprKind::Sum(terms) => self.counted("+", terms),
            ExprKind::Product(factors) => self.counted("*", factors),
            ExprKind::Apply(operation, _, operands) => {
                let sign = match operation {
                    Operation::Compare(operator) => operator.sign(),
                    Operation::Not => "!",
                    Operation::And => "&&",
                    Operation::Or => "||",
                    Operation::Remainder => "%",
                    Operation::If => "?",
                    Operation::Index => "[]",
                    Operation::List => "[,]",
                    Operation::Repeat => "[;]",
                    Operation::Given => "given",
                };
                self.counted(&format!("@ {sign}"), operands);
            }
            ExprKind::Call(name, arguments) => {
                self.word(format_args!("() {}", name.text));
                self.list(arguments, |words, argument| {
                    words.list(argument.label.as_slice(), |words, label| words.word(&label.text));
                    words.expression(&argument.value);
                });
            }
            ExprKind::Error => unreachable!("a tree with a mistake is not packed"),
        }
    }

    fn fixed(&mut self, operator: &str, operands: &[&Expr]) {
        self.word(operator);
        for operand in operands {
            self.expression(operand);
        }
    }

    fn counted(&mut self, operator: &str, operands: &[Expr]) {
        self.word(operator);
        self.list(operands, Self::expression);
    }
}
