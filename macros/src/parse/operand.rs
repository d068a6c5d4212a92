//! Parses the operands that only a macro call has, since its tokens are Rust's: literals with
//! suffixes, methods, and expressions that `macro_rules!` passed on.

use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::grammar::{self, METHODS, NUMBER_SUFFIXES, Notation};
use prob_loop_model::syntax::{
    Argument, Diagnostic, Expr, ExprKind, Language, Name, Span, TokenCursor, limits,
};
use proc_macro2::{Literal, TokenTree};
use syn::Lit;

use super::Parser;
use crate::tokens::INVISIBLE;

impl Parser<'_> {
    /// Reports and skips an operand that belongs to Rust or another language, if such is next.
    pub fn refused_operand(&mut self) -> Option<Span> {
        let start = self.here();
        if self.peek() == "not" && self.rest().nth(1).is_some_and(|(_, next)| next.is_word()) {
            let mistake = Diagnostic::new(start, "`not` is not an operator");
            self.give_up(mistake.help("negate with `!(..)`"));
            return Some(self.here());
        }
        self.refuse_rand().or_else(|| {
            self.give_up(self.foreign_value()?.at(start, self.language));
            Some(start)
        })
    }

    /// Takes a literal, an array, an `if`, a path or an expression that `macro_rules!` passed on.
    pub fn rust_operand(&mut self) -> Option<Expr> {
        let start = self.here();
        let kind = match (self.peek(), &self.token()?.tree) {
            ("if", _) => return Some(self.if_value()),
            (INVISIBLE, _) => self.in_parentheses().map_or(ExprKind::Error, |inner| inner.kind),
            (truth @ ("true" | "false"), _) => {
                self.advance();
                ExprKind::Truth(truth == "true")
            }
            (text, TokenTree::Literal(literal)) => {
                self.advance();
                number(literal, text, start)
                    .map_or_else(|mistake| self.refuse(mistake), ExprKind::Number)
            }
            ("[", _) => self.array_literal(),
            ("vec", _)
                if self.rest().skip(1).take(2).map(|(_, next)| &next.text).eq(["!", "["]) =>
            {
                self.refuse_vector()
            }
            (_, TokenTree::Ident(_)) if matches!(self.peek_second(), "::" | "!") => {
                self.refuse_path()
            }
            _ => return None,
        };
        Some(self.node(start, kind))
    }

    fn refuse_path(&mut self) -> ExprKind {
        let start = self.advance();
        while self.eat("::") || self.eat("!") {
            self.advance();
        }
        self.eat("(");
        let message = format!("a {} cannot use Rust items or macros", self.language.noun());
        let help = "write the number itself, or declare a parameter and bind it with `with(..)`";
        self.refuse(Diagnostic::new(self.since(start), message).help(help))
    }

    /// An argument, which `macro_rules!` may have passed on together with its label.
    pub fn argument(&mut self) -> Argument {
        if self.peek() == INVISIBLE && self.peek_second().is_empty() {
            let value = Expr::mistaken(self.here());
            let argument = self.nested(|parser| parser.inside(Self::argument));
            return argument.unwrap_or(Argument { label: None, value });
        }
        grammar::argument(self)
    }

    /// What follows the `.` after `receiver`.
    pub fn method(&mut self, receiver: Expr) -> Expr {
        let start = receiver.span;
        let name = self.word();
        let kind = match (&*name.text, self.peek()) {
            ("pow" | "powi", "(") => {
                let exponent = self.in_parentheses();
                exponent.map(|exponent| ExprKind::Power(Box::new(receiver), Box::new(exponent)))
            }
            ("iter", "(") => self.sum_of_entries(receiver, name.span),
            (method, "(") if METHODS.contains(&method) => {
                let rest = self
                    .nested(|parser| parser.inside(|list| list.comma_separated(Self::argument)));
                let first = Argument { label: None, value: receiver };
                rest.map(|rest| ExprKind::Call(name, [first].into_iter().chain(rest).collect_vec()))
            }
            _ => {
                self.eat("(");
                self.report(unknown_method(&name, self.language));
                None
            }
        };
        self.node(start, kind.unwrap_or(ExprKind::Error))
    }

    /// What follows `iter`, which must be `().sum()`, perhaps with a type.
    fn sum_of_entries(&mut self, array: Expr, iter: Span) -> Option<ExprKind> {
        let is_sum = self.take_empty_parentheses() && self.eat(".") && self.peek() == "sum";
        let name = is_sum.then(|| self.word());
        if is_sum && self.eat("::") {
            self.skip_to(self.find(&["("]));
        }
        match name.filter(|_| self.take_empty_parentheses()) {
            Some(name) => Some(ExprKind::Call(name, vec![Argument { label: None, value: array }])),
            None => {
                let mistake =
                    Diagnostic::new(iter, "the only use of an iterator is `a.iter().sum()`");
                self.give_up(mistake.help(
                    "write `min(a)` or `max(a)`, or walk the array with `for i in 0..a.len()`",
                ));
                None
            }
        }
    }

    fn take_empty_parentheses(&mut self) -> bool {
        self.token().is_some_and(|token| token.next == self.position + 1) && self.eat("(")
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
        "div_ceil" => "write `ceil(x/k)`",
        "powf" => "write `exp(y*ln(x))`, or `x^k` for a whole exponent",
        "swap" => "write `(a[i], a[j]) = (a[j], a[i]);`",
        _ => "build the value from these, the operators and `if`",
    };
    let message = format!("the only methods are `{}`, `pow` and `powi`", METHODS.join("`, `"));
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
        suffix if suffix.is_empty() || NUMBER_SUFFIXES.contains(&suffix) => Ok(digits.to_owned()),
        suffix => Err(Diagnostic::new(span, format!("`{text}` is not a number"))
            .help(format!("for a product write `{digits}*{suffix}`"))),
    }
}
