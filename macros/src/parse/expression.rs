//! Parses the expressions in a macro call. The [`grammar`] of expressions is shared with the parser
//! of files, and this file tells it how operators, names and calls are spelt in Rust tokens. It
//! also gives advice where a user writes the spelling of another language.

use prob_loop_model::collections::{Consume, MapEach};
use prob_loop_model::syntax::grammar::{self, Notation};
use prob_loop_model::syntax::{
    Argument, Diagnostic, Expr, ExprKind, Language, Name, Operation, Operator, Range, Span,
    TokenCursor,
};
use proc_macro2::TokenTree;

use super::Parser;
use crate::tokens::Token;

impl Notation for Parser<'_> {
    /// The expression must take all tokens that are left in its group or statement.
    fn expression(&mut self) -> Expr {
        let expression =
            if self.is_in_claim { grammar::question(self) } else { grammar::disjunction(self) };
        if self.is_done() {
            return expression;
        }
        self.give_up(self.not_an_operator());
        Expr::mistaken(self.since(expression.span))
    }

    fn take_connective(&mut self, connective: Operation, first: &Expr) -> Option<Span> {
        let is_condition = matches!(first.kind, ExprKind::Apply(Operation::Compare(_), ..));
        let sign = if connective == Operation::Or { "||" } else { "&&" };
        match (sign, self.peek(), is_condition) {
            ("||", "or", _) | ("&&", "and", _) if self.is_in_claim => Some(self.advance()),
            (_, "|", _) if self.is_in_claim => None,
            ("||", "or", _) | ("||", "|", true) | ("&&", "and", _) | ("&&", "&" | ",", true) => {
                self.report(self.expected(&format!("`{sign}`")));
                Some(self.advance())
            }
            _ => self.take(sign),
        }
    }

    fn take_keyword(&mut self, word: &str) -> Option<Span> {
        self.take(word)
    }

    fn report_missing_keyword(&mut self, word: &str) {
        self.give_up(self.expected(&format!("`{word}`")));
    }

    fn is_at_bar(&self) -> bool {
        self.peek() == "|"
    }

    /// Before anything but an operand, `not` is a variable.
    fn take_not(&mut self) -> Option<Span> {
        let is_before_operand = self.rest().nth(1).is_some_and(|(position, next)| {
            self.starts_value(position) && !matches!(&*next.text, "-" | "+")
        });
        (self.is_in_claim && is_before_operand).then(|| self.take("not")).flatten()
    }

    fn take_comparison(&mut self) -> Option<Operator> {
        let (written, meant) = match (self.peek(), self.peek_second()) {
            ("=>", _) => ("=>", Operator::GreaterOrEqual),
            ("=", "<") => ("=<", Operator::LessOrEqual),
            ("<", ">") => ("<>", Operator::NotEqual),
            (sign, _) => return Operator::from_sign(sign).inspect(|_| _ = self.advance()),
        };
        let start = self.advance();
        if written != "=>" {
            self.advance();
        }
        let mistake =
            Diagnostic::new(self.since(start), format!("`{written}` is not a comparison"));
        self.report(mistake.help(format!("write `{}`", meant.sign())));
        Some(meant)
    }

    fn uncompared(&mut self, sum: Expr) -> Expr {
        if self.peek() != "=" {
            return sum;
        }
        let signs = match self.language {
            Language::Loop => "`>`, `<`, `>=`, `<=` or `!=`",
            Language::Program => "`==`",
        };
        let mistake = Diagnostic::new(self.advance(), "`=` cannot stand inside an expression");
        self.report(
            mistake.help(format!("compare with {signs}, or assign in a statement of its own")),
        );
        grammar::sum(self);
        Expr::mistaken(self.since(sum.span))
    }

    fn take_power_sign(&mut self) -> bool {
        if self.peek() == "**" && !self.is_in_claim {
            let mistake = Diagnostic::new(self.here(), "`**` is not an operator");
            self.report(mistake.help("write a power with `^`"));
        }
        self.eat("^") || self.eat("**")
    }

    fn with_postfix(&mut self, receiver: Expr) -> Expr {
        let mut receiver = self.with_index(receiver);
        while self.eat(".") {
            receiver =
                if self.wrap() { self.method(receiver) } else { Expr::mistaken(receiver.span) };
        }
        receiver
    }

    fn upcoming_in_question(&self, count: usize) -> Vec<String> {
        let tokens = self.rest().take(if self.is_in_claim { count } else { 0 });
        let text = |token: &Token| match &token.tree {
            TokenTree::Group(group) => group.to_string().replace(' ', ""),
            _ => token.text.clone(),
        };
        tokens.map(|(_, token)| text(token)).collect_vec()
    }

    fn take_special_operand(&mut self) -> Option<Expr> {
        self.refused_operand().map(Expr::mistaken).or_else(|| self.rust_operand())
    }

    /// A keyword counts too, since it was reported where it was declared as a name.
    fn take_name(&mut self) -> Option<Name> {
        self.is_at_word().then(|| self.word())
    }

    fn take_label(&mut self) -> Option<Name> {
        if !matches!(self.peek_second(), "=" | ":") {
            return None;
        }
        let label = self.take_name()?;
        if self.peek() == ":" {
            self.report(self.expected("`=`"));
        }
        self.advance();
        Some(label)
    }

    fn in_parentheses(&mut self) -> Option<Expr> {
        self.nested(|parser| parser.inside(Self::expression))
    }

    fn call(&mut self, function: Name) -> ExprKind {
        let arguments = self.nested(|parser| {
            parser.inside(|list| {
                if list.takes_range(&function.text) && list.is_at_range() {
                    return list.range_as_ends();
                }
                (!list.refuse_range(&function.text)).then(|| list.comma_separated(Self::argument))
            })
        });
        arguments.flatten().map_or(ExprKind::Error, |arguments| ExprKind::Call(function, arguments))
    }

    fn report_missing_operand(&mut self) {
        let mistake = self.expected("a value");
        match self.peek() {
            "." => self.give_up(mistake.help("write a digit before the point, as in `0.5`")),
            // The rest of the condition still means something.
            "&&" | "||" => self.report(mistake),
            found if Operator::from_sign(found).is_some() => self.report(mistake),
            _ => self.give_up(mistake),
        }
    }
}

impl Parser<'_> {
    /// `a..b` or `a..=b`, which takes all that is left.
    pub fn range_ends(&mut self) -> Option<Range> {
        let dots = self.find(&[".."]);
        if dots == self.end || dots == self.position {
            return None;
        }
        let from = self.until(dots, Self::expression);
        self.advance();
        let is_inclusive = self.eat("=");
        (!self.is_done()).then(|| Range { from, to: self.expression(), is_inclusive })
    }

    fn takes_range(&self, function: &str) -> bool {
        function == "discrete_uniform" && self.language == Language::Program
    }

    /// Whether all that is left is a range, perhaps in parentheses.
    fn is_at_range(&self) -> bool {
        let start = self.position + usize::from(self.is_at_lone_group());
        self.tokens.outermost(start..self.end).any(|(_, token)| token.text == "..")
    }

    /// The first and the last whole number of the range that is next, as arguments.
    fn range_as_ends(&mut self) -> Option<Vec<Argument>> {
        if self.is_at_lone_group() {
            return self.inside(Self::range_as_ends);
        }
        let span = Span { start: self.position, end: self.end };
        let Some(Range { from, mut to, is_inclusive }) = self.range_ends() else {
            let mistake = Diagnostic::new(span, "this range needs both of its ends");
            self.give_up(mistake.help("write `a..b`, or `a..=b` to include `b`"));
            return None;
        };
        if !is_inclusive {
            let span = to.span;
            let unit = Expr { kind: ExprKind::Number("1".to_owned()), span };
            let step_back = Expr { kind: ExprKind::Negate(Box::new(unit)), span };
            to = Expr { kind: ExprKind::Sum(vec![to, step_back]), span };
        }
        Some([from, to].map_each(|value| Argument { label: None, value }).into())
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
            ".." => "a range stands only after `for i in`, and in `discrete_uniform`",
            _ if self.language == Language::Loop => "the operators are `+`, `-`, `*`, `/` and `^`",
            _ => "the operators are `+`, `-`, `*`, `/`, `%`, `^`, comparisons, `&&`, `||` and `!`",
        };
        self.expected("an operator").help(help)
    }
}
