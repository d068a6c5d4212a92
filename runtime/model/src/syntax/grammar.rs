//! The grammar of expressions, which macro calls and files share.
//!
//! It is a recursive descent with one function for each rule, from the loosest to the tightest:
//!
//! ```text
//! question    = conditional [ "given" conditional ]
//! conditional = disjunction [ "if" disjunction "else" conditional ]
//! disjunction = conjunction { "||" conjunction }
//! conjunction = negation { "&&" negation }
//! negation    = "not" negation | comparison
//! comparison  = sum [ ("<" | "<=" | ">" | ">=" | "==" | "!=") sum ]
//! sum         = product { ("+" | "-") product }
//! product     = signed { ("*" | "/" | "%") signed }
//! signed      = ("+" | "-" | "!") signed | power
//! power       = operand [ "^" signed ]
//! operand     = primary [ "[" expression "]" ] { method }
//! primary     = literal | array | "(" expression ")" | name [ "(" argument { "," argument } ")" ] | path
//! path        = "result" { "." field | "[" digits "]" | "." test "()" | ".unwrap_or(" expression ")" }
//! array       = "[" expression ( { "," expression } | ";" expression ) "]"
//! argument    = [ name "=" ] expression
//! ```
//!
//! The statements of a macro start at `disjunction`, and those of a file at `conditional`.
//!
//! No rule fails: a mistake is reported to the cursor, and [`ExprKind::Error`] takes its place.

use super::result_path::{self, RESULT, UNWRAP_OR};
use super::{Argument, Expr, ExprKind, Mistake, Name, Operation, Operator, Span, TokenCursor};

/// The functions that can also be called as methods.
pub const METHODS: [&str; 11] =
    ["min", "max", "abs", "floor", "ceil", "round", "sqrt", "exp", "ln", "sum", "len"];

/// Rust's suffixes of numbers. They say nothing here, since every number is exact.
pub const NUMBER_SUFFIXES: [&str; 14] = [
    "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128",
    "usize",
];

/// A dialect's spellings of the parts of an expression, and its advice on wrong spellings.
pub trait Notation: TokenCursor {
    /// A whole expression: a [`disjunction`], with whatever the dialect allows around it.
    fn expression(&mut self) -> Expr;

    /// Takes the sign of `connective`, which is `And` or `Or`, in a list that began with `first`.
    fn take_connective(&mut self, connective: Operation, first: &Expr) -> Option<Span>;

    /// Takes `word`, which is a keyword at this place.
    fn take_keyword(&mut self, word: &str) -> Option<Span>;

    /// Reports that `word` should be next.
    fn report_missing_keyword(&mut self, word: &str);

    /// Whether a `|` is next.
    fn is_at_bar(&self) -> bool;

    /// What `expr` means where a condition must stand.
    fn as_condition(&self, expr: Expr) -> Expr {
        expr
    }

    /// Takes a `not`, which unlike `!` negates a whole comparison.
    fn take_not(&mut self) -> Option<Span> {
        None
    }

    /// Applies `And`, `Or` or `Not` to conditions.
    fn logical(&mut self, operation: Operation, sign: Span, conditions: Vec<Expr>) -> Expr {
        Expr::apply(operation, sign, conditions)
    }

    /// Takes the sign of a comparison.
    fn take_comparison(&mut self) -> Option<Operator> {
        Operator::from_sign(self.next_sign()).inspect(|_| _ = self.advance())
    }

    /// What a `sum` stands for when no comparison follows it.
    fn uncompared(&mut self, sum: Expr) -> Expr {
        sum
    }

    /// Takes the sign of a power.
    fn take_power_sign(&mut self) -> bool {
        self.take("^").is_some()
    }

    /// Takes an exponent that needs no sign, such as `²`.
    fn take_superscript(&mut self) -> Option<Expr> {
        None
    }

    /// Applies the index and the methods that are next to `receiver`.
    fn with_postfix(&mut self, receiver: Expr) -> Expr;

    /// In a question, the texts that the next `count` calls of `advance` would pass. Elsewhere none.
    fn upcoming_in_question(&self, count: usize) -> Vec<String>;

    /// Takes a literal, an array, or any operand that only this dialect reads or refuses.
    fn take_special_operand(&mut self) -> Option<Expr>;

    /// Takes a name.
    fn take_name(&mut self) -> Option<Name>;

    /// Takes the name of an argument, and its `=`.
    fn take_label(&mut self) -> Option<Name>;

    /// The expression in the parentheses that are next, unless they nest too deep.
    fn in_parentheses(&mut self) -> Option<Expr>;

    /// The call of `function` with the list of [`argument`]s that is next.
    fn call(&mut self, function: Name) -> ExprKind;

    /// Reports that no operand starts with the next token.
    fn report_missing_operand(&mut self);
}

/// Reads any part of a question. The checker refuses a `given` in the wrong part.
pub fn question<N: Notation>(cursor: &mut N) -> Expr {
    let mut value = conditional(cursor);
    let given = cursor.take_keyword("given");
    if let Some(keyword) = given {
        let condition = conditional(cursor);
        value = Expr::apply(Operation::Given, keyword, vec![value, condition]);
    }
    let start = cursor.here();
    let mistake = match cursor.is_at_bar() {
        true => Mistake::BarInQuestion,
        false if given.is_some() && cursor.take_keyword("given").is_some() => {
            Mistake::MisplacedGiven
        }
        false => return value,
    };
    cursor.report(mistake.at(start));
    // The rest is skipped, so that this stays the only mistake.
    while !cursor.next_sign().is_empty() {
        cursor.advance();
    }
    Expr::mistaken(start)
}

/// Reads Python's `a if c else b`, or just `a`.
pub fn conditional<N: Notation>(cursor: &mut N) -> Expr {
    let then = disjunction(cursor);
    let then = then.as_repetition().unwrap_or(then);
    let Some(keyword) = cursor.take_keyword("if") else { return then };
    let operands = cursor.nested(|cursor| {
        let condition = disjunction(cursor);
        if cursor.take_keyword("else").is_none() {
            cursor.report_missing_keyword("else");
        }
        vec![cursor.as_condition(condition), then, conditional(cursor)]
    });
    operands
        .map_or(Expr::mistaken(keyword), |operands| Expr::apply(Operation::If, keyword, operands))
}

/// Reads operands and operators for as long as they continue an expression.
pub fn disjunction<N: Notation>(cursor: &mut N) -> Expr {
    connected(cursor, Operation::Or, |cursor| connected(cursor, Operation::And, negation))
}

fn connected<N: Notation>(cursor: &mut N, connective: Operation, part: fn(&mut N) -> Expr) -> Expr {
    let first = part(cursor);
    let Some(sign) = cursor.take_connective(connective, &first) else { return first };
    let mut parts = vec![first, part(cursor)];
    while cursor.take_connective(connective, &parts[0]).is_some() {
        parts.push(part(cursor));
    }
    cursor.logical(connective, sign, parts)
}

fn negation<N: Notation>(cursor: &mut N) -> Expr {
    match cursor.take_not() {
        Some(word) => negated(cursor, word, negation),
        None => comparison(cursor),
    }
}

fn negated<N: Notation>(cursor: &mut N, sign: Span, condition: fn(&mut N) -> Expr) -> Expr {
    let Some(condition) = cursor.nested(condition) else { return Expr::mistaken(sign) };
    cursor.logical(Operation::Not, sign, vec![condition])
}

fn comparison<N: Notation>(cursor: &mut N) -> Expr {
    let left = sum(cursor);
    let start = cursor.here();
    let Some(operator) = cursor.take_comparison() else { return cursor.uncompared(left) };
    let sign = cursor.since(start);
    if let Some(mistake) = left.ambiguous_negation(operator) {
        cursor.report(mistake);
    }
    let right = sum(cursor);
    if Operator::from_sign(cursor.next_sign()).is_some() {
        cursor.report(Mistake::ChainedGuard.at(cursor.here()));
        while cursor.take_comparison().is_some() {
            sum(cursor);
        }
    }
    Expr::apply(Operation::Compare(operator), sign, vec![left, right])
}

/// Reads one side of a comparison.
pub fn sum<N: Notation>(cursor: &mut N) -> Expr {
    let mut terms = vec![product(cursor)];
    loop {
        if cursor.take("+").is_some() {
            terms.push(product(cursor));
        } else if let Some(minus) = cursor.take("-") {
            let term = Box::new(product(cursor));
            terms.push(cursor.node(minus, ExprKind::Negate(term)));
        } else {
            return joined(terms, ExprKind::Sum);
        }
    }
}

fn product<N: Notation>(cursor: &mut N) -> Expr {
    cursor.wrapping(|cursor| {
        let mut factors = vec![signed(cursor)];
        loop {
            if cursor.take("*").is_some() {
                factors.push(signed(cursor));
            } else if let Some(slash) = cursor.take("/") {
                let divisor = Box::new(signed(cursor));
                factors.push(cursor.node(slash, ExprKind::Reciprocal(divisor)));
            } else if let Some(percent) = cursor.take("%") {
                if !cursor.wrap() {
                    return Expr::mistaken(percent);
                }
                let operands = vec![joined(factors, ExprKind::Product), signed(cursor)];
                factors = vec![Expr::apply(Operation::Remainder, percent, operands)];
            } else {
                return joined(factors, ExprKind::Product);
            }
        }
    })
}

/// The flat sum or product of `parts`, or the only part.
fn joined(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> ExprKind) -> Expr {
    match &*parts {
        [first, .., last] => Expr { span: first.span.to(last.span), kind: join(parts) },
        _ => parts.remove(0),
    }
}

fn signed<N: Notation>(cursor: &mut N) -> Expr {
    if let Some(plus) = cursor.take("+") {
        cursor.nested(signed).unwrap_or(Expr::mistaken(plus))
    } else if let Some(minus) = cursor.take("-") {
        let Some(inner) = cursor.nested(signed) else { return Expr::mistaken(minus) };
        cursor.node(minus, ExprKind::Negate(Box::new(inner)))
    } else if let Some(sign) = cursor.take("!") {
        negated(cursor, sign, signed)
    } else {
        power(cursor)
    }
}

fn power<N: Notation>(cursor: &mut N) -> Expr {
    let base = operand(cursor);
    let exponent = match cursor.take_superscript() {
        Some(superscript) => Some(superscript),
        None if cursor.take_power_sign() => cursor.nested(signed),
        None => return base,
    };
    let Some(exponent) = exponent else { return Expr::mistaken(base.span) };
    cursor.node(base.span, ExprKind::Power(Box::new(base), Box::new(exponent)))
}

fn operand<N: Notation>(cursor: &mut N) -> Expr {
    cursor.wrapping(|cursor| {
        let receiver = cursor.take_special_operand().unwrap_or_else(|| primary(cursor));
        cursor.with_postfix(receiver)
    })
}

fn primary<N: Notation>(cursor: &mut N) -> Expr {
    let start = cursor.here();
    let kind = match cursor.take_name() {
        Some(function) if cursor.next_sign() == "(" => cursor.call(function),
        Some(name) if name.text == RESULT => path(cursor, name.text),
        Some(name) => ExprKind::Name(name.text),
        None if cursor.next_sign() == "(" => {
            cursor.in_parentheses().map_or(ExprKind::Error, |inner| inner.kind)
        }
        None => {
            cursor.report_missing_operand();
            ExprKind::Error
        }
    };
    cursor.node(start, kind)
}

/// Reads the steps that follow the start of a path into a function's result.
fn path<N: Notation>(cursor: &mut N, mut text: String) -> ExprKind {
    const MAX_LOOKAHEAD: usize = 12;
    let span = cursor.here();
    while let Some((step, count)) = result_path::step(&cursor.upcoming_in_question(MAX_LOOKAHEAD)) {
        for _ in 0..count {
            _ = cursor.advance();
        }
        if step == UNWRAP_OR && cursor.next_sign() == "(" {
            let part = |method: &str| Expr { kind: ExprKind::Name(text.clone() + method), span };
            let Some(default) = cursor.in_parentheses() else { return ExprKind::Error };
            if default.to_string() == "0" {
                return part(".unwrap_or(0)").kind;
            }
            let otherwise =
                Expr { kind: ExprKind::Product(vec![default, part(".is_none()")]), span };
            return ExprKind::Sum(vec![part(".unwrap_or(0)"), otherwise]);
        }
        text += &step;
    }
    ExprKind::Name(text)
}

/// Reads one argument of a call.
pub fn argument<N: Notation>(cursor: &mut N) -> Argument {
    Argument { label: cursor.take_label(), value: cursor.expression() }
}
