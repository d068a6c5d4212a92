//! Numbers, names, calls, parentheses and methods.

use prob_loop_model::syntax::{
    Argument, Diagnostic, Expr, ExprKind, Language, Name, Operator, Span, limits,
};
use proc_macro2::{Literal, TokenTree};
use syn::Lit;

use super::Parser;
use crate::tokens::INVISIBLE;

/// These say nothing here, since every number is exact.
const SUFFIXES: [&str; 15] = [
    "", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64",
    "u128", "usize",
];

impl Parser<'_> {
    pub fn operand(&mut self) -> Expr {
        self.wrapping(|parser| {
            let mut operand = parser.primary();
            while parser.eat(".") {
                operand = if parser.wrap() {
                    parser.method(operand)
                } else {
                    Expr::mistaken(operand.span)
                };
            }
            operand
        })
    }

    fn primary(&mut self) -> Expr {
        let start = self.here();
        if let Some(span) = self.refuse_rand() {
            return Expr::mistaken(span);
        }
        if let Some(foreign) = self.foreign_value() {
            self.give_up(foreign.at(start, self.language));
            return Expr::mistaken(start);
        }
        let kind = match (self.peek(), self.token().map(|token| &token.tree)) {
            ("if", _) => return self.if_value(),
            ("(" | INVISIBLE, _) => {
                let inner = self.nested(|parser| parser.inside(Self::whole_expression));
                inner.map_or(ExprKind::Error, |inner| inner.kind)
            }
            (truth @ ("true" | "false"), _) => {
                self.advance();
                ExprKind::Truth(truth == "true")
            }
            (text, Some(TokenTree::Literal(literal))) => {
                self.advance();
                number(literal, text, start)
                    .map_or_else(|mistake| self.refuse(mistake), ExprKind::Number)
            }
            _ if self.is_at_array() => {
                self.advance();
                while self.eat("[") {}
                ExprKind::Error
            }
            // A keyword that was declared as a name has been reported there.
            _ if self.is_at_word() => self.name_or_call(),
            (text, _) => self.missing_value(text),
        };
        self.node(start, kind)
    }

    fn missing_value(&mut self, found: &str) -> ExprKind {
        let mistake = self.expected("a value");
        match found {
            "." => self.give_up(mistake.help("write a digit before the point, as in `0.5`")),
            // The rest of the condition still means something.
            "&&" | "||" => self.report(mistake),
            _ if Operator::from_sign(found).is_some() => self.report(mistake),
            _ => self.give_up(mistake),
        }
        ExprKind::Error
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
                    format!("a {} cannot use Rust items or macros", self.language.noun()),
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
            let value = Expr::mistaken(self.here());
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
        let name = self.word();
        let kind = match (&*name.text, self.peek()) {
            ("pow" | "powi", "(") => {
                let exponent = self.nested(|parser| parser.inside(Self::whole_expression));
                exponent.map(|exponent| ExprKind::Power(Box::new(receiver), Box::new(exponent)))
            }
            ("min" | "max" | "abs" | "floor", "(") => {
                let rest =
                    self.nested(|parser| parser.inside(|list| list.separated(Self::argument)));
                let first = Argument { label: None, value: receiver };
                rest.map(|rest| ExprKind::Call(name, [first].into_iter().chain(rest).collect()))
            }
            _ => {
                self.eat("(");
                self.report(unknown_method(&name, self.language));
                None
            }
        };
        self.node(start, kind.unwrap_or(ExprKind::Error))
    }

    fn refuse(&mut self, mistake: Diagnostic) -> ExprKind {
        self.report(mistake);
        ExprKind::Error
    }
}

fn unknown_method(name: &Name, language: Language) -> Diagnostic {
    if language == Language::Loop {
        return Diagnostic::new(name.span, "the only methods are `.pow(n)` and `.powi(n)`")
            .help("values must be polynomials: use `+`, `-`, `*`, `/` by a constant, and `^`");
    }
    let help = match &*name.text {
        "clamp" => "write `x.max(low).min(high)`",
        "saturating_sub" => "write `max(x - y, 0)`",
        "abs_diff" => "write `abs(x - y)`",
        "rem_euclid" => "write `x % k`, which is never negative",
        "div_euclid" => "write `floor(x/k)`",
        "ceil" => "write `-floor(-x)`",
        _ => "build the value from these, the operators and `if`",
    };
    let message = "the only methods are `min`, `max`, `abs`, `floor`, `pow` and `powi`";
    Diagnostic::new(name.span, message).help(help)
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
