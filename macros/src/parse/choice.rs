//! The right-hand side of an assignment: a value, or a random choice such as `a [p] b`.

use prob_loop_model::syntax::grammar::Notation;
use prob_loop_model::syntax::{Alternative, Choice, Diagnostic, Expr, ExprKind, Span, TokenCursor};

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
            let value = self.until(self.next_probability(), Self::expression);
            if self.is_done() {
                return Choice::new(alternatives, value);
            }
            let brackets = self.here();
            let probability = self.inside(|inner| {
                if inner.is_done() {
                    inner.refuse_foreign(Foreign::Nondeterminism, brackets);
                    return Expr::mistaken(brackets);
                }
                inner.expression()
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
