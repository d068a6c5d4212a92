//! Comparisons joined by `&&`.

use prob_loop_runtime::syntax::{Comparison, Diagnostic, Mistake, Operator, Span};

use super::Parser;
use crate::tokens::INVISIBLE;

const COMPARISONS: [&str; 8] = [">", ">=", "<", "<=", "!=", "==", "=", "=>"];

impl Parser<'_> {
    /// Takes all tokens that are left. A comparison with a mistake in its form is left out.
    pub fn guard(&mut self) -> Vec<Comparison> {
        let mut comparisons = Vec::new();
        loop {
            let end = self.find(&["&&", "||", "&", "|", "and", "or", ","]);
            comparisons.extend(self.until(end, Self::condition));
            match self.peek() {
                "" => return comparisons,
                "&&" => {}
                "||" | "|" | "or" => self.report(Mistake::AlternativeGuard.at(self.here())),
                _ => self.report(self.expected("`&&`")),
            }
            self.advance();
        }
    }

    fn condition(&mut self) -> Vec<Comparison> {
        let whole = Span { start: self.position, end: self.end };
        match (self.peek(), self.peek_second()) {
            ("", _) => self.report(self.expected("a comparison")),
            ("true", "") => {}
            ("(" | INVISIBLE, "") => {
                return self.nested(|parser| parser.inside(Self::guard)).unwrap_or_default();
            }
            ("!", _) => self.report(
                Diagnostic::new(self.here(), "a guard cannot be negated")
                    .help("turn the comparison around: `!(x > 0)` is `x <= 0`"),
            ),
            (first, _) if first == "let" || self.find(&COMPARISONS) == self.end => {
                self.report(Mistake::UnsupportedGuard.at(whole));
            }
            _ => return self.comparison().into_iter().collect(),
        }
        Vec::new()
    }

    fn comparison(&mut self) -> Option<Comparison> {
        if COMPARISONS.contains(&self.peek()) {
            self.give_up(self.expected("a value"));
            return None;
        }
        let left = self.until(self.find(&COMPARISONS), Self::whole_expression);
        let operator = self.operator();
        let right = self.until(self.find(&COMPARISONS), Self::whole_expression);
        if !self.is_done() {
            self.report(Mistake::ChainedGuard.at(self.here()));
        }
        Some(Comparison { left, operator, right })
    }

    fn operator(&mut self) -> Operator {
        let misspelt = match (self.peek(), self.peek_second()) {
            ("=>", _) => Some(("=>", Operator::GreaterOrEqual)),
            ("=", "<") => Some(("=<", Operator::LessOrEqual)),
            ("<", ">") => Some(("<>", Operator::NotEqual)),
            _ => None,
        };
        if let Some((written, meant)) = misspelt {
            let start = self.advance();
            if written != "=>" {
                self.advance();
            }
            let mistake =
                Diagnostic::new(self.since(start), format!("`{written}` is not a comparison"));
            self.report(mistake.help(format!("write `{}`", meant.sign())));
            return meant;
        }
        let operator = match self.peek() {
            ">" => Operator::Greater,
            ">=" => Operator::GreaterOrEqual,
            "<" => Operator::Less,
            "<=" => Operator::LessOrEqual,
            "!=" => Operator::NotEqual,
            _ => {
                self.report(Mistake::EqualityGuard.at(self.here()));
                Operator::NotEqual
            }
        };
        self.advance();
        operator
    }
}
