//! Trees as text again, in the macro's spelling.

use std::fmt;

use super::{Choice, Expr, ExprKind, Operation, Operator, Update, UpdateKind};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Binding {
    Conditional,
    Or,
    And,
    Comparison,
    Sum,
    Signed,
    Product,
    Power,
    Atom,
}

#[derive(Clone)]
pub(crate) struct Code {
    pub text: String,
    pub binding: Binding,
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), binding: Binding::Atom }
    }

    fn at_least(self, binding: Binding) -> String {
        if self.binding < binding { format!("({})", self.text) } else { self.text }
    }
}

/// Prints with the code that its function gives for each name.
#[derive(Clone, Copy)]
pub(crate) struct Printer<'a>(pub &'a dyn Fn(&str) -> Code);

impl Printer<'_> {
    pub const VERBATIM: Printer<'static> = Printer(&|name| Code::atom(name));

    pub fn choice(self, choice: &Choice) -> String {
        let value = |expr| match &*choice.alternatives {
            [] => self.text(expr),
            _ => self.operand(expr, Binding::Sum),
        };
        let written = choice.alternatives.iter().flat_map(|branch| {
            [value(&branch.value), format!("[{}]", self.text(&branch.probability))]
        });
        let mut parts: Vec<String> = written.collect();
        if choice.is_exhaustive() {
            parts.pop();
        } else {
            parts.push(value(&choice.last));
        }
        parts.join(" ")
    }

    /// An assignment, as a `let` if it `declares` its variable.
    pub fn update(self, Update { target, kind, value }: &Update, declares: bool) -> String {
        let keyword = if declares { "let " } else { "" };
        format!("{keyword}{} {} {}", self.0(&target.text).text, kind.sign(), self.choice(value))
    }

    pub fn simultaneous(self, updates: &[Update]) -> String {
        let (targets, values): (Vec<String>, Vec<String>) = updates
            .iter()
            .map(|one| (self.0(&one.target.text).text, self.choice(&one.value)))
            .unzip();
        format!("({}) = ({})", targets.join(", "), values.join(", "))
    }

    pub fn comparison(self, left: &Expr, operator: Operator, right: &Expr) -> String {
        let [left, right] = [left, right].map(|side| self.operand(side, Binding::Sum));
        format!("{left} {} {right}", operator.sign())
    }

    /// What stands between a keyword and a block.
    pub fn condition(self, expr: &Expr) -> String {
        self.operand(expr, Binding::Or)
    }

    pub fn text(self, expr: &Expr) -> String {
        self.code(expr).text
    }

    fn operand(self, expr: &Expr, binding: Binding) -> String {
        self.code(expr).at_least(binding)
    }

    fn code(self, expr: &Expr) -> Code {
        let (text, binding) = match &expr.kind {
            ExprKind::Name(name) => return self.0(name),
            ExprKind::Number(text) => (literal(text), Binding::Atom),
            ExprKind::Truth(value) => (value.to_string(), Binding::Atom),
            ExprKind::Error => ("?".to_owned(), Binding::Atom),
            ExprKind::Negate(inner) => {
                (format!("-{}", self.operand(inner, Binding::Product)), Binding::Signed)
            }
            ExprKind::Reciprocal(inner) => {
                (format!("1/{}", self.operand(inner, Binding::Power)), Binding::Product)
            }
            ExprKind::Sum(terms) => (self.sum(terms), Binding::Sum),
            ExprKind::Product(factors) => (self.product(factors), Binding::Product),
            ExprKind::Power(base, exponent) => {
                let base = self.operand(base, Binding::Atom);
                (format!("{base}^{}", self.operand(exponent, Binding::Power)), Binding::Power)
            }
            ExprKind::Call(name, arguments) => {
                let parts = arguments.iter().map(|argument| match &argument.label {
                    Some(label) => format!("{} = {}", label.text, self.text(&argument.value)),
                    None => self.text(&argument.value),
                });
                (format!("{}({})", name.text, parts.collect::<Vec<_>>().join(", ")), Binding::Atom)
            }
            ExprKind::Apply(operation, _, operands) => self.operation(*operation, operands),
        };
        Code { text, binding }
    }

    fn sum(self, terms: &[Expr]) -> String {
        let parts = terms.iter().enumerate().map(|(index, term)| match &term.kind {
            _ if index == 0 => self.operand(term, Binding::Signed),
            ExprKind::Negate(inner) => format!(" - {}", self.operand(inner, Binding::Product)),
            _ => format!(" + {}", self.operand(term, Binding::Product)),
        });
        parts.collect()
    }

    fn product(self, factors: &[Expr]) -> String {
        let parts = factors.iter().enumerate().map(|(index, factor)| match &factor.kind {
            _ if index == 0 => self.operand(factor, Binding::Signed),
            ExprKind::Reciprocal(inner) => format!("/{}", self.operand(inner, Binding::Power)),
            _ => format!("*{}", self.operand(factor, Binding::Power)),
        });
        parts.collect()
    }

    fn operation(self, operation: Operation, operands: &[Expr]) -> (String, Binding) {
        let joined = |sign: &str, binding| {
            let parts: Vec<String> =
                operands.iter().map(|one| self.operand(one, binding)).collect();
            parts.join(&format!(" {sign} "))
        };
        match operation {
            Operation::Compare(operator) => {
                (joined(operator.sign(), Binding::Sum), Binding::Comparison)
            }
            Operation::And => (joined("&&", Binding::Comparison), Binding::And),
            Operation::Or => (joined("||", Binding::And), Binding::Or),
            // Both are said to bind loosely, so that no sign or factor can attach to them.
            Operation::Not => (format!("!{}", joined("", Binding::Atom)), Binding::Sum),
            Operation::Remainder => (joined("%", Binding::Power), Binding::Sum),
            Operation::If => {
                let condition = self.condition(&operands[0]);
                let (then, otherwise) = (self.text(&operands[1]), self.text(&operands[2]));
                (
                    format!("if {condition} {{ {then} }} else {{ {otherwise} }}"),
                    Binding::Conditional,
                )
            }
        }
    }
}

/// A number as Rust's lexer reads it, which needs a digit on both sides of a point.
fn literal(text: &str) -> String {
    let Some((whole, rest)) = text.split_once('.') else { return text.to_owned() };
    let rest = rest.trim_start_matches('_');
    let before = if whole.is_empty() { "0" } else { whole };
    let after = if rest.starts_with(|first: char| first.is_ascii_digit()) { "" } else { "0" };
    format!("{before}.{after}{rest}")
}

impl fmt::Display for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Printer::VERBATIM.text(self))
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Printer::VERBATIM.choice(self))
    }
}

impl fmt::Display for Update {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Printer::VERBATIM.update(self, self.kind == UpdateKind::Let))
    }
}
