//! Draws as the crate `rand` spells them, and what to write in their place.

use prob_loop_runtime::algebra::Rational;
use prob_loop_runtime::syntax::{Diagnostic, Expr, ExprKind, Operation, Span};
use proc_macro2::TokenTree;

use super::Parser;

const ANY_DRAW: &str = "write `bernoulli(p)` for a coin, `uniform(a, b)` for a real, or \
    `discrete_uniform(a, b)` for a whole number from `a` up to and including `b`";

/// What a function of `rand` gives.
#[derive(Clone, Copy, PartialEq)]
enum Habit {
    Range,
    Coin,
    Ratio,
    Any,
    Generator,
}

impl Habit {
    fn named(word: &str) -> Option<Self> {
        Some(match word.strip_prefix("r#").unwrap_or(word) {
            "random_range" | "gen_range" => Self::Range,
            "random_bool" | "gen_bool" => Self::Coin,
            "random_ratio" | "gen_ratio" => Self::Ratio,
            "random" | "gen" | "sample" => Self::Any,
            "rng" | "thread_rng" | "seed_from_u64" => Self::Generator,
            _ => return None,
        })
    }
}

impl Parser<'_> {
    /// Reports and takes an operand such as `rng.random_range(0..4)`, if one is next.
    pub fn refuse_rand(&mut self) -> Option<Span> {
        let (index, habit) = self.last_habit()?;
        let start = self.here();
        self.skip_to(index);
        self.advance();
        let mut wanted = "";
        if self.eat("::") && self.eat("<") {
            wanted = self.peek();
            self.skip_to(self.find(&["("]));
        }
        let read = |arguments: &mut Self| match habit {
            Habit::Range => arguments.draw_from_range(),
            Habit::Coin => Some(format!("`bernoulli({})`", arguments.whole_expression())),
            Habit::Ratio => match &*arguments.separated(Self::whole_expression) {
                [above, below] => Some(format!("`bernoulli({})`", quotient(above, below))),
                _ => None,
            },
            Habit::Any | Habit::Generator => draw_of_type(wanted),
        };
        let draw = if self.peek() == "(" {
            self.nested(|parser| parser.inside(read)).flatten()
        } else {
            None
        };
        let (message, help) = match (habit, draw) {
            (Habit::Generator, _) => (
                "a draw needs no generator",
                "remove it, and call draws such as `bernoulli(p)` directly; the simulator takes the seed".to_owned(),
            ),
            (_, draw) => (
                "a draw is written as the name of its distribution",
                draw.map_or(ANY_DRAW.to_owned(), |draw| format!("write {draw}")),
            ),
        };
        let span = self.since(start);
        self.report(Diagnostic::new(span, message).help(help));
        Some(span)
    }

    /// Reports and takes the arguments of `discrete_uniform(0..4)`, if they are such a range.
    pub fn refuse_range(&mut self, function: &str) -> bool {
        let is_range = function.ends_with("uniform") && self.find(&[".."]) < self.end;
        if is_range {
            let span = Span { start: self.position, end: self.end };
            let draw = match function {
                "uniform" => {
                    self.range_ends().map(|(from, to, _)| format!("`uniform({from}, {to})`"))
                }
                _ => self.draw_from_range(),
            };
            let help = draw.map_or(ANY_DRAW.to_owned(), |draw| format!("write {draw}"));
            self.give_up(Diagnostic::new(span, "a draw takes two ends, not a range").help(help));
        }
        is_range
    }

    /// The last call of a function of `rand` in the path and the methods that are next.
    fn last_habit(&self) -> Option<(usize, Habit)> {
        let mut found = None;
        let mut rest = self.rest().peekable();
        loop {
            let Some((index, word)) = rest.next_if(|(_, token)| token.is_word()) else {
                return found;
            };
            let text = |offset: usize| {
                self.tokens.table()[..self.end].get(index + offset).map(|one| &*one.text)
            };
            if text(1) == Some("(") || (text(1), text(2)) == (Some("::"), Some("<")) {
                found = Habit::named(&word.text).map(|habit| (index, habit)).or(found);
            }
            rest.next_if(|(_, token)| token.text == "(");
            if rest.next_if(|(_, token)| matches!(&*token.text, "." | "::")).is_none() {
                return found;
            }
        }
    }

    fn draw_from_range(&mut self) -> Option<String> {
        let is_real = self.rest().any(|(_, token)| {
            let text = &token.text;
            matches!(token.tree, TokenTree::Literal(_))
                && !text.starts_with("0x")
                && !text.contains(['i', 'u'])
                && text.contains(['.', 'e', 'f'])
        });
        let (from, to, is_inclusive) = self.range_ends()?;
        let last = match &to.kind {
            _ if is_real => return Some(format!("`uniform({from}, {to})`")),
            _ if is_inclusive => to.to_string(),
            ExprKind::Apply(Operation::If, ..) => format!("({to}) - 1"),
            _ => match to.to_string().parse::<Rational>() {
                Ok(number) => (number - Rational::ONE).to_string(),
                Err(_) => format!("{to} - 1"),
            },
        };
        Some(format!("`discrete_uniform({from}, {last})`, which includes both ends"))
    }
}

fn quotient(above: &Expr, below: &Expr) -> Expr {
    let span = below.span;
    let inverse = Expr { kind: ExprKind::Reciprocal(Box::new(below.clone())), span };
    Expr { kind: ExprKind::Product(vec![above.clone(), inverse]), span }
}

/// What `random::<T>()` draws.
fn draw_of_type(name: &str) -> Option<String> {
    match name.split_at_checked(1)? {
        ("b", "ool") => Some("`bernoulli(1/2)`".to_owned()),
        ("f", "32" | "64") => Some("`uniform(0, 1)`".to_owned()),
        ("u", bits @ ("8" | "16" | "32" | "64")) => {
            Some(format!("`discrete_uniform(0, 2^{bits} - 1)`"))
        }
        ("i", bits @ ("8" | "16" | "32" | "64")) => {
            let bits = bits.parse::<u8>().ok()? - 1;
            Some(format!("`discrete_uniform(-2^{bits}, 2^{bits} - 1)`"))
        }
        _ => None,
    }
}
