//! Numbers, names, calls, parentheses and `.pow(..)`.

use prob_loop_runtime::syntax::{Argument, Diagnostic, Expr, ExprKind, Span, limits};
use proc_macro2::{Literal, TokenTree};
use syn::Lit;

use super::Parser;
use super::expression::mistaken;
use super::statements::control_flow;
use crate::tokens::INVISIBLE;

/// These say nothing here, since every number is exact.
const SUFFIXES: [&str; 15] = [
    "", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64",
    "u128", "usize",
];

impl Parser<'_> {
    pub fn operand(&mut self) -> Expr {
        // Each method puts its whole receiver one level deeper.
        let outer_deepest = std::mem::replace(&mut self.deepest, self.depth);
        let mut operand = self.primary();
        while self.eat(".") {
            let is_allowed = self.descend_to(self.deepest + 1);
            operand = if is_allowed { self.method(operand) } else { mistaken(operand.span) };
        }
        self.deepest = self.deepest.max(outer_deepest);
        operand
    }

    fn primary(&mut self) -> Expr {
        if let Some(span) = self.refuse_rand() {
            return mistaken(span);
        }
        let start = self.here();
        let kind = match (self.peek(), self.token().map(|token| &token.tree)) {
            ("(" | INVISIBLE, _) => {
                let inner = self.nested(|parser| parser.inside(Self::whole_expression));
                inner.map_or(ExprKind::Error, |inner| inner.kind)
            }
            (text, Some(TokenTree::Literal(literal))) => {
                self.advance();
                number(literal, text, start)
                    .map_or_else(|mistake| self.refuse(mistake), ExprKind::Number)
            }
            (_, Some(TokenTree::Ident(_))) if self.is_at_name() => self.name_or_call(),
            (text, _) => {
                let mistake = control_flow(text, start).unwrap_or_else(|| match text {
                    "." => {
                        self.expected("a value").help("write a digit before the point, as in `0.5`")
                    }
                    "true" | "false" => self.expected("a number").help("use 1 and 0"),
                    _ => self.expected("a value"),
                });
                self.give_up(mistake);
                ExprKind::Error
            }
        };
        self.node(start, kind)
    }

    /// A keyword that was declared as a name has been reported there.
    fn is_at_name(&self) -> bool {
        !matches!(self.peek(), "true" | "false") && control_flow(self.peek(), self.here()).is_none()
    }

    fn name_or_call(&mut self) -> ExprKind {
        let name = self.word();
        match self.peek() {
            "(" => {
                let arguments = self.nested(|parser| {
                    parser.inside(|list| {
                        (!list.refuse_range(&name.text)).then(|| list.separated(Self::argument))
                    })
                });
                arguments
                    .flatten()
                    .map_or(ExprKind::Error, |arguments| ExprKind::Call(name, arguments))
            }
            "::" | "!" => {
                while self.eat("::") || self.eat("!") {
                    self.advance();
                }
                self.eat("(");
                let mistake = Diagnostic::new(
                    self.since(name.span),
                    "a loop cannot use Rust items or macros",
                );
                self.refuse(mistake.help(
                    "write the number itself, or declare a parameter and bind it with `with(..)`",
                ))
            }
            _ => ExprKind::Name(name.text),
        }
    }

    fn argument(&mut self) -> Argument {
        if self.peek() == INVISIBLE && self.peek_second().is_empty() {
            let value = mistaken(self.here());
            let argument = self.nested(|parser| parser.inside(Self::argument));
            return argument.unwrap_or(Argument { label: None, value });
        }
        let mut label = None;
        if self.is_at_word() && matches!(self.peek_second(), "=" | ":") {
            label = Some(self.word());
            if self.peek() == ":" {
                self.report(self.expected("`=`"));
            }
            self.advance();
        }
        Argument { label, value: self.whole_expression() }
    }

    /// What follows the `.` after `receiver`.
    fn method(&mut self, receiver: Expr) -> Expr {
        let start = receiver.span;
        let kind = if matches!(self.peek(), "pow" | "powi") && self.peek_second() == "(" {
            self.advance();
            let exponent = self.nested(|parser| parser.inside(Self::whole_expression));
            exponent.map_or(ExprKind::Error, |exponent| {
                ExprKind::Power(Box::new(receiver), Box::new(exponent))
            })
        } else {
            let name = self.advance();
            self.eat("(");
            let mistake = Diagnostic::new(name, "the only methods are `.pow(n)` and `.powi(n)`");
            self.refuse(
                mistake.help(
                    "values must be polynomials: use `+`, `-`, `*`, `/` by a constant, and `^`",
                ),
            )
        };
        self.node(start, kind)
    }

    fn refuse(&mut self, mistake: Diagnostic) -> ExprKind {
        self.report(mistake);
        ExprKind::Error
    }
}

/// The decimal text of a numeric literal.
fn number(literal: &Literal, text: &str, span: Span) -> Result<String, Diagnostic> {
    // `syn` takes quadratic time over an integer's digits, and the checker reads plain ones itself.
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_');
    let is_too_long = text.len() > limits::MAX_DIGITS && text.as_bytes()[0].is_ascii_digit();
    if is_plain || is_too_long {
        return Ok(text.to_owned());
    }
    let literal = Lit::new(literal.clone());
    let digits = match &literal {
        Lit::Int(integer) => integer.base10_digits(),
        Lit::Float(float) => float.base10_digits(),
        _ => {
            let mistake = Diagnostic::new(span, "this literal is not a number");
            return Err(mistake.help("numbers are written as in `10`, `0.1`, `1e-3` or `1/3`"));
        }
    };
    match literal.suffix() {
        suffix if SUFFIXES.contains(&suffix) => Ok(digits.to_owned()),
        suffix => Err(Diagnostic::new(span, format!("`{text}` is not a number"))
            .help(format!("for a product write `{digits}*{suffix}`"))),
    }
}
