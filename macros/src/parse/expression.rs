//! Choices and arithmetic. From loose to tight: `[p]`, conditions, `+ -`, `* / %`, a sign, `^`, methods.

use prob_loop_model::syntax::{
    Alternative, Choice, Diagnostic, Expr, ExprKind, Language, Operation, Range, Span,
};

use super::Parser;
use super::foreign::Foreign;

impl Parser<'_> {
    /// `e1 [p1] e2 [p2] e3`, which takes all tokens that are left. `unchanged` is the value with
    /// which the statement would do nothing.
    pub fn choice(&mut self, unchanged: Option<&str>) -> Choice {
        let mut alternatives = Vec::new();
        if self.is_at_lone_group() {
            let span = self.here();
            let choice = self.nested(|parser| parser.inside(|inner| inner.choice(unchanged)));
            return choice.unwrap_or(Choice::new(alternatives, Expr::mistaken(span)));
        }
        loop {
            if self.peek() == "[" && !self.peek_second().is_empty() {
                let span = self.here();
                self.give_up(self.expected("a value").help("a choice is written `a [p] b`"));
                return Choice::new(alternatives, Expr::mistaken(span));
            }
            let value = self.until(self.next_probability(), Self::whole_expression);
            if self.is_done() {
                return Choice::new(alternatives, value);
            }
            let brackets = self.here();
            let probability = self.inside(|inner| {
                if inner.is_done() {
                    inner.refuse_foreign(Foreign::Nondeterminism, brackets);
                    return Expr::mistaken(brackets);
                }
                inner.whole_expression()
            });
            alternatives.push(Alternative { value, probability });
            if self.is_done() {
                self.report(missing_last_branch(brackets, &alternatives, unchanged));
                let last = alternatives.pop().map_or(Expr::mistaken(brackets), |last| last.value);
                return Choice::new(alternatives, last);
            }
        }
    }

    /// The next brackets that follow a value, and do not index what was declared as an array.
    fn next_probability(&self) -> usize {
        let mut is_array = true;
        let mut rest = self.rest();
        let found = rest.find(|(_, token)| {
            let is_brackets = token.text == "[";
            let is_probability = is_brackets && !is_array;
            is_array = (is_array && is_brackets) || self.arrays.contains(&token.text);
            is_probability
        });
        found.map_or(self.end, |(index, _)| index)
    }

    /// An expression that takes all tokens that are left.
    pub fn whole_expression(&mut self) -> Expr {
        let expression = self.disjunction();
        if self.is_done() {
            return expression;
        }
        self.give_up(self.not_an_operator());
        Expr::mistaken(self.since(expression.span))
    }

    /// `a..b` or `a..=b`, which takes all that is left.
    pub fn range_ends(&mut self) -> Option<Range> {
        let dots = self.find(&[".."]);
        if dots == self.end || dots == self.position {
            return None;
        }
        let from = self.until(dots, Self::whole_expression);
        self.advance();
        let is_inclusive = self.eat("=");
        (!self.is_done()).then(|| Range { from, to: self.whole_expression(), is_inclusive })
    }

    fn not_an_operator(&self) -> Diagnostic {
        let help = match self.peek() {
            "[" => {
                return Diagnostic::new(
                    self.here(),
                    "a choice must be the whole value of a statement",
                )
                .help("name it first, as in `let s = 1 [1/2] -1;`, and use `s` here");
            }
            word @ ("do" | "then" | "begin") if self.peek_second().is_empty() => {
                return Diagnostic::new(
                    self.here(),
                    format!("a block is not opened with `{word}`"),
                )
                .help(format!("remove `{word}`: the braces are enough"));
            }
            "@" => "a choice is written `a [p] b`",
            "as" => "remove the cast: every value is an exact real number",
            "," => "a decimal is written with a point, as in `0.5`",
            "(" => "write a product with `*`",
            "in" => "test a range with two comparisons, joined by `&&`",
            _ if self.is_at_word() => "write a product with `*`",
            ".." => "a range stands only after `for i in`",
            _ if self.language == Language::Loop => "the operators are `+`, `-`, `*`, `/` and `^`",
            _ => "the operators are `+`, `-`, `*`, `/`, `%`, `^`, comparisons, `&&`, `||` and `!`",
        };
        self.expected("an operator").help(help)
    }

    pub fn sum(&mut self) -> Expr {
        let mut terms = vec![self.product()];
        while let sign @ ("+" | "-") = self.peek() {
            let start = self.advance();
            let term = self.product();
            terms.push(if sign == "+" {
                term
            } else {
                self.node(start, ExprKind::Negate(Box::new(term)))
            });
        }
        joined(terms, ExprKind::Sum)
    }

    fn product(&mut self) -> Expr {
        self.wrapping(|parser| {
            let mut factors = vec![parser.signed()];
            while let operator @ ("*" | "/" | "%") = parser.peek() {
                let sign = parser.advance();
                if operator == "%" && !parser.wrap() {
                    return Expr::mistaken(sign);
                }
                let factor = parser.signed();
                let factor = match operator {
                    "*" => factor,
                    "/" => parser.node(sign, ExprKind::Reciprocal(Box::new(factor))),
                    _ => {
                        let left = joined(std::mem::take(&mut factors), ExprKind::Product);
                        Expr::apply(Operation::Remainder, sign, vec![left, factor])
                    }
                };
                factors.push(factor);
            }
            joined(factors, ExprKind::Product)
        })
    }

    fn signed(&mut self) -> Expr {
        let sign = self.peek();
        if sign == "not" && self.rest().nth(1).is_some_and(|(_, next)| next.is_word()) {
            self.give_up(
                Diagnostic::new(self.here(), "`not` is not an operator")
                    .help("negate with `!(..)`"),
            );
            return Expr::mistaken(self.here());
        } else if !matches!(sign, "+" | "-" | "!") {
            return self.power();
        }
        let start = self.advance();
        match (self.nested(Self::signed), sign) {
            (Some(operand), "+") => operand,
            (Some(operand), "-") => self.node(start, ExprKind::Negate(Box::new(operand))),
            (Some(operand), _) => Expr::apply(Operation::Not, start, vec![operand]),
            (None, _) => Expr::mistaken(start),
        }
    }

    /// `^` groups to the right, and its exponent may have a sign.
    fn power(&mut self) -> Expr {
        let base = self.operand();
        if self.peek() == "**" {
            self.report(
                Diagnostic::new(self.here(), "`**` is not an operator")
                    .help("write a power with `^`"),
            );
        } else if self.peek() != "^" {
            return base;
        }
        self.advance();
        let Some(exponent) = self.nested(Self::signed) else { return Expr::mistaken(base.span) };
        self.node(base.span, ExprKind::Power(Box::new(base), Box::new(exponent)))
    }

    /// An expression that reaches from `start` to the last token taken.
    pub fn node(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }
}

fn joined(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> ExprKind) -> Expr {
    match &*parts {
        [first, .., last] => Expr { span: first.span.to(last.span), kind: join(parts) },
        _ => parts.remove(0),
    }
}

fn missing_last_branch(
    brackets: Span,
    branches: &[Alternative],
    unchanged: Option<&str>,
) -> Diagnostic {
    let mut help = "add a value after it, which takes the remaining probability".to_owned();
    help.extend(unchanged.map(|value| format!(": `{value}` changes nothing")));
    match branches {
        [Alternative { value, probability }] if looks_like_indexing(value, probability) => {
            help += ". Brackets do not index: arrays are not supported";
        }
        [_] => {}
        _ => help += ". If none remains, remove this last probability instead",
    }
    Diagnostic::new(brackets, "this choice has no last branch").help(help)
}

fn looks_like_indexing(value: &Expr, probability: &Expr) -> bool {
    let is_fraction = probability.parts().any(|part| match &part.kind {
        ExprKind::Number(text) => text.contains(['.', 'e']),
        kind => matches!(kind, ExprKind::Reciprocal(_)),
    });
    matches!(value.kind, ExprKind::Name(_)) && !is_fraction
}
